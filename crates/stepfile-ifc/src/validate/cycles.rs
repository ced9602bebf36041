//! Objects that are parts of themselves, and placements that are relative to themselves.

use super::findings::{Findings, Place};
use super::read::{base, required};
use super::structure::Structure;
use crate::ifc::{IfcObjectPlacement, IfcRelAggregates};
use crate::{TypedView, View};
use foldhash::{HashMap, HashSet};

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    check_aggregation(structure, found);
    check_placements(structure, found);
}

enum Visit<'m> {
    Enter(View<'m>),
    Leave(View<'m>),
}

/// A depth-first search from each object towards its parents, on a stack of its own since the depth is unbounded.
/// A parent that is on the current path closes a cycle.
fn check_aggregation(structure: &Structure<'_>, found: &mut Findings) {
    let starts = structure.checked::<IfcRelAggregates>().filter_map(|relation| required(relation.relating_object()));
    let mut pending: Vec<_> = starts.map(|parent| Visit::Enter(parent.view())).collect();
    pending.reverse();
    let (mut visited, mut path) = (HashSet::default(), HashSet::default());
    while let Some(visit) = pending.pop() {
        match visit {
            Visit::Leave(object) => _ = path.remove(&object),
            Visit::Enter(object) if visited.insert(object) => {
                path.insert(object);
                pending.push(Visit::Leave(object));
                pending.extend(structure.aggregates.of(object).map(Visit::Enter));
                if let Some(parent) = structure.aggregates.of(object).find(|parent| path.contains(parent)) {
                    found.error("aggregation-cycle", object, || {
                        format!("{object} is a part of {parent}, which in turn is within {object}")
                    });
                }
            }
            Visit::Enter(_) => {}
        }
    }
}

/// Walks from each placement to the one that it is relative to, and on, until it meets one that has been visited.
/// If that visit was in the same walk, the walk has gone round a cycle.
fn check_placements(structure: &Structure<'_>, found: &mut Findings) {
    let mut walk_of = HashMap::default();
    for (walk, start) in structure.checked::<IfcObjectPlacement>().enumerate() {
        let mut chain = std::iter::successors(Some(start), |&placement| base(placement));
        let met = chain.find_map(|placement| Some((placement, walk_of.insert(placement.index(), walk)?)));
        if let Some((placement, _)) = met.filter(|&(_, earlier_walk)| earlier_walk == walk) {
            found.error("placement-cycle", Place::attribute(placement, "PlacementRelTo"), || {
                format!("{} is placed relative to itself", placement.view())
            });
        }
    }
}
