//! Removing instances, one at a time or by the million.
//!
//! Most removed instances have never been edited. The overlay keeps only one bit for each of those. Their references
//! stay in the index of referrers, where a query skips them by that bit, and a counter for each target keeps
//! [`Document::referrer_count`] right. An edited or added instance is removed like any other edit.
//!
//! For example, removing `#3=C(#1,#2);` sets the bit of its row, and counts one removed referrer each for `#1` and
//! `#2`. Then `#3` is taken out of the instances that stay.

use super::Document;
use super::overlay::{Change, Undo};
use super::referrers::distinct_targets;
use super::splice::{splice, without_references};
use crate::id::Row;
use crate::value::signs;
use crate::{Error, Id, Result, threads};
use foldhash::HashMap;

/// Cuts `rows` into runs that are worth a task each, and gives the results of `task` for them in order.
pub(super) fn map_in_tasks<T: Send>(rows: &[Row], task: impl Fn(&[Row]) -> T + Sync + Send) -> Vec<T> {
    let runs: Vec<_> = rows.chunks(4096).collect();
    threads::map(runs.len(), |index| task(runs[index]))
}

/// How many consecutive ids share an entry of the hash map. Instances mostly refer to their neighbours, so this keeps
/// the map small.
const IDS_IN_GROUP: u64 = 8;

/// The removed instances of the source that had no edits.
#[derive(Clone, Default)]
pub(super) struct Removals {
    /// One bit for each row.
    words: Vec<u64>,
    /// For each group of ids, how many parameters of these instances refer to each of them.
    references: HashMap<u64, [usize; IDS_IN_GROUP as usize]>,
}

impl Removals {
    #[inline]
    pub(super) fn contains(&self, row: Row) -> bool {
        self.words.get(row.index() / 64).is_some_and(|word| word >> (row.0 % 64) & 1 == 1)
    }

    /// The rows in ascending order.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        let rows_in = |(index, &word)| signs::offsets(word).map(move |bit| Row((index * 64_usize + bit) as u32));
        self.words.iter().enumerate().flat_map(rows_in)
    }

    #[inline]
    pub(super) fn references_to(&self, id: Id) -> usize {
        self.references.get(&(id.get() / IDS_IN_GROUP)).map_or(0, |counts| counts[(id.get() % IDS_IN_GROUP) as usize])
    }
}

impl Document<'_> {
    /// Removes an instance. References to it are taken out of lists, and elsewhere become `$`. This crate cannot tell
    /// whether the schema allows that.
    ///
    /// # Errors
    ///
    /// If it is missing, or an anchor or a scope names it.
    pub fn remove(&mut self, id: impl Into<Id>) -> Result<()> {
        self.remove_all([id.into()])
    }

    /// Like [`remove`](Self::remove), for several instances that may refer to each other.
    pub fn remove_all(&mut self, ids: impl IntoIterator<Item = Id>) -> Result<()> {
        let mut rows = ids.into_iter().map(|id| self.require_unpinned(id)).collect::<Result<Vec<_>>>()?;
        if rows.is_empty() {
            return Ok(());
        }
        rows.sort_unstable();
        rows.dedup();
        let (unedited, edited): (Vec<_>, Vec<_>) = rows.iter().partition(|&&row| self.edits.get(row).is_none());
        edited.into_iter().for_each(|row| self.put(row, Change::Removed));
        self.set_removed(&unedited, true);
        self.edits.record(Undo::Remove(unedited));
        for losses in self.references_to(&rows).chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (row, position, _) = losses[0];
            let referrer_id = self.entry(row).id;
            if self.row_of(referrer_id) == Some(row) && self.long_list(referrer_id, position)?.is_some() {
                for &(_, _, id) in losses {
                    self.remove_reference(referrer_id, position, id)?;
                }
            } else if let Some((instance, param)) =
                self.at(row).and_then(|referrer| Some((referrer, referrer.param(position)?)))
            {
                let is_gone = |id| losses.binary_search(&(row, position, id)).is_ok();
                let mut replacements = Vec::new();
                without_references(&instance, param, &is_gone, &mut replacements);
                replacements.sort_by_key(|(range, _)| (range.start, range.end));
                self.put(row, Change::Text(splice(instance.source(), replacements)));
            }
        }
        Ok(())
    }

    /// Removes unedited instances of the source, or brings them back.
    pub(super) fn set_removed(&mut self, rows: &[Row], is_removed: bool) {
        let targets = map_in_tasks(rows, |rows| {
            let (mut all, mut targets) = (Vec::new(), Vec::new());
            for &row in rows {
                distinct_targets(&self.unedited(row, self.entry(row)), &mut targets);
                all.extend(targets.iter().map(|&(_, id)| id));
            }
            all
        });
        let change = if is_removed { 1 } else { -1 };
        let Removals { words, references } = &mut self.edits.removals;
        for id in targets.into_iter().flatten() {
            let count = &mut references.entry(id.get() / IDS_IN_GROUP).or_default()[(id.get() % IDS_IN_GROUP) as usize];
            *count = count.wrapping_add_signed(change);
        }
        words.resize((self.table.len() as usize).div_ceil(64), 0);
        rows.iter().for_each(|row| words[row.index() / 64] ^= 1 << (row.0 % 64));
        self.edits.removed = self.edits.removed.wrapping_add_signed(change * rows.len() as isize);
    }

    /// The row, the position and the target of each reference to one of `rows`, in ascending order.
    fn references_to(&self, rows: &[Row]) -> Vec<(Row, usize, Id)> {
        self.index_referrers();
        let mut references = map_in_tasks(rows, |rows| {
            let mut references = Vec::new();
            for id in rows.iter().map(|&row| self.entry(row).id) {
                let referrers = self.referrers(id);
                references.extend(referrers.map(|referrer| (Row(referrer.index() as u32), referrer.position(), id)));
            }
            references
        })
        .concat();
        references.sort_unstable();
        references
    }

    pub(super) fn require_unpinned(&self, id: Id) -> Result<Row> {
        if self.outline.pinned_ids.contains(&id) {
            return Err(Error::refused(format!("{id} cannot be removed, since an anchor or a scope names it")));
        }
        self.require_row(id)
    }
}
