//! Changing many instances at once, by writing a new text on all threads and reading that.
//!
//! An edit in the overlay costs a table entry and an allocation, which is too much for millions of instances. Here each
//! thread writes only the instances that change. One thread then copies the source, with those texts in their places.

use super::Document;
use super::overlay::Change;
use super::save::with_own_line;
use crate::id::Row;
use crate::{Error, Id, Instance, Instances, Limits, Options, Param, Result};
use std::ops::Range;

/// The changes to one instance, within [`Document::rewritten`]. They are made from left to right.
#[derive(Debug)]
pub struct Rewrite<'a> {
    instance: Instance<'a>,
    /// The new texts of the instances before this one, and then what there is of its own.
    text: Vec<u8>,
    /// How much of the instance's old text has been copied or replaced.
    done: usize,
    is_removed: bool,
    is_misplaced: bool,
}

impl<'a> Rewrite<'a> {
    /// The instance as it was.
    pub fn instance(&self) -> Instance<'a> {
        self.instance
    }

    /// Puts Part 21 text in place of one of the instance's values, at any depth.
    pub fn replace(&mut self, param: Param<'a>, text: &[u8]) {
        let (own, other) = (self.instance.text, param.text);
        if own.as_ptr_range().end == other.as_ptr_range().end && other.len() < own.len() {
            self.skip_to_replace(self.instance.range_of(param));
            self.text.extend_from_slice(text);
        } else {
            self.is_misplaced = true;
        }
    }

    /// Makes each reference lead to the id that `new_id` returns for it.
    pub fn replace_references(&mut self, mut new_id: impl FnMut(Id) -> Id) {
        let instance = self.instance;
        instance.mentions(|mention| {
            let old = Id::new(mention.number);
            let new = if mention.is_value { old } else { new_id(old) };
            if new != old {
                self.skip_to_replace(mention.span);
                self.text.push(b'#');
                crate::write::push_integer(&mut self.text, new.get());
            }
        });
    }

    /// Leaves the instance out. References to it are not changed.
    pub fn remove(&mut self) {
        self.is_removed = true;
    }

    /// Copies the old text up to `range`, and skips that.
    fn skip_to_replace(&mut self, range: Range<usize>) {
        match self.instance.text.get(self.done..range.start) {
            Some(unchanged) => self.text.extend_from_slice(unchanged),
            None => self.is_misplaced = true,
        }
        self.done = range.end;
    }
}

/// What one thread has written.
#[derive(Default)]
struct Batch {
    text: Vec<u8>,
    changes: Vec<Changed>,
}

struct Changed {
    row: Row,
    /// The length of the instance's old text.
    old_length: usize,
    /// Its new text within that of the batch. This is empty if it was removed.
    new: Range<usize>,
}

impl Document<'_> {
    /// A new document, in which `change` has rewritten each instance. All other bytes stay, and so do the encoding and
    /// the other members of an archive. This runs on all threads, and suits changes to a large share of the instances.
    ///
    /// ```
    /// let text = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=POINT( 1., 2. );ENDSEC;END-ISO-10303-21;";
    /// let moved = stepfile::Document::parse(text)?.rewritten(|point| {
    ///     point.replace(point.instance().param(1).unwrap(), b"5.");
    ///     Ok(())
    /// })?;
    /// assert_eq!(moved.get(1).unwrap().source(), b"#1=POINT( 1., 5. );");
    /// # Ok::<(), stepfile::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// An error that `change` returns. It is refused if the document has text that could not be read, if the changes to
    /// an instance are not made from left to right, if a removed instance is named by an anchor or a scope, or if the
    /// new text is not Part 21.
    pub fn rewritten(
        &self,
        change: impl Fn(&mut Rewrite<'_>) -> Result<()> + Sync + Send,
    ) -> Result<Document<'static>> {
        if self.has_unread_text() {
            return Err(Error::refused("the input has errors, and text that cannot be read cannot be rewritten"));
        }
        // The few instances that have been edited or added have no text in the source, so they go through the overlay.
        let mut rows: Vec<_> = self.edits.changes.keys().copied().collect();
        rows.sort_unstable();
        let (mut edited, batch) = (self.clone(), self.rewrite(rows.iter().filter_map(|&row| self.at(row)), &change)?);
        for Changed { row, new, .. } in batch.changes {
            edited.put(row, if new.is_empty() { Change::Removed } else { Change::Text(batch.text[new].to_vec()) });
        }

        let source = self.source.text();
        let (mut text, mut done) = (Vec::with_capacity(source.len() + source.len() / 8), 0);
        let mut apply = |range: Range<usize>, replacement: &[u8]| {
            text.extend_from_slice(&source[done..range.start.max(done)]);
            text.extend_from_slice(replacement);
            done = range.end.max(done);
        };
        let mut patches = edited.patches().into_iter().peekable();
        let is_unedited = |instance: &Instance<'_>| self.edits.get(instance.row).is_none();
        self.instances().for_each_batch(
            |instances: Instances<'_>| self.rewrite(instances.filter(is_unedited), &change),
            |batch| -> Result<()> {
                let batch = batch?;
                for Changed { row, old_length, new } in batch.changes {
                    let start = self.table.entry(row).offset as usize;
                    while let Some((range, replacement)) = patches.next_if(|(range, _)| range.start <= start) {
                        apply(range, &replacement);
                    }
                    let old = start..start + old_length;
                    apply(if new.is_empty() { with_own_line(source, old) } else { old }, &batch.text[new]);
                }
                Ok(())
            },
        )?;
        patches.for_each(|(range, replacement)| apply(range, &replacement));
        apply(source.len()..source.len(), &[]);
        self.with_text(text, None)
    }

    fn rewrite<'a>(
        &self,
        instances: impl Iterator<Item = Instance<'a>>,
        change: impl Fn(&mut Rewrite<'_>) -> Result<()>,
    ) -> Result<Batch> {
        let mut batch = Batch::default();
        for instance in instances {
            let (start, text) = (batch.text.len(), std::mem::take(&mut batch.text));
            let mut rewrite = Rewrite { instance, text, done: 0, is_removed: false, is_misplaced: false };
            change(&mut rewrite)?;
            batch.text = rewrite.text;
            if rewrite.done == 0 && !rewrite.is_removed && !rewrite.is_misplaced {
                continue;
            }
            let old = instance.source();
            let Some(rest) = old.get(rewrite.done..).filter(|_| !rewrite.is_misplaced) else {
                let id = instance.id();
                return Err(Error::refused(format!(
                    "the changes to {id} must be to its own values, from left to right"
                )));
            };
            if rewrite.is_removed {
                self.require_unpinned(instance.id())?;
                batch.text.truncate(start);
            } else {
                batch.text.extend_from_slice(rest);
            }
            batch.changes.push(Changed { row: instance.row, old_length: old.len(), new: start..batch.text.len() });
        }
        Ok(batch)
    }

    /// Reads `text` as this document's own text was read.
    #[doc(hidden)]
    pub fn with_text(&self, text: Vec<u8>, diagnostics_per_code: Option<usize>) -> Result<Document<'static>> {
        let limits = Limits::new().nesting_depth(self.nesting_limit).instance_bytes(usize::MAX);
        let limits = diagnostics_per_code.map_or(limits, |count| limits.diagnostics_per_code(count));
        let options = Options { charset: self.context.charset, ..Options::new().recover(true).limits(limits) };
        let mut document = options.parse_owned(text)?;
        if let Some(error) = document.diagnostics.first_error().filter(|_| document.has_unread_text()) {
            return Err(Error::refused(format!("the rewritten text is not Part 21: {}", error.message())));
        }
        document.source.store_like(&self.source);
        Ok(document)
    }
}
