//! `props --table` and `set --from`.

mod common;

use common::Folder;

const HOUSE: &str = "fixtures/house.ifc";
const EAST_WALL: &str = "1FIXT0kLBqXetmOUykKlzV";

#[test]
fn an_untouched_table_changes_no_byte() {
    let folder = Folder::new();
    for options in [&["all.xlsx"][..], &["all.CSV"], &["german.csv", "--decimal-comma"]] {
        assert_eq!(folder.run(&[&["props", HOUSE, "--table"], options].concat(), "").status, 0);
        let outcome = folder.run(&["set", HOUSE, "--from", options[0], "-o", "-"], "");
        assert_eq!((outcome.status, outcome.out, outcome.err), (0, folder.house(), String::new()));
    }
}

#[test]
fn an_edited_table_changes_just_the_edited_value() {
    let folder = Folder::new();
    let columns = "Name,\"a,b\".c,Pset_WallCommon.*";
    let table = folder.run(&["props", HOUSE, "IfcWall", "--table", "-", "--columns", columns], "");
    assert!(table.err.contains("warning[empty-column]"), "{}", table.err);
    assert!(table.out.contains(&format!("\n{EAST_WALL},East wall,,REI 90,TRUE\n")), "{}", table.out);
    let edited = table.out.replace("REI 90", "REI 120");

    let listed = folder.run(&["set", HOUSE, "--from", "-", "--dry-run", "-o", "new.ifc"], &edited);
    let expected =
        "IfcWall #60 East wall\n  Pset_WallCommon.FireRating  REI 90 -> REI 120\n1 value of 1 object would change\n";
    assert_eq!((listed.status, &*listed.out, folder.read("new.ifc")), (0, expected, None));
    assert_eq!(folder.run(&["set", HOUSE, "--from", "-", "--dry-run"], &edited).out, expected);

    assert_eq!(folder.run(&["set", HOUSE, "--from", "-", "-o", "new.ifc"], &edited).status, 0);
    assert_eq!(folder.read("new.ifc"), Some(folder.house().replace("REI 90", "REI 120")));
}

#[test]
fn every_refused_cell_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    let table = format!("GlobalId,Name\n{EAST_WALL},Fine\n{}", "unknown,x\n".repeat(9));
    let outcome = folder.run(&["set", HOUSE, "--from", "-", "-o", "new.ifc", "--force"], &table);
    assert_eq!((outcome.status, folder.read("new.ifc")), (2, None));
    assert_eq!(outcome.err.matches("error: <stdin>: row ").count(), 9, "{}", outcome.err);
}

#[test]
fn warnings_stop_the_writing_only_under_strict() {
    let folder = Folder::new();
    for (heading, cell, warning) in
        [("PredefinedType", "USERDEFINED", "CorrectPredefinedType"), ("Name", "", "ignored-cell")]
    {
        let table = format!("GlobalId,{heading}\n{EAST_WALL},{cell}\n");
        let outcome = folder.run(&["set", HOUSE, "--from", "-", "-o", "-"], &table);
        assert_eq!((outcome.status, outcome.err.contains(warning)), (0, true), "{}", outcome.err);
        let outcome = folder.run(&["set", HOUSE, "--from", "-", "-o", "new.ifc", "--strict"], &table);
        assert_eq!((outcome.status, folder.read("new.ifc")), (1, None));
    }
}

#[test]
fn a_new_set_is_noted() {
    let table = format!("GlobalId,Pset_WalCommon.FireRating\n{EAST_WALL},x\n");
    let outcome = Folder::new().run(&["set", HOUSE, "--from", "-", "--dry-run", "--table-encoding", "koi8-r"], &table);
    assert_eq!(outcome.err, "the file had no property set `Pset_WalCommon` before\n");
}

#[test]
fn a_damaged_model_gives_a_table_only_with_force() {
    let folder = Folder::new();
    let damaged = folder.house().replace("(#28,#29)", "(#28,#999)");
    assert_eq!((folder.run(&["props", "-", "--table", "t.csv"], &damaged).status, folder.read("t.csv")), (1, None));
    assert_eq!(folder.run(&["props", "-", "--table", "t.csv", "--force"], &damaged).status, 1);
    assert!(folder.read("t.csv").unwrap().contains("BuildableArea"));
}

#[test]
fn wrong_usage_is_refused() {
    let folder = Folder::new();
    for arguments in [
        &["props", HOUSE, "--table", "t.ods"][..],
        &["props", HOUSE, "--table", "t.csv", "--json"],
        &["props", HOUSE, "--table", "t.xlsx", "--decimal-comma"],
        &["props", HOUSE, "--table", "t.csv", "--columns", "Nmae"],
        &["props", HOUSE, "--columns", "Name"],
        &["props", HOUSE, "--csv", "--columns", "Name"],
        &["set", HOUSE, "--from", "-"],
        &["set", HOUSE, "IfcWall", "Name=x"],
        &["set", HOUSE, "IfcWall", "-o", "new.ifc"],
        &["set", HOUSE, "IfcWall", "Name=x", "--dry-run"],
        &["set", HOUSE, "IfcWall", "Name=x", "--from", "-", "-o", "new.ifc"],
        &["set", HOUSE, "--from", "missing.csv", "-o", "new.ifc"],
        &["set", HOUSE, "--from", HOUSE, "-o", "new.ifc"],
    ] {
        let outcome = folder.run(arguments, "GlobalId\n");
        assert_eq!((outcome.status, &*outcome.out), (2, ""), "{arguments:?}");
    }
    assert_eq!(folder.run(&["set", "-", "--from", "-", "--dry-run"], &folder.house()).status, 2);
}
