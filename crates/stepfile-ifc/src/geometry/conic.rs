//! Circles, ellipses and their arcs.

use super::bad;
use super::transform::selected_axes;
use crate::TypedView;
use crate::ifc::{IfcCircle, IfcConic, IfcEllipse};
use glam::DVec3;
use std::f64::consts::TAU;
use stepfile::Result;

/// Chords of one degree lose 0.005% of a circle's area.
const CHORDS_IN_A_TURN: f64 = 360.0;

/// A centre and two semi-axes. The point at the angle t is `centre + x cos t + y sin t`.
#[derive(Clone, Copy)]
pub(super) struct Conic {
    pub(super) centre: DVec3,
    pub(super) x: DVec3,
    pub(super) y: DVec3,
}

impl Conic {
    pub(super) fn read(conic: IfcConic<'_>) -> Result<Self> {
        let sizes = match (conic.cast::<IfcCircle>(), conic.cast::<IfcEllipse>()) {
            (Some(circle), _) => [circle.radius()?; 2],
            (_, Some(ellipse)) => [ellipse.semi_axis1()?, ellipse.semi_axis2()?],
            _ => return Err(bad(conic.view(), "is neither a circle nor an ellipse")),
        };
        if !sizes.iter().all(|&size| size.is_finite() && size > 0.0) {
            return Err(bad(conic.view(), "has a radius that is not positive"));
        }
        let place = selected_axes(conic.position()?)?.0;
        Ok(Self { centre: place.translation, x: place.matrix3.x_axis * sizes[0], y: place.matrix3.y_axis * sizes[1] })
    }

    pub(super) fn angle_of(&self, point: DVec3) -> f64 {
        let along = |axis: DVec3| (point - self.centre).dot(axis) / axis.length_squared();
        along(self.y).atan2(along(self.x))
    }

    fn point_at(&self, angle: f64) -> DVec3 {
        let (sin, cos) = angle.sin_cos();
        self.centre + self.x * cos + self.y * sin
    }

    /// The arc between two angles. Between equal angles it is the whole turn.
    pub(super) fn arc(self, from: f64, to: f64, forward: bool) -> Arc {
        let sense = if forward { 1.0 } else { -1.0 };
        // A unit of degrees is often rounded, so that 360 of them are not quite a turn.
        let slack = if (to - from).abs() > 1.0 { 1e-4 } else { 1e-12 };
        let sweep = ((to - from) * sense).rem_euclid(TAU);
        let start = self.point_at(from);
        if sweep < slack || sweep > TAU - slack {
            Arc { conic: self, from, sweep: sense * TAU, ends: [start; 2] }
        } else {
            Arc { conic: self, from, sweep: sense * sweep, ends: [start, self.point_at(from + sense * sweep)] }
        }
    }
}

/// A part of a conic, from an angle through a signed sweep.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) conic: Conic,
    pub(super) from: f64,
    pub(super) sweep: f64,
    /// The first and the last point are kept exactly, so that neighbouring segments meet.
    ends: [DVec3; 2],
}

impl Arc {
    /// The arc of a circle through three points; `None` if they are in a row.
    pub(super) fn through(start: DVec3, middle: DVec3, end: DVec3) -> Option<Self> {
        let (a, b) = (middle - start, end - start);
        let normal = a.cross(b);
        if normal.length() <= 1e-7 * a.length() * b.length() {
            return None;
        }
        let radius = (b * a.length_squared() - a * b.length_squared()).cross(normal) / (2.0 * normal.length_squared());
        let conic = Conic { centre: start + radius, x: -radius, y: normal.normalize().cross(-radius) };
        Some(Self { conic, from: 0.0, sweep: conic.angle_of(end).rem_euclid(TAU), ends: [start, end] })
    }

    pub(super) fn reversed(self) -> Self {
        Self { from: self.from + self.sweep, sweep: -self.sweep, ends: [self.ends[1], self.ends[0]], ..self }
    }

    pub(super) fn chord_count(&self) -> usize {
        ((self.sweep.abs() / TAU * CHORDS_IN_A_TURN).ceil() as usize).max(2)
    }

    /// The ends of its chords.
    pub(super) fn points(&self) -> Vec<DVec3> {
        let chords = self.chord_count();
        let inner = (1..chords).map(|step| self.conic.point_at(self.from + self.sweep * step as f64 / chords as f64));
        [self.ends[0]].into_iter().chain(inner).chain([self.ends[1]]).collect()
    }
}
