//! Memory for the rows. Those of a large file go to huge pages where the system has them, since faulting
//! in ordinary pages one by one takes a tenth of the time of opening.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

#[cfg(all(feature = "mmap", target_os = "linux"))]
type Pages = memmap2::MmapMut;
#[cfg(not(all(feature = "mmap", target_os = "linux")))]
type Pages = Box<[u8]>;

#[cfg(all(feature = "mmap", target_os = "linux"))]
fn huge_pages() -> Option<Pages> {
    Pages::map_anon(8 << 20).ok().filter(|pages| pages.advise(memmap2::Advice::HugePage).is_ok())
}

#[cfg(not(all(feature = "mmap", target_os = "linux")))]
fn huge_pages() -> Option<Pages> {
    None
}

/// Bytes that no longer change.
pub(super) enum Block {
    Heap(Box<[u8]>),
    /// A range of a [`Slab`]'s pages. It can be read only after that slab has been dropped.
    Shared(Arc<OnceLock<Pages>>, Range<usize>),
}

impl Block {
    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Self::Heap(bytes) => bytes,
            Self::Shared(pages, range) => &pages.get().expect("the scan that wrote this has ended")[range.clone()],
        }
    }
}

/// Huge pages that one thread fills with blocks.
#[derive(Default)]
pub(super) struct Slab {
    pages: Option<Pages>,
    used: usize,
    finished: Arc<OnceLock<Pages>>,
}

impl Slab {
    /// Copies `parts` into one block, unless the system has no huge pages to give.
    pub(super) fn keep(&mut self, parts: &[&[u8]]) -> Option<Block> {
        let length: usize = parts.iter().map(|part| part.len()).sum();
        if self.pages.as_ref().is_none_or(|pages| self.used + length > pages.len()) {
            *self = Self { pages: Some(huge_pages()?), used: 0, finished: Arc::default() };
        }
        let range = self.used..self.used + length;
        let mut room = self.pages.as_mut()?.get_mut(range.clone())?;
        for part in parts {
            room.split_off_mut(..part.len())?.copy_from_slice(part);
        }
        self.used = range.end;
        Some(Block::Shared(Arc::clone(&self.finished), range))
    }
}

impl Drop for Slab {
    fn drop(&mut self) {
        if let Some(pages) = self.pages.take() {
            self.finished.get_or_init(|| pages);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_their_bytes_across_slabs() {
        let mut slab = Slab::default();
        let parts = |fill: u8| [vec![fill; 700_001], vec![!fill; 3]];
        let keep = |fill| {
            let [long, short] = parts(fill);
            slab.keep(&[&long, &short]).unwrap_or_else(|| Block::Heap([long, short].concat().into()))
        };
        let blocks: Vec<_> = (0..30).map(keep).collect();
        assert!(slab.keep(&[&vec![0; 9 << 20]]).is_none());
        drop(slab);
        for (block, fill) in blocks.iter().zip(0..) {
            assert!(block.bytes() == parts(fill).concat());
        }
    }
}
