//! The agreements on georeferencing: GRF001, GRF003 and GRF005.

use super::epsg::{self, HorizontalUnit};
use crate::ifc::{
    IfcBuilding, IfcCoordinateOperation, IfcCoordinateReferenceSystem, IfcFacility, IfcGeometricRepresentationContext,
    IfcGeometricRepresentationSubContext, IfcMapConversion, IfcProjectedCRS,
};
use crate::site::Crs;
use crate::units::Unit;
use crate::validate::findings::{Findings, Place, listed};
use crate::validate::read::{optional, targets};
use crate::validate::structure::Structure;
use crate::{Release, TypedView, View};
use foldhash::HashMap;
use stepfile::{Result, Value};

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    if structure.release == Release::Ifc2x3 {
        return;
    }
    check_presence(structure, found);
    let project_unit = structure.model.unit("IfcLengthMeasure");
    for conversion in structure.checked::<IfcMapConversion>() {
        // The schema's constraints do not report a unit that is missing or has no size, so this must.
        if let Err(error) = check_scale(&project_unit, conversion, found) {
            found.warn("rule-not-evaluated", conversion, || format!("GRF005 could not be evaluated: {error}"));
        }
    }
    if structure.release >= Release::Ifc4x3 {
        check_same_operation(structure, found);
    }
}

/// GRF003
fn check_presence(structure: &Structure<'_>, found: &mut Findings) {
    let facility = match structure.release {
        Release::Ifc4x3 => structure.checked::<IfcFacility>().next().map(TypedView::view),
        _ => structure.checked::<IfcBuilding>().next().map(TypedView::view),
    };
    if let Some(facility) = facility.filter(|_| structure.checked::<IfcCoordinateReferenceSystem>().next().is_none()) {
        found.agreement("GRF003", facility, || {
            format!("a model with {facility} should have a coordinate reference system, but this has none")
        });
    }
}

/// GRF001
fn check_same_operation(structure: &Structure<'_>, found: &mut Findings) {
    let operations = structure.checked::<IfcCoordinateOperation>().map(TypedView::view);
    let by_source: HashMap<View<'_>, View<'_>> =
        operations.filter_map(|operation| Some((targets(operation, "SourceCRS").next()?, operation))).collect();
    let contexts = structure.checked::<IfcGeometricRepresentationContext>().map(TypedView::view);
    let mut contexts = contexts.filter(|context| !context.is::<IfcGeometricRepresentationSubContext>());
    let Some(first) = contexts.next() else { return };
    for context in contexts {
        let [own, other] = [context, first].map(|context| by_source.get(&context).copied());
        if !own.zip(other).map_or(own == other, |(own, other)| are_same_operation(own, other)) {
            found.agreement("GRF001", context, || {
                format!(
                    "all contexts must have the same coordinate operation, but {context} has {} and {first} has {}",
                    listed(own),
                    listed(other)
                )
            });
        }
    }
}

/// Compares two coordinate operations by value, except for their sources. References are followed, so two copies of
/// one coordinate reference system count as the same.
fn are_same_operation<'m>(one: View<'m>, other: View<'m>) -> bool {
    /// An operation leads to a handful of instances: a system, its unit, and what defines that unit. The bound only
    /// ends a cycle of references.
    const MAX_INSTANCES: usize = 64;
    let model = one.model();
    let mut pending = vec![(one, other)];
    for compared in 0..MAX_INSTANCES {
        let Some((one, other)) = pending.pop() else { return true };
        let (values, other_values) = (one.instance().values(), other.instance().values());
        if one.type_name() != other.type_name() || values.len() != other_values.len() {
            return false;
        }
        // The source is the first attribute of the operation, which is the first pair of instances.
        for pair in values.iter().zip(&other_values).skip(usize::from(compared == 0)) {
            match pair {
                (value, other_value) if value == other_value => {}
                (&Value::Ref(id), &Value::Ref(other_id)) => match model.view(id).zip(model.view(other_id)) {
                    Some(instances) => pending.push(instances),
                    None => return false,
                },
                _ => return false,
            }
        }
    }
    false
}

/// GRF005. The map's unit is that of the EPSG code, as in the service. Without a known code it is the MapUnit.
fn check_scale(
    project_unit: &Result<Unit>,
    conversion: IfcMapConversion<'_>,
    found: &mut Findings,
) -> Result<(), String> {
    const TOLERANCE: f64 = 1e-9;
    let place = Place::attribute(conversion, "Scale");
    // The schema's constraints report an attribute that cannot be read.
    let (Ok(crs), Ok(scale)) = (conversion.target_crs(), conversion.scale()) else { return Ok(()) };
    let map_unit = crs.cast::<IfcProjectedCRS>().and_then(|projected| optional(projected.map_unit()));
    let code = optional(crs.name()).and_then(|name| Crs::new(name).epsg());
    let (map_metres, source) = match (code.and_then(|code| Some((code, epsg::horizontal_unit(code)?))), map_unit) {
        (Some((code, HorizontalUnit::Metres(metres))), _) => (metres, format!("the unit of EPSG:{code}")),
        (Some((code, HorizontalUnit::NotProjected)), _) => {
            found.agreement("GRF005", place, || {
                format!("EPSG:{code} is not a projected system, so it has no length unit for the Scale to convert to")
            });
            return Ok(());
        }
        (None, Some(unit)) => (Unit::of(unit).map_err(|error| error.to_string())?.factor(), "the MapUnit".into()),
        (None, None) => return Ok(()),
    };
    let wanted = project_unit.as_ref().map_err(ToString::to_string)?.factor() / map_metres;
    let is_close = |number: f64, other: f64| (number / other - 1.0).abs() <= TOLERANCE;
    let message = || {
        let (conversion, given) = (conversion.view(), scale.map_or("unset".into(), |scale| scale.to_string()));
        format!("Scale of {conversion} should be {wanted}, to convert the project's unit to {source}, but is {given}")
    };
    match scale.unwrap_or(1.0) {
        scale if is_close(scale, wanted) => {}
        // The service once demanded the reciprocal, and its published test files pass that where the MapUnit is
        // omitted. It misplaces the model all the same, so it is reported, but not as GRF005.
        scale if map_unit.is_none() && is_close(scale, 1.0 / wanted) => found.warn("inverted-scale", place, message),
        _ => found.agreement("GRF005", place, message),
    }
    Ok(())
}
