//! `WHERE` rules and global rules: compiled once, then evaluated for each file.

mod builtin;
mod compile;
mod global;
mod keys;
mod local;
mod program;
mod report;
mod run;
mod select;
mod types;

pub(crate) use compile::compile;
pub(crate) use program::Program;

use stepfile::Diagnostics;

use crate::population::Population;
use report::{Gaps, Report};
use run::{Layout, Machine};

/// What all threads share.
struct Context<'a> {
    program: &'a Program,
    population: &'a Population<'a>,
    layouts: Vec<Layout>,
    steps: u64,
    blank: Diagnostics,
}

impl Context<'_> {
    fn machine(&self) -> Machine<'_> {
        Machine::new(self.program, self.population, &self.layouts)
    }

    fn report(&self) -> Report {
        Report { found: self.blank.fork(), gaps: Gaps::default() }
    }
}

pub(crate) fn run(program: &Program, population: &Population<'_>, steps: u64, found: &mut Diagnostics) -> Gaps {
    population.document.index_referrers();
    let layouts = population.shapes.iter().map(|shape| Layout::new(program, shape)).collect();
    let context = Context { program, population, layouts, steps, blank: found.fork() };
    let mut gaps = Gaps::default();
    for report in local::check(&context).into_iter().chain(global::check(&context)).chain([keys::check(&context)]) {
        found.append(report.found);
        gaps.rules.extend(report.gaps.rules);
        gaps.evaluations += report.gaps.evaluations;
    }
    gaps
}
