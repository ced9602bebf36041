//! Operations on strings and binaries.

use super::value::Text;
use super::{Machine, Outcome, Stop, Value};
use crate::limits::MAX_ELEMENTS;

impl<'a> Machine<'a> {
    pub(super) fn join(&mut self, left: &str, right: &str) -> Outcome<Text<'a>> {
        let len = left.len() + right.len();
        self.spend(len / 8)?;
        if len > MAX_ELEMENTS { Err(Stop::Size) } else { Ok([left, right].concat().into()) }
    }

    /// `value[first:last]`, which is indeterminate unless both lie within it.
    pub(super) fn substring(&mut self, value: &Value<'a>, first: Option<i64>, last: Option<i64>) -> Outcome<Value<'a>> {
        let (Value::String(text, _) | Value::Binary(text, _), Some(first @ 1..), Some(last)) = (value, first, last)
        else {
            return Ok(Value::Unset);
        };
        self.spend(text.len() / 8)?;
        if last < first || last > text.chars().count() as i64 {
            return Ok(Value::Unset);
        }
        let part = text.chars().take(last as usize).skip(first as usize - 1).collect::<String>().into();
        Ok(if matches!(value, Value::String(..)) { Value::String(part, None) } else { Value::Binary(part, None) })
    }

    pub(super) fn like(&mut self, text: &Value<'a>, pattern: &Value<'a>) -> Outcome<Option<bool>> {
        match (text, pattern) {
            (Value::String(text, _), Value::String(pattern, _)) => {
                self.spend((text.len() + 1).saturating_mul(pattern.len() + 1) / 4)?;
                like(&text.chars().collect::<Vec<_>>(), pattern).map(Some)
            }
            (Value::Unset, _) | (_, Value::Unset) => Ok(None),
            _ => Err(Stop::Type),
        }
    }
}

/// `text LIKE pattern`, as in clause 12.2.5 of ISO 10303-11.
///
/// Backtracking could take exponential time. Instead, `reached[n]` says whether the part of the pattern that has been
/// read can match the first `n` characters, and each pattern character updates all of `reached` in one pass. For the
/// text `aba` and the pattern `*a`, the true places are {0} at first, {0, 1, 2, 3} after `*`, and {1, 3} after `a`.
/// The end of the text is among them, so it matches.
fn like(text: &[char], pattern: &str) -> Outcome<bool> {
    let mut reached = vec![false; text.len() + 1];
    reached[0] = true;
    let mut pattern = pattern.chars();
    while let Some(first) = pattern.next() {
        // At the very end of the pattern, `!` and `\` have nothing to apply to, and stand for themselves.
        let negated = if first == '!' { pattern.next() } else { None };
        let sign = negated.unwrap_or(first);
        if matches!(negated, Some('*' | '&' | '$')) {
            return Err(Stop::Pattern);
        }
        let escaped = if sign == '\\' { pattern.next() } else { None };
        let fits = |character: char| match sign {
            '@' => character.is_alphabetic(),
            '^' => character.is_uppercase(),
            '#' => character.is_ascii_digit(),
            '?' => true,
            _ => character == escaped.unwrap_or(sign),
        };
        // Whether a match of `sign` that began at an earlier place has consumed the character before this one.
        let mut arrives = false;
        // For `$`: whether that character was the space that ends the word.
        let mut arrives_after_space = false;
        for (at, here) in reached.iter_mut().enumerate() {
            let next = text.get(at).copied();
            let is_open = arrives || *here;
            (*here, arrives) = match sign {
                '*' => (is_open, is_open),
                '&' => (is_open && next.is_none(), is_open),
                '$' => {
                    let ends_word = is_open && next.is_none_or(|character| character == ' ');
                    let is_after_space = std::mem::replace(&mut arrives_after_space, ends_word);
                    (ends_word || is_after_space, is_open && !ends_word)
                }
                _ => (arrives, *here && next.is_some_and(|character| fits(character) != negated.is_some())),
            };
        }
    }
    Ok(reached[text.len()])
}

/// `VALUE`, which is indeterminate for a text that is not a number.
pub(super) fn number<'a>(text: &str) -> Value<'a> {
    let real = || text.parse().ok().filter(|real: &f64| real.is_finite()).map(|real| Value::Real(real, None));
    text.parse::<i64>().ok().map(Value::integer).or_else(real).unwrap_or_default()
}

/// `FORMAT`
pub(super) fn format(number: f64, is_integer: bool, format: &str) -> Outcome<String> {
    match format {
        "" => symbolic(number, if is_integer { "7I" } else { "10E" }),
        _ if format.len() > 255 => None,
        _ if format.contains('#') => Some(picture(number, format)),
        _ => symbolic(number, format),
    }
    .ok_or(Stop::Type)
}

/// `[sign]width[.decimals]type`, as in `+08.2F`.
fn symbolic(number: f64, format: &str) -> Option<String> {
    let sizes = format.strip_suffix(['I', 'F', 'E'])?.trim_start_matches(['+', '-']);
    let (width, decimals) = sizes.split_once('.').map_or((sizes, None), |(width, decimals)| (width, Some(decimals)));
    let decimals = decimals.map(str::parse::<u8>).transpose().ok()?.map(usize::from);
    let (zeros, width) = (width.starts_with('0'), usize::from(width.parse::<u8>().ok()?));
    let size = number.abs();
    let digits = if format.ends_with('I') {
        format!("{:.0}", size.round())
    } else if format.ends_with('F') {
        format!("{size:.*}", decimals.unwrap_or(2))
    } else {
        let text = format!("{size:.*E}", decimals.unwrap_or(width.saturating_sub(7).max(1)));
        let (mantissa, exponent) = text.split_once('E')?;
        format!("{mantissa}E{:+03}", exponent.parse::<i32>().ok()?)
    };
    let sign = match format.starts_with('+') {
        _ if number < 0.0 => "-",
        true => "+",
        false => "",
    };
    let padding = width.saturating_sub(sign.len() + digits.len());
    Some(if zeros {
        [sign, &"0".repeat(padding), &digits].concat()
    } else {
        [&" ".repeat(padding), sign, &digits].concat()
    })
}

/// A `#` for each digit, as in `(#,###.##)`. Of `.` and `,` together, the later is the decimal mark.
fn picture(number: f64, format: &str) -> String {
    let mark = match (format.rfind('.'), format.rfind(',')) {
        (Some(point), comma) => point.max(comma.unwrap_or(0)),
        _ => format.len(),
    };
    let decimals = format[mark..].matches('#').count();
    let mut digits: Vec<_> = format!("{:.decimals$}", number.abs()).chars().filter(char::is_ascii_digit).collect();
    let (negative, mut reversed) = (number < 0.0, Vec::new());
    let first_digit = format.find('#');
    for (at, sign) in format.char_indices().rev() {
        reversed.push(match sign {
            '#' => digits.pop().unwrap_or(' '),
            '.' | ',' if at != mark && digits.is_empty() => ' ',
            '(' | ')' | '-' if !negative => ' ',
            '+' if negative => '-',
            _ => sign,
        });
        if Some(at) == first_digit {
            reversed.extend(digits.drain(..).rev());
        }
    }
    reversed.extend((negative && !format.contains(['(', '+', '-'])).then_some('-'));
    reversed.into_iter().rev().collect()
}
