//! Lines and columns in a stream, which must be worked out before the text is thrown away.

use super::Parser;
use crate::diagnostic::{LineCursor, LineIndex};
use crate::item::Mark;
use crate::scan::ids::report_duplicate;
use crate::stream::id_check::Forward;
use crate::syntax::skip::mentions;
use crate::{Id, Result};
use std::collections::BTreeMap;
use std::ops::Range;

/// The place of one position in the buffer, which only moves forward.
pub(super) struct Lines {
    cursor: LineCursor,
    position: usize,
    /// The places of header entries and open scopes. Their faults are found later, when their text has left the buffer.
    remembered: BTreeMap<u64, LineCursor>,
}

impl Lines {
    pub(super) fn new(cursor: LineCursor) -> Self {
        Self { cursor, position: 0, remembered: BTreeMap::new() }
    }

    fn move_to(&mut self, buffer: &[u8], position: usize) -> LineCursor {
        if position > self.position {
            self.cursor.advance(&buffer[self.position..position]);
            self.position = position;
        }
        self.cursor
    }

    /// The first `length` bytes are about to leave the buffer.
    pub(super) fn discard(&mut self, buffer: &[u8], length: usize) {
        self.move_to(buffer, length);
        self.position -= length;
    }
}

impl Parser {
    /// Locates the diagnostics after the first `known`, found in the statement at `start`.
    pub(super) fn locate_new(&mut self, known: usize, start: usize) {
        let new = &mut self.diagnostics.kept_mut()[known..];
        if new.is_empty() {
            return;
        }
        self.lines.move_to(&self.buffer, start);
        let (from, text) = (self.base + self.lines.position as u64, &self.buffer[self.lines.position..]);
        let mut index = LineIndex::new(self.lines.cursor);
        for diagnostic in new {
            diagnostic.locate(|offset| match offset.checked_sub(from) {
                Some(ahead) => index.place_of(text, ahead),
                None => self.lines.remembered.get(&offset).copied().unwrap_or(self.lines.cursor),
            });
        }
    }

    pub(super) fn remember_open_statements(&mut self) {
        let latest = self.scanner.latest_open_statement();
        // Any place after the latest open statement belongs to a scope that has been closed, and can be forgotten.
        self.lines.remembered.split_off(&latest.map_or(0, |start| start + 1));
        if let Some(start) = latest.filter(|start| !self.lines.remembered.contains_key(start)) {
            let place = self.lines.move_to(&self.buffer, start.saturating_sub(self.base) as usize);
            self.lines.remembered.insert(start, place);
        }
    }

    /// Records the id and the references of the current instance.
    #[inline]
    pub(super) fn check_ids(&mut self) -> Result<()> {
        let head = self.heads[self.heads_given - 1];
        let id = Id::new(head.id);
        let Some(ids) = &mut self.ids else { return Ok(()) };
        let fresh = ids.define(id);
        if !fresh {
            self.report_duplicate(id, self.instance_named(&head, "").span());
        }
        if let Some(ids) = self.ids.as_mut().filter(|_| self.options.check_references) {
            mentions(&self.buffer[head.start..], head.keyword_length == 0, self.options.charset, |mention| {
                ids.refer(Id::new(mention.number), || {
                    let (start, end) = (head.start + mention.span.start, head.start + mention.span.end);
                    let place = self.lines.move_to(&self.buffer, start);
                    Forward { referrer: Some(id), span: self.base + start as u64..self.base + end as u64, place }
                });
            });
        }
        if fresh { Ok(()) } else { self.fail_on_error() }
    }

    /// Discards an instance that has an error. Its id is still checked, since a duplicate id would be the first error
    /// of the statement, and a document would report that one.
    pub(super) fn drop_faulty_instance(&mut self) {
        let Some(head) = self.heads.pop() else { return };
        let id = Id::new(head.id);
        self.count += 1;
        if self.ids.as_mut().is_some_and(|ids| !ids.define(id)) {
            self.report_duplicate(id, self.instance_named(&head, "").span());
        }
    }

    pub(super) fn check_mark(&mut self, mark: &Mark, span: Range<u64>) {
        let Some(ids) = &mut self.ids else { return };
        if self.options.check_references {
            mark.for_each_id(|target| {
                let place = self.lines.move_to(&self.buffer, (span.start - self.base) as usize);
                ids.refer(target, || Forward { referrer: None, span: span.clone(), place });
            });
        }
        if let Mark::Reference(reference) = mark
            && !ids.define(reference.id())
        {
            self.report_duplicate(reference.id(), span);
        }
    }

    #[cold]
    fn report_duplicate(&mut self, id: Id, span: Range<u64>) {
        let start = (span.start - self.base) as usize;
        report_duplicate(&mut self.diagnostics, id, span, |mut diagnostic| {
            diagnostic.set_place(self.lines.move_to(&self.buffer, start));
            diagnostic
        });
    }
}
