//! The five releases seen as one hierarchy.
//!
//! An entity's view derefs to the supertype that it has in the latest release that knows it. Attributes
//! are found by name at run time, so a view only has to declare those that its chain does not.

use std::collections::{BTreeMap, BTreeSet};
use stepfile_express::{DefinedType, Entity, Schema};

pub(crate) struct Releases<'s> {
    pub(crate) schemas: &'s [(&'static str, Schema)],
    /// Each entity and its declaration in the latest release that has it.
    pub(crate) entities: BTreeMap<&'s str, Entity<'s>>,
    /// One spelling for attribute names that differ only in letter case, by their lower-case form.
    spellings: BTreeMap<String, &'s str>,
    /// For each entity, what its view may be looking at: its subtypes in each release, and whatever derefs to it.
    seen_as: BTreeMap<&'s str, Vec<(&'s Schema, Entity<'s>)>>,
}

impl<'s> Releases<'s> {
    pub(crate) fn new(schemas: &'s [(&'static str, Schema)]) -> Self {
        let all = || schemas.iter().flat_map(|(_, schema)| schema.entities().map(move |entity| (schema, entity)));
        let entities = all().map(|(_, entity)| (entity.name(), entity)).collect();
        let attributes = all().flat_map(|(_, entity)| entity.own_attributes());
        let spellings = attributes.map(|attribute| (attribute.name().to_lowercase(), attribute.name())).collect();
        let mut releases = Self { schemas, entities, spellings, seen_as: BTreeMap::new() };
        for (schema, entity) in all() {
            let lineage = std::iter::successors(Some(entity), |entity| entity.supertypes().next());
            let names: BTreeSet<_> = lineage.flat_map(|ancestor| releases.chain(ancestor.name())).collect();
            names.into_iter().for_each(|name| releases.seen_as.entry(name).or_default().push((schema, entity)));
        }
        releases
    }

    /// The entity, and each that its view derefs to.
    pub(crate) fn chain(&self, name: &'s str) -> Vec<&'s str> {
        std::iter::successors(Some(name), |name| Some(self.entities[name].supertypes().next()?.name())).collect()
    }

    pub(crate) fn spelling(&self, attribute: &str) -> &'s str {
        self.spellings[&attribute.to_lowercase()]
    }

    pub(crate) fn seen_as(&self, name: &str) -> &[(&'s Schema, Entity<'s>)] {
        &self.seen_as[name]
    }

    /// The entity in each release that has it, the latest first.
    pub(crate) fn declarations(&self, name: &str) -> Vec<Entity<'s>> {
        self.schemas.iter().rev().filter_map(|(_, schema)| schema.entity(name)).collect()
    }

    /// Each defined type with its declaration in each release, the latest first.
    pub(crate) fn defined_types(&self) -> BTreeMap<&'s str, Vec<(&'s Schema, DefinedType<'s>)>> {
        let mut types = BTreeMap::<_, Vec<_>>::new();
        for (_, schema) in self.schemas.iter().rev() {
            schema.defined_types().for_each(|defined| types.entry(defined.name()).or_default().push((schema, defined)));
        }
        types
    }

    /// The releases of which `holds` is true, for documentation; empty if it is true of all.
    pub(crate) fn only_in(&self, holds: impl Fn(&'s Schema) -> bool) -> String {
        let names: Vec<_> = self.schemas.iter().filter(|(_, schema)| holds(schema)).map(|(name, _)| *name).collect();
        if names.len() == self.schemas.len() { String::new() } else { format!(" Only in {}.", names.join(", ")) }
    }
}
