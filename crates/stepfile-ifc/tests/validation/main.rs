//! Validating models, through the public API.

#[path = "../common/mod.rs"]
mod common;
mod validation;

use common::*;
