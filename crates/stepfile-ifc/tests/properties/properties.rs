use crate::{assert_valid, house, model, text_of};
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Diagnostics, Model, PropertySet, Result, Value};

fn json_of(model: &Model, id: u64) -> String {
    let object = model.get::<IfcObjectDefinition>(id).unwrap();
    let (sets, mut json, mut found) = (object.property_sets().unwrap(), Vec::new(), Diagnostics::new());
    assert_eq!(model.property_index(&mut found).sets_of(object, &mut found), sets);
    PropertySet::write_json(&sets, &mut json);
    String::from_utf8(json).unwrap()
}

#[test]
fn every_kind_of_value_is_read() {
    let data = "
#1=IFCWALL(G,$,$,$,$,$,$,$,$);\n#2=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),IFCPROPERTYSETDEFINITIONSET((#3,#4)));
#3=IFCPROPERTYSET(G,$,'P',$,(#10,#11,#12,#13,#14,#15));\n#4=IFCELEMENTQUANTITY(G,$,'Q',$,$,(#16));
#10=IFCPROPERTYSINGLEVALUE('single',$,IFCLOGICAL(.U.),$);\n#11=IFCPROPERTYENUMERATEDVALUE('chosen',$,(IFCLABEL('B')),$);
#12=IFCPROPERTYBOUNDEDVALUE('range',$,IFCREAL(9.),IFCREAL(1.),$,$);
#13=IFCPROPERTYTABLEVALUE('table',$,(IFCINTEGER(1)),(IFCLABEL('one')),$,$,$,$);
#14=IFCPROPERTYREFERENCEVALUE('who',$,$,#17);\n#15=IFCCOMPLEXPROPERTY('complex',$,'use',(#11,#15));
#16=IFCQUANTITYAREA('area',$,$,2.5,$);\n#17=IFCMATERIAL('Oak',$,$);";
    assert_eq!(
        json_of(&model("IFC4", data), 1),
        r#"{"P":{"single":"UNKNOWN","chosen":["B"],"range":{"lower":1.0,"upper":9.0,"set_point":null},"table":[[1,"one"]],"who":{"ref":17},"complex":{"chosen":["B"],"complex":{"ref":15}}},"Q":{"area":2.5}}"#
    );
}

#[test]
fn a_shared_complex_property_is_read_in_each_place_up_to_a_limit() {
    let layers = |count: u64| {
        let pair = |at: u64| {
            let members = format!("(#{},#{})", at + 2, at + 3);
            format!(
                "#{at}=IFCCOMPLEXPROPERTY('a',$,'u',{members});#{}=IFCCOMPLEXPROPERTY('b',$,'u',{members});",
                at + 1
            )
        };
        let (pairs, last): (String, _) = ((0..count).map(|layer| pair(10 + 2 * layer)).collect(), 10 + 2 * count);
        let data = format!(
            "#1=IFCWALL(G,$,$,$,$,$,$,$,$);#2=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#3);
#3=IFCPROPERTYSET(G,$,'P',$,(#10,#11));{pairs}
#{last}=IFCPROPERTYSINGLEVALUE('x',$,$,$);#{}=IFCPROPERTYSINGLEVALUE('y',$,$,$);",
            last + 1
        );
        model("IFC4", &data)
    };
    assert_eq!(json_of(&layers(2), 1).matches(r#"{"x":null,"y":null}"#).count(), 4);
    let error = layers(15).get::<IfcWall>(1).unwrap().property_sets().unwrap_err();
    assert_eq!(error.diagnostic().map(|diagnostic| diagnostic.code()), Some("limit-exceeded"));
}

#[test]
fn setting_changes_no_object_that_shares_the_set_or_the_property() -> Result<()> {
    let data = "
#1=IFCWALL(G,$,$,$,$,$,$,$,$);\n#2=IFCWALL(G,$,$,$,$,$,$,$,$);\n#3=IFCWALL(G,$,$,$,$,$,$,$,$);
#4=IFCPROPERTYSINGLEVALUE('Coats',$,IFCINTEGER(2),$);\n#5=IFCPROPERTYSET(G,$,'Finish',$,(#4));\n#6=IFCPROPERTYSET(G,$,'Finish',$,(#4));
#7=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1,#2),IFCPROPERTYSETDEFINITIONSET((#5,#9)));\n#8=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#3),#6);
#9=IFCPROPERTYSET(G,$,'Other',$,(#4));";
    let mut model = model("IFC4", data);
    model.set_property(1, "Finish", "Coats", 3)?;
    model.set_property(3, "Finish", "Coats", 4)?;
    assert_eq!(json_of(&model, 1), r#"{"Other":{"Coats":2},"Finish":{"Coats":3}}"#);
    assert_eq!(json_of(&model, 2), r#"{"Finish":{"Coats":2},"Other":{"Coats":2}}"#);
    assert_eq!(json_of(&model, 3), r#"{"Finish":{"Coats":4}}"#);
    assert_valid(&model);
    Ok(())
}

#[test]
fn an_occurrence_overrides_its_type_without_changing_it() -> Result<()> {
    let mut model = house();
    model.set_property(49, "Pset_WallCommon", "FireRating", "REI 120")?;
    assert_eq!(json_of(&model, 49), r#"{"Pset_WallCommon":{"IsExternal":true,"FireRating":"REI 120"}}"#);
    assert_eq!(json_of(&model, 71), r#"{"Pset_WallCommon":{"IsExternal":true,"FireRating":"REI 60"}}"#);
    Ok(())
}

#[test]
fn a_value_takes_its_type_from_the_standard_or_else_from_its_text() -> Result<()> {
    let mut model = house();
    for (name, text, wanted) in [
        ("Pset_SiteCommon.SiteCoverageRatio", "1", "('SiteCoverageRatio',$,IFCPOSITIVERATIOMEASURE(1.),$)"),
        ("Pset_LandRegistration.LandID", "17", "('LandID',$,IFCIDENTIFIER('17'),$)"),
        ("Pset_LandRegistration.IsPermanentID", "true", "IFCBOOLEAN(.T.)"),
        ("BaseQuantities.GrossArea", "772", "IFCQUANTITYAREA('GrossArea',$,$,772.,$)"),
        ("Own.Code", "007", "IFCLABEL('007')"),
        ("Own.Grade", "F", "IFCLABEL('F')"),
        ("Own.Count", "7", "IFCINTEGER(7)"),
        ("Own.Slope", "0.25", "IFCREAL(0.25)"),
        ("Own.Depth", "IfcLengthMeasure(3)", "IFCLENGTHMEASURE(3.)"),
    ] {
        model.set_from_text(27, name, text)?;
        assert!(text_of(&model).contains(wanted), "{name}");
    }
    assert!(model.set_from_text(27, "Pset_SiteCommon.TotalArea", "large").is_err());
    assert!(
        model.set_property(49, "Pset_WallCommon", "Status", "RUINED").unwrap_err().to_string().contains("DEMOLISH")
    );
    model.set_property(27, "Own", "Count", Value::Null)?;
    assert!(json_of(&model, 27).contains(r#""Count":null"#));
    assert_valid(&model);
    Ok(())
}

#[test]
fn many_objects_leave_one_shared_set_one_by_one() -> Result<()> {
    let ids = 10..2010;
    let walls: String = ids.clone().map(|id| format!("#{id}=IFCWALL(G,$,$,$,$,$,$,$,$);\n")).collect();
    let members = Value::from_iter(ids.clone().map(stepfile_ifc::Id::new));
    let set = "#1=IFCPROPERTYSINGLEVALUE('Coats',$,IFCINTEGER(0),$);\n#2=IFCPROPERTYSET(G,$,'Finish',$,(#1));";
    let mut model = model("IFC4", &format!("{set}\n#3=IFCRELDEFINESBYPROPERTIES(G,$,$,$,{members},#2);\n{walls}"));
    ids.clone().try_for_each(|id| model.set_property(id, "Finish", "Coats", id as i64))?;
    assert_eq!(
        [10, 2009].map(|id| json_of(&model, id)),
        [10, 2009].map(|id| format!(r#"{{"Finish":{{"Coats":{id}}}}}"#))
    );
    assert_eq!(model.all::<IfcPropertySet>().count(), ids.count());
    Ok(())
}
