use crate::small_models::{IFC2X3, IFC4, reported};
use crate::{HOUSE, house, model};
use stepfile_ifc::{Checks, Model};

/// The rule, or else the code, of each finding that the unchanged house does not have.
fn findings(text: &str) -> Vec<String> {
    let names = |model: Model| {
        let report = model.validate_with(&Checks::new().agreements(true));
        report.diagnostics().iter().map(|found| found.rule().unwrap_or(found.code()).to_owned()).collect::<Vec<_>>()
    };
    let (known, mut found) = (names(house()), names(Model::from_bytes(text).unwrap()));
    found.retain(|name| !known.contains(name));
    found.sort();
    found.dedup();
    found
}

#[test]
fn the_house_is_valid_but_for_the_shape_of_its_site() {
    assert!(house().validate().diagnostics().is_empty());
    let report = house().validate_with(&Checks::new().agreements(true));
    assert_eq!(
        report.diagnostics().iter().map(|found| (found.rule(), found.line())).collect::<Vec<_>>(),
        [(Some("SPS008"), 35)]
    );
    assert!(report.is_ok());
    assert_eq!((report.rules(), report.rules_run()), (679, 679));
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
        report.diagnostics().iter().filter_map(|found| Some(found.rule()?.to_owned())).collect::<Vec<_>>()
    };
    assert_eq!(rules("IFC2X3"), ["IfcSpatialStructureElement.WR41", "IfcCompoundPlaneAngleMeasure.WR4"]);
    assert_eq!(
        rules("IFC4X3_ADD2"),
        ["IfcSpatialStructureElement.WR41", "IfcCompoundPlaneAngleMeasure.ConsistentSign"]
    );
}

#[test]
fn built_in_rules_of_addresses_and_names() {
    for (release, rule, data) in [
        (IFC4, "IfcPostalAddress.WR1", "#1=IFCPOSTALADDRESS(.SITE.,..);"),
        (IFC4, "IfcTelecomAddress.MinimumDataProvided", "#1=IFCTELECOMADDRESS($,..);"),
        (IFC4, "IfcEvent.CorrectTypeAssigned", "#1=IFCEVENT(G,$,$,$,$,$,$,$,.USERDEFINED.,..);"),
        (IFC2X3, "IfcFooting.WR1", "#1=IFCFOOTING(G,$,$,$,$,$,$,$,.USERDEFINED.);"),
        (IFC4, "global-id", r"#1=IFCWALL('\X\E9000000000000000000000',..);"),
        (
            IFC4,
            "IfcElementQuantity.UniqueQuantityNames",
            "#1=IFCELEMENTQUANTITY(G,$,$,$,$,(#2,#3));#2=IFCQUANTITYAREA('A',..);#3=IFCQUANTITYLENGTH('A',..);",
        ),
        (
            IFC4,
            "IfcTypeObject.UniquePropertySetNames",
            "#1=IFCWALLTYPE(G,$,$,$,$,(#2,#3),$,$,$,$);#2=IFCPROPERTYSET(G,$,'A',..);#3=IFCPROPERTYSET(G,$,'A',..);",
        ),
    ] {
        assert_eq!(reported(release, rule, data), [1], "{rule}");
    }
}

#[test]
fn informal_propositions_of_sites_and_geographic_elements() {
    let sites = |outer: &str, inner: &str, placement: &str| {
        format!(
            "#1=IFCSITE(G,$,$,$,$,#10,$,$,{outer},..);#2=IFCSITE(G,$,$,$,$,{placement},$,$,{inner},..);
             #3=IFCRELAGGREGATES(G,$,$,$,#1,(#2));#10=IFCLOCALPLACEMENT($,$);#11=IFCLOCALPLACEMENT(#10,$);
             #12=IFCLOCALPLACEMENT(#11,$);"
        )
    };
    assert_eq!(reported(IFC4, "site-composition", &sites(".COMPLEX.", "$", "$")), []);
    assert_eq!(reported(IFC4, "site-composition", &sites(".PARTIAL.", ".PARTIAL.", "$")), [2]);
    assert_eq!(reported(IFC4, "site-placement", &sites("$", "$", "#11")), []);
    assert_eq!(reported(IFC4, "site-placement", &sites("$", "$", "#12")), [2]);
    let tree = "#1=IFCGEOGRAPHICELEMENT(G,$,$,$,$,$,#4,..);#2=IFCGEOGRAPHICELEMENTTYPE(G,$,$,$,$,$,(#7),..);
        #3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);#4=IFCPRODUCTDEFINITIONSHAPE($,$,(#5));
        #5=IFCSHAPEREPRESENTATION($,$,$,(#6));#6=IFCSPHERE($,1.);#7=IFCREPRESENTATIONMAP($,$);";
    assert_eq!(reported(IFC4, "unmapped-representation", tree), [1]);
    assert_eq!(reported(IFC4, "unmapped-representation", &tree.replace("SPHERE($,1.)", "MAPPEDITEM(#7,$)")), []);
}
