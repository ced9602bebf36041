//! Edits the attributes and properties of an IFC model through a CSV or xlsx table.
//!
//! [`Export`] writes one row for each object. [`Table`] reads such a table back, as a spreadsheet has saved it, and
//! changes only what differs from the model.
//!
//! ```
//! use stepfile_ifc::{Diagnostics, Model};
//! use stepfile_sheet::{Export, Format, Table};
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let (mut model, mut found) = (Model::open(path)?, Diagnostics::new());
//! let mut csv = Vec::new();
//! let export = Export::new(&model, model.select("IfcWall")?, &["Name", "Pset_WallCommon.*"], &mut found)?;
//! export.write(&mut csv, Format::Csv, &mut found)?;
//!
//! let edited = String::from_utf8(csv)?.replace("REI 90", "REI 120");
//! let applied = Table::from_bytes(edited.as_bytes())?.apply(&mut model, &mut found)?;
//! assert_eq!(applied.changes().len(), 1);
//! assert_eq!(applied.changes()[0].name(), "Pset_WallCommon.FireRating");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The modules, from the bottom up: `text` knows how spreadsheets write things, and `table` reads files into cells.
// `unit`, `field` and `column` describe the model's side. `export` and `import` join the two sides.
mod column;
mod export;
mod field;
mod import;
mod key;
mod table;
mod text;
mod unit;

pub use export::{Export, Format};
pub use import::{Applied, Change, Refusal};
pub use table::Table;
pub use text::write_csv_text;
