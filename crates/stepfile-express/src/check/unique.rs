//! `UNIQUE` rules: each key is hashed while its instance is being checked anyway. Only instances whose hashes
//! are equal are read again and compared.

use std::hash::{BuildHasher, Hasher};

use foldhash::HashSet;
use foldhash::fast::RandomState;
use stepfile::{Diagnostics, Severity};

use super::fault::excerpt;
use super::tape::{Item, Tape, parameters};
use crate::model::Model;
use crate::population::{Population, Shape};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct UniqueRule {
    /// The entity that declares it.
    entity: u32,
    /// Its place among that entity's `UNIQUE` rules.
    at: u32,
}

/// One `UNIQUE` rule as it applies to a shape.
pub(crate) struct Key {
    pub rule: UniqueRule,
    /// The attributes that make up the key, each by the member that first declares it.
    pub origins: Vec<u32>,
    /// Their positions. `None` if one is derived or inverse, so that only the rule evaluator can compute the key.
    pub positions: Option<Vec<usize>>,
}

impl Key {
    pub(crate) fn all(model: &Model, shape: &Shape) -> Vec<Self> {
        let mut keys = Vec::new();
        for &entity in &shape.entities {
            for (at, rule) in (0..).zip(&model.entity(entity).unique) {
                let slots = rule.attributes.iter().filter_map(|attribute| {
                    model.slot_named(attribute.entity.unwrap_or(entity), model.str(attribute.name))
                });
                let origins: Vec<_> = slots.map(|slot| slot.origin).collect();
                let position =
                    |&origin: &u32| shape.slots.iter().position(|slot| slot.origin == origin && !slot.derived);
                keys.push(Self {
                    rule: UniqueRule { entity, at },
                    positions: origins.iter().map(position).collect(),
                    origins,
                });
            }
        }
        keys
    }

    /// Like `IfcRoot.UR1`.
    pub(crate) fn name(&self, model: &Model) -> String {
        let UniqueRule { entity, at } = self.rule;
        let label = model.entity(entity).unique[at as usize].label;
        let label = label.map_or_else(|| format!("UNIQUE{}", at + 1), |label| model.str(label).to_owned());
        format!("{}.{label}", model.entity_name(entity))
    }

    /// Reports that the instance at `index` repeats the key of the one at `first`.
    pub(crate) fn report(&self, population: &Population<'_>, index: usize, first: usize, found: &mut Diagnostics) {
        let Population { model, document, .. } = *population;
        let (Some(instance), Some(first)) = (document.get_index(index), document.get_index(first)) else { return };
        found.report(Severity::Error, "not-unique", Some(&self.name(model)), |new| {
            let names: Vec<_> = self.origins.iter().map(|&origin| model.str(model.member(origin).name)).collect();
            let positions = self.positions.as_deref().unwrap_or_default();
            let values = positions.iter().filter_map(|&at| Some(excerpt(&instance.param(at)?.value().to_string())));
            let values = if positions.is_empty() { "the same".into() } else { values.collect::<Vec<_>>().join(", ") };
            let (entity, names) = (model.entity_name(self.rule.entity), names.join(" and "));
            new(format!("expected {names} to be unique among all {entity}, found {values} here and in {}", first.id()))
                .with_id(instance.id())
                .with_span(positions.first().map_or_else(|| instance.span(), |&at| population.span(&instance, at)))
        });
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hashed {
    hash: u64,
    index: u32,
    /// Its place among the keys of the instance's shape.
    key: u32,
}

pub(super) struct Keys<'a> {
    population: &'a Population<'a>,
    by_shape: Vec<Vec<Key>>,
    state: RandomState,
}

impl<'a> Keys<'a> {
    pub(super) fn new(population: &'a Population<'a>) -> Self {
        let by_shape = population.shapes.iter().map(|shape| Key::all(population.model, shape)).collect();
        Self { population, by_shape, state: RandomState::default() }
    }

    #[inline]
    pub(super) fn hash<'t, 'i: 't>(
        &self,
        shape: usize,
        index: usize,
        value: impl Fn(usize) -> Option<&'t [Item<'i>]>,
        hashes: &mut Vec<Hashed>,
    ) {
        for (at, key) in (0..).zip(&self.by_shape[shape]) {
            let Some(positions) = &key.positions else { continue };
            let mut hasher = self.state.build_hasher();
            hasher.write_u64(u64::from(key.rule.entity) << 32 | u64::from(key.rule.at));
            // A key with an absent part equals no other.
            let given =
                |&position: &usize| value(position).filter(|items| !matches!(items[0], Item::Null | Item::Derived));
            if positions
                .iter()
                .all(|at| given(at).map(|items| items.iter().for_each(|item| item.hash(&mut hasher))).is_some())
            {
                hashes.push(Hashed { hash: hasher.finish(), index: index as u32, key: at });
            }
        }
    }

    /// The keys in the whole document that have the same hash as one of `selected`, those included.
    pub(super) fn hashes_equal_to(&self, selected: &[Hashed]) -> Vec<Hashed> {
        if selected.is_empty() {
            return Vec::new();
        }
        let rules: HashSet<_> = selected.iter().map(|entry| self.key(entry).rule).collect();
        let wanted: HashSet<_> = selected.iter().map(|entry| entry.hash).collect();
        let shapes: Vec<_> =
            self.by_shape.iter().map(|keys| keys.iter().any(|key| rules.contains(&key.rule))).collect();
        let batches = self.population.instances_with_shape(&shapes).map_batches(|batch| {
            let (mut tape, mut hashes) = (Tape::default(), Vec::new());
            for instance in batch {
                tape.load(&instance);
                let (index, value) = (instance.index(), |position| parameters(&tape.items).nth(position));
                self.hash(self.population.shape_number(index), index, value, &mut hashes);
            }
            hashes.retain(|entry| wanted.contains(&entry.hash));
            hashes
        });
        batches.concat()
    }

    pub(super) fn check(&self, mut hashes: Vec<Hashed>, found: &mut Diagnostics) {
        hashes.sort_unstable();
        let mut repeats = Vec::new();
        let (mut first_tape, mut tape) = (Tape::default(), Tape::default());
        let load = |tape: &mut Tape<'a>, entry: &Hashed| {
            self.population.document.get_index(entry.index as usize).inspect(|instance| tape.load(instance));
        };
        for group in hashes.chunk_by(|a, b| a.hash == b.hash).filter(|group| group.len() > 1) {
            load(&mut first_tape, &group[0]);
            let first: Vec<_> = self.values(&first_tape, &group[0]).collect();
            // In a selection, the first instance is reported too, since the repeats may not be selected.
            let mut report_first = self.population.selection().is_some();
            for entry in group[1..].iter().filter(|entry| self.key(entry).rule == self.key(&group[0]).rule) {
                load(&mut tape, entry);
                if self.values(&tape, entry).eq(first.iter().copied()) {
                    repeats.push((*entry, group[0].index));
                    repeats.extend(std::mem::take(&mut report_first).then_some((group[0], entry.index)));
                }
            }
        }
        repeats.retain(|(entry, _)| self.population.is_checked(entry.index as usize));
        repeats.sort_unstable_by_key(|(entry, _)| (entry.index, entry.key));
        for (entry, first) in repeats {
            self.key(&entry).report(self.population, entry.index as usize, first as usize, found);
        }
    }

    fn key(&self, entry: &Hashed) -> &Key {
        &self.by_shape[self.population.shape_number(entry.index as usize)][entry.key as usize]
    }

    fn values<'t>(&'t self, tape: &'t Tape<'a>, entry: &Hashed) -> impl Iterator<Item = &'t [Item<'a>]> + use<'t, 'a> {
        self.key(entry).positions.iter().flatten().filter_map(|&position| parameters(&tape.items).nth(position))
    }
}
