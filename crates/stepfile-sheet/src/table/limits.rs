//! Keeps a small workbook from taking much memory or time.
//!
//! A workbook is a ZIP archive, so it can unpack to a thousand times its size. It can also use one thing many times:
//! a long shared string in every cell, a long format in every style, or one part as every sheet. All of these are
//! charged to one [`Budget`] before the memory is taken. Cells are never put into a grid, so a cell in the far corner
//! costs no more than any other.

use quick_xml::events::Event;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use stepfile_ifc::{Error, Result};
use zip::ZipArchive;

/// Every workbook may take this many bytes.
const ALLOWANCE: u64 = 32 << 20;

/// Beyond that, it may take this many times its size. Real workbooks take less than half as much.
const RATIO: u64 = 200;

/// About the bytes that a cell takes beside its text, with the change or the message that may come of it.
pub(super) const CELL_BYTES: usize = 128;

/// About the bytes that calamine takes for a style or a font, beside their names.
const STYLE_BYTES: u64 = 512;

/// The paths in a real workbook are half as long at most.
const LONGEST_PATH: usize = 128;

/// Each part is read twice, once for its cells and once for its merged ranges. This leaves room for buffering.
const MOST_READINGS: u64 = 8;

pub(super) struct Budget(u64);

impl Budget {
    pub(super) fn for_file(bytes: &[u8]) -> Self {
        Self(ALLOWANCE + RATIO * bytes.len() as u64)
    }

    pub(super) fn charge(&mut self, bytes: u64) -> Result<()> {
        let complaint = "the workbook unpacks to far more than its size suggests; if you trust it, save it as CSV";
        self.0 = self.0.checked_sub(bytes).ok_or_else(|| Error::refused(complaint))?;
        Ok(())
    }

    /// Unpacks every part without keeping it, because the sizes that an archive states may be false.
    pub(super) fn charge_parts(&mut self, bytes: &[u8]) -> Result<()> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            let name = part.name().map_err(damaged)?.to_ascii_lowercase();
            check_path(&name)?;
            self.charge(io::copy(&mut part.take(self.0 + 1), &mut io::sink()).map_err(damaged)?)?;
            if name.ends_with("styles.xml") {
                self.charge(size_of_styles(archive.by_index(index).map_err(damaged)?)?)?;
            } else if name.ends_with(".rels") {
                check_paths_of_sheets(archive.by_index(index).map_err(damaged)?)?;
            }
        }
        Ok(())
    }
}

fn check_path(path: &str) -> Result<()> {
    if path.len() > LONGEST_PATH { Err(damaged("the name of a part is too long")) } else { Ok(()) }
}

/// Each sheet gets its own copy of the path that a relationship gives for it.
fn check_paths_of_sheets(part: impl Read) -> Result<()> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(part)), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => {
                let attributes: Vec<_> = element.attributes().collect::<Result<_, _>>().map_err(damaged)?;
                let values = |name| attributes.iter().filter(move |found| found.key.as_ref() == name);
                if values("Type").any(|kind| kind.value.ends_with("sheet")) {
                    values("Target").try_for_each(|target| check_path(&target.value))?;
                }
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// An upper bound for the memory of the styles. Each gets its own copy of a font and of a number format.
fn size_of_styles(part: impl Read) -> Result<u64> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(part)), Vec::new());
    let (mut count, mut longest, mut font_start) = (0, 0, None);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let start = reader.buffer_position();
        buffer.clear();
        let (opened, closes_font) = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) => (Some(element), false),
            Event::End(element) => (None, element.local_name().as_ref() == "font"),
            Event::Eof => return Ok(u64::saturating_mul(count, STYLE_BYTES + 2 * longest)),
            _ => continue,
        };
        match opened.as_ref().map(|element| element.local_name().into_inner()) {
            Some("font") => (count, font_start) = (count + 1, font_start.or(Some(start))),
            Some("xf" | "fill" | "border") => count += 1,
            Some("numFmt") => longest = longest.max(reader.buffer_position() - start),
            _ => {}
        }
        if let Some(font_start) = font_start.take_if(|_| closes_font) {
            longest = longest.max(reader.buffer_position() - font_start);
        }
    }
}

pub(super) fn damaged(error: impl std::fmt::Display) -> Error {
    Error::refused(format!("this is not an xlsx workbook that can be read ({error}); save it as xlsx or CSV"))
}

/// The bytes of a workbook, which fail once they have been read many times over.
pub(super) struct Metered<'b> {
    bytes: Cursor<&'b [u8]>,
    left: u64,
}

impl<'b> Metered<'b> {
    pub(super) fn new(bytes: &'b [u8]) -> Self {
        Self { bytes: Cursor::new(bytes), left: MOST_READINGS * bytes.len() as u64 + (1 << 18) }
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        let left = self.left.checked_sub(count as u64);
        self.left = left.ok_or_else(|| io::Error::other("its sheets use the same data again and again"))?;
        Ok(count)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(position)
    }
}
