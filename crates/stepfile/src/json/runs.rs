//! Finds the end of a name or a plain string, eight bytes at a time.
//!
//! Adding `0x80 - low` to an ASCII byte sets its top bit exactly if the byte is at least `low`. One addition does that
//! for all the bytes of a word. Only a byte beyond ASCII can carry into the next, and every run has ended by then.

const ONES: u64 = u64::MAX / 255;

/// Sets the top bit of each byte from `low` to `high`.
#[inline(always)]
fn within(word: u64, low: u8, high: u8) -> u64 {
    word.wrapping_add(ONES * u64::from(0x80 - low)) ^ word.wrapping_add(ONES * u64::from(0x7F - high))
}

/// How many bytes at the start of `text` are marked by `accepted`. `None` if the run comes near the end of `text`.
#[inline(always)]
fn run_length(text: &[u8], accepted: impl Fn(u64) -> u64) -> Option<usize> {
    let mut length = 0;
    loop {
        let word = u64::from_le_bytes(*text.get(length..)?.first_chunk()?);
        let others = (!accepted(word) | word) & (ONES * 0x80);
        if others != 0 {
            return Some(length + others.trailing_zeros() as usize / 8);
        }
        length += 8;
    }
}

/// The length of the name in upper case at the start of `text`, if `end` follows it.
#[inline(always)]
pub(super) fn name_length(text: &[u8], end: u8) -> Option<usize> {
    let length =
        run_length(text, |word| within(word, b'A', b'Z') | within(word, b'0', b'9') | within(word, b'_', b'_'))?;
    (text[0].is_ascii_uppercase() && text[length] == end).then_some(length)
}

/// The length of the text before `quote`, if it needs no escape in Part 21 or in JSON.
#[inline(always)]
pub(super) fn plain_string_length(text: &[u8], quote: u8) -> Option<usize> {
    let special = |word| within(word, b'"', b'"') | within(word, b'\'', b'\'') | within(word, b'\\', b'\\');
    run_length(text, |word| within(word, b' ', b'~') & !special(word)).filter(|&length| text[length] == quote)
}
