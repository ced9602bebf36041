//! The instance table: ten bytes for each instance, and the indexes that are built from it on first use.
//!
//! The table is kept in the *segments* that the scanning threads made. Joining them would touch every row again and,
//! for a moment, double the memory. A row has four bytes for its offset within the segment, four for its id, and two
//! for its *kind*: the index of its type in the segment's own list of types.

mod block;
mod by_id;
mod by_type;
mod rows;

pub(crate) use rows::Rows;

use crate::id::Row;
use crate::{Id, TypeId};
use foldhash::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// One instance as the table knows it.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) id: Id,
    pub(crate) offset: u64,
    pub(crate) type_id: TypeId,
}

/// The rows of about a megabyte of text.
pub(crate) struct Segment {
    first_row: u32,
    len: u32,
    base: u64,
    /// The three [`Columns`], one after another.
    block: block::Block,
    /// The upper 32 bits of the ids. Trailing zeros are left out, so this is nearly always empty.
    high_ids: Vec<u32>,
    types: Vec<TypeId>,
    /// The name of each kind, until [`Table::new`] turns them into `types`. The empty name stands for a complex
    /// instance.
    names: Vec<Box<str>>,
    id_range: (u64, u64),
    ascending: bool,
}

/// The columns of a segment. The numbers are in the machine's byte order.
struct Columns<'a> {
    /// Where each instance starts, counted from the segment's `base`.
    offsets: &'a [[u8; 4]],
    ids: &'a [[u8; 4]],
    /// Indexes into the segment's `types`.
    kinds: &'a [[u8; 2]],
}

impl Segment {
    pub(crate) fn rows(&self) -> Range<u32> {
        self.first_row..self.first_row + self.len
    }

    #[inline(always)]
    fn columns(&self) -> Columns<'_> {
        let (wide, kinds) = self.block.bytes().split_at(8 * self.len as usize);
        let (offsets, ids) = wide.as_chunks().0.split_at(self.len as usize);
        Columns { offsets, ids, kinds: kinds.as_chunks().0 }
    }

    /// The first row that starts at or after `offset`, or the end of the segment.
    pub(crate) fn first_row_from(&self, offset: u64) -> u32 {
        let is_before = |&start: &[u8; 4]| self.base + u64::from(u32::from_ne_bytes(start)) < offset;
        self.first_row + self.columns().offsets.partition_point(is_before) as u32
    }

    /// Where each instance starts in the text.
    pub(crate) fn all_offsets(&self) -> impl ExactSizeIterator<Item = u64> {
        self.columns().offsets.iter().map(|&offset| self.base + u64::from(u32::from_ne_bytes(offset)))
    }

    pub(crate) fn all_ids(&self) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
        full_ids(self.columns().ids, &self.high_ids)
    }

    fn kinds(&self) -> impl Iterator<Item = usize> {
        self.columns().kinds.iter().map(|&kind| u16::from_ne_bytes(kind).into())
    }

    #[inline(always)]
    pub(crate) fn entry(&self, row: Row) -> Entry {
        let (index, Columns { offsets, ids, kinds }) = ((row.0 - self.first_row) as usize, self.columns());
        Entry {
            id: Id::new(full_id(ids[index], self.high_ids.get(index))),
            offset: self.base + u64::from(u32::from_ne_bytes(offsets[index])),
            type_id: self.types[usize::from(u16::from_ne_bytes(kinds[index]))],
        }
    }
}

#[inline]
fn full_id(low: [u8; 4], high: Option<&u32>) -> u64 {
    u64::from(u32::from_ne_bytes(low)) | high.map_or(0, |&high| u64::from(high) << 32)
}

fn full_ids(low: &[[u8; 4]], high: &[u32]) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
    low.iter().enumerate().map(|(index, &low)| full_id(low, high.get(index)))
}

#[derive(Clone, Default)]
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

/// The rows of the source never change, so a clone shares them and their indexes. Only the type names grow.
#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) segments: Arc<[Segment]>,
    /// The segment of every [`Self::DIRECTORY_STEP`]th row.
    directory: Arc<[u32]>,
    len: u32,
    pub(crate) types: TypeNames,
    by_id: Arc<by_id::IdIndex>,
    by_type: Arc<OnceLock<by_type::TypeIndex>>,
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
        let (segments, directory) = (segments.into(), directory.into());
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
