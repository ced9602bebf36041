//! The ways to get a [`Document`].

use super::scan::{PlacedMark, Scanned, scan};
use super::{Document, Outline};
use crate::diagnostic::{LineCursor, LineIndex};
use crate::input::{Bytes, Source};
use crate::item::Mark;
use crate::scan::ids::DUPLICATE;
use crate::value::Context;
use crate::{Diagnostic, Error, Header, Item, Options, Result, Section, Severity, Writer};
use foldhash::HashSet;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex};

impl Options {
    /// Like [`Document::open`], with these options.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Document<'static>> {
        let path = path.as_ref();
        let bytes = Bytes::from_file(path, self).map_err(|error| Error::file(path, error))?;
        self.load(bytes).map_err(|error| error.with_path(path))
    }

    /// Like [`Document::parse`], with these options.
    pub fn parse<'a>(&self, bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Document<'a>> {
        self.load(Bytes::Borrowed(bytes.as_ref()))
    }

    /// Like [`Document::from_bytes`], with these options.
    pub fn parse_owned(&self, bytes: impl Into<Vec<u8>>) -> Result<Document<'static>> {
        self.load(Bytes::owned(bytes.into()))
    }

    /// Reads all of `reader` into memory and parses that. [`stream`](Self::stream) holds only a little.
    pub fn read(&self, reader: impl Read) -> Result<Document<'static>> {
        self.load(Bytes::from_reader(reader)?)
    }

    fn load<'a>(&self, stored: Bytes<'a>) -> Result<Document<'a>> {
        let source = Source::new(stored, self)?;
        let Scanned { scanner, table, marks, mut diagnostics, last_statement } = scan(source.text(), self);
        if let Some(fault) = &source.fault {
            // If nothing could be unpacked, the scanner has reported an empty file, which would only mislead.
            if source.text().is_empty() {
                diagnostics = self.diagnostics();
            }
            diagnostics.push(Diagnostic::new(Severity::Error, fault.code, fault.message.clone()));
        }
        if let Some(warning) = &source.warning {
            diagnostics.push(Diagnostic::new(Severity::Warning, warning.code, warning.message.clone()));
        }
        if let Some(original) = &source.original {
            diagnostics.append(original.diagnostics.clone());
        }
        let document = Document {
            lines: Arc::new(Mutex::new(LineIndex::new(LineCursor::before(source.original_text())))),
            source,
            context: Context::new(self.charset),
            table,
            outline: Outline::new(scanner.header, scanner.frame, in_canonical_order(marks)),
            diagnostics: self.diagnostics(),
            edits: Default::default(),
            referrers: Default::default(),
            complex_parts: Default::default(),
            nesting_limit: self.limits.nesting_depth,
        };
        document.report_duplicates(&mut diagnostics);
        // If reading stopped at an error, the rest of the file may well define the ids that seem to be missing.
        if self.check_references && (self.recover || diagnostics.error_count() == 0) {
            document.report_dangling(&mut diagnostics);
        }
        document.locate_all(&mut diagnostics);
        // A document must fail at the same error as a stream. That is usually the first in the file, with one
        // exception. The last statement may reveal an error far above it, such as a scope that was never closed. If
        // there is a duplicate id between the two, a stream meets the duplicate first.
        let is_met_first = |found: &&Diagnostic| found.code() == DUPLICATE && found.span().start < last_statement;
        let duplicate = diagnostics.iter().find(is_met_first).filter(|_| document.source.fault.is_none());
        match duplicate.or(diagnostics.first_error()) {
            Some(error) if !self.recover => Err(error.clone().into()),
            _ => Ok(Document { diagnostics, ..document }),
        }
    }
}

/// Puts anchors and references first, and drops the starts of scopes whose ends could not be read, so
/// that the items of even a damaged document can be written.
fn in_canonical_order(mut marks: Vec<PlacedMark>) -> Vec<PlacedMark> {
    let (mut open, mut closed) = (Vec::new(), HashSet::default());
    for placed in &mut marks {
        match placed.mark {
            Mark::ScopeStart(owner) => open.push((owner, placed.span.start)),
            Mark::ScopeEnd { owner, .. } => {
                closed.extend(std::iter::from_fn(|| open.pop()).find(|start| start.0 == owner).map(|start| start.1));
            }
            Mark::Anchor(_) | Mark::Reference(_) => placed.before.0 = 0,
            Mark::Section(_) | Mark::Signature(_) => {}
        }
    }
    marks.retain(|placed| !matches!(placed.mark, Mark::ScopeStart(_)) || closed.contains(&placed.span.start));
    marks.sort_by_key(|placed| match placed.mark {
        Mark::Anchor(_) => 0,
        Mark::Reference(_) => 1,
        _ => 2,
    });
    marks
}

impl Document<'static> {
    /// Opens a file and checks the syntax of every byte. ZIP, gzip and UTF-16 are recognised by content.
    ///
    /// A large file is mapped into memory. If another process truncates it while the document is alive,
    /// the operating system ends this one, and if it rewrites it in place, values are undefined. Where
    /// that can happen, use [`Options::memory_map`]. Saving over the file is always safe.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or at its first error. With [`Options::recover`], reading goes on after errors.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Options::new().open(path)
    }

    /// Like [`parse`](Self::parse), but owns the bytes.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Options::new().parse_owned(bytes)
    }

    /// A document with this header and no instances yet.
    ///
    /// # Errors
    ///
    /// If the header holds something that cannot be written in Part 21.
    pub fn new(header: &Header) -> Result<Self> {
        let mut writer = Writer::new(Vec::new());
        writer.write(Item::Header(header))?;
        writer.write(Item::Section(&Section::default()))?;
        Self::from_bytes(writer.finish()?)
    }
}

impl<'src> Document<'src> {
    /// Checks and indexes `bytes` without copying them.
    ///
    /// # Errors
    ///
    /// At the first error in the text. With [`Options::recover`], reading goes on after errors.
    pub fn parse(bytes: &'src (impl AsRef<[u8]> + ?Sized)) -> Result<Self> {
        Options::new().parse(bytes)
    }
}
