//! The kernel for every processor: one 64-bit word at a time, in safe code.

use super::{Bits, Planes};

/// Exchanges the bits under `mask` in `low`, shifted by `by`, with those under `mask` in `high`.
#[inline(always)]
fn exchange(rows: &mut [u64; 8], low: usize, high: usize, by: u32, mask: u64) {
    let differing = (rows[low] >> by ^ rows[high]) & mask;
    rows[high] ^= differing;
    rows[low] ^= differing << by;
}

impl Bits for u64 {
    const WORDS: usize = 1;

    /// Sees the block as a cube of word, byte and bit, and exchanges the word axis with each of the others.
    #[inline(always)]
    fn transpose(block: &[u8; 64], planes: &mut Planes, word: usize) {
        let mut rows: [u64; 8] = std::array::from_fn(|row| u64::from_le_bytes(block.as_chunks().0[row]));
        for (unit, masks) in [
            (8, [0x00FF_00FF_00FF_00FF, 0x0000_FFFF_0000_FFFF, 0x0000_0000_FFFF_FFFF]),
            (1, [0x5555_5555_5555_5555, 0x3333_3333_3333_3333, 0x0F0F_0F0F_0F0F_0F0F]),
        ] {
            for low in [0, 2, 4, 6] {
                exchange(&mut rows, low, low + 1, unit, masks[0]);
            }
            for low in [0, 1, 4, 5] {
                exchange(&mut rows, low, low + 2, unit * 2, masks[1]);
            }
            for low in [0, 1, 2, 3] {
                exchange(&mut rows, low, low + 4, unit * 4, masks[2]);
            }
        }
        for (plane, row) in planes.iter_mut().zip(rows) {
            plane[word] = row;
        }
    }

    #[inline(always)]
    fn keyword_length(bytes: &[u8; 32]) -> usize {
        let mut length = 32;
        for (index, &word) in bytes.as_chunks().0.iter().enumerate().rev() {
            let below = u64::from_le_bytes(word).wrapping_sub(0x3030_3030_3030_3030) & 0x8080_8080_8080_8080;
            length = if below == 0 { length } else { index * 8 + below.trailing_zeros() as usize / 8 };
        }
        length
    }

    #[inline(always)]
    fn load(words: &[u64]) -> Self {
        words[0]
    }

    #[inline(always)]
    fn store(self, words: &mut [u64]) {
        words[0] = self;
    }

    #[inline(always)]
    fn any(self) -> bool {
        self != 0
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        self << bits
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        self >> bits
    }

    #[inline(always)]
    fn previous_words(self, carry: &mut Self) -> Self {
        std::mem::replace(carry, self)
    }

    #[inline(always)]
    fn full_words(self) -> Self {
        Self::spread(u32::from(self == u64::MAX))
    }

    #[inline(always)]
    fn top_bits(self) -> u32 {
        (self >> 63) as u32
    }

    #[inline(always)]
    fn spread(flags: u32) -> Self {
        u64::from(flags & 1).wrapping_neg()
    }
}
