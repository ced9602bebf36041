//! From a number in one unit to the same quantity in another, without the noise of binary arithmetic.
//!
//! Between metric units the decimal point moves, which is exact. For any other factor the product is seldom the number
//! that a person would write: 0.656167979002625 feet times 304.8 is 200.00000000000011. So a shorter number is taken
//! if it converts back to the very number that was given, as 200 does here. If none does, all digits are kept. Either
//! way, a number of up to 15 digits comes back unchanged from a round trip.

use super::decimal::{CERTAIN_DIGITS, Decimal};
use crate::units::Unit;

/// A number that people chose, and that no computation has made longer, has at most this many digits.
const SHORT_DIGITS: usize = 12;

/// The powers of ten that a double holds exactly.
const POWERS: [f64; 23] = {
    let (mut powers, mut index) = ([1.0; 23], 1);
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10.0;
        index += 1;
    }
    powers
};

/// What is done to each number of one kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scale {
    Same,
    /// Times this power of ten.
    Shift(i32),
    /// Times this factor, which is above 1. The way back divides by the same factor, so its own rounding cancels out.
    Times(f64),
    Over(f64),
    /// Between scales of temperature whose zeros differ.
    Linear {
        factor: f64,
        offset: f64,
    },
}

impl Scale {
    pub(super) fn between(old: Unit, new: Unit) -> Self {
        if old.is_close_to(new) {
            Self::Same
        } else if old.zero == new.zero && old.zero == 0.0 {
            Self::ratio(old.factor, new.factor)
        } else {
            Self::Linear { factor: old.factor / new.factor, offset: (old.zero - new.zero) / new.factor }
        }
    }

    fn ratio(numerator: f64, denominator: f64) -> Self {
        let (grows, ratio) = (numerator > denominator, numerator.max(denominator) / numerator.min(denominator));
        let ratio = tidy(ratio, 1e-15);
        match (POWERS.iter().position(|&power| power == ratio), grows) {
            (Some(0), _) => Self::Same,
            (Some(places), true) => Self::Shift(places as i32),
            (Some(places), false) => Self::Shift(-(places as i32)),
            (None, true) => Self::Times(ratio),
            (None, false) => Self::Over(ratio),
        }
    }

    pub(super) fn factor(self) -> f64 {
        match self {
            Self::Same => 1.0,
            Self::Shift(places) => Decimal::of(1.0).shifted(places).to_real(),
            Self::Times(factor) | Self::Linear { factor, .. } => factor,
            Self::Over(divisor) => divisor.recip(),
        }
    }

    /// The scale of a quantity that is this one to a power. The power 1 gives that of a difference of temperatures.
    pub(super) fn power(self, exponent: i32) -> Self {
        // Unlike `powi`, repeated multiplication gives the same result on every platform. It is beyond any double long
        // before this many steps.
        let raised = |base: f64| (0..exponent.unsigned_abs().min(4096)).fold(1.0, |power: f64, _| power * base);
        let (numerator, denominator) = match self {
            Self::Same => return self,
            Self::Shift(_) if exponent == 0 => return Self::Same,
            Self::Shift(places) => return Self::Shift(places.saturating_mul(exponent)),
            Self::Times(factor) | Self::Linear { factor, .. } => (raised(factor), 1.0),
            Self::Over(divisor) => (1.0, raised(divisor)),
        };
        if exponent < 0 { Self::ratio(denominator, numerator) } else { Self::ratio(numerator, denominator) }
    }

    /// The result is infinite if it is too large for a double.
    pub(super) fn apply(self, number: f64) -> f64 {
        match self {
            _ if !number.is_finite() => number,
            Self::Same => number,
            Self::Shift(places) => Decimal::of(number).shifted(places).to_real(),
            Self::Times(factor) => reversibly(number, |number| number * factor, |number| number / factor),
            Self::Over(divisor) => reversibly(number, |number| number / divisor, |number| number * divisor),
            Self::Linear { factor, offset } => {
                // The sum cancels digits, so here the noise is not in proportion to the result.
                let exact = number * factor + offset;
                let short = (exact * 1e8).round() / 1e8;
                if (short - exact).abs() < 1e-11 { short } else { exact }
            }
        }
    }
}

/// A clean number for `forward(number)` from which the way back leads to `number`, or else the plain result.
fn reversibly(number: f64, forward: impl Fn(f64) -> f64, back: impl Fn(f64) -> f64) -> f64 {
    let (plain, clean) = (forward(number), cleanest(number, &forward, &back));
    let is_long = |number: f64| rounded(number, CERTAIN_DIGITS) != number;
    if is_long(number) {
        // Its last digits are those of a computation, such as the way here, and so they need not match exactly.
        if (back(clean) - number).abs() <= 2.0 * f64::EPSILON * number.abs() { clean } else { plain }
    } else if cleanest(clean, &back, &forward) == number {
        clean
    } else if is_long(plain) {
        plain
    } else {
        // From the plain result, the way back would lead to a shorter number. From its neighbour it does not.
        plain.next_up()
    }
}

/// A short number if `number` is what an exporter would have written for it, or else the result in 15 digits.
fn cleanest(number: f64, forward: impl Fn(f64) -> f64, back: impl Fn(f64) -> f64) -> f64 {
    let short = rounded(forward(number), SHORT_DIGITS);
    let is_origin = back(short) == number || rounded(back(short), CERTAIN_DIGITS) == number;
    if is_origin { short } else { rounded(forward(number), CERTAIN_DIGITS) }
}

/// The nearest short number, if it differs by no more than this share.
pub(super) fn tidy(number: f64, share: f64) -> f64 {
    let short = rounded(number, SHORT_DIGITS);
    if (short - number).abs() <= share * number.abs() { short } else { number }
}

fn rounded(number: f64, digits: usize) -> f64 {
    if !number.is_normal() {
        return number;
    }
    let places = digits as i32 - 1 - number.abs().log10().floor() as i32;
    match POWERS.get(places.unsigned_abs() as usize) {
        Some(power) if places >= 0 => (number * power).round() / power,
        Some(power) => (number / power).round() * power,
        None => format!("{number:.*e}", digits - 1).parse().expect("the standard library reads what it writes"),
    }
}
