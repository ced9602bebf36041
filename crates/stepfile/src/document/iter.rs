//! Going through the instances of a document: in order, by type, and on all threads.

use super::Document;
use crate::id::Row;
use crate::item::Mark;
use crate::table::Segment;
use crate::value::upper_case;
use crate::{Instance, Item, TypeId, threads};
use foldhash::HashMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Instances of a [`Document`] in file order, added ones last.
#[derive(Clone)]
pub struct Instances<'a> {
    document: &'a Document<'a>,
    /// The rows that are left or, if `listed` is set, the positions in it that are left.
    range: Range<u32>,
    listed: Option<Arc<Vec<Row>>>,
    /// The segment of the previous row. The next row is probably in it too, which saves a search.
    segment: Option<&'a Segment>,
}

impl<'a> Instances<'a> {
    /// The size of a batch, in bytes of text or in listed instances. It is large enough to outweigh the cost of a task.
    const BATCH_BYTES: u64 = 256 << 10;
    const BATCH_LISTED: u32 = 256;

    /// Cuts the instances into runs, calls `task` for each on all threads, and gives the results in order.
    /// The runs are the same for any number of threads.
    ///
    /// ```
    /// # let text = b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=A(1,2);#2=A(3);ENDSEC;END-ISO-10303-21;";
    /// # let document = stepfile::Document::parse(text)?;
    /// let counts = document.instances().map_batches(|batch| batch.map(|instance| instance.values().len()).sum::<usize>());
    /// assert_eq!(counts.iter().sum::<usize>(), 3);
    /// # Ok::<(), stepfile::Error>(())
    /// ```
    pub fn map_batches<T: Send>(self, task: impl Fn(Self) -> T + Sync + Send) -> Vec<T> {
        let batches = self.batches();
        threads::map(batches.len(), |index| task(Self { range: batches[index].clone(), ..self.clone() }))
    }

    /// Like [`map_batches`](Self::map_batches), but hands each result to `consume` in order, so that only
    /// a few exist at a time.
    ///
    /// # Errors
    ///
    /// The first that `consume` returns.
    pub fn for_each_batch<T: Send, E>(
        self,
        task: impl Fn(Self) -> T + Sync + Send,
        consume: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let batches = self.batches();
        threads::map_in_order(
            batches.len(),
            |index| task(Self { range: batches[index].clone(), ..self.clone() }),
            consume,
        )
    }

    fn batches(&self) -> Vec<Range<u32>> {
        let (table, Range { start, end }) = (&self.document.table, self.range.clone());
        let batch_end = |first: u32| {
            if self.listed.is_some() || first >= table.len() {
                return first.saturating_add(Self::BATCH_LISTED);
            }
            let segment = table.segment_of(Row(first));
            segment.first_row_from(segment.entry(Row(first)).offset + Self::BATCH_BYTES)
        };
        let batch = |first: u32| (first < end).then(|| first..batch_end(first).min(end));
        std::iter::successors(batch(start), |previous| batch(previous.end)).collect()
    }
}

impl<'a> Iterator for Instances<'a> {
    type Item = Instance<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Instance<'a>> {
        let document = self.document;
        loop {
            let position = self.range.next()?;
            let row = self.listed.as_ref().map_or(Row(position), |listed| listed[position as usize]);
            if !self.segment.is_some_and(|segment| segment.rows().contains(&row.0)) {
                self.segment = (row.0 < document.table.len()).then(|| document.table.segment_of(row));
            }
            let entry = match self.segment {
                Some(segment) => segment.entry(row),
                None => document.entry(row),
            };
            if let Some(instance) = document.with_edits(document.unedited(row, entry)) {
                return Some(instance);
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.range.len().saturating_sub(self.document.edits.removed), Some(self.range.len()))
    }
}

impl std::iter::FusedIterator for Instances<'_> {}

impl fmt::Debug for Instances<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instances").field("remaining", &self.range.len()).finish_non_exhaustive()
    }
}

/// The document's items with the instances in runs, so that a writer can spread them over threads.
pub(crate) enum Run<'a> {
    Item(Item<'a>),
    Instances(Instances<'a>),
}

impl Document<'_> {
    /// Every instance.
    pub fn instances(&self) -> Instances<'_> {
        self.rows(0..self.index_end() as u32)
    }

    /// The instances of exactly this type, in any letter case, and the complex ones that have it as a part.
    /// Subtypes need a schema, which this crate does not know.
    pub fn instances_of(&self, type_name: &str) -> Instances<'_> {
        let name = upper_case(type_name.into());
        let mut rows = self.rows_of(self.type_id(&name).as_slice());
        rows.extend(self.complex_parts().get(&*name).into_iter().flatten());
        let added = self.listed(self.edits.added_of(TypeId::COMPLEX).to_vec());
        rows.extend(
            added.filter(|instance| instance.parts().any(|(part, _)| part == name)).map(|instance| instance.row),
        );
        rows.sort();
        rows.dedup();
        self.listed(rows)
    }

    /// The simple instances of any of these types, and the complex instances that `complex` accepts.
    pub fn instances_of_types(&self, types: &[TypeId], complex: impl Fn(&Instance<'_>) -> bool) -> Instances<'_> {
        let mut rows = self.rows_of(types);
        let simple = rows.len();
        rows.extend(self.complex_instances().filter(complex).map(|instance| instance.row));
        if rows.len() > simple {
            rows.sort();
        }
        self.listed(rows)
    }

    /// Everything in the file, in the order that a [`Writer`](crate::Writer) takes.
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        self.runs().flat_map(|run| {
            let (item, instances) = match run {
                Run::Item(item) => (Some(item), None),
                Run::Instances(instances) => (None, Some(instances)),
            };
            item.into_iter().chain(instances.into_iter().flatten().map(Item::Instance))
        })
    }

    pub(crate) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        let end = self.index_end() as u32;
        let mut runs = vec![Run::Item(Item::Header(self.header()))];
        let mut done = 0;
        for placed in &self.outline.marks {
            let before = if matches!(placed.mark, Mark::Signature(_)) { end } else { placed.before.0 };
            runs.extend((done < before).then(|| Run::Instances(self.rows(done..before))));
            runs.push(Run::Item(placed.mark.item()));
            done = before;
        }
        runs.into_iter().chain((done < end).then(|| Run::Instances(self.rows(done..end))))
    }

    pub(super) fn complex_instances(&self) -> Instances<'_> {
        self.listed(self.rows_of(&[TypeId::COMPLEX]))
    }

    /// The index is built outside any lock. A thread that waits for its parallel tasks may run another task that needs
    /// the same index, and a lock would then deadlock.
    fn complex_parts(&self) -> &HashMap<String, Vec<Row>> {
        self.complex_parts.get().unwrap_or_else(|| {
            let parts = self.index_complex_parts();
            self.complex_parts.get_or_init(|| parts)
        })
    }

    fn index_complex_parts(&self) -> HashMap<String, Vec<Row>> {
        let mut parts = HashMap::<String, Vec<Row>>::default();
        for row in self.table.rows_of(&[TypeId::COMPLEX]) {
            self.unedited(row, self.entry(row))
                .parts()
                .for_each(|(name, _)| parts.entry(name.into()).or_default().push(row));
        }
        parts
    }

    fn rows_of(&self, types: &[TypeId]) -> Vec<Row> {
        let mut added: Vec<_> = types.iter().flat_map(|&type_id| self.edits.added_of(type_id)).copied().collect();
        added.sort();
        added.dedup();
        let mut rows = self.table.rows_of(types);
        rows.append(&mut added);
        rows
    }

    fn rows(&self, range: Range<u32>) -> Instances<'_> {
        Instances { document: self, range, listed: None, segment: None }
    }

    fn listed(&self, rows: Vec<Row>) -> Instances<'_> {
        Instances { document: self, range: 0..rows.len() as u32, listed: Some(Arc::new(rows)), segment: None }
    }
}

impl<'a> IntoIterator for &'a Document<'_> {
    type Item = Instance<'a>;
    type IntoIter = Instances<'a>;

    fn into_iter(self) -> Instances<'a> {
        self.instances()
    }
}
