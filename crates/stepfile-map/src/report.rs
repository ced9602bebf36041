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

    /// The value, or `None` after reporting the error. `subject` is what was being read. An error that names no
    /// instance of its own points there.
    pub(crate) fn take<T>(&mut self, subject: View<'_>, result: Result<T>) -> Option<T> {
        let error = match result {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        match error.diagnostic() {
            None => self.at(subject, Severity::Error, "wrong-type", error.to_string()),
            Some(fault) if fault.id().is_none() => self.at(subject, fault.severity(), fault.code(), fault.message()),
            // What is only not supported is no fault of the file, and so it becomes a warning.
            Some(fault) if fault.code() == "not-supported" => {
                let warning = Diagnostic::new(Severity::Warning, fault.code(), fault.message());
                self.push(subject.model().document().locate(warning.with_span(fault.span()).with_id(fault.id())));
            }
            Some(fault) => self.push(fault.clone()),
        }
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
