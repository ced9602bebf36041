//! One or more releases of a schema, seen as one hierarchy.
//!
//! An entity's view derefs to the first supertype that it has in the latest release that knows it. Attributes
//! are found by name at run time, so a view only has to declare those that its chain does not.

use crate::names::TypeNames;
use std::collections::{BTreeMap, BTreeSet};
use stepfile_express::{DefinedType, Entity, Schema};

/// What is special about the names and the documentation for one family of schemas.
pub trait Conventions {
    /// What is appended to the name of the getter and the setter for `attribute`.
    fn method_suffix(&self, _attribute: &str) -> &'static str {
        ""
    }

    /// What is appended to the documentation of a getter.
    fn note(&self, _releases: &Releases<'_>, _entity: &str, _attribute: &str) -> &'static str {
        ""
    }
}

pub(crate) struct Plain;

impl Conventions for Plain {}

/// The schemas that one set of views serves, each with the name of its release.
pub struct Releases<'s> {
    pub(crate) conventions: &'s dyn Conventions,
    pub(crate) type_names: TypeNames<'s>,
    pub(crate) schemas: &'s [(&'static str, Schema)],
    /// Each entity and its declaration in the latest release that has it.
    pub(crate) entities: BTreeMap<&'s str, Entity<'s>>,
    /// One spelling for attribute names that differ only in letter case, by their lower-case form.
    spellings: BTreeMap<String, &'s str>,
    /// For each entity, what its view may be looking at: its subtypes in each release, and whatever derefs to it.
    seen_as: BTreeMap<&'s str, Vec<(&'s Schema, Entity<'s>)>>,
}

impl<'s> Releases<'s> {
    /// The schemas come oldest first.
    pub fn new(schemas: &'s [(&'static str, Schema)], conventions: &'s dyn Conventions) -> Self {
        let all = || schemas.iter().flat_map(|(_, schema)| schema.entities().map(move |entity| (schema, entity)));
        let entities = all().map(|(_, entity)| (entity.name(), entity)).collect();
        let attributes = all().flat_map(|(_, entity)| entity.attributes());
        let spellings = attributes.map(|attribute| (attribute.name().to_lowercase(), attribute.name())).collect();
        let defined = schemas.iter().flat_map(|(_, schema)| schema.defined_types().map(|defined| defined.name()));
        let type_names = TypeNames::new(all().map(|(_, entity)| entity.name()).chain(defined));
        let mut releases = Self { conventions, type_names, schemas, entities, spellings, seen_as: BTreeMap::new() };
        for (schema, entity) in all() {
            let names: BTreeSet<_> =
                lineage(entity).into_iter().flat_map(|ancestor| releases.chain(ancestor)).collect();
            names.into_iter().for_each(|name| releases.seen_as.entry(name).or_default().push((schema, entity)));
        }
        releases
    }

    /// The entity, and each that its view derefs to.
    pub fn chain(&self, name: &str) -> Vec<&'s str> {
        std::iter::successors(self.entities.get(name).map(|entity| entity.name()), |name| {
            Some(self.entities[name].supertypes().next()?.name())
        })
        .collect()
    }

    /// A number that is larger for an entity than for each of its supertypes, and zero for any other type.
    pub(crate) fn depth(&self, name: &str) -> usize {
        let supertypes = |name: &str| self.entities.get(name).into_iter().flat_map(|entity| entity.supertypes());
        closure(self.entities.get(name).copied(), |entity| supertypes(entity.name()).collect()).len()
    }

    pub(crate) fn spelling(&self, attribute: &str) -> &'s str {
        self.spellings[&attribute.to_lowercase()]
    }

    pub(crate) fn seen_as(&self, name: &str) -> &[(&'s Schema, Entity<'s>)] {
        &self.seen_as[name]
    }

    /// The entity in each release that has it, the latest first.
    pub fn declarations(&self, name: &str) -> Vec<Entity<'s>> {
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

/// The names of an entity and of all its supertypes.
fn lineage(entity: Entity<'_>) -> BTreeSet<&str> {
    closure(Some(entity), |entity| entity.supertypes().collect())
}

/// The names of `start` and of all that `next` leads to from there.
fn closure<'s>(start: Option<Entity<'s>>, next: impl Fn(Entity<'s>) -> Vec<Entity<'s>>) -> BTreeSet<&'s str> {
    let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(start));
    while let Some(entity) = waiting.pop() {
        if found.insert(entity.name()) {
            waiting.extend(next(entity));
        }
    }
    found
}
