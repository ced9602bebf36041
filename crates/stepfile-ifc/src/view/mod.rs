//! An instance of an IFC model. The work is done by the view of `stepfile-model`, which suits any schema.

#[cfg(feature = "serde")]
mod deserialize;
mod inverse;

pub(crate) use stepfile_model::internal::{Encode, Field};
pub(crate) use stepfile_model::{Decode, Inverse, List, Logical};

use crate::Model;
use std::borrow::Cow;
use std::fmt;
use stepfile::{Diagnostic, Diagnostics, Error, Id, Instance, Param, Result, Severity, Value};
use stepfile_express::{Attribute, Entity};

/// A view in the [`ifc`](crate::ifc) module, or the untyped [`View`]. Other crates should not implement it.
pub trait TypedView<'m>: Copy + stepfile_model::TypedView<'m> {
    /// The entity's name; empty for [`View`].
    const NAME: &'static str = Self::ENTITY;

    /// Wraps `view` without checking its entity. The caller must have checked it.
    #[doc(hidden)]
    #[inline]
    fn assume(view: View<'m>) -> Self {
        Self::wrap(view.0)
    }

    /// The same instance, untyped.
    #[inline]
    fn view(self) -> View<'m> {
        View(self.untyped())
    }

    /// The result of the getter for `attribute`.
    #[cfg(test)]
    fn probe(self, _attribute: &str) -> Option<Result<Value<'static>>> {
        None
    }
}

/// Any instance of a [`Model`], with its attributes by name. It works for every schema, for complex
/// instances too, and every typed view derefs to it.
///
/// ```
/// # let model = stepfile_ifc::Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let site = model.all_named("IfcSite")?.next().unwrap();
/// assert_eq!(site.get::<f64>("RefElevation")?, Some(341500.0));
/// assert_eq!(site.inverse("IsDecomposedBy")?.count(), 1);
/// assert!(site.value("Nmae").unwrap_err().to_string().contains("did you mean `Name`?"));
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct View<'m>(pub(crate) stepfile_model::View<'m>);

impl<'m> TypedView<'m> for View<'m> {}

impl<'m> stepfile_model::TypedView<'m> for View<'m> {
    const ENTITY: &'static str = "";

    #[inline]
    fn wrap(view: stepfile_model::View<'m>) -> Self {
        Self(view)
    }

    #[inline]
    fn untyped(self) -> stepfile_model::View<'m> {
        self.0
    }
}

impl<'m> std::ops::Deref for View<'m> {
    type Target = stepfile_model::View<'m>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<'m> View<'m> {
    /// The model that it belongs to.
    #[inline]
    pub fn model(&self) -> &'m Model {
        Model::around(self.0.model())
    }

    /// Its number in the file, such as `#27`.
    #[inline]
    pub fn id(&self) -> Id {
        self.0.id()
    }

    /// The same instance, untyped. Every typed view has this method through `Deref`.
    #[inline]
    pub fn view(&self) -> Self {
        *self
    }

    /// The instance without its schema.
    #[inline]
    pub fn instance(&self) -> Instance<'m> {
        self.0.instance()
    }

    /// Its entity in the schema. `None` for a type that the schema lacks, and for a complex instance.
    #[inline]
    pub fn declaration(&self) -> Option<Entity<'m>> {
        self.0.declaration()
    }

    /// The name of its entity, such as `IfcWall`. For a type that the schema lacks, it is the keyword in the file.
    #[inline]
    pub fn type_name(&self) -> Cow<'m, str> {
        self.0.type_name()
    }

    /// Whether it is a `T`, or of a subtype, in this file's release.
    #[inline]
    pub fn is<T: TypedView<'m>>(&self) -> bool {
        self.0.is::<T>()
    }

    /// Like [`is`](Self::is), by name in any letter case.
    #[inline]
    pub fn is_a(&self, entity: &str) -> bool {
        self.0.is_a(entity)
    }

    /// The same instance as a `T`, if it [is](Self::is) one. This casts up as well as down.
    #[inline]
    pub fn cast<T: TypedView<'m>>(&self) -> Option<T> {
        self.0.cast()
    }

    /// Like [`cast`](Self::cast), for an instance that a relationship names and that has to be a `T`. An instance
    /// of a type that the schema lacks is accepted, because a newer release may have added that type.
    pub(crate) fn require<T: TypedView<'m>>(&self) -> Result<T> {
        if self.is::<T>() || self.declarations().next().is_none() {
            Ok(T::assume(*self))
        } else {
            Err(self.fault("wrong-type", format!("a relationship names {self} where it needs an {}", T::NAME)))
        }
    }

    /// Each parameter in order, with its attribute if the schema has one for it.
    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = (Option<Attribute<'m>>, Param<'m>)> + use<'m> {
        self.0.attributes()
    }

    /// The attribute with this name, in any letter case, as a `T`; `None` if it is `$` or `*`.
    ///
    /// ```
    /// # use stepfile_ifc::prelude::*;
    /// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let point = model.get::<IfcCartesianPoint>(7)?;
    /// assert_eq!(point.get::<Vec<f64>>("Coordinates")?, Some(vec![0.0, 0.0, 0.0]));
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the entity has no such attribute, or the value is not a `T`.
    #[inline]
    pub fn get<T: Decode<'m>>(&self, name: &str) -> Result<Option<T>> {
        self.0.get(name)
    }

    /// The text of an attribute, for display only. It is `None` if the attribute is missing, unset or not a
    /// string; use [`get`](Self::get) to tell these cases apart. An instance of an unknown type that starts with
    /// a GlobalId is read as an IfcRoot.
    pub fn label(&self, name: &str) -> Option<Cow<'m, str>> {
        let rooted = || self.instance().param(0).and_then(Param::as_str).is_some_and(|first| first.len() == 22);
        let declarer = if self.declaration().is_none() && rooted() { "IfcRoot" } else { "" };
        // A label only decorates other output, so an instance that is too short just has none.
        let param = self.field(declarer, name).ok()??.param;
        param.as_str().or_else(|| param.as_typed()?.1.as_str())
    }

    /// The attribute with this name, whatever it holds.
    #[inline]
    pub fn value(&self, name: &str) -> Result<Value<'m>> {
        self.0.value(name)
    }
}

/// Moves an error into `found`, for work that goes on after it and gives what it could read.
#[inline]
pub(crate) fn or_report<T>(result: Result<T>, found: &mut Diagnostics) -> Option<T> {
    let diagnostic = |error: Error| {
        error.diagnostic().cloned().unwrap_or_else(|| Diagnostic::new(Severity::Error, "wrong-type", error.to_string()))
    };
    result.map_err(|error| found.push(diagnostic(error))).ok()
}

/// A view can be given wherever a method that reads takes an id.
impl From<View<'_>> for Id {
    #[inline]
    fn from(view: View<'_>) -> Self {
        view.id()
    }
}

/// `IfcSite #27`
impl fmt::Display for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
