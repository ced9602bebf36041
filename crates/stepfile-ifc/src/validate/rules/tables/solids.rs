//! Swept, sectioned and Boolean solids, and half spaces.

use super::super::demand::Fit::{Below, NotAbove};
use super::super::demand::Size::Of;
use super::super::direction::UnitVector;
use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, release: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcSweptAreaSolid", "WR22" | "SweptAreaType") => ItemIs(&[SweptArea, ProfileType], "AREA"),
        ("IfcExtrudedAreaSolid", "WR31" | "ValidExtrusionDirection") => {
            special(leaves_the_plane, "ExtrudedDirection must not lie in the plane of the profile")
                .at(ExtrudedDirection)
                .into()
        }
        ("IfcRevolvedAreaSolid", "WR31" | "AxisStartInXY") => {
            special(axis_starts_in_the_plane, "the location of Axis must be a Cartesian point whose z is 0")
                .at(Axis)
                .into()
        }
        ("IfcRevolvedAreaSolid", "WR32" | "AxisDirectionInXY") => {
            special(axis_runs_in_the_plane, "Axis must have a direction whose z is 0").at(Axis).into()
        }
        ("IfcExtrudedAreaSolidTapered" | "IfcRevolvedAreaSolidTapered", "CorrectProfileAssignment") => special(
            has_matching_ends,
            "EndSweptArea must be derived from SweptArea, or both must be parameterized profiles of the same entity",
        )
        .at(EndSweptArea)
        .into(),

        (_, "DirectrixBounded") => special(
            has_bounded_directrix,
            "Directrix must be a conic or a bounded curve, unless StartParam and EndParam are both given",
        )
        .at(Directrix)
        .into(),
        ("IfcSweptDiskSolid", "WR1" | "DirectrixDim") => HasDimension(Directrix, 3),
        ("IfcSweptDiskSolid", "WR2" | "InnerRadiusSize") => Fits(&[Below(Of(InnerRadius), Of(Radius))]),
        ("IfcSweptDiskSolidPolygonal", "CorrectRadii") => Fits(&[NotAbove(Of(Radius), Of(FilletRadius))]),
        ("IfcSweptDiskSolidPolygonal", "DirectrixIsPolyline") => special(
            has_straight_directrix,
            "Directrix must be an IfcPolyline, or an IfcIndexedPolyCurve without Segments",
        )
        .at(Directrix)
        .into(),

        ("IfcSectionedSpine", "WR1") | (_, "CorrespondingSectionPositions") => {
            SameLength(CrossSections, CrossSectionPositions)
        }
        ("IfcSectionedSpine", "WR2") | (_, "ConsistentProfileTypes") => Alike(CrossSections, ProfileType),
        ("IfcSectionedSpine", "WR3" | "SpineCurveDim") => HasDimension(SpineCurve, 3),
        ("IfcSectionedSolid" | "IfcSectionedSurface", "DirectrixIs3D") => HasDimension(Directrix, 3),
        ("IfcSectionedSolid" | "IfcSectionedSurface", "SectionsSameType") => OneType(CrossSections),
        ("IfcSectionedSolidHorizontal", "NoLongitudinalOffsets") => special(
            |solid| has_no_offsets(solid, &[OffsetLongitudinal]),
            "none of CrossSectionPositions may have a longitudinal offset",
        )
        .at(CrossSectionPositions)
        .into(),
        ("IfcSectionedSurface", "NoOffsets") => special(
            |surface| has_no_offsets(surface, &[OffsetLateral, OffsetVertical, OffsetLongitudinal]),
            "none of CrossSectionPositions may have an offset",
        )
        .at(CrossSectionPositions)
        .into(),
        ("IfcSectionedSurface", "AreaProfileTypes") => special(
            |surface| {
                not(surface.get(CrossSections).has_none(|section| section.get(ProfileType).item() == Some("CURVE")))
            },
            "at least one of CrossSections must have the ProfileType CURVE",
        )
        .at(CrossSections)
        .into(),

        ("IfcBooleanResult", "WR1" | "SameDim") => SameDimension(FirstOperand, SecondOperand),
        ("IfcBooleanResult", "FirstOperandClosed") => special(
            |result| is_closed_if_a_mesh(&result.get(FirstOperand)),
            "a face set in FirstOperand must be Closed",
        )
        .at(FirstOperand)
        .into(),
        ("IfcBooleanResult", "SecondOperandClosed") => special(
            |result| is_closed_if_a_mesh(&result.get(SecondOperand)),
            "a face set in SecondOperand must be Closed",
        )
        .at(SecondOperand)
        .into(),
        // From IFC4 the published rule also means to allow IfcSweptDiskSolid, but misspells it.
        ("IfcBooleanClippingResult", "WR1" | "FirstOperandType") => {
            Is(FirstOperand, &[IfcSweptAreaSolid, IfcBooleanClippingResult])
        }
        ("IfcBooleanClippingResult", "WR2" | "SecondOperandType") => Is(SecondOperand, &[IfcHalfSpaceSolid]),
        ("IfcBooleanClippingResult", "WR3" | "OperatorType") => ItemIs(&[Operator], "DIFFERENCE"),
        ("IfcBoxedHalfSpace", "WR1" | "UnboundedSurface") => IsNot(BaseSurface, &[IfcCurveBoundedPlane]),
        ("IfcPolygonalBoundedHalfSpace", "WR41" | "BoundaryDim") => HasDimension(PolygonalBoundary, 2),
        ("IfcPolygonalBoundedHalfSpace", "BoundaryType") if release >= Ifc4x3 => {
            Is(PolygonalBoundary, &[IfcPolyline, IfcCompositeCurve, IfcIndexedPolyCurve])
        }
        ("IfcPolygonalBoundedHalfSpace", "WR42" | "BoundaryType") => {
            Is(PolygonalBoundary, &[IfcPolyline, IfcCompositeCurve])
        }
        ("IfcTriangulatedIrregularNetwork", "NotClosed") => {
            special(|network| network.get(Closed).is_logical(Some(false)), "Closed must be FALSE").at(Closed).into()
        }
        _ => return None,
    })
}

fn leaves_the_plane(solid: Node<'_>) -> Truth {
    let direction = UnitVector::of(&solid.get(ExtrudedDirection)).filter(|direction| direction.dimension == 3)?;
    Some(direction.components.z != 0.0)
}

fn axis_starts_in_the_plane(solid: Node<'_>) -> Truth {
    let location = solid.get(Axis).get(Location);
    let is_cartesian = solid.release() < Ifc4x3 || location.is(IfcCartesianPoint);
    all([Some(is_cartesian), location.get(Coordinates).at(2).is_number(0.0)])
}

/// An axis without a usable direction points along z.
fn axis_runs_in_the_plane(solid: Node<'_>) -> Truth {
    let axis = solid.get(Axis).only(IfcAxis1Placement).node()?;
    UnitVector::of(&axis.get(Axis)).map_or(Some(false), |direction| Some(direction.in_space()?.z == 0.0))
}

fn has_matching_ends(solid: Node<'_>) -> Truth {
    let (start, end) = (solid.get(SweptArea), solid.get(EndSweptArea));
    if end.is(IfcDerivedProfileDef) {
        start.is_same_as(&end.get(ParentProfile))
    } else {
        Some(start.is(IfcParameterizedProfileDef) && start.has_type_of(&end))
    }
}

fn has_bounded_directrix(solid: Node<'_>) -> Truth {
    Some(solid.has(StartParam) && solid.has(EndParam) || solid.get(Directrix).is_any(&[IfcConic, IfcBoundedCurve]))
}

fn has_straight_directrix(solid: Node<'_>) -> Truth {
    let directrix = solid.get(Directrix);
    Some(directrix.is(IfcPolyline) || directrix.is(IfcIndexedPolyCurve) && !directrix.get(Segments).is_known())
}

/// From IFC4X3, a position is a placement whose location has the offsets.
fn has_no_offsets(sectioned: Node<'_>, offsets: &[Attr]) -> Truth {
    sectioned.get(CrossSectionPositions).has_none(|position| {
        let point = if sectioned.release() >= Ifc4x3 { position.get(Location) } else { position.clone() };
        offsets.iter().any(|&offset| point.get(offset).is_known())
    })
}

fn is_closed_if_a_mesh(operand: &Value<'_>) -> Truth {
    if !operand.is(IfcTessellatedFaceSet) {
        return Some(true);
    }
    let closed = operand.get(Closed);
    all([Some(closed.is_known()), closed.truth()])
}
