//! Edits that the schema checks. Each edit either happens completely, or is refused and changes nothing.

use crate::Model;
use crate::suggest::did_you_mean;
use std::fmt::Display;
use stepfile::{Document, Error, Id, Result, Value};
use stepfile_express::{Attribute, Entity, Schema, Type};

impl Model {
    /// Sets an attribute by name; [`Value::Null`] unsets it. Only its bytes change.
    ///
    /// # Errors
    ///
    /// If the schema lacks the attribute, or does not allow the value.
    pub fn set<'v>(&mut self, id: impl Into<Id>, attribute: &str, value: impl Into<Value<'v>>) -> Result<()> {
        let view = self.view_named(id.into(), "")?;
        let (attribute, position) = view.known_slot(attribute)?;
        let (id, value) = (view.id(), self.fit(&view, attribute, value.into())?);
        self.document.set(id, position, value)
    }

    /// Adds an instance with the named attributes, and the rest unset.
    ///
    /// # Errors
    ///
    /// If the entity is unknown or abstract, a required attribute is missing, or a value is not allowed.
    pub fn add<'v>(&mut self, entity: &str, values: impl IntoIterator<Item = (&'v str, Value<'v>)>) -> Result<Id> {
        let schema = self.schema_source();
        let (entity, values) = Self::arrange(&schema, entity, values)?;
        self.add_arranged(entity, values)
    }

    /// The entity of a new instance, and the value that was given for each of its attributes.
    #[doc(hidden)]
    pub fn arrange<'s, 'v>(
        schema: &'s Schema,
        entity: &str,
        values: impl IntoIterator<Item = (&'v str, Value<'v>)>,
    ) -> Result<(Entity<'s>, Vec<Option<Value<'v>>>)> {
        let Some(entity) = schema.entity(entity) else {
            let hint = did_you_mean(entity, schema.entities().map(|entity| entity.name()));
            return Err(Error::refused(format!("{} has no entity `{}`{hint}", schema.name(), entity.escape_debug())));
        };
        if entity.is_abstract() {
            return Err(Error::refused(format!("{} is abstract; add one of its subtypes", entity.name())));
        }
        let mut slots: Vec<Option<Value<'v>>> = vec![None; entity.attributes().len()];
        for (name, value) in values {
            let Some(attribute) = entity.attribute(name) else {
                let hint = did_you_mean(name, entity.attributes().map(|attribute| attribute.name()));
                return Err(Error::refused(format!(
                    "{} has no attribute `{name}` in {}{hint}",
                    entity.name(),
                    schema.name()
                )));
            };
            slots[attribute.position()] = Some(value);
        }
        Ok((entity, slots))
    }

    #[doc(hidden)]
    pub fn add_arranged(&mut self, entity: Entity<'_>, values: Vec<Option<Value<'_>>>) -> Result<Id> {
        let fitted = entity.attributes().zip(values).map(|(attribute, given)| match given {
            None if attribute.is_derived() => Ok(Value::Derived),
            given => self.fit(&entity.name(), attribute, given.unwrap_or(Value::Null)),
        });
        let values = fitted.collect::<Result<Vec<_>>>()?;
        let id = self.document.add(entity.name(), values)?;
        self.learn_new_types();
        Ok(id)
    }

    /// Makes every instance that refers to `old` refer to `new`. `old` itself stays.
    ///
    /// # Errors
    ///
    /// If one of those attributes does not admit `new`.
    pub fn replace_references(&mut self, old: impl Into<Id>, new: impl Into<Id>) -> Result<()> {
        let (old, new) = (old.into(), new.into());
        let referrers: Vec<_> =
            self.document.referrers(old).map(|referrer| (referrer.id(), referrer.position())).collect();
        self.transaction(|model| {
            model.document.replace_references(old, new)?;
            referrers.into_iter().try_for_each(|(id, position)| {
                let view = model.view_named(id, "")?;
                let (Some(attribute), Some(param)) = (view.attribute_at(position), view.instance().param(position))
                else {
                    return Ok(());
                };
                model.check(&view, attribute, &param.value())
            })
        })
    }

    /// Runs `edit`, and takes back all that it changed if it fails. Transactions may nest.
    ///
    /// # Errors
    ///
    /// The one that `edit` returns.
    pub fn transaction<T, E>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        Document::transaction_within(self, Self::document_mut, edit)
    }

    /// `value` in the form that `attribute` wants, if it is allowed there.
    fn fit<'v>(&self, owner: &dyn Display, attribute: Attribute<'_>, mut value: Value<'v>) -> Result<Value<'v>> {
        if !self.adapt_numbers(&mut value, attribute.ty(), 0) {
            return Err(Error::refused(format!("{} of {owner} must be finite", attribute.name())));
        }
        self.check(owner, attribute, &value).map(|()| value)
    }

    fn check(&self, owner: &dyn Display, attribute: Attribute<'_>, value: &Value<'_>) -> Result<()> {
        stepfile_express::check_value(self.schema(), &self.document, attribute, value)
            .map_err(|reason| Error::refused(format!("{} of {owner}: {reason}", attribute.name())))
    }

    /// Turns integers into reals, and the reverse, as the type requires. The result is false for infinity and NaN.
    fn adapt_numbers(&self, value: &mut Value<'_>, ty: Type<'_>, depth: usize) -> bool {
        match (&mut *value, ty.resolved()) {
            // No schema nests this deep, so the check that follows refuses the value.
            _ if depth > 16 => {}
            (Value::Real(real), _) if !real.is_finite() => return false,
            (Value::Integer(integer), Type::Real | Type::Number) => *value = Value::Real(*integer as f64),
            (Value::Real(real), Type::Integer) if real.fract() == 0.0 && real.abs() < i64::MAX as f64 => {
                *value = Value::Integer(*real as i64);
            }
            (Value::List(items), Type::Aggregate(list)) => {
                return items.iter_mut().all(|item| self.adapt_numbers(item, list.element(), depth + 1));
            }
            (Value::Typed(name, inner), _) => {
                return self
                    .schema()
                    .defined_type(name)
                    .is_none_or(|defined| self.adapt_numbers(inner, defined.underlying(), depth + 1));
            }
            _ => {}
        }
        true
    }
}
