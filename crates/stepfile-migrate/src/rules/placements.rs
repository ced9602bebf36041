//! Object placements.

use super::classes::members_of;
use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated, Supplied};
use foldhash::HashMap;
use stepfile_ifc::{Id, Value};

pub(super) fn add_point(draft: &mut Draft<'_>, coordinates: &[f64]) -> Id {
    draft.add("IfcCartesianPoint", [("Coordinates", coordinates.into())])
}

pub(super) fn add_direction(draft: &mut Draft<'_>, ratios: &[f64]) -> Id {
    draft.add("IfcDirection", [("DirectionRatios", ratios.into())])
}

/// Adds axes that neither move nor turn anything, in two or three dimensions.
pub(super) fn add_identity(draft: &mut Draft<'_>, dimensions: usize) -> Id {
    let origin = add_point(draft, &[0.0; 3][..dimensions]);
    draft
        .add(if dimensions == 2 { "IfcAxis2Placement2D" } else { "IfcAxis2Placement3D" }, [("Location", origin.into())])
}

/// A linear placement becomes a local one at its CartesianPosition. That of IFC4X1 and IFC4X2 does so in IFC4X3 too,
/// which has none of their curves.
pub(super) fn replace_linear(draft: &mut Draft<'_>) {
    for id in draft.all("IfcLinearPlacement") {
        let base = draft.target(id, "PlacementRelTo").filter(|&base| draft.was(base, "IfcObjectPlacement"));
        let position = draft.target(id, "CartesianPosition");
        let message = match position {
            Some(_) => "keeps its position, but not its distance along a curve",
            None => "has no CartesianPosition, so what it places is moved to the origin",
        };
        draft.note(Lost, id, "", message);
        let position = position.unwrap_or_else(|| add_identity(draft, 3));
        draft.replace(
            id,
            "IfcLocalPlacement",
            [("PlacementRelTo", base.into()), ("RelativePlacement", position.into())],
        );
    }
}

/// In IFC4X3, a placement on a grid names the placement of that grid.
pub(super) fn relate_to_grids(draft: &mut Draft<'_>) {
    let mut base_of_axis = HashMap::default();
    for grid in draft.all("IfcGrid") {
        let axes = ["UAxes", "VAxes", "WAxes"].into_iter().flat_map(|attribute| draft.targets(grid, attribute));
        base_of_axis.extend(axes.zip(draft.target(grid, "ObjectPlacement").into_iter().cycle()));
    }
    for id in draft.all("IfcGridPlacement") {
        let axes = draft.target(id, "PlacementLocation").map(|location| draft.targets(location, "IntersectingAxes"));
        if let Some(&base) =
            axes.and_then(|axes| base_of_axis.get(axes.first()?)).filter(|_| !draft.has(id, "PlacementRelTo"))
        {
            draft.set(id, "PlacementRelTo", base);
            draft.note(Restated, id, "PlacementRelTo", "names the placement of the grid");
        }
    }
}

/// The releases differ in which representations need a placement. Without one, a product lies at the origin.
pub(super) fn supply_for_shapes(draft: &mut Draft<'_>) {
    use stepfile_ifc::Release::Ifc2x3;
    if draft.from != Ifc2x3 && draft.to != Ifc2x3 {
        return;
    }
    for product in draft.all("IfcProduct") {
        if !draft.has(product, "ObjectPlacement") && draft.has(product, "Representation") {
            let axes = add_identity(draft, 3);
            let placement = draft.add("IfcLocalPlacement", [("RelativePlacement", axes.into())]);
            draft.set(product, "ObjectPlacement", placement);
            draft.note(Supplied, product, "ObjectPlacement", "is set to the origin, since {to} requires one");
        }
    }
}

/// In IFC2X3, each placement places a product. One that only serves as the base of others gets an annotation.
pub(super) fn give_each_a_product(draft: &mut Draft<'_>) {
    let placing = members_of(draft, "IfcProduct", "ObjectPlacement");
    let mut idle = draft.all("IfcObjectPlacement");
    idle.retain(|placement| !placing.contains(placement));
    if idle.is_empty() {
        return;
    }
    let (mut needed, mut pending) = (placing.clone(), Vec::from_iter(placing));
    while let Some(placement) = pending.pop() {
        pending.extend(draft.target(placement, "PlacementRelTo").filter(|&base| needed.insert(base)));
    }
    let project = draft.model.project().map(|project| project.id());
    for placement in idle {
        if needed.contains(&placement) {
            let fields = [("Name", Value::from("Placement")), ("ObjectPlacement", placement.into())];
            draft.add_rooted("IfcAnnotation", (project.unwrap_or(placement), &placement.to_string()), fields);
            draft.note(Supplied, placement, "", "gets an IfcAnnotation to place, since {to} requires a product");
        } else {
            draft.note(Restated, placement, "", "is removed, since it places nothing and {to} does not allow that");
            draft.remove(placement);
        }
    }
}
