//! What an extracted instance brings along, besides the instances that it refers to.

use crate::graph::Role;
use crate::ifc::*;
use crate::relation::Relation;
use crate::{Model, TypedView};
use stepfile::{Id, Referrer};
use stepfile_express::{Entity, Inverse};

/// When an instance on one side of a relationship brings those on the other side.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Brings {
    Never,
    /// If it was selected, or is part of something that was. The others then come with their own parts.
    IfSelected,
    /// If it has neither a container nor a parent, so that only this relationship says where it is.
    IfUncontained,
    /// Like `IfSelected`, but it brings only those that have neither a container nor a parent.
    UncontainedIfSelected,
    Always,
    /// Always, and if it was selected, the others come with their own parts.
    AlwaysAsParts,
}

use Brings::{Always, AlwaysAsParts, IfSelected, IfUncontained, Never, UncontainedIfSelected};

#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// What the `Related…` side does. That is usually the child.
    pub(super) related: Brings,
    /// What the `Relating…` side does. That is usually the parent.
    pub(super) relating: Brings,
}

const fn rule(related: Brings, relating: Brings) -> Rule {
    Rule { related, relating }
}

/// A relationship that is neither here nor in [`Relation::HOSTS`] is kept only where both its sides are.
const RULES: [(&str, Rule); 13] = [
    (Relation::AGGREGATES.entity, rule(Always, IfSelected)),
    (Relation::NESTS.entity, rule(Always, IfSelected)),
    (Relation::CONTAINS.entity, rule(Always, IfSelected)),
    (Relation::GROUPS.entity, rule(Always, IfSelected)),
    (IfcRelDeclares::NAME, rule(Always, IfSelected)),
    (IfcRelConnectsStructuralActivity::NAME, rule(Always, IfSelected)),
    (Relation::FILLS.entity, rule(IfUncontained, UncontainedIfSelected)),
    (IfcRelPositions::NAME, rule(Always, Never)),
    (Relation::DEFINES.entity, rule(Always, Never)),
    (Relation::TYPES.entity, rule(Always, Never)),
    (IfcRelDefinesByObject::NAME, rule(Always, Never)),
    (IfcRelDefinesByTemplate::NAME, rule(Always, Never)),
    (IfcRelAssociates::NAME, rule(Always, Never)),
];

/// WHERE rules that an instance keeps only if it has a referrer. Each row has an entity, and the inverse attributes of
/// which one must not be empty. A release that lacks those attributes lacks the rule too.
const NEEDED_BY_RULES: [(&str, &[&str]); 9] = [
    (IfcShapeModel::NAME, &["OfProductRepresentation", "RepresentationMap", "OfShapeAspect"]),
    (IfcGridAxis::NAME, &["PartOfU", "PartOfV", "PartOfW"]),
    (IfcDoorLiningProperties::NAME, &["DefinesType"]),
    (IfcDoorPanelProperties::NAME, &["DefinesType"]),
    (IfcWindowLiningProperties::NAME, &["DefinesType"]),
    (IfcWindowPanelProperties::NAME, &["DefinesType"]),
    (IfcSlabElementedCase::NAME, &["IsDecomposedBy"]),
    (IfcWallElementedCase::NAME, &["IsDecomposedBy"]),
    (IfcDocumentReference::NAME, &["ReferenceToDocument"]),
];

/// The instances of `entity` that refer to another through `attribute`.
#[derive(Clone, Copy)]
pub(super) struct Referrers<'m> {
    pub(super) entity: Entity<'m>,
    pub(super) attribute: &'m str,
}

impl<'m> From<Inverse<'m>> for Referrers<'m> {
    fn from(inverse: Inverse<'m>) -> Self {
        Self { entity: inverse.source(), attribute: inverse.attribute().name() }
    }
}

/// The referrers of `id` that are of one of these kinds.
pub(super) fn referrers_among<'m>(
    model: &'m Model,
    id: Id,
    alternatives: &[Referrers<'_>],
) -> impl Iterator<Item = Referrer<'m>> {
    model.document().referrers(id).filter(move |referrer| {
        let view = model.view_at(referrer.id(), referrer.index(), referrer.type_id());
        let through = view.attribute_at(referrer.position()).map(|attribute| attribute.name());
        alternatives.iter().any(|&Referrers { entity, attribute }| through == Some(attribute) && view.is_of(entity))
    })
}

/// What the instances of one type bring.
pub(super) struct Needs<'m> {
    /// If the type is a relationship, what each of its sides brings.
    pub(super) rule: Rule,
    /// An instance is valid only with at least one referrer from each of these lists.
    pub(super) referrers: Vec<Vec<Referrers<'m>>>,
}

impl<'m> Needs<'m> {
    pub(super) fn new(model: &'m Model, role: &Role<'m>) -> Self {
        let Some(entity) = role.entity else { return Self { rule: rule(Never, Never), referrers: Vec::new() } };
        let bounded = entity.inverses().filter(|inverse| inverse.min() > 0);
        let mut referrers: Vec<Vec<Referrers<'m>>> = bounded.map(|inverse| vec![inverse.into()]).collect();
        for (_, inverses) in NEEDED_BY_RULES.iter().filter(|(name, _)| role.is_a(model, name)) {
            referrers.push(inverses.iter().filter_map(|name| entity.inverse(name)).map(Referrers::from).collect());
        }
        // WR51 of a dimension curve asks for a callout, although no inverse attribute leads there.
        if role.is_a(model, IfcDimensionCurve::NAME) {
            let callout = model.entity(IfcDraughtingCallout::NAME);
            referrers.push(callout.map(|entity| Referrers { entity, attribute: "Contents" }).into_iter().collect());
        }
        referrers.retain(|alternatives| !alternatives.is_empty());
        Self { rule: rule_of(model, role), referrers }
    }
}

fn rule_of(model: &Model, role: &Role<'_>) -> Rule {
    match Relation::HOSTS.into_iter().find(|relation| role.is_a(model, relation.entity)) {
        // The port is on the `Relating…` side. It needs its element, but does not change the element's shape.
        Some(Relation::PORTS) => rule(IfSelected, Always),
        // A feature exists only on its host, and the host has the right shape only with its features.
        Some(_) => rule(Always, AlwaysAsParts),
        None => RULES.iter().find(|(name, _)| role.is_a(model, name)).map_or(rule(Never, Never), |&(_, rule)| rule),
    }
}
