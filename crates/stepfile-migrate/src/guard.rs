//! The last guard: the converted model is validated, so that a case which no rule covers cannot end in an invalid file.
//!
//! An instance that has an error, and had none in the original, is dropped as a reported loss. If it is an element, a
//! spatial element or the project, the conversion is refused instead.

use crate::report::Report;
use crate::{step, write};
use foldhash::HashSet;
use stepfile_ifc::ifc::{IfcElement, IfcFeatureElement, IfcProject, IfcSpatialElement};
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Error, Id, Model, Result, View};

/// Dropping one instance may put another in breach of a rule. Such chains are short, so a long one is refused.
const MOST_ROUNDS: usize = 6;

/// Every error in a model.
fn errors(model: &Model) -> Result<Vec<Diagnostic>> {
    let mut report = model.validate();
    if report.diagnostics().tallies().iter().any(|tally| tally.severity() == Severity::Error && tally.omitted() > 0) {
        // How many findings are kept is decided when a model is read.
        let model = write::with_edits_applied(model)?;
        let mut document = model.document().with_text(model.document().source().to_vec(), Some(usize::MAX))?;
        document.set_header(model.document().header().clone())?;
        report = Model::from_document(document).validate();
    }
    Ok(report.diagnostics().iter().filter(|found| found.severity() == Severity::Error).cloned().collect())
}

fn rule_of(error: &Diagnostic) -> &str {
    error.rule().unwrap_or(error.code())
}

/// What was wrong with the original.
struct OldErrors {
    instances: HashSet<Id>,
    /// The rules and codes, which is all that identifies an error in the header or against a global rule.
    kinds: HashSet<String>,
}

impl OldErrors {
    fn of(original: &Model) -> Result<Self> {
        let errors = errors(original)?;
        let kinds = errors.iter().map(|error| rule_of(error).to_owned()).collect();
        Ok(Self { instances: errors.iter().filter_map(Diagnostic::id).collect(), kinds })
    }

    fn include(&self, error: &Diagnostic) -> bool {
        let is_global = error.id().is_none() || error.rule().is_some_and(|rule| !rule.contains('.'));
        error.id().is_some_and(|id| self.instances.contains(&id)) || is_global && self.kinds.contains(rule_of(error))
    }
}

fn may_be_dropped(view: View<'_>) -> bool {
    let is_element = view.is::<IfcElement>() && !view.is::<IfcFeatureElement>();
    !(is_element || view.is::<IfcSpatialElement>() || view.is::<IfcProject>())
}

pub(crate) fn make_valid(original: &Model, mut converted: Model, report: &mut Report) -> Result<Model> {
    let mut found = errors(&converted)?;
    if found.is_empty() {
        return Ok(converted);
    }
    let old = OldErrors::of(original)?;
    for round in 0.. {
        let new: Vec<_> = found.iter().filter(|error| !old.include(error)).collect();
        let droppable = |error: &&Diagnostic| {
            let view = converted.view(error.id()?).filter(|&view| may_be_dropped(view))?;
            Some((view.id(), rule_of(error).to_owned()))
        };
        let mut faulty: Vec<_> = new.iter().filter_map(droppable).collect();
        faulty.sort_by_key(|(id, _)| *id);
        faulty.dedup_by_key(|(id, _)| *id);
        if faulty.is_empty() || round == MOST_ROUNDS {
            // In a model that was invalid before, an error may only have moved to a neighbouring instance.
            let Some(error) = new.first().filter(|_| old.kinds.is_empty()) else { break };
            let subject =
                error.id().and_then(|id| converted.view(id)).map_or("the model".into(), |view| view.to_string());
            let (release, rule, message) = (report.to(), rule_of(error), error.message());
            return Err(Error::refused(format!("in {release}, {subject} would break {rule}: {message}")));
        }
        converted = step::remove(&converted, &faulty, report)?;
        found = errors(&converted)?;
    }
    report.remaining_errors = found.len() as u64;
    Ok(converted)
}
