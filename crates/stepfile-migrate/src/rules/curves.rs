//! Indexed curves and B-splines.
//!
//! An indexed curve of straight segments becomes a polyline. One with arcs becomes a composite curve, in which each arc
//! is a trimmed circle: the arc through (1,0), (0,1) and (-1,0) is the circle of radius 1 around the origin, from the
//! first point anticlockwise to the third.

use super::meshes::{PointList, Points, positions};
use super::placements::{add_direction, add_point};
use crate::draft::Draft;
use crate::plan::Mapping;
use crate::report::ChangeKind::Restated;
use foldhash::HashMap;
use glam::DVec3;
use stepfile_ifc::{Id, Value};

/// How far the parameter of a curve runs from 0: one for each straight line, and the angle of each arc.
#[derive(Clone, Copy, Default)]
pub(super) struct Range {
    pub(super) lines: usize,
    pub(super) radians: f64,
}

struct Arc {
    centre: DVec3,
    /// From the centre to the first point.
    start: DVec3,
    normal: DVec3,
    radians: f64,
    dimensions: usize,
}

enum Segment {
    Lines(Vec<usize>),
    Arc([usize; 2], Arc),
}

/// The arc through three points, unless they lie on a line.
fn arc_through(coordinates: [Vec<f64>; 3]) -> Option<Arc> {
    let dimensions = coordinates[0].len().clamp(2, 3);
    let [first, middle, last] =
        coordinates.map(|own| DVec3::from_array([0, 1, 2].map(|axis| own.get(axis).copied().unwrap_or(0.0))));
    let (to_middle, to_last) = (middle - first, last - first);
    let normal = to_middle.cross(to_last);
    if normal.length() <= 1e-10 * to_middle.length() * to_last.length() {
        return None;
    }
    let weighted =
        normal.cross(to_middle) * to_last.length_squared() + to_last.cross(normal) * to_middle.length_squared();
    let centre = first + weighted / (2.0 * normal.length_squared());
    let (start, end, normal) = (first - centre, last - centre, normal.normalize());
    let radians = start.cross(end).dot(normal).atan2(start.dot(end)).rem_euclid(std::f64::consts::TAU);
    (centre.is_finite() && radians.is_finite()).then_some(Arc { centre, start, normal, radians, dimensions })
}

/// The segments of an indexed curve, with straight ones joined. There are none if an index is out of range.
fn segments(draft: &Draft<'_>, curve: Id, list: &PointList<'_, '_>) -> Option<Vec<Segment>> {
    let Some(given) = draft.param(curve, "Segments")?.as_list() else {
        return (list.len() > 1).then(|| vec![Segment::Lines((0..list.len()).collect())]);
    };
    let mut segments = Vec::new();
    for segment in given {
        let (kind, indexes) = segment.as_typed()?;
        let indexes = positions(indexes, list.len()).filter(|indexes| indexes.len() > 1)?;
        if let ("IFCARCINDEX", &[first, middle, last]) = (&*kind, &indexes[..])
            && let Some(arc) =
                arc_through([list.coordinates(first)?, list.coordinates(middle)?, list.coordinates(last)?])
        {
            segments.push(Segment::Arc([first, last], arc));
        } else if let Some(Segment::Lines(before)) = segments.last_mut()
            && before.last() == indexes.first()
        {
            before.extend(&indexes[1..]);
        } else {
            segments.push(Segment::Lines(indexes));
        }
    }
    (!segments.is_empty()).then_some(segments)
}

/// Replaces these indexed curves, and gives the range of each new curve.
pub(super) fn replace_indexed<'m>(draft: &mut Draft<'m>, curves: &[Id], points: &mut Points<'m>) -> HashMap<Id, Range> {
    let mut ranges = HashMap::default();
    for &curve in curves {
        let Some(mut list) = draft.target(curve, "Points").and_then(|list| points.list(draft, list)) else { continue };
        let Some(segments) = segments(draft, curve, &list) else { continue };
        let ends = |segment: &Segment| match segment {
            Segment::Lines(indexes) => [indexes[0], indexes[indexes.len() - 1]],
            Segment::Arc(ends, _) => *ends,
        };
        let (first, last) = (ends(&segments[0])[0], ends(&segments[segments.len() - 1])[1]);
        let is_closed = first == last || list.coordinates(first) == list.coordinates(last);
        // A closed polyline ends with the very instance that it starts with.
        let mut point =
            |draft: &mut Draft<'m>, index| list.point(draft, if is_closed && index == last { first } else { index });
        let (mut range, mut parts) = (Range::default(), Vec::new());
        for (place, segment) in segments.iter().enumerate() {
            let parent = match segment {
                Segment::Lines(indexes) => {
                    range.lines += indexes.len() - 1;
                    let fields = [("Points", indexes.iter().map(|&index| point(draft, index)).collect())];
                    if segments.len() == 1 {
                        draft.replace(curve, "IfcPolyline", fields);
                        draft.note(Restated, curve, "", "becomes IfcPolyline");
                        break;
                    }
                    draft.add("IfcPolyline", fields)
                }
                Segment::Arc(ends, arc) => {
                    range.radians += arc.radians;
                    let ends = ends.map(|index| point(draft, index));
                    add_arc(draft, arc, ends)
                }
            };
            let transition = if place + 1 == segments.len() && !is_closed { "DISCONTINUOUS" } else { "CONTINUOUS" };
            let fields = [
                ("Transition", Value::enumeration(transition)),
                ("SameSense", true.into()),
                ("ParentCurve", parent.into()),
            ];
            parts.push(draft.add("IfcCompositeCurveSegment", fields));
        }
        if !parts.is_empty() {
            let crossing = Value::enumeration(draft.text(curve, "SelfIntersect").unwrap_or("U".into()));
            draft.replace(curve, "IfcCompositeCurve", [("Segments", parts.into()), ("SelfIntersect", crossing)]);
            draft.note(Restated, curve, "", "becomes IfcCompositeCurve");
        }
        ranges.insert(curve, range);
    }
    ranges
}

fn add_arc(draft: &mut Draft<'_>, arc: &Arc, [first, last]: [Id; 2]) -> Id {
    let centre = add_point(draft, &arc.centre.to_array()[..arc.dimensions]);
    let x_axis = add_direction(draft, &arc.start.normalize().to_array()[..arc.dimensions]);
    let entity = if arc.dimensions == 2 { "IfcAxis2Placement2D" } else { "IfcAxis2Placement3D" };
    let axes = draft.add(entity, [("Location", centre.into()), ("RefDirection", x_axis.into())]);
    if arc.dimensions == 3 {
        let normal = add_direction(draft, &arc.normal.to_array());
        draft.set(axes, "Axis", normal);
    }
    let circle = draft.add("IfcCircle", [("Position", axes.into()), ("Radius", arc.start.length().into())]);
    let fields = [
        ("BasisCurve", circle.into()),
        ("Trim1", vec![first].into()),
        ("Trim2", vec![last].into()),
        ("SenseAgreement", (arc.dimensions == 3 || arc.normal.z > 0.0).into()),
        ("MasterRepresentation", Value::enumeration("CARTESIAN")),
    ];
    draft.add("IfcTrimmedCurve", fields)
}

/// The multiplicities and the knots that a Bézier curve implies: 0, 1, 2 and so on, with a knot where two pieces meet.
fn bezier_knots(draft: &Draft<'_>, curve: Id) -> Option<(Vec<f64>, Vec<f64>)> {
    let degree = usize::try_from(draft.get(curve, "Degree").as_integer()?).ok().filter(|&degree| degree > 0)?;
    let spans = draft.targets(curve, "ControlPointsList").len().checked_sub(1).filter(|spans| spans % degree == 0)?;
    let pieces = spans / degree;
    let multiplicity = |knot| (degree + usize::from(knot == 0 || knot == pieces)) as f64;
    Some(((0..=pieces).map(multiplicity).collect(), (0..=pieces).map(|knot| knot as f64).collect()))
}

pub(super) fn bezier_to_b_spline(draft: &mut Draft<'_>) {
    for curve in draft.all("IfcBezierCurve") {
        let Some((multiplicities, knots)) = bezier_knots(draft, curve) else { continue };
        let entity = if draft.has(curve, "WeightsData") {
            "IfcRationalBSplineCurveWithKnots"
        } else {
            "IfcBSplineCurveWithKnots"
        };
        draft.reclass(curve, entity, Mapping::Equivalent);
        draft.set(
            curve,
            "KnotMultiplicities",
            multiplicities.into_iter().map(|count| count as i64).collect::<Vec<_>>(),
        );
        draft.set(curve, "Knots", knots);
        draft.set(curve, "KnotSpec", Value::enumeration("PIECEWISE_BEZIER_KNOTS"));
    }
}

/// IFC2X3 has no other B-splines than Bézier curves.
pub(super) fn b_spline_to_bezier(draft: &mut Draft<'_>) {
    for curve in draft.all("IfcBSplineCurveWithKnots") {
        let own = draft.numbers(curve, "KnotMultiplicities").zip(draft.numbers(curve, "Knots"));
        if own.is_some() && own == bezier_knots(draft, curve) {
            let entity = if draft.has(curve, "WeightsData") { "IfcRationalBezierCurve" } else { "IfcBezierCurve" };
            draft.reclass(curve, entity, Mapping::Equivalent);
            ["KnotMultiplicities", "Knots", "KnotSpec"].iter().for_each(|attribute| _ = draft.take(curve, attribute));
        }
    }
}
