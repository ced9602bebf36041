//! Collects the rows that one thread finds.

use super::Segment;
use crate::lane::{Head, Sink};
use crate::syntax::normal_keyword;
use foldhash::HashMap;

/// A keyword of up to 32 bytes, padded with zeros, so that comparing two takes no loop and no branch.
type Key = [u64; 4];

/// No keyword is made of 0xFF bytes.
const NO_KEY: Key = [u64::MAX; 4];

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

pub(crate) struct Rows {
    done: Vec<Segment>,
    open: Segment,
    /// An instance at or after this offset starts a new segment.
    open_until: usize,
    segment_bytes: usize,
    kinds: HashMap<Box<[u8]>, u16>,
    cache: Box<Cache>,
}

/// The most recent keyword and kind for each hash.
#[repr(align(64))]
struct Cache {
    keys: [Key; 1 << CACHE_BITS],
    kinds: [u16; 1 << CACHE_BITS],
}

impl Rows {
    pub(crate) fn new(segment_bytes: usize) -> Self {
        let (done, open, kinds) = Default::default();
        let cache = Box::new(Cache { keys: [NO_KEY; 1 << CACHE_BITS], kinds: [0; 1 << CACHE_BITS] });
        Self { done, open, open_until: 0, segment_bytes, kinds, cache }
    }

    /// Adds the segments of a piece that follows the rows so far.
    pub(crate) fn append(&mut self, segments: Vec<Segment>) {
        self.seal();
        self.done.extend(segments);
    }

    pub(crate) fn len(&self) -> usize {
        self.done.iter().chain([&self.open]).map(|segment| segment.ids.len()).sum()
    }

    /// The number of rows as the count of finished segments and the rows after them, which is cheap to get.
    pub(crate) fn position(&self) -> (usize, u32) {
        (self.done.len(), self.open.ids.len() as u32)
    }

    pub(crate) fn finish(mut self) -> Vec<Segment> {
        self.seal();
        self.done
    }

    fn seal(&mut self) {
        let mut segment = std::mem::take(&mut self.open);
        self.open_until = 0;
        if segment.ids.is_empty() {
            return;
        }
        let ids = &segment.ids;
        // `&` and not `&&`: a loop without an early exit is vectorised.
        segment.ascending = ids.iter().zip(&ids[1..]).fold(true, |all, (a, b)| all & (a < b));
        segment.id_range = (ids[0].into(), ids[ids.len() - 1].into());
        if !segment.high_ids.is_empty() {
            segment.ascending = false;
            segment.id_range = segment.all_ids().fold((u64::MAX, 0), |(low, high), id| (low.min(id), high.max(id)));
        } else if !segment.ascending {
            let (low, high) = ids.iter().fold((u32::MAX, 0), |(low, high), &id| (low.min(id), high.max(id)));
            segment.id_range = (low.into(), high.into());
        }
        segment.ids.shrink_to_fit();
        segment.offsets.shrink_to_fit();
        segment.kinds.shrink_to_fit();
        self.done.push(segment);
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
        let word = |from: &[u8; 32], index: usize| u64::from_le_bytes(from.as_chunks().0[index]);
        let key: Key = std::array::from_fn(|index| word(bytes, index) & word(mask, index));
        let mixed = key[0] ^ key[1].rotate_left(21) ^ (key[2] ^ key[3]).rotate_left(43);
        let slot = (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - CACHE_BITS)) as usize;
        let (cached, kind) = (&self.cache.keys[slot], self.cache.kinds[slot]);
        if (cached[0] ^ key[0]) | (cached[1] ^ key[1]) | (cached[2] ^ key[2]) | (cached[3] ^ key[3]) == 0 {
            return kind;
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

    /// For a row that may need a new segment or has a 64-bit id.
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
        self.open.ids.push(head.id as u32);
        self.open.offsets.push((head.start as u64 - self.open.base) as u32);
        self.open.kinds.push(kind);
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
        self.open.ids.extend(heads.iter().map(|head| head.id as u32));
        self.open.offsets.extend(heads.iter().map(|head| (head.start as u64 - base) as u32));
        let mut kinds = std::mem::take(&mut self.open.kinds);
        let first = kinds.len();
        kinds.resize(first + heads.len(), 0);
        for (kind, head) in kinds[first..].iter_mut().zip(heads) {
            *kind = self.kind(text, head);
        }
        self.open.kinds = kinds;
    }
}
