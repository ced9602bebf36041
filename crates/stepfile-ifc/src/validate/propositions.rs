//! The informal propositions: what IFC's documentation asks of the spatial structure in words, and not by a rule of
//! the schema. These are warnings.

use super::findings::{Findings, Place};
use super::read::{base, items, optional, placement, required};
use super::structure::{MAX_DEPTH, Structure};
use crate::ifc::{
    IfcElement, IfcElementCompositionEnum, IfcGeographicElement, IfcMappedItem, IfcProject, IfcSite, IfcTypeProduct,
};
use crate::{TypedView, View};

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    for site in structure.checked::<IfcSite>() {
        check_position(site, found);
        check_site_parent(structure, site, found);
    }
    structure.check_each(found, |element: IfcElement<'_>, found| check_element(structure, element.view(), found));
    structure.checked().for_each(|element| check_mapping(structure, element, found));
}

fn check_position(site: IfcSite<'_>, found: &mut Findings) {
    const PARTS_PER_DEGREE: [f64; 4] = [1.0, 60.0, 3600.0, 3.6e9];
    let angles = [("RefLatitude", site.ref_latitude(), 90.0), ("RefLongitude", site.ref_longitude(), 180.0)];
    for (attribute, angle, bound) in angles {
        let Some(parts) = optional(angle).and_then(|list| required(list.to_reals())) else { continue };
        let degrees: f64 = parts.iter().zip(PARTS_PER_DEGREE).map(|(part, per_degree)| part.abs() / per_degree).sum();
        if degrees > bound {
            found.warn("position-range", Place::attribute(site, attribute), || {
                format!("{attribute} of {} should be within ±{bound}°, but is {degrees:.6}°", site.view())
            });
        }
    }
}

/// A site's composition type, which is ELEMENT by default, and a number that is higher for a larger kind of site.
fn composition(site: IfcSite<'_>) -> (IfcElementCompositionEnum, u8) {
    match optional(site.composition_type()) {
        Some(partial @ IfcElementCompositionEnum::PARTIAL) => (partial, 0),
        Some(complex @ IfcElementCompositionEnum::COMPLEX) => (complex, 2),
        _ => (IfcElementCompositionEnum::ELEMENT, 1),
    }
}

fn check_site_parent<'m>(structure: &Structure<'m>, site: IfcSite<'m>, found: &mut Findings) {
    let ((own_type, own_rank), site) = (composition(site), site.view());
    let Some(parent) = structure.aggregates.of(site).next() else { return };
    match parent.cast().map(composition) {
        None if !parent.is::<IfcProject>() => found.warn("site-parent", site, || {
            format!("{site} should be a part of a project or a site, but is a part of {parent}")
        }),
        Some((parent_type, parent_rank)) if own_rank >= parent_rank => {
            found.warn("site-composition", Place::attribute(site, "CompositionType"), || {
                format!(
                    "{site} is {own_type} and its parent {parent} is {parent_type}, \
                     but a site should come after its parent in the order COMPLEX, ELEMENT, PARTIAL"
                )
            });
        }
        _ => {}
    }
    if let Some(base) = placement(site).and_then(base).filter(|&base| Some(base) != placement(parent)) {
        found.warn("site-placement", Place::attribute(site, "ObjectPlacement"), || {
            let base = base.view();
            format!("{site} should be placed absolutely or relative to {parent}, but is placed relative to {base}")
        });
    }
}

fn check_element<'m>(structure: &Structure<'m>, element: View<'m>, found: &mut Findings) {
    let Some(container) = structure.containers.of(element).next() else { return };
    if let Some(assembly) = structure.aggregates.of(element).find(|parent| parent.is::<IfcElement>()) {
        found.warn("contained-part", element, || {
            format!("{element} is a part of {assembly}, so it should not also be contained in {container}")
        });
    }
    let Some(direct) = placement(element).and_then(base) else { return };
    // The chain may be indirect: a door is placed in its opening, the opening in a wall, and the wall in the storey.
    let mut chain = std::iter::successors(Some(direct), |&placement| base(placement)).take(MAX_DEPTH);
    let container_placement = placement(container);
    if !(chain.any(|link| Some(link) == container_placement)
        || structure.ancestors(container).any(|ancestor| placement(ancestor) == Some(direct)))
    {
        found.warn("element-placement", Place::attribute(element, "ObjectPlacement"), || {
            format!(
                "{element} should be placed relative to {container} or an ancestor of it, but is placed relative to {}",
                direct.view()
            )
        });
    }
}

fn check_mapping<'m>(structure: &Structure<'m>, element: IfcGeographicElement<'m>, found: &mut Findings) {
    let has_maps = |own_type: &IfcTypeProduct<'_>| items(optional(own_type.representation_maps())).next().is_some();
    let Some(own_type) = structure.types.of(element.view()).filter_map(|view| view.cast()).find(has_maps) else {
        return;
    };
    let mut shapes = items(optional(element.representation()).and_then(|shape| required(shape.representations())));
    if let Some(shape) = shapes.find(|shape| items(required(shape.items())).any(|item| !item.is::<IfcMappedItem>())) {
        found.warn("unmapped-representation", Place::attribute(element, "Representation"), || {
            let (own_type, element, shape) = (own_type.view(), element.view(), shape.view());
            format!("{own_type} has representation maps, so {element} should use mapped items, but {shape} has others")
        });
    }
}
