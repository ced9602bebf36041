use crate::{HOUSE, house, model};
use stepfile_ifc::{Checks, Model};

/// The rule, or else the code, of each finding that the sound house does not have.
fn findings(text: &str) -> Vec<String> {
    let names = |model: Model| {
        let report = model.validate_with(&Checks::new().agreements(true));
        report.diagnostics().iter().map(|it| it.rule().unwrap_or(it.code()).to_owned()).collect::<Vec<_>>()
    };
    let (sound, mut found) = (names(house()), names(Model::from_bytes(text).unwrap()));
    found.retain(|name| !sound.contains(name));
    found.sort();
    found.dedup();
    found
}

#[test]
fn the_house_is_sound_but_for_the_shape_of_its_site() {
    assert!(house().validate().diagnostics().is_empty());
    let report = house().validate_with(&Checks::new().agreements(true));
    assert_eq!(
        report.diagnostics().iter().map(|it| (it.rule(), it.line())).collect::<Vec<_>>(),
        [(Some("SPS008"), 35)]
    );
    assert!(report.is_ok() && (300..report.rules()).contains(&report.rules_run()));
}

#[test]
fn each_change_breaks_just_its_rules() {
    let add = |lines: &str| format!("{lines}\nENDSEC;\nEND");
    let guid = "'0000000000000000000001'";
    for (old, new, wanted) in [
        (
            "(48,31,12,0)",
            "(48,61,-12,0)".into(),
            &["IfcCompoundPlaneAngleMeasure.ConsistentSign", "IfcCompoundPlaneAngleMeasure.MinutesInRange"][..],
        ),
        ("(48,31,12,0)", "(98,31,12,0)".into(), &["position-range"]),
        ("'2h9HDdgUwC7jt9GYiXHtfW'", "'9h9HDdgUwC7jt9GYiXHtfW'".into(), &["PJS003", "global-id"]),
        ("(.SITE.,", "(.USERDEFINED.,".into(), &["IfcAddress.WR1"]),
        ("'Apple tree',$,'Tree'", "'Apple tree',$,$".into(), &["IfcGeographicElement.CorrectPredefinedType"]),
        ("IFCWALL('2AXm", "IFCBEAM('2AXm".into(), &["IfcBeam.CorrectTypeAssigned"]),
        ("'BuildableArea'", "'TotalArea'".into(), &["IfcPropertySet.UniquePropertyNames"]),
        ("'BuildableArea'", "'Lawn'".into(), &["PSE001"]),
        ("IFCAREAMEASURE(240.)", "IFCREAL(240.)".into(), &["PSE001"]),
        ("'Pset_SiteCommon'", "'Pset_RoofCommon'".into(), &["PSE001"]),
        ("'Pset_SiteCommon'", "'PSET site'".into(), &["PSE002"]),
        ("0.28,0.001)", "0.28,$)".into(), &["GRF005"]),
        ("#1,(#27))", "#35,(#27))".into(), &["SPS002", "aggregation-cycle", "site-parent"]),
        ("#34=IFCLOCALPLACEMENT(#18", "#34=IFCLOCALPLACEMENT(#40".into(), &["placement-cycle"]),
        ("#27,(#35))", "#49,(#35))".into(), &["IfcSpatialStructureElement.WR41", "SPS002"]),
        ("(#121,#132),#110)", "(#121),#110)".into(), &["SPS005", "SPS007"]),
        ("(#121,#132),#110)", "(#121,#132),#104)".into(), &["element-placement"]),
        (
            "ENDSEC;\nEND",
            add(&format!("#200=IFCRELAGGREGATES({guid},$,$,$,#49,(#60));")),
            &["OJP001", "SPS003", "SPS005", "SPS007", "contained-part"],
        ),
        ("ENDSEC;\nEND", add(&format!("#200=IFCRELDECLARES({guid},$,$,$,#1,(#49));")), &["PJS002"]),
        (
            "ENDSEC;\nEND",
            add(&format!("#200=IFCPROJECT({guid},$,'Two',$,$,$,$,$,$);")),
            &["IfcSingleProjectInstance", "PJS101"],
        ),
        (
            "ENDSEC;\nEND",
            add(&format!(
                "#200=IFCQUANTITYAREA('Length',$,$,1.,$);\n#201=IFCELEMENTQUANTITY({guid},$,'Qto_WallBaseQuantities',$,'BaseQuantities',(#200));"
            )),
            &["QTY001"],
        ),
    ] {
        assert!(HOUSE.contains(old), "{old}");
        assert_eq!(findings(&HOUSE.replace(old, &new)), wanted, "{new}");
    }
}

#[test]
fn a_rule_has_the_name_that_its_release_gives_it() {
    let rules = |schema| {
        let report = model(schema, "#1=IFCSITE(G,$,$,$,$,$,$,$,.ELEMENT.,(1,-2,3),$,$,$,$);").validate();
        report.diagnostics().iter().filter_map(|it| Some(it.rule()?.to_owned())).collect::<Vec<_>>()
    };
    assert_eq!(rules("IFC2X3"), ["IfcSpatialStructureElement.WR41", "IfcCompoundPlaneAngleMeasure.WR4"]);
    assert_eq!(
        rules("IFC4X3_ADD2"),
        ["IfcSpatialStructureElement.WR41", "IfcCompoundPlaneAngleMeasure.ConsistentSign"]
    );
}
