//! A document with its schema.

use crate::suggest::did_you_mean;
use crate::{TypedView, View, Views};
use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use stepfile::{Document, Error, Id, Instances, Result, TypeId};
use stepfile_express::{Entity, Schema};

/// A STEP file with its schema.
///
/// A model can be read from many threads at once. A clone shares the file's bytes with the original, and is edited
/// independently.
#[derive(Clone)]
pub struct Model {
    pub(crate) document: Document<'static>,
    schema: SchemaSource,
    /// For each type of the document when it was opened, the index of its entity.
    entities: Vec<u32>,
    extension: Option<Box<dyn Extension>>,
}

/// What a crate for one family of schemas keeps in a [`Model`]. A view leads only to its model, so this is how the views
/// of that crate reach their own data.
pub trait Extension: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The entity to look for in place of one that the schema lacks.
    fn stand_in(&self, entity: &str) -> Option<&'static str>;

    /// A copy, for the clone of a model.
    fn cloned(&self) -> Box<dyn Extension>;
}

impl Clone for Box<dyn Extension> {
    fn clone(&self) -> Self {
        self.cloned()
    }
}

/// The schema of a [`Model`]. It is made from a `Schema`, an `Arc<Schema>` or a `&'static Schema`.
#[derive(Clone)]
#[non_exhaustive]
pub enum SchemaSource {
    #[doc(hidden)]
    BuiltIn(&'static Schema),
    #[doc(hidden)]
    Loaded(Arc<Schema>),
}

impl From<&'static Schema> for SchemaSource {
    fn from(schema: &'static Schema) -> Self {
        Self::BuiltIn(schema)
    }
}

impl From<Arc<Schema>> for SchemaSource {
    fn from(schema: Arc<Schema>) -> Self {
        Self::Loaded(schema)
    }
}

impl From<Schema> for SchemaSource {
    fn from(schema: Schema) -> Self {
        Self::Loaded(Arc::new(schema))
    }
}

impl fmt::Debug for SchemaSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl std::ops::Deref for SchemaSource {
    type Target = Schema;

    #[inline]
    fn deref(&self) -> &Schema {
        match self {
            Self::BuiltIn(schema) => schema,
            Self::Loaded(schema) => schema,
        }
    }
}

impl Model {
    /// Reads `document` with `schema`, whatever its FILE_SCHEMA says. This checks nothing; a
    /// [`Validator`](stepfile_express::Validator) does.
    pub fn new(document: Document<'static>, schema: impl Into<SchemaSource>) -> Self {
        let mut model = Self { document, schema: schema.into(), entities: Vec::new(), extension: None };
        model.learn_new_types();
        model
    }

    #[doc(hidden)]
    pub fn with_extension(self, extension: impl Extension) -> Self {
        Self { extension: Some(Box::new(extension)), ..self }
    }

    #[doc(hidden)]
    #[inline]
    pub fn extension<E: Extension>(&self) -> Option<&E> {
        (self.extension.as_deref()? as &dyn Any).downcast_ref()
    }

    #[doc(hidden)]
    pub fn extension_mut<E: Extension>(&mut self) -> Option<&mut E> {
        (self.extension.as_deref_mut()? as &mut dyn Any).downcast_mut()
    }

    /// The file without its schema: the header, raw instances, and the ways of writing.
    #[inline]
    pub fn document(&self) -> &Document<'static> {
        &self.document
    }

    /// The file, for edits that the schema does not check.
    pub fn document_mut(&mut self) -> &mut Document<'static> {
        &mut self.document
    }

    /// The file, without its schema.
    pub fn into_document(self) -> Document<'static> {
        self.document
    }

    /// The schema in use.
    #[inline]
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// A handle to the schema that does not borrow the model, so it can be kept while the model is edited.
    pub fn schema_source(&self) -> SchemaSource {
        self.schema.clone()
    }

    /// The instance with this id.
    #[inline]
    pub fn view(&self, id: impl Into<Id>) -> Option<View<'_>> {
        let id = id.into();
        self.document.index_and_type(id).map(|(index, type_id)| self.view_at(id, index, type_id))
    }

    /// The instance with this id, as a `T`. Like every method that reads, it also takes a view in place of an id.
    ///
    /// # Errors
    ///
    /// If there is none, or it is of another type.
    pub fn get<'m, T: TypedView<'m>>(&'m self, id: impl Into<Id>) -> Result<T> {
        self.view_named(id.into(), T::ENTITY).map(T::wrap)
    }

    #[doc(hidden)]
    pub fn view_named(&self, id: Id, entity: &str) -> Result<View<'_>> {
        let view = self.view(id).ok_or_else(|| Error::refused(format!("there is no instance {id}")))?;
        if entity.is_empty() || view.is_a(entity) {
            Ok(view)
        } else {
            Err(Error::refused(format!("{view} is not an instance of {entity}")))
        }
    }

    /// Every `T`, subtypes included, in file order.
    pub fn all<'m, T: TypedView<'m>>(&'m self) -> Views<'m, T> {
        let instances = match T::ENTITY {
            "" => self.document.instances(),
            name => self.instances_of(self.entity(name)),
        };
        Views::new(self, instances)
    }

    /// Like [`all`](Self::all), by name in any letter case.
    ///
    /// # Errors
    ///
    /// If neither the schema nor the file knows the name.
    pub fn all_named(&self, type_name: &str) -> Result<Views<'_, View<'_>>> {
        self.require_type(type_name).map(|()| self.all_of_type(type_name))
    }

    /// The instances of an entity or, if the schema has none with this name, those with this keyword.
    #[doc(hidden)]
    pub fn all_of_type<T>(&self, type_name: &str) -> Views<'_, T> {
        let entity = self.entity(type_name);
        let instances =
            if entity.is_some() { self.instances_of(entity) } else { self.document.instances_of(type_name) };
        Views::new(self, instances)
    }

    /// The instances of an entity. There are none if the schema lacks it.
    #[doc(hidden)]
    pub fn all_of_entity<T>(&self, entity: &str) -> Views<'_, T> {
        Views::new(self, self.instances_of(self.entity(entity)))
    }

    /// Refuses a name that neither the schema nor the file knows.
    #[doc(hidden)]
    pub fn require_type(&self, type_name: &str) -> Result<()> {
        if self.entity(type_name).is_some() || self.document.instances_of(type_name).next().is_some() {
            return Ok(());
        }
        let entities = self.schema.entities().map(|entity| entity.name());
        let keywords = self.document.type_names().map(|(_, name)| name).filter(|name| self.entity(name).is_none());
        let hint = did_you_mean(type_name, entities.chain(keywords));
        Err(Error::refused(format!("there is no type `{}`{hint}", type_name.escape_debug())))
    }

    /// The entity with this name, or the one that stands in for it in this schema.
    #[inline]
    #[doc(hidden)]
    pub fn entity(&self, name: &str) -> Option<Entity<'_>> {
        self.schema.entity(name).or_else(|| self.schema.entity(self.extension.as_ref()?.stand_in(name)?))
    }

    /// The keywords of the file that name no entity of the schema.
    #[doc(hidden)]
    pub fn unknown_types(&self) -> impl Iterator<Item = &str> {
        let types = self.document.type_names().filter(|&(type_id, _)| self.entity_index(type_id) == View::UNKNOWN);
        types.map(|(_, name)| name).filter(|name| !name.is_empty())
    }

    #[inline]
    #[doc(hidden)]
    pub fn view_at(&self, id: Id, index: usize, type_id: Option<TypeId>) -> View<'_> {
        View::new(self, id, index, type_id.map_or(View::UNKNOWN, |type_id| self.entity_index(type_id)))
    }

    #[inline]
    fn entity_index(&self, type_id: TypeId) -> u32 {
        self.entities.get(type_id.index()).copied().unwrap_or_else(|| {
            self.document
                .type_names()
                .nth(type_id.index())
                .map_or(View::UNKNOWN, |(_, name)| index_in(&self.schema, name))
        })
    }

    /// Looks up the entities of the types that edits have added to the document.
    #[doc(hidden)]
    pub fn learn_new_types(&mut self) {
        let new = self.document.type_names().skip(self.entities.len());
        self.entities.extend(new.map(|(_, name)| index_in(&self.schema, name)));
    }

    fn instances_of(&self, entity: Option<Entity<'_>>) -> Instances<'_> {
        let fits = |own: Option<Entity<'_>>| own.zip(entity).is_some_and(|(own, entity)| own.is_a(entity));
        let types = self.document.type_names().map(|(type_id, _)| type_id);
        let types: Vec<_> =
            types.filter(|&type_id| fits(self.schema.entity_at(self.entity_index(type_id) as usize))).collect();
        self.document
            .instances_of_types(&types, |complex| complex.parts().any(|(name, _)| fits(self.schema.entity(&name))))
    }
}

fn index_in(schema: &Schema, name: &str) -> u32 {
    schema.entity(name).map_or(View::UNKNOWN, |entity| entity.index() as u32)
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("schema", &self.schema.name())
            .field("len", &self.document.len())
            .finish_non_exhaustive()
    }
}
