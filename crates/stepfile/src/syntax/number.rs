//! The fast paths for ids and numbers as exporters write them, which are most of every file.

use super::Token;

/// Powers of ten that a double holds exactly.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

pub(crate) const SCALES: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The value of the digits at the start of eight bytes, and how many there are.
///
/// All eight bytes are handled at once, in one word. For `"1234,..."`, the digits are first moved to the end, giving
/// `00001234`. Three multiplications then join neighbours: into `00 00 12 34`, into `0000 1234`, and into 1234.
#[inline(always)]
pub(crate) fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    let values = u64::from_le_bytes(bytes) ^ 0x3030_3030_3030_3030;
    let others = (values.wrapping_add(0x7676_7676_7676_7676) | values) & 0x8080_8080_8080_8080;
    let count = others.trailing_zeros() / 8;
    // The shift is done in two halves. With no digits it is by 64 bits, which a single shift cannot do.
    let digits = values << (32 - 4 * count) << (32 - 4 * count);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize)
}

/// Appends the leading digits to `value`, which may wrap around. Returns `None` within eight bytes of the input's end.
#[inline(always)]
fn digits(input: &[u8], value: u64) -> Option<(&[u8], u64)> {
    let (more, mut count) = leading_digits(*input.first_chunk()?);
    let (mut rest, mut value) = (&input[count..], value.wrapping_mul(SCALES[count]).wrapping_add(more));
    while count == 8 {
        let more;
        (more, count) = leading_digits(*rest.first_chunk()?);
        (rest, value) = (&rest[count..], value.wrapping_mul(SCALES[count]).wrapping_add(more));
    }
    Some((rest, value))
}

/// Whether a token certainly ends before `rest`. At a line break it may not, since the token may continue on the next
/// line.
#[inline(always)]
pub(super) fn ends_token(rest: &[u8]) -> bool {
    matches!(rest.first(), Some(b',' | b')' | b' ' | b'='))
}

/// An id, after its `#`.
#[inline(always)]
pub(crate) fn plain_id(input: &[u8]) -> Option<(&[u8], Token<'_>)> {
    let (rest, number) = digits(input, 0)?;
    (ends_token(rest) && number != 0 && input.len() - rest.len() < 19).then_some((rest, Token::Id(number)))
}

#[inline(always)]
pub(crate) fn plain_number(input: &[u8]) -> Option<(&[u8], Token<'_>)> {
    let negative = input[0] == b'-';
    let unsigned = &input[usize::from(negative)..];
    let (rest, integer) = digits(unsigned, 0)?;
    let integer_digits = unsigned.len() - rest.len();
    if !(1..19).contains(&integer_digits) {
        return None;
    }
    let [b'.', fraction @ ..] = rest else {
        return ends_token(rest)
            .then(|| (rest, Token::Integer(if negative { -(integer as i64) } else { integer as i64 })));
    };
    let (mut rest, mantissa) = digits(fraction, integer)?;
    let fraction_digits = fraction.len() - rest.len();
    let mut exponent = -(fraction_digits as i64);
    if let [b'E', signed @ ..] = rest {
        let written;
        (rest, written) = plain_exponent(signed)?;
        exponent += written;
    }
    if !ends_token(rest) {
        return None;
    }
    // If the mantissa and the power of ten are both exact doubles, the single rounding of their product or quotient
    // gives the correctly rounded result.
    let magnitude = match POWERS.get(exponent.unsigned_abs() as usize) {
        Some(power) if integer_digits + fraction_digits < 20 && mantissa <= 1 << 53 => {
            if exponent < 0 {
                mantissa as i64 as f64 / power
            } else {
                mantissa as i64 as f64 * power
            }
        }
        _ => long_real(&unsigned[..unsigned.len() - rest.len()])?,
    };
    Some((rest, Token::Real(f64::from_bits(magnitude.to_bits() | u64::from(negative) << 63))))
}

#[inline]
fn plain_exponent(signed: &[u8]) -> Option<(&[u8], i64)> {
    let sign = *signed.first()?;
    let unsigned = &signed[usize::from(matches!(sign, b'+' | b'-'))..];
    let (value, count) = leading_digits(*unsigned.first_chunk()?);
    (1..8).contains(&count).then(|| (&unsigned[count..], if sign == b'-' { -(value as i64) } else { value as i64 }))
}

#[inline(never)]
fn long_real(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text).ok().filter(|real: &f64| real.is_finite())
}
