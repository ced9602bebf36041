//! The error type that serde sees.

use crate::view::{Field, View};
use serde_core::de;
use std::fmt;
use stepfile::Error;

/// Why deserializing failed. serde words its errors without a place, so the nearest field or instance adds one.
#[derive(Debug)]
pub(super) enum Failure {
    Located(Error),
    Unlocated(String),
}

impl Failure {
    pub(super) fn at_field(self, field: Field<'_>) -> Self {
        self.locate(|message| field.fault("wrong-type", &format!("does not fit the Rust type: {message}")))
    }

    pub(super) fn at_instance(self, view: View<'_>) -> Self {
        self.locate(|message| view.fault("wrong-type", format!("{view} does not fit the Rust type: {message}")))
    }

    fn locate(self, error: impl FnOnce(String) -> Error) -> Self {
        match self {
            Self::Unlocated(message) => Self::Located(error(message.escape_debug().to_string())),
            located => located,
        }
    }

    pub(super) fn into_error(self) -> Error {
        match self {
            Self::Located(error) => error,
            Self::Unlocated(message) => Error::refused(message),
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Located(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Located(error) => error.fmt(f),
            Self::Unlocated(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Failure {}

impl de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Unlocated(message.to_string())
    }
}
