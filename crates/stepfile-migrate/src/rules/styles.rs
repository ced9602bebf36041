//! Presentation styles.

use crate::draft::Draft;
use crate::plan::Mapping;
use crate::report::ChangeKind::Restated;
use foldhash::{HashMap, HashSet};
use stepfile_ifc::{Id, Value};

const ASSIGNMENT: &str = "IfcPresentationStyleAssignment";
const NEXT_LINE: &str = "StartOfNextHatchLine";

/// The styles of an item, whether it has them directly or through assignments. A null style means none.
fn styles_of(draft: &Draft<'_>, item: Id) -> Vec<Id> {
    let mut seen = HashSet::default();
    let within = |style| if draft.was(style, ASSIGNMENT) { draft.targets(style, "Styles") } else { vec![style] };
    draft.targets(item, "Styles").into_iter().flat_map(within).filter(|&style| seen.insert(style)).collect()
}

/// IFC4X3 has no assignments between an item and its styles.
pub(super) fn flatten_assignments(draft: &mut Draft<'_>) {
    for item in draft.all("IfcStyledItem") {
        if draft.targets(item, "Styles").into_iter().any(|style| draft.was(style, ASSIGNMENT)) {
            draft.note(Restated, item, "Styles", "lists the styles themselves");
            draft.set_members(item, "Styles", styles_of(draft, item));
        }
    }
}

pub(super) fn from_ifc2x3(draft: &mut Draft<'_>) {
    for factor in draft.all_where(|plan| plan.source.name() == "IfcOneDirectionRepeatFactor") {
        if let Some(vector) = draft.target(factor, "RepeatFactor") {
            draft.note(Restated, factor, "", "gives way to its vector");
            draft.redirect(factor, vector);
        }
    }
    for layer in draft.all("IfcPresentationLayerWithStyle") {
        let styles = draft.targets(layer, "LayerStyles");
        if draft.get(layer, "LayerStyles").as_list().is_some_and(|listed| listed.len() > styles.len()) {
            draft.set(layer, "LayerStyles", styles);
            draft.note(Restated, layer, "LayerStyles", "no longer lists a null style");
        }
    }
}

pub(super) fn to_ifc2x3(draft: &mut Draft<'_>) {
    // An item has exactly one assignment. Items with the same styles share it.
    let mut assignments = HashMap::default();
    for item in draft.all("IfcStyledItem") {
        if !matches!(draft.targets(item, "Styles")[..], [only] if draft.was(only, ASSIGNMENT)) {
            let add = |draft: &mut Draft<'_>, styles: &Vec<Id>| draft.add(ASSIGNMENT, [("Styles", styles.into())]);
            let assignment = *assignments.entry(styles_of(draft, item)).or_insert_with_key(|styles| add(draft, styles));
            draft.set(item, "Styles", vec![assignment]);
            draft.note(Restated, item, "Styles", "lists the styles in one IfcPresentationStyleAssignment");
        }
    }
    // Only a rendering can be transparent.
    for shading in draft.all_where(|plan| plan.source.name() == "IfcSurfaceStyleShading") {
        match draft.number(shading, "Transparency") {
            Some(0.0) => {
                draft.take(shading, "Transparency");
                draft.note(Restated, shading, "Transparency", "is left out, since it goes without saying");
            }
            Some(_) => {
                draft.reclass(shading, "IfcSurfaceStyleRendering", Mapping::Equivalent);
                draft.set(shading, "ReflectanceMethod", Value::enumeration("NOTDEFINED"));
            }
            None => {}
        }
    }
    for hatching in draft.all("IfcFillAreaStyleHatching") {
        if let Some(vector) = draft.target(hatching, NEXT_LINE) {
            let factor = draft.add("IfcOneDirectionRepeatFactor", [("RepeatFactor", vector.into())]);
            draft.set(hatching, NEXT_LINE, factor);
            draft.note(Restated, hatching, NEXT_LINE, "becomes an IfcOneDirectionRepeatFactor");
        }
    }
}
