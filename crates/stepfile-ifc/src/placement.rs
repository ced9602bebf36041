//! Where a product is: chains of local placements.

use crate::edit::Relation;
use crate::ifc::{
    IfcAxis2Placement3D, IfcCartesianPoint, IfcDirection, IfcLocalPlacement, IfcObjectPlacement, IfcProduct,
};
use crate::{List, Model, TypedView, View};
use foldhash::HashSet;
use glam::{DAffine3, DVec3};
use std::fmt;
use std::ops::Mul;
use stepfile::{Error, Id, Result, Value};

/// An affine map of space, in the file's length unit. `a * b` applies `b` first.
///
/// ```
/// # use stepfile_ifc::{Model, ifc::IfcWall};
/// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let east_wall = model.all::<IfcWall>().nth(1).unwrap().world_transform()?.unwrap();
/// assert_eq!(east_wall.origin(), [17000.0, 5000.0, 300.0]);
/// assert_eq!(east_wall.apply([8000.0, 0.0, 0.0]), [17000.0, 13000.0, 300.0]);
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Transform(pub(crate) DAffine3);

impl Transform {
    /// Moves nothing.
    pub const IDENTITY: Self = Self(DAffine3::IDENTITY);

    /// From the images of the origin and of the x, y and z axes.
    pub fn new(origin: [f64; 3], axes: [[f64; 3]; 3]) -> Self {
        Self(DAffine3::from_cols_array_2d(&[axes[0], axes[1], axes[2], origin]))
    }

    /// A shift without rotation.
    pub fn translation(by: [f64; 3]) -> Self {
        Self(DAffine3::from_translation(by.into()))
    }

    /// Where the origin goes.
    pub fn origin(&self) -> [f64; 3] {
        self.0.translation.into()
    }

    /// Where the x, y and z axes go.
    pub fn axes(&self) -> [[f64; 3]; 3] {
        self.0.matrix3.to_cols_array_2d()
    }

    /// Where a point goes.
    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        self.0.transform_point3(point.into()).into()
    }

    /// The way back; `None` if this flattens space.
    pub fn inverse(&self) -> Option<Self> {
        Some(Self(self.0.inverse())).filter(|inverse| inverse.0.is_finite())
    }
}

impl fmt::Debug for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transform").field("origin", &self.origin()).field("axes", &self.axes()).finish()
    }
}

impl Mul for Transform {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self(self.0 * first.0)
    }
}

/// The coordinates of a point or the ratios of a direction; z is zero in the plane.
pub(crate) fn vector(view: View<'_>) -> Result<DVec3> {
    if !view.is::<IfcCartesianPoint>() && !view.is::<IfcDirection>() {
        return Err(view
            .fault("not-supported", format!("{view} is not supported in place of a Cartesian point or a direction")));
    }
    let attribute = if view.is::<IfcDirection>() { "DirectionRatios" } else { "Coordinates" };
    let vector = match view.required::<List<'_, f64>>("", attribute)?.to_reals()?[..] {
        [x] => DVec3::new(x, 0.0, 0.0),
        [x, y] => DVec3::new(x, y, 0.0),
        [x, y, z] => DVec3::new(x, y, z),
        _ => DVec3::NAN,
    };
    if vector.is_finite() {
        Ok(vector)
    } else {
        Err(view.fault("bad-geometry", format!("{view} needs one to three finite numbers")))
    }
}

/// The transform of an IfcAxis2Placement2D or IfcAxis2Placement3D.
pub(crate) fn axes_of(view: View<'_>) -> Result<Transform> {
    let given = |name| view.optional::<View<'_>>("", name)?.map(vector).transpose();
    let degenerate = || view.fault("bad-geometry", format!("the directions of {view} are zero or parallel"));
    let z = given("Axis")?.unwrap_or(DVec3::Z).try_normalize().ok_or_else(degenerate)?;
    let toward = given("RefDirection")?.unwrap_or(if z.cross(DVec3::X) == DVec3::ZERO { DVec3::Y } else { DVec3::X });
    let y = z.cross(toward).try_normalize().ok_or_else(degenerate)?;
    Ok(Transform(DAffine3::from_cols(y.cross(z), y, z, vector(view.required("", "Location")?)?)))
}

fn local_transform(placement: View<'_>) -> Result<Transform> {
    if !placement.is::<IfcLocalPlacement>() {
        return Err(
            placement.fault("not-supported", format!("{placement} is not supported; only local placements are"))
        );
    }
    axes_of(placement.required("", "RelativePlacement")?)
}

/// The placement, and each that it is relative to.
pub(crate) fn chain(placement: View<'_>) -> Result<Vec<View<'_>>> {
    let (mut chain, mut seen, mut next) = (Vec::new(), HashSet::default(), Some(placement));
    while let Some(view) = next {
        if !seen.insert(view) {
            return Err(view.fault("placement-cycle", format!("{view} is placed relative to itself")));
        }
        chain.push(view);
        next = view.optional("", "PlacementRelTo")?;
    }
    Ok(chain)
}

impl IfcObjectPlacement<'_> {
    /// From the placement's coordinates to the project's.
    ///
    /// # Errors
    ///
    /// On a cycle, on degenerate axes, and with the code `not-supported` on a grid or linear placement.
    pub fn world_transform(&self) -> Result<Transform> {
        chain(self.view())?
            .into_iter()
            .try_fold(Transform::IDENTITY, |inner, outer| Ok(local_transform(outer)? * inner))
    }
}

impl IfcProduct<'_> {
    /// [That of its placement](IfcObjectPlacement::world_transform), if it has one.
    pub fn world_transform(&self) -> Result<Option<Transform>> {
        self.object_placement()?.map(|placement| placement.world_transform()).transpose()
    }
}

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
            product.parent()?.map(TypedView::view).or(Relation::CONTAINS.wholes_of(product.view())?.first().copied());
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
