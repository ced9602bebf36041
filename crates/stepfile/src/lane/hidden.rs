//! Hiding comments and binaries from the grammar, by overwriting them in the bit planes.
//!
//! An apostrophe in a comment starts no string, and a `/*` in a string starts no comment. Neither mask can be made
//! without the other, so this module visits each `/` and `"` in turn, and counts the visible apostrophes before it.
//! A comment then becomes blanks, and a binary becomes a `$` and blanks, which the grammar knows already:
//!
//! ```text
//! text     /* it's */ #1=A('/*',"0FF");
//! planes              #1=A('/*',$    );
//! ```
//!
//! The text itself is never changed.

use super::bits::{Bits, Mask, Planes, WINDOW, WORDS};
use super::classes::Classes;
use crate::syntax::is_control;

/// Working memory.
pub(super) struct HiddenMasks {
    quotes: Mask,
    /// Each `/` and `"`.
    candidates: Mask,
    hidden: Mask,
}

impl HiddenMasks {
    pub(super) const EMPTY: Self = Self { quotes: [0; WORDS], candidates: [0; WORDS], hidden: [0; WORDS] };
}

/// Follows comments and binaries from window to window.
pub(super) struct Hider<'a> {
    text: &'a [u8],
    /// How far the last comment or binary reaches in the text, which may be beyond the current window.
    pub(super) reach: usize,
}

impl<'a> Hider<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, reach: 0 }
    }

    /// Changes the planes of the window at `start`, which begins within a string if `in_string` is set. Returns the
    /// offset in the window of the first `/` or `"` that starts nothing valid, or else [`WINDOW`].
    #[inline(always)]
    pub(super) fn hide<B: Bits>(
        &mut self,
        start: usize,
        in_string: bool,
        planes: &mut Planes,
        words: usize,
        masks: &mut HiddenMasks,
    ) -> usize {
        // The strings are not known yet, so this finds the candidates within them too.
        let mut any_candidates = B::default();
        for word in B::offsets(words) {
            let is = Classes::new::<true>(planes, word, B::default());
            is.quote.store(&mut masks.quotes[word..]);
            is.may_hide.store(&mut masks.candidates[word..]);
            B::default().store(&mut masks.hidden[word..]);
            any_candidates = any_candidates | is.may_hide;
        }
        if self.reach <= start && !any_candidates.any() {
            return WINDOW;
        }
        let first_fault = self.find(start, in_string, planes, words, masks);
        // A space is 0x20, so it has bit 5 and no other.
        for word in B::offsets(words) {
            let hidden = B::load(&masks.hidden[word..]);
            for (bit, plane) in planes.iter_mut().enumerate() {
                let old = B::load(&plane[word..]);
                if bit == 5 { old | hidden } else { old & !hidden }.store(&mut plane[word..]);
            }
        }
        first_fault
    }

    /// Fills the mask of hidden bytes, up to the fault whose offset it returns.
    ///
    /// A `/` or `"` is within a string if an odd number of visible apostrophes comes before it. Any other starts a
    /// comment or a binary, whose end is looked up in the text. The candidates up to that end are then dropped.
    #[inline(always)]
    fn find(
        &mut self,
        start: usize,
        in_string: bool,
        planes: &mut Planes,
        words: usize,
        masks: &mut HiddenMasks,
    ) -> usize {
        // Only the parity of this count matters.
        let mut quotes_before = u32::from(in_string);
        for word in 0..words.min(WORDS) {
            let word_start = start + 64 * word;
            // The last comment or binary may reach into this word, or through it.
            let mut hidden = bits_below(self.reach.saturating_sub(word_start));
            let mut candidates = masks.candidates[word] & !hidden;
            while candidates != 0 {
                let bit = candidates.trailing_zeros() as usize;
                let earlier = (1 << bit) - 1;
                candidates &= candidates - 1;
                if (quotes_before + (masks.quotes[word] & !hidden & earlier).count_ones()) % 2 == 1 {
                    continue;
                }
                let rest = &self.text[word_start + bit..];
                let length = if rest[0] == b'/' { comment_length(rest) } else { binary_length(rest) };
                let (Ok(examined) | Err(examined)) = length;
                self.reach = word_start + bit + examined;
                if length.is_err() {
                    masks.hidden[word] = hidden;
                    return 64 * word + bit;
                }
                hidden |= bits_below(bit + examined) & !earlier;
                candidates &= !hidden;
                if rest[0] == b'"' {
                    // The opening quote stays visible, and stands for the value.
                    hidden ^= 1 << bit;
                    turn_quote_into_dollar(planes, word, bit);
                }
            }
            masks.hidden[word] = hidden;
            quotes_before += (masks.quotes[word] & !hidden).count_ones();
        }
        WINDOW
    }
}

/// `"` is 0x22 and `$` is 0x24, so they differ in bits 1 and 2.
fn turn_quote_into_dollar(planes: &mut Planes, word: usize, bit: usize) {
    planes[1][word] ^= 1 << bit;
    planes[2][word] ^= 1 << bit;
}

/// A word with its lowest `count` bits set, or all of them.
#[inline(always)]
fn bits_below(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { u64::MAX }
}

/// The length of the comment at the start of `text`. If there is none, the error is how many bytes were examined.
#[inline]
fn comment_length(text: &[u8]) -> Result<usize, usize> {
    let content = text.strip_prefix(b"/*").ok_or(0_usize)?;
    // Slashes are rarer in comments than stars are. The tokenizer allows a line break between the two.
    let closes = |&slash: &usize| content[..slash].iter().rfind(|&&byte| !is_control(byte)) == Some(&b'*');
    memchr::memchr_iter(b'/', content).find(closes).map(|slash| slash + 3).ok_or(text.len())
}

/// Like [`comment_length`], for a binary on one line and in upper case: a digit from 0 to 3, and then hex digits.
fn binary_length(text: &[u8]) -> Result<usize, usize> {
    let [b'"', b'0'..=b'3', rest @ ..] = text else { return Err(0) };
    let digits = &rest[..memchr::memchr(b'"', rest).ok_or(text.len())?];
    // An embedded image has megabytes of digits. A loop without an early exit is vectorised.
    let is_hex = digits.iter().fold(true, |all, byte| all & matches!(byte, b'0'..=b'9' | b'A'..=b'F'));
    if is_hex { Ok(digits.len() + 3) } else { Err(digits.len() + 3) }
}
