//! Circles, ellipses and their arcs, as chords.

use super::bad;
use crate::View;
use crate::placement::axes_of;
use glam::DVec3;
use std::f64::consts::TAU;
use stepfile::Result;

/// Chords of one degree lose 0.005% of a circle's area.
const CHORDS_IN_A_TURN: f64 = 360.0;

/// A centre and two semi-axes.
pub(super) struct Conic {
    centre: DVec3,
    x: DVec3,
    y: DVec3,
}

impl Conic {
    pub(super) fn read(view: View<'_>) -> Result<Self> {
        let place = axes_of(view.required("", "Position")?)?.0;
        let names = if view.is_a("IfcCircle") { ["Radius"; 2] } else { ["SemiAxis1", "SemiAxis2"] };
        let sizes: [f64; 2] = [view.required("", names[0])?, view.required("", names[1])?];
        if !sizes.iter().all(|&size| size.is_finite() && size > 0.0) {
            return Err(bad(view, "has a radius that is not positive"));
        }
        Ok(Self { centre: place.translation, x: place.matrix3.x_axis * sizes[0], y: place.matrix3.y_axis * sizes[1] })
    }

    pub(super) fn angle_of(&self, point: DVec3) -> f64 {
        let along = |axis: DVec3| (point - self.centre).dot(axis) / axis.length_squared();
        along(self.y).atan2(along(self.x))
    }

    /// Between equal angles it is the whole turn.
    pub(super) fn arc(&self, from: f64, to: f64, forward: bool) -> Vec<DVec3> {
        let sense = if forward { 1.0 } else { -1.0 };
        // A unit of degrees is often rounded, so that 360 of them are not quite a turn.
        let slack = if (to - from).abs() > 1.0 { 1e-4 } else { 1e-12 };
        let sweep = ((to - from) * sense).rem_euclid(TAU);
        let sweep = if sweep < slack || sweep > TAU - slack { TAU } else { sweep };
        let chords = ((sweep / TAU * CHORDS_IN_A_TURN).ceil() as usize).max(2);
        let at = |step: usize| {
            let (sin, cos) = (from + sense * sweep * step as f64 / chords as f64).sin_cos();
            self.centre + self.x * cos + self.y * sin
        };
        (0..chords).chain([if sweep == TAU { 0 } else { chords }]).map(at).collect()
    }
}

/// The arc of a circle through three points. Three in a row are a line, as the standard says.
pub(super) fn arc_through(start: DVec3, middle: DVec3, end: DVec3) -> Vec<DVec3> {
    let (a, b) = (middle - start, end - start);
    let normal = a.cross(b);
    if normal.length() <= 1e-7 * a.length() * b.length() {
        return vec![start, middle, end];
    }
    let radius = (b * a.length_squared() - a * b.length_squared()).cross(normal) / (2.0 * normal.length_squared());
    let conic = Conic { centre: start + radius, x: -radius, y: normal.normalize().cross(-radius) };
    let mut points = conic.arc(0.0, conic.angle_of(end).rem_euclid(TAU), true);
    // The ends are exact, so that neighbours meet.
    let last = points.len() - 1;
    (points[0], points[last]) = (start, end);
    points
}
