//! The `#12=TYPE` of an instance whose tokens the grammar has already checked.

use super::Bits;
use crate::syntax::is_blank;

/// Where an instance stands in the text, and its id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Head {
    pub(crate) id: u64,
    pub(crate) start: usize,
    pub(crate) keyword_start: usize,
    /// Zero for a complex instance.
    pub(crate) keyword_length: usize,
    /// Just past the `;`.
    pub(crate) end: usize,
}

impl Head {
    /// The same head in a text that starts `by` bytes earlier.
    pub(crate) fn moved(self, by: usize) -> Self {
        Self { start: self.start + by, keyword_start: self.keyword_start + by, end: self.end + by, ..self }
    }

    #[inline]
    pub(crate) fn keyword<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        &text[self.keyword_start..][..self.keyword_length]
    }
}

/// Reads the head of the statement that fills `text[from..end]` into `slot`, if it is an instance. Returning
/// it would make the usual head pass through memory as the others must.
#[inline(always)]
pub(super) fn read<B: Bits>(text: &[u8], from: usize, end: usize, slot: &mut Head) -> bool {
    match text[from..].first_chunk::<64>().and_then(|bytes| usual::<B>(bytes, from, end)) {
        Some(head) => {
            *slot = head;
            true
        }
        None => unusual(&text[..end], from, slot),
    }
}

#[cold]
#[inline(never)]
fn unusual(statement: &[u8], from: usize, slot: &mut Head) -> bool {
    any(statement, from).map(|head| *slot = head).is_some()
}

/// At most two blanks before the id, fifteen digits, and one space on either side of the `=`.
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

/// `statement` ends with the instance's `;`.
fn any(statement: &[u8], from: usize) -> Option<Head> {
    let skip =
        |from: usize, belongs: fn(u8) -> bool| from + statement[from..].iter().take_while(|&&b| belongs(b)).count();
    let start = skip(from, is_blank);
    if statement[start] != b'#' {
        return None;
    }
    let after_id = skip(start + 1, |byte| byte.is_ascii_digit());
    let equals = skip(after_id, is_blank);
    if statement[equals] != b'=' {
        return None;
    }
    let keyword_start = skip(equals + 1, is_blank);
    let id = statement[start + 1..after_id].iter().fold(0, |id, digit| id * 10 + u64::from(digit - b'0'));
    let keyword_length = skip(keyword_start, |byte| byte >= b'0' && byte != b';') - keyword_start;
    matches!(statement[keyword_start], b'A'..=b'Z' | b'(').then_some(Head {
        id,
        start,
        keyword_start,
        keyword_length,
        end: statement.len(),
    })
}
