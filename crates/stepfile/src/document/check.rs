//! Finds duplicate ids and dangling references in a document, and gives diagnostics their lines and columns.

use super::Document;
use crate::diagnostic::LineCursor;
use crate::item::Mark;
use crate::scan::ids::{DANGLING, dangling, report_duplicate};
use crate::syntax::Token;
use crate::syntax::number::plain_id;
use crate::table::Table;
use crate::{Diagnostic, Diagnostics, Id, Instance, Param, Severity, threads};
use foldhash::HashMap;
use std::ops::Range;
use std::sync::PoisonError;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// One bit for each id from the lowest on, set if a row has that id. This is much quicker to build than the index by id.
struct DefinedIds {
    lowest: u64,
    /// To bound the memory, there is at most one word for each row. Higher ids are left out.
    words: Vec<u64>,
}

impl DefinedIds {
    fn new(table: &Table) -> Self {
        let (lowest, highest) = table.id_range().unwrap_or_default();
        let length = ((highest - lowest) / 64 + 1).min(table.len().into());
        let words: Vec<_> = (0..length).map(|_| AtomicU64::new(0)).collect();
        let store = |index: u64, bits: u64| {
            if index < length {
                words[index as usize].fetch_or(bits, Relaxed);
            }
        };
        threads::map(table.segments.len(), |segment| {
            // Consecutive ids mostly fall in the same word, so their bits are collected before they are stored.
            let (segment, mut index, mut bits) = (&table.segments[segment], 0, 0);
            for bit in segment.all_ids().map(|id| id - lowest) {
                if bit / 64 != index {
                    store(index, bits);
                    (index, bits) = (bit / 64, 0);
                }
                bits |= 1 << (bit % 64);
            }
            store(index, bits);
        });
        Self { lowest, words: words.into_iter().map(AtomicU64::into_inner).collect() }
    }

    #[inline]
    fn surely_contains(&self, id: u64) -> bool {
        let bit = id.wrapping_sub(self.lowest);
        bit / 64 < self.words.len() as u64 && self.words[(bit / 64) as usize] >> (bit % 64) & 1 == 1
    }
}

impl Document<'_> {
    /// Gives a diagnostic the line and column of its span.
    #[must_use]
    pub fn locate(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        self.give_place(&mut diagnostic);
        diagnostic
    }

    /// Gives each diagnostic its line and column, and puts them in file order.
    pub fn locate_all(&self, diagnostics: &mut Diagnostics) {
        diagnostics.kept_mut().iter_mut().for_each(|diagnostic| self.give_place(diagnostic));
        diagnostics.sort();
    }

    fn give_place(&self, diagnostic: &mut Diagnostic) {
        diagnostic.locate(|offset| self.place_of(offset));
        if let Some(original) = &self.source.original {
            diagnostic.set_original_span(original.span_of(diagnostic.span()));
        }
    }

    /// The bytes of `param` in the source, for a [`Diagnostic`]. For an edited instance, it gives the bytes of the id
    /// instead.
    pub fn span_of(&self, instance: &Instance<'_>, param: Param<'_>) -> Range<u64> {
        let source = self.source.text();
        if !source.as_ptr_range().contains(&param.text.as_ptr()) {
            return instance.span();
        }
        let start = (param.text.as_ptr().addr() - source.as_ptr().addr()) as u64;
        start..start + param.source().len() as u64
    }

    /// The bytes of the header entry at `index` in the source, for a [`Diagnostic`].
    pub fn header_span(&self, index: usize) -> Option<Range<u64>> {
        self.outline.frame.header_entries.get(index).cloned()
    }

    /// Finds every reference to an id that nothing defines, edits included.
    pub fn dangling_references(&self) -> Diagnostics {
        let mut found = self.diagnostics.fork();
        self.report_dangling(&mut found);
        self.locate_all(&mut found);
        found
    }

    fn place_of(&self, offset: u64) -> LineCursor {
        let offset = self.source.original.as_ref().map_or(offset, |original| original.offset_of(offset));
        self.lines.lock().unwrap_or_else(PoisonError::into_inner).place_of(self.source.original_text(), offset)
    }

    pub(super) fn report_duplicates(&self, found: &mut Diagnostics) {
        let mut repeats = Vec::new();
        let mut externals = HashMap::default();
        for placed in &self.outline.marks {
            if let Mark::Reference(reference) = &placed.mark {
                let first = externals.entry(reference.id()).or_insert_with(|| placed.span.clone());
                repeats.extend((*first != placed.span).then(|| (reference.id(), first.clone(), placed.span.clone())));
            }
        }
        for (id, span) in externals {
            if let Some(own) = self.get(id).map(|instance| instance.span()) {
                repeats.push(if own.start < span.start { (id, own, span) } else { (id, span, own) });
            }
        }
        repeats.sort_by_key(|(_, _, again)| again.start);
        let mut in_data = self.table.duplicates().map(|(again, first)| {
            let (again, first) = (self.unedited(again, self.entry(again)), self.entry(first).offset);
            (again.id, first..first, again.span())
        });
        let report = |repeats: &mut dyn Iterator<Item = (Id, Range<u64>, Range<u64>)>| {
            let mut found = found.fork();
            for (id, first, again) in repeats {
                report_duplicate(&mut found, id, again, |diagnostic| {
                    diagnostic.with_note(format!("first defined on line {}", self.place_of(first.start).line))
                });
            }
            found
        };
        found.append_interleaved(report(&mut repeats.into_iter()), report(&mut in_data));
    }

    pub(super) fn report_dangling(&self, found: &mut Diagnostics) {
        let mut missing = Vec::new();
        for placed in &self.outline.marks {
            placed.mark.for_each_id(|id| missing.extend((!self.contains(id)).then_some((&placed.span, id))));
        }
        missing.sort_by_key(|&(span, id)| (span.start, id));
        let (mut in_marks, mut in_data) = (found.fork(), found.fork());
        for (span, id) in missing {
            in_marks.report(Severity::Error, DANGLING, None, |_| dangling(id, None, span.clone()));
        }
        let batches = if self.edits.changes_instances() {
            self.instances().map_batches(|batch| {
                let mut found = found.fork();
                batch.for_each(|instance| self.report_dangling_in(&instance, &mut found));
                found
            })
        } else {
            self.dangling_in_source(found)
        };
        batches.into_iter().for_each(|batch| in_data.append(batch));
        found.append_interleaved(in_marks, in_data);
    }

    /// The dangling references of each segment, in forks of `found`.
    fn dangling_in_source(&self, found: &Diagnostics) -> Vec<Diagnostics> {
        let defined = DefinedIds::new(&self.table);
        let may_dangle = |text: &[u8]| match plain_id(&text[1..]) {
            Some((_, Token::Id(number))) => !defined.surely_contains(number),
            _ => true,
        };
        threads::map(self.table.segments.len(), |segment| {
            let mut found = found.fork();
            self.sieve(segment, may_dangle, |instance| self.report_dangling_in(&instance, &mut found));
            found
        })
    }

    #[inline(never)]
    fn report_dangling_in(&self, instance: &Instance<'_>, found: &mut Diagnostics) {
        instance.mentions(|mention| {
            let target = Id::new(mention.number);
            if !self.contains(target) {
                found.report(Severity::Error, DANGLING, None, |_| {
                    let span = instance.offset + mention.span.start as u64..instance.offset + mention.span.end as u64;
                    let edited = self.edits.get(instance.row).is_some();
                    dangling(target, Some(instance.id), if edited { instance.span() } else { span })
                });
            }
        });
    }
}
