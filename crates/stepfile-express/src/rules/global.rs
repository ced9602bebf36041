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
    let steps = context.steps.saturating_mul(1 + population.document.len() as u64 / INSTANCES_PER_ALLOWANCE);
    let outcomes = context.machine().global(global, steps);

    // No one instance is at fault, but the first that the rule is about is a place to start looking.
    let place = |diagnostic: Diagnostic| {
        let first = global.entities.iter().find_map(|&entity| population.select(|_, shape| shape.is_a(entity)).next());
        diagnostic.with_span(first.and_then(|index| population.document.get_index(index)).map_or(0..0, |it| it.span()))
    };
    if outcomes.contains(&Ok(false)) {
        let message = || {
            let broken = global.rules.iter().zip(&outcomes).filter(|it| *it.1 == Ok(false));
            let broken: Vec<_> =
                broken.map(|(it, _)| format!("{} ({})", condition(population.model, it), it.name)).collect();
            format!("the file breaks {}: expected {}", global.name, broken.join(" and "))
        };
        report.violated(&global.name, message, place);
    }
    if let Some(stop) = outcomes.iter().find_map(|outcome| outcome.err()) {
        report.not_evaluated(Some(program.rules.len() + number), &global.name, stop.reason(program), place);
    }
    report
}
