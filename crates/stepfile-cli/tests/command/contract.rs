//! Exit codes, and what holds for every command.

use crate::{Folder, finish};
use serde_json::{Value, json};

const HOUSE: &str = "fixtures/house.ifc";
const DAMAGED: &str = "fixtures/damaged.ifc";

#[test]
fn the_exit_status_tells_whose_fault_it_is() {
    let folder = Folder::new();
    let lower_case = folder.house().replace("IFCSITE", "IfcSite");
    for (arguments, status) in [
        (&["check", "-"][..], 0),
        (&["check", "-", "--strict"], 1),
        (&["check", "-", "--stream", "--threads", "1"], 0),
        (&["tree", DAMAGED], 1),
        (&["check", "missing.ifc", HOUSE], 2),
        (&["check", HOUSE, "--encoding", "klingon"], 2),
        (&["query", HOUSE, "IfcWal"], 2),
        (&["query", HOUSE, "IfcDoor"], 0),
        (&["set", HOUSE, "IfcDoor", "Name=x", "-o", "-"], 2),
        (&["remove", HOUSE, "#7", "-o", "-"], 2),
        (&["frobnicate"], 2),
    ] {
        assert_eq!(folder.run(arguments, &lower_case).status, status, "{arguments:?}");
    }
}

#[test]
fn nothing_is_written_after_an_error_without_force() {
    let folder = Folder::new();
    for out in ["out.ifc", "out.jsonl", "out.json"] {
        assert_eq!((folder.run(&["convert", DAMAGED, out], "").status, folder.read(out)), (1, None));
        assert_eq!(folder.run(&["convert", DAMAGED, out, "--force"], "").status, 1);
        assert!(folder.read(out).is_some());
    }
    assert_eq!(folder.read("out.ifc"), folder.read(DAMAGED));
}

#[test]
fn the_input_may_be_the_output() {
    let folder = Folder::new();
    let wanted = folder.house().replace("Orchard plot", "North plot");
    assert_eq!(folder.run(&["set", HOUSE, "IfcSite", "Name=North plot", "-o", HOUSE], "").status, 0);
    assert_eq!(folder.house(), wanted);
}

#[test]
fn a_file_without_a_schema_can_still_be_shown_and_set() {
    let folder = Folder::new();
    let other = folder.house().replace("'IFC4'", "'GARDEN'");
    assert!(folder.run(&["tree", "-"], &other).err.contains("unknown-schema"));
    assert_eq!(folder.run(&["query", "-", "IFCSITE", "--ids"], &other).out, "27\n");
    assert_eq!(
        folder.run(&["set", "-", "#27", "2=Lawn", "-o", "-"], &other).out,
        other.replace("Orchard plot", "Lawn")
    );
}

#[test]
fn a_files_text_stays_text() {
    let folder = Folder::new();
    let hostile = folder.house().replace("'Orchard plot'", r"'=1+\X\1B[2J\X\9B<b>'");
    for arguments in [
        &["tree", "-"][..],
        &["show", "-", "#27"],
        &["sites", "-", "--json"],
        &["props", "-", "--csv"],
        &["sites", "-", "--svg"],
    ] {
        let out = folder.run(arguments, &hostile).out;
        assert!(out.contains("=1+"), "{arguments:?}: {out}");
        assert!(!out.contains(['\x1B', '\u{9B}']), "{arguments:?}: {out}");
    }
    assert!(folder.run(&["props", "-", "--csv"], &hostile).out.contains(",'=1+"));
    assert!(!folder.run(&["sites", "-", "--svg"], &hostile).out.contains("<b>"));
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let folder = Folder::new();
    let has_colour = |variables: &[(&str, &str)]| {
        finish(folder.stepfile(&["tree", HOUSE]).envs(variables.iter().copied()), "").out.contains('\x1B')
    };
    assert!(
        !has_colour(&[])
            && has_colour(&[("CLICOLOR_FORCE", "1")])
            && !has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")])
    );
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::new();
    for arguments in
        [&["tree", "-"][..], &["convert", "-", "-"], &["convert", "-", "-", "--to", "jsonl"], &["props", "-", "--json"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome = finish(folder.stepfile(arguments).stdout(writer), &folder.house());
        assert_eq!((outcome.status, outcome.err.as_str()), (0, ""), "{arguments:?}");
    }
}

#[test]
fn a_huge_line_is_cut_short_and_repeats_are_counted() {
    let folder = Folder::new();
    let broken: String = (1000..3000).map(|id| format!("#{id}=A(1.2.3);")).collect();
    let outcome = folder.run(&["check", "-"], &folder.house().replace("DATA;", &format!("DATA;{broken}")));
    assert!(outcome.err.len() < 2500, "{}", outcome.err);
    assert!(outcome.err.contains("1,995 more of this kind"), "{}", outcome.err);
    assert_eq!(outcome.out, "<stdin>: 2,000 errors, 159 instances\n");
}

#[test]
fn sarif_places_each_finding() {
    let folder = Folder::new();
    let log: Value =
        serde_json::from_str(&folder.run(&["validate", HOUSE, "--agreements", "--sarif"], "").out).unwrap();
    let result = &log["runs"][0]["results"][0];
    assert_eq!(
        (&log["version"], &result["ruleId"], &result["level"]),
        (&json!("2.1.0"), &json!("SPS008"), &json!("warning"))
    );
    let place = json!({"artifactLocation": {"uri": HOUSE}, "region": {"startLine": 35, "startColumn": 63}});
    assert_eq!(result["locations"][0]["physicalLocation"], place);
}

#[test]
fn every_command_has_help_with_examples_a_completion_and_a_man_entry() {
    let folder = Folder::new();
    let (completions, man) = (folder.run(&["completions", "bash"], "").out, folder.run(&["man"], "").out);
    for name in "info check validate tree sites show query props convert set remove extract merge diff".split(' ') {
        assert!(folder.run(&[name, "--help"], "").out.contains(&format!("\n  stepfile {name} ")), "{name}");
        assert!(completions.contains(name), "{name}");
        assert!(man.contains(name), "{name}");
    }
}

#[test]
fn part_21_is_never_written_under_the_extension_of_another_format() {
    let (folder, house) = (Folder::new(), "fixtures/house.ifc");
    let set = |out| folder.run(&["set", house, "27", "Name=x", "-o", out], "").status;
    let convert = |out| folder.run(&["convert", house, out], "").status;
    for out in ["a.ifcxml.gz", "a.json.gz", "a.JSONL.zip", "a.csv.gz", "a.parquet.zip"] {
        assert_eq!((set(out), convert(out)), (2, 2), "{out}");
    }
    assert_eq!(set("a.json"), 2);
    for out in ["json", "json.gz", "a.json.ifc", "a.ifc.gz", "a.v2.zip"] {
        assert_eq!((set(out), convert(out)), (0, 0), "{out}");
    }
}

#[test]
fn the_table_of_properties_shows_the_unit_that_a_property_names() {
    let folder = Folder::new();
    let own_unit = folder.house().replace("IFCAREAMEASURE(240.),$", "IFCAREAMEASURE(240.),#3");
    assert!(folder.run(&["props", "-", "IfcSite"], &own_unit).out.contains(" square metre\n"));
}

#[test]
fn likely_slips_are_pointed_out() {
    let (folder, house) = (Folder::new(), "fixtures/house.ifc");
    let set = |assignment| folder.run(&["set", house, "27", assignment, "-o", "new.ifc"], "");
    assert_eq!(set("Pset_SiteCommon.TotalArea=5").err, "");
    assert!(set("Pset_SiteComon.TotalArea=5").err.contains("no property set `Pset_SiteComon`"));
    assert_eq!(set("RefLatitude=44.5").status, 0);
    assert!(folder.run(&["sites", "new.ifc"], "").err.contains("positions-disagree"));
    assert!(folder.run(&["query", house, "IfcWall, FireRating=x"], "").err.contains("`/.*/.FireRating`"));

    let against_json = folder.run(&["diff", house, "fixtures/version-1.json"], "");
    assert_eq!((against_json.status, &*against_json.out), (1, ""));
    assert!(against_json.err.contains("convert it back"), "{}", against_json.err);
    let cut = folder.run(&["check", "-"], &folder.house().replace("#8=", "#888=")[..3000]);
    assert!(cut.err.starts_with("error[truncated]"), "{}", cut.err);
    assert!(cut.err.contains("dangling-reference"), "{}", cut.err);
    assert!(cut.out.ends_with("the file is cut short\n"));
}
