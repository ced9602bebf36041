//! The AVX-512 kernel: eight words, so 512 bytes of text, in each operation.
//!
//! It asks for the extensions of Ice Lake and Zen 4. That leaves out the earlier processors, whose clocks
//! drop under these instructions.
//!
//! `Wide` is private to this file, and only [`run`] uses it. None of its methods can therefore execute unless
//! [`Detected::new`] has found the instructions. The safety comments call that "detected".

#![allow(unsafe_code)]

use super::avx2;
use super::bits::{Bits, Planes};
use super::windows::{self, Job, Outcome, Scratch, Sink};
use std::arch::x86_64::*;
use std::ops::{BitAnd, BitOr, BitXor, Not};

/// Proof that the processor has the instructions of this kernel, and those of the AVX2 kernel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Detected(());

impl Detected {
    /// Asks the processor. The list must include every feature that [`run`] enables.
    pub(super) fn new() -> Option<Self> {
        let found = [
            avx2::Detected::new().is_some(),
            is_x86_feature_detected!("avx512f"),
            is_x86_feature_detected!("avx512bw"),
            is_x86_feature_detected!("avx512dq"),
            is_x86_feature_detected!("avx512vl"),
            is_x86_feature_detected!("avx512vbmi"),
            is_x86_feature_detected!("avx512vbmi2"),
            is_x86_feature_detected!("gfni"),
            is_x86_feature_detected!("vpclmulqdq"),
        ];
        (!found.contains(&false)).then_some(Self(()))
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
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,gfni,vpclmulqdq")]
fn run<const TOLERANT: bool>(job: Job<'_>, scratch: &mut Scratch, sink: &mut impl Sink) -> Outcome {
    windows::run::<Wide, TOLERANT>(job, scratch, sink)
}

/// A register that holds part of a mask. [`Bits`] documents its operations.
#[derive(Clone, Copy)]
struct Wide(__m512i);

/// A table for shuffling bytes: `first`, `first + step`, and so on, each XORed with `flip`.
const fn series(first: u8, step: u8, flip: u8) -> [u8; 64] {
    let mut table = [0; 64];
    let mut index = 0;
    while index < 64 {
        table[index] = (first + step * index as u8) ^ flip;
        index += 1;
    }
    table
}

/// Reverses the bytes of each word, since GFNI takes the rows of a matrix from last to first.
const WORDS_REVERSED: [u8; 64] = series(0, 1, 7);
/// This and the next pick every other byte out of two vectors.
const EVEN_BYTES: [u8; 64] = series(0, 2, 0);
const ODD_BYTES: [u8; 64] = series(1, 2, 0);

#[inline(always)]
fn vector(bytes: &[u8; 64]) -> __m512i {
    // SAFETY: only `Wide` calls this, so AVX-512 was detected, and the load reads the 64 bytes of `bytes`.
    unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
}

/// Implements one of `&`, `|` and `^` by a single instruction.
macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl $trait for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: AVX-512 was detected.
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    };
}

operator!(BitAnd, bitand, _mm512_and_si512);
operator!(BitOr, bitor, _mm512_or_si512);
operator!(BitXor, bitxor, _mm512_xor_si512);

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
        self ^ Self::repeat(u64::MAX)
    }
}

impl Bits for Wide {
    const WORDS: usize = 8;
    const STEP: usize = 512;

    /// GFNI multiplies by a matrix of eight by eight bits, which can transpose each word. Byte `n` of every word then
    /// belongs to plane `n`, and three rounds of separating even from odd bytes bring those together.
    #[inline(always)]
    fn transpose(step: &[u8], planes: &mut Planes, word: usize) {
        let mut rows = [Self::repeat(0).0; 8];
        // SAFETY: AVX-512 with VBMI, and GFNI, were detected.
        unsafe {
            for (row, bytes) in rows.iter_mut().zip(step[..Self::STEP].as_chunks().0) {
                let matrices = _mm512_shuffle_epi8(vector(bytes), vector(&WORDS_REVERSED));
                *row = _mm512_gf2p8affine_epi64_epi8::<0>(Self::repeat(0x8040_2010_0804_0201).0, matrices);
            }
            for _ in 0..3 {
                let before = rows;
                for pair in 0..4 {
                    let (first, second) = (before[2 * pair], before[2 * pair + 1]);
                    rows[pair] = _mm512_permutex2var_epi8(first, vector(&EVEN_BYTES), second);
                    rows[pair + 4] = _mm512_permutex2var_epi8(first, vector(&ODD_BYTES), second);
                }
            }
        }
        for (plane, row) in planes.iter_mut().zip(rows) {
            Self(row).store(&mut plane[word..]);
        }
    }

    #[inline(always)]
    fn leading_number(bytes: &[u8; 16]) -> (u64, usize) {
        // SAFETY: AVX2 was detected.
        unsafe { avx2::leading_number(bytes) }
    }

    #[inline(always)]
    fn keyword_length(bytes: &[u8; 32]) -> usize {
        // SAFETY: AVX2 was detected.
        unsafe { avx2::keyword_length(bytes) }
    }

    #[inline(always)]
    fn prefetch(bytes: &[u8]) {
        avx2::prefetch(bytes, Self::WORDS);
    }

    #[inline(always)]
    fn repeat(word: u64) -> Self {
        // SAFETY: AVX-512 was detected.
        Self(unsafe { _mm512_set1_epi64(word as i64) })
    }

    #[inline(always)]
    fn load(words: &[u64]) -> Self {
        // SAFETY: AVX-512 was detected, and the slicing proves that 64 bytes are there to read.
        Self(unsafe { _mm512_loadu_si512(words[..8].as_ptr().cast()) })
    }

    #[inline(always)]
    fn store(self, words: &mut [u64]) {
        // SAFETY: AVX-512 was detected, and the slicing proves that 64 bytes are there to write.
        unsafe { _mm512_storeu_si512(words[..8].as_mut_ptr().cast(), self.0) }
    }

    #[inline(always)]
    fn any(self) -> bool {
        // SAFETY: AVX-512 was detected.
        unsafe { _mm512_test_epi64_mask(self.0, self.0) != 0 }
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // SAFETY: AVX-512 was detected.
        Self(unsafe { _mm512_add_epi64(self.0, other.0) })
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        // SAFETY: AVX-512 was detected.
        Self(unsafe { _mm512_sll_epi64(self.0, _mm_cvtsi32_si128(bits as i32)) })
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        // SAFETY: AVX-512 was detected.
        Self(unsafe { _mm512_srl_epi64(self.0, _mm_cvtsi32_si128(bits as i32)) })
    }

    #[inline(always)]
    fn previous_words(self, carry: &mut Self) -> Self {
        let earlier = std::mem::replace(carry, self);
        // SAFETY: AVX-512 was detected.
        Self(unsafe { _mm512_alignr_epi64::<7>(self.0, earlier.0) })
    }

    #[inline(always)]
    fn full_words(self) -> Self {
        // SAFETY: AVX-512 was detected.
        Self::spread(unsafe { _mm512_cmpeq_epi64_mask(self.0, Self::repeat(u64::MAX).0) }.into())
    }

    #[inline(always)]
    fn top_bits(self) -> u32 {
        // SAFETY: AVX-512 with DQ was detected.
        unsafe { _mm512_movepi64_mask(self.0) }.into()
    }

    #[inline(always)]
    fn spread(flags: u32) -> Self {
        // SAFETY: AVX-512 with DQ was detected.
        Self(unsafe { _mm512_movm_epi64(flags as u8) })
    }

    /// Multiplying by all ones without carries XORs each bit into every bit above it, which is the parity.
    #[inline(always)]
    fn parity_in_words(self) -> Self {
        let ones = Self::repeat(u64::MAX).0;
        // SAFETY: AVX-512 and VPCLMULQDQ were detected.
        unsafe {
            // One multiplication takes one word from each 128-bit part, so the even and the odd words need one each.
            let (even, odd) =
                (_mm512_clmulepi64_epi128::<0>(self.0, ones), _mm512_clmulepi64_epi128::<1>(self.0, ones));
            Self(_mm512_unpacklo_epi64(even, odd))
        }
    }
}
