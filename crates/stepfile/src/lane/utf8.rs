//! Telling raw UTF-8 from other encodings, on the bit planes.
//!
//! The first byte of a sequence says how many continuation bytes must follow it. Moving its bit forward that many
//! times gives the places where continuation bytes are expected. The text is valid if they are exactly there.
//!
//! ```text
//! bytes          61 C3 A9 62 E9 63 64    "aéb" in UTF-8, and then "écd" in Windows-1252
//! lead           .  1  .  .  1  .  .
//! expected       .  .  1  .  .  1  1     E9 would start a sequence of three bytes
//! continuation   .  .  1  .  .  .  .
//! UTF-8          .  .  1  .  .  .  .     a continuation right after a lead
//! not UTF-8      .  .  .  .  .  1  1     expected or a continuation, but not both
//! ```
//!
//! Strings play no part here: outside them, any byte above 0x7F is a fault already.

use super::bits::{Bits, Mask, Planes, any_in};
use super::classes::load_planes;
use super::departures::{Departure, DepartureMasks};

/// The carry of each operation, named after the mask that it makes.
#[derive(Default)]
pub(super) struct Utf8Rules<B> {
    /// Whether the previous window had bytes above 0x7F, so that a sequence may run on from it.
    may_continue: bool,
    second: B,
    third: B,
    fourth: B,
    after_e0: B,
    after_ed: B,
    after_f0: B,
    after_f4: B,
}

impl<B: Bits> Utf8Rules<B> {
    /// Fills the masks of the two departures that concern encodings. Returns whether it has added to `faults`.
    #[inline(always)]
    pub(super) fn check(
        &mut self,
        planes: &Planes,
        words: usize,
        masks: &mut DepartureMasks,
        faults: &mut Mask,
    ) -> bool {
        let has_high_bytes = any_in::<B>(&planes[7], words);
        if !std::mem::replace(&mut self.may_continue, has_high_bytes) && !has_high_bytes {
            masks[Departure::Utf8][..words].fill(0);
            masks[Departure::NotUtf8][..words].fill(0);
            return false;
        }
        let mut all_faults = B::default();
        for word in B::offsets(words) {
            let [b0, b1, b2, b3, b4, b5, b6, b7] = load_planes::<B>(planes, word);
            // The lead bytes of sequences of at least two, three and four bytes: 11xxxxxx, 111xxxxx and 1111xxxx.
            let (lead, continuation) = (b7 & b6, b7 & !b6);
            let (lead_of_three, lead_of_four) = (lead & b5, lead & b5 & b4);
            let second = lead.advance(1, &mut self.second);
            let expected =
                second | lead_of_three.advance(2, &mut self.third) | lead_of_four.advance(3, &mut self.fourth);

            // C0 and C1 would start an overlong form, and F5 to FF a number beyond Unicode.
            let never_valid = (lead & !(b5 | b4 | b3 | b2 | b1)) | (lead_of_four & (b3 | (b2 & (b1 | b0))));
            // Four more leads restrict their second byte, to rule out overlong forms, surrogates and such numbers.
            let (row_e, column0) = (lead_of_three & !b4, !(b3 | b2 | b1 | b0));
            let out_of_range = ((row_e & column0).advance(1, &mut self.after_e0) & !b5)
                | ((row_e & b3 & b2 & !b1 & b0).advance(1, &mut self.after_ed) & b5)
                | ((lead_of_four & column0).advance(1, &mut self.after_f0) & !(b5 | b4))
                | ((lead_of_four & b2).advance(1, &mut self.after_f4) & (b5 | b4));
            (second & continuation).store(&mut masks[Departure::Utf8][word..]);
            ((expected ^ continuation) | never_valid | out_of_range).store(&mut masks[Departure::NotUtf8][word..]);

            // The tokenizer ignores control bytes, so it joins a sequence that a line break has split.
            let control = !b7 & (!(b6 | b5) | (b6 & b5 & b4 & b3 & b2 & b1 & b0));
            (B::load(&faults[word..]) | (expected & control)).store(&mut faults[word..]);
            all_faults = all_faults | (expected & control);
        }
        all_faults.any()
    }
}
