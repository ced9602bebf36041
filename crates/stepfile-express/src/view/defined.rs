//! Defined types, and the enumerations and selects that they declare.

use std::ptr;

use super::{Entity, Type};
use crate::model::{Model, TypeDef, TypeRef};

/// A `TYPE` declaration: a name for another type, perhaps with rules.
#[derive(Clone, Copy)]
pub struct DefinedType<'s> {
    model: &'s Model,
    index: u32,
}

identity!(DefinedType, |this| (ptr::from_ref(this.model), this.index), this.name());

impl<'s> DefinedType<'s> {
    pub(crate) fn new(model: &'s Model, index: u32) -> Self {
        Self { model, index }
    }

    pub(crate) fn find(model: &'s Model, name: &str) -> Option<Self> {
        match model.find(name)? {
            TypeRef::Defined(index) => Some(Self { model, index }),
            _ => None,
        }
    }

    fn def(self) -> &'s TypeDef {
        self.model.defined(self.index)
    }

    /// Its place among [`Schema::defined_types`](crate::Schema::defined_types), from 0 and without gaps.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The name, as the schema writes it.
    pub fn name(self) -> &'s str {
        self.model.str(self.def().name)
    }

    /// What follows the `=`. That may be another defined type; [`Type::resolved`] goes to the end.
    pub fn underlying(self) -> Type<'s> {
        Type::new(self.model, self.def().underlying)
    }

    pub(super) fn resolved(self) -> Type<'s> {
        Type::new(self.model, self.def().resolved)
    }

    /// The labels of its own `WHERE` rules. Those of the underlying type, and rules without a label, are left out.
    pub fn rule_names(self) -> impl ExactSizeIterator<Item = &'s str> + Clone {
        self.model.strs(self.def().rules)
    }
}

/// An `ENUMERATION` type.
#[derive(Clone, Copy)]
pub struct Enumeration<'s>(pub(super) DefinedType<'s>);

identity!(Enumeration, |this| this.0, this.0.name());

impl<'s> Enumeration<'s> {
    /// The items, in order. With `BASED_ON`, those of its bases come first and those of its extensions last.
    pub fn items(self) -> impl ExactSizeIterator<Item = &'s str> + Clone {
        self.0.model.strs(self.0.def().items)
    }
}

/// A `SELECT` type: a choice among entities and defined types.
///
/// ```
/// use stepfile_express::{Schema, Type};
///
/// let schema = Schema::parse("
///     SCHEMA s;
///       TYPE label = STRING; END_TYPE;
///       TYPE simple = SELECT (label); END_TYPE;
///       TYPE owner = SELECT (simple, person); END_TYPE;
///       ENTITY person; END_ENTITY;
///       ENTITY child SUBTYPE OF (person); END_ENTITY;
///     END_SCHEMA;")?;
/// let Type::Select(owner) = schema.defined_type("owner").unwrap().underlying() else { unreachable!() };
/// assert!(owner.admits_entity(schema.entity("child").unwrap()));
/// assert_eq!(owner.defined_type("LABEL"), schema.defined_type("label"));
/// # Ok::<(), stepfile_express::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Select<'s>(pub(super) DefinedType<'s>);

identity!(Select, |this| this.0, this.0.name());

impl<'s> Select<'s> {
    /// The direct members, each a [`Type::Entity`] or a [`Type::Defined`]. With `BASED_ON`, those of its bases come
    /// first and those of its extensions last.
    pub fn members(self) -> impl ExactSizeIterator<Item = Type<'s>> + Clone {
        let model = self.0.model;
        model.choices[self.0.def().items.range()].iter().map(move |&member| Type::new(model, member))
    }

    /// Whether `entity` or one of its supertypes is a member, here or in a nested select.
    ///
    /// The first call on a select visits all its members. Later calls take constant time.
    #[inline]
    pub fn admits_entity(self, entity: Entity<'_>) -> bool {
        ptr::eq(self.0.model, entity.model) && self.0.model.closure(self.0.index).entities.contains(entity.index)
    }

    /// The member that a typed value such as `LABEL('x')` names, in any case, here or in a nested select.
    ///
    /// The name of a nested select gives `None`, since a STEP file never writes one. But a defined type that merely
    /// renames a select is found, and so are the members of that select.
    pub fn defined_type(self, name: &str) -> Option<DefinedType<'s>> {
        DefinedType::find(self.0.model, name).filter(|ty| self.0.model.closure(self.0.index).types.contains(ty.index))
    }
}
