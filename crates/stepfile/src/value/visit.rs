//! Decoding in one pass, without building anything.

use crate::Id;
use crate::syntax::number::{plain_id, plain_number};
use crate::syntax::skip::blanks;
use crate::syntax::{
    Charset, Nesting, Quirks, Token, is_control, plain_enumeration, plain_keyword, plain_string, take_string, token,
};
use std::borrow::Cow;

/// Receives values in the order in which they are written. This is the fastest way to decode: each
/// byte is read once and nothing is allocated, except for strings with escapes.
///
/// Every method does nothing by default. See [`Value`](crate::Value) for what each kind means.
///
/// ```
/// struct Highest(f64);
///
/// impl stepfile::Visitor<'_> for Highest {
///     fn real(&mut self, real: f64) {
///         self.0 = self.0.max(real);
///     }
/// }
///
/// let text = b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=POINTS(((0.,1.),(7.5,2.)));ENDSEC;END-ISO-10303-21;";
/// let mut highest = Highest(0.0);
/// stepfile::Document::parse(text)?.instances().for_each(|instance| instance.visit(&mut highest));
/// assert_eq!(highest.0, 7.5);
/// # Ok::<(), stepfile::Error>(())
/// ```
#[allow(unused_variables)]
pub trait Visitor<'a> {
    /// Before the parameters of an instance, or of each part of a complex one.
    fn start_record(&mut self, name: Cow<'a, str>) {}
    /// After those parameters.
    fn end_record(&mut self) {}
    /// Before the items of a list.
    fn start_list(&mut self) {}
    /// After them.
    fn end_list(&mut self) {}
    /// Before the one value in `NAME(...)`.
    fn start_typed(&mut self, name: Cow<'a, str>) {}
    /// After it.
    fn end_typed(&mut self) {}
    /// `$`
    fn null(&mut self) {}
    /// `*`
    fn derived(&mut self) {}
    /// `12`
    fn integer(&mut self, integer: i64) {}
    /// `1.5`
    fn real(&mut self, real: f64) {}
    /// `'text'`
    fn string(&mut self, text: Cow<'a, str>) {}
    /// `.ITEM.`
    fn enumeration(&mut self, item: Cow<'a, str>) {}
    /// `"0FF"`
    fn binary(&mut self, digits: Cow<'a, str>) {}
    /// `#12`
    fn reference(&mut self, id: Id) {}
    /// `@12`
    fn value_reference(&mut self, id: Id) {}
    /// `#PI`
    fn constant(&mut self, name: Cow<'a, str>) {}
    /// `<uri>`
    fn resource(&mut self, uri: Cow<'a, str>) {}
}

/// How far [`walk`] goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    OneValue,
    /// Through the `)` that closes the record or list which the text starts in.
    RestOfList,
}

/// Decodes checked text into `visitor`, and gives what follows.
///
/// It calls the tokenizer's fast paths directly. An ordinary value then costs one jump on its first byte, and is never
/// stored as a token.
#[inline]
#[expect(clippy::manual_map, reason = "a closure would keep `give` from being inlined")]
pub(crate) fn walk<'a>(
    mut rest: &'a [u8],
    charset: Charset,
    extent: Extent,
    visitor: &mut impl Visitor<'a>,
) -> &'a [u8] {
    let mut open = Nesting::default();
    loop {
        let Some((&first, after)) = rest.split_first() else { return rest };
        let ordinary = match first {
            b'#' => match plain_id(after) {
                Some((after, token)) => Some(give(after, token, charset, visitor)),
                None => None,
            },
            b'0'..=b'9' | b'-' => match plain_number(rest) {
                Some((after, token)) => Some(give(after, token, charset, visitor)),
                None => None,
            },
            b'\'' => match plain_string(after) {
                Some((after, text)) => Some(give(after, Token::String(text), charset, visitor)),
                None => None,
            },
            b'.' => match plain_enumeration(after) {
                Some((after, token)) => Some(give(after, token, charset, visitor)),
                None => None,
            },
            b'$' => Some(give(after, Token::Sign(b'$'), charset, visitor)),
            b'(' => {
                open.push(false);
                visitor.start_list();
                rest = after;
                continue;
            }
            b')' if open.depth == 0 => return after,
            b')' => {
                if open.in_typed() {
                    visitor.end_typed()
                } else {
                    visitor.end_list()
                }
                open.depth -= 1;
                Some(after)
            }
            b',' | b' ' | b'\n' | b'\r' => {
                rest = after;
                continue;
            }
            _ => match plain_keyword(rest).filter(|_| first.is_ascii_uppercase()) {
                Some((after, Token::Keyword(name))) => {
                    open.push(true);
                    visitor.start_typed(name.text());
                    rest = &after[1..];
                    continue;
                }
                _ => None,
            },
        };
        let complete;
        (rest, complete) = ordinary.map_or_else(|| unusual(rest, charset, &mut open, visitor), |after| (after, true));
        if extent == Extent::OneValue && complete && open.depth == 0 {
            return rest;
        }
        if let [b',', after @ ..] = rest {
            rest = after;
        }
    }
}

/// Handles a gap, or any token other than a parenthesis. Returns the rest of the text, and whether a value is now
/// complete. Checked text cannot fail to tokenize; if it did, the empty rest would end the walk.
#[inline(never)]
fn unusual<'a>(
    text: &'a [u8],
    charset: Charset,
    open: &mut Nesting,
    visitor: &mut impl Visitor<'a>,
) -> (&'a [u8], bool) {
    if blanks(text).len() < text.len() {
        return (blanks(text), false);
    }
    if let [b'\'', content @ ..] = text {
        let Some((after, string)) = take_string(content, charset) else { return (&[], false) };
        visitor.string(string);
        return (after, true);
    }
    match token(text, charset, &mut Quirks::default()) {
        Ok((after, Token::Keyword(name))) if blanks(after).starts_with(b"(") => {
            open.push(true);
            visitor.start_typed(name.text());
            (&blanks(after)[1..], false)
        }
        Ok((after, found)) => (give(after, found, charset, visitor), true),
        Err(_) => (&[], false),
    }
}

/// Passes a token that is a complete value to the visitor, and returns `after`.
#[inline(always)]
fn give<'a>(after: &'a [u8], token: Token<'a>, charset: Charset, visitor: &mut impl Visitor<'a>) -> &'a [u8] {
    match token {
        Token::Sign(b'*') => visitor.derived(),
        Token::Sign(_) => visitor.null(),
        Token::Integer(integer) => visitor.integer(integer),
        Token::Real(real) => visitor.real(real),
        Token::Id(number) => visitor.reference(Id::new(number)),
        Token::String(text) => visitor.string(text.decode(charset)),
        Token::Enumeration(item) => visitor.enumeration(item.text()),
        Token::Keyword(name) => visitor.real(name.as_non_finite().unwrap_or(f64::NAN)),
        Token::Binary(digits) => visitor.binary(digits.binary_digits()),
        Token::ValueId(number) => visitor.value_reference(Id::new(number)),
        Token::Constant(name) => visitor.constant(name.text()),
        Token::Resource(uri) => {
            visitor.resource(uri.iter().filter(|&&byte| !is_control(byte)).map(|&byte| char::from(byte)).collect());
        }
    }
    after
}
