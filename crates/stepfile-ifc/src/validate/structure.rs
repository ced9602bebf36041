//! What all checks start from: the instances to check, and their relationships.

use super::findings::Findings;
use super::parents::Parents;
use crate::relation::Relation;
use crate::{Model, Release, TypedView, View};

/// How far a chain of parents is followed. Real models nest far less deeply, and the bound ends a cycle.
pub(super) const MAX_DEPTH: usize = 64;

pub(super) struct Structure<'m> {
    pub(super) model: &'m Model,
    pub(super) release: Release,
    /// The instances to check, in file order, if that is not all of them.
    selection: Option<Vec<View<'m>>>,
    /// The objects that an object is a part of, by IfcRelAggregates.
    pub(super) aggregates: Parents<'m>,
    /// The objects that an object is nested in, by IfcRelNests.
    pub(super) nests: Parents<'m>,
    pub(super) containers: Parents<'m>,
    pub(super) types: Parents<'m>,
}

impl<'m> Structure<'m> {
    pub(super) fn new(model: &'m Model, release: Release, selection: Option<Vec<View<'m>>>) -> Self {
        let relations = [Relation::AGGREGATES, Relation::NESTS, Relation::CONTAINS, Relation::TYPES];
        let [aggregates, nests, containers, types] = relations.map(|relation| match selection {
            Some(_) => Parents::on_demand(relation),
            None => Parents::indexed(model, relation),
        });
        Self { model, release, selection, aggregates, nests, containers, types }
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

    /// The parents in the inverse attribute Decomposes. Until IFC4, that covers nesting as well as aggregation.
    pub(super) fn decomposes(&self, part: View<'m>) -> impl Iterator<Item = View<'m>> {
        let nests = (self.release == Release::Ifc2x3).then(|| self.nests.of(part));
        self.aggregates.of(part).chain(nests.into_iter().flatten())
    }

    /// `view`, the object that it is a part of, the object that this is a part of, and so on.
    pub(super) fn ancestors(&self, view: View<'m>) -> impl Iterator<Item = View<'m>> {
        std::iter::successors(Some(view), |&view| self.aggregates.of(view).next()).take(MAX_DEPTH)
    }
}
