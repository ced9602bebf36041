//! The few operations that a kernel provides, and the stream algebra built from them.
//!
//! A value holds one bit for each byte of text, the first byte lowest, in one or more 64-bit words.
//! Every operation looks only backwards, so a fault never hides behind what comes after it.

use super::Planes;
use std::ops::{BitAnd, BitOr, BitXor, Not};

pub(super) trait Bits:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    const WORDS: usize;

    /// Windows are multiples of this many bytes.
    const STEP: usize = 256;

    /// Writes bit `n` of each byte of one step to `planes[n]`, from `word` on.
    fn transpose(step: &[u8], planes: &mut Planes, word: usize);

    /// The value and the count of the leading digits.
    fn leading_number(bytes: &[u8; 16]) -> (u64, usize);

    /// The position of the first byte below `0`, which ends a keyword; 32 if there is none.
    fn keyword_length(bytes: &[u8; 32]) -> usize;

    /// Asks for the cache lines of `bytes` that one step will read.
    fn prefetch(_bytes: &[u8]) {}

    fn repeat(word: u64) -> Self;
    fn load(words: &[u64]) -> Self;
    fn store(self, words: &mut [u64]);
    fn any(self) -> bool;

    /// Wrapping addition, and shifts, within each word.
    fn add(self, other: Self) -> Self;
    fn shl(self, bits: u32) -> Self;
    fn shr(self, bits: u32) -> Self;

    /// Each word replaced by the one before it. `carry` remembers the last word between calls.
    fn previous_words(self, carry: &mut Self) -> Self;

    /// All ones in the words that are all ones, else zero.
    fn full_words(self) -> Self;

    /// The top bit of each word, gathered.
    fn top_bits(self) -> u32;

    /// All ones in the words whose bit is set in `flags`, else zero.
    fn spread(flags: u32) -> Self;

    /// Every bit moved `by` bytes on.
    #[inline(always)]
    fn advance(self, by: u32, carry: &mut Self) -> Self {
        self.shl(by) | self.previous_words(carry).shr(64 - by)
    }

    /// [`parity`](Self::parity) of each word on its own.
    #[inline(always)]
    fn parity_in_words(self) -> Self {
        let mut within = self ^ self.add(self);
        for by in [2, 4, 8, 16, 32] {
            within = within ^ within.shl(by);
        }
        within
    }

    /// Set where an odd number of bits is set up to and including here.
    #[inline(always)]
    fn parity(self, carry: &mut u32) -> Self {
        let within = self.parity_in_words();
        let mut before = within.top_bits() << 1 | *carry;
        for by in [1, 2, 4, 8] {
            if by <= Self::WORDS {
                before ^= before << by;
            }
        }
        *carry = before >> Self::WORDS & 1;
        within ^ Self::spread(before)
    }

    /// Moves each marker on through `run`, by a carrying addition. The carry does not cross a word that
    /// is all `run`; the grammar gives up on such words.
    #[inline(always)]
    fn scan(self, run: Self, carry: &mut Self) -> Scan<Self> {
        let sum = self.add(run);
        Scan::new(run, sum.add((run & !sum).previous_words(carry).shr(63)))
    }

    /// [`scan`](Self::scan) from the byte after each marker. No marker may be in `run`.
    #[inline(always)]
    fn scan_after(self, run: Self, carry: &mut Self) -> Scan<Self> {
        let sum = self.add(self).add(run);
        Scan::new(run, sum.add((self | (run & !sum)).previous_words(carry).shr(63)))
    }

    /// [`scan_after`](Self::scan_after) for runs of any length.
    #[inline(always)]
    fn long_scan_after(self, run: Self, carry: &mut u32) -> Scan<Self> {
        let sum = self.add(self).add(run);
        let (generated, passing) = ((self | (run & !sum)).top_bits(), run.full_words().top_bits());
        let arriving = ((generated << 1 | *carry) + passing) ^ passing;
        *carry = arriving >> Self::WORDS & 1;
        Scan::new(run, sum.add(Self::spread(arriving).shr(63)))
    }
}

/// For [`exchange_with_rows`] with a unit of one bit.
pub(super) const BIT_MASKS: [u64; 3] = [0x5555_5555_5555_5555, 0x3333_3333_3333_3333, 0x0F0F_0F0F_0F0F_0F0F];

/// In each group of eight units of `unit` bits, unit `u` of row `r` changes places with unit `r` of row `u`.
#[inline(always)]
pub(super) fn exchange_with_rows<B: Bits>(rows: &mut [B; 8], unit: u32, masks: [u64; 3]) {
    for (level, lows) in [[0, 2, 4, 6], [0, 1, 4, 5], [0, 1, 2, 3]].into_iter().enumerate() {
        for low in lows {
            let (high, by) = (low + (1 << level), unit << level);
            let differing = (rows[low].shr(by) ^ rows[high]) & B::repeat(masks[level]);
            rows[high] = rows[high] ^ differing;
            rows[low] = rows[low] ^ differing.shl(by);
        }
    }
}

pub(super) struct Scan<B> {
    /// The bytes that the markers moved over.
    pub(super) passed: B,
    /// The first bytes outside the run.
    pub(super) stops: B,
}

impl<B: Bits> Scan<B> {
    #[inline(always)]
    fn new(run: B, sum: B) -> Self {
        Self { passed: run & !sum, stops: sum & !run }
    }
}
