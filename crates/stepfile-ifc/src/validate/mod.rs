//! Validation: the schema's constraints and rules, and what IFC asks for beyond them.

mod agreements;
mod cycles;
mod findings;
mod global_ids;
mod parents;
mod propositions;
mod read;
mod rules;
mod structure;
#[cfg(test)]
mod tests;

use crate::{Model, View};
use findings::Findings;
use rules::Scope;
use stepfile::{Diagnostics, Id};
use stepfile_express::Validator;
use structure::Structure;

/// What [`Model::validate_with`] checks besides the schema.
#[derive(Clone, Debug, Default)]
pub struct Checks {
    agreements: bool,
    rule_steps: Option<u64>,
}

impl Checks {
    /// Checks the schema, and what IFC's documentation asks of the spatial structure in words.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also buildingSMART's implementer agreements, as errors, and its industry practices, as warnings.
    #[must_use]
    pub fn agreements(mut self, agreements: bool) -> Self {
        self.agreements = agreements;
        self
    }

    /// How many steps one evaluation of an EXPRESS rule may take; see [`Validator::rule_steps`]. The built-in rules get
    /// as many for each batch of instances, and pay one for each item of a list that they read.
    #[must_use]
    pub fn rule_steps(mut self, steps: u64) -> Self {
        self.rule_steps = Some(steps);
        self
    }
}

/// The findings of a validation, and how much of the schema they cover.
#[derive(Clone, Debug)]
pub struct Report {
    diagnostics: Diagnostics,
    rules: usize,
    rules_run: usize,
    not_evaluated: u64,
}

impl Report {
    /// Whether there is no error. [`rules_run`](Self::rules_run) says how many of the schema's rules that covers.
    pub fn is_ok(&self) -> bool {
        self.diagnostics.error_count() == 0
    }

    /// All findings in file order, including those from reading the file.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// How many WHERE and global rules the schema has.
    pub fn rules(&self) -> usize {
        self.rules
    }

    /// How many of them were evaluated wherever they apply. That is all of them, unless some evaluations
    /// [could not be completed](Self::not_evaluated), or the schema is a table of something other than IFC.
    pub fn rules_run(&self) -> usize {
        self.rules_run
    }

    /// How many evaluations could not be completed. Each is reported, and none counts as passed.
    pub fn not_evaluated(&self) -> u64 {
        self.not_evaluated
    }
}

impl Model {
    /// Checks the model against all constraints and rules of its schema, on all threads. The rules of IFC are built in.
    /// The [`Options`](crate::Options) that the model was read with decide whether warnings count as errors, and how
    /// many findings of each kind are kept.
    ///
    /// ```
    /// use stepfile_ifc::{Model, Release, ifc::IfcSite};
    ///
    /// let mut model = Model::new(Release::Ifc4, "Shed")?;
    /// assert!(model.validate().is_ok());
    /// model.create::<IfcSite>().build()?;
    /// let report = model.validate();
    /// assert_eq!(report.diagnostics().first_error().unwrap().rule(), Some("IfcSpatialStructureElement.WR41"));
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    pub fn validate(&self) -> Report {
        self.validate_with(&Checks::new())
    }

    /// Like [`validate`](Self::validate), with further checks.
    pub fn validate_with(&self, checks: &Checks) -> Report {
        let mut diagnostics = self.diagnostics().clone();
        if self.schema().entities().len() == 0 {
            diagnostics.append(self.document().dangling_references());
            diagnostics.sort();
            return Report { diagnostics, rules: 0, rules_run: 0, not_evaluated: 0 };
        }
        // The validator checks these again, in more detail and with any edits applied.
        ["header", "dangling-reference", "unknown-entity"].into_iter().for_each(|code| diagnostics.remove_code(code));
        let mut built_in = rules::Coverage::default();
        if let Some(release) = self.release() {
            let (structure, mut found) = (Structure::new(self, release, None), Findings(diagnostics));
            built_in = rules::check(self, Scope::All, checks.rule_steps, &mut found);
            global_ids::check(&structure, &mut found);
            cycles::check(&structure, &mut found);
            propositions::check(&structure, &mut found);
            if checks.agreements {
                agreements::check(&structure, &mut found);
            }
            diagnostics = found.0;
        }
        let validator = checks.rule_steps.into_iter().fold(Validator::new(self.schema()), Validator::rule_steps);
        let summary = validator.run(self.document(), &mut diagnostics);
        Report {
            diagnostics,
            rules: summary.rules(),
            rules_run: summary.rules_run() + built_in.rules_run,
            not_evaluated: summary.not_evaluated() + built_in.not_evaluated,
        }
    }

    /// Checks only the instances with these ids, as they are after any edits. Ids that do not exist are skipped.
    ///
    /// This runs the schema's constraints with the inverse cardinalities, the built-in rules or those of a loaded
    /// schema, and the checks of GlobalIds and cycles. It leaves out the informal propositions and the agreements.
    /// Every finding is kept and has an instance id. That is one of `ids`, except that a cycle which a given
    /// placement or IfcRelAggregates leads to is reported at an instance on the cycle.
    ///
    /// The time depends on `ids` and not on the model, with one exception: a UNIQUE rule or global rule that
    /// concerns one of the instances reads all instances of its entity. So call this once with all ids.
    pub(crate) fn validate_instances(&self, ids: &[Id]) -> Diagnostics {
        let mut found = Findings::unlimited();
        if self.schema().entities().len() == 0 {
            // Without a schema there is nothing to check against. Reading has reported `unknown-schema`.
            return found.0;
        }
        if let Some(release) = self.release() {
            let mut selection: Vec<_> = ids.iter().filter_map(|&id| self.view(id)).collect();
            selection.sort_unstable_by_key(|view| view.index());
            selection.dedup();
            let ids: Vec<_> = selection.iter().map(View::id).collect();
            rules::check(self, Scope::Selected(&ids), None, &mut found);
            let structure = Structure::new(self, release, Some(selection));
            global_ids::check(&structure, &mut found);
            cycles::check(&structure, &mut found);
        }
        Validator::new(self.schema()).run_on(self.document(), ids, &mut found.0);
        found.0
    }

    /// Like [`validate_instances`](Self::validate_instances), for the instances that lose a reference or a referrer in
    /// a removal, each given once. With a built-in schema, it runs only the rules that such a loss can break, since
    /// the plan of a removal keeps the constraints.
    pub(crate) fn validate_touched_by_removal(&self, ids: &[Id]) -> Diagnostics {
        if self.schema().has_rules() {
            return self.validate_instances(ids);
        }
        let mut found = Findings::unlimited();
        rules::check(self, Scope::TouchedByRemoval(ids), None, &mut found);
        found.0
    }
}
