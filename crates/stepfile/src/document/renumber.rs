//! Writing a document as it was, with its edits and with new ids, on all threads.

use super::Document;
use crate::id::Row;
use crate::item::Mark;
use crate::write::{DanglingIds, Numbering, Rewritten, SourceEncoder};
use crate::{Result, threads};
use std::io::Write;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// About how many bytes of the source one task rewrites.
const TASK_BYTES: usize = 128 << 10;

/// A stretch of the output.
enum Stretch {
    /// Bytes of the source that get new ids.
    Source(Range<usize>),
    /// Bytes of the source that are not well formed, and are copied as they are.
    Verbatim(Range<usize>),
    /// The text of an edit, with an extra `;` that is not written. It shows that the last token is complete.
    Edit(Vec<u8>),
}

impl Document<'_> {
    /// Whether each index has an id of its own, and nothing else defines an id.
    pub(crate) fn defines_ids_in_index_order(&self) -> bool {
        self.edits.removed == 0
            && !self.marks().any(|mark| matches!(mark, Mark::Reference(_) | Mark::ScopeStart(_)))
            && self.table.duplicates().next().is_none()
    }

    /// Like [`write_lossless`](Self::write_lossless), with new ids in all that is well formed.
    pub(super) fn write_renumbered(&self, out: &mut dyn Write) -> Result<()> {
        let (text, charset) = (self.source.text(), self.context.charset);
        let (numbering, tasks) = (Numbering::new(self), self.renumbering_tasks());
        // Buffers are reused, since fresh memory costs a page fault for every few lines.
        let spare = Mutex::new(Vec::new());
        let lock_spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
        let rewrite = |task: usize| {
            let mut piece: Rewritten = lock_spare().pop().unwrap_or_default();
            for stretch in &tasks[task] {
                match stretch {
                    Stretch::Source(range) => numbering.rewrite(&text[range.start..], range.len(), charset, &mut piece),
                    Stretch::Verbatim(range) => piece.push(&text[range.clone()]),
                    Stretch::Edit(edit) => numbering.rewrite(edit, edit.len() - 1, charset, &mut piece),
                }
            }
            piece
        };
        let (mut out, mut dangling) = (SourceEncoder::new(out, self.source.utf16), DanglingIds::after(&numbering));
        threads::map_in_order(tasks.len(), rewrite, |mut piece| {
            dangling.fill(&mut piece, |part| out.write(part)).map(|()| lock_spare().push(piece))
        })?;
        Ok(out.finish()?)
    }

    /// All stretches of the output, in groups that each begin between two tokens.
    fn renumbering_tasks(&self) -> Vec<Vec<Stretch>> {
        let (length, frame) = (self.source.text().len(), &self.outline.frame);
        let repaired = frame.repaired_entries.iter().filter_map(|&index| frame.header_entries.get(index));
        let trailer = frame.file_end.map_or(length, |start| start as usize)..length;
        let mut verbatim = repaired.map(|span| span.start as usize..span.end as usize).chain([trailer]).peekable();
        let (mut tasks, mut task, mut cuts) = (Vec::new(), Vec::new(), self.cuts().peekable());
        let mut add = |mut source: Range<usize>, next: Stretch| {
            while let Some(cut) = cuts.next_if(|&cut| cut < source.end) {
                task.extend((source.start < cut).then_some(Stretch::Source(source.start..cut)));
                source.start = source.start.max(cut);
                tasks.push(std::mem::take(&mut task));
            }
            task.extend([Stretch::Source(source), next]);
        };
        let mut done = 0;
        for (range, replacement) in self.patches().into_iter().chain([(length..length, Vec::new().into())]) {
            while let Some(next) = verbatim.next_if(|next| next.start < range.start) {
                add(done..next.start.max(done), Stretch::Verbatim(next.start.max(done)..next.end.max(done)));
                done = next.end.max(done);
            }
            add(done..range.start.max(done), Stretch::Edit([&replacement, &b";"[..]].concat()));
            done = range.end.max(done);
        }
        tasks.push(task);
        tasks
    }

    /// Offsets in the source at which instances start, about [`TASK_BYTES`] apart.
    fn cuts(&self) -> impl Iterator<Item = usize> {
        let table = &self.table;
        let next = |&row: &Row| {
            let next = table.segment_of(row).first_row_from(table.entry(row).offset + TASK_BYTES as u64);
            (next < table.len()).then_some(Row(next))
        };
        let rows = std::iter::successors((table.len() > 0).then_some(Row(0)), next);
        rows.skip(1).map(|row| table.entry(row).offset as usize)
    }
}
