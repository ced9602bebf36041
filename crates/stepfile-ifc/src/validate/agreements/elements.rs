//! The agreements on how elements are attached to the spatial structure: SPS003, SPS005, SPS007 and OJP001.

use crate::ifc::{
    IfcAnnotation, IfcElement, IfcFeatureElement, IfcGrid, IfcLocalPlacement, IfcProduct, IfcSpatialElement,
    IfcSpatialStructureElement,
};
use crate::relation::Relation;
use crate::validate::findings::{Findings, Place, listed};
use crate::validate::parents::Parents;
use crate::validate::read::{base, placement};
use crate::validate::structure::Structure;
use crate::{Release, TypedView, View};

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    let features = [Relation::VOIDS, Relation::ADHERES].map(|relation| Parents::indexed(structure.model, relation));
    structure.check_each(found, |product: IfcProduct<'_>, found| {
        let product = product.view();
        check_containment(structure, product, found);
        if product.is::<IfcElement>() {
            check_single_parent(structure, &features, product, found);
            check_part_placement(structure, product, found);
        }
    });
}

/// SPS003 and SPS005
fn check_single_parent<'m>(
    structure: &Structure<'m>,
    [voided, adhered_to]: &[Parents<'m>; 2],
    element: View<'m>,
    found: &mut Findings,
) {
    let (parent, container) = (structure.decomposes(element).next(), structure.containers.of(element).next());
    if let Some((parent, container)) = parent.zip(container) {
        found.agreement("SPS003", element, || {
            format!("{element} is a part of {parent}, so it must not be contained in {container}")
        });
    }
    // In IFC2X3, `parent` covers nesting too.
    let nest = structure.nests.of(element).next().filter(|_| structure.release >= Release::Ifc4);
    let links = [nest, parent, container, adhered_to.of(element).next(), voided.of(element).next()];
    if links.iter().flatten().count() != 1 {
        found.agreement("SPS005", element, || {
            format!(
                "{element} must be exactly one of contained, aggregated, nested, an opening or a surface feature, \
                 but belongs to {}",
                listed(links.into_iter().flatten())
            )
        });
    }
}

/// OJP001
fn check_part_placement<'m>(structure: &Structure<'m>, part: View<'m>, found: &mut Findings) {
    if structure.release >= Release::Ifc4x3 {
        return;
    }
    let mut assemblies = structure.aggregates.of(part).filter(|parent| parent.is::<IfcElement>()).peekable();
    let Some(&assembly) = assemblies.peek() else { return };
    let place = Place::attribute(part, "ObjectPlacement");
    let own = placement(part);
    let Some(local) = own.filter(|own| own.is::<IfcLocalPlacement>()) else {
        return found.agreement("OJP001", place, || {
            format!("{part} is a part of {assembly}, so it must have an IfcLocalPlacement, but has {}", listed(own))
        });
    };
    // An absolute placement fits an assembly that has no placement.
    let relative_to = base(local);
    if let Some(assembly) = assemblies.find(|&assembly| placement(assembly) != relative_to) {
        found.agreement("OJP001", place, || {
            format!("{part} must be placed relative to {assembly}, but is placed relative to {}", listed(relative_to))
        });
    }
}

/// SPS007
fn check_containment<'m>(structure: &Structure<'m>, product: View<'m>, found: &mut Findings) {
    let (must_be_contained, may_be_contained) = if product.is::<IfcElement>() {
        let is_part = structure.decomposes(product).next().is_some();
        let is_in_assembly = structure.aggregates.of(product).any(|parent| parent.is::<IfcElement>());
        (!is_part && !product.is::<IfcFeatureElement>(), !is_in_assembly)
    } else if product.is::<IfcAnnotation>() {
        (!structure.nests.of(product).any(|parent| parent.is::<IfcAnnotation>()), true)
    } else if product.is::<IfcGrid>() {
        (true, true)
    } else {
        // The service passes a spatial element that is contained. The schema's rule WR31 forbids it for most.
        (false, product.is::<IfcSpatialElement>())
    };
    let containers = || structure.containers.of(product);
    if must_be_contained && !containers().any(|container| container.is::<IfcSpatialStructureElement>()) {
        found.agreement("SPS007", product, || {
            format!("{product} must be contained in a spatial structure element, but is in {}", listed(containers()))
        });
    } else if !may_be_contained && let Some(container) = containers().next() {
        found.agreement("SPS007", product, || {
            format!(
                "{product} is contained in {container}, but only grids, annotations, \
                 and elements that are not a part of another element may be contained"
            )
        });
    }
}
