//! IFC building models, from IFC2X3 to IFC4X3, through one typed API.
//!
//! ```
//! use stepfile_ifc::prelude::*;
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let model = Model::open(path)?;
//! for site in model.all::<IfcSite>() {
//!     println!("{:?}", site.name()?);
//!     for building in site.children()? {
//!         println!("  {:?}", building.name()?);
//!     }
//! }
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | open, look up, select, edit, save | [`Model`] |
//! | read an entity with types | the [`ifc`] module |
//! | read any instance by attribute name | [`View`] |
//! | find parents, containers, properties, types, materials | the methods of [`ifc::IfcObjectDefinition`] |
//! | walk the whole structure | [`SpatialTree`] |
//! | place a site on Earth, convert units, read shapes | [`site`], [`units`], [`geometry`] |
//! | check it | [`Model::validate`] |
//! | compare, split and join models | [`diff`], [`compose`] |
//! | work below the schema, or stream | the [`stepfile`] crate, which is re-exported |
//!
//! The built-in schemas and property set definitions are derived from the Industry Foundation Classes,
//! copyright buildingSMART International Ltd.

mod associations;
pub mod compose;
pub mod diff;
mod edit;
pub mod geometry;
mod global_id;
mod graph;
pub mod ifc;
pub mod json;
mod links;
mod model;
#[cfg(feature = "coordination")]
pub mod optimize;
mod placement;
mod predefined_type;
pub mod prelude;
mod property;
mod query;
mod relation;
mod release;
pub mod site;
mod spatial;
pub mod units;
mod validate;
mod view;

pub use stepfile;
#[doc(no_inline)]
pub use stepfile::{Diagnostic, Diagnostics, Error, ErrorKind, Id, Options, Result, Value};
pub use stepfile_express as express;

pub use associations::Classification;
pub use edit::{Builder, Contents, Edit, Has, Input, LengthUnit};
pub use global_id::GlobalId;
pub use model::Model;
pub use placement::Transform;
pub use property::{Property, PropertyIndex, PropertySet, PropertyType, PropertyValue};
pub use release::Release;
pub use spatial::{EnclosingIndex, Node, SpatialTree};
#[doc(inline)]
pub use stepfile_model::{Decode, Inverse, List, Logical, Views};
pub use validate::{Checks, Report};
pub use view::{TypedView, View};
