//! The constraints that the declarations of a schema put on a file.

mod combination;
pub(crate) mod fault;
mod header;
mod instance;
mod inverse;
mod single;
pub(crate) mod tape;
pub(crate) mod unique;
mod value;

pub use single::check_value;

use stepfile::Diagnostics;

use crate::population::Population;
use instance::{Pass, Plan};

/// Reads each instance once. What concerns several instances is gathered on the way and settled afterwards.
pub(crate) fn run(population: &Population<'_>, found: &mut Diagnostics) {
    let document = population.document;
    header::check(document, found);
    if document.anchors().next().is_some() {
        let dangling = document.dangling_references();
        dangling.iter().filter(|it| it.id().is_none()).for_each(|it| found.push(it.clone()));
    }

    let (inverses, keys) = (inverse::Inverses::new(population), unique::Keys::new(population));
    let plans: Vec<_> = population.shapes.iter().map(|shape| Plan::new(population.model, shape, &inverses)).collect();
    let blank = found.fork();
    let batches = document.instances().map_batches(|batch| {
        let mut pass = Pass::new(population, &plans, &keys, blank.fork());
        batch.for_each(|instance| pass.check(&instance));
        (pass.found, pass.links, pass.hashes)
    });
    let (mut links, mut hashes) = (Vec::new(), Vec::new());
    for batch in batches {
        found.append(batch.0);
        links.extend(batch.1);
        hashes.extend(batch.2);
    }
    inverses.check(links, found);
    keys.check(hashes, found);
}
