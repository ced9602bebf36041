//! From values to Part 21 text, and from text to files.

mod atomic;
mod check;
#[cfg(feature = "archive")]
mod deflate;
mod encoder;
mod format;
mod renumber;
mod serialize;
mod writer;
#[cfg(feature = "archive")]
mod zip;

pub use atomic::AtomicFile;
pub(crate) use check::{check_header, check_records, check_uri, check_value, is_base64};
pub(crate) use encoder::SourceEncoder;
pub(crate) use format::pack;
pub use format::{Format, Packing};
pub(crate) use renumber::{DanglingIds, Numbering, Renumbered, Rewritten};
pub(crate) use serialize::{push_integer, serialize_entry, serialize_instance, serialize_records, serialize_value};
pub use writer::Writer;
