//! `validate`, as a user runs it.

use serde_json::{Value as Json, json};
use std::process::Command;

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");

/// The exit status and standard output of `stepfile validate`, in a folder with these files.
fn validate(files: &[(&str, &str)], arguments: &[&str]) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_stepfile"));
    let output = command.current_dir(&folder).arg("validate").args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

/// The exit status, and the one run of the SARIF log.
fn sarif(files: &[(&str, &str)], arguments: &[&str]) -> (i32, Json) {
    let (status, log) = validate(files, &[arguments, &["--sarif"]].concat());
    (status, serde_json::from_str::<Json>(&log).unwrap()["runs"][0].take())
}

#[test]
fn a_file_that_cannot_be_read_fails_the_run_and_the_others_are_still_validated() {
    let (status, run) = sarif(&[("house.ifc", HOUSE)], &["no such.ifc", "house.ifc", "--agreements"]);
    let invocation = &run["invocations"][0];
    assert_eq!((status, &invocation["exitCode"]), (2, &json!(2)));
    assert_eq!(invocation["executionSuccessful"], false);
    let notification = &invocation["toolExecutionNotifications"][0];
    assert_eq!(notification["level"], "error");
    assert!(notification["message"]["text"].as_str().unwrap().contains("no such.ifc"), "{notification}");
    assert_eq!(notification["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "no%20such.ifc");
    assert_eq!(run["results"][0]["ruleId"], "SPS008");
}

#[test]
fn findings_do_not_fail_the_run_and_each_points_at_a_described_rule() {
    let second_project = "#200=IFCPROJECT('2h9HDdgUwC7jt9GYiXHtfW',$,'Two',$,$,$,$,$,$);\nENDSEC;\nEND";
    let broken = HOUSE
        .replace("ENDSEC;\nEND", second_project)
        .replace("(.SITE.,", "(.USERDEFINED.,")
        .replace("341500.,", "'[a]{b}',");
    let (status, run) = sarif(&[("a.ifc", &broken)], &["a.ifc", "--agreements"]);
    assert_eq!((status, &run["invocations"][0]["executionSuccessful"]), (1, &json!(true)));

    let results = run["results"].as_array().unwrap();
    for (id, words) in [
        ("PJS101", "exactly one project"),
        ("wrong-type", "type of its attribute"),
        ("IfcAddress.WR1", "Each IfcAddress must meet the schema's rule WR1"),
        ("IfcRoot.UR1", "No two instances of IfcRoot"),
        ("IfcSingleProjectInstance", "global rule"),
    ] {
        let result = results.iter().find(|result| result["ruleId"] == id).expect(id);
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], id);
        assert!(rule["shortDescription"]["text"].as_str().unwrap().contains(words), "{rule}");
    }
    let quoting = results.iter().find(|result| result["ruleId"] == "wrong-type").unwrap();
    assert!(quoting["message"]["text"].as_str().unwrap().contains(r"\[a\]{{b}}"), "{quoting}");
}

#[test]
fn findings_that_are_left_out_are_counted_in_a_note() {
    let directions: String = (1000..1150).map(|id| format!("#{id}=IFCDIRECTION($);\n")).collect();
    let (_, run) = sarif(&[("a.ifc", &HOUSE.replace("ENDSEC;\nEND", &(directions + "ENDSEC;\nEND")))], &["a.ifc"]);
    let note = &run["invocations"][0]["toolExecutionNotifications"][0];
    assert_eq!(note["message"]["text"], "50 more of missing-value in a.ifc are left out");
    assert_eq!(run["tool"]["driver"]["rules"].as_array().unwrap().len(), 1);
}

#[test]
fn a_rule_that_runs_out_of_steps_is_counted_in_every_form_of_output() {
    let schema = "SCHEMA s; ENTITY e; n : INTEGER; WHERE long : SIZEOF([0 : n]) > 0; END_ENTITY; END_SCHEMA;";
    let data = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','2025-01-31T12:00:00',(''),(''),'','','');\
                FILE_SCHEMA(('S'));ENDSEC;DATA;#1=E(1000);ENDSEC;END-ISO-10303-21;";
    let files = [("s.exp", schema), ("a.stp", data)];
    let arguments = ["a.stp", "--schema", "s.exp", "--max-rule-steps", "100"];

    let (status, text) = validate(&files, &arguments);
    assert_eq!(status, 0);
    assert!(text.contains("1 of the schema's 1 rule could not be evaluated"), "{text}");
    let (_, line) = validate(&files, &[&arguments[..], &["--json"]].concat());
    assert_eq!(
        serde_json::from_str::<Json>(&line).unwrap()["rules"],
        json!({"total": 1, "run": 0, "not_evaluated": 1})
    );
    assert_eq!(sarif(&files, &arguments).1["results"][0]["level"], "warning");
}

#[test]
fn every_rule_runs_without_a_schema_file() {
    let flat = HOUSE.replace("#7=IFCCARTESIANPOINT((0.,0.,0.))", "#7=IFCCARTESIANPOINT((0.,0.))");
    let (status, verdict) = validate(&[("flat.ifc", &flat)], &["flat.ifc", "--json"]);
    let verdict: Json = serde_json::from_str(&verdict).unwrap();
    assert_eq!((status, &verdict["rules"]), (1, &json!({"total": 679, "run": 679, "not_evaluated": 0})));
    let rules: Vec<_> = verdict["diagnostics"].as_array().unwrap().iter().map(|found| &found["rule"]).collect();
    assert!(rules.contains(&&json!("IfcAxis2Placement3D.LocationIs3D")), "{rules:?}");
}
