//! The WHERE rules and global rules of IFC, written in Rust so that they run without an EXPRESS file.
//!
//! # The idea
//!
//! The built-in schemas list the names of their rules, but not the bodies. The [`tables`] say for each such name what
//! the rule [demands](demand::Demand). Most rules are of a few common kinds, and the rest are small functions. Once for
//! each release and entity, the [`catalogue`] gathers the rules that apply and the position of each attribute. So
//! checking an instance looks up no names, and an instance without rules is not read at all.
//!
//! # An example
//!
//! ```text
//! #1=IFCCARTESIANPOINT((0.,0.));
//! #2=IFCAXIS2PLACEMENT3D(#1,$,$);
//! ```
//!
//! 1. IFC4 gives IfcAxis2Placement3D a rule `LocationIs3D`. The tables say that it is `HasDimension(Location, 3)`.
//! 2. The entity's shape says that `Location` is the first parameter, which leads to #1.
//! 3. The [dimension] of #1 is 2, so the demand is false, and #2 is reported.
//! 4. The next rule is `HasDimension(Axis, 3)`. The axis is `$`, so the demand is neither true nor false. As in
//!    EXPRESS, only a false demand breaks a rule. A value of the wrong type is unknown in the same way, since the
//!    schema's constraints report it.
//!
//! The evaluator in `stepfile-express` is the reference. The example `compare_rules` checks that both find the same.

mod catalogue;
mod defined;
mod demand;
mod dimension;
mod direction;
mod equality;
mod global;
mod logic;
mod names;
mod reader;
mod shortcuts;
mod tables;
mod uses;
mod value;
mod wording;

use super::findings::{Findings, Place};
use crate::{Model, View};
use catalogue::{Catalogue, Rule};
use demand::Demand;
use reader::{Doubt, Facts, Node, Reader};
use std::collections::BTreeSet;
use stepfile::{Id, Instance};

/// How many list items the rules may read for one batch of instances, unless the caller says otherwise.
const STEPS: u64 = 20_000_000;

/// Which instances to check.
#[derive(Clone, Copy)]
pub(super) enum Scope<'i> {
    All,
    /// Only these, each given once.
    Selected(&'i [Id]),
    /// Only these, and only by the rules that can break when an instance loses a reference or a referrer.
    TouchedByRemoval(&'i [Id]),
}

/// How far the built-in rules got.
#[derive(Default)]
pub(super) struct Coverage {
    /// How many rules were evaluated wherever they apply.
    pub(super) rules_run: usize,
    pub(super) not_evaluated: u64,
}

/// Runs the built-in rules, unless the model's schema is not one of the five releases or has rules of its own.
pub(super) fn check(model: &Model, scope: Scope<'_>, steps: Option<u64>, found: &mut Findings) -> Coverage {
    let schema = model.schema();
    let Some(release) = model.release().filter(|release| !schema.has_rules() && release.is_named(schema.name())) else {
        return Coverage::default();
    };
    let catalogue = Catalogue::of(release);
    let facts = Facts::new(model, catalogue, matches!(scope, Scope::All));
    let start = || (Reader::new(&facts, steps.unwrap_or(STEPS)), Outcomes::new(Findings(found.0.fork())));
    let (reader, mut rest) = start();
    let nodes = |ids: &[Id]| ids.iter().filter_map(|&id| reader.node(id)).collect::<Vec<_>>();
    let mut batches = Vec::new();
    match scope {
        Scope::All => {
            batches = model.document().instances().map_batches(|batch| {
                let (reader, mut outcomes) = start();
                for instance in batch {
                    outcomes.check(reader.node_at(instance.id(), instance.index(), instance.type_id()), &instance);
                }
                outcomes
            });
            global::check(&reader, None, &mut rest);
        }
        Scope::Selected(ids) => {
            let selection = nodes(ids);
            selection.iter().for_each(|&node| rest.check(node, &node.view().instance()));
            global::check(&reader, Some(&selection), &mut rest);
        }
        Scope::TouchedByRemoval(ids) => {
            for node in nodes(ids) {
                reader.earn_steps();
                node.shape.fragile_rules.iter().for_each(|rule| rest.check_rule(node, rule));
            }
        }
    }
    batches.push(rest);

    let (mut undecided, mut not_evaluated) = (BTreeSet::new(), 0);
    for batch in batches {
        found.0.append(batch.found.0);
        undecided.extend(batch.undecided);
        not_evaluated += batch.not_evaluated;
    }
    Coverage { rules_run: catalogue.rule_count - undecided.len(), not_evaluated }
}

/// What one batch of the work has found.
struct Outcomes {
    found: Findings,
    /// The rules that could not be evaluated somewhere.
    undecided: BTreeSet<&'static str>,
    not_evaluated: u64,
}

impl Outcomes {
    fn new(found: Findings) -> Self {
        Self { found, undecided: BTreeSet::new(), not_evaluated: 0 }
    }

    #[inline]
    fn check(&mut self, node: Node<'_>, instance: &Instance<'_>) {
        node.reader.earn_steps();
        node.note_dimension(instance);
        for rule in node.shape.rules.iter().filter(|rule| !shortcuts::is_plainly_met(&rule.demand, node, instance)) {
            self.check_rule(node, rule);
        }
        for &position in &node.shape.ruled_parameters {
            if !shortcuts::has_plainly_no_type_rule(node, position, instance) {
                defined::check(node, position, self);
            }
        }
    }

    #[inline]
    fn check_rule(&mut self, node: Node<'_>, rule: &'static Rule<Demand>) {
        let is_broken = rule.demand.is_met_by(node) == Some(false);
        if let Some(doubt) = node.reader.take_doubt() {
            self.undecided(&rule.name, node.view(), doubt);
        } else if is_broken {
            self.violated(rule, node);
        }
    }

    #[cold]
    fn violated(&mut self, rule: &Rule<Demand>, node: Node<'_>) {
        let place = match rule.demand.attribute() {
            Some(attribute) => Place::Attribute(node.view(), attribute.name()),
            None => Place::Instance(node.view()),
        };
        // A message is written only if the finding is kept. It gets a reader of its own, so that this cannot change how
        // many steps are left for other rules.
        self.found.rule(&rule.name, place, || {
            let reader = Reader::new(node.reader.facts, STEPS);
            wording::violation(&rule.demand, node.read_by(&reader))
        });
    }

    #[cold]
    fn undecided(&mut self, rule: &'static str, view: View<'_>, doubt: Doubt) {
        self.undecided.insert(rule);
        self.not_evaluated += 1;
        self.found.rule_not_evaluated(rule, view, doubt.reason());
    }
}
