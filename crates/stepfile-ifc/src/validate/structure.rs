//! The relationships that the checks ask about, read once.
//!
//! A value that cannot be read counts as absent here; the schema's constraints report it.

use crate::links::Links;
use crate::relation::Relation;
use crate::{Decode, Model, Release, View};
use stepfile::Diagnostics;

/// No sound model nests deeper, and a bound keeps each check short on one that does.
pub(super) const DEEPEST: usize = 64;

pub(super) struct Structure<'m> {
    pub(super) model: &'m Model,
    pub(super) release: Release,
    pub(super) wholes: Links<'m>,
    pub(super) hosts: Links<'m>,
    pub(super) containers: Links<'m>,
    pub(super) types: Links<'m>,
    pub(super) sets: Links<'m>,
}

impl<'m> Structure<'m> {
    pub(super) fn new(model: &'m Model, release: Release) -> Self {
        let relations = [Relation::AGGREGATES, Relation::NESTS, Relation::CONTAINS, Relation::TYPES, Relation::DEFINES];
        let [wholes, hosts, containers, types, sets] = relations.map(|relation| links(model, relation));
        Self { model, release, wholes, hosts, containers, types, sets }
    }

    /// `view`, its whole, that one's whole and so on.
    pub(super) fn lineage(&self, view: View<'m>) -> impl Iterator<Item = View<'m>> {
        std::iter::successors(Some(view), |&view| self.wholes.of(view).next()).take(DEEPEST)
    }

    /// Every instance of an entity; none if the release lacks it.
    pub(super) fn all(&self, entity: &str) -> impl Iterator<Item = View<'m>> + use<'m> {
        let model = self.model;
        model.entity(entity).and_then(|entity| model.all_named(entity.name()).ok()).into_iter().flatten()
    }
}

pub(super) fn links(model: &Model, relation: Relation) -> Links<'_> {
    Links::new(model, relation, &mut Diagnostics::new())
}

pub(super) fn read<'m, T: Decode<'m>>(view: View<'m>, attribute: &str) -> Option<T> {
    view.optional("", attribute).ok()?
}

/// The placement that this one is relative to.
pub(super) fn base(placement: View<'_>) -> Option<View<'_>> {
    read::<View<'_>>(placement, "PlacementRelTo").filter(|base| base.is_a("IfcObjectPlacement"))
}

pub(super) fn is_given(view: View<'_>, attribute: &str) -> bool {
    view.field("", attribute).is_ok_and(|field| field.is_some())
}

pub(super) fn item<'m>(view: View<'m>, attribute: &str) -> Option<std::borrow::Cow<'m, str>> {
    view.field("", attribute).ok()??.param.as_enum()
}

pub(super) fn members<'m>(view: View<'m>, attribute: &str) -> impl Iterator<Item = View<'m>> + use<'m> {
    view.field("", attribute).ok().flatten().into_iter().flat_map(|field| field.targets()).filter_map(Result::ok)
}
