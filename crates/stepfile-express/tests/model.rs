//! What the model says about a small schema, whether parsed or loaded from its table.

mod common;

use stepfile_express::{AggregateKind, Attribute, Entity, Schema, Select, Type};

const ORCHARD: &str = include_str!("common/orchard.exp");

fn both(test: impl Fn(&Schema)) {
    let parsed = Schema::parse(ORCHARD).unwrap();
    test(&parsed);
    test(&common::reload(&parsed));
}

fn underlying<'s>(schema: &'s Schema, name: &str) -> Type<'s> {
    schema.defined_type(name).unwrap().underlying()
}

fn select<'s>(schema: &'s Schema, name: &str) -> Select<'s> {
    let Type::Select(select) = underlying(schema, name) else { panic!("{name} is no select") };
    select
}

#[test]
fn names_keep_their_spelling_and_look_ups_ignore_it() {
    both(|schema| {
        assert_eq!(schema.name(), "Orchard");
        assert_eq!(schema.entity("ESPALIER").unwrap().name(), "Espalier");
        assert!(schema.entity("Code").is_none());
        assert!(schema.defined_type("Tree").is_none());
        assert!(schema.entity("").is_none());
        assert!(schema.entity("Tréé").is_none());
        assert!(schema.entities().all(|entity| schema.entity_at(entity.index()) == Some(entity)));
        assert_eq!(schema.entity_at(schema.entities().len()), None);
        assert!(schema.global_rule_names().eq(["OnePlot"]));
        assert!(schema.entity("plant").unwrap().rule_names().eq(["Young"]));
        assert!(schema.defined_type("height").unwrap().rule_names().eq(["Positive"]));
    });
}

#[test]
fn inheritance() {
    both(|schema| {
        let entity = |name| schema.entity(name).unwrap();
        let kinds = |name| schema.entities().filter(move |&other| entity(name).is_a(other)).map(Entity::name);
        assert!(kinds("Espalier").eq(["Espalier", "Thing", "Plant", "Fence"]));
        assert!(kinds("Tree").eq(["Thing", "Plant", "Tree"]));
        assert!(entity("Espalier").supertypes().map(Entity::name).eq(["Plant", "Fence"]));
        assert!(entity("Thing").subtypes().map(Entity::name).eq(["Plant", "Fence", "Plot"]));
        assert!(schema.entities().filter(|e| e.is_abstract()).map(Entity::name).eq(["Thing", "Plant", "Note"]));
    });
}

#[test]
fn a_diamond_keeps_the_redeclarations_of_both_sides() {
    both(|schema| {
        let espalier = schema.entity("Espalier").unwrap();
        assert!(espalier.attributes().map(Attribute::name).eq(["Id", "Crown", "Age", "Bears", "Posts", "Tiers"]));
        assert!(espalier.own_attributes().map(Attribute::position).eq([5]));
        let crown = espalier.attribute("CROWN").unwrap();
        assert_eq!((espalier.attribute("size"), espalier.attribute_at(1)), (Some(crown), Some(crown)));
        assert_eq!((crown.ty().to_string().as_str(), crown.ty().resolved()), ("Height", Type::Real));
        assert!(!crown.is_optional());
        assert!(!crown.is_derived());
        assert_eq!(crown.declared_by().name(), "Thing");
        assert!(espalier.attribute("Age").unwrap().is_derived());
        assert_eq!((espalier.attribute("Shade"), espalier.attribute_at(6)), (None, None));

        let age = schema.entity("Tree").unwrap().attribute("Age").unwrap();
        assert!(age.is_optional());
        assert!(!age.is_derived());
    });
}

#[test]
fn inverses() {
    both(|schema| {
        let plots = |name| schema.entity(name).unwrap().inverse("PLOTS").unwrap();
        assert!(schema.entity("Espalier").unwrap().inverses().eq([plots("Thing")]));
        let (wide, narrow) = (plots("Thing"), plots("Tree"));
        assert_eq!((wide.min(), wide.max(), wide.is_aggregate()), (0, Some(2), true));
        assert_eq!((narrow.min(), narrow.max(), narrow.is_aggregate()), (1, Some(1), false));
        assert_eq!(Some(narrow.attribute()), schema.entity("Plot").unwrap().attribute("Holds"));
    });
}

#[test]
fn aggregates_and_widths() {
    both(|schema| {
        let ty = |entity, name| schema.entity(entity).unwrap().attribute(name).unwrap().ty();
        let Type::Aggregate(outline) = underlying(schema, "Outline") else { panic!() };
        assert_eq!(Type::Aggregate(outline).to_string(), "ARRAY [0:3] OF OPTIONAL UNIQUE LIST [2:3] OF Length");
        assert_eq!((outline.kind(), outline.min(), outline.max()), (AggregateKind::Array, 4, Some(4)));
        assert!(outline.is_optional());
        assert!(outline.is_unique());
        assert_eq!(outline.first_index(), Some(0));
        // The attribute `Rows` hides the constant.
        let Type::Aggregate(holds) = ty("Plot", "Holds") else { panic!() };
        assert_eq!((holds.min(), holds.max()), (1, None));
        let Type::String(width) = underlying(schema, "Code") else { panic!() };
        assert_eq!((width.max(), width.is_fixed()), (Some(8), true));
        assert_eq!(ty("Fence", "Posts").to_string(), "BAG [0:?] OF BINARY(4)");
        assert_eq!(ty("Note", "About"), Type::Generic);
    });
}

#[test]
fn extensions_reach_their_base_but_not_their_siblings() {
    both(|schema| {
        assert_eq!(underlying(schema, "Fruit").to_string(), "ENUMERATION OF (Apple, Plum, Cherry, Lime)");
        assert_eq!(underlying(schema, "Citrus").to_string(), "ENUMERATION OF (Apple, Lime)");
        assert_eq!(underlying(schema, "Open").to_string(), "SELECT (Plot)");
        assert_eq!(select(schema, "Nothing").members().len(), 0);
    });
}

#[test]
fn selects_see_through_nesting_and_cycles() {
    both(|schema| {
        let types = |name| {
            schema.defined_types().filter_map(move |ty| Some(select(schema, name).defined_type(ty.name())?.name()))
        };
        assert!(types("Measure").eq(["Height", "Fruit"]));
        assert!(types("Reading").eq(["Height", "Fruit", "Amount"]));
        let admitted = schema.entities().filter(|&entity| select(schema, "Reading").admits_entity(entity));
        assert!(admitted.map(Entity::name).eq(["Espalier", "Plant", "Tree"]));
    });
}

#[test]
fn handles_belong_to_one_schema() {
    fn shareable<T: Send + Sync>(_: &T) {}
    let one = Schema::parse(ORCHARD).unwrap();
    let other = common::reload(&one);
    shareable(&one);
    assert!(one.has_rules());
    assert!(!other.has_rules());
    let (tree, stranger) = (one.entity("Tree").unwrap(), other.entity("Tree").unwrap());
    assert_ne!(tree, stranger);
    assert!(!tree.is_a(stranger));
    assert!(!select(&one, "Anything").admits_entity(stranger));
}

#[test]
fn the_table_holds_the_facts_without_an_accessor() {
    let table = Schema::parse(ORCHARD).unwrap().to_table();
    for line in [
        "  subtypes ONEOF(Plot, ANDOR(Plant, AND(Fence, Plant)))",
        "  subtypes TOTAL_OVER(Tree, Espalier)",
        "  unique ById: Id",
        "  unique Plant.Bears Shade",
        "  derive Shade REAL",
    ] {
        assert!(table.lines().any(|found| found == line), "{line} is not in\n{table}");
    }
    let edited = format!("\u{feff}# © someone\n\n{}  # the end", table.replace('\n', "\r\n"));
    assert_eq!(Schema::from_static_table(edited.leak()).unwrap().to_table(), table);
}

#[test]
fn any_case_and_any_bytes_in_remarks() {
    let source = [b"\xEF\xBB\xBF(* \xA9 \xFF *) -- \xE9\r", ORCHARD.to_lowercase().as_bytes()].concat();
    let table = Schema::parse(source).unwrap().to_table();
    assert!(table.eq_ignore_ascii_case(&Schema::parse(ORCHARD).unwrap().to_table()));
}

#[test]
fn keywords_of_edition_2_are_names_in_edition_1() {
    let source = "SCHEMA s; TYPE extensible = REAL; END_TYPE; TYPE with = extensible; END_TYPE;
        ENTITY a SUPERTYPE OF (total_over); renamed : with; END_ENTITY;
        ENTITY total_over SUBTYPE OF (a); END_ENTITY; END_SCHEMA;";
    common::reload(&Schema::parse(source).unwrap());
}
