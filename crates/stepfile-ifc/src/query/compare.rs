//! The comparisons of a query.

use super::pattern::Pattern;
use crate::property::plain_text;
use std::cmp::Ordering;
use stepfile::{Result, Value};

/// A name or a value as the query writes it.
pub(super) enum Term {
    Word(String),
    Quoted(String),
    Pattern(Pattern),
}

impl Term {
    /// The text of a word or a quoted text; `None` for a pattern.
    pub(super) fn text(&self) -> Option<&str> {
        match self {
            Self::Word(text) | Self::Quoted(text) => Some(text),
            Self::Pattern(_) => None,
        }
    }

    pub(super) fn matches(&self, text: &str) -> Result<bool> {
        match self {
            Self::Word(own) | Self::Quoted(own) => Ok(own == text),
            Self::Pattern(pattern) => pattern.matches(text),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Equals,
    Contains,
    Orders(Bound),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Below,
    AtMost,
    AtLeast,
    Above,
}

impl Bound {
    fn allows(self, order: Ordering) -> bool {
        match self {
            Self::Below => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::AtLeast => order.is_ge(),
            Self::Above => order.is_gt(),
        }
    }
}

/// An operator and the value after it, such as `>=2.5`.
pub(super) struct Test {
    pub(super) negated: bool,
    pub(super) operator: Operator,
    pub(super) term: Term,
}

/// A text as an integer or a real. Words that Rust also reads as numbers, such as `nan` and `infinity`, are not.
fn number_in(text: &str) -> Option<Value<'static>> {
    // A text that does not parse is simply not a number.
    let real = || text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Real);
    text.parse().ok().map(Value::Integer).or_else(real)
}

/// Compares two integers exactly, because long ones such as ids lose digits as reals.
fn compare_numbers(own: &Value<'_>, wanted: &Value<'_>) -> Option<Ordering> {
    match (own, wanted) {
        (Value::Integer(own), Value::Integer(wanted)) => Some(own.cmp(wanted)),
        _ => own.as_real()?.partial_cmp(&wanted.as_real()?),
    }
}

impl Test {
    /// Whether it only asks if there is a value.
    pub(super) fn is_for_null(&self) -> bool {
        matches!(&self.term, Term::Word(word) if word == "NULL")
    }

    /// Whether any of `values` passes; or, for a negated test, none.
    pub(super) fn passes(&self, values: &[Value<'_>]) -> Result<bool> {
        let holds = if self.is_for_null() { values.iter().all(is_unset) } else { self.holds_for_any(values)? };
        Ok(holds != self.negated)
    }

    /// Whether any of `values` compares as the operator asks. Negation is left to the caller.
    pub(super) fn holds_for_any(&self, values: &[Value<'_>]) -> Result<bool> {
        for value in values.iter().filter(|value| !is_unset(value)) {
            if self.holds(value.untyped())? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn holds(&self, value: &Value<'_>) -> Result<bool> {
        if let Value::List(items) = value {
            return self.holds_for_any(items);
        }
        let text = plain_text(value);
        let Some(wanted) = self.term.text() else { return self.term.matches(&text) };
        Ok(match (self.operator, value) {
            (Operator::Contains, _) => text.contains(wanted),
            (Operator::Equals, Value::Enum(item)) => {
                matches!((&**item, wanted), ("T", "1") | ("F", "0"))
                    || text.eq_ignore_ascii_case(wanted.trim_matches('.'))
            }
            (Operator::Equals, _) => match number_in(wanted).and_then(|wanted| compare_numbers(value, &wanted)) {
                Some(order) => order.is_eq(),
                None => text == wanted,
            },
            (Operator::Orders(bound), _) => {
                let order = match (number_in(wanted), value) {
                    // Exporters write many numbers as labels.
                    (Some(wanted), Value::String(own)) => number_in(own).and_then(|own| compare_numbers(&own, &wanted)),
                    (Some(wanted), _) => compare_numbers(value, &wanted),
                    (None, _) => value.as_str().map(|own| own.cmp(wanted)),
                };
                order.is_some_and(|order| bound.allows(order))
            }
        })
    }
}

fn is_unset(value: &Value<'_>) -> bool {
    value.untyped().is_null()
}
