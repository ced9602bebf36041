//! The agreements of buildingSMART's validation service on structure, placement, georeferencing and the
//! project, under that service's ids.

use super::findings::{Findings, Place, listed, quoted};
use super::parents::Parents;
use super::structure::{Structure, is_given, members, read};
use crate::ifc::{IfcElement, IfcProduct, IfcProject, IfcRoot, IfcSite};
use crate::relation::Relation;
use crate::units::Unit;
use crate::{GlobalId, Release, TypedView, View};
use stepfile::Value;

/// What each kind of spatial element may be a part of; the first row that fits it counts.
const BREAKDOWN: [(&str, &[&str]); 16] = [
    ("IfcSite", &["IfcProject", "IfcSite"]),
    ("IfcBuilding", &["IfcProject", "IfcSite", "IfcBuilding"]),
    ("IfcBuildingStorey", &["IfcBuilding", "IfcBuildingStorey"]),
    ("IfcSpace", &["IfcProject", "IfcSpatialStructureElement"]),
    ("IfcExternalSpatialElement", &["IfcProject", "IfcSite", "IfcExternalSpatialElement"]),
    ("IfcBridge", &["IfcProject", "IfcSite", "IfcBridge"]),
    ("IfcBridgePart", &["IfcBridge", "IfcBridgePart"]),
    ("IfcMarineFacility", &["IfcProject", "IfcSite", "IfcMarineFacility"]),
    ("IfcMarinePart", &["IfcMarineFacility", "IfcMarinePart"]),
    ("IfcRailway", &["IfcProject", "IfcSite", "IfcRailway"]),
    ("IfcRailwayPart", &["IfcRailway", "IfcRailwayPart"]),
    ("IfcRoad", &["IfcProject", "IfcSite", "IfcRoad"]),
    ("IfcRoadPart", &["IfcRoad", "IfcRoadPart"]),
    ("IfcFacility", &["IfcProject", "IfcSite", "IfcFacility"]),
    ("IfcFacilityPartCommon", &["IfcFacility", "IfcFacilityPartCommon"]),
    ("IfcFacilityPart", &["IfcFacility", "IfcFacilityPart"]),
];

/// What a project may declare. Occurrences of products belong in the spatial structure.
const DECLARABLE: [&str; 8] = [
    "IfcActor",
    "IfcControl",
    "IfcGroup",
    "IfcProcess",
    "IfcProjectLibrary",
    "IfcPropertySetTemplate",
    "IfcResource",
    "IfcTypeObject",
];

fn is_any(view: View<'_>, entities: &[&str]) -> bool {
    entities.iter().any(|entity| view.is_a(entity))
}

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    check_project(structure, found);
    check_coordination_view(structure, found);
    check_elements(structure, found);
    found.for_each(structure.model.all::<IfcProduct>(), |product, found| {
        check_breakdown(structure, product, found);
        check_containment(structure, product, found);
        check_container_shape(structure, product, found);
    });
    if structure.release >= Release::Ifc4 {
        check_georeferencing(structure, found);
    }
}

fn check_project(structure: &Structure<'_>, found: &mut Findings) {
    let projects: Vec<_> = structure.model.all::<IfcProject>().map(TypedView::view).collect();
    if projects.len() != 1 {
        found.agreement("PJS101", Place(projects.get(1).copied(), ""), || {
            format!("a model should have one project, but has {}", projects.len())
        });
    }
    let declarations =
        structure.all("IfcRelDeclares").filter(|&it| read::<IfcProject<'_>>(it, "RelatingContext").is_some());
    for declared in declarations.flat_map(|it| members(it, "RelatedDefinitions")).filter(|&it| !is_any(it, &DECLARABLE))
    {
        found.agreement("PJS002", declared, || {
            format!("the project declares {declared}, but may only declare {}", DECLARABLE.join(", "))
        });
    }
    found.for_each(structure.model.all::<IfcRoot>(), |root, found| {
        if let Some(text) = root.label("GlobalId").filter(|text| GlobalId::from_compressed(text).is_none()) {
            found.agreement("PJS003", (root, "GlobalId"), || {
                format!("{} is not a UUID in IFC's 22 digits", quoted(&text))
            });
        }
    });
}

fn check_coordination_view(structure: &Structure<'_>, found: &mut Findings) {
    let description = structure.model.document().header().description();
    if structure.release != Release::Ifc2x3 || !description.iter().any(|line| line.contains("CoordinationView")) {
        return;
    }
    let sites: Vec<_> = structure.model.all::<IfcSite>().map(TypedView::view).collect();
    if let Some(&second) = sites.get(1) {
        found.agreement("SPS001", second, || {
            format!("the coordination view allows one site, but there are {}", sites.len())
        });
    }
    if structure.all("IfcBuilding").next().is_none() {
        found.agreement("SPS001", Place(None, ""), || {
            "the coordination view needs a building, but there is none".into()
        });
    }
    let wanted = if sites.is_empty() { "IfcProject" } else { "IfcSite" };
    for building in structure.all("IfcBuilding").filter(|&it| !structure.lineage(it).any(|above| above.is_a(wanted))) {
        found.agreement("SPS001", building, || {
            format!(
                "{building} must be within the {wanted}, but is a part of {}",
                listed(structure.wholes.of(building))
            )
        });
    }
}

fn check_breakdown<'m>(structure: &Structure<'m>, product: View<'m>, found: &mut Findings) {
    if structure.release == Release::Ifc2x3 {
        return;
    }
    let wholes = || structure.wholes.of(product);
    match product.is_a("IfcSpatialElement").then(|| BREAKDOWN.iter().find(|(entity, _)| product.is_a(entity))) {
        Some(Some((_, allowed))) if wholes().next().is_none() || !wholes().all(|whole| is_any(whole, allowed)) => {
            found.agreement("SPS002", product, || {
                format!("{product} must be a part of {}, but is a part of {}", allowed.join(" or "), listed(wholes()))
            });
        }
        None if !product.is_a("IfcAlignment") && wholes().any(|whole| whole.is::<IfcProject>()) => {
            found.agreement("SPS002", product, || {
                format!("the parts of a project must be spatial elements or alignments, but {product} is one")
            });
        }
        _ => {}
    }
}

fn check_elements(structure: &Structure<'_>, found: &mut Findings) {
    let voided = Parents::indexed(structure.model, Relation::VOIDS);
    let surfaces = Parents::indexed(structure.model, Relation::ADHERES);
    found.for_each(structure.model.all::<IfcElement>(), |element, found| {
        let holders = [&structure.hosts, &structure.wholes, &structure.containers, &surfaces, &voided]
            .map(|links| links.of(element).next());
        if holders.iter().flatten().count() != 1 {
            found.agreement("SPS005", element, || {
                format!(
                    "{element} must be contained, aggregated, nested, or a feature, in just one way, but is held by {}",
                    listed(holders.into_iter().flatten())
                )
            });
        }
        let [_, whole, container, ..] = holders;
        if let Some((whole, container)) = whole.zip(container) {
            found.agreement("SPS003", element, || {
                format!("{element} is a part of {whole}, so it must not be contained in {container}")
            });
        }
        if let Some(assembly) = whole.filter(|whole| whole.is::<IfcElement>()) {
            check_part_placement(element, assembly, found);
        }
    });
}

fn check_part_placement<'m>(part: View<'m>, assembly: View<'m>, found: &mut Findings) {
    let Some(own) = read::<View<'m>>(part, "ObjectPlacement") else { return };
    let base = read::<View<'m>>(own, "PlacementRelTo");
    if !own.is_a("IfcLocalPlacement") || base.is_none() || base != read(assembly, "ObjectPlacement") {
        found.agreement("OJP001", (part, "ObjectPlacement"), || {
            format!(
                "{part} must have a local placement relative to that of {assembly}, but {own} is relative to {}",
                listed(base)
            )
        });
    }
}

fn check_containment<'m>(structure: &Structure<'m>, product: View<'m>, found: &mut Findings) {
    let (container, whole) = (structure.containers.of(product).next(), structure.wholes.of(product).next());
    let (must, may) = if product.is::<IfcElement>() {
        let nested_as_part = structure.release == Release::Ifc2x3 && structure.hosts.of(product).next().is_some();
        (
            whole.is_none() && !nested_as_part && !product.is_a("IfcFeatureElement"),
            !whole.is_some_and(|whole| whole.is::<IfcElement>()),
        )
    } else if product.is_a("IfcAnnotation") {
        (!structure.hosts.of(product).any(|host| host.is_a("IfcAnnotation")), true)
    } else {
        // A contained building breaks a rule of the schema, and is no matter of this agreement.
        (product.is_a("IfcGrid"), product.is_a("IfcGrid") || product.is_a("IfcSpatialElement"))
    };
    if must && !container.is_some_and(|container| container.is_a("IfcSpatialElement")) {
        found.agreement("SPS007", product, || {
            format!("{product} must be contained in a spatial element, but is in {}", listed(container))
        });
    } else if let Some(container) = container.filter(|_| !may) {
        found.agreement("SPS007", product, || {
            format!("only grids, annotations and whole elements may be contained, but {product} is in {container}")
        });
    }
}

fn check_container_shape<'m>(structure: &Structure<'m>, product: View<'m>, found: &mut Findings) {
    let shapeless = ["IfcBuildingStorey", "IfcSite", "IfcBridge", "IfcMarineFacility", "IfcRailway", "IfcRoad"];
    let shapeless = if structure.release == Release::Ifc2x3 { &shapeless[..1] } else { &shapeless };
    if is_any(product, shapeless) && is_given(product, "Representation") {
        found.agreement("SPS008", (product, "Representation"), || {
            format!("{product} should be shown by what it contains, but has a shape of its own")
        });
    }
}

fn check_georeferencing(structure: &Structure<'_>, found: &mut Findings) {
    let facility = structure.all("IfcBuilding").chain(structure.all("IfcFacility")).next();
    if let Some(facility) = facility.filter(|_| structure.all("IfcCoordinateReferenceSystem").next().is_none()) {
        found.agreement("GRF003", facility, || {
            format!("a model with {facility} should have a coordinate reference system, but has none")
        });
    }
    structure.all("IfcMapConversion").for_each(|conversion| check_scale(structure, conversion, found));
    if structure.release < Release::Ifc4x3 {
        return;
    }
    let operations = links_by_source(structure);
    let mut contexts = structure
        .all("IfcGeometricRepresentationContext")
        .filter(|it| !it.is_a("IfcGeometricRepresentationSubContext"));
    let Some(first) = contexts.next() else { return };
    let essence = |context| operations.get(&context).map(|&operation| essence(operation));
    for context in contexts.filter(|&context| essence(context) != essence(first)) {
        found.agreement("GRF001", context, || {
            let [own, other] = [context, first].map(|it| listed(operations.get(&it).copied()));
            format!(
                "all contexts must have the same coordinate operation, but {context} has {own} and {first} has {other}"
            )
        });
    }
}

fn links_by_source<'m>(structure: &Structure<'m>) -> foldhash::HashMap<View<'m>, View<'m>> {
    structure
        .all("IfcCoordinateOperation")
        .filter_map(|operation| Some((read(operation, "SourceCRS")?, operation)))
        .collect()
}

/// A coordinate operation without its source.
fn essence(operation: View<'_>) -> (std::borrow::Cow<'_, str>, Vec<Value<'_>>) {
    (operation.type_name(), operation.instance().values().into_iter().skip(1).collect())
}

fn check_scale<'m>(structure: &Structure<'m>, conversion: View<'m>, found: &mut Findings) {
    let map_unit = read::<View<'m>>(conversion, "TargetCRS").and_then(|crs| read::<View<'m>>(crs, "MapUnit"));
    let own = structure.model.unit("IfcLengthMeasure").ok();
    let Some((own, map)) = own.zip(map_unit.and_then(|unit| Unit::of(unit).ok())) else { return };
    let (wanted, scale) = (own.factor() / map.factor(), read::<f64>(conversion, "Scale").unwrap_or(1.0));
    // A projection's own scale factor, such as 0.9996, may be folded in.
    let near = |a: f64, b: f64| (a / b - 1.0).abs() < 0.01;
    if !near(wanted, 1.0) && !near(scale, wanted) {
        found.agreement("GRF005", (conversion, "Scale"), || {
            format!("Scale of {conversion} should be {wanted}, from the project's unit to the map's, but is {scale}")
        });
    }
}
