//! From masks back to offsets.

use super::bits::WINDOW;

/// The offsets of the set bits of a mask, with room for [`list_bits`] to write a few too many.
pub(super) type Positions = [u16; WINDOW + 4];

/// The offset of the first set bit, or [`WINDOW`] if there is none.
pub(super) fn first_bit(words: &[u64]) -> usize {
    words.iter().position(|&word| word != 0).map_or(WINDOW, |at| at * 64 + words[at].trailing_zeros() as usize)
}

/// Writes the offset of each set bit to `positions`, and returns how many there are.
///
/// A word usually has between zero and two bits. A loop that ran once for each would be mispredicted at nearly
/// every word. So two offsets are always written, and those that mean nothing are overwritten by the next word.
#[inline(always)]
pub(super) fn list_bits(words: &[u64], positions: &mut Positions) -> usize {
    let mut count = 0;
    for (four, base) in words.as_chunks::<4>().0.iter().zip((0_u16..).step_by(4 * 64)) {
        // Within a long list of numbers, there is no bit for a long way.
        if four[0] | four[1] | four[2] | four[3] == 0 {
            continue;
        }
        for (&word, base) in four.iter().zip([base, base + 64, base + 128, base + 192]) {
            let (mut bits, mut next) = (word, count);
            count += word.count_ones() as usize;
            loop {
                // The remainder changes nothing, but proves to the compiler that the index is in bounds.
                for position in &mut positions[next % WINDOW..][..2] {
                    *position = base + bits.trailing_zeros() as u16;
                    // This clears the lowest set bit.
                    bits &= bits.wrapping_sub(1);
                }
                if bits == 0 {
                    break;
                }
                next += 2;
            }
        }
    }
    count
}

/// Hands out the marks of one kind in order, as offsets in the text.
///
/// The loop takes one mark for each semicolon. An instance that spans windows has its mark in one window and its
/// semicolon in a later one, so that mark is kept until then.
pub(super) struct Queue<'a> {
    positions: &'a mut Positions,
    /// The part of `positions` that has not been handed out.
    waiting: std::ops::Range<usize>,
    window_start: usize,
    /// The mark of an instance that began in an earlier window, and had not ended there.
    left_over: Option<usize>,
}

impl<'a> Queue<'a> {
    #[inline(always)]
    pub(super) fn new(positions: &'a mut Positions) -> Self {
        Self { positions, waiting: 0..0, window_start: 0, left_over: None }
    }

    /// Takes the marks of the next window. Of those that are still waiting, only the first is kept.
    #[inline(always)]
    pub(super) fn list(&mut self, mask: &[u64], window_start: usize) {
        self.left_over = self.next();
        (self.waiting, self.window_start) = (0..list_bits(mask, self.positions), window_start);
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<usize> {
        self.left_over.take().or_else(|| Some(self.window_start + usize::from(self.positions[self.waiting.next()?])))
    }
}
