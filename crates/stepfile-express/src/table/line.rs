//! The lines of a table, and the words on them.

use crate::error::{ParseError, Result};
use crate::name::{self, Name};
use crate::runs;

/// A place in a table, past any blanks. Only [`next_line`](Self::next_line) leaves the line.
#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Line<'t> {
    pub(super) fn first(text: &'t str) -> Self {
        let mut line = Self { text, at: 0 };
        line.skip(text.len() - text.trim_start_matches('\u{feff}').len());
        if matches!(line.rest(), [b'#' | b'\n', ..]) {
            line.next_line();
        }
        line
    }

    /// Moves to the next line that is neither blank nor a comment, and says whether there is one.
    pub(super) fn next_line(&mut self) -> bool {
        loop {
            if !self.is_done() {
                self.at += runs::line_len(self.rest());
            }
            self.skip(self.rest().len().min(1));
            match self.rest() {
                [] => return false,
                [b'#' | b'\n', ..] => {}
                _ => return true,
            }
        }
    }

    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip(&mut self, len: usize) {
        self.at += len;
        while let [b' ' | b'\t' | b'\r', ..] = self.rest() {
            self.at += 1;
        }
    }

    pub(super) fn str(&self, name: Name) -> &'t str {
        &self.text[name.range()]
    }

    pub(super) fn is_done(&self) -> bool {
        matches!(self.rest(), [] | [b'\n', ..])
    }

    /// Takes a symbol, or a whole keyword.
    #[inline(always)]
    pub(super) fn eat(&mut self, fixed: &str) -> bool {
        let Some(after) = self.rest().strip_prefix(fixed.as_bytes()) else { return false };
        if runs::in_name(fixed.as_bytes()[0]) && after.first().is_some_and(|&byte| runs::in_name(byte)) {
            return false;
        }
        self.skip(fixed.len());
        true
    }

    #[inline(always)]
    pub(super) fn expect(&mut self, fixed: &str) -> Result<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.missing(fixed)) }
    }

    #[cold]
    fn missing(&self, fixed: &str) -> ParseError {
        self.error(format!("expected `{fixed}`"))
    }

    pub(super) fn finish(&self) -> Result<()> {
        if self.is_done() { Ok(()) } else { Err(self.error("expected the end of the line")) }
    }

    #[inline(always)]
    pub(super) fn name(&mut self) -> Result<Name> {
        if !self.rest().first().is_some_and(u8::is_ascii_alphabetic) {
            return Err(self.error("expected a name"));
        }
        let name = name::scan(self.text, self.at)?;
        self.skip(name.len());
        Ok(name)
    }

    pub(super) fn integer(&mut self) -> Result<i64> {
        let len = self.rest().iter().take_while(|byte| matches!(byte, b'-' | b'0'..=b'9')).count();
        let value = self.text[self.at..self.at + len].parse().map_err(|_| self.error("expected an integer"))?;
        self.skip(len);
        Ok(value)
    }

    /// `(item, item, ...)`, perhaps empty.
    pub(super) fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.expect("(")?;
        if self.eat(")") {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    #[cold]
    pub(super) fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError::at(self.text, self.at, message)
    }
}
