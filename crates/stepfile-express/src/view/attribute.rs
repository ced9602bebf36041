//! Explicit and inverse attributes.

use std::ptr;

use super::{Aggregate, Entity, Type};
use crate::model::{Member, Model, Role, Slot};

/// An explicit attribute as one entity has it: a parameter of that entity's instances.
///
/// A subtype may place and type it differently, so it is not equal to the same attribute of another entity.
#[derive(Clone, Copy)]
pub struct Attribute<'s> {
    model: &'s Model,
    entity: u32,
    position: u32,
}

identity!(
    Attribute,
    |this| (ptr::from_ref(this.model), this.entity, this.position),
    format_args!("{}.{}", Entity::new(this.model, this.entity).name(), this.name())
);

impl<'s> Attribute<'s> {
    pub(super) fn new(entity: Entity<'s>, position: usize) -> Self {
        Self { model: entity.model, entity: entity.index, position: position as u32 }
    }

    pub(crate) fn belongs_to(self, model: &Model) -> bool {
        ptr::eq(self.model, model)
    }

    pub(crate) fn slot(self) -> Slot {
        self.model.slots(self.entity, Role::Explicit)[self.position()]
    }

    /// The name, as the schema writes it. After `RENAMED`, it is the new one.
    pub fn name(self) -> &'s str {
        self.model.slot_name(self.slot())
    }

    /// Its place among the parameters of a simple instance, from 0.
    pub fn position(self) -> usize {
        self.position as usize
    }

    /// Whether it is `OPTIONAL`, so that `$` may stand for it.
    pub fn is_optional(self) -> bool {
        self.slot().optional
    }

    /// Whether the entity or a supertype redeclares it under `DERIVE`, so that it is written `*`.
    pub fn is_derived(self) -> bool {
        self.slot().derived
    }

    /// The type, as the nearest redeclaration narrows it. Of two unrelated supertypes that do, the first counts.
    pub fn ty(self) -> Type<'s> {
        Type::new(self.model, self.model.member(self.slot().member).ty)
    }

    /// The entity that first declares it, and whose part of a complex instance holds it.
    pub fn declared_by(self) -> Entity<'s> {
        Entity::new(self.model, self.model.member(self.slot().origin).owner)
    }
}

/// An `INVERSE` attribute: the instances that refer to this one through a certain attribute.
///
/// ```
/// let schema = stepfile_express::Schema::parse("
///     SCHEMA house;
///       ENTITY room; doors : SET OF door; END_ENTITY;
///       ENTITY door; INVERSE rooms : SET [1:2] OF room FOR doors; END_ENTITY;
///     END_SCHEMA;")?;
/// let rooms = schema.entity("door").unwrap().inverse("rooms").unwrap();
/// assert_eq!((rooms.source().name(), rooms.attribute().name()), ("room", "doors"));
/// assert_eq!((rooms.min(), rooms.max()), (1, Some(2)));
/// # Ok::<(), stepfile_express::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Inverse<'s> {
    model: &'s Model,
    slot: Slot,
}

identity!(Inverse, |this| (ptr::from_ref(this.model), this.slot.member), this.name());

impl<'s> Inverse<'s> {
    pub(crate) fn new(model: &'s Model, slot: Slot) -> Self {
        Self { model, slot }
    }

    fn member(self) -> &'s Member {
        self.model.member(self.slot.member)
    }

    fn aggregate(self) -> Option<Aggregate<'s>> {
        match Type::new(self.model, self.member().ty) {
            Type::Aggregate(aggregate) => Some(aggregate),
            _ => None,
        }
    }

    /// The name, as the schema writes it. After `RENAMED`, it is the new one.
    pub fn name(self) -> &'s str {
        self.model.slot_name(self.slot)
    }

    /// The entity whose instances refer here. Its subtypes count too.
    pub fn source(self) -> Entity<'s> {
        Entity::new(self.model, self.member().source.0)
    }

    /// The attribute of [`source`](Self::source) that holds the reference. In a subtype of the source with
    /// several supertypes, it may have another position.
    pub fn attribute(self) -> Attribute<'s> {
        Attribute::new(self.source(), self.member().source.1 as usize)
    }

    /// The fewest references allowed; 0 if that is not a constant.
    pub fn min(self) -> usize {
        self.aggregate().map_or(1, Aggregate::min)
    }

    /// The most references allowed. `None` if there is no limit, or if it is not a constant.
    pub fn max(self) -> Option<usize> {
        self.aggregate().map_or(Some(1), Aggregate::max)
    }

    /// Whether it is a `SET` or `BAG`, and not exactly one instance.
    pub fn is_aggregate(self) -> bool {
        self.aggregate().is_some()
    }
}
