//! An IFC model. It wraps the model of `stepfile-model`, which suits any schema, and keeps what is special to IFC in it.

mod global_ids;
mod open;

pub(crate) use stepfile_model::SchemaSource;

use crate::ifc::IfcProject;
use crate::view::{TypedView, View};
use crate::{Release, Views};
use global_ids::GlobalIds;
use ref_cast::{RefCastCustom, ref_cast_custom};
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;
use stepfile::{Diagnostics, Document, Id, Result, TypeId};
use stepfile_express::{Entity, Schema};
use stepfile_model::internal::Extension;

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
#[derive(Clone, RefCastCustom)]
#[repr(transparent)]
pub struct Model(pub(crate) stepfile_model::Model);

/// What an IFC model has beyond its document and its schema.
#[derive(Clone)]
struct IfcFacts {
    release: Option<Release>,
    diagnostics: Diagnostics,
    global_ids: OnceLock<GlobalIds>,
}

impl Extension for IfcFacts {
    fn stand_in(&self, entity: &str) -> Option<&'static str> {
        STAND_INS.iter().find(|(missing, _)| missing.eq_ignore_ascii_case(entity)).map(|&(_, stand_in)| stand_in)
    }

    fn cloned(&self) -> Box<dyn Extension> {
        Box::new(self.clone())
    }
}

impl Model {
    /// The model that wraps `inner`.
    #[ref_cast_custom]
    #[inline]
    pub(crate) fn around(inner: &stepfile_model::Model) -> &Self;

    /// This is `None` only for a typed view of IFC that somebody has taken from a plain `stepfile_model::Model`.
    #[inline]
    fn facts(&self) -> Option<&IfcFacts> {
        self.0.extension()
    }

    /// The file without its schema: the header, raw instances, and the ways of writing.
    #[inline]
    pub fn document(&self) -> &Document<'static> {
        self.0.document()
    }

    /// The file, for edits that the schema does not check.
    pub fn document_mut(&mut self) -> &mut Document<'static> {
        self.forget_global_ids();
        self.unchecked()
    }

    /// The file, for edits that give no instance a GlobalId, so that the index of those stays right.
    #[inline]
    pub(crate) fn unchecked(&mut self) -> &mut Document<'static> {
        self.0.document_mut()
    }

    /// The file, without its schema.
    #[inline]
    pub fn into_document(self) -> Document<'static> {
        self.0.into_document()
    }

    /// The schema in use.
    #[inline]
    pub fn schema(&self) -> &Schema {
        self.0.schema()
    }

    /// A handle to the schema that does not borrow the model, so it can be kept while the model is edited.
    pub(crate) fn schema_source(&self) -> SchemaSource {
        self.0.schema_source()
    }

    /// The release of IFC that the file is read as.
    #[inline]
    pub fn release(&self) -> Option<Release> {
        self.facts()?.release
    }

    /// What was found wrong while reading the file and choosing its schema.
    #[inline]
    pub fn diagnostics(&self) -> &Diagnostics {
        self.facts().map_or(self.document().diagnostics(), |facts| &facts.diagnostics)
    }

    /// Writes the file, changed only where it was edited, and replaces `path` atomically. That may be the
    /// file that is open. [`Document::save_as`] has other formats.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.document().save(path)
    }

    /// The instance with this id.
    #[inline]
    pub fn view(&self, id: impl Into<Id>) -> Option<View<'_>> {
        self.0.view(id).map(View)
    }

    /// The instance with this id, as a `T`. Like every method that reads, it also takes a view in place of an id.
    ///
    /// # Errors
    ///
    /// If there is none, or it is of another type.
    #[inline]
    pub fn get<'m, T: TypedView<'m>>(&'m self, id: impl Into<Id>) -> Result<T> {
        self.0.get(id)
    }

    pub(crate) fn view_named(&self, id: Id, entity: &str) -> Result<View<'_>> {
        self.0.view_named(id, entity).map(View)
    }

    /// Every `T`, subtypes included, in file order.
    #[inline]
    pub fn all<'m, T: TypedView<'m>>(&'m self) -> Views<'m, T> {
        self.0.all()
    }

    /// Every instance of an entity that this crate names. There are none if the file's release lacks the entity.
    pub(crate) fn all_of(&self, entity: &str) -> Views<'_, View<'_>> {
        self.0.all_of_entity(entity)
    }

    /// Like [`all`](Self::all), by name in any letter case.
    ///
    /// # Errors
    ///
    /// If neither the schema, nor another release of IFC, nor the file knows the name.
    pub fn all_named(&self, type_name: &str) -> Result<Views<'_, View<'_>>> {
        let has_it = |release: &Release| release.schema().entity(type_name).is_some();
        match self.0.require_type(type_name) {
            Err(unknown) if self.release().is_none() || !Release::ALL.iter().any(has_it) => Err(unknown),
            _ => Ok(self.0.all_of_type(type_name)),
        }
    }

    /// The first project. A valid model has exactly one.
    pub fn project(&self) -> Option<IfcProject<'_>> {
        self.all().next()
    }

    /// The entity with this name, or the one that stands in for it in this release.
    #[inline]
    pub(crate) fn entity(&self, name: &str) -> Option<Entity<'_>> {
        self.0.entity(name)
    }

    #[inline]
    pub(crate) fn view_at(&self, id: Id, index: usize, type_id: Option<TypeId>) -> View<'_> {
        View(self.0.view_at(id, index, type_id))
    }

    /// Looks up the entities of the types that edits have added to the document.
    #[cfg(feature = "coordination")]
    pub(crate) fn learn_new_types(&mut self) {
        self.0.learn_new_types();
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
