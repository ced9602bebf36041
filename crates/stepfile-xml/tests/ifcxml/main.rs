//! Reading and writing ifcXML.

mod faults;
mod files;
mod reading;
mod writing;

use stepfile_ifc::stepfile::Document;
use stepfile_ifc::{Diagnostics, Options};
use stepfile_xml::IfcXml;

fn options() -> Options {
    Options::new().recover(true).translator(IfcXml::new())
}

fn read(xml: impl Into<Vec<u8>>) -> Document<'static> {
    options().parse_owned(xml).unwrap()
}

/// A file in the flavour of IFC4, with `body` from its second line on.
fn ifc4(body: &str) -> String {
    format!("<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2'>\n{body}\n</ifcXML>")
}

/// A file in the flavour of IFC2X3, with `body` from its second line on.
fn ifc2x3(body: &str) -> String {
    format!(
        "<ex:iso_10303_28><uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'>\n{body}\n</uos></ex:iso_10303_28>"
    )
}

/// The instances in canonical form, with a blank between them.
fn instances(document: &Document<'_>) -> String {
    document.instances().map(|instance| instance.to_string()).collect::<Vec<_>>().join(" ")
}

/// Each finding as `error xml-invalid 2:7`.
fn places(found: &Diagnostics) -> Vec<String> {
    found.iter().map(|one| format!("{} {} {}:{}", one.severity(), one.code(), one.line(), one.column())).collect()
}

#[track_caller]
fn assert_reads(xml: &str, expected: &str) {
    let document = read(xml);
    assert_eq!(places(document.diagnostics()), [""; 0], "{:?}", document.diagnostics().iter().next());
    assert_eq!(instances(&document), expected);
}
