//! The choices in writing a document, and the packing of its text.

use crate::Result;
use crate::input::Source;
use std::io::Write;
use std::path::Path;

/// The container around the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Packing {
    /// No container.
    #[default]
    Plain,
    /// ifcZIP. The other members of the archive that the document came from are kept.
    Zip,
    /// gzip.
    Gzip,
}

/// How a [`Document`](crate::Document) is written. By default that is lossless and plain.
///
/// Packed output is deterministic: it holds no time stamps.
///
/// ```
/// use stepfile::{Document, Format};
///
/// let document = Document::parse("ISO-10303-21;HEADER;ENDSEC;DATA; #01 = a( +1.50e0 );ENDSEC;END-ISO-10303-21;")?;
/// let mut text = Vec::new();
/// document.write_as(&mut text, &Format::new().canonical(true))?;
/// assert!(String::from_utf8_lossy(&text).contains("\n#1=A(1.5);\n"));
/// # Ok::<(), stepfile::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Format {
    pub(crate) canonical: bool,
    pub(crate) renumber: bool,
    packing: Packing,
    member: Option<String>,
}

impl Format {
    /// Lossless and plain.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lossless, and packed as the extension says: ZIP for `.ifczip`, `.stpz` and `.zip`, gzip for `.gz`.
    pub fn for_path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        // Other readers find the model by its extension. `plan.v2.zip` must therefore hold `plan.v2.ifc`, and not
        // `plan.v2`.
        let names_model = [".ifc", ".stp", ".step", ".p21"].iter().any(|end| stem.to_ascii_lowercase().ends_with(end));
        let (packing, member) = match extension.as_str() {
            "ifczip" => (Packing::Zip, Some(format!("{stem}.ifc"))),
            "stpz" => (Packing::Zip, Some(format!("{stem}.stp"))),
            "zip" => (Packing::Zip, Some(if names_model { stem.into() } else { format!("{stem}.ifc") })),
            "gz" => (Packing::Gzip, None),
            _ => (Packing::Plain, None),
        };
        Self { packing, member, ..Self::default() }
    }

    /// Serialize every value afresh: in ASCII, one instance a line, and without comments. Two files with the same
    /// values then have the same bytes.
    #[must_use]
    pub fn canonical(mut self, canonical: bool) -> Self {
        self.canonical = canonical;
        self
    }

    /// Give ids from 1 in file order, and make references, anchors and scopes follow. Unless the format is
    /// [canonical](Self::canonical), no other byte changes. A dangling reference gets a number past the
    /// last instance, so it stays dangling.
    ///
    /// The ids in text that could not be read are unknown, so a document with such errors is refused
    /// unless the format is canonical, which leaves that text out.
    #[must_use]
    pub fn renumber(mut self, renumber: bool) -> Self {
        self.renumber = renumber;
        self
    }

    /// Chooses the container.
    #[must_use]
    pub fn packing(mut self, packing: Packing) -> Self {
        self.packing = packing;
        self
    }
}

/// Gives `write_text` a writer that packs into `out`.
#[cfg_attr(not(feature = "archive"), expect(unused_variables))]
pub(crate) fn pack(
    out: &mut dyn Write,
    format: &Format,
    source: &Source<'_>,
    write_text: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    match format.packing {
        Packing::Plain => write_text(out),
        #[cfg(feature = "archive")]
        Packing::Gzip => super::deflate::gzip(out, write_text),
        #[cfg(feature = "archive")]
        Packing::Zip => super::zip::write(out, format.member.as_deref().unwrap_or("model.ifc"), source, write_text),
        #[cfg(not(feature = "archive"))]
        _ => Err(crate::Error::refused("writing ZIP or gzip needs the `archive` feature of stepfile")),
    }
}
