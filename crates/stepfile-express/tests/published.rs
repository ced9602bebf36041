//! The published schemas, which this repository may not hold. Name their folder in `STEPFILE_SCHEMAS`.

mod common;

use std::path::PathBuf;

use stepfile::{Diagnostics, Document};
use stepfile_express::{Entity, Schema, Validator};

/// File, entities, WHERE rules of entities, WHERE rules of types, global rules.
const COUNTS: [(&str, usize, usize, usize, usize); 8] = [
    ("IFC2X3_TC1", 653, 339, 24, 2),
    ("IFC4_ADD2_TC1", 776, 652, 25, 2),
    ("IFC4X1", 801, 658, 25, 2),
    ("IFC4X2", 816, 672, 25, 2),
    ("IFC4X3_ADD2", 876, 752, 25, 2),
    ("AP203E2", 1006, 869, 21, 47),
    ("AP214E3", 915, 1196, 13, 272),
    ("AP242", 1726, 2230, 31, 57),
];

/// The walk as Part 21 words it.
fn walk<'s>(entity: Entity<'s>, lineage: &mut Vec<Entity<'s>>) {
    if !lineage.contains(&entity) {
        entity.supertypes().for_each(|supertype| walk(supertype, lineage));
        lineage.push(entity);
    }
}

#[test]
#[ignore = "needs the published schemas in the folder STEPFILE_SCHEMAS"]
fn published_schemas() {
    let folder = PathBuf::from(std::env::var_os("STEPFILE_SCHEMAS").expect("STEPFILE_SCHEMAS is not set"));
    for counts @ (file, ..) in COUNTS {
        let source = std::fs::read(folder.join(file).with_extension("exp")).unwrap();
        let schema = Schema::parse(source).unwrap_or_else(|error| panic!("{file}: {error}"));
        let entity_rules = schema.entities().map(|entity| entity.rule_names().len()).sum();
        let type_rules = schema.defined_types().map(|ty| ty.rule_names().len()).sum();
        assert_eq!((file, schema.entities().len(), entity_rules, type_rules, schema.global_rule_names().len()), counts);
        common::reload(&schema);

        let validator = Validator::new(&schema);
        let empty = Document::parse("ISO-10303-21;HEADER;ENDSEC;DATA;ENDSEC;END-ISO-10303-21;").unwrap();
        let summary = validator.run(&empty, &mut Diagnostics::new());
        assert!(format!("{validator:?}").contains("not_compiled: Some([])"), "{validator:?}");
        assert_eq!((summary.rules_run(), summary.not_evaluated()), (counts.2 + counts.3 + counts.4, 0), "{file}");

        for entity in schema.entities() {
            let mut lineage = Vec::new();
            walk(entity, &mut lineage);
            let owners = lineage.iter().flat_map(|part| part.own_attributes()).map(|a| a.declared_by());
            assert!(entity.attributes().map(|a| a.declared_by()).eq(owners), "{entity:?}");
            assert!(lineage.iter().all(|&supertype| entity.is_a(supertype)));
            assert_eq!(schema.entities().filter(|&other| entity.is_a(other)).count(), lineage.len());
        }
        if file.starts_with("IFC") {
            let site = schema.entity("IFCSITE").unwrap();
            assert_eq!((site.attributes().len(), site.attribute("RefLatitude").unwrap().position()), (14, 9));
            assert_eq!(site.inverse("IsDecomposedBy").unwrap().attribute().position(), 4);
            assert!(schema.entity("IfcSIUnit").unwrap().attribute_at(0).unwrap().is_derived());
        }
    }
}
