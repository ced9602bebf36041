//! Reading loses nothing: repeated and missing names, materials, profiles and units.

use crate::{DOOR, HISTORY, PROJECT, model, selected, shown};
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Diagnostics, Model, PropertySet, Result};

fn full_json(model: &Model, id: u64) -> (String, Vec<&'static str>) {
    let (mut json, mut found) = (Vec::new(), Diagnostics::new());
    let sets = model.property_index(&mut found).all_sets_of(model.view(id).unwrap(), &mut found);
    PropertySet::write_json_members(sets, &mut json, &mut found);
    (String::from_utf8(json).unwrap(), found.iter().map(|diagnostic| diagnostic.code()).collect())
}

/// The wall #1 with one set `P` of these members, in a project in metres.
fn wall_with(members: &str, instances: &str) -> Model {
    let wall = "#1=IFCWALL(G,$,$,$,$,$,$,$,$);#2=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#3);";
    model("IFC4", &format!("{PROJECT}{wall}#3=IFCPROPERTYSET(G,$,'P',$,{members});{instances}"))
}

#[test]
fn two_door_panels_stay_apart() -> Result<()> {
    let model = model("IFC4", DOOR);
    assert_eq!(
        shown(&model, 1),
        "(PanelDepth=40, PanelOperation=SWINGING, PanelWidth=0.7, PanelPosition=LEFT) \
         (PanelOperation=FIXEDPANEL, PanelWidth=0.3, PanelPosition=RIGHT) (LiningDepth=120, LiningThickness=50)"
    );
    let door = model.get::<IfcDoor>(1)?;
    assert_eq!(door.all_property_sets()?.iter().map(|set| set.view().id().get()).collect::<Vec<_>>(), [3, 4, 5]);
    // The fixed panel has no depth, and must not get that of the other panel.
    assert_eq!(door.property("", "PanelOperation")?.unwrap().to_string(), "FIXEDPANEL");
    assert_eq!(door.property("", "PanelDepth")?, None);
    assert!(door.property("", "LiningDepth")?.is_some());
    for query in
        ["/.*/.PanelOperation=SWINGING", "IfcDoorPanelProperties.PanelOperation=fixedpanel", "#4.PanelWidth<0.5"]
    {
        assert_eq!(selected(&model, query), [1, 2], "{query}");
    }
    assert!(selected(&model, "#3.PanelWidth<0.5").is_empty());
    Ok(())
}

#[test]
fn only_an_own_property_hides_another_of_its_name() {
    let data = "
#1=IFCWALL(G,$,$,$,$,$,$,$,$);#2=IFCWALLTYPE(G,$,'T',$,$,(#4),$,$,$,.SOLIDWALL.);#3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);
#4=IFCPROPERTYSET(G,$,'Data',$,(#10,#11));#5=IFCPROPERTYSET(G,$,'Data',$,(#12,#12));#6=IFCPROPERTYSET(G,$,'Data',$,(#13));
#7=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),IFCPROPERTYSETDEFINITIONSET((#5,#6)));#8=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#6);
#10=IFCPROPERTYSINGLEVALUE('x',$,IFCINTEGER(1),$);#11=IFCPROPERTYSINGLEVALUE('y',$,IFCINTEGER(2),$);
#12=IFCPROPERTYSINGLEVALUE('x',$,IFCINTEGER(3),$);#13=IFCPROPERTYSINGLEVALUE('x',$,IFCINTEGER(4),$);";
    let model = model("IFC4", data);
    assert_eq!(shown(&model, 1), "Data(y=2) Data(x=3) Data(x=4)");
    assert_eq!(["1", "3", "4"].map(|x| selected(&model, &format!("IfcWall, Data.x={x}")).len()), [0, 1, 1]);
    assert_eq!(selected(&model, "IfcWall, Data.#12=3"), [1]);
    assert!(full_json(&model, 1).0.starts_with(r#""sets":{"Data":{"y":2,"x":4}},"all_sets":[{"id":4,"#));
}

#[test]
fn repeated_members_are_listed_in_json() {
    let instances = "#4=IFCCOMPLEXPROPERTY('c',$,'u',(#5,#6));
#5=IFCPROPERTYSINGLEVALUE('w',$,IFCLENGTHMEASURE(1.),$);#6=IFCPROPERTYSINGLEVALUE('w',$,IFCLENGTHMEASURE(2.),#910);";
    let unit = r#"{"id":910,"name":"millimetre","si_factor":0.001}"#;
    let wanted = [
        r#""sets":{"P":{"c":{"w":2.0}}},"units":{"P":{"c":{"w":UNIT}}},"#,
        r#""all_sets":[{"id":3,"type":"IfcPropertySet","name":"P","properties":[{"id":4,"name":"c","inherited":false,"#,
        r#""properties":[{"id":5,"name":"w","inherited":false,"value":1.0},"#,
        r#"{"id":6,"name":"w","inherited":false,"value":2.0,"unit":UNIT}]}]}]"#,
    ];
    assert_eq!(full_json(&wall_with("(#4)", instances), 1).0, wanted.concat().replace("UNIT", unit));
    assert_eq!(full_json(&wall_with("(#5)", instances), 1).0, r#""sets":{"P":{"w":1.0}}"#);
}

#[test]
fn a_long_set_keeps_the_last_of_each_name_in_the_place_of_the_first() -> Result<()> {
    let members: Vec<_> = (100..200).map(|id| format!("#{id}")).collect();
    let instances: String =
        (100..200).map(|id| format!("#{id}=IFCPROPERTYSINGLEVALUE('p{}',$,IFCINTEGER({id}),$);", id % 50)).collect();
    let model = wall_with(&format!("({})", members.join(",")), &instances);
    let wall = model.get::<IfcWall>(1)?;
    assert_eq!(wall.all_property_sets()?[0].properties().len(), 100);
    let values: Vec<_> = wall.property_sets()?[0].properties().iter().map(ToString::to_string).collect();
    assert_eq!(values, (150..200).map(|id| id.to_string()).collect::<Vec<_>>());
    Ok(())
}

#[test]
fn materials_and_profiles_have_sets() -> Result<()> {
    let data = "
#1=IFCMATERIAL('Oak',$,$);#2=IFCMATERIALPROPERTIES('M',$,(#5),#1);#3=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);
#4=IFCPROFILEPROPERTIES($,$,(#5),#3);#5=IFCPROPERTYSINGLEVALUE('x',$,IFCINTEGER(7),$);";
    let model = model("IFC4", data);
    assert_eq!([1, 3, 5].map(|id| shown(&model, id)), ["M(x=7)", "(x=7)", ""]);
    assert_eq!(model.get::<IfcMaterial>(1)?.property("M", "x")?.unwrap().value().as_real(), Some(7.0));
    assert_eq!(model.get::<IfcProfileDef>(3)?.property_sets()?.len(), 1);
    assert_eq!(selected(&model, "IfcMaterial, M.x=7 + IfcProfileDef, IfcProfileProperties.x=7"), [1, 3]);
    Ok(())
}

#[test]
fn ifc2x3_has_its_own_forms() -> Result<()> {
    let data = "
#1=IFCMATERIAL('Oak');#2=IFCGENERALMATERIALPROPERTIES(#1,$,$,700.);#3=IFCEXTENDEDMATERIALPROPERTIES(#1,(#6),$,'M');
#4=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);#5=IFCGENERALPROFILEPROPERTIES('D2',#4,$,$,$,$,3.1);
#6=IFCPROPERTYSINGLEVALUE('x',$,IFCINTEGER(7),$);#7=IFCPROPERTYSINGLEVALUE('x',$,IFCINTEGER(8),$);
#8=IFCWALL(G,#800,$,$,$,$,$,$);#9=IFCPROPERTYSET(G,#800,'P',$,(#6));#10=IFCRELOVERRIDESPROPERTIES(G,#800,$,$,(#8),#9,(#7));";
    let mut model = model("IFC2X3", &format!("{HISTORY}{data}"));
    assert_eq!(shown(&model, 1), "IfcGeneralMaterialProperties(MassDensity=700) M(x=7)");
    assert_eq!(shown(&model, 4), "IfcGeneralProfileProperties(ProfileName=D2, CrossSectionArea=3.1)");
    assert_eq!(shown(&model, 8), "P(x=8)");
    assert_eq!(model.get::<IfcWall>(8)?.property("P", "x")?.unwrap().to_string(), "8");
    crate::assert_refused(model.set_property(8, "P", "x", 9), "overrides this set");
    Ok(())
}

#[test]
fn each_kind_of_value_is_converted_to_the_units_of_the_project() -> Result<()> {
    let instances = "
#4=IFCPROPERTYSINGLEVALUE('single',$,IFCLENGTHMEASURE(900.),#910);#5=IFCPROPERTYLISTVALUE('list',$,(IFCREAL(1.),IFCREAL(2.)),#910);
#6=IFCPROPERTYBOUNDEDVALUE('range',$,IFCLENGTHMEASURE(30.),IFCLENGTHMEASURE(20.),#910,$);
#7=IFCPROPERTYTABLEVALUE('table',$,(IFCLENGTHMEASURE(5.)),(IFCAREAMEASURE(100.)),$,#910,#911,$);
#8=IFCPROPERTYENUMERATEDVALUE('chosen',$,(IFCLENGTHMEASURE(50.)),#9);#9=IFCPROPERTYENUMERATION('E',(IFCLENGTHMEASURE(50.)),#910);
#10=IFCCOMPLEXPROPERTY('complex',$,'u',(#4));#11=IFCPROPERTYSINGLEVALUE('unset',$,$,#910);";
    let model = wall_with("(#4,#5,#6,#7,#8,#10,#11)", instances);
    let wall = model.get::<IfcWall>(1)?;
    let wanted = [
        ("900 millimetre", "0.9"),
        ("1, 2 millimetre", "0.001, 0.002"),
        ("from 20 to 30 millimetre", "from 0.02 to 0.03"),
        ("5 millimetre: 100 square centimetre", "0.005: 0.01"),
        ("50 millimetre", "0.05"),
        ("(single: 900 millimetre)", "(single: 0.9)"),
        ("", ""),
    ];
    let sets = wall.property_sets()?;
    assert_eq!(sets[0].properties().len(), wanted.len());
    for (property, (own, converted)) in sets[0].properties().iter().zip(wanted) {
        assert_eq!(property.to_string(), own);
        assert_eq!(property.value_in_project_units(wall)?.to_string(), converted);
    }
    assert!(full_json(&model, 1).0.contains(r#""table":[{"id":910,"name":"millimetre","si_factor":0.001},{"id":911,"#));
    for query in
        ["P.single=0.9", "P.list=0.002", "P.range.upper<1", "P.complex.single<1", "query:P.range.LowerBoundValue=0.02"]
    {
        assert_eq!(selected(&model, query), [1], "{query}");
    }
    assert!(selected(&model, "P.single>10").is_empty());
    Ok(())
}

#[test]
fn a_query_says_when_it_cannot_convert() -> Result<()> {
    let instances = "#4=IFCPROPERTYSINGLEVALUE('cost',$,IFCMONETARYMEASURE(5.),#912);
#5=IFCPROPERTYSINGLEVALUE('mass',$,IFCMASSMEASURE(5.),#913);";
    let (model, mut found) = (wall_with("(#4,#5)", instances), Diagnostics::new());
    crate::assert_refused(model.select("P.cost>1"), "the rate from usd");
    assert_eq!(selected(&model, "P.cost!=NULL"), [1]);
    assert_eq!(model.select_reporting("P.mass=5, P.mass>4", &mut found)?.len(), 1);
    assert_eq!((found.warning_count(), found.error_count()), (1, 0));
    Ok(())
}

#[test]
fn damage_is_reported() {
    for (member, code) in [
        ("IFCPROPERTYSINGLEVALUE('x',$,#1,$)", "wrong-type"),
        ("IFCPROPERTYSINGLEVALUE('x')", "attribute-count"),
        ("IFCPROPERTYSINGLEVALUE($,$,$,$)", "missing-value"),
        ("IFCPROPERTYSINGLEVALUE('x',$,IFCREAL(1.),#77)", "dangling-reference"),
        ("IFCPROPERTYSINGLEVALUE('x',$,IFCREAL(1.),#1)", "wrong-type"),
        ("IFCPROPERTYLISTVALUE('x',$,(#1),$)", "wrong-type"),
        ("IFCQUANTITYAREA('x',$,$,'large',$)", "wrong-type"),
        ("IFCQUANTITYAREA('x',$,$,$,$)", "missing-value"),
        ("IFCCOMPLEXPROPERTY('x',$,'u',$)", "missing-value"),
        ("IFCMATERIAL('x',$,$)", "wrong-type"),
    ] {
        assert_eq!(full_json(&wall_with("(#4)", &format!("#4={member};")), 1).1, [code], "{member}");
    }
    for relationship in ["IFCRELDEFINESBYPROPERTIES", "IFCRELDEFINESBYTYPE"] {
        let model = wall_with("()", &format!("#4={relationship}(G,$,$,$,(#1),#910);"));
        assert_eq!(full_json(&model, 1).1, ["wrong-type"], "{relationship}");
    }
}

#[test]
fn a_quantity_is_found_in_any_quantity_set() -> Result<()> {
    let data = "
#1=IFCWALL(G,$,$,$,$,$,$,$,$);#2=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),IFCPROPERTYSETDEFINITIONSET((#3,#4,#5)));
#3=IFCELEMENTQUANTITY(G,$,'BaseQuantities',$,$,(#10,#11));#4=IFCELEMENTQUANTITY(G,$,$,$,$,(#12,#13));
#5=IFCPROPERTYSET(G,$,'Dimensions',$,(#14));#10=IFCQUANTITYLENGTH('Length',$,#910,2500.,$);#11=IFCQUANTITYAREA('Area',$,$,7.,$);
#12=IFCQUANTITYLENGTH('Length',$,$,2.5000001,$);#13=IFCQUANTITYAREA('Area',$,$,8.,$);
#14=IFCPROPERTYSINGLEVALUE('Height',$,IFCLENGTHMEASURE(3.),$);";
    let model = model("IFC4", &format!("{PROJECT}{data}"));
    let wall = model.get::<IfcWall>(1)?;
    assert_eq!(wall.quantity_si("Length")?, Some(2.5));
    assert_eq!(wall.quantity_si("Height")?, None);
    assert_eq!(wall.quantity_si("Area").unwrap_err().diagnostic().unwrap().code(), "conflicting-quantities");
    assert_eq!(
        wall.property_sets()?.iter().map(PropertySet::holds_quantities).collect::<Vec<_>>(),
        [true, true, false]
    );
    Ok(())
}
