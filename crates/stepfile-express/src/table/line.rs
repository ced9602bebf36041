//! The lines of a table, and the words on them.

use crate::error::{ParseError, Result};
use crate::name::{self, Name};

/// The unread rest of one line. Blanks are skipped after each word.
#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    /// The table up to the end of this line, so that offsets count from the start of the table.
    text: &'t str,
    at: usize,
}

/// The lines that are neither blank nor comments.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut start = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    text[start..].split('\n').filter_map(move |content| {
        let mut line = Line { text: &text[..start + content.len()], at: start };
        start += content.len() + 1;
        line.skip(0);
        (!matches!(line.rest(), [] | [b'#', ..])).then_some(line)
    })
}

impl<'t> Line<'t> {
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
        self.rest().is_empty()
    }

    /// Takes a symbol, or a whole keyword.
    #[inline]
    pub(super) fn eat(&mut self, fixed: &str) -> bool {
        let Some(after) = self.rest().strip_prefix(fixed.as_bytes()) else { return false };
        let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        if fixed.as_bytes().last().is_some_and(in_name) && after.first().is_some_and(in_name) {
            return false;
        }
        self.skip(fixed.len());
        true
    }

    #[inline]
    pub(super) fn expect(&mut self, fixed: &str) -> Result<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.error(format!("expected `{fixed}`"))) }
    }

    pub(super) fn finish(&self) -> Result<()> {
        if self.is_done() { Ok(()) } else { Err(self.error("expected the end of the line")) }
    }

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

    pub(super) fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError::at(self.text, self.at, message)
    }
}
