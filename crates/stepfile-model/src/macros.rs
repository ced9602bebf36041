//! The macros that expand the source from `stepfile-views` into typed views.
//!
//! The generator writes one short line for each entity, attribute, enumeration and select. For example, the line
//! `new name Name "..." optional Cow<'m, str>;` becomes the getter `fn name(&self) -> Result<Option<Cow<'m, str>>>`,
//! with the quoted text as its documentation. A name is followed by `= "its_name"` where the schema writes it
//! differently.
//!
//! The caller brings its own `View` and `TypedView` into scope. It also names a macro, `$extend`, that is called for
//! each new type and may add to it.
//!
//! Everything is `#[inline]`, so the compiler generates code only for the accessors that a program uses.

#[doc(hidden)]
#[macro_export]
macro_rules! views {
    ($extend:path; $(
        $name:ident $(= $written:literal)?: $parent:ident [$($ancestor:ident)*] $only:literal
        { $($origin:ident $getter:ident $attribute:ident $attribute_doc:literal $presence:ident $kind:ty;)* }
        { $($inverse_getter:ident $inverse:ident $source:ident $through:literal;)* }
    )*) => {
        $(
            #[doc = concat!("A view of an instance of `", $crate::name_in_schema!($name $($written)?), "` or a subtype.", $only)]
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            #[allow(non_camel_case_types)]
            pub struct $name<'m>($parent<'m>);

            impl<'m> $name<'m> {
                $($crate::getter!($presence $getter $attribute $attribute_doc $kind);)*
                $(
                    #[doc = concat!("`", stringify!($inverse), "`: the instances that refer to this one through `", $through, "`.")]
                    #[inline]
                    pub fn $inverse_getter(&self) -> $crate::Inverse<'m, $source<'m>> {
                        $crate::TypedView::untyped(*self).typed_inverse(stringify!($inverse), $through)
                    }
                )*
            }

            impl<'m> $crate::TypedView<'m> for $name<'m> {
                const ENTITY: &'static str = $crate::name_in_schema!($name $($written)?);

                #[inline]
                fn wrap(view: $crate::View<'m>) -> Self {
                    Self($crate::TypedView::wrap(view))
                }

                #[inline]
                fn untyped(self) -> $crate::View<'m> {
                    $crate::TypedView::untyped(self.0)
                }
            }

            impl<'m> std::ops::Deref for $name<'m> {
                type Target = $parent<'m>;

                #[inline]
                fn deref(&self) -> &$parent<'m> {
                    &self.0
                }
            }

            $crate::formatted_as_view!($name Debug);
            $crate::formatted_as_view!($name Display);

            #[doc(hidden)]
            impl From<$name<'_>> for $crate::stepfile::Id {
                #[inline]
                fn from(view: $name<'_>) -> Self {
                    $crate::TypedView::untyped(view).id()
                }
            }

            $crate::upcast!($name View);
            $($crate::upcast!($name $ancestor);)*
            $extend!($name $parent { $($origin $getter $attribute $kind;)* });
        )*
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! getter {
    (optional $getter:ident $attribute:ident $doc:literal $kind:ty) => {
        #[doc = concat!("`", stringify!($attribute), "`: ", $doc)]
        #[inline]
        pub fn $getter(&self) -> $crate::stepfile::Result<Option<$kind>> {
            $crate::TypedView::untyped(*self).optional_in(<Self as $crate::TypedView>::ENTITY, stringify!($attribute))
        }
    };
    (required $getter:ident $attribute:ident $doc:literal $kind:ty) => {
        #[doc = concat!("`", stringify!($attribute), "`: ", $doc)]
        #[inline]
        pub fn $getter(&self) -> $crate::stepfile::Result<$kind> {
            $crate::TypedView::untyped(*self).required_in(<Self as $crate::TypedView>::ENTITY, stringify!($attribute))
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! formatted_as_view {
    ($name:ident $format:ident) => {
        impl std::fmt::$format for $name<'_> {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(&$crate::TypedView::untyped(*self), f)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! upcast {
    ($name:ident $ancestor:ident) => {
        #[doc(hidden)]
        impl<'m> From<$name<'m>> for $ancestor<'m> {
            #[inline]
            fn from(view: $name<'m>) -> Self {
                $crate::TypedView::wrap($crate::TypedView::untyped(view))
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! enumerations {
    ($extend:path; $($name:ident $(= $written:literal)? { $($item:ident)* })*) => {$(
        #[doc = concat!("The items of the enumeration `", $crate::name_in_schema!($name $($written)?), "`.")]
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        #[allow(missing_docs, non_camel_case_types, clippy::upper_case_acronyms)]
        #[non_exhaustive]
        pub enum $name { $($item),* }

        impl $name {
            const ITEMS: &[(Self, &str)] = &[$((Self::$item, stringify!($item))),*];

            /// The item as a file writes it, without the dots.
            #[inline]
            pub fn as_str(self) -> &'static str {
                Self::ITEMS[self as usize].1
            }
        }

        impl std::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        /// Accepts an item in any letter case, with or without its dots.
        impl std::str::FromStr for $name {
            type Err = $crate::stepfile::Error;

            #[inline]
            fn from_str(text: &str) -> $crate::stepfile::Result<Self> {
                $crate::internal::parse_item($crate::name_in_schema!($name $($written)?), Self::ITEMS, text)
            }
        }

        impl<'m> $crate::Decode<'m> for $name {
            #[inline]
            fn decode(field: $crate::internal::Field<'m>) -> $crate::stepfile::Result<Self> {
                field.item_of($crate::name_in_schema!($name $($written)?), Self::ITEMS)
            }
        }

        impl $crate::internal::Encode for $name {
            #[inline]
            fn encode(self) -> $crate::stepfile::Value<'static> {
                $crate::stepfile::Value::enumeration(self.as_str())
            }
        }

        $extend!($name);
    )*};
}

#[doc(hidden)]
#[macro_export]
macro_rules! selects {
    ($extend:path; $(
        $name:ident $(<$m:lifetime>)? $(= $written:literal)? { $($member:ident($kind:ty) $(= $written_member:literal)?)* }
    )*) => {$(
        #[doc = concat!("The members of the select `", $crate::name_in_schema!($name $($written)?), "`.")]
        ///
        /// An instance is decoded as the first variant that it fits, and that variant may be one of its
        /// supertypes. `cast` asks for one entity, whichever variant holds it.
        #[derive(Clone, Debug)]
        #[allow(missing_docs, non_camel_case_types, clippy::enum_variant_names)]
        #[non_exhaustive]
        pub enum $name$(<$m>)? { $($member($kind)),* }

        impl$(<$m>)? $name$(<$m>)? {
            /// The member as a plain value: a reference, or a value with the name of its type.
            #[inline]
            pub fn to_value(&self) -> $crate::stepfile::Value<'static> {
                $crate::internal::Encode::encode(self.clone())
            }
        }

        $crate::select_views!($name $($m)? [$($member)*]);

        impl<'m> $crate::Decode<'m> for $name$(<$m>)? {
            #[inline]
            fn decode(field: $crate::internal::Field<'m>) -> $crate::stepfile::Result<Self> {
                let select = $crate::name_in_schema!($name $($written)?);
                let (member, field) = field.member_of(select, &[$($crate::name_in_schema!($member $($written_member)?)),*])?;
                match member {
                    $($crate::name_in_schema!($member $($written_member)?) => $crate::Decode::decode(field).map(Self::$member),)*
                    _ => Err(field.mismatch(select)),
                }
            }
        }

        impl$(<$m>)? $crate::internal::Encode for $name$(<$m>)? {
            #[inline]
            fn encode(self) -> $crate::stepfile::Value<'static> {
                let (member, value) = match self { $(Self::$member(inner) => ($crate::name_in_schema!($member $($written_member)?), $crate::internal::Encode::encode(inner))),* };
                if value.as_id().is_some() { value } else { $crate::stepfile::Value::typed(member, value) }
            }
        }

        $extend!($name $($m)?);
    )*};
}

/// A select that borrows nothing holds only numbers, booleans and enumeration items, so it has no view to give.
#[doc(hidden)]
#[macro_export]
macro_rules! select_views {
    ($name:ident [$($member:ident)*]) => {};
    ($name:ident $m:lifetime [$($member:ident)*]) => {
        impl<$m> $name<$m> {
            /// The instance that this select refers to, or `None` if it holds a value.
            #[inline]
            pub fn view(&self) -> Option<View<$m>> {
                match self { $(Self::$member(member) => $crate::Decode::as_view(member)),* }.map($crate::TypedView::wrap)
            }

            /// The instance that this select refers to, if it is a `T`, whichever variant holds it.
            #[inline]
            pub fn cast<T: TypedView<$m>>(&self) -> Option<T> {
                self.view()?.cast()
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! name_in_schema {
    ($name:ident) => {
        stringify!($name)
    };
    ($name:ident $written:literal) => {
        $written
    };
}

/// The `$extend` of a caller that adds nothing.
#[doc(hidden)]
#[macro_export]
macro_rules! add_nothing {
    ($($ignored:tt)*) => {};
}
