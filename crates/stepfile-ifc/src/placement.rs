//! Where a product is: chains of local placements.

use crate::ifc::{IfcCartesianPoint, IfcDirection, IfcLocalPlacement, IfcObjectPlacement, IfcProduct};
use crate::{List, TypedView, View};
use foldhash::HashSet;
use glam::{DAffine3, DVec3};
use std::fmt;
use std::ops::Mul;
use stepfile::Result;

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

pub(crate) fn local_transform(placement: View<'_>) -> Result<Transform> {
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
