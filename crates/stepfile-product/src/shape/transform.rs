//! Placements as matrices.

use crate::read::target;
use stepfile::Result;
use stepfile_model::View;

type Vector = [f64; 3];

const X: Vector = [1.0, 0.0, 0.0];
const Y: Vector = [0.0, 1.0, 0.0];
const Z: Vector = [0.0, 0.0, 1.0];

/// A change of coordinates, with lengths in metres. It turns and moves, and in rare files also scales or mirrors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// The images of the three unit vectors. They are at right angles, and have the same length.
    axes: [Vector; 3],
    origin: Vector,
}

impl Transform {
    /// The transform that changes nothing.
    pub const IDENTITY: Self = Self { axes: [X, Y, Z], origin: [0.0; 3] };

    /// The three upper rows of its 4×4 matrix. The last column is the translation.
    pub fn rows(&self) -> [[f64; 4]; 3] {
        let [x, y, z] = self.axes;
        // Adding zero turns -0.0 into 0.0.
        [0, 1, 2].map(|row| [x[row], y[row], z[row], self.origin[row]].map(|number| number + 0.0))
    }

    /// Where a point goes.
    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        let turned = self.turn(point);
        [0, 1, 2].map(|index| turned[index] + self.origin[index] + 0.0)
    }

    fn turn(&self, vector: Vector) -> Vector {
        [0, 1, 2].map(|row| dot(self.axes.map(|axis| axis[row]), vector))
    }

    /// Applies `inner` first, and then this.
    pub(crate) fn after(&self, inner: &Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.turn(axis)), origin: self.apply(inner.origin) }
    }

    pub(crate) fn inverse(&self) -> Self {
        let squared_scale = dot(self.axes[0], self.axes[0]);
        let axes = [0, 1, 2].map(|row| self.axes.map(|axis| axis[row] / squared_scale));
        let turned = Self { axes, ..Self::IDENTITY };
        Self { axes, origin: turned.turn(self.origin.map(|number| -number)) }
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.rows().as_flattened().iter().all(|number| number.is_finite())
    }

    /// Reads an axis placement or a cartesian transformation operator. `metres` gives the size of the length unit, and
    /// is only asked if the origin is not zero.
    pub(super) fn read(item: View<'_>, metres: impl FnOnce() -> Result<f64>) -> Result<Self> {
        let (axes, origin) = if item.is_a("cartesian_transformation_operator") {
            (operator_axes(item)?, "local_origin")
        } else if item.is_a("axis2_placement_3d") || item.is_a("axis2_placement_2d") {
            (right_handed_axes(item, "axis", "ref_direction")?, "location")
        } else {
            let message = format!("{item} places an occurrence, but is no axis placement or transformation operator");
            return Err(item.fault("not-supported", message));
        };
        let origin = vector(target(item, origin, "cartesian_point")?, "cartesian_point", "coordinates")?;
        let metres = if origin == [0.0; 3] { 1.0 } else { metres()? };
        Ok(Self { axes, origin: origin.map(|number| number * metres) })
    }
}

/// The axes as ISO 10303-42 builds them: z as given, and x as the part of the given direction at right angles to z.
fn right_handed_axes(item: View<'_>, z_attribute: &str, x_attribute: &str) -> Result<[Vector; 3]> {
    let z = direction(item, z_attribute)?.unwrap_or(Z);
    let x = match direction(item, x_attribute)? {
        Some(given) => at_right_angles(given, z),
        None => at_right_angles(X, z).or_else(|| at_right_angles(Y, z)),
    };
    let x = x.ok_or_else(|| item.fault("bad-geometry", format!("the axes of {item} are parallel")))?;
    Ok([x, cross(z, x), z])
}

/// An operator takes the sense of y from its second axis, so it can mirror.
fn operator_axes(operator: View<'_>) -> Result<[Vector; 3]> {
    let [x, y, z] = right_handed_axes(operator, "axis3", "axis1")?;
    let sense = if dot(direction(operator, "axis2")?.unwrap_or(Y), y) < -1e-9 { -1.0 } else { 1.0 };
    let scale = operator.get::<f64>("scale")?.unwrap_or(1.0);
    if !(scale > 0.0 && scale.is_finite()) {
        return Err(operator.fault("bad-geometry", format!("the scale of {operator} is not a positive number")));
    }
    Ok([x, y.map(|number| number * sense), z].map(|axis| axis.map(|number| number * scale)))
}

fn direction(item: View<'_>, attribute: &str) -> Result<Option<Vector>> {
    if item.field("", attribute)?.is_none() {
        return Ok(None);
    }
    let direction = target(item, attribute, "direction")?;
    let unit = normalized(vector(direction, "direction", "direction_ratios")?, 0.0);
    unit.map(Some).ok_or_else(|| direction.fault("bad-geometry", format!("{direction} has no length")))
}

fn vector(view: View<'_>, declarer: &str, attribute: &str) -> Result<Vector> {
    let numbers: Vec<f64> = view.required_in(declarer, attribute)?;
    match numbers[..] {
        [x, y] => Ok([x, y, 0.0]),
        [x, y, z] => Ok([x, y, z]),
        _ => Err(view.fault("bad-geometry", format!("{view} needs two or three numbers"))),
    }
}

/// Both are unit vectors. The result is `None` if they are parallel.
fn at_right_angles(vector: Vector, axis: Vector) -> Option<Vector> {
    let along = dot(vector, axis);
    normalized([0, 1, 2].map(|index| vector[index] - along * axis[index]), 1e-12)
}

fn normalized(vector: Vector, shortest: f64) -> Option<Vector> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    (length > shortest && length.is_finite()).then(|| vector.map(|number| number / length))
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
