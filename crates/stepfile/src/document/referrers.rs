//! Who refers to an instance: an index of the source, built on first use, and the changes to it.

use super::Document;
use crate::id::Row;
use crate::{Id, Instance, TypeId, threads};
use foldhash::{HashMap, HashSet};
use std::collections::BTreeSet;
use std::fmt;

/// A parameter that holds a reference: the row of its instance, and its position.
pub(super) type Holder = (Row, u32);

/// The holders of each row of the source, in file order.
pub(super) struct ReferrerIndex {
    /// Rows are dealt out to shards, so that each is built by one thread, within its cache.
    shards: Vec<Shard>,
    /// The holders of ids that no row has.
    undefined: HashMap<Id, Vec<Holder>>,
}

struct Shard {
    starts: Vec<usize>,
    holders: Vec<Holder>,
}

const SHARD_ROWS: usize = 1 << 15;

/// The references in one segment.
#[derive(Default)]
struct Links {
    /// For each shard that has any, the target within it and the holder.
    by_shard: HashMap<usize, Vec<(u32, Holder)>>,
    undefined: Vec<(Id, Holder)>,
}

impl ReferrerIndex {
    fn new(document: &Document<'_>) -> Self {
        let table = &document.table;
        let links = threads::map(table.segments.len(), |segment| {
            let (mut links, mut targets) = (Links::default(), Vec::new());
            for instance in document.unedited_in(&table.segments[segment]) {
                distinct_targets(&instance, &mut targets);
                for &(position, id) in &targets {
                    let holder = (instance.row, position);
                    match table.find(id).map(Row::index) {
                        Some(row) => links
                            .by_shard
                            .entry(row / SHARD_ROWS)
                            .or_default()
                            .push(((row % SHARD_ROWS) as u32, holder)),
                        None => links.undefined.push((id, holder)),
                    }
                }
            }
            links
        });
        let rows = table.len() as usize;
        let shards = threads::map(rows.div_ceil(SHARD_ROWS), |shard| {
            let links = links.iter().filter_map(|links| links.by_shard.get(&shard)).flatten();
            Shard::new(SHARD_ROWS.min(rows - shard * SHARD_ROWS), links)
        });
        let mut undefined = HashMap::<Id, Vec<Holder>>::default();
        links
            .iter()
            .flat_map(|links| &links.undefined)
            .for_each(|&(id, holder)| undefined.entry(id).or_default().push(holder));
        Self { shards, undefined }
    }
}

impl Shard {
    fn new<'a>(rows: usize, links: impl Iterator<Item = &'a (u32, Holder)> + Clone) -> Self {
        // Counted two places on, so that filling leaves each start where it belongs.
        let mut starts = vec![0; rows + 2];
        links.clone().for_each(|&(target, _)| starts[target as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut holders = vec![Holder::default(); starts[rows + 1]];
        for &(target, holder) in links {
            holders[starts[target as usize + 1]] = holder;
            starts[target as usize + 1] += 1;
        }
        Self { starts, holders }
    }
}

/// Fills `targets` with the position and id of each reference, once for each parameter.
#[inline]
pub(super) fn distinct_targets(instance: &Instance<'_>, targets: &mut Vec<(u32, Id)>) {
    targets.clear();
    instance.for_each_reference(|position, id| targets.push((position as u32, id)));
    if !targets.is_sorted_by(|a, b| a < b) {
        targets.sort_unstable();
        targets.dedup();
    }
}

/// How edits have changed the holders of one id.
#[derive(Clone, Default)]
pub(super) struct HolderChanges {
    gained: BTreeSet<Holder>,
    lost: HashSet<Holder>,
}

impl HolderChanges {
    pub(super) fn link(&mut self, holder: Holder) {
        if !self.lost.remove(&holder) {
            self.gained.insert(holder);
        }
    }

    pub(super) fn unlink(&mut self, holder: Holder) {
        if !self.gained.remove(&holder) {
            self.lost.insert(holder);
        }
    }
}

/// An instance that refers to another, and the parameter through which it does.
#[derive(Clone, Copy)]
pub struct Referrer<'a> {
    document: &'a Document<'a>,
    holder: Holder,
}

impl<'a> Referrer<'a> {
    /// The instance that refers.
    pub fn instance(&self) -> Instance<'a> {
        let unedited = self.document.unedited(self.holder.0, self.document.entry(self.holder.0));
        // Removing an instance unlinks it, so a holder always has a text.
        self.document.with_edits(unedited).unwrap_or(unedited)
    }

    /// Its id, without looking at its text.
    pub fn id(&self) -> Id {
        self.document.entry(self.holder.0).id
    }

    /// Its [`Instance::type_id`], without looking at its text.
    pub fn type_id(&self) -> Option<TypeId> {
        Some(self.document.entry(self.holder.0).type_id).filter(|&type_id| type_id != TypeId::COMPLEX)
    }

    /// Its [`Instance::index`], without looking at its text.
    pub fn index(&self) -> usize {
        self.holder.0.index()
    }

    /// The position of the parameter that holds the reference, at any depth.
    pub fn position(&self) -> usize {
        self.holder.1 as usize
    }
}

impl fmt::Debug for Referrer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Referrer").field("id", &self.id()).field("position", &self.position()).finish()
    }
}

impl Document<'_> {
    /// Every parameter that refers to `id`, in file order. The first call builds an index on all threads.
    pub fn referrers(&self, id: impl Into<Id>) -> impl Iterator<Item = Referrer<'_>> {
        let id = id.into();
        let changes = self.edits.holders.get(&id);
        let kept =
            self.source_holders(id).iter().filter(move |holder| changes.is_none_or(|it| !it.lost.contains(holder)));
        let (mut kept, mut gained) = (kept.peekable(), changes.into_iter().flat_map(|it| &it.gained).peekable());
        std::iter::from_fn(move || {
            let holder = match gained.peek() {
                None => kept.next(),
                Some(&next) => kept.next_if(|&holder| holder < next).or_else(|| gained.next()),
            };
            holder.map(|&holder| Referrer { document: self, holder })
        })
    }

    /// How many [`referrers`](Self::referrers) there are, in constant time.
    pub fn referrer_count(&self, id: impl Into<Id>) -> usize {
        let id = id.into();
        let (gained, lost) = self.edits.holders.get(&id).map_or((0, 0), |it| (it.gained.len(), it.lost.len()));
        self.source_holders(id).len() + gained - lost
    }

    /// Builds the index behind [`referrers`](Self::referrers) now. Call it before asking for referrers on
    /// several threads, or each of them may build it.
    pub fn index_referrers(&self) {
        self.referrer_index();
    }

    /// Never built under a lock: a thread that waits for its own tasks may pick up one that asks again.
    fn referrer_index(&self) -> &ReferrerIndex {
        self.referrers.get().unwrap_or_else(|| {
            let index = ReferrerIndex::new(self);
            self.referrers.get_or_init(|| index)
        })
    }

    fn source_holders(&self, id: Id) -> &[Holder] {
        let index = self.referrer_index();
        let Some(row) = self.table.find(id).map(Row::index) else {
            return index.undefined.get(&id).map_or(&[], |holders| holders);
        };
        let Shard { starts, holders } = &index.shards[row / SHARD_ROWS];
        &holders[starts[row % SHARD_ROWS]..starts[row % SHARD_ROWS + 1]]
    }

    /// The highest id that the source defines or mentions. A new id must not capture a dangling reference.
    pub(super) fn highest_source_id(&self) -> u64 {
        let mentioned = match self.referrers.get() {
            Some(index) => index.undefined.keys().map(|id| id.get()).collect(),
            None => threads::map(self.table.segments.len(), |segment| {
                let mut highest = 0;
                for instance in self.unedited_in(&self.table.segments[segment]) {
                    instance.mentions(|mention| highest = mention.number.max(highest));
                }
                highest
            }),
        };
        let outside = self.outline.external_ids.iter().chain(&self.outline.pinned_ids).map(|id| id.get());
        let skipped = self.outline.frame.highest_skipped_id.map(Id::get);
        let defined = self.table.id_range().map(|range| range.1);
        mentioned.into_iter().chain(outside).chain(skipped).chain(defined).max().unwrap_or(0)
    }
}
