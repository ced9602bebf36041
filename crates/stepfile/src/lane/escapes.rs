//! The escapes that the lane lets pass: well formed, on one line, and without an apostrophe, which
//! would upset its count of quotes.

use super::WINDOW;

/// The offset in the window of the first backslash that starts anything else, or [`WINDOW`].
/// `checked` is where the last escape ended, which may be in a later window.
pub(super) fn first_doubtful(text: &[u8], window_start: usize, backslashes: &[u64], checked: &mut usize) -> usize {
    for (index, &word) in backslashes.iter().enumerate() {
        let mut bits = word;
        while bits != 0 {
            let offset = index * 64 + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            let at = window_start + offset;
            if at >= *checked {
                let Some(length) = plain_escape(&text[at..]) else { return offset };
                *checked = at + length;
            }
        }
    }
    WINDOW
}

fn is_hex(byte: &u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'A'..=b'F')
}

fn plain_escape(text: &[u8]) -> Option<usize> {
    match text {
        [_, b'\\', ..] => Some(2),
        // `\P?\` is never let pass, so this is ISO 8859-1, where every byte is a character.
        [_, b'S', b'\\', b' '..=b'&' | b'('..=b'~', ..] => Some(4),
        [_, b'X', b'\\', high, low, ..] if is_hex(high) && is_hex(low) => Some(5),
        [_, b'X', b'2', b'\\', run @ ..] => {
            let is_character = |group: &&[u8; 4]| group.iter().all(is_hex) && !matches!(group, [b'D', b'8'..=b'F', ..]);
            let digits = 4 * run.as_chunks().0.iter().take_while(is_character).count();
            (digits > 0 && run[digits..].starts_with(b"\\X0\\")).then_some(digits + 8)
        }
        _ => None,
    }
}
