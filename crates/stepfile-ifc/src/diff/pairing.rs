//! Decides which items of an old list and a new list belong together.
//!
//! Trying every old item against every new one would take quadratic time. Instead, items are paired in rounds. Each
//! round has a key, takes out the pairs whose keys are equal, and leaves the rest to the next round, whose key is
//! looser. What remains after the last round was removed or added.
//!
//! For example, the items of a shape are a set, so their order says nothing about which became which:
//!
//! ```text
//! old: box(depth 1), box(depth 2), sphere            new: box(depth 3), box(depth 1)
//!
//! round 1, by fingerprint:   box(depth 1) with box(depth 1)    unchanged
//! round 2, by type:          box(depth 2) with box(depth 3)    "Depth 2 → 3"
//! left over:                 sphere                            removed
//! ```

use crate::graph::{Fingerprint, Graph, Node};
use foldhash::HashMap;
use std::hash::Hash;

/// One round: takes the items whose keys are equal out of both lists. Where several items have the same key, they are
/// paired in the order of the lists.
pub(super) fn take_pairs<T, K: Hash + Eq>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    old_key: impl Fn(&T) -> K,
    new_key: impl Fn(&T) -> K,
) -> Vec<(T, T)> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    // The new items that share a key form a linked list of indexes, so that no key needs an allocation of its own.
    let (mut first, mut next) = (HashMap::<K, Option<usize>>::default(), vec![None; new.len()]);
    first.reserve(new.len());
    for (index, item) in new.iter().enumerate().rev() {
        next[index] = first.insert(new_key(item), Some(index)).flatten();
    }
    let (mut waiting, mut pairs): (Vec<_>, _) = (new.drain(..).map(Some).collect(), Vec::new());
    for item in std::mem::take(old) {
        let partner = first.get_mut(&old_key(&item)).and_then(|head| {
            let index = (*head)?;
            *head = next[index];
            waiting[index].take()
        });
        match partner {
            Some(partner) => pairs.push((item, partner)),
            None => old.push(item),
        }
    }
    new.extend(waiting.into_iter().flatten());
    pairs
}

/// What the keys of a round compare, from the strictest to the loosest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    /// The nodes are equal with everything that they reach.
    Content,
    /// Their own values are equal, and they have the same id in both files.
    OwnValuesAndId,
    /// Their own values are equal, so they differ only in what they refer to.
    OwnValues,
    Type,
    Any,
}

impl Likeness {
    pub(super) fn key(self, graph: &Graph<'_>, node: Node) -> Fingerprint {
        match self {
            Self::Content => graph.content(node),
            Self::OwnValuesAndId => {
                graph.own(node).followed_by(Fingerprint::of(&graph.view(node).id().get().to_le_bytes()))
            }
            Self::OwnValues => graph.own(node),
            Self::Type => Fingerprint::of(graph.view(node).instance().type_name().as_bytes()),
            Self::Any => Fingerprint::default(),
        }
    }
}
