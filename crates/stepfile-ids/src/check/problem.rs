//! What cannot be read in a model.

use foldhash::HashSet;
use std::sync::Arc;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Error, View};

/// A diagnostic that is cheap to copy, since one damaged instance may affect many elements.
#[derive(Clone, Debug)]
pub(super) struct Problem(pub(super) Arc<Diagnostic>);

pub(super) type Read<T> = Result<T, Problem>;

impl Problem {
    pub(super) fn at(view: View<'_>, severity: Severity, code: &'static str, message: String) -> Self {
        let diagnostic = Diagnostic::new(severity, code, message).with_span(view.instance().span()).with_id(view.id());
        view.model().document().locate(diagnostic).into()
    }
}

impl From<Diagnostic> for Problem {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Arc::new(diagnostic))
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let unlocated = || Diagnostic::new(Severity::Error, "wrong-type", error.to_string());
        error.diagnostic().cloned().unwrap_or_else(unlocated).into()
    }
}

/// Problems in the order in which they were met, each once.
#[derive(Default)]
pub(super) struct Problems {
    seen: HashSet<(u64, String)>,
    pub(super) list: Vec<Problem>,
}

impl Problems {
    pub(super) fn add(&mut self, problem: Problem) {
        if self.seen.insert((problem.0.span().start, problem.0.message().to_owned())) {
            self.list.push(problem);
        }
    }

    pub(super) fn add_all(&mut self, problems: impl IntoIterator<Item = Problem>) {
        problems.into_iter().for_each(|problem| self.add(problem));
    }
}
