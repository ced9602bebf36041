//! The rule evaluator: `WHERE` rules and global rules, compiled once and then run on each file.
//!
//! # The idea
//!
//! A rule runs once for each instance, and a file has millions. So the work is split in two. [`compile()`] does all that
//! depends only on the schema: it turns each rule and function into a tree of [`Node`](program::Node)s in which every
//! name has become a number. A [`Machine`] then walks those trees for each instance. It builds no tree of values for
//! the file, and decodes a parameter only when a rule asks for it.
//!
//! # An example
//!
//! ```text
//! ENTITY circle;
//!   radius : REAL;
//!   centre : OPTIONAL point;
//! WHERE
//!   flat : centre.dim = 2;      -- a point derives dim as SIZEOF(coordinates)
//! END_ENTITY;
//!
//! #1=POINT((0.,0.,5.));
//! #2=CIRCLE(1.,#1);
//! #3=CIRCLE(1.,$);
//! ```
//!
//! The compiler turns `flat` into this tree, where `centre` and `dim` are [`AttributeKey`](ids::AttributeKey)s:
//!
//! ```text
//! Chain(Path(This, [Attribute(centre), Attribute(dim)]), [(Equal, Integer(2))])
//! ```
//!
//! 1. For #2, `This` is that instance. The [`Layout`] that all circles share says that `centre` is the parameter at
//!    position 1, so the machine decodes that parameter and gets the instance #1.
//! 2. The layout of points says that `dim` is derived, so the machine runs that routine with #1 as `This`, and gets 3.
//! 3. `3 = 2` is `FALSE`, so #2 is reported as breaking `circle.flat`.
//! 4. For #3, `centre` is `$`, which EXPRESS calls indeterminate and writes `?`. Then `?.dim` is `?` too, and `? = 2` is
//!    `UNKNOWN`. Only `FALSE` breaks a rule, so #3 passes.
//!
//! Besides passing or failing, an evaluation may [`Stop`](run::Stop), for instance because it has used up its steps.
//! The
//! rule is then reported as not evaluated. It never counts as passed.
//!
//! # Where things are
//!
//! | module | holds |
//! | --- | --- |
//! | [`program`], [`ids`] | the compiled form |
//! | [`mod@compile`] | the way from the syntax tree to that form |
//! | [`mod@run`] | the machine, its values and its operators |
//! | [`local`], [`select`] | which rules of entities and types apply to an instance |
//! | [`global`], [`keys`] | global rules, and `UNIQUE` rules over derived attributes |

mod builtin;
mod compile;
mod global;
mod ids;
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
    /// One for each shape, that is, each entity or combination of entities that occurs in the file.
    layouts: Vec<Layout>,
    /// How many steps one evaluation may take.
    steps: u64,
    /// An empty collection with the caller's settings.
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

/// Adds the broken rules to `found`, and returns what could not be evaluated.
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
