//! `stepfile ids`: its inputs, its outputs and its exit status.

mod common;

use common::{Outcome, finish};
use serde_json::{Value as Json, json};
use std::fs;

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");
const PERMIT: &str = include_str!("../../../fixtures/house.ids");

/// A scratch folder with `house.ifc` and `permit.ids`.
struct Folder(common::Folder);

impl Folder {
    fn new() -> Self {
        Self(common::Folder::new()).with("house.ifc", HOUSE).with("permit.ids", PERMIT)
    }

    fn with(self, name: &str, text: &str) -> Self {
        fs::write(self.0.0.path().join(name), text).unwrap();
        self
    }

    /// The file need not be text.
    fn read(&self, name: &str) -> Option<String> {
        fs::read(self.0.0.path().join(name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into())
    }

    fn run_with(&self, arguments: &str, input: &str) -> Outcome {
        finish(self.0.stepfile(&["ids"]).args(arguments.split(' ')), input)
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.run_with(arguments, "")
    }
}

impl Outcome {
    fn json(&self) -> Vec<Json> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Requirements that the house meets.
fn lenient() -> String {
    PERMIT.replace("90|120", "60|90").replace("<material/>", "")
}

fn statuses(report: &Json) -> Vec<&str> {
    report["specifications"].as_array().unwrap().iter().map(|result| result["status"].as_str().unwrap()).collect()
}

#[test]
fn json_has_a_line_for_each_model_with_the_specifications_of_all_files() {
    let folder = Folder::new().with("better.ifc", &HOUSE.replace("REI 60", "REI 120")).with("lenient.xml", &lenient());
    let outcome = folder.run("permit.ids house.ifc lenient.xml better.ifc --json");
    assert_eq!((outcome.status, outcome.err.as_str()), (1, ""));
    let reports = outcome.json();
    assert_eq!(statuses(&reports[0]), ["fail", "fail", "pass", "pass", "pass", "pass", "pass", "pass"]);
    assert_eq!(statuses(&reports[1]), ["pass", "fail", "pass", "pass", "fail", "pass", "pass", "pass"]);
    assert_eq!(reports[0]["specifications"][0]["failed"].as_array().unwrap().len(), 5);
    let failed = json!([{
        "id": 93, "global_id": "3BWSw84YQIk$bcTqQr_X7L", "type": "IfcWall", "name": "Kitchen partition",
        "reasons": ["expected material; found none"],
    }]);
    assert_eq!(reports[0]["specifications"][1]["failed"], failed);
    assert_eq!(reports[0]["specifications"][1]["applicable"], 7);
    assert_eq!(reports[1]["specifications"][4]["ids"], "lenient.xml");
    let passing = folder.run("house.ifc lenient.xml --json");
    assert_eq!((passing.status, &passing.json()[0]["ok"]), (0, &json!(true)));
}

#[test]
fn either_kind_of_file_can_come_from_standard_input() {
    let folder = Folder::new();
    for (piped, named) in [("house.ifc", "permit.ids"), ("permit.ids", "house.ifc")] {
        let outcome = folder.run_with(&format!("- {named} --json"), &folder.read(piped).unwrap());
        assert_eq!(statuses(&outcome.json()[0]), ["fail", "fail", "pass", "pass"]);
    }
}

#[test]
fn an_invalid_specification_is_located_and_does_not_stop_the_others() {
    let outcome = Folder::new().with("typo.ids", &lenient().replace("Elevation", "Elevaton")).run("house.ifc typo.ids");
    assert_eq!(outcome.status, 1);
    assert!(outcome.err.contains("did you mean Elevation?\n  --> typo.ids:42:9"), "{}", outcome.err);
    assert!(outcome.out.ends_with("house.ifc: 3 of 4 specifications passed, 1 invalid\n"), "{}", outcome.out);
}

#[test]
fn strict_turns_a_warning_about_the_ids_file_into_an_error() {
    let folder = Folder::new().with("loose.ids", &lenient().replace("\"IFC4\"", "\"IFC4X3\""));
    assert_eq!(folder.run("house.ifc loose.ids").status, 0);
    let strict = folder.run("house.ifc loose.ids --strict --json");
    assert_eq!((strict.status, &strict.json()[0]["ok"]), (1, &json!(false)));
}

#[test]
fn unusable_files_and_wrong_usage_exit_with_2() {
    let folder = Folder::new().with("cut.ids", &PERMIT[..900]).with("empty.ids", "").with("model", HOUSE);
    for (arguments, message) in [
        ("house.ifc permit.ids cut.ids", "cut.ids:17:10"),
        ("house.ifc permit.ids empty.ids", "cannot be used"),
        ("house.ifc missing.ids", "missing.ids"),
        ("house.ifc missing.xml", "missing.xml"),
        ("house.ifc", "none of the files is IDS"),
        ("permit.ids", "name a model"),
        ("--html model house.ifc permit.ids", "would replace"),
        ("house.ifc permit.ids --json --html -", "same place"),
    ] {
        let outcome = folder.run(arguments);
        assert_eq!((outcome.status, outcome.out.as_str()), (2, ""), "{arguments}");
        assert!(outcome.err.contains(message), "{arguments}: {}", outcome.err);
    }
    assert_eq!(folder.read("model").unwrap(), HOUSE);
}

#[test]
fn a_damaged_model_is_not_ok_and_its_reports_need_force() {
    let folder =
        Folder::new().with("lenient.ids", &lenient()).with("bad.ifc", &HOUSE.replace("'South wall',", "'S',,"));
    let outcome = folder.run("bad.ifc lenient.ids --json --html report.html");
    assert_eq!((outcome.status, &outcome.json()[0]["ok"]), (1, &json!(false)));
    assert_eq!(folder.read("report.html"), None);
    let forced = folder.run("bad.ifc missing.ifc lenient.ids --html report.html --force");
    assert_eq!(forced.status, 2);
    assert!(forced.out.contains("elements may have been missed"));
    let page = folder.read("report.html").unwrap();
    for text in ["Not passed", "elements may have been missed", "The model was not checked."] {
        assert!(page.contains(text), "{text}");
    }
}

#[test]
fn sarif_places_each_failure_at_its_element() {
    let folder = Folder::new().with("cut.ids", &PERMIT[..900]);
    let run = folder.run("house.ifc permit.ids --sarif").json().remove(0)["runs"][0].take();
    assert_eq!(run["results"].as_array().unwrap().len(), 6);
    assert_eq!(run["results"][5]["ruleId"], "permit.ids/2");
    assert_eq!(run["tool"]["driver"]["rules"][1]["shortDescription"]["text"], "Walls have a material and a storey");
    let line = HOUSE.lines().position(|line| line.starts_with("#93=")).unwrap() + 1;
    assert_eq!(run["results"][5]["locations"][0]["physicalLocation"]["region"]["startLine"], line);
    let few = folder.run("house.ifc permit.ids --sarif --max-failures 2").json();
    assert_eq!(few[0]["runs"][0]["results"].as_array().unwrap().len(), 3);
    let failed = folder.run("house.ifc cut.ids --sarif").json();
    assert_eq!(failed[0]["runs"][0]["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn text_from_either_file_stays_text() {
    let folder = Folder::new()
        .with("odd.ifc", &HOUSE.replace("South wall", r"</script><img src=x>\X\1B[2J"))
        .with("odd.ids", &PERMIT.replace("Orchard", "&lt;img>").replace("External walls", "&lt;img>&#x9B;"));
    let outcome = folder.run("odd.ifc odd.ids --html report.html --bcf issues.bcf");
    assert_eq!(outcome.status, 1);
    assert!(!outcome.out.contains(['\u{1B}', '\u{9B}']));
    let page = folder.read("report.html").unwrap();
    assert!(!page.contains("<img"));
    let data = page.split("application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    let data: Json = serde_json::from_str(data).unwrap();
    assert_eq!(data["failures"][0][4], "</script><img src=x>\u{1B}[2J");
    assert_eq!(data["failures"].as_array().unwrap().len(), 6);
    assert!(folder.read("issues.bcf").unwrap().contains("bcf.version"));
    assert_eq!(folder.run("odd.ifc odd.ids --html -").out, page);
}
