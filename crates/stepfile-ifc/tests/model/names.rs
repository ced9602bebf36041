//! Every name of IFC that this crate's source holds as a string exists in some release.
//!
//! The typed views check their names when they compile. A name in a string gets no such check, and a mistyped one
//! would silently match nothing.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use stepfile_ifc::Release;
use stepfile_ifc::express::Type;

/// Strings that look like names of the schema, but are names of something else.
const OTHER_NAMES: &[&str] = &[
    // Parts of the names of measures.
    "Negative",
    "Positive",
    // Identifiers and types of contexts and representations.
    "Body",
    "Facetation",
    "FootPrint",
    "GeometricCurveSet",
    "Model",
    "SurveyPoints",
    "SweptSolid",
    "AdvancedBrep",
    "AdvancedSurface",
    "AdvancedSweptSolid",
    "Annotation2D",
    "BoundingBox",
    "Brep",
    "Clipping",
    "Curve2D",
    "Edge",
    "Face",
    "FillArea",
    "GeometricSet",
    "LightSource",
    "Path",
    "Point",
    "PointCloud",
    "SectionedSpine",
    "SectionedSurface",
    "Segment",
    "Shell",
    "SolidModel",
    "Surface2D",
    "Surface3D",
    "SurfaceModel",
    "SurfaceOrSolidModel",
    "Tessellation",
    "Vertex",
    // Model view definitions, and the method of measurement of standard quantities.
    "BaseQuantities",
    "CoordinationView",
    "ReferenceView",
    "ViewDefinition",
    // The starts and ends of names.
    "Ifc",
    "IfcQuantity",
    "PartOf",
    "Priorities",
    "Quantity",
    "Related",
    "Relating",
    "Relationship",
];

fn source_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("generated") {
            source_files(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with("tests.rs") {
            files.push(path);
        }
    }
}

/// The names of all entities, types, attributes, inverses, rules and enumeration items, and the words in the tables of
/// standard property sets.
fn known_names() -> HashSet<String> {
    let mut names = HashSet::new();
    for schema in Release::ALL.iter().map(|release| release.schema()) {
        names.extend(schema.global_rule_names());
        for entity in schema.entities() {
            names.extend([entity.name()].into_iter().chain(entity.rule_names()));
            names.extend(entity.attributes().map(|attribute| attribute.name()));
            names.extend(entity.inverses().map(|inverse| inverse.name()));
        }
        for defined in schema.defined_types() {
            names.extend([defined.name()].into_iter().chain(defined.rule_names()));
            if let Type::Enumeration(enumeration) = defined.underlying() {
                names.extend(enumeration.items());
            }
        }
    }
    for table in [include_str!("../../tables/IFC2X3-psets.table"), include_str!("../../tables/IFC4X3-psets.table")] {
        names.extend(table.split(|letter: char| !letter.is_alphanumeric()));
    }
    names.into_iter().map(str::to_owned).collect()
}

/// The string literals that consist of names such as `IfcWall`, `RelatedObjects` or `IfcWall.Name`.
fn names_in(source: &str) -> impl Iterator<Item = &str> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//") && !line.contains("debug_struct"));
    let literals = lines.flat_map(|line| line.split('"').skip(1).step_by(2));
    let is_name = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_uppercase())
            && word.chars().all(|letter| letter.is_ascii_alphanumeric())
            && word.chars().any(|letter| letter.is_ascii_lowercase())
    };
    literals.filter(move |literal| literal.split('.').all(is_name)).flat_map(|literal| literal.split('.'))
}

#[test]
fn every_name_in_a_string_exists_in_some_release() {
    let (known, mut files) = (known_names(), Vec::new());
    source_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &mut files);
    let (mut checked, mut unknown) = (0, Vec::new());
    for file in files {
        let source = std::fs::read_to_string(&file).unwrap().replace("\r\n", "\n");
        for name in names_in(&source).inspect(|_| checked += 1) {
            if !known.contains(name) && !OTHER_NAMES.contains(&name) {
                unknown.push(format!("{name} in {}", file.display()));
            }
        }
    }
    assert!(unknown.is_empty(), "no release has these names:\n{}", unknown.join("\n"));
    assert!(checked > 100, "only {checked} names were found, so the search for them is broken");
}

#[test]
fn every_name_that_the_built_in_rules_use_exists_in_some_release() {
    let (known, source) = (known_names(), include_str!("../../src/validate/rules/names.rs"));
    let lists = source.split("\nnames! {").skip(1).map(|list| list.split(['{', '}']).nth(1).unwrap());
    let names: Vec<_> = lists.flat_map(str::split_whitespace).collect();
    assert!(names.len() > 300, "only {} names were found, so the search for them is broken", names.len());
    assert_eq!(names.into_iter().filter(|name| !known.contains(*name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_mistyped_name_is_found() {
    let names: Vec<_> = names_in(r#"view.optional("IfcWall.Nmae", "not a name"); // "Comment""#).collect();
    assert_eq!(names[..2], ["IfcWall", "Nmae"]);
    assert!(!known_names().contains("Nmae"));
}
