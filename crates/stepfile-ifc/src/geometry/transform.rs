//! Affine maps of space, and the points, directions and axes that a file builds them from.

use super::bad;
use crate::ifc::{IfcAxis2Placement, IfcAxis2Placement2D, IfcAxis2Placement3D, IfcCartesianPoint, IfcDirection};
use crate::{TypedView, View};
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

    /// The inverse map; `None` if there is none, because this one flattens space.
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

/// The coordinates of a point or the ratios of a direction. In two dimensions, z is zero.
pub(crate) fn vector(view: View<'_>) -> Result<DVec3> {
    let numbers = if let Some(point) = view.cast::<IfcCartesianPoint>() {
        point.coordinates()?
    } else if let Some(direction) = view.cast::<IfcDirection>() {
        direction.direction_ratios()?
    } else {
        let message = format!("{view} is not supported in place of a Cartesian point or a direction");
        return Err(view.fault("not-supported", message));
    };
    let vector = match numbers.into_vec()?[..] {
        [x] => DVec3::new(x, 0.0, 0.0),
        [x, y] => DVec3::new(x, y, 0.0),
        [x, y, z] => DVec3::new(x, y, z),
        _ => DVec3::NAN,
    };
    if vector.is_finite() { Ok(vector) } else { Err(bad(view, "needs one to three finite numbers")) }
}

pub(super) fn optional_direction(direction: Option<IfcDirection<'_>>) -> Result<Option<DVec3>> {
    direction.map(|direction| vector(direction.view())).transpose()
}

/// The transform of an IfcAxis2Placement2D or IfcAxis2Placement3D.
pub(crate) fn axes_of(view: View<'_>) -> Result<Transform> {
    let (location, axis, reference) = if let Some(axes) = view.cast::<IfcAxis2Placement3D>() {
        (axes.location()?, axes.axis()?, axes.ref_direction()?)
    } else if let Some(axes) = view.cast::<IfcAxis2Placement2D>() {
        (axes.location()?, None, axes.ref_direction()?)
    } else {
        return Err(view.fault("wrong-type", format!("{view} is not an IfcAxis2Placement2D or IfcAxis2Placement3D")));
    };
    let degenerate = || view.fault("bad-geometry", format!("the directions of {view} are zero or parallel"));
    let z = optional_direction(axis)?.unwrap_or(DVec3::Z).try_normalize().ok_or_else(degenerate)?;
    let default = if z.cross(DVec3::X) == DVec3::ZERO { DVec3::Y } else { DVec3::X };
    let y = z.cross(optional_direction(reference)?.unwrap_or(default)).try_normalize().ok_or_else(degenerate)?;
    Ok(Transform(DAffine3::from_cols(y.cross(z), y, z, vector(location.view())?)))
}

/// Like [`axes_of`], for the select that the typed getters return.
pub(crate) fn selected_axes(axes: IfcAxis2Placement<'_>) -> Result<Transform> {
    axes_of(match axes {
        IfcAxis2Placement::IfcAxis2Placement2D(axes) => axes.view(),
        IfcAxis2Placement::IfcAxis2Placement3D(axes) => axes.view(),
    })
}
