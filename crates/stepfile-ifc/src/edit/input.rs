//! What the typed setters accept.

use crate::view::Encode;
use crate::{GlobalId, List, Logical, TypedView};
use std::borrow::Cow;
use stepfile::{Id, Value};

/// Says that an entity has the attribute `A` in some release. Other crates should not implement it.
#[diagnostic::on_unimplemented(message = "`{Self}` has no attribute `{A}` in any release of IFC")]
pub trait Has<A> {
    /// What the attribute's getter gives.
    type Kind;
}

/// A Rust value that can be given for an attribute whose getter gives a `Kind`.
///
/// | the attribute holds | give |
/// | --- | --- |
/// | a string | `&str`, `String` or a [`GlobalId`] |
/// | a number | `f64`, or any integer type |
/// | a reference | an [`Id`] |
/// | an enumeration or a select | the enum from [`ifc`](crate::ifc); for a select of entities, an [`Id`] |
/// | a list | an array, a slice or a `Vec` of any of these |
/// | anything | a [`Value`], or an `Option`, where `None` unsets the attribute |
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be given for an attribute of type `{Kind}`")]
pub trait Input<Kind> {
    /// The value to write.
    fn into_value(self) -> Value<'static>;
}

macro_rules! inputs {
    ($($kind:ty: $($source:ty),* => |$input:ident| $value:expr;)*) => {$($(
        impl Input<$kind> for $source {
            fn into_value(self) -> Value<'static> {
                let $input = self;
                $value
            }
        }
    )*)*};
}

inputs! {
    Cow<'_, str>: &str, String, &String, Cow<'_, str>, GlobalId => |text| text.to_string().into();
    f64: f64 => |real| real.into();
    f64: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => |number| number.into();
    i64: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => |number| number.into();
    bool: bool => |flag| flag.into();
    Logical: Logical, bool => |flag| flag.encode();
    Value<'_>: &str, String, f64, bool, Id => |value| Value::from(value).into_owned();
    Value<'_>: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => |number| number.into();
}

impl<'m, Kind: TypedView<'m>> Input<Kind> for Id {
    fn into_value(self) -> Value<'static> {
        self.into()
    }
}

impl<Kind> Input<Kind> for Value<'_> {
    fn into_value(self) -> Value<'static> {
        self.into_owned()
    }
}

impl<Kind, T: Input<Kind>> Input<Kind> for Option<T> {
    fn into_value(self) -> Value<'static> {
        self.map_or(Value::Null, T::into_value)
    }
}

impl<Kind, T: Input<Kind>> Input<List<'_, Kind>> for Vec<T> {
    fn into_value(self) -> Value<'static> {
        self.into_iter().map(T::into_value).collect()
    }
}

impl<Kind, T: Input<Kind>, const N: usize> Input<List<'_, Kind>> for [T; N] {
    fn into_value(self) -> Value<'static> {
        self.into_iter().map(T::into_value).collect()
    }
}

impl<Kind, T: Input<Kind> + Clone> Input<List<'_, Kind>> for &[T] {
    fn into_value(self) -> Value<'static> {
        self.iter().cloned().map(T::into_value).collect()
    }
}

impl<Kind, T: Input<Kind> + Clone> Input<List<'_, Kind>> for &Vec<T> {
    fn into_value(self) -> Value<'static> {
        self.iter().cloned().map(T::into_value).collect()
    }
}

impl<Kind, T: Input<Kind> + Clone, const N: usize> Input<List<'_, Kind>> for &[T; N] {
    fn into_value(self) -> Value<'static> {
        self.iter().cloned().map(T::into_value).collect()
    }
}
