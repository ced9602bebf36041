//! `convert`, as a user runs it.

use std::fs::{self, File};
use std::process::Command;

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");

/// A scratch folder that holds `house.ifc`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.put("house.ifc", HOUSE);
        desk
    }

    fn put(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    /// The exit status, standard output and standard error. `< FILE` at the end is standard input.
    fn run(&self, line: &str) -> (i32, String, String) {
        let (words, input) = line.split_once(" < ").unwrap_or((line, "house.ifc"));
        let mut command = Command::new(env!("CARGO_BIN_EXE_stepfile"));
        command.current_dir(&self.0).arg("convert").args(words.split(' '));
        let output = command.stdin(File::open(self.0.path().join(input)).unwrap()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }

    fn ok(&self, line: &str) -> String {
        let (status, out, errors) = self.run(line);
        assert_eq!((status, &*errors), (0, ""), "{line}");
        out
    }

    fn fails(&self, line: &str, status: i32, reason: &str) {
        let (actual, _, errors) = self.run(line);
        assert_eq!(actual, status, "{line}: {errors}");
        assert!(errors.contains(reason), "{line}: {errors}");
    }
}

#[test]
fn json_is_known_by_content_and_converts_to_everything() {
    let desk = Desk::new();
    desk.put("named.txt", &desk.ok("house.ifc - --to json --named"));
    for flags in ["--canonical", "--canonical --renumber", "--to json", "--to jsonl --named", "--to json --renumber"] {
        let want = desk.ok(&format!("house.ifc - {flags}"));
        assert_eq!(desk.ok(&format!("named.txt - {flags}")), want);
        assert_eq!(desk.ok(&format!("- - {flags} < named.txt")), want);
    }
    desk.ok("named.txt house.ifczip");
    assert_eq!(desk.ok("house.ifczip -"), desk.ok("house.ifc - --canonical"));
    desk.ok("named.txt tables --to parquet");
    desk.ok("house.ifc house.jsonl");
    desk.fails("house.jsonl back.ifc", 1, "has no header");
}

#[test]
fn names_come_from_any_schema() {
    let desk = Desk::new();
    let entities = "ENTITY a; name : STRING; END_ENTITY; ENTITY b; name : STRING; END_ENTITY;";
    desk.put("s.exp", &format!("SCHEMA s; {entities} ENTITY c SUBTYPE OF (a, b); END_ENTITY; END_SCHEMA;"));
    let (head, _) = HOUSE.split_once("DATA;").unwrap();
    let data = "DATA;#1=C('x','y');#2=(A('x')B('y')C());ENDSEC;END-ISO-10303-21;";
    desk.put("s.stp", &(head.replace("IFC4", "S") + data));
    desk.fails("s.stp s.json --named", 1, "unknown-schema");
    assert!(!desk.has("s.json"));
    let json = desk.ok("s.stp - --to json --named --schema s.exp");
    assert!(json.contains(r#""attributes":{"name":"x","b.name":"y"}"#), "{json}");
    desk.put("s.json", &json);
    assert_eq!(desk.ok("s.json - --schema s.exp"), desk.ok("s.stp - --canonical"));
    desk.fails("s.json back.stp", 1, "EXPRESS schema");
}

#[test]
fn nothing_is_written_after_an_error_without_force() {
    let desk = Desk::new();
    desk.put("bad.json", &desk.ok("house.ifc - --to json").replace("\"Orchard House\"", "true"));
    desk.put("twice.ifc", &HOUSE.replace("#3=", "#2="));
    for (line, reason) in [
        ("bad.json a.ifc", "bad.json:4:"),
        ("bad.json a.ifczip", "json-format"),
        ("bad.json a.jsonl", "json-format"),
        ("twice.ifc a.json", "duplicate-id"),
        ("twice.ifc b.json --renumber", "dangling-reference"),
        ("twice.ifc b.ifc --renumber", "dangling-reference"),
        ("twice.ifc a.parquet", "duplicate-id"),
    ] {
        let out = line.split(' ').nth(1).unwrap();
        desk.fails(line, 1, reason);
        assert!(!desk.has(out), "{line}");
        desk.fails(&format!("{line} --force"), 1, reason);
        assert!(desk.has(out), "{line}");
    }
}

#[test]
fn a_folder_converts_around_a_bad_model() {
    let desk = Desk::new();
    [("m/a/h.ifc", HOUSE), ("m/b/h.ifc", HOUSE), ("m/bad.ifc", "?")]
        .iter()
        .for_each(|(name, text)| desk.put(name, text));
    for threads in [1, 3] {
        desk.fails(&format!("m t --to parquet --threads {threads}"), 1, "bad.ifc was left out");
        assert_eq!(fs::read_dir(desk.0.path().join("t/objects")).unwrap().count(), 2);
    }
    desk.fails("t u --to parquet", 2, "there is no model");
}

#[test]
fn flags_that_would_do_nothing_are_refused() {
    let desk = Desk::new();
    for (line, reason) in [
        ("house.ifc a.ifc --named", "--named"),
        ("house.ifc a.ifc --model a", "--model"),
        ("house.ifc a.json.gz", "gzip"),
        ("house.ifc - --to parquet", "folder"),
        ("house.ifc t --to parquet --renumber", "--renumber"),
        ("- t --to parquet", "--model"),
        (". a.json", "folder"),
    ] {
        desk.fails(line, 2, reason);
    }
}
