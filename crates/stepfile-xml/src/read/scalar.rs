//! From the text of a simple value to Part 21. Numbers are rewritten as text, so they keep every digit.

use crate::mapping::is_identifier;
use stepfile_ifc::Value;
use stepfile_ifc::express::Type;

/// What is to be said about a value that has been read.
pub(super) type Remark = Option<&'static str>;

/// Appends the value. `ty` must be resolved. The error says what was expected; the caller then discards the output.
pub(super) fn push(out: &mut Vec<u8>, text: &str, ty: Type<'_>) -> Result<Remark, &'static str> {
    let word = text.trim_ascii();
    match ty {
        Type::String(_) => push_string(out, text),
        Type::Binary(_) => return push_binary(out, word, 0),
        _ if word.is_empty() => {
            out.push(b'$');
            return Ok(Some("is empty, and is read as unset"));
        }
        Type::Integer | Type::Number if is_integer(word) => out.extend_from_slice(word.as_bytes()),
        Type::Integer => {
            let parts = word.split_once('.').filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
            let (whole, _) = parts.filter(|(whole, _)| is_integer(whole)).ok_or("an integer")?;
            out.extend_from_slice(whole.as_bytes());
            return Ok(Some("is an integer, and should have no point"));
        }
        Type::Real | Type::Number => return push_real(out, word).ok_or("a number"),
        Type::Boolean | Type::Logical => {
            let forms = [["true", "1", "t"], ["false", "0", "f"], ["unknown", "u", "u"]];
            let is_word = |form: &&str| form.eq_ignore_ascii_case(without_dots(word));
            let index = forms.iter().position(|forms| forms.iter().any(is_word)).ok_or("true or false")?;
            out.extend([b'.', b"TFU"[index], b'.']);
        }
        Type::Enumeration(_) => {
            let item = Some(without_dots(word)).filter(|item| is_identifier(item)).ok_or("an enumeration item")?;
            out.push(b'.');
            out.extend(item.bytes().map(|byte| byte.to_ascii_uppercase()));
            out.push(b'.');
        }
        _ => return Err("an element that names its type"),
    }
    Ok(None)
}

/// Some programs keep the dots of Part 21.
fn without_dots(word: &str) -> &str {
    word.strip_prefix('.').and_then(|rest| rest.strip_suffix('.')).unwrap_or(word)
}

fn split_sign(word: &str) -> (&str, &str) {
    word.split_at(usize::from(word.starts_with(['+', '-'])))
}

fn split_digits(word: &str) -> (&str, &str) {
    word.split_at(word.bytes().take_while(u8::is_ascii_digit).count())
}

fn is_integer(word: &str) -> bool {
    matches!(split_digits(split_sign(word).1), (digits, "") if !digits.is_empty())
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\'' && byte != b'\\') {
        out.push(b'\'');
        out.extend_from_slice(text.as_bytes());
        out.push(b'\'');
    } else {
        out.extend_from_slice(Value::from(text).to_string().as_bytes());
    }
}

fn push_real(out: &mut Vec<u8>, word: &str) -> Option<Remark> {
    let (sign, unsigned) = split_sign(word);
    let (whole, rest) = split_digits(unsigned);
    let (fraction, exponent) = rest.strip_prefix(['.', ',']).map_or(("", rest), split_digits);
    let power = exponent.strip_prefix(['e', 'E']).filter(|power| is_integer(power));
    if (whole.is_empty() && fraction.is_empty()) || (power.is_none() && !exponent.is_empty()) {
        out.extend_from_slice(non_finite(sign, unsigned)?.as_bytes());
        return Some(None);
    }
    for piece in [sign, if whole.is_empty() { "0" } else { whole }, ".", fraction] {
        out.extend_from_slice(piece.as_bytes());
    }
    if let Some(power) = power {
        out.push(b'E');
        out.extend_from_slice(power.as_bytes());
    }
    Some(rest.starts_with(',').then_some("has a comma, which is read as a decimal point"))
}

/// The forms of XML Schema, of .NET and of C libraries. The document warns of them, as it does in Part 21.
fn non_finite(sign: &str, unsigned: &str) -> Option<&'static str> {
    let word = unsigned.to_ascii_lowercase();
    match word.strip_prefix("1.#").map_or(word.as_str(), |rest| rest.trim_end_matches('0')) {
        "inf" | "infinity" | "∞" => Some(if sign == "-" { "-INF" } else { "INF" }),
        "nan" | "ind" | "qnan" | "snan" => Some("NAN"),
        other => (other.starts_with("nan(") && other.ends_with(')')).then_some("NAN"),
    }
}

/// XML fills up the last byte with `extra_bits`, while Part 21 fills up the first hex digit and counts those bits.
/// So `B0` with 5 extra bits is the three bits 101, and becomes `"15"`.
pub(super) fn push_binary(out: &mut Vec<u8>, text: &str, extra_bits: usize) -> Result<Remark, &'static str> {
    const EXPECTED: &str = "pairs of hex digits";
    let digits = text.split_ascii_whitespace().flat_map(str::chars).map(|digit| digit.to_digit(16));
    let mut digits = digits.collect::<Option<Vec<_>>>().ok_or(EXPECTED)?;
    let is_part21 = digits.len() % 2 == 1;
    if is_part21 && (digits[0] > 3 || extra_bits > 0) {
        return Err(EXPECTED);
    } else if !is_part21 {
        let kept = digits.len().checked_sub(extra_bits / 4).filter(|_| extra_bits < 8).ok_or(EXPECTED)?;
        let (shift, mut previous) = (extra_bits as u32 % 4, 0);
        digits.truncate(kept);
        for digit in &mut digits {
            (*digit, previous) = ((previous << 4 | *digit) >> shift & 15, *digit);
        }
        digits.insert(0, if kept == 0 { 0 } else { shift });
    }
    out.push(b'"');
    out.extend(digits.iter().map(|&digit| b"0123456789ABCDEF"[digit as usize]));
    out.push(b'"');
    Ok(is_part21.then_some("has an odd number of digits, and is read as in Part 21"))
}
