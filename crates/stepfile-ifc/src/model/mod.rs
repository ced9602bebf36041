//! A document with its schema.

mod global_ids;
mod open;

use crate::Release;
use crate::ifc::IfcProject;
use crate::suggest::did_you_mean;
use crate::view::{TypedView, View};
use global_ids::GlobalIds;
use std::fmt;
use std::marker::PhantomData;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use stepfile::{Diagnostics, Document, Error, Id, Instances, Result, TypeId};
use stepfile_express::{Entity, Schema};

/// Pairs of an entity and its stand-in. In a release that lacks the first, asking for it finds the second.
const STAND_INS: [(&str, &str); 5] = [
    ("IfcBuiltElement", "IfcBuildingElement"),
    ("IfcBuildingElement", "IfcBuiltElement"),
    ("IfcBuiltElementType", "IfcBuildingElementType"),
    ("IfcBuildingElementType", "IfcBuiltElementType"),
    ("IfcSpatialElement", "IfcSpatialStructureElement"),
];

/// An IFC model, or any STEP file with its schema.
///
/// A model can be read from many threads at once. A clone shares the file's bytes with the original, and is edited
/// independently.
///
/// ```
/// use stepfile_ifc::{Model, ifc::IfcSite};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("house.ifc");
/// # std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"), &path)?;
/// let mut model = Model::open(&path)?;
/// let site = model.all::<IfcSite>().next().unwrap().id();
/// model.edit::<IfcSite>(site)?.set_name("North plot")?;
/// model.save(&path)?;
/// assert_eq!(Model::open(&path)?.get::<IfcSite>(site)?.name()?.unwrap(), "North plot");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(crate) document: Document<'static>,
    schema: SchemaSource,
    release: Option<Release>,
    /// For each type of the document when it was opened, the index of its entity.
    entities: Vec<u32>,
    diagnostics: Diagnostics,
    global_ids: OnceLock<GlobalIds>,
}

#[derive(Clone)]
pub(crate) enum SchemaSource {
    BuiltIn(&'static Schema),
    Loaded(Arc<Schema>),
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
    /// The file without its schema: the header, raw instances, and the ways of writing.
    #[inline]
    pub fn document(&self) -> &Document<'static> {
        &self.document
    }

    /// The file, for edits that the schema does not check.
    pub fn document_mut(&mut self) -> &mut Document<'static> {
        self.global_ids.take();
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
    pub(crate) fn schema_source(&self) -> SchemaSource {
        self.schema.clone()
    }

    /// The release of IFC that the file is read as.
    pub fn release(&self) -> Option<Release> {
        self.release
    }

    /// What was found wrong while reading the file and choosing its schema.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Writes the file, changed only where it was edited, and replaces `path` atomically. That may be the
    /// file that is open. [`Document::save_as`] has other formats.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.document.save(path)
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
        self.view_named(id.into(), T::NAME).map(T::assume)
    }

    pub(crate) fn view_named(&self, id: Id, entity: &str) -> Result<View<'_>> {
        let view = self.view(id).ok_or_else(|| Error::refused(format!("there is no instance {id}")))?;
        if entity.is_empty() || view.is_a(entity) {
            Ok(view)
        } else {
            Err(Error::refused(format!("{view} is not an instance of {entity}")))
        }
    }

    /// Every `T`, subtypes included, in file order.
    pub fn all<'m, T: TypedView<'m>>(&'m self) -> Views<'m, T> {
        let instances = match T::NAME {
            "" => self.document.instances(),
            name => self.instances_of(self.entity(name)),
        };
        Views { model: self, instances, kind: PhantomData }
    }

    /// Every instance of an entity that this crate names. There are none if the file's release lacks the entity.
    pub(crate) fn all_of(&self, entity: &str) -> Views<'_, View<'_>> {
        Views { model: self, instances: self.instances_of(self.entity(entity)), kind: PhantomData }
    }

    /// Like [`all`](Self::all), by name in any letter case.
    ///
    /// # Errors
    ///
    /// If neither the schema, nor another release of IFC, nor the file knows the name.
    pub fn all_named(&self, type_name: &str) -> Result<Views<'_, View<'_>>> {
        let entity = self.entity(type_name);
        let instances =
            if entity.is_some() { self.instances_of(entity) } else { self.document.instances_of(type_name) };
        let elsewhere =
            || self.release.is_some() && Release::ALL.iter().any(|other| other.schema().entity(type_name).is_some());
        if entity.is_none() && instances.clone().next().is_none() && !elsewhere() {
            let known = self
                .schema
                .entities()
                .map(|entity| entity.name())
                .chain(self.document.type_names().map(|(_, name)| name));
            let mut known: Vec<_> = known.collect();
            known.retain(|name| self.entity(name).is_none_or(|entity| entity.name() == *name));
            return Err(Error::refused(format!(
                "there is no type `{}`{}",
                type_name.escape_debug(),
                did_you_mean(type_name, known)
            )));
        }
        Ok(Views { model: self, instances, kind: PhantomData })
    }

    /// The first project. A valid model has exactly one.
    pub fn project(&self) -> Option<IfcProject<'_>> {
        self.all().next()
    }

    /// The entity with this name, or the one that stands in for it in this release.
    #[inline]
    pub(crate) fn entity(&self, name: &str) -> Option<Entity<'_>> {
        let stand_in = || STAND_INS.iter().find(|(missing, _)| missing.eq_ignore_ascii_case(name));
        self.schema.entity(name).or_else(|| self.schema.entity(stand_in()?.1))
    }

    #[inline]
    pub(crate) fn view_at(&self, id: Id, index: usize, type_id: Option<TypeId>) -> View<'_> {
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
    pub(crate) fn learn_new_types(&mut self) {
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

/// Instances of a [`Model`] as `T`s, in file order.
#[derive(Clone, Debug)]
pub struct Views<'m, T> {
    model: &'m Model,
    instances: Instances<'m>,
    kind: PhantomData<fn() -> T>,
}

impl<T> Views<'_, T> {
    /// The number of instances that the iterator has yet to give.
    pub fn len(&self) -> usize {
        self.instances.clone().count()
    }

    /// Whether there are no more instances.
    pub fn is_empty(&self) -> bool {
        self.instances.clone().next().is_none()
    }

    /// Like [`Instances::map_batches`]: calls `task` for runs of them on all threads, and gives the results in order.
    pub fn map_batches<R: Send>(self, task: impl Fn(Self) -> R + Sync + Send) -> Vec<R> {
        let model = self.model;
        self.instances.map_batches(|instances| task(Self { model, instances, kind: PhantomData }))
    }

    /// Like [`Instances::for_each_batch`]: hands each result to `consume` in order, and holds only a few.
    pub fn for_each_batch<R: Send, E>(
        self,
        task: impl Fn(Self) -> R + Sync + Send,
        consume: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        let model = self.model;
        self.instances.for_each_batch(|instances| task(Self { model, instances, kind: PhantomData }), consume)
    }
}

impl<'m, T: TypedView<'m>> Iterator for Views<'m, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.instances
            .next()
            .map(|instance| T::assume(self.model.view_at(instance.id(), instance.index(), instance.type_id())))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.instances.size_hint()
    }
}
