//! Tokens without delimiters of their own: numbers, ids, keywords and enumerations, in every form that
//! is tolerated.

use super::number::ends_token;
use super::{Parsed, Problem, Quirk, Quirks, Token, is_control, non_finite};
use nom::Parser;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{all_consuming, opt};
use nom::sequence::preceded;
use std::borrow::Cow;

/// The bytes of a keyword, enumeration, constant or binary as they stand in the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Word<'a> {
    pub(crate) raw: &'a [u8],
    /// Upper case already, and free of control bytes.
    plain: bool,
}

impl<'a> Word<'a> {
    pub(super) fn inspect(raw: &'a [u8], quirks: &mut Quirks) -> Self {
        let lower_case = raw.iter().any(u8::is_ascii_lowercase);
        quirks.add_if(lower_case, Quirk::LowerCase);
        Self { raw, plain: !lower_case && !raw.iter().copied().any(is_control) }
    }

    /// In upper case, without control bytes.
    #[inline(always)]
    pub(crate) fn text(self) -> Cow<'a, str> {
        match self.raw {
            b"T" => Cow::Borrowed("T"),
            b"F" => Cow::Borrowed("F"),
            // A plain word is ASCII, which this borrows with less work than `str::from_utf8`.
            raw if self.plain => encoding_rs::mem::decode_latin1(raw),
            _ => Cow::Owned(self.spelling().to_ascii_uppercase()),
        }
    }

    /// In the file's letter case, without control bytes.
    pub(crate) fn spelling(self) -> String {
        self.raw.iter().filter(|&&byte| !is_control(byte)).map(|&byte| char::from(byte)).collect()
    }

    /// `""` can only mean `"0"`, the binary of no bits.
    pub(crate) fn binary_digits(self) -> Cow<'a, str> {
        Some(self.written_digits()).filter(|digits| !digits.is_empty()).unwrap_or(Cow::Borrowed("0"))
    }

    pub(super) fn written_digits(self) -> Cow<'a, str> {
        let text = self.text();
        if text.contains('\\') { Cow::Owned(text.replace("\\N\\", "").replace("\\F\\", "")) } else { text }
    }
}

/// Splits off the leading `A` to `Z`, `0` to `9` and `_`, eight bytes at a time.
#[inline(always)]
fn plain_letters(input: &[u8]) -> (&[u8], &[u8]) {
    const ONES: u64 = u64::MAX / 255;
    let mut length = 0;
    while let Some(&bytes) = input[length..].first_chunk() {
        let word = u64::from_le_bytes(bytes);
        // After this addition, the top bit of each byte tells whether it was at least `low`. Only a non-ASCII byte can
        // carry into the next, and the run has ended by then.
        let from = |low: u8| word.wrapping_add(ONES * u64::from(0x80 - low));
        let letters = (from(b'0') ^ from(b'9' + 1)) | (from(b'A') ^ from(b'Z' + 1)) | (from(b'_') ^ from(b'_' + 1));
        let others = (!letters | word) & (ONES * 0x80);
        length += others.trailing_zeros() as usize / 8;
        if others != 0 {
            break;
        }
    }
    // In the last seven bytes of the input, this may stop too early. The callers then find no delimiter, and give up.
    input.split_at(length)
}

#[inline(always)]
pub(crate) fn plain_keyword(input: &[u8]) -> Option<(&[u8], Token<'_>)> {
    let (raw, rest) = plain_letters(input);
    // `NAN(` may also start a real, as in `NAN(IND)`.
    (rest.starts_with(b"(") && raw != b"NAN").then_some((rest, Token::Keyword(Word { raw, plain: true })))
}

/// An enumeration, after its first dot.
#[inline(always)]
pub(crate) fn plain_enumeration(input: &[u8]) -> Option<(&[u8], Token<'_>)> {
    let (raw, rest) = plain_letters(input);
    let rest = rest.strip_prefix(b".")?;
    (raw.first()?.is_ascii_uppercase() && ends_token(rest))
        .then_some((rest, Token::Enumeration(Word { raw, plain: true })))
}

fn is_letter(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn is_name(word: &[u8]) -> bool {
    word.first().is_some_and(|first| !first.is_ascii_digit()) && word.iter().all(is_letter)
}

/// Whether this is a standard or user-defined keyword, in any letter case.
pub(crate) fn is_keyword(word: &[u8]) -> bool {
    is_name(word.strip_prefix(b"!").unwrap_or(word))
}

/// Whether this may stand between the dots of an enumeration. `.2D.` is tolerated, but `.5.` and `.5E3.` are more
/// likely to be broken reals.
pub(crate) fn is_enumeration(word: &[u8]) -> bool {
    is_name(word) || word.iter().all(is_letter) && word.iter().any(|byte| !byte.is_ascii_digit() && byte | 0x20 != b'e')
}

pub(super) fn is_word_byte(byte: u8) -> bool {
    is_letter(&byte) || matches!(byte, b'.' | b'+' | b'-' | b'#' | b'@' | b'!')
}

/// The run of word bytes at the start of `input`, which may be empty: as it is written, and without control bytes.
pub(super) fn word_run(input: &[u8]) -> Parsed<'_, (&[u8], Cow<'_, [u8]>)> {
    let (_, run) = nom::bytes::streaming::take_while(|byte| is_word_byte(byte) || is_control(byte)).parse(input)?;
    let length = run.iter().rposition(|&byte| !is_control(byte)).map_or(0, |last| last + 1);
    let (raw, rest) = input.split_at(length);
    let word = match raw.iter().copied().any(is_control) {
        true => raw.iter().copied().filter(|&byte| !is_control(byte)).collect(),
        false => raw.into(),
    };
    Ok((rest, (raw, word)))
}

/// Takes the entire run of word bytes and then asks what it is. `7.25.4` is thus one fault, and not two numbers.
pub(super) fn any_word<'a>(input: &'a [u8], quirks: &mut Quirks) -> Parsed<'a, Token<'a>> {
    if let (rest, Some(real)) = opt(non_finite::infinity_sign).parse(input)? {
        quirks.add(Quirk::NonFinite);
        return Ok((rest, Token::Real(real)));
    } else if !is_word_byte(input[0]) {
        return Err(nom::Err::Error(Problem::StrayByte));
    }
    let (rest, (raw, word)) = word_run(input)?;
    quirks.add_if(raw.len() > word.len() && raw.contains(&0), Quirk::Nul);
    if let Some(real) = non_finite::of_word(&word) {
        let (rest, payload) = if real.is_nan() { opt(non_finite::nan_payload).parse(rest)? } else { (rest, None) };
        // A bare NAN or INF may also be a keyword, which only the grammar can tell.
        if payload.is_some() || !is_keyword(&word) {
            quirks.add(Quirk::NonFinite);
            return Ok((rest, Token::Real(real)));
        }
    }
    classify(raw, &word, quirks).map(|token| (rest, token)).map_err(nom::Err::Error)
}

fn classify<'a>(raw: &'a [u8], word: &[u8], quirks: &mut Quirks) -> Result<Token<'a>, Problem> {
    match word {
        [b'#' | b'@', name @ ..] if is_name(name) => Ok(Token::Constant(Word::inspect(raw, quirks))),
        [sigil @ (b'#' | b'@'), digits @ ..] => {
            all_consuming(digit1::<_, Problem>).parse(digits).map_err(|_| Problem::BadWord)?;
            let (_, number) = nom::character::complete::u64::<_, Problem>(digits).map_err(|_| Problem::IdTooLarge)?;
            quirks.add_if(number == 0, Quirk::ZeroId);
            Ok(if *sigil == b'#' { Token::Id(number) } else { Token::ValueId(number) })
        }
        [b'.', item @ .., b'.'] if is_enumeration(item) => {
            quirks.add_if(!is_name(item), Quirk::LooseEnumeration);
            Ok(Token::Enumeration(Word::inspect(&raw[1..raw.len() - 1], quirks)))
        }
        _ if is_keyword(word) => Ok(Token::Keyword(Word::inspect(raw, quirks))),
        _ => number(word, quirks),
    }
}

fn number(word: &[u8], quirks: &mut Quirks) -> Result<Token<'static>, Problem> {
    let sign = || opt(one_of::<_, _, Problem>("+-"));
    let shape = (sign(), digit0, opt(preceded(char('.'), digit0)), opt((one_of("Ee"), sign(), digit1)));
    let (_, (_, integer, fraction, exponent)) = all_consuming(shape).parse(word).map_err(|_| Problem::BadWord)?;
    if integer.is_empty() && fraction.is_none_or(<[u8]>::is_empty) {
        return Err(Problem::BadWord);
    }
    if fraction.is_none() && exponent.is_none() {
        let integer = std::str::from_utf8(word).ok().and_then(|text| text.parse().ok());
        return integer.map(Token::Integer).ok_or(Problem::IntegerTooLarge);
    }
    let real: f64 = fast_float2::parse(word).map_err(|_| Problem::BadWord)?;
    quirks.add_if(integer.is_empty() || fraction.is_none() || matches!(exponent, Some(('e', ..))), Quirk::LooseReal);
    quirks.add_if(real.is_infinite(), Quirk::RealOverflow);
    Ok(Token::Real(real))
}

impl Word<'_> {
    /// The value of a keyword such as `NAN` or `INF` that stands in place of a value, with no parenthesis after it.
    pub(crate) fn as_non_finite(self) -> Option<f64> {
        non_finite::of_word(self.text().as_bytes())
    }
}

/// The normal form of a keyword: in upper case and without control bytes.
pub(crate) fn normal_keyword(raw: &[u8]) -> Cow<'_, str> {
    Word::inspect(raw, &mut Quirks::default()).text()
}
