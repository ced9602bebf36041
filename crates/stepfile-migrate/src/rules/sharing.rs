//! Instances that several others may share in IFC4, but that have one owner in IFC2X3.

use crate::draft::Draft;
use crate::report::ChangeKind::Restated;
use foldhash::{HashMap, HashSet};
use stepfile_ifc::{Id, Value};

/// Each owner with its attribute. A copied shape shares its representations, so shapes come first.
const OWNERS: [(&str, &str); 7] = [
    ("IfcProduct", "ObjectPlacement"),
    ("IfcProduct", "Representation"),
    ("IfcProductRepresentation", "Representations"),
    ("IfcRelDefinesByProperties", "RelatingPropertyDefinition"),
    ("IfcTypeObject", "HasPropertySets"),
    ("IfcComplexProperty", "HasProperties"),
    ("IfcTable", "Rows"),
];

/// The first owner keeps the instance, and each of the others gets a copy.
pub(super) fn unshare(draft: &mut Draft<'_>) {
    let mut copies = Vec::new();
    for (entity, attribute) in OWNERS {
        let mut seen = HashSet::default();
        for owner in draft.all(entity) {
            let (mut value, copies_before) = (draft.get(owner, attribute), copies.len());
            let members = match &mut value {
                Value::List(members) => &mut members[..],
                single => std::slice::from_mut(single),
            };
            for member in members {
                let shared = member.as_id().filter(|&id| !seen.insert(id) && draft.entity_of(id).is_some());
                if let Some((shared, copy)) = shared.and_then(|shared| Some((shared, draft.copy(shared)?))) {
                    *member = copy.into();
                    copies.push((shared, copy));
                    draft.note(Restated, shared, "", "is copied, since {to} does not allow it to be shared");
                }
            }
            if copies.len() > copies_before {
                draft.set(owner, attribute, value);
            }
        }
    }
    list_copies(draft, "IfcPresentationLayerAssignment", "AssignedItems", &copies);
    list_copies(draft, "IfcRelAssociates", "RelatedObjects", &copies);
}

/// Adds each copy to the lists that hold its original.
pub(super) fn list_copies(draft: &mut Draft<'_>, entity: &str, attribute: &'static str, copies: &[(Id, Id)]) {
    if copies.is_empty() {
        return;
    }
    let mut copies_of = HashMap::<Id, Vec<Id>>::default();
    copies.iter().for_each(|&(original, copy)| copies_of.entry(original).or_default().push(copy));
    for holder in draft.all(entity) {
        let members = draft.targets(holder, attribute);
        let joining: Vec<_> = members.iter().filter_map(|member| copies_of.get(member)).flatten().copied().collect();
        if !joining.is_empty() {
            draft.set(holder, attribute, [members, joining].concat());
        }
    }
}
