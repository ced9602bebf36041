//! Validating models, through the public API.

mod agreements;
#[path = "../common/mod.rs"]
mod common;
mod small_models;
mod validation;

use common::*;
