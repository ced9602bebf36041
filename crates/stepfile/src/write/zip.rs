//! Writing ifcZIP.
//!
//! A ZIP writer that cannot seek puts the size of each member after its data. Readers that work from front to
//! back, such as Java's `ZipInputStream`, accept that only for deflated members without ZIP64. An archive with any
//! other member is therefore built in a buffer, where the sizes can be filled in before the data.

use super::deflate::deflate;
use crate::input::Source;
use crate::input::archive::model_index;
use crate::{Error, Result};
use std::io::{self, Cursor, Read, Seek, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// A buffered archive that grows beyond this size moves from memory to a temporary file.
const MOST_IN_MEMORY: usize = 256 << 20;

/// The archive that the document was read from.
struct Original<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The index of the member that held the document.
    model: usize,
}

impl<'a> Original<'a> {
    /// `None` also for an archive that is damaged or has no single model. Opening it reported that as an error.
    fn of(source: &'a Source<'_>) -> Option<Self> {
        let mut archive = ZipArchive::new(Cursor::new(source.archive.as_ref()?.as_ref())).ok()?;
        Some(Self { model: model_index(&mut archive, source.original.is_some()).ok()?, archive })
    }

    fn model_name(&mut self) -> io::Result<String> {
        Ok(self.archive.by_index_raw(self.model)?.name()?.into_owned())
    }

    fn other_members(&self) -> impl Iterator<Item = usize> + use<> {
        let model = self.model;
        (0..self.archive.len()).filter(move |&index| index != model)
    }
}

/// Writes an archive with the text as a member. A document that came from an archive keeps its name in it, and
/// the other members.
pub(super) fn write(
    out: &mut dyn Write,
    name: &str,
    source: &Source<'_>,
    write_text: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut original = Original::of(source);
    // The name of an ifcXML member would mislead, since what is written is Part 21.
    let keeping_name = original.as_mut().filter(|_| source.original.is_none());
    let name = keeping_name.map_or_else(|| Ok(name.to_owned()), Original::model_name)?;
    // Some IFC readers do not know ZIP64, so it is used only where the text might pass 4 GiB.
    let zip64 = source.text().len() > 1 << 30;
    if !zip64 && original.as_ref().is_none_or(|original| original.other_members().next().is_none()) {
        return write_only_member(out, &name, write_text);
    }
    let mut writer = ZipWriter::new(tempfile::spooled_tempfile(MOST_IN_MEMORY));
    if let Some(mut original) = original {
        original.other_members().try_for_each(|index| copy_member(&mut original.archive, index, &mut writer))?;
    }
    if zip64 {
        // The system is fixed, so that the output is the same on every platform.
        let options =
            SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated).system(zip::System::Unix);
        writer.start_file(name, options.large_file(true)).map_err(io::Error::from)?;
        write_text(&mut writer)?;
    } else {
        let mut model = tempfile::spooled_tempfile(MOST_IN_MEMORY / 8);
        write_only_member(&mut model, &name, write_text)?;
        copy_member(&mut ZipArchive::new(model).map_err(io::Error::from)?, 0, &mut writer)?;
    }
    let mut buffer = writer.finish().map_err(io::Error::from)?;
    buffer.rewind()?;
    Ok(io::copy(&mut buffer, out).map(drop)?)
}

fn copy_member(
    from: &mut ZipArchive<impl Read + Seek>,
    index: usize,
    to: &mut ZipWriter<impl Write + Seek>,
) -> io::Result<()> {
    Ok(to.raw_copy_file(from.by_index_raw(index)?)?)
}

/// Writes an archive of one member, without ZIP64, and compresses it on all threads. The `zip` crate cannot stream
/// data that is compressed already, so the four records around it are written here.
fn write_only_member(
    out: &mut dyn Write,
    name: &str,
    write_text: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    const VERSION: u16 = 20;
    const UNIX: u16 = 3 << 8;
    const SIZES_AFTER_DATA: u16 = 1 << 3;
    const UTF8_NAME: u16 = 1 << 11;
    const DEFLATE: u16 = 8;
    /// The first day that ZIP knows, in 1980.
    const DATE: u16 = 0x21;
    const FILE_MODE: u32 = 0o100_644 << 16;
    let shorts = |fields: &[u16]| fields.iter().flat_map(|field| field.to_le_bytes()).collect::<Vec<_>>();
    let longs = |fields: &[u32]| fields.iter().flat_map(|field| field.to_le_bytes()).collect::<Vec<_>>();
    // The highest value of a field means that the real one is in a ZIP64 record.
    let narrow = |size: u64| match size < u32::MAX.into() {
        true => Ok(size as u32),
        false => Err(Error::refused("the text has grown to 4 GiB; save it unpacked, and pack that file")),
    };

    let name_length =
        u16::try_from(name.len()).map_err(|_| Error::refused("the name is too long for a ZIP archive"))?;
    let flags = SIZES_AFTER_DATA | if name.is_ascii() { 0 } else { UTF8_NAME };
    let (format, lengths) = (shorts(&[VERSION, flags, DEFLATE, 0, DATE]), shorts(&[name_length, 0]));
    let header = [&b"PK\x03\x04"[..], &format, &[0; 12], &lengths, name.as_bytes()].concat();
    out.write_all(&header)?;

    let totals = deflate(out, write_text)?;
    let sizes = longs(&[totals.checksum.sum(), narrow(totals.packed)?, narrow(totals.unpacked)?]);
    let descriptor = [&b"PK\x07\x08"[..], &sizes].concat();
    // The zeros are the length of the comment, the disk, the internal attributes, and then the offset of the header.
    let (system, place) = (shorts(&[UNIX | VERSION]), [shorts(&[0, 0, 0]), longs(&[FILE_MODE, 0])].concat());
    let directory = [&b"PK\x01\x02"[..], &system, &format, &sizes, &lengths, &place, name.as_bytes()].concat();
    let directory_start = narrow(totals.packed + (header.len() + descriptor.len()) as u64)?;
    // There is one member, on disk 0, and no comment.
    let (counts, extent) = (shorts(&[0, 0, 1, 1]), longs(&[directory.len() as u32, directory_start]));
    let end = [&b"PK\x05\x06"[..], &counts, &extent, &[0; 2]].concat();
    Ok(out.write_all(&[descriptor, directory, end].concat())?)
}
