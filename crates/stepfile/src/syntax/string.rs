//! Strings and their escapes. The end of a string can be found only by decoding it, because the apostrophe in the
//! escape `\S\'` does not end it.

use super::charset::upper_half;
use super::{Charset, Parsed, Quirk, Quirks, incomplete, is_control};
use std::borrow::Cow;

/// A string token, undecoded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Text<'a> {
    /// What follows the opening apostrophe, through the closing one.
    raw: &'a [u8],
    /// Printable ASCII without escapes.
    plain: bool,
}

impl<'a> Text<'a> {
    /// Borrows from the source unless there are escapes or line breaks.
    #[inline(always)]
    pub(crate) fn decode(self, charset: Charset) -> Cow<'a, str> {
        match self.raw {
            [_] => Cow::Borrowed(""),
            // Plain text is ASCII, which this borrows with less work than `str::from_utf8`.
            [content @ .., _] if self.plain => encoding_rs::mem::decode_latin1(content),
            _ => self.decode_escapes(charset),
        }
    }

    #[inline(never)]
    fn decode_escapes(self, charset: Charset) -> Cow<'a, str> {
        take_string(self.raw, charset).map(|(_, text)| text).unwrap_or_default()
    }
}

/// The text of a string that has been checked before, after its opening apostrophe. Making a token first
/// would decode its escapes twice.
#[inline]
pub(crate) fn decode_string(input: &[u8], charset: Charset) -> Option<Cow<'_, str>> {
    if let Some((_, text)) = plain_string(input) {
        return Some(text.decode(charset));
    }
    take_string(input, charset).map(|(_, text)| text)
}

/// Like [`decode_string`] without its fast path. Also returns what follows the string.
pub(crate) fn take_string(input: &[u8], charset: Charset) -> Option<(&[u8], Cow<'_, str>)> {
    let mut decoder = Decoder::new(input, charset);
    decoder.run().then(|| (decoder.rest.0, decoder.into_text(input)))
}

/// The length of the leading run of printable ASCII without apostrophes and backslashes.
#[inline(always)]
fn plain_run(input: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let mut length = 0;
    while let Some(&bytes) = input[length..].first_chunk() {
        let word = u64::from_le_bytes(bytes);
        let equal = |byte: u8| (word ^ (ONES * u64::from(byte))).wrapping_sub(ONES);
        // Each test sets the top bit of the bytes that end the run. A borrow or a carry may also set it in later bytes,
        // which does no harm, since only the first hit is used.
        let outside = word.wrapping_sub(ONES * 0x20) | word.wrapping_add(ONES) | word;
        let hits = (equal(b'\'') | equal(b'\\') | outside) & (ONES * 0x80);
        if hits != 0 {
            return length + hits.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + input[length..].iter().take_while(|&&byte| matches!(byte, b' '..=b'~') && !b"'\\".contains(&byte)).count()
}

/// A string, after its opening apostrophe.
#[inline(always)]
pub(super) fn string<'a>(input: &'a [u8], charset: Charset, quirks: &mut Quirks) -> Parsed<'a, Text<'a>> {
    match plain_string(input) {
        Some(parsed) => Ok(parsed),
        None => escaped_string(input, charset, quirks),
    }
}

#[inline(always)]
pub(crate) fn plain_string(input: &[u8]) -> Option<(&[u8], Text<'_>)> {
    let (raw, rest) = input.split_at_checked(plain_run(input) + 1)?;
    (raw.ends_with(b"'") && matches!(rest, [b',' | b')' | b' ', ..])).then_some((rest, Text { raw, plain: true }))
}

/// What follows a string that has been checked before. Only after a backslash can an apostrophe be part of an
/// escape, so most strings need no decoding.
#[inline(always)]
pub(super) fn past_string(input: &[u8], charset: Charset) -> &[u8] {
    if let Some((rest, _)) = plain_string(input) {
        return rest;
    }
    match memchr::memchr(b'\'', input).map(|at| input.split_at(at)) {
        Some(([.., b' '..=b'[' | b']'..=b'~'], [_, rest @ ..])) if matches!(rest, [b',' | b')', ..]) => rest,
        _ => escaped_string(input, charset, &mut Quirks::default()).map_or(&[], |(rest, _)| rest),
    }
}

#[inline(never)]
fn escaped_string<'a>(input: &'a [u8], charset: Charset, quirks: &mut Quirks) -> Parsed<'a, Text<'a>> {
    // A stream's buffer often ends within a string. Decoding it would be wasted, since it will be read again.
    if memchr::memchr(b'\'', input).is_none() {
        return incomplete();
    }
    let mut decoder = Decoder::new(input, charset);
    if !decoder.run() {
        return incomplete();
    }
    decoder.quirks.iter().for_each(|quirk| quirks.add(quirk));
    let (raw, rest) = input.split_at(input.len() - decoder.rest.0.len());
    Ok((rest, Text { raw, plain: false }))
}

/// The rest of the input, read without its control bytes.
#[derive(Clone, Copy)]
struct Significant<'a>(&'a [u8]);

impl Significant<'_> {
    #[inline]
    fn next(&mut self) -> Option<u8> {
        let at = self.0.iter().position(|&byte| !is_control(byte))?;
        let byte = self.0[at];
        self.0 = &self.0[at + 1..];
        Some(byte)
    }

    #[inline]
    fn eat(&mut self, expected: &[u8]) -> bool {
        let mut ahead = *self;
        let found = expected.iter().all(|&byte| ahead.next() == Some(byte));
        if found {
            *self = ahead;
        }
        found
    }

    /// Exactly `count` hex digits.
    fn hex(&mut self, count: usize, quirks: &mut Quirks) -> Option<u32> {
        let (mut ahead, mut value, mut lower_case) = (*self, 0, false);
        for _ in 0..count {
            let digit = ahead.next()?;
            value = value << 4 | char::from(digit).to_digit(16)?;
            lower_case |= digit.is_ascii_lowercase();
        }
        quirks.add_if(lower_case, Quirk::LowerCase);
        *self = ahead;
        Some(value)
    }
}

struct Decoder<'a> {
    rest: Significant<'a>,
    charset: Charset,
    page: u8,
    /// The literal bytes from the first non-ASCII one on. They are decoded together later, because a line break may
    /// stand in the middle of a character.
    raw: Vec<u8>,
    /// The first half of a surrogate pair. It is kept between runs, since some exporters give each half a run of its
    /// own.
    high_surrogate: Option<u32>,
    out: String,
    quirks: Quirks,
}

impl<'a> Decoder<'a> {
    fn new(input: &'a [u8], charset: Charset) -> Self {
        let (raw, quirks) = Default::default();
        let out = String::with_capacity(input.len().min(64));
        Self { rest: Significant(input), charset, page: b'A', raw, high_surrogate: None, out, quirks }
    }

    /// Decodes through the closing apostrophe; false if there is none.
    fn run(&mut self) -> bool {
        loop {
            let (plain, rest) = self.rest.0.split_at(plain_run(self.rest.0));
            self.literal(plain);
            let Some((&byte, rest)) = rest.split_first() else { return false };
            self.rest.0 = rest;
            match byte {
                b'\'' if self.rest.eat(b"'") => self.literal(b"'"),
                b'\'' => {
                    self.flush();
                    self.end_surrogate();
                    return true;
                }
                b'\\' => self.escape(),
                0x80.. => {
                    self.literal(&[byte]);
                    let mut ahead = self.rest;
                    if let Some(trail) = ahead.next().filter(|&trail| self.charset.pairs(byte, trail)) {
                        self.raw.push(trail);
                        self.rest = ahead;
                    }
                }
                _ => self.quirks.add_if(byte == 0, Quirk::Nul),
            }
        }
    }

    /// The decoded text, after a [`run`](Self::run) over `input`. It borrows from `input` if decoding changed nothing.
    fn into_text(self, input: &'a [u8]) -> Cow<'a, str> {
        let written = &input[..input.len() - self.rest.0.len() - 1];
        let unchanged = Some(written).filter(|&written| written == self.out.as_bytes());
        unchanged.and_then(|bytes| std::str::from_utf8(bytes).ok()).map_or(Cow::Owned(self.out), Cow::Borrowed)
    }

    fn literal(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.end_surrogate();
            match std::str::from_utf8(bytes) {
                Ok(text) if self.raw.is_empty() => self.out.push_str(text),
                _ => self.raw.extend_from_slice(bytes),
            }
        }
    }

    fn flush(&mut self) {
        if !self.raw.is_empty() {
            self.charset.decode(&self.raw, &mut self.out, &mut self.quirks);
            self.raw.clear();
        }
    }

    fn end_surrogate(&mut self) {
        if self.high_surrogate.take().is_some() {
            self.character(None);
        }
    }

    fn character(&mut self, character: Option<char>) {
        self.flush();
        self.end_surrogate();
        self.quirks.add_if(character.is_none(), Quirk::NoCharacter);
        self.out.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }

    fn code_unit(&mut self, unit: u32) {
        match (self.high_surrogate, unit) {
            (Some(high), 0xDC00..=0xDFFF) => {
                self.high_surrogate = None;
                self.character(char::from_u32(0x10000 + ((high & 0x3FF) << 10 | unit & 0x3FF)));
            }
            (_, 0xD800..=0xDBFF) => {
                self.end_surrogate();
                self.high_surrogate = Some(unit);
            }
            _ => self.character(char::from_u32(unit)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) {
        let start = self.rest;
        if !self.directive() {
            self.rest = start;
            self.quirks.add(Quirk::LoneBackslash);
            self.literal(b"\\");
        }
    }

    fn directive(&mut self) -> bool {
        match self.rest.next() {
            Some(b'\\') => self.literal(b"\\"),
            Some(b'N' | b'F') => return self.rest.eat(b"\\"),
            Some(b'S') if self.rest.eat(b"\\") => match self.rest.next() {
                Some(byte @ ..0x80) => self.character(upper_half(self.page, byte)),
                _ => return false,
            },
            Some(b'P') => match self.rest.next() {
                Some(page @ b'A'..=b'I') if self.rest.eat(b"\\") => self.page = page,
                _ => return false,
            },
            Some(b'X') if self.rest.eat(b"\\") => match self.rest.hex(2, &mut self.quirks) {
                Some(code) => self.character(char::from_u32(code)),
                None => return false,
            },
            Some(b'X') if self.rest.eat(b"2\\") => self.hex_run(4, b"\\X2\\"),
            Some(b'X') if self.rest.eat(b"4\\") => self.hex_run(8, b"\\X4\\"),
            _ => return false,
        }
        true
    }

    /// Decodes a `\X2\` or `\X4\` run. Complete groups of digits are decoded even if the closing `\X0\` is missing.
    /// Digits that do not form complete groups have no certain meaning, and stay as they are written.
    fn hex_run(&mut self, width: usize, opening: &[u8]) {
        // The usual run, one character of the basic plane, needs no looking ahead.
        if let (4, Some((digits, [b'\\', b'X', b'0', b'\\', rest @ ..]))) = (width, self.rest.0.split_at_checked(4))
            && let Some(unit) = Significant(digits).hex(4, &mut self.quirks)
        {
            self.rest.0 = rest;
            return self.code_unit(unit);
        }
        let mut ahead = self.rest;
        let digits = std::iter::from_fn(|| ahead.hex(1, &mut Quirks::default())).count();
        let closed = ahead.eat(b"\\X0\\");
        self.quirks.add_if(!closed || digits == 0 || digits % width != 0, Quirk::BrokenEscape);
        if digits % width == 0 && (closed || digits > 0) {
            while let Some(unit) = self.rest.hex(width, &mut self.quirks) {
                self.code_unit(unit);
            }
        } else {
            self.literal(opening);
            let written = &self.rest.0[..self.rest.0.len() - ahead.0.len()];
            written.split(|&byte| is_control(byte)).for_each(|part| self.literal(part));
        }
        self.rest = ahead;
    }
}
