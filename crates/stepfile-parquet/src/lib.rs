//! IFC and STEP models as Parquet tables, so that DuckDB, Polars or Spark can query thousands as one.
//!
//! ```
//! use stepfile_ifc::Model;
//! use stepfile_parquet::{DataSet, Table};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let tables = DataSet::new(folder.path());
//! assert!(tables.add("house.ifc", &Model::open(path)?)?.is_written());
//! assert!(tables.path_of(Table::Objects, "house.ifc").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | fill a folder, with one file for each model and table | [`DataSet`] |
//! | write one table to a place of your own | [`Table::write`] |
//!
//! The manual lists the columns. Later releases may add columns and tables.

mod data_set;
mod encode;
mod folder;
mod pages;
mod rows;
mod tables;
mod texts;

pub use data_set::{DataSet, Outcome};
pub use folder::model_files;
pub use tables::Table;
