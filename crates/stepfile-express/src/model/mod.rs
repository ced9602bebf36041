//! The facts of a schema, in a few flat lists.
//!
//! A syntax tree or a table fills them in three steps: declare every name, state the facts, and [`Model::link`].
//! Entities and defined types are numbered in the order of their declaration.
//!
//! Four terms recur throughout this crate:
//!
//! - A **member** is one declaration or redeclaration of an attribute, in one entity.
//! - The **origin** of an attribute is the member that first declares it. It stays the same in every subtype.
//! - A **slot** is an attribute as one entity has it: its origin, and the member that gives it its type there.
//! - The **lineage** of an entity is all its supertypes followed by the entity itself.

mod closure;
mod index;
mod inherit;
mod link;
mod types;

pub(crate) use closure::Bits;
pub(crate) use types::{AggregateDef, TypeDef, TypeRef};
pub use types::{AggregateKind, Width};

use std::borrow::Cow;

use crate::error::{ParseError, Result};
use crate::limits::MAX_EXPANSION;
use crate::name::{Name, Span};

#[derive(Default)]
pub(crate) struct Model {
    /// The source, which every [`Name`] points into.
    pub text: Cow<'static, str>,
    pub name: Name,
    pub entities: Vec<EntityDef>,
    pub types: Vec<TypeDef>,
    pub global_rules: Vec<Name>,
    pub aggregates: Vec<AggregateDef>,
    pub members: Vec<Member>,
    /// Lists of entity numbers, one after another. A [`Span`] picks out one list, here and in the next three fields.
    pub entity_lists: Vec<u32>,
    /// Lists of rule labels and enumeration items.
    pub names: Vec<Name>,
    /// Lists of the members of selects.
    pub choices: Vec<TypeRef>,
    /// Lists of the attributes that an entity has, inherited or not.
    pub slots: Vec<Slot>,
    index: index::Index,
}

#[derive(Default)]
pub(crate) struct EntityDef {
    pub name: Name,
    pub is_abstract: bool,
    /// A range of `entity_lists`.
    pub supertypes: Span,
    /// A range of `members`.
    pub members: Span,
    /// A range of `names`.
    pub rules: Span,
    pub unique: Vec<UniqueRule>,
    /// The constraints on which of its subtypes one instance may combine. All of them must hold.
    pub constraints: Vec<Constraint>,

    // Linking fills in the rest.
    /// A range of `entity_lists`.
    pub subtypes: Span,
    /// A range of `entity_lists`: all supertypes in Part 21 order, then the entity itself.
    pub lineage: Span,
    /// Whether any entity of the lineage has several supertypes.
    pub forks: bool,
    /// A range of `slots` for each [`Role`]. An explicit attribute redeclared as derived stays with the explicit ones.
    pub slots: [Span; 3],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Explicit,
    Derived,
    Inverse,
}

impl Role {
    pub(crate) const ALL: [Self; 3] = [Self::Explicit, Self::Derived, Self::Inverse];
}

/// The declaration, or redeclaration, of one attribute.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub name: Name,
    pub owner: u32,
    pub role: Role,
    pub optional: bool,
    pub ty: TypeRef,
    pub redeclares: Option<AttributeRef>,
    /// For an inverse, what follows `FOR`.
    pub inverts: Option<AttributeRef>,
    /// For an inverse, once linked: the entity that refers, and the position of its attribute.
    pub source: (u32, u32),
}

/// An attribute by name, as seen from `entity` if that is given.
#[derive(Clone, Copy)]
pub(crate) struct AttributeRef {
    pub entity: Option<u32>,
    pub name: Name,
}

/// An attribute as one entity has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Slot {
    /// The member that first declares it. This identifies the attribute across entities.
    pub origin: u32,
    /// The member that gives its name and type here.
    pub member: u32,
    pub optional: bool,
    pub derived: bool,
}

pub(crate) struct UniqueRule {
    pub label: Option<Name>,
    pub attributes: Vec<AttributeRef>,
}

pub(crate) enum Constraint {
    Entity(u32),
    Group(Combinator, Vec<Constraint>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Combinator {
    OneOf,
    And,
    AndOr,
    TotalOver,
}

impl Combinator {
    pub(crate) const ALL: [Self; 4] = [Self::OneOf, Self::And, Self::AndOr, Self::TotalOver];

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::OneOf => "ONEOF",
            Self::And => "AND",
            Self::AndOr => "ANDOR",
            Self::TotalOver => "TOTAL_OVER",
        }
    }
}

impl Model {
    pub(crate) fn new(text: Cow<'static, str>, name: Name, entities: usize, types: usize) -> Self {
        let (index, entities, types) =
            (index::Index::new(entities + types), Vec::with_capacity(entities), Vec::with_capacity(types));
        Self { text, name, entities, types, index, ..Self::default() }
    }

    pub(crate) fn str(&self, name: Name) -> &str {
        &self.text[name.range()]
    }

    pub(crate) fn strs(&self, names: Span) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.names[names.range()].iter().map(|&name| self.str(name))
    }

    pub(crate) fn spells(&self, name: Name, text: &str) -> bool {
        name.len() == text.len() && {
            let name = &self.text.as_bytes()[name.range()];
            name == text.as_bytes() || name.eq_ignore_ascii_case(text.as_bytes())
        }
    }

    pub(crate) fn entity(&self, entity: u32) -> &EntityDef {
        &self.entities[entity as usize]
    }

    pub(crate) fn member(&self, member: u32) -> &Member {
        &self.members[member as usize]
    }

    pub(crate) fn slots(&self, entity: u32, role: Role) -> &[Slot] {
        &self.slots[self.entity(entity).slots[role as usize].range()]
    }

    /// A redeclaration may repeat a name in another letter case. The first declaration's case is kept then.
    pub(crate) fn slot_name(&self, slot: Slot) -> &str {
        let (first, current) = (self.str(self.member(slot.origin).name), self.member(slot.member).name);
        if self.spells(current, first) { first } else { self.str(current) }
    }

    /// The position of an attribute by its name in `entity`, or else by its name before any renaming.
    pub(crate) fn position(&self, entity: u32, role: Role, name: &str) -> Option<usize> {
        let slots = self.slots(entity, role);
        let named = |member| self.spells(self.member(member).name, name);
        let original = || slots.iter().position(|slot| slot.origin != slot.member && named(slot.origin));
        slots.iter().position(|slot| named(slot.member)).or_else(original)
    }

    /// The attribute of any role that `entity` knows by this name.
    pub(crate) fn slot_named(&self, entity: u32, name: &str) -> Option<Slot> {
        Role::ALL.into_iter().find_map(|role| Some(self.slots(entity, role)[self.position(entity, role, name)?]))
    }

    /// The explicit attributes that `entity` does not inherit.
    pub(crate) fn own_slots(&self, entity: u32) -> &[Slot] {
        let slots = self.slots(entity, Role::Explicit);
        &slots[slots.partition_point(|slot| self.member(slot.origin).owner != entity)..]
    }

    /// For an inverse: the entity that refers, and the origin of the attribute that holds the reference.
    pub(crate) fn inverted(&self, inverse: u32) -> (u32, u32) {
        let (source, position) = self.member(inverse).source;
        (source, self.slots(source, Role::Explicit)[position as usize].origin)
    }

    pub(crate) fn entity_name(&self, entity: u32) -> &str {
        self.str(self.entity(entity).name)
    }

    pub(crate) fn lineage(&self, entity: u32) -> &[u32] {
        &self.entity_lists[self.entity(entity).lineage.range()]
    }

    pub(crate) fn is_a(&self, entity: u32, other: u32) -> bool {
        let entity = self.entity(entity);
        let lineage = &self.entity_lists[entity.lineage.range()];
        // Under single inheritance, a supertype's lineage is a prefix of this one, so only one place needs a look.
        lineage.get(self.entity(other).lineage.len() - 1) == Some(&other) || (entity.forks && lineage.contains(&other))
    }

    /// An error at `name`, whose message begins with that name.
    #[cold]
    pub(crate) fn fault(&self, name: Name, complaint: &str) -> ParseError {
        ParseError::at(&self.text, name.start(), format!("`{}` {complaint}", self.str(name)))
    }
}

/// Counts work that can grow faster than the size of the schema, so that it can be limited.
#[derive(Default)]
pub(crate) struct Budget(usize);

impl Budget {
    pub(crate) fn spend(&mut self, steps: usize, model: &Model, on: Name) -> Result<()> {
        self.0 += steps;
        if self.0 > MAX_EXPANSION {
            return Err(model.fault(on, &format!("takes the schema past {MAX_EXPANSION} steps of expansion")));
        }
        Ok(())
    }
}
