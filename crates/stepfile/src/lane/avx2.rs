//! The AVX2 kernel: four words, so 256 bytes of text, in each operation.
//!
//! `Wide` is private to this file, and only [`run`] uses it. None of its methods can therefore execute unless
//! [`Detected::new`] has found the instructions. The safety comments call that "detected".

#![allow(unsafe_code)]

use super::bits::{BIT_MASKS, Bits, Planes, exchange_with_rows};
use super::windows::{self, Job, Outcome, Scratch, Sink};
use std::arch::x86_64::*;
use std::ops::{BitAnd, BitOr, BitXor, Not};

/// Proof that the processor has the instructions of this kernel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detected(());

impl Detected {
    /// Asks the processor. The list must include every feature that [`run`] enables.
    pub(super) fn new() -> Option<Self> {
        let scalar = is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") && scalar).then_some(Self(()))
    }

    /// The safe way into this kernel.
    pub(super) fn run<const TOLERANT: bool>(
        self,
        job: Job<'_>,
        scratch: &mut Scratch,
        sink: &mut impl Sink,
    ) -> Outcome {
        // SAFETY: `self` exists only if every feature that `run` enables was detected.
        unsafe { run::<TOLERANT>(job, scratch, sink) }
    }
}

/// The main loop, compiled with the instructions of this kernel.
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn run<const TOLERANT: bool>(job: Job<'_>, scratch: &mut Scratch, sink: &mut impl Sink) -> Outcome {
    windows::run::<Wide, TOLERANT>(job, scratch, sink)
}

/// A register that holds part of a mask. [`Bits`] documents its operations.
#[derive(Clone, Copy)]
struct Wide(__m256i);

/// The result of [`Bits::spread`] for each combination of four flags.
static SPREAD: [[u64; 4]; 16] = {
    let mut table = [[0; 4]; 16];
    let mut index = 0;
    while index < 64 {
        table[index / 4][index % 4] = ((index as u64 / 4) >> (index % 4) & 1).wrapping_neg();
        index += 1;
    }
    table
};

/// The 16 bytes at offset `n` are a shuffle that moves the first `n` bytes of a vector to its end, and clears the rest.
static TO_THE_RIGHT: [u8; 32] = {
    let mut table = [0x80; 32];
    let mut index = 0;
    while index < 16 {
        table[16 + index] = index as u8;
        index += 1;
    }
    table
};

/// Implements one of `&`, `|` and `^` by a single instruction.
macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl $trait for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: AVX2 was detected.
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    };
}

operator!(BitAnd, bitand, _mm256_and_si256);
operator!(BitOr, bitor, _mm256_or_si256);
operator!(BitXor, bitxor, _mm256_xor_si256);

impl Default for Wide {
    #[inline(always)]
    fn default() -> Self {
        // SAFETY: every pattern of bits is a valid vector.
        Self(unsafe { std::mem::zeroed() })
    }
}

impl Not for Wide {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        // SAFETY: AVX2 was detected.
        self ^ Self(unsafe { _mm256_set1_epi8(-1) })
    }
}

impl Bits for Wide {
    const WORDS: usize = 4;

    /// Deals the bytes out to eight rows in turn. Each column then holds eight consecutive bytes, as a matrix of
    /// eight by eight bits, and transposing the columns leaves one plane in each row.
    #[inline(always)]
    fn transpose(step: &[u8], planes: &mut Planes, word: usize) {
        let sixteens = step[..Self::STEP].as_chunks::<16>().0;
        // SAFETY: AVX2 was detected, and each load reads two of the arrays in `sixteens`.
        let mut rows: [Self; 8] = unsafe {
            let mut rows = [_mm256_setzero_si256(); 8];
            for (index, row) in rows.iter_mut().enumerate() {
                *row = _mm256_loadu2_m128i(sixteens[index + 8].as_ptr().cast(), sixteens[index].as_ptr().cast());
            }
            // Within a half of 128 bytes, a byte's position has seven bits: three for the row and four for the column.
            // Each round of interleaving rotates them by one, so four rounds make the lowest three the row.
            for _ in 0..4 {
                let before = rows;
                for pair in 0..4 {
                    rows[2 * pair] = _mm256_unpacklo_epi8(before[pair], before[pair + 4]);
                    rows[2 * pair + 1] = _mm256_unpackhi_epi8(before[pair], before[pair + 4]);
                }
            }
            rows.map(Self)
        };
        exchange_with_rows(&mut rows, 1, BIT_MASKS);
        for (plane, row) in planes.iter_mut().zip(rows) {
            row.store(&mut plane[word..]);
        }
    }

    #[inline(always)]
    fn leading_number(bytes: &[u8; 16]) -> (u64, usize) {
        // SAFETY: AVX2 was detected.
        unsafe { leading_number(bytes) }
    }

    #[inline(always)]
    fn keyword_length(bytes: &[u8; 32]) -> usize {
        // SAFETY: AVX2 was detected.
        unsafe { keyword_length(bytes) }
    }

    #[inline(always)]
    fn prefetch(bytes: &[u8]) {
        prefetch(bytes, Self::WORDS);
    }

    #[inline(always)]
    fn repeat(word: u64) -> Self {
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_set1_epi64x(word as i64) })
    }

    #[inline(always)]
    fn load(words: &[u64]) -> Self {
        // SAFETY: AVX2 was detected, and the slicing proves that 32 bytes are there to read.
        Self(unsafe { _mm256_loadu_si256(words[..4].as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64]) {
        // SAFETY: AVX2 was detected, and the slicing proves that 32 bytes are there to write.
        unsafe { _mm256_storeu_si256(words[..4].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: AVX2 was detected.
        unsafe { _mm256_testz_si256(self.0, self.0) == 0 }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_add_epi64(self.0, other.0) })
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_sll_epi64(self.0, _mm_cvtsi32_si128(bits as i32)) })
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_srl_epi64(self.0, _mm_cvtsi32_si128(bits as i32)) })
    }

    #[inline(always)]
    fn previous_words(self, carry: &mut Self) -> Self {
        let earlier = std::mem::replace(carry, self);
        // AVX2 shifts bytes only within each half of a vector, so the halves that come before are lined up first.
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_alignr_epi8::<8>(self.0, _mm256_permute2x128_si256::<0x21>(earlier.0, self.0)) })
    }

    #[inline(always)]
    fn full_words(self) -> Self {
        // SAFETY: AVX2 was detected.
        Self(unsafe { _mm256_cmpeq_epi64(self.0, _mm256_set1_epi8(-1)) })
    }

    /// The instruction gathers the signs of four doubles, which are the top bits of the words.
    #[inline(always)]
    fn top_bits(self) -> u32 {
        // SAFETY: AVX2 was detected.
        unsafe { _mm256_movemask_pd(_mm256_castsi256_pd(self.0)) as u32 }
    }

    /// AVX2 has no instruction for this, and a load from a table is the cheapest substitute.
    #[inline(always)]
    fn spread(flags: u32) -> Self {
        Self::load(&SPREAD[flags as usize % 16])
    }
}

/// [`Bits::leading_number`], which the AVX-512 kernel uses too.
///
/// The digits are moved to the end of the vector, behind zeros. Three rounds of multiplying and adding then join
/// neighbours into numbers of two, four and eight digits.
///
/// ```text
/// bytes    1 2 3 4 5 = I F ...
/// moved    ... 0 0 0 1 2 3 4 5
/// pairs    ...  00  01  23  45
/// fours    ...    0001    2345
/// eights   ...        00012345
/// ```
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn leading_number(bytes: &[u8; 16]) -> (u64, usize) {
    // SAFETY: the slicing proves that 16 bytes are there to read.
    let load = |bytes: &[u8]| unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) };
    let values = _mm_sub_epi8(load(bytes), _mm_set1_epi8(b'0' as i8));
    // Adding 0x76 sets the top bit of every value above 9.
    let others = _mm_movemask_epi8(_mm_adds_epu8(values, _mm_set1_epi8(0x76)));
    let count = (others | 1 << 16).trailing_zeros() as usize;
    let digits = _mm_shuffle_epi8(values, load(&TO_THE_RIGHT[count..]));
    let pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10));
    let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
    let eights = _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000));
    let halves = _mm_cvtsi128_si64(eights) as u64;
    ((halves & 0xFFFF_FFFF) * 100_000_000 + (halves >> 32), count)
}

/// [`Bits::keyword_length`], which the AVX-512 kernel uses too.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn keyword_length(bytes: &[u8; 32]) -> usize {
    // SAFETY: the load reads the 32 bytes of `bytes`.
    let bytes = unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) };
    _mm256_movemask_epi8(_mm256_cmpgt_epi8(_mm256_set1_epi8(0x30), bytes)).trailing_zeros() as usize
}

/// Asks the processor to fetch the first `lines` cache lines of `bytes`.
#[inline(always)]
pub(super) fn prefetch(bytes: &[u8], lines: usize) {
    for line in 0..lines {
        // SAFETY: a prefetch never faults, whatever the address, and every x86-64 has it.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(bytes.as_ptr().wrapping_add(64 * line).cast()) }
    }
}
