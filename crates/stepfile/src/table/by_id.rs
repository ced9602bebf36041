//! From an id to its row, and the search for ids that occur twice.

use super::{Segment, Table, full_id, id_range};
use crate::id::Row;
use crate::{Id, threads};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Whether the ids are dense enough for a table with a slot for every possible id, at so many slots for each row.
fn is_dense((low, high): (u64, u64), rows: u32, slots_for_each_row: u64) -> bool {
    high - low < u64::from(rows) * slots_for_each_row + 4096
}

#[derive(Default)]
pub(super) struct IdIndex {
    built: OnceLock<Built>,
    /// The first look-ups search the segments, which costs less than building the index. This is their cost so far.
    rows_searched: AtomicUsize,
}

/// What a binary search costs, and a look at the range of a segment, counted in rows that could be searched instead.
const COST_OF_A_SEARCH: usize = 512;
const COST_OF_A_SEGMENT: usize = 16;

impl Segment {
    /// The position of the first row with `id`, which lies within the segment's range of ids.
    fn search(&self, id: u64) -> Option<usize> {
        const STEP: usize = 64;
        let (ids, low) = (self.columns().ids, (id as u32).to_ne_bytes());
        if self.ascending {
            return ids.binary_search_by_key(&(id as u32), |&id| u32::from_ne_bytes(id)).ok();
        }
        // This uses `|` rather than `any`, because a loop without an early exit is vectorised.
        let chunk = ids.chunks(STEP).position(|chunk| chunk.iter().fold(false, |any, &other| any | (other == low)))?;
        (chunk * STEP..ids.len()).find(|&index| full_id(ids[index], self.high_ids.get(index)) == id)
    }
}

enum Built {
    /// For each id from `lowest` on, its row plus one, or zero if no row has it.
    Direct {
        lowest: u64,
        rows: Vec<u32>,
    },
    Sorted(Vec<(u64, Row)>),
}

impl Built {
    fn new(table: &Table) -> Self {
        let (lowest, highest) = table.id_range().unwrap_or_default();
        if !is_dense((lowest, highest), table.len, 4) {
            let rows = table.segments.iter().flat_map(|segment| segment.all_ids().zip(segment.rows().map(Row)));
            let mut sorted: Vec<_> = rows.collect();
            sorted.sort_unstable();
            return Self::Sorted(sorted);
        }
        let mut rows = vec![0; (highest - lowest) as usize + 1];
        // Backwards, so that the first of two equal ids wins.
        for segment in table.segments.iter().rev() {
            for (id, row) in segment.all_ids().zip(segment.rows()).rev() {
                rows[(id - lowest) as usize] = row + 1;
            }
        }
        Self::Direct { lowest, rows }
    }

    #[inline]
    fn find(&self, id: u64) -> Option<Row> {
        match self {
            Self::Direct { lowest, rows } => {
                rows.get(usize::try_from(id.checked_sub(*lowest)?).ok()?)?.checked_sub(1).map(Row)
            }
            Self::Sorted(sorted) => sorted
                .get(sorted.partition_point(|entry| entry.0 < id))
                .filter(|entry| entry.0 == id)
                .map(|entry| entry.1),
        }
    }
}

impl Table {
    /// The first row with this id.
    #[inline]
    pub(crate) fn find(&self, id: Id) -> Option<Row> {
        match self.by_id.built.get() {
            Some(built) => built.find(id.get()),
            None => self.find_without_index(id.get()),
        }
    }

    #[cold]
    fn find_without_index(&self, id: u64) -> Option<Row> {
        // Searching a row takes about a tenth of the time of indexing it.
        if self.by_id.rows_searched.load(Relaxed) > 4 * self.len as usize {
            return self.by_id.built.get_or_init(|| Built::new(self)).find(id);
        }
        let mut searched = COST_OF_A_SEARCH + COST_OF_A_SEGMENT * self.segments.len();
        let mut candidates =
            self.segments.iter().filter(|segment| (segment.id_range.0..=segment.id_range.1).contains(&id));
        let found = candidates.find_map(|segment| {
            searched += if segment.ascending { COST_OF_A_SEARCH } else { segment.len as usize };
            segment.search(id).map(|index| Row(segment.first_row + index as u32))
        });
        self.by_id.rows_searched.fetch_add(searched, Relaxed);
        found
    }

    /// Each row whose id an earlier row has, with that earlier row.
    pub(crate) fn duplicates(&self) -> impl Iterator<Item = (Row, Row)> {
        let suspects = if self.is_surely_unique() { &[][..] } else { &self.segments[..] };
        let rows = suspects.iter().flat_map(|segment| segment.all_ids().zip(segment.rows().map(Row)));
        rows.filter_map(|(id, row)| Some((row, self.find(Id::new(id)).filter(|&first| first != row)?)))
    }

    /// A check for duplicates that is cheaper than building the index. Ascending ids need no work at all. Dense ids are
    /// set in a bitmap, which then has as many bits as there are rows. For other ids, the answer is false.
    fn is_surely_unique(&self) -> bool {
        let in_order = |pair: &[Segment]| pair[0].id_range.1 < pair[1].id_range.0;
        if self.segments.iter().all(|segment| segment.ascending) && self.segments.windows(2).all(in_order) {
            return true;
        }
        let Some(range) = self.id_range().filter(|&range| is_dense(range, self.len, 32)) else { return false };
        let share = self.segments.len().div_ceil(threads::count_for(self.segments.len()).min(8));
        let groups: Vec<_> = self.segments.chunks(share).collect();
        let mut all = vec![0; (range.1 / 64 - range.0 / 64) as usize + 1];
        for (first_word, words) in threads::map(groups.len(), |group| bitmap(groups[group])) {
            all[(first_word - range.0 / 64) as usize..].iter_mut().zip(words).for_each(|(all, word)| *all |= word);
        }
        all.iter().map(|word| word.count_ones()).sum::<u32>() == self.len
    }
}

/// A bitmap of the ids, and the number of its first word in a bitmap that would start at id 0.
fn bitmap(segments: &[Segment]) -> (u64, Vec<u64>) {
    let (low, high) = id_range(segments).unwrap_or_default();
    let mut words = vec![0_u64; (high / 64 - low / 64) as usize + 1];
    let mut set = |id: u64| words[(id / 64 - low / 64) as usize] |= 1 << (id % 64);
    for segment in segments {
        if !segment.high_ids.is_empty() {
            segment.all_ids().for_each(&mut set);
            continue;
        }
        // Consecutive ids mostly fall in one word, and each update would have to wait for the one before it. Taking
        // turns among four distant parts of the list lets the updates overlap.
        let ids = segment.columns().ids;
        let quarter = ids.len() / 4;
        let [a, b, c, d] = [0, 1, 2, 3].map(|part| &ids[part * quarter..][..quarter]);
        let mut set = |&id| set(u32::from_ne_bytes(id).into());
        (0..quarter).for_each(|index| [&a[index], &b[index], &c[index], &d[index]].into_iter().for_each(&mut set));
        ids[4 * quarter..].iter().for_each(set);
    }
    (low / 64, words)
}
