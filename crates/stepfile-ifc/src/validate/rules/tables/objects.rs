//! Objects and their types: products, groups, processes and resources.

use super::super::demand::repeated_name;
use super::prelude::*;
use crate::validate::findings::{listed, quoted};
use std::borrow::Cow;
use stepfile_express::Entity;

/// The two rules that hundreds of entities have, for those that no table lists.
pub(super) fn common_demand(entity: Entity<'static>, label: &str, release: Release) -> Option<Demand> {
    let has = |attribute: &Attr| entity.attribute(attribute.name()).is_some();
    let text = [ObjectType, ElementType, ProcessType, ResourceType].into_iter().find(has);
    match label {
        "CorrectTypeAssigned" | "CorrectStyleAssigned" => {
            Some(TypedBy(release.schema().entity(&format!("{}Type", entity.name()))))
        }
        "CorrectPredefinedType" | "HasObjectType" | "HasPredefinedType" => Some(UserDefined(PredefinedType, text?)),
        "WR1" | "WR2" if has(&ElementType) && has(&PredefinedType) => Some(UserDefined(PredefinedType, ElementType)),
        _ => None,
    }
}

pub(super) fn demand(entity: &str, label: &str, release: Release) -> Option<Demand> {
    Some(match (entity, label) {
        (_, "HasName" | "HasObjectName" | "NameRequired")
        | ("IfcBuildingElementProxy" | "IfcConditionCriterion" | "IfcProxy" | "IfcTypeObject", "WR1")
        | ("IfcMove" | "IfcProcedure" | "IfcTask", "WR3")
        | ("IfcProject", "WR31") => Given(&[Name]),

        ("IfcElementAssembly" | "IfcFooting" | "IfcPile" | "IfcTendon", "WR1")
        | ("IfcCovering" | "IfcRailing" | "IfcSlab", "WR61")
        | ("IfcOccupant", "WR31") => UserDefined(PredefinedType, ObjectType),
        ("IfcReinforcingBar", "WR1") => UserDefined(BarRole, ObjectType),
        ("IfcTimeSeriesSchedule", "WR41") => UserDefined(TimeSeriesScheduleType, ObjectType),
        ("IfcElectricDistributionPoint", "WR31") => UserDefined(DistributionPointFunction, UserDefinedFunction),
        ("IfcProcedure", "WR4") => UserDefined(ProcedureType, UserDefinedProcedureType),
        ("IfcWorkControl", "WR1") => UserDefined(WorkControlType, UserDefinedControlType),
        ("IfcEvent", "CorrectTypeAssigned") | ("IfcEventType", "CorrectEventTriggerType") => {
            UserDefined(EventTriggerType, UserDefinedEventTriggerType)
        }
        // The published rule misspells IfcTransformerType.
        ("IfcTransformer", "CorrectTypeAssigned") if release < Ifc4x3 => TypedBy(None),

        ("IfcObject", "WR1") => Used(Use::AsTypedObject, 0, 1),
        ("IfcObject" | "IfcTypeObject", "UniquePropertySetNames") => {
            special(|object| Some(repeated_set_name(object)?.is_none()), "its property sets must have different names")
                .or_say(|object| Some(format!("two are named {}", quoted(&repeated_set_name(object)??))))
                .safe_from_removal()
                .into()
        }
        ("IfcTypeProduct", "WR41" | "ApplicableOccurrence") => RelatesOnly(Use::AsType, &[IfcProduct]),
        ("IfcProject", "WR32" | "CorrectContext") => {
            NoneIs(RepresentationContexts, &[IfcGeometricRepresentationSubContext], &[])
        }
        ("IfcProject", "WR33" | "NoDecomposition") => Used(Use::AsPart, 0, 0),

        ("IfcProduct", "WR1" | "PlacementForShapeRepresentation") => {
            special(is_placed_if_shaped, "a product with a shape must have a placement").at(ObjectPlacement).into()
        }
        ("IfcGrid", "WR41") | (_, "HasPlacement") => Given(&[ObjectPlacement]),
        ("IfcSpatialStructureElement", "WR41") => {
            special(has_spatial_parent, "it must be aggregated into exactly one project or spatial structure element")
                .or_say(|element| Some(format!("is a part of {}", listed(parents(element).map(Node::view)))))
                .into()
        }
        ("IfcFeatureElement", "NotContained") => Used(Use::AsContainedElement, 0, 0),
        ("IfcFeatureElementSubtraction", "HasNoSubtraction") => Used(Use::WithOpening, 0, 0),
        ("IfcFeatureElementSubtraction", "IsNotFilling") => Used(Use::AsFilling, 0, 0),
        (_, "HasDecomposition") => Used(Use::AsWhole, 1, usize::MAX),
        ("IfcRamp" | "IfcRoof" | "IfcStair", "WR1") => special(
            has_parts_or_shape,
            "if it has parts, they must be in a single relationship, and it must have no Representation of its own",
        )
        .into(),
        ("IfcWall", "WR1") | (_, "MaxOneMaterialAssociation") => Used(Use::WithMaterial, 0, 1),
        // IfcSlabStandardCase spells its label with a small `u`.
        ("IfcWallStandardCase", "WR1") | (_, "HasMaterialLayerSetUsage" | "HasMaterialLayerSetusage") => special(
            |element| has_one_material(element, IfcMaterialLayerSetUsage),
            "it must have exactly one IfcMaterialLayerSetUsage as its material",
        )
        .into(),
        (_, "HasMaterialProfileSetUsage") => special(
            |element| has_one_material(element, IfcMaterialProfileSetUsage),
            "it must have exactly one IfcMaterialProfileSetUsage as its material",
        )
        .into(),
        (_, "BendingShapeCodeProvided") => Needs(BendingParameters, &[BendingShapeCode]),

        ("IfcAsset", "WR1") => RelatesOnly(Use::AsGroup, &[IfcElement]),
        ("IfcInventory", "WR41") => RelatesOnly(Use::AsGroup, &[IfcSpace, IfcAsset, IfcFurnishingElement]),
        ("IfcZone", "WR1") => RelatesOnly(Use::AsGroup, &[IfcZone, IfcSpace, IfcSpatialZone]),
        ("IfcProcedure" | "IfcTask", "WR1") => {
            special(|process| only_nests(process, Use::AsPart), "it may be nested, but not aggregated, in another")
                .into()
        }
        ("IfcProcedure" | "IfcTask", "WR2") => {
            special(|process| only_nests(process, Use::AsWhole), "its parts must be nested, and not aggregated").into()
        }
        ("IfcMove", "WR1") => Used(Use::AsProcess, 1, usize::MAX),
        ("IfcMove", "WR2") => {
            special(moves_something, "a move must have an actor, equipment or furniture to move").into()
        }
        ("IfcConstructionMaterialResource" | "IfcConstructionProductResource", "WR1") => Used(Use::AsResource, 0, 1),
        ("IfcConstructionMaterialResource" | "IfcConstructionProductResource", "WR2") => special(
            |resource| resource.users(Use::AsResource).next()?.get(RelatedObjectsType).is_item("PRODUCT"),
            "the RelatedObjectsType of its IfcRelAssignsToResource must be PRODUCT",
        )
        .into(),
        _ => return None,
    })
}

/// See [`repeated_name`]. Quantity sets do not count.
fn repeated_set_name(object: Node<'_>) -> Option<Option<Cow<'_, str>>> {
    if object.is(IfcTypeObject) {
        return repeated_name(object.get(HasPropertySets).items().filter(|set| set.is(IfcPropertySet)));
    }
    let mut sets = Vec::new();
    for relationship in object.users(Use::WithProperties) {
        let definition = relationship.get(RelatingPropertyDefinition);
        sets.extend(definition.node());
        for set in definition.items().filter(|_| definition.has_type("IfcPropertySetDefinitionSet")) {
            sets.push(set.node()?);
        }
    }
    sets.retain(|set| set.is(IfcPropertySet));
    sets.sort_unstable_by_key(|set| set.index);
    sets.dedup();
    repeated_name(sets.into_iter().map(Value::from))
}

fn is_placed_if_shaped(product: Node<'_>) -> Truth {
    if product.has(ObjectPlacement) {
        return Some(true);
    }
    let representation = product.get(Representation);
    match product.release() {
        Ifc2x3 => Some(!representation.is(IfcProductDefinitionShape)),
        _ => representation.get(Representations).has_none(|shape| shape.is(IfcShapeRepresentation)),
    }
}

fn parents(part: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    part.users(Use::AsPart).filter_map(|relationship| relationship.get(RelatingObject).node())
}

fn has_spatial_parent(element: Node<'_>) -> Truth {
    let mut relationships = element.users(Use::AsPart);
    let parent = Value::from(relationships.next()).only(IfcRelAggregates).get(RelatingObject);
    Some(parent.is_any(&[IfcProject, IfcSpatialStructureElement]) && relationships.next().is_none())
}

fn has_parts_or_shape(element: Node<'_>) -> Truth {
    Some(element.users(Use::AsWhole).count() <= usize::from(!element.has(Representation)))
}

fn has_one_material(element: Node<'_>, usage: Kind) -> Truth {
    Some(
        element.users(Use::WithMaterial).filter(|association| association.get(RelatingMaterial).is(usage)).count() == 1,
    )
}

fn only_nests(process: Node<'_>, way: Use) -> Truth {
    Some(process.users(way).all(|relationship| relationship.is(IfcRelNests)))
}

fn moves_something(process: Node<'_>) -> Truth {
    let is_movable = |object: &Value<'_>| object.is_any(&[IfcActor, IfcEquipmentElement, IfcFurnishingElement]);
    Some(process.users(Use::AsProcess).any(|assignment| assignment.get(RelatedObjects).find(is_movable).is_some()))
}
