//! A long list of references whose changes have not been written into its text yet.
//!
//! One relationship may name 100,000 elements. Rewriting its text for each element that is added or removed
//! would take quadratic time. So the changes are collected, and spliced in when the instance is next read.
//!
//! For example, start with `(#1,#2)`, then append `#3`, remove `#3`, remove `#1` and append `#1`:
//!
//! ```text
//! appended      [#3, #1]
//! dropped_at    #3: 1, #1: 1      both were removed when `appended` had one entry
//! ```
//!
//! Splicing removes every id that has a `dropped_at` from the original text, and then adds the appended ids
//! that came after their own last removal. The result is `(#2,#1)`.

use super::splice::{edit_list, splice};
use crate::id::Row;
use crate::value::Context;
use crate::{Id, Instance, TypeId};
use foldhash::HashMap;
use std::sync::OnceLock;

/// For an instance of fewer bytes than this, splicing at once is cheaper than collecting the changes.
const LONG: usize = 512;

/// An instance with a list that holds references only, and the changes to that list.
#[derive(Clone)]
pub(super) struct LongList {
    /// The text of the instance before these changes.
    pub(super) base: Vec<u8>,
    keyword: String,
    /// Which parameter the list is.
    pub(super) position: usize,
    /// The number of items after the changes.
    pub(super) len: usize,
    members: HashMap<Id, Member>,
    pub(super) appended: Vec<Id>,
    /// The text with the changes, once somebody has asked for it.
    spliced: OnceLock<Vec<u8>>,
}

/// What the list knows about one id.
#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    /// How often the list holds the id now.
    pub(super) count: usize,
    /// The length of `appended` when the id was last removed. Earlier occurrences of the id are gone.
    pub(super) dropped_at: Option<usize>,
}

/// All that it takes to undo a change that concerns one id.
#[derive(Clone, Copy)]
pub(super) struct MemberState {
    pub(super) id: Id,
    pub(super) member: Member,
    /// The length of [`LongList::appended`].
    pub(super) appended: usize,
}

impl LongList {
    /// `None` if the instance is short, or if the parameter is anything but a list of references.
    pub(super) fn new(instance: &Instance<'_>, position: usize) -> Option<Self> {
        let base = instance.source();
        let (mut members, mut len) = (HashMap::<Id, Member>::default(), 0);
        for item in instance.param(position).filter(|_| base.len() >= LONG)?.as_list()? {
            members.entry(item.as_id()?).or_default().count += 1;
            len += 1;
        }
        let (appended, spliced) = Default::default();
        Some(Self { base: base.to_vec(), keyword: instance.keyword.into(), position, len, members, appended, spliced })
    }

    pub(super) fn state_of(&self, id: Id) -> MemberState {
        MemberState { id, member: self.members.get(&id).copied().unwrap_or_default(), appended: self.appended.len() }
    }

    /// Replaces what is known about `id`, and returns what was known before.
    pub(super) fn set_member(&mut self, id: Id, member: Member, context: &mut Context) -> Member {
        self.forget_spliced(context);
        self.spliced.take();
        let old = self.members.insert(id, member).unwrap_or_default();
        self.len = self.len + member.count - old.count;
        old
    }

    /// The text of the instance with all changes.
    pub(super) fn text(&self, context: &Context) -> &[u8] {
        self.spliced.get_or_init(|| {
            // Only the parameters of this instance are read, so its id, row and type do not matter.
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

    /// Must be called before this list is dropped; see [`Context::forget`].
    pub(super) fn forget(&self, context: &mut Context) {
        context.forget(&self.base);
        self.forget_spliced(context);
    }

    fn forget_spliced(&self, context: &mut Context) {
        self.spliced.get().inspect(|text| context.forget(text));
    }
}
