//! Adding to and taking from lists of references, in constant time however long the list is.
//!
//! One relationship may name 100,000 elements. Splicing its text for each would be quadratic, so changes
//! to a long list are collected, and spliced in when the instance is next read.

use super::Document;
use super::overlay::{Change, Undo};
use super::splice::{edit_list, splice};
use crate::id::Row;
use crate::value::Context;
use crate::{Error, Id, Instance, Param, Result, TypeId};
use foldhash::HashMap;
use std::sync::OnceLock;

/// Below this many bytes, splicing at once is cheaper than the bookkeeping.
const LONG: usize = 512;

/// An instance with a list that holds references only.
pub(super) struct LongList {
    base: Vec<u8>,
    keyword: String,
    position: usize,
    len: usize,
    members: HashMap<Id, Member>,
    appended: Vec<Id>,
    spliced: OnceLock<Vec<u8>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    count: usize,
    /// How long `appended` was when the id was last taken out; earlier occurrences are gone.
    dropped_at: Option<usize>,
}

pub(super) struct ListUndo {
    id: Id,
    member: Member,
    appended: usize,
}

impl LongList {
    fn new(instance: &Instance<'_>, position: usize) -> Option<Self> {
        let base = instance.source();
        let (mut members, mut len) = (HashMap::<Id, Member>::default(), 0);
        for item in instance.param(position).filter(|_| base.len() >= LONG)?.as_list()? {
            members.entry(item.as_id()?).or_default().count += 1;
            len += 1;
        }
        let (appended, spliced) = Default::default();
        Some(Self { base: base.to_vec(), keyword: instance.keyword.into(), position, len, members, appended, spliced })
    }

    pub(super) fn text(&self, context: &Context) -> &[u8] {
        self.spliced.get_or_init(|| {
            let keyword = &self.keyword;
            let (id, row, type_id) = (Id::new(0), Row(0), TypeId::COMPLEX);
            let instance = Instance { id, text: &self.base, keyword, context, offset: 0, row, type_id };
            let dropped_at = |id: Id| self.members.get(&id).and_then(|member| member.dropped_at);
            let appended =
                self.appended.iter().enumerate().filter(|&(index, &id)| dropped_at(id).unwrap_or(0) <= index);
            let edits = instance.param(self.position).map(|list| {
                edit_list(
                    &instance,
                    list,
                    |item| item.as_id().and_then(dropped_at).is_some(),
                    appended.map(|(_, &id)| id),
                )
            });
            splice(&self.base, edits.unwrap_or_default())
        })
    }

    pub(super) fn forget(&self, context: &mut Context) {
        context.forget(&self.base);
        self.forget_spliced(context);
    }

    fn forget_spliced(&self, context: &mut Context) {
        self.spliced.get().inspect(|text| context.forget(text));
    }
}

impl Document<'_> {
    /// The parameter at `position` of the instance with this [`Instance::index`]. Between edits to a long
    /// list of that instance this stays cheap, where getting the whole instance would splice the list.
    #[inline]
    pub fn param_at(&self, index: usize, position: usize) -> Option<Param<'_>> {
        let row = Row(u32::try_from(index).ok()?);
        match self.edits.get(row) {
            Some(Change::List(list)) if list.position != position => {
                Instance { text: &list.base, ..self.unedited(row, self.entry(row)) }.param(position)
            }
            _ => self.get_index(index)?.param(position),
        }
    }

    /// The number of items in that parameter, if it is a list; likewise cheap between edits.
    pub fn list_len_at(&self, index: usize, position: usize) -> Option<usize> {
        match self.edits.get(Row(u32::try_from(index).ok()?)) {
            Some(Change::List(list)) if list.position == position => Some(list.len),
            _ => Some(self.param_at(index, position)?.as_list()?.count()),
        }
    }

    /// Puts a reference to `item` at the end of the list at `position` of `id`. `$` counts as an empty list.
    ///
    /// # Errors
    ///
    /// If either instance is missing, or the parameter is no list.
    pub fn push_reference(&mut self, id: impl Into<Id>, position: usize, item: impl Into<Id>) -> Result<()> {
        let (id, item) = (id.into(), item.into());
        self.require(item)?;
        let Some((row, list)) = self.long_list(id, position)? else {
            if self.param_of(id, position)?.1.is_null() {
                return self.set(id, position, [item]);
            }
            return self.splice_list(id, position, None, Some(item)).map(drop);
        };
        let (member, appended) = (list.members.get(&item).copied().unwrap_or_default(), list.appended.len());
        list.appended.push(item);
        self.set_member(row, item, Member { count: member.count + 1, ..member });
        self.edits.record(Undo::List(row, ListUndo { id: item, member, appended }));
        Ok(())
    }

    /// Takes every reference to `item` out of the list at `position` of `id`, and gives the number of
    /// items left. Lists within that list are not searched.
    ///
    /// # Errors
    ///
    /// If `id` is missing, or the parameter is no list.
    pub fn remove_reference(&mut self, id: impl Into<Id>, position: usize, item: impl Into<Id>) -> Result<usize> {
        let (id, item) = (id.into(), item.into());
        let Some((row, list)) = self.long_list(id, position)? else {
            return self.splice_list(id, position, Some(item), None);
        };
        let (member, appended) = (list.members.get(&item).copied().unwrap_or_default(), list.appended.len());
        let left = list.len - member.count;
        self.set_member(row, item, Member { count: 0, dropped_at: Some(appended) });
        self.edits.record(Undo::List(row, ListUndo { id: item, member, appended }));
        Ok(left)
    }

    /// The collected changes to this list, if it is worth collecting them.
    pub(super) fn long_list(&mut self, id: Id, position: usize) -> Result<Option<(Row, &mut LongList)>> {
        let row = self.require_row(id)?;
        if !matches!(self.edits.get(row), Some(Change::List(list)) if list.position == position) {
            let Some(list) = LongList::new(&self.param_of(id, position)?.0, position) else { return Ok(None) };
            self.put(row, Change::List(Box::new(list)));
        }
        Ok(if let Some(Change::List(list)) = self.edits.changes.get_mut(&row) { Some((row, list)) } else { None })
    }

    fn splice_list(&mut self, id: Id, position: usize, dropped: Option<Id>, appended: Option<Id>) -> Result<usize> {
        let (instance, list) = self.param_of(id, position)?;
        let items =
            list.as_list().ok_or_else(|| Error::refused(format!("parameter {position} of {id} is not a list")))?;
        let drops = |item: Param<'_>| dropped.is_some() && item.as_id() == dropped;
        let left = items.filter(|&item| !drops(item)).count();
        let text = splice(instance.source(), edit_list(&instance, list, drops, appended));
        self.put(instance.row, Change::Text(text));
        Ok(left)
    }

    fn set_member(&mut self, row: Row, id: Id, member: Member) {
        let Some(Change::List(list)) = self.edits.changes.get_mut(&row) else { return };
        list.forget_spliced(&mut self.context);
        list.spliced.take();
        let old = list.members.insert(id, member).unwrap_or_default();
        list.len = list.len + member.count - old.count;
        let (holders, holder) = (self.edits.holders.entry(id).or_default(), (row, list.position as u32));
        match (old.count, member.count) {
            (0, 1..) => holders.link(holder),
            (1.., 0) => holders.unlink(holder),
            _ => {}
        }
    }

    pub(super) fn undo_list_edit(&mut self, row: Row, ListUndo { id, member, appended }: ListUndo) {
        if let Some(Change::List(list)) = self.edits.changes.get_mut(&row) {
            list.appended.truncate(appended);
        }
        self.set_member(row, id, member);
    }
}
