//! What each line of the generated source stands for.
//!
//! Everything is `#[inline]`, so that code is made only for the accessors that a program uses.

macro_rules! views {
    ($(
        $name:ident: $parent:ident [$($ancestor:ident)*] $only:literal
        { $($origin:ident $getter:ident $attribute:ident $attribute_only:literal $presence:ident $kind:ty;)* }
        { $($inverse_getter:ident $inverse:ident $source:ident $through:literal;)* }
    )*) => {
        $(
            #[doc = concat!("A view of an `", stringify!($name), "` or a subtype.", $only)]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub struct $name<'m>($parent<'m>);

            impl<'m> $name<'m> {
                $(getter!($presence $name $getter $attribute $attribute_only $kind);)*
                $(
                    #[doc = concat!("`", stringify!($inverse), "`: those that refer here through `", $through, "`.")]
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
    (optional $name:ident $getter:ident $attribute:ident $only:literal $kind:ty) => {
        #[doc = concat!("`", stringify!($attribute), "`.", $only)]
        #[inline]
        pub fn $getter(&self) -> Result<Option<$kind>> {
            self.view().optional(stringify!($name), stringify!($attribute))
        }
    };
    (required $name:ident $getter:ident $attribute:ident $only:literal $kind:ty) => {
        #[doc = concat!("`", stringify!($attribute), "`.", $only)]
        #[inline]
        pub fn $getter(&self) -> Result<$kind> {
            self.view().required(stringify!($name), stringify!($attribute))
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

            /// The item as a file spells it, without the dots.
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
    )*};
}

macro_rules! selects {
    ($($name:ident $(<$m:lifetime>)? { $($member:ident($kind:ty))* })*) => {$(
        #[doc = concat!("The members of the select `", stringify!($name), "` in all releases.")]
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

macro_rules! setters {
    ($($attribute:ident $method:ident $setter:ident)*) => {
        /// A type for the name of each attribute, by which [`Has`] ties setters to entities.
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
