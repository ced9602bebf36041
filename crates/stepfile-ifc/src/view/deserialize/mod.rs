//! Deserializing an instance into a user's type with serde.
//!
//! There are two deserializers. [`InstanceDeserializer`] presents an instance as a map from attribute names to values, and
//! [`FieldDeserializer`] presents one value. When a struct is asked of a value that is a reference, the second hands over to the
//! first, and that is how references are followed.

mod failure;
mod variant;

use super::{Decode, Field, View};
use crate::Release;
use failure::Failure;
use serde_core::de::value::{BorrowedStrDeserializer, MapDeserializer, SeqDeserializer};
use serde_core::de::{Deserialize, Deserializer, IntoDeserializer, Visitor};
use serde_core::forward_to_deserialize_any;
use std::borrow::Cow;
use std::cell::Cell;
use stepfile::{Error, Param, Result, Value};
use stepfile_express::{Entity, Schema};
use stepfile_model::internal::did_you_mean;
use variant::Variant;

/// How many references in a row are followed. This ends a cycle long before the stack does.
const DEEPEST: usize = 64;

/// How many instances one call may visit beyond the number in the model. A few instances that share each other can
/// describe a tree of billions, and this stops a recursive type from expanding it.
const SPARE_VISITS: usize = 1_000_000;

impl<'m> View<'m> {
    /// Deserializes this instance into your own type, by attribute name. This needs the feature `serde`.
    ///
    /// ```
    /// # use stepfile_ifc::prelude::*;
    /// #[derive(serde::Deserialize)]
    /// struct Storey {
    ///     id: Id,
    ///     name: String,
    ///     elevation: Option<f64>,
    ///     object_placement: Placement,
    /// }
    ///
    /// #[derive(serde::Deserialize)]
    /// struct Placement {
    ///     placement_rel_to: Option<Id>,
    /// }
    ///
    /// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let storey: Storey = model.get::<IfcBuildingStorey>(41)?.deserialize()?;
    /// assert_eq!(storey.name, "Ground floor");
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// A field's name is that of an attribute or an inverse attribute, in any letter case and with or without
    /// underscores. The field `id` gets the instance's id, and `type` or `type_name` the name of its entity.
    ///
    /// | the file holds | the field may be |
    /// | --- | --- |
    /// | `$` or `*` | an `Option` |
    /// | a number, a string or a boolean | the Rust type for it; a type name such as `IFCLABEL` is skipped |
    /// | an enumeration item | a string, an enum from [`ifc`](crate::ifc), or an enum of your own |
    /// | a list, or an inverse attribute | a `Vec`, an array or a tuple |
    /// | a reference | an [`Id`](crate::Id) or an integer, or a struct, which follows the reference |
    /// | a member of a select | also an enum whose variants are named after the members, such as `IfcLabel(String)` |
    ///
    /// An attribute that only other entities or other releases have counts as absent, so its field must be an
    /// `Option` or have a default. Numbers are in the file's units.
    ///
    /// # Errors
    ///
    /// Of the kind `Invalid` if a value does not fit its field, or if a recursive type follows more than 64 references
    /// in a row. Of the kind `Refused` if no entity has an attribute with a field's name; mark such a field
    /// `#[serde(skip)]`.
    pub fn deserialize<T: Deserialize<'m>>(&self) -> Result<T> {
        let visits = Cell::new(self.model().document().len() + SPARE_VISITS);
        let instance = InstanceDeserializer { view: *self, budget: Budget { depth: DEEPEST, visits: &visits } };
        T::deserialize(instance).map_err(|failure| failure.at_instance(*self).into_error())
    }
}

/// How much further references may be followed.
#[derive(Clone, Copy)]
struct Budget<'b> {
    depth: usize,
    visits: &'b Cell<usize>,
}

impl<'b> Budget<'b> {
    fn enter(self, view: View<'_>) -> Result<Self> {
        let (Some(depth), Some(visits)) = (self.depth.checked_sub(1), self.visits.get().checked_sub(1)) else {
            let message = format!("deserializing stops at {view}: the references form a cycle, or lead too far");
            return Err(view.fault("limit-exceeded", message));
        };
        self.visits.set(visits);
        Ok(Self { depth, ..self })
    }
}

/// Whether a Rust name, such as `global_id`, stands for a name in the schema, such as `GlobalId`.
fn same_name(rust: &str, schema: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
    letters(rust).eq(letters(schema))
}

/// The names of an entity's attributes and inverse attributes.
fn member_names(entity: Entity<'_>) -> impl Iterator<Item = &str> {
    entity.attributes().map(|attribute| attribute.name()).chain(entity.inverses().map(|inverse| inverse.name()))
}

/// The value of one entry in the map that an instance is presented as.
enum Entry<'m, 'b> {
    /// The attribute with this name is `$` or `*`.
    Unset(&'m str),
    TypeName(Cow<'m, str>),
    Field(FieldDeserializer<'m, 'b>),
    /// A single instance: the one that has the field `id`, or the referrer of an inverse that is not a set.
    Instance(InstanceDeserializer<'m, 'b>),
    Referrers(Vec<View<'m>>, Budget<'b>),
}

#[derive(Clone, Copy)]
struct InstanceDeserializer<'m, 'b> {
    view: View<'m>,
    budget: Budget<'b>,
}

impl<'m, 'b> InstanceDeserializer<'m, 'b> {
    /// The value for the struct field `name`, or `None` if this instance's entity has no such attribute.
    fn entry(self, name: &str) -> Result<Option<Entry<'m, 'b>>> {
        let Self { view, budget } = self;
        // A few entities of IFC2X3 have an attribute `Id`, which only a field that is named exactly so gets.
        let slot = view.slots().into_iter().find(|(attribute, _)| name != "id" && same_name(name, attribute.name()));
        if let Some((attribute, position)) = slot {
            let field = view.field_at(attribute, position)?;
            return Ok(Some(
                field.map_or(Entry::Unset(attribute.name()), |field| Entry::Field(FieldDeserializer { field, budget })),
            ));
        }
        let mut inverses = view.declarations().flat_map(Entity::inverses);
        if let Some(inverse) = inverses.find(|inverse| same_name(name, inverse.name())) {
            let referrers: Vec<_> = view.inverse(inverse.name())?.collect();
            return Ok(Some(match referrers[..] {
                [view] if !inverse.is_aggregate() => Entry::Instance(Self { view, budget }),
                [] if !inverse.is_aggregate() => Entry::Unset(inverse.name()),
                _ => Entry::Referrers(referrers, budget),
            }));
        }
        if same_name(name, "id") {
            Ok(Some(Entry::Instance(self)))
        } else if same_name(name, "type") || same_name(name, "type_name") {
            Ok(Some(Entry::TypeName(view.type_name())))
        } else {
            self.check_known(name).map(|()| None)
        }
    }

    /// A mistyped field would silently be `None`, so a name that no entity has is refused.
    fn check_known(self, name: &str) -> Result<()> {
        let model = self.view.model();
        let without_underscores = name.replace('_', "");
        let has = |entity: Entity<'_>| {
            [name, &without_underscores]
                .iter()
                .any(|name| entity.attribute(name).is_some() || entity.inverse(name).is_some())
        };
        let knows = |schema: &Schema| schema.entities().any(has);
        if knows(model.schema()) || model.release().is_some() && Release::ALL.iter().any(|other| knows(other.schema()))
        {
            return Ok(());
        }
        let hint = did_you_mean(&without_underscores, self.view.declarations().flat_map(member_names));
        Err(Error::refused(format!("{} has no attribute for the field `{name}`{hint}", self.view.type_name())))
    }

    fn visit_entries<V: Visitor<'m>>(self, names: &[&'m str], visitor: V) -> Result<V::Value, Failure> {
        let inner = Self { budget: self.budget.enter(self.view)?, ..self };
        let mut entries = Vec::new();
        for &name in names {
            entries.extend(inner.entry(name)?.map(|entry| (BorrowedStrDeserializer::new(name), entry)));
        }
        visitor
            .visit_map(MapDeserializer::new(entries.into_iter()))
            .map_err(|failure: Failure| failure.at_instance(self.view))
    }
}

impl<'m> Deserializer<'m> for InstanceDeserializer<'m, '_> {
    type Error = Failure;

    /// A type that takes anything, such as a JSON value, gets the id. Following every reference would not end.
    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        match self.budget.depth {
            DEEPEST => self.deserialize_map(visitor),
            _ => visitor.visit_u64(self.view.id().get()),
        }
    }

    fn deserialize_u64<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_u64(self.view.id().get())
    }

    fn deserialize_struct<V: Visitor<'m>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.visit_entries(fields, visitor)
    }

    fn deserialize_map<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        let names: Vec<_> = self.view.slots().iter().map(|(attribute, _)| attribute.name()).collect();
        self.visit_entries(&names, visitor)
    }

    /// Takes the first variant that is named after the instance's entity or one of its supertypes.
    fn deserialize_enum<V: Visitor<'m>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        match variants.iter().find(|variant| self.view.is_a(variant)) {
            Some(variant) => visitor.visit_enum(Variant { name: variant, content: self }),
            None => Err(Failure::Unlocated(format!("`{name}` has no variant for {}", self.view))),
        }
    }

    fn deserialize_option<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'m>>(self, _name: &'static str, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_f64<V: Visitor<'m>>(self, _visitor: V) -> Result<V::Value, Failure> {
        Err(Failure::Unlocated(format!("a reference to {} is not a real number", self.view)))
    }

    fn deserialize_f32<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_unit<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        <V: Visitor<'m>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u128 char str string bytes byte_buf unit_struct seq tuple tuple_struct
        identifier ignored_any
    }
}

fn visit_text<'m, V: Visitor<'m>>(text: Cow<'m, str>, visitor: V) -> Result<V::Value, Failure> {
    match text {
        Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
        Cow::Owned(text) => visitor.visit_string(text),
    }
}

#[derive(Clone, Copy)]
struct FieldDeserializer<'m, 'b> {
    field: Field<'m>,
    budget: Budget<'b>,
}

impl<'m, 'b> FieldDeserializer<'m, 'b> {
    fn with_param(self, param: Param<'m>) -> Self {
        Self { field: self.field.with_param(param), ..self }
    }

    fn follow(self) -> Result<InstanceDeserializer<'m, 'b>> {
        Ok(InstanceDeserializer { view: View(self.field.target("a reference")?), budget: self.budget })
    }

    fn visit_value<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        let param = self.field.param;
        if let Some((_type_name, inner)) = param.as_typed() {
            return self.with_param(inner).visit_value(visitor);
        } else if let Some(items) = param.as_list() {
            return SeqDeserializer::new(items.map(|item| self.with_param(item))).deserialize_any(visitor);
        }
        match param.value() {
            Value::Null | Value::Derived => visitor.visit_unit(),
            Value::Integer(integer) => visitor.visit_i64(integer),
            Value::Real(real) => visitor.visit_f64(real),
            Value::Enum(item) if item == "T" || item == "F" => visitor.visit_bool(item == "T"),
            Value::String(text) | Value::Enum(text) | Value::Binary(text) => visit_text(text, visitor),
            Value::Ref(_) => visitor.visit_u64(self.follow()?.view.id().get()),
            _ => Err(self.field.mismatch("a plain value").into()),
        }
    }

    fn locate<T>(self, result: Result<T, Failure>) -> Result<T, Failure> {
        result.map_err(|failure| failure.at_field(self.field))
    }
}

impl<'m> Deserializer<'m> for FieldDeserializer<'m, '_> {
    type Error = Failure;

    fn deserialize_any<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.locate(self.visit_value(visitor))
    }

    fn deserialize_bool<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.locate(visitor.visit_bool(bool::decode(self.field)?))
    }

    /// serde would take any integer for a real, and so read a reference as a number.
    fn deserialize_f64<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.locate(visitor.visit_f64(f64::decode(self.field)?))
    }

    fn deserialize_f32<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_str<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        let text = self.field.read("a string or an enumeration item", |param| {
            param.as_str().or_else(|| param.as_enum()).or_else(|| {
                match param.as_list().is_none().then(|| param.value())? {
                    Value::Binary(digits) => Some(digits),
                    _ => None,
                }
            })
        });
        self.locate(visit_text(text?, visitor))
    }

    fn deserialize_string<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        if self.field.param.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'m>>(self, _name: &'static str, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'m>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        self.follow()?.deserialize_struct(name, fields, visitor)
    }

    fn deserialize_map<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.follow()?.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'m>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Failure> {
        let param = self.field.param;
        if param.as_id().is_some() {
            return self.locate(self.follow()?.deserialize_enum(name, variants, visitor));
        }
        let variant_for = |written: &str| variants.iter().find(|variant| same_name(variant, written));
        let result = match (param.as_typed(), param.as_enum()) {
            (Some((type_name, inner)), _) => match variant_for(&type_name) {
                Some(variant) => visitor.visit_enum(Variant { name: variant, content: self.with_param(inner) }),
                None => self.with_param(inner).deserialize_enum(name, variants, visitor),
            },
            // An item without a variant is passed on as it is, for `#[serde(other)]` or for serde's own error.
            (None, Some(item)) => {
                visitor.visit_enum(variant_for(&item).map_or(&*item, |variant| variant).into_deserializer())
            }
            (None, None) => Err(self.field.mismatch(&format!("a variant of `{name}`")).into()),
        };
        self.locate(result)
    }

    fn deserialize_unit<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        <V: Visitor<'m>>
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char bytes byte_buf unit_struct seq tuple tuple_struct identifier ignored_any
    }
}

/// Writes the methods of [`Entry`], each of which calls the same method on the deserializer for its content.
macro_rules! forward_to_content {
    ($($method:ident($($argument:ident: $kind:ty),*))*) => {$(
        fn $method<V: Visitor<'m>>(self, $($argument: $kind,)* visitor: V) -> Result<V::Value, Failure> {
            match self {
                Self::Field(field) => field.$method($($argument,)* visitor),
                Self::Instance(instance) => instance.$method($($argument,)* visitor),
                Self::TypeName(name) => name.into_deserializer().$method($($argument,)* visitor),
                Self::Unset(name) => visitor.visit_unit().map_err(|_: Failure| {
                    Failure::Unlocated(format!("{name} is unset, so its field must be an `Option`"))
                }),
                Self::Referrers(views, budget) => {
                    let referrers = views.into_iter().map(|view| InstanceDeserializer { view, budget });
                    SeqDeserializer::new(referrers).deserialize_any(visitor)
                }
            }
        }
    )*};
}

impl<'m> Deserializer<'m> for Entry<'m, '_> {
    type Error = Failure;

    fn deserialize_option<V: Visitor<'m>>(self, visitor: V) -> Result<V::Value, Failure> {
        if matches!(self, Self::Unset(_)) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'m>>(self, _name: &'static str, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    forward_to_content! {
        deserialize_any() deserialize_bool() deserialize_f32() deserialize_f64() deserialize_str() deserialize_string()
        deserialize_map() deserialize_unit()
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    forward_to_deserialize_any! {
        <V: Visitor<'m>>
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char bytes byte_buf unit_struct seq tuple tuple_struct identifier ignored_any
    }
}

/// serde's adapters for sequences and maps take their items through this trait.
macro_rules! into_deserializer {
    ($($kind:ident)*) => {$(
        impl<'m> IntoDeserializer<'m, Failure> for $kind<'m, '_> {
            type Deserializer = Self;

            fn into_deserializer(self) -> Self {
                self
            }
        }
    )*};
}

into_deserializer!(Entry FieldDeserializer InstanceDeserializer);
