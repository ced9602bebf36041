//! The kernel for every processor: one 64-bit word at a time, in safe code.

use super::bits::{BIT_MASKS, Bits, Planes, exchange_with_rows};
use super::windows::{self, Job, Outcome, Scratch, Sink};
use crate::syntax::number::{SCALES, leading_digits};

/// The main loop, compiled for this kernel.
#[inline(never)]
pub(super) fn run<const TOLERANT: bool>(job: Job<'_>, scratch: &mut Scratch, sink: &mut impl Sink) -> Outcome {
    windows::run::<u64, TOLERANT>(job, scratch, sink)
}

/// The masks for [`exchange_with_rows`] with a unit of one byte.
const BYTE_MASKS: [u64; 3] = [0x00FF_00FF_00FF_00FF, 0x0000_FFFF_0000_FFFF, 0x0000_0000_FFFF_FFFF];

impl Bits for u64 {
    const WORDS: usize = 1;

    /// Takes 64 bytes as eight rows of eight. Transposing the bytes puts eight consecutive ones into each column,
    /// and transposing the bits of each column then leaves one plane in each row.
    #[inline(always)]
    fn transpose(step: &[u8], planes: &mut Planes, word: usize) {
        for (index, block) in step[..Self::STEP].as_chunks::<64>().0.iter().enumerate() {
            let mut rows: [u64; 8] = std::array::from_fn(|row| u64::from_le_bytes(block.as_chunks().0[row]));
            exchange_with_rows(&mut rows, 8, BYTE_MASKS);
            exchange_with_rows(&mut rows, 1, BIT_MASKS);
            for (plane, row) in planes.iter_mut().zip(rows) {
                plane[word + index] = row;
            }
        }
    }

    /// Reads eight digits at a time. Few ids have more, so the second half is rarely needed.
    #[inline(always)]
    fn leading_number(bytes: &[u8; 16]) -> (u64, usize) {
        let halves = bytes.as_chunks().0;
        match leading_digits(halves[0]) {
            (high, 8) => {
                let (low, more) = leading_digits(halves[1]);
                (high * SCALES[more] + low, 8 + more)
            }
            short => short,
        }
    }

    #[inline(always)]
    fn keyword_length(bytes: &[u8; 32]) -> usize {
        // Going backwards lets the first end win without a branch.
        let mut length = 32;
        for (index, &word) in bytes.as_chunks().0.iter().enumerate().rev() {
            // Subtracting 0x30 from a smaller byte sets its top bit. The borrow disturbs only the bytes after it.
            let below = u64::from_le_bytes(word).wrapping_sub(0x3030_3030_3030_3030) & 0x8080_8080_8080_8080;
            length = if below == 0 { length } else { index * 8 + below.trailing_zeros() as usize / 8 };
        }
        length
    }

    #[inline(always)]
    fn repeat(word: u64) -> Self {
        word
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

    /// A value is a single word here, so the word before it is that of the previous call.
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
