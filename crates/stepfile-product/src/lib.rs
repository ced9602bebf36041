//! Mechanical STEP files from CAD systems (AP203, AP214 and AP242), without a geometry kernel: their products, the
//! assembly tree with its placements, the bill of materials, colours, materials and properties.
//!
//! ```
//! use stepfile_product::Assembly;
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/hinge.stp");
//! let model = stepfile_product::open(path)?;
//! let assembly = Assembly::new(&model);
//! assert!(assembly.diagnostics().is_empty());
//! for line in assembly.bill_of_materials() {
//!     println!("{} × {}", line.total(), line.product().name());
//! }
//! # Ok::<(), stepfile_product::stepfile::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | open a file with its built-in schema | [`open`], or [`Protocol`] with a document of your own |
//! | walk the tree, or count the parts | [`Assembly`] |
//! | read colours, materials and properties | [`Assembly::details`] |
//! | take a part out, or leave it out | [`extract`], [`remove`] |
//! | check the schema's constraints | [`validate`] |
//! | read or set any attribute by name | [`Model`] and [`View`] |

mod assembly;
mod details;
mod edit;
mod protocol;
mod quantity;
mod read;
mod shape;
mod validate;

pub use stepfile;
pub use stepfile_model::{Model, View};

pub use assembly::{Assembly, BomLine, Node, Occurrence, Product};
pub use details::{Colour, DetailReader, Details, Property};
pub use edit::{extract, remove};
pub use protocol::{Protocol, open};
pub use quantity::Quantity;
pub use shape::Transform;
pub use validate::validate;
