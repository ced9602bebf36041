//! Relationships between objects.

use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, release: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcRelDecomposes", "WR31") | ("IfcRelAggregates" | "IfcRelNests", "NoSelfReference") => {
            Without(RelatedObjects, RelatingObject)
        }
        ("IfcRelNests", "WR1") => {
            special(nests_its_like, "each of RelatedObjects must be of the entity of RelatingObject")
                .at(RelatedObjects)
                .safe_from_removal()
                .into()
        }
        ("IfcRelDeclares", "NoSelfReference") => Without(RelatedDefinitions, RelatingContext),
        ("IfcRelPositions", "NoSelfReference") => Without(RelatedProducts, RelatingPositioningElement),
        ("IfcRelDefinesByProperties", "NoRelatedTypeObject") => NoneIs(RelatedObjects, &[IfcTypeObject], &[]),
        ("IfcRelOverridesProperties", "WR1") | ("IfcRelAssignsTasks", "WR1") => HasLength(RelatedObjects, 1),

        ("IfcRelAssigns", "WR1") => {
            special(assigns_what_it_says, "each of RelatedObjects must be of the kind that RelatedObjectsType names")
                .at(RelatedObjects)
                .safe_from_removal()
                .into()
        }
        ("IfcRelAssignsToActor", "WR1" | "NoSelfReference") => Without(RelatedObjects, RelatingActor),
        ("IfcRelAssignsToControl", "WR1" | "NoSelfReference") => Without(RelatedObjects, RelatingControl),
        ("IfcRelAssignsToGroup", "WR1" | "NoSelfReference") => Without(RelatedObjects, RelatingGroup),
        ("IfcRelAssignsToProcess", "WR1" | "NoSelfReference") => Without(RelatedObjects, RelatingProcess),
        ("IfcRelAssignsToProduct", "WR1" | "NoSelfReference") => Without(RelatedObjects, RelatingProduct),
        ("IfcRelAssignsToResource", "WR1" | "NoSelfReference") => Without(RelatedObjects, RelatingResource),
        ("IfcRelAssignsTasks", "WR2") => {
            special(|tasks| Some(tasks.get(RelatedObjects).at(0).is(IfcTask)), "the related object must be an IfcTask")
                .at(RelatedObjects)
                .into()
        }
        ("IfcRelAssignsTasks", "WR3") => Is(RelatingControl, &[IfcWorkControl]),
        ("IfcRelSchedulesCostItems", "WR11") => AllAre(RelatedObjects, &[IfcCostItem]),
        ("IfcRelSchedulesCostItems", "WR12") => Is(RelatingControl, &[IfcCostSchedule]),

        ("IfcRelAssociates", "WR21") => AllAre(RelatedObjects, &[IfcObjectDefinition, IfcPropertyDefinition]),
        ("IfcRelAssociatesMaterial", "WR21" | "NoVoidElement") => {
            NoneIs(RelatedObjects, &[IfcFeatureElementSubtraction, IfcVirtualElement], &[])
        }
        ("IfcRelAssociatesMaterial", "WR22") => AllAre(RelatedObjects, &[IfcProduct, IfcTypeProduct]),
        ("IfcRelAssociatesMaterial", "AllowedElements") => AllAre(
            RelatedObjects,
            &[IfcElement, IfcElementType, IfcDoorStyle, IfcWindowStyle, IfcStructuralMember, IfcPort],
        ),

        ("IfcRelContainedInSpatialStructure" | "IfcRelReferencedInSpatialStructure", "WR31") => {
            NoneIs(RelatedElements, &[IfcSpatialStructureElement], &[])
        }
        ("IfcRelReferencedInSpatialStructure", "AllowedRelatedElements") => {
            NoneIs(RelatedElements, &[IfcSpatialStructureElement], &[IfcSpace])
        }
        ("IfcRelConnectsElements" | "IfcRelInterferesElements", "WR31" | "NoSelfReference" | "NotSelfReference") => {
            Differ(RelatingElement, RelatedElement)
        }
        ("IfcRelConnectsPorts", "NoSelfReference") => Differ(RelatingPort, RelatedPort),
        ("IfcRelConnectsPathElements", "NormalizedRelatingPriorities") => special(
            |connection| are_percentages(&connection.get(RelatingPriorities)),
            "each of RelatingPriorities must be from 0 to 100",
        )
        .at(RelatingPriorities)
        .into(),
        ("IfcRelConnectsPathElements", "NormalizedRelatedPriorities") => special(
            |connection| are_percentages(&connection.get(RelatedPriorities)),
            "each of RelatedPriorities must be from 0 to 100",
        )
        .at(RelatedPriorities)
        .into(),
        ("IfcRelSequence", "WR1" | "AvoidInconsistentSequence") => Differ(RelatingProcess, RelatedProcess),
        ("IfcRelSequence", "CorrectSequenceType") => UserDefined(SequenceType, UserDefinedSequenceType),
        ("IfcRelSpaceBoundary", "WR1" | "CorrectPhysOrVirt") => special(
            has_fitting_element,
            if release >= Ifc4 {
                "a PHYSICAL boundary must not have a virtual element, and a VIRTUAL one must have that or an opening"
            } else {
                "a PHYSICAL boundary must have an element that is not virtual, and a VIRTUAL one must have a \
                 virtual element or none"
            },
        )
        .at(RelatedBuildingElement)
        .into(),
        _ => return None,
    })
}

fn nests_its_like(nesting: Node<'_>) -> Truth {
    let parent = nesting.get(RelatingObject);
    nesting.get(RelatedObjects).has_none(|part| !part.has_type_of(&parent))
}

fn assigns_what_it_says(assignment: Node<'_>) -> Truth {
    let kind = match assignment.get(RelatedObjectsType).item()? {
        "ACTOR" => IfcActor,
        "CONTROL" => IfcControl,
        "GROUP" => IfcGroup,
        "PROCESS" => IfcProcess,
        "PRODUCT" => IfcProduct,
        "PROJECT" => IfcProject,
        "RESOURCE" => IfcResource,
        _ => return Some(true),
    };
    assignment.get(RelatedObjects).has_none(|object| !object.is(kind))
}

fn are_percentages(priorities: &Value<'_>) -> Truth {
    priorities.has_only(|priority| Within(0, 100).admit(priority.number()) == Some(true))
}

fn has_fitting_element(boundary: Node<'_>) -> Truth {
    let element = boundary.get(RelatedBuildingElement);
    let is_virtual = element.is(IfcVirtualElement);
    let nature = Some(boundary.get(PhysicalOrVirtualBoundary)).filter(Value::is_known)?;
    Some(match (nature.item(), boundary.release()) {
        (Some("PHYSICAL"), Ifc2x3) => element.is_known() && !is_virtual,
        (Some("VIRTUAL"), Ifc2x3) => !element.is_known() || is_virtual,
        (Some("PHYSICAL"), _) => !is_virtual,
        (Some("VIRTUAL"), _) => is_virtual || element.is(IfcOpeningElement),
        (other, _) => other.is_some(),
    })
}
