//! Finds the resources that lose their last referrer in a merge, so that they can be left out.
//!
//! Most of what a unified instance refers to is unified along with it. The exceptions are its owner history, its
//! written defaults, and everything that a replaced instance refers to. Each such reference is *released*. An instance
//! is an orphan once all references to it are released, and then it releases its own.

use super::inputs::{Inputs, Place};
use super::unify::Unifier;
use foldhash::{HashMap, HashSet};

/// The instances in `wanted` are never orphans, since the merged project refers to them.
pub(super) fn find(inputs: &Inputs<'_>, unifier: &Unifier<'_, '_>, wanted: &[Place]) -> HashSet<Place> {
    let release_all = |place: Place, released: &mut Vec<Place>| {
        let place_of = |id| inputs[place.source].node(id).map(|node| place.source.place(node));
        inputs.view(place).instance().for_each_reference(|_, target| released.extend(place_of(target)));
    };
    let (mut released, mut is_wanted) = (Vec::new(), inputs.table(|_| false));
    wanted.iter().for_each(|&place| is_wanted[place] = true);
    unifier.replaced.iter().for_each(|&place| release_all(place, &mut released));
    let replaced: HashSet<_> = unifier.replaced.iter().collect();
    for (source, graph) in inputs.iter().skip(1) {
        // A leader has referrers in other models too, and those are not counted here.
        let unified = graph.all().map(|node| source.place(node)).filter(|&place| !unifier.is_written(place));
        unified.for_each(|place| is_wanted[unifier.leader(place)] = true);
        for reference in graph.skipped_references() {
            let referrer = source.place(reference.referrer);
            if !unifier.is_written(referrer) && !replaced.contains(&referrer) {
                released.push(source.place(reference.target));
            }
        }
    }
    let (mut release_counts, mut orphans) = (HashMap::<Place, u32>::default(), HashSet::default());
    while let Some(place) = released.pop() {
        if is_wanted[place] || !unifier.is_written(place) || inputs.role(place).is_rooted() {
            continue;
        }
        let count = release_counts.entry(place).or_default();
        *count += 1;
        if *count == inputs[place.source].reference_count(place.node) {
            orphans.insert(place);
            release_all(place, &mut released);
        }
    }
    orphans
}
