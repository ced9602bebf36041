//! Reporting what is wrong with the XML. A fault is placed by the piece of the text that it is about.

use stepfile_ifc::Diagnostics;
use stepfile_ifc::stepfile::Severity;

/// The code of XML that is not well-formed.
pub(super) const SYNTAX: &str = "xml-syntax";

pub(super) struct Faults<'a> {
    text: &'a str,
    found: &'a mut Diagnostics,
}

impl<'a> Faults<'a> {
    pub(super) fn new(text: &'a str, found: &'a mut Diagnostics) -> Self {
        Self { text, found }
    }

    /// Where `piece` starts. It must be a slice of the text.
    pub(super) fn offset_of(&self, piece: &str) -> usize {
        piece.as_ptr().addr().saturating_sub(self.text.as_ptr().addr()).min(self.text.len())
    }

    pub(super) fn report(&mut self, severity: Severity, code: &'static str, at: &str, say: impl FnOnce() -> String) {
        let start = self.offset_of(at);
        let span = start as u64..(start + at.len()).min(self.text.len()) as u64;
        self.found.report(severity, code, None, |new| new(say()).with_span(span));
    }

    pub(super) fn error(&mut self, code: &'static str, at: &str, say: impl FnOnce() -> String) {
        self.report(Severity::Error, code, at, say);
    }

    /// Something is not read, or its meaning is in doubt.
    pub(super) fn invalid(&mut self, at: &str, say: impl FnOnce() -> String) {
        self.error("xml-invalid", at, say);
    }

    /// Something departs from ifcXML, but its meaning is certain.
    pub(super) fn nonconforming(&mut self, at: &str, say: impl FnOnce() -> String) {
        self.report(Severity::Warning, "xml-nonconforming", at, say);
    }
}

/// A piece of the input as a message may quote it: short, and free of control characters.
pub(super) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown: String = text.chars().take(LONGEST).filter(|character| !character.is_control()).collect();
    shown.extend(text.chars().nth(LONGEST).map(|_| "..."));
    shown
}
