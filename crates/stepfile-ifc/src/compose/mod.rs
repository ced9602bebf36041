//! Makes new models: [`extract()`] takes a part out of one model, and [`merge()`] combines several.
//!
//! ```
//! use stepfile_ifc::{Model, compose};
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let model = Model::open(path)?;
//! let storeys = model.all_named("IfcBuildingStorey")?.map(|storey| compose::extract(&model, [storey.id()]));
//! let storeys = storeys.collect::<Result<Vec<_>, _>>()?;
//!
//! let merged = compose::merge(&storeys)?.into_model();
//! assert_eq!(merged.all_named("IfcWall")?.count(), 7);
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

mod agreement;
mod contexts;
mod extract;
mod inputs;
mod limits;
mod merge;
mod needs;
mod orphans;
mod output;
mod text;
mod unify;
mod unique;

pub use extract::extract;
pub use merge::{Merged, merge};
