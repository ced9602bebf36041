//! Keeping products where they are while the grids and placements that they depend on are removed.

use super::objects::Objects;
use crate::edit::place::{natural_base, relative_to};
use crate::ifc::*;
use crate::placement::local_transform;
use crate::{Model, Transform, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Error, Id, Result};

/// A grid placement that has to become a local placement, and the same position relative to `base`.
pub(super) struct OffGrid {
    placement: Id,
    base: Option<Id>,
    relative: Transform,
}

impl OffGrid {
    /// Puts a local placement in the place of the grid placement, and gives the id of the latter, which is now unused.
    pub(super) fn replace(self, model: &mut Model) -> Result<Id> {
        let local = model.add_local_placement(self.base, self.relative)?;
        model.replace_references(self.placement, local).map(|()| self.placement)
    }
}

/// The grid placements that something still needs, and that use an axis of a removed grid or a removed axis.
pub(super) fn off_removed_grids(objects: &Objects<'_>) -> Result<Vec<OffGrid>> {
    let mut axes = Vec::new();
    for object in objects.in_order() {
        axes.extend(object.cast::<IfcGridAxis>());
        if object.is::<IfcGrid>() {
            let model = object.model();
            object
                .instance()
                .for_each_reference(|_, id| axes.extend(model.view(id).and_then(|view| view.cast::<IfcGridAxis>())));
        }
    }
    let (mut found, mut seen) = (Vec::new(), HashSet::default());
    for intersection in axes.iter().flat_map(IfcGridAxis::has_intersections) {
        for placement in intersection.referrers().filter_map(|(referrer, _)| referrer.cast::<IfcGridPlacement>()) {
            let is_needed = placement.referrers().any(|(referrer, _)| !objects.contains(referrer));
            if is_needed && !objects.contains(placement.view()) && seen.insert(placement) {
                found.push(off_grid(placement).map_err(|error| {
                    Error::refused(format!(
                        "the grid axes of {placement} cannot be removed, because its position is unknown: {error}"
                    ))
                })?);
            }
        }
    }
    Ok(found)
}

fn off_grid(placement: IfcGridPlacement<'_>) -> Result<OffGrid> {
    let base = placement.places_object().next().map(natural_base).transpose()?.flatten();
    let relative = relative_to(base, placement.world_transform()?)?;
    Ok(OffGrid { placement: placement.id(), base: base.map(Id::from), relative })
}

/// IFC2X3 allows no placement without a product. This makes each placement that is relative to one of `idle` relative
/// to the next placement that stays, with the same place in the world. It gives the placements that can now go.
pub(super) fn bypass(model: &mut Model, idle: &[Id]) -> Result<Vec<Id>> {
    let views = idle.iter().map(|&id| model.get::<IfcObjectPlacement>(id)).collect::<Result<Vec<_>>>()?;
    let mut chains =
        Chains { idle: views.iter().map(|placement| placement.view()).collect(), known: HashMap::default() };
    let mut rebased = Vec::new();
    for &placement in &views {
        let refuse = |error: Error| {
            Error::refused(format!("{placement} cannot stay without a product, and others depend on it: {error}"))
        };
        for (dependent, _) in placement.referrers() {
            if !chains.idle.contains(&dependent) {
                let (base, outer) = chains.resolve(placement).map_err(refuse)?;
                rebased.push((dependent.id(), base, outer * local_transform(dependent).map_err(refuse)?));
            }
        }
    }
    rebased.into_iter().try_for_each(|(dependent, base, relative)| model.rebase(dependent, base, relative))?;
    Ok(idle.to_vec())
}

/// For each idle placement, the first placement above it that stays, and its transform relative to that one.
struct Chains<'m> {
    idle: HashSet<View<'m>>,
    known: HashMap<View<'m>, (Option<Id>, Transform)>,
}

impl<'m> Chains<'m> {
    fn resolve(&mut self, start: IfcObjectPlacement<'m>) -> Result<(Option<Id>, Transform)> {
        let (mut path, mut seen, mut next) = (Vec::new(), HashSet::default(), Some(start));
        let (base, mut transform) = loop {
            let Some(placement) = next.filter(|placement| self.idle.contains(&placement.view())) else {
                break (next.map(Id::from), Transform::IDENTITY);
            };
            if let Some(&known) = self.known.get(&placement.view()) {
                break known;
            }
            // A grid placement has no base of its own, so what depends on it is placed in the world.
            let Some(local) = placement.cast::<IfcLocalPlacement>() else { break (None, placement.world_transform()?) };
            if !seen.insert(local) {
                return Err(local.fault("placement-cycle", format!("{local} is placed relative to itself")));
            }
            path.push(local.view());
            next = local.placement_rel_to()?;
        };
        for placement in path.into_iter().rev() {
            transform = transform * local_transform(placement)?;
            self.known.insert(placement, (base, transform));
        }
        Ok((base, transform))
    }
}
