//! Finding the instances that refer to a given one.
//!
//! The references in the source are indexed on first use, and that index never changes. Edits are recorded beside it,
//! as the references that each id has gained and lost. A query merges the two, and skips the referrers that
//! `removal` has marked.

use super::Document;
use crate::id::Row;
use crate::syntax::Token;
use crate::syntax::number::plain_id;
use crate::{Id, Instance, TypeId, threads};
use foldhash::{HashMap, HashSet};
use std::collections::BTreeSet;
use std::fmt;

/// Where a reference comes from: the row of the referrer, and the position of the parameter in it.
pub(super) type Origin = (Row, u32);

/// For each row of the source, the origins of the references to it, in file order.
pub(super) struct ReferrerIndex {
    /// The rows are split into shards. One thread builds each shard, which is small enough to stay in its cache.
    shards: Vec<Shard>,
    /// The origins of the references to ids that no row has.
    undefined: HashMap<Id, Vec<Origin>>,
}

struct Shard {
    starts: Vec<usize>,
    origins: Vec<Origin>,
}

const SHARD_ROWS: usize = 1 << 15;

/// The references in one segment.
#[derive(Default)]
struct Links {
    by_shard: HashMap<usize, Vec<Link>>,
    /// The shard of the latest reference, whose list is kept out of `by_shard`. The next probably goes there too.
    latest: (usize, Vec<Link>),
    undefined: Vec<(Id, Origin)>,
}

/// A reference into a shard: the target's row within the shard, and the origin.
type Link = (u32, Origin);

impl Links {
    #[inline(always)]
    fn add(&mut self, target: Row, origin: Origin) {
        let shard = target.index() / SHARD_ROWS;
        if shard != self.latest.0 {
            self.store_latest();
            self.latest = (shard, self.by_shard.get_mut(&shard).map(std::mem::take).unwrap_or_default());
        }
        self.latest.1.push(((target.index() % SHARD_ROWS) as u32, origin));
    }

    fn store_latest(&mut self) {
        self.by_shard.insert(self.latest.0, std::mem::take(&mut self.latest.1));
    }
}

impl ReferrerIndex {
    fn new(document: &Document<'_>) -> Self {
        let table = &document.table;
        let links = threads::map(table.segments.len(), |segment| {
            let (mut links, mut targets) = (Links::default(), Vec::new());
            let add_links = |instance: Instance<'_>| {
                distinct_targets(&instance, &mut targets);
                for &(position, id) in &targets {
                    let origin = (instance.row, position);
                    match table.find(id) {
                        Some(target) => links.add(target, origin),
                        None => links.undefined.push((id, origin)),
                    }
                }
            };
            document.sieve(segment, |_| true, add_links);
            links.store_latest();
            links
        });
        let rows = table.len() as usize;
        let shards = threads::map(rows.div_ceil(SHARD_ROWS), |shard| {
            let links = links.iter().filter_map(|links| links.by_shard.get(&shard)).flatten();
            Shard::new(SHARD_ROWS.min(rows - shard * SHARD_ROWS), links)
        });
        let mut undefined = HashMap::<Id, Vec<Origin>>::default();
        links
            .iter()
            .flat_map(|links| &links.undefined)
            .for_each(|&(id, origin)| undefined.entry(id).or_default().push(origin));
        Self { shards, undefined }
    }
}

impl Shard {
    fn new<'a>(rows: usize, links: impl Iterator<Item = &'a Link> + Clone) -> Self {
        // This is a counting sort. The count of row `n` goes to `starts[n + 2]`, so after summing, `starts[n + 1]` is
        // where row `n` begins. Filling advances it to where row `n + 1` begins, which is its final value.
        let mut starts = vec![0; rows + 2];
        links.clone().for_each(|&(target, _)| starts[target as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut origins = vec![Origin::default(); starts[rows + 1]];
        for &(target, origin) in links {
            origins[starts[target as usize + 1]] = origin;
            starts[target as usize + 1] += 1;
        }
        Self { starts, origins }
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

/// The references to one id that edits have added and removed.
#[derive(Clone, Default)]
pub(super) struct OriginChanges {
    gained: BTreeSet<Origin>,
    lost: HashSet<Origin>,
}

impl OriginChanges {
    pub(super) fn link(&mut self, origin: Origin) {
        if !self.lost.remove(&origin) {
            self.gained.insert(origin);
        }
    }

    pub(super) fn unlink(&mut self, origin: Origin) {
        if !self.gained.remove(&origin) {
            self.lost.insert(origin);
        }
    }
}

/// An instance that refers to another, and the parameter through which it does.
#[derive(Clone, Copy)]
pub struct Referrer<'a> {
    document: &'a Document<'a>,
    origin: Origin,
}

impl<'a> Referrer<'a> {
    /// The instance that holds the reference.
    pub fn instance(&self) -> Instance<'a> {
        let unedited = self.document.unedited(self.origin.0, self.document.entry(self.origin.0));
        // A removed instance is never a referrer, so the fallback is not reached.
        self.document.with_edits(unedited).unwrap_or(unedited)
    }

    /// The referrer's id. This does not read its text.
    pub fn id(&self) -> Id {
        self.document.entry(self.origin.0).id
    }

    /// The referrer's [`Instance::type_id`]. This does not read its text.
    pub fn type_id(&self) -> Option<TypeId> {
        Some(self.document.entry(self.origin.0).type_id).filter(|&type_id| type_id != TypeId::COMPLEX)
    }

    /// The referrer's [`Instance::index`]. This does not read its text.
    pub fn index(&self) -> usize {
        self.origin.0.index()
    }

    /// The position of the parameter that holds the reference, at any depth.
    pub fn position(&self) -> usize {
        self.origin.1 as usize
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
        let changes = self.edits.origins.get(&id);
        let kept = self
            .source_origins(id)
            .iter()
            .filter(|origin| !self.edits.removals.contains(origin.0))
            .filter(move |origin| changes.is_none_or(|changes| !changes.lost.contains(origin)));
        let (mut kept, mut gained) =
            (kept.peekable(), changes.into_iter().flat_map(|changes| &changes.gained).peekable());
        std::iter::from_fn(move || {
            let origin = match gained.peek() {
                None => kept.next(),
                Some(&next) => kept.next_if(|&origin| origin < next).or_else(|| gained.next()),
            };
            origin.map(|&origin| Referrer { document: self, origin })
        })
    }

    /// How many [`referrers`](Self::referrers) there are, in constant time.
    pub fn referrer_count(&self, id: impl Into<Id>) -> usize {
        let id = id.into();
        let (gained, lost) =
            self.edits.origins.get(&id).map_or((0, 0), |changes| (changes.gained.len(), changes.lost.len()));
        self.source_origins(id).len() + gained - lost - self.edits.removals.references_to(id)
    }

    /// Builds the index behind [`referrers`](Self::referrers) now. Call it before asking for referrers on
    /// several threads, or each of them may build it.
    pub fn index_referrers(&self) {
        self.referrer_index();
    }

    /// The index is built outside any lock. A thread that waits for its parallel tasks may run another task that needs
    /// the same index, and a lock would then deadlock.
    fn referrer_index(&self) -> &ReferrerIndex {
        self.referrers.get().unwrap_or_else(|| {
            let index = ReferrerIndex::new(self);
            self.referrers.get_or_init(|| index)
        })
    }

    fn source_origins(&self, id: Id) -> &[Origin] {
        let index = self.referrer_index();
        let Some(row) = self.table.find(id).map(Row::index) else {
            return index.undefined.get(&id).map_or(&[], |origins| origins);
        };
        let Shard { starts, origins } = &index.shards[row / SHARD_ROWS];
        &origins[starts[row % SHARD_ROWS]..starts[row % SHARD_ROWS + 1]]
    }

    /// The highest id that the source defines or refers to. New ids start above it, so that none of them accidentally
    /// becomes the target of a dangling reference.
    pub(super) fn highest_source_id(&self) -> u64 {
        let defined = self.table.id_range().map(|range| range.1);
        let may_be_higher = |text: &[u8]| match plain_id(&text[1..]) {
            Some((_, Token::Id(number))) => Some(number) > defined,
            _ => true,
        };
        let mentioned = match self.referrers.get() {
            Some(index) => index.undefined.keys().map(|id| id.get()).collect(),
            None => threads::map(self.table.segments.len(), |segment| {
                let mut highest = 0;
                self.sieve(segment, may_be_higher, |instance| {
                    instance.mentions(|mention| highest = mention.number.max(highest));
                });
                highest
            }),
        };
        let outside = self.outline.external_ids.iter().chain(&self.outline.pinned_ids).map(|id| id.get());
        let skipped = self.outline.frame.highest_skipped_id.map(Id::get);
        mentioned.into_iter().chain(outside).chain(skipped).chain(defined).max().unwrap_or(0)
    }
}
