//! Hands over the instances that the lane has found, many at a time.

use super::{Current, Parser};
use crate::stream::Batch;
use crate::{Id, Result};

impl Parser {
    /// Like [`advance`](Self::advance), but puts instances into the empty `batch` until something else comes. If the
    /// buffer is too large to copy, an instance is returned like any other item.
    pub(in crate::stream) fn advance_into(&mut self, batch: &mut Batch) -> Result<Option<Current>> {
        loop {
            let current = self.advance()?;
            if current != Some(Current::Instance) || self.buffer.len() > Batch::LONGEST {
                return Ok(current);
            }
            if batch.entries().is_empty() {
                batch.begin(&self.buffer, self.base, self.options.charset);
            }
            let (first, mut end, mut outcome) = (self.heads_given - 1, self.heads_given, Ok(()));
            while end < self.heads.len() && outcome.is_ok() {
                (self.heads_given, self.count) = (end + 1, self.count + 1);
                if self.ids.is_some() {
                    outcome = self.check_ids();
                }
                end += usize::from(outcome.is_ok());
            }
            batch.extend(&self.heads[first..end], !self.copies_keywords);
            outcome?;
        }
    }

    /// Passes over the instances that have been found already, and returns how many those are. It stops before one that
    /// needs more than a note of its id.
    pub(in crate::stream) fn skip_queued(&mut self) -> u64 {
        if !self.has_queued() || self.options.check_references {
            return 0;
        }
        let queued = &self.heads[self.heads_given..];
        let skipped = match &mut self.ids {
            Some(ids) => queued.iter().take_while(|head| ids.define(Id::new(head.id))).count(),
            None => queued.len(),
        };
        self.heads_given += skipped;
        self.count += skipped as u64;
        skipped as u64
    }
}
