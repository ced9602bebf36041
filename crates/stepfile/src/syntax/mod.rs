//! The grammar of Part 21. The tokenizer here defines the language: it decodes every value and finds every syntax
//! error, for documents and streams alike.
//!
//! The usual form of each token has a hand-written fast path, whose name starts with `plain_`. A fast path gives up on
//! anything unusual, which the general parsers then read or refuse. Those are built with nom, except for strings.

mod charset;
mod fault;
mod non_finite;
pub(crate) mod number;
mod record;
mod resume;
pub(crate) mod skip;
mod string;
mod token;
mod word;

pub(crate) use charset::{Charset, RawBytes};
pub(crate) use fault::{Fault, Problem, Quirk, Quirks};
pub(crate) use record::{Cursor, Nesting, Place};
pub(crate) use resume::{Resume, resume_point};
pub(crate) use string::{decode_string, plain_string, take_string};
pub(crate) use token::{Token, gap, loose_tag, token};
pub(crate) use word::{Word, is_enumeration, is_keyword, normal_keyword, plain_enumeration, plain_keyword};

pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The result of a parser: the rest of the input and what was read. Input that ends inside a token
/// gives `Incomplete`, since in a stream more may follow.
type Parsed<'a, T> = nom::IResult<&'a [u8], T, Problem>;

/// The standard leaves control bytes out of its alphabet, so they are ignored, even inside tokens.
#[inline]
pub(crate) const fn is_control(byte: u8) -> bool {
    byte < 0x20 || byte == 0x7F
}

/// The white space that exporters write.
#[inline]
pub(crate) const fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

pub(crate) fn count_blanks(input: &[u8]) -> usize {
    input.iter().take_while(|&&byte| is_blank(byte)).count()
}

fn incomplete<'a, T>() -> Parsed<'a, T> {
    Err(nom::Err::Incomplete(nom::Needed::Unknown))
}
