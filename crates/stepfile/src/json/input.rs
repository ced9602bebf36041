//! A window on JSON text that grows only to hold one item.

use super::tree::{Fault, Lexer, SYNTAX, Stop, count_blanks};
use crate::diagnostic::LineCursor;
use crate::input::utf16::{self, Utf16};
use crate::input::{PackingFault, Unpacked};
use crate::syntax::BYTE_ORDER_MARK;
use crate::{Diagnostic, Limits, Result, Severity};
use std::io::{self, Read};

const CHUNK: usize = 64 << 10;

pub(super) struct Input<R> {
    unopened: Option<R>,
    source: Option<Unpacked<R>>,
    utf16: Option<Utf16>,
    limits: Limits,
    buffer: Vec<u8>,
    /// What has been consumed of `buffer`.
    position: usize,
    /// The offset and the place of `buffer` in the file.
    base: u64,
    place: LineCursor,
}

impl<R: Read> Input<R> {
    pub(super) fn new(reader: R, limits: Limits) -> Self {
        let (unopened, place) = (Some(reader), LineCursor::before(&[]));
        Self { unopened, source: None, utf16: None, limits, buffer: Vec::new(), position: 0, base: 0, place }
    }

    pub(super) fn at(&self) -> u64 {
        self.base + self.position as u64
    }

    /// Passes over blanks, and gives the byte after them unless the file ends.
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            self.position += count_blanks(&self.buffer[self.position..]);
            let next = self.buffer.get(self.position).copied();
            if next.is_some() || !self.refill()? {
                return Ok(next);
            }
        }
    }

    /// Calls `parse` with more and more text until it has enough, and consumes what it took.
    pub(super) fn parse<T>(&mut self, mut parse: impl FnMut(&mut Lexer<'_>) -> Result<T, Stop>) -> Result<T> {
        self.peek()?;
        let longest = self.limits.instance_bytes;
        let fault = loop {
            let unread = &self.buffer[self.position..];
            let mut lexer = Lexer::new(&unread[..unread.len().min(longest)], self.at());
            match parse(&mut lexer) {
                Ok(parsed) => {
                    self.position = (lexer.at() - self.base) as usize;
                    return Ok(parsed);
                }
                Err(Stop::Fault(fault)) => break *fault,
                Err(Stop::NeedMore) if unread.len() >= longest => {
                    let message = format!("this item does not end within the limit of {longest} bytes");
                    break Fault { code: "limit-exceeded", at: self.at(), message };
                }
                Err(Stop::NeedMore) => {}
            }
            if !self.refill()? {
                let message = "the JSON ends too early; the file is probably cut short".into();
                break Fault { code: SYNTAX, at: self.base + self.buffer.len() as u64, message };
            }
        };
        Err(self.locate(fault).into())
    }

    /// Calls `parse` once with the text that is at hand, and consumes what it took unless it gives `None`.
    #[inline]
    pub(super) fn try_parse<T>(&mut self, parse: impl FnOnce(&mut Lexer<'_>) -> Option<T>) -> Option<T> {
        let unread = &self.buffer[self.position..];
        let mut lexer = Lexer::new(&unread[..unread.len().min(self.limits.instance_bytes)], self.at());
        let parsed = parse(&mut lexer)?;
        self.position = (lexer.at() - self.base) as usize;
        Some(parsed)
    }

    /// `fault` must be in the text that was parsed last.
    pub(super) fn locate(&self, Fault { code, at, message }: Fault) -> Diagnostic {
        let (mut diagnostic, mut place) = (Diagnostic::new(Severity::Error, code, message), self.place);
        place.advance(self.buffer.get(..at.saturating_sub(self.base) as usize).unwrap_or(&self.buffer));
        diagnostic.set_place(place);
        diagnostic.with_span(at..at + 1)
    }

    /// False at the end of the file.
    fn refill(&mut self) -> Result<bool> {
        self.place.advance(&self.buffer[..self.position]);
        self.buffer.drain(..self.position);
        self.base += std::mem::take(&mut self.position) as u64;
        self.read_more().or_else(|error| {
            let PackingFault { code, message } = PackingFault::from_io(error)?;
            Err(self.locate(Fault { code, at: self.at(), message }).into())
        })
    }

    fn read_more(&mut self) -> io::Result<bool> {
        let first = self.unopened.is_some();
        if let Some(reader) = self.unopened.take() {
            self.source = Some(Unpacked::new(reader, self.limits)?);
        }
        let Some(source) = &mut self.source else { return Ok(false) };
        // The window doubles, so that all the attempts at a long item add up to linear time.
        let known = self.buffer.len();
        let count = source.take(CHUNK.max(known) as u64).read_to_end(&mut self.buffer)?;
        if first {
            self.utf16 = utf16::detect(&self.buffer);
        }
        if let Some(decoder) = &mut self.utf16 {
            decoder.decode(&self.buffer.split_off(known), &mut self.buffer);
        }
        if first && self.buffer.starts_with(BYTE_ORDER_MARK) {
            (self.place, self.position) = (LineCursor::before(&self.buffer), BYTE_ORDER_MARK.len());
        }
        if count == 0 {
            self.source = None;
        }
        Ok(count > 0)
    }
}
