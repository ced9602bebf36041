//! What is worked out once for each release and entity: the rules that apply, and where the attributes are.

use super::defined::TypeRules;
use super::demand::Demand;
use super::names::{Attr, Kind};
use super::{dimension, global, tables};
use crate::Release;
use foldhash::HashMap;
use std::sync::OnceLock;
use stepfile_express::{Attribute, Entity, Schema, Type};

/// A rule under the name that its release gives it, such as `IfcLine.SameDim`.
pub(super) struct Rule<D> {
    pub(super) name: String,
    pub(super) demand: D,
}

/// The rules of one release.
pub(super) struct Catalogue {
    pub(super) release: Release,
    pub(super) schema: &'static Schema,
    /// How many of the schema's rules are built in.
    pub(super) rule_count: usize,
    pub(super) type_rules: TypeRules,
    /// The rules that each entity declares, by the entity's index.
    entity_rules: Vec<Vec<Rule<Demand>>>,
    /// The entity or select of each [`Kind`], if the release has it.
    kinds: Vec<Option<Type<'static>>>,
    attributes: HashMap<&'static str, usize>,
    /// One for each entity, and a last one for the instances that the schema does not know.
    shapes: Vec<OnceLock<Box<Shape>>>,
}

/// What all instances of one entity, or of one combination of entities, have in common.
pub(super) struct Shape {
    /// Its entities with all their supertypes, in the order of the schema. Empty if the schema does not know it.
    pub(super) entities: Vec<Entity<'static>>,
    kinds: [bool; Kind::COUNT],
    /// The place in `parameters` of each [`Attr`]. It lies beyond their end if there is no such attribute.
    positions: [u16; Attr::COUNT],
    pub(super) parameters: Vec<Parameter>,
    pub(super) rules: Vec<&'static Rule<Demand>>,
    /// Those of `rules` that a removal can break.
    pub(super) fragile_rules: Vec<&'static Rule<Demand>>,
    /// The positions of the parameters to which a rule of a defined type may apply.
    pub(super) ruled_parameters: Vec<usize>,
    pub(super) dimension: dimension::Source,
}

pub(super) struct Parameter {
    pub(super) attribute: Attribute<'static>,
    /// The resolved type, or `None` if the attribute is derived and so has no value in the file.
    pub(super) stored_as: Option<Type<'static>>,
}

impl Shape {
    #[inline]
    pub(super) fn is(&self, kind: Kind) -> bool {
        self.kinds[kind as usize]
    }

    #[inline]
    pub(super) fn position(&self, attribute: Attr) -> usize {
        self.positions[attribute as usize].into()
    }
}

impl Catalogue {
    pub(super) fn of(release: Release) -> &'static Self {
        static CATALOGUES: [OnceLock<Catalogue>; Release::ALL.len()] = [const { OnceLock::new() }; Release::ALL.len()];
        CATALOGUES[release as usize].get_or_init(|| Self::new(release))
    }

    fn new(release: Release) -> Self {
        let schema = release.schema();
        let own_rules = |entity: Entity<'static>| {
            let rule = |label| {
                let demand = tables::demand(entity, label, release)?;
                Some(Rule { name: format!("{}.{label}", entity.name()), demand })
            };
            entity.rule_names().filter_map(rule).collect::<Vec<_>>()
        };
        let (entity_rules, type_rules) = (schema.entities().map(own_rules).collect::<Vec<_>>(), TypeRules::new(schema));
        let global_rules = schema.global_rule_names().filter(|name| global::NAMES.contains(name)).count();
        let kind = |name: &&str| match schema.entity(name) {
            Some(entity) => Some(Type::Entity(entity)),
            None => Some(schema.defined_type(name)?.underlying()),
        };
        Self {
            release,
            schema,
            rule_count: entity_rules.iter().map(Vec::len).sum::<usize>() + type_rules.count() + global_rules,
            type_rules,
            entity_rules,
            kinds: Kind::NAMES.iter().map(kind).collect(),
            attributes: Attr::NAMES.iter().copied().zip(0..).collect(),
            shapes: (0..=schema.entities().len()).map(|_| OnceLock::new()).collect(),
        }
    }

    /// Whether this release has the entity or select.
    pub(super) fn has(&self, kind: Kind) -> bool {
        self.kinds[kind as usize].is_some()
    }

    /// The shape of a simple instance. `None` stands for an entity that the schema lacks.
    pub(super) fn shape(&'static self, entity: Option<Entity<'static>>) -> &'static Shape {
        let slot = &self.shapes[entity.map_or(self.shapes.len() - 1, Entity::index)];
        slot.get_or_init(|| {
            Box::new(self.new_shape(entity.as_slice(), entity.into_iter().flat_map(Entity::attributes)))
        })
    }

    /// The shape of a complex instance, in which each part has only the attributes that its entity declares.
    pub(super) fn complex_shape(&'static self, parts: &[Entity<'static>]) -> Shape {
        self.new_shape(parts, parts.iter().flat_map(|part| part.own_attributes()))
    }

    fn new_shape(
        &'static self,
        parts: &[Entity<'static>],
        attributes: impl Iterator<Item = Attribute<'static>>,
    ) -> Shape {
        // No entity of IFC has more than one direct supertype.
        let lineage = |&part| std::iter::successors(Some(part), |entity: &Entity<'static>| entity.supertypes().next());
        let mut entities: Vec<_> = parts.iter().flat_map(lineage).collect();
        entities.sort_unstable_by_key(|entity| entity.index());
        entities.dedup();
        let kinds: [bool; Kind::COUNT] = std::array::from_fn(|kind| match self.kinds[kind] {
            Some(Type::Entity(entity)) => entities.contains(&entity),
            Some(Type::Select(select)) => entities.iter().any(|&entity| select.admits_entity(entity)),
            _ => false,
        });

        let (mut positions, mut parameters, mut ruled_parameters) = ([u16::MAX; Attr::COUNT], Vec::new(), Vec::new());
        for (position, attribute) in (0..u16::MAX).zip(attributes) {
            if let Some(&known) = self.attributes.get(attribute.name()) {
                positions[known] = positions[known].min(position);
            }
            let stored_as = (!attribute.is_derived()).then(|| attribute.ty().resolved());
            if stored_as.is_some() && self.type_rules.may_apply_to(attribute.ty()) {
                ruled_parameters.push(position.into());
            }
            parameters.push(Parameter { attribute, stored_as });
        }

        let rules: Vec<_> = entities.iter().flat_map(|entity| &self.entity_rules[entity.index()]).collect();
        let fragile_rules = rules.iter().copied().filter(|rule| rule.demand.can_break_by_removal()).collect();
        let dimension = dimension::Source::of(self.release, |kind| kinds[kind as usize]);
        Shape { entities, kinds, positions, parameters, rules, fragile_rules, ruled_parameters, dimension }
    }
}
