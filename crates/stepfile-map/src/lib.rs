//! The sites of an IFC model and their geographic elements, as GeoJSON and as an SVG plan.
//!
//! ```
//! use stepfile_ifc::{Diagnostics, Model};
//! use stepfile_map::Plan;
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let model = Model::open(path)?;
//! let mut found = Diagnostics::new();
//! let plan = Plan::new(&model, &mut found);
//! assert!(plan.to_geojson(&mut found).contains(r#""placed_by":"map_conversion""#));
//! assert!(plan.to_svg().contains("Apple tree"));
//! assert!(found.is_empty());
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```
//!
//! The built-in coordinate reference systems are derived from the EPSG Geodetic Parameter Dataset, which is owned by
//! the International Association of Oil & Gas Producers (IOGP).

mod anchor;
mod earth;
mod epsg;
mod geojson;
mod map;
mod plan;
mod report;
mod svg;

pub use plan::Plan;
