//! Changing where products are.

use crate::ifc::{IfcAxis2Placement3D, IfcCartesianPoint, IfcDirection, IfcLocalPlacement, IfcProduct};
use crate::placement::{chain, local_transform};
use crate::relation::Relation;
use crate::{Model, Transform, TypedView, View};
use stepfile::{Error, Id, Result, Value};

impl Model {
    /// Gives a product this place in the project, written relative to its container's or its whole's
    /// placement. What is placed relative to the product moves with it.
    ///
    /// # Errors
    ///
    /// If `world` scales, shears or mirrors, which a placement cannot.
    pub fn place(&mut self, product: impl Into<Id>, world: Transform) -> Result<()> {
        let product = self.get::<IfcProduct>(product)?;
        let holder =
            product.parent()?.map(TypedView::view).or(Relation::CONTAINS.parents_of(product.view())?.first().copied());
        let own = product.object_placement()?.map(TypedView::view);
        let base = holder.and_then(|it| it.cast::<IfcProduct>()).map(|it| it.object_placement()).transpose()?.flatten();
        // Only a placement that places nothing else can be changed where it stands.
        let own =
            own.filter(|it| it.is::<IfcLocalPlacement>() && it.used_by("IfcProduct", "ObjectPlacement").len() == 1);
        let base = match (base, own) {
            (Some(base), Some(own)) if chain(base.view())?.contains(&own) => None,
            _ => base,
        };
        let outer =
            base.map(|base| base.world_transform()).transpose()?.and_then(|it| it.inverse()).unwrap_or_default();
        let (product, own, base) = (product.id(), own.map(|it| it.id()), base.map(|it| it.id()));
        self.transaction(|model| match own {
            Some(own) => model.rebase(own, base, outer * world),
            None => {
                let axes = model.add_axes(outer * world)?;
                let placement =
                    model.create::<IfcLocalPlacement>().placement_rel_to(base).relative_placement(axes).build()?;
                model.set(product, "ObjectPlacement", placement)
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

    /// Makes the placements that are relative to `placement` relative to its base, each in the same place.
    /// False, and nothing is changed, if that takes more than local placements.
    pub(crate) fn bypass_placement(&mut self, placement: Id) -> Result<bool> {
        let view = self.view_named(placement, "")?;
        let rebased = |dependent: View<'_>| {
            Some((dependent.id(), local_transform(view).ok()? * local_transform(dependent).ok()?))
        };
        let dependents = view.referrers().map(|(dependent, _)| rebased(dependent).filter(|_| dependent != view));
        let (Some(dependents), Ok(base)) =
            (dependents.collect::<Option<Vec<_>>>(), view.optional::<Id>("", "PlacementRelTo"))
        else {
            return Ok(false);
        };
        dependents
            .into_iter()
            .try_for_each(|(dependent, relative)| self.rebase(dependent, base, relative))
            .map(|()| true)
    }

    fn rebase(&mut self, placement: Id, base: Option<Id>, relative: Transform) -> Result<()> {
        let old = self.view_named(placement, "")?.value("RelativePlacement")?.as_id();
        let axes = self.add_axes(relative)?;
        self.set(placement, "RelativePlacement", axes)?;
        self.set(placement, "PlacementRelTo", Value::from(base))?;
        let unused = old.filter(|&old| self.view(old).is_some() && self.document.referrer_count(old) == 0);
        self.remove_all(unused).map(drop)
    }

    fn add_axes(&mut self, transform: Transform) -> Result<Id> {
        let turn = transform.0.matrix3;
        if !(turn * turn.transpose()).abs_diff_eq(glam::DMat3::IDENTITY, 1e-6) || turn.determinant() < 0.0 {
            return Err(Error::refused(
                "a placement can only shift and turn; this transform scales, shears or mirrors",
            ));
        }
        let location = self.create::<IfcCartesianPoint>().coordinates(transform.origin()).build()?;
        let [x, _, z] = transform.axes();
        let turned = turn != glam::DMat3::IDENTITY;
        let mut direction = |ratios: [f64; 3]| {
            turned.then(|| self.create::<IfcDirection>().direction_ratios(ratios).build()).transpose()
        };
        let (axis, reference) = (direction(z)?, direction(x)?);
        self.create::<IfcAxis2Placement3D>().location(location).axis(axis).ref_direction(reference).build()
    }
}
