//! The stream parser over a `Read`.

use super::parser::Current;
use super::{Batch, Parser, Piece};
use crate::input::{PackingFault, Unpacked};
use crate::{Diagnostics, Header, Instance, Item, Limits, Options, Result};
use std::fmt;
use std::io::{self, Read};

/// Reads a file of any size item by item, in memory bounded by its largest instance.
///
/// The grammar, the speed and the diagnostics are those of a [`Document`](crate::Document) on one thread,
/// except that ids are checked only [on request](Options::check_references). gzip and UTF-16 are decoded
/// as they come; a ZIP archive is held in memory, packed.
///
/// ```
/// let text = &b"ISO-10303-21;HEADER;FILE_SCHEMA(('DEMO'));ENDSEC;DATA;#1=A(7);ENDSEC;END-ISO-10303-21;"[..];
/// let mut reader = stepfile::Reader::new(text);
/// assert_eq!(reader.header()?.schemas(), ["DEMO"]);
/// while let Some(instance) = reader.next_instance()? {
///     assert_eq!(instance.values(), [7.into()]);
/// }
/// # Ok::<(), stepfile::Error>(())
/// ```
pub struct Reader<R> {
    unopened: Option<R>,
    input: Option<Unpacked<R>>,
    limits: Limits,
    chunk_size: usize,
    parser: Parser,
    /// An item that [`Reader::header`] read and that has not been given yet.
    held: Option<Current>,
}

impl Options {
    /// Like [`Reader::new`], with these options.
    pub fn stream<R: Read>(&self, reader: R) -> Reader<R> {
        Reader {
            unopened: Some(reader),
            input: None,
            limits: self.limits,
            chunk_size: 0,
            parser: self.parser(),
            held: None,
        }
    }
}

impl<R: Read> Reader<R> {
    /// Reads from `reader`, which needs no buffering. Nothing is read yet.
    pub fn new(reader: R) -> Self {
        Options::new().stream(reader)
    }

    /// The header. Reads only as far as its end.
    pub fn header(&mut self) -> Result<&Header> {
        if self.parser.header().is_none() {
            self.held = self.advance()?;
        }
        Ok(self.parser.header_so_far())
    }

    /// The next item, or `None` at the end of the file.
    ///
    /// # Errors
    ///
    /// If reading fails, or at the first error in the file unless [`Options::recover`] is set.
    pub fn next_item(&mut self) -> Result<Option<Item<'_>>> {
        Ok(self.advance()?.map(|current| self.parser.current(current)))
    }

    /// Like [`next_item`](Self::next_item), but passes over all that is not an instance.
    #[inline]
    pub fn next_instance(&mut self) -> Result<Option<Instance<'_>>> {
        Ok(self.advance_to_instance()?.then(|| self.parser.instance()))
    }

    /// Reads and checks all the rest, and gives the number of instances in it.
    pub fn skip_to_end(&mut self) -> Result<u64> {
        let mut count = 0;
        while self.advance_to_instance()? {
            count += 1 + self.parser.skip_queued();
        }
        Ok(count)
    }

    /// What has been found wrong so far; in file order once the end is reached.
    pub fn diagnostics(&self) -> &Diagnostics {
        self.parser.diagnostics()
    }

    /// Gives `take` all the remaining items in order, with as many instances as possible in batches. What was read
    /// before an error is given before the error is returned.
    pub(crate) fn for_each_piece(&mut self, mut take: impl FnMut(Piece<'_>) -> Result<()>) -> Result<()> {
        if let Some(current) = self.held.take() {
            take(Piece::Item(self.parser.current(current)))?;
        }
        let mut batch = Batch::default();
        loop {
            let mut next = self.parser.advance_into(&mut batch);
            if !batch.entries().is_empty() {
                take(Piece::Batch(&mut batch))?;
                batch.clear();
            }
            // Starting a batch copies the buffer, so there is at most one for each read.
            while let Some(current) = next? {
                take(Piece::Item(self.parser.current(current)))?;
                next = self.parser.advance();
            }
            if self.parser.is_done() {
                return Ok(());
            }
            self.refill()?;
        }
    }

    #[inline]
    fn advance_to_instance(&mut self) -> Result<bool> {
        loop {
            match self.advance()? {
                Some(Current::Header | Current::Mark) => {}
                current => return Ok(current.is_some()),
            }
        }
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<Current>> {
        if self.held.is_some() {
            return Ok(self.held.take());
        }
        loop {
            match self.parser.advance()? {
                None if !self.parser.is_done() => self.refill()?,
                current => return Ok(current),
            }
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        match self.read_chunk() {
            Ok(0) => self.parser.finish(),
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => self.parser.abandon(PackingFault::from_io(error)?),
        }
        Ok(())
    }

    fn read_chunk(&mut self) -> io::Result<usize> {
        if let Some(reader) = self.unopened.take() {
            let input = self.input.insert(Unpacked::new(reader, self.limits)?);
            input.warning().into_iter().for_each(|warning| self.parser.warn_of_packing(warning));
        }
        // Chunks start small, since the caller may want only the header. They stay small enough for the processor's
        // cache.
        self.chunk_size = (self.chunk_size * 2).clamp(4 << 10, 128 << 10);
        self.input.as_mut().map_or(Ok(0), |input| self.parser.feed_from(input, self.chunk_size))
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("parser", &self.parser).finish_non_exhaustive()
    }
}
