//! The relationships that the checks ask about, read once.
//!
//! A value that cannot be read counts as absent here; the schema's constraints report it.

use super::findings::Findings;
use super::parents::Parents;
use crate::relation::Relation;
use crate::{Decode, Model, Release, TypedView, View};

/// No sound model nests deeper, and a bound keeps each check short on one that does.
pub(super) const DEEPEST: usize = 64;

pub(super) struct Structure<'m> {
    pub(super) model: &'m Model,
    pub(super) release: Release,
    /// The instances to check, in file order, if that is not all of them.
    selection: Option<Vec<View<'m>>>,
    pub(super) wholes: Parents<'m>,
    pub(super) hosts: Parents<'m>,
    pub(super) containers: Parents<'m>,
    pub(super) types: Parents<'m>,
    pub(super) sets: Parents<'m>,
}

impl<'m> Structure<'m> {
    pub(super) fn new(model: &'m Model, release: Release, selection: Option<Vec<View<'m>>>) -> Self {
        let relations = [Relation::AGGREGATES, Relation::NESTS, Relation::CONTAINS, Relation::TYPES, Relation::DEFINES];
        let [wholes, hosts, containers, types, sets] = relations.map(|relation| match selection {
            Some(_) => Parents::on_demand(relation),
            None => Parents::indexed(model, relation),
        });
        Self { model, release, selection, wholes, hosts, containers, types, sets }
    }

    pub(super) fn has_selection(&self) -> bool {
        self.selection.is_some()
    }

    /// Each `T` that is to be checked, in file order.
    pub(super) fn checked<T: TypedView<'m>>(&self) -> impl Iterator<Item = T> {
        let all = self.selection.is_none().then(|| self.model.all::<T>());
        all.into_iter().flatten().chain(self.selection.iter().flatten().filter_map(View::cast))
    }

    /// Runs `check` for each `T` that is to be checked; on all threads, unless there is a selection.
    pub(super) fn check_each<T: TypedView<'m>>(
        &self,
        found: &mut Findings,
        check: impl Fn(T, &mut Findings) + Sync + Send,
    ) {
        if self.has_selection() {
            return self.checked().for_each(|view| check(view, found));
        }
        let batches = self.model.all::<T>().map_batches(|batch| {
            let mut found = Findings(found.0.fork());
            batch.for_each(|view| check(view, &mut found));
            found.0
        });
        batches.into_iter().for_each(|batch| found.0.append(batch));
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
