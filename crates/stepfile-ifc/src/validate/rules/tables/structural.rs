//! Structural analysis.

use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcStructuralPointAction" | "IfcStructuralPointReaction", "WR61" | "SuitableLoadType") => {
            Is(AppliedLoad, &[IfcStructuralLoadSingleForce, IfcStructuralLoadSingleDisplacement])
        }
        ("IfcStructuralLinearAction", "WR61" | "SuitableLoadType") => {
            Is(AppliedLoad, &[IfcStructuralLoadLinearForce, IfcStructuralLoadTemperature])
        }
        ("IfcStructuralPlanarAction", "WR61" | "SuitableLoadType") => {
            Is(AppliedLoad, &[IfcStructuralLoadPlanarForce, IfcStructuralLoadTemperature])
        }
        ("IfcStructuralLinearAction" | "IfcStructuralPlanarAction", "ConstPredefinedType") => {
            ItemIs(&[PredefinedType], "CONST")
        }
        ("IfcStructuralCurveAction", "SuitablePredefinedType") => ItemIsNot(PredefinedType, &["EQUIDISTANT"]),
        ("IfcStructuralCurveReaction", "SuitablePredefinedType") => ItemIsNot(PredefinedType, &["SINUS", "PARABOLA"]),
        ("IfcStructuralCurveAction" | "IfcStructuralSurfaceAction", "ProjectedIsGlobal") => {
            special(is_global_if_projected, "a load on a PROJECTED_LENGTH must be in GLOBAL_COORDS")
                .at(GlobalOrLocal)
                .into()
        }

        ("IfcStructuralLoadCase", "IsLoadCasePredefinedType") => ItemIs(&[PredefinedType], "LOAD_CASE"),
        ("IfcStructuralLoadConfiguration", "ValidListSize") => SameLength(Locations, Values),
        ("IfcStructuralResultGroup", "HasObjectType") => UserDefined(TheoryType, ObjectType),
        ("IfcStructuralLoadGroup", "HasObjectType") => special(
            |group| {
                all([PredefinedType, ActionType, ActionSource]
                    .map(|choice| UserDefined(choice, ObjectType).is_met_by(group)))
            },
            "PredefinedType, ActionType or ActionSource is USERDEFINED, so ObjectType must say what it is",
        )
        .at(ObjectType)
        .into(),

        ("IfcStructuralSurfaceMemberVarying", "WR61") => Given(&[Thickness]),
        ("IfcStructuralSurfaceMemberVarying", "WR62") => special(
            |member| thickness_locations(member).has_none(|shape| shape.get(Items).len().is_some_and(|len| len != 1)),
            "each representation of VaryingThicknessLocation must have exactly one item",
        )
        .at(VaryingThicknessLocation)
        .into(),
        ("IfcStructuralSurfaceMemberVarying", "WR63") => special(
            |member| {
                let is_point =
                    |shape: &Value<'_>| shape.get(Items).at(0).is_any(&[IfcCartesianPoint, IfcPointOnSurface]);
                thickness_locations(member).has_none(|shape| !is_point(shape))
            },
            "each representation of VaryingThicknessLocation must be an IfcCartesianPoint or an IfcPointOnSurface",
        )
        .at(VaryingThicknessLocation)
        .into(),

        ("IfcSurfaceReinforcementArea", "SurfaceAndOrShearAreaSpecified") => {
            Given(&[SurfaceReinforcement1, SurfaceReinforcement2, ShearReinforcement])
        }
        ("IfcSurfaceReinforcementArea", "NonnegativeArea1") => special(
            |area| starts_with_no_negative(&area.get(SurfaceReinforcement1)),
            "the first two values of SurfaceReinforcement1 must be at least 0",
        )
        .at(SurfaceReinforcement1)
        .into(),
        ("IfcSurfaceReinforcementArea", "NonnegativeArea2") => special(
            |area| starts_with_no_negative(&area.get(SurfaceReinforcement2)),
            "the first two values of SurfaceReinforcement2 must be at least 0",
        )
        .at(SurfaceReinforcement2)
        .into(),
        ("IfcSurfaceReinforcementArea", "NonnegativeArea3") => InRange(ShearReinforcement, AtLeast(0)),
        _ => return None,
    })
}

fn is_global_if_projected(action: Node<'_>) -> Truth {
    any([
        not(action.get(ProjectedOrTrue).is_item("PROJECTED_LENGTH")),
        action.get(GlobalOrLocal).is_item("GLOBAL_COORDS"),
    ])
}

fn thickness_locations(member: Node<'_>) -> Value<'_> {
    member.get(VaryingThicknessLocation).get(ShapeRepresentations)
}

/// The published rules test the first value again where they mean the third.
fn starts_with_no_negative(areas: &Value<'_>) -> Truth {
    all([0, 1].map(|index| AtLeast(0).admit(areas.at(index).number())))
}
