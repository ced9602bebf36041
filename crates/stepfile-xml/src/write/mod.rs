//! Writes a document as ifcXML.
//!
//! Every instance is a child of the root, in the order of the document, and the others refer to it by its id. So the
//! instances can be written independently, in batches on all threads. The one thing that must be known beforehand is
//! which relationships each object lists under its inverse attributes.

mod header;
mod instance;
mod layout;
mod links;
mod text;
mod value;

use instance::InstanceWriter;
use layout::Layouts;
use links::Links;
use std::io::Write;
use stepfile_ifc::stepfile::{Document, Severity};
use stepfile_ifc::{Diagnostic, Diagnostics, Error, Release, Result};

/// Writes an IFC model as ifcXML in UTF-8, in the flavour of its release. Only a little text is held at a time.
///
/// A model that fits its schema gives XML that is valid against the XSD. A value for which the XSD has no form is
/// written so that [`IfcXml`](crate::IfcXml) reads it back, with a warning in `found`: other programs may miss it.
/// What cannot be written at all is left out, with an error in `found`. So look there before you keep the output.
///
/// # Errors
///
/// If the document is not IFC, or if writing fails.
pub fn write(document: &Document<'_>, mut out: impl Write, found: &mut Diagnostics) -> Result<()> {
    let release = document.header().schemas().into_iter().find_map(Release::nearest);
    let release = release.ok_or_else(|| Error::refused("only an IFC model can be written as ifcXML"))?;
    let layouts = Layouts::new(document, release);
    let links = Links::new(document, &layouts);
    let (blank, mut own) = (found.fork(), found.fork());
    if document.anchors().next().is_some() || document.external_references().next().is_some() {
        own.push(Diagnostic::new(
            Severity::Error,
            "not-supported",
            "ifcXML has no place for anchors or external references",
        ));
    }
    out.write_all(&header::opening(document, release, &mut own))?;
    let written = document.instances().for_each_batch(
        |batch| {
            let mut writer = InstanceWriter::new(document, &layouts, &links, blank.fork());
            batch.for_each(|instance| writer.write(&instance));
            writer.finish()
        },
        |(text, batch_found)| {
            own.append(batch_found);
            out.write_all(&text)
        },
    );
    document.locate_all(&mut own);
    found.append(own);
    written?;
    out.write_all(header::closing(release).as_bytes())?;
    Ok(out.flush()?)
}
