//! Reads and writes ifcXML (ISO 10303-28), for IFC2X3 to IFC4X3.
//!
//! Reading translates the XML to Part 21, so the result is an ordinary [`Model`]. Its diagnostics, and those of every
//! later check, have the lines and columns of the XML.
//!
//! ```
//! use stepfile_ifc::{Diagnostics, Model, Options};
//! use stepfile_xml::IfcXml;
//!
//! let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
//!   <IfcMaterial id="i7" Name="Oak"/>
//! </ifcXML>"#;
//! let model = Model::from_document(Options::new().translator(IfcXml::new()).parse_owned(xml)?);
//! assert_eq!(model.document().get(7).unwrap().to_string(), "#7=IFCMATERIAL('Oak',$,$);");
//!
//! let (mut written, mut found) = (Vec::new(), Diagnostics::new());
//! stepfile_xml::write(model.document(), &mut written, &mut found)?;
//! assert!(found.is_empty());
//! assert!(String::from_utf8_lossy(&written).contains(r#"<IfcMaterial id="i7" Name="Oak"/>"#));
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

mod instruction;
mod mapping;
mod read;
mod write;

pub use read::IfcXml;
pub use write::write;

use std::path::Path;
use stepfile_ifc::{Error, Model, Options, Result};

/// Like [`Model::open`], but the file may also be ifcXML: plain, zipped or gzipped.
///
/// # Errors
///
/// If the file cannot be read, or at its first error. For other settings, give [`IfcXml`] to [`Options::translator`].
pub fn open(path: impl AsRef<Path>) -> Result<Model> {
    let model = Model::from_document(Options::new().translator(IfcXml::new()).open(&path)?);
    match model.diagnostics().first_error() {
        Some(error) => Err(Error::from(error.clone()).with_path(path)),
        None => Ok(model),
    }
}
