//! The text of a whole file, and how it was stored.

use super::utf16::{self, Utf16};
use super::{Original, PackingFault, Unpacked};
use crate::Options;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

/// Bytes that never change. A clone shares them.
#[derive(Clone)]
pub(crate) enum Bytes<'a> {
    Borrowed(&'a [u8]),
    Owned(Arc<Vec<u8>>),
    #[cfg(feature = "mmap")]
    Map(Arc<super::map::Map>),
    #[cfg(all(feature = "archive", feature = "mmap", target_os = "linux"))]
    Pages(Arc<memmap2::MmapMut>),
}

impl Bytes<'static> {
    pub(crate) fn owned(bytes: Vec<u8>) -> Self {
        Self::Owned(Arc::new(bytes))
    }

    pub(crate) fn from_file(path: &Path, options: &Options) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        // Reading a small file is faster than mapping it. A file that fails to map is read too, since some file
        // systems cannot map at all.
        if options.map && metadata.is_file() && metadata.len() >= 1 << 20 {
            #[cfg(feature = "mmap")]
            if let Ok(map) = super::map::Map::new(&file) {
                return Ok(Self::Map(Arc::new(map)));
            }
        }
        Self::from_reader(file)
    }

    pub(crate) fn from_reader(mut reader: impl Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        Ok(Self::owned(bytes))
    }
}

impl AsRef<[u8]> for Bytes<'_> {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Owned(bytes) => bytes,
            #[cfg(feature = "mmap")]
            Self::Map(map) => map.bytes(),
            #[cfg(all(feature = "archive", feature = "mmap", target_os = "linux"))]
            Self::Pages(pages) => pages,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Source<'a> {
    text: Bytes<'a>,
    /// Set if the text was decoded from UTF-16.
    pub(crate) utf16: Option<Utf16>,
    /// The archive that held the text, so that saving can keep its other members.
    #[cfg_attr(not(feature = "archive"), allow(dead_code))]
    pub(crate) archive: Option<Bytes<'a>>,
    /// The fault in the archive that cut the text short, if there is one.
    pub(crate) fault: Option<PackingFault>,
    /// A fault in the archive that does not affect the text.
    pub(crate) warning: Option<PackingFault>,
    /// Set if the text was translated from XML.
    pub(crate) original: Option<Original<'a>>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(stored: Bytes<'a>, options: &Options) -> io::Result<Self> {
        let mut source = Self { text: stored, utf16: None, archive: None, fault: None, warning: None, original: None };
        if Unpacked::<&[u8]>::is_packed(source.text()) {
            let text = match source.unpack_large_zip(options) {
                Some(text) => text,
                None => source.unpack(options)?,
            };
            let packed = std::mem::replace(&mut source.text, text);
            source.archive = packed.as_ref().starts_with(b"PK").then_some(packed);
        }
        if let Some(mut decoder) = utf16::detect(source.text()) {
            let mut text = Vec::new();
            text.try_reserve(source.text().len() / 2)?;
            decoder.decode(source.text(), &mut text);
            decoder.finish(&mut text);
            (source.text, source.utf16) = (Bytes::owned(text), Some(decoder));
        }
        if let Some((text, original)) = Original::translate(&source.text, source.utf16.is_some(), options) {
            (source.text, source.utf16, source.original) = (text, None, Some(original));
        }
        Ok(source)
    }

    /// Makes this text be written as `other` would be: in its encoding, and with the other members of its archive.
    pub(crate) fn store_like(&mut self, other: &Source<'_>) {
        self.utf16 = other.utf16;
        self.archive = other.archive.as_ref().map(|archive| Bytes::owned(archive.as_ref().to_vec()));
    }

    fn unpack(&mut self, options: &Options) -> io::Result<Bytes<'a>> {
        let mut text = Vec::new();
        let accepts_xml = options.translator.is_some();
        let unpacked =
            Unpacked::accepting_xml(self.text.as_ref(), options.limits, accepts_xml).and_then(|mut unpacked| {
                self.warning = unpacked.warning();
                unpacked.read_to_end(&mut text)
            });
        self.fault = unpacked.err().map(PackingFault::from_io).transpose()?;
        if self.fault.as_ref().is_some_and(|fault| fault.code == "limit-exceeded") {
            text = Vec::new();
        }
        Ok(Bytes::owned(text))
    }

    /// A faster [`unpack`](Self::unpack) for a large ZIP archive. At a fault it gives `None`, and `unpack` reports it.
    #[cfg(all(feature = "archive", feature = "mmap", target_os = "linux"))]
    fn unpack_large_zip(&mut self, options: &Options) -> Option<Bytes<'a>> {
        let packed = Some(self.text.as_ref()).filter(|packed| packed.starts_with(b"PK"))?;
        let mut member = super::archive::Member::within(packed, options.limits, options.translator.is_some()).ok()?;
        let pages = member.unpack_into_huge_pages()?;
        self.warning = member.warning;
        Some(Bytes::Pages(Arc::new(pages)))
    }

    #[cfg(not(all(feature = "archive", feature = "mmap", target_os = "linux")))]
    fn unpack_large_zip(&mut self, _: &Options) -> Option<Bytes<'a>> {
        None
    }

    #[inline]
    pub(crate) fn text(&self) -> &[u8] {
        self.text.as_ref()
    }

    /// The text that lines and columns refer to.
    pub(crate) fn original_text(&self) -> &[u8] {
        self.original.as_ref().map_or(self.text(), Original::text)
    }
}
