//! Relationships that a release restricts, or expresses by another entity.

use super::classes::{make_proxy, members_of};
use crate::draft::Draft;
use crate::plan::Mapping;
use crate::report::ChangeKind::{Lost, Restated, Supplied};
use foldhash::{HashMap, HashSet};
use stepfile_ifc::Release::{Ifc2x3, Ifc4x3};
use stepfile_ifc::{Id, Value};

const NESTED: (&str, &str) = ("IfcRelNests", "RelatedObjects");

/// Takes members out of the lists of their holders. A holder that is left without any is removed.
pub(super) fn remove_members(draft: &mut Draft<'_>, attribute: &'static str, leaving: HashMap<Id, HashSet<Id>>) {
    for (holder, members) in leaving {
        let mut staying = draft.targets(holder, attribute);
        staying.retain(|member| !members.contains(member));
        draft.set_members(holder, attribute, staying);
    }
}

/// Takes the members that `is_barred` picks out of all instances of an entity, and gives each of them.
pub(super) fn bar<'m>(
    draft: &mut Draft<'m>,
    (entity, attribute): (&str, &'static str),
    mut is_barred: impl FnMut(&Draft<'m>, Id) -> bool,
) -> Vec<Id> {
    let (mut all_barred, mut leaving) = (Vec::new(), HashMap::default());
    for holder in draft.all(entity) {
        let barred: Vec<_> =
            draft.targets(holder, attribute).into_iter().filter(|&member| is_barred(draft, member)).collect();
        if !barred.is_empty() {
            all_barred.extend(&barred);
            leaving.insert(holder, barred.into_iter().collect());
        }
    }
    remove_members(draft, attribute, leaving);
    all_barred
}

/// Whether an instance will be of none of these entities, although the old release allowed it where they are asked for.
fn is_newly_barred(draft: &Draft<'_>, id: Id, entities: &[&str]) -> bool {
    is_none_of(draft, id, entities) && (draft.from == Ifc2x3 || entities.iter().any(|entity| draft.was(id, entity)))
}

fn is_none_of(draft: &Draft<'_>, id: Id, entities: &[&str]) -> bool {
    draft.entity_of(id).is_some() && !entities.iter().any(|entity| draft.is(id, entity))
}

/// The WHERE rules that say which entities a relationship may hold.
pub(super) fn restrict_members(draft: &mut Draft<'_>) {
    const CONTAINED: (&str, &str) = ("IfcRelContainedInSpatialStructure", "RelatedElements");
    let to = draft.to;
    if to == Ifc4x3 {
        for feature in bar(draft, CONTAINED, |draft, member| draft.is(member, "IfcFeatureElement")) {
            draft.note(
                Restated,
                feature,
                "",
                "is no longer listed in a container, since it lies where its element does",
            );
        }
    }
    let is_structure = |draft: &Draft<'_>, member| draft.is(member, "IfcSpatialStructureElement");
    let mut barred = bar(draft, CONTAINED, |draft, member| {
        is_structure(draft, member) && !draft.was(member, "IfcSpatialStructureElement")
    });
    barred.extend(bar(draft, ("IfcRelReferencedInSpatialStructure", "RelatedElements"), |draft, member| {
        to == Ifc2x3 && is_structure(draft, member)
    }));
    for member in barred {
        draft.note(Lost, member, "", "can no longer be listed in another spatial element");
    }
    if to != Ifc2x3 {
        let owners =
            ["IfcElement", "IfcElementType", "IfcDoorStyle", "IfcWindowStyle", "IfcStructuralMember", "IfcPort"];
        let materials = ("IfcRelAssociatesMaterial", "RelatedObjects");
        for member in bar(draft, materials, |draft, member| is_newly_barred(draft, member, &owners)) {
            draft.note(Lost, member, "", "loses its material, which {to} does not allow it");
        }
        let items = ["IfcShapeRepresentation", "IfcGeometricRepresentationItem", "IfcMappedItem"];
        let layers = ("IfcPresentationLayerAssignment", "AssignedItems");
        for member in bar(draft, layers, |draft, member| is_newly_barred(draft, member, &items)) {
            draft.note(Lost, member, "", "loses its layer, which {to} does not allow it");
        }
    }
}

/// From IFC4 on, only a distribution element can have a port connected to it. Any element can nest one.
pub(super) fn nest_ports(draft: &mut Draft<'_>) {
    for id in draft.all("IfcRelConnectsPortToElement") {
        if draft
            .target(id, "RelatedElement")
            .is_some_and(|element| is_none_of(draft, element, &["IfcDistributionElement"]))
        {
            let (port, element) = (draft.take(id, "RelatingPort"), draft.take(id, "RelatedElement"));
            draft.reclass(id, "IfcRelNests", Mapping::Equivalent);
            draft.set(id, "RelatingObject", element);
            draft.set(id, "RelatedObjects", vec![port]);
        }
    }
}

/// From IFC4 on, the priorities at a joint of two walls are percentages. The joint stays without those that are not.
pub(super) fn limit_priorities(draft: &mut Draft<'_>) {
    for joint in draft.all("IfcRelConnectsPathElements") {
        for attribute in ["RelatingPriorities", "RelatedPriorities"] {
            if draft.numbers(joint, attribute).iter().flatten().any(|priority| !(0.0..=100.0).contains(priority)) {
                draft.set(joint, attribute, Value::List(Vec::new()));
                draft.note(Lost, joint, attribute, "is emptied, since {to} allows only 0 to 100");
            }
        }
    }
}

const VIRTUAL_ELEMENT: &str = "virtual element";

/// From IFC4 on, every space boundary has an element.
pub(super) fn supply_virtual_elements(draft: &mut Draft<'_>) {
    for boundary in draft.all("IfcRelSpaceBoundary") {
        if !draft.has(boundary, "RelatedBuildingElement")
            && !draft.says(boundary, "PhysicalOrVirtualBoundary", "PHYSICAL")
        {
            let element = draft.add_rooted("IfcVirtualElement", (boundary, VIRTUAL_ELEMENT), []);
            draft.set(boundary, "RelatedBuildingElement", element);
            draft.note(Supplied, boundary, "RelatedBuildingElement", "is set to a new IfcVirtualElement");
        }
    }
}

/// In IFC4X3, a surface feature must adhere to an element. Earlier releases aggregate it.
pub(super) fn adhere_surface_features(draft: &mut Draft<'_>) {
    let features = draft.all_where(|plan| plan.target.is_some_and(|new| new.name() == "IfcSurfaceFeature"));
    if features.is_empty() {
        return;
    }
    let mut adhering = HashSet::default();
    for id in draft.all("IfcRelAggregates") {
        let parts = draft.targets(id, "RelatedObjects").into_iter();
        let (own, others): (Vec<_>, Vec<_>) = parts.partition(|&part| draft.is(part, "IfcSurfaceFeature"));
        if own.is_empty() || !draft.target(id, "RelatingObject").is_some_and(|host| draft.is(host, "IfcElement")) {
            continue;
        }
        let Some(adheres) = (if others.is_empty() { Some(id) } else { draft.copy(id) }) else { continue };
        adhering.extend(own.iter().copied());
        draft.set(id, "RelatedObjects", others);
        draft.set(adheres, "RelatedObjects", own);
        draft.reclass(adheres, "IfcRelAdheresToElement", Mapping::Equivalent);
    }
    features.into_iter().filter(|feature| !adhering.contains(feature)).for_each(|feature| make_proxy(draft, feature));
}

pub(super) fn to_ifc2x3(draft: &mut Draft<'_>) {
    for id in draft.all("IfcRelDeclares") {
        if draft.target(id, "RelatingContext").is_some_and(|context| draft.was(context, "IfcProject")) {
            draft.note(Restated, id, "", "is left out, since in {to} everything belongs to the project");
            draft.remove(id);
        }
    }
    replace_nesting(draft);
    // A port must belong to an element.
    let connected = members_of(draft, "IfcRelConnectsPortToElement", "RelatingPort");
    let ports = draft.all("IfcPort").into_iter();
    ports.filter(|port| !connected.contains(port)).for_each(|port| make_proxy(draft, port));
    aggregate_mixed_nests(draft);
    join_group_assignments(draft);
    for boundary in draft.all("IfcRelSpaceBoundary") {
        let Some(element) = draft.target(boundary, "RelatedBuildingElement") else { continue };
        if draft.was_added_for(element, (boundary, VIRTUAL_ELEMENT)) && draft.document().referrer_count(element) == 1 {
            draft.note(Restated, element, "", "is removed, since it was only supplied for a space boundary");
            draft.set(boundary, "RelatedBuildingElement", Value::Null);
            draft.remove(element);
        } else if draft.says(boundary, "PhysicalOrVirtualBoundary", "VIRTUAL") && draft.is(element, "IfcOpeningElement")
        {
            draft.set(boundary, "PhysicalOrVirtualBoundary", Value::enumeration("NOTDEFINED"));
            draft.note(Lost, boundary, "PhysicalOrVirtualBoundary", "cannot be VIRTUAL at an opening in {to}");
        }
    }
}

/// In IFC2X3, ports are connected to their element and not nested, and an object is a part of one whole at most.
fn replace_nesting(draft: &mut Draft<'_>) {
    let connected = members_of(draft, "IfcRelConnectsPortToElement", "RelatingPort");
    let mut leaving = HashMap::<Id, HashSet<Id>>::default();
    for id in draft.all(NESTED.0) {
        let Some(host) = draft.target(id, "RelatingObject").filter(|&host| draft.is(host, "IfcElement")) else {
            continue;
        };
        let members = draft.targets(id, NESTED.1);
        let ports: Vec<_> = members.iter().copied().filter(|&member| draft.is(member, "IfcPort")).collect();
        for &port in ports.iter().filter(|port| !connected.contains(port)) {
            let ends = [("RelatingPort", port.into()), ("RelatedElement", host.into())];
            if members.len() == 1 {
                draft.reclass(id, "IfcRelConnectsPortToElement", Mapping::Equivalent);
                ["RelatingObject", NESTED.1].iter().for_each(|attribute| _ = draft.take(id, attribute));
                ends.into_iter().for_each(|(attribute, end)| draft.set(id, attribute, end));
            } else {
                draft.add_rooted("IfcRelConnectsPortToElement", (port, "element"), ends);
            }
        }
        if !ports.is_empty() && draft.is(id, NESTED.0) {
            draft.note(Restated, id, "", "becomes one IfcRelConnectsPortToElement for each of its ports");
            leaving.insert(id, ports.into_iter().collect());
        }
    }
    remove_members(draft, NESTED.1, leaving);
    let parts = members_of(draft, "IfcRelAggregates", "RelatedObjects");
    for member in bar(draft, NESTED, |_, member| parts.contains(&member)) {
        draft.note(Lost, member, "", "is no longer nested, since it is also a part of an aggregate");
    }
}

/// In IFC2X3, an object nests only objects of its own class.
fn aggregate_mixed_nests(draft: &mut Draft<'_>) {
    for id in draft.all(NESTED.0) {
        let Some(host) = draft.target(id, "RelatingObject").and_then(|host| draft.entity_of(host)) else { continue };
        if draft.targets(id, NESTED.1).into_iter().filter_map(|member| draft.entity_of(member)).any(|own| own != host) {
            draft.reclass(id, "IfcRelAggregates", Mapping::StandIn);
        }
    }
}

/// In IFC2X3, one relationship holds all the members of a group.
fn join_group_assignments(draft: &mut Draft<'_>) {
    let assignments = draft.all("IfcRelAssignsToGroup").into_iter();
    let mut assignments: Vec<_> = assignments.filter_map(|id| Some((draft.target(id, "RelatingGroup")?, id))).collect();
    assignments.sort_by_key(|&(group, _)| group);
    for own in assignments.chunk_by(|first, second| first.0 == second.0).filter(|own| own.len() > 1) {
        let mut seen = HashSet::default();
        let members = own.iter().flat_map(|&(_, id)| draft.targets(id, "RelatedObjects"));
        let members: Vec<_> = members.filter(|&member| seen.insert(member)).collect();
        draft.set(own[0].1, "RelatedObjects", members);
        if !draft.take(own[0].1, "RelatedObjectsType").is_null() {
            draft.note(Restated, own[0].1, "RelatedObjectsType", "is left out, since it goes without saying");
        }
        for &(_, id) in &own[1..] {
            let says_more = ["Name", "Description", "Factor"].iter().any(|attribute| draft.has(id, attribute));
            draft.note(
                if says_more { Lost } else { Restated },
                id,
                "",
                "is joined with the first assignment to its group",
            );
            draft.remove(id);
        }
    }
}
