//! The classes of bytes, worked out from the bit planes.
//!
//! Think of ASCII as a chart. The high four bits of a byte give its row, the next two its quarter of the row, and
//! the low two its place in that quarter. A class is then an AND of three masks, or an OR of a few such. For
//! example, `(` is 0x28: row 2, quarter 2, place 0.
//!
//! ```text
//! quarter   0          1          2            3
//! row 0     NUL . . .  . . . .    . TAB LF .   . CR . .
//! row 2     SP ! " #   $ % & '    ( ) * +      , - . /
//! row 3     0 1 2 3    4 5 6 7    8 9 : ;      < = > ?
//! row 4     @ A B C    D E F G    H I J K      L M N O
//! row 5     P Q R S    T U V W    X Y Z [      \ ] ^ _
//! ```
//!
//! Rows 6 and 7 repeat rows 4 and 5 in lower case. Each pass over a window classifies it again, and the compiler
//! keeps only the classes that the pass uses.

use super::bits::{Bits, Planes};

/// A mask for each class. Unless its comment says otherwise, a class is empty within strings.
pub(super) struct Classes<B> {
    /// Every apostrophe, within a string or not.
    pub(super) quote: B,
    /// From the opening apostrophe of each string up to, but without, the closing one.
    pub(super) in_string: B,
    /// The bytes within strings that the tokenizer must see: NUL and, in plain mode, those that are not ASCII.
    pub(super) refused: B,
    /// The backslashes within strings.
    pub(super) backslash: B,
    /// Space, tab, LF and CR.
    pub(super) blank: B,
    pub(super) digit: B,
    pub(super) zero: B,
    /// `A` to `Z` and `_`. In tolerant mode also `a` to `z`.
    pub(super) letter: B,
    /// `a` to `z`. Empty in plain mode.
    pub(super) lower_case: B,
    /// `E`. In tolerant mode also `e`.
    pub(super) exponent: B,
    pub(super) dot: B,
    /// `+` and `-`.
    pub(super) sign: B,
    pub(super) minus: B,
    pub(super) hash: B,
    /// `$` and `*`.
    pub(super) unset: B,
    pub(super) open: B,
    pub(super) close: B,
    pub(super) comma: B,
    pub(super) semicolon: B,
    pub(super) equals: B,
    /// `/` and `"`, which may start a comment or a binary.
    pub(super) may_hide: B,
}

/// The eight planes at `word`, lowest bit first.
#[inline(always)]
pub(super) fn load_planes<B: Bits>(planes: &Planes, word: usize) -> [B; 8] {
    // `map` would be shorter, but its closure is not always inlined into a kernel.
    let [p0, p1, p2, p3, p4, p5, p6, p7] = planes;
    let (b0, b1, b2, b3) = (B::load(&p0[word..]), B::load(&p1[word..]), B::load(&p2[word..]), B::load(&p3[word..]));
    let (b4, b5, b6, b7) = (B::load(&p4[word..]), B::load(&p5[word..]), B::load(&p6[word..]), B::load(&p7[word..]));
    [b0, b1, b2, b3, b4, b5, b6, b7]
}

impl<B: Bits> Classes<B> {
    /// Classifies the bytes from `word` on. A pass that does not know the strings yet gives an empty `in_string`.
    #[inline(always)]
    pub(super) fn new<const TOLERANT: bool>(planes: &Planes, word: usize, in_string: B) -> Self {
        let [b0, b1, b2, b3, b4, b5, b6, b7] = load_planes::<B>(planes, word);
        let place = [!(b1 | b0), b0 & !b1, b1 & !b0, b1 & b0];
        let quarter = [!(b3 | b2), b2 & !b3, b3 & !b2, b3 & b2];
        let column0 = quarter[0] & place[0];
        let beyond_row3 = b7 | b6;
        let (row0, row2) = (!(beyond_row3 | b5 | b4), b5 & !(beyond_row3 | b4));
        let rows45 = b6 & !(b7 | b5);

        let quote = row2 & quarter[1] & place[3];
        let backslash = rows45 & b4 & quarter[3] & place[0] & in_string;
        let nul = row0 & column0;
        let refused = if TOLERANT { nul } else { b7 | nul } & in_string;

        // From here on, the bytes within strings belong to no row.
        let (row0, row2, rows45) = (row0 & !in_string, row2 & !in_string, rows45 & !in_string);
        let row3 = b5 & b4 & !(beyond_row3 | in_string);
        let rows67 = if TOLERANT { b6 & b5 & !(b7 | in_string) } else { B::default() };
        let (column11, column13) = (quarter[2] & place[3], quarter[3] & place[1]);
        // In rows 4 and 5 these are `@`, `[`, `\`, `]` and `^`.
        let no_letter = (column0 & !b4) | (b4 & (column11 | (quarter[3] & !place[3])));
        // DEL stands below `_`, and is no letter either.
        let lower_case = rows67 & !(no_letter | (b4 & quarter[3]));
        Self {
            quote,
            in_string,
            refused,
            backslash,
            blank: (row2 & column0) | (row0 & ((quarter[2] & (b1 ^ b0)) | column13)),
            digit: row3 & !(b3 & (b2 | b1)),
            zero: row3 & column0,
            letter: (rows45 & !no_letter) | lower_case,
            lower_case,
            exponent: (rows45 | rows67) & !b4 & quarter[1] & place[1],
            dot: row2 & quarter[3] & place[2],
            sign: row2 & (column11 | column13),
            minus: row2 & column13,
            hash: row2 & quarter[0] & place[3],
            unset: row2 & ((quarter[1] & place[0]) | (quarter[2] & place[2])),
            open: row2 & quarter[2] & place[0],
            close: row2 & quarter[2] & place[1],
            comma: row2 & quarter[3] & place[0],
            semicolon: row3 & column11,
            equals: row3 & column13,
            may_hide: row2 & ((quarter[3] & place[3]) | (quarter[0] & place[2])),
        }
    }

    /// The bytes that numbers, ids, enumerations and keywords are made of. A run of them is called a *word*, as in
    /// text. It has nothing to do with a machine word.
    #[inline(always)]
    pub(super) fn word(&self) -> B {
        self.letter | self.digit | self.dot | self.sign | self.hash
    }
}
