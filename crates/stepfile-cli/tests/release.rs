//! `convert --release`.

mod common;

use common::Folder;

const HOUSE: &str = "fixtures/house.ifc";

#[test]
fn an_upgrade_is_valid_and_reported() {
    let folder = Folder::new();
    let done = folder.run(&["convert", HOUSE, "-", "--release", "ifc4x3"], "");
    assert_eq!(done.status, 0, "{}", done.err);
    assert!(done.out.contains("FILE_SCHEMA(('IFC4X3_ADD2'));"));
    assert!(done.err.starts_with("fixtures/house.ifc: IFC4 to IFC4X3\n  restated "), "{}", done.err);
    assert_eq!(folder.run(&["validate", "-"], &done.out).status, 0);
}

#[test]
fn a_loss_is_refused_unless_it_is_permitted() {
    let folder = Folder::new();
    let refused = folder.run(&["convert", HOUSE, "old.ifc", "--release", "IFC2X3"], "");
    assert_eq!((refused.status, folder.read("old.ifc")), (2, None));
    assert!(refused.err.contains("\n  lost "), "{}", refused.err);
    assert!(!refused.err.contains("restated"));
    assert!(refused.err.ends_with("--lossy permits that\n"));
    assert_eq!(folder.run(&["convert", HOUSE, "old.ifc", "--release", "IFC2X3", "--lossy"], "").status, 0);
    assert_eq!(folder.run(&["validate", "old.ifc"], "").status, 0);
}

#[test]
fn the_report_comes_as_json_even_with_a_refusal() {
    let done = Folder::new().run(&["convert", HOUSE, "old.ifc", "--release", "IFC2X3", "--json"], "");
    let report: serde_json::Value = serde_json::from_str(&done.out).unwrap();
    assert_eq!((done.status, &report["lossless"], &report["changes"][0]["kind"]), (2, &false.into(), &"lost".into()));
}

#[test]
fn the_same_release_changes_no_byte() {
    let folder = Folder::new();
    let done = folder.run(&["convert", HOUSE, "-", "--release", "IFC4"], "");
    assert_eq!((done.out, done.err), (folder.house(), String::new()));
}

#[test]
fn an_invalid_model_is_converted_with_a_warning() {
    let folder = Folder::new();
    let invalid = folder.house().replace("ENDSEC;\nEND-", "#9000=IFCMATERIAL($,$,$);\nENDSEC;\nEND-");
    let done = folder.run(&["convert", "-", "new.ifc", "--release", "IFC4X3"], &invalid);
    assert_eq!(done.status, 0);
    assert!(done.err.contains("was not valid, and the result has 1 error"), "{}", done.err);
}

#[test]
fn wrong_usage_is_refused() {
    for flags in [&["--lossy"][..], &["--json"], &["--release", "IFC4X1"], &["--release", "IFC4X3", "--json"]] {
        let done = Folder::new().run(&[&["convert", HOUSE, "-"], flags].concat(), "");
        assert_eq!((done.status, done.out.as_str()), (2, ""), "{flags:?}");
    }
}
