//! The messages for duplicate ids and dangling references. Documents and streams find these in different ways.

use crate::{Diagnostic, Diagnostics, Id, Severity};
use std::ops::Range;

pub(crate) const DANGLING: &str = "dangling-reference";
pub(crate) const DUPLICATE: &str = "duplicate-id";

pub(crate) fn report_duplicate(
    found: &mut Diagnostics,
    id: Id,
    span: Range<u64>,
    finish: impl FnOnce(Diagnostic) -> Diagnostic,
) {
    found.report(Severity::Error, DUPLICATE, None, |new| {
        finish(
            new(format!("{id} is defined again; references to it are taken to mean the first"))
                .with_span(span)
                .with_id(id),
        )
    });
}

pub(crate) fn dangling(target: Id, referrer: Option<Id>, span: Range<u64>) -> Diagnostic {
    let message = format!("{target} is referred to, but the file does not define it");
    Diagnostic::new(Severity::Error, DANGLING, message).with_span(span).with_id(referrer)
}
