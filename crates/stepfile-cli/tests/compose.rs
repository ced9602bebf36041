//! `diff`, `extract`, `merge` and `split`, as a user runs them.

use std::fs;
use std::process::{Command, Stdio};

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");

/// A scratch folder that holds `house.ifc`.
struct Folder(tempfile::TempDir);

struct Run {
    status: i32,
    out: String,
    errors: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.put("house.ifc", HOUSE);
        folder
    }

    fn put(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Writes the house with one piece of its text replaced.
    fn put_edited(&self, name: &str, old: &str, new: &str) {
        assert!(HOUSE.contains(old), "{old}");
        self.put(name, &HOUSE.replace(old, new));
    }

    /// The names in a folder, sorted.
    fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.0.path().join(name)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    #[track_caller]
    fn run(&self, line: &str, status: i32) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stepfile"));
        let output = command.current_dir(&self.0).args(line.split(' ')).stdin(Stdio::null()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let run = Run { status: output.status.code().unwrap(), out: text(output.stdout), errors: text(output.stderr) };
        assert_eq!(run.status, status, "{line}: {}", run.errors);
        run
    }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{text}");
}

#[test]
fn diff_exits_with_1_only_if_the_files_differ() {
    let folder = Folder::new();
    assert_eq!(folder.run("diff house.ifc house.ifc", 0).out, "no differences\n");
    folder.put_edited("new.ifc", "'South wall'", "'Front'");
    let change = r#""changes":[{"path":"Name","old":"South wall","new":"Front"}]"#;
    assert_has(&folder.run("diff house.ifc new.ifc --json", 1).out, change);
}

#[test]
fn diff_names_objects_loose_instances_and_the_header() {
    let folder = Folder::new();
    let edited = HOUSE
        .replace("(#49,#60,#71,#82,#121,#132)", "(#49,#60,#71,#82,#121)")
        .replace("#159=", "#200=IFCDIRECTION((0.,3.,1.));#159=")
        .replace("'2;1'", "'2;2'");
    folder.put("new.ifc", &edited);
    let out = folder.run("diff house.ifc new.ifc", 1).out;
    assert_has(&out, "+ IfcDirection #200\n");
    assert_has(&out, "~ header\n");
    assert_has(&out, "IfcWallType #39 Brick 300 → none");
    assert_has(&out, "1 added, 0 removed, 2 changed");
}

#[test]
fn diff_compares_nothing_with_what_is_no_model() {
    let folder = Folder::new();
    folder.put("notes.txt", "hello");
    assert_eq!(folder.run("diff house.ifc notes.txt", 1).out, "");
    assert_has(&folder.run("diff - -", 2).errors, "only one file can come from standard input");
}

#[test]
fn extracted_storeys_merge_into_a_valid_model() {
    let folder = Folder::new();
    folder.run("extract house.ifc IfcBuildingStorey -o storeys.ifc", 0);
    folder.run("extract house.ifc IfcBuildingStorey,Name=Attic -o attic.ifc", 0);
    folder.run("extract house.ifc IfcBuildingStorey,Name!=Attic -o rest.ifc", 0);
    folder.run("merge attic.ifc rest.ifc -o merged.ifc", 0);
    folder.run("validate merged.ifc", 0);
    folder.run("diff storeys.ifc merged.ifc", 0);
}

#[test]
fn extract_reports_a_dangling_relationship_and_writes_only_by_force() {
    let folder = Folder::new();
    folder.put_edited("damaged.ifc", "#159=", "#200=IFCRELVOIDSELEMENT('0voids0000000000000000',$,$,$,#49,#999);#159=");
    assert_has(&folder.run("extract damaged.ifc #49 -o wall.ifc", 1).errors, "#999");
    assert!(!folder.has("wall.ifc"));
    folder.run("extract damaged.ifc #49 -o wall.ifc --force", 1);
    assert!(folder.has("wall.ifc"));
    folder.run("extract damaged.ifc #60 -o other.ifc", 0);
}

#[test]
fn merge_writes_nothing_if_it_refuses_or_an_input_has_errors() {
    let folder = Folder::new();
    folder.put_edited("misspelt.ifc", ".MILLI.", ".MILI.");
    assert_has(&folder.run("merge house.ifc misspelt.ifc -o both.ifc", 2).errors, "its units cannot be read");
    folder.put_edited("dangling.ifc", "(#94,#95)", "(#94,#999)");
    assert_has(&folder.run("merge house.ifc dangling.ifc -o both.ifc", 1).errors, "#999");
    assert!(!folder.has("both.ifc"));
}

#[test]
fn merge_shows_the_first_ten_notes() {
    let folder = Folder::new();
    for (name, value) in [("a.ifc", 1), ("b.ifc", 2)] {
        let enumeration = |id| format!("#{id}=IFCPROPERTYENUMERATION('List {id}',(IFCINTEGER({value})),$);");
        folder.put_edited(name, "#159=", &((200..212).map(enumeration).collect::<String>() + "#159="));
    }
    let errors = folder.run("merge a.ifc b.ifc -o both.ifc", 0).errors;
    assert_eq!(errors.matches("is renamed").count(), 10);
    assert_has(&errors, "and 2 more such notes");
    folder.run("validate both.ifc", 0);
    assert_eq!(folder.run("merge a.ifc b.ifc -o both.ifc --all-notes", 0).errors.matches("is renamed").count(), 12);
}

#[test]
fn merge_converts_keeps_and_joins_and_says_so() {
    let folder = Folder::new();
    let other = HOUSE.replace(".MILLI.", ".CENTI.").replace(",0.001);", ",0.01);").replace("$2ygpXLxYa", "$2ygpXLxYb");
    folder.put("other.ifc", &other);
    assert_has(&folder.run("merge house.ifc other.ifc -o both.ifc", 2).errors, "is on both");
    for (flag, storeys) in [("", 4), (" --join-by-name", 3)] {
        let errors = folder.run(&format!("merge house.ifc other.ifc -o both.ifc --keep-both{flag}"), 0).errors;
        assert_has(&errors, "model 2 is converted from centimetre to millimetre");
        assert_eq!(folder.run("query both.ifc IfcBuildingStorey --ids", 0).out.lines().count(), storeys);
        folder.run("validate both.ifc", 0);
    }
}

#[test]
fn merge_converts_each_input_to_one_release_on_request() {
    let folder = Folder::new();
    folder.run("convert house.ifc newer.ifc --release IFC4X3", 0);
    assert_has(&folder.run("merge house.ifc newer.ifc -o both.ifc", 2).errors, "their schemas differ");
    folder.run("merge house.ifc newer.ifc -o both.ifc --release IFC4X3", 0);
    folder.run("diff newer.ifc both.ifc", 0);
    assert_has(&folder.run("merge house.ifc -o - --release IFC4X3 --json", 2).errors, "OUT must be a file");
}

#[test]
fn split_writes_a_file_for_each_part_and_merge_undoes_it() {
    let folder = Folder::new();
    folder.put_edited(
        "tied.ifc",
        "#159=",
        "#200=IFCRELCONNECTSELEMENTS('0rests0000000000000000',$,$,$,$,#60,#121);#159=",
    );
    assert_has(
        &folder.run("split tied.ifc --by storey -o a/b", 0).errors,
        "left out: 1 IfcRelConnectsElements\n--links",
    );
    assert_eq!(folder.list("a/b"), ["Attic.ifc", "Ground floor.ifc", "unassigned.ifc"]);
    folder.run("split tied.ifc --by building -o buildings", 0);
    assert_eq!(folder.list("buildings"), ["House.ifc", "unassigned.ifc"]);

    folder.run("set tied.ifc #41 Name=Ground -o tied.ifc", 0);
    folder.run("split tied.ifc --by storey --links -o c", 0);
    folder.run("merge c/Ground.ifc c/Attic.ifc c/unassigned.ifc c/links.ifc -o again.ifc", 0);
    folder.run("diff tied.ifc again.ifc", 0);
}

#[test]
fn split_writes_more_parts_than_it_keeps_open() {
    let folder = Folder::new();
    let storey = |id| format!("#{id}=IFCBUILDINGSTOREY('0storey000000000000{id}',$,'Level',$,$,$,$,$,$,$);");
    folder.put_edited("tower.ifc", "#159=", &((200..320).map(storey).collect::<String>() + "#159="));
    folder.run("split tower.ifc --by storey -o parts", 0);
    assert_eq!(folder.list("parts").len(), 123);
    folder.run("validate parts/unassigned.ifc", 0);
}

#[test]
fn split_writes_nothing_after_an_error() {
    let folder = Folder::new();
    folder.put_edited("dangling.ifc", "(#94,#95)", "(#94,#999)");
    assert_has(&folder.run("split dangling.ifc --by type -o parts", 1).errors, "#999");
    folder.put_edited("homeless.ifc", "(#121,#132),#110", "(#121,#132),$");
    assert_has(&folder.run("split homeless.ifc --by storey -o parts/deep", 1).errors, "RelatingStructure");
    assert!(!folder.has("parts"));
    assert_has(&folder.run("split house.ifc --by type -o -", 2).errors, "must name a folder");

    folder.put("Attic.ifc", HOUSE);
    assert_has(&folder.run("split Attic.ifc --by storey -o .", 2).errors, "would replace the input");
    assert!(!folder.has("Ground floor.ifc"));
    folder.run("split dangling.ifc --by type -o parts --force", 1);
    assert!(folder.has("parts/IfcWall.ifc"));
}
