//! Which of two lists belong together.

use foldhash::HashMap;
use std::hash::Hash;

/// Takes out the items whose keys agree, first with first. An item without a key stays.
pub(super) fn take_pairs<T, K: Hash + Eq>(
    old: &mut Vec<T>,
    new: &mut Vec<T>,
    old_key: impl Fn(&T) -> Option<K>,
    new_key: impl Fn(&T) -> Option<K>,
) -> Vec<(T, T)> {
    if old.is_empty() || new.is_empty() {
        return Vec::new();
    }
    // Those that share a key are chained, so that a key costs no allocation.
    let (mut first, mut next) = (HashMap::<K, Option<usize>>::default(), vec![None; new.len()]);
    first.reserve(new.len());
    for (index, item) in new.iter().enumerate().rev() {
        next[index] = new_key(item).and_then(|key| first.insert(key, Some(index))?);
    }
    let (mut waiting, mut pairs): (Vec<_>, _) = (new.drain(..).map(Some).collect(), Vec::new());
    for item in std::mem::take(old) {
        let partner = old_key(&item).and_then(|key| {
            let head = first.get_mut(&key)?;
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
