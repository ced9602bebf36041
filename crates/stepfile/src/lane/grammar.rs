//! The ordinary part of the grammar, as boolean algebra over bit planes.
//!
//! Each token is followed to its end by a scan, and the first byte after its gap must be of a class that
//! may follow it. So every byte between an instance's parentheses is either passed by a scan or tested
//! where one stops, and bytes of no class need no rule of their own.

use super::{Bits, Planes, WORDS};

/// What a window holds, one bit for each byte.
pub(super) struct Marks {
    pub(super) semicolons: [u64; WORDS],
    pub(super) faults: [u64; WORDS],
    pub(super) backslashes: [u64; WORDS],
    in_string: [u64; WORDS],
    /// The three bits of the count of open parentheses.
    depth: [[u64; WORDS]; 3],
}

impl Marks {
    pub(super) fn new() -> Self {
        let none = [0; WORDS];
        Self { semicolons: none, faults: none, backslashes: none, in_string: none, depth: [none; 3] }
    }
}

/// Which of the rarer [`Marks`] have a bit set.
pub(super) struct Found {
    pub(super) faults: bool,
    pub(super) backslashes: bool,
}

/// The classes of bytes. All but the first three are set outside strings only.
struct Classes<B> {
    quote: B,
    in_string: B,
    /// NUL and non-ASCII bytes, which may need a warning.
    foreign: B,
    backslash: B,
    blank: B,
    digit: B,
    zero: B,
    /// `A` to `Z` and `_`.
    letter: B,
    exponent: B,
    dot: B,
    sign: B,
    hash: B,
    /// `$` and `*`.
    unset: B,
    open: B,
    close: B,
    comma: B,
    semicolon: B,
}

/// Where a byte stands among the parentheses, counting a parenthesis as already passed.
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

/// What each rule carries from one step to the next.
pub(super) struct Grammar<B> {
    in_string: u32,
    depth: [u32; 3],
    /// Whether an exponent may run on into the next step.
    in_exponent: bool,
    in_complex: u32,
    in_typed: u32,
    in_typed_list: u32,
    tokens: [B; 18],
    follow: [B; 6],
}

impl<B: Bits> Grammar<B> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        let none = B::spread(0);
        Self {
            in_string: 0,
            depth: [0; 3],
            in_exponent: false,
            in_complex: 0,
            in_typed: 0,
            in_typed_list: 0,
            tokens: [none; 18],
            follow: [none; 6],
        }
    }

    /// `ahead` is the text after the window, which is fetched while the rules run.
    #[inline(always)]
    pub(super) fn check(&mut self, planes: &Planes, words: usize, marks: &mut Marks, ahead: &[u8]) -> Found {
        let steps = words.min(WORDS) / B::WORDS;
        // Each parity waits for the one before it. Only in a short loop can the processor overlap the waits.
        for word in (0..steps).map(|step| step * B::WORDS) {
            let quote = Self::classify(planes, word, B::spread(0)).quote;
            quote.parity(&mut self.in_string).store(&mut marks.in_string[word..]);
        }
        for word in (0..steps).map(|step| step * B::WORDS) {
            self.count_depth(&Self::classify(planes, word, B::load(&marks.in_string[word..])), marks, word);
        }
        let (mut faults, mut backslashes) = (B::spread(0), B::spread(0));
        for word in (0..steps).map(|step| step * B::WORDS) {
            B::prefetch(ahead.get(word * 64..).unwrap_or(ahead));
            let classes = Self::classify(planes, word, B::load(&marks.in_string[word..]));
            let fault = self.faults(&classes, Depth::load(marks, word)) | B::load(&marks.faults[word..]);
            classes.semicolon.store(&mut marks.semicolons[word..]);
            classes.backslash.store(&mut marks.backslashes[word..]);
            fault.store(&mut marks.faults[word..]);
            faults = faults | fault;
            backslashes = backslashes | classes.backslash;
        }
        Found { faults: faults.any(), backslashes: backslashes.any() }
    }

    /// Reads the ASCII chart: bits 7 to 4 give the row, bits 3 and 2 a quarter, bits 1 and 0 the place in it.
    #[inline(always)]
    fn classify(planes: &Planes, word: usize, in_string: B) -> Classes<B> {
        let [p0, p1, p2, p3, p4, p5, p6, p7] = planes;
        let (b0, b1, b2, b3) = (B::load(&p0[word..]), B::load(&p1[word..]), B::load(&p2[word..]), B::load(&p3[word..]));
        let (b4, b5, b6, b7) = (B::load(&p4[word..]), B::load(&p5[word..]), B::load(&p6[word..]), B::load(&p7[word..]));
        let place = [!(b1 | b0), b0 & !b1, b1 & !b0, b1 & b0];
        let quarter = [!(b3 | b2), b2 & !b3, b3 & !b2, b3 & b2];
        let first = quarter[0] & place[0];
        let high = b7 | b6;
        let (row0, row2) = (!(high | b5 | b4), b5 & !(high | b4));
        let rows45 = b6 & !(b7 | b5);

        let quote = row2 & quarter[1] & place[3];
        let backslash = rows45 & b4 & quarter[3] & place[0] & in_string;
        let foreign = (b7 | (row0 & first)) & in_string;

        let (row0, row2, rows45) = (row0 & !in_string, row2 & !in_string, rows45 & !in_string);
        let row3 = b5 & b4 & !(high | in_string);
        let (eleventh, thirteenth) = (quarter[2] & place[3], quarter[3] & place[1]);
        Classes {
            quote,
            in_string,
            foreign,
            backslash,
            blank: (row2 & first) | (row0 & ((quarter[2] & (b1 ^ b0)) | thirteenth)),
            digit: row3 & !(b3 & (b2 | b1)),
            zero: row3 & first,
            letter: rows45 & !((first & !b4) | (b4 & (eleventh | (quarter[3] & !place[3])))),
            exponent: rows45 & !b4 & quarter[1] & place[1],
            dot: row2 & quarter[3] & place[2],
            sign: row2 & (eleventh | thirteenth),
            hash: row2 & quarter[0] & place[3],
            unset: row2 & ((quarter[1] & place[0]) | (quarter[2] & place[2])),
            open: row2 & quarter[2] & place[0],
            close: row2 & quarter[2] & place[1],
            comma: row2 & quarter[3] & place[0],
            semicolon: row3 & eleventh,
        }
    }

    /// A binary counter in which each bit is the parity of the parentheses that flip it.
    #[inline(always)]
    fn count_depth(&mut self, c: &Classes<B>, marks: &mut Marks, word: usize) {
        let mut flips = c.open | c.close;
        for (level, (carry, bit)) in self.depth.iter_mut().zip(&mut marks.depth).enumerate() {
            // Few files ever open a fourth parenthesis.
            let set = if level < 2 || *carry != 0 || flips.any() { flips.parity(carry) } else { flips };
            set.store(&mut bit[word..]);
            flips = flips & (c.open ^ set);
        }
        // What is left would flip a fourth bit: too deep, or one `)` too many.
        flips.store(&mut marks.faults[word..]);
    }

    /// Checks the shape of each token. Gives the faults, the bytes after values, and those after keywords.
    #[inline(always)]
    fn tokens(&mut self, c: &Classes<B>, word: B) -> (B, B, B) {
        let [start, hash, id, sign, whole, fraction, mark, power, large, dot, item, keyword, quote, last, runs @ ..] =
            &mut self.tokens;
        let starts = word & !word.advance(1, start);
        let alphanumeric = c.letter | c.digit;

        // `#0` needs a warning, so leading zeros go to the tokenizer.
        let after_hash = c.hash.advance(1, hash);
        let id = after_hash.scan(c.digit, id);
        let mut faults = (after_hash & (c.zero | !c.digit)) | (c.sign.advance(1, sign) & !c.digit);

        let whole = (starts & (c.digit | c.sign)).scan(c.digit | (starts & c.sign), whole);
        let fraction = (whole.stops & c.dot).scan_after(c.digit, fraction).stops;
        let exponent = fraction & c.exponent;
        let mut after_number = (whole.stops & !c.dot) | (fraction & !c.exponent);
        // Many files have no exponents to speak of, and in the others the branch is as predictable.
        if self.in_exponent || exponent.any() {
            let after_mark = exponent.advance(1, mark);
            let power = after_mark.scan(c.digit | (after_mark & c.sign), power);
            // An exponent of a hundred might not fit.
            let too_large = (power.passed & c.digit & !c.zero).advance(2, large) & power.passed;
            faults = faults | (after_mark & !(c.digit | c.sign)) | too_large;
            after_number = after_number | power.stops;
            self.in_exponent = (exponent | power.passed).top_bits() != 0;
        }

        // Nor might sixteen whole digits.
        let mut long = id.passed | whole.passed;
        for (by, carry) in [1, 2, 4, 8].into_iter().zip(runs) {
            long = long & long.advance(by, carry);
        }

        let after_dot = (starts & c.dot).advance(1, dot);
        let item_end = after_dot.scan(alphanumeric, item).stops;
        faults = faults | long | (after_dot & !c.letter) | (item_end & !c.dot);

        // A doubled apostrophe closes the string and opens it again.
        let after_string = (c.quote & !c.in_string).advance(1, quote) & !c.quote;
        let after_value = after_string | after_number | id.stops | (item_end | c.unset).advance(1, last);
        (faults, after_value, (starts & c.letter).scan(alphanumeric, keyword).stops)
    }

    #[inline(always)]
    fn faults(&mut self, c: &Classes<B>, depth: Depth<B>) -> B {
        let word = c.letter | c.digit | c.dot | c.sign | c.hash;
        let (mut faults, after_value, after_keyword) = self.tokens(c, word);
        faults = faults | c.foreign | (word | c.blank).full_words();
        let [value, keyword, close, comma, open, complex] = &mut self.follow;

        // The id before `=` is the one value at depth zero; `head` checks what follows it.
        let follows_value = after_value.scan(c.blank, value).stops;
        faults = faults | (follows_value & depth.any & !(c.comma | c.close));
        let keyword_open = after_keyword.scan(c.blank, keyword).stops;
        faults = faults | (keyword_open & !c.open);

        let mut typed_open = keyword_open & !depth.one;
        let mut may_follow_close = (c.comma & depth.any) | c.close | (c.semicolon & !depth.any);
        let complex_open = c.open & depth.one & !keyword_open;
        if self.in_complex != 0 || complex_open.any() {
            let inside = complex_open.long_scan_after(!(c.semicolon | complex_open), &mut self.in_complex).passed;
            let between_parts = inside & depth.one;
            faults = faults | (complex_open.scan_after(c.blank, complex).stops & !c.letter) | (c.comma & between_parts);
            may_follow_close = may_follow_close | (c.letter & between_parts);
            typed_open = typed_open & !(inside & depth.two);
        }
        typed_open = typed_open & c.open;

        let starts_value = word | c.quote | c.unset | c.open;
        faults = faults | (c.close.scan_after(c.blank, close).stops & !may_follow_close);
        faults = faults | ((c.comma | typed_open).scan_after(c.blank, comma).stops & !starts_value);
        faults = faults | (c.open.scan_after(c.blank, open).stops & !(starts_value | c.close));
        faults | self.typed_values(c, typed_open)
    }

    /// A typed value has one parameter. The lane knows two forms: a simple value, and a flat list.
    #[inline(always)]
    fn typed_values(&mut self, c: &Classes<B>, typed_open: B) -> B {
        const IN_LIST: u32 = 1;
        const AFTER_LIST: u32 = 2;
        let (parentheses, signs) = (c.open | c.close, c.open | c.close | c.comma);
        let next_sign = typed_open.long_scan_after(!signs, &mut self.in_typed).stops;
        let (mut faults, list_open) = (next_sign & c.comma, next_sign & c.open);
        if self.in_typed_list != 0 || list_open.any() {
            let (mut inside, mut after) = (self.in_typed_list & IN_LIST, self.in_typed_list / AFTER_LIST);
            let list_end = list_open.long_scan_after(!parentheses, &mut inside).stops;
            let beyond = list_end.long_scan_after(!signs, &mut after).stops;
            faults = faults | ((list_end | beyond) & !c.close);
            self.in_typed_list = inside * IN_LIST + after * AFTER_LIST;
        }
        faults
    }
}
