//! Finds the parameters of curves and surfaces, and the other numbers that go with them.

use super::parametrization::{Parametrization, Parametrizations, has_arcs};
use super::scale::Scale;
use super::values::{Exception, Exceptions};
use super::warn;
use crate::ifc::*;
use crate::{Model, TypedView, View};
use foldhash::HashMap;
use std::sync::Arc;
use stepfile::{Diagnostics, Result, Value};

/// Each entity that holds parameters of a curve, with the attribute for the curve and those for the parameters.
const ON_CURVES: [(&str, &str, &[&str]); 6] = [
    ("IfcTrimmedCurve", "BasisCurve", &["Trim1", "Trim2"]),
    ("IfcPointOnCurve", "BasisCurve", &["PointParameter"]),
    ("IfcPointByDistanceExpression", "BasisCurve", &["DistanceAlong"]),
    ("IfcSweptDiskSolid", "Directrix", &["StartParam", "EndParam"]),
    ("IfcSurfaceCurveSweptAreaSolid", "Directrix", &["StartParam", "EndParam"]),
    ("IfcFixedReferenceSweptAreaSolid", "Directrix", &["StartParam", "EndParam"]),
];

/// Each entity that holds parameters of its `BasisSurface`, with the attributes for u and those for v.
const ON_SURFACES: [(&str, [&[&str]; 2]); 2] = [
    ("IfcRectangularTrimmedSurface", [&["U1", "U2"], &["V1", "V2"]]),
    ("IfcPointOnSurface", [&["PointParameterU"], &["PointParameterV"]]),
];

const SEGMENT_PARAMETERS: &[&str] = &["SegmentStart", "SegmentLength"];

pub(super) fn find(
    model: &Model,
    curves: &mut Parametrizations<'_>,
    exceptions: &mut Exceptions,
    found: &mut Diagnostics,
) -> Result<()> {
    let Some(anything) = model.all::<View<'_>>().next() else { return Ok(()) };
    if matches!((curves.length(anything), curves.angle(anything)), (Ok(Scale::Same), Ok(Scale::Same))) {
        return Ok(());
    }
    let mut with_arcs = HashMap::default();
    for (entity, attribute, parameters) in ON_CURVES {
        for user in model.all_of(entity) {
            if !has_parameters(user, parameters)? {
                continue;
            }
            let curve: View<'_> = user.required_in(entity, attribute)?;
            add(exceptions, user, parameters, &curves.of_curve(curve)?)?;
            if let Some(indexed) = curve.cast().filter(|_| !matches!(curves.angle(user), Ok(Scale::Same))) {
                let is_doubtful = with_arcs.get(&curve.id()).map_or_else(|| has_arcs(indexed), |&known| Ok(known))?;
                with_arcs.insert(curve.id(), is_doubtful);
                if is_doubtful {
                    warn(found, user, "doubtful-parameter", || {
                        format!("IFC does not say whether the arcs of {curve} count as angles; these parameters stay")
                    });
                }
            }
        }
    }
    for (entity, [along_u, along_v]) in ON_SURFACES {
        for user in model.all_of(entity) {
            let [u, v] = curves.of_surface(user.required_in(entity, "BasisSurface")?)?;
            add(exceptions, user, along_u, &u)?;
            add(exceptions, user, along_v, &v)?;
        }
    }
    model.all().try_for_each(|segment| find_in_segment(segment, curves, exceptions))?;
    model.all().try_for_each(|curve: IfcPolynomialCurve<'_>| {
        find_coefficients(curve, curves.length(curve.view())?, exceptions)
    })
}

fn add(exceptions: &mut Exceptions, user: View<'_>, attributes: &[&str], curve: &Arc<Parametrization>) -> Result<()> {
    if **curve == Parametrization::Uniform(Scale::Same) {
        return Ok(());
    }
    attributes.iter().try_for_each(|attribute| exceptions.add(user, attribute, Exception::Parameter(Arc::clone(curve))))
}

/// Whether any of these attributes holds a parameter. Zero does not count, since it is the same in every unit.
fn has_parameters(user: View<'_>, attributes: &[&str]) -> Result<bool> {
    fn is_parameter(value: &Value<'_>) -> bool {
        match value {
            Value::List(items) => items.iter().any(is_parameter),
            Value::Typed(name, _) if name.ends_with("MEASURE") => false,
            other => other.untyped().as_real().is_some_and(|number| number != 0.0),
        }
    }
    for attribute in attributes {
        if user.optional_in("", attribute)?.as_ref().is_some_and(is_parameter) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn find_in_segment(
    segment: IfcCurveSegment<'_>,
    curves: &mut Parametrizations<'_>,
    exceptions: &mut Exceptions,
) -> Result<()> {
    let (view, parent) = (segment.view(), segment.parent_curve()?);
    let step = parent.cast::<IfcLine>().map(|line| line.dir()).transpose()?;
    if let Some(step) = step.filter(|&step| curves.is_only_a_direction(step)) {
        exceptions.add(step.view(), "Magnitude", Exception::All(Scale::Same))?;
    }
    if !has_parameters(view, SEGMENT_PARAMETERS)? {
        return Ok(());
    }
    let curve = curves.of_parent(parent.view())?;
    if matches!(*curve, Parametrization::Pieces(_)) {
        let message = format!("the length of {view} is a difference of parameters that are partly angles");
        return Err(view.fault("not-supported", message));
    }
    add(exceptions, view, SEGMENT_PARAMETERS, &curve)
}

/// The parameter of a polynomial curve is a length, and so is each term. In `a + b u + c u²`, the coefficient `a` is
/// therefore a length, `b` has no unit, and `c` is one over a length.
fn find_coefficients(curve: IfcPolynomialCurve<'_>, length: Scale, exceptions: &mut Exceptions) -> Result<()> {
    for attribute in ["CoefficientsX", "CoefficientsY", "CoefficientsZ"] {
        let count = curve.value(attribute)?.as_list().map_or(0, <[_]>::len);
        let scales = (0..).take(count).map(|degree| Some(length.power(1 - degree)));
        exceptions.add(curve.view(), attribute, Exception::Items(scales.collect()))?;
    }
    Ok(())
}
