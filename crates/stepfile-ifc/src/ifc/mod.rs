//! A typed view for every entity of IFC2X3 to IFC4X3, and their enumerations and selects.
//!
//! There is one `IfcSite` for all releases. It is a small `Copy` handle that finds its attributes through
//! the file's schema, and derefs to its supertype, so it has the inherited getters and all of [`View`].
//!
//! ```
//! use stepfile_ifc::Model;
//! use stepfile_ifc::ifc::{IfcLocalPlacement, IfcProduct, IfcWall};
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let model = Model::open(path)?;
//! let wall = model.all::<IfcWall>().next().unwrap();
//! assert_eq!(wall.name()?.unwrap(), "South wall");
//! assert_eq!(wall.contained_in_structure().count(), 1);
//!
//! let product: IfcProduct = wall.into();
//! assert!(product.object_placement()?.unwrap().cast::<IfcLocalPlacement>().is_some());
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```
//!
//! - A getter gives an `Option` if any release makes the attribute optional or derived, or lacks it.
//! - Where releases disagree on a type, the getter gives the narrowest that covers them, at worst a
//!   [`View`] or a [`Value`].
//! - An inverse means what it means in the latest release that has it. So `is_typed_by` also works in
//!   IFC2X3, and `is_defined_by` gives only property relationships there.
//! - Each getter `x` has a setter `set_x` on [`Edit`] and a method `x` on [`Builder`].
//!
//! The names are those of the Industry Foundation Classes, copyright buildingSMART International Ltd.

#[macro_use]
mod macros;
#[cfg(test)]
mod tests;

use crate::edit::{Builder, Edit, Has, Input};
use crate::view::{Decode, Encode, Field, Inverse, List, Logical, TypedView, View};
use std::borrow::Cow;
use stepfile::{Id, Result, Value};

include!("generated/entities.rs");
include!("generated/enumerations.rs");
include!("generated/selects.rs");
include!("generated/setters.rs");
