//! Decoding a parameter as a Rust value.

use crate::suggest::did_you_mean;
use crate::{TypedView, View};
use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use stepfile::{Diagnostic, Error, Id, Param, Params, Result, Severity, Value};

/// A type that an attribute can be read as with [`View::get`].
///
/// These are `f64`, the integer types, `bool`, [`Logical`], `Cow<str>`, `String`, [`Id`], [`Value`], [`View`],
/// the typed views, enumerations and selects of a schema, and a [`List`], a `Vec` or an array of any of them. Other crates
/// cannot implement this trait.
pub trait Decode<'m>: Sized {
    #[doc(hidden)]
    fn decode(field: Field<'m>) -> Result<Self>;

    /// The instance, if this type is a view.
    #[doc(hidden)]
    #[inline]
    fn as_view(&self) -> Option<View<'m>> {
        None
    }
}

/// Turns a decoded value back into one that can be written.
pub trait Encode {
    /// The value to write.
    fn encode(self) -> Value<'static>;
}

/// A parameter together with its instance and the name of its attribute, which error messages need.
#[derive(Clone, Copy, Debug)]
pub struct Field<'m> {
    owner: View<'m>,
    attribute: &'m str,
    /// The value.
    pub param: Param<'m>,
}

impl<'m> Field<'m> {
    /// `None` if the parameter is `$` or `*`.
    #[inline]
    pub fn given(owner: View<'m>, attribute: &'m str, param: Param<'m>) -> Option<Self> {
        (!param.is_null() && !param.is_derived()).then_some(Self { owner, attribute, param })
    }

    /// The same attribute, looking at a parameter within it, such as a list item.
    #[inline]
    pub fn with_param(self, param: Param<'m>) -> Self {
        Self { param, ..self }
    }

    /// Reads the value. A needless type name around it, as in `IFCLABEL('x')` for a plain string, is skipped,
    /// because the meaning is still certain.
    #[inline]
    pub fn read<T>(self, expected: &str, read: impl Fn(Param<'m>) -> Option<T>) -> Result<T> {
        let mut wrapped = std::iter::successors(Some(self.param), |param| Some(param.as_typed()?.1)).skip(1);
        read(self.param).or_else(|| wrapped.find_map(read)).ok_or_else(|| self.mismatch(expected))
    }

    /// The error for a value that is not what was `expected`.
    #[cold]
    pub fn mismatch(self, expected: &str) -> Error {
        let target = self.param.as_id().and_then(|id| self.owner.model().view(id));
        let source = self.param.source();
        let excerpt = || String::from_utf8_lossy(&source[..source.len().min(40)]).into();
        let found = target.map_or_else(excerpt, |target| target.to_string());
        self.fault("wrong-type", &format!("should be {expected}, but is `{}`", found.replace(char::is_control, "")))
    }

    /// An error located at this value.
    pub fn fault(self, code: &'static str, complaint: &str) -> Error {
        let (document, instance) = (self.owner.model().document(), self.owner.instance());
        let message = format!("{}.{} {complaint}", self.owner.type_name(), self.attribute);
        let diagnostic = Diagnostic::new(Severity::Error, code, message).with_id(instance.id());
        document.locate(diagnostic.with_span(document.span_of(&instance, self.param))).into()
    }

    /// The instance that the value refers to.
    #[inline]
    pub fn target(self, expected: &str) -> Result<View<'m>> {
        let id = self.param.as_id().ok_or_else(|| self.mismatch(expected))?;
        self.owner.model().view(id).ok_or_else(|| match self.owner.model().document().contains(id) {
            true => self.fault("external-reference", &format!("refers to {id}, which is in another file")),
            false => self.fault("dangling-reference", &format!("refers to {id}, which the file does not define")),
        })
    }

    /// The instance that the field refers to or, if it is a list, each instance that it refers to. `T` must
    /// be an untyped view.
    pub fn targets<T: TypedView<'m>>(self) -> impl Iterator<Item = Result<T>> {
        let items = self.param.as_list().or_else(|| self.param.as_typed()?.1.as_list());
        let single = items.is_none().then_some(self.param);
        single
            .into_iter()
            .chain(items.into_iter().flatten())
            .map(move |param| self.with_param(param).target("a reference").map(T::wrap))
    }

    /// The one of an enumeration's `items` that the value names.
    pub fn item_of<T: Copy>(self, enumeration: &str, items: &[(T, &str)]) -> Result<T> {
        self.read(enumeration, |param| {
            param.as_enum().and_then(|name| Some(items.iter().find(|item| item.1 == name)?.0))
        })
    }

    /// The first of a select's `members` that the value fits, and the value without its type name.
    pub fn member_of(self, select: &str, members: &[&'static str]) -> Result<(&'static str, Self)> {
        let found = if let Some((name, param)) = self.param.as_typed() {
            members
                .iter()
                .find(|member| member.eq_ignore_ascii_case(&name))
                .map(|member| (*member, Self { param, ..self }))
        } else {
            let target = self.target(select)?;
            members.iter().find(|member| target.is_a(member)).map(|member| (*member, self))
        };
        found.ok_or_else(|| self.mismatch(select))
    }
}

/// Finds the item of an enumeration by its name, for `FromStr`.
pub fn parse_item<T: Copy>(enumeration: &str, items: &[(T, &str)], text: &str) -> Result<T> {
    let name = text.strip_prefix('.').and_then(|rest| rest.strip_suffix('.')).unwrap_or(text);
    let found = items.iter().find(|(_, item)| item.eq_ignore_ascii_case(name));
    found.map(|&(item, _)| item).ok_or_else(|| {
        let hint = did_you_mean(name, items.iter().map(|&(_, item)| item));
        Error::refused(format!("{enumeration} has no item `{}`{hint}", text.escape_debug()))
    })
}

/// EXPRESS's three truth values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Logical {
    /// `.F.`
    False,
    /// `.U.`
    Unknown,
    /// `.T.`
    True,
}

impl Logical {
    const ITEMS: &[(Self, &str)] = &[(Self::False, "F"), (Self::Unknown, "U"), (Self::True, "T")];

    /// `None` for [`Unknown`](Self::Unknown).
    pub fn as_bool(self) -> Option<bool> {
        (self != Self::Unknown).then_some(self == Self::True)
    }
}

macro_rules! simple {
    ($($kind:ty: |$field:ident| $decode:expr, |$value:ident| $encode:expr;)*) => {$(
        impl<'m> Decode<'m> for $kind {
            #[inline]
            fn decode($field: Field<'m>) -> Result<Self> {
                $decode
            }
        }

        #[allow(clippy::extra_unused_lifetimes)]
        impl<'m> Encode for $kind {
            fn encode(self) -> Value<'static> {
                let $value = self;
                $encode
            }
        }
    )*};
}

simple! {
    f64: |field| field.read("a number", Param::as_real), |value| value.into();
    i64: |field| field.read("an integer", Param::as_integer), |value| value.into();
    bool: |field| field.item_of("`.T.` or `.F.`", &[(true, "T"), (false, "F")]), |value| value.into();
    Logical: |field| field.item_of("`.T.`, `.F.` or `.U.`", Logical::ITEMS), |value| Value::enumeration(Logical::ITEMS[value as usize].1);
    Cow<'m, str>: |field| field.read("a string", Param::as_str), |value| value.into_owned().into();
    String: |field| Cow::decode(field).map(Cow::into_owned), |value| value.into();
    Id: |field| field.read("a reference", Param::as_id), |value| value.into();
    Value<'m>: |field| Ok(field.param.value()), |value| value.into_owned();
}

macro_rules! integers {
    ($($kind:ty),*) => {$(
        impl<'m> Decode<'m> for $kind {
            #[inline]
            fn decode(field: Field<'m>) -> Result<Self> {
                let expected = concat!("an integer that fits in `", stringify!($kind), "`");
                // The read reports an integer that is out of range as a mismatch.
                field.read(expected, |param| Self::try_from(param.as_integer()?).ok())
            }
        }
    )*};
}

integers!(i8, i16, i32, isize, u8, u16, u32, u64, usize);

impl<'m, T: Decode<'m>> Decode<'m> for Vec<T> {
    fn decode(field: Field<'m>) -> Result<Self> {
        List::decode(field)?.into_vec()
    }
}

impl<'m, T: Decode<'m>, const N: usize> Decode<'m> for [T; N] {
    fn decode(field: Field<'m>) -> Result<Self> {
        Vec::decode(field)?.try_into().map_err(|_items| field.mismatch(&format!("a list of {N} items")))
    }
}

impl<'m, T: TypedView<'m>> Decode<'m> for T {
    #[inline]
    fn decode(field: Field<'m>) -> Result<Self> {
        let expected = if T::ENTITY.is_empty() { "a reference" } else { T::ENTITY };
        field.target(expected)?.cast().ok_or_else(|| field.mismatch(expected))
    }

    #[inline]
    fn as_view(&self) -> Option<View<'m>> {
        Some(self.untyped())
    }
}

impl<'m, T: TypedView<'m>> Encode for T {
    fn encode(self) -> Value<'static> {
        self.untyped().id().into()
    }
}

impl<T: Encode> Encode for Option<T> {
    fn encode(self) -> Value<'static> {
        self.map_or(Value::Null, T::encode)
    }
}

/// The items of a list attribute, each decoded when it is reached.
#[derive(Clone)]
pub struct List<'m, T> {
    field: Field<'m>,
    items: Params<'m>,
    kind: PhantomData<fn() -> T>,
}

impl<'m, T: Decode<'m>> List<'m, T> {
    /// The number of items that the iterator has yet to give. It counts them without decoding them.
    pub fn len(&self) -> usize {
        self.items.clone().count()
    }

    /// Whether there are no more items.
    pub fn is_empty(&self) -> bool {
        self.items.clone().next().is_none()
    }

    /// All the items, or the first error.
    pub fn into_vec(self) -> Result<Vec<T>> {
        self.collect()
    }

    /// Every number in the whole list and the lists within it, decoded in bulk.
    pub fn to_reals(&self) -> Result<Vec<f64>> {
        self.field.read("a list of numbers", Param::to_reals)
    }

    /// Like [`to_reals`](Self::to_reals), for integers.
    pub fn to_integers(&self) -> Result<Vec<i64>> {
        self.field.read("a list of integers", Param::to_integers)
    }
}

impl<'m, T: Decode<'m>> Iterator for List<'m, T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        self.items.next().map(|param| T::decode(Field { param, ..self.field }))
    }
}

impl<'m, T> Decode<'m> for List<'m, T> {
    #[inline]
    fn decode(field: Field<'m>) -> Result<Self> {
        Ok(Self { field, items: field.read("a list", Param::as_list)?, kind: PhantomData })
    }
}

/// An item that cannot be decoded as a `T` is copied as it is, so nothing is lost. Setters check it later.
impl<'m, T: Decode<'m> + Encode> Encode for List<'m, T> {
    fn encode(self) -> Value<'static> {
        let encode = |param: Param<'m>| {
            T::decode(Field { param, ..self.field }).map_or_else(|_| param.value().into_owned(), T::encode)
        };
        self.items.clone().map(encode).collect()
    }
}

impl<T> fmt::Debug for List<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.items.fmt(f)
    }
}
