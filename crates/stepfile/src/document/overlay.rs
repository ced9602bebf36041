//! The overlay: the edits of a document, stored apart from its source text.
//!
//! Every change goes through [`Document::put`], [`Document::edit_member`] or [`Document::remove_all`]. Those keep the
//! referrers up to date, and record how to undo the change.

use super::Document;
use super::long_list::{LongList, Member, MemberState};
use super::referrers::{OriginChanges, distinct_targets};
use super::removal::Removals;
use crate::id::Row;
use crate::table::Entry;
use crate::value::Context;
use crate::{Header, Id, Instance, TypeId};
use foldhash::HashMap;

/// What stands in place of an instance's source text.
#[derive(Clone)]
pub(super) enum Change {
    Removed,
    Text(Vec<u8>),
    /// Text with changes to one list that are not spliced in until somebody reads it.
    List(Box<LongList>),
}

impl Change {
    pub(super) fn text(&self, context: &Context) -> Option<&[u8]> {
        match self {
            Self::Removed => None,
            Self::Text(text) => Some(text),
            Self::List(list) => Some(list.text(context)),
        }
    }
}

pub(super) enum Undo {
    Put(Row, Option<Change>),
    Add,
    /// The removal of unedited instances.
    Remove(Vec<Row>),
    List(Row, MemberState),
    Header(Option<Header>),
}

#[derive(Default)]
pub(super) struct Edits {
    pub(super) changes: HashMap<Row, Change>,
    pub(super) removals: Removals,
    /// The number of removed instances, in `changes` and in `removals` together.
    pub(super) removed: usize,
    /// The rows after the source's, with consecutive ids.
    pub(super) added: Vec<Entry>,
    added_by_type: HashMap<TypeId, Vec<Row>>,
    pub(super) first_new_id: Option<u64>,
    pub(super) origins: HashMap<Id, OriginChanges>,
    pub(super) header: Option<Header>,
    /// The undo log, which exists only within a transaction.
    pub(super) undo: Option<Vec<Undo>>,
    pub(super) revision: u64,
}

/// A clone that is made within a transaction is not part of it, so it gets no undo log.
impl Clone for Edits {
    fn clone(&self) -> Self {
        Self {
            changes: self.changes.clone(),
            removals: self.removals.clone(),
            added: self.added.clone(),
            added_by_type: self.added_by_type.clone(),
            origins: self.origins.clone(),
            header: self.header.clone(),
            undo: None,
            ..*self
        }
    }
}

impl Edits {
    #[inline]
    pub(super) fn get(&self, row: Row) -> Option<&Change> {
        if self.removals.contains(row) {
            Some(&Change::Removed)
        } else if self.changes.is_empty() {
            None
        } else {
            self.changes.get(&row)
        }
    }

    /// Whether any instance has been edited, added or removed.
    pub(super) fn changes_instances(&self) -> bool {
        self.removed > 0 || !self.changes.is_empty()
    }

    #[inline]
    pub(super) fn is_removed(&self, row: Row) -> bool {
        self.removed > 0 && matches!(self.get(row), Some(Change::Removed))
    }

    pub(super) fn removed_rows(&self) -> impl Iterator<Item = Row> {
        let edited = self.changes.iter().filter(|(_, change)| matches!(change, Change::Removed));
        edited.map(|(&row, _)| row).chain(self.removals.rows())
    }

    pub(super) fn added_index(&self, id: Id) -> Option<u32> {
        let index = id.get().checked_sub(self.first_new_id?)?;
        (index < self.added.len() as u64).then_some(index as u32)
    }

    pub(super) fn added_of(&self, type_id: TypeId) -> &[Row] {
        self.added_by_type.get(&type_id).map_or(&[], |rows| rows)
    }

    pub(super) fn record(&mut self, undo: Undo) {
        self.revision += 1;
        if let Some(log) = &mut self.undo {
            log.push(undo);
        }
    }
}

impl Document<'_> {
    /// Replaces the text of `row`, or removes it.
    pub(super) fn put(&mut self, row: Row, change: Change) {
        let old = self.exchange(row, Some(change));
        self.edits.record(Undo::Put(row, old));
    }

    pub(super) fn append(&mut self, entry: Entry, text: Vec<u8>) {
        let row = Row(self.index_end() as u32);
        self.edits.added.push(entry);
        self.edits.added_by_type.entry(entry.type_id).or_default().push(row);
        self.edits.changes.insert(row, Change::Removed);
        self.edits.removed += 1;
        self.edits.record(Undo::Add);
        self.put(row, Change::Text(text));
    }

    /// Changes how often the long list of `row` holds one id.
    pub(super) fn edit_member(&mut self, row: Row, before: MemberState, after: Member) {
        self.set_member(row, before.id, after);
        self.edits.record(Undo::List(row, before));
    }

    fn set_member(&mut self, row: Row, id: Id, member: Member) {
        let Some(Change::List(list)) = self.edits.changes.get_mut(&row) else { return };
        let old = list.set_member(id, member, &mut self.context);
        let (origins, origin) = (self.edits.origins.entry(id).or_default(), (row, list.position as u32));
        match (old.count, member.count) {
            (0, 1..) => origins.link(origin),
            (1.., 0) => origins.unlink(origin),
            _ => {}
        }
    }

    fn exchange(&mut self, row: Row, change: Option<Change>) -> Option<Change> {
        let before = self.targets_of(self.at(row));
        let removes = matches!(change, Some(Change::Removed));
        let old = match change {
            Some(change) => self.edits.changes.insert(row, change),
            None => self.edits.changes.remove(&row),
        };
        self.edits.removed =
            self.edits.removed + usize::from(removes) - usize::from(matches!(old, Some(Change::Removed)));
        match &old {
            Some(Change::Text(text)) => self.context.forget(text),
            Some(Change::List(list)) => list.forget(&mut self.context),
            _ => {}
        }
        let after = self.targets_of(self.at(row));
        for &(position, id) in before.iter().filter(|target| after.binary_search(target).is_err()) {
            self.edits.origins.entry(id).or_default().unlink((row, position));
        }
        for &(position, id) in after.iter().filter(|target| before.binary_search(target).is_err()) {
            self.edits.origins.entry(id).or_default().link((row, position));
        }
        old
    }

    fn targets_of(&self, instance: Option<Instance<'_>>) -> Vec<(u32, Id)> {
        let mut targets = Vec::new();
        instance.inspect(|instance| distinct_targets(instance, &mut targets));
        targets
    }

    pub(super) fn undo(&mut self, undo: Undo) {
        self.edits.revision += 1;
        match undo {
            Undo::Put(row, old) => drop(self.exchange(row, old)),
            Undo::Remove(rows) => self.set_removed(&rows, false),
            Undo::Add => {
                let Some(entry) = self.edits.added.pop() else { return };
                self.edits.added_by_type.entry(entry.type_id).or_default().pop();
                self.edits.changes.remove(&Row(self.index_end() as u32));
                self.edits.removed -= 1;
            }
            Undo::List(row, before) => {
                if let Some(Change::List(list)) = self.edits.changes.get_mut(&row) {
                    list.appended.truncate(before.appended);
                }
                self.set_member(row, before.id, before.member);
            }
            Undo::Header(old) => self.edits.header = old,
        }
    }
}
