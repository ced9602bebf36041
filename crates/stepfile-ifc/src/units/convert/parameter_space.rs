//! Geometry whose coordinates are typed as lengths, but are not lengths.
//!
//! The curve of an IfcPcurve lies in the parameter space of a surface. On a cylinder, the first coordinate of its points
//! is an angle, and only the second is a length. The origin of a texture's transformation has no unit at all.
//!
//! Such points may also be used as real points elsewhere. So they are first converted like any other, and then the
//! pcurve or the texture gets a copy with the right numbers.

use super::copy::Copier;
use super::parametrization::{Parametrization, Parametrizations, has_arcs};
use super::scale::Scale;
use crate::geometry::transform::vector;
use crate::ifc::*;
use crate::{Model, TypedView, View};
use stepfile::{Error, Result, Value};

/// The scales of the first and the second coordinate.
type Axes = [Scale; 2];

/// These have no lengths but those of their points and vectors, and keep their meaning when one axis is stretched.
const STRETCHABLE: [&str; 9] = [
    "IfcBSplineCurve",
    "IfcCartesianTransformationOperator",
    "IfcCompositeCurve",
    "IfcCompositeCurveSegment",
    "IfcIndexedPolyCurve",
    "IfcLine",
    "IfcPlacement",
    "IfcPolyline",
    "IfcTrimmedCurve",
];

pub(super) fn mend(original: &Model, converted: &mut Model, curves: &mut Parametrizations<'_>) -> Result<()> {
    let mut users = Vec::new();
    for pcurve in original.all::<IfcPcurve>() {
        let [u, v] = curves.of_surface(pcurve.basis_surface()?.view())?;
        let (&Parametrization::Uniform(u), &Parametrization::Uniform(v)) = (&*u, &*v) else {
            return Err(unsupported(pcurve.view()));
        };
        users.push((pcurve.view(), "ReferenceCurve", pcurve.reference_curve()?.view(), [u, v]));
    }
    for texture in original.all::<IfcSurfaceTexture>() {
        if let Some(transform) = texture.texture_transform()?
            && vector(transform.local_origin()?.view())? != glam::DVec3::ZERO
        {
            users.push((texture.view(), "TextureTransform", transform.view(), [Scale::Same; 2]));
        }
    }
    let mut copiers: Vec<(Axes, Copier)> = Vec::new();
    for (user, attribute, geometry, axes) in users {
        if axes == [curves.length(user)?; 2] {
            continue;
        }
        let index = copiers.iter().position(|(known, _)| *known == axes).unwrap_or_else(|| {
            copiers.push((axes, Copier::default()));
            copiers.len() - 1
        });
        let copy = copiers[index].1.copy(geometry, converted, &|view, converted| values_in(axes, view, converted))?;
        converted.repoint(user.id(), attribute, Some(copy))?;
    }
    Ok(())
}

fn unsupported(view: View<'_>) -> Error {
    view.fault("not-supported", format!("{view} is in the parameter space of a surface, and cannot be converted there"))
}

/// The values of an instance in a space with these axes.
fn values_in<'m>(axes: Axes, view: View<'m>, converted: &Model) -> Result<Vec<Value<'m>>> {
    let (mut values, is_stretched) = (view.instance().values(), axes[0] != axes[1]);
    if view.is::<IfcCartesianPoint>() || view.is::<IfcCartesianPointList>() {
        values.iter_mut().take(1).for_each(|coordinates| scale_coordinates(coordinates, axes));
    } else if view.is::<IfcDirection>() {
        values.iter_mut().filter(|_| is_stretched).for_each(|ratios| scale_coordinates(ratios, axes));
    } else if let Some(step) = view.cast::<IfcVector>() {
        let direction = vector(step.orientation()?.view())?.truncate();
        let stretched = direction * glam::DVec2::from(axes.map(Scale::factor));
        let magnitude = match axes {
            [scale, _] if !is_stretched || direction.y == 0.0 => scale.apply(step.magnitude()?),
            [_, scale] if direction.x == 0.0 => scale.apply(step.magnitude()?),
            _ => step.magnitude()? * stretched.length() / direction.length(),
        };
        values = vec![step.orientation()?.id().into(), magnitude.into()];
    } else if view.is::<IfcConic>() && !is_stretched {
        values.iter_mut().for_each(|radius| scale_number(radius, axes[0]));
    } else if !STRETCHABLE.iter().any(|entity| view.is_a(entity))
        || is_stretched && view.cast().map_or(Ok(false), has_arcs)?
    {
        return Err(unsupported(view));
    } else {
        // The parameters of trims have been converted already.
        let done = converted.get::<View<'_>>(view.id())?.instance().values();
        values = done.into_iter().map(|value| value.into_owned()).collect();
    }
    Ok(values)
}

/// Scales a list of coordinates, or a list of such lists.
fn scale_coordinates(value: &mut Value<'_>, axes: Axes) {
    let Value::List(items) = value else { return };
    items.iter_mut().zip(axes).for_each(|(item, scale)| scale_number(item, scale));
    items.iter_mut().for_each(|item| scale_coordinates(item, axes));
}

fn scale_number(value: &mut Value<'_>, scale: Scale) {
    if let Some(number) = value.as_real() {
        *value = scale.apply(number).into();
    }
}
