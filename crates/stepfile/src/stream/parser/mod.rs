//! The stream parser, which does no I/O.

mod batches;
mod places;

use super::id_check::IdCheck;
use crate::diagnostic::LineCursor;
use crate::id::Row;
use crate::input::PackingFault;
use crate::input::utf16::{self, Utf16};
use crate::item::Mark;
use crate::lane::Head;
use crate::scan::lane_driver::LaneDriver;
use crate::scan::{Scanner, Step, Window};
use crate::syntax::{Quirks, is_control};
use crate::value::Context;
use crate::{Diagnostic, Diagnostics, Header, Id, Instance, Item, Options, Result, Severity, TypeId};
use places::Lines;
use std::fmt;
use std::io::{self, Read};

/// How much the lane reads ahead; its results should still be in the cache when they are used.
const LANE_BATCH: usize = 32 << 10;

/// An incomplete statement that is shorter than this is tried again whenever input comes. A longer one waits until its
/// text has doubled, so that all the attempts together take linear time.
const ALWAYS_RETRIED: usize = 1024;

/// What [`Parser::current`] gives.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Current {
    Header,
    Mark,
    Instance,
}

/// A parser that is fed bytes and gives items, for callers that do their own I/O, async or not.
///
/// However the input is split, the items and diagnostics are those of a [`Document`](crate::Document). It decodes
/// UTF-16, but leaves unpacking to the caller. [`Reader`](crate::Reader) does both.
///
/// ```
/// use stepfile::{Item, Parser};
///
/// let text = b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=A();#2=B();ENDSEC;END-ISO-10303-21;";
/// let (mut parser, mut chunks, mut count) = (Parser::new(), text.chunks(7), 0);
/// while !parser.is_done() {
///     match chunks.next() {
///         Some(chunk) => parser.feed(chunk),
///         None => parser.finish(),
///     }
///     while let Some(item) = parser.next_item()? {
///         count += usize::from(matches!(item, Item::Instance(_)));
///     }
/// }
/// assert_eq!(count, 2);
/// # Ok::<(), stepfile::Error>(())
/// ```
pub struct Parser {
    options: Options,
    scanner: Scanner,
    lane: Option<LaneDriver>,
    context: Context,
    ids: Option<IdCheck>,
    diagnostics: Diagnostics,

    buffer: Vec<u8>,
    /// The offset of `buffer` in the file.
    base: u64,
    /// What the scanner has consumed of `buffer`.
    position: usize,
    /// How much unconsumed input there must be before the scanner is asked again.
    retry_at: usize,
    lines: Lines,
    /// The decoder, if the input is UTF-16. The outer `None` means that too few bytes have come to tell.
    utf16: Option<Option<Utf16>>,
    at_end: bool,
    done: bool,

    header_given: bool,
    mark: Option<Mark>,
    mark_pending: bool,
    heads: Vec<Head>,
    /// How many of `heads` have been returned. The last of those is the current instance.
    heads_given: usize,
    /// Whether the keywords of `heads` may have lower case or line breaks. If so, `keyword` holds the current one
    /// in its normal form.
    copies_keywords: bool,
    keyword: Vec<u8>,
    count: u64,
}

impl Options {
    /// Like [`Parser::new`], with these options.
    pub fn parser(&self) -> Parser {
        let checks_ids = self.check_duplicates || self.check_references;
        Parser {
            options: self.clone(),
            scanner: Scanner::new(self),
            lane: LaneDriver::new(self, Quirks::default()),
            context: Context::new(self.charset),
            ids: checks_ids.then(|| IdCheck::new(self.limits.diagnostics_per_code)),
            diagnostics: self.diagnostics(),
            buffer: Vec::new(),
            base: 0,
            position: 0,
            retry_at: 0,
            lines: Lines::new(LineCursor::before(&[])),
            utf16: None,
            at_end: false,
            done: false,
            header_given: false,
            mark: None,
            mark_pending: false,
            heads: Vec::new(),
            heads_given: 0,
            copies_keywords: false,
            keyword: Vec::new(),
            count: 0,
        }
    }
}

impl Parser {
    /// A parser with the default [`Options`].
    pub fn new() -> Self {
        Options::new().parser()
    }

    /// Adds input. Take the items that are ready before feeding more, or it piles up.
    pub fn feed(&mut self, bytes: &[u8]) {
        if self.done || self.at_end {
            return;
        }
        self.make_room(bytes.len());
        match &mut self.utf16 {
            Some(Some(decoder)) => decoder.decode(bytes, &mut self.buffer),
            _ => self.buffer.extend_from_slice(bytes),
        }
        if self.buffer.len() >= utf16::ENOUGH {
            self.choose_encoding();
        }
    }

    /// Like [`feed`](Self::feed), with what one read of up to `size` bytes gives. Plain text is not copied again.
    pub(super) fn feed_from(&mut self, reader: &mut impl Read, size: usize) -> io::Result<usize> {
        if !matches!(self.utf16, Some(None)) || self.done || self.at_end {
            let mut chunk = vec![0; size];
            return reader.read(&mut chunk).inspect(|&count| self.feed(&chunk[..count]));
        }
        self.make_room(size);
        let filled = self.buffer.len();
        self.buffer.resize(filled + size, 0);
        let result = reader.read(&mut self.buffer[filled..]);
        self.buffer.truncate(filled + result.as_ref().unwrap_or(&0));
        result
    }

    fn make_room(&mut self, size: usize) {
        // The context caches facts by their address in the buffer, which is about to move.
        self.context = Context::new(self.options.charset);
        if self.heads_given == self.heads.len() && self.position > 0 {
            self.lines.discard(&self.buffer, self.position);
            self.buffer.drain(..self.position);
            self.base += self.position as u64;
            (self.position, self.heads_given) = (0, 0);
            self.heads.clear();
        }
        // Doubling a buffer that is near the limit for an instance would ask for twice the limit.
        if self.buffer.capacity() - self.buffer.len() < size {
            self.buffer.reserve_exact(size.max(self.buffer.len() / 4));
        }
    }

    /// Says that the input has ended.
    pub fn finish(&mut self) {
        self.choose_encoding();
        if let Some(Some(decoder)) = &mut self.utf16 {
            decoder.finish(&mut self.buffer);
        }
        self.context = Context::new(self.options.charset);
        self.at_end = true;
    }

    /// The next item, or `None` if more input is needed or the parser [is done](Self::is_done).
    ///
    /// # Errors
    ///
    /// At the first error, unless [`Options::recover`] is set. The parser is then done.
    pub fn next_item(&mut self) -> Result<Option<Item<'_>>> {
        Ok(self.advance()?.map(|current| self.current(current)))
    }

    /// Whether every item has been given.
    pub fn is_done(&self) -> bool {
        self.done && self.header_given
    }

    /// The header, once it has been read.
    pub fn header(&self) -> Option<&Header> {
        (self.scanner.has_header() || self.done).then_some(&self.scanner.header)
    }

    /// What has been found wrong so far; in file order once the parser is done.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    pub(super) fn header_so_far(&self) -> &Header {
        &self.scanner.header
    }

    fn choose_encoding(&mut self) {
        if self.utf16.is_none() {
            let mut decoder = utf16::detect(&self.buffer);
            if let Some(decoder) = &mut decoder {
                decoder.decode(&std::mem::take(&mut self.buffer), &mut self.buffer);
            }
            self.utf16 = Some(decoder);
            self.lines = Lines::new(LineCursor::before(&self.buffer));
        }
    }

    pub(super) fn warn_of_packing(&mut self, warning: PackingFault) {
        self.diagnostics.push(Diagnostic::new(Severity::Warning, warning.code, warning.message));
    }

    /// Ends the input because its packing failed.
    pub(super) fn abandon(&mut self, fault: PackingFault) {
        self.diagnostics.push(Diagnostic::new(Severity::Error, fault.code, fault.message));
        if fault.code == "limit-exceeded" || self.base == 0 && self.buffer.is_empty() {
            self.done = true;
        }
        self.finish();
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) -> Result<Option<Current>> {
        if self.has_queued() { self.take_queued() } else { self.advance_by_scanning() }
    }

    /// Whether the next item is an instance that has been found already.
    #[inline(always)]
    fn has_queued(&self) -> bool {
        self.heads_given < self.heads.len() && self.header_given && !self.mark_pending
    }

    #[inline(always)]
    fn take_queued(&mut self) -> Result<Option<Current>> {
        self.heads_given += 1;
        self.count += 1;
        if self.copies_keywords {
            self.copy_keyword();
        }
        if self.ids.is_some() {
            self.check_ids()?;
        }
        Ok(Some(Current::Instance))
    }

    #[inline(never)]
    fn advance_by_scanning(&mut self) -> Result<Option<Current>> {
        loop {
            if self.has_queued() {
                return self.take_queued();
            }
            self.fail_on_error()?;
            if !self.header_given && self.header().is_some() {
                self.header_given = true;
                return Ok(Some(Current::Header));
            } else if std::mem::take(&mut self.mark_pending) {
                return Ok(Some(Current::Mark));
            } else if self.done || !self.scan() {
                return Ok(None);
            }
        }
    }

    #[inline]
    pub(super) fn current(&self, current: Current) -> Item<'_> {
        match (current, &self.mark) {
            (Current::Instance, _) => Item::Instance(self.instance()),
            (Current::Mark, Some(mark)) => mark.item(),
            _ => Item::Header(&self.scanner.header),
        }
    }

    #[inline]
    pub(super) fn instance(&self) -> Instance<'_> {
        let head = &self.heads[self.heads_given - 1];
        let keyword = if self.copies_keywords { &self.keyword } else { head.keyword(&self.buffer) };
        // A keyword that has been checked is ASCII.
        self.instance_named(head, std::str::from_utf8(keyword).unwrap_or_default())
    }

    fn copy_keyword(&mut self) {
        let written = self.heads[self.heads_given - 1].keyword(&self.buffer);
        self.keyword.clear();
        self.keyword.extend(written.iter().map(u8::to_ascii_uppercase));
        // Only the tokenizer accepts a line break within a keyword, and it reads one instance at a time.
        if self.heads.len() == 1 {
            self.keyword.retain(|&byte| !is_control(byte));
        }
    }

    #[inline]
    fn instance_named<'a>(&'a self, head: &Head, keyword: &'a str) -> Instance<'a> {
        let (id, text, offset) = (Id::new(head.id), &self.buffer[head.start..], self.base + head.start as u64);
        Instance {
            id,
            text,
            keyword,
            context: &self.context,
            offset,
            row: Row((self.count - 1) as u32),
            type_id: TypeId::COMPLEX,
        }
    }

    fn fail_on_error(&mut self) -> Result<()> {
        if self.options.recover || self.diagnostics.error_count() == 0 {
            return Ok(());
        }
        self.diagnostics.sort();
        (self.done, self.header_given, self.mark_pending, self.heads_given) = (true, true, false, self.heads.len());
        self.diagnostics.first_error().map_or(Ok(()), |error| Err(error.clone().into()))
    }

    /// Runs the lane, or else reads one statement. False if that needs more input.
    fn scan(&mut self) -> bool {
        let unread = self.buffer.len() - self.position;
        if self.utf16.is_none() || !self.at_end && unread < self.retry_at {
            return false;
        }
        self.heads.clear();
        (self.heads_given, self.retry_at) = (0, 0);
        if let Some(lane) = &mut self.lane {
            let window = Window { text: &self.buffer, base: self.base, at_end: self.at_end };
            let batch = self.position..self.position + LANE_BATCH;
            self.position = lane.run(&self.scanner, window, batch, &mut self.heads, &mut self.diagnostics);
            self.copies_keywords = lane.saw_lower_case;
            if !self.heads.is_empty() {
                return true;
            }
        }
        // The scanner would skip the blanks as a step of their own, after which the lane would try this statement
        // again.
        self.position += crate::syntax::count_blanks(&self.buffer[self.position..]);
        let (start, known) = (self.position, self.diagnostics.iter().len());
        let window = Window { text: &self.buffer[start..], base: self.base + start as u64, at_end: self.at_end };
        match self.scanner.step(window, &mut self.diagnostics) {
            Step::NeedMore => {
                let longest = self.options.limits.instance_bytes.saturating_add(1);
                let unread = window.text.len();
                self.retry_at = if unread < ALWAYS_RETRIED { unread + 1 } else { longest.min(unread * 2) };
                return false;
            }
            Step::Advanced { length, mark, instance } => {
                self.position += length;
                self.locate_new(known, start);
                self.remember_open_statements();
                self.heads.extend(instance.map(|head| head.moved(start)));
                self.copies_keywords = true;
                if let Some((mark, span)) = mark {
                    self.check_mark(&mark, span);
                    (self.mark, self.mark_pending) = (Some(mark), true);
                }
            }
            Step::Finished => {
                self.locate_new(known, start);
                // If reading stopped at an error, the rest of the file may well define the ids that seem to be missing.
                if let Some(ids) =
                    self.ids.take().filter(|_| self.options.recover || self.diagnostics.error_count() == 0)
                {
                    ids.finish(&mut self.diagnostics);
                }
                self.diagnostics.sort();
                self.done = true;
            }
        }
        // Without recovery, a statement that has an error is not returned.
        if !self.options.recover && self.diagnostics.error_count() > 0 {
            self.drop_faulty_instance();
        }
        true
    }
}

impl Default for Parser {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("offset", &(self.base + self.position as u64)).finish_non_exhaustive()
    }
}
