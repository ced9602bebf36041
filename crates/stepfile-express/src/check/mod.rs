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

/// Reads each instance once. Inverse attributes and `UNIQUE` rules involve several instances, so their data is
/// gathered on the way and checked afterwards.
pub(crate) fn run(population: &Population<'_>, found: &mut Diagnostics) {
    let document = population.document;
    if population.selection().is_none() {
        header::check(document, found);
        if document.anchors().next().is_some() {
            let dangling = document.dangling_references();
            dangling.iter().filter(|fault| fault.id().is_none()).for_each(|in_anchor| found.push(in_anchor.clone()));
        }
    }

    let (inverses, keys) = (inverse::Inverses::new(population), unique::Keys::new(population));
    let plans: Vec<_> = population.shapes.iter().map(|shape| Plan::new(population.model, shape, &inverses)).collect();
    let blank = found.fork();
    let batches = population.check_batches(
        || Pass::new(population, &plans, &keys, blank.fork()),
        |pass, instance| pass.check(instance),
        |pass| (pass.found, pass.links, pass.hashes),
    );
    let (mut links, mut hashes) = (Vec::new(), Vec::new());
    for (more_found, more_links, more_hashes) in batches {
        found.append(more_found);
        links.extend(more_links);
        hashes.extend(more_hashes);
    }
    if let Some(selected) = population.selection() {
        // The instances that refer to the selected ones, or that share their keys, have not been read.
        links = inverses.links_to(selected);
        hashes = keys.hashes_equal_to(&hashes);
    }
    inverses.check(links, found);
    keys.check(hashes, found);
}
