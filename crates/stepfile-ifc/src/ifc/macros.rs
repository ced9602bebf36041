//! The macros that expand the generated source into typed views.
//!
//! The generator writes one short line for each entity, attribute, enumeration and select. For example, within
//! `IfcRoot`, the line `new name Name "..." optional Cow<'m, str>;` becomes the getter
//! `fn name(&self) -> Result<Option<Cow<'m, str>>>`, with the quoted text as its documentation.
//!
//! Everything is `#[inline]`, so the compiler generates code only for the accessors that a program uses.

macro_rules! views {
    ($(
        $name:ident: $parent:ident [$($ancestor:ident)*] $only:literal
        { $($origin:ident $getter:ident $attribute:ident $attribute_doc:literal $presence:ident $kind:ty;)* }
        { $($inverse_getter:ident $inverse:ident $source:ident $through:literal;)* }
    )*) => {
        $(
            #[doc = concat!("A view of an `", stringify!($name), "` or a subtype.", $only)]
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            pub struct $name<'m>($parent<'m>);

            impl<'m> $name<'m> {
                $(getter!($presence $name $getter $attribute $attribute_doc $kind);)*
                $(
                    #[doc = concat!("`", stringify!($inverse), "`: the instances that refer to this one through `", $through, "`.")]
                    #[inline]
                    pub fn $inverse_getter(&self) -> Inverse<'m, $source<'m>> {
                        self.view().typed_inverse(stringify!($inverse), $through)
                    }
                )*
            }

            impl<'m> TypedView<'m> for $name<'m> {
                const NAME: &'static str = stringify!($name);

                #[inline]
                fn assume(view: View<'m>) -> Self {
                    Self(TypedView::assume(view))
                }

                #[inline]
                fn view(self) -> View<'m> {
                    self.0.view()
                }

                #[cfg(test)]
                fn probe(self, attribute: &str) -> Option<Result<Value<'static>>> {
                    $(if attribute.eq_ignore_ascii_case(stringify!($attribute)) { return Some(self.$getter().map(Encode::encode)); })*
                    self.0.probe(attribute)
                }
            }

            impl<'m> std::ops::Deref for $name<'m> {
                type Target = $parent<'m>;

                #[inline]
                fn deref(&self) -> &$parent<'m> {
                    &self.0
                }
            }

            formatted_as_view!($name Debug);
            formatted_as_view!($name Display);

            #[doc(hidden)]
            impl From<$name<'_>> for Id {
                #[inline]
                fn from(view: $name<'_>) -> Self {
                    view.id()
                }
            }

            upcast!($name View);
            $(upcast!($name $ancestor);)*
            $(settable!($origin $name $attribute $kind);)*

            impl<'m, A> Has<A> for $name<'m> where $parent<'m>: Has<A> {
                type Kind = <$parent<'m> as Has<A>>::Kind;
            }
        )*

        /// Calls the getter for `attribute` on the view named `entity`.
        #[cfg(test)]
        fn probe(entity: &str, view: View<'_>, attribute: &str) -> Option<Result<Value<'static>>> {
            type Probe = fn(View<'_>, &str) -> Option<Result<Value<'static>>>;
            const PROBES: &[(&str, Probe)] = &[$((stringify!($name), |view, name| $name::assume(view).probe(name))),*];
            PROBES.iter().find(|(name, _)| *name == entity)?.1(view, attribute)
        }
    };
}

macro_rules! getter {
    (optional $name:ident $getter:ident $attribute:ident $doc:literal $kind:ty) => {
        #[doc = concat!("`", stringify!($attribute), "`: ", $doc)]
        #[inline]
        pub fn $getter(&self) -> Result<Option<$kind>> {
            self.view().optional(stringify!($name), stringify!($attribute))
        }
    };
    (required $name:ident $getter:ident $attribute:ident $doc:literal $kind:ty) => {
        #[doc = concat!("`", stringify!($attribute), "`: ", $doc)]
        #[inline]
        pub fn $getter(&self) -> Result<$kind> {
            self.view().required(stringify!($name), stringify!($attribute))
        }
    };
}

macro_rules! formatted_as_view {
    ($name:ident $format:ident) => {
        impl fmt::$format for $name<'_> {
            #[inline]
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.view(), f)
            }
        }
    };
}

macro_rules! upcast {
    ($name:ident $ancestor:ident) => {
        #[doc(hidden)]
        impl<'m> From<$name<'m>> for $ancestor<'m> {
            #[inline]
            fn from(view: $name<'m>) -> Self {
                Self::assume(view.view())
            }
        }
    };
}

macro_rules! settable {
    (new $name:ident $attribute:ident $kind:ty) => {
        #[doc(hidden)]
        impl<'m> Has<attribute::$attribute> for $name<'m> {
            type Kind = $kind;
        }
    };
    (narrowed $name:ident $attribute:ident $kind:ty) => {};
}

macro_rules! enumerations {
    ($($name:ident { $($item:ident)* })*) => {$(
        #[doc = concat!("The items of `", stringify!($name), "` in all releases.")]
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        #[allow(missing_docs, non_camel_case_types)]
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

        impl fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        /// Accepts an item in any letter case, with or without its dots.
        impl std::str::FromStr for $name {
            type Err = Error;

            #[inline]
            fn from_str(text: &str) -> Result<Self> {
                parse_item(stringify!($name), Self::ITEMS, text)
            }
        }

        #[cfg(feature = "serde")]
        impl serde_core::Serialize for $name {
            fn serialize<S: serde_core::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.as_str())
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde_core::Deserialize<'de> for $name {
            fn deserialize<D: serde_core::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde_core::de::Error::custom)
            }
        }

        impl<'m> Decode<'m> for $name {
            #[inline]
            fn decode(field: Field<'m>) -> Result<Self> {
                field.item_of(stringify!($name), Self::ITEMS)
            }
        }

        impl Encode for $name {
            #[inline]
            fn encode(self) -> Value<'static> {
                Value::enumeration(self.as_str())
            }
        }

        impl Input<Self> for $name {
            #[inline]
            fn into_value(self) -> Value<'static> {
                self.encode()
            }
        }

        /// For an attribute whose enumeration differs between releases, so that its getter gives a [`Value`].
        impl Input<Value<'_>> for $name {
            #[inline]
            fn into_value(self) -> Value<'static> {
                self.encode()
            }
        }
    )*};
}

macro_rules! selects {
    ($($name:ident $(<$m:lifetime>)? { $($member:ident($kind:ty))* })*) => {$(
        #[doc = concat!("The members of the select `", stringify!($name), "` in all releases.")]
        ///
        /// An instance is decoded as the first variant that it fits, and that variant may be one of its
        /// supertypes. See [the module's notes on selects](self#selects).
        #[derive(Clone, Debug)]
        #[allow(missing_docs)]
        #[non_exhaustive]
        pub enum $name$(<$m>)? { $($member($kind)),* }

        impl$(<$m>)? $name$(<$m>)? {
            /// The member as a plain value: a reference, or a value with the name of its type.
            #[inline]
            pub fn to_value(&self) -> Value<'static> {
                self.clone().encode()
            }
        }

        select_views!($name $($m)? [$($member)*]);

        impl<'m> Decode<'m> for $name$(<$m>)? {
            #[inline]
            fn decode(field: Field<'m>) -> Result<Self> {
                let (member, field) = field.member_of(stringify!($name), &[$(stringify!($member)),*])?;
                match member {
                    $(stringify!($member) => Decode::decode(field).map(Self::$member),)*
                    _ => Err(field.mismatch(stringify!($name))),
                }
            }
        }

        impl$(<$m>)? Encode for $name$(<$m>)? {
            #[inline]
            fn encode(self) -> Value<'static> {
                let (member, value) = match self { $(Self::$member(inner) => (stringify!($member), inner.encode())),* };
                if value.as_id().is_some() { value } else { Value::typed(member, value) }
            }
        }

        impl$(<$m>)? Input<Self> for $name$(<$m>)? {
            #[inline]
            fn into_value(self) -> Value<'static> {
                self.encode()
            }
        }

        impl$(<$m>)? Input<$name$(<$m>)?> for Id {
            #[inline]
            fn into_value(self) -> Value<'static> {
                self.into()
            }
        }
    )*};
}

/// A select that borrows nothing holds only numbers, booleans and enumeration items, so it has no view to give.
macro_rules! select_views {
    ($name:ident [$($member:ident)*]) => {};
    ($name:ident $m:lifetime [$($member:ident)*]) => {
        impl<$m> $name<$m> {
            /// The instance that this select refers to, or `None` if it holds a value.
            #[inline]
            pub fn view(&self) -> Option<View<$m>> {
                match self { $(Self::$member(member) => member.as_view()),* }
            }

            /// The instance that this select refers to, if it is a `T`, whichever variant holds it.
            #[inline]
            pub fn cast<T: TypedView<$m>>(&self) -> Option<T> {
                self.view()?.cast()
            }
        }
    };
}

macro_rules! setters {
    ($($attribute:ident $method:ident $setter:ident)*) => {
        /// One marker type for each attribute name. [`Has`] uses them to say which entities have which setters.
        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        pub mod attribute {
            $(pub struct $attribute;)*
        }

        impl<T> Edit<'_, T> {$(
            #[doc = concat!("Sets `", stringify!($attribute), "`.")]
            pub fn $setter(&mut self, value: impl Input<T::Kind>) -> Result<&mut Self> where T: Has<attribute::$attribute> {
                self.set(stringify!($attribute), value.into_value())
            }
        )*}

        impl<T> Builder<'_, T> {$(
            #[doc = concat!("Gives `", stringify!($attribute), "`.")]
            pub fn $method(self, value: impl Input<T::Kind>) -> Self where T: Has<attribute::$attribute> {
                self.with(stringify!($attribute), value.into_value())
            }
        )*}
    };
}
