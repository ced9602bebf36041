//! From what is stored to the text that is parsed: files, maps, archives, UTF-16 and XML.

#[cfg(feature = "archive")]
pub(crate) mod archive;
#[cfg(feature = "archive")]
mod gzip;
#[cfg(feature = "mmap")]
pub(crate) mod map;
mod source;
mod translate;
mod unpack;
pub(crate) mod utf16;

pub(crate) use source::{Bytes, Source};
use translate::Original;
pub use translate::{Translation, Translator};
pub(crate) use unpack::Unpacked;

use std::io;

/// A fault in an archive. It is the file's fault and not the operating system's, but `Read` can only return I/O errors,
/// so it travels inside one.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct PackingFault {
    pub(crate) code: &'static str,
    pub(crate) message: String,
}

impl PackingFault {
    /// Takes the fault out of `error`. A real failure of the operating system is returned as it is.
    pub(crate) fn from_io(error: io::Error) -> io::Result<Self> {
        error.downcast()
    }
}
