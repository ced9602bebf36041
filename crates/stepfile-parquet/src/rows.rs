//! Writes rows as a Parquet file, with only one row group in memory.

use parquet::basic::Compression;
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;
use std::io::{self, Write};
use std::sync::Arc;
use stepfile_ifc::{Error, Result};

/// A row group is written once it has this many rows, or this many bytes of text.
const GROUP_ROWS: usize = 1 << 17;
const GROUP_BYTES: usize = 16 << 20;

/// A Parquet page must be smaller than 2 GiB, even if compression makes it larger.
const LONGEST_TEXT: usize = 3 << 29;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Text,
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
struct Column {
    /// For each row, 1 if it has a value.
    given: Vec<i16>,
    text: Vec<u8>,
    lengths: Vec<usize>,
    integers: Vec<i64>,
    reals: Vec<f64>,
    flags: Vec<bool>,
}

impl Column {
    fn push(&mut self, cell: Cell<'_>) {
        self.given.push((!matches!(cell, Cell::Null)).into());
        match cell {
            Cell::Null => {}
            Cell::Text(text) => {
                self.text.extend_from_slice(text);
                self.lengths.push(text.len());
            }
            // Parquet stores the same bits, and marks the column as unsigned.
            Cell::Unsigned(number) => self.integers.push(number as i64),
            Cell::Real(real) => self.reals.push(real),
            Cell::Flag(flag) => self.flags.push(flag),
        }
    }

    fn append(&mut self, later: Self) {
        self.given.extend(later.given);
        self.text.extend(later.text);
        self.lengths.extend(later.lengths);
        self.integers.extend(later.integers);
        self.reals.extend(later.reals);
        self.flags.extend(later.flags);
    }

    fn write(self, kind: Kind, out: SerializedColumnWriter<'_>) -> Result<(), ParquetError> {
        match kind {
            Kind::Text => {
                let (all, mut start) = (ByteArray::from(self.text), 0);
                let cut = |&length: &usize| {
                    start += length;
                    all.slice(start - length, length)
                };
                write_values::<ByteArrayType>(out, &self.lengths.iter().map(cut).collect::<Vec<_>>(), &self.given)
            }
            Kind::Unsigned => write_values::<Int64Type>(out, &self.integers, &self.given),
            Kind::Real => write_values::<DoubleType>(out, &self.reals, &self.given),
            Kind::Flag => write_values::<BoolType>(out, &self.flags, &self.given),
        }
    }
}

fn write_values<T: DataType>(
    mut out: SerializedColumnWriter<'_>,
    values: &[T::T],
    given: &[i16],
) -> Result<(), ParquetError> {
    out.typed::<T>().write_batch(values, Some(given), None)?;
    out.close()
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
    #[inline]
    pub(crate) fn push(&mut self, cells: &[Cell<'_>]) {
        self.columns.resize_with(cells.len(), Column::default);
        for (column, &cell) in self.columns.iter_mut().zip(cells) {
            if let Cell::Text(text) = cell {
                self.bytes += text.len();
                self.longest_text = self.longest_text.max(text.len());
            }
            column.push(cell);
        }
        self.rows += 1;
    }

    fn append(&mut self, later: Self) {
        self.columns.resize_with(self.columns.len().max(later.columns.len()), Column::default);
        self.columns.iter_mut().zip(later.columns).for_each(|(column, later)| column.append(later));
        self.rows += later.rows;
        self.bytes += later.bytes;
        self.longest_text = self.longest_text.max(later.longest_text);
    }
}

/// A table whose first column is the name of the model.
pub(crate) struct Rows<'a> {
    file: SerializedFileWriter<&'a mut (dyn Write + Send)>,
    model: ByteArray,
    fields: &'a [Field],
    /// The row group that is being filled.
    group: Batch,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(out: &'a mut (dyn Write + Send), model: &str, fields: &'a [Field]) -> Result<Self> {
        let declared = [("model", Kind::Text)].iter().chain(fields).map(|(name, kind)| match kind {
            Kind::Text => format!("optional binary {name} (STRING);"),
            Kind::Unsigned => format!("optional int64 {name} (INTEGER(64,false));"),
            Kind::Real => format!("optional double {name};"),
            Kind::Flag => format!("optional boolean {name};"),
        });
        let schema = parse_message_type(&format!("message stepfile {{ {} }}", declared.collect::<String>()));
        let mut settings = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::Chunk);
        // These hardly repeat, so a dictionary would only take time.
        for column in ["id", "target", "json", "property_id"] {
            settings = settings.set_column_dictionary_enabled(column.into(), false);
        }
        let file = SerializedFileWriter::new(out, Arc::new(schema.map_err(failure)?), Arc::new(settings.build()));
        Ok(Self { file: file.map_err(failure)?, model: model.into(), fields, group: Batch::default() })
    }

    /// Takes a cell for each field.
    pub(crate) fn push(&mut self, cells: &[Cell<'_>]) -> Result<()> {
        self.group.push(cells);
        self.write_if_full()
    }

    pub(crate) fn append(&mut self, batch: Batch) -> Result<()> {
        self.group.append(batch);
        self.write_if_full()
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        if self.group.rows > 0 {
            self.write_group().map_err(failure)?;
        }
        self.file.close().map(drop).map_err(failure)
    }

    fn write_if_full(&mut self) -> Result<()> {
        let Batch { rows, bytes, longest_text, .. } = self.group;
        if longest_text > LONGEST_TEXT {
            return Err(Error::refused(format!("a value of {longest_text} bytes is too long for Parquet")));
        }
        if rows >= GROUP_ROWS || bytes >= GROUP_BYTES { self.write_group().map_err(failure) } else { Ok(()) }
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let Batch { columns, rows, .. } = std::mem::take(&mut self.group);
        let missing = || ParquetError::General("a column is missing".into());
        let mut group = self.file.next_row_group()?;
        let names = vec![self.model.clone(); rows];
        write_values::<ByteArrayType>(group.next_column()?.ok_or_else(missing)?, &names, &vec![1; rows])?;
        for (column, &(_, kind)) in columns.into_iter().zip(self.fields) {
            column.write(kind, group.next_column()?.ok_or_else(missing)?)?;
        }
        group.close().map(drop)
    }
}

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause).into(),
        other => io::Error::other(other.to_string()).into(),
    }
}
