//! What holds for every conversion: bytes, the report, refusals, and models that were not valid.

use crate::{PROJECT, convert, file, model, restate, round_trip, text_of, unchecked};
use stepfile_ifc::Release::{Ifc2x3, Ifc4, Ifc4x1, Ifc4x3};
use stepfile_ifc::{Id, Model, Options};
use stepfile_migrate::ChangeKind;

const WALL: &str = "#20=IFCWALL(ROOT,'Wall',$,$,$,$,$);";

fn refusal(model: &Model, release: stepfile_ifc::Release) -> String {
    stepfile_migrate::convert(model, release).unwrap_err().to_string()
}

#[test]
fn only_what_must_change_changes() {
    let instances = "/* kept */ #19 = IfcCartesianPoint( (1.50, 2.0E0) );\n#20=IFCWALL(ROOT,'Caf\\X\\E9',$,$,$,$,$);";
    for line_end in ["\n", "\r\n", "\r"] {
        let text = file(Ifc2x3, &format!("{PROJECT}\n{instances}")).replace('\n', line_end);
        let converted = restate(&Model::from_bytes(text.clone()).unwrap(), Ifc4);
        assert_eq!(text_of(&converted.model), text.replace("IFC2X3", "IFC4").replace("E9',$", "E9',$,$"));
    }
}

#[test]
fn the_house_goes_to_each_release_and_back() {
    let house = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc")).unwrap();
    round_trip(&house, Ifc4x3);
    let old = convert(&house, Ifc2x3);
    assert_eq!(old.model.map_conversion().unwrap(), house.map_conversion().unwrap());
    assert_eq!(text_of(&old.model), text_of(&convert(&house, Ifc2x3).model));
    restate(&old.model, Ifc4x3);
}

#[test]
fn a_model_of_the_release_is_left_alone() {
    let original = model(Ifc2x3, WALL);
    let converted = restate(&original, Ifc2x3);
    assert_eq!((text_of(&converted.model), converted.report.changes()), (text_of(&original), &[][..]));
    let draft = Model::from_bytes(file(Ifc4x3, PROJECT).replace("_ADD2", "_RC4")).unwrap();
    restate(&draft, Ifc4x3).assert_has(&["'IFC4X3_ADD2'"]);
}

#[test]
fn the_report_counts_and_names_instances() {
    let walls: String = (20..32).map(|id| format!("#{id}=IFCWALL(ROOT,'Wall',$,$,$,$,$,.PARAPET.);\n")).collect();
    let conversion = stepfile_migrate::convert(&model(Ifc4, &walls), Ifc2x3).unwrap();
    let report = conversion.report().clone();
    let loss = report.losses().next().unwrap();
    assert_eq!((report.from(), report.to(), report.remaining_errors()), (Ifc4, Ifc2x3, 0));
    assert_eq!((loss.kind(), loss.entity(), loss.attribute()), (ChangeKind::Lost, "IfcWall", Some("PredefinedType")));
    assert_eq!((loss.count(), loss.examples().len(), loss.examples()[0]), (12, 10, Id::new(20)));
    let start = r#"{"from":"IFC4","to":"IFC2X3","lossless":false,"remaining_errors":0,"changes":[{"kind":"lost","#;
    assert!(report.to_json().starts_with(start), "{}", report.to_json());
    assert!(conversion.into_model().unwrap_err().to_string().contains("loses information: IfcWall.PredefinedType"));
}

#[test]
fn edits_and_encodings_are_kept() {
    let mut edited = model(Ifc2x3, WALL);
    edited.set(20, "Name", "Edited").unwrap();
    restate(&edited, Ifc4x3).assert_has(&["#20=IFCWALL(ROOT,'Edited',$,$,$,$,$,$);"]);
    let text = file(Ifc2x3, &format!("{PROJECT}\n{WALL}")).replace("'Wall'", "'~'");
    let bytes: Vec<u8> = text.bytes().map(|byte| if byte == b'~' { 0xC4 } else { byte }).collect();
    let cyrillic = Model::from_document(Options::new().encoding("windows-1251").unwrap().parse_owned(bytes).unwrap());
    let converted = stepfile_migrate::convert(&cyrillic, Ifc4x3).unwrap().into_model().unwrap();
    assert_eq!(converted.view(20).unwrap().label("Name").unwrap(), "Д");
}

#[test]
fn faults_of_the_original_stay_and_are_counted() {
    let faulty = "#20=IFCWALL($,#5,7,$,$,#999,$,$);\n#21=IFCNOSUCHTHING(1);\n#22=IFCWALL(ROOT,'Short');";
    let conversion = stepfile_migrate::convert(&unchecked(Ifc2x3, faulty), Ifc4).unwrap();
    assert_eq!(conversion.report().remaining_errors(), 4);
    let text = text_of(&conversion.into_model().unwrap());
    assert!(text.contains("#20=IFCWALL($,#5,7,$,$,#999,$,$,$);\n#21=IFCNOSUCHTHING(1);"), "{text}");
    let surplus = stepfile_migrate::convert(&unchecked(Ifc2x3, "#20=IFCMATERIAL('Oak','surplus');"), Ifc4).unwrap();
    assert_eq!(surplus.report().losses().count(), 1);
}

#[test]
fn more_faults_than_a_report_keeps_are_still_known_as_old() {
    let faulty: String = (20..3020).map(|id| format!("#{id}=IFCMATERIAL($);\n")).collect();
    let conversion = stepfile_migrate::convert(&unchecked(Ifc2x3, &faulty), Ifc4).unwrap();
    assert_eq!((conversion.report().remaining_errors(), conversion.report().losses().count()), (3000, 0));
}

#[test]
fn what_would_be_invalid_is_dropped_or_refused() {
    let empty_group = model(Ifc4, "#20=IFCGROUP(ROOT,'Empty',$,$);");
    convert(&empty_group, Ifc2x3).assert_losses(&["IfcGroup"]).assert_lacks(&["IFCGROUP"]);
    // IFC4 has no place for a layer of no thickness, and a standard wall must have layers.
    let layers = "#20=IFCWALLSTANDARDCASE(ROOT,'Wall',$,$,$,$,$,$);
        #21=IFCMATERIALLAYER($,0.,$,$,$,$,$);
        #22=IFCMATERIALLAYERSET((#21),$,$);
        #23=IFCMATERIALLAYERSETUSAGE(#22,.AXIS2.,.POSITIVE.,0.,$);
        #24=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#20),#23);";
    assert!(refusal(&model(Ifc4, layers), Ifc2x3).contains("#20 would break IfcWallStandardCase.WR1"));
}

#[test]
fn what_cannot_be_converted_is_refused() {
    assert!(refusal(&model(Ifc2x3, ""), Ifc4x1).contains("withdrawn"));
    let read = |text: String| Model::from_document(Options::new().recover(true).parse_owned(text).unwrap());
    assert!(refusal(&read(file(Ifc4, "").replace("IFC4", "AUTOMOTIVE_DESIGN")), Ifc4).contains("only an IFC model"));
    assert!(refusal(&read(file(Ifc2x3, &format!("{WALL}\n{WALL}"))), Ifc4).contains("#20"));
    assert!(refusal(&read(file(Ifc2x3, "#1=IFCWALL(;")), Ifc4).contains("not Part 21"));
    assert!(refusal(&unchecked(Ifc2x3, "#20=(IFCMATERIAL('Oak')IFCWALL());"), Ifc4).contains("complex instance"));
    let highest = format!("#{}=IFCMATERIAL('Oak');", u64::MAX - 9);
    assert!(refusal(&unchecked(Ifc2x3, &highest), Ifc4).contains("renumber"));
}
