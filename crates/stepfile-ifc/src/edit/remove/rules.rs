//! What the rules of IFC mean for a removal.
//!
//! The plan reads the bounds of lists and inverse attributes from the schema. A result that breaks a WHERE rule is
//! refused afterwards. The tables here add what has to go so that it does not come to that, and the cases where a
//! valid result would silently mean something else.

use crate::View;
use crate::ifc::*;
use crate::relation::Relation;
use stepfile::{Id, Result};
use stepfile_express::Attribute;

/// References from an instance that only describes its target, as an entity and an attribute. They do not keep the
/// target in use, and the describing instance goes when it has nothing left to describe.
pub(crate) const ANNOTATIONS: [(&str, &str); 13] = [
    ("IfcStyledItem", "Item"),
    ("IfcPresentationLayerAssignment", "AssignedItems"),
    ("IfcShapeAspect", "PartOfProductDefinitionShape"),
    ("IfcIndexedColourMap", "MappedTo"),
    ("IfcIndexedTextureMap", "MappedTo"),
    ("IfcTextureMap", "MappedTo"),
    ("IfcMaterialDefinitionRepresentation", "RepresentedMaterial"),
    ("IfcMaterialProperties", "Material"),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial"),
    ("IfcProfileProperties", "ProfileDefinition"),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects"),
    ("IfcResourceApprovalRelationship", "RelatedResourceObjects"),
    ("IfcResourceConstraintRelationship", "RelatedResourceObjects"),
];

/// This annotation differs from the others in that something refers to it, namely its texture map.
const TEXTURE_INDICES: (&str, &str) = ("IfcTextureCoordinateIndices", "TexCoordsOf");

pub(super) fn is_annotation(referrer: View<'_>, attribute: Attribute<'_>) -> bool {
    let mut annotations = ANNOTATIONS.iter().chain([&TEXTURE_INDICES]);
    annotations.any(|(entity, name)| attribute.name() == *name && referrer.is_a(entity))
}

/// Whether an instance exists only to link or describe others, so that it may go when it loses one of them.
pub(super) fn is_expendable(view: View<'_>) -> bool {
    let mut annotations = ANNOTATIONS.iter().chain([&TEXTURE_INDICES]);
    view.is::<IfcRelationship>()
        || view.is::<IfcResourceLevelRelationship>()
        || view.is::<IfcDocumentReference>()
        || annotations.any(|(entity, _)| view.is_a(entity))
        // IFC2X3 has no common supertype for the relationships between resources.
        || view.type_name().starts_with("Ifc") && view.type_name().ends_with("Relationship")
}

/// Whether an instance goes when nothing uses it. Objects stand for themselves, contexts belong to the project, and
/// nothing is known about an instance of an unknown type.
pub(super) fn is_resource(view: View<'_>) -> bool {
    let is_known = view.declarations().next().is_some();
    is_known
        && (!view.is::<IfcRoot>() || view.is::<IfcPropertySetDefinition>())
        && !view.is::<IfcRepresentationContext>()
}

/// Optional attributes and lists that cannot lose a reference, although their declaration would allow it.
const FIXED: &[(&str, &[&str])] = &[
    // Unsetting one of these would move something.
    ("IfcObjectPlacement", &["PlacementRelTo", "PlacementRefDirection"]),
    ("IfcPlacement", &["Axis", "RefDirection"]),
    ("IfcCartesianTransformationOperator", &["Axis1", "Axis2", "Axis3"]),
    ("IfcSweptAreaSolid", &["Position"]),
    ("IfcSweptSurface", &["Position"]),
    ("IfcParameterizedProfileDef", &["Position"]),
    // Unsetting one of these would change the size of a value.
    ("IfcProperty", &["Unit", "DefiningUnit", "DefinedUnit"]),
    ("IfcPropertyEnumeration", &["Unit"]),
    ("IfcPhysicalSimpleQuantity", &["Unit"]),
    ("IfcTimeSeries", &["Unit"]),
    ("IfcCoordinateReferenceSystem", &["MapUnit", "AngleUnit", "HeightUnit"]),
    // The items of these lists are tied to each other, or to another list.
    ("IfcCompositeCurve", &["Segments"]),
    ("IfcBSplineCurve", &["ControlPointsList"]),
    ("IfcEdgeLoop", &["EdgeList"]),
    ("IfcPath", &["EdgeList"]),
    ("IfcSurfaceCurve", &["AssociatedGeometry"]),
    ("IfcSectionedSpine", &["CrossSections", "CrossSectionPositions"]),
    ("IfcSectionedSolid", &["CrossSections", "CrossSectionPositions"]),
    ("IfcSectionedSurface", &["CrossSections", "CrossSectionPositions"]),
    ("IfcStructuralLoadConfiguration", &["Values"]),
    ("IfcDerivedUnit", &["Elements"]),
    // A document reference has either a name or a document, so it goes with its document.
    ("IfcDocumentReference", &["ReferencedDocument"]),
    // A space boundary without its element has no meaning, so it goes.
    ("IfcRelSpaceBoundary", &["RelatedBuildingElement"]),
];

pub(super) fn is_fixed(referrer: View<'_>, attribute: Attribute<'_>) -> bool {
    FIXED.iter().any(|(entity, names)| names.contains(&attribute.name()) && referrer.is_a(entity))
}

/// Checks what the rules of an instance miss when it stays and loses a reference in `attribute`.
/// `stays` says whether an instance stays. The result is the reason why the reference is needed, if it is.
pub(super) fn reason_to_keep(
    referrer: View<'_>,
    attribute: Attribute<'_>,
    stays: impl Fn(Id) -> bool,
) -> Result<Option<&'static str>> {
    Ok(match attribute.name() {
        // The rules let a product with only a topology do without a placement, but it would move.
        "ObjectPlacement" if referrer.is::<IfcProduct>() => {
            let shape = referrer.value("Representation")?;
            let keeps_shape = !shape.is_null() && shape.as_id().is_none_or(&stays);
            keeps_shape.then_some("a product with a shape must have a placement")
        }
        // This rule is one of the move, which the removal does not touch.
        "RelatedObjects" if is_move_assignment(referrer)? => {
            let is_moved = |object: &View<'_>| {
                object.is::<IfcActor>() || object.is::<IfcEquipmentElement>() || object.is::<IfcFurnishingElement>()
            };
            let moved: Vec<_> = referrer.targets(attribute.name())?.into_iter().filter(is_moved).collect();
            let loses_all = !moved.is_empty() && !moved.iter().any(|object| stays(object.id()));
            loses_all.then_some("a move must have an actor, equipment or furniture to move")
        }
        _ => None,
    })
}

fn is_move_assignment(view: View<'_>) -> Result<bool> {
    let process = view.cast::<IfcRelAssignsToProcess>().map(|assignment| assignment.relating_process()).transpose()?;
    Ok(process.and_then(|process| process.cast::<IfcMove>()).is_some())
}

/// A WHERE rule which demands that something refers to an instance that exists only through its referrers. The instance
/// goes with the last of them.
pub(super) struct Dependency {
    /// The entities that have the rule.
    pub(super) entities: &'static [&'static str],
    /// The entity of the referrer, and the attributes through which it may refer.
    pub(super) referrer: (&'static str, &'static [&'static str]),
    /// Whether the rule needs this referrer of this instance.
    pub(super) applies: fn(instance: View<'_>, referrer: View<'_>) -> Result<bool>,
    /// What the rule demands, worded to follow "it must have".
    pub(super) demand: &'static str,
}

const ALWAYS: fn(View<'_>, View<'_>) -> Result<bool> = |_, _| Ok(true);

pub(super) const DEPENDENCIES: &[Dependency] = &[
    Dependency {
        entities: &["IfcMove"],
        referrer: ("IfcRelAssignsToProcess", &["RelatingProcess"]),
        applies: ALWAYS,
        demand: "something to move",
    },
    Dependency {
        entities: &["IfcDocumentReference"],
        referrer: ("IfcDocumentInformation", &["DocumentReferences"]),
        applies: |reference, _| Ok(reference.value("Name")?.is_null()),
        demand: "a name or a document",
    },
    Dependency {
        entities: &["IfcSlabElementedCase", "IfcWallElementedCase"],
        referrer: (Relation::AGGREGATES.entity, &[Relation::AGGREGATES.parent]),
        applies: ALWAYS,
        demand: "parts",
    },
    Dependency {
        entities: &[
            "IfcDoorLiningProperties",
            "IfcDoorPanelProperties",
            "IfcWindowLiningProperties",
            "IfcWindowPanelProperties",
        ],
        referrer: ("IfcTypeObject", &["HasPropertySets"]),
        applies: ALWAYS,
        demand: "a type that it defines",
    },
    Dependency {
        entities: &["IfcGridAxis"],
        referrer: ("IfcGrid", &["UAxes", "VAxes", "WAxes"]),
        applies: ALWAYS,
        demand: "a grid",
    },
    Dependency {
        entities: &["IfcDimensionCurve"],
        referrer: ("IfcDraughtingCallout", &["Contents"]),
        applies: ALWAYS,
        demand: "a callout",
    },
];
