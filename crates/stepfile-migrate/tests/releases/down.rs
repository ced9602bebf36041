//! From IFC4 to IFC2X3.

use crate::{convert, file, model, restate, round_trip};
use stepfile_ifc::Model;
use stepfile_ifc::Release::{Ifc2x3, Ifc4};

#[test]
fn missing_classes_get_stand_ins_and_return() {
    let original = model(
        Ifc4,
        "#20=IFCLAMP(ROOT,'Lamp',$,$,$,$,$,.LED.);
        #21=IFCCHIMNEY(ROOT,'Flue',$,'Twin',$,$,$,$);
        #22=IFCCHIMNEY(ROOT,$,$,$,$,$,$,$);
        #23=IFCREINFORCINGBAR(ROOT,'Bar',$,$,$,$,$,$,$,$,$,$,$);
        #24=IFCROOFTYPE(ROOT,'Roof',$,$,$,$,$,$,.GABLE_ROOF.);
        #25=IFCEVENT(ROOT,'Start',$,$,$,$,$,$,$,$);
        #26=IFCDISTRIBUTIONPORT(ROOT,'Loose',$,$,$,$,$,$,$);",
    );
    let older = convert(&original, Ifc2x3);
    older.assert_has(&[
        "#20=IFCFLOWTERMINAL(ROOT,'Lamp',$,'IfcLamp',$,$,$);",
        "#21=IFCBUILDINGELEMENTPROXY(ROOT,'Flue',$,'Twin',",
        "('Class',$,IFCLABEL('IfcChimney'),$);",
        "#22=IFCBUILDINGELEMENTPART(ROOT,$,$,'IfcChimney',",
        "#23=IFCBUILDINGELEMENTPROXY(ROOT,'Bar',$,'IfcReinforcingBar',",
        "#24=IFCBUILDINGELEMENTPROXYTYPE(ROOT,'Roof',",
        "#25=IFCPROXY(ROOT,'Start',$,'IfcEvent',",
        "#26=IFCBUILDINGELEMENTPROXY(ROOT,'Loose',",
    ]);
    assert!(stepfile_ifc::diff::compare(&original, &restate(&older.model, Ifc4).model).is_empty());
}

#[test]
fn what_ifc2x3_requires_is_supplied() {
    let bare = "#1=IFCPROJECTLIBRARY(GUID,$,'Parts',$,$,$,$,$,$);
        #2=IFCCOSTSCHEDULE(GUID,$,'Costs',$,$,$,$,$,$,$);
        #3=IFCPERSON('p7',$,$,$,$,$,$,$);
        #4=IFCCLASSIFICATION($,$,$,'Codes',$,$,$);";
    let older = convert(&Model::from_bytes(file(Ifc4, bare)).unwrap(), Ifc2x3);
    older.assert_losses(&["IfcProjectLibrary"]).assert_has(&[
        "#1=IFCPROJECT(ROOT,'Parts',",
        "IFCOWNERHISTORY(",
        "('','',$,'Codes');",
    ]);
    older.assert_supplied(&[
        "IfcClassification.Edition",
        "IfcClassification.Source",
        "IfcCostSchedule.ID",
        "IfcCostSchedule.OwnerHistory",
        "IfcCostSchedule.PredefinedType",
        "IfcPerson.FamilyName",
        "IfcProjectLibrary.OwnerHistory",
        "IfcProjectLibrary.RepresentationContexts",
        "IfcProjectLibrary.UnitsInContext",
        "IfcPropertySet.OwnerHistory",
        "IfcRelDefinesByProperties.OwnerHistory",
    ]);
}

#[test]
fn a_project_without_contexts_gets_those_in_the_file() {
    let unlisted = Model::from_bytes(file(Ifc4, &crate::PROJECT.replace("(#9)", "$"))).unwrap();
    restate(&unlisted, Ifc2x3).assert_supplied(&["IfcProject.RepresentationContexts"]).assert_has(&["(#9),#11);"]);
}

#[test]
fn what_is_shared_is_copied() {
    let original = model(
        Ifc4,
        "#20=IFCLOCALPLACEMENT($,#8);
        #21=IFCLOCALPLACEMENT(#20,#8);
        #22=IFCLOCALPLACEMENT($,#8);
        #23=IFCSHAPEREPRESENTATION(#9,'Body','Point',(#6));
        #24=IFCPRODUCTDEFINITIONSHAPE($,$,(#23));
        #25=IFCWALL(ROOT,'One',$,$,#21,#24,$,$);
        #26=IFCWALL(ROOT,'Two',$,$,#21,#24,$,$);
        #27=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#23),$);
        #28=IFCPROPERTYLISTVALUE('Empty',$,$,$);
        #29=IFCPROPERTYSET(ROOT,'First',$,(#28));
        #30=IFCPROPERTYSET(ROOT,'Second',$,(#28));
        #31=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#25),IFCPROPERTYSETDEFINITIONSET((#29,#30)));
        #32=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#26),#29);",
    );
    restate(&original, Ifc2x3).assert_supplied(&["IfcLocalPlacement"]).assert_lacks(&["#22"]).assert_has(&[
        "#26=IFCWALL(ROOT,'Two',$,$,#34,#35,$);",
        "('Walls',$,(#23,#36),$);",
        "#28=IFCPROPERTYSINGLEVALUE('Empty',$,$,$);",
        "(#25),#30);",
        "IFCANNOTATION(ROOT,'Placement',$,$,#20,$);",
    ]);
}

#[test]
fn relationships_follow_the_older_rules() {
    let original = model(
        Ifc4,
        "#20=IFCFLOWSEGMENT(ROOT,'Pipe',$,$,$,$,$);
        #21=IFCDISTRIBUTIONPORT(ROOT,$,$,$,$,$,.SINK.,$,$);
        #22=IFCDISTRIBUTIONPORT(ROOT,$,$,$,$,$,.SOURCE.,$,$);
        #23=IFCRELNESTS(ROOT,$,$,#20,(#21,#22));
        #24=IFCSYSTEM(ROOT,'Water',$,$);
        #25=IFCRELASSIGNSTOGROUP(ROOT,$,$,(#20),$,#24);
        #26=IFCRELASSIGNSTOGROUP(ROOT,$,$,(#20,#21),$,#24);
        #27=IFCRELDECLARES(ROOT,$,$,#12,(#24));",
    );
    restate(&original, Ifc2x3)
        .assert_has(&["$,$,#21,#20);", "$,$,#22,#20);", "(#20,#21),$,#24);"])
        .assert_lacks(&["#23", "#26", "#27"]);
    let lossy = model(
        Ifc4,
        "#20=IFCLOCALPLACEMENT($,#8);
        #21=IFCSHAPEREPRESENTATION(#9,'Body','Point',(#6));
        #22=IFCPRODUCTDEFINITIONSHAPE($,$,(#21));
        #23=IFCSTAIR(ROOT,'Stair',$,$,#20,#22,$,$);
        #24=IFCMEMBER(ROOT,$,$,$,$,$,$,$);
        #25=IFCRAILING(ROOT,$,$,$,$,$,$,$);
        #26=IFCRELAGGREGATES(ROOT,$,$,#23,(#24));
        #27=IFCRELNESTS(ROOT,$,$,#23,(#24,#25));
        #28=IFCSPATIALZONE(ROOT,'Zone',$,$,$,$,$,$);
        #29=IFCOPENINGELEMENT(ROOT,$,$,$,$,$,$,$);
        #30=IFCRELVOIDSELEMENT(ROOT,$,$,#24,#29);
        #31=IFCSPACE(ROOT,$,$,$,$,$,$,$,$,$);
        #32=IFCRELAGGREGATES(ROOT,$,$,#12,(#31));
        #33=IFCRELSPACEBOUNDARY(ROOT,$,$,#31,#29,$,.VIRTUAL.,.EXTERNAL_EARTH.);
        #34=IFCRELCONTAINEDINSPATIALSTRUCTURE(ROOT,$,$,(#23,#28),#31);",
    );
    convert(&lossy, Ifc2x3)
        .assert_has(&[
            "#23=IFCBUILDINGELEMENTPROXY(",
            "#27=IFCRELAGGREGATES(ROOT,$,$,#23,(#25));",
            "#28=IFCSPACE(",
            "#12,(#28));",
        ])
        .assert_losses(&[
            "IfcMember",
            "IfcRelNests",
            "IfcRelSpaceBoundary.InternalOrExternalBoundary",
            "IfcRelSpaceBoundary.PhysicalOrVirtualBoundary",
            "IfcSpatialZone",
            "IfcStair",
        ]);
}

#[test]
fn sets_of_materials_keep_their_materials() {
    let original = model(
        Ifc4,
        "#20=IFCMATERIAL('Oak',$,$);
        #21=IFCMATERIAL('Glass',$,$);
        #22=IFCMATERIALCONSTITUENT('Frame',$,#20,$,$);
        #23=IFCMATERIALCONSTITUENT('Pane',$,#21,$,$);
        #24=IFCMATERIALCONSTITUENTSET($,$,(#22,#23));
        #25=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,1.,1.);
        #26=IFCMATERIALPROFILE($,$,#20,#25,$,$);
        #27=IFCMATERIALPROFILESET($,$,(#26),$);
        #28=IFCMATERIALPROFILESETUSAGE(#27,$,$);
        #29=IFCBEAM(ROOT,$,$,$,$,$,$,$);
        #30=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#29),#28);",
    );
    convert(&original, Ifc2x3)
        .assert_has(&["#24=IFCMATERIALLIST((#20,#21));", "(#29),#20);"])
        .assert_lacks(&["PROFILE"]);
}

#[test]
fn values_keep_the_nearest_type() {
    let original = model(
        Ifc4,
        "#20=IFCPROPERTYSINGLEVALUE('Gap',$,IFCNONNEGATIVELENGTHMEASURE(0.),$);
        #21=IFCPROPERTYSINGLEVALUE('Day',$,IFCDATE('2021-03-05'),$);
        #22=IFCPROPERTYSINGLEVALUE('Noise',$,IFCSOUNDPOWERLEVELMEASURE(40.),$);
        #23=IFCCLASSIFICATION('Body','1','2021-03-05T10:00:00','Codes',$,$,$);
        #24=IFCCLASSIFICATIONREFERENCE($,'A',$,#23,$,$);
        #25=IFCCLASSIFICATIONREFERENCE($,'A1',$,#24,$,$);
        #26=IFCRELASSOCIATESCLASSIFICATION(ROOT,$,$,(#12),#23);
        #27=IFCDOCUMENTINFORMATION('D1','Plan',$,$,$,$,$,$,$,$,'yesterday',$,'pdf',$,$,$,$);",
    );
    convert(&original, Ifc2x3)
        .assert_has(&[
            "IFCLENGTHMEASURE(0.)",
            "IFCTEXT('2021-03-05')",
            "IFCREAL(40.)",
            "($,'A1',$,#23);",
            "($,$,'Codes',#23);",
            "('pdf',$,$);",
        ])
        .assert_losses(&[
            "IfcClassification.EditionDate",
            "IfcClassificationReference.ReferencedSource",
            "IfcDocumentInformation.CreationTime",
            "IfcPropertySingleValue.NominalValue",
        ]);
}

#[test]
fn the_map_conversion_becomes_sets_and_returns() {
    let original = model(
        Ifc4,
        "#20=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
        #21=IFCPROJECTEDCRS('EPSG:25832',$,'ETRS89',$,$,'32N',#20);
        #22=IFCMAPCONVERSION(#9,#21,500.,600.,7.,0.8,0.6,1000.);",
    );
    let older = round_trip(&original, Ifc2x3);
    assert_eq!(older.model.map_conversion().unwrap(), original.map_conversion().unwrap());
}
