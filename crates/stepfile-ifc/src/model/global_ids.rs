//! From a GlobalId to its instance.

use super::{IfcFacts, Model};
use crate::ifc::IfcRoot;
use crate::{GlobalId, View};
use foldhash::HashMap;
use foldhash::fast::RandomState;
use std::hash::BuildHasher;
use std::sync::OnceLock;
use stepfile::Id;

/// An index from the hash of a GlobalId's text to the instances that may have it. Hashing the text finds malformed
/// GlobalIds too. Each candidate is checked against the model, so an edit never has to remove an entry.
#[derive(Clone)]
pub(super) struct GlobalIds {
    hasher: RandomState,
    sorted: Vec<(u64, Id)>,
    edited: HashMap<u64, Vec<Id>>,
}

/// An instance whose GlobalId is not a string cannot be the one that a search asks for, so its error is dropped.
fn global_id_of(view: View<'_>) -> Option<std::borrow::Cow<'_, str>> {
    view.cast::<IfcRoot>()?.global_id().ok()
}

impl GlobalIds {
    fn new(model: &Model) -> Self {
        let hasher = RandomState::default();
        let batches = model.all::<IfcRoot>().map_batches(|batch| {
            batch
                .filter_map(|root| Some((hasher.hash_one(&*global_id_of(root.view())?), root.id())))
                .collect::<Vec<_>>()
        });
        let mut sorted = batches.concat();
        sorted.sort_unstable();
        Self { hasher, sorted, edited: HashMap::default() }
    }
}

impl Model {
    /// The first instance with this GlobalId, given in IFC's form or as a UUID. The first call builds an index.
    pub fn by_global_id(&self, global_id: impl ToString) -> Option<IfcRoot<'_>> {
        let text = global_id.to_string();
        let text = text.parse::<GlobalId>().map_or(text, |parsed| parsed.to_string());
        // The index is built outside the lock. A thread that waits for its own tasks may pick up another task that
        // asks for the index, and would then wait for itself.
        let temporary = OnceLock::new();
        let kept = self.facts().map_or(&temporary, |facts| &facts.global_ids);
        let index = kept.get().unwrap_or_else(|| {
            let built = GlobalIds::new(self);
            kept.get_or_init(|| built)
        });
        let hash = index.hasher.hash_one(&*text);
        let first = index.sorted.partition_point(|&(other, _)| other < hash);
        let indexed = index.sorted[first..].iter().take_while(|&&(other, _)| other == hash);
        let candidates = indexed.map(|(_, id)| id).chain(index.edited.get(&hash).into_iter().flatten());
        let found = candidates
            .filter_map(|&id| self.view(id))
            .filter(|&view| global_id_of(view).is_some_and(|own| own == text));
        found.min_by_key(|view| view.index())?.cast()
    }

    /// Tells the index, if it is built, that `id` has a new GlobalId.
    pub(crate) fn note_global_id(&mut self, id: Id, global_id: &str) {
        if let Some(index) = self.0.extension_mut::<IfcFacts>().and_then(|facts| facts.global_ids.get_mut()) {
            index.edited.entry(index.hasher.hash_one(global_id)).or_default().push(id);
        }
    }

    /// Drops the index, so that the next search builds it again.
    pub(super) fn forget_global_ids(&mut self) {
        if let Some(facts) = self.0.extension_mut::<IfcFacts>() {
            facts.global_ids.take();
        }
    }

    /// Runs `edit`, and takes back all that it changed if it fails. Transactions may nest.
    pub fn transaction<T, E>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let was_indexed = self.facts().is_some_and(|facts| facts.global_ids.get().is_some());
        let result = stepfile::Document::transaction_within(self, Self::unchecked, edit);
        // An index that was built during the transaction lacks the instances that the rollback has restored.
        if result.is_err() && !was_indexed {
            self.forget_global_ids();
        }
        result
    }
}
