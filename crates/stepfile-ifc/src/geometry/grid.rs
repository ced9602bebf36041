//! Where two grid axes cross.
//!
//! An axis is read as exact straight and circular pieces in the plane of its grid. Each piece is moved to its left by
//! the intersection's offset, which for an arc only changes the radius. Then every piece of one axis is intersected
//! with every piece of the other, as whole lines and circles, and each point gets its overshoot: how far it lies
//! beyond the ends of the two pieces. The point with the least overshoot wins, so axes that are drawn too short to
//! touch still cross. Two different points with the same overshoot are an error.
//!
//! For example, a ray from (0, 0) to (9, 0) and a circle of radius 5 round the origin give (5, 0) with no overshoot
//! and (-5, 0) with an overshoot of 5. They cross at (5, 0).

use super::conic::Arc;
use super::curve::{Segment, line_of};
use super::{Reader, bad, deeper};
use crate::ifc::{IfcGridAxis, IfcLine, IfcOffsetCurve2D, IfcVirtualGridIntersection};
use crate::{TypedView, View};
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;
use stepfile::Result;

/// The work for one intersection, in points read and pairs of pieces. Real axes have a few pieces, or some hundreds.
const BUDGET: usize = 200_000;

/// Two points are the same if they are closer than this share of the axes' size.
const PRECISION: f64 = 1e-7;

#[derive(Clone, Copy)]
enum Piece {
    /// `direction` has length 1. The length is infinite for an IfcLine, which has no ends.
    Straight { start: DVec2, direction: DVec2, length: f64 },
    /// `from` is the angle of its start, and `sweep` is positive if it runs anticlockwise.
    Circular { centre: DVec2, radius: f64, from: f64, sweep: f64 },
}

impl Piece {
    fn reversed(self) -> Self {
        match self {
            Self::Straight { start, direction, length } => {
                let end = if length.is_finite() { start + direction * length } else { start };
                Self::Straight { start: end, direction: -direction, length }
            }
            Self::Circular { centre, radius, from, sweep } => {
                Self::Circular { centre, radius, from: from + sweep, sweep: -sweep }
            }
        }
    }

    /// The parallel piece at this distance to its left; `None` if that leaves an arc no radius.
    fn offset(self, distance: f64) -> Option<Self> {
        match self {
            Self::Straight { start, direction, length } => {
                Some(Self::Straight { start: start + direction.perp() * distance, direction, length })
            }
            Self::Circular { centre, radius, from, sweep } => {
                let radius = radius - distance * sweep.signum();
                (radius > 0.0).then_some(Self::Circular { centre, radius, from, sweep })
            }
        }
    }

    fn size(self) -> f64 {
        match self {
            Self::Straight { length, .. } if length.is_finite() => length,
            Self::Straight { .. } => 0.0,
            Self::Circular { radius, .. } => radius,
        }
    }

    fn tangent(self, point: DVec2) -> DVec2 {
        match self {
            Self::Straight { direction, .. } => direction,
            Self::Circular { centre, sweep, .. } => (point - centre).perp() * sweep.signum(),
        }
    }

    /// How far a point of its line or circle lies before its start, and how far beyond its end.
    fn overshoot(self, point: DVec2) -> [f64; 2] {
        match self {
            Self::Straight { length, .. } if length.is_infinite() => [0.0; 2],
            Self::Straight { start, direction, length } => {
                let along = (point - start).dot(direction);
                [(-along).max(0.0), (along - length).max(0.0)]
            }
            Self::Circular { centre, radius, from, sweep } => {
                let along = (((point - centre).to_angle() - from) * sweep.signum()).rem_euclid(TAU);
                let (before, beyond) = (TAU - along, (along - sweep.abs()).max(0.0));
                if before < beyond { [before * radius, 0.0] } else { [0.0, beyond * radius] }
            }
        }
    }

    /// The points that the whole lines or circles of two pieces share.
    fn meet(self, other: Self) -> Vec<DVec2> {
        match (self, other) {
            (Self::Straight { start, direction, .. }, Self::Straight { start: through, direction: across, .. }) => {
                let sine = direction.perp_dot(across);
                let point = start + direction * ((through - start).perp_dot(across) / sine);
                if sine.abs() > PRECISION { vec![point] } else { Vec::new() }
            }
            (Self::Straight { start, direction, .. }, Self::Circular { centre, radius, .. })
            | (Self::Circular { centre, radius, .. }, Self::Straight { start, direction, .. }) => {
                chord_ends(start + direction * (centre - start).dot(direction), direction, centre, radius)
            }
            (Self::Circular { centre, radius, .. }, Self::Circular { centre: second, radius: reach, .. }) => {
                let Some(toward) = (second - centre).try_normalize() else { return Vec::new() };
                let apart = centre.distance(second);
                let to_chord = (apart * apart + radius * radius - reach * reach) / (2.0 * apart);
                chord_ends(centre + toward * to_chord, toward.perp(), centre, radius)
            }
        }
    }
}

/// The ends of the chord of a circle that has this middle and this direction; none if the middle is outside.
fn chord_ends(middle: DVec2, direction: DVec2, centre: DVec2, radius: f64) -> Vec<DVec2> {
    let half = (radius * radius - middle.distance_squared(centre)).sqrt();
    if half.is_finite() { vec![middle + direction * half, middle - direction * half] } else { Vec::new() }
}

/// A point in the plane of the grid.
fn flat(curve: View<'_>, point: DVec3) -> Result<DVec2> {
    if point.z.abs() <= PRECISION * point.length().max(1.0) {
        Ok(point.truncate())
    } else {
        Err(bad(curve, "is a grid axis, but leaves the plane of the grid"))
    }
}

fn circular(curve: View<'_>, arc: &Arc) -> Result<Piece> {
    let (centre, x, y) = (flat(curve, arc.conic.centre)?, flat(curve, arc.conic.x)?, flat(curve, arc.conic.y)?);
    if (x.length() - y.length()).abs() > PRECISION * x.length() {
        return Err(
            curve.fault("not-supported", format!("{curve} is elliptical, which is not supported in a grid axis"))
        );
    }
    // Seen from above, a circle whose own z axis points down runs clockwise.
    let sense = x.perp_dot(y).signum();
    Ok(Piece::Circular { centre, radius: x.length(), from: x.to_angle() + sense * arc.from, sweep: sense * arc.sweep })
}

fn offset_all(owner: View<'_>, pieces: Vec<Piece>, distance: f64) -> Result<Vec<Piece>> {
    let moved = pieces.into_iter().map(|piece| piece.offset(distance).filter(|_| distance.is_finite()));
    moved.collect::<Option<_>>().ok_or_else(|| bad(owner, "has an offset that is not finite, or larger than a radius"))
}

impl<'m> Reader<'m> {
    fn pieces(&mut self, curve: View<'m>, depth: usize) -> Result<Vec<Piece>> {
        if let Some(line) = curve.cast::<IfcLine>() {
            let (start, step) = line_of(line)?;
            let direction = flat(curve, step)?.try_normalize().ok_or_else(|| bad(curve, "has no direction"))?;
            return Ok(vec![Piece::Straight { start: flat(curve, start)?, direction, length: f64::INFINITY }]);
        } else if let Some(parallel) = curve.cast::<IfcOffsetCurve2D>() {
            let basis = self.pieces(parallel.basis_curve()?.view(), deeper(curve, depth)?)?;
            return offset_all(curve, basis, parallel.distance()?);
        }
        let mut pieces = Vec::new();
        for segment in self.segments(curve, depth)? {
            match segment {
                Segment::Arc(arc) => pieces.push(circular(curve, &arc)?),
                Segment::Polyline(points) => {
                    for ends in points.windows(2) {
                        let (start, end) = (flat(curve, ends[0])?, flat(curve, ends[1])?);
                        // A repeated point makes no piece.
                        let Some(direction) = (end - start).try_normalize() else { continue };
                        pieces.push(Piece::Straight { start, direction, length: start.distance(end) });
                    }
                }
            }
        }
        if pieces.is_empty() { Err(bad(curve, "has no length")) } else { Ok(pieces) }
    }

    /// The pieces of an axis in the axis's own sense, moved to the left by `offset`.
    fn axis(&mut self, axis: IfcGridAxis<'m>, offset: f64) -> Result<Vec<Piece>> {
        let curve = self.visit(axis.axis_curve()?)?;
        let mut pieces = self.pieces(curve.view(), 0)?;
        if !axis.same_sense()? {
            pieces = pieces.into_iter().rev().map(Piece::reversed).collect();
        }
        offset_all(self.owner, pieces, offset)
    }
}

/// How far a point lies beyond the piece at `index`; `None` if it does so at a corner, since only the two ends of a
/// whole axis may be extended.
fn overshoot(axis: &[Piece], index: usize, point: DVec2, tolerance: f64) -> Option<f64> {
    let [before, beyond] = axis[index].overshoot(point);
    let is_allowed = (before <= tolerance || index == 0) && (beyond <= tolerance || index == axis.len() - 1);
    is_allowed.then_some(before + beyond)
}

/// The point of an intersection in the grid's coordinates, with its offsets, and the direction of the first axis there.
pub(crate) fn crossing(intersection: IfcVirtualGridIntersection<'_>) -> Result<(DVec3, DVec2)> {
    let view = intersection.view();
    let [first, second] = intersection.intersecting_axes()?.into_vec()?[..] else {
        return Err(bad(view, "needs exactly two axes"));
    };
    let offsets = match intersection.offset_distances()?.into_vec()?[..] {
        [first, second] => [first, second, 0.0],
        [first, second, up] if up.is_finite() => [first, second, up],
        _ => return Err(bad(view, "needs two or three finite offsets")),
    };
    let mut reader = Reader { owner: view, budget: BUDGET };
    let (first, second) = (reader.axis(first, offsets[0])?, reader.axis(second, offsets[1])?);
    reader.spend(first.len().saturating_mul(second.len()))?;
    let tolerance = PRECISION * first.iter().chain(&second).map(|piece| piece.size()).sum::<f64>();

    let mut candidates = Vec::new();
    for (first_index, piece) in first.iter().enumerate() {
        for (second_index, other) in second.iter().enumerate() {
            for point in piece.meet(*other).into_iter().filter(|point| point.is_finite()) {
                let overshoots = overshoot(&first, first_index, point, tolerance).zip(overshoot(
                    &second,
                    second_index,
                    point,
                    tolerance,
                ));
                candidates.extend(overshoots.map(|(one, two)| (one + two, point, piece.tangent(point))));
            }
        }
    }
    let least = candidates.iter().map(|&(overshoot, ..)| overshoot).fold(f64::INFINITY, f64::min);
    candidates.retain(|&(overshoot, ..)| overshoot <= least + tolerance);
    let &(_, point, tangent) = candidates.first().ok_or_else(|| bad(view, "has axes that do not cross"))?;
    if candidates.iter().any(|(_, other, _)| other.distance(point) > 100.0 * tolerance) {
        return Err(bad(view, "has axes that cross more than once"));
    }
    Ok((point.extend(offsets[2]), tangent))
}
