//! The agreements on the project: PJS002, PJS003 and PJS101.

use crate::ifc::{
    IfcActor, IfcControl, IfcGroup, IfcProcess, IfcProject, IfcProjectLibrary, IfcPropertySetTemplate, IfcRelDeclares,
    IfcResource, IfcRoot, IfcTypeObject,
};
use crate::validate::findings::{Findings, Place, quoted};
use crate::validate::read::{required, targets};
use crate::validate::structure::Structure;
use crate::{GlobalId, TypedView};

/// What a project may declare. Occurrences of products belong in the spatial structure instead.
const DECLARABLE: [&str; 8] = [
    IfcActor::NAME,
    IfcControl::NAME,
    IfcGroup::NAME,
    IfcProcess::NAME,
    IfcProjectLibrary::NAME,
    IfcPropertySetTemplate::NAME,
    IfcResource::NAME,
    IfcTypeObject::NAME,
];

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    let projects: Vec<IfcProject<'_>> = structure.checked().collect();
    if projects.len() != 1 {
        found.agreement("PJS101", projects.get(1).map_or(Place::File, |&second| second.into()), || {
            format!("a model should have one project, but this has {}", projects.len())
        });
    }
    structure.checked().for_each(|declaration| check_declaration(declaration, found));
    structure.check_each(found, |root: IfcRoot<'_>, found| {
        if let Some(text) = required(root.global_id()).filter(|text| GlobalId::from_compressed(text).is_none()) {
            found.agreement("PJS003", Place::attribute(root, "GlobalId"), || {
                format!("{} is not a UUID in IFC's encoding of 22 characters", quoted(&text))
            });
        }
    });
}

fn check_declaration(declaration: IfcRelDeclares<'_>, found: &mut Findings) {
    if !required(declaration.relating_context()).is_some_and(|context| context.is::<IfcProject>()) {
        return;
    }
    for declared in targets(declaration.view(), "RelatedDefinitions") {
        if !DECLARABLE.iter().any(|entity| declared.is_a(entity)) {
            found.agreement("PJS002", declared, || {
                format!("the project declares {declared}, but may only declare {}", DECLARABLE.join(", "))
            });
        }
    }
}
