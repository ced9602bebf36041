//! Reading and editing models, through the public API.

mod authoring;
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod deserialize;
mod editing;
mod everyday;
mod names;
mod random_edits;
mod reading;
mod released_api;
mod removal;
mod removal_law;
mod tree;

use common::*;
