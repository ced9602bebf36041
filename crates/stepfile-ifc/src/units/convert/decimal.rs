//! Numbers as decimal digits, in which a power of ten only moves the point and no rounding can happen.

use std::io::Write;

/// A double needs 17 digits. Some exporters write more, and beyond this many they are not kept.
const MOST_DIGITS: usize = 24;

/// Every decimal number of up to this many digits survives being read as a double and written again.
pub(super) const CERTAIN_DIGITS: usize = 15;

/// The number `0.digits` times ten to the power `point`. The digits neither start nor end with a zero.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Decimal {
    is_negative: bool,
    digits: [u8; MOST_DIGITS],
    length: usize,
    point: i32,
}

impl Decimal {
    const ZERO: Self = Self { is_negative: false, digits: [b'0'; MOST_DIGITS], length: 0, point: 0 };

    /// The shortest digits that mean this finite number.
    pub(super) fn of(number: f64) -> Self {
        Self::formatted(format_args!("{number:e}"))
    }

    /// The digits that a file has for `number`. They are kept, so that the way back gives the same number again. The
    /// exception is a long spelling of a short number, such as `0.34999999999999998` for 0.35.
    pub(super) fn as_written(text: &[u8], number: f64) -> Self {
        let Some(written) = Self::parse(text) else { return Self::of(number) };
        let may_be_short = written.length > CERTAIN_DIGITS + 1 && matches!(&written.digits[12..15], b"000" | b"999");
        let is_spelling = || written == Self::formatted(format_args!("{number:.*e}", written.length - 1));
        let shortest = may_be_short.then(|| Self::of(number));
        shortest.filter(|shortest| shortest.length <= CERTAIN_DIGITS && is_spelling()).unwrap_or(written)
    }

    fn formatted(number: std::fmt::Arguments<'_>) -> Self {
        let mut buffer = [0; 2 * MOST_DIGITS];
        let mut rest = &mut buffer[..];
        rest.write_fmt(number).expect("the buffer holds any number of this many digits");
        let length = 2 * MOST_DIGITS - rest.len();
        Self::parse(&buffer[..length]).expect("the standard library writes finite numbers in the usual form")
    }

    /// `None` for too many digits, and for any form but the usual one.
    fn parse(text: &[u8]) -> Option<Self> {
        let mut decimal = Self { is_negative: text.starts_with(b"-"), ..Self::ZERO };
        let unsigned = text.strip_prefix(b"-").unwrap_or(text);
        let (mut is_fraction, mut count) = (false, 0);
        for (index, &byte) in unsigned.iter().enumerate() {
            match byte {
                b'.' => is_fraction = true,
                b'0' if count == 0 => decimal.point -= i32::from(is_fraction),
                b'0'..=b'9' => {
                    *decimal.digits.get_mut(count)? = byte;
                    count += 1;
                    decimal.length = if byte == b'0' { decimal.length } else { count };
                    decimal.point += i32::from(!is_fraction);
                }
                b'E' | b'e' => {
                    // A failure here only means an unusual form, which the caller has another way for.
                    let exponent: i16 = std::str::from_utf8(&unsigned[index + 1..]).ok()?.parse().ok()?;
                    return Some(decimal.shifted(exponent.into()));
                }
                _ => return None,
            }
        }
        Some(decimal)
    }

    /// The number times ten to the power `places`.
    pub(super) fn shifted(self, places: i32) -> Self {
        Self { point: self.point.saturating_add(places), ..self }
    }

    pub(super) fn to_real(self) -> f64 {
        let mut text = Vec::new();
        self.write(&mut text);
        String::from_utf8_lossy(&text).parse().expect("a real of Part 21 is a real in Rust too")
    }

    /// Appends it as a real of Part 21. Only a very large or very small number gets an exponent.
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let digits = &self.digits[..self.length];
        let zeros = |count: usize| std::iter::repeat_n(b'0', count);
        let Some((first, rest)) = digits.split_first() else { return out.extend_from_slice(b"0.") };
        out.extend(self.is_negative.then_some(b'-'));
        match self.point {
            -4..=0 => {
                out.extend_from_slice(b"0.");
                out.extend(zeros(self.point.unsigned_abs() as usize));
                out.extend_from_slice(digits);
            }
            1..=15 => {
                let (whole, fraction) = digits.split_at(self.length.min(self.point as usize));
                out.extend_from_slice(whole);
                out.extend(zeros(self.point as usize - whole.len()));
                out.push(b'.');
                out.extend_from_slice(fraction);
            }
            _ => {
                out.extend([*first, b'.']);
                out.extend_from_slice(rest);
                out.push(b'E');
                out.extend_from_slice(itoa::Buffer::new().format(self.point.saturating_sub(1)).as_bytes());
            }
        }
    }
}
