//! How the model holds types.

use std::sync::OnceLock;

use super::Model;
use super::closure::Closure;
use crate::name::{Name, Span};

/// The four kinds of [`Aggregate`](crate::Aggregate). A STEP file writes them all as lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AggregateKind {
    /// Ordered, of a fixed size, and indexed from any integer.
    Array,
    /// Ordered.
    List,
    /// Unordered, without duplicates.
    Set,
    /// Unordered.
    Bag,
}

impl AggregateKind {
    pub(crate) const ALL: [Self; 4] = [Self::Array, Self::List, Self::Set, Self::Bag];

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Array => "ARRAY",
            Self::List => "LIST",
            Self::Set => "SET",
            Self::Bag => "BAG",
        }
    }
}

/// The length that a `STRING` may have in characters, or a `BINARY` in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    max: Option<u32>,
    fixed: bool,
}

impl Width {
    pub(crate) fn new(max: Option<i64>, fixed: bool) -> Self {
        let max = max.and_then(|max| u32::try_from(max).ok());
        Self { max, fixed: fixed && max.is_some() }
    }

    /// The greatest length. `None` if there is no limit, or if it is not a constant.
    pub fn max(self) -> Option<usize> {
        self.max.map(|max| max as usize)
    }

    /// Whether the length must be exactly [`max`](Self::max).
    pub fn is_fixed(self) -> bool {
        self.fixed
    }
}

#[derive(Clone, Copy)]
pub(crate) enum TypeRef {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    Generic,
    String(Width),
    Binary(Width),
    Entity(u32),
    Defined(u32),
    Aggregate(u32),
    /// Holds the number of the defined type that declares it.
    Enumeration(u32),
    /// Holds the number of the defined type that declares it.
    Select(u32),
}

pub(crate) struct TypeDef {
    pub name: Name,
    pub underlying: TypeRef,
    /// A range of the model's `names` for an enumeration, and of its `choices` for a select.
    pub items: Span,
    /// A range of the model's `names`.
    pub rules: Span,
    /// What the type finally stands for, through any other defined types. Linking fills this in.
    pub resolved: TypeRef,
    pub(super) closure: OnceLock<Box<Closure>>,
}

impl TypeDef {
    pub(super) fn new(name: Name) -> Self {
        let (items, rules, closure) = Default::default();
        Self { name, underlying: TypeRef::Generic, items, rules, resolved: TypeRef::Generic, closure }
    }
}

pub(crate) struct AggregateDef {
    pub kind: AggregateKind,
    /// `None` if it is not a constant.
    pub low: Option<i64>,
    /// `None` if it is `?`, or not a constant.
    pub high: Option<i64>,
    pub optional: bool,
    pub unique: bool,
    pub element: TypeRef,
}

impl Model {
    pub(crate) fn defined(&self, ty: u32) -> &TypeDef {
        &self.types[ty as usize]
    }

    /// Follows defined types to the end.
    #[inline]
    pub(crate) fn resolve(&self, ty: TypeRef) -> TypeRef {
        if let TypeRef::Defined(ty) = ty { self.defined(ty).resolved } else { ty }
    }

    /// The place in `names` of an item of an enumeration.
    pub(crate) fn item(&self, enumeration: u32, item: &str) -> Option<usize> {
        self.defined(enumeration).items.range().find(|&at| self.spells(self.names[at], item))
    }

    /// The name of an entity or type as the schema writes it, if the schema has it.
    pub(crate) fn spelling<'a>(&'a self, name: &'a str) -> &'a str {
        match self.find(name) {
            Some(TypeRef::Entity(entity)) => self.str(self.entity(entity).name),
            Some(TypeRef::Defined(ty)) => self.str(self.defined(ty).name),
            _ => name,
        }
    }

    pub(crate) fn add_aggregate(&mut self, aggregate: AggregateDef) -> TypeRef {
        self.aggregates.push(aggregate);
        TypeRef::Aggregate(self.aggregates.len() as u32 - 1)
    }
}
