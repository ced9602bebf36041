//! From values to Part 21 text, and from text to files.

mod atomic;
mod check;
mod encoder;
mod format;
mod renumber;
mod spell;
mod writer;
#[cfg(feature = "archive")]
mod zip;

pub use atomic::AtomicFile;
pub(crate) use check::{check_header, check_records, check_uri, check_value, is_base64};
pub(crate) use encoder::SourceEncoder;
pub(crate) use format::pack;
pub use format::{Format, Packing};
pub(crate) use renumber::{Numbering, Renumbered};
pub(crate) use spell::{push_integer, spell_entry, spell_instance, spell_records, spell_value};
pub use writer::Writer;
