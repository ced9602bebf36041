//! The tokenizer: borrowed tokens, and the gaps between them.

use super::number::{plain_id, plain_number};
use super::string::{Text, string};
use super::word::{Word, any_word, plain_enumeration, plain_keyword};
use super::{Charset, Parsed, Problem, Quirk, Quirks, incomplete, is_control};
use nom::Parser;
use nom::bytes::streaming::{tag, take_till};
use nom::sequence::delimited;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    /// One of `( ) , ; = $ * / { } : &`.
    Sign(u8),
    Integer(i64),
    Real(f64),
    String(Text<'a>),
    /// Without the dots.
    Enumeration(Word<'a>),
    /// Without the quotes.
    Binary(Word<'a>),
    Id(u64),
    ValueId(u64),
    /// With its `#` or `@`.
    Constant(Word<'a>),
    Keyword(Word<'a>),
    /// Without the angle brackets; may hold control bytes.
    Resource(&'a [u8]),
}

/// Reads the token at the start of `input`. It tries the fast path for its first byte, and then the general parsers.
#[inline(always)]
pub(crate) fn token<'a>(input: &'a [u8], charset: Charset, quirks: &mut Quirks) -> Parsed<'a, Token<'a>> {
    let Some((&first, rest)) = input.split_first() else { return incomplete() };
    let plain = match first {
        b'(' | b')' | b',' | b';' | b'=' | b'$' | b'*' | b'/' | b'{' | b'}' | b':' | b'&' => {
            return Ok((rest, Token::Sign(first)));
        }
        b'\'' => return string(rest, charset, quirks).map(|(rest, text)| (rest, Token::String(text))),
        b'#' => plain_id(rest),
        b'0'..=b'9' | b'-' => plain_number(input),
        b'.' => plain_enumeration(rest),
        b'A'..=b'Z' => plain_keyword(input),
        _ => None,
    };
    match plain {
        Some(parsed) => Ok(parsed),
        None => rare_token(input, quirks),
    }
}

#[inline(never)]
fn rare_token<'a>(input: &'a [u8], quirks: &mut Quirks) -> Parsed<'a, Token<'a>> {
    match input[0] {
        b'"' => binary(input, quirks),
        b'<' => resource(input),
        _ => any_word(input, quirks),
    }
}

fn binary<'a>(input: &'a [u8], quirks: &mut Quirks) -> Parsed<'a, Token<'a>> {
    let ends = |byte: u8| !(byte.is_ascii_hexdigit() || is_control(byte) || matches!(byte, b'\\' | b'N'));
    let mut quoted = delimited(tag("\""), take_till(ends), tag("\""));
    let (rest, raw) = quoted.parse(input).map_err(|error| error.map(|_: Problem| Problem::BadBinary))?;
    let word = Word::inspect(raw, quirks);
    let digits = word.written_digits();
    match digits.as_bytes() {
        [] => quirks.add(Quirk::EmptyBinary),
        [b'0'..=b'3', hex @ ..] if hex.iter().all(u8::is_ascii_hexdigit) => {}
        _ => return Err(nom::Err::Error(Problem::BadBinary)),
    }
    Ok((rest, Token::Binary(word)))
}

fn resource(input: &[u8]) -> Parsed<'_, Token<'_>> {
    let mut bracketed = delimited(tag("<"), take_till(|byte| matches!(byte, b'>' | b'<' | b' ' | 0x80..)), tag(">"));
    let (rest, uri) = bracketed.parse(input).map_err(|error| error.map(|_: Problem| Problem::BadResource))?;
    Ok((rest, Token::Resource(uri)))
}

/// Matches upper-case `expected` in any letter case, and across control bytes.
pub(crate) fn loose_tag<'a>(input: &'a [u8], expected: &[u8]) -> Parsed<'a, ()> {
    let mut rest = input;
    for &wanted in expected {
        let Some(at) = rest.iter().position(|&byte| !is_control(byte)) else { return incomplete() };
        if rest[at].to_ascii_uppercase() != wanted {
            return Err(nom::Err::Error(Problem::BadWord));
        }
        rest = &rest[at + 1..];
    }
    Ok((rest, ()))
}

/// Skips spaces, control bytes, comments and print hints. It stops at an unclosed comment, and before a
/// `/` or `\` so near the end of the input that it may yet start one.
#[inline(always)]
pub(crate) fn gap<'a>(input: &'a [u8], quirks: &mut Quirks) -> &'a [u8] {
    match input.first() {
        Some(0..=b' ' | b'/' | b'\\' | 0x7F) => wide_gap(input, quirks),
        _ => input,
    }
}

fn wide_gap<'a>(mut input: &'a [u8], quirks: &mut Quirks) -> &'a [u8] {
    loop {
        let skipped = match input {
            [1..=b' ' | 0x7F, rest @ ..] => Some(rest),
            [0, rest @ ..] => {
                quirks.add(Quirk::Nul);
                Some(rest)
            }
            [b'/', ..] => comment(input).ok().map(|(rest, ())| rest),
            [b'\\', ..] => print_hint(input).ok().map(|(rest, ())| rest),
            _ => None,
        };
        match skipped {
            Some(rest) => input = rest,
            None => return input,
        }
    }
}

pub(super) fn comment(input: &[u8]) -> Parsed<'_, ()> {
    let (mut rest, ()) = loose_tag(input, b"/*")?;
    while let Some(star) = memchr::memchr(b'*', rest) {
        rest = &rest[star + 1..];
        if let Ok(closed) = loose_tag(rest, b"/") {
            return Ok(closed);
        }
    }
    incomplete()
}

pub(super) fn print_hint(input: &[u8]) -> Parsed<'_, ()> {
    nom::branch::alt((|input| loose_tag(input, b"\\N\\"), |input| loose_tag(input, b"\\F\\"))).parse(input)
}
