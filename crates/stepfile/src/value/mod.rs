//! Values in three forms: a lazy [`Param`], a [`Visitor`]'s calls, and an owned [`Value`] tree.

mod build;
mod context;
mod convert;
mod param;
mod references;
pub(crate) mod signs;
mod visit;

pub(crate) use build::Builder;
pub(crate) use context::Context;
pub use param::{Param, Params};
pub(crate) use references::plain_references;
pub use visit::Visitor;
pub(crate) use visit::{Extent, walk};

use crate::Id;
use std::borrow::Cow;
use std::fmt;

/// A decoded value. Text borrows from the source where it has no escapes.
///
/// It prints as canonical Part 21:
///
/// ```
/// use stepfile::{Id, Value};
///
/// let value = Value::List(vec![1.0.into(), "café".into(), Id::new(7).into(), Value::typed("IFCINTEGER", 3)]);
/// assert_eq!(value.to_string(), r"(1.,'caf\X2\00E9\X0\',#7,IFCINTEGER(3))");
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value<'a> {
    /// `$`: not given.
    #[default]
    Null,
    /// `*`: computed from other attributes.
    Derived,
    /// `12`
    Integer(i64),
    /// `1.5E3`, correctly rounded.
    Real(f64),
    /// `'text'`, with its escapes decoded.
    String(Cow<'a, str>),
    /// `.ITEM.`, in upper case and without the dots.
    Enum(Cow<'a, str>),
    /// `"0FF"`: the count of unused leading bits, then hex digits.
    Binary(Cow<'a, str>),
    /// `#12`
    Ref(Id),
    /// `@12`: a value that the REFERENCE section names.
    ValueRef(Id),
    /// `#PI` or `@E`, with its sign: a constant of the schema.
    Constant(Cow<'a, str>),
    /// `<uri>`, without the brackets. Only an anchor may hold one.
    Resource(Cow<'a, str>),
    /// `IFCLABEL('x')`: a value with the name of its type.
    Typed(Cow<'a, str>, Box<Value<'a>>),
    /// `(1,2)`
    List(Vec<Value<'a>>),
    /// The approximate size of a Rust integer, such as `u64::MAX`, that does not fit in an `i64`. Only `From`
    /// makes this, never reading a file. Edits and the [`Writer`](crate::Writer) refuse it.
    OutOfRange(f64),
}

impl<'a> Value<'a> {
    /// A value wrapped in the name of its type.
    pub fn typed(name: impl Into<Cow<'a, str>>, value: impl Into<Self>) -> Self {
        Self::Typed(upper_case(name.into()), Box::new(value.into()))
    }

    /// An enumeration item.
    pub fn enumeration(item: impl Into<Cow<'a, str>>) -> Self {
        Self::Enum(upper_case(item.into()))
    }

    /// The same value, borrowing nothing.
    pub fn into_owned(self) -> Value<'static> {
        let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
        match self {
            Self::Null => Value::Null,
            Self::Derived => Value::Derived,
            Self::Integer(integer) => Value::Integer(integer),
            Self::Real(real) => Value::Real(real),
            Self::OutOfRange(size) => Value::OutOfRange(size),
            Self::String(text) => Value::String(own(text)),
            Self::Enum(item) => Value::Enum(own(item)),
            Self::Binary(digits) => Value::Binary(own(digits)),
            Self::Ref(id) => Value::Ref(id),
            Self::ValueRef(id) => Value::ValueRef(id),
            Self::Constant(name) => Value::Constant(own(name)),
            Self::Resource(uri) => Value::Resource(own(uri)),
            Self::Typed(name, inner) => Value::Typed(own(name), Box::new(inner.into_owned())),
            Self::List(items) => Value::List(items.into_iter().map(Self::into_owned).collect()),
        }
    }

    /// Whether this is `$`.
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The number, if this is an integer.
    pub fn as_integer(&self) -> Option<i64> {
        if let Self::Integer(integer) = self { Some(*integer) } else { None }
    }

    /// The number, if this is a real or an integer.
    pub fn as_real(&self) -> Option<f64> {
        if let Self::Real(real) = self { Some(*real) } else { self.as_integer().map(|integer| integer as f64) }
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    /// The item, if this is an enumeration.
    pub fn as_enum(&self) -> Option<&str> {
        if let Self::Enum(item) = self { Some(item) } else { None }
    }

    /// The id, if this is a reference.
    pub fn as_id(&self) -> Option<Id> {
        if let Self::Ref(id) = self { Some(*id) } else { None }
    }

    /// The items, if this is a list.
    pub fn as_list(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// The value within any type names.
    pub fn untyped(&self) -> &Self {
        if let Self::Typed(_, inner) = self { inner.untyped() } else { self }
    }

    /// Makes the same calls that reading this value from a file would.
    pub fn visit<'s>(&'s self, visitor: &mut impl Visitor<'s>) {
        match self {
            Self::Null => visitor.null(),
            Self::Derived => visitor.derived(),
            Self::Integer(integer) => visitor.integer(*integer),
            Self::Real(real) | Self::OutOfRange(real) => visitor.real(*real),
            Self::String(text) => visitor.string(Cow::Borrowed(text)),
            Self::Enum(item) => visitor.enumeration(Cow::Borrowed(item)),
            Self::Binary(digits) => visitor.binary(Cow::Borrowed(digits)),
            Self::Ref(id) => visitor.reference(*id),
            Self::ValueRef(id) => visitor.value_reference(*id),
            Self::Constant(name) => visitor.constant(Cow::Borrowed(name)),
            Self::Resource(uri) => visitor.resource(Cow::Borrowed(uri)),
            Self::Typed(name, inner) => {
                visitor.start_typed(Cow::Borrowed(name));
                inner.visit(visitor);
                visitor.end_typed();
            }
            Self::List(items) => {
                visitor.start_list();
                items.iter().for_each(|item| item.visit(visitor));
                visitor.end_list();
            }
        }
    }

    /// Calls `found` with the number of each `#12` and `@12` within.
    pub(crate) fn for_each_id(&self, found: &mut impl FnMut(Id)) {
        match self {
            Self::Ref(id) | Self::ValueRef(id) => found(*id),
            Self::Typed(_, inner) => inner.for_each_id(found),
            Self::List(items) => items.iter().for_each(|item| item.for_each_id(found)),
            _ => {}
        }
    }
}

pub(crate) fn upper_case(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.bytes().any(|byte| byte.is_ascii_lowercase()) { Cow::Owned(text.to_ascii_uppercase()) } else { text }
}

/// Two values are equal if they have the same canonical form. So `1` differs from `1.`, `0.` differs from `-0.`, and
/// NaN equals NaN.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) | (Self::Derived, Self::Derived) => true,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Real(a), Self::Real(b)) | (Self::OutOfRange(a), Self::OutOfRange(b)) => {
                a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
            }
            (Self::Ref(a), Self::Ref(b)) | (Self::ValueRef(a), Self::ValueRef(b)) => a == b,
            (Self::String(a), Self::String(b)) | (Self::Resource(a), Self::Resource(b)) => a == b,
            (Self::Enum(a), Self::Enum(b)) | (Self::Binary(a), Self::Binary(b)) => a.eq_ignore_ascii_case(b),
            (Self::Constant(a), Self::Constant(b)) => a.eq_ignore_ascii_case(b),
            (Self::Typed(a, x), Self::Typed(b, y)) => a.eq_ignore_ascii_case(b) && x == y,
            (Self::List(a), Self::List(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value<'_> {}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        crate::write::serialize_value(&mut text, self);
        f.pad(&String::from_utf8_lossy(&text))
    }
}

/// A keyword and its values: a header entry, a simple instance, or one part of a complex instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    pub(crate) name: Cow<'a, str>,
    pub(crate) values: Vec<Value<'a>>,
}

impl<'a> Record<'a> {
    /// A record; the name may be in any letter case.
    pub fn new(name: impl Into<Cow<'a, str>>, values: impl Into<Vec<Value<'a>>>) -> Self {
        Self { name: upper_case(name.into()), values: values.into() }
    }

    /// The keyword, in upper case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values.
    pub fn values(&self) -> &[Value<'a>] {
        &self.values
    }

    /// The values, to change.
    pub fn values_mut(&mut self) -> &mut Vec<Value<'a>> {
        &mut self.values
    }

    /// The same record, borrowing nothing.
    pub fn into_owned(self) -> Record<'static> {
        let values = self.values.into_iter().map(Value::into_owned).collect();
        Record { name: Cow::Owned(self.name.into_owned()), values }
    }

    /// Makes the same calls that reading this record from a file would.
    pub fn visit<'s>(&'s self, visitor: &mut impl Visitor<'s>) {
        visitor.start_record(Cow::Borrowed(&self.name));
        self.values.iter().for_each(|value| value.visit(visitor));
        visitor.end_record();
    }
}
