//! The solids and profiles of IFC4 that IFC2X3 lacks, or for which it requires more.

use super::curves::Range;
use super::placements::{add_direction, add_point};
use crate::draft::Draft;
use crate::plan::Mapping;
use crate::report::ChangeKind::{Lost, Restated};
use foldhash::HashMap;
use stepfile_ifc::{Id, Value};

pub(super) fn to_ifc2x3(draft: &mut Draft<'_>, ranges: &HashMap<Id, Range>) {
    for profile in draft.all("IfcMirroredProfileDef") {
        let (x_axis, y_axis) = (add_direction(draft, &[-1.0, 0.0]), add_direction(draft, &[0.0, 1.0]));
        let axes =
            [("Axis1", x_axis.into()), ("Axis2", y_axis.into()), ("LocalOrigin", add_point(draft, &[0.0; 2]).into())];
        let operator = draft.add("IfcCartesianTransformationOperator2D", axes);
        draft.reclass(profile, "IfcDerivedProfileDef", Mapping::Equivalent);
        draft.set(profile, "Operator", operator);
    }
    // A B-rep of IFC2X3 has flat faces, but a surface model may have any.
    for solid in draft.all("IfcAdvancedBrep") {
        let shells = [draft.targets(solid, "Outer"), draft.targets(solid, "Voids")].concat();
        draft.replace(solid, "IfcShellBasedSurfaceModel", [("SbsmBoundary", shells.into())]);
        draft.note(Lost, solid, "", "becomes IfcShellBasedSurfaceModel, which is not a solid");
    }
    let solids = [draft.all("IfcSweptDiskSolid"), draft.all("IfcSurfaceCurveSweptAreaSolid")].concat();
    // If the unit cannot be read, neither can the range of an arc, and `fit` reports the solid as lost.
    let angle_unit =
        solids.first().and_then(|_| draft.model.unit("IfcPlaneAngleMeasure").ok()).map(|unit| unit.factor());
    let mut ends = HashMap::default();
    for solid in solids {
        let Some(directrix) = draft.target(solid, "Directrix") else { continue };
        let end = *ends.entry(directrix).or_insert_with(|| match ranges.get(&directrix) {
            Some(range) if range.radians == 0.0 => Some(range.lines as f64),
            Some(range) => Some(range.lines as f64 + range.radians / angle_unit?),
            None => parameter_end(draft, directrix, angle_unit),
        });
        let Some(end) = end else { continue };
        let has_new_parameters = ranges.get(&directrix).is_some_and(|range| range.radians > 0.0);
        for (attribute, limit) in [("StartParam", 0.0), ("EndParam", end)] {
            match draft.number(solid, attribute) {
                None => draft.note(Restated, solid, attribute, "is written out as the end of the directrix"),
                Some(given) if has_new_parameters && (given - limit).abs() > 1e-6 => {
                    draft.note(
                        Lost,
                        solid,
                        attribute,
                        "is set to the end of the directrix, whose arcs have new parameters",
                    );
                }
                Some(_) => continue,
            }
            draft.set(solid, attribute, limit);
        }
    }
}

/// The last parameter of a curve whose first is 0.
fn parameter_end(draft: &Draft<'_>, curve: Id, angle_unit: Option<f64>) -> Option<f64> {
    if !draft.is(curve, "IfcCompositeCurve") {
        return simple_parameter_end(draft, curve, angle_unit);
    }
    let parents = draft.targets(curve, "Segments").into_iter().map(|segment| draft.target(segment, "ParentCurve"));
    parents.map(|parent| simple_parameter_end(draft, parent?, angle_unit)).sum()
}

fn simple_parameter_end(draft: &Draft<'_>, curve: Id, angle_unit: Option<f64>) -> Option<f64> {
    let turn = || Some(std::f64::consts::TAU / angle_unit?);
    if draft.is(curve, "IfcPolyline") {
        return Some(draft.targets(curve, "Points").len() as f64 - 1.0);
    } else if draft.is(curve, "IfcConic") {
        return turn();
    }
    let parameter = |trim| draft.get(curve, trim).as_list()?.iter().map(Value::untyped).find_map(Value::as_real);
    let span = parameter("Trim2")? - parameter("Trim1")?;
    let span = if draft.says(curve, "SenseAgreement", "F") { -span } else { span };
    let is_periodic = draft.is(draft.target(curve, "BasisCurve")?, "IfcConic");
    Some(if is_periodic && span < 0.0 { span + turn()? } else { span.abs() })
}
