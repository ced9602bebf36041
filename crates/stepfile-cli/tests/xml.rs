//! Every command reads ifcXML, and writes it if OUT says so.

mod common;

use common::Folder;
use serde_json::Value as Json;
use std::fs;

const HOUSE: &str = "fixtures/house.ifc";
const FAULTY: &str = "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2'>
<header><name>faulty</name></header>
<IfcSphere id='i1' Radius='wide'/>
</ifcXML>";

/// A folder with the house as `house.ifcxml`.
fn folder() -> Folder {
    let folder = Folder::new();
    let outcome = folder.run(&["convert", HOUSE, "house.ifcxml"], "");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    folder
}

#[test]
fn commands_say_the_same_of_a_model_and_of_its_xml() {
    let folder = folder();
    let xml = folder.read("house.ifcxml").unwrap();
    assert!(xml.starts_with("<?xml"));
    assert_eq!(folder.run(&["convert", HOUSE, "-", "--to", "ifcxml"], "").out, xml);
    assert_eq!(folder.run(&["diff", HOUSE, "house.ifcxml", "--owner-history"], "").status, 0);
    for (command, rest) in [
        ("info", &[][..]),
        ("info", &["--header"]),
        ("check", &["--stream"]),
        ("validate", &[]),
        ("tree", &[]),
        ("sites", &[]),
        ("props", &["IfcSite"]),
        ("ids", &["fixtures/house.ids"]),
    ] {
        let run = |file: &str, shown: &str, input: &str| {
            let outcome = folder.run(&[&[command, file], rest].concat(), input);
            (outcome.status, outcome.out.replace(shown, "FILE"))
        };
        let expected = run(HOUSE, HOUSE, "");
        assert_eq!(run("house.ifcxml", "house.ifcxml", ""), expected, "{command}");
        assert_eq!(run("-", "<stdin>", &xml), expected, "{command}");
    }
}

#[test]
fn xml_converts_to_every_format() {
    let folder = folder();
    for out in ["a.ifc", "a.ifczip", "a.json", "a.ifcxml"] {
        assert_eq!(folder.run(&["convert", "house.ifcxml", out], "").status, 0);
        assert_eq!(folder.run(&["convert", out, "b.ifcxml"], "").status, 0);
        assert_eq!(folder.run(&["diff", HOUSE, "b.ifcxml", "--owner-history"], "").status, 0, "{out}");
    }
    assert_eq!(folder.run(&["convert", HOUSE, "b.ifcxml", "--to", "spf"], "").status, 0);
    assert_eq!(folder.read("b.ifcxml").unwrap(), folder.house());
    fs::create_dir(folder.0.path().join("models")).unwrap();
    fs::write(folder.0.path().join("models/a.ifcxml"), folder.read("house.ifcxml").unwrap()).unwrap();
    assert_eq!(folder.run(&["convert", "models", "tables", "--to", "parquet"], "").status, 0);
    assert_eq!(fs::read_dir(folder.0.path().join("tables/objects")).unwrap().count(), 1);
}

#[test]
fn an_edit_is_written_as_xml() {
    let folder = folder();
    assert_eq!(folder.run(&["set", "house.ifcxml", "IfcSite", "Name=A & B", "-o", "house.ifcxml"], "").status, 0);
    assert!(folder.read("house.ifcxml").unwrap().contains(r#"Name="A &amp; B""#));
    let sparse = FAULTY.replace("i1", "i70").replace("wide", "1");
    assert!(folder.run(&["convert", "-", "-", "--to", "ifcxml", "--renumber"], &sparse).out.contains(r#"id="i1""#));
}

#[test]
fn faults_have_their_place_in_the_xml_and_stop_the_writing() {
    let folder = Folder::new();
    let outcome = folder.run(&["check", "-", "--stream"], FAULTY);
    assert_eq!(outcome.status, 1);
    assert!(outcome.err.contains("<stdin>:3:20\n3 | <IfcSphere id='i1' Radius='wide'/>"), "{}", outcome.err);
    let report: Json = serde_json::from_str(&folder.run(&["validate", "-", "--json"], FAULTY).out).unwrap();
    let finding =
        report["diagnostics"].as_array().unwrap().iter().find(|found| found["code"] == "missing-value").unwrap();
    assert_eq!((&finding["line"], &finding["span"][0]), (&3.into(), &FAULTY.find("IfcSphere").into()));
    assert_eq!(folder.run(&["info", "-", "--header"], FAULTY).status, 0);
    for out in ["a.ifc", "a.ifcxml", "a.jsonl"] {
        assert_eq!((folder.run(&["convert", "-", out], FAULTY).status, folder.read(out)), (1, None));
        assert_eq!(folder.run(&["convert", "-", out, "--force"], FAULTY).status, 1);
        assert!(folder.read(out).is_some());
    }
    let outcome = folder.run(&["convert", "-", "-", "--to", "jsonl"], FAULTY);
    assert_eq!((outcome.status, outcome.out.lines().count()), (1, 1));
}

#[test]
fn what_cannot_be_xml_is_not_written() {
    let folder = Folder::new();
    for (status, text) in
        [(2, folder.house().replace("'IFC4'", "'FARM'")), (1, folder.house().replace("IFCWALL(", "IFCFENCE("))]
    {
        assert_eq!((folder.run(&["convert", "-", "a.ifcxml"], &text).status, folder.read("a.ifcxml")), (status, None));
    }
}

#[test]
fn ids_tells_a_model_from_requirements_whatever_their_names() {
    let folder = folder();
    fs::rename(folder.0.path().join("house.ifcxml"), folder.0.path().join("model.ids")).unwrap();
    fs::copy(folder.0.path().join("fixtures/house.ids"), folder.0.path().join("permit.ifcxml")).unwrap();
    let outcome = folder.run(&["ids", "permit.ifcxml", "model.ids"], "");
    assert!(outcome.out.contains("model.ids: 2 of 4 specifications passed"), "{}", outcome.err);
}
