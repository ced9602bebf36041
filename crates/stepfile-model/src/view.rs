//! An instance seen through its schema.

use crate::decode::Field;
use crate::suggest::did_you_mean;
use crate::{Decode, Model};
use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use stepfile::{Diagnostic, Error, Id, Instance, Param, Result, Severity, Value};
use stepfile_express::{Attribute, Entity};

/// A generated view of one entity, or the untyped [`View`]. Other code should not implement it.
pub trait TypedView<'m>: Copy {
    /// The entity's name; empty for [`View`].
    const ENTITY: &'static str;

    /// Wraps `view` without checking its entity. The caller must have checked it.
    #[doc(hidden)]
    fn wrap(view: View<'m>) -> Self;

    /// The same instance, as a view that suits any schema.
    fn untyped(self) -> View<'m>;
}

/// Any instance of a [`Model`], with its attributes by name. It works for every schema, for complex
/// instances too, and every typed view derefs to it.
#[derive(Clone, Copy)]
pub struct View<'m> {
    model: &'m Model,
    id: Id,
    index: u32,
    /// The entity's index in the schema; [`Self::UNKNOWN`] also for a complex instance.
    entity: u32,
}

impl<'m> TypedView<'m> for View<'m> {
    const ENTITY: &'static str = "";

    #[inline]
    fn wrap(view: Self) -> Self {
        view
    }

    #[inline]
    fn untyped(self) -> Self {
        self
    }
}

impl<'m> View<'m> {
    pub(crate) const UNKNOWN: u32 = u32::MAX;

    #[inline]
    pub(crate) fn new(model: &'m Model, id: Id, index: usize, entity: u32) -> Self {
        Self { model, id, index: index as u32, entity }
    }

    /// The model that it belongs to.
    #[inline]
    pub fn model(&self) -> &'m Model {
        self.model
    }

    /// Its number in the file, such as `#27`.
    #[inline]
    pub fn id(&self) -> Id {
        self.id
    }

    /// The instance without its schema.
    #[inline]
    pub fn instance(&self) -> Instance<'m> {
        self.model
            .document()
            .get_index(self.index())
            .expect("a view borrows its model, so nothing can remove its instance")
    }

    #[inline]
    #[doc(hidden)]
    pub fn index(&self) -> usize {
        self.index as usize
    }

    /// Its entity in the schema. `None` for a type that the schema lacks, and for a complex instance.
    #[inline]
    pub fn declaration(&self) -> Option<Entity<'m>> {
        self.model.schema().entity_at(self.entity as usize)
    }

    /// The entity of a simple instance, or those of the parts of a complex one.
    #[doc(hidden)]
    pub fn declarations(&self) -> impl Iterator<Item = Entity<'m>> + use<'m> {
        let (own, schema) = (self.declaration(), self.model.schema());
        let parts = own.is_none().then(|| self.instance().parts().filter_map(|(name, _)| schema.entity(&name)));
        own.into_iter().chain(parts.into_iter().flatten())
    }

    /// The name of its entity, as the schema writes it. For a type that the schema lacks, it is the keyword in the file.
    pub fn type_name(&self) -> Cow<'m, str> {
        self.declaration().map_or_else(|| self.instance().type_name(), |entity| entity.name().into())
    }

    /// Whether it is a `T`, or of a subtype, in this file's schema.
    #[inline]
    pub fn is<T: TypedView<'m>>(&self) -> bool {
        T::ENTITY.is_empty() || self.is_a(T::ENTITY)
    }

    /// Like [`is`](Self::is), by name in any letter case.
    pub fn is_a(&self, entity: &str) -> bool {
        self.model.entity(entity).is_some_and(|entity| self.is_of(entity))
    }

    #[inline]
    #[doc(hidden)]
    pub fn is_of(&self, entity: Entity<'_>) -> bool {
        match self.declaration() {
            Some(own) => own.is_a(entity),
            None => self.declarations().any(|part| part.is_a(entity)),
        }
    }

    /// The same instance as a `T`, if it [is](Self::is) one. This casts up as well as down.
    #[inline]
    pub fn cast<T: TypedView<'m>>(&self) -> Option<T> {
        self.is::<T>().then(|| T::wrap(*self))
    }

    /// Each attribute of the schema, with its position among the instance's parameters.
    #[doc(hidden)]
    pub fn slots(&self) -> Vec<(Attribute<'m>, usize)> {
        if let Some(entity) = self.declaration() {
            return entity.attributes().map(|attribute| (attribute, attribute.position())).collect();
        }
        let (mut slots, mut first) = (Vec::new(), 0);
        for (name, params) in self.instance().parts() {
            let count = params.count();
            let own = self.model.schema().entity(&name).into_iter().flat_map(|part| part.own_attributes());
            slots.extend(own.zip(first..first + count));
            first += count;
        }
        slots
    }

    #[inline]
    #[doc(hidden)]
    pub fn slot(&self, name: &str) -> Option<(Attribute<'m>, usize)> {
        match self.declaration() {
            Some(entity) => entity.attribute(name).map(|attribute| (attribute, attribute.position())),
            None => self.slots().into_iter().find(|(attribute, _)| attribute.name().eq_ignore_ascii_case(name)),
        }
    }

    #[doc(hidden)]
    pub fn known_slot(&self, name: &str) -> Result<(Attribute<'m>, usize)> {
        self.slot(name).ok_or_else(|| {
            let hint = did_you_mean(name, self.slots().iter().map(|(attribute, _)| attribute.name()));
            let schema = self.model.schema().name();
            Error::refused(format!("{} has no attribute `{}` in {schema}{hint}", self.type_name(), name.escape_debug()))
        })
    }

    /// Each parameter in order, with its attribute if the schema has one for it.
    pub fn attributes(&self) -> impl Iterator<Item = (Option<Attribute<'m>>, Param<'m>)> + use<'m> {
        let mut slots = self.slots().into_iter().peekable();
        let attribute_at = move |position| slots.next_if(|slot| slot.1 == position).map(|slot| slot.0);
        (0..).map(attribute_at).zip(self.instance().params())
    }

    /// The attribute with this name, in any letter case, as a `T`; `None` if it is `$` or `*`.
    ///
    /// # Errors
    ///
    /// If the entity has no such attribute, or the value is not a `T`.
    pub fn get<T: Decode<'m>>(&self, name: &str) -> Result<Option<T>> {
        let (attribute, position) = self.known_slot(name)?;
        self.field_at(attribute, position)?.map(T::decode).transpose()
    }

    /// Like [`get`](Self::get), for an attribute that must be given.
    ///
    /// # Errors
    ///
    /// As for `get`, and if the value is `$` or `*`.
    pub fn required<T: Decode<'m>>(&self, name: &str) -> Result<T> {
        self.get(name)?.ok_or_else(|| self.unset(name))
    }

    /// The attribute with this name, whatever it holds.
    pub fn value(&self, name: &str) -> Result<Value<'m>> {
        let (attribute, position) = self.known_slot(name)?;
        self.instance().param(position).map(Param::value).ok_or_else(|| self.too_short(attribute))
    }

    #[inline]
    #[doc(hidden)]
    pub fn field_at(&self, attribute: Attribute<'m>, position: usize) -> Result<Option<Field<'m>>> {
        match self.model.document().param_at(self.index(), position) {
            Some(param) => Ok(Field::given(*self, attribute.name(), param)),
            // Files in the layout of an earlier edition stop before the newer, optional attributes.
            None if attribute.is_optional() => Ok(None),
            None => Err(self.too_short(attribute)),
        }
    }

    /// The attribute `name`, unless it is unset or the entity lacks it. An instance of a type that the schema
    /// lacks is read with the layout of the entity `declarer`.
    #[doc(hidden)]
    pub fn field(&self, declarer: &str, name: &str) -> Result<Option<Field<'m>>> {
        let assumed = || {
            let unknown = self.entity == Self::UNKNOWN && !self.instance().is_complex();
            let attribute = self.model.entity(declarer).filter(|_| unknown)?.attribute(name)?;
            Some((attribute, attribute.position()))
        };
        self.slot(name).or_else(assumed).map_or(Ok(None), |(attribute, position)| self.field_at(attribute, position))
    }

    #[inline]
    #[doc(hidden)]
    pub fn optional_in<T: Decode<'m>>(&self, declarer: &str, name: &str) -> Result<Option<T>> {
        self.field(declarer, name)?.map(T::decode).transpose()
    }

    #[inline]
    #[doc(hidden)]
    pub fn required_in<T: Decode<'m>>(&self, declarer: &str, name: &str) -> Result<T> {
        T::decode(self.field(declarer, name)?.ok_or_else(|| self.unset(name))?)
    }

    #[doc(hidden)]
    pub fn unset(&self, name: &str) -> Error {
        self.fault("missing-value", format!("{}.{name} is required, but not given", self.type_name()))
    }

    fn too_short(&self, attribute: Attribute<'_>) -> Error {
        self.fault(
            "attribute-count",
            format!("this {} ends before its attribute {}", self.type_name(), attribute.name()),
        )
    }

    /// An error with this diagnostic code, located at this instance.
    pub fn fault(&self, code: &'static str, message: impl Into<String>) -> Error {
        self.diagnostic(Severity::Error, code, message).into()
    }

    #[doc(hidden)]
    pub fn diagnostic(&self, severity: Severity, code: &'static str, message: impl Into<String>) -> Diagnostic {
        let instance = self.instance();
        self.model
            .document()
            .locate(Diagnostic::new(severity, code, message).with_span(instance.span()).with_id(instance.id()))
    }
}

/// A view can be given wherever a method that reads takes an id.
impl From<View<'_>> for Id {
    #[inline]
    fn from(view: View<'_>) -> Self {
        view.id()
    }
}

impl PartialEq for View<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model, other.model) && self.index == other.index
    }
}

impl Eq for View<'_> {}

impl Hash for View<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

/// The name of the entity and the id, such as `product #27`.
impl fmt::Display for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match f.width() {
            Some(_) => f.pad(&format!("{} {}", self.type_name(), self.id())),
            None => write!(f, "{} {}", self.type_name(), self.id()),
        }
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
