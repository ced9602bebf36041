//! What the releases express differently, beyond the names in the table. Each rule edits the draft and reports itself.
//!
//! A rule may leave a case alone. `fit` then reports what is lost, and the guard catches what would be invalid.

mod classes;
mod curves;
mod dates;
mod georeference;
mod materials;
mod meshes;
mod placements;
mod properties;
mod references;
mod relationships;
mod representations;
mod required;
pub(crate) mod sets;
mod sharing;
mod site;
mod styles;
mod sweeps;

use crate::draft::Draft;
use stepfile_ifc::Release::{Ifc2x3, Ifc4, Ifc4x3};

pub(crate) fn apply(draft: &mut Draft<'_>) {
    classes::choose_stand_ins(draft);
    placements::replace_linear(draft);
    if draft.from == Ifc2x3 {
        from_ifc2x3(draft);
    } else if draft.to == Ifc2x3 {
        to_ifc2x3(draft);
    } else if draft.to == Ifc4x3 {
        to_ifc4x3(draft);
    } else if draft.to == Ifc4 {
        back_to_ifc4(draft);
    }
    if draft.to != Ifc2x3 {
        classes::match_types(draft);
        materials::keep_one_association(draft);
    }
    relationships::restrict_members(draft);
    placements::supply_for_shapes(draft);
    representations::relabel(draft);
    if draft.to == Ifc2x3 {
        sharing::unshare(draft);
        placements::give_each_a_product(draft);
    }
    required::supply(draft);
}

fn from_ifc2x3(draft: &mut Draft<'_>) {
    georeference::sets_to_operation(draft);
    site::flatten_true_north(draft);
    dates::to_text(draft);
    dates::add_task_times_and_lags(draft);
    properties::gather_attributes(draft);
    properties::keep_centres_of_gravity(draft);
    sets::merge_namesakes(draft);
    references::from_ifc2x3(draft);
    styles::from_ifc2x3(draft);
    curves::bezier_to_b_spline(draft);
    relationships::nest_ports(draft);
    relationships::limit_priorities(draft);
    relationships::supply_virtual_elements(draft);
    representations::supply_identifiers(draft);
    representations::fit_layers(draft);
}

fn to_ifc2x3(draft: &mut Draft<'_>) {
    georeference::operation_to_sets(draft);
    dates::to_instances(draft);
    properties::restore_centres_of_gravity(draft);
    properties::spread_to_attributes(draft);
    properties::simplify_empty_values(draft);
    sets::split_definition_sets(draft);
    materials::simplify_sets(draft);
    references::to_ifc2x3(draft);
    styles::to_ifc2x3(draft);
    let mut points = meshes::Points::default();
    meshes::to_b_reps(draft, &mut points);
    let indexed = draft.all("IfcIndexedPolyCurve");
    let ranges = curves::replace_indexed(draft, &indexed, &mut points);
    curves::b_spline_to_bezier(draft);
    sweeps::to_ifc2x3(draft, &ranges);
    classes::replace_decomposed_with_shape(draft);
    relationships::to_ifc2x3(draft);
}

fn to_ifc4x3(draft: &mut Draft<'_>) {
    site::addresses_to_sets(draft);
    styles::flatten_assignments(draft);
    classes::separate_fractional_counts(draft);
    placements::relate_to_grids(draft);
    relationships::adhere_surface_features(draft);
}

fn back_to_ifc4(draft: &mut Draft<'_>) {
    site::sets_to_addresses(draft);
    georeference::simplify_operations(draft);
    classes::generalize_typed_transformers(draft);
    // IFC4 has indexed curves, but not as the boundary of a half space.
    let half_spaces = draft.all("IfcPolygonalBoundedHalfSpace");
    let boundaries = half_spaces.into_iter().filter_map(|half_space| draft.target(half_space, "PolygonalBoundary"));
    let indexed: Vec<_> = boundaries.filter(|&curve| draft.is(curve, "IfcIndexedPolyCurve")).collect();
    curves::replace_indexed(draft, &indexed, &mut meshes::Points::default());
}
