//! Conversions from Rust's own types to [`Value`].

use super::Value;
use crate::Id;
use std::borrow::Cow;

macro_rules! conversions {
    ($($source:ty => |$argument:ident| $value:expr;)*) => {$(
        impl<'a> From<$source> for Value<'a> {
            fn from($argument: $source) -> Self {
                $value
            }
        }
    )*};
}

conversions! {
    i64 => |integer| Self::Integer(integer);
    f64 => |real| Self::Real(real);
    bool => |flag| Self::Enum(Cow::Borrowed(if flag { "T" } else { "F" }));
    Id => |id| Self::Ref(id);
    &'a str => |text| Self::String(text.into());
    &'a String => |text| Self::String(text.into());
    String => |text| Self::String(text.into());
    Cow<'a, str> => |text| Self::String(text);
}

macro_rules! narrow_integers {
    ($($source:ty)*) => { conversions! { $($source => |integer| Self::Integer(integer.into());)* } };
}

macro_rules! wide_integers {
    ($($source:ty)*) => {$(
        /// An integer that does not fit in an `i64` becomes [`Value::OutOfRange`].
        impl From<$source> for Value<'_> {
            fn from(integer: $source) -> Self {
                integer.try_into().map_or(Self::OutOfRange(integer as f64), Self::Integer)
            }
        }
    )*};
}

narrow_integers!(i8 i16 i32 u8 u16 u32);
wide_integers!(isize i128 usize u64 u128);

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Null, Into::into)
    }
}

impl<'a, T: Into<Value<'a>>> From<Vec<T>> for Value<'a> {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<'a, T: Into<Value<'a>>, const N: usize> From<[T; N]> for Value<'a> {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<'a, T: Clone + Into<Value<'a>>> From<&[T]> for Value<'a> {
    fn from(items: &[T]) -> Self {
        items.iter().cloned().collect()
    }
}

impl<'a, T: Clone + Into<Value<'a>>, const N: usize> From<&[T; N]> for Value<'a> {
    fn from(items: &[T; N]) -> Self {
        items.as_slice().into()
    }
}

impl<'a, T: Clone + Into<Value<'a>>> From<&Vec<T>> for Value<'a> {
    fn from(items: &Vec<T>) -> Self {
        items.as_slice().into()
    }
}

impl<'a, T: Into<Value<'a>>> FromIterator<T> for Value<'a> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}
