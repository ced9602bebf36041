//! Properties and queries, through the public API.

#[path = "../common/mod.rs"]
mod common;
mod properties;
mod property_shapes;
mod query;

use common::*;
