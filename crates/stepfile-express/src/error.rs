//! The one error of this crate.

pub(crate) type Result<T, E = ParseError> = std::result::Result<T, E>;

/// Why a schema or a table could not be read, and where.
///
/// ```
/// let error = stepfile_express::Schema::parse("SCHEMA s;\nTYPE t = colour; END_TYPE; END_SCHEMA;").unwrap_err();
/// assert_eq!(error.to_string(), "line 2, column 10: `colour` is not declared");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {}, column {}: {}", .0.line, .0.column, .0.message)]
pub struct ParseError(Box<Located>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Located {
    line: usize,
    column: usize,
    message: String,
}

impl ParseError {
    #[cold]
    pub(crate) fn at(text: &str, offset: usize, message: impl Into<String>) -> Self {
        let (mut line, mut column) = (1, 1);
        for (at, c) in text.char_indices().take_while(|&(at, _)| at < offset) {
            if c == '\n' || (c == '\r' && !text[at..].starts_with("\r\n")) {
                (line, column) = (line + 1, 1);
            } else {
                column += 1;
            }
        }
        Self(Box::new(Located { line, column, message: message.into() }))
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.0.column
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}
