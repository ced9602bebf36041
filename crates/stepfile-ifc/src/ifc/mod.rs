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
//! # Getters
//!
//! - Each attribute has a getter with its name in snake case. It returns a `Result`, because the file may hold
//!   a wrong value there. Its documentation gives the attribute's EXPRESS type.
//! - The result holds an `Option` if any release makes the attribute optional or derived, or lacks it.
//! - Numbers are in the file's units. [`Model::unit`](crate::Model::unit) converts them to SI.
//! - Where the releases disagree on a type, the getter gives the narrowest type that covers them all. That may be
//!   a [`View`] or a [`Value`].
//! - An inverse has the meaning that it has in the latest release. So `is_typed_by` also works in IFC2X3, and
//!   `is_defined_by` gives only the property relationships there.
//! - Each getter `x` has a setter `set_x` on [`Edit`] and a method `x` on [`Builder`].
//!
//! # Selects
//!
//! A select is an enum with one variant for each member that it has in any release. An instance is decoded as the
//! first variant that it fits, with subtypes tried before their supertypes. An instance whose own entity is not a
//! member therefore arrives as a supertype: an `IfcMaterialConstituentSet` in an [`IfcMaterialSelect`] is the
//! variant `IfcMaterialDefinition`. To ask for one entity whichever variant holds it, use `cast`:
//!
//! ```
//! # use stepfile_ifc::prelude::*;
//! # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
//! for placement in model.all::<IfcLocalPlacement>() {
//!     let axes: IfcAxis2Placement = placement.relative_placement()?;
//!     assert!(axes.cast::<IfcPlacement>().is_some());
//! }
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```
//!
//! The names are those of the Industry Foundation Classes, copyright buildingSMART International Ltd.

#[macro_use]
mod macros;
#[cfg(test)]
mod tests;

use crate::edit::{Builder, Edit, Has, Input};
use crate::view::{Encode, List, Logical, TypedView, View};
use std::borrow::Cow;
use stepfile::{Id, Result, Value};

include!("generated/entities.rs");
include!("generated/enumerations.rs");
include!("generated/selects.rs");
include!("generated/setters.rs");
