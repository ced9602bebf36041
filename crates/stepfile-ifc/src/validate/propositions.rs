//! What IFC's documentation asks of the spatial structure in words only. These are warnings.

use super::findings::Findings;
use super::structure::{DEEPEST, Structure, base, item, members, read};
use crate::ifc::{IfcElement, IfcProject, IfcSite};
use crate::{List, TypedView, View};

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    structure.model.all::<IfcSite>().for_each(|site| check_site(structure, site.view(), found));
    found.for_each(structure.model.all::<IfcElement>(), |element, found| check_element(structure, element, found));
    structure.all("IfcGeographicElement").for_each(|element| check_mapping(structure, element, found));
}

fn placement(product: View<'_>) -> Option<View<'_>> {
    read(product, "ObjectPlacement")
}

fn check_site<'m>(structure: &Structure<'m>, site: View<'m>, found: &mut Findings) {
    for (attribute, bound) in [("RefLatitude", 90.0), ("RefLongitude", 180.0)] {
        let parts = read::<List<'_, f64>>(site, attribute).and_then(|list| list.to_reals().ok()).unwrap_or_default();
        let degrees: f64 = parts.iter().zip([1.0, 60.0, 3600.0, 3.6e9]).map(|(part, unit)| part.abs() / unit).sum();
        if degrees > bound {
            found.warn("position-range", (site, attribute), || {
                format!("{attribute} of {site} should be within ±{bound}°, but is {degrees:.6}°")
            });
        }
    }
    let Some(whole) = structure.wholes.of(site).next() else { return };
    if !whole.is::<IfcProject>() && !whole.is::<IfcSite>() {
        found.warn("site-parent", site, || {
            format!("{site} should be a part of a project or a site, but is a part of {whole}")
        });
    }
    const RANKS: [&str; 3] = ["PARTIAL", "ELEMENT", "COMPLEX"];
    let rank =
        |view| item(view, "CompositionType").and_then(|own| RANKS.iter().position(|rank| *rank == own)).unwrap_or(1);
    if whole.is::<IfcSite>() && rank(site) >= rank(whole) {
        found.warn("site-composition", (site, "CompositionType"), || {
            format!(
                "{site} is {} within {whole}, which is {}; it should rank lower",
                RANKS[rank(site)],
                RANKS[rank(whole)]
            )
        });
    }
    if let Some(base) = placement(site).and_then(base).filter(|&base| Some(base) != placement(whole)) {
        found.warn("site-placement", (site, "ObjectPlacement"), || {
            format!("{site} should be placed absolutely or relative to {whole}, but is placed relative to {base}")
        });
    }
}

fn check_element<'m>(structure: &Structure<'m>, element: View<'m>, found: &mut Findings) {
    let Some(container) = structure.containers.of(element).next() else { return };
    if let Some(assembly) = structure.wholes.of(element).find(|whole| whole.is::<IfcElement>()) {
        found.warn("contained-part", element, || {
            format!("{element} is a part of {assembly}, so it should not also be contained in {container}")
        });
    }
    let Some(direct) = placement(element).and_then(base) else { return };
    // A door is placed in its opening, which is placed in the wall: that leads to the container too.
    let through = || std::iter::successors(Some(direct), |&placement| base(placement)).take(DEEPEST);
    let own = placement(container);
    if !(through().any(|it| Some(it) == own)
        || structure.lineage(container).any(|above| placement(above) == Some(direct)))
    {
        found.warn("element-placement", (element, "ObjectPlacement"), || {
            format!(
                "{element} should be placed relative to {container} or one above, but is placed relative to {direct}"
            )
        });
    }
}

fn check_mapping<'m>(structure: &Structure<'m>, element: View<'m>, found: &mut Findings) {
    let Some(own_type) = structure.types.of(element).find(|&it| members(it, "RepresentationMaps").next().is_some())
    else {
        return;
    };
    let mut shapes = members(element, "Representation").flat_map(|shape| members(shape, "Representations"));
    if let Some(shape) = shapes.find(|&shape| members(shape, "Items").any(|item| !item.is_a("IfcMappedItem"))) {
        found.warn("unmapped-representation", (element, "Representation"), || {
            format!("{own_type} has representation maps, so {element} should use mapped items, but {shape} has others")
        });
    }
}
