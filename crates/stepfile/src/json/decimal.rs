//! Finds the numbers whose digits can be copied between Part 21 and JSON, without converting them to a double and back.
//!
//! Both outputs give a real the fewest digits that read back as the same double. Take a decimal with `n` digits after
//! its point. If doubles of its size are less than 10^-n apart, no other decimal with `n` or fewer such digits rounds
//! to the same double. The decimal is then the shortest form already, apart from zeros at its end.
//!
//! For example, doubles below 8 are at most 8.9e-16 apart, so `5.808999999999999` (15 digits after the point) is
//! copied. From 8 on they are 1.8e-15 apart, so `9.808999999999999` has to be converted.

use crate::syntax::number::{SCALES, leading_digits};

/// The most digits that cannot overflow 64 bits.
const MOST_DIGITS: usize = 19;

/// For each count of digits after the point, the first power of two from which doubles are too far apart. It is given
/// in units of the last digit, and rounded down.
const LIMITS: [u64; MOST_DIGITS] = {
    let mut limits = [0; MOST_DIGITS];
    let mut count = 0;
    while count < MOST_DIGITS {
        let scale = 10_u128.pow(count as u32);
        limits[count] = ((scale << f64::MANTISSA_DIGITS) >> (scale.ilog2() + 1)) as u64;
        count += 1;
    }
    limits
};

/// A number that can be copied. The caller must check that a delimiter follows, and not an exponent.
pub(super) struct Decimal {
    /// Its length as it is written.
    pub(super) length: usize,
    /// Its length without the zeros at the end of its fraction. The point of a real is always kept.
    pub(super) kept: usize,
}

/// Appends the leading digits of `text` to `value`, which may wrap around, and counts them. Gives `None` within eight
/// bytes of the end of `text`.
#[inline(always)]
fn digits(text: &[u8], mut value: u64) -> Option<(u64, usize)> {
    let mut length = 0;
    loop {
        let (more, count) = leading_digits(*text.get(length..)?.first_chunk()?);
        (value, length) = (value.wrapping_mul(SCALES[count]).wrapping_add(more), length + count);
        if count < 8 {
            return Some((value, length));
        }
    }
}

/// The value and the length of the id at the start of `text`, unless it has a leading zero or might overflow.
#[inline(always)]
pub(super) fn plain_id(text: &[u8]) -> Option<(u64, usize)> {
    digits(text, 0).filter(|&(_, length)| (1..MOST_DIGITS).contains(&length) && text[0] != b'0')
}

/// The number at the start of `text`, if it can be copied.
#[inline(always)]
pub(super) fn plain_decimal(text: &[u8]) -> Option<Decimal> {
    let sign = usize::from(*text.first()? == b'-');
    let (integer, integer_digits) = digits(&text[sign..], 0)?;
    if !(1..MOST_DIGITS).contains(&integer_digits) || integer_digits > 1 && text[sign] == b'0' {
        return None;
    }
    let point = sign + integer_digits;
    if text[point] != b'.' {
        // `-0` is the integer 0 in Part 21, and a real in JSON.
        return (integer != 0 || sign == 0).then_some(Decimal { length: point, kept: point });
    }
    let fraction = &text[point + 1..];
    let (mantissa, fraction_digits) = digits(fraction, integer)?;
    if integer_digits + fraction_digits > MOST_DIGITS || mantissa >= LIMITS[fraction_digits] {
        return None;
    }
    // A very small real is written with an exponent.
    if fraction.starts_with(b"0000") && integer == 0 && mantissa != 0 {
        return None;
    }
    let length = point + 1 + fraction_digits;
    let mut kept = length;
    while text[kept - 1] == b'0' {
        kept -= 1;
    }
    Some(Decimal { length, kept })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// Checks `mantissa` with this many digits after the point, and tells whether it can be copied.
    fn is_copied_correctly(mantissa: u64, fraction_digits: usize) -> bool {
        let mut written = format!("{mantissa:00$}", fraction_digits + 1);
        written.insert(written.len() - fraction_digits, '.');
        let Some(decimal) = plain_decimal(format!("{written},        ").as_bytes()) else { return false };
        let mut buffer = zmij::Buffer::new();
        let shortest = buffer.format_finite(written.parse::<f64>().unwrap());
        assert_eq!(written[..decimal.kept], shortest[..shortest.len() - usize::from(shortest.ends_with(".0"))]);
        true
    }

    #[test]
    fn decimals_are_copied_up_to_each_limit() {
        for (fraction_digits, limit) in LIMITS.into_iter().enumerate() {
            for mantissa in limit - 500..limit + 500 {
                assert_eq!(is_copied_correctly(mantissa, fraction_digits), mantissa < limit);
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(20_000))]
        #[test]
        fn a_copied_decimal_is_the_shortest(
            mantissa in prop_oneof![0..1_u64 << 54, (any::<u64>(), 0..64).prop_map(|(bits, shift)| bits >> shift)],
            fraction_digits in 0..22_usize,
        ) {
            is_copied_correctly(mantissa, fraction_digits);
        }
    }
}
