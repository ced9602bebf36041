//! Names as spans of the source, and their comparison regardless of letter case.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use crate::error::{ParseError, Result};
use crate::limits::MAX_NAME;
use crate::runs;

/// A range of the schema's text, or of one of the model's lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

/// A span of the text that holds an identifier. It also says where to report a fault.
pub(crate) type Name = Span;

impl Span {
    /// The limits keep every text and list far below 2³² items.
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// Appends `items` to `list`, and says where they went.
    pub(crate) fn append<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = list.len();
        list.extend(items);
        Self::new(start, list.len())
    }

    /// Appends `item` to this span, which is empty or lies at the end of `list`.
    pub(crate) fn push<T>(&mut self, list: &mut Vec<T>, item: T) {
        list.push(item);
        *self = Self::new(list.len() - 1 - self.len(), list.len());
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    pub(crate) fn len(self) -> usize {
        self.end() - self.start()
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start()..self.end()
    }
}

/// The identifier whose first letter is at `start`.
#[inline]
pub(crate) fn scan(text: &str, start: usize) -> Result<Name> {
    let len = runs::name_len(&text.as_bytes()[start..]);
    if len > MAX_NAME {
        return Err(too_long(text, start));
    }
    Ok(Name::new(start, start + len))
}

#[cold]
fn too_long(text: &str, start: usize) -> ParseError {
    ParseError::at(text, start, format!("this name is longer than {MAX_NAME} characters"))
}

/// A key that ignores ASCII case.
#[derive(Clone, Copy, Eq)]
pub(crate) struct Caseless<'a>(pub &'a str);

impl PartialEq for Caseless<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(other.0)
    }
}

impl Hash for Caseless<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Setting bit 5 makes a letter lower case. It does not make any two other characters of a name equal.
        const LOWER: u64 = 0x2020_2020_2020_2020;
        let (words, tail) = self.0.as_bytes().as_chunks();
        for word in words {
            state.write_u64(u64::from_le_bytes(*word) | LOWER);
        }
        state.write_u64(match self.0.as_bytes().last_chunk() {
            Some(last) => u64::from_le_bytes(*last) | LOWER,
            None => tail.iter().fold(0, |word, &byte| word << 8 | u64::from(byte | 0x20)),
        });
    }
}
