//! Parses the XML, after mending two common faults: white space before the declaration, and undeclared prefixes.

use super::text::{Lines, check_limits, declaration, root_name};
use roxmltree::{Document, Error as XmlError, Node};
use std::ops::Range;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics, Error, Result};

pub(super) const IDS_NAMESPACE: &str = "http://standards.buildingsmart.org/IDS";

/// The prefixes whose meaning is certain even if the file does not declare them.
const KNOWN_PREFIXES: [(&str, &str); 4] = [
    ("ids", IDS_NAMESPACE),
    ("xs", "http://www.w3.org/2001/XMLSchema"),
    ("xsd", "http://www.w3.org/2001/XMLSchema"),
    ("xsi", "http://www.w3.org/2001/XMLSchema-instance"),
];

/// The text that is parsed. It differs from the file by a blanked declaration and one inserted piece.
pub(super) struct Mended {
    text: String,
    inserted: Range<usize>,
}

impl Mended {
    pub(super) fn new(lines: &Lines<'_>, found: &mut Diagnostics) -> Result<Self> {
        check_limits(lines)?;
        let mut warn = |span, message: String| {
            found.push(lines.locate(Diagnostic::new(Severity::Warning, "ids-nonconforming", message), span));
        };
        let mut text = lines.text.to_owned();
        if let Some(span) = declaration(&text).filter(|span| span.start > 0) {
            text.replace_range(..span.end, &" ".repeat(span.end));
            warn(span, "the XML declaration must be at the very start of the file".into());
        }
        let Some(root) = root_name(&text) else { return Ok(Self { text, inserted: 0..0 }) };
        let mut missing = String::new();
        for (prefix, namespace) in KNOWN_PREFIXES {
            let is_used = text.contains(&format!("<{prefix}:")) || text.contains(&format!("{prefix}:schemaLocation"));
            let is_declaration = |after: &str| after.trim_start().starts_with('=');
            if is_used && !text.split(&format!("xmlns:{prefix}")).skip(1).any(is_declaration) {
                missing += &format!(" xmlns:{prefix}=\"{namespace}\"");
                warn(root.clone(), format!("the prefix `{prefix}` is not declared; it is read as {namespace}"));
            }
        }
        text.insert_str(root.end, &missing);
        Ok(Self { text, inserted: root.end..root.end + missing.len() })
    }

    /// The offset in the file of an offset in the mended text.
    fn original(&self, offset: usize) -> usize {
        offset - (offset.clamp(self.inserted.start, self.inserted.end) - self.inserted.start)
    }

    /// Where the file has the `<` and the name of an element.
    pub(super) fn span_of(&self, node: Node<'_, '_>) -> Range<usize> {
        let start = node.range().start;
        let length = self.text[start..].find([' ', '\t', '\r', '\n', '/', '>', '&']).unwrap_or(0);
        self.original(start)..self.original(start + length)
    }

    /// A document type declaration is refused, so no entity is ever fetched or expanded.
    pub(super) fn parse(&self, lines: &Lines<'_>) -> Result<Document<'_>> {
        Document::parse(&self.text).map_err(|error| self.located(&error, lines))
    }

    fn located(&self, error: &XmlError, lines: &Lines<'_>) -> Error {
        let position = error.pos();
        let (offset, message) = match error {
            XmlError::DtdDetected => {
                let offset = self.text.find("<!DOCTYPE").unwrap_or(0);
                (offset, "IDS has no document type declaration; remove it, and write out its entities".into())
            }
            XmlError::UnclosedRootNode | XmlError::UnexpectedEndOfStream => {
                (self.text.len(), "the file ends before its XML does".into())
            }
            _ => {
                let start: usize = self.text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
                let before = self.text[start..].chars().take(position.col as usize - 1).map(char::len_utf8);
                let reason = error.to_string().replace(&format!(" at {position}"), "");
                (start + before.sum::<usize>(), format!("this is not well-formed XML: {reason}"))
            }
        };
        let offset = self.original(offset);
        lines.error(offset..offset + usize::from(offset < lines.text.len()), "ids-syntax", message)
    }
}
