//! Reads simple values and restrictions. A function here that returns `None` has reported why.

use super::reader::{Element, Reader, elements, name_of, text_of};
use crate::constraint::{Constraint, LIMITS, OPTION, PATTERN};
use crate::wording::{brief, quoted};

impl Reader<'_> {
    /// The constraint in an element such as `<value>`. With `is_schema_name`, it names an entity or an attribute, so
    /// white space cannot be a part of it.
    pub(super) fn constraint(&mut self, element: Element<'_>, is_schema_name: bool) -> Option<Constraint> {
        let mut constraint = Constraint::default();
        if elements(element).next().is_none() && !text_of(element).trim().is_empty() {
            self.warn(element, format!("the text of <{}> should be within a <simpleValue>", name_of(element)));
            constraint.add_option(text_of(element).trim());
            return Some(constraint.finish());
        }
        match self.known_children(element, &["simpleValue", "restriction"])[..] {
            [simple] if name_of(simple) == "simpleValue" && elements(simple).next().is_none() => {
                self.add_option(&mut constraint, simple, &text_of(simple), is_schema_name);
            }
            [restriction] if name_of(restriction) == "restriction" => {
                if !text_of(restriction).trim().is_empty() {
                    return self.reject(restriction, "a restriction cannot hold text");
                }
                for part in elements(restriction).filter(|&part| name_of(part) != "annotation") {
                    self.add_part(&mut constraint, part, is_schema_name)?;
                }
            }
            _ => {
                let message = format!("<{}> needs one <simpleValue> of text, or one restriction", name_of(element));
                return self.reject(element, message);
            }
        }
        Some(constraint.finish())
    }

    fn add_option(&mut self, constraint: &mut Constraint, element: Element<'_>, text: &str, is_schema_name: bool) {
        if text.trim() != text {
            let effect = if is_schema_name { "it is ignored" } else { "a text matches only if it has that too" };
            self.warn(element, format!("{} starts or ends with white space; {effect}", quoted(text)));
        }
        constraint.add_option(if is_schema_name { text.trim() } else { text });
    }

    fn add_part(&mut self, constraint: &mut Constraint, part: Element<'_>, is_schema_name: bool) -> Option<()> {
        let name = name_of(part);
        let limit = LIMITS.iter().map(|&(limit, _)| limit).find(|&limit| limit == name);
        if limit.is_none() && name != OPTION && name != PATTERN {
            return self.reject(part, format!("IDS does not support <{}> in a restriction", brief(name)));
        }
        let value = part.attribute("value").or_else(|| self.reject(part, format!("<{name}> needs a value")))?;
        if let Some(limit) = limit {
            if let Err(fault) = constraint.add_limit(limit, value) {
                return self.reject(part, format!("the {name} {} {fault}", quoted(value)));
            }
        } else if name == OPTION {
            self.add_option(constraint, part, value, is_schema_name);
        } else {
            let pattern = match self.patterns.compile(value) {
                Ok(pattern) => pattern,
                Err(fault) => {
                    return self.reject(part, format!("the pattern {} cannot be used: {fault}", quoted(value)));
                }
            };
            if let Some(departure) = pattern.departure {
                self.warn(part, format!("this pattern is not written as XSD defines it: {departure}"));
            }
            constraint.add_pattern(value, pattern.regex);
        }
        Some(())
    }
}
