//! Random choices, drawn from a fuzzer's bytes. Zero is always the simplest choice, so that failing inputs shrink well.
//! When the bytes run out, every choice is zero.

use arbitrary::Unstructured;

pub(super) struct Dice<'u, 'a>(pub(super) &'u mut Unstructured<'a>);

impl Dice<'_, '_> {
    pub(super) fn below(&mut self, end: usize) -> usize {
        self.0.int_in_range(0..=end.saturating_sub(1) as u32).unwrap_or(0) as usize
    }

    pub(super) fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Every magnitude is as likely as any other.
    pub(super) fn number(&mut self) -> u64 {
        self.0.arbitrary::<u64>().unwrap_or(0) >> self.below(64)
    }

    /// Up to `most` characters of an ASCII alphabet.
    pub(super) fn text(&mut self, alphabet: &str, most: usize) -> String {
        (0..self.below(most + 1)).map(|_| char::from(self.pick(alphabet.as_bytes()))).collect()
    }
}

/// Calls `make` with dice that depend only on `seed` (SplitMix64).
pub(super) fn seeded<T>(seed: u64, make: impl FnOnce(Dice<'_, '_>) -> T) -> T {
    let mix = |step: u64| {
        let mut word = (seed << 16).wrapping_add(seed >> 48).wrapping_add(step).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (word ^ word >> 31).to_le_bytes()
    };
    let bytes: Vec<u8> = (1..2048).flat_map(mix).collect();
    make(Dice(&mut Unstructured::new(&bytes)))
}
