//! Reading ifcXML never panics, never makes Part 21 with a syntax error, and places every diagnostic within the XML.
//! A model that is read and written without an error reads back without one, and with as many instances.

#![no_main]

use stepfile::{Diagnostics, Document, Options};
use stepfile_xml::IfcXml;

fn write(document: &Document<'_>) -> Option<Vec<u8>> {
    let (mut xml, mut found) = (Vec::new(), Diagnostics::new());
    let written = stepfile_xml::write(document, &mut xml, &mut found);
    (written.is_ok() && found.error_count() == 0).then_some(xml)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Only XML that is neither packed nor UTF-16 reaches the translator as it is.
    if !data.starts_with(b"<") || !IfcXml::recognizes(data) || data.get(1) == Some(&0) {
        return;
    }
    let options = Options::new().recover(true).check_references(true).translator(IfcXml::new());
    let document = options.parse(data).expect("only I/O can fail");
    for diagnostic in document.diagnostics() {
        assert!(!matches!(diagnostic.code(), "syntax" | "bad-token" | "not-step" | "structure"), "{diagnostic}");
        assert!(diagnostic.original_span().end <= document.original_source().len() as u64, "{diagnostic}");
    }
    let Some(xml) = write(&document).filter(|_| document.diagnostics().error_count() == 0) else { return };
    let again = options.parse(&xml).expect("only I/O can fail");
    assert_eq!(again.diagnostics().first_error(), None);
    assert_eq!(again.len(), document.len());
    assert!(write(&again).is_some());
});
