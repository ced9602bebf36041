//! Reading ifcZIP and the ZIP archives of edition 3.

use super::PackingFault;
use crate::Limits;
use crate::diagnostic::excerpt;
use flate2::Crc;
use flate2::bufread::DeflateDecoder;
use foldhash::HashSet;
use std::fmt::Display;
use std::io::{self, Cursor, Read, Seek, Take};
use zip::{CompressionMethod, ZipArchive};

fn fault(code: &'static str, message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, PackingFault { code, message })
}

pub(super) fn damaged(cause: impl Display) -> io::Error {
    fault("bad-archive", format!("the archive is damaged or cut short: {cause}"))
}

pub(super) fn check_size(limits: Limits, packed: u64, unpacked: u64) -> io::Result<()> {
    let Limits { unpacked_bytes, unpack_ratio, .. } = limits;
    if unpacked > unpacked_bytes && unpacked > packed.saturating_mul(unpack_ratio) {
        let message = format!(
            "the archive unpacks to more than {unpacked_bytes} bytes and more than {unpack_ratio} times its size; \
             unpack it yourself if you trust it"
        );
        return Err(fault("limit-exceeded", message));
    }
    Ok(())
}

/// The model in a ZIP archive. The directory is at the end, so the packed bytes are held in memory.
pub(crate) struct Member<B = Vec<u8>> {
    content: Content<B>,
    checksum: Crc,
    expected_checksum: u32,
    remaining: u64,
    pub(super) warning: Option<PackingFault>,
}

enum Content<B> {
    Stored(Take<Cursor<B>>),
    Deflated(DeflateDecoder<Take<Cursor<B>>>),
}

impl Member {
    pub(super) fn find(mut reader: impl Read, limits: Limits, accepts_xml: bool) -> io::Result<Self> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes)?;
        Self::within(bytes, limits, accepts_xml)
    }
}

impl<B: AsRef<[u8]>> Member<B> {
    pub(super) fn within(bytes: B, limits: Limits, accepts_xml: bool) -> io::Result<Self> {
        let packed_size = bytes.as_ref().len() as u64;
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let index = model_index(&mut archive, accepts_xml)?;
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let (method, expected_checksum, remaining) = (entry.compression(), entry.crc32(), entry.size());
        if entry.encrypted() || !matches!(method, CompressionMethod::Stored | CompressionMethod::Deflated) {
            let message = "the model in the archive is encrypted, or packed with a method other than Deflate";
            return Err(fault("bad-archive", message.into()));
        }
        check_size(limits, packed_size, remaining)?;
        let (start, length) = (entry.data_start().ok_or_else(|| damaged("no data"))?, entry.compressed_size());
        let name = entry.name_raw().to_vec();
        drop(entry);
        let (directory, known) = (archive.central_directory_start(), archive.len());
        let mut bytes = archive.into_inner();
        let warning =
            check_names(bytes.get_ref().as_ref().get(directory as usize..).unwrap_or_default(), known, &name)?;
        bytes.set_position(start);
        let content = match method {
            CompressionMethod::Stored => Content::Stored(bytes.take(length)),
            _ => Content::Deflated(DeflateDecoder::new(bytes.take(length))),
        };
        Ok(Self { content, checksum: Crc::new(), expected_checksum, remaining, warning })
    }

    /// Unpacks a large model into huge pages, since faulting in ordinary pages one by one takes half as long as
    /// unpacking does. Gives `None` for a small model and after any failure. The caller then reads the archive in the
    /// ordinary way, which reports the fault and keeps the text before it.
    #[cfg(all(feature = "mmap", target_os = "linux"))]
    pub(super) fn unpack_into_huge_pages(&mut self) -> Option<memmap2::MmapMut>
    where
        B: Send,
    {
        let size = usize::try_from(self.remaining).ok().filter(|&size| size >= 4 << 20)?;
        let mut pages = memmap2::MmapMut::map_anon(size).ok()?;
        // A system without huge pages refuses the advice, and ordinary pages work too.
        _ = pages.advise(memmap2::Advice::HugePage);
        let mut parts = pages.chunks_mut(4 << 20).peekable();
        #[cfg_attr(not(feature = "parallel"), expect(clippy::while_let_on_iterator))]
        while let Some(part) = parts.next() {
            // Each chunk is still in the processor's cache when its checksum is taken.
            let mut fill = || part.chunks_mut(256 << 10).try_for_each(|chunk| self.read_exact(chunk));
            // The system clears a page when it is first written, so another thread does that one part ahead.
            #[cfg(feature = "parallel")]
            let mut fill = || {
                let touch = |next: &mut &mut [u8]| next.iter_mut().step_by(4096).for_each(|byte| *byte = 0);
                rayon::join(&mut fill, || parts.peek_mut().map(touch)).0
            };
            fill().ok()?;
        }
        // Only reading at the end compares the size and the checksum.
        matches!(self.read(&mut [0]), Ok(0)).then_some(pages)
    }
}

impl<B: AsRef<[u8]>> Read for Member<B> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.content {
            Content::Stored(reader) => reader.read(buffer),
            Content::Deflated(reader) => reader.read(buffer),
        }
        .map_err(damaged)?;
        self.checksum.update(&buffer[..count]);
        self.remaining =
            self.remaining.checked_sub(count as u64).ok_or_else(|| damaged("it is larger than it says"))?;
        if count == 0 && !buffer.is_empty() && (self.remaining > 0 || self.checksum.sum() != self.expected_checksum) {
            return Err(damaged("its size or checksum is wrong"));
        }
        Ok(count)
    }
}

/// Looks for two members of one name, of which the `zip` crate shows only the last. That is an error if the name
/// is the model's, and otherwise a warning. `known` is the number of members that the crate shows.
fn check_names(directory: &[u8], known: usize, model: &[u8]) -> io::Result<Option<PackingFault>> {
    let mut seen = HashSet::default();
    let repeated: Vec<_> = member_names(directory).filter(|&name| !seen.insert(name)).collect();
    if repeated.contains(&model) {
        let name = excerpt(model);
        return Err(fault("bad-archive", format!("the archive holds several models named `{name}`; pack only one")));
    } else if seen.len() > known {
        // The names differ in the directory, but are equal once their Unicode forms are taken into account.
        return Err(fault("bad-archive", "the archive holds several members of one name; pack it again".into()));
    }
    Ok(repeated.first().map(|name| {
        let name = excerpt(name);
        let message = format!("the archive holds several members named `{name}`; saving it as ZIP keeps only the last");
        PackingFault { code: "duplicate-member", message }
    }))
}

/// The name in each record of the central directory. A record has 46 fixed bytes, and then a name, extra
/// fields and a comment, whose lengths stand at the offsets 28, 30 and 32.
fn member_names(mut directory: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (fixed, rest) =
            directory.split_first_chunk::<46>().filter(|(fixed, _)| fixed.starts_with(b"PK\x01\x02"))?;
        let [name, extra, comment] = [28, 30, 32].map(|at| usize::from(u16::from_le_bytes([fixed[at], fixed[at + 1]])));
        directory = rest.get(name + extra + comment..)?;
        Some(&rest[..name])
    })
}

/// Finds the member that is the model. Two models are an error, since choosing one would silently drop the other.
/// ifcXML counts only with `accepts_xml`, and only in an archive without a STEP file.
pub(crate) fn model_index<R: Read + Seek>(archive: &mut ZipArchive<R>, accepts_xml: bool) -> io::Result<usize> {
    let (mut models, mut roots, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let path = String::from_utf8_lossy(archive.by_index_raw(index).map_err(damaged)?.name_raw()).into_owned();
        let name = path.rsplit(['/', '\\']).next().unwrap_or_default().to_ascii_lowercase();
        if name.is_empty() || name.starts_with("._") || path.starts_with("__MACOSX") {
            continue;
        }
        let extension = name.rsplit('.').next().unwrap_or_default();
        if name == "iso-10303.p21" {
            roots.push((path.matches('/').count(), index));
        } else if matches!(extension, "ifc" | "stp" | "step" | "p21") || starts_like_step(archive, index) {
            models.push((index, excerpt(path.as_bytes())));
        } else if extension != "xsd" {
            others.push((index, extension == "ifcxml", path));
        }
    }
    if models.is_empty() && roots.is_empty() {
        others.retain(|&(index, is_named_so, _)| is_named_so || starts_like_ifcxml(archive, index));
        if accepts_xml {
            models.extend(others.iter().map(|(index, _, path)| (*index, excerpt(path.as_bytes()))));
        }
    }
    let message = match (roots.iter().min(), &models[..]) {
        (Some(&(_, index)), _) | (None, &[(index, _)]) => return Ok(index),
        (None, []) if !others.is_empty() => "the archive holds ifcXML, which the crate stepfile-xml reads".into(),
        (None, []) => "the archive holds no STEP file".into(),
        (None, [(_, first), (_, second), ..]) => {
            format!(
                "the archive holds {} models, such as `{first}` and `{second}`; unpack it and name one",
                models.len()
            )
        }
    };
    Err(fault("bad-archive", message))
}

/// A member that cannot be unpacked does not count as a model, unless its extension says that it is one.
fn starts_like_step<R: Read + Seek>(archive: &mut ZipArchive<R>, index: usize) -> bool {
    let mut start = Vec::new();
    archive.by_index(index).is_ok_and(|entry| entry.take(32).read_to_end(&mut start).is_ok())
        && memchr::memmem::find(&start, b"ISO-10303-21;").is_some()
}

/// Whether the name of a root element of ifcXML stands near the start. The zeros of UTF-16 are passed over.
fn starts_like_ifcxml<R: Read + Seek>(archive: &mut ZipArchive<R>, index: usize) -> bool {
    let mut start = Vec::new();
    let is_read = archive.by_index(index).is_ok_and(|entry| entry.take(4 << 10).read_to_end(&mut start).is_ok());
    start.retain(|&byte| byte != 0);
    let roots = ["<ifcXML", ":ifcXML", "<iso_10303_28", ":iso_10303_28"];
    is_read && roots.iter().any(|root| memchr::memmem::find(&start, root.as_bytes()).is_some())
}

/// Whether `reader` starts with a ZIP archive whose first member is a deflated STEP file. A member has 30 fixed bytes,
/// and then a name and extra fields, whose lengths stand at the offsets 26 and 28.
pub(super) fn opens_with_step(mut reader: impl Read) -> io::Result<bool> {
    let (mut start, mut text) = (Vec::new(), Vec::new());
    reader.by_ref().take(30).read_to_end(&mut start)?;
    if start.len() < 30 || !start.starts_with(b"PK\x03\x04") {
        return Ok(false);
    }
    let [name, extra] = [26, 28].map(|at| usize::from(u16::from_le_bytes([start[at], start[at + 1]])));
    reader.take((name + extra + 1024) as u64).read_to_end(&mut start)?;
    let packed = start.get(30 + name + extra..).unwrap_or_default();
    // Data that does not inflate is no STEP file, and the full search for the model reports what is wrong with it.
    _ = DeflateDecoder::new(packed).take(32).read_to_end(&mut text);
    Ok(text.starts_with(b"ISO-10303-21;"))
}
