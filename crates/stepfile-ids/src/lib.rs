//! Checks IFC models against an Information Delivery Specification (IDS 1.0), buildingSMART's format for the
//! information that a client requires.
//!
//! ```
//! use stepfile_ids::{Ids, Status};
//! use stepfile_ifc::Model;
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))?;
//! let ids = Ids::open("fixtures/house.ids")?;
//! let model = Model::open("fixtures/house.ifc")?;
//! let report = ids.check(&model)?;
//! for outcome in report.outcomes().filter(|outcome| outcome.status() != Status::Pass) {
//!     println!("{}", outcome.specification().name());
//!     for failure in outcome.failures() {
//!         for reason in failure.reasons() {
//!             println!("  {}: {reason}", failure.element());
//!         }
//!     }
//! }
//! assert!(!report.is_ok());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The check runs on all cores if `stepfile-ifc` has its feature `parallel`, as it does by default.

mod audit;
mod bcf;
mod check;
mod constraint;
mod ifc2x3;
mod limits;
mod pattern;
mod read;
mod specification;
mod wording;

pub use bcf::Bcf;
pub use check::{Failure, Outcome, Reason, Report, Status};
pub use specification::Specification;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use stepfile_ifc::{Diagnostics, Error, Model, Result};

/// An IDS file. It can be used for any number of models, and from many threads at once.
#[derive(Clone, Debug)]
pub struct Ids {
    text: String,
    title: Option<String>,
    specifications: Vec<Specification>,
    diagnostics: Diagnostics,
}

impl Ids {
    /// Reads a file, as [`from_bytes`](Self::from_bytes) does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let read = File::open(path).and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| Error::file(path, error))?;
        Self::from_bytes(bytes).map_err(|error| error.with_path(path))
    }

    /// Reads IDS in UTF-8, UTF-16 or the encoding that it declares. A fault within one specification makes only that
    /// one [invalid](Status::Invalid), and is among the [`diagnostics`](Self::diagnostics).
    ///
    /// # Errors
    ///
    /// If it is not well-formed XML, is not IDS, has no specification, or exceeds a limit.
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        let text = read::decode(bytes.as_ref())?;
        let read::Contents { title, specifications, diagnostics } = read::read(&text)?;
        Ok(Self { text, title, specifications, diagnostics })
    }

    /// Whether a file that starts with these bytes is IDS. They must reach the name of the root element.
    pub fn recognizes(start: &[u8]) -> bool {
        read::has_ids_root(start)
    }

    /// The title that its author gave it.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// Its specifications in file order, the invalid ones included.
    pub fn specifications(&self) -> &[Specification] {
        &self.specifications
    }

    /// A warning for each departure from the standard whose meaning is certain, and an error for each fault that makes
    /// a specification invalid.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The decoded file. The spans of the diagnostics refer to this text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Checks a model against all its specifications. [`Report::new`] takes those of several files.
    ///
    /// # Errors
    ///
    /// If the model is not IFC.
    pub fn check<'a>(&'a self, model: &'a Model) -> Result<Report<'a>> {
        Report::new(model, &self.specifications)
    }
}
