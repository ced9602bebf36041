//! One member of a select, presented to serde as a variant of an enum.

use super::Failure;
use serde_core::de::{DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, VariantAccess, Visitor};

/// The name of a variant, and the deserializer for what it holds.
pub(super) struct Variant<D> {
    pub(super) name: &'static str,
    pub(super) content: D,
}

impl<'m, D: Deserializer<'m, Error = Failure>> EnumAccess<'m> for Variant<D> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'m>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        Ok((seed.deserialize(IntoDeserializer::<Failure>::into_deserializer(self.name))?, self))
    }
}

impl<'m, D: Deserializer<'m, Error = Failure>> VariantAccess<'m> for Variant<D> {
    type Error = Failure;

    fn unit_variant(self) -> Result<(), Failure> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'m>>(self, seed: S) -> Result<S::Value, Failure> {
        seed.deserialize(self.content)
    }

    fn tuple_variant<V: Visitor<'m>>(self, length: usize, visitor: V) -> Result<V::Value, Failure> {
        self.content.deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'m>>(self, fields: &'static [&'static str], visitor: V) -> Result<V::Value, Failure> {
        self.content.deserialize_struct(self.name, fields, visitor)
    }
}
