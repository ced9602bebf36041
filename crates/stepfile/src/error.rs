//! The one error type.

use crate::Diagnostic;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be read, changed or written. It is as small as a pointer.
///
/// An error from opening or saving a path starts with that path. An I/O failure also gives the operating
/// system's error as its [`source`](std::error::Error::source).
///
/// ```
/// use std::error::Error as _;
///
/// let error = stepfile::Document::open("absent.ifc").unwrap_err();
/// assert!(error.to_string().starts_with("absent.ifc: "));
/// assert!(error.source().is_some_and(|source| source.is::<std::io::Error>()));
/// ```
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    path: Option<PathBuf>,
    cause: Cause,
}

#[derive(Debug)]
enum Cause {
    Io(io::Error),
    Invalid(Diagnostic),
    Refused(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", path.display())?;
        }
        match &self.0.cause {
            Cause::Io(error) => write!(f, "{error}"),
            Cause::Invalid(diagnostic) => write!(f, "{diagnostic}"),
            Cause::Refused(reason) => f.write_str(reason),
        }
    }
}

/// This is what `main` and `unwrap` print, so it reads as a message. `{:#?}` shows the structure.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() { fmt::Debug::fmt(&self.0, f) } else { fmt::Display::fmt(self, f) }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.io()?)
    }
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
        Self::new(Cause::Refused(reason.into()))
    }

    /// An I/O failure on the file at `path`.
    pub fn file(path: impl AsRef<Path>, error: io::Error) -> Self {
        Self::from(error).with_path(path)
    }

    /// Whether the operating system, the file or the request is at fault.
    pub fn kind(&self) -> ErrorKind {
        match self.0.cause {
            Cause::Io(_) => ErrorKind::Io,
            Cause::Invalid(_) => ErrorKind::Invalid,
            Cause::Refused(_) => ErrorKind::Refused,
        }
    }

    /// What is wrong with the file and where, for [`ErrorKind::Invalid`].
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match &self.0.cause {
            Cause::Invalid(diagnostic) => Some(diagnostic),
            _ => None,
        }
    }

    /// The operating system's error, for [`ErrorKind::Io`].
    pub fn io(&self) -> Option<&io::Error> {
        match &self.0.cause {
            Cause::Io(error) => Some(error),
            _ => None,
        }
    }

    /// The file that the error is about, if it is known.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// Names the file that the error is about. An error that already names a file keeps that name.
    ///
    /// ```
    /// let error = stepfile::Error::refused("it has no project").with_path("house.ifc");
    /// assert_eq!(error.with_path("other.ifc").to_string(), "house.ifc: it has no project");
    /// ```
    #[must_use]
    pub fn with_path(mut self, path: impl AsRef<Path>) -> Self {
        self.0.path.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    fn new(cause: Cause) -> Self {
        Self(Box::new(Details { path: None, cause }))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(Cause::Io(error))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(Cause::Invalid(diagnostic))
    }
}
