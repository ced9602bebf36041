//! Finds what each row and each column of a sheet is about.

use super::findings::{Findings, Place};
use crate::column::{Attributes, Catalog, Column, Subject};
use crate::key::Keys;
use crate::table::{Cell, Content, Dialect, KEY_HEADING, Position, Sheet};
use crate::text::{self, mark, number, quoted};
use foldhash::HashSet;
use std::collections::BTreeMap;
use stepfile_ifc::View;

pub(super) struct Row<'t, 'm> {
    pub(super) object: View<'m>,
    pub(super) sheet: usize,
    pub(super) cells: &'t [Cell],
}

/// A column, with what its cells have in common.
pub(super) struct Filled {
    pub(super) column: Column,
    /// The least power of ten that a number in its text cells is written to.
    pub(super) finest_place: i32,
    /// Whether all of its cells look like numbers, or like booleans. This decides the type of a new property.
    pub(super) has_only_numbers: bool,
    pub(super) has_only_truths: bool,
}

impl Filled {
    fn add(&mut self, content: &Content, is_csv: bool) {
        let text = content.text().map(str::trim);
        let written = text.and_then(number::parse_whole_text);
        self.finest_place = written.map_or(self.finest_place, |written| self.finest_place.min(written.last_place));
        // Only CSV leaves the type open. Codes such as `007`, `1E5` and `2.1.300` are no numbers there.
        let text = text.filter(|_| is_csv);
        let is_code = |text: &str| {
            matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..] | [b'+', ..])
                || text.len() > 15 && !text.contains(['.', ','])
                || text.contains(['e', 'E']) && !text.contains(['-', '+'])
                || text.matches('.').count() > 1
        };
        if content.text().is_none_or(|text| text.trim() != mark::UNSET) {
            let is_number = written.is_some() && text.is_some_and(|text| !is_code(text));
            self.has_only_numbers &= is_number || matches!(content, Content::Number(_));
            self.has_only_truths = self.has_only_truths
                && (matches!(content, Content::Truth(_)) || text.and_then(text::spreadsheet_truth).is_some());
        }
    }
}

/// A sheet, with its place in the table and the cell that has the heading `GlobalId`.
pub(super) struct Layout<'t> {
    pub(super) sheet: &'t Sheet,
    pub(super) number: usize,
    pub(super) key: Position,
}

impl<'t> Layout<'t> {
    fn place(&self, at: Position) -> Place {
        Place { sheet: self.number, at }
    }

    /// The rows below the header. Whatever is above it is a title, unless it belongs to an object.
    pub(super) fn rows<'m>(&self, keys: &Keys<'m>, findings: &mut Findings<'_>) -> Vec<Row<'t, 'm>> {
        let mut rows = Vec::new();
        for cells in self.sheet.rows().filter(|cells| cells[0].at.row != self.key.row) {
            let at = Position { row: cells[0].at.row, column: self.key.column };
            let object = match cells.iter().find(|cell| cell.at == at).map(|cell| &cell.content) {
                Some(Content::Text(key)) => keys.find(mark::content(key)),
                Some(Content::Number(key)) if key.abs() < 1e11 => keys.find(&key.to_string()),
                Some(_) => Err("the GlobalId is no longer text; format the column as text, and restore it".into()),
                None => Err("the row has no GlobalId; delete it, or move it above the header".into()),
            };
            let beyond = cells.last().filter(|last| self.sheet.width.is_some_and(|width| last.at.column >= width));
            match (object, beyond) {
                (Err(_), _) if at.row < self.key.row => {}
                (Err(reason), _) => findings.refuse(self.place(at), None, reason),
                (Ok(_), _) if at.row < self.key.row => {
                    findings.refuse(self.place(at), None, "this row is above the header; move the header to the top");
                }
                (Ok(_), Some(last)) => {
                    let reason = "the row has more cells than the header; put a text with a separator in quotes";
                    findings.refuse(self.place(last.at), None, reason);
                }
                (Ok(object), None) => rows.push(Row { object, sheet: self.number, cells }),
            }
        }
        rows
    }

    /// The columns that are compared with the model, by their number.
    pub(super) fn columns(
        &self,
        attributes: &Attributes,
        catalog: &mut Catalog,
        dialect: Dialect,
        findings: &mut Findings<'_>,
    ) -> BTreeMap<u32, Filled> {
        let (mut columns, mut ignored) = (BTreeMap::new(), HashSet::default());
        for cell in self.sheet.cells.iter().filter(|cell| cell.at.row == self.key.row && cell.at != self.key) {
            let (place, heading) = (self.place(cell.at), cell.content.text().map_or("", mark::content));
            match catalog.column(heading, attributes, dialect) {
                Ok(Some(Column { subject: Subject::Key, .. })) => {
                    findings.refuse(place, None, format!("a second column has the heading {KEY_HEADING}"));
                }
                Ok(Some(column)) => {
                    let filled =
                        Filled { column, finest_place: i32::MAX, has_only_numbers: true, has_only_truths: true };
                    columns.insert(cell.at.column, filled);
                    continue;
                }
                Ok(None) => {
                    let reason = "is neither an attribute of these objects nor SET.NAME, so the column is ignored";
                    findings.warn(place, None, "ignored-column", format!("{} {reason}", quoted(heading)));
                }
                Err(reason) => findings.refuse(place, None, reason),
            }
            ignored.insert(cell.at.column);
        }
        for cell in self.sheet.cells.iter().filter(|cell| cell.at.row > self.key.row) {
            if let Some(filled) = columns.get_mut(&cell.at.column) {
                filled.add(&cell.content, dialect.is_csv);
            } else if cell.at.column != self.key.column && ignored.insert(cell.at.column) {
                findings.warn(self.place(cell.at), None, "ignored-column", "the column has no heading, and is ignored");
            }
        }
        self.check_merged(&columns, findings);
        columns
    }

    /// A merged range looks as if its value were in every cell, but only its first cell holds it.
    fn check_merged(&self, columns: &BTreeMap<u32, Filled>, findings: &mut Findings<'_>) {
        let last_row = self.sheet.cells.last().map_or(0, |cell| cell.at.row);
        for &[first, last] in &self.sheet.merged {
            let span = first.column..=last.column.max(first.column);
            let is_used = span.contains(&self.key.column) || columns.range(span).next().is_some();
            if is_used && first != last && last.row > self.key.row && first.row <= last_row {
                let reason = format!("the cells from here to {last} are merged; split them, and fill in each");
                findings.refuse(self.place(first), None, reason);
            }
        }
    }
}
