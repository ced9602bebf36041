//! `convert --length-unit` and its siblings, and `optimize`.

mod common;

use common::Folder;

/// The house with further instances.
fn house_with(folder: &Folder, instances: &str) -> String {
    let house = folder.house();
    let (data, end) = house.rsplit_once("ENDSEC;").unwrap();
    format!("{data}{instances}\nENDSEC;{end}")
}

#[test]
fn convert_changes_the_units_that_are_asked_for_and_says_so() {
    let folder = Folder::new();
    let there = folder.run(&["convert", "fixtures/house.ifc", "m.ifc", "--length-unit", "M", "--area-unit", "ft2"], "");
    assert_eq!(there.status, 0, "{}", there.err);
    assert!(there.err.contains("(length: millimetre to metre; area: square metre to square foot)"), "{}", there.err);
    assert!(folder.read("m.ifc").unwrap().contains(",341.5,"));
    assert_eq!(folder.run(&["validate", "m.ifc"], "").status, 0);

    let back = folder.run(&["convert", "m.ifc", "-", "--length-unit", "mm", "--area-unit", "m2"], "");
    assert_eq!(folder.run(&["diff", "fixtures/house.ifc", "-"], &back.out).status, 0);
    let same = folder.run(&["convert", "fixtures/house.ifc", "-", "--length-unit", "mm"], "");
    assert_eq!((same.out, same.err.as_str()), (folder.house(), "the model has these units already\n"));
}

#[test]
fn convert_writes_nothing_after_an_error() {
    let folder = Folder::new();
    let wrong_kind = folder.run(&["convert", "fixtures/house.ifc", "out.ifc", "--length-unit", "m2"], "");
    assert_eq!(wrong_kind.status, 2);
    assert!(wrong_kind.err.contains("possible values: mm, cm"), "{}", wrong_kind.err);

    let unknown = house_with(&folder, "#9000=IFCNEWSHAPE(2.5);");
    let refused = folder.run(&["convert", "-", "out.ifc", "--length-unit", "m"], &unknown);
    assert_eq!(refused.status, 1);
    assert!(refused.err.contains("error[unknown-entity]"), "{}", refused.err);
    assert_eq!(folder.read("out.ifc"), None);
}

#[test]
fn optimize_reports_its_saving_and_purges_only_if_asked() {
    let folder = Folder::new();
    let spare = "#9000=IFCCARTESIANPOINT((7.,7.));#9001=IFCCARTESIANPOINT((7.,7.));#9002=IFCPOLYLINE((#9000,#9001));";
    let input = house_with(&folder, spare);
    let shared = folder.run(&["optimize", "-", "-o", "shared.ifc"], &input);
    assert!(shared.err.contains("repeated instance"), "{}", shared.err);
    assert!(shared.err.ends_with("% less\n"), "{}", shared.err);
    assert!(folder.read("shared.ifc").unwrap().contains("IFCPOLYLINE((#9000,#9000))"));
    assert_eq!(folder.run(&["diff", "-", "shared.ifc"], &input).status, 0);

    let purged = folder.run(&["optimize", "-", "--purge", "-o", "-"], &input);
    assert!(purged.err.contains(" and 3 unused instances"), "{}", purged.err);
    assert!(!purged.out.contains("#9000"));
}

#[test]
fn optimize_warns_that_it_voids_a_signature() {
    let folder = Folder::new();
    let signed = folder.run(&["optimize", "-", "-o", "-"], &format!("{}SIGNATURE QUJD ENDSEC;\n", folder.house()));
    assert!(signed.err.contains("warning[signature-voided]"), "{}", signed.err);
}

#[test]
fn optimize_writes_nothing_after_an_error_unless_forced() {
    let folder = Folder::new();
    let dangling = house_with(&folder, "#9000=IFCPOLYLINE((#9001,#9002));");
    assert_eq!(folder.run(&["optimize", "-", "-o", "out.ifc"], &dangling).status, 1);
    assert_eq!(folder.read("out.ifc"), None);
    assert_eq!(folder.run(&["optimize", "-", "-o", "out.ifc", "--force"], &dangling).status, 1);
    assert!(folder.read("out.ifc").unwrap().contains("((#9001,#9002))"));

    let mechanical = folder.house().replace("(('IFC4", "(('OTHER");
    assert_eq!(folder.run(&["optimize", "-", "-o", "-"], &mechanical).status, 2);
}
