//! Which instances are mere values, so that an equal one can stand in for them, and which have an identity.

use super::{anchored, node_of, relates_resources};
use crate::graph::{Kind, Node, PerNode, PerRole, Role, Roles};
use crate::ifc::IfcShapeAspect;
use crate::{Model, View};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use stepfile::Result;
use stepfile_express::{Attribute, Inverse, Type};

/// The entities whose instances say nothing but their values. Everything else has an identity: objects, sets,
/// relationships, placements of objects, representations, topology, grid axes, materials, people and documents.
const VALUES: [&str; 28] = [
    // Geometry
    "IfcGeometricRepresentationItem",
    "IfcMappedItem",
    "IfcProfileDef",
    "IfcConnectionGeometry",
    // Styles
    "IfcColourRgbList",
    "IfcColourSpecification",
    "IfcCurveStyleFont",
    "IfcCurveStyleFontPattern",
    "IfcPreDefinedItem",
    "IfcPresentationStyle",
    "IfcPresentationStyleAssignment",
    "IfcSurfaceStyleLighting",
    "IfcSurfaceStyleRefraction",
    "IfcSurfaceStyleShading",
    // Properties and units
    "IfcPhysicalQuantity",
    "IfcProperty",
    "IfcPropertyEnumeration",
    "IfcDerivedUnit",
    "IfcDerivedUnitElement",
    "IfcDimensionalExponents",
    "IfcMeasureWithUnit",
    "IfcMonetaryUnit",
    "IfcNamedUnit",
    // Dates
    "IfcCalendarDate",
    "IfcCoordinatedUniversalTimeOffset",
    "IfcDateAndTime",
    "IfcLocalTime",
    "IfcOwnerHistory",
];

/// An exception among the values. A segment of an alignment finds its place in the whole curve by this instance.
const CURVE_SEGMENT: &str = "IfcCurveSegment";

/// These references say which alignment something is measured along, and not only what shape that has.
const MEASURED_ALONG: [(&str, &str); 2] =
    [("IfcPointByDistanceExpression", "BasisCurve"), ("IfcLinearPlacement", "PlacementMeasuredAlong")];

/// For each node, whether an equal one may stand in for it. That is so for a value, unless something says more about
/// this one instance, as a style or a layer does. An instance that nothing refers to stays too, since it is no part of
/// anything, and so counts by itself.
pub(super) fn find_values(model: &Model, roles: &Roles<'_>) -> Result<PerNode<bool>> {
    let document = model.document();
    let limited: Vec<_> = model.schema().entities().flat_map(|entity| entity.inverses()).filter(is_limited).collect();
    let identifying = roles.map(|role| per_attribute(role, |attribute| identifies(model, role, attribute, &limited)));
    let flags = || (0..document.index_end()).map(|_| AtomicBool::new(false)).collect::<PerNode<_>>();
    let (is_used, has_identity) = (flags(), flags());
    document.instances().map_batches(|instances| {
        for instance in instances {
            let identifying = identifying.of(instance.type_id());
            instance.for_each_reference(|position, target| {
                // Nothing is known about an attribute that the schema lacks.
                let flags = if identifying.get(position) == Some(&false) { &is_used } else { &has_identity };
                // Reading first keeps the threads from fighting over the flags of instances that all refer to.
                if let Some(flag) = node_of(model, target).map(|node| &flags[node]).filter(|flag| !flag.load(Relaxed)) {
                    flag.store(true, Relaxed);
                }
            });
        }
    });
    let is_value =
        roles.map(|role| VALUES.iter().any(|name| role.is_a(model, name)) && !role.is_a(model, CURVE_SEGMENT));
    let mut values = PerNode::filled(document.index_end(), false);
    for instance in document.instances() {
        let node = Node::at(instance.index());
        values[node] =
            *is_value.of(instance.type_id()) && is_used[node].load(Relaxed) && !has_identity[node].load(Relaxed);
    }
    anchored(model).into_iter().chain(items_of_aspects(model)?).for_each(|node| values[node] = false);
    Ok(values)
}

/// For each type, which attributes must not hold one instance twice.
pub(super) fn lists_without_repeats(roles: &Roles<'_>) -> PerRole<Vec<bool>> {
    let forbids_repeats = |attribute: Attribute<'_>| {
        let inner = |ty: &Type<'_>| matches!(ty, Type::Aggregate(list) if list.is_unique());
        let mut levels = std::iter::successors(Some(attribute.ty().resolved()), |ty| match ty {
            Type::Aggregate(list) => Some(list.element()),
            _ => None,
        });
        levels.any(|ty| inner(&ty))
    };
    roles.map(|role| per_attribute(role, forbids_repeats))
}

fn per_attribute(role: &Role<'_>, test: impl Fn(Attribute<'_>) -> bool) -> Vec<bool> {
    role.entity.into_iter().flat_map(|entity| entity.attributes()).map(test).collect()
}

fn is_limited(inverse: &Inverse<'_>) -> bool {
    inverse.max().is_some()
}

/// Whether a reference in this attribute is about the very instance that it leads to. `limited` are the inverse
/// attributes that allow only so many referrers.
fn identifies(model: &Model, role: &Role<'_>, attribute: Attribute<'_>, limited: &[Inverse<'_>]) -> bool {
    let is_limiting = |inverse: &Inverse<'_>| {
        role.entity.is_some_and(|entity| entity.is_a(inverse.source()))
            && inverse.attribute().name() == attribute.name()
    };
    role.kind == Kind::Description && role.related == Some(attribute.position())
        || relates_resources(role)
        || MEASURED_ALONG.iter().any(|&(entity, name)| name == attribute.name() && role.is_a(model, entity))
        || limited.iter().any(is_limiting)
}

/// A shape aspect names a part of a product's shape by referring to the same items.
fn items_of_aspects(model: &Model) -> Result<Vec<Node>> {
    let mut representations = Vec::new();
    for aspect in model.all::<IfcShapeAspect>() {
        representations.extend(aspect.targets("ShapeRepresentations")?);
    }
    representations.sort_unstable_by_key(View::index);
    representations.dedup();
    let mut items = Vec::new();
    for representation in representations {
        items.extend(representation.targets("Items")?.iter().map(|item| Node::at(item.index())));
    }
    Ok(items)
}
