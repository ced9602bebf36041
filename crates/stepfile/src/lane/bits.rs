//! The few operations on masks that a kernel provides, and the ones that are built from them.
//!
//! A mask has one bit for each byte of text, the first byte in the lowest bit. So "left" in the text is the low
//! end of a number, and the carry of an addition runs forward through the text. The diagrams in the lane show masks
//! in the order of the text, with a dot for a zero.
//!
//! A [`Bits`] value is the part of a mask that fits in a register: one, two, four or eight 64-bit words. What one
//! part must tell the next is kept in a *carry*, which starts as zero. Each use of an operation needs its own.
//!
//! Each bit of a result depends only on the bytes up to its own position. A fault therefore cannot disturb the bits
//! before it, and the
//! instances before the first fault can be trusted.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// The bytes in a full window. With its masks, it stays in the first-level cache.
pub(super) const WINDOW: usize = 4096;
pub(super) const WORDS: usize = WINDOW / 64;

/// One bit for each byte of a window.
pub(super) type Mask = [u64; WORDS];

/// The text of a window turned on its side: plane `n` is the mask of bit `n` of every byte.
pub(super) type Planes = [Mask; 8];

/// Part of a mask, in a register. The default has no bit set.
pub(super) trait Bits:
    Copy + Default + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    /// How many 64-bit words a value has.
    const WORDS: usize;

    /// How many bytes are transposed at a time. The length of a window is a multiple of this.
    const STEP: usize = 256;

    /// Writes bit `n` of each byte of one step to `planes[n]`, from `word` on.
    fn transpose(step: &[u8], planes: &mut Planes, word: usize);

    /// The value of the digits at the start of `bytes`, and how many there are.
    fn leading_number(bytes: &[u8; 16]) -> (u64, usize);

    /// The length of the keyword at the start of `bytes`, or 32 if it fills them. The keyword has been checked, so
    /// it ends at a blank, a `(` or a `/`. Those all come before `0` in ASCII, and nothing in a keyword does.
    fn keyword_length(bytes: &[u8; 32]) -> usize;

    /// Asks the processor to fetch as much of `bytes` as one value covers.
    fn prefetch(_bytes: &[u8]) {}

    /// The value with `word` in each of its words.
    fn repeat(word: u64) -> Self;

    /// Reads the first [`WORDS`](Self::WORDS) words of the slice.
    fn load(words: &[u64]) -> Self;

    /// Writes the first [`WORDS`](Self::WORDS) words of the slice.
    fn store(self, words: &mut [u64]);

    /// Whether any bit is set.
    fn any(self) -> bool;

    /// Wrapping addition within each word.
    fn add(self, other: Self) -> Self;

    /// Shifts each word to the left, which is forward in the text.
    fn shl(self, bits: u32) -> Self;

    /// Shifts each word to the right.
    fn shr(self, bits: u32) -> Self;

    /// Replaces each word by the one before it. The first word comes from the previous call, through `carry`.
    fn previous_words(self, carry: &mut Self) -> Self;

    /// Keeps the words that are all ones, and clears the others.
    fn full_words(self) -> Self;

    /// Gathers the top bit of each word into a number, that of the first word lowest.
    fn top_bits(self) -> u32;

    /// The reverse of [`top_bits`](Self::top_bits): all ones in each word whose bit is set in `flags`.
    fn spread(flags: u32) -> Self;

    /// The index of the first word of each value in a mask of `words` words.
    #[inline(always)]
    fn offsets(words: usize) -> impl Iterator<Item = usize> {
        // The bound lets the compiler drop the checks of indexes into a `Mask`.
        (0..words.min(WORDS) / Self::WORDS).map(|index| index * Self::WORDS)
    }

    /// Moves every bit forward by `by` bytes.
    ///
    /// The bits that leave the top of a word enter the next word at its bottom.
    ///
    /// ```text
    /// self         .1...1..
    /// advance(1)   ..1...1.
    /// ```
    #[inline(always)]
    fn advance(self, by: u32, carry: &mut Self) -> Self {
        self.shl(by) | self.previous_words(carry).shr(64 - by)
    }

    /// The [`parity`](Self::parity) of each word on its own. Each round doubles the span that a bit sums up.
    #[inline(always)]
    fn parity_in_words(self) -> Self {
        let mut within = self ^ self.add(self);
        for by in [2, 4, 8, 16, 32] {
            within = within ^ within.shl(by);
        }
        within
    }

    /// Sets each bit up to which an odd number of bits is set.
    ///
    /// ```text
    /// self     ..1...1..1.1.
    /// parity   ..1111...11..
    /// ```
    #[inline(always)]
    fn parity(self, carry: &mut u32) -> Self {
        let within = self.parity_in_words();
        // The same sum over the last bits of the words tells which words start odd. Those are inverted.
        let mut before = within.top_bits() << 1 | *carry;
        for by in [1, 2, 4, 8] {
            if by <= Self::WORDS {
                before ^= before << by;
            }
        }
        *carry = before >> Self::WORDS & 1;
        within ^ Self::spread(before)
    }

    /// Moves each bit of `self`, a *marker*, forward to the first byte that is not in `run`. A marker that is not
    /// in the run stays where it is. Adding a marker to a run of ones clears them, and sets the bit after them:
    ///
    /// ```text
    /// run      .111..11.....
    /// self     .1........1..
    /// sum      ....1.11..1..
    /// passed   .111.........   in the run, but not in the sum
    /// stops    ....1.....1..   in the sum, but not in the run
    /// ```
    ///
    /// A marker may cross into the next word, but is lost if that word lies entirely in the run. The grammar
    /// treats such a word as a fault, or else uses [`long_scan`](Self::long_scan).
    #[inline(always)]
    fn scan(self, run: Self, carry: &mut Self) -> Scan<Self> {
        let sum = self.add(run);
        // A marker has left a word if the top bit of its run was cleared.
        Scan::new(run, sum.add((run & !sum).previous_words(carry).shr(63)))
    }

    /// A [`scan`](Self::scan) that starts at the byte after each marker. No marker may be in `run`.
    ///
    /// ```text
    /// text    ,  1,2
    /// self    1...1.   the commas
    /// run     .11...   the blanks
    /// stops   ...1.1   what follows each comma
    /// ```
    #[inline(always)]
    fn scan_after(self, run: Self, carry: &mut Self) -> Scan<Self> {
        // Adding the markers twice moves them on by one byte.
        let sum = self.add(self).add(run);
        Scan::new(run, sum.add((self | (run & !sum)).previous_words(carry).shr(63)))
    }

    /// A [`scan`](Self::scan) through runs of any length. If a run has several markers, they stop as one.
    #[inline(always)]
    fn long_scan(self, run: Self, carry: &mut u32) -> Scan<Self> {
        let sum = self.add(run);
        // A second marker at the top bit of a word leaves that bit set in the sum, so it is looked for too.
        let leaving = (run & (self | !sum)).top_bits();
        Scan::across_words(run, sum, leaving, run.full_words().top_bits() & !leaving, carry)
    }

    /// A [`scan_after`](Self::scan_after) through runs of any length.
    #[inline(always)]
    fn long_scan_after(self, run: Self, carry: &mut u32) -> Scan<Self> {
        let sum = self.add(self).add(run);
        Scan::across_words(run, sum, (self | (run & !sum)).top_bits(), run.full_words().top_bits(), carry)
    }
}

/// The result of a scan.
pub(super) struct Scan<B> {
    /// The bytes that the markers moved over.
    pub(super) passed: B,
    /// The bytes at which they stopped.
    pub(super) stops: B,
}

impl<B: Bits> Scan<B> {
    #[inline(always)]
    fn new(run: B, sum: B) -> Self {
        Self { passed: run & !sum, stops: sum & !run }
    }

    /// Finishes a scan that has been done within each word. With one bit for each word, `leaving` tells which words
    /// a marker runs out of, and `passing` which ones let a marker run right through. Finding the words that a
    /// marker enters is the same problem in small, and is solved by the same addition.
    ///
    /// ```text
    /// word       0 1 2 3
    /// leaving    1 . . .   a marker runs out of the first word
    /// passing    . 1 1 .   the next two lie entirely in the run
    /// entering   . 1 1 1   so it enters those, and the last
    /// ```
    ///
    /// Adding 1 to each word that a marker enters then continues the scan there.
    #[inline(always)]
    fn across_words(run: B, sum: B, leaving: u32, passing: u32, carry: &mut u32) -> Self {
        let entering = ((leaving << 1 | *carry) + passing) ^ passing;
        *carry = entering >> B::WORDS & 1;
        Self::new(run, sum.add(B::spread(entering).shr(63)))
    }
}

/// The masks for [`exchange_with_rows`] with a unit of one bit.
pub(super) const BIT_MASKS: [u64; 3] = [0x5555_5555_5555_5555, 0x3333_3333_3333_3333, 0x0F0F_0F0F_0F0F_0F0F];

/// Transposes matrices of eight by eight units, each of `unit` bits: unit `u` of row `r` changes places with
/// unit `r` of row `u`. It first swaps single units between neighbouring rows, then pairs, and then fours.
#[inline(always)]
pub(super) fn exchange_with_rows<B: Bits>(rows: &mut [B; 8], unit: u32, masks: [u64; 3]) {
    for (level, lows) in [[0, 2, 4, 6], [0, 1, 4, 5], [0, 1, 2, 3]].into_iter().enumerate() {
        for low in lows {
            let (high, by) = (low + (1 << level), unit << level);
            let differing = (rows[low].shr(by) ^ rows[high]) & B::repeat(masks[level]);
            rows[high] = rows[high] ^ differing;
            rows[low] = rows[low] ^ differing.shl(by);
        }
    }
}

/// Whether any bit is set in the first `words` words of `mask`.
#[inline(always)]
pub(super) fn any_in<B: Bits>(mask: &Mask, words: usize) -> bool {
    let mut all = B::default();
    for word in B::offsets(words) {
        all = all | B::load(&mask[word..]);
    }
    all.any()
}
