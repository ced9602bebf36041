//! Places on the WGS 84 ellipsoid.

use stepfile_ifc::site::Position;

/// Longitude and latitude, in degrees.
pub(crate) type Place = [f64; 2];

/// WGS 84's equatorial radius, and the square of its eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY: f64 = 6.694_379_990_141_316e-3;

pub(crate) fn place_of(position: Position) -> Place {
    [position.longitude().degrees(), position.latitude().degrees()]
}

/// The place that lies so many metres east and north of `position`, on the plane that touches the earth there. This
/// also works at a pole.
pub(crate) fn from_tangent_plane(position: Position, east: f64, north: f64) -> Option<Place> {
    // Further away, the plane departs too far from the ground.
    if east.hypot(north) > 500_000.0 {
        return None;
    }
    let (sin, cos) = position.latitude().degrees().to_radians().sin_cos();
    let normal = |sin: f64| RADIUS / (1.0 - ECCENTRICITY * sin * sin).sqrt();
    let (outward, up) = (normal(sin) * cos - north * sin, normal(sin) * (1.0 - ECCENTRICITY) * sin + north * cos);
    let from_axis = outward.hypot(east);
    let mut latitude = up.atan2(from_axis * (1.0 - ECCENTRICITY));
    for _ in 0..3 {
        latitude = (up + ECCENTRICITY * normal(latitude.sin()) * latitude.sin()).atan2(from_axis);
    }
    let (sin, cos) = (position.longitude().degrees().to_radians() + east.atan2(outward)).sin_cos();
    Some([sin.atan2(cos), latitude].map(f64::to_degrees))
}

/// How many metres apart two places are on a sphere, which is within 1% of the true distance.
pub(crate) fn distance(from: Place, to: Place) -> f64 {
    let (from, to) = (from.map(f64::to_radians), to.map(f64::to_radians));
    let [across, along] = [0, 1].map(|axis| ((to[axis] - from[axis]) / 2.0).sin().powi(2));
    2.0 * RADIUS * (along + from[1].cos() * to[1].cos() * across).sqrt().min(1.0).asin()
}
