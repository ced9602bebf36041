//! Changing where products are.

use crate::ifc::*;
use crate::placement::{chain, local_transform};
use crate::relation::Relation;
use crate::{Model, Transform, TypedView};
use glam::{DMat3, DVec3};
use stepfile::{Error, Id, Result};

/// The placement that a product's own is best made relative to: that of its parent, or else of its container.
pub(super) fn natural_base(product: IfcProduct<'_>) -> Result<Option<IfcObjectPlacement<'_>>> {
    let parent = product.parent()?.map(TypedView::view).or(Relation::CONTAINS.parent_as(product.view())?);
    let base =
        parent.and_then(|parent| parent.cast::<IfcProduct>()).map(|parent| parent.object_placement()).transpose()?;
    let Some(base) = base.flatten() else { return Ok(None) };
    // A base that depends on the product's own placement would close a cycle.
    let own = product.object_placement()?.map(TypedView::view);
    let closes_cycle = chain(base.view())?.iter().any(|&link| Some(link) == own);
    // The schema does not allow a 3D placement relative to a 2D one.
    let axes = base.cast::<IfcLocalPlacement>().map(|local| local.relative_placement()).transpose()?;
    let is_planar = matches!(axes, Some(IfcAxis2Placement::IfcAxis2Placement2D(_)));
    Ok((!closes_cycle && !is_planar).then_some(base))
}

/// The transform that, relative to `base`, leads to `world`.
pub(super) fn relative_to(base: Option<IfcObjectPlacement<'_>>, world: Transform) -> Result<Transform> {
    let Some(base) = base else { return Ok(world) };
    let inverse = base.world_transform()?.inverse();
    Ok(inverse.ok_or_else(|| base.fault("bad-geometry", format!("{base} is too far out to place anything in")))?
        * world)
}

impl Model {
    /// Gives a product this position in the project. Its placement is written relative to that of its parent or its
    /// container. Whatever is placed relative to the product moves with it.
    ///
    /// # Errors
    ///
    /// If `world` scales, shears or mirrors, which a placement cannot.
    pub fn place(&mut self, product: impl Into<Id>, world: Transform) -> Result<()> {
        let product = self.get::<IfcProduct>(product)?;
        let base = natural_base(product)?;
        let relative = relative_to(base, world)?;
        // A placement can be changed in place only if no other product has it.
        let own =
            product.object_placement()?.filter(|own| own.is::<IfcLocalPlacement>() && own.places_object().len() == 1);
        let (product, own, base) = (product.id(), own.map(Id::from), base.map(Id::from));
        self.transaction(|model| match own {
            Some(own) => model.rebase(own, base, relative),
            None => {
                let placement = model.add_local_placement(base, relative)?;
                model.edit::<IfcProduct>(product)?.set_object_placement(placement).map(drop)
            }
        })
    }

    /// Moves an element into another container, and keeps its place in the world.
    pub fn move_to(&mut self, element: impl Into<Id>, container: impl Into<Id>) -> Result<()> {
        let element = element.into();
        let world = self.get::<IfcProduct>(element)?.world_transform()?;
        self.transaction(|model| {
            model.contain(container, [element])?;
            world.map_or(Ok(()), |world| model.place(element, world))
        })
    }

    /// Makes a local placement relative to `base`, with the transform `relative`. Axes that give this transform
    /// already are kept.
    pub(crate) fn rebase(&mut self, placement: Id, base: Option<Id>, relative: Transform) -> Result<()> {
        let local = self.get::<IfcLocalPlacement>(placement)?;
        // Axes that cannot be read are replaced like any others that differ, so their error does not matter.
        if !local_transform(local.view()).is_ok_and(|old| old == relative) {
            let old_axes = local.value("RelativePlacement")?.as_id().and_then(|axes| self.view(axes));
            let stays_planar = old_axes.is_some_and(|axes| axes.is::<IfcAxis2Placement2D>()) && is_planar(relative);
            let old_axes = old_axes.map(Id::from);
            let axes = if stays_planar { self.add_planar_axes(relative)? } else { self.add_axes(relative)? };
            self.edit::<IfcLocalPlacement>(placement)?.set_relative_placement(axes)?;
            self.remove_if_unused(old_axes)?;
        }
        self.edit::<IfcLocalPlacement>(placement)?.set_placement_rel_to(base).map(drop)
    }

    pub(crate) fn add_local_placement(&mut self, base: Option<Id>, relative: Transform) -> Result<Id> {
        let axes = self.add_axes(relative)?;
        self.create::<IfcLocalPlacement>().placement_rel_to(base).relative_placement(axes).build()
    }

    pub(crate) fn add_axes(&mut self, transform: Transform) -> Result<Id> {
        check_rigid(transform)?;
        let location = self.create::<IfcCartesianPoint>().coordinates(transform.origin()).build()?;
        let [x, _, z] = transform.axes();
        let is_turned = transform.0.matrix3 != DMat3::IDENTITY;
        let mut direction = |ratios: [f64; 3]| {
            is_turned.then(|| self.create::<IfcDirection>().direction_ratios(ratios).build()).transpose()
        };
        let (axis, reference) = (direction(z)?, direction(x)?);
        self.create::<IfcAxis2Placement3D>().location(location).axis(axis).ref_direction(reference).build()
    }

    fn add_planar_axes(&mut self, transform: Transform) -> Result<Id> {
        check_rigid(transform)?;
        let location = self.create::<IfcCartesianPoint>().coordinates(&transform.origin()[..2]).build()?;
        let reference = self.create::<IfcDirection>().direction_ratios(&transform.axes()[0][..2]).build()?;
        self.create::<IfcAxis2Placement2D>().location(location).ref_direction(reference).build()
    }
}

/// Whether the transform only shifts and turns within the xy plane.
fn is_planar(transform: Transform) -> bool {
    transform.0.translation.z == 0.0 && transform.0.matrix3.z_axis.abs_diff_eq(DVec3::Z, 1e-12)
}

fn check_rigid(transform: Transform) -> Result<()> {
    let turn = transform.0.matrix3;
    if (turn * turn.transpose()).abs_diff_eq(DMat3::IDENTITY, 1e-6) && turn.determinant() > 0.0 {
        Ok(())
    } else {
        Err(Error::refused("a placement can only shift and turn; this transform scales, shears or mirrors"))
    }
}
