//! Encodes and compresses one column of one row group, in memory. Columns are independent, so each can have its own
//! thread.

use crate::rows::{Column, Kind};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer, get_typed_column_writer};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::{DEFAULT_WRITE_BATCH_SIZE, WriterPropertiesPtr};
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

/// How many rows the Parquet writer gets at a time. So few stay in the cache, and this is its own unit of work.
const STEP: usize = DEFAULT_WRITE_BATCH_SIZE;

/// What one column of a row group holds.
pub(crate) enum Values {
    /// The same text in this many rows.
    Repeated(String, usize),
    /// The values of consecutive batches.
    Batches(Kind, Vec<Column>),
}

/// The pages of a column, and their description.
pub(crate) type Encoded = (Vec<u8>, ColumnCloseResult);

pub(crate) fn encode(values: Values, column: ColumnDescPtr, settings: WriterPropertiesPtr) -> Result<Encoded> {
    let mut pages = TrackedWrite::new(Vec::new());
    let out = get_column_writer(column, settings, Box::new(SerializedPageWriter::new(&mut pages)));
    let description = match values {
        Values::Repeated(text, rows) => write_repeated(out, &text, rows),
        Values::Batches(Kind::Text, batches) => write::<ByteArrayType, _>(out, batches, texts),
        Values::Batches(Kind::Unsigned, batches) => write::<Int64Type, _>(out, batches, |batch| batch.integers),
        Values::Batches(Kind::Real, batches) => write::<DoubleType, _>(out, batches, |batch| batch.reals),
        Values::Batches(Kind::Flag, batches) => write::<BoolType, _>(out, batches, |batch| batch.flags),
    }?;
    Ok((pages.into_inner()?, description))
}

fn texts(batch: Column) -> impl Iterator<Item = ByteArray> {
    let (all, mut end) = (ByteArray::from(batch.text), 0);
    batch.lengths.into_iter().map(move |length| {
        end += length;
        all.slice(end - length, length)
    })
}

fn write_repeated(out: ColumnWriter<'_>, text: &str, rows: usize) -> Result<ColumnCloseResult> {
    let mut out = get_typed_column_writer::<ByteArrayType>(out);
    let values = vec![ByteArray::from(text); rows.min(STEP)];
    for count in (0..rows).step_by(STEP).map(|first| STEP.min(rows - first)) {
        out.write_batch(&values[..count], Some(&[1; STEP][..count]), None)?;
    }
    out.close()
}

fn write<T: DataType, I: IntoIterator<Item = T::T>>(
    out: ColumnWriter<'_>,
    batches: Vec<Column>,
    values_of: impl Fn(Column) -> I,
) -> Result<ColumnCloseResult> {
    let mut out = get_typed_column_writer::<T>(out);
    let (mut step_given, mut step_values) = (Vec::new(), Vec::new());
    for mut batch in batches {
        let given = std::mem::take(&mut batch.given);
        let (mut rest, mut values) = (&given[..], values_of(batch).into_iter());
        while !rest.is_empty() {
            let part;
            (part, rest) = rest.split_at(rest.len().min(STEP - step_given.len()));
            step_given.extend_from_slice(part);
            step_values.extend(values.by_ref().take(part.iter().filter(|&&given| given == 1).count()));
            if step_given.len() == STEP {
                out.write_batch(&step_values, Some(&step_given), None)?;
                step_given.clear();
                step_values.clear();
            }
        }
    }
    out.write_batch(&step_values, Some(&step_given), None)?;
    out.close()
}
