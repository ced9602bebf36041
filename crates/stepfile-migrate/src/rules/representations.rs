//! The labels and the layers of shape representations.

use super::classes::members_of;
use super::relationships::bar;
use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated, Supplied};
use foldhash::HashSet;
use stepfile_ifc::{Id, Release};

type Labels = &'static [(&'static str, &'static [&'static str])];

/// The representation types whose meaning differs between releases, each with the items that it allows. A
/// representation that its own type no longer suits gets the first that does.
const IFC2X3_LABELS: Labels = &[
    ("Brep", &["IfcFacetedBrep", "IfcFacetedBrepWithVoids"]),
    (
        "SurfaceModel",
        &["IfcShellBasedSurfaceModel", "IfcFaceBasedSurfaceModel", "IfcFacetedBrep", "IfcFacetedBrepWithVoids"],
    ),
    ("AdvancedSweptSolid", &["IfcSurfaceCurveSweptAreaSolid", "IfcSweptDiskSolid"]),
    ("SweptSolid", &["IfcSweptAreaSolid"]),
    ("Clipping", &["IfcBooleanClippingResult"]),
    ("CSG", &["IfcBooleanResult"]),
    ("SolidModel", &["IfcSolidModel"]),
    ("Tessellation", &[]),
    ("AdvancedBrep", &[]),
];

const IFC4_LABELS: Labels = &[
    ("Brep", &["IfcFacetedBrep"]),
    ("Tessellation", &["IfcTessellatedItem"]),
    ("SurfaceModel", &["IfcTessellatedItem", "IfcShellBasedSurfaceModel", "IfcFaceBasedSurfaceModel"]),
    ("SweptSolid", &["IfcExtrudedAreaSolid", "IfcRevolvedAreaSolid"]),
    ("AdvancedSweptSolid", &["IfcSweptAreaSolid", "IfcSweptDiskSolid"]),
    ("AdvancedBrep", &["IfcManifoldSolidBrep"]),
    ("SolidModel", &["IfcSolidModel"]),
    (
        "SurfaceOrSolidModel",
        &["IfcTessellatedItem", "IfcShellBasedSurfaceModel", "IfcFaceBasedSurfaceModel", "IfcSolidModel"],
    ),
    ("Point", &["IfcPoint"]),
    ("PointCloud", &["IfcCartesianPointList3D"]),
    ("Curve", &["IfcCurve"]),
    ("Curve3D", &["IfcCurve"]),
    ("Surface", &["IfcSurface"]),
    ("Surface3D", &["IfcSurface"]),
    ("Surface2D", &[]),
    ("AdvancedSurface", &["IfcBSplineSurface"]),
    ("FillArea", &["IfcAnnotationFillArea"]),
    ("Text", &["IfcTextLiteral"]),
    ("LightSource", &["IfcLightSource"]),
    ("GeometricSet", &["IfcGeometricSet", "IfcPoint", "IfcCurve", "IfcSurface"]),
];

/// The type for a mixture of items. No rule knows it, so it allows them all.
const MIXED: &str = "Mixed";

pub(super) fn relabel(draft: &mut Draft<'_>) {
    // On the way from IFC4 to IFC4X3, each type only comes to allow more.
    if draft.to == Release::Ifc4x3 {
        return;
    }
    let labels = if draft.to == Release::Ifc2x3 { IFC2X3_LABELS } else { IFC4_LABELS };
    for id in draft.all("IfcShapeRepresentation") {
        let own = draft.text(id, "RepresentationType");
        let Some(own) = labels.iter().find(|(label, _)| own.as_deref() == Some(label)) else { continue };
        let mut items = draft.targets(id, "Items");
        items.retain(|&item| draft.entity_of(item).is_some());
        let suits = |(label, allowed): &&(&str, &[&str])| {
            let is_allowed = |&item: &Id| allowed.iter().any(|entity| draft.is(item, entity));
            items.iter().all(|item| is_allowed(item) && !(*label == "Curve3D" && is_flat_polyline(draft, *item)))
        };
        if !suits(&own) {
            draft.set(id, "RepresentationType", labels.iter().find(suits).map_or(MIXED, |(label, _)| label));
            draft.note(Restated, id, "RepresentationType", "becomes the type that {to} has for its items");
        }
    }
}

fn is_flat_polyline(draft: &Draft<'_>, curve: Id) -> bool {
    let first = draft.param(curve, "Points").and_then(|points| points.as_list()?.next()?.as_id());
    first.and_then(|point| draft.numbers(point, "Coordinates")).is_some_and(|coordinates| coordinates.len() == 2)
}

/// From IFC4 on, a shape representation has an identifier.
pub(super) fn supply_identifiers(draft: &mut Draft<'_>) {
    const IDENTIFIER: &str = "RepresentationIdentifier";
    for id in draft.all("IfcRepresentation") {
        if !draft.has(id, IDENTIFIER) && draft.is(id, "IfcShapeRepresentation") {
            let of_context =
                draft.target(id, "ContextOfItems").and_then(|context| draft.text(context, "ContextIdentifier"));
            draft.set(id, IDENTIFIER, of_context.unwrap_or_default());
            draft.note(Supplied, id, IDENTIFIER, "is set to that of its context, since {to} requires one");
        }
    }
}

/// From IFC4 on, a layer with a style holds items and no representations, and an item is on one layer at most.
pub(super) fn fit_layers(draft: &mut Draft<'_>) {
    const ASSIGNED: (&str, &str) = ("IfcPresentationLayerAssignment", "AssignedItems");
    let styled = draft.all("IfcPresentationLayerWithStyle");
    let with_layer = if styled.is_empty() { HashSet::default() } else { members_of(draft, ASSIGNED.0, ASSIGNED.1) };
    for layer in styled {
        let (members, mut seen) = (draft.targets(layer, ASSIGNED.1), HashSet::default());
        let (wholes, mut items): (Vec<_>, Vec<_>) =
            members.into_iter().partition(|&member| draft.is(member, "IfcRepresentation"));
        if !wholes.is_empty() {
            // The layer of an item comes before that of its representation.
            let parts = wholes.into_iter().flat_map(|whole| draft.targets(whole, "Items"));
            items.extend(parts.filter(|&item| !with_layer.contains(&item) && seen.insert(item)));
            draft.note(
                if items.is_empty() { Lost } else { Restated },
                layer,
                ASSIGNED.1,
                "lists the items of its representations",
            );
            draft.set_members(layer, ASSIGNED.1, items);
        }
    }
    let mut seen = HashSet::default();
    let is_repeated = |draft: &Draft<'_>, item| draft.is(item, "IfcRepresentationItem") && !seen.insert(item);
    for item in bar(draft, ASSIGNED, is_repeated) {
        draft.note(Lost, item, "", "stays only on the first of its layers");
    }
}
