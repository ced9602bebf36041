//! Values that have been located but not decoded.
//!
//! Their text has been checked, so the tokenizer cannot fail on it. Where its result is turned into an `Option` here,
//! `None` only ever means that the value is of another kind.

use super::{Builder, Context, Extent, Value, Visitor, walk};
use crate::Id;
use crate::syntax::number::plain_number;
use crate::syntax::skip::{blanks, value_length};
use crate::syntax::{Charset, plain_keyword, plain_string};
use crate::syntax::{Quirks, Token, decode_string, token};
use std::borrow::Cow;
use std::fmt;

/// One parameter of an instance, or one item of a list. Nothing is decoded until it is asked for.
///
/// ```
/// let text = b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=WALL('East',(0.,2.5));ENDSEC;END-ISO-10303-21;";
/// let document = stepfile::Document::parse(text)?;
/// let wall = document.get(1).unwrap();
/// assert_eq!(wall.param(0).and_then(|name| name.as_str()).unwrap(), "East");
/// assert_eq!(wall.param(1).and_then(|point| point.to_reals()).unwrap(), [0.0, 2.5]);
/// # Ok::<(), stepfile::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Param<'a> {
    /// From the value's first byte to the end of the buffer that holds it.
    pub(crate) text: &'a [u8],
    context: &'a Context,
}

impl<'a> Param<'a> {
    /// The first token and what follows it, if `wanted` accepts its first byte.
    #[inline(always)]
    fn token_if(self, wanted: impl Fn(u8) -> bool) -> Option<(&'a [u8], Token<'a>)> {
        wanted(*self.text.first()?).then(|| token(self.text, self.context.charset, &mut Quirks::default()).ok())?
    }

    /// Decodes it.
    pub fn value(self) -> Value<'a> {
        match self.as_typed() {
            Some((name, inner)) => Value::Typed(name, Box::new(inner.untyped_value())),
            None => self.untyped_value(),
        }
    }

    /// Decodes any value. Simple values have a fast path.
    fn untyped_value(self) -> Value<'a> {
        if let Some(text) = self.as_str() {
            return Value::String(text);
        }
        match self.token_if(|first| first != b'(' && !first.is_ascii_alphabetic()) {
            Some((_, Token::Sign(b'$'))) => Value::Null,
            Some((_, Token::Id(number))) => Value::Ref(Id::new(number)),
            Some((_, Token::Integer(integer))) => Value::Integer(integer),
            Some((_, Token::Real(real))) => Value::Real(real),
            Some((_, Token::Enumeration(item))) => Value::Enum(item.text()),
            _ => {
                let mut builder = Builder::default();
                self.visit(&mut builder);
                builder.values.pop().unwrap_or_default()
            }
        }
    }

    /// Decodes it into `visitor`.
    pub fn visit(self, visitor: &mut impl Visitor<'a>) {
        walk(self.text, self.context.charset, Extent::OneValue, visitor);
    }

    /// The bytes as they stand in the file.
    pub fn source(self) -> &'a [u8] {
        &self.text[..value_length(self.text, self.context.charset)]
    }

    /// Whether it is `$`.
    #[inline]
    pub fn is_null(self) -> bool {
        self.text.starts_with(b"$")
    }

    /// Whether it is `*`.
    #[inline]
    pub fn is_derived(self) -> bool {
        self.text.starts_with(b"*")
    }

    /// The id, if it is a reference.
    #[inline]
    pub fn as_id(self) -> Option<Id> {
        if let (_, Token::Id(number)) = self.token_if(|first| first == b'#')? { Some(Id::new(number)) } else { None }
    }

    /// The number, if it is an integer.
    pub fn as_integer(self) -> Option<i64> {
        if let (_, Token::Integer(integer)) = self.token_if(|first| first != b'\'')? { Some(integer) } else { None }
    }

    /// The number, if it is a real or an integer.
    pub fn as_real(self) -> Option<f64> {
        match self.token_if(|first| first != b'\'')? {
            (_, Token::Real(real)) => Some(real),
            (_, Token::Integer(integer)) => Some(integer as f64),
            (rest, Token::Keyword(word)) if !blanks(rest).starts_with(b"(") => word.as_non_finite(),
            _ => None,
        }
    }

    /// The text, if it is a string.
    pub fn as_str(self) -> Option<Cow<'a, str>> {
        decode_string(self.text.strip_prefix(b"'")?, self.context.charset)
    }

    /// The item in upper case, if it is an enumeration.
    pub fn as_enum(self) -> Option<Cow<'a, str>> {
        if let (_, Token::Enumeration(item)) = self.token_if(|first| first == b'.')? { Some(item.text()) } else { None }
    }

    /// The items, if it is a list.
    #[inline]
    pub fn as_list(self) -> Option<Params<'a>> {
        Some(Params::new(self.text.strip_prefix(b"(")?, self.context))
    }

    /// The number of items, if it is a list. The items are skipped, not decoded.
    pub fn list_len(self) -> Option<usize> {
        self.as_list().map(Iterator::count)
    }

    /// The type's name in upper case and the value within, if it is a typed value.
    pub fn as_typed(self) -> Option<(Cow<'a, str>, Self)> {
        let (rest, Token::Keyword(name)) = self.token_if(|first| first >= b'A' || first == b'!')? else { return None };
        Some((name.text(), Self { text: blanks(blanks(rest).strip_prefix(b"(")?), ..self }))
    }

    /// Every number of a list, or of a list of lists, in one pass. `None` if it holds anything else.
    pub fn to_reals(self) -> Option<Vec<f64>> {
        self.numbers(|token| match token {
            Token::Real(real) => Some(real),
            Token::Integer(integer) => Some(integer as f64),
            Token::Keyword(word) => word.as_non_finite(),
            _ => None,
        })
    }

    /// Like [`to_reals`](Self::to_reals), for integers.
    pub fn to_integers(self) -> Option<Vec<i64>> {
        self.numbers(|token| if let Token::Integer(integer) = token { Some(integer) } else { None })
    }

    #[inline]
    fn numbers<T>(self, number: impl Fn(Token<'a>) -> Option<T>) -> Option<Vec<T>> {
        let (mut rest, mut depth, mut numbers) = (self.text.strip_prefix(b"(")?, 1, Vec::new());
        while depth > 0 {
            let found;
            (rest, found) = token(blanks(rest), self.context.charset, &mut Quirks::default()).ok()?;
            match found {
                Token::Sign(b'(') => depth += 1,
                Token::Sign(b')') => depth -= 1,
                Token::Sign(b',') => {}
                Token::Keyword(_) if blanks(rest).starts_with(b"(") => return None,
                other => numbers.push(number(other)?),
            }
            rest = rest.strip_prefix(b",").unwrap_or(rest);
        }
        Some(numbers)
    }
}

impl fmt::Debug for Param<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.value())
    }
}

/// The parameters of a record, or the items of a list.
#[derive(Clone)]
pub struct Params<'a> {
    text: &'a [u8],
    /// Whether `text` starts with the item that was returned last. That item is skipped only when the next one is asked
    /// for.
    at_given: bool,
    context: &'a Context,
}

impl<'a> Params<'a> {
    /// `text` starts just inside the parenthesis.
    #[inline]
    pub(crate) fn new(text: &'a [u8], context: &'a Context) -> Self {
        Self { text, at_given: false, context }
    }

    /// Skips the remaining items, and returns the text after the closing parenthesis.
    pub(crate) fn finish(mut self) -> &'a [u8] {
        self.by_ref().for_each(drop);
        self.text.get(1..).unwrap_or_default()
    }

    /// The next parameter, decoded. This is faster than `next` and then [`Param::value`], which read its text twice.
    #[inline]
    pub fn next_value(&mut self) -> Option<Value<'a>> {
        let param = self.next()?;
        let Some((value, rest @ [b',' | b')', ..])) = plain_value(param.text, self.context.charset) else {
            return Some(param.value());
        };
        (self.text, self.at_given) = (rest.strip_prefix(b",").unwrap_or(rest), false);
        Some(value)
    }
}

/// A string or a number as exporters write it, perhaps within a type name, and the text after it.
#[inline(always)]
fn plain_value(text: &[u8], charset: Charset) -> Option<(Value<'_>, &[u8])> {
    let (name, inner) = match text.first().filter(|first| first.is_ascii_uppercase()).and_then(|_| plain_keyword(text))
    {
        Some(([b'(', inner @ ..], Token::Keyword(name))) => (Some(name), inner),
        _ => (None, text),
    };
    let (rest, value) = match inner {
        [b'\'', content @ ..] => {
            plain_string(content).map(|(rest, text)| (rest, Value::String(text.decode(charset))))?
        }
        [b'0'..=b'9' | b'-', ..] => match plain_number(inner)? {
            (rest, Token::Real(real)) => (rest, Value::Real(real)),
            (rest, Token::Integer(integer)) => (rest, Value::Integer(integer)),
            _ => return None,
        },
        _ => return None,
    };
    match name {
        Some(name) => rest.strip_prefix(b")").map(|rest| (Value::Typed(name.text(), Box::new(value)), rest)),
        None => Some((value, rest)),
    }
}

impl<'a> Iterator for Params<'a> {
    type Item = Param<'a>;

    #[inline]
    fn next(&mut self) -> Option<Param<'a>> {
        if self.at_given {
            self.text = match self.text {
                [b'$', b',', rest @ ..] => rest,
                text => {
                    let delimiter = self.context.past_value(text);
                    delimiter.strip_prefix(b",").unwrap_or(delimiter)
                }
            };
        }
        self.text = blanks(self.text);
        self.at_given = !matches!(self.text.first(), None | Some(b')'));
        self.at_given.then_some(Param { text: self.text, context: self.context })
    }
}

impl std::iter::FusedIterator for Params<'_> {}

impl fmt::Debug for Params<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
