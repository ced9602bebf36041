//! The one pass over the elements.

use super::facts::{Facts, Finding, Indexes};
use super::plan::{Plan, Test, Tests};
use super::problem::{Problem, Problems};
use crate::specification::{Cardinality, Specification};
use std::convert::Infallible;
use stepfile_ifc::stepfile::Instances;
use stepfile_ifc::{Id, View};

/// The result of one specification.
#[derive(Clone, Default)]
pub(super) struct Tally {
    pub(super) applicable: usize,
    /// In file order.
    pub(super) failed: Vec<Id>,
}

/// The results of a batch of elements.
struct Batch {
    /// For each specification.
    tallies: Vec<Tally>,
    problems: Problems,
}

/// The findings about the current element, so that specifications with the same facet share one evaluation.
struct Memory {
    /// For each facet, the element that it was last evaluated on. The finding is `None` if that could not be read.
    findings: Vec<Option<(Id, Option<Finding>)>>,
}

impl Memory {
    /// Whether the element meets a clause; `None` if something that decides it cannot be read, which is then noted.
    fn meets(&mut self, facts: &Facts<'_, '_>, &(clause, position): &Test<'_>) -> Option<bool> {
        let finding = match self.findings[position] {
            Some((element, finding)) if element == facts.element.id() => finding,
            _ => facts.find(&clause.facet).map_err(|problem: Problem| facts.note(problem)).ok(),
        };
        self.findings[position] = Some((facts.element.id(), finding));
        finding.map(|finding| finding.meets(clause))
    }

    /// Whether the element passes; `None` if the specification does not apply to it. An element fails if what cannot
    /// be read might make it fail.
    fn passes(&mut self, facts: &Facts<'_, '_>, tests: &Tests<'_>) -> Option<bool> {
        let mut passes = true;
        for test in &tests.applicability {
            match self.meets(facts, test) {
                Some(true) => {}
                Some(false) => return None,
                None => passes = false,
            }
        }
        // Every requirement is evaluated, also after one has failed, so that all that cannot be read is reported.
        Some(tests.requirements.iter().fold(passes, |passes, test| passes & (self.meets(facts, test) == Some(true))))
    }
}

pub(super) fn run(
    indexes: &Indexes<'_>,
    plan: &Plan<'_>,
    specifications: &[&Specification],
    problems: &mut Problems,
) -> Vec<Tally> {
    let blank = vec![Tally::default(); specifications.len()];
    let check_batch = |instances: Instances<'_>| {
        let mut batch = Batch { tallies: blank.clone(), problems: Problems::default() };
        let mut memory = Memory { findings: vec![None; plan.facets.len()] };
        for instance in instances {
            let element: View<'_> = indexes.model.view(instance.id()).expect("the instance is in this model");
            let work = instance.type_id().map_or(&plan.complex, |type_id| &plan.by_type[type_id.index()]);
            let facts = Facts::new(indexes, element, &work.sets);
            for &position in &work.specifications {
                let Some(passes) = memory.passes(&facts, &plan.tests[position]) else { continue };
                let tally = &mut batch.tallies[position];
                tally.applicable += 1;
                if !passes || specifications[position].cardinality == Cardinality::Prohibited {
                    tally.failed.push(element.id());
                }
            }
            batch.problems.add_all(facts.problems.take());
        }
        batch
    };
    let mut tallies = blank.clone();
    let instances = indexes.model.document().instances_of_types(&plan.types, |_| true);
    let Ok(()) = instances.for_each_batch(check_batch, |batch| {
        for (total, part) in tallies.iter_mut().zip(batch.tallies) {
            total.applicable += part.applicable;
            total.failed.extend(part.failed);
        }
        problems.add_all(batch.problems.list);
        Ok::<_, Infallible>(())
    });
    tallies
}
