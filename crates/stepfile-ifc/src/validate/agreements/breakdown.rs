//! The agreements on the spatial elements: SPS001, SPS002 and SPS008.

use crate::ifc::{
    IfcAlignment, IfcBridge, IfcBridgePart, IfcBuilding, IfcBuildingStorey, IfcExternalSpatialElement, IfcFacility,
    IfcFacilityPart, IfcFacilityPartCommon, IfcMarineFacility, IfcMarinePart, IfcProject, IfcRailway, IfcRailwayPart,
    IfcRelAggregates, IfcRoad, IfcRoadPart, IfcSite, IfcSpace, IfcSpatialElement,
};
use crate::validate::findings::{Findings, Place, listed};
use crate::validate::read::{items, optional, required};
use crate::validate::structure::Structure;
use crate::{Release, TypedView, View};
use foldhash::HashSet;

/// buildingSMART's spatial composition table: an entity, and the entities that it may be a part of.
///
/// Subtypes count on both sides, and every row that fits applies. So a bridge, which is a facility, may be a part of
/// a road, which is one too. The table also holds in reverse: an entity that it names as a parent may have no other
/// parts than those that it lists.
const COMPOSITION: [(&str, &[&str]); 15] = [
    (IfcSite::NAME, &[IfcProject::NAME, IfcSite::NAME]),
    (IfcBuilding::NAME, &[IfcProject::NAME, IfcSite::NAME, IfcBuilding::NAME]),
    (IfcBuildingStorey::NAME, &[IfcBuilding::NAME, IfcBuildingStorey::NAME]),
    (IfcSpace::NAME, SPACE_PARENTS),
    (IfcExternalSpatialElement::NAME, &[IfcProject::NAME, IfcSite::NAME, IfcExternalSpatialElement::NAME]),
    (IfcFacility::NAME, &[IfcProject::NAME, IfcSite::NAME, IfcFacility::NAME]),
    (IfcFacilityPartCommon::NAME, &[IfcFacility::NAME, IfcFacilityPartCommon::NAME]),
    (IfcBridge::NAME, &[IfcProject::NAME, IfcSite::NAME, IfcBridge::NAME]),
    (IfcBridgePart::NAME, &[IfcBridge::NAME, IfcBridgePart::NAME]),
    (IfcMarineFacility::NAME, &[IfcProject::NAME, IfcSite::NAME, IfcMarineFacility::NAME]),
    (IfcMarinePart::NAME, &[IfcMarineFacility::NAME, IfcMarinePart::NAME]),
    (IfcRailway::NAME, &[IfcProject::NAME, IfcSite::NAME, IfcRailway::NAME]),
    (IfcRailwayPart::NAME, &[IfcRailway::NAME, IfcRailwayPart::NAME]),
    (IfcRoad::NAME, &[IfcProject::NAME, IfcSite::NAME, IfcRoad::NAME]),
    (IfcRoadPart::NAME, &[IfcRoad::NAME, IfcRoadPart::NAME]),
];

/// Bridges, marine facilities, railways and roads are covered by IfcFacility.
const SPACE_PARENTS: &[&str] = &[
    IfcProject::NAME,
    IfcSite::NAME,
    IfcBuilding::NAME,
    IfcBuildingStorey::NAME,
    IfcSpace::NAME,
    IfcFacility::NAME,
    IfcFacilityPartCommon::NAME,
    IfcBridgePart::NAME,
    IfcMarinePart::NAME,
    IfcRailwayPart::NAME,
    IfcRoadPart::NAME,
];

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    if structure.release == Release::Ifc2x3 {
        check_coordination_view(structure, found);
    } else {
        structure.check_each(found, |part: IfcSpatialElement<'_>, found| check_parent(structure, part.view(), found));
        check_parts(structure, found);
    }
    structure.check_each(found, |element, found| check_no_shape(structure.release, element, found));
}

/// Whether a line of FILE_DESCRIPTION, such as `ViewDefinition [CoordinationView_V2.0, OtherView]`, names that view.
fn names_coordination_view(line: &str) -> bool {
    let Some((keyword, views)) = line.split_once('[') else { return false };
    let mut views = views.split(']').take(1).flat_map(|views| views.split(','));
    keyword.trim().eq_ignore_ascii_case("ViewDefinition")
        && views.any(|view| view.trim().eq_ignore_ascii_case("CoordinationView_V2.0"))
}

/// SPS001
fn check_coordination_view(structure: &Structure<'_>, found: &mut Findings) {
    if !structure.model.document().header().description().iter().any(|line| names_coordination_view(line)) {
        return;
    }
    let sites: Vec<IfcSite<'_>> = structure.checked().collect();
    if let Some(&second) = sites.get(1) {
        found.agreement("SPS001", second, || {
            format!("the coordination view allows one site, but there are {}", sites.len())
        });
    }
    if structure.checked::<IfcBuilding>().next().is_none() {
        found.agreement("SPS001", Place::File, || "the coordination view needs a building, but there is none".into());
    }
    // A building without any parent breaks the schema's rule WR41, and not this agreement.
    let wanted = if sites.is_empty() { IfcProject::NAME } else { IfcSite::NAME };
    for building in structure.checked::<IfcBuilding>().map(TypedView::view) {
        if let Some(parent) = structure.decomposes(building).find(|parent| !parent.is_a(wanted)) {
            found.agreement("SPS001", building, || {
                format!("{building} must be a part of the {wanted}, but is a part of {parent}")
            });
        }
    }
}

/// Whether `view` is of an entity of the table. In IFC4X2 and the drafts of IFC4X3, a plain IfcFacilityPart has the
/// role that IfcFacilityPartCommon has later.
fn fits(view: View<'_>, entity: &str) -> bool {
    view.is_a(entity) || entity == IfcFacilityPartCommon::NAME && view.type_name() == IfcFacilityPart::NAME
}

/// The entities that the table allows as parents of `part`; none if it does not list `part`.
fn allowed_parents(part: View<'_>) -> Vec<&'static str> {
    COMPOSITION.iter().filter(|(entity, _)| fits(part, entity)).flat_map(|(_, parents)| *parents).copied().collect()
}

/// SPS002, from a part to its parent.
fn check_parent<'m>(structure: &Structure<'m>, part: View<'m>, found: &mut Findings) {
    let (mut allowed, parents) = (allowed_parents(part), || structure.aggregates.of(part));
    let is_allowed = |parent| allowed.iter().any(|entity| fits(parent, entity));
    if allowed.is_empty() || parents().next().is_some() && parents().all(is_allowed) {
        return;
    }
    found.agreement("SPS002", part, || {
        allowed.retain(|entity| structure.model.entity(entity).is_some());
        allowed.sort_unstable();
        allowed.dedup();
        format!("{part} must be a part of {}, but is a part of {}", allowed.join(" or "), listed(parents()))
    });
}

/// SPS002, from a parent to those of its parts that the table does not list, and so `check_parent` does not see.
///
/// The service looks only at the first IfcRelAggregates of a parent, and passes files that aggregate elements into a
/// railway by a later one. This does the same for spatial elements, but looks at all parts of a project.
fn check_parts(structure: &Structure<'_>, found: &mut Findings) {
    let mut seen = HashSet::default();
    for relationship in structure.checked::<IfcRelAggregates>() {
        let Some(parent) = required(relationship.relating_object()).map(TypedView::view) else { continue };
        let is_project = parent.is::<IfcProject>();
        let is_listed = || COMPOSITION.iter().any(|(entity, _)| fits(parent, entity));
        if !(is_project || parent.is::<IfcSpatialElement>() && is_listed() && seen.insert(parent)) {
            continue;
        }
        for part in items(required(relationship.related_objects())).map(TypedView::view) {
            // The table does not list alignments, but the service's rule ALB004 makes them parts of the project.
            if allowed_parents(part).is_empty() && !(is_project && part.is::<IfcAlignment>()) {
                found.agreement("SPS002", part, || {
                    format!("{part} must not be a part of {parent}; the spatial composition table has no such pair")
                });
            }
        }
    }
}

/// SPS008
fn check_no_shape(release: Release, element: IfcSpatialElement<'_>, found: &mut Findings) {
    let infrastructure = [IfcBridge::NAME, IfcMarineFacility::NAME, IfcRailway::NAME, IfcRoad::NAME];
    let is_container = element.is::<IfcBuildingStorey>()
        || release >= Release::Ifc4 && element.is::<IfcSite>()
        || release >= Release::Ifc4x3 && infrastructure.iter().any(|entity| element.is_a(entity));
    if is_container && optional(element.representation()).is_some() {
        found.agreement("SPS008", Place::attribute(element, "Representation"), || {
            format!("{} should be shown by what it contains, but has a shape of its own", element.view())
        });
    }
}
