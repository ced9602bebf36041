//! Finds everything that belongs to some instances.
//!
//! An instance brings what it refers to, and the [descriptions](super::descriptions) whose subjects have all been
//! reached. For example, a product definition brings its shape, which describes it. That refers to a solid, which
//! brings its styled item. The styled item brings the presentation that lists it, but the other styled items in that
//! list do not come with it.

use super::descriptions::Descriptions;
use crate::read::ids_at;
use foldhash::HashSet;
use stepfile::Id;
use stepfile_model::Model;

pub(super) struct Reach<'a> {
    model: &'a Model,
    descriptions: &'a Descriptions,
    /// These are never reached.
    excluded: &'a HashSet<Id>,
    /// By the index of the instance.
    is_reached: Vec<bool>,
    /// For each description, how many of its subjects have not been reached.
    missing: Vec<usize>,
    pending: Vec<usize>,
    /// The descriptions with members that have been reached, and whose lists have not been looked at.
    lists: Vec<Id>,
}

impl<'a> Reach<'a> {
    pub(super) fn new(
        model: &'a Model,
        descriptions: &'a Descriptions,
        starts: impl IntoIterator<Item = Id>,
        excluded: &'a HashSet<Id>,
    ) -> Self {
        let is_reached = vec![false; model.document().index_end()];
        let missing = descriptions.all.iter().map(|description| description.subjects).collect();
        let (pending, lists) = Default::default();
        let mut reach = Self { model, descriptions, excluded, is_reached, missing, pending, lists };
        starts.into_iter().for_each(|id| reach.add(id));
        loop {
            while let Some(index) = reach.pending.pop() {
                reach.visit(index);
            }
            let Some(list) = reach.lists.pop() else { return reach };
            reach.fill(list);
        }
    }

    pub(super) fn contains(&self, id: Id) -> bool {
        self.model.document().index_and_type(id).is_some_and(|(index, _)| self.is_reached[index])
    }

    /// The instances that were not reached, in file order.
    pub(super) fn rest(&self) -> impl Iterator<Item = Id> {
        let instances = self.model.document().instances();
        instances.filter(|instance| !self.is_reached[instance.index()]).map(|instance| instance.id())
    }

    fn add(&mut self, id: Id) {
        if let Some((index, _)) = self.model.document().index_and_type(id)
            && !self.is_reached[index]
            && !self.excluded.contains(&id)
        {
            self.is_reached[index] = true;
            self.pending.push(index);
        }
    }

    fn visit(&mut self, index: usize) {
        let (descriptions, Some(instance)) = (self.descriptions, self.model.document().get_index(index)) else {
            return;
        };
        let members = descriptions.members.get(&instance.id());
        instance.for_each_reference(|position, id| {
            if !members.is_some_and(|members| members.position == position && members.ids.contains(&id)) {
                self.add(id);
            }
        });
        self.lists.extend(members.map(|_| instance.id()));
        for &place in descriptions.by_subject.get(&instance.id()).into_iter().flatten() {
            self.missing[place] -= 1;
            if self.missing[place] == 0 {
                self.add(descriptions.all[place].id);
            }
        }
    }

    /// A list that was reached through a reference may have lost all its members. The schema asks for one.
    fn fill(&mut self, list: Id) {
        let Some(view) = self.model.view(list) else { return };
        let mut ids = ids_at(view, self.descriptions.members[&list].position);
        ids.retain(|id| !self.excluded.contains(id));
        if let Some(&first) = ids.first().filter(|_| !ids.iter().any(|&id| self.contains(id))) {
            self.add(first);
        }
    }
}
