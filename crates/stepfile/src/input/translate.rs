//! Reading a model that is stored as XML, by translating it to Part 21 first.
//!
//! A document holds only the translation, and the spans of its diagnostics refer to that. The translator says where
//! each piece came from, so lines and columns are worked out in the original. A fault that the translator itself finds
//! has no bytes in the translation. Its span continues past the end: with a translation of 100 bytes, offset 7 of the
//! original is offset 108.

use super::{Bytes, PackingFault, Unpacked, utf16};
use crate::syntax::BYTE_ORDER_MARK;
use crate::{Diagnostics, Options};
use std::fmt::Debug;
use std::io::{self, Cursor, Read};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// Turns XML into Part 21 while a [`Document`](crate::Document) is opened. The crate `stepfile-xml` has one for ifcXML.
pub trait Translator: Debug + Send + Sync + RefUnwindSafe {
    /// Translates `text`, or gives `None` if it is not in this translator's format.
    ///
    /// The text is unpacked, and starts with `<` after any blanks. UTF-16 arrives as UTF-8 with a byte order mark.
    /// `encoding` is the one that was [named](Options::encoding). Faults go into `found`, with their spans in the
    /// original.
    fn translate(&self, text: &[u8], encoding: Option<&str>, found: &mut Diagnostics) -> Option<Translation>;
}

/// Part 21 text that a [`Translator`] made, and where each piece of it came from.
#[derive(Debug, Default)]
pub struct Translation {
    text: Vec<u8>,
    /// Pairs of an offset in `text` and one in the original, in the order of the former.
    places: Vec<(u64, u64)>,
    decoded: Option<String>,
}

impl Translation {
    /// An empty translation.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends Part 21 text that stands for what is at the byte offset `origin` in the original.
    pub fn push(&mut self, text: &[u8], origin: usize) {
        if self.places.last().is_none_or(|&(_, last)| last != origin as u64) {
            self.places.push((self.text.len() as u64, origin as u64));
        }
        self.text.extend_from_slice(text);
    }

    /// Gives the original as UTF-8, if it was in another encoding. All offsets then refer to this text.
    pub fn set_decoded_original(&mut self, original: String) {
        self.decoded = Some(original);
    }
}

/// The text that a document was translated from.
#[derive(Clone)]
pub(crate) struct Original<'a> {
    text: Bytes<'a>,
    places: Arc<Vec<(u64, u64)>>,
    /// The offset that stands for the first byte of the original in the span of a diagnostic.
    base: u64,
    pub(crate) diagnostics: Diagnostics,
}

impl<'a> Original<'a> {
    /// The translation of `text` and what is kept of `text` itself, if the translator of `options` takes it.
    pub(super) fn translate(text: &Bytes<'a>, was_utf16: bool, options: &Options) -> Option<(Bytes<'a>, Self)> {
        let translator = options.translator.as_ref().filter(|_| starts_like_xml(text.as_ref()) == Some(true))?;
        let text = match was_utf16 && !text.as_ref().starts_with(BYTE_ORDER_MARK) {
            true => Bytes::owned([BYTE_ORDER_MARK, text.as_ref()].concat()),
            false => text.clone(),
        };
        let mut diagnostics = options.diagnostics();
        let translation = translator.translate(text.as_ref(), options.charset.name(), &mut diagnostics)?;
        let base = translation.text.len() as u64 + 1;
        for diagnostic in diagnostics.kept_mut() {
            let span = diagnostic.span();
            *diagnostic = diagnostic.clone().with_span(base + span.start..base + span.end);
        }
        let text = translation.decoded.map_or(text, |decoded| Bytes::owned(decoded.into_bytes()));
        Some((Bytes::owned(translation.text), Self { text, places: Arc::new(translation.places), base, diagnostics }))
    }

    pub(crate) fn text(&self) -> &[u8] {
        self.text.as_ref()
    }

    /// The offset in the original for an offset in the span of a diagnostic.
    pub(crate) fn offset_of(&self, offset: u64) -> u64 {
        offset.checked_sub(self.base).unwrap_or_else(|| {
            let following = self.places.partition_point(|&(translated, _)| translated <= offset);
            following.checked_sub(1).map_or(0, |index| self.places[index].1)
        })
    }

    /// The bytes of the original for the span of a diagnostic. Translated text stands for the name that it came from.
    pub(crate) fn span_of(&self, span: Range<u64>) -> Range<u64> {
        let start = self.offset_of(span.start);
        if span.start >= self.base || span.is_empty() {
            return start..start + span.end.saturating_sub(span.start);
        }
        let rest = self.text().get(start as usize..).unwrap_or_default();
        start..start + rest.iter().take(256).take_while(|byte| !b" \t\r\n=/>".contains(byte)).count() as u64
    }
}

/// Whether the first character after any blanks is `<`. `None` if there is no such character yet.
fn starts_like_xml(text: &[u8]) -> Option<bool> {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    text.trim_ascii_start().first().map(|&first| first == b'<')
}

/// Keeps a copy of all that is read.
struct Recording<R> {
    reader: R,
    copy: Vec<u8>,
}

impl<R: Read> Read for Recording<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&count| self.copy.extend_from_slice(&buffer[..count]))
    }
}

impl Options {
    /// Lets documents be opened from XML, through `translator`. Their diagnostics have the lines and columns of the
    /// XML. A [`Reader`](crate::Reader) does not translate; see [`needs_translation`](Self::needs_translation).
    #[must_use]
    pub fn translator(mut self, translator: impl Translator + 'static) -> Self {
        self.translator = Some(Arc::new(translator));
        self
    }

    /// Looks at the start of `reader`, and tells whether it holds XML, perhaps packed. That cannot be streamed, and
    /// must be [read](Self::read) as a document. The reader that is given back starts at the beginning again.
    ///
    /// # Errors
    ///
    /// If reading fails. A damaged archive is no error here, since the reading that follows reports it.
    pub fn needs_translation<R: Read>(&self, reader: R) -> io::Result<(bool, impl Read + use<R>)> {
        let mut recording = Recording { reader, copy: Vec::new() };
        let may_be_xml = self.translator.is_some();
        // Finding the model in an archive takes all of the archive, which the usual one can be spared.
        #[cfg(feature = "archive")]
        let may_be_xml = may_be_xml && !super::archive::opens_with_step(&mut recording)?;
        let is_xml = may_be_xml && {
            let rewound = Cursor::new(recording.copy.clone()).chain(&mut recording);
            self.peek(rewound).or_else(|error| PackingFault::from_io(error).map(|_| false))?
        };
        Ok((is_xml, Cursor::new(recording.copy).chain(recording.reader)))
    }

    /// Reads in small steps, so that it never waits on a pipe for more than the header of a STEP file.
    fn peek(&self, reader: impl Read) -> io::Result<bool> {
        const STEP_BYTES: u64 = 16;
        const MOST_BLANKS: usize = 4 << 10;
        let (mut unpacked, mut start) = (Unpacked::accepting_xml(reader, self.limits, true)?, Vec::new());
        while start.len() < MOST_BLANKS && unpacked.by_ref().take(STEP_BYTES).read_to_end(&mut start)? > 0 {
            let mut decoded = Vec::new();
            match utf16::detect(&start) {
                Some(mut decoder) => decoder.decode(&start, &mut decoded),
                None => decoded.clone_from(&start),
            }
            if let Some(is_xml) = starts_like_xml(&decoded) {
                return Ok(is_xml);
            }
        }
        Ok(false)
    }
}
