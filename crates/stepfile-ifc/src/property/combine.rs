//! Combines the sets of one object that share a name.
//!
//! Take a wall whose type has `Common(a=1, b=2)`, and that itself has `Common(b=3)`, `Data(x=4)` and `Data(x=5)`.
//!
//! [`apply_overrides`] loses only what the object overrides. It gives `Common(a=1, b=3)`, `Data(x=4)` and `Data(x=5)`.
//! [`join_by_name`] then makes all names unique, as a JSON object needs: `Common(a=1, b=3)` and `Data(x=5)`.

use super::kind::SetKind;
use super::{Property, PropertySet, PropertyValue};
use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet, HashSetExt};
use std::hash::{BuildHasher, Hash};

/// Up to this length, comparing every pair is faster than hashing.
const SHORT: usize = 24;

/// Up to this length, few of the items collide in the filter of [`has_repeats`].
const FILTERED: usize = 128;

/// Whether two of the items have the same key. This runs for every set that is read, and nearly always finds nothing.
///
/// Each key marks one of 1,024 bits, which its hash chooses. Only a key whose bit is marked already can be a repeat, so
/// only that one is compared with the keys before it.
#[inline]
pub(super) fn has_repeats<'a, T, K: Eq + Hash>(items: &'a [T], key: impl Fn(&'a T) -> K) -> bool {
    if items.len() > FILTERED {
        let mut seen = HashSet::with_capacity(items.len());
        return !items.iter().all(|item| seen.insert(key(item)));
    }
    let is_repeat = |later: usize| items[..later].iter().any(|earlier| key(earlier) == key(&items[later]));
    if items.len() <= 4 {
        return (1..items.len()).any(is_repeat);
    }
    let mut marks = [0u64; 16];
    items.iter().enumerate().any(|(position, item)| {
        let hash = FixedState::default().hash_one(key(item));
        let (word, bit) = (&mut marks[(hash / 64 % 16) as usize], 1 << (hash % 64));
        let was_marked = *word & bit != 0;
        *word |= bit;
        was_marked && is_repeat(position)
    })
}

/// Whether two of the properties, or two members of a complex one, have the same name.
pub(super) fn has_repeated_names(properties: &[Property<'_>]) -> bool {
    let mut nested = properties.iter().map(Property::members).filter(|members| !members.is_empty());
    has_repeats(properties, Property::name) || nested.any(has_repeated_names)
}

/// Keeps the last property of each name, in the place of the first.
pub(super) fn keep_last_of_each_name(properties: &mut Vec<Property<'_>>) {
    let (mut kept, mut places) = (0, HashMap::default());
    for index in 0..properties.len() {
        let name = &properties[index].name;
        let place = if properties.len() <= SHORT {
            properties[..kept].iter().position(|earlier| earlier.name == *name).unwrap_or(kept)
        } else {
            *places.entry(name.clone()).or_insert(kept)
        };
        properties.swap(place, index);
        kept += usize::from(place == kept);
    }
    properties.truncate(kept);
}

/// Calls `combine` with the ascending positions of each group of sets that share a name. It returns the positions of
/// the sets to drop.
fn combine_groups<'m>(sets: &mut Vec<PropertySet<'m>>, combine: fn(&mut [PropertySet<'m>], &[usize]) -> Vec<usize>) {
    if !has_repeats(sets, PropertySet::name) {
        return;
    }
    let mut order: Vec<_> = (0..sets.len()).collect();
    order.sort_by_key(|&position| sets[position].name());
    let groups = order.chunk_by(|&one, &other| sets[one].name == sets[other].name);
    let groups: Vec<_> = groups.filter(|group| group.len() > 1).collect();
    let mut kept = vec![true; sets.len()];
    groups.into_iter().flat_map(|group| combine(sets, group)).for_each(|position| kept[position] = false);
    let mut kept = kept.into_iter();
    sets.retain(|_| kept.next() == Some(true));
}

/// Moves the properties of the set at `from` to the end of the set at `to`.
fn move_into(sets: &mut [PropertySet<'_>], from: usize, to: usize) {
    let mut properties = std::mem::take(&mut sets[from].properties);
    (sets[to].view, sets[to].kind, sets[to].inherited) = (sets[from].view, sets[from].kind, sets[from].inherited);
    sets[to].properties.append(&mut properties);
}

/// Lets the object's own properties replace those of its type. The type's sets must come first.
pub(super) fn apply_overrides(sets: &mut Vec<PropertySet<'_>>) {
    combine_groups(sets, |sets, group| {
        let (inherited, own) = group.split_at(group.partition_point(|&position| sets[position].inherited));
        if let (&[inherited], &[own]) = (inherited, own)
            && sets[inherited].view.type_name() == sets[own].view.type_name()
            && [inherited, own].iter().all(|&position| !has_repeats(&sets[position].properties, Property::name))
        {
            move_into(sets, own, inherited);
            keep_last_of_each_name(&mut sets[inherited].properties);
            return vec![own];
        }
        // Sets without a name have only their entity in common.
        let entity = |set: &PropertySet<'_>| set.name.is_empty().then(|| set.view.type_name().into_owned());
        let own = own.iter().map(|&position| &sets[position]);
        let overriding: HashSet<_> = own
            .flat_map(|set| set.properties.iter().map(move |property| (entity(set), property.name.clone())))
            .collect();
        let is_emptied = |&position: &usize| {
            let (entity, set) = (entity(&sets[position]), &mut sets[position]);
            set.properties.retain(|property| !overriding.contains(&(entity.clone(), property.name.clone())));
            set.properties.is_empty()
        };
        inherited.iter().copied().filter(is_emptied).collect()
    });
}

/// Joins the sets of each name, and keeps the last property of each name.
pub(super) fn join_by_name(sets: &mut Vec<PropertySet<'_>>) {
    combine_groups(sets, |sets, group| {
        // The attributes of two door panels, if mixed, would describe a panel that does not exist. So of several
        // predefined sets of one entity, only the last is kept.
        let mut entities = HashSet::default();
        for &position in group.iter().rev() {
            let set = &mut sets[position];
            if set.kind == SetKind::Predefined && !entities.insert((set.view.type_name(), set.inherited)) {
                set.properties.clear();
            }
        }
        group[1..].iter().for_each(|&later| move_into(sets, later, group[0]));
        group[1..].to_vec()
    });
    sets.iter_mut().for_each(|set| make_names_unique(&mut set.properties));
}

fn make_names_unique(properties: &mut Vec<Property<'_>>) {
    keep_last_of_each_name(properties);
    for property in properties {
        if let PropertyValue::Complex(members) = &mut property.value {
            make_names_unique(members);
        }
    }
}
