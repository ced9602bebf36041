//! Which values have an identity all the same, so that no equal one can stand in for them.

use super::{anchored, node_of, relates_resources};
use crate::Model;
use crate::graph::{Kind, Node, PerNode, PerRole, Role, Roles};
use crate::ifc::IfcShapeAspect;
use stepfile::Result;
use stepfile_express::{Attribute, Inverse, Type};

/// These references say which alignment something is measured along, and not only what shape that has.
const MEASURED_ALONG: [(&str, &str); 2] =
    [("IfcPointByDistanceExpression", "BasisCurve"), ("IfcLinearPlacement", "PlacementMeasuredAlong")];

/// For each node, whether an equal one may stand in for it. That is so for a value, unless something says more about
/// this one instance, as a style or a layer does.
pub(super) fn find_values(model: &Model, roles: &Roles<'_>) -> Result<PerNode<bool>> {
    let document = model.document();
    let limited: Vec<_> = model.schema().entities().flat_map(|entity| entity.inverses()).filter(is_limited).collect();
    let identifying = roles.map(|role| per_attribute(role, |attribute| identifies(model, role, attribute, &limited)));
    let identified = document.instances().map_batches(|instances| {
        let mut identified = Vec::new();
        for instance in instances {
            let identifying = identifying.of(instance.type_id());
            if identifying.is_empty() || identifying.contains(&true) {
                // Nothing is known about a type that the schema lacks, so any of its references may identify.
                instance.for_each_reference(|position, target| {
                    if identifying.get(position) != Some(&false) {
                        identified.extend(node_of(model, target));
                    }
                });
            }
        }
        identified
    });
    let (is_value, mut values) = (roles.map(|role| role.is_value(model)), PerNode::filled(document.index_end(), false));
    document.instances().for_each(|instance| values[Node::at(instance.index())] = *is_value.of(instance.type_id()));
    let identified = identified.into_iter().flatten().chain(anchored(model)).chain(items_of_aspects(model)?);
    identified.for_each(|node| values[node] = false);
    Ok(values)
}

/// For each type, which attributes must not hold one instance twice.
pub(super) fn lists_without_repeats(roles: &Roles<'_>) -> PerRole<Vec<bool>> {
    let forbids_repeats = |attribute: Attribute<'_>| {
        let mut levels = std::iter::successors(Some(attribute.ty().resolved()), |ty| match ty {
            Type::Aggregate(list) => Some(list.element()),
            _ => None,
        });
        levels.any(|ty| matches!(ty, Type::Aggregate(list) if list.is_unique()))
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
    representations.sort_unstable_by_key(|view| view.index());
    representations.dedup();
    let mut items = Vec::new();
    for representation in representations {
        items.extend(representation.targets("Items")?.iter().map(|item| Node::at(item.index())));
    }
    Ok(items)
}
