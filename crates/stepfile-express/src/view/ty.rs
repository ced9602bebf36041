//! Types, and how they are displayed.

use std::fmt;

use super::{Aggregate, DefinedType, Entity, Enumeration, Select};
use crate::model::{Model, TypeRef, Width};

/// The type of an attribute or an element, or what a defined type stands for.
///
/// It displays as in EXPRESS, with `?` for a bound that is not a constant.
///
/// ```
/// let schema = stepfile_express::Schema::parse("
///     SCHEMA s;
///       TYPE Codes = list [1:?] of unique string(2) fixed; END_TYPE;
///       ENTITY e; a : codes; END_ENTITY;
///     END_SCHEMA;")?;
/// let ty = schema.entity("e").unwrap().attribute("a").unwrap().ty();
/// assert_eq!(ty.to_string(), "Codes");
/// assert_eq!(ty.resolved().to_string(), "LIST [1:?] OF UNIQUE STRING(2) FIXED");
/// # Ok::<(), stepfile_express::ParseError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type<'s> {
    /// A whole number.
    Integer,
    /// A real number, of any declared precision.
    Real,
    /// An integer or a real.
    Number,
    /// True or false.
    Boolean,
    /// True, false or unknown.
    Logical,
    /// Characters.
    String(Width),
    /// Bits.
    Binary(Width),
    /// An instance of this entity or of a subtype.
    Entity(Entity<'s>),
    /// A type that the schema names.
    Defined(DefinedType<'s>),
    /// An array, list, set or bag.
    Aggregate(Aggregate<'s>),
    /// One of a list of names.
    Enumeration(Enumeration<'s>),
    /// A value of one of several types.
    Select(Select<'s>),
    /// `GENERIC`, `GENERIC_ENTITY` or `AGGREGATE OF`: what an abstract entity leaves for its subtypes to narrow.
    Generic,
}

impl<'s> Type<'s> {
    pub(crate) fn new(model: &'s Model, ty: TypeRef) -> Self {
        match ty {
            TypeRef::Integer => Self::Integer,
            TypeRef::Real => Self::Real,
            TypeRef::Number => Self::Number,
            TypeRef::Boolean => Self::Boolean,
            TypeRef::Logical => Self::Logical,
            TypeRef::Generic => Self::Generic,
            TypeRef::String(width) => Self::String(width),
            TypeRef::Binary(width) => Self::Binary(width),
            TypeRef::Entity(index) => Self::Entity(Entity::new(model, index)),
            TypeRef::Defined(index) => Self::Defined(DefinedType::new(model, index)),
            TypeRef::Aggregate(index) => Self::Aggregate(Aggregate::new(model, index)),
            TypeRef::Enumeration(index) => Self::Enumeration(Enumeration(DefinedType::new(model, index))),
            TypeRef::Select(index) => Self::Select(Select(DefinedType::new(model, index))),
        }
    }

    /// Follows defined types to the end, in constant time. The result is never [`Type::Defined`].
    #[must_use]
    pub fn resolved(self) -> Self {
        match self {
            Self::Defined(ty) => ty.resolved(),
            other => other,
        }
    }
}

impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer => f.write_str("INTEGER"),
            Self::Real => f.write_str("REAL"),
            Self::Number => f.write_str("NUMBER"),
            Self::Boolean => f.write_str("BOOLEAN"),
            Self::Logical => f.write_str("LOGICAL"),
            Self::Generic => f.write_str("GENERIC"),
            Self::String(width) => write_sized(f, "STRING", width),
            Self::Binary(width) => write_sized(f, "BINARY", width),
            Self::Entity(entity) => f.write_str(entity.name()),
            Self::Defined(ty) => f.write_str(ty.name()),
            Self::Aggregate(aggregate) => aggregate.write(f),
            Self::Enumeration(enumeration) => write_list(f, "ENUMERATION OF", enumeration.items()),
            Self::Select(select) => write_list(f, "SELECT", select.members()),
        }
    }
}

fn write_sized(f: &mut fmt::Formatter<'_>, keyword: &str, width: Width) -> fmt::Result {
    match width.max() {
        Some(max) => write!(f, "{keyword}({max}){}", if width.is_fixed() { " FIXED" } else { "" }),
        None => f.write_str(keyword),
    }
}

fn write_list(f: &mut fmt::Formatter<'_>, keyword: &str, items: impl Iterator<Item: fmt::Display>) -> fmt::Result {
    write!(f, "{keyword} (")?;
    for (at, item) in items.enumerate() {
        write!(f, "{}{item}", if at == 0 { "" } else { ", " })?;
    }
    f.write_str(")")
}
