//! The value of a property, and its text for people.

use super::Property;
use crate::View;
use std::borrow::Cow;
use std::fmt;
use stepfile::Value;

/// What a [`Property`] holds. Values keep the names of their types, and are [`Value::Null`] where unset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PropertyValue<'m> {
    /// A single value, or a quantity with the name of its measure.
    Single(Value<'m>),
    /// The chosen members of an enumeration.
    Enumerated(Vec<Value<'m>>),
    /// A list.
    List(Vec<Value<'m>>),
    /// A range.
    #[non_exhaustive]
    Bounded {
        /// The least value.
        lower: Value<'m>,
        /// The greatest value.
        upper: Value<'m>,
        /// The value aimed at.
        set_point: Value<'m>,
    },
    /// Each defining value with the value that it defines.
    Table(Vec<(Value<'m>, Value<'m>)>),
    /// Another instance, such as a material or a time series. In a faulty file where a complex property is a
    /// member of itself, that member is also given as a reference.
    Reference(Option<View<'m>>),
    /// The members of a complex property or quantity.
    Complex(Vec<Property<'m>>),
}

impl<'m> PropertyValue<'m> {
    /// The values of a single, enumerated or list property; none for the others.
    pub fn values(&self) -> &[Value<'m>] {
        match self {
            Self::Single(value) => std::slice::from_ref(value),
            Self::Enumerated(values) | Self::List(values) => values,
            _ => &[],
        }
    }

    fn only(&self) -> Option<&Value<'m>> {
        if let [value] = self.values() { Some(value.untyped()) } else { None }
    }

    /// The text, if there is one value and it is a string.
    pub fn as_str(&self) -> Option<&str> {
        self.only()?.as_str()
    }

    /// The number, if there is one value and it is a number.
    pub fn as_real(&self) -> Option<f64> {
        self.only()?.as_real()
    }

    /// The boolean, if there is one value and it is true or false.
    pub fn as_bool(&self) -> Option<bool> {
        self.only()?.as_enum().filter(|item| matches!(*item, "T" | "F")).map(|item| item == "T")
    }
}

/// A value as people write it: no type name, no quotes.
pub(crate) fn plain_text<'v>(value: &'v Value<'_>) -> Cow<'v, str> {
    match value.untyped() {
        Value::Null => "".into(),
        Value::String(text) => Cow::Borrowed(text),
        Value::Enum(item) => match &**item {
            "T" => "TRUE".into(),
            "F" => "FALSE".into(),
            "U" => "UNKNOWN".into(),
            other => other.into(),
        },
        Value::Real(real) if has_no_exponent(*real) => real.to_string().into(),
        Value::List(items) => join(items.iter().map(plain_text)).into(),
        other => other.to_string().into(),
    }
}

/// Very large and very small numbers are easier to read with an exponent.
fn has_no_exponent(real: f64) -> bool {
    real == 0.0 || (1e-6..1e16).contains(&real.abs())
}

pub(super) fn join<T: std::borrow::Borrow<str>>(parts: impl Iterator<Item = T>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

/// For people: `REI 60`, `TRUE`, `1.5, 2`, `from 18 to 24`.
impl fmt::Display for PropertyValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Single(value) => match value.untyped() {
                // Most values are numbers, and this writes them without allocating.
                Value::Real(real) if has_no_exponent(*real) && f.width().is_none() && f.precision().is_none() => {
                    return write!(f, "{real}");
                }
                _ => return f.pad(&plain_text(value)),
            },
            Self::Enumerated(values) | Self::List(values) => join(values.iter().map(plain_text)),
            Self::Bounded { lower, upper, set_point } => {
                let bounds = [("from", lower), ("to", upper), ("set point", set_point)];
                let given = bounds.into_iter().filter(|(_, value)| !value.is_null());
                given.map(|(word, value)| format!("{word} {}", plain_text(value))).collect::<Vec<_>>().join(" ")
            }
            Self::Table(rows) => {
                join(rows.iter().map(|(from, to)| format!("{}: {}", plain_text(from), plain_text(to))))
            }
            Self::Reference(None) => String::new(),
            Self::Reference(Some(view)) => view.to_string(),
            Self::Complex(members) => {
                format!("({})", join(members.iter().map(|member| format!("{}: {}", member.name, member.value))))
            }
        };
        f.pad(&text)
    }
}
