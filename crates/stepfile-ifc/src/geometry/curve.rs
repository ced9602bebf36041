//! Curves, as exact segments and as runs of points.

use super::conic::{Arc, Conic};
use super::transform::vector;
use super::{Reader, bad, deeper, pick, point_list, unsupported};
use crate::ifc::*;
use crate::units::unit_at;
use crate::{List, TypedView, Value, View};
use glam::DVec3;
use stepfile::Result;

/// A part of a curve.
pub(super) enum Segment {
    /// At least two points.
    Polyline(Vec<DVec3>),
    Arc(Arc),
}

impl Segment {
    fn reversed(self) -> Self {
        match self {
            Self::Polyline(points) => Self::Polyline(points.into_iter().rev().collect()),
            Self::Arc(arc) => Self::Arc(arc.reversed()),
        }
    }

    fn point_count(&self) -> usize {
        match self {
            Self::Polyline(points) => points.len(),
            Self::Arc(arc) => arc.chord_count() + 1,
        }
    }

    fn into_points(self) -> Vec<DVec3> {
        match self {
            Self::Polyline(points) => points,
            Self::Arc(arc) => arc.points(),
        }
    }
}

/// One end of a trimmed curve.
#[derive(Clone, Copy)]
enum Trim {
    Point(DVec3),
    Parameter(f64),
}

/// How far apart two ends may be and still meet: this share of the diagonal of the box round the points.
fn tolerance<'p>(points: impl Iterator<Item = &'p DVec3>, share: f64) -> f64 {
    let (low, high) = points.fold((DVec3::MAX, DVec3::MIN), |(low, high), &point| (low.min(point), high.max(point)));
    low.distance(high) * share
}

/// Whether a run of points ends where it starts.
pub(super) fn is_closed(points: &[DVec3]) -> bool {
    matches!(points, [first, _, _, .., last] if first.distance(*last) <= tolerance(points.iter(), 1e-5))
}

/// A line's point, and the step that one unit of its parameter makes.
pub(super) fn line_of(line: IfcLine<'_>) -> Result<(DVec3, DVec3)> {
    let step = line.dir()?;
    let direction = vector(step.orientation()?.view())?.try_normalize();
    let direction = direction.ok_or_else(|| bad(line.view(), "has no direction"))?;
    Ok((vector(line.pnt()?.view())?, direction * step.magnitude()?))
}

impl<'m> Reader<'m> {
    /// At least two points. A closed curve ends with its first point again.
    pub(super) fn curve(&mut self, view: View<'m>) -> Result<Vec<DVec3>> {
        let parts: Vec<_> = self.segments(view, 0)?.into_iter().map(Segment::into_points).collect();
        let (gap, mut all) = (tolerance(parts.iter().flatten(), 1e-3), Vec::<DVec3>::new());
        for part in parts {
            if all.pop().zip(part.first()).is_some_and(|(end, &start)| end.distance(start) > gap) {
                return Err(bad(view, "has a segment that does not start where the one before ends"));
            }
            all.extend(part);
        }
        Ok(all)
    }

    /// At least one segment, in the order and the sense of the curve.
    pub(super) fn segments(&mut self, view: View<'m>, depth: usize) -> Result<Vec<Segment>> {
        let depth = deeper(view, depth)?;
        // Other subtypes of a composite curve mean something else. A gradient curve's segments are heights, for one.
        let is_plain = |curve: &IfcCompositeCurve<'_>| {
            curve.type_name() == IfcCompositeCurve::NAME || curve.is::<Ifc2DCompositeCurve>()
        };
        let segments = if let Some(polyline) = view.cast::<IfcPolyline>() {
            vec![Segment::Polyline(self.points(polyline.points()?)?)]
        } else if let Some(indexed) = view.cast() {
            self.indexed(indexed)?
        } else if let Some(composite) = view.cast().filter(is_plain) {
            self.composite(composite, depth)?
        } else if let Some(trimmed) = view.cast() {
            vec![self.trimmed(trimmed)?]
        } else if let Some(conic) = view.cast() {
            vec![Segment::Arc(Conic::read(conic)?.arc(0.0, 0.0, true))]
        } else {
            return Err(unsupported(view, "a curve"));
        };
        self.spend(segments.iter().map(Segment::point_count).sum())?;
        if segments.is_empty() || segments.iter().any(|segment| segment.point_count() < 2) {
            return Err(bad(view, "has fewer than two points"));
        }
        Ok(segments)
    }

    fn indexed(&mut self, curve: IfcIndexedPolyCurve<'m>) -> Result<Vec<Segment>> {
        let (view, points) = (curve.view(), point_list(self.visit(curve.points()?)?)?);
        let Some(listed) = curve.segments()? else { return Ok(vec![Segment::Polyline(points)]) };
        let mut segments = Vec::new();
        for segment in listed {
            segments.push(match segment? {
                IfcSegmentIndexSelect::IfcLineIndex(indices) => {
                    Segment::Polyline(pick(view, &points, &indices.into_vec()?)?)
                }
                IfcSegmentIndexSelect::IfcArcIndex(indices) => {
                    let run = pick(view, &points, &indices.into_vec()?)?;
                    let [start, middle, end] = run[..] else {
                        return Err(bad(view, "has an arc that does not have three points"));
                    };
                    // The standard makes three points in a row a polyline.
                    Arc::through(start, middle, end).map_or(Segment::Polyline(run), Segment::Arc)
                }
            });
        }
        Ok(segments)
    }

    fn composite(&mut self, curve: IfcCompositeCurve<'m>, depth: usize) -> Result<Vec<Segment>> {
        let mut segments = Vec::new();
        for member in self.members(curve.segments()?)? {
            let member = member
                .cast::<IfcCompositeCurveSegment>()
                .ok_or_else(|| unsupported(member.view(), "a segment of a curve"))?;
            let parent = self.visit(member.parent_curve()?)?;
            let parts = self.segments(parent.view(), depth)?;
            if member.same_sense()? {
                segments.extend(parts);
            } else {
                segments.extend(parts.into_iter().rev().map(Segment::reversed));
            }
        }
        Ok(segments)
    }

    fn trimmed(&mut self, curve: IfcTrimmedCurve<'m>) -> Result<Segment> {
        let (basis, ends) = (self.visit(curve.basis_curve()?)?, [trim(curve, "Trim1")?, trim(curve, "Trim2")?]);
        if let Some(line) = basis.cast() {
            let (start, step) = line_of(line)?;
            let place = |end| match end {
                Trim::Point(point) => point,
                Trim::Parameter(along) => start + step * along,
            };
            return Ok(Segment::Polyline(ends.map(place).into()));
        }
        let conic =
            Conic::read(basis.cast().ok_or_else(|| unsupported(basis.view(), "the basis of a trimmed curve"))?)?;
        let [from, to] = ends.map(|end| match end {
            Trim::Point(point) => Ok(conic.angle_of(point)),
            Trim::Parameter(angle) => unit_at(self.owner, "IfcPlaneAngleMeasure").map(|unit| unit.to_si(angle)),
        });
        Ok(Segment::Arc(conic.arc(from?, to?, curve.sense_agreement()?)))
    }
}

/// How far the parameter runs along a trimmed line or conic, also where points give its ends. `angle` is the unit of
/// a conic's parameter.
#[cfg(feature = "coordination")]
pub(crate) fn parameter_range(curve: IfcTrimmedCurve<'_>, angle: crate::units::Unit) -> Result<f64> {
    let (basis, ends) = (curve.basis_curve()?, [trim(curve, "Trim1")?, trim(curve, "Trim2")?]);
    if let Some(line) = basis.cast() {
        let (start, step) = line_of(line)?;
        let [from, to] = ends.map(|end| match end {
            Trim::Point(point) => (point - start).dot(step) / step.length_squared(),
            Trim::Parameter(along) => along,
        });
        return Ok((to - from).abs());
    }
    let conic = Conic::read(basis.cast().ok_or_else(|| unsupported(basis.view(), "the basis of a trimmed curve"))?)?;
    let [from, to] = ends.map(|end| match end {
        Trim::Point(point) => conic.angle_of(point),
        Trim::Parameter(parameter) => angle.to_si(parameter),
    });
    Ok(angle.from_si(conic.arc(from, to, curve.sense_agreement()?).sweep.abs()))
}

/// Unless the file prefers the parameter, the point is taken, because it does not depend on the unit of angles.
fn trim(curve: IfcTrimmedCurve<'_>, attribute: &str) -> Result<Trim> {
    // The typed getter would refuse a parameter without its type name, which exporters write and whose meaning is
    // certain. So the list is read twice: as plain values, and as points where a value is no number.
    let values = curve.required_in::<List<'_, Value<'_>>>(IfcTrimmedCurve::NAME, attribute)?;
    let points = curve.required_in::<List<'_, IfcCartesianPoint<'_>>>(IfcTrimmedCurve::NAME, attribute)?;
    let (mut point, mut parameter) = (None, None);
    for (value, as_point) in values.zip(points) {
        match value?.untyped().as_real() {
            Some(number) if number.is_finite() => parameter = parameter.or(Some(Trim::Parameter(number))),
            _ => point = point.or(Some(Trim::Point(vector(as_point?.view())?))),
        }
    }
    let prefers_parameter =
        point.is_some() && parameter.is_some() && curve.master_representation()? == IfcTrimmingPreference::PARAMETER;
    let end = if prefers_parameter { parameter } else { point.or(parameter) };
    end.ok_or_else(|| bad(curve.view(), "has an end that is neither a point nor a number"))
}
