//! Reads, checks, edits and writes STEP Physical Files (ISO 10303-21): `.ifc`, `.stp`, `.p21`.
//!
//! Opening a file checks the syntax of every byte, at gigabytes a second, and decodes nothing until it
//! is asked for. Saving changes only the bytes that were edited. This crate knows no schema; for IFC, use
//! `stepfile-ifc`, which builds on it.
//!
//! ```
//! use stepfile::Document;
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let document = Document::open(path)?;
//! for wall in document.instances_of("IFCWALL") {
//!     println!("{} is called {:?}", wall.id(), wall.param(2).and_then(|name| name.as_str()));
//! }
//! # Ok::<(), stepfile::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | look things up, edit, save | [`Document`] |
//! | read a file of any size in little memory | [`Reader`], or [`Parser`] with your own I/O |
//! | write one | [`Writer`] |
//! | convert to JSON and back | [`json`] |
//! | read damaged files, be strict, name an encoding, change [`Limits`] | [`Options`] |
//! | decode an [`Instance`] | [`Param`] for one value, [`Value`] for trees, [`Visitor`] for speed |
//!
//! # Features
//!
//! | feature | default | gives |
//! | --- | --- | --- |
//! | `parallel` | yes | all cores, on rayon's current pool |
//! | `mmap` | yes | large files are mapped, not read |
//! | `archive` | yes | ZIP and gzip, in and out |
//! | `serde` | no | `Serialize` and `Deserialize` for [`Value`] and [`Id`] |
//! | `arbitrary` | no | the `fuzzing` module: generators of files and near misses |

mod diagnostic;
mod document;
mod error;
#[cfg(feature = "arbitrary")]
pub mod fuzzing;
mod header;
mod id;
mod id_set;
mod input;
mod instance;
mod item;
pub mod json;
mod lane;
mod limits;
mod options;
mod scan;
mod stream;
mod syntax;
mod table;
mod threads;
mod value;
mod write;

pub use diagnostic::{Diagnostic, Diagnostics, Severity, Tally};
pub use document::{Document, Instances, Referrer, Rewrite};
pub use error::{Error, ErrorKind, Result};
pub use header::Header;
pub use id::{Id, TypeId};
pub use input::{Translation, Translator};
pub use instance::Instance;
pub use item::{Anchor, ExternalReference, Item, Section};
pub use limits::Limits;
pub use options::Options;
pub use stream::{Parser, Reader};
pub use value::{Param, Params, Record, Value, Visitor};
pub use write::{AtomicFile, Format, Packing, Writer};
