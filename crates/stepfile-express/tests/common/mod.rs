use std::fmt::Write;

use stepfile_express::{Entity, Schema, Type};

/// Checks that the table of `schema` loads as the same model, and gives that model.
pub(crate) fn reload(schema: &Schema) -> Schema {
    let table = schema.to_table();
    let loaded = Schema::from_table(&table).unwrap();
    assert!(loaded.to_table() == table, "the table changed");
    assert!(describe(&loaded) == describe(schema), "the model changed");
    loaded
}

fn names<'s>(entities: impl Iterator<Item = Entity<'s>>) -> Vec<&'s str> {
    entities.map(Entity::name).collect()
}

/// All that the public API tells.
fn describe(schema: &Schema) -> String {
    let mut out = format!("{} {:?}\n", schema.name(), schema.global_rule_names().collect::<Vec<_>>());
    let mut add = |fact: &dyn std::fmt::Debug| writeln!(out, "{fact:?}").unwrap();
    for ty in schema.defined_types() {
        add(&(ty, ty.index(), ty.underlying().to_string(), Type::Defined(ty).resolved()));
        add(&ty.rule_names().collect::<Vec<_>>());
        if let Type::Select(select) = ty.underlying() {
            add(&names(schema.entities().filter(|&entity| select.admits_entity(entity))));
            add(&schema.defined_types().filter_map(|ty| select.defined_type(ty.name())).collect::<Vec<_>>());
        }
    }
    for entity in schema.entities() {
        add(&(entity, entity.index(), entity.is_abstract(), names(entity.supertypes()), names(entity.subtypes())));
        add(&(entity.rule_names().collect::<Vec<_>>(), entity.own_attributes().len()));
        for a in entity.attributes() {
            add(&(a, a.position(), a.is_optional(), a.is_derived(), a.ty(), a.declared_by()));
        }
        for i in entity.inverses() {
            add(&(i, i.source(), i.attribute(), i.min(), i.max(), i.is_aggregate()));
        }
    }
    out
}
