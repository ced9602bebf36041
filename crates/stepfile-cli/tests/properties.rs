//! `props` and `query` on sets without names, materials, and values that have their own unit.

use serde_json::{Value, json};
use std::io::Write;
use std::process::{Command, Stdio};

const MODEL: &str = r#"ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','2026-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
#1=IFCPROJECT('0000000000000000000001',$,'P',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));
#3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#4=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#5=IFCMONETARYUNIT('USD');
#10=IFCWALL('0000000000000000000010',$,'=Wall, "A"',$,$,$,$,$,$);
#11=IFCRELDEFINESBYPROPERTIES('0000000000000000000011',$,$,$,(#10),#12);
#12=IFCPROPERTYSET('0000000000000000000012',$,'P',$,(#13,#14,#15));
#13=IFCPROPERTYSINGLEVALUE('Offset',$,IFCLENGTHMEASURE(-900.),#4);#14=IFCPROPERTYSINGLEVALUE('Cost',$,IFCMONETARYMEASURE(5.),#5);
#15=IFCPROPERTYSINGLEVALUE('Note',$,IFCTEXT('K\X\FCche\X\0Aalt'),$);
#20=IFCDOORTYPE('0000000000000000000020',$,'T',$,$,(#21,#22),$,$,$,.DOOR.,.SWING_FIXED_LEFT.,$,$);
#21=IFCDOORPANELPROPERTIES('0000000000000000000021',$,$,$,$,.SWINGING.,$,.LEFT.,$);
#22=IFCDOORPANELPROPERTIES('0000000000000000000022',$,$,$,$,.FIXEDPANEL.,$,.RIGHT.,$);
#30=IFCMATERIAL('Oak',$,$);#31=IFCMATERIALPROPERTIES('M',$,(#32,#33),#30);
#32=IFCPROPERTYSINGLEVALUE('Grade',$,IFCLABEL('A'),$);#33=IFCPROPERTYSINGLEVALUE('Grade',$,IFCLABEL('B'),$);
ENDSEC;END-ISO-10303-21;"#;

/// The exit status and the output of a command that reads `model` from standard input.
fn run(command: &str, model: &str, arguments: &[&str]) -> (i32, String) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_stepfile"));
    child.args([command, "-"]).args(arguments).env_remove("CLICOLOR_FORCE");
    let mut child = child.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

fn props(arguments: &[&str]) -> String {
    let (status, out) = run("props", MODEL, arguments);
    assert_eq!(status, 0);
    out
}

#[test]
fn csv_converts_units_and_keeps_text_as_text() {
    let text = props(&["--csv"]);
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(&rows[0][3], "'=Wall, \"A\"");
    let cells: Vec<_> = rows.iter().map(|row| [&row[5], &row[6], &row[7]]).collect();
    assert_eq!(cells[..3], [["P", "Offset", "-0.9"], ["P", "Cost", "5 USD"], ["P", "Note", "Küche\nalt"]]);
    assert_eq!(cells[3], ["IfcDoorPanelProperties #21", "PanelOperation", "SWINGING"]);
    assert_eq!(cells[5], ["IfcDoorPanelProperties #22", "PanelOperation", "FIXEDPANEL"]);
    assert_eq!(cells.len(), 7);
    assert!(
        props(&["IfcMaterial", "--csv"]).ends_with("30,,IfcMaterial,Oak,,M,Grade,A\n30,,IfcMaterial,Oak,,M,Grade,B\n")
    );
}

#[test]
fn json_has_new_keys_only_where_they_are_needed() {
    let lines: Vec<Value> = props(&["--json"]).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [wall, door] = &lines[..] else { panic!("{lines:?}") };
    assert_eq!(wall["sets"]["P"]["Offset"], -900.0);
    let (millimetre, dollar) = (
        json!({"id": 4, "name": "millimetre", "si_factor": 0.001}),
        json!({"id": 5, "name": "USD", "si_factor": null}),
    );
    assert_eq!(wall["units"], json!({"P": {"Offset": millimetre, "Cost": dollar}}));
    assert_eq!((wall.get("all_sets"), door.get("units")), (None, None));
    assert_eq!([0, 1].map(|panel| &door["all_sets"][panel]["properties"][0]["value"]), ["SWINGING", "FIXEDPANEL"]);
}

#[test]
fn the_table_shows_ids_where_names_are_not_enough() {
    let text = props(&["#10, #20, #30"]);
    for line in [
        "    Offset  -900 millimetre\n",
        "  IfcDoorPanelProperties #22\n",
        "  M\n    Grade  A (#32)\n    Grade  B (#33)\n",
    ] {
        assert!(text.contains(line), "{line} in {text}");
    }
}

#[test]
fn a_unit_that_cannot_be_read_is_an_error_in_every_form() {
    for form in [&[][..], &["--csv"], &["--json"]] {
        let (status, out) = run("props", &MODEL.replace(".MILLI.", ".MILI."), form);
        assert_eq!(status, 1, "{form:?}");
        assert!(out.contains("-900"), "{out}");
    }
}

#[test]
fn a_long_selection_is_printed_in_file_order() {
    let materials: String = (100..5000).map(|id| format!("#{id}=IFCMATERIAL('',$,$);")).collect();
    let (_, out) = run("props", &MODEL.replace("#30=", &(materials + "#30=")), &["IfcMaterial", "--json"]);
    let ids: Vec<_> =
        out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["id"].as_u64().unwrap()).collect();
    assert_eq!(ids, (100..5000).chain([30]).collect::<Vec<_>>());
}

#[test]
fn query_prints_ids_json_or_a_refusal() {
    assert_eq!(run("query", MODEL, &["P.Offset>-1", "--ids"]), (0, "10\n".into()));
    let line = r#"{"id":30,"global_id":null,"type":"IfcMaterial","name":"Oak"}"#;
    assert_eq!(run("query", MODEL, &["IfcMaterial, M.Grade=A", "--json"]), (0, format!("{line}\n")));
    assert_eq!(run("query", MODEL, &["Name=/(?=T)/"]), (2, String::new()));
}
