//! The comparisons of a query.

use crate::property::plain_text;
use regex_lite::Regex;
use std::cmp::Ordering;
use stepfile::Value;

/// A name or a value as the query writes it.
pub(super) enum Term {
    Word(String),
    Quoted(String),
    Pattern(Regex),
}

impl Term {
    pub(super) fn matches(&self, text: &str) -> bool {
        match self {
            Self::Word(own) | Self::Quoted(own) => own == text,
            Self::Pattern(pattern) => pattern.find(text).is_some_and(|found| found.start() == 0),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Equals,
    Contains,
    /// The orderings that pass.
    Orders(Ordering, Ordering),
}

pub(super) struct Test {
    pub(super) negated: bool,
    pub(super) operator: Operator,
    pub(super) term: Term,
}

impl Test {
    /// Whether any of `values` passes; or, for a negated test, none.
    pub(super) fn passes(&self, values: &[Value<'_>]) -> bool {
        let given = || values.iter().map(Value::untyped).filter(|value| !value.is_null());
        let holds = match &self.term {
            Term::Word(word) if word == "NULL" => given().next().is_none(),
            _ => given().any(|value| self.holds(value)),
        };
        holds != self.negated
    }

    fn holds(&self, value: &Value<'_>) -> bool {
        if let Value::List(items) = value {
            return items.iter().any(|item| self.holds(item.untyped()));
        }
        let text = plain_text(value);
        let (Term::Word(wanted) | Term::Quoted(wanted)) = &self.term else { return self.term.matches(&text) };
        let numbers = value.as_real().zip(wanted.parse::<f64>().ok());
        match self.operator {
            Operator::Contains => text.contains(wanted.as_str()),
            Operator::Equals if value.as_enum().is_some() => text.eq_ignore_ascii_case(wanted.trim_matches('.')),
            Operator::Equals => numbers.map_or(text == *wanted, |(own, wanted)| own == wanted),
            Operator::Orders(one, other) => {
                // Exporters write many numbers as labels.
                let numbers = numbers.or_else(|| text.parse().ok().zip(wanted.parse().ok()));
                let is_text = value.as_str().is_some() && wanted.parse::<f64>().is_err();
                let order = numbers
                    .map_or_else(|| is_text.then(|| (*text).cmp(wanted)), |(own, wanted)| own.partial_cmp(&wanted));
                order.is_some_and(|order| order == one || order == other)
            }
        }
    }
}
