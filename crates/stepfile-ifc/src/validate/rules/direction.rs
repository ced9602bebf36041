//! Directions as unit vectors.

use super::names::Attr::DirectionRatios;
use super::names::Kind::IfcDirection;
use super::reader::Doubt;
use super::value::Value;
use glam::DVec3;

#[derive(Clone, Copy)]
pub(super) struct UnitVector {
    /// The first three components. Those that the direction lacks are 0.
    pub(super) components: DVec3,
    pub(super) dimension: usize,
}

impl UnitVector {
    /// `None` unless the value is a direction whose ratios are all known and not all zero.
    pub(super) fn of(direction: &Value<'_>) -> Option<Self> {
        let direction = direction.node().filter(|node| node.is(IfcDirection))?;
        let (mut components, mut square, mut dimension) = (DVec3::ZERO, 0.0, 0);
        for ratio in direction.get(DirectionRatios).items() {
            let ratio = ratio.number()?;
            if dimension < 3 {
                components[dimension] = ratio;
            }
            square += ratio * ratio;
            dimension += 1;
        }
        if !square.is_finite() {
            return direction.reader.give_up(Doubt::Overflow);
        }
        (square > 0.0).then(|| Self { components: components / square.sqrt(), dimension })
    }

    /// The vector, if it has a third component.
    pub(super) fn in_space(self) -> Option<DVec3> {
        (self.dimension >= 3).then_some(self.components)
    }
}

pub(super) fn are_parallel(one: DVec3, other: DVec3) -> bool {
    one.cross(other).length_squared() == 0.0
}
