//! Numbers as people and spreadsheets write them.
//!
//! The decimal mark is a point or a comma, and the other may separate thousands. Most numbers show which is which:
//! `12,5`, `0.125`, `1.234,5` and `1,234,567` can each be read in one way only. `1.234` cannot. It is read as a
//! fraction if the table is known to use that decimal mark, and is otherwise ambiguous.

use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

/// Spreadsheets keep 15 significant digits, so two numbers that differ by less than this fraction are the same.
const TOLERANCE: f64 = 1e-14;

/// Whole numbers from here on have more digits than a spreadsheet keeps.
pub(crate) const FIRST_INEXACT: u64 = 1_000_000_000_000_000;

/// A number that was read from text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Written<'t> {
    pub(crate) value: f64,
    /// The exact value, if it is written as a whole number.
    pub(crate) integer: Option<i64>,
    /// The power of ten of its last digit: -2 for `1.25`.
    pub(crate) last_place: i32,
    pub(crate) has_exponent: bool,
    pub(crate) decimal_mark: Option<char>,
    /// Whether the mark may also separate thousands, which would make the value 1,000 times as large.
    pub(crate) is_ambiguous: bool,
    /// The text after the number, such as a unit.
    pub(crate) suffix: &'t str,
}

fn is_group_blank(character: char) -> bool {
    matches!(character, ' ' | '\u{A0}' | '\u{202F}' | '\u{2009}' | '\'' | '’')
}

/// The digits before the decimal mark, if any separators between them are all the same and stand between thousands.
fn ungrouped(whole: &str) -> Option<Cow<'_, str>> {
    let Some(separator) = whole.chars().find(|next| !next.is_ascii_digit()) else { return Some(whole.into()) };
    let (first, rest) = whole.split_once(separator)?;
    let is_thousand = |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    (can_lead_thousands(first) && rest.split(separator).all(is_thousand)).then(|| whole.replace(separator, "").into())
}

fn can_lead_thousands(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

/// Splits an exponent such as `E-05` from the start of `text`.
fn split_exponent(text: &str) -> Option<(i16, &str)> {
    let signed = text.strip_prefix(['e', 'E'])?;
    let rest = signed.strip_prefix(['+', '-']).unwrap_or(signed).trim_start_matches(|next: char| next.is_ascii_digit());
    // Without digits this is no exponent but the start of a unit, as in `5 EUR`.
    Some((signed[..signed.len() - rest.len()].parse().ok()?, rest))
}

/// Full-width digits and signs in their usual form.
pub(crate) fn narrowed(text: &str) -> Cow<'_, str> {
    let is_full_width = |next: char| ('\u{FF01}'..='\u{FF5E}').contains(&next);
    if text.contains(is_full_width) { text.nfkc().collect() } else { text.into() }
}

/// Reads the finite number at the start of `text`.
pub(crate) fn parse(text: &str) -> Option<Written<'_>> {
    let (sign, unsigned) = match text.strip_prefix(['-', '−']) {
        Some(unsigned) => ("-", unsigned),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let is_part = |next: char| next.is_ascii_digit() || matches!(next, '.' | ',') || is_group_blank(next);
    let mantissa = unsigned[..unsigned.find(|next| !is_part(next)).unwrap_or(unsigned.len())].trim_end();
    let rest = &unsigned[mantissa.len()..];
    let (exponent, suffix) = split_exponent(rest).map_or((None, rest), |(exponent, rest)| (Some(exponent), rest));
    let last_mark = mantissa.chars().rfind(|next| matches!(next, '.' | ','));
    let decimal_mark = last_mark.filter(|&mark| mantissa.matches(mark).count() == 1);
    let (grouped, fraction) = decimal_mark.and_then(|mark| mantissa.split_once(mark)).unwrap_or((mantissa, ""));
    let whole = ungrouped(grouped)?;
    if whole.is_empty() && fraction.is_empty() || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let power = exponent.unwrap_or(0);
    // The text is a valid number by now. Only its size can still be wrong, for a real or for an integer.
    let value = format!("{sign}0{whole}.{fraction}0e{power}").parse().ok().filter(|value: &f64| value.is_finite())?;
    let integer = (decimal_mark.is_none() && exponent.is_none()).then(|| format!("{sign}{whole}").parse().ok());
    Some(Written {
        value,
        integer: integer.flatten(),
        last_place: i32::from(power) - fraction.len().min(1_000) as i32,
        has_exponent: exponent.is_some(),
        decimal_mark,
        is_ambiguous: exponent.is_none() && fraction.len() == 3 && can_lead_thousands(grouped),
        suffix: suffix.trim(),
    })
}

/// Like [`parse`], for a text that is a number and nothing else.
pub(crate) fn parse_whole_text(text: &str) -> Option<Written<'_>> {
    parse(text).filter(|number| number.suffix.is_empty())
}

/// The shortest text that reads back as `number`.
pub(crate) fn shortest(number: f64) -> String {
    if number == 0.0 || (1e-6..1e15).contains(&number.abs()) { number.to_string() } else { format!("{number:E}") }
}

/// Like [`shortest`], but `1.125` becomes `1.1250`, which no spreadsheet takes for 1,125. LibreOffice would
/// even take the point in `587105.125` for a thousands separator.
pub(crate) fn unambiguous(number: f64) -> String {
    let mut text = shortest(number);
    let end = text.find('E').unwrap_or(text.len());
    if text[..end].split_once('.').is_some_and(|(_, fraction)| fraction.len() == 3) {
        text.insert(end, '0');
    }
    text
}

/// `number` with this many significant digits.
pub(crate) fn rounded(number: f64, digits: usize) -> f64 {
    // Rust reads every number that it writes, so the fallback is not reached.
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// Whether two numbers are the same to a spreadsheet, which has no numbers below 1E-307.
pub(crate) fn is_same(first: f64, second: f64) -> bool {
    (first - second).abs() <= TOLERANCE * first.abs().max(second.abs()) + 1e-307
}

/// Whether `shown` is `number`, rounded at the power of ten `place`.
pub(crate) fn is_rounded_at(number: f64, shown: f64, place: i32) -> bool {
    (number - shown).abs() <= 0.500_001 * 10f64.powi(place)
}

/// The power of ten of the last digit that a spreadsheet shows of a number by default, and so saves in CSV. Excel shows
/// 11 characters. A very large or small number that was read with an exponent is shown with three digits: `1.23E+17`.
pub(crate) fn last_place_shown(number: f64, has_exponent: bool) -> i32 {
    match number.abs().log10().floor().max(-400.0) as i32 {
        magnitude @ (..-4 | 11..) => magnitude - if has_exponent { 2 } else { 5 },
        magnitude => (magnitude.max(0) - 9).min(0),
    }
}
