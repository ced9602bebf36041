//! The cells that are refused, and the warnings about a table.

use crate::table::{Position, Table};
use crate::text::quoted;
use std::fmt;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics, Error};

/// A cell of a table.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) sheet: usize,
    pub(super) at: Position,
}

/// The cells because of which a table was not applied.
#[derive(Clone, Debug)]
pub struct Refusal(Vec<Diagnostic>);

impl Refusal {
    /// One error for each cell, in the order of the table. Its line is the row, and its message starts with the place
    /// as a spreadsheet names it: `row 5, column C`.
    pub fn cells(&self) -> &[Diagnostic] {
        &self.0
    }
}

/// One line for each cell.
impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Diagnostic::message).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Refusal {}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::refused(refusal.to_string())
    }
}

pub(super) struct Findings<'t> {
    table: &'t Table,
    refused: Vec<(Place, Diagnostic)>,
    warnings: Diagnostics,
}

impl<'t> Findings<'t> {
    pub(super) fn new(table: &'t Table, warnings: Diagnostics) -> Self {
        Self { table, refused: Vec::new(), warnings }
    }

    pub(super) fn refuse(&mut self, place: Place, heading: Option<&str>, reason: impl fmt::Display) {
        let message = message(self.table, place, heading, reason);
        self.refused.push((place, located(Diagnostic::new(Severity::Error, "refused-cell", message), place)));
    }

    pub(super) fn warn(&mut self, place: Place, heading: Option<&str>, code: &'static str, reason: impl fmt::Display) {
        let describe =
            |new: &dyn Fn(String) -> Diagnostic| located(new(message(self.table, place, heading, reason)), place);
        self.warnings.report(Severity::Warning, code, None, describe);
    }

    /// Fails if a cell has been refused.
    pub(super) fn check(&mut self) -> Result<(), Refusal> {
        self.refused.sort_by_key(|(place, _)| *place);
        let cells: Vec<_> = self.refused.drain(..).map(|(_, error)| error).collect();
        if cells.is_empty() { Ok(()) } else { Err(Refusal(cells)) }
    }

    pub(super) fn into_warnings(self) -> Diagnostics {
        self.warnings
    }
}

/// The sheet is named only if several have a table.
pub(super) fn name_of(table: &Table, place: Place) -> String {
    match &table.sheets[..] {
        [_] => place.at.to_string(),
        sheets => format!("sheet {}, {}", quoted(&sheets[place.sheet].name), place.at),
    }
}

fn message(table: &Table, place: Place, heading: Option<&str>, reason: impl fmt::Display) -> String {
    let heading = heading.map_or(String::new(), |heading| format!(", {}", quoted(heading)));
    format!("{}{heading}: {reason}", name_of(table, place))
}

fn located(diagnostic: Diagnostic, Place { at, .. }: Place) -> Diagnostic {
    diagnostic.with_position(u64::from(at.row) + 1, u64::from(at.column) + 1)
}
