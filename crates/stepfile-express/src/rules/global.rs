//! The rules over whole populations, each on one thread.

#[cfg(feature = "parallel")]
use rayon::prelude::*;
use stepfile::Diagnostic;

use super::Context;
use super::report::{Report, condition};
use crate::limits::INSTANCES_PER_ALLOWANCE;

pub(super) fn check(context: &Context<'_>) -> Vec<Report> {
    let numbers = 0..context.program.globals.len();
    // A small file is not worth starting threads for.
    #[cfg(feature = "parallel")]
    if context.population.document.len() > 1000 {
        return numbers.into_par_iter().with_max_len(1).map(|number| check_one(context, number)).collect();
    }
    numbers.map(|number| check_one(context, number)).collect()
}

fn check_one(context: &Context<'_>, number: usize) -> Report {
    let Context { program, population, .. } = context;
    let (global, mut report) = (&program.globals[number], context.report());
    let is_concerned = |&index: &usize| global.entities.iter().any(|&entity| population.shape(index).is_a(entity));
    // A finding about the whole file has no instance. In a selection, each instance of the rule's entities gets one.
    let subjects: Vec<Option<usize>> = match population.selection() {
        Some(selected) => selected.iter().copied().filter(is_concerned).map(Some).collect(),
        None => vec![None],
    };
    if subjects.is_empty() {
        return report;
    }
    let steps = context.steps.saturating_mul(1 + population.document.len() as u64 / INSTANCES_PER_ALLOWANCE);
    let outcomes = context.machine().global(global, steps);

    let message = || {
        let broken = global.rules.iter().zip(&outcomes).filter(|(_, outcome)| **outcome == Ok(false));
        let broken: Vec<_> =
            broken.map(|(rule, _)| format!("{} ({})", condition(population.model, rule), rule.name)).collect();
        format!("the file breaks {}: expected {}", global.name, broken.join(" and "))
    };
    // No single instance is at fault, but the first that the rule is about is a place to start looking.
    let first =
        || global.entities.iter().find_map(|&entity| population.with_shape(|_, shape| shape.is_a(entity)).next());
    for subject in subjects {
        let place =
            |diagnostic: Diagnostic| match subject.or_else(first).and_then(|at| population.document.get_index(at)) {
                Some(instance) if subject.is_some() => diagnostic.with_span(instance.span()).with_id(instance.id()),
                Some(instance) => diagnostic.with_span(instance.span()),
                None => diagnostic.with_span(0..0),
            };
        if outcomes.contains(&Ok(false)) {
            report.violated(&global.name, message, place);
        }
        if let Some(stop) = outcomes.iter().find_map(|outcome| outcome.err()) {
            report.not_evaluated(Some(program.rules.len() + number), &global.name, stop.reason(program), place);
        }
    }
    report
}
