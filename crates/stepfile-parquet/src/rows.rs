//! Rows in, Parquet out, with one row group in memory.

use parquet::basic::Compression;
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;
use std::io::{self, Write};
use std::sync::Arc;
use stepfile_ifc::{Error, Result};

const GROUP_ROWS: usize = 1 << 17;
const GROUP_BYTES: usize = 16 << 20;

/// A page holds less than 2 GiB, also where compressing makes it grow.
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

/// Only the values of its own kind are filled.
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

/// A table whose first column is the name of the model.
pub(crate) struct Rows<'a> {
    file: SerializedFileWriter<&'a mut (dyn Write + Send)>,
    model: &'a str,
    columns: Vec<(Kind, Column)>,
    rows: usize,
    bytes: usize,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(out: &'a mut (dyn Write + Send), model: &'a str, fields: &[Field]) -> Result<Self> {
        let fields = [&[("model", Kind::Text)], fields].concat();
        let declared = fields.iter().map(|(name, kind)| match kind {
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
        for column in ["id", "target", "json"] {
            settings = settings.set_column_dictionary_enabled(column.into(), false);
        }
        let file = SerializedFileWriter::new(out, Arc::new(schema.map_err(failure)?), Arc::new(settings.build()));
        let columns = fields.iter().map(|&(_, kind)| (kind, Column::default())).collect();
        Ok(Self { file: file.map_err(failure)?, model, columns, rows: 0, bytes: 0 })
    }

    /// Takes a cell for each field.
    pub(crate) fn push(&mut self, cells: &[Cell<'_>]) -> Result<()> {
        debug_assert_eq!(cells.len() + 1, self.columns.len());
        for ((_, column), &cell) in self.columns.iter_mut().zip([self.model.into()].iter().chain(cells)) {
            let length = if let Cell::Text(text) = cell { text.len() } else { 0 };
            if length > LONGEST_TEXT {
                return Err(Error::refused(format!("a value of {length} bytes is too long for Parquet")));
            }
            self.bytes += length;
            column.push(cell);
        }
        self.rows += 1;
        if self.rows >= GROUP_ROWS || self.bytes >= GROUP_BYTES { self.write_group().map_err(failure) } else { Ok(()) }
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        if self.rows > 0 {
            self.write_group().map_err(failure)?;
        }
        self.file.close().map(drop).map_err(failure)
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let mut group = self.file.next_row_group()?;
        for (kind, column) in &mut self.columns {
            let out = group.next_column()?.ok_or_else(|| ParquetError::General("a column is missing".into()))?;
            std::mem::take(column).write(*kind, out)?;
        }
        (self.rows, self.bytes) = (0, 0);
        group.close().map(drop)
    }
}

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause).into(),
        other => io::Error::other(other.to_string()).into(),
    }
}
