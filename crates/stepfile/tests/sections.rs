//! Headers, several DATA sections, scopes, and the sections of edition 3.

mod common;

use common::{OPENING, codes, file, findings, items, read, shown, written, written_as};
use stepfile::fuzzing::OwnedItem;
use stepfile::{Format, Id, Reader, Record, Value};

const EDITION_3: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'4;3');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('DEMO'));
SECTION_LANGUAGE($,'eng');
!OWN(1);
ENDSEC;
ANCHOR;
<gate>=(#1,<far.stp#x>){Kind:'iron'};
ENDSEC;
REFERENCE;
#8=<far.stp#post>;
@9=<far.stp#width>;
ENDSEC;
DATA('first',('DEMO'));
#1=GATE(#8,@9,@E,#2);
ENDSEC;
DATA('second',('DEMO'));
#2=HINGE();
ENDSEC;
END-ISO-10303-21;
SIGNATURE;
QUJD
ENDSEC;
";

fn with_header(entries: &str) -> String {
    format!("ISO-10303-21;\nHEADER;\n{entries}\nENDSEC;\nDATA;\n#1=A();\nENDSEC;\nEND-ISO-10303-21;\n")
}

#[test]
fn edition_3_is_read_as_data_and_written_back() {
    let document = read(EDITION_3);
    assert!(document.diagnostics().is_empty());
    let anchor = document.anchors().next().unwrap();
    assert_eq!((anchor.name(), &*anchor.value().to_string()), ("gate", "(#1,<far.stp#x>)"));
    assert_eq!(anchor.tags().collect::<Vec<_>>(), [("Kind", &Value::from("iron"))]);
    let references: Vec<_> =
        document.external_references().map(|reference| (reference.is_value(), reference.uri())).collect();
    assert_eq!(references, [(false, "far.stp#post"), (true, "far.stp#width")]);
    assert_eq!(document.sections().map(|section| section.name().unwrap()).collect::<Vec<_>>(), ["first", "second"]);
    assert_eq!(document.signatures().collect::<Vec<_>>(), ["QUJD"]);
    assert_eq!(document.header().entry("!own").unwrap().values(), [1.into()]);
    assert_eq!(written_as(&document, &Format::new().canonical(true)), EDITION_3.as_bytes());
}

#[test]
fn only_a_real_change_voids_a_signature() {
    let mut document = read(EDITION_3.replace("HINGE()", "HINGE((#1))"));
    assert!(document.remove(1).is_err(), "an anchor names it");
    document.set(1, 3, Id::new(2)).unwrap();
    assert_eq!(document.remove_reference(2, 0, 8).unwrap(), 1);
    assert_eq!(document.signature_warning(&Format::new()), None);
    assert_eq!(document.add("LATCH", []).unwrap(), Id::new(10));
    assert_eq!(document.signature_warning(&Format::new()).unwrap().line(), 23);
    assert!(written(&document).contains("#10=LATCH();\nENDSEC;\nEND-ISO"));
}

#[test]
fn references_share_their_ids_with_the_data() {
    assert_eq!(findings(read(EDITION_3.replace("#2", "#8")).diagnostics()), ["error duplicate-id 20"]);
    let dangling = read(EDITION_3.replace("(#1,<", "(#7,#6,<"));
    assert_eq!(findings(dangling.diagnostics()), ["error dangling-reference 10"; 2]);
}

#[test]
fn a_file_without_data_gets_a_section_for_its_first_instance() {
    let mut document = read(format!("{}END-ISO-10303-21;", &EDITION_3[..EDITION_3.find("ANCHOR").unwrap()]));
    assert!(document.diagnostics().is_empty());
    assert!(document.is_empty());
    document.add("A", []).unwrap();
    assert!(written(&document).ends_with("ENDSEC;\nDATA;\n#1=A();\nENDSEC;\nEND-ISO-10303-21;"));
}

#[test]
fn scopes_nest_and_their_owners_come_last() {
    let mut document = read(file("#1=&SCOPE\n#2=&SCOPE #3=A(); ENDSCOPE B(#3);\nENDSCOPE/#2/(C(#2)D(1));"));
    assert!(document.diagnostics().is_empty());
    assert_eq!(shown(&document), "#3=A();#2=B(#3);#1=(C(#2)D(1));");
    assert_eq!(items(&document)[7], OwnedItem::ScopeEnd(vec![Id::new(2)]));
    assert!(document.remove(1).is_err());
    assert!(document.remove(2).is_err());
    document.remove(3).unwrap();
    document.set(1, 1, 5).unwrap();
    assert_eq!(written(&document).as_bytes(), file("#1=&SCOPE\n#2=&SCOPE  ENDSCOPE B($);\nENDSCOPE/#2/(C(#2)D(5));"));
}

#[test]
fn unbalanced_scopes_are_errors() {
    assert_eq!(findings(read(file("#1=&SCOPE\n#2=A();")).diagnostics()), ["error structure 3"]);
    assert_eq!(findings(read(file("#2=A();\nENDSCOPE B();")).diagnostics()), ["error structure 4"]);
}

#[test]
fn short_and_unset_headers_only_warn() {
    let document = read(with_header("FILE_DESCRIPTION($,'2;1');\nFILE_NAME('plot');\nFILE_SCHEMA(('DEMO'));"));
    assert_eq!(findings(document.diagnostics()), ["warning header 3", "warning header 4"]);
    assert_eq!((document.header().name(), document.header().time_stamp(), document.len()), (Some("plot"), None, 1));
}

#[test]
fn lone_apostrophes_in_the_header_are_kept_as_text() {
    let text = with_header(
        "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('Ann's plot','',('O'Neil'),('d'Or'),'','','');\nFILE_SCHEMA(('X'));",
    );
    let mut document = read(&text);
    assert_eq!((codes(&document), document.len()), (vec!["lone-apostrophe"], 1));
    assert_eq!((document.header().name(), document.header().authors()), (Some("Ann's plot"), vec!["O'Neil"]));
    let mut header = document.header().clone();
    header.set_time_stamp("now");
    document.set_header(header).unwrap();
    assert!(written(&document).contains("\nFILE_NAME('Ann''s plot','now',('O''Neil'),('d''Or'),'','','');\n"));
}

#[test]
fn a_header_edit_changes_only_its_fields() {
    let text = with_header("FILE_DESCRIPTION( ('old') , '2;1' ); /* stays */\n!GOES(1);\nFILE_SCHEMA (('X'));");
    let mut document = read(&text);
    let kept = document.header().entries().iter().filter(|entry| entry.name() != "!GOES").cloned();
    let mut header = stepfile::Header::from_entries(kept);
    header.set_description(["new"]).set_name("n").set_entry(Record::new("!COMES", [2.into()]));
    document.set_header(header.clone()).unwrap();
    let expected = "FILE_DESCRIPTION( ('new') , '2;1' ); /* stays */\nFILE_NAME('n','',(''),(''),'','','');\n\
                    FILE_SCHEMA (('X'));\n!COMES(2);";
    assert_eq!(written(&document), with_header(expected));
    header.set_entry(Record::new("ENDSEC", []));
    assert!(document.set_header(header).is_err());
}

#[test]
fn the_header_is_read_without_the_rest() {
    let endless = std::io::Read::chain(OPENING.as_bytes(), std::io::repeat(b'?'));
    assert_eq!(Reader::new(endless).header().unwrap().schemas(), ["DEMO"]);
}
