//! What most programs need, in one import: the model, every typed view, and the traits.
//!
//! ```
//! use stepfile_ifc::prelude::*;
//!
//! let mut model = Model::new(Release::Ifc4, "Shed")?;
//! let wall = model.create::<IfcWall>().name("Back wall").build()?;
//! assert_eq!(model.get::<IfcWall>(wall)?.name()?.unwrap(), "Back wall");
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```
//!
//! It leaves out [`Result`](crate::Result) and [`Error`](crate::Error), so that they hide none of your own names.

#[doc(no_inline)]
pub use crate::ifc::*;
#[doc(no_inline)]
pub use crate::{
    Checks, GlobalId, Id, LengthUnit, List, Logical, Model, Options, Property, PropertySet, PropertyValue, Release,
    Transform, TypedView, Value, View,
};
