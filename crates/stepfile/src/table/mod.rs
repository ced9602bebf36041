//! The instance table: ten bytes for each instance, and the indexes that are built from it on first use.
//!
//! It stays in the segments that the threads made. Joining them would touch every row again and, for a
//! moment, double the memory.

mod by_id;
mod by_type;
mod rows;

pub(crate) use rows::Rows;

use crate::id::Row;
use crate::{Id, TypeId};
use foldhash::HashMap;
use std::ops::Range;

/// One instance as the table knows it.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) id: Id,
    pub(crate) offset: u64,
    pub(crate) type_id: TypeId,
}

/// The rows of about a megabyte of text.
#[derive(Default)]
pub(crate) struct Segment {
    first_row: u32,
    base: u64,
    /// From `base`.
    offsets: Vec<u32>,
    ids: Vec<u32>,
    /// The upper halves of the ids; shorter than `ids` where the rest are zero.
    high_ids: Vec<u32>,
    /// Indexes into `types`.
    kinds: Vec<u16>,
    types: Vec<TypeId>,
    /// What `types` is made from, once the segments are put together. The empty name means complex.
    names: Vec<Box<str>>,
    id_range: (u64, u64),
    ascending: bool,
}

impl Segment {
    pub(crate) fn rows(&self) -> Range<u32> {
        self.first_row..self.first_row + self.ids.len() as u32
    }

    #[inline]
    fn id(&self, index: usize) -> u64 {
        u64::from(self.ids[index]) | self.high_ids.get(index).map_or(0, |&high| u64::from(high) << 32)
    }

    /// The first row that starts at or after `offset`, or the end of the segment.
    pub(crate) fn first_row_from(&self, offset: u64) -> u32 {
        self.first_row + self.offsets.partition_point(|&start| self.base + u64::from(start) < offset) as u32
    }

    fn all_ids(&self) -> impl Iterator<Item = u64> {
        (0..self.ids.len()).map(|index| self.id(index))
    }

    #[inline]
    pub(crate) fn entry(&self, row: Row) -> Entry {
        let index = (row.0 - self.first_row) as usize;
        let offset = self.base + u64::from(self.offsets[index]);
        Entry { id: Id::new(self.id(index)), offset, type_id: self.types[usize::from(self.kinds[index])] }
    }
}

#[derive(Default)]
pub(crate) struct TypeNames {
    pub(crate) names: Vec<Box<str>>,
    ids: HashMap<Box<str>, TypeId>,
}

impl TypeNames {
    pub(crate) fn intern(&mut self, name: &str) -> TypeId {
        if name.is_empty() {
            return TypeId::COMPLEX;
        }
        self.find(name).unwrap_or_else(|| {
            let id = TypeId(self.names.len() as u32);
            self.names.push(name.into());
            self.ids.insert(name.into(), id);
            id
        })
    }

    pub(crate) fn find(&self, name: &str) -> Option<TypeId> {
        self.ids.get(name).copied()
    }

    #[inline]
    pub(crate) fn name(&self, id: TypeId) -> &str {
        self.names.get(id.index()).map_or("", |name| name)
    }
}

pub(crate) struct Table {
    pub(crate) segments: Vec<Segment>,
    /// The segment of every [`Self::DIRECTORY_STEP`]th row.
    directory: Vec<u32>,
    len: u32,
    pub(crate) types: TypeNames,
    by_id: by_id::IdIndex,
    by_type: std::sync::OnceLock<by_type::TypeIndex>,
}

impl Table {
    const DIRECTORY_STEP: u32 = 256;

    /// The segments must hold no more than [`Limits::MOST_INSTANCES`](crate::Limits) rows.
    pub(crate) fn new(mut segments: Vec<Segment>) -> Self {
        let (mut types, mut directory, mut len) = (TypeNames::default(), Vec::new(), 0);
        for (index, segment) in segments.iter_mut().enumerate() {
            segment.types = std::mem::take(&mut segment.names).iter().map(|name| types.intern(name)).collect();
            segment.first_row = len;
            len = segment.rows().end;
            directory.resize(len.div_ceil(Self::DIRECTORY_STEP) as usize, index as u32);
        }
        Self { segments, directory, len, types, by_id: Default::default(), by_type: Default::default() }
    }

    #[inline]
    pub(crate) fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    pub(crate) fn segment_of(&self, row: Row) -> &Segment {
        let mut index = self.directory[(row.0 / Self::DIRECTORY_STEP) as usize] as usize;
        while self.segments[index].rows().end <= row.0 {
            index += 1;
        }
        &self.segments[index]
    }

    #[inline]
    pub(crate) fn entry(&self, row: Row) -> Entry {
        self.segment_of(row).entry(row)
    }

    /// The lowest and the highest id.
    pub(crate) fn id_range(&self) -> Option<(u64, u64)> {
        id_range(&self.segments)
    }
}

fn id_range(segments: &[Segment]) -> Option<(u64, u64)> {
    segments.iter().map(|segment| segment.id_range).reduce(|(low, high), next| (low.min(next.0), high.max(next.1)))
}
