//! What the typed setters accept.

use crate::view::Encode;
use crate::{GlobalId, List, Logical, TypedView};
use std::borrow::Cow;
use stepfile::{Id, Value};

/// Says that an entity has the attribute `A` in some release. Not for implementing.
#[diagnostic::on_unimplemented(message = "`{Self}` has no attribute `{A}` in any release of IFC")]
pub trait Has<A> {
    /// What the attribute's getter gives.
    type Kind;
}

/// A Rust value that can be given for an attribute whose getter gives a `Kind`.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be given for an attribute of type `{Kind}`")]
pub trait Input<Kind> {
    /// The value to write.
    fn into_value(self) -> Value<'static>;
}

macro_rules! inputs {
    ($($kind:ty: $($source:ty),* => |$it:ident| $value:expr;)*) => {$($(
        impl Input<$kind> for $source {
            fn into_value(self) -> Value<'static> {
                let $it = self;
                $value
            }
        }
    )*)*};
}

inputs! {
    Cow<'_, str>: &str, String, &String, Cow<'_, str>, GlobalId => |it| it.to_string().into();
    f64: f64, i32 => |it| it.into();
    i64: i64, i32 => |it| it.into();
    bool: bool => |it| it.into();
    Logical: Logical, bool => |it| it.encode();
    Value<'_>: &str, String, f64, i32, i64, bool, Id => |it| Value::from(it).into_owned();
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
