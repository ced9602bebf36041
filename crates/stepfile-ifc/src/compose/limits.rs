//! Limits on how many referrers an instance may have.
//!
//! When two instances become one, the result has the referrers of both. A wall can thus end up in two storeys, although
//! each model is valid by itself. The limits come from the bounds of inverse attributes, and from some WHERE rules.

use crate::graph::Role;
use crate::ifc::*;
use crate::relation::Relation;
use crate::{Model, Release, TypedView, View};
use foldhash::HashMap;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::fmt;
use stepfile::{Id, Result};
use stepfile_express::Entity;

/// A WHERE rule that allows an instance at most one referrer. Rows with the same `name` are counted together.
struct Rule {
    entity: &'static str,
    referrer: &'static str,
    attribute: &'static str,
    name: &'static str,
}

const fn rule(entity: &'static str, referrer: &'static str, attribute: &'static str, name: &'static str) -> Rule {
    Rule { entity, referrer, attribute, name }
}

const RULES: [Rule; 8] = [
    rule(IfcObjectDefinition::NAME, Relation::MATERIALS.entity, Relation::MATERIALS.children, "material"),
    rule(IfcObjectDefinition::NAME, Relation::TYPES.entity, Relation::TYPES.children, "type"),
    rule(IfcShapeModel::NAME, IfcProductRepresentation::NAME, "Representations", "owner"),
    rule(IfcShapeModel::NAME, IfcRepresentationMap::NAME, "MappedRepresentation", "owner"),
    rule(IfcShapeModel::NAME, IfcShapeAspect::NAME, "ShapeRepresentations", "owner"),
    rule(IfcGridAxis::NAME, IfcGrid::NAME, "UAxes", "grid"),
    rule(IfcGridAxis::NAME, IfcGrid::NAME, "VAxes", "grid"),
    rule(IfcGridAxis::NAME, IfcGrid::NAME, "WAxes", "grid"),
];

const RULES_OF_IFC2X3: [Rule; 5] = [
    rule(IfcRamp::NAME, IfcRelDecomposes::NAME, "RelatingObject", "decomposition"),
    rule(IfcRoof::NAME, IfcRelDecomposes::NAME, "RelatingObject", "decomposition"),
    rule(IfcStair::NAME, IfcRelDecomposes::NAME, "RelatingObject", "decomposition"),
    rule(IfcConstructionMaterialResource::NAME, IfcRelAssignsToResource::NAME, "RelatingResource", "assignment"),
    rule(IfcConstructionProductResource::NAME, IfcRelAssignsToResource::NAME, "RelatingResource", "assignment"),
];

/// What an instance may have only so many of.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Limited<'m> {
    Inverse {
        referrer: &'m str,
        name: &'m str,
    },
    ByRule(&'static str),
    /// A property set with this name.
    PropertySet(String),
}

impl fmt::Display for Limited<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Inverse { referrer, .. } => f.write_str(referrer),
            Self::ByRule(name) => f.write_str(name),
            Self::PropertySet(name) => write!(f, "property set `{}`", name.escape_debug()),
        }
    }
}

/// At most `most` instances of `referrer` may refer to an instance through `attribute`.
pub(super) struct Limit<'m> {
    what: Limited<'m>,
    referrer: Entity<'m>,
    attribute: &'m str,
    most: usize,
}

/// The limits on the instances of `entity`, except that on property sets.
fn limits_of<'m>(model: &'m Model, entity: Entity<'m>) -> Vec<Limit<'m>> {
    let bounded = entity.inverses().filter_map(|inverse| {
        let (referrer, attribute) = (inverse.source(), inverse.attribute().name());
        let what = Limited::Inverse { referrer: referrer.name(), name: inverse.name() };
        Some(Limit { what, referrer, attribute, most: inverse.max()? })
    });
    let early_rules = if model.release() == Some(Release::Ifc2x3) { &RULES_OF_IFC2X3[..] } else { &[] };
    let by_rule = RULES.iter().chain(early_rules).filter_map(|rule| {
        let referrer =
            model.entity(rule.referrer).filter(|_| model.entity(rule.entity).is_some_and(|of| entity.is_a(of)))?;
        Some(Limit { what: Limited::ByRule(rule.name), referrer, attribute: rule.attribute, most: 1 })
    });
    bounded.chain(by_rule).collect()
}

/// The limits on the instances of one type.
pub(super) struct Limits<'m>(Vec<Limit<'m>>);

impl<'m> Limits<'m> {
    pub(super) fn new(model: &'m Model, role: &Role<'m>) -> Self {
        Self(role.entity.map(|entity| limits_of(model, entity)).unwrap_or_default())
    }

    /// Whether instances of `referrer` count against any of the limits.
    pub(super) fn count(&self, referrer: &Role<'_>) -> bool {
        referrer.entity.is_some_and(|entity| self.0.iter().any(|limit| entity.is_a(limit.referrer)))
    }

    /// Whether the instance may be the `Relating…` side of only one such relationship.
    pub(super) fn allow_only_one(&self, relationship: &Role<'_>) -> bool {
        let Some((entity, position)) = relationship.entity.zip(relationship.relating) else { return false };
        let is_relating = |name| entity.attribute_at(position).is_some_and(|attribute| attribute.name() == name);
        self.0.iter().any(|limit| limit.most == 1 && entity.is_a(limit.referrer) && is_relating(limit.attribute))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub(super) found: usize,
    pub(super) most: usize,
}

/// Counts the referrers of instances in one model.
pub(super) struct Counter<'m> {
    model: &'m Model,
    /// By the index of the entity.
    limits: HashMap<usize, Vec<Limit<'m>>>,
    /// The names of the sets of each IfcRelDefinesByProperties. Reading them means skipping all its members, so doing
    /// that for each member would take quadratic time.
    set_names: HashMap<Id, Vec<String>>,
}

impl<'m> Counter<'m> {
    pub(super) fn new(model: &'m Model) -> Self {
        Self { model, limits: HashMap::default(), set_names: HashMap::default() }
    }

    pub(super) fn count(&mut self, view: View<'m>) -> Result<BTreeMap<Limited<'m>, Tally>> {
        let mut tallies = BTreeMap::new();
        let Some(entity) = view.declaration() else { return Ok(tallies) };
        let limits = self.limits.entry(entity.index()).or_insert_with(|| limits_of(self.model, entity));
        let mut add = |what, most| tallies.entry(what).or_insert(Tally { found: 0, most }).found += 1;
        for (referrer, attribute) in view.referrers() {
            let Some(attribute) = attribute.map(|attribute| attribute.name()) else { continue };
            let counting = limits.iter().filter(|limit| limit.attribute == attribute && referrer.is_of(limit.referrer));
            counting.for_each(|limit| add(limit.what.clone(), limit.most));
            if attribute == Relation::DEFINES.children && referrer.is::<IfcRelDefinesByProperties>() {
                let names = match self.set_names.entry(referrer.id()) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => unknown.insert(names_of_sets(referrer)?),
                };
                names.iter().for_each(|name| add(Limited::PropertySet(name.clone()), 1));
            }
        }
        Ok(tallies)
    }
}

fn names_of_sets(relationship: View<'_>) -> Result<Vec<String>> {
    let sets = relationship.targets(Relation::DEFINES.parent)?.into_iter().filter_map(|set| set.cast::<IfcRoot>());
    sets.filter_map(|set| set.name().transpose()).map(|name| Ok(name?.into_owned())).collect()
}
