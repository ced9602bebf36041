//! Going on after an error.

use std::collections::HashSet;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics, Result, View};

/// Notes each finding once, however many features it touches.
pub(crate) struct Report<'f> {
    found: &'f mut Diagnostics,
    seen: HashSet<String>,
}

impl<'f> Report<'f> {
    pub(crate) fn new(found: &'f mut Diagnostics) -> Self {
        let seen = found.iter().map(ToString::to_string).collect();
        Self { found, seen }
    }

    fn push(&mut self, diagnostic: Diagnostic) {
        if self.seen.insert(diagnostic.to_string()) {
            self.found.push(diagnostic);
        }
    }

    /// What is merely not supported is no fault of the file, and so only a warning.
    pub(crate) fn take<T>(&mut self, result: Result<T>) -> Option<T> {
        let error = match result {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        self.push(match error.diagnostic() {
            Some(it) if it.code() == "not-supported" => {
                Diagnostic::new(Severity::Warning, it.code(), it.message()).with_span(it.span()).with_id(it.id())
            }
            Some(it) => it.clone(),
            None => Diagnostic::new(Severity::Error, "wrong-type", error.to_string()),
        });
        None
    }

    pub(crate) fn at(&mut self, view: View<'_>, severity: Severity, code: &'static str, message: impl Into<String>) {
        let diagnostic = Diagnostic::new(severity, code, message).with_span(view.instance().span()).with_id(view.id());
        self.push(view.model().document().locate(diagnostic));
    }

    pub(crate) fn warn(&mut self, view: View<'_>, code: &'static str, message: impl Into<String>) {
        self.at(view, Severity::Warning, code, message);
    }
}
