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

use crate::{GlobalId, Model, TypedView};
use std::marker::PhantomData;
use stepfile::{Error, Id, Result, Value};
use stepfile_express::Attribute;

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
        let (id, value) = (id.into(), value.into());
        let is_global_id = self.view_named(id, "")?.known_slot(attribute)?.0.name() == "GlobalId";
        if let Some(global_id) = value.as_str().filter(|_| is_global_id) {
            self.claim(id, global_id)?;
        }
        self.0.set(id, attribute, value)
    }

    /// Adds an instance with the named attributes, and the rest unset. A GlobalId is made, and so are an
    /// owner history and a composition type where the release requires them.
    ///
    /// # Errors
    ///
    /// If the entity is unknown or abstract, a required attribute is missing, or a value is not allowed.
    pub fn add<'v>(&mut self, entity: &str, values: impl IntoIterator<Item = (&'v str, Value<'v>)>) -> Result<Id> {
        let schema = self.schema_source();
        let (entity, mut values) = stepfile_model::Model::arrange(&schema, entity, values)?;
        self.transaction(|model| {
            let mut global_id = None;
            for (attribute, value) in entity.attributes().zip(&mut values) {
                let was_given = value.is_some();
                if !was_given {
                    *value = model.default_for(attribute)?;
                }
                if attribute.name() == "GlobalId" {
                    global_id = value.as_ref().and_then(Value::as_str).map(|text| (text.to_owned(), was_given));
                }
            }
            let id = model.0.add_arranged(entity, values)?;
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
        self.0.replace_references(old, new)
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

    /// The value that a new instance gets for a required attribute that was not given, if there is one.
    fn default_for(&mut self, attribute: Attribute<'_>) -> Result<Option<Value<'static>>> {
        Ok(match attribute.name() {
            _ if attribute.is_derived() || attribute.is_optional() || self.release().is_none() => None,
            "GlobalId" => Some(GlobalId::random().to_string().into()),
            "OwnerHistory" => Some(self.owner_history()?.into()),
            "CompositionType" => Some(Value::enumeration("ELEMENT")),
            _ => None,
        })
    }
}
