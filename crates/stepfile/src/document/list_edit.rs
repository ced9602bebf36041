//! Adding references to lists and removing them, in constant time however long the list is. The module `long_list`
//! explains how.

use super::Document;
use super::long_list::{LongList, Member};
use super::overlay::Change;
use super::splice::{edit_list, splice};
use crate::id::Row;
use crate::{Error, Id, Instance, Param, Result};

impl Document<'_> {
    /// The parameter at `position` of the instance with this [`Instance::index`]. Use it between edits to a long list
    /// in that instance. It stays cheap, whereas getting the instance would rewrite the text of the list each time.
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

    /// The number of items in that parameter, if it is a list. Like [`param_at`](Self::param_at), it is cheap between
    /// edits.
    pub fn list_len_at(&self, index: usize, position: usize) -> Option<usize> {
        match self.edits.get(Row(u32::try_from(index).ok()?)) {
            Some(Change::List(list)) if list.position == position => Some(list.len),
            _ => self.param_at(index, position)?.list_len(),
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
        let before = list.state_of(item);
        list.appended.push(item);
        self.edit_member(row, before, Member { count: before.member.count + 1, ..before.member });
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
        let before = list.state_of(item);
        let left = list.len - before.member.count;
        self.edit_member(row, before, Member { count: 0, dropped_at: Some(before.appended) });
        Ok(left)
    }

    /// The collected changes to this list. `None` if the list is short or holds other values, and is edited directly.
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
}
