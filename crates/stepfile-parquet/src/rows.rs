//! Writes rows as a Parquet file, with only a few row groups in memory.
//!
//! Batches of rows are collected into row groups. Once a few groups are full, all their columns are encoded at once on
//! all threads, and then written in order. Where a group ends depends only on the rows.

use crate::encode::{Values, encode};
use crate::texts::{JsonPages, Names};
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
#[cfg(feature = "parallel")]
use rayon::prelude::*;
use std::io::{self, Write};
use std::sync::Arc;
use stepfile_ifc::{Error, Result};

/// A row group is written once it has this many rows, or this many bytes of text.
const GROUP_ROWS: usize = 1 << 17;
const GROUP_BYTES: usize = 16 << 20;

/// How many full row groups are encoded together.
fn groups_at_once() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads().min(4);
    #[cfg(not(feature = "parallel"))]
    return 1;
}

/// A Parquet page must be smaller than 2 GiB, even if compression makes it larger.
const LONGEST_TEXT: usize = 3 << 29;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Text,
    /// Text that hardly repeats, and that every row has.
    Json,
    Unsigned,
    Real,
    Flag,
}

/// A column's name and kind.
pub(crate) type Field = (&'static str, Kind);

#[derive(Clone, Copy)]
pub(crate) enum Cell<'a> {
    Null,
    /// UTF-8.
    Text(&'a [u8]),
    Json(&'a [u8]),
    Unsigned(u64),
    Real(f64),
    Flag(bool),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.as_bytes())
    }
}

impl From<stepfile_ifc::Id> for Cell<'_> {
    fn from(id: stepfile_ifc::Id) -> Self {
        Self::Unsigned(id.get())
    }
}

impl From<f64> for Cell<'_> {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<bool> for Cell<'_> {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(option: Option<T>) -> Self {
        option.map_or(Self::Null, Into::into)
    }
}

/// The values of one column. Only the vectors for the column's kind are filled.
#[derive(Default)]
pub(crate) struct Column {
    /// For each row, 1 if it has a value.
    pub(crate) given: Vec<i16>,
    pub(crate) names: Names,
    pub(crate) json: JsonPages,
    pub(crate) integers: Vec<i64>,
    pub(crate) reals: Vec<f64>,
    pub(crate) flags: Vec<bool>,
}

impl Column {
    #[inline(always)]
    fn push(&mut self, cell: Cell<'_>) {
        self.given.push((!matches!(cell, Cell::Null)).into());
        match cell {
            Cell::Null => {}
            Cell::Text(text) => self.names.push(text),
            Cell::Json(json) => self.json.push(json),
            // Parquet stores the same bits, and marks the column as unsigned.
            Cell::Unsigned(number) => self.integers.push(number as i64),
            Cell::Real(real) => self.reals.push(real),
            Cell::Flag(flag) => self.flags.push(flag),
        }
    }
}

/// Rows that are not written yet, as columns. Batches are filled on all threads, and then appended in order.
#[derive(Default)]
pub(crate) struct Batch {
    /// One for each field, from the first row on.
    columns: Vec<Column>,
    rows: usize,
    bytes: usize,
    longest_text: usize,
}

impl Batch {
    /// Takes a cell for each field.
    #[inline(always)]
    pub(crate) fn push<const N: usize>(&mut self, cells: &[Cell<'_>; N]) {
        if self.columns.len() != N {
            self.columns.resize_with(N, Column::default);
        }
        for (column, &cell) in self.columns[..N].iter_mut().zip(cells) {
            if let Cell::Text(text) | Cell::Json(text) = cell {
                self.bytes += text.len();
                self.longest_text = self.longest_text.max(text.len());
            }
            column.push(cell);
        }
        self.rows += 1;
    }
}

/// The rows of one row group.
#[derive(Default)]
struct Group {
    /// For each field, its column in each batch.
    columns: Vec<Vec<Column>>,
    rows: usize,
    bytes: usize,
}

fn is_full(rows: usize, bytes: usize) -> bool {
    rows >= GROUP_ROWS || bytes >= GROUP_BYTES
}

/// A table whose first column is the name of the model.
pub(crate) struct Rows<'a> {
    file: SerializedFileWriter<&'a mut (dyn Write + Send)>,
    model: &'a str,
    fields: &'a [Field],
    /// The rows that were pushed one by one, and are in no group yet.
    pushed: Batch,
    /// The row group that is being filled, and the full ones that wait to be encoded.
    open: Group,
    full: Vec<Group>,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(out: &'a mut (dyn Write + Send), model: &'a str, fields: &'a [Field]) -> Result<Self> {
        let declared = [("model", Kind::Text)].iter().chain(fields).map(|(name, kind)| match kind {
            Kind::Text | Kind::Json => format!("optional binary {name} (STRING);"),
            Kind::Unsigned => format!("optional int64 {name} (INTEGER(64,false));"),
            Kind::Real => format!("optional double {name};"),
            Kind::Flag => format!("optional boolean {name};"),
        });
        let schema = parse_message_type(&format!("message stepfile {{ {} }}", declared.collect::<String>()));
        let mut settings = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk)
            .set_offset_index_disabled(true);
        // These hardly repeat, so a dictionary would only take time.
        for column in ["id", "target", "property_id"] {
            settings = settings.set_column_dictionary_enabled(column.into(), false);
        }
        let file = SerializedFileWriter::new(out, Arc::new(schema.map_err(failure)?), Arc::new(settings.build()));
        let (pushed, open, full) = Default::default();
        Ok(Self { file: file.map_err(failure)?, model, fields, pushed, open, full })
    }

    /// Takes a cell for each field. A table is filled either with this or with [`append`](Self::append).
    pub(crate) fn push<const N: usize>(&mut self, cells: &[Cell<'_>; N]) -> Result<()> {
        self.pushed.push(cells);
        if is_full(self.pushed.rows, self.pushed.bytes) { self.append_pushed() } else { Ok(()) }
    }

    pub(crate) fn append(&mut self, Batch { columns, rows, bytes, longest_text }: Batch) -> Result<()> {
        if longest_text > LONGEST_TEXT {
            return Err(Error::refused(format!("a value of {longest_text} bytes is too long for Parquet")));
        }
        self.open.columns.resize_with(self.fields.len(), Vec::new);
        self.open.columns.iter_mut().zip(columns).for_each(|(batches, column)| batches.push(column));
        self.open.rows += rows;
        self.open.bytes += bytes;
        if is_full(self.open.rows, self.open.bytes) {
            self.full.push(std::mem::take(&mut self.open));
        }
        if self.full.len() >= groups_at_once() { self.write_full_groups().map_err(failure) } else { Ok(()) }
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.append_pushed()?;
        if self.open.rows > 0 {
            self.full.push(std::mem::take(&mut self.open));
        }
        self.write_full_groups().map_err(failure)?;
        self.file.close().map(drop).map_err(failure)
    }

    fn append_pushed(&mut self) -> Result<()> {
        let pushed = std::mem::take(&mut self.pushed);
        self.append(pushed)
    }

    fn write_full_groups(&mut self) -> Result<(), ParquetError> {
        let (groups, schema, settings) = (self.full.len(), self.file.schema_descr(), self.file.properties());
        let mut tasks = Vec::new();
        for Group { columns, rows, .. } in self.full.drain(..) {
            let fields =
                columns.into_iter().zip(self.fields).map(|(batches, &(_, kind))| Values::Batches(kind, batches));
            tasks.extend([Values::Repeated(self.model.into(), rows)].into_iter().chain(fields).zip(schema.columns()));
        }
        #[cfg(feature = "parallel")]
        let tasks = tasks.into_par_iter().with_max_len(1);
        #[cfg(not(feature = "parallel"))]
        let tasks = tasks.into_iter();
        let encoded = tasks.map(|(values, column)| encode(values, Arc::clone(column), Arc::clone(settings)));
        let mut encoded = encoded.collect::<Result<Vec<_>, _>>()?.into_iter();
        for _ in 0..groups {
            let mut group = self.file.next_row_group()?;
            for (pages, description) in encoded.by_ref().take(1 + self.fields.len()) {
                group.append_column(&bytes::Bytes::from(pages), description)?;
            }
            group.close()?;
        }
        Ok(())
    }
}

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause).into(),
        other => io::Error::other(other.to_string()).into(),
    }
}
