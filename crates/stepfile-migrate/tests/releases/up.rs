//! From IFC2X3 to IFC4, and on to IFC4X3.

use crate::{convert, model, restate, round_trip, unchecked};
use stepfile_ifc::Release::{Ifc2x3, Ifc4, Ifc4x3};

#[test]
fn attributes_move_by_name() {
    let original = model(
        Ifc2x3,
        "#20=IFCRAMP(ROOT,'Ramp',$,$,$,$,$,.SPIRAL_RAMP.);
        #21=IFCTASK(ROOT,'Dig',$,$,'T1','Open',$,.F.,3);
        #22=IFCACTORROLE(.COMISSIONINGENGINEER.,$,$);
        #23=IFCMONETARYUNIT(.EUR.);
        #24=IFCBOUNDARYNODECONDITION($,-1.,2.5,$,$,$,$);",
    );
    round_trip(&original, Ifc4x3).assert_has(&[
        "#20=IFCRAMP(ROOT,'Ramp',$,$,$,$,$,.SPIRAL_RAMP.);",
        "#21=IFCTASK(ROOT,'Dig',$,$,'T1',$,'Open',$,.F.,3,$,$);",
        "#22=IFCACTORROLE(.COMMISSIONINGENGINEER.,$,$);",
        "#23=IFCMONETARYUNIT('EUR');",
        "#24=IFCBOUNDARYNODECONDITION($,IFCBOOLEAN(.T.),IFCLINEARSTIFFNESSMEASURE(2.5),$,$,$,$);",
    ]);
}

#[test]
fn objects_keep_what_has_no_place_in_a_property_set() {
    let long = "n".repeat(300);
    let original = model(
        Ifc2x3,
        &format!(
            "#20=IFCTRANSPORTELEMENT(ROOT,'Lift',$,$,$,$,$,.ELEVATOR.,630.,8.);
            #21=IFCELECTRICDISTRIBUTIONPOINT(ROOT,'Board',$,$,$,$,$,.CONSUMERUNIT.,$);
            #22=IFCDOORSTYLE(ROOT,'Door',$,$,$,$,$,.SINGLE_SWING_LEFT.,.WOOD.,.T.,.T.);
            #23=IFCAIRTERMINALTYPE(ROOT,'Vent',$,$,$,$,$,$,.EYEBALL.);
            #24=IFCAIRTERMINALTYPE(ROOT,'Vent',$,$,$,$,$,'Round',.IRIS.);
            #25=IFCSLABTYPE(ROOT,'Slab',$,$,$,$,$,$,.USERDEFINED.);
            #26=IFCWALL(ROOT,'{long}',$,$,$,$,$);
            #27=IFCSERVICELIFE(ROOT,'Life',$,$,.EXPECTEDSERVICELIFE.,1.E9);"
        ),
    );
    round_trip(&original, Ifc4)
        .assert_supplied(&[
            "IfcAirTerminalType.PredefinedType",
            "IfcDoorStyle.PredefinedType",
            "IfcServiceLife.ProxyType",
            "IfcSlabType.ElementType",
        ])
        .assert_has(&[
            "'CapacityByWeight',$,IFCMASSMEASURE(630.),$);",
            "#21=IFCFLOWCONTROLLER(ROOT,'Board',$,'IfcElectricDistributionPoint',$,$,$);",
            "#22=IFCDOORTYPE(ROOT,'Door',",
            "#23=IFCAIRTERMINALTYPE(ROOT,'Vent',$,$,$,$,$,'EYEBALL',.USERDEFINED.);",
            "'PredefinedType',$,IFCLABEL('IRIS'),$);",
            "'IFC2X3_Attributes'",
        ]);
    round_trip(&original, Ifc4x3);
}

#[test]
fn a_value_given_since_is_not_overwritten_on_return() {
    let mut newer =
        restate(&model(Ifc2x3, "#20=IFCAIRTERMINALTYPE(ROOT,'Vent',$,$,$,$,$,'Round',.IRIS.);"), Ifc4).model;
    newer.set(20, "PredefinedType", stepfile_ifc::Value::enumeration("GRILLE")).unwrap();
    convert(&newer, Ifc2x3).assert_losses(&["IfcAirTerminalType"]).assert_has(&["'Round',.GRILLE.);"]);
}

#[test]
fn long_labels_become_texts_or_are_cut() {
    let long = "é".repeat(256);
    let instances = format!(
        "#20=IFCPROPERTYSINGLEVALUE('A',$,IFCLABEL('{long}'),$);
        #21=IFCPROPERTYLISTVALUE('B',$,(IFCLABEL('short'),IFCLABEL('{long}')),$);
        #22=IFCMATERIAL('{long}');"
    );
    convert(&model(Ifc2x3, &instances), Ifc4)
        .assert_losses(&["IfcMaterial.Name"])
        .assert_has(&["'A',$,IFCTEXT(", "(IFCTEXT('short'),IFCTEXT("]);
}

#[test]
fn sets_of_one_name_are_merged_without_touching_other_owners() {
    let original = model(
        Ifc2x3,
        "#20=IFCWALL(ROOT,'One',$,$,$,$,$);
        #21=IFCWALL(ROOT,'Two',$,$,$,$,$);
        #22=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);
        #23=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(2),$);
        #24=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER(1),$);
        #25=IFCPROPERTYSET(ROOT,'Data',$,(#22));
        #26=IFCPROPERTYSET(ROOT,'Data',$,(#23,#24));
        #27=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#20,#21),#25);
        #28=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#21),#26);
        #29=IFCPROPERTYSET(ROOT,'Data',$,(#22));
        #30=IFCPROPERTYSET(ROOT,'Data',$,(#23));
        #31=IFCWALLTYPE(ROOT,'Type',$,$,(#29,#30),$,$,$,.STANDARD.);",
    );
    restate(&original, Ifc4).assert_lacks(&["#26", "#28", "#30"]).assert_has(&[
        "#25=IFCPROPERTYSET(ROOT,'Data',$,(#22));",
        "#27=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#20),#25);",
        "#32=IFCPROPERTYSET(ROOT,'Data',$,(#22,#23));",
        "#33=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#21),#32);",
        "#29=IFCPROPERTYSET(ROOT,'Data',$,(#22,#23));",
        "'Type',$,$,(#29),",
    ]);
}

#[test]
fn two_values_of_one_name_are_a_loss() {
    let quantities = "#20=IFCQUANTITYLENGTH('Width',$,$,1.);
        #21=IFCQUANTITYLENGTH('Width',$,$,2.);
        #22=IFCELEMENTQUANTITY(ROOT,'Sizes',$,$,(#20,#21));";
    convert(&model(Ifc2x3, quantities), Ifc4)
        .assert_losses(&["IfcQuantityLength"])
        .assert_has(&["'Sizes',$,$,(#21));"]);
}

#[test]
fn types_get_the_class_that_their_objects_demand() {
    let original = model(
        Ifc2x3,
        "#20=IFCFOOTING(ROOT,'Pad',$,$,$,$,$,.PAD_FOOTING.);
        #21=IFCSLABTYPE(ROOT,'Pad',$,$,$,$,$,$,.BASESLAB.);
        #22=IFCRELDEFINESBYTYPE(ROOT,$,$,(#20),#21);",
    );
    round_trip(&original, Ifc4).assert_has(&["#21=IFCFOOTINGTYPE(ROOT,'Pad',"]);
    let shared = "#20=IFCFOOTING(ROOT,'Pad',$,$,$,$,$,.PAD_FOOTING.);
        #21=IFCSLAB(ROOT,'Floor',$,$,$,$,$,$);
        #22=IFCSLABTYPE(ROOT,'Both',$,$,$,$,$,$,.NOTDEFINED.);
        #23=IFCRELDEFINESBYTYPE(ROOT,$,$,(#20,#21),#22);
        #24=IFCMATERIAL('Concrete');
        #25=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#22),#24);";
    restate(&model(Ifc2x3, shared), Ifc4).assert_has(&[
        "(#21),#22);",
        "#26=IFCFOOTINGTYPE(",
        "(#20),#26);",
        "(#22,#26),#24);",
    ]);
}

#[test]
fn dates_and_durations_become_text() {
    let original = model(
        Ifc2x3,
        "#20=IFCCALENDARDATE(5,3,2021);
        #21=IFCCOORDINATEDUNIVERSALTIMEOFFSET(3,30,.BEHIND.);
        #22=IFCLOCALTIME(9,5,7.5,#21,$);
        #23=IFCDATEANDTIME(#20,#22);
        #24=IFCWORKSCHEDULE(ROOT,'Plan',$,$,'P1',#23,$,$,3600.,$,#20,$,.PLANNED.,$);
        #25=IFCTASK(ROOT,'Dig',$,$,'T1',$,$,.F.,$);
        #26=IFCTASK(ROOT,'Pour',$,$,'T2',$,$,.F.,$);
        #27=IFCRELSEQUENCE(ROOT,$,$,#25,#26,86400.,.FINISH_START.);
        #28=IFCCLASSIFICATION('Body','1',#20,'Codes');",
    );
    round_trip(&original, Ifc4).assert_supplied(&["IfcWorkSchedule.StartTime"]).assert_has(&[
        "'P1','2021-03-05T09:05:07.5-03:30',$,$,'PT3600S',$,'2021-03-05T00:00:00',$,.PLANNED.);",
        "IFCLAGTIME($,$,$,IFCDURATION('PT86400S'),.NOTDEFINED.);",
        "('Body','1','2021-03-05','Codes',",
    ]);
}

#[test]
fn dates_in_properties_and_the_times_of_tasks_arrive() {
    let original = model(
        Ifc2x3,
        "#20=IFCCALENDARDATE(5,3,2021);
        #21=IFCLOCALTIME(9,$,$,$,1);
        #22=IFCPROPERTYREFERENCEVALUE('Day',$,$,#20);
        #23=IFCPROPERTYREFERENCEVALUE('Hour',$,$,#21);
        #24=IFCTASK(ROOT,'Dig',$,$,'T1',$,$,.F.,$);
        #25=IFCWORKSCHEDULE(ROOT,'Plan',$,$,'P1',#20,$,$,$,$,#20,$,$,$);
        #26=IFCSCHEDULETIMECONTROL(ROOT,$,$,$,$,$,$,#20,$,$,$,$,60.,$,$,$,$,$,$,$,$,$);
        #27=IFCRELASSIGNSTASKS(ROOT,$,$,(#24),$,#25,#26);",
    );
    convert(&original, Ifc4)
        .assert_losses(&[
            "IfcLocalTime.DaylightSavingOffset",
            "IfcScheduleTimeControl.GlobalId",
            "IfcScheduleTimeControl.OwnerHistory",
        ])
        .assert_has(&[
            "('Day',$,IFCDATE('2021-03-05'),$);",
            "IFCTIME('09:00:00')",
            ".F.,$,#26,$);",
            "#26=IFCTASKTIME($,$,$,$,'PT60S','2021-03-05T00:00:00',",
        ]);
}

#[test]
fn material_and_profile_properties_become_sets() {
    let original = model(
        Ifc2x3,
        "#20=IFCMATERIAL('Steel');
        #21=IFCMECHANICALMATERIALPROPERTIES(#20,$,2.1E11,$,0.3,$);
        #22=IFCPROPERTYSINGLEVALUE('Grade',$,IFCLABEL('S235'),$);
        #23=IFCEXTENDEDMATERIALPROPERTIES(#20,(#22),$,'More');
        #24=IFCCARTESIANPOINT((0.,0.));
        #25=IFCAXIS2PLACEMENT2D(#24,$);
        #26=IFCLSHAPEPROFILEDEF(.AREA.,'L',#25,100.,50.,5.,$,$,$,12.,$);
        #27=IFCGENERALPROFILEPROPERTIES('L100',#26,7.5,$,$,$,$);",
    );
    round_trip(&original, Ifc4).assert_has(&[
        "#21=IFCMATERIALPROPERTIES('Pset_MaterialMechanical','IfcMechanicalMaterialProperties',(#28,#29),#20);",
        "('YoungModulus',$,IFCMODULUSOFELASTICITYMEASURE(",
        "#23=IFCMATERIALPROPERTIES('More',$,(#22),#20);",
        "('CentreOfGravityInX',$,IFCLENGTHMEASURE(12.),$);",
    ]);
    let odd = "#20=IFCMATERIAL('Air');\n#21=IFCGENERALMATERIALPROPERTIES(#20,$,$,$);\n#22=IFCGENERALPROFILEPROPERTIES($,$,7.5,$,$,$,$);";
    restate(&model(Ifc2x3, odd), Ifc4).assert_lacks(&["#21"]).assert_has(&["IFCPROFILEDEF(.AREA.,$);"]);
}

#[test]
fn an_element_keeps_one_material_association() {
    let original = model(
        Ifc2x3,
        "#20=IFCBEAM(ROOT,'Two materials',$,$,$,$,$);
        #21=IFCBEAM(ROOT,'One twice',$,$,$,$,$);
        #22=IFCBEAM(ROOT,'Layers too',$,$,$,$,$);
        #23=IFCANNOTATION(ROOT,$,$,$,$,$);
        #24=IFCMATERIAL('Brick');
        #25=IFCMATERIAL('Plaster');
        #26=IFCMATERIALLAYER(#24,0.2,$);
        #27=IFCMATERIALLAYERSET((#26),$);
        #28=IFCMATERIALLAYERSETUSAGE(#27,.AXIS2.,.POSITIVE.,0.);
        #30=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#20,#21,#22,#23),#24);
        #31=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#20),#25);
        #32=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#21),#24);
        #33=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#22),#27);",
    );
    convert(&original, Ifc4)
        .assert_losses(&["IfcAnnotation", "IfcBeam"])
        .assert_has(&["(#21),#24);", "(#22),#27);", "IFCMATERIALLIST((#24,#25));"])
        .assert_lacks(&["#28", "#31", "#32"]);
}

#[test]
fn classifications_and_documents_are_turned_round() {
    let documents = "#20=IFCDOCUMENTREFERENCE('plan.pdf',$,$);
        #21=IFCDOCUMENTELECTRONICFORMAT($,'application','pdf');
        #22=IFCDOCUMENTINFORMATION('D1','Plan',$,(#20),$,$,$,$,$,$,$,$,#21,$,$,$,$);";
    round_trip(&model(Ifc2x3, documents), Ifc4).assert_has(&["('plan.pdf',$,$,$,#22);", "'application/pdf'"]);
    let classes = "#20=IFCCLASSIFICATION('Body','1',$,'Codes');
        #21=IFCCLASSIFICATIONNOTATIONFACET('A');
        #22=IFCCLASSIFICATIONNOTATIONFACET('A1');
        #23=IFCCLASSIFICATIONITEM(#21,#20,'Walls');
        #24=IFCCLASSIFICATIONITEM(#22,#20,'Outer walls');
        #25=IFCCLASSIFICATIONITEMRELATIONSHIP(#23,(#24));
        #26=IFCCLASSIFICATIONNOTATION((#22));
        #27=IFCRELASSOCIATESCLASSIFICATION(ROOT,$,$,(#12),#26);";
    restate(&model(Ifc2x3, classes), Ifc4).assert_has(&[
        "#23=IFCCLASSIFICATIONREFERENCE($,'A','Walls',#20,$,$);",
        "#24=IFCCLASSIFICATIONREFERENCE($,'A1','Outer walls',#23,$,$);",
        "#26=IFCCLASSIFICATIONREFERENCE($,'A1',$,$,$,$);",
    ]);
}

#[test]
fn boundaries_and_ports_get_what_ifc4_requires() {
    let original = model(
        Ifc2x3,
        "#20=IFCSPACE(ROOT,'Room',$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);
        #21=IFCRELAGGREGATES(ROOT,$,$,#12,(#20));
        #22=IFCRELSPACEBOUNDARY(ROOT,$,$,#20,$,$,.VIRTUAL.,.INTERNAL.);
        #23=IFCBUILDINGELEMENTPROXY(ROOT,'Pump',$,$,$,$,$,.ELEMENT.);
        #24=IFCDISTRIBUTIONPORT(ROOT,$,$,$,$,$,.SINK.);
        #25=IFCRELCONNECTSPORTTOELEMENT(ROOT,$,$,#24,#23);",
    );
    round_trip(&original, Ifc4).assert_has(&[
        "#20,#26,$,.VIRTUAL.",
        "#26=IFCVIRTUALELEMENT(",
        "#25=IFCRELNESTS(ROOT,$,$,#23,(#24));",
    ]);
}

#[test]
fn a_joint_stays_without_its_priorities() {
    let walls = "#20=IFCWALL(ROOT,$,$,$,$,$,$);
        #21=IFCWALL(ROOT,$,$,$,$,$,$);
        #22=IFCRELCONNECTSPATHELEMENTS(ROOT,$,$,$,#20,#21,(500),(50),.ATEND.,.ATSTART.);";
    let newer = convert(&model(Ifc2x3, walls), Ifc4);
    newer.assert_losses(&["IfcRelConnectsPathElements.RelatingPriorities"]).assert_has(&["#20,#21,(),(50),"]);
}

#[test]
fn required_values_are_supplied_and_reported() {
    let original = model(
        Ifc2x3,
        "#20=IFCOWNERHISTORY(#3,#4,$,.ADDED.,$,$,$,42);
        #21=IFCREPRESENTATIONCONTEXT('Sketch','Plan');
        #22=IFCSHAPEREPRESENTATION(#9,$,'GeometricSet',(#6));
        #23=IFCPRODUCTREPRESENTATION($,$,(#22));
        #24=IFCANNOTATION(ROOT,$,$,$,$,#23);
        #25=IFCSTRUCTURALCURVEMEMBER(ROOT,$,$,$,$,$,.CABLE.);
        #26=IFCTEXTSTYLEFONTMODEL('Serif',$,$,$,$,IFCLENGTHMEASURE(2.));",
    );
    restate(&original, Ifc4).assert_has(&[".ADDED.,42,$,$,42);", "#23=IFCPRODUCTDEFINITIONSHAPE("]).assert_supplied(&[
        "IfcAnnotation.ObjectPlacement",
        "IfcOwnerHistory.LastModifiedDate",
        "IfcRepresentationContext.CoordinateSpaceDimension",
        "IfcRepresentationContext.WorldCoordinateSystem",
        "IfcShapeRepresentation.RepresentationIdentifier",
        "IfcStructuralCurveMember.Axis",
        "IfcTextStyleFontModel.FontFamily",
    ]);
    let lining = "#20=IFCWINDOWLININGPROPERTIES(ROOT,$,$,0.1,$,$,$,$,$,$,$,$);
        #21=IFCWINDOWSTYLE(ROOT,'Window',$,$,(#20),$,$,.NOTDEFINED.,.SINGLE_PANEL.,.F.,.F.);";
    convert(&model(Ifc2x3, lining), Ifc4)
        .assert_losses(&["IfcWindowLiningProperties.LiningDepth"])
        .assert_has(&[".SINGLE_PANEL.,.F.,$);"]);
}

#[test]
fn north_and_angles_are_brought_into_shape() {
    let original = model(
        Ifc2x3,
        "#20=IFCDIRECTION((2.,0.,1.));
        #21=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',3,1.E-05,#8,#20);
        #22=IFCSITE(ROOT,$,$,$,$,$,$,.ELEMENT.,(42,21,31,-5),(-71,-60,0),$,$,$);
        #23=IFCRELAGGREGATES(ROOT,$,$,#12,(#22));",
    );
    restate(&original, Ifc4).assert_has(&["IFCDIRECTION((2.,0.));", "(42,21,31,5),(-72,0,0)"]).assert_lacks(&["#20"]);
    let vertical = model(Ifc2x3, "#21=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',3,1.E-05,#8,#7);");
    convert(&vertical, Ifc4).assert_losses(&["IfcGeometricRepresentationContext.TrueNorth"]);
}

const MAP_SETS: &str = "#20=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCLENGTHMEASURE(500.),$);
    #21=IFCPROPERTYSINGLEVALUE('Northings',$,IFCLENGTHMEASURE(600.),$);
    #22=IFCPROPERTYSET(ROOT,'ePset_MapConversion',$,(#20,#21));
    #23=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#12),#22);
    #24=IFCPROPERTYSINGLEVALUE('Name',$,IFCLABEL('EPSG:2263'),$);
    #25=IFCPROPERTYSINGLEVALUE('MapUnit',$,IFCLABEL('ftUS'),$);
    #26=IFCPROPERTYSET(ROOT,'ePSet_ProjectedCRS',$,(#24,#25));
    #27=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#12),#26);";

#[test]
fn the_map_conversion_becomes_an_entity() {
    let original = model(Ifc2x3, MAP_SETS);
    let mut newer = restate(&original, Ifc4);
    newer.assert_has(&["IFCMAPCONVERSION(#9,#28,500.,600.,0.,$,$,$);", "'US survey foot'"]);
    assert_eq!(newer.model.map_conversion().unwrap(), original.map_conversion().unwrap());
    restate(&newer.model, Ifc2x3).assert_lacks(&["ePSet_MapConversion", "IFCCONVERSIONBASEDUNIT"]);
    // A conversion that has been changed since counts for more than the old set.
    newer.model.set(20, "NominalValue", stepfile_ifc::Value::typed("IfcLengthMeasure", 1.0)).unwrap();
    let older = convert(&newer.model, Ifc2x3);
    older.assert_losses(&["IfcPropertySet"]);
    assert_eq!(older.model.map_conversion().unwrap(), original.map_conversion().unwrap());
    restate(&unchecked(Ifc2x3, &MAP_SETS.replace("Northings", "Other")), Ifc4).assert_lacks(&["IFCMAPCONVERSION"]);
}

#[test]
fn ifc4x3_gets_its_own_forms() {
    let original = model(
        Ifc4,
        "#20=IFCBEAMSTANDARDCASE(ROOT,'Beam',$,$,$,$,$,$);
        #21=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,1.,1.);
        #22=IFCMATERIALPROFILE($,$,$,#21,$,$);
        #23=IFCMATERIALPROFILESET($,$,(#22),$);
        #24=IFCMATERIALPROFILESETUSAGE(#23,$,$);
        #25=IFCRELASSOCIATESMATERIAL(ROOT,$,$,(#20),#24);
        #26=IFCQUANTITYCOUNT('Whole',$,$,3.,$);
        #27=IFCQUANTITYCOUNT('Half',$,$,0.5,$);
        #28=IFCPROPERTYSINGLEVALUE('Half',$,IFCCOUNTMEASURE(0.5),$);
        #29=IFCGROUP(ROOT,'Group',$,$);
        #30=IFCRELASSIGNSTOGROUP(ROOT,$,$,(#20),.PRODUCT.,#29);
        #31=IFCOPENINGELEMENT(ROOT,$,$,$,$,$,$,$);
        #32=IFCRELVOIDSELEMENT(ROOT,$,$,#20,#31);
        #33=IFCBUILDING(ROOT,$,$,$,$,$,$,$,$,$,$);
        #34=IFCRELAGGREGATES(ROOT,$,$,#12,(#33));
        #35=IFCRELCONTAINEDINSPATIALSTRUCTURE(ROOT,$,$,(#20,#31),#33);
        #36=IFCSURFACEFEATURE(ROOT,'Mark',$,$,$,$,$,.MARK.);
        #37=IFCRELAGGREGATES(ROOT,$,$,#20,(#36));
        #38=IFCSURFACEFEATURE(ROOT,'Loose',$,$,$,$,$,$);",
    );
    restate(&original, Ifc4x3).assert_has(&[
        "#20=IFCBEAM(ROOT,'Beam',$,$,",
        "('Whole',$,$,3,$);",
        "#27=IFCQUANTITYNUMBER('Half',$,$,0.5,$);",
        "IFCNUMERICMEASURE(0.5)",
        "(#20),$,#29);",
        "(#20),#33);",
        "#37=IFCRELADHERESTOELEMENT(ROOT,$,$,#20,(#36));",
        "#38=IFCBUILDINGELEMENTPROXY(ROOT,'Loose',$,'IfcSurfaceFeature',",
    ]);
}

#[test]
fn addresses_become_sets_and_return() {
    let original = model(
        Ifc4,
        "#20=IFCPOSTALADDRESS(.USERDEFINED.,'Gate','Deliveries',$,('1 Quay','Dock 2'),$,'Port',$,$,$);
        #21=IFCSITE(ROOT,$,$,$,$,$,$,$,$,$,$,$,#20);
        #22=IFCRELAGGREGATES(ROOT,$,$,#12,(#21));",
    );
    let newer = round_trip(&original, Ifc4x3);
    newer.assert_lacks(&["IFCPOSTALADDRESS"]).assert_has(&["'Pset_Address'"]);
    let address = |model: &stepfile_ifc::Model| model.get::<stepfile_ifc::ifc::IfcSite>(21).unwrap().address().unwrap();
    assert_eq!(address(&newer.model), address(&original));
}
