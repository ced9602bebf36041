//! Encodes and compresses one column of one row group, in memory. Columns are independent, so each can have its own
//! thread.

use crate::pages::Encoded;
use crate::rows::{Column, Kind};
use crate::texts::{encode_json, encode_names, encode_repeated};
use parquet::column::writer::{get_column_writer, get_typed_column_writer};
use parquet::data_type::{BoolType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

/// What one column of a row group holds.
pub(crate) enum Values {
    /// The same text in this many rows.
    Repeated(String, usize),
    /// The values of consecutive batches.
    Batches(Kind, Vec<Column>),
}

pub(crate) fn encode(values: Values, column: ColumnDescPtr, settings: WriterPropertiesPtr) -> Result<Encoded> {
    match values {
        Values::Repeated(text, rows) => encode_repeated(&text, rows, column),
        Values::Batches(Kind::Text, batches) => {
            let (given, names): (Vec<_>, Vec<_>) = batches.into_iter().map(|batch| (batch.given, batch.names)).unzip();
            encode_names(&names, &given.concat(), column)
        }
        Values::Batches(Kind::Json, batches) => encode_json(batches.into_iter().map(|batch| batch.json), column),
        Values::Batches(Kind::Unsigned, batches) => {
            write::<Int64Type>(&batches, |batch| &batch.integers, column, settings)
        }
        Values::Batches(Kind::Real, batches) => write::<DoubleType>(&batches, |batch| &batch.reals, column, settings),
        Values::Batches(Kind::Flag, batches) => write::<BoolType>(&batches, |batch| &batch.flags, column, settings),
    }
}

/// Encodes a column of numbers or flags with the Parquet crate's own writer.
fn write<T: DataType>(
    batches: &[Column],
    values_of: impl Fn(&Column) -> &[T::T],
    column: ColumnDescPtr,
    settings: WriterPropertiesPtr,
) -> Result<Encoded> {
    let mut pages = TrackedWrite::new(Vec::new());
    let out = get_column_writer(column, settings, Box::new(SerializedPageWriter::new(&mut pages)));
    let mut out = get_typed_column_writer::<T>(out);
    for batch in batches {
        out.write_batch(values_of(batch), Some(&batch.given), None)?;
    }
    let description = out.close()?;
    Ok((pages.into_inner()?, description))
}
