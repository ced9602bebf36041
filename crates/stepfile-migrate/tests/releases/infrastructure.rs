//! From IFC4X3, and from the withdrawn releases before it.

use crate::{convert, model, restate};
use stepfile_ifc::Release::{Ifc2x3, Ifc4, Ifc4x1, Ifc4x2, Ifc4x3};

#[test]
fn facilities_become_buildings_and_storeys() {
    let original = model(
        Ifc4x3,
        "#20=IFCBRIDGE(ROOT,'Bridge',$,$,$,$,$,$,$);
        #21=IFCBRIDGEPART(ROOT,'Deck',$,$,$,$,$,$,.NOTDEFINED.,$);
        #22=IFCRELAGGREGATES(ROOT,$,$,#12,(#20));
        #23=IFCRELAGGREGATES(ROOT,$,$,#20,(#21));
        #24=IFCBEARING(ROOT,$,$,$,$,$,$,$);
        #25=IFCWALL(ROOT,$,$,$,$,$,$,.RETAININGWALL.);
        #26=IFCTRANSFORMER(ROOT,$,$,$,$,$,$,$);
        #27=IFCTRANSFORMERTYPE(ROOT,'Type',$,$,$,$,$,$,.VOLTAGE.);
        #28=IFCRELDEFINESBYTYPE(ROOT,$,$,(#26),#27);",
    );
    let older = convert(&original, Ifc4);
    older.assert_losses(&["IfcBearing", "IfcBridge", "IfcBridgePart", "IfcTransformer"]).assert_has(&[
        "#20=IFCBUILDING(ROOT,'Bridge',$,'IfcBridge',",
        "#21=IFCBUILDINGSTOREY(ROOT,'Deck',$,'IfcBridgePart',",
        "#24=IFCCIVILELEMENT(ROOT,$,$,'IfcBearing',",
        "#25=IFCWALL(ROOT,$,$,'RETAININGWALL',$,$,$,.USERDEFINED.);",
    ]);
    assert!(stepfile_ifc::diff::compare(&original, &restate(&older.model, Ifc4x3).model).is_empty());
    convert(&original, Ifc2x3).assert_has(&["#20=IFCBUILDING(ROOT,'Bridge',$,'IfcBridge',$,$,$,.ELEMENT.,"]);
}

#[test]
fn linear_placements_become_local_ones() {
    let original = model(
        Ifc4x3,
        "#20=IFCCARTESIANPOINT((9.,0.,0.));
        #21=IFCPOLYLINE((#6,#20));
        #22=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(9.),$,$,$,#21);
        #23=IFCAXIS2PLACEMENTLINEAR(#22,$,$);
        #24=IFCAXIS2PLACEMENT3D(#20,$,$);
        #25=IFCLINEARPLACEMENT($,#23,#24);
        #26=IFCLINEARPLACEMENT(#25,#23,$);
        #27=IFCREFERENT(ROOT,'Post',$,$,#26,$,$);",
    );
    let older = convert(&original, Ifc4);
    older.assert_has(&["#25=IFCLOCALPLACEMENT($,#24);", "#26=IFCLOCALPLACEMENT(#25,#29);"]).assert_lacks(&["POLYLINE"]);
    assert!(
        older.report.losses().any(|loss| loss.to_string().starts_with("IfcLinearPlacement has no CartesianPosition"))
    );
}

#[test]
fn coordinate_operations_become_map_conversions() {
    let system = "#20=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,$);";
    let scaled =
        |factors| model(Ifc4x3, &format!("{system}\n#21=IFCMAPCONVERSIONSCALED(#9,#20,5.,6.,7.,$,$,2.,{factors});"));
    restate(&scaled("0.5,0.5,0.5"), Ifc4).assert_has(&["#21=IFCMAPCONVERSION(#9,#20,5.,6.,7.,$,$,1.);"]);
    convert(&scaled("0.5,0.5,1."), Ifc4).assert_losses(&["IfcMapConversionScaled.FactorZ"]);
    let rigid = format!("{system}\n#21=IFCRIGIDOPERATION(#9,#20,IFCLENGTHMEASURE(5.),IFCLENGTHMEASURE(6.),$);");
    restate(&model(Ifc4x3, &rigid), Ifc4).assert_has(&["#21=IFCMAPCONVERSION(#9,#20,5.,6.,0.,$,$,$);"]);
}

#[test]
fn an_address_set_of_another_program_stays() {
    let original = model(
        Ifc4x3,
        "#20=IFCBUILDING(ROOT,$,$,$,$,$,$,$,$,$,$);
        #21=IFCRELAGGREGATES(ROOT,$,$,#12,(#20));
        #22=IFCPROPERTYSINGLEVALUE('Town',$,IFCLABEL('Port'),$);
        #23=IFCPROPERTYENUMERATEDVALUE('Purpose',$,(IFCLABEL('SITE')),$);
        #24=IFCPROPERTYSET(ROOT,'Pset_Address',$,(#22,#23));
        #25=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#20),#24);",
    );
    restate(&original, Ifc4).assert_has(&["IFCPOSTALADDRESS(.SITE.,$,$,$,$,$,'Port',$,$,$);", "'Pset_Address'"]);
}

#[test]
fn the_withdrawn_releases_are_read() {
    let alignment = "#20=IFCCARTESIANPOINT((9.,0.,0.));
        #21=IFCPOLYLINE((#6,#20));
        #22=IFCDISTANCEEXPRESSION(9.,$,$,$,$);
        #23=IFCLINEARPLACEMENT(#21,#22,$,#8);
        #24=IFCREFERENT(ROOT,'Post',$,$,#23,$,$,4.);";
    convert(&model(Ifc4x1, alignment), Ifc4x3).assert_has(&[
        "#23=IFCLOCALPLACEMENT($,#8);",
        "'RestartDistance'",
        "'IFC4X1_Attributes'",
    ]);
    let part = model(Ifc4x2, "#20=IFCFACILITYPART(ROOT,$,$,$,$,$,$,$);\n#21=IFCRELAGGREGATES(ROOT,$,$,#12,(#20));");
    restate(&part, Ifc4x3).assert_has(&["#20=IFCFACILITYPARTCOMMON("]);
    convert(&part, Ifc2x3).assert_has(&["#20=IFCBUILDINGSTOREY("]);
}
