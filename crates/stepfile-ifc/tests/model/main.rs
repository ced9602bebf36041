//! Reading and editing models, through the public API.

#[path = "../common/mod.rs"]
mod common;
mod editing;
mod random_edits;
mod reading;
mod removal;
mod tree;

use common::*;
