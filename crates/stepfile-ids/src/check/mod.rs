//! Checks a model against specifications.
//!
//! The work is arranged by element and not by specification, so that it grows slowly with their number. Take 1,000
//! specifications, of which 40 are about walls and 30 of those ask for something in Pset_WallCommon:
//!
//! 1. `plan` works out that a wall needs only those 40, and only the property sets that they name.
//! 2. `facts` reads the kinds of relationship that some facet needs, once for the whole model.
//! 3. `run` visits each wall once, on all threads. It decodes Pset_WallCommon once for all 30, evaluates a facet that
//!    several specifications share once, and keeps only the ids of the walls that fail.
//! 4. [`Failure::reasons`] reads a wall again to put its failure into words, if anyone asks.

mod association;
mod attribute;
mod clause;
mod entity;
mod facts;
mod links;
mod plan;
mod problem;
mod property;
mod report;
mod run;
mod units;
mod value;

pub use report::{Failure, Outcome, Reason, Report, Status};
