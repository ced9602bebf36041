//! The results of a check, as the caller sees them.

use super::facts::{Facts, Indexes, WantedSets};
use super::plan::Plan;
use super::problem::Problems;
use super::run::{Tally, run};
use crate::specification::{Cardinality, Clause, Specification};
use std::fmt;
use stepfile_ifc::ifc::IfcRoot;
use stepfile_ifc::{Diagnostics, Error, Id, Model, Result, TypedView, View};

/// The result of checking one model.
pub struct Report<'a> {
    indexes: Indexes<'a>,
    specifications: Vec<&'a Specification>,
    tallies: Vec<Tally>,
    diagnostics: Diagnostics,
}

impl<'a> Report<'a> {
    /// Checks a model against specifications, which may come from several IDS files.
    ///
    /// # Errors
    ///
    /// If the model is not IFC.
    pub fn new(model: &'a Model, specifications: impl IntoIterator<Item = &'a Specification>) -> Result<Self> {
        if model.schema().entity(IfcRoot::NAME).is_none() {
            return Err(Error::refused("IDS applies only to IFC models, and this is not one"));
        }
        let specifications = Vec::from_iter(specifications);
        let (plan, mut problems) = (Plan::new(model, &specifications), Problems::default());
        let indexes = Indexes::new(model, &plan.facets, plan.has_kinds, &mut problems);
        let tallies = run(&indexes, &plan, &specifications, &mut problems);
        let mut diagnostics = model.diagnostics().fork();
        problems.list.iter().for_each(|problem| diagnostics.push((*problem.0).clone()));
        diagnostics.sort();
        Ok(Self { indexes, specifications, tallies, diagnostics })
    }

    /// The model that was checked.
    pub fn model(&self) -> &'a Model {
        self.indexes.model
    }

    /// Whether every specification passes, and neither reading nor checking the model met an error.
    pub fn is_ok(&self) -> bool {
        self.diagnostics.error_count() + self.model().diagnostics().error_count() == 0
            && self.outcomes().all(|outcome| outcome.status() == Status::Pass)
    }

    /// The outcome of each specification, in the order in which they were given.
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = Outcome<'_, 'a>> {
        let pairs = self.specifications.iter().zip(&self.tallies);
        pairs.map(|(specification, tally)| Outcome { indexes: &self.indexes, specification, tally })
    }

    /// What the check needed from the model and could not read, and the units that it had to assume. These are in
    /// addition to [`Model::diagnostics`].
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

/// Whether a model meets a specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It does.
    Pass,
    /// An element fails it, or it requires elements and the model has none.
    Fail,
    /// It cannot be applied, because its meaning is in doubt or no model could meet it.
    Invalid,
}

/// `pass`, `fail` or `invalid`
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Invalid => "invalid",
        })
    }
}

/// The result of one specification on one model.
#[derive(Clone, Copy)]
pub struct Outcome<'r, 'a> {
    indexes: &'r Indexes<'a>,
    specification: &'a Specification,
    tally: &'r Tally,
}

impl<'r, 'a> Outcome<'r, 'a> {
    /// The specification.
    pub fn specification(self) -> &'a Specification {
        self.specification
    }

    /// Whether the model meets it.
    pub fn status(self) -> Status {
        if !self.specification.faults.is_empty() {
            Status::Invalid
        } else if self.lacks_elements() || !self.tally.failed.is_empty() {
            Status::Fail
        } else {
            Status::Pass
        }
    }

    fn lacks_elements(self) -> bool {
        self.specification.cardinality == Cardinality::Required && self.tally.applicable == 0
    }

    /// The number of elements that it applies to.
    pub fn applicable(self) -> usize {
        self.tally.applicable
    }

    /// The elements that fail it, each once and in file order.
    pub fn failures(self) -> impl ExactSizeIterator<Item = Failure<'r, 'a>> {
        let Self { indexes, specification, tally } = self;
        tally.failed.iter().map(move |&id| Failure { indexes, specification, id })
    }

    /// Why it does not pass, where no element is to blame: it is invalid, or the model lacks the elements it requires.
    pub fn messages(self) -> Vec<String> {
        if self.status() == Status::Fail && self.lacks_elements() {
            return vec![format!("expected at least one {}; found none", applicable_element(self.specification))];
        }
        self.specification.faults.clone()
    }
}

fn applicable_element(specification: &Specification) -> String {
    format!("element with {}", specification.applicability().collect::<Vec<_>>().join(" and "))
}

/// An element that fails a specification.
#[derive(Clone, Copy)]
pub struct Failure<'r, 'a> {
    indexes: &'r Indexes<'a>,
    specification: &'a Specification,
    id: Id,
}

impl<'a> Failure<'_, 'a> {
    /// The element.
    pub fn element(self) -> View<'a> {
        self.indexes.model.view(self.id).expect("the element is in this model")
    }

    /// Why it fails; there is at least one reason. Each call reads the element again.
    pub fn reasons(self) -> Vec<Reason> {
        let specification = self.specification;
        let wanted = WantedSets::new(specification.facets());
        let facts = Facts::new(self.indexes, self.element(), &wanted);
        let reason = |clause: &Clause| {
            let meets = facts.find(&clause.facet).map(|finding| finding.meets(clause));
            let found = meets.and_then(|meets| (!meets).then(|| facts.describe(clause)).transpose()).transpose()?;
            let found = found.unwrap_or_else(|problem| format!("something that cannot be read ({})", problem.0));
            Some(Reason {
                expected: clause.expected.clone(),
                found,
                instructions: clause.instructions.clone(),
                line: clause.line,
            })
        };
        // The applicability has a reason only where it could not be read.
        let mut reasons: Vec<_> =
            specification.applicability.iter().chain(&specification.requirements).filter_map(reason).collect();
        if reasons.is_empty() {
            let expected = format!("no {}", applicable_element(specification));
            reasons.push(Reason { expected, found: "this one".into(), instructions: None, line: specification.line });
        }
        reasons
    }
}

/// One requirement that an element does not meet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    expected: String,
    found: String,
    instructions: Option<String>,
    line: u64,
}

impl Reason {
    /// The requirement in words, such as `property Pset_WallCommon.FireRating = "REI 90"`.
    pub fn expected(&self) -> &str {
        &self.expected
    }

    /// What the element has in its place, such as `"REI 60"`.
    pub fn found(&self) -> &str {
        &self.found
    }

    /// The advice that the author of the IDS file gives for this requirement.
    pub fn instructions(&self) -> Option<&str> {
        self.instructions.as_deref()
    }

    /// The line of the requirement in the IDS file.
    pub fn line(&self) -> u64 {
        self.line
    }
}

/// `expected ...; found ...`
impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected {}; found {}", self.expected, self.found)
    }
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.outcomes()).finish()
    }
}

impl fmt::Debug for Outcome<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, failed) = (self.specification.name(), self.tally.failed.len());
        write!(f, "{name:?}: {}, {failed} of {} fail", self.status(), self.applicable())
    }
}

impl fmt::Debug for Failure<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} fails {:?}", self.element(), self.specification.name())
    }
}
