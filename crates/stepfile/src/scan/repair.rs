//! Repairs header entries into which an exporter has pasted a path or a name without doubling its apostrophes.

use super::statement::{self, Statement};
use super::{Scanner, State, warn};
use crate::syntax::Cursor;
use crate::{Diagnostics, header};
use std::ops::Range;

impl Scanner {
    /// Takes `text` as a header entry if doubling its inner apostrophes gives exactly the fields that the
    /// standard asks for. That leaves no doubt about its meaning.
    pub(super) fn repair_header_entry(&mut self, text: &[u8], span: Range<u64>, found: &mut Diagnostics) -> bool {
        if self.state != State::Header {
            return false;
        }
        let repaired = double_inner_apostrophes(text);
        let mut cursor = Cursor::new(&repaired, self.charset, self.limits.nesting_depth);
        match statement::read(&mut cursor, self.state, self.charset) {
            Ok(Statement::HeaderEntry(entry)) if cursor.rest().is_empty() && header::is_well_formed(&entry) => {
                warn(
                    found,
                    "lone-apostrophe",
                    span.clone(),
                    "an apostrophe within a string should be doubled; kept as text",
                );
                self.frame.repaired_entries.push(self.header.entries.len());
                self.frame.header_entries.push(span);
                self.header.entries.push(entry);
                true
            }
            _ => false,
        }
    }
}

/// Within a string, only an apostrophe before `,` or `)` is taken to close it.
fn double_inner_apostrophes(text: &[u8]) -> Vec<u8> {
    let (mut repaired, mut in_string, mut rest) = (Vec::new(), false, text);
    while let Some((&byte, after)) = rest.split_first() {
        repaired.push(byte);
        rest = after;
        if byte != b'\'' {
            continue;
        }
        if !in_string || matches!(rest.trim_ascii_start(), [b',' | b')', ..]) {
            in_string = !in_string;
        } else {
            repaired.push(byte);
            rest = rest
                .strip_prefix(b"'")
                .filter(|after| !after.starts_with(b",") && !after.starts_with(b")"))
                .unwrap_or(rest);
        }
    }
    repaired
}
