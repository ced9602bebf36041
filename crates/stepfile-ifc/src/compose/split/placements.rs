//! Frees placements from the products of other parts.
//!
//! IFC2X3 allows no placement without its product. A door is usually placed relative to its opening, and the opening
//! relative to its wall, so a part of doors would need all the walls. To avoid that, the door's placement is made
//! relative to the first placement above it that belongs to a container, such as the storey's. Nothing moves.

use super::assignment::Assignment;
use crate::compose::chains::Chains;
use crate::graph::Node;
use crate::ifc::{IfcLocalPlacement, IfcProduct, IfcSpatialElement};
use crate::placement::local_transform;
use crate::{Model, Release, TypedView};
use foldhash::HashMap;
use stepfile::Result;

/// A copy of the model with such placements changed, or `None` if there are none. Its instances keep their indexes.
pub(super) fn detach(model: &Model, assignment: &Assignment, notes: &mut Vec<String>) -> Result<Option<Model>> {
    if model.release() != Some(Release::Ifc2x3) {
        return Ok(None);
    }
    let mut products = HashMap::default();
    for product in model.all::<IfcProduct>() {
        products.extend(product.object_placement()?.map(|placement| (placement.id(), product)));
    }
    let owner_of = |placement| assignment.owner(Node::at(products.get(&placement)?.index()));
    let (mut chains, mut changes) = (Chains::default(), Vec::new());
    for placement in model.all::<IfcLocalPlacement>() {
        let Some(base) = placement.placement_rel_to()? else { continue };
        // A space is repeated anyway in the parts of what it contains.
        let is_of_space = || products[&base.id()].is::<IfcSpatialElement>();
        if owner_of(base.id()).is_some_and(|owner| Some(owner) != owner_of(placement.id()) && !is_of_space()) {
            let is_of_container = |above| products.contains_key(&above) && owner_of(above).is_none();
            let (new_base, transform) = chains.resolve(base.view(), is_of_container)?;
            changes.push((placement.id(), new_base, transform * local_transform(placement.view())?));
        }
    }
    if changes.is_empty() {
        return Ok(None);
    }
    notes.push(format!(
        "placements that were relative to a product of another part ({}) are now relative to a storey or another \
         container, as IFC2X3 needs; nothing has moved",
        changes.len()
    ));
    let mut detached = model.clone();
    changes.into_iter().try_for_each(|(placement, base, relative)| detached.rebase(placement, base, relative))?;
    Ok(Some(detached))
}
