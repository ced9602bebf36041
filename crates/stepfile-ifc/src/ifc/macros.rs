//! What the typed views of IFC have beyond those of any schema: typed setters, and serde's traits for enumerations.
//!
//! The generated source calls `views!`, `enumerations!` and `selects!`. Each hands its lines to the macro of the same name
//! in `stepfile-model`, which calls back the `extend_` macro for every type that it declares.

macro_rules! views {
    ($($lines:tt)*) => {
        stepfile_model::views! { extend_view; $($lines)* }

        #[cfg(test)]
        probes! { $($lines)* }
    };
}

macro_rules! extend_view {
    ($name:ident $parent:ident { $($origin:ident $getter:ident $attribute:ident $kind:ty;)* }) => {
        impl<'m> TypedView<'m> for $name<'m> {
            #[cfg(test)]
            fn probe(self, attribute: &str) -> Option<Result<Value<'static>>> {
                $(if attribute.eq_ignore_ascii_case(stringify!($attribute)) { return Some(self.$getter().map(Encode::encode)); })*
                self.0.probe(attribute)
            }
        }

        $(settable!($origin $name $attribute $kind);)*

        impl<'m, A> Has<A> for $name<'m> where $parent<'m>: Has<A> {
            type Kind = <$parent<'m> as Has<A>>::Kind;
        }
    };
}

#[cfg(test)]
macro_rules! probes {
    ($($name:ident: $parent:ident $ancestors:tt $only:literal $attributes:tt $inverses:tt)*) => {
        /// Calls the getter for `attribute` on the view named `entity`.
        fn probe(entity: &str, view: View<'_>, attribute: &str) -> Option<Result<Value<'static>>> {
            type Probe = fn(View<'_>, &str) -> Option<Result<Value<'static>>>;
            const PROBES: &[(&str, Probe)] = &[$((stringify!($name), |view, name| $name::assume(view).probe(name))),*];
            PROBES.iter().find(|(name, _)| *name == entity)?.1(view, attribute)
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
    ($($lines:tt)*) => { stepfile_model::enumerations! { extend_enumeration; $($lines)* } };
}

macro_rules! extend_enumeration {
    ($name:ident) => {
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
    };
}

macro_rules! selects {
    ($($lines:tt)*) => { stepfile_model::selects! { extend_select; $($lines)* } };
}

macro_rules! extend_select {
    ($name:ident $($m:lifetime)?) => {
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
