//! A file as sheets of cells. Only the cells that hold something are kept.

mod csv;
mod limits;
mod xlsx;

use crate::text::{folded, mark};
use std::fmt;
use stepfile_ifc::{Error, Result};

/// The heading of the column that says which object a row is about.
pub(crate) const KEY_HEADING: &str = "GlobalId";

/// A CSV file or an xlsx workbook, read but not yet compared with a model.
pub struct Table {
    pub(crate) sheets: Vec<Sheet>,
    pub(crate) dialect: Dialect,
}

/// What is known about the way in which a table was saved.
#[derive(Clone, Copy, Default)]
pub(crate) struct Dialect {
    /// Whether every cell is text, and numbers are rounded as they were shown.
    pub(crate) is_csv: bool,
    /// Whether it may have been saved in Windows-1252, which lacks most characters.
    pub(crate) may_be_narrow: bool,
    /// Whether its encoding was guessed, for want of a byte-order mark or a label.
    pub(crate) is_guessed: bool,
    /// The decimal mark, unless the table has both or gives no hint.
    pub(crate) decimal_mark: Option<char>,
}

#[derive(Default)]
pub(crate) struct Sheet {
    /// It is empty for CSV.
    pub(crate) name: String,
    /// They are sorted by row and then by column.
    pub(crate) cells: Vec<Cell>,
    /// The first and the last position of each range of merged cells.
    pub(crate) merged: Vec<[Position; 2]>,
    /// In CSV, the number of fields in the header row, empty ones included.
    pub(crate) width: Option<u32>,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub(crate) row: u32,
    pub(crate) column: u32,
}

pub(crate) struct Cell {
    pub(crate) at: Position,
    pub(crate) content: Content,
}

pub(crate) enum Content {
    Text(Box<str>),
    Number(f64),
    Truth(bool),
    /// A number that is formatted as a date or a time, in the form `2024-01-31T12:00:00`.
    Date(Box<str>),
    /// Why the cell has no value.
    Unreadable(Box<str>),
}

impl Content {
    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

fn is_key_heading(text: &str) -> bool {
    text.len() <= 40 && folded(mark::content(text)).eq_ignore_ascii_case(KEY_HEADING)
}

impl Sheet {
    /// The first cell with the heading `GlobalId`. Its row is the header.
    pub(crate) fn key_heading(&self) -> Option<Position> {
        self.cells.iter().find(|cell| cell.content.text().is_some_and(is_key_heading)).map(|cell| cell.at)
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        self.cells.chunk_by(|one, other| one.at.row == other.at.row)
    }
}

/// `row 5, column AB`, as a spreadsheet counts.
impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = std::iter::successors(Some(self.column), |column| (column / 26).checked_sub(1));
        let letters: Vec<_> = places.map(|place| char::from(b'A' + (place % 26) as u8)).collect();
        write!(f, "row {}, column {}", u64::from(self.row) + 1, String::from_iter(letters.iter().rev()))
    }
}

impl Table {
    /// Reads xlsx or CSV, which are told apart by their content. CSV may be in UTF-8, UTF-16 or Windows-1252, with
    /// commas, semicolons, tabs or bars between the cells.
    ///
    /// # Errors
    ///
    /// If the file is neither, is damaged, has no column `GlobalId`, or unpacks to far more than a real workbook does.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read(bytes, None)
    }

    /// Like [`from_bytes`](Self::from_bytes), for CSV in the encoding with this label, such as `windows-1251`.
    ///
    /// # Errors
    ///
    /// Also if the label is unknown, or the bytes are not valid in that encoding.
    pub fn from_bytes_in(bytes: &[u8], encoding: &str) -> Result<Self> {
        Self::read(bytes, Some(encoding))
    }

    fn read(bytes: &[u8], encoding: Option<&str>) -> Result<Self> {
        let mut table = match bytes {
            [b'P', b'K', 3, 4, ..] => xlsx::read(bytes)?,
            [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                return Err(Error::refused("this is an xls file, or has a password; save it as xlsx without one"));
            }
            _ => csv::read(bytes, encoding)?,
        };
        table.sheets.retain(|sheet| sheet.key_heading().is_some());
        if table.sheets.is_empty() {
            return Err(Error::refused(format!("the table has no column with the heading `{KEY_HEADING}`")));
        }
        Ok(table)
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("sheets", &self.sheets.len()).finish_non_exhaustive()
    }
}
