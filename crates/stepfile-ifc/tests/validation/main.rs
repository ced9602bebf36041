//! Validating models, through the public API.

mod agreements;
#[path = "../common/mod.rs"]
mod common;
mod rule_cases;
mod rules;
#[path = "../common/samples.rs"]
mod samples;
mod small_models;
mod validation;

use common::*;
