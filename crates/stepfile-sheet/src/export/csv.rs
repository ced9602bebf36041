//! Writes CSV that a spreadsheet in any language opens and saves again without changing what it says.

use super::Sink;
use crate::field::Shown;
use crate::text::{mark, write_csv_field};
use std::io::Write;
use stepfile_ifc::Result;

/// Without this, Excel reads UTF-8 as Windows-1252.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// A spreadsheet may split a line at any of these, whichever of them the file uses.
const SEPARATORS: &[u8] = b",;\t";

pub(super) struct CsvSink<W> {
    out: W,
    has_decimal_comma: bool,
    width: usize,
    row: Vec<u8>,
    /// The column that `row` has reached.
    column: usize,
}

impl<W: Write> CsvSink<W> {
    pub(super) fn new(out: W, headings: &[String], has_decimal_comma: bool) -> Result<Self> {
        let mut sink = Self { out, has_decimal_comma, width: headings.len(), row: BYTE_ORDER_MARK.into(), column: 0 };
        for (column, heading) in headings.iter().enumerate() {
            sink.cell(column, Shown::Text(heading.into()))?;
        }
        sink.end_row().map(|()| sink)
    }

    fn move_to(&mut self, column: usize) {
        let separator = if self.has_decimal_comma { b';' } else { b',' };
        self.row.resize(self.row.len() + column - self.column, separator);
        self.column = column;
    }

    pub(super) fn finish(mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}

impl<W: Write> Sink for CsvSink<W> {
    fn cell(&mut self, column: usize, cell: Shown<'_>) -> Result<()> {
        self.move_to(column);
        match cell {
            Shown::Text(text) => write_csv_field(&mut self.row, &text, mark::needs_mark_in_csv(&text), SEPARATORS),
            Shown::Number(_) if self.has_decimal_comma => self.row.extend(cell.into_text().replace('.', ",").bytes()),
            other => self.row.extend_from_slice(other.into_text().as_bytes()),
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.move_to(self.width - 1);
        self.row.push(b'\n');
        self.out.write_all(&self.row)?;
        self.row.clear();
        self.column = 0;
        Ok(())
    }
}
