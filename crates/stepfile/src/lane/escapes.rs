//! The escapes that the lane accepts within strings.
//!
//! Backslashes are rare enough to check one by one. An escape is accepted if it is valid, is not split by a line
//! break, and has no apostrophe. `\S\'` is valid too, but would spoil the count of quotes that finds the strings.
//!
//! | accepted | meaning |
//! | --- | --- |
//! | `\\` | a backslash |
//! | `\S\d` | the byte after it, plus 128 |
//! | `\X\E4` | one character of ISO 8859-1 |
//! | `\X2\00E468EE\X0\` | characters of four hex digits each |
//! | `\X4\0001F333\X0\` | characters of eight hex digits each |

use super::bits::{Mask, WINDOW};

/// Checks the escapes of one window, and returns the offset in it of the first that is not accepted, or else
/// [`WINDOW`]. In tolerant mode, an escape with hex digits in lower case is accepted and marked in `lower_case`.
///
/// `checked` is the offset in the text at which the last escape ended. An escape has several backslashes, and those
/// before `checked` start none.
pub(super) fn first_refused<const TOLERANT: bool>(
    text: &[u8],
    window_start: usize,
    backslashes: &[u64],
    checked: &mut usize,
    lower_case: &mut Mask,
) -> usize {
    for (index, &word) in backslashes.iter().enumerate() {
        let mut bits = word;
        while bits != 0 {
            let offset = index * 64 + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            let at = window_start + offset;
            if at < *checked {
                continue;
            } else if let Some(length) = escape_length::<false>(&text[at..]) {
                *checked = at + length;
            } else if TOLERANT && let Some(length) = escape_length::<true>(&text[at..]) {
                lower_case[index] |= 1 << (offset % 64);
                *checked = at + length;
            } else {
                return offset;
            }
        }
    }
    WINDOW
}

fn is_hex<const ANY_CASE: bool>(byte: &u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'A'..=b'F') || ANY_CASE && matches!(byte, b'a'..=b'f')
}

/// Whether four hex digits are in the range D800 to DFFF. The tokenizer pairs those up, or warns about them.
fn is_surrogate(digits: &[u8]) -> bool {
    matches!(digits, [b'D' | b'd', b'8'..=b'f', ..])
}

/// The length of the escape at the start of `text`, if it is one that the lane accepts.
#[inline(always)]
fn escape_length<const ANY_CASE: bool>(text: &[u8]) -> Option<usize> {
    let is_hex = is_hex::<ANY_CASE>;
    let (run, digits) = match text {
        [_, b'\\', ..] => return Some(2),
        // The lane never accepts a change of code page, so this is ISO 8859-1, where every byte is a character.
        [_, b'S', b'\\', b' '..=b'&' | b'('..=b'~', ..] => return Some(4),
        [_, b'X', b'\\', high, low, ..] if is_hex(high) && is_hex(low) => return Some(5),
        [_, b'X', b'2', b'\\', run @ ..] => {
            let is_character = |group: &&[u8; 4]| group.iter().all(is_hex) && !is_surrogate(*group);
            (run, 4 * run.as_chunks().0.iter().take_while(is_character).count())
        }
        [_, b'X', b'4', b'\\', run @ ..] => {
            // Unicode ends at 0010FFFF. Its last plane is for private use, and is left to the tokenizer.
            let is_character = |group: &&[u8; 8]| {
                group.starts_with(b"000")
                    && group.iter().all(is_hex)
                    && (group[3] != b'0' || !is_surrogate(&group[4..]))
            };
            (run, 8 * run.as_chunks().0.iter().take_while(is_character).count())
        }
        _ => return None,
    };
    // The opening and the closing `\X0\` have four bytes each.
    (digits > 0 && run[digits..].starts_with(b"\\X0\\")).then_some(digits + 8)
}
