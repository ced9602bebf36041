//! Writes a workbook. The rows go through a temporary file, so that memory does not grow with the table.

use super::Sink;
use crate::field::Shown;
use crate::text::mark;
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use std::io::Write;
use stepfile_ifc::{Error, Result};

/// The rows that a sheet has below its header. A longer table continues on another sheet.
const ROWS_PER_SHEET: usize = (1 << 20) - 1;
const MOST_COLUMNS: usize = 1 << 14;

/// In characters. The narrowest column shows a GlobalId.
const NARROWEST: usize = 26;
const WIDEST: usize = 60;

pub(super) struct XlsxSink {
    workbook: Workbook,
    /// The number of rows that have been ended.
    rows: usize,
    rows_per_sheet: usize,
}

fn failure(error: XlsxError) -> Error {
    match error {
        XlsxError::IoError(error) => error.into(),
        other => Error::refused(format!("the workbook cannot be written: {other}")),
    }
}

fn marked(text: &str) -> String {
    if mark::needs_mark_in_xlsx(text) { format!("'{text}") } else { text.to_owned() }
}

impl XlsxSink {
    pub(super) fn new(headings: Vec<String>, is_text: Vec<bool>, rows: usize) -> Result<Self> {
        if headings.len() > MOST_COLUMNS {
            let advice = "choose fewer columns or objects, or write CSV";
            let count = headings.len();
            return Err(Error::refused(format!("a sheet holds {MOST_COLUMNS} columns and not {count}; {advice}")));
        }
        Self::with_sheets(&headings, &is_text, rows, ROWS_PER_SHEET).map_err(failure)
    }

    fn with_sheets(headings: &[String], is_text: &[bool], rows: usize, per_sheet: usize) -> Result<Self, XlsxError> {
        let (mut workbook, text) = (Workbook::new(), Format::new().set_num_format("@"));
        let bold = text.clone().set_bold();
        for number in 0..rows.div_ceil(per_sheet).max(1) {
            let sheet = workbook.add_worksheet_with_constant_memory()?;
            sheet.set_name(if number == 0 { "Objects".into() } else { format!("Objects {}", number + 1) })?;
            for (column, (heading, &is_text)) in (0..).zip(headings.iter().zip(is_text)) {
                sheet.set_column_width(column, (heading.chars().count() + 4).clamp(NARROWEST, WIDEST) as f64)?;
                if is_text {
                    sheet.set_column_format(column, &text)?;
                }
                sheet.write_string_with_format(0, column, marked(heading), &bold)?;
            }
            let last_row = per_sheet.min(rows - number * per_sheet);
            sheet.set_freeze_panes(1, 1)?.autofilter(0, 0, last_row as u32, headings.len() as u16 - 1)?;
        }
        Ok(Self { workbook, rows: 0, rows_per_sheet: per_sheet })
    }

    pub(super) fn finish(mut self, out: impl Write + Send) -> Result<()> {
        self.workbook.save_to_writer(out).map_err(failure)
    }
}

impl Sink for XlsxSink {
    fn cell(&mut self, column: usize, cell: Shown<'_>) -> Result<()> {
        let sheet = self.workbook.worksheet_from_index(self.rows / self.rows_per_sheet).map_err(failure)?;
        let (row, column) = ((self.rows % self.rows_per_sheet + 1) as u32, column as u16);
        let written = match cell {
            Shown::Empty => return Ok(()),
            Shown::Text(text) => sheet.write_string(row, column, marked(&text)),
            Shown::Number(number) => sheet.write_number(row, column, number),
            Shown::Truth(truth) => sheet.write_boolean(row, column, truth),
        };
        written.map(drop).map_err(failure)
    }

    fn end_row(&mut self) -> Result<()> {
        self.rows += 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Table;

    #[test]
    fn a_long_table_continues_on_further_sheets_with_the_same_header() {
        let mut sink = XlsxSink::with_sheets(&["GlobalId".into()], &[true], 5, 2).unwrap();
        for key in ["a", "b", "c", "d", "e"] {
            sink.cell(0, Shown::Text(key.into())).unwrap();
            sink.end_row().unwrap();
        }
        let mut bytes = Vec::new();
        sink.finish(&mut bytes).unwrap();
        let table = Table::from_bytes(&bytes).unwrap();
        let texts = table.sheets.iter().map(|sheet| sheet.cells.iter().map(|cell| cell.content.text().unwrap()));
        let texts: Vec<_> = texts.map(|texts| Vec::from_iter(texts).join(" ")).collect();
        assert_eq!(texts, ["GlobalId a b", "GlobalId c d", "GlobalId e"]);
    }
}
