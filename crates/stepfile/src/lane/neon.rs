//! The NEON kernel for 64-bit Arm: two words, so 128 bytes of text, in each operation.
//!
//! This file is compiled only for targets that always have NEON, so there is nothing to detect at run time. The
//! safety comments call that "NEON is enabled".

#![allow(unsafe_code)]

use super::bits::{Bits, Planes};
use super::windows::{self, Job, Outcome, Scratch, Sink};
use std::arch::aarch64::*;
use std::ops::{BitAnd, BitOr, BitXor, Not};

/// The main loop, compiled for this kernel.
#[inline(never)]
pub(super) fn run<const TOLERANT: bool>(job: Job<'_>, scratch: &mut Scratch, sink: &mut impl Sink) -> Outcome {
    windows::run::<Wide, TOLERANT>(job, scratch, sink)
}

/// A register that holds part of a mask. [`Bits`] documents its operations.
#[derive(Clone, Copy)]
struct Wide(uint64x2_t);

/// The result of [`Bits::spread`] for each combination of two flags.
static SPREAD: [[u64; 2]; 4] = [[0, 0], [u64::MAX, 0], [0, u64::MAX], [u64::MAX, u64::MAX]];

/// Implements one of `&`, `|` and `^` by a single instruction.
macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl $trait for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: NEON is enabled.
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    };
}

operator!(BitAnd, bitand, vandq_u64);
operator!(BitOr, bitor, vorrq_u64);
operator!(BitXor, bitxor, veorq_u64);

impl Not for Wide {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::repeat(u64::MAX)
    }
}

impl Default for Wide {
    #[inline(always)]
    fn default() -> Self {
        Self::repeat(0)
    }
}

/// One level of [`exchange_with_rows`](super::bits::exchange_with_rows), in fewer instructions: each row in `lows`
/// swaps groups of `BY` bits with the row `BY` further on. `mask` has the lower group of each pair.
#[inline]
#[target_feature(enable = "neon")]
fn exchange<const BY: i32>(rows: &mut [uint8x16_t; 8], lows: [usize; 4], mask: u8) {
    let mask = vdupq_n_u8(mask);
    for index in lows {
        let (low, high) = (rows[index], rows[index + BY as usize]);
        rows[index] = vbslq_u8(mask, low, vshlq_n_u8::<BY>(high));
        rows[index + BY as usize] = vbslq_u8(mask, vshrq_n_u8::<BY>(low), high);
    }
}

impl Bits for Wide {
    const WORDS: usize = 2;

    /// Deals the bytes out to eight rows in turn. Each column then holds eight consecutive bytes, as a matrix of
    /// eight by eight bits, and transposing the columns leaves one plane in each row.
    #[inline(always)]
    fn transpose(step: &[u8], planes: &mut Planes, word: usize) {
        for (index, block) in step[..Self::STEP].as_chunks::<128>().0.iter().enumerate() {
            // SAFETY: NEON is enabled, and each load reads one half of the 128 bytes of `block`.
            unsafe {
                // The loads deal the bytes out to four rows, and unzipping splits each of those in two.
                let (front, back) = (vld4q_u8(block.as_ptr()), vld4q_u8(block[64..].as_ptr()));
                let mut rows = [
                    vuzp1q_u8(front.0, back.0),
                    vuzp1q_u8(front.1, back.1),
                    vuzp1q_u8(front.2, back.2),
                    vuzp1q_u8(front.3, back.3),
                    vuzp2q_u8(front.0, back.0),
                    vuzp2q_u8(front.1, back.1),
                    vuzp2q_u8(front.2, back.2),
                    vuzp2q_u8(front.3, back.3),
                ];
                exchange::<1>(&mut rows, [0, 2, 4, 6], 0x55);
                exchange::<2>(&mut rows, [0, 1, 4, 5], 0x33);
                exchange::<4>(&mut rows, [0, 1, 2, 3], 0x0F);
                for (plane, row) in planes.iter_mut().zip(rows) {
                    Self(vreinterpretq_u64_u8(row)).store(&mut plane[word + 2 * index..]);
                }
            }
        }
    }

    /// Ids are short, so moving them to a vector register and back would gain nothing.
    #[inline(always)]
    fn leading_number(bytes: &[u8; 16]) -> (u64, usize) {
        u64::leading_number(bytes)
    }

    #[inline(always)]
    fn keyword_length(bytes: &[u8; 32]) -> usize {
        // NEON cannot gather one bit from each byte. A narrowing shift gathers four, which serves as well.
        // SAFETY: NEON is enabled, and the load reads the 16 bytes of `half`.
        let ends = |half: &[u8; 16]| unsafe {
            let is_end = vcltq_u8(vld1q_u8(half.as_ptr()), vdupq_n_u8(b'0'));
            u128::from(vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(is_end)))))
        };
        let halves = bytes.as_chunks().0;
        (ends(&halves[0]) | ends(&halves[1]) << 64).trailing_zeros() as usize / 4
    }

    #[inline(always)]
    fn repeat(word: u64) -> Self {
        // SAFETY: NEON is enabled.
        Self(unsafe { vdupq_n_u64(word) })
    }

    #[inline(always)]
    fn load(words: &[u64]) -> Self {
        // SAFETY: NEON is enabled, and the slicing proves that 16 bytes are there to read.
        Self(unsafe { vld1q_u64(words[..2].as_ptr()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64]) {
        // SAFETY: NEON is enabled, and the slicing proves that 16 bytes are there to write.
        unsafe { vst1q_u64(words[..2].as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    fn any(self) -> bool {
        // A narrowing that saturates keeps each word that is not zero from becoming zero.
        // SAFETY: NEON is enabled.
        unsafe { vget_lane_u64::<0>(vreinterpret_u64_u32(vqmovn_u64(self.0))) != 0 }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: NEON is enabled.
        Self(unsafe { vaddq_u64(self.0, other.0) })
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        // SAFETY: NEON is enabled.
        Self(unsafe { vshlq_u64(self.0, vdupq_n_s64(bits.into())) })
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        // A shift to the left by a negative amount goes to the right.
        // SAFETY: NEON is enabled.
        Self(unsafe { vshlq_u64(self.0, vdupq_n_s64(-i64::from(bits))) })
    }

    #[inline(always)]
    fn previous_words(self, carry: &mut Self) -> Self {
        let earlier = std::mem::replace(carry, self);
        // SAFETY: NEON is enabled.
        Self(unsafe { vextq_u64::<1>(earlier.0, self.0) })
    }

    #[inline(always)]
    fn full_words(self) -> Self {
        // SAFETY: NEON is enabled.
        Self(unsafe { vceqq_u64(self.0, vdupq_n_u64(u64::MAX)) })
    }

    /// NEON has no instruction that gathers top bits, so both words are moved to ordinary registers.
    #[inline(always)]
    fn top_bits(self) -> u32 {
        // SAFETY: NEON is enabled.
        let (first, second) = unsafe { (vgetq_lane_u64::<0>(self.0), vgetq_lane_u64::<1>(self.0)) };
        (first >> 63 | second >> 63 << 1) as u32
    }

    #[inline(always)]
    fn spread(flags: u32) -> Self {
        Self::load(&SPREAD[flags as usize % 4])
    }
}
