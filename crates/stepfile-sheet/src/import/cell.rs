//! Compares one cell with what its object has in that column.

use super::layout::Filled;
use crate::column::Subject;
use crate::field::{Field, Form, Shown};
use crate::table::{Content, Dialect};
use crate::text::{ITEM_SEPARATOR, is_error, mark, quoted, truth};
use crate::unit::{Unit, Units};
use std::rc::Rc;
use stepfile_ifc::Value;
use stepfile_ifc::express::Type;

/// What a cell asks for.
#[derive(Default)]
pub(super) struct Verdict {
    /// `None` if the cell says what the model has.
    pub(super) value: Option<Value<'static>>,
    /// Why that may not be what the user meant.
    pub(super) doubt: Option<String>,
}

impl Verdict {
    pub(super) fn changed_if(is_changed: bool, value: impl Into<Value<'static>>) -> Self {
        Self { value: is_changed.then(|| value.into()), doubt: None }
    }
}

/// A verdict, or why the cell is refused.
pub(super) type Judged = Result<Verdict, String>;

pub(super) struct Comparison<'c, 'f> {
    pub(super) field: &'c Field<'f>,
    pub(super) filled: &'c Filled,
    pub(super) dialect: Dialect,
    /// The unit of the field's numbers in the model.
    pub(super) unit: Option<Rc<Unit>>,
}

/// The content of a cell, for a message.
pub(super) fn describe(content: &Content) -> String {
    match content {
        Content::Text(text) | Content::Unreadable(text) => quoted(text.trim()),
        Content::Number(number) => format!("the number {number}"),
        Content::Truth(truth) => Shown::Truth(*truth).into_text().into_owned(),
        Content::Date(date) => format!("the date or time {}", quoted(date)),
    }
}

impl<'c, 'f> Comparison<'c, 'f> {
    pub(super) fn new(field: &'c Field<'f>, filled: &'c Filled, dialect: Dialect, units: &mut Units) -> Self {
        let may_be_number = field.items.is_empty() || field.has_numbers();
        Self { field, filled, dialect, unit: may_be_number.then(|| field.unit(units)).flatten() }
    }

    pub(super) fn of(&self, content: &Content, units: &mut Units) -> Judged {
        if let Content::Unreadable(reason) = content {
            return Err(reason.to_string());
        }
        let items = &self.field.items[..];
        // Whatever the table was written with is unchanged, even where it could be read in another way.
        if let Some(cell) = content.text()
            && let Shown::Text(written) = self.field.show(self.filled.column.unit.as_deref(), units)
            && let Some(verdict) = self.if_untouched(&written, cell)
        {
            return Ok(verdict);
        }
        match (self.field.form, content.text()) {
            (_, Some(cell)) if cell.trim() == mark::UNSET => Ok(Verdict::changed_if(!items.is_empty(), Value::Null)),
            (_, Some(cell)) if is_error(cell.trim()) => Err(format!("the cell holds the error {}", describe(content))),
            (Form::One | Form::Fixed, _) => self.item(items.first(), content),
            (_, Some(cell)) if cell.contains(ITEM_SEPARATOR) => {
                let parts = mark::content(cell).split(ITEM_SEPARATOR).map(|part| Content::Text(part.trim().into()));
                self.list(&Vec::from_iter(parts))
            }
            _ => self.list(std::slice::from_ref(content)),
        }
    }

    /// Items that are unchanged keep their exact values.
    fn list(&self, parts: &[Content]) -> Judged {
        let old = &self.field.items[..];
        if old.iter().any(|item| item.untyped().as_str().is_some_and(|text| text.contains(ITEM_SEPARATOR))) {
            return Err(format!("an item of this list holds a `{ITEM_SEPARATOR}`, so a table cannot change the list"));
        }
        let (mut items, mut doubts, mut changed) = (Vec::new(), None, Vec::new());
        for (position, part) in parts.iter().enumerate() {
            let old = old.get(position).filter(|old| !old.is_null());
            let verdict = match part.text() {
                Some(mark::UNSET | "") if self.field.form == Form::Range => {
                    Verdict::changed_if(old.is_some(), Value::Null)
                }
                Some("") => return Err("the list has an empty item".into()),
                _ => self.item(old, part)?,
            };
            changed.push(verdict.value.is_some());
            doubts = doubts.or(verdict.doubt);
            items.push(verdict.value.or_else(|| old.cloned().map(Value::into_owned)).unwrap_or_default());
        }
        let is_changed = changed.contains(&true) || items.len() != old.len();
        if self.field.form == Form::Range {
            if items.len() != old.len().max(2) || changed.get(2) == Some(&true) {
                return Err(format!(
                    "a range is `lower{ITEM_SEPARATOR} upper`, and a table cannot change its set point"
                ));
            }
            items.truncate(2);
        }
        Ok(Verdict { doubt: doubts, ..Verdict::changed_if(is_changed, items) })
    }

    /// Compares one value. A new value gets the type of the old one.
    fn item(&self, old: Option<&Value<'_>>, content: &Content) -> Judged {
        let type_name = if let Some(Value::Typed(name, _)) = old { Some(&**name) } else { self.field.type_name() };
        let defined = type_name.and_then(|name| self.field.object.model().schema().defined_type(name));
        let ty = defined.map(Type::Defined).or(self.field.declared).map(Type::resolved);
        let verdict = match (old.map(Value::untyped), ty) {
            (Some(Value::String(old)), _) => self.text(Some(old), content),
            (old @ Some(Value::Real(_) | Value::Integer(_)), _)
            | (old, Some(Type::Real | Type::Integer | Type::Number)) => self.number(old, content),
            (old, Some(Type::Enumeration(_))) => enumeration_item(old, content),
            (old @ Some(Value::Enum(_)), _) | (old, Some(Type::Boolean | Type::Logical)) => logical(old, content),
            (_, None | Some(Type::String(_))) => self.text(None, content),
            (_, Some(other)) => Err(format!("a table cannot give a value of the type {}", quoted(&other.to_string()))),
        }?;
        // This keeps a column such as `Name (old)` from being taken for the name.
        if let (Some(Value::String(_) | Value::Enum(_)), Some(unit)) = (&verdict.value, &self.filled.column.unit) {
            return Err(format!("the heading ends in the unit {}, but this value is no number", quoted(unit)));
        }
        // An attribute does not name the type of its value, unless it is a select.
        let is_typed =
            matches!(old, Some(Value::Typed(..))) || matches!(self.filled.column.subject, Subject::Property(_));
        let with_type = |value| match type_name.filter(|_| is_typed) {
            Some(name) => Value::typed(name.to_owned(), value),
            None => value,
        };
        Ok(Verdict { value: verdict.value.map(with_type), ..verdict })
    }
}

fn logical(old: Option<&Value<'_>>, content: &Content) -> Judged {
    let letter = |truth: bool| if truth { "T" } else { "F" };
    let item = match content {
        Content::Truth(truth) => Some(letter(*truth)),
        Content::Number(number) => (*number == 0.0 || *number == 1.0).then(|| letter(*number == 1.0)),
        _ => content.text().map(mark::content).and_then(|word| {
            let is_unknown = ["UNKNOWN", "U", ".U."].iter().any(|unknown| unknown.eq_ignore_ascii_case(word));
            truth(word).map(letter).or(is_unknown.then_some("U"))
        }),
    };
    let item = item.ok_or_else(|| format!("{} is neither TRUE nor FALSE", describe(content)))?;
    Ok(Verdict::changed_if(old.and_then(Value::as_enum) != Some(item), Value::enumeration(item)))
}

/// Whether the enumeration has the item is checked when it is set.
fn enumeration_item(old: Option<&Value<'_>>, content: &Content) -> Judged {
    let word = content.text().map(|word| mark::content(word).trim_matches('.').to_ascii_uppercase());
    let is_item =
        |word: &String| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let item =
        word.filter(is_item).ok_or_else(|| format!("{} is not an item of the enumeration", describe(content)))?;
    Ok(Verdict::changed_if(old.and_then(Value::as_enum) != Some(&item), Value::enumeration(item)))
}
