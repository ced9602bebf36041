//! The two kinds of text column, from the rows of a batch to the pages of a row group.
//!
//! Names repeat, so each batch keeps its distinct texts and an index for each row. A row group joins the dictionaries of
//! its batches. If one batch has `[a, b]` with the rows `0 1 0` and the next `[b, c]` with `0 1`, the group has
//! `[a, b, c]` with `0 1 0 1 2`. JSON hardly repeats, and is compressed page by page while it is still in the cache.

use crate::pages::{self, Encoded};
use parquet::basic::Encoding;
use parquet::column::page::CompressedPage;
use parquet::data_type::ByteArray;
use parquet::errors::Result;
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

type Distinct<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

/// A page of indexes holds this many rows, and a page of JSON ends once it has this many bytes.
const PAGE_ROWS: usize = 1 << 15;
const PAGE_BYTES: usize = 120 << 10;

/// A longer text is not worth repeating in the file's footer as the lowest or the highest of its column.
const LONGEST_BOUND: usize = 1024;

/// The texts of one column in one batch.
#[derive(Default)]
pub(crate) struct Names {
    distinct: Distinct<Box<[u8]>>,
    /// For each row that has a text, its index in `distinct`.
    indexes: Vec<u32>,
}

impl Names {
    #[inline]
    pub(crate) fn push(&mut self, text: &[u8]) {
        let index = match self.indexes.last() {
            Some(&last) if *self.distinct[last as usize] == *text => last,
            _ => self.distinct.get_index_of(text).unwrap_or_else(|| self.distinct.insert_full(text.into()).0) as u32,
        };
        self.indexes.push(index);
    }
}

/// Encodes a row group's batches of one column. `given` has 1 for each row with a text, and 0 for the others.
pub(crate) fn encode_names(batches: &[Names], given: &[i16], column: ColumnDescPtr) -> Result<Encoded> {
    let (mut distinct, mut indexes) = (Distinct::default(), Vec::with_capacity(given.len()));
    for batch in batches {
        let in_group: Vec<_> = batch.distinct.iter().map(|text| distinct.insert_full(&**text).0 as u32).collect();
        indexes.extend(batch.indexes.iter().map(|&index| in_group[index as usize]));
    }
    let mut dictionary = Vec::new();
    distinct.iter().for_each(|text| pages::push_text(&mut dictionary, text));
    let mut all_pages = vec![pages::dictionary_page(&dictionary, distinct.len())?];
    let mut rest = &indexes[..];
    for given in given.chunks(PAGE_ROWS) {
        let in_page;
        (in_page, rest) = rest.split_at(given.iter().filter(|&&flag| flag == 1).count());
        let mut page = pages::start_data_page(given.len(), (in_page.len() < given.len()).then_some(given));
        pages::push_indexes(&mut page, in_page, distinct.len());
        all_pages.push(pages::data_page(&page, given.len(), Encoding::RLE_DICTIONARY)?);
    }
    let (lowest, highest) = (distinct.iter().min())
        .zip(distinct.iter().max())
        .filter(|(lowest, highest)| lowest.len().max(highest.len()) <= LONGEST_BOUND)
        .map(|(lowest, highest)| (ByteArray::from(lowest.to_vec()), ByteArray::from(highest.to_vec())))
        .unzip();
    let nulls = (given.len() - indexes.len()) as u64;
    pages::join(all_pages, column, Statistics::byte_array(lowest, highest, None, Some(nulls), false))
}

/// Encodes a column that has the same text in each of its rows.
pub(crate) fn encode_repeated(text: &str, rows: usize, column: ColumnDescPtr) -> Result<Encoded> {
    let names = Names { distinct: Distinct::from_iter([text.as_bytes().into()]), indexes: vec![0; rows] };
    encode_names(&[names], &vec![1; rows], column)
}

/// The JSON of one column in one batch. Every row has a value.
#[derive(Default)]
pub(crate) struct JsonPages {
    full: Vec<Result<CompressedPage>>,
    open: Vec<u8>,
    open_rows: usize,
}

impl JsonPages {
    #[inline]
    pub(crate) fn push(&mut self, json: &[u8]) {
        pages::push_text(&mut self.open, json);
        self.open_rows += 1;
        if self.open.len() >= PAGE_BYTES {
            self.end_page();
        }
    }

    fn end_page(&mut self) {
        let rows = std::mem::take(&mut self.open_rows);
        self.open.splice(..0, pages::start_data_page(rows, None));
        self.full.push(pages::data_page(&self.open, rows, Encoding::PLAIN));
        self.open.clear();
    }
}

/// Encodes a row group's batches of one column. The lowest and highest JSON would help no query, and are left out.
pub(crate) fn encode_json(batches: impl Iterator<Item = JsonPages>, column: ColumnDescPtr) -> Result<Encoded> {
    let all_pages = batches.flat_map(|mut batch| {
        if batch.open_rows > 0 {
            batch.end_page();
        }
        batch.full
    });
    pages::join(all_pages.collect::<Result<_>>()?, column, Statistics::byte_array(None, None, None, Some(0), false))
}
