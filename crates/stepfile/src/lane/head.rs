//! Reading the `#12=TYPE` of a statement that has no fault.
//!
//! The grammar has checked the shape of the id and of the keyword, and everything from the keyword on. It has not
//! checked that the statement starts with an id, an `=` and a keyword. That is done here, so
//! `ENDSEC;` and the like are refused here too.

use super::bits::Bits;
use crate::syntax::count_blanks;

/// Where an instance stands in the text, and its id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Head {
    pub(crate) id: u64,
    /// The offset of the `#`.
    pub(crate) start: usize,
    pub(crate) keyword_start: usize,
    /// Zero for a complex instance.
    pub(crate) keyword_length: usize,
    /// The offset just past the `;`.
    pub(crate) end: usize,
}

impl Head {
    /// The same head in a text that starts `by` bytes earlier.
    pub(crate) fn moved(self, by: usize) -> Self {
        Self { start: self.start + by, keyword_start: self.keyword_start + by, end: self.end + by, ..self }
    }

    /// The keyword as it is written, which may be in any letter case.
    #[inline]
    pub(crate) fn keyword<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        &text[self.keyword_start..][..self.keyword_length]
    }
}

/// Plain mode: reads the head of the statement in `text[from..end]` into `slot`, and returns whether it is an instance.
///
/// It writes to `slot` for speed. `unusual` is not inlined, so a returned `Head` would go through the stack on the fast
/// path too.
#[inline(always)]
pub(super) fn read<B: Bits>(text: &[u8], from: usize, end: usize, slot: &mut Head) -> bool {
    if let Some(bytes) = text[from..].first_chunk::<64>()
        && let Some(head) = usual::<B>(bytes, from, end)
    {
        *slot = head;
        return true;
    }
    unusual(&text[..end], from, slot)
}

/// The forms that exporters write, read without a loop: up to two line-end bytes, the id, then `=`, `= ` or ` = `,
/// and a keyword of fewer than 32 bytes. The grammar has limited the id to 15 digits, so all this fits in `bytes`.
///
/// ```text
/// \n#12 = IFCWALL(
///   ^  ^  ^
///   |  |  keyword
///   |  after_id
///   hash
/// ```
#[inline(always)]
fn usual<B: Bits>(bytes: &[u8; 64], from: usize, end: usize) -> Option<Head> {
    let hash = match bytes {
        [b'\n', b'#', ..] => 1,
        [b'\r' | b'\n', b'\n', b'#', ..] => 2,
        [b'#', ..] => 0,
        _ => return None,
    };
    let (id, digits) = B::leading_number(bytes[hash + 1..].first_chunk()?);
    let after_id = hash + 1 + digits;
    let keyword = match bytes[after_id..].first_chunk::<4>()? {
        [b'=', b'A'..=b'Z', ..] => after_id + 1,
        [b'=', b' ', b'A'..=b'Z', _] => after_id + 2,
        [b' ', b'=', b' ', b'A'..=b'Z'] => after_id + 3,
        _ => return None,
    };
    let keyword_length = B::keyword_length(bytes[keyword..].first_chunk()?);
    (keyword_length < 32).then_some(Head { id, start: from + hash, keyword_start: from + keyword, keyword_length, end })
}

/// Any other head: that of a complex instance, or one with more blanks or a long keyword.
///
/// `statement` ends with its `;`, at which every search here stops, so no index can be out of bounds.
#[cold]
#[inline(never)]
fn unusual(statement: &[u8], from: usize, slot: &mut Head) -> bool {
    let skip_blanks = |from: usize| from + count_blanks(&statement[from..]);
    let start = skip_blanks(from);
    if statement[start] != b'#' {
        return false;
    }
    let (id, digits) = leading_number(&statement[start + 1..]);
    let equals = skip_blanks(start + 1 + digits);
    if statement[equals] != b'=' {
        return false;
    }
    let keyword_start = skip_blanks(equals + 1);
    let keyword_length = keyword_length(&statement[keyword_start..]);
    *slot = Head { id, start, keyword_start, keyword_length, end: statement.len() };
    matches!(statement[keyword_start], b'A'..=b'Z' | b'(')
}

/// Tolerant mode: like [`read`], where the grammar has marked the `start` of the statement and the first byte after
/// its `=`, and has checked that an `=` follows the id. Comments between them need not be skipped again.
#[inline(always)]
pub(super) fn read_marked<B: Bits>(
    text: &[u8],
    start: usize,
    keyword_start: usize,
    end: usize,
    slot: &mut Head,
) -> bool {
    let ([b'#', after_hash @ ..], keyword @ [b'A'..=b'Z' | b'a'..=b'z' | b'(', ..]) =
        (&text[start..], &text[keyword_start..])
    else {
        return false;
    };
    // The kernel reads a fixed number of bytes, which the end of the text may not have.
    let (id, _) = match after_hash.first_chunk() {
        Some(bytes) => B::leading_number(bytes),
        None => leading_number(after_hash),
    };
    let keyword_length = if let Some(bytes) = keyword.first_chunk()
        && let length @ ..32 = B::keyword_length(bytes)
    {
        length
    } else {
        keyword_length(keyword)
    };
    *slot = Head { id, start, keyword_start, keyword_length, end };
    true
}

/// [`Bits::leading_number`] for a slice of any length.
fn leading_number(text: &[u8]) -> (u64, usize) {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold((0, 0), |(number, count), digit| (number * 10 + u64::from(digit - b'0'), count + 1))
}

/// [`Bits::keyword_length`] for a slice of any length.
fn keyword_length(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| byte >= b'0').count()
}
