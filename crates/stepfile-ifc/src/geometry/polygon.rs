//! Polygons with holes.

use glam::DVec3;

/// A flat face with its holes. A ring does not repeat its first point, and holes run against the outer ring.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon {
    outer: Vec<[f64; 3]>,
    holes: Vec<Vec<[f64; 3]>>,
}

pub(super) fn edges(ring: &[[f64; 3]]) -> impl Iterator<Item = (DVec3, DVec3)> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| (from.into(), to.into()))
}

/// A vector that is perpendicular to the ring, and whose length is the ring's area.
pub(super) fn area_vector(ring: &[[f64; 3]]) -> DVec3 {
    // Points are measured from a corner, because products of map coordinates would lose precision.
    let corner = ring.first().copied().map(DVec3::from).unwrap_or_default();
    edges(ring).map(|(from, to)| (from - corner).cross(to - corner)).sum::<DVec3>() / 2.0
}

impl Polygon {
    pub(super) fn new(mut outer: Vec<[f64; 3]>, mut holes: Vec<Vec<[f64; 3]>>) -> Self {
        for ring in holes.iter_mut().chain([&mut outer]) {
            if ring.len() > 3 && ring.first() == ring.last() {
                ring.pop();
            }
        }
        let normal = area_vector(&outer);
        holes.iter_mut().filter(|hole| area_vector(hole).dot(normal) > 0.0).for_each(|hole| hole.reverse());
        Self { outer, holes }
    }

    /// The boundary. It runs anticlockwise as seen from above a footprint, or from outside a body.
    pub fn outer(&self) -> &[[f64; 3]] {
        &self.outer
    }

    /// The inner boundaries.
    pub fn holes(&self) -> &[Vec<[f64; 3]>] {
        &self.holes
    }

    /// Its true area, less its holes.
    pub fn area(&self) -> f64 {
        self.rings().map(area_vector).sum::<DVec3>().length()
    }

    pub(super) fn rings(&self) -> impl Iterator<Item = &[[f64; 3]]> {
        [&self.outer].into_iter().chain(&self.holes).map(Vec::as_slice)
    }
}
