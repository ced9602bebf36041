//! Profiles, and the properties of their sections.

use super::super::demand::Fit::{Below, NotAbove};
use super::super::demand::Size::{Half, HalfGap, HalfLess, Of, Sum};
use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcArbitraryClosedProfileDef", "WR1") => HasDimension(OuterCurve, 2),
        ("IfcArbitraryClosedProfileDef", "WR2") => IsNot(OuterCurve, &[IfcLine]),
        ("IfcArbitraryClosedProfileDef", "WR3") => IsNot(OuterCurve, &[IfcOffsetCurve2D]),
        ("IfcArbitraryProfileDefWithVoids", "WR1") => ItemIs(&[ProfileType], "AREA"),
        ("IfcArbitraryProfileDefWithVoids", "WR2") => special(
            |profile| profile.get(InnerCurves).has_none(|curve| curve.dimension().is_some_and(|own| own != 2)),
            "each of InnerCurves must be 2D",
        )
        .at(InnerCurves)
        .into(),
        ("IfcArbitraryProfileDefWithVoids", "WR3") => NoneIs(InnerCurves, &[IfcLine], &[]),
        ("IfcArbitraryOpenProfileDef", "WR11") => special(
            |profile| any([Some(profile.is(IfcCenterLineProfileDef)), profile.get(ProfileType).is_item("CURVE")]),
            "ProfileType must be CURVE",
        )
        .at(ProfileType)
        .into(),
        ("IfcArbitraryOpenProfileDef", "WR12") => HasDimension(Curve, 2),
        ("IfcCompositeProfileDef", "WR1" | "InvariantProfileType") => Alike(Profiles, ProfileType),
        ("IfcCompositeProfileDef", "WR2" | "NoRecursion") => NoneIs(Profiles, &[IfcCompositeProfileDef], &[]),
        ("IfcDerivedProfileDef", "WR1" | "InvariantProfileType") => special(
            |profile| profile.get(ProfileType).equals(&profile.get(ParentProfile).get(ProfileType)),
            "ProfileType must be that of ParentProfile",
        )
        .at(ProfileType)
        .into(),
        ("IfcOpenCrossProfileDef", "CorrectProfileType") => ItemIs(&[ProfileType], "CURVE"),
        ("IfcOpenCrossProfileDef", "CorrespondingSlopeWidths") => SameLength(Slopes, Widths),
        ("IfcOpenCrossProfileDef", "CorrespondingTags") => special(
            |profile| Some(profile.get(Tags).len()? == profile.get(Slopes).len()? + 1),
            "Tags must have one item more than Slopes",
        )
        .at(Tags)
        .into(),

        ("IfcCircleHollowProfileDef", "WR1") => Fits(&[Below(Of(WallThickness), Of(Radius))]),
        ("IfcRoundedRectangleProfileDef", "WR31" | "ValidRadius") => {
            Fits(&[NotAbove(Of(RoundingRadius), Half(XDim)), NotAbove(Of(RoundingRadius), Half(YDim))])
        }
        ("IfcRectangleHollowProfileDef", "WR31" | "ValidWallThickness") => {
            Fits(&[Below(Of(WallThickness), Half(XDim)), Below(Of(WallThickness), Half(YDim))])
        }
        ("IfcRectangleHollowProfileDef", "WR32" | "ValidOuterRadius") => {
            Fits(&[NotAbove(Of(OuterFilletRadius), Half(XDim)), NotAbove(Of(OuterFilletRadius), Half(YDim))])
        }
        ("IfcRectangleHollowProfileDef", "WR33" | "ValidInnerRadius") => Fits(&[
            NotAbove(Of(InnerFilletRadius), HalfLess(XDim, WallThickness)),
            NotAbove(Of(InnerFilletRadius), HalfLess(YDim, WallThickness)),
        ]),

        ("IfcCShapeProfileDef", "WR1" | "ValidGirth") => Fits(&[Below(Of(Girth), Half(Depth))]),
        ("IfcCShapeProfileDef", "WR2") => {
            Fits(&[NotAbove(Of(InternalFilletRadius), Half(Width)), NotAbove(Of(InternalFilletRadius), Half(Depth))])
        }
        ("IfcCShapeProfileDef", "ValidInternalFilletRadius") => Fits(&[
            NotAbove(Of(InternalFilletRadius), HalfLess(Width, WallThickness)),
            NotAbove(Of(InternalFilletRadius), HalfLess(Depth, WallThickness)),
        ]),
        ("IfcCShapeProfileDef", "WR3" | "ValidWallThickness") => {
            Fits(&[Below(Of(WallThickness), Half(Width)), Below(Of(WallThickness), Half(Depth))])
        }

        ("IfcIShapeProfileDef", "WR1" | "ValidFlangeThickness") => {
            Fits(&[Below(Of(FlangeThickness), Half(OverallDepth))])
        }
        ("IfcIShapeProfileDef", "WR2" | "ValidWebThickness") => Fits(&[Below(Of(WebThickness), Of(OverallWidth))]),
        ("IfcIShapeProfileDef", "WR3" | "ValidFilletRadius") => Fits(&[
            NotAbove(Of(FilletRadius), HalfGap(OverallWidth, WebThickness)),
            NotAbove(Of(FilletRadius), HalfLess(OverallDepth, FlangeThickness)),
        ]),
        ("IfcAsymmetricIShapeProfileDef", "ValidFlangeThickness") => {
            Fits(&[Below(Sum(BottomFlangeThickness, TopFlangeThickness), Of(OverallDepth))])
        }
        ("IfcAsymmetricIShapeProfileDef", "ValidWebThickness") => {
            Fits(&[Below(Of(WebThickness), Of(BottomFlangeWidth)), Below(Of(WebThickness), Of(TopFlangeWidth))])
        }
        ("IfcAsymmetricIShapeProfileDef", "ValidBottomFilletRadius") => {
            Fits(&[NotAbove(Of(BottomFlangeFilletRadius), HalfGap(BottomFlangeWidth, WebThickness))])
        }
        ("IfcAsymmetricIShapeProfileDef", "ValidTopFilletRadius") => {
            Fits(&[NotAbove(Of(TopFlangeFilletRadius), HalfGap(TopFlangeWidth, WebThickness))])
        }

        ("IfcLShapeProfileDef", "WR21") => Fits(&[Below(Of(Thickness), Of(Depth))]),
        ("IfcLShapeProfileDef", "WR22") => Fits(&[Below(Of(Thickness), Of(Width))]),
        ("IfcLShapeProfileDef", "ValidThickness") => {
            Fits(&[Below(Of(Thickness), Of(Depth)), Below(Of(Thickness), Of(Width))])
        }
        ("IfcTShapeProfileDef", "WR1" | "ValidFlangeThickness") => Fits(&[Below(Of(FlangeThickness), Of(Depth))]),
        ("IfcTShapeProfileDef", "WR2" | "ValidWebThickness")
        | ("IfcUShapeProfileDef", "WR22" | "ValidWebThickness") => Fits(&[Below(Of(WebThickness), Of(FlangeWidth))]),
        ("IfcUShapeProfileDef" | "IfcZShapeProfileDef", "WR21" | "ValidFlangeThickness") => {
            Fits(&[Below(Of(FlangeThickness), Half(Depth))])
        }

        ("IfcGeneralProfileProperties", "WR1") => InRange(CrossSectionArea, Above(0)),
        ("IfcStructuralProfileProperties", "WR21") => InRange(ShearDeformationAreaY, AtLeast(0)),
        ("IfcStructuralProfileProperties", "WR22") => InRange(ShearDeformationAreaZ, AtLeast(0)),
        ("IfcStructuralSteelProfileProperties", "WR31") => InRange(ShearAreaY, AtLeast(0)),
        ("IfcStructuralSteelProfileProperties", "WR32") => InRange(ShearAreaZ, AtLeast(0)),
        _ => return None,
    })
}
