//! Collects the rows that one thread finds.

use super::block::{Block, Slab};
use super::{Segment, full_ids};
use crate::lane::{Head, Sink};
use crate::syntax::normal_keyword;
use foldhash::HashMap;

/// A keyword of up to 32 bytes, padded with zeros, so that comparing two takes no loop and no branch.
type Key = [u8; 32];

/// Marks an empty slot of the cache. No keyword is made of 0xFF bytes.
const NO_KEY: Key = [u8::MAX; 32];

const CACHE_BITS: u32 = 9;

/// Thirty-two bytes of ones and then of zeros; a slice of it masks a keyword of any length.
const KEY_MASK: [u8; 64] = {
    let mut mask = [0; 64];
    let mut index = 0;
    while index < 32 {
        mask[index] = 0xFF;
        index += 1;
    }
    mask
};

/// For each length of a keyword, a mask for the eight bytes that end with it. It keeps only those of the keyword.
static TAIL_MASKS: [u64; 33] = {
    let mut masks = [u64::MAX; 33];
    let mut length = 0;
    while length < 8 {
        masks[length] = !(u64::MAX >> (8 * length));
        length += 1;
    }
    masks
};

/// A [`Segment`] that still grows.
#[derive(Default)]
struct Open {
    base: u64,
    offsets: Vec<[u8; 4]>,
    ids: Vec<[u8; 4]>,
    high_ids: Vec<u32>,
    kinds: Vec<[u8; 2]>,
    names: Vec<Box<str>>,
}

pub(crate) struct Rows {
    done: Vec<Segment>,
    open: Open,
    slab: Option<Slab>,
    /// An instance at or after this offset starts a new segment.
    open_until: usize,
    segment_bytes: usize,
    kinds: HashMap<Box<[u8]>, u16>,
    cache: Box<Cache>,
}

/// A cache in front of the hash map of kinds. Each slot holds the last keyword that hashed to it, and its kind.
#[repr(align(64))]
struct Cache {
    keys: [Key; 1 << CACHE_BITS],
    kinds: [u16; 1 << CACHE_BITS],
}

impl Rows {
    pub(crate) fn new(segment_bytes: usize) -> Self {
        let (done, open, kinds) = Default::default();
        let cache = Box::new(Cache { keys: [NO_KEY; 1 << CACHE_BITS], kinds: [0; 1 << CACHE_BITS] });
        Self { done, open, slab: None, open_until: 0, segment_bytes, kinds, cache }
    }

    /// Stores the segments in huge pages if `wanted`. They can then be read only after these rows have been dropped.
    pub(crate) fn in_huge_pages(self, wanted: bool) -> Self {
        Self { slab: wanted.then(Slab::default), ..self }
    }

    /// Adds the segments of a piece that follows the rows so far.
    pub(crate) fn append(&mut self, segments: Vec<Segment>) {
        self.seal();
        self.done.extend(segments);
    }

    pub(crate) fn len(&self) -> usize {
        self.done.iter().map(|segment| segment.len as usize).sum::<usize>() + self.open.ids.len()
    }

    /// The current position: the number of finished segments, and of the rows after them. Unlike [`len`](Self::len),
    /// this takes constant time.
    pub(crate) fn position(&self) -> (usize, u32) {
        (self.done.len(), self.open.ids.len() as u32)
    }

    pub(crate) fn take_segments(&mut self) -> Vec<Segment> {
        self.seal();
        std::mem::take(&mut self.done)
    }

    fn seal(&mut self) {
        let Open { base, offsets, ids, high_ids, kinds, names } = &mut self.open;
        self.open_until = 0;
        let (Some(&first), Some(&last)) = (ids.first(), ids.last()) else { return };
        let low_ids = || ids.iter().map(|&id| u32::from_ne_bytes(id));
        // This uses `&` rather than `&&`, because a loop without an early exit is vectorised.
        let ascending = high_ids.is_empty()
            && low_ids().zip(&ids[1..]).fold(true, |all, (a, &b)| all & (a < u32::from_ne_bytes(b)));
        let id_range = if ascending {
            (u32::from_ne_bytes(first).into(), u32::from_ne_bytes(last).into())
        } else if high_ids.is_empty() {
            let (low, high) = low_ids().fold((u32::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
            (low.into(), high.into())
        } else {
            full_ids(ids, high_ids).fold((u64::MAX, 0), |(low, high), id| (low.min(id), high.max(id)))
        };
        let columns = [offsets.as_flattened(), ids.as_flattened(), kinds.as_flattened()];
        let block = self.slab.as_mut().and_then(|slab| slab.keep(&columns));
        self.done.push(Segment {
            first_row: 0,
            len: ids.len() as u32,
            base: *base,
            block: block.unwrap_or_else(|| Block::Heap(columns.concat().into())),
            high_ids: std::mem::take(high_ids),
            types: Vec::new(),
            names: std::mem::take(names),
            id_range,
            ascending,
        });
        offsets.clear();
        ids.clear();
        kinds.clear();
    }

    #[cold]
    fn start_segment(&mut self, text: &[u8], offset: usize) {
        self.seal();
        let likely_rows = self.segment_bytes.min(text.len() - offset) / 40;
        self.open.base = offset as u64;
        self.open.ids.reserve(likely_rows);
        self.open.offsets.reserve(likely_rows);
        self.open.kinds.reserve(likely_rows);
        self.open_until = offset + self.segment_bytes;
        self.kinds.clear();
        self.cache.keys.fill(NO_KEY);
    }

    #[inline(always)]
    fn kind(&mut self, text: &[u8], head: &Head) -> u16 {
        let bytes = text[head.keyword_start..].first_chunk::<32>();
        let mask = 32_usize.checked_sub(head.keyword_length).and_then(|start| KEY_MASK[start..].first_chunk::<32>());
        let (Some(bytes), Some(mask)) = (bytes, mask) else { return self.look_up(head.keyword(text)) };
        let key: Key = std::array::from_fn(|index| bytes[index] & mask[index]);
        // Keywords differ most at their ends, so the hash is of the last eight bytes and the length. Those are read
        // from the text and not from the key, so that the processor can work on both at once.
        let last =
            text[..head.keyword_start + head.keyword_length].last_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
        let mixed = (last & TAIL_MASKS[head.keyword_length]).swap_bytes() ^ head.keyword_length as u64;
        let slot = (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - CACHE_BITS)) as usize;
        if self.cache.keys[slot] == key {
            return self.cache.kinds[slot];
        }
        let kind = self.look_up(head.keyword(text));
        (self.cache.keys[slot], self.cache.kinds[slot]) = (key, kind);
        kind
    }

    #[inline(never)]
    fn look_up(&mut self, keyword: &[u8]) -> u16 {
        if let Some(&kind) = self.kinds.get(keyword) {
            return kind;
        }
        let kind = self.open.names.len() as u16;
        self.open.names.push(normal_keyword(keyword).into());
        self.kinds.insert(keyword.into(), kind);
        if kind == u16::MAX {
            self.open_until = 0;
        }
        kind
    }

    /// Adds one row. This is the slow path, which can also start a new segment or store a 64-bit id.
    #[inline(never)]
    pub(crate) fn push(&mut self, text: &[u8], head: &Head) {
        if head.start >= self.open_until {
            self.start_segment(text, head.start);
        }
        let kind = self.kind(text, head);
        if head.id >> 32 != 0 {
            self.open.high_ids.resize(self.open.ids.len(), 0);
            self.open.high_ids.push((head.id >> 32) as u32);
        }
        self.open.ids.push((head.id as u32).to_ne_bytes());
        self.open.offsets.push(((head.start as u64 - self.open.base) as u32).to_ne_bytes());
        self.open.kinds.push(kind.to_ne_bytes());
    }
}

impl Sink for Rows {
    #[inline(always)]
    fn accept(&mut self, text: &[u8], heads: &[Head]) {
        let has_room = self.open.names.len() + heads.len() < usize::from(u16::MAX);
        let fits = heads.last().is_some_and(|last| last.start < self.open_until) && has_room;
        if !fits || heads.iter().fold(0, |all, head| all | head.id) >> 32 != 0 {
            return heads.iter().for_each(|head| self.push(text, head));
        }
        let base = self.open.base;
        self.open.ids.extend(heads.iter().map(|head| (head.id as u32).to_ne_bytes()));
        self.open.offsets.extend(heads.iter().map(|head| ((head.start as u64 - base) as u32).to_ne_bytes()));
        let mut kinds = std::mem::take(&mut self.open.kinds);
        let first = kinds.len();
        kinds.resize(first + heads.len(), [0; 2]);
        for (kind, head) in kinds[first..].iter_mut().zip(heads) {
            *kind = self.kind(text, head).to_ne_bytes();
        }
        self.open.kinds = kinds;
    }
}
