//! The one error type.

use crate::Diagnostic;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be read, changed or written. One word wide.
#[derive(thiserror::Error)]
#[error(transparent)]
pub struct Error(Box<Cause>);

/// This is what `main` and `unwrap` print, so it reads as a message. `{:#?}` shows the structure.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() { fmt::Debug::fmt(&self.0, f) } else { fmt::Display::fmt(&self.0, f) }
    }
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("{0}")]
    Io(io::Error),
    #[error("{}: {error}", path.display())]
    File { path: PathBuf, error: io::Error },
    #[error("{0}")]
    Invalid(Diagnostic),
    #[error("{0}")]
    Refused(String),
}

/// The broad class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system failed a read or a write.
    Io,
    /// The file is at fault; [`Error::diagnostic`] says where.
    Invalid,
    /// The request is at fault, and nothing was changed.
    Refused,
}

impl Error {
    /// An error that turns down a request, for the given reason.
    pub fn refused(reason: impl Into<String>) -> Self {
        Self(Box::new(Cause::Refused(reason.into())))
    }

    /// An I/O failure on the file at `path`.
    pub fn file(path: impl AsRef<Path>, error: io::Error) -> Self {
        Self(Box::new(Cause::File { path: path.as_ref().to_owned(), error }))
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        match *self.0 {
            Cause::Io(_) | Cause::File { .. } => ErrorKind::Io,
            Cause::Invalid(_) => ErrorKind::Invalid,
            Cause::Refused(_) => ErrorKind::Refused,
        }
    }

    /// What is wrong with the file and where, for [`ErrorKind::Invalid`].
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match &*self.0 {
            Cause::Invalid(diagnostic) => Some(diagnostic),
            _ => None,
        }
    }

    /// The operating system's error, for [`ErrorKind::Io`].
    pub fn io(&self) -> Option<&io::Error> {
        match &*self.0 {
            Cause::Io(error) | Cause::File { error, .. } => Some(error),
            _ => None,
        }
    }

    /// Names the file in an I/O error that names none.
    pub(crate) fn at_path(self, path: &Path) -> Self {
        match *self.0 {
            Cause::Io(error) => Self::file(path, error),
            other => Self(Box::new(other)),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self(Box::new(Cause::Io(error)))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Cause::Invalid(diagnostic)))
    }
}
