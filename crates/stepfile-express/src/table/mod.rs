//! The table: a model's facts as lines of text.
//!
//! ```text
//! format 1
//! schema NAME
//! type NAME TYPE
//!   where LABEL...
//! entity NAME [ABSTRACT] [< SUPERTYPE...]
//!   subtypes ONEOF(ENTITY, AND(ENTITY, ENTITY))     also ANDOR and TOTAL_OVER
//!   attribute NAME [OPTIONAL] TYPE [REDECLARES ENTITY.NAME]
//!   derive NAME TYPE [REDECLARES ENTITY.NAME]
//!   inverse NAME TYPE FOR [ENTITY.]NAME [REDECLARES ENTITY.NAME]
//!   unique [LABEL:] [ENTITY.]NAME...
//!   where LABEL...
//! rule NAME
//! ```
//!
//! A TYPE is written as [`crate::Type`] displays it. Keywords are case-sensitive. An indented line belongs to the type or
//! entity above it. Nothing inherited is repeated, so that a change to a schema is a small change to its table.

mod line;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::Table;

use crate::model::Role;

const FORMAT: i64 = 1;

fn keyword(role: Role) -> &'static str {
    match role {
        Role::Explicit => "attribute",
        Role::Derived => "derive",
        Role::Inverse => "inverse",
    }
}
