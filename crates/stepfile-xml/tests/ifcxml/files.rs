//! Encodings, archives and paths.

use crate::{ifc4, instances, options, places, read};
use std::io::{Cursor, Read, Write};
use stepfile_ifc::stepfile::{Format, Packing};
use stepfile_ifc::{Model, Options};

const OAK: &str = r"#1=IFCMATERIAL('Ch\X2\00EA\X0\ne',$,$);";

fn oak(encoding: &str) -> String {
    format!("<?xml version='1.0' encoding='{encoding}'?>{}", ifc4("<IfcMaterial Name='Chêne'/>"))
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// Also checks that the input is given back whole.
fn needs_translation(options: &Options, bytes: &[u8]) -> bool {
    let ((is_xml, mut reader), mut again) = (options.needs_translation(bytes).unwrap(), Vec::new());
    reader.read_to_end(&mut again).unwrap();
    assert_eq!(again, bytes);
    is_xml
}

#[test]
fn encodings_and_archives_give_the_same_model() {
    let plain = oak("UTF-8");
    for bytes in [
        format!("\u{FEFF}{}", oak("ISO-8859-1")).into_bytes(),
        format!("\r\n{}", oak("utf-16")).into_bytes(),
        latin1(&oak("ISO-8859-1")),
        format!("\u{FEFF}{}", oak("UTF-16")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        oak("ISO-8859-1").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        zip(&[("notes.xml", b"<notes/>"), ("a.IFCXML", plain.as_bytes()), ("a.xsd", b"<a:ifcXML")]),
        zip(&[("model", plain.as_bytes())]),
        zip(&[("a.ifc", plain.as_bytes())]),
    ] {
        assert!(needs_translation(&options(), &bytes));
        assert!(!needs_translation(&Options::new(), &bytes));
        let document = read(bytes);
        assert_eq!((instances(&document).as_str(), document.diagnostics().len()), (OAK, 0));
    }
}

#[test]
fn a_wrong_encoding_is_reported_or_can_be_overridden() {
    let guessed = read(latin1(&oak("UTF-8")));
    assert_eq!(
        (instances(&guessed).as_str(), places(guessed.diagnostics())),
        (OAK, vec!["warning encoding-guessed 2:22".into()])
    );
    let named = |label: &str| options().encoding(label).unwrap().parse_owned(latin1(&oak("UTF-8"))).unwrap();
    assert_eq!(instances(&named("windows-1251")), OAK.replace("00EA", "043A"));
    assert_eq!(places(named("utf-8").diagnostics()), ["error xml-syntax 2:22"]);
    assert_eq!(places(read(oak("runes")).diagnostics()), ["error xml-syntax 1:1"]);
}

#[test]
fn part_21_and_other_xml_are_left_alone() {
    let (step, xml) = (read(oak("UTF-8")).source().to_vec(), oak("UTF-8"));
    for bytes in [step.clone(), zip(&[("a.ifc", &step)]), zip(&[("a.ifcxml", xml.as_bytes()), ("a.ifc", &step)])] {
        assert!(!needs_translation(&options(), &bytes));
        assert_eq!(read(bytes).original_source(), step);
    }
    assert!(!needs_translation(&options(), b"PK\x03\x04 damaged"));
    assert!(!needs_translation(&options(), b"  "));
    assert_eq!(places(read("<ids/>").diagnostics()), ["error not-step 1:1"]);
    let two = read(zip(&[("a.ifcxml", xml.as_bytes()), ("b.ifcxml", xml.as_bytes())]));
    assert!(two.diagnostics().first_error().unwrap().message().contains("2 models"));
}

#[test]
fn saving_an_archive_keeps_its_other_members() {
    let (document, mut saved) = (read(zip(&[("a.ifcxml", oak("UTF-8").as_bytes()), ("bark.png", b"png")])), Vec::new());
    document.write_as(&mut saved, &Format::new().packing(Packing::Zip)).unwrap();
    assert_eq!(instances(Model::from_bytes(saved.clone()).unwrap().document()), OAK);
    let mut archive = zip::ZipArchive::new(Cursor::new(saved)).unwrap();
    assert_eq!(archive.by_name("bark.png").unwrap().size(), 3);
    assert!(archive.by_name("model.ifc").is_ok());
}

#[test]
fn open_gives_a_model_or_its_first_error() {
    let folder = tempfile::tempdir().unwrap();
    let open = |content: &str| {
        std::fs::write(folder.path().join("a"), content).unwrap();
        stepfile_xml::open(folder.path().join("a"))
            .map_err(|error| (error.path().is_some(), error.diagnostic().unwrap().code()))
    };
    assert_eq!(instances(open(&oak("UTF-8")).unwrap().document()), OAK);
    assert_eq!(open(&ifc4("<IfcOak/>")).err(), Some((true, "xml-invalid")));
    assert_eq!(open("ISO-10303-21;HEADER;ENDSEC;DATA;ENDSEC;END-ISO-10303-21;").err(), Some((true, "unknown-schema")));
}
