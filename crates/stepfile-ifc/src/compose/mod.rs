//! Makes new models: [`extract()`] takes a part out of one model, and [`merge()`] combines several. With the
//! feature `coordination`, `Splitter` divides a model, and `Merger` has the options of a merge.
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
#[cfg(feature = "coordination")]
mod chains;
mod combine;
#[cfg(feature = "coordination")]
mod containers;
mod contexts;
mod extract;
#[cfg(feature = "coordination")]
mod federation;
mod inputs;
mod limits;
mod merge;
mod needs;
mod orphans;
mod output;
#[cfg(feature = "coordination")]
mod split;
mod text;
mod unify;
mod unique;

pub use combine::Merged;
pub use extract::extract;
#[cfg(feature = "coordination")]
pub use federation::Merger;
pub use merge::merge;
#[cfg(feature = "coordination")]
pub use split::{Part, SplitBy, SplitReport, Splitter};
