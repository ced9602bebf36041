//! Points, directions, placements and transformations.

use super::super::direction::{UnitVector, are_parallel};
use super::is_used_in_one_way;
use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcCartesianPoint", "WR1" | "CP2Dor3D") => {
            special(|point| Some(point.dimension()? >= 2), "a point must have at least two coordinates")
                .at(Coordinates)
                .safe_from_removal()
                .into()
        }
        ("IfcDirection", "MagnitudeGreaterZero") => {
            special(has_a_length, "the ratios of a direction must not all be 0")
                .at(DirectionRatios)
                .safe_from_removal()
                .into()
        }
        ("IfcVector", "WR1" | "MagGreaterOrEqualZero") => InRange(Magnitude, AtLeast(0)),

        ("IfcAxis1Placement" | "IfcAxis2Placement2D" | "IfcAxis2Placement3D", "LocationIsCP") => {
            Is(Location, &[IfcCartesianPoint])
        }
        ("IfcAxis1Placement", "WR1" | "AxisIs3D") => HasDimension(Axis, 3),
        ("IfcAxis1Placement", "WR2" | "LocationIs3D") => HasDimension(Location, 3),
        ("IfcAxis2Placement2D", "WR1" | "RefDirIs2D") => HasDimension(RefDirection, 2),
        ("IfcAxis2Placement2D", "WR2" | "LocationIs2D") => HasDimension(Location, 2),
        ("IfcAxis2Placement3D", "WR1" | "LocationIs3D") => HasDimension(Location, 3),
        ("IfcAxis2Placement3D", "WR2" | "AxisIs3D") => HasDimension(Axis, 3),
        ("IfcAxis2Placement3D", "WR3" | "RefDirIs3D") => HasDimension(RefDirection, 3),
        ("IfcAxis2Placement3D", "WR4" | "AxisToRefDirPosition") | ("IfcAxis2PlacementLinear", "WR2") => {
            special(axes_span_a_plane, "Axis and RefDirection must be neither parallel nor zero")
                .at(RefDirection)
                .into()
        }
        ("IfcAxis2Placement3D", "WR5" | "AxisAndRefDirProvision") => Together(Axis, RefDirection),
        ("IfcAxis2PlacementLinear", "WR1") => Is(Location, &[IfcPointByDistanceExpression]),
        ("IfcLocalPlacement", "WR21") => {
            special(has_room_in_parent, "a 3D placement must not be relative to a local placement that is not 3D")
                .at(PlacementRelTo)
                .into()
        }
        ("IfcGridAxis", "WR1") => HasDimension(AxisCurve, 2),
        ("IfcGridAxis", "WR2") => special(
            |axis| is_used_in_one_way(axis, [Use::AsUAxis, Use::AsVAxis, Use::AsWAxis]),
            "it must be among exactly one of UAxes, VAxes and WAxes, of one grid",
        )
        .into(),

        ("IfcCartesianTransformationOperator", "WR1" | "ScaleGreaterZero") => InRange(Scale, Above(0)),
        ("IfcCartesianTransformationOperator2D", "WR1" | "DimEqual2") => HasDimension(LocalOrigin, 2),
        ("IfcCartesianTransformationOperator2D", "WR2" | "Axis1Is2D") => HasDimension(Axis1, 2),
        ("IfcCartesianTransformationOperator2D", "WR3" | "Axis2Is2D") => HasDimension(Axis2, 2),
        ("IfcCartesianTransformationOperator3D", "WR1" | "DimIs3D") => HasDimension(LocalOrigin, 3),
        ("IfcCartesianTransformationOperator3D", "WR2" | "Axis1Is3D") => HasDimension(Axis1, 3),
        ("IfcCartesianTransformationOperator3D", "WR3" | "Axis2Is3D") => HasDimension(Axis2, 3),
        ("IfcCartesianTransformationOperator3D", "WR4" | "Axis3Is3D") => HasDimension(Axis3, 3),
        (
            "IfcCartesianTransformationOperator2DnonUniform" | "IfcCartesianTransformationOperator3DnonUniform",
            "WR1" | "Scale2GreaterZero",
        ) => special(|operator| has_positive_scale(operator, Scale2), "Scale2, or else Scale, must be greater than 0")
            .at(Scale2)
            .into(),
        ("IfcCartesianTransformationOperator3DnonUniform", "WR2" | "Scale3GreaterZero") => {
            special(|operator| has_positive_scale(operator, Scale3), "Scale3, or else Scale, must be greater than 0")
                .at(Scale3)
                .into()
        }
        _ => return None,
    })
}

fn has_a_length(direction: Node<'_>) -> Truth {
    not(direction.get(DirectionRatios).has_none(|ratio| ratio.is_number(0.0) == Some(false)))
}

fn axes_span_a_plane(placement: Node<'_>) -> Truth {
    // Other rules report a direction in the plane.
    let given =
        |attribute| Some(placement.get(attribute)).filter(|axis| axis.is_known() && axis.dimension() != Some(2));
    let axes = [given(Axis)?, given(RefDirection)?];
    let [z, x] = axes.map(|axis| UnitVector::of(&axis)?.in_space());
    Some(z.zip(x).is_some_and(|(z, x)| !are_parallel(z, x)))
}

fn has_room_in_parent(placement: Node<'_>) -> Truth {
    let parent = placement.get(PlacementRelTo);
    let applies = parent.is(IfcLocalPlacement) && placement.get(RelativePlacement).is(IfcAxis2Placement3D);
    Some(!applies || parent.get(RelativePlacement).dimension() == Some(3))
}

fn has_positive_scale(operator: Node<'_>, scale: Attr) -> Truth {
    Above(0).admit(operator.get(if operator.has(scale) { scale } else { Scale }).number())
}
