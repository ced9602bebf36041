//! Skipping through text that has been checked, without decoding it. The tokenizer cannot fail on such text, so its
//! errors need no handling here.

use super::number::{leading_digits, plain_id};
use super::string::past_string;
use super::{Charset, Quirks, Token, gap, token};

const fn table_of(bytes: &[u8]) -> [bool; 256] {
    let mut table = [false; 256];
    let mut index = 0;
    while index < bytes.len() {
        table[bytes[index] as usize] = true;
        index += 1;
    }
    table
}

const STRUCTURE: [bool; 256] = table_of(b"(),;'/");
const STRUCTURE_AND_NAMES: [bool; 256] = table_of(b"(),;'/#@");

#[inline(always)]
fn find<'a>(text: &'a [u8], stops: &[bool; 256]) -> &'a [u8] {
    &text[text.iter().position(|&byte| stops[usize::from(byte)]).unwrap_or(text.len())..]
}

#[inline(always)]
pub(crate) fn blanks(text: &[u8]) -> &[u8] {
    gap(text, &mut Quirks::default())
}

/// Skips the string, the comment or the single byte that `text` starts with.
#[inline(always)]
fn past_sign(text: &[u8], charset: Charset) -> &[u8] {
    match text {
        [b'\'', rest @ ..] => past_string(rest, charset),
        [b'/', rest @ ..] => super::token::comment(text).map_or(rest, |(rest, ())| rest),
        [_, rest @ ..] => rest,
        [] => text,
    }
}

/// Like [`into_parentheses`], for an instance whose keyword has this length. For the usual head, that avoids a search.
#[inline(always)]
pub(crate) fn past_head(text: &[u8], keyword_length: usize) -> &[u8] {
    if let [b'#', digits @ ..] = text
        && let Some(&bytes) = digits.first_chunk()
        && let [b'=', b' ', keyword @ ..] | [b'=', keyword @ ..] | [b' ', b'=', b' ', keyword @ ..] =
            &digits[leading_digits(bytes).1..]
        && let Some(([b'A'..=b'Z', ..], [b'(', rest @ ..])) = keyword.split_at_checked(keyword_length)
    {
        return rest;
    }
    into_parentheses(text)
}

/// Skips from the start of a statement to just past its first parenthesis.
#[inline]
pub(crate) fn into_parentheses(mut text: &[u8]) -> &[u8] {
    loop {
        let Some(at) = memchr::memchr2(b'(', b'/', text) else { return &[] };
        if text[at] == b'(' {
            return &text[at + 1..];
        }
        text = past_sign(&text[at..], Charset::default());
    }
}

/// Skips to the `,`, `)` or `;` that follows the value at the start of `text`. Gives up after `budget` bytes.
#[inline]
pub(crate) fn to_delimiter(mut text: &[u8], charset: Charset, budget: usize) -> Option<&[u8]> {
    let floor = text.len().saturating_sub(budget);
    let mut depth = 0_usize;
    loop {
        text = find(text, &STRUCTURE);
        match text.first() {
            None => return Some(text),
            Some(b',' | b')' | b';') if depth == 0 => return Some(text),
            Some(b')') => depth -= 1,
            Some(b'(') => depth += 1,
            _ if text.len() < floor => return None,
            _ => {}
        }
        text = past_sign(text, charset);
    }
}

/// The length of the statement at the start of `text`, with its `;`.
pub(crate) fn statement_length(text: &[u8], charset: Charset) -> usize {
    let mut rest = text;
    while let Some(at) = memchr::memchr3(b';', b'\'', b'/', rest) {
        if rest[at] == b';' {
            return text.len() - rest.len() + at + 1;
        }
        rest = past_sign(&rest[at..], charset);
    }
    text.len()
}

/// The length of the value at the start of `text`, without the gap after it.
pub(crate) fn value_length(text: &[u8], charset: Charset) -> usize {
    let (mut rest, mut depth) = (text, 0_usize);
    while let Ok((after, found)) = token(blanks(rest), charset, &mut Quirks::default()) {
        rest = after;
        match found {
            Token::Sign(b'(') => depth += 1,
            Token::Sign(b')') => depth = depth.saturating_sub(1),
            Token::Keyword(_) if blanks(rest).starts_with(b"(") => continue,
            _ => {}
        }
        if depth == 0 {
            break;
        }
    }
    text.len() - rest.len()
}

/// A reference within an instance.
#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub(crate) number: u64,
    /// Whether it is written `@12` rather than `#12`.
    pub(crate) is_value: bool,
    /// The position of the parameter that holds it. In a complex instance, the positions run on from part to part.
    pub(crate) position: u32,
    /// Its bytes within the instance's text.
    pub(crate) span: std::ops::Range<usize>,
}

/// Calls `found` for each reference in the instance at the start of `text`.
#[inline]
pub(crate) fn mentions(text: &[u8], complex: bool, charset: Charset, mut found: impl FnMut(Mention)) {
    let parameter_depth = 1 + usize::from(complex);
    let (mut rest, mut depth, mut position) = (into_parentheses(text), 1, 0);
    while depth > 0 {
        rest = find(rest, &STRUCTURE_AND_NAMES);
        let Some((&sign, after)) = rest.split_first() else { return };
        match sign {
            b'#' | b'@' => {
                let plain = plain_id(after).filter(|_| sign == b'#');
                let parsed = plain.or_else(|| token(rest, charset, &mut Quirks::default()).ok());
                if let Some((end, Token::Id(number) | Token::ValueId(number))) = parsed {
                    let span = text.len() - rest.len()..text.len() - end.len();
                    found(Mention { number, is_value: sign == b'@', position, span });
                    rest = end;
                    continue;
                }
            }
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ => {}
        }
        // The position goes up after each comma between parameters, and at the end of each part. A trailing comma
        // starts no parameter, and a part without parameters must not count as one.
        let starts_parameter = depth == parameter_depth && matches!(sign, b',' | b'(');
        let ends_part = complex && depth == 1 && sign == b')';
        if starts_parameter && blanks(after).starts_with(b")") {
            position = position.wrapping_sub(u32::from(sign == b'('));
        } else if starts_parameter && sign == b',' || ends_part {
            position = position.wrapping_add(1);
        }
        rest = past_sign(rest, charset);
    }
}
