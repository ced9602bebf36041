//! The structure of instances: strings, parentheses, and which token may follow which.
//!
//! A window is checked in three passes. The first finds the strings, the second counts the open parentheses at each
//! byte, and the third applies the rules. Most rules have one form: from the end of a token, scan past the blanks,
//! and test the class of the byte at which the scan stops.
//!
//! | after | must come |
//! | --- | --- |
//! | a value | `,` or `)` |
//! | a keyword | `(` |
//! | `,` | a value |
//! | `(` | a value or `)`; for a typed value, a value |
//! | `)` | `,` or `)`; `;` if it was the last; a keyword between the parts of a complex instance |
//!
//! Every byte from an instance's keyword to its semicolon is thus either passed by a scan, or tested where a scan
//! stops. A byte of no class, such as `?`, fails that test and needs no rule of its own. What comes before the
//! keyword is checked by `head`.

use super::bits::{Bits, Mask, Planes, WORDS};
use super::classes::Classes;
use super::departures::{Departure, DepartureMasks};
use super::tokens::TokenRules;

/// What the passes have found in a window.
pub(super) struct Marks {
    /// The semicolons outside strings.
    pub(super) semicolons: Mask,
    /// The bytes at which the lane is not sure that the text is valid.
    pub(super) faults: Mask,
    /// The backslashes within strings.
    pub(super) backslashes: Mask,
    in_string: Mask,
    /// The number of open parentheses at each byte, as the masks of its three bits, lowest first.
    depth: [Mask; 3],
    /// Tolerant mode only: the first byte of each statement that is not blank or in a comment.
    pub(super) starts: Mask,
    /// Tolerant mode only: likewise the first byte after each `=`.
    pub(super) keywords: Mask,
    /// Tolerant mode only.
    pub(super) departures: DepartureMasks,
}

impl Marks {
    pub(super) const EMPTY: Self = Self {
        semicolons: [0; WORDS],
        faults: [0; WORDS],
        backslashes: [0; WORDS],
        in_string: [0; WORDS],
        depth: [[0; WORDS]; 3],
        starts: [0; WORDS],
        keywords: [0; WORDS],
        departures: DepartureMasks::EMPTY,
    };
}

/// Which of the rarer [`Marks`] have any bit set. Most windows have neither.
pub(super) struct Found {
    pub(super) faults: bool,
    pub(super) backslashes: bool,
}

/// The bytes with any, one and two parentheses open. A parenthesis has the depth that follows it:
///
/// ```text
/// text    A(1,(2));
/// depth   011122100
/// ```
struct Depth<B> {
    any: B,
    one: B,
    two: B,
}

impl<B: Bits> Depth<B> {
    #[inline(always)]
    fn load(marks: &Marks, word: usize) -> Self {
        let [ones, twos, fours] = &marks.depth;
        let (ones, twos, fours) = (B::load(&ones[word..]), B::load(&twos[word..]), B::load(&fours[word..]));
        Self { any: ones | twos | fours, one: ones & !(twos | fours), two: twos & !(ones | fours) }
    }
}

/// The carry of a scan past blanks. Tolerant mode needs the slower scans, since it turns long comments into blanks.
#[derive(Default)]
struct Gap<B> {
    short: B,
    long: u32,
}

impl<B: Bits> Gap<B> {
    /// The first byte that is not blank at or after each marker.
    #[inline(always)]
    fn skip<const TOLERANT: bool>(&mut self, markers: B, blank: B) -> B {
        if TOLERANT { markers.long_scan(blank, &mut self.long) } else { markers.scan(blank, &mut self.short) }.stops
    }

    /// The first byte that is not blank after each marker.
    #[inline(always)]
    fn skip_after<const TOLERANT: bool>(&mut self, markers: B, blank: B) -> B {
        match TOLERANT {
            true => markers.long_scan_after(blank, &mut self.long).stops,
            false => markers.scan_after(blank, &mut self.short).stops,
        }
    }
}

/// What the rules carry from one stretch of text to the next. The `u32`s are 0 or 1.
///
/// The gaps are named after the token that they follow. Each `in_` field tells whether the previous stretch ended
/// within that construct.
#[derive(Default)]
pub(super) struct Grammar<B, const TOLERANT: bool> {
    in_string: u32,
    /// The three bits of the number of open parentheses, lowest first.
    depth: [u32; 3],
    tokens: TokenRules<B>,
    after_value: Gap<B>,
    after_keyword: Gap<B>,
    after_close: Gap<B>,
    after_comma: Gap<B>,
    after_open: Gap<B>,
    after_complex_open: Gap<B>,
    after_semicolon: u32,
    after_equals: u32,
    in_complex: u32,
    /// Where in `TYPE((1,2))` the text is: before the list, in it, or after it.
    in_typed: u32,
    in_typed_list: u32,
    after_typed_list: u32,
}

impl<B: Bits, const TOLERANT: bool> Grammar<B, TOLERANT> {
    /// The state between two statements.
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { after_semicolon: 1, ..Self::default() }
    }

    /// Whether the previous window ended within a string.
    pub(super) fn is_in_string(&self) -> bool {
        self.in_string != 0
    }

    /// Fills `marks` for the next window, whose planes have `words` words. `ahead` is the text after the window,
    /// which is fetched from memory while the rules run.
    #[inline(always)]
    pub(super) fn check(&mut self, planes: &Planes, words: usize, marks: &mut Marks, ahead: &[u8]) -> Found {
        // Each parity must wait for the one before it. The first two passes have loops of their own, since only
        // in a short loop can the processor overlap those waits.
        for word in B::offsets(words) {
            let quote = Classes::new::<TOLERANT>(planes, word, B::default()).quote;
            quote.parity(&mut self.in_string).store(&mut marks.in_string[word..]);
        }
        for word in B::offsets(words) {
            self.count_depth(&Classes::new::<TOLERANT>(planes, word, B::load(&marks.in_string[word..])), marks, word);
        }
        // The faults and backslashes of the window are also ORed together, so that a clean window needs no search.
        let (mut all_faults, mut all_backslashes) = (B::default(), B::default());
        for word in B::offsets(words) {
            B::prefetch(ahead.get(word * 64..).unwrap_or(ahead));
            let is = Classes::new::<TOLERANT>(planes, word, B::load(&marks.in_string[word..]));
            let faults = self.apply_rules(&is, marks, word) | B::load(&marks.faults[word..]);
            is.semicolon.store(&mut marks.semicolons[word..]);
            is.backslash.store(&mut marks.backslashes[word..]);
            faults.store(&mut marks.faults[word..]);
            all_faults = all_faults | faults;
            all_backslashes = all_backslashes | is.backslash;
        }
        Found { faults: all_faults.any(), backslashes: all_backslashes.any() }
    }

    /// Counts the open parentheses at all bytes at once, one bit of the count at a time.
    ///
    /// Every parenthesis flips the lowest bit of the count, so that bit is the parity of the parentheses. The next
    /// bit flips where a `(` has just cleared the bit below it, or a `)` has just set it, and so on upwards.
    ///
    /// ```text
    /// text          A((1),(2))
    /// flips bit 0   .11.1.1.11   every parenthesis
    /// bit 0         .1..11..1.   the parity of those flips
    /// flips bit 1   ..1.1.1.1.   `(` where bit 0 is now clear, and `)` where it is now set
    /// bit 1         ..11..11..
    /// depth         0122112210
    /// ```
    #[inline(always)]
    fn count_depth(&mut self, is: &Classes<B>, marks: &mut Marks, word: usize) {
        let mut flips = is.open | is.close;
        for (level, (carry, bit)) in self.depth.iter_mut().zip(&mut marks.depth).enumerate() {
            // Few files ever open a fourth parenthesis, so the third bit is usually all zeros.
            let set = if level < 2 || *carry != 0 || flips.any() { flips.parity(carry) } else { flips };
            set.store(&mut bit[word..]);
            flips = flips & (is.open ^ set);
        }
        // What is left would flip a fourth bit. Either the nesting is too deep, or there is one `)` too many.
        flips.store(&mut marks.faults[word..]);
    }

    /// Returns the faults in one stretch of text. In tolerant mode, it also marks statements and departures.
    #[inline(always)]
    fn apply_rules(&mut self, is: &Classes<B>, marks: &mut Marks, word: usize) -> B {
        let depth = Depth::<B>::load(marks, word);
        let tokens = self.tokens.check::<TOLERANT>(is);
        if TOLERANT {
            is.semicolon.long_scan_after(is.blank, &mut self.after_semicolon).stops.store(&mut marks.starts[word..]);
            is.equals.long_scan_after(is.blank, &mut self.after_equals).stops.store(&mut marks.keywords[word..]);
            // The tokenizer takes a lower-case `e` in a real as a loose real, and not as lower case.
            (is.lower_case & !tokens.exponent).store(&mut marks.departures[Departure::LowerCase][word..]);
            tokens.loose_exponent.store(&mut marks.departures[Departure::LooseReal][word..]);
        }
        // A short scan would lose its marker in a run that fills 64 bytes.
        let too_long = if TOLERANT { is.word() } else { is.word() | is.blank }.full_words();
        let mut faults = tokens.faults | is.refused | too_long;

        let follows_value = self.after_value.skip::<TOLERANT>(tokens.after_value, is.blank);
        faults = faults | (follows_value & depth.any & !(is.comma | is.close));
        // The only value outside all parentheses is the id before `=`. In plain mode, `head` checks what follows it.
        if TOLERANT {
            faults = faults | (follows_value & !(depth.any | is.close | is.equals));
        }
        let keyword_open = self.after_keyword.skip::<TOLERANT>(tokens.after_keyword, is.blank);
        faults = faults | (keyword_open & !is.open);

        // A keyword within an instance's parentheses starts a typed value.
        let mut typed_open = keyword_open & !depth.one;
        let mut may_follow_close = (is.comma & depth.any) | is.close | (is.semicolon & !depth.any);
        // A first parenthesis with no keyword before it starts a complex instance: `#1=(A(1)B(2));`.
        let complex_open = is.open & depth.one & !keyword_open;
        if self.in_complex != 0 || complex_open.any() {
            // Most IFC files have no complex instance, and skip these rules. One reaches from its first parenthesis to
            // its semicolon.
            let inside = complex_open.long_scan_after(!(is.semicolon | complex_open), &mut self.in_complex).passed;
            // Each part starts with a keyword, and no comma stands between two parts.
            let between_parts = inside & depth.one;
            let first_part = self.after_complex_open.skip_after::<TOLERANT>(complex_open, is.blank);
            faults = faults | (first_part & !is.letter) | (is.comma & between_parts);
            may_follow_close = may_follow_close | (is.letter & between_parts);
            // A part looks like a typed value, but may have any number of parameters.
            typed_open = typed_open & !(inside & depth.two);
        }
        typed_open = typed_open & is.open;

        // After a comma or the parenthesis of a typed value, a value must come. That refuses `(1,)` and `A()` as a
        // value. Only a list or a record may be empty.
        let starts_value = is.word() | is.quote | is.unset | is.open;
        faults = faults | (self.after_close.skip_after::<TOLERANT>(is.close, is.blank) & !may_follow_close);
        faults = faults | (self.after_comma.skip_after::<TOLERANT>(is.comma | typed_open, is.blank) & !starts_value);
        faults = faults | (self.after_open.skip_after::<TOLERANT>(is.open, is.blank) & !(starts_value | is.close));
        faults | self.typed_values(is, typed_open)
    }

    /// Checks that each typed value has only one parameter, and returns the faults. The lane knows two forms: a
    /// simple value as in `A(1)`, and a list without inner parentheses as in `A((1,2))`.
    ///
    /// ```text
    /// text         A(1),B(1,2),C((1,2))
    /// typed_open   .1....1......1......
    /// next         ...1....1.....1.....   `)` is right, `,` is a fault, and `(` starts a list
    /// list_end     ..................1.
    /// beyond       ...................1
    /// ```
    #[inline(always)]
    fn typed_values(&mut self, is: &Classes<B>, typed_open: B) -> B {
        let (parentheses, punctuation) = (is.open | is.close, is.open | is.close | is.comma);
        // The next punctuation is `)` for a simple value and `(` for a list. A comma would start a second parameter.
        let next = typed_open.long_scan_after(!punctuation, &mut self.in_typed).stops;
        let (mut faults, list_open) = (next & is.comma, next & is.open);
        if self.in_typed_list | self.after_typed_list != 0 || list_open.any() {
            // The next parenthesis must close the list, and the next punctuation after that the typed value.
            let list_end = list_open.long_scan_after(!parentheses, &mut self.in_typed_list).stops;
            let beyond = list_end.long_scan_after(!punctuation, &mut self.after_typed_list).stops;
            faults = faults | ((list_end | beyond) & !is.close);
        }
        faults
    }
}
