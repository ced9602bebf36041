//! Wholes that are parts of themselves, and placements that are relative to themselves.

use super::findings::Findings;
use super::structure::{Structure, base, read};
use crate::ifc::{IfcObjectPlacement, IfcRelAggregates};
use crate::{TypedView, View};
use foldhash::{HashMap, HashSet};

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    check_wholes(structure, found);
    check_placements(structure, found);
}

/// Depth first from each whole towards its own wholes, without recursion.
fn check_wholes(structure: &Structure<'_>, found: &mut Findings) {
    let (mut finished, mut reported) = (HashMap::<View<'_>, bool>::default(), HashSet::default());
    let mut pending: Vec<_> = structure
        .checked::<IfcRelAggregates>()
        .filter_map(|relationship| Some((read(relationship.view(), "RelatingObject")?, false)))
        .collect();
    pending.reverse();
    while let Some((view, leaving)) = pending.pop() {
        if leaving || finished.contains_key(&view) {
            finished.entry(view).and_modify(|done| *done |= leaving);
            continue;
        }
        finished.insert(view, false);
        pending.push((view, true));
        for whole in structure.wholes.of(view) {
            match finished.get(&whole) {
                None => pending.push((whole, false)),
                Some(false) if reported.insert(view) => {
                    found.error("aggregation-cycle", view, || {
                        format!("{view} is a part of {whole}, which is itself within it")
                    });
                }
                Some(_) => {}
            }
        }
    }
}

/// Each placement is visited once, by the walk from the first one that leads to it.
fn check_placements(structure: &Structure<'_>, found: &mut Findings) {
    let mut walks = HashMap::default();
    for (walk, start) in structure.checked::<IfcObjectPlacement>().map(TypedView::view).enumerate() {
        let mut chain = std::iter::successors(Some(start), |&placement| base(placement));
        let met = chain.find_map(|placement| Some((placement, walks.insert(placement.index(), walk)?)));
        if let Some((placement, _)) = met.filter(|&(_, earlier)| earlier == walk) {
            found.error("placement-cycle", (placement, "PlacementRelTo"), || {
                format!("{placement} is placed relative to itself")
            });
        }
    }
}
