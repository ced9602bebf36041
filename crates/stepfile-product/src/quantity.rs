//! Counts that may be larger than any integer type, and measured amounts.

use std::fmt;
use std::sync::Arc;

/// How much of a product is used: a number of pieces, or an amount with a unit, such as 2.5 m of cable.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    /// The value, if it is a whole number that fits.
    exact: Option<u128>,
    value: f64,
    unit: Option<Arc<str>>,
}

impl Quantity {
    pub(crate) const ZERO: Self = Self { exact: Some(0), value: 0.0, unit: None };
    pub(crate) const ONE: Self = Self { exact: Some(1), value: 1.0, unit: None };

    pub(crate) fn new(value: f64, unit: Option<&str>) -> Self {
        let is_whole = value.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&value);
        Self { exact: is_whole.then_some(value as u128), value, unit: unit.map(Arc::from) }
    }

    /// The exact number of pieces. It is `None` for an amount with a unit, for a fraction, and from 2¹²⁸ on.
    pub fn count(&self) -> Option<u128> {
        self.exact.filter(|_| self.unit.is_none())
    }

    /// The number, rounded if it is very large. Above 10³⁰⁸ it is infinite.
    pub fn value(&self) -> f64 {
        self.exact.map_or(self.value, |exact| exact as f64)
    }

    /// The unit of an amount, such as `m`, or `None` for pieces.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// Adds the number of `other`, and keeps the own unit.
    pub(crate) fn add(&mut self, other: &Self) {
        self.exact = self.exact.zip(other.exact).and_then(|(own, other)| own.checked_add(other));
        self.value += other.value;
    }

    /// Multiplies by the number of `other`, and keeps the own unit.
    pub(crate) fn times(&self, other: &Self) -> Self {
        if self.value == 0.0 || other.value == 0.0 {
            return Self { unit: self.unit.clone(), ..Self::ZERO };
        }
        let exact = self.exact.zip(other.exact).and_then(|(own, other)| own.checked_mul(other));
        Self { exact, value: self.value * other.value, unit: self.unit.clone() }
    }
}

/// `12`, `2.5 m` or `1.6e60`
impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exact {
            Some(exact) => write!(f, "{exact}")?,
            None if self.value.abs() < 1e15 => write!(f, "{}", self.value)?,
            None => write!(f, "{:e}", self.value)?,
        }
        self.unit.iter().try_for_each(|unit| write!(f, " {unit}"))
    }
}
