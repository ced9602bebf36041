//! The pages of a text column, and the description of the column that they make up.
//!
//! The Parquet crate takes each text as a counted reference of its own, and compares it twice for the statistics. With
//! tens of millions of short texts, that would be over a third of all the time. So text columns are laid out here, and the
//! crate writes the page headers, the other columns and the file around them.
//!
//! A data page first says which rows have a value, and then lists the values. These are either the texts, each after its
//! length, or indexes into the column's dictionary page, which lists the texts in that same way.

use parquet::basic::{Compression, Encoding, PageType};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

/// The pages of a column, and their description.
pub(crate) type Encoded = (Vec<u8>, ColumnCloseResult);

/// Appends a text in Parquet's plain encoding. [`compress`] refuses a page with a text whose length does not fit.
#[inline(always)]
pub(crate) fn push_text(page: &mut Vec<u8>, text: &[u8]) {
    page.extend_from_slice(&(text.len() as u32).to_le_bytes());
    page.extend_from_slice(text);
}

/// Appends the header of a run, in seven bits for each byte.
fn push_run_header(page: &mut Vec<u8>, mut header: usize) {
    while header >= 0x80 {
        page.push(header as u8 | 0x80);
        header >>= 7;
    }
    page.push(header as u8);
}

/// Appends a run of `count` copies of a number of at most eight bits.
fn push_repeated_run(page: &mut Vec<u8>, count: usize, number: u8) {
    push_run_header(page, count << 1);
    page.push(number);
}

/// Appends the header of a run that lists `count` numbers, padded to a multiple of eight.
fn start_packed_run(page: &mut Vec<u8>, count: usize) {
    push_run_header(page, count.div_ceil(8) << 1 | 1);
}

/// The start of a data page. `given` has 1 for each row with a value and 0 for the others, or is `None` if all have one.
pub(crate) fn start_data_page(rows: usize, given: Option<&[i16]>) -> Vec<u8> {
    let mut page = vec![0; 4];
    match given {
        None => push_repeated_run(&mut page, rows, 1),
        Some(given) => {
            start_packed_run(&mut page, rows);
            page.extend(given.chunks(8).map(|eight| eight.iter().rev().fold(0, |bits, &flag| bits << 1 | flag as u8)));
        }
    }
    let length = page.len() as u32 - 4;
    page[..4].copy_from_slice(&length.to_le_bytes());
    page
}

/// Appends indexes into a dictionary of `entries` texts. Each takes whole bytes, so that Snappy finds their repetitions.
pub(crate) fn push_indexes(page: &mut Vec<u8>, indexes: &[u32], entries: usize) {
    if entries <= 1 || indexes.is_empty() {
        page.push(1);
        return push_repeated_run(page, indexes.len().max(1), 0);
    }
    let width = [1, 2].into_iter().find(|&bytes| entries <= 1 << (8 * bytes)).unwrap_or(4);
    page.push(8 * width as u8);
    start_packed_run(page, indexes.len());
    let end = page.len() + indexes.len().next_multiple_of(8) * width;
    match width {
        1 => page.extend(indexes.iter().map(|&index| index as u8)),
        2 => page.extend(indexes.iter().flat_map(|&index| (index as u16).to_le_bytes())),
        _ => page.extend(indexes.iter().flat_map(|index| index.to_le_bytes())),
    }
    page.resize(end, 0);
}

pub(crate) fn data_page(bytes: &[u8], rows: usize, encoding: Encoding) -> Result<CompressedPage> {
    let page = Page::DataPage {
        buf: compress(bytes)?,
        num_values: rows.try_into()?,
        encoding,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    Ok(CompressedPage::new(page, bytes.len()))
}

pub(crate) fn dictionary_page(bytes: &[u8], entries: usize) -> Result<CompressedPage> {
    let (buf, num_values) = (compress(bytes)?, entries.try_into()?);
    let page = Page::DictionaryPage { buf, num_values, encoding: Encoding::PLAIN, is_sorted: false };
    Ok(CompressedPage::new(page, bytes.len()))
}

fn compress(bytes: &[u8]) -> Result<bytes::Bytes> {
    // A page must be smaller than 2 GiB, even if compression makes it larger.
    if bytes.len() > 7 << 28 {
        return Err(ParquetError::General(format!("{} bytes of text are too many for one page", bytes.len())));
    }
    let packed = snap::raw::Encoder::new().compress_vec(bytes).map_err(|error| ParquetError::External(error.into()))?;
    // Pages wait for the end of their row group, so the room that was reserved for the worst case is given back.
    Ok(packed.into_boxed_slice().into())
}

/// Joins pages into a column. A dictionary page must be the first.
pub(crate) fn join(pages: Vec<CompressedPage>, column: ColumnDescPtr, statistics: Statistics) -> Result<Encoded> {
    let size = pages.iter().map(|page| page.compressed_size() + 32).sum();
    let mut bytes = TrackedWrite::new(Vec::with_capacity(size));
    let mut out = SerializedPageWriter::new(&mut bytes);
    let (mut rows, mut uncompressed, mut dictionary_size) = (0, 0, None);
    let mut encodings = vec![Encoding::PLAIN, Encoding::RLE];
    for page in pages {
        let written = out.write_page(page)?;
        uncompressed += written.uncompressed_size as i64;
        if written.page_type == PageType::DICTIONARY_PAGE {
            dictionary_size = Some(written.bytes_written as i64);
            encodings.push(Encoding::RLE_DICTIONARY);
        } else {
            rows += u64::from(written.num_values);
        }
    }
    let bytes = bytes.into_inner()?;
    let metadata = ColumnChunkMetaData::builder(column)
        .set_compression(Compression::SNAPPY)
        .set_encodings(encodings)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(uncompressed)
        .set_num_values(rows as i64)
        .set_dictionary_page_offset(dictionary_size.map(|_| 0))
        .set_data_page_offset(dictionary_size.unwrap_or(0))
        .set_statistics(statistics)
        .build()?;
    let description = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: rows,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes, description))
}
