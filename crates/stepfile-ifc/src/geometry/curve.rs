//! Curves as runs of points.

use super::conic::{Conic, arc_through};
use super::{Reader, bad, deeper, pick, point, point_list, unsupported};
use crate::placement::vector;
use crate::units::unit_at;
use crate::{List, Value, View};
use glam::DVec3;
use stepfile::Result;

/// One end of a trimmed curve.
#[derive(Clone, Copy)]
enum Trim {
    Point(DVec3),
    Parameter(f64),
}

/// How far apart two ends may be and still meet: a small part of the size of the whole.
fn tolerance<'p>(points: impl Iterator<Item = &'p DVec3>, share: f64) -> f64 {
    let (low, high) = points.fold((DVec3::MAX, DVec3::MIN), |(low, high), &it| (low.min(it), high.max(it)));
    low.distance(high) * share
}

/// Whether it ends where it starts.
pub(super) fn is_closed(points: &[DVec3]) -> bool {
    matches!(points, [first, _, _, .., last] if first.distance(*last) <= tolerance(points.iter(), 1e-5))
}

fn join(owner: View<'_>, parts: Vec<Vec<DVec3>>) -> Result<Vec<DVec3>> {
    let (gap, mut all) = (tolerance(parts.iter().flatten(), 1e-3), Vec::<DVec3>::new());
    for part in parts {
        if all.pop().zip(part.first()).is_some_and(|(end, &start)| end.distance(start) > gap) {
            return Err(bad(owner, "has a segment that does not start where the one before ends"));
        }
        all.extend(part);
    }
    Ok(all)
}

impl<'m> Reader<'m> {
    /// At least two points. A closed curve ends with its first again.
    pub(super) fn curve(&mut self, view: View<'m>, depth: usize) -> Result<Vec<DVec3>> {
        let depth = deeper(view, depth)?;
        // Exact names: a subtype may mean something else, as a gradient curve does.
        let points = match view.declaration().map_or("", |entity| entity.name()) {
            "IfcPolyline" => self.points(view, "Points")?,
            "IfcIndexedPolyCurve" => self.indexed(view)?,
            "IfcCompositeCurve" | "Ifc2DCompositeCurve" => self.composite(view, depth)?,
            "IfcTrimmedCurve" => self.trimmed(view)?,
            "IfcCircle" | "IfcEllipse" => Conic::read(view)?.arc(0.0, 0.0, true),
            _ => return Err(unsupported(view, "a curve")),
        };
        self.spend(points.len())?;
        if points.len() < 2 { Err(bad(view, "has fewer than two points")) } else { Ok(points) }
    }

    fn indexed(&mut self, view: View<'m>) -> Result<Vec<DVec3>> {
        let points = point_list(self.follow(view, "Points")?)?;
        let Some(segments) = view.optional::<List<'m, Value<'m>>>("", "Segments")? else { return Ok(points) };
        let mut parts = Vec::new();
        for segment in segments {
            let segment = segment?;
            let indices = segment.untyped().as_list().and_then(|it| it.iter().map(Value::as_integer).collect());
            let indices: Vec<_> = indices.ok_or_else(|| bad(view, "has a segment that is no list of indices"))?;
            let run = pick(view, &points, &indices)?;
            let kind = if let Value::Typed(kind, _) = &segment { &**kind } else { "" };
            let part = match (kind, &run[..]) {
                ("IFCARCINDEX", &[start, middle, end]) => arc_through(start, middle, end),
                ("IFCLINEINDEX", [_, _, ..]) => run,
                _ => return Err(bad(view, "has a segment that is neither a line nor an arc of three points")),
            };
            self.spend(part.len())?;
            parts.push(part);
        }
        join(view, parts)
    }

    fn composite(&mut self, view: View<'m>, depth: usize) -> Result<Vec<DVec3>> {
        let mut parts = Vec::new();
        for segment in self.members(view, "Segments")? {
            if !segment.is_a("IfcCompositeCurveSegment") {
                return Err(unsupported(segment, "a segment of a curve"));
            }
            let parent = self.follow(segment, "ParentCurve")?;
            let mut part = self.curve(parent, depth)?;
            if !segment.required::<bool>("", "SameSense")? {
                part.reverse();
            }
            parts.push(part);
        }
        join(view, parts)
    }

    fn trimmed(&mut self, view: View<'m>) -> Result<Vec<DVec3>> {
        let (basis, ends) = (self.follow(view, "BasisCurve")?, [trim(view, "Trim1")?, trim(view, "Trim2")?]);
        if basis.is_a("IfcLine") {
            let (start, direction) = (point(self.follow(basis, "Pnt")?)?, self.follow(basis, "Dir")?);
            let step = vector(self.follow(direction, "Orientation")?)?.normalize();
            let step = step * direction.required::<f64>("", "Magnitude")?;
            let place = |end| match end {
                Trim::Point(point) => point,
                Trim::Parameter(along) => start + step * along,
            };
            return Ok(ends.map(place).into());
        } else if !basis.is_a("IfcConic") {
            return Err(unsupported(basis, "the basis of a trimmed curve"));
        }
        let conic = Conic::read(basis)?;
        let [from, to] = ends.map(|end| match end {
            Trim::Point(point) => Ok(conic.angle_of(point)),
            Trim::Parameter(angle) => unit_at(self.product, "IfcPlaneAngleMeasure").map(|unit| unit.to_si(angle)),
        });
        Ok(conic.arc(from?, to?, view.required("", "SenseAgreement")?))
    }
}

/// Unless the file prefers the parameter, a point is taken: it does not depend on the unit of angles.
fn trim(view: View<'_>, attribute: &str) -> Result<Trim> {
    let given = view.required::<List<'_, Value<'_>>>("", attribute)?.into_vec()?;
    let parameter = given.iter().find_map(|it| it.untyped().as_real()).filter(|it| it.is_finite());
    let prefers_parameter = view.value("MasterRepresentation")?.as_enum() == Some("PARAMETER");
    match (given.iter().find_map(Value::as_id).and_then(|id| view.model().view(id)), parameter) {
        (Some(_), Some(parameter)) if prefers_parameter => Ok(Trim::Parameter(parameter)),
        (Some(target), _) => point(target).map(Trim::Point),
        (None, Some(parameter)) => Ok(Trim::Parameter(parameter)),
        (None, None) => Err(bad(view, "has an end that is neither a point nor a number")),
    }
}
