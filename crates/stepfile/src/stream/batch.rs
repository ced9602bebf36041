//! Instances of a stream that have been copied out of its buffer, so that another thread can decode them.

use crate::id::Row;
use crate::lane::Head;
use crate::syntax::{Charset, is_control};
use crate::value::Context;
use crate::{Id, Instance, Item, TypeId};

/// What [`Reader::for_each_piece`](super::Reader::for_each_piece) gives.
pub(crate) enum Piece<'a> {
    Item(Item<'a>),
    /// The receiver may keep the batch, by swapping it for another whose memory can be reused.
    Batch(&'a mut Batch),
}

/// Where an instance stands in its batch.
pub(crate) struct Entry {
    pub(crate) id: Id,
    start: u32,
    keyword_start: u32,
    keyword_length: u32,
    /// Whether the keyword is known to have no lower case and no line break.
    pub(crate) is_normal: bool,
}

/// Consecutive instances that came with one read of the input.
#[derive(Default)]
pub(crate) struct Batch {
    /// The parser's buffer, and then the padding.
    text: Vec<u8>,
    entries: Vec<Entry>,
    context: Context,
    /// The offset of `text` in the file.
    base: u64,
}

impl Batch {
    /// How many bytes at least follow each instance, so that it can be read in windows of a fixed size.
    pub(crate) const PADDING: usize = 64;

    /// A buffer is larger than this only if it has held a very long instance. Copying that would double the memory.
    pub(super) const LONGEST: usize = 256 << 10;

    /// Empties the batch, and copies the buffer that its instances will be in.
    pub(super) fn begin(&mut self, buffer: &[u8], base: u64, charset: Charset) {
        self.clear();
        self.text.clear();
        self.text.reserve_exact(buffer.len() + Self::PADDING);
        self.text.extend_from_slice(buffer);
        self.text.extend_from_slice(&[b' '; Self::PADDING]);
        (self.context, self.base) = (Context::new(charset), base);
    }

    pub(super) fn extend(&mut self, heads: &[Head], is_normal: bool) {
        self.entries.extend(heads.iter().map(|head| Entry {
            id: Id::new(head.id),
            start: head.start as u32,
            keyword_start: head.keyword_start as u32,
            keyword_length: head.keyword_length as u32,
            is_normal,
        }));
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
    }

    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(crate) fn charset(&self) -> Charset {
        self.context.charset
    }

    /// The text from the first byte of an instance to the end of the batch.
    #[inline]
    pub(crate) fn text(&self, entry: &Entry) -> &[u8] {
        &self.text[entry.start as usize..]
    }

    /// The text from the keyword of a simple instance on, and the length of the keyword. It may be in lower case.
    /// `None` if the keyword has a line break.
    #[inline]
    pub(crate) fn keyword(&self, entry: &Entry) -> Option<(&[u8], usize)> {
        let (text, length) = (&self.text[entry.keyword_start as usize..], entry.keyword_length as usize);
        (length > 0 && (entry.is_normal || !text[..length].iter().copied().any(is_control))).then_some((text, length))
    }

    /// `keyword` is space for the keyword in its normal form. The instance has no meaningful index.
    pub(crate) fn instance<'a>(&'a self, entry: &Entry, keyword: &'a mut String) -> Instance<'a> {
        let written = self.text[entry.keyword_start as usize..][..entry.keyword_length as usize].iter();
        keyword.clear();
        keyword.extend(written.filter(|&&byte| !is_control(byte)).map(|byte| char::from(byte.to_ascii_uppercase())));
        let (text, offset) = (self.text(entry), self.base + u64::from(entry.start));
        Instance { id: entry.id, text, keyword, context: &self.context, offset, row: Row(0), type_id: TypeId::COMPLEX }
    }
}
