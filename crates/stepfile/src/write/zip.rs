//! Writing ifcZIP.
//!
//! A ZIP writer that cannot seek puts the size of each member after its data. Readers that work from front to
//! back, such as Java's `ZipInputStream`, accept that only for deflated members without ZIP64. An archive with any
//! other member is therefore built in a buffer, where the sizes can be filled in before the data.

use crate::Result;
use crate::input::Source;
use crate::input::archive::model_index;
use std::io::{self, Cursor, Seek, Write};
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
        Some(Self { model: model_index(&mut archive).ok()?, archive })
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
    let original = Original::of(source);
    // Some IFC readers do not know ZIP64, so it is used only where the text might pass 4 GiB.
    let zip64 = source.text().len() > 1 << 30;
    if !zip64 && original.as_ref().is_none_or(|original| original.other_members().next().is_none()) {
        return write_members(ZipWriter::new_stream(out), name, original, zip64, write_text).map(drop);
    }
    let buffer = ZipWriter::new(tempfile::spooled_tempfile(MOST_IN_MEMORY));
    let mut buffer = write_members(buffer, name, original, zip64, write_text)?;
    buffer.rewind()?;
    Ok(io::copy(&mut buffer, out).map(drop)?)
}

fn write_members<W: Write + Seek>(
    mut writer: ZipWriter<W>,
    name: &str,
    original: Option<Original<'_>>,
    zip64: bool,
    write_text: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<W> {
    let mut name = name.to_owned();
    if let Some(mut original) = original {
        for index in original.other_members() {
            let copied = original.archive.by_index_raw(index).and_then(|member| writer.raw_copy_file(member));
            copied.map_err(io::Error::from)?;
        }
        let model = original.archive.by_index_raw(original.model).map_err(io::Error::from)?;
        name = model.name().map_err(io::Error::from)?.into_owned();
    }
    // The system is fixed, so that the output is the same on every platform.
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Deflated).system(zip::System::Unix);
    writer.start_file(name, options.large_file(zip64)).map_err(io::Error::from)?;
    write_text(&mut writer)?;
    Ok(writer.finish().map_err(io::Error::from)?)
}
