//! Edits that the schema checks. Each edit either happens completely, or is refused and changes nothing.

mod associate;
mod author;
mod body;
mod input;
mod place;
mod relate;
mod remove;
pub(crate) mod reporting;
mod text;

pub use author::LengthUnit;
pub use input::{Has, Input};
pub(crate) use remove::ANNOTATIONS;
pub use remove::Contents;
pub(crate) use text::{literal, parse_as};

use crate::suggest::did_you_mean;
use crate::{GlobalId, Model, TypedView};
use std::marker::PhantomData;
use stepfile::{Error, Id, Result, Value};
use stepfile_express::{Attribute, Type};

/// The setters of one instance, from [`Model::edit`]. Those that `T` has no attribute for do not compile.
///
/// A setter takes what the getter gives, or its natural Rust form: `&str`, numbers, an [`Id`] for an
/// instance, an array or a `Vec` for a list. [`Value::Null`] unsets.
#[derive(Debug)]
pub struct Edit<'e, T> {
    model: &'e mut Model,
    id: Id,
    kind: PhantomData<fn() -> T>,
}

impl<T> Edit<'_, T> {
    /// Sets an attribute by name, as [`Model::set`] does.
    pub fn set<'v>(&mut self, attribute: &str, value: impl Into<Value<'v>>) -> Result<&mut Self> {
        self.model.set(self.id, attribute, value)?;
        Ok(self)
    }
}

/// A new instance that has not been added yet, from [`Model::create`]. Its methods take what the setters of [`Edit`] do.
#[derive(Debug)]
#[must_use = "nothing is added until `build` is called"]
pub struct Builder<'e, T> {
    model: &'e mut Model,
    entity: &'static str,
    values: Vec<(&'e str, Value<'static>)>,
    kind: PhantomData<fn() -> T>,
}

impl<'e, T> Builder<'e, T> {
    /// Gives an attribute by name.
    pub fn with<'v>(mut self, attribute: &'e str, value: impl Into<Value<'v>>) -> Self {
        self.values.push((attribute, value.into().into_owned()));
        self
    }

    /// Adds the instance, as [`Model::add`] does.
    pub fn build(self) -> Result<Id> {
        self.model.add(self.entity, self.values)
    }
}

impl Model {
    /// The setters for the instance with this id.
    ///
    /// # Errors
    ///
    /// If there is none, or it is not a `T`.
    pub fn edit<T: TypedView<'static>>(&mut self, id: impl Into<Id>) -> Result<Edit<'_, T>> {
        let id = self.view_named(id.into(), T::NAME)?.id();
        Ok(Edit { model: self, id, kind: PhantomData })
    }

    /// Starts a new `T`.
    ///
    /// ```
    /// use stepfile_ifc::{Model, Release, ifc::{IfcWall, IfcWallTypeEnum}};
    ///
    /// let mut model = Model::new(Release::Ifc4, "Shed")?;
    /// let wall = model.create::<IfcWall>().name("Back").predefined_type(IfcWallTypeEnum::SOLIDWALL).build()?;
    /// assert_eq!(model.get::<IfcWall>(wall)?.global_id()?.len(), 22);
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// ```compile_fail
    /// # use stepfile_ifc::{Model, Release, ifc::IfcWall};
    /// # let mut model = Model::new(Release::Ifc4, "Shed").unwrap();
    /// model.create::<IfcWall>().ref_elevation(1.0); // only a site has one
    /// ```
    pub fn create<T: TypedView<'static>>(&mut self) -> Builder<'_, T> {
        Builder { model: self, entity: T::NAME, values: Vec::new(), kind: PhantomData }
    }

    /// Sets an attribute by name; [`Value::Null`] unsets it. Only its bytes change.
    ///
    /// # Errors
    ///
    /// If the file's release lacks the attribute, or does not allow the value.
    pub fn set<'v>(&mut self, id: impl Into<Id>, attribute: &str, value: impl Into<Value<'v>>) -> Result<()> {
        let view = self.view_named(id.into(), "")?;
        let (attribute, position) = view.known_slot(attribute)?;
        let value = self.fit(&view.to_string(), attribute, value.into())?;
        let (id, global_id) = (view.id(), value.as_str().filter(|_| attribute.name() == "GlobalId").map(str::to_owned));
        if let Some(global_id) = global_id {
            self.claim(id, &global_id)?;
        }
        self.document.set(id, position, value)
    }

    /// Adds an instance with the named attributes, and the rest unset. A GlobalId is made, and so are an
    /// owner history and a composition type where the release requires them.
    ///
    /// # Errors
    ///
    /// If the entity is unknown or abstract, a required attribute is missing, or a value is not allowed.
    pub fn add<'v>(&mut self, entity: &str, values: impl IntoIterator<Item = (&'v str, Value<'v>)>) -> Result<Id> {
        let schema = self.schema_source();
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
        self.transaction(|model| {
            let (mut values, mut global_id) = (Vec::new(), None);
            for (attribute, given) in entity.attributes().zip(slots) {
                let was_given = given.is_some();
                let value = given.map_or_else(|| model.default_for(attribute), Ok)?;
                if attribute.name() == "GlobalId" {
                    global_id = value.as_str().map(|text| (text.to_owned(), was_given));
                }
                values.push(if attribute.is_derived() && !was_given {
                    value
                } else {
                    model.fit(entity.name(), attribute, value)?
                });
            }
            let id = model.document.add(entity.name(), values)?;
            model.learn_new_types();
            match global_id {
                Some((global_id, true)) => model.claim(id, &global_id)?,
                Some((global_id, false)) => model.note_global_id(id, &global_id),
                None => {}
            }
            Ok(id)
        })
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
                model.check(&view.to_string(), attribute, &param.value())
            })
        })
    }

    /// Checks that `global_id` is well formed and that no other instance has it, and records that `id` has it.
    fn claim(&mut self, id: Id, global_id: &str) -> Result<()> {
        GlobalId::from_compressed(global_id)
            .ok_or_else(|| Error::refused(format!("`{}` is not a GlobalId", global_id.escape_debug())))?;
        if let Some(other) = self.by_global_id(global_id).filter(|other| other.id() != id) {
            return Err(Error::refused(format!("{} has the GlobalId {global_id} already", other.view())));
        }
        self.note_global_id(id, global_id);
        Ok(())
    }

    fn default_for(&mut self, attribute: Attribute<'_>) -> Result<Value<'static>> {
        Ok(match attribute.name() {
            _ if attribute.is_derived() => Value::Derived,
            _ if attribute.is_optional() || self.release().is_none() => Value::Null,
            "GlobalId" => GlobalId::random().to_string().into(),
            "OwnerHistory" => self.owner_history()?.into(),
            "CompositionType" => Value::enumeration("ELEMENT"),
            _ => Value::Null,
        })
    }

    /// `value` in the form that `attribute` wants, if it is allowed there.
    fn fit<'v>(&self, owner: &str, attribute: Attribute<'_>, mut value: Value<'v>) -> Result<Value<'v>> {
        if !self.adapt_numbers(&mut value, attribute.ty(), 0) {
            return Err(Error::refused(format!("{} of {owner} must be finite", attribute.name())));
        }
        self.check(owner, attribute, &value).map(|()| value)
    }

    pub(crate) fn check(&self, owner: &str, attribute: Attribute<'_>, value: &Value<'_>) -> Result<()> {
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
