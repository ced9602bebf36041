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
                Ok(Some(like(&text.chars().collect::<Vec<_>>(), pattern)))
            }
            (Value::Unset, _) | (_, Value::Unset) => Ok(None),
            _ => Err(Stop::Type),
        }
    }
}

/// Tracks every place in the text that the pattern so far can reach, so nothing is tried twice.
fn like(text: &[char], pattern: &str) -> bool {
    let mut reached = vec![false; text.len() + 1];
    reached[0] = true;
    let mut pattern = pattern.chars();
    while let Some(mut sign) = pattern.next() {
        let negated = sign == '!';
        if negated {
            sign = pattern.next().unwrap_or('!');
        }
        let literal = (sign == '\\').then(|| pattern.next().unwrap_or('\\'));
        let fits = |c: char| match sign {
            '@' => c.is_alphabetic(),
            '^' => c.is_uppercase(),
            '#' => c.is_ascii_digit(),
            '?' => true,
            _ => c == literal.unwrap_or(sign),
        };
        let mut carried = false;
        for (at, here) in reached.iter_mut().enumerate() {
            let next = text.get(at).copied();
            let open = carried || *here;
            (*here, carried) = match sign {
                '*' => (open, open),
                '&' => (open && next.is_none(), open),
                '$' => (open && next.is_none_or(|c| c == ' '), open && next != Some(' ')),
                _ => (carried, *here && next.is_some_and(|c| fits(c) != negated)),
            };
        }
    }
    reached[text.len()]
}

/// `VALUE`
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
    let (width, decimals) = sizes.split_once('.').map_or((sizes, None), |(width, it)| (width, Some(it)));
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
