//! The shapes of tokens: ids, numbers, enumerations, keywords and strings.
//!
//! A marker is put on the first byte of each token, and scanned through the token part by part. For a real:
//!
//! ```text
//! text             (-12.50E+3,
//! starts           .1.........
//! after integer    ....1......   past the sign and the digits
//! after fraction   .......1...   where that stopped at a point: past it and more digits
//! after exponent   ..........1   where that stopped at `E`: past it, a sign and digits
//! ```
//!
//! Whatever stands at the last stop is left to `grammar`, which accepts only a comma or a parenthesis there. So
//! `1.2.3` needs no rule of its own: it is the real `1.2`, followed by a byte that may not follow a value.

use super::bits::Bits;
use super::classes::Classes;

/// What was found about the tokens in one stretch of text.
pub(super) struct Tokens<B> {
    pub(super) faults: B,
    /// The byte after each value, other than a list or a typed value.
    pub(super) after_value: B,
    /// The byte after each keyword.
    pub(super) after_keyword: B,
    /// The `E` or `e` of each real.
    pub(super) exponent: B,
    /// Those of them that are in lower case, or have no point before them. Empty in plain mode.
    pub(super) loose_exponent: B,
}

/// What was found about the tokens other than numbers. The fields mean what they do in [`Tokens`].
#[derive(Default)]
struct Others<B> {
    faults: B,
    id_digits: B,
    after_value: B,
    after_keyword: B,
}

/// The carry of each operation, named after the mask that it makes.
#[derive(Default)]
pub(super) struct TokenRules<B> {
    after_word_byte: B,
    after_sign: B,
    integer: B,
    fraction: B,
    /// Whether an exponent may run on from the previous stretch.
    in_exponent: bool,
    after_e: B,
    exponent: B,
    negative_exponent: B,
    hundreds: B,
    /// For the runs of 2, 4, 8 and 16 digits.
    digit_runs: [B; 4],
    /// Whether the previous stretch had the start of a token other than a number, or an apostrophe.
    had_others: bool,
    after_hash: B,
    id: B,
    after_first_dot: B,
    item: B,
    after_closing_quote: B,
    after_last_byte: B,
    keyword: B,
}

impl<B: Bits> TokenRules<B> {
    /// Checks the next stretch of text.
    #[inline(always)]
    pub(super) fn check<const TOLERANT: bool>(&mut self, is: &Classes<B>) -> Tokens<B> {
        let word = is.word();
        // A word starts at each of its bytes that has no such byte before it. The first byte decides what kind of
        // token it is. If the word goes on after that token, the token is followed by something that may not follow it.
        let starts = word & !word.advance(1, &mut self.after_word_byte);
        // A sign needs a digit after it, in a number and in an exponent alike.
        let mut faults = is.sign.advance(1, &mut self.after_sign) & !is.digit;

        // A number is an integer, then perhaps a point and a fraction, and then perhaps an exponent.
        let integer = (starts & (is.digit | is.sign)).scan(is.digit | (starts & is.sign), &mut self.integer);
        let after_fraction = (integer.stops & is.dot).scan_after(is.digit, &mut self.fraction).stops;
        let without_point = if TOLERANT { integer.stops & is.exponent } else { B::default() };
        let exponent = (after_fraction & is.exponent) | without_point;
        let mut after_number = (integer.stops & !(is.dot | without_point)) | (after_fraction & !is.exponent);
        // Many files have hardly any exponents, and the others have them all over. Either way the branch is predicted.
        if self.in_exponent || exponent.any() {
            let (exponent_faults, after_exponent) = self.exponents::<TOLERANT>(is, exponent);
            faults = faults | exponent_faults;
            after_number = after_number | after_exponent;
        }

        // A mesh has long stretches with nothing but numbers. The other rules can skip those, once they have had one
        // more stretch to finish their tokens. With narrow vectors, this branch would be mispredicted too often.
        let has_others = B::WORDS < 4 || ((starts & !(is.digit | is.sign)) | is.quote | is.unset).any();
        let mut others = Others::default();
        if std::mem::replace(&mut self.had_others, has_others) || has_others {
            others = self.others(is, starts);
        }

        // An id or an integer of 16 or more digits may overflow, so it goes to the tokenizer. Each round keeps the
        // bytes that end a run twice as long as in the round before.
        let mut too_long = others.id_digits | integer.passed;
        for (by, carry) in [1, 2, 4, 8].into_iter().zip(&mut self.digit_runs) {
            too_long = too_long & too_long.advance(by, carry);
        }
        Tokens {
            faults: faults | others.faults | too_long,
            after_value: after_number | others.after_value,
            after_keyword: others.after_keyword,
            exponent,
            loose_exponent: without_point | (exponent & is.lower_case),
        }
    }

    /// Checks the tokens other than numbers. `starts` has the first byte of each word.
    ///
    /// ```text
    /// text          #12,.ON.,'a''b',$,
    /// after_value   ...1....1......1.1
    /// ```
    #[inline(always)]
    fn others(&mut self, is: &Classes<B>, starts: B) -> Others<B> {
        let alphanumeric = is.letter | is.digit;

        // An id is `#` and digits. `#0` needs a warning, so no id may start with a zero.
        let after_hash = is.hash.advance(1, &mut self.after_hash);
        let id = after_hash.scan(is.digit, &mut self.id);

        // An enumeration is a dot, a letter, any letters and digits, and another dot.
        let after_first_dot = (starts & is.dot).advance(1, &mut self.after_first_dot);
        let last_dot = after_first_dot.scan(alphanumeric, &mut self.item).stops;

        // A doubled apostrophe closes the string and opens it again, so it does not end the value.
        let after_string = (is.quote & !is.in_string).advance(1, &mut self.after_closing_quote) & !is.quote;
        Others {
            faults: (after_hash & (is.zero | !is.digit)) | (after_first_dot & !is.letter) | (last_dot & !is.dot),
            id_digits: id.passed,
            after_value: after_string | id.stops | (last_dot | is.unset).advance(1, &mut self.after_last_byte),
            after_keyword: (starts & is.letter).scan(alphanumeric, &mut self.keyword).stops,
        }
    }

    /// Scans from each `E` in `marks` through its exponent. Returns the faults, and the byte after each exponent.
    ///
    /// ```text
    /// text             1.E+007,1.E120
    /// marks            ..1.......1...
    /// passed           ...1111....111
    /// nonzero digits   ......1....11.
    /// two bytes on     ........1....1
    /// too large        .............1   two bytes on, and still within the exponent
    /// ```
    #[inline(always)]
    fn exponents<const TOLERANT: bool>(&mut self, is: &Classes<B>, marks: B) -> (B, B) {
        let after_e = marks.advance(1, &mut self.after_e);
        let run = is.digit | (after_e & is.sign);
        let exponent = after_e.scan(run, &mut self.exponent);
        // With an exponent of 100 or more, a real may overflow and need a warning. Such an exponent has a digit
        // other than zero with two more digits after it.
        let mut too_large = (exponent.passed & is.digit & !is.zero).advance(2, &mut self.hundreds) & exponent.passed;
        if TOLERANT {
            // A real that is too small is silently rounded to zero, so any negative exponent will do.
            too_large = too_large & !(after_e & is.minus).scan(run, &mut self.negative_exponent).passed;
        }
        self.in_exponent = (marks | exponent.passed).top_bits() != 0;
        ((after_e & !(is.digit | is.sign)) | too_large, exponent.stops)
    }
}
