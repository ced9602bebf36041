//! From a type to its rows.

use super::{Segment, Table};
use crate::id::Row;
use crate::{TypeId, threads};

pub(super) struct TypeIndex {
    /// For each type, the segments that have it, each with the type's number in that segment (its *kind*). The last
    /// entry is for complex instances.
    places: Vec<Vec<(u32, u16)>>,
    /// Made for each segment when one of its types is first asked for.
    groups: Vec<std::sync::OnceLock<Groups>>,
}

/// The rows of one segment, sorted by kind.
struct Groups {
    starts: Vec<u32>,
    rows: Vec<Row>,
}

fn count_kinds(segment: &Segment) -> Vec<u32> {
    let mut counts = vec![0; segment.types.len()];
    segment.kinds().for_each(|kind| counts[kind] += 1);
    counts
}

impl Groups {
    fn new(segment: &Segment) -> Self {
        let mut starts = vec![0];
        starts.extend(count_kinds(segment).iter().scan(0, |end, count| {
            *end += count;
            Some(*end)
        }));
        let (mut next, mut rows) = (starts.clone(), vec![Row(0); segment.rows().len()]);
        for (kind, row) in segment.kinds().zip(segment.rows()) {
            rows[next[kind] as usize] = Row(row);
            next[kind] += 1;
        }
        Self { starts, rows }
    }

    fn of(&self, kind: u16) -> &[Row] {
        &self.rows[self.starts[usize::from(kind)] as usize..self.starts[usize::from(kind) + 1] as usize]
    }
}

impl TypeIndex {
    fn new(table: &Table) -> Self {
        let mut places = vec![Vec::new(); table.types.names.len() + 1];
        for (index, segment) in table.segments.iter().enumerate() {
            for (kind, type_id) in segment.types.iter().enumerate() {
                places[type_id.index().min(table.types.names.len())].push((index as u32, kind as u16));
            }
        }
        Self { places, groups: table.segments.iter().map(|_| Default::default()).collect() }
    }

    fn places(&self, type_id: TypeId) -> &[(u32, u16)] {
        match self.places.split_last() {
            Some((complex, _)) if type_id == TypeId::COMPLEX => complex,
            Some((_, simple)) => simple.get(type_id.index()).map_or(&[], |places| places),
            None => &[],
        }
    }
}

impl Table {
    /// The rows of these types, in order.
    pub(crate) fn rows_of(&self, types: &[TypeId]) -> Vec<Row> {
        let index = self.by_type.get_or_init(|| TypeIndex::new(self));
        let mut places: Vec<_> = types.iter().flat_map(|&type_id| index.places(type_id)).copied().collect();
        places.sort_unstable();
        places.dedup();
        let by_segment: Vec<_> = places.chunk_by(|a, b| a.0 == b.0).collect();
        let groups_of =
            |segment: u32| index.groups[segment as usize].get_or_init(|| Groups::new(&self.segments[segment as usize]));
        let unsorted: Vec<_> = by_segment
            .iter()
            .map(|places| places[0].0)
            .filter(|&segment| index.groups[segment as usize].get().is_none())
            .collect();
        threads::map(unsorted.len(), |task| _ = groups_of(unsorted[task]));

        let mut rows = Vec::new();
        for places in by_segment {
            let first = rows.len();
            places.iter().for_each(|&(segment, kind)| rows.extend_from_slice(groups_of(segment).of(kind)));
            if places.len() > 1 {
                // The stable sort merges runs that are sorted already.
                rows[first..].sort();
            }
        }
        rows
    }

    /// The number of rows of each type; complex instances are left out.
    pub(crate) fn count_by_type(&self) -> Vec<usize> {
        let mut totals = vec![0; self.types.names.len()];
        let counts = threads::map(self.segments.len(), |segment| count_kinds(&self.segments[segment]));
        for (type_id, count) in
            self.segments.iter().zip(counts).flat_map(|(segment, counts)| segment.types.iter().zip(counts))
        {
            if let Some(total) = totals.get_mut(type_id.index()) {
                *total += count as usize;
            }
        }
        totals
    }
}
