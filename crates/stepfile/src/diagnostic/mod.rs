//! What is wrong with a file, and where.

mod collection;
mod lines;

pub use collection::{Diagnostics, Tally};
pub(crate) use lines::{LineCursor, LineIndex};

use crate::Id;
use std::fmt;
use std::ops::Range;

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The file departs from the standard, yet its meaning is certain and nothing is lost.
    Warning,
    /// Something could not be read, or its meaning is in doubt.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// One finding about a file: its cause and its place.
///
/// Spans count bytes of the text as it is read: after unpacking, and as UTF-8 if the file is UTF-16.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    code: &'static str,
    message: String,
    span: Range<u64>,
    /// Where `span` is in the XML that the text was translated from.
    original_span: Option<Range<u64>>,
    line: u64,
    column: u64,
    id: Option<Id>,
    rule: Option<String>,
    note: Option<String>,
    skipped: Option<Range<u64>>,
}

impl Diagnostic {
    /// A finding with no place yet; [`Document::locate`](crate::Document::locate) gives it one.
    pub fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity,
            code,
            message,
            span: 0..0,
            original_span: None,
            line: 1,
            column: 1,
            id: None,
            rule: None,
            note: None,
            skipped: None,
        }
    }

    /// Sets the bytes at fault.
    #[must_use]
    pub fn with_span(mut self, span: Range<u64>) -> Self {
        (self.span, self.original_span) = (span, None);
        self
    }

    /// Sets the line and the column, both counted from 1, for a text that no [`Document`](crate::Document) holds.
    #[must_use]
    pub fn with_position(mut self, line: u64, column: u64) -> Self {
        (self.line, self.column) = (line, column);
        self
    }

    /// Sets the instance at fault.
    #[must_use]
    pub fn with_id(mut self, id: impl Into<Option<Id>>) -> Self {
        self.id = id.into();
        self
    }

    /// Sets the name of the rule that is broken.
    #[must_use]
    pub fn with_rule(mut self, rule: impl Into<String>) -> Self {
        self.rule = Some(rule.into());
        self
    }

    /// Adds a line of further facts.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.note = Some(note.into());
        self
    }

    pub(crate) fn with_skipped(mut self, skipped: Range<u64>) -> Self {
        self.skipped = Some(skipped);
        self
    }

    pub(crate) fn set_original_span(&mut self, span: Range<u64>) {
        self.original_span = Some(span);
    }

    pub(crate) fn set_place(&mut self, place: LineCursor) {
        (self.line, self.column) = (place.line, place.column.max(1));
    }

    /// Works out lines and columns from the byte offsets.
    pub(crate) fn locate(&mut self, mut place_of: impl FnMut(u64) -> LineCursor) {
        self.set_place(place_of(self.span.start));
        if let Some(skipped) = self.skipped.clone().filter(|skipped| !skipped.is_empty()) {
            let (first, last) = (place_of(skipped.start).line, place_of(skipped.end - 1).line);
            let lines = if first == last { format!("line {first}") } else { format!("lines {first} to {last}") };
            self.note = Some(format!("skipped {} bytes on {lines}", skipped.end - skipped.start));
        }
    }

    /// Warning or error.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The stable name of this kind of finding, such as `dangling-reference`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The cause and, where there is one, the remedy.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes at fault.
    pub fn span(&self) -> Range<u64> {
        self.span.clone()
    }

    /// The bytes at fault in [`Document::original_source`](crate::Document::original_source). This is the same as
    /// [`span`](Self::span), unless the document was translated from XML.
    pub fn original_span(&self) -> Range<u64> {
        self.original_span.clone().unwrap_or_else(|| self.span())
    }

    /// The line where the span starts, from 1. LF, CRLF and CR each end a line.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The column where the span starts, in characters from 1.
    pub fn column(&self) -> u64 {
        self.column
    }

    /// The instance at fault.
    pub fn id(&self) -> Option<Id> {
        self.id
    }

    /// The rule that is broken, such as `IfcSpatialStructureElement.WR41`.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// Further facts: the lines that were skipped, or where a duplicate was first defined.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The bytes that reading passed over because of this error.
    pub fn skipped(&self) -> Option<Range<u64>> {
        self.skipped.clone()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)?;
        if let Some(id) = self.id {
            write!(f, ", {id}")?;
        }
        write!(f, ": {}", self.message)
    }
}

/// A piece of the input as a message may quote it: short, and free of control characters.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const LONGEST: usize = 40;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST)]);
    let mut shown: String = text.chars().filter(|character| !character.is_control()).collect();
    if bytes.len() > LONGEST {
        shown.push_str("...");
    }
    shown
}
