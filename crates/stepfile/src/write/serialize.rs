//! Serializes values in canonical form: ASCII, no spaces, and reals that read back to the same bits.

use crate::{Id, Instance, Record, Value, Visitor};
use std::borrow::Cow;

pub(crate) fn serialize_value(out: &mut Vec<u8>, value: &Value<'_>) {
    value.visit(&mut Serializer::new(out));
}

/// A header entry, with its `;`.
pub(crate) fn serialize_entry(out: &mut Vec<u8>, entry: &Record<'_>) {
    entry.visit(&mut Serializer::new(out));
    out.push(b';');
}

pub(crate) fn serialize_records(out: &mut Vec<u8>, id: Id, records: &[Record<'_>], complex: bool) {
    push_head(out, id);
    serialize_body(out, complex, |serializer| records.iter().for_each(|record| record.visit(serializer)));
}

#[inline]
pub(crate) fn serialize_instance(out: &mut Vec<u8>, instance: &Instance<'_>) {
    push_head(out, instance.id());
    serialize_body(out, instance.is_complex(), |serializer| instance.visit(serializer));
}

#[inline]
pub(super) fn push_head(out: &mut Vec<u8>, id: Id) {
    out.push(b'#');
    push_id(out, id);
    out.push(b'=');
}

#[inline]
pub(super) fn serialize_body(out: &mut Vec<u8>, complex: bool, records: impl FnOnce(&mut Serializer<'_>)) {
    if complex {
        out.push(b'(');
    }
    records(&mut Serializer::new(out));
    if complex {
        out.push(b')');
    }
    out.push(b';');
}

#[inline]
pub(crate) fn push_integer(out: &mut Vec<u8>, integer: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
}

/// A faster [`push_integer`] for ids, which are most of what is written. It always copies eight bytes and then drops
/// the extra ones, since a copy of varying length is slow.
#[inline(always)]
pub(super) fn push_id(out: &mut Vec<u8>, id: Id) {
    let number = id.get();
    if !(1..100_000_000).contains(&number) {
        return push_integer(out, number);
    }
    // The eight digits are split into two groups of four, then four pairs, then single digits. Each group has its own
    // part of one word, so one multiplication divides all of them: `* 10_486 >> 20` by 100, and `* 103 >> 10` by 10.
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    let digits = tens | (twos - tens * 10) << 8;
    let zeros = digits.trailing_zeros() / 8;
    out.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    out.truncate(out.len() - zeros as usize);
}

pub(super) struct Serializer<'o> {
    out: &'o mut Vec<u8>,
    after_value: bool,
}

impl<'o> Serializer<'o> {
    fn new(out: &'o mut Vec<u8>) -> Self {
        Self { out, after_value: false }
    }

    #[inline]
    fn next_value(&mut self) -> &mut Vec<u8> {
        if std::mem::replace(&mut self.after_value, true) {
            self.out.push(b',');
        }
        self.out
    }

    #[inline]
    fn open(&mut self, name: &str) {
        push_upper_case(self.next_value(), name);
        self.out.push(b'(');
        self.after_value = false;
    }

    #[inline]
    fn close(&mut self) {
        self.out.push(b')');
        self.after_value = true;
    }

    #[inline]
    fn delimited(&mut self, delimiter: u8, word: &str) {
        self.next_value().push(delimiter);
        push_upper_case(self.out, word);
        self.out.push(delimiter);
    }
}

#[inline]
fn push_upper_case(out: &mut Vec<u8>, word: &str) {
    out.extend(word.bytes().map(|byte| byte.to_ascii_uppercase()));
}

impl Visitor<'_> for Serializer<'_> {
    /// The name of a record is always in upper case already.
    #[inline]
    fn start_record(&mut self, name: Cow<'_, str>) {
        self.out.extend_from_slice(name.as_bytes());
        self.out.push(b'(');
        self.after_value = false;
    }

    #[inline]
    fn end_record(&mut self) {
        self.close();
    }

    #[inline]
    fn start_list(&mut self) {
        self.open("");
    }

    #[inline]
    fn end_list(&mut self) {
        self.close();
    }

    fn start_typed(&mut self, name: Cow<'_, str>) {
        self.open(&name);
    }

    #[inline]
    fn end_typed(&mut self) {
        self.close();
    }

    #[inline]
    fn null(&mut self) {
        self.next_value().push(b'$');
    }

    fn derived(&mut self) {
        self.next_value().push(b'*');
    }

    #[inline]
    fn integer(&mut self, integer: i64) {
        push_integer(self.next_value(), integer);
    }

    #[inline]
    fn real(&mut self, real: f64) {
        push_real(self.next_value(), real);
    }

    fn string(&mut self, text: Cow<'_, str>) {
        push_string(self.next_value(), &text);
    }

    fn enumeration(&mut self, item: Cow<'_, str>) {
        self.delimited(b'.', &item);
    }

    fn binary(&mut self, digits: Cow<'_, str>) {
        self.delimited(b'"', &digits);
    }

    #[inline(always)]
    fn reference(&mut self, id: Id) {
        self.next_value().push(b'#');
        push_id(self.out, id);
    }

    fn value_reference(&mut self, id: Id) {
        self.next_value().push(b'@');
        push_id(self.out, id);
    }

    fn constant(&mut self, name: Cow<'_, str>) {
        push_upper_case(self.next_value(), &name);
    }

    fn resource(&mut self, uri: Cow<'_, str>) {
        self.next_value().extend([b"<", uri.as_bytes(), b">"].concat());
    }
}

/// The shortest digits that read back to the same bits.
fn push_real(out: &mut Vec<u8>, real: f64) {
    if !real.is_finite() {
        return out.extend_from_slice(
            if real.is_nan() {
                "NAN"
            } else if real > 0.0 {
                "INF"
            } else {
                "-INF"
            }
            .as_bytes(),
        );
    }
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(real);
    // Most reals are in this range, where there is no exponent to look for.
    let scientific = if (1e-4..1e15).contains(&real.abs()) { None } else { digits.split_once('e') };
    match scientific {
        None => out.extend_from_slice(&digits.as_bytes()[..digits.len() - usize::from(digits.ends_with(".0"))]),
        Some((mantissa, exponent)) => {
            out.extend_from_slice(mantissa.as_bytes());
            out.extend_from_slice(if mantissa.contains('.') { b"E" } else { b".E" });
            out.extend_from_slice(exponent.trim_start_matches('+').as_bytes());
        }
    }
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    out.push(b'\'');
    // This uses `&` rather than `&&`, because a loop without an early exit is vectorised.
    if text.bytes().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~') & (byte != b'\'') & (byte != b'\\')) {
        out.extend_from_slice(text.as_bytes());
    } else {
        push_escaped(out, text);
    }
    out.push(b'\'');
}

fn push_escaped(out: &mut Vec<u8>, text: &str) {
    let push_hex = |out: &mut Vec<u8>, character: char, digits: u32| {
        out.extend((0..digits).rev().map(|digit| b"0123456789ABCDEF"[(character as usize) >> (4 * digit) & 15]));
    };
    // The number of hex digits for each character: 4 within a `\X2\` run, 8 within a `\X4\` run, and else 0.
    let mut run = 0;
    for character in text.chars() {
        let wanted = match character {
            ..'\u{80}' => 0,
            '\u{80}'..='\u{FFFF}' => 4,
            _ => 8,
        };
        if wanted != run {
            out.extend_from_slice(if run == 0 { b"" } else { b"\\X0\\" });
            out.extend_from_slice([&b""[..], b"\\X2\\", b"\\X4\\"][wanted as usize / 4]);
            run = wanted;
        }
        match character {
            '\'' | '\\' => out.extend([character as u8; 2]),
            ' '..='~' => out.push(character as u8),
            ..'\u{80}' => {
                out.extend_from_slice(b"\\X\\");
                push_hex(out, character, 2);
            }
            _ => push_hex(out, character, run),
        }
    }
    out.extend_from_slice(if run == 0 { b"" } else { b"\\X0\\" });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_of_every_length_are_written_as_usual() {
        for number in (0..20_000).chain((0..200_000_000).step_by(9_973)).chain([99_999_999, 100_000_000, u64::MAX]) {
            let mut serialized = Vec::new();
            push_id(&mut serialized, Id::new(number));
            assert_eq!(serialized, number.to_string().as_bytes());
        }
    }
}
