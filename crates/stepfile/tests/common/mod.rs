//! Small files, and what they read as.

#![allow(dead_code, unreachable_pub)]

use stepfile::fuzzing::{OwnedItem, laws};
use stepfile::{Diagnostics, Document, Format, Options};

/// Two lines, so the first instance stands on line 3.
pub const OPENING: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
                           FILE_SCHEMA(('DEMO'));ENDSEC;\nDATA;\n";
pub const CLOSING: &str = "\nENDSEC;\nEND-ISO-10303-21;\n";

pub fn file(data: impl AsRef<[u8]>) -> Vec<u8> {
    [OPENING.as_bytes(), data.as_ref(), CLOSING.as_bytes()].concat()
}

pub fn tolerant() -> Options {
    Options::new().recover(true).check_references(true)
}

/// Opens with recovery, and holds the input to every law on the way.
pub fn read(bytes: impl AsRef<[u8]>) -> Document<'static> {
    let bytes = bytes.as_ref();
    [laws::never_panics, laws::lane, laws::chunked, laws::threads, laws::reread].iter().for_each(|law| law(bytes));
    tolerant().parse_owned(bytes).unwrap()
}

/// Such as `error syntax 3`, with the line last.
pub fn findings(diagnostics: &Diagnostics) -> Vec<String> {
    diagnostics.iter().map(|found| format!("{} {} {}", found.severity(), found.code(), found.line())).collect()
}

pub fn codes(document: &Document<'_>) -> Vec<&'static str> {
    document.diagnostics().iter().map(|found| found.code()).collect()
}

/// The instances in canonical form.
pub fn shown(document: &Document<'_>) -> String {
    document.instances().map(|instance| instance.to_string()).collect()
}

pub fn items(document: &Document<'_>) -> Vec<OwnedItem> {
    document.items().map(OwnedItem::from).collect()
}

pub fn written_as(document: &Document<'_>, format: &Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.write_as(&mut bytes, format).unwrap();
    bytes
}

pub fn written(document: &Document<'_>) -> String {
    String::from_utf8(written_as(document, &Format::new())).unwrap()
}
