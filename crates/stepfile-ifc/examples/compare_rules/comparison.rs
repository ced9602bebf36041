//! Runs both kinds of rules on a model, and keeps count.

use crate::samples::lineage;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;
use stepfile_ifc::express::{DefinedType, Schema, Type, Validator};
use stepfile_ifc::ifc::IfcGeometricRepresentationContext;
use stepfile_ifc::stepfile::{Limits, Param};
use stepfile_ifc::{Diagnostics, Id, Model, Options, Release, Result, View};

/// Reads whatever can be read, and keeps every finding.
pub(crate) fn options() -> Options {
    Options::new().recover(true).limits(Limits::new().diagnostics_per_code(usize::MAX))
}

pub(crate) fn read(text: String) -> Result<Model> {
    Ok(Model::from_document(options().parse_owned(text)?))
}

/// A rule at an instance. A global rule has none, since the two sides place it differently.
type Finding<'d> = (&'d str, Option<Id>);

fn findings<'d>(found: &'d Diagnostics, code: &str) -> BTreeSet<Finding<'d>> {
    let with_code = found.iter().filter(|finding| finding.code() == code);
    let placed = with_code.filter_map(|finding| Some((finding.rule()?, finding.id())));
    placed.map(|(rule, id)| (rule, id.filter(|_| rule.contains('.')))).collect()
}

#[derive(Default)]
struct Seen {
    passing: bool,
    failing: bool,
}

pub(crate) struct Comparison<'s> {
    release: Release,
    evaluator: Validator<'s>,
    rules: BTreeMap<String, Seen>,
    /// The entities and defined types of which a rule has not been seen to pass.
    wanted: HashSet<String>,
    /// For each rule on which the two sides differ, how often they do, and the first case.
    differences: BTreeMap<String, (usize, String)>,
    instances: usize,
    violations: usize,
}

impl<'s> Comparison<'s> {
    pub(crate) fn new(release: Release, published: &'s Schema) -> Self {
        let of_entities =
            published.entities().flat_map(|owner| owner.rule_names().map(move |label| (owner.name(), label)));
        let of_types =
            published.defined_types().flat_map(|owner| owner.rule_names().map(move |label| (owner.name(), label)));
        let names = of_entities.chain(of_types).map(|(owner, label)| format!("{owner}.{label}"));
        let names = names.chain(published.global_rule_names().map(str::to_owned));
        let mut comparison = Self {
            release,
            evaluator: Validator::new(published),
            rules: names.map(|name| (name, Seen::default())).collect(),
            wanted: HashSet::new(),
            differences: BTreeMap::new(),
            instances: 0,
            violations: 0,
        };
        comparison.update_wanted();
        comparison
    }

    pub(crate) fn differences(&self) -> usize {
        self.differences.values().map(|(count, _)| count).sum()
    }

    /// The rules that have not been seen both to pass and to fail.
    pub(crate) fn unseen(&self) -> Vec<String> {
        let unseen = self.rules.iter().filter(|(_, seen)| !(seen.passing && seen.failing));
        unseen.map(|(name, seen)| format!("{name} never {}", if seen.failing { "passed" } else { "failed" })).collect()
    }

    pub(crate) fn check(&mut self, model: &Model, origin: &str) {
        let (report, mut reference) = (model.validate(), options().diagnostics());
        self.evaluator.run(model.document(), &mut reference);
        let [found, expected] = [report.diagnostics(), &reference].map(|found| findings(found, "rule-violated"));
        let [skipped, undecided] =
            [report.diagnostics(), &reference].map(|found| findings(found, "rule-not-evaluated"));

        // Where the evaluator gives up, as on a cycle of references, any answer will do.
        let mut differ = |(rule, id): Finding<'_>, complaint: &str| {
            if !undecided.contains(&(rule, id)) {
                let case = || format!("{complaint} in {origin}{}", excerpt(model, id));
                self.differences.entry(rule.to_owned()).or_insert_with(|| (0, case())).0 += 1;
            }
        };
        found.difference(&expected).for_each(|&finding| differ(finding, "only the built-in rule fails"));
        expected.difference(&found).for_each(|&finding| differ(finding, "only the evaluator's rule fails"));
        skipped.iter().for_each(|&finding| differ(finding, "the built-in rule is not evaluated"));

        self.instances += model.document().len();
        self.violations += expected.len();
        for (rule, _) in &expected {
            self.rules.get_mut(*rule).expect("the evaluator reports only rules of the schema").failing = true;
        }
        let has_passed = |finding: Finding<'_>| !expected.contains(&finding) && !undecided.contains(&finding);
        let mut has_learnt = false;
        for (name, id) in self.rules_that_apply(model) {
            if let Some(seen) = self.rules.get_mut(&name).filter(|_| has_passed((&name, id))) {
                has_learnt |= !std::mem::replace(&mut seen.passing, true);
            }
        }
        if has_learnt {
            self.update_wanted();
        }
    }

    fn update_wanted(&mut self) {
        let not_passed = self.rules.iter().filter(|(_, seen)| !seen.passing);
        self.wanted = not_passed.filter_map(|(name, _)| Some(name.split_once('.')?.0.to_owned())).collect();
    }

    /// Each rule of a wanted entity or type with each instance that it applies to, and the global rules.
    fn rules_that_apply(&self, model: &Model) -> Vec<(String, Option<Id>)> {
        let mut rules: Vec<_> = model.schema().global_rule_names().map(|name| (name.to_owned(), None)).collect();
        let is_any_type_wanted = self.wanted.iter().any(|owner| model.schema().defined_type(owner).is_some());
        for view in model.all::<View<'_>>() {
            let mut add = |owner: &str, labels: &mut dyn Iterator<Item = &str>| {
                if self.wanted.contains(owner) {
                    rules.extend(labels.map(|label| (format!("{owner}.{label}"), Some(view.id()))));
                }
            };
            view.declaration()
                .into_iter()
                .flat_map(lineage)
                .for_each(|owner| add(owner.name(), &mut owner.rule_names()));
            for (attribute, param) in is_any_type_wanted.then(|| view.attributes()).into_iter().flatten() {
                if let Some(attribute) = attribute {
                    types_of(attribute.ty(), param, &mut |owner| add(owner.name(), &mut owner.rule_names()));
                }
            }
        }
        rules
    }
}

/// Calls `found` with the defined types of a value. In a list, it looks at the first item.
fn types_of<'s>(ty: Type<'s>, param: Param<'_>, found: &mut impl FnMut(DefinedType<'s>)) -> Option<()> {
    match ty {
        _ if param.is_null() || param.is_derived() => None,
        Type::Defined(defined) => {
            found(defined);
            types_of(defined.underlying(), param, found)
        }
        Type::Aggregate(list) => types_of(list.element(), param.as_list()?.next()?, found),
        Type::Select(select) => {
            let (name, inner) = param.as_typed()?;
            types_of(Type::Defined(select.defined_type(&name)?), inner, found)
        }
        _ => None,
    }
}

/// An instance and the first few that it leads to, each on a line. Without an id, it starts at the contexts.
fn excerpt(model: &Model, id: Option<Id>) -> String {
    const LINES: usize = 40;
    let contexts = || model.all::<IfcGeometricRepresentationContext>().map(Id::from).collect();
    let mut ids: Vec<_> = id.map_or_else(contexts, |id| vec![id]);
    let mut text = String::new();
    for line in 0..LINES {
        let Some(instance) = ids.get(line).and_then(|&id| model.document().get(id)) else { continue };
        text += &format!("\n      {instance:.200}");
        instance.for_each_reference(|_, target| ids.extend((!ids.contains(&target)).then_some(target)));
    }
    text
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unseen, rules) = (self.unseen(), self.rules.len());
        write!(f, "{}: {} of {rules} rules seen both passing and failing; ", self.release, rules - unseen.len())?;
        write!(f, "{} instances, {} violations, {} differences", self.instances, self.violations, self.differences())?;
        unseen.iter().try_for_each(|rule| write!(f, "\n  {rule}"))?;
        self.differences.iter().try_for_each(|(rule, (count, case))| write!(f, "\n  {rule}, {count} times: {case}"))
    }
}
