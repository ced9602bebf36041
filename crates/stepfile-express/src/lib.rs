//! EXPRESS (ISO 10303-11), the language in which the schemas of STEP and IFC files are written.
//!
//! [`Schema::parse`] reads a schema in its long form, in either edition of the language, and works out what a
//! reader of STEP files needs: which attributes an entity has, in which order, and which values they admit.
//!
//! ```
//! use stepfile_express::{Schema, Type};
//!
//! let schema = Schema::parse(
//!     "SCHEMA Garden;
//!        TYPE Height = REAL; WHERE Positive : SELF > 0; END_TYPE;
//!        ENTITY Plant ABSTRACT SUPERTYPE; Name : OPTIONAL STRING; END_ENTITY;
//!        ENTITY Tree SUBTYPE OF (Plant); Crown : Height; END_ENTITY;
//!      END_SCHEMA;",
//! )?;
//!
//! let tree = schema.entity("TREE").unwrap();
//! assert!(tree.is_a(schema.entity("plant").unwrap()));
//! assert_eq!(tree.attributes().map(|a| a.name()).collect::<Vec<_>>(), ["Name", "Crown"]);
//! assert_eq!(tree.attribute("crown").unwrap().ty().resolved(), Type::Real);
//! # Ok::<(), stepfile_express::ParseError>(())
//! ```
//!
//! [`Entity`], [`Attribute`], [`Type`] and the like are `Copy` handles that borrow from the [`Schema`]. Names keep
//! the spelling of their declaration; look-ups ignore case and do not allocate.
//!
//! A program that ships with a schema can keep it as a table of facts, which loads much faster than EXPRESS:
//! see [`Schema::to_table`].
//!
//! A [`Validator`] checks a [`stepfile::Document`] against the constraints and rules of a schema, and
//! [`check_value`] checks one value before it is written. The default feature `parallel` validates on all cores.

mod check;
mod error;
mod limits;
mod lower;
mod model;
mod name;
mod population;
mod rules;
mod runs;
mod schema;
mod syntax;
mod table;
mod validator;
mod view;

pub use check::check_value;
pub use error::ParseError;
pub use model::{AggregateKind, Width};
pub use schema::Schema;
pub use validator::{Summary, Validator};
pub use view::{Aggregate, Attribute, DefinedType, Entity, Enumeration, Inverse, Select, Type};
