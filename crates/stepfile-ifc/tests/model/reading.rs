use crate::{file, house, model};
use stepfile_ifc::express::Schema;
use stepfile_ifc::ifc::*;
use stepfile_ifc::stepfile::Document;
use stepfile_ifc::{GlobalId, Model, Release, Result, Value};

#[test]
fn a_site_gives_all_fourteen_attributes() -> Result<()> {
    let model = house();
    let site = model.all::<IfcSite>().next().unwrap();
    assert_eq!(site.global_id()?, "2h9HDdgUwC7jt9GYiXHtfW");
    assert_eq!(
        (site.owner_history()?, site.description()?, site.object_type()?, site.long_name()?),
        (None, None, None, None)
    );
    assert_eq!(site.name()?.unwrap(), "Orchard plot");
    assert!(site.object_placement()?.unwrap().is::<IfcLocalPlacement>());
    assert_eq!(site.representation()?.unwrap().representations()?.count(), 1);
    assert_eq!(site.composition_type()?, Some(IfcElementCompositionEnum::ELEMENT));
    assert_eq!(site.ref_latitude()?.unwrap().into_vec()?, [48, 31, 12, 0]);
    assert_eq!(site.ref_longitude()?.unwrap().to_integers()?, [9, 3, 0, 800_000]);
    assert_eq!((site.ref_elevation()?, site.land_title_number()?.as_deref()), (Some(341_500.0), Some("4711/2")));
    assert_eq!(site.site_address()?.unwrap().town()?.unwrap(), "Tübingen");
    Ok(())
}

#[test]
fn one_view_serves_releases_whose_hierarchies_differ() -> Result<()> {
    let data = "#1=IFCWALLSTANDARDCASE(G,$,'Old',$,$,$,$,$);\n#2=IFCWALLTYPE(G,$,'T',$,$,$,$,$,$,.STANDARD.);\n\
                #3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);\n#4=IFCSPACE(G,$,$,$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);";
    let mut model = model("IFC2X3", data);
    let wall = model.get::<IfcWall>(1)?;
    assert_eq!((wall.predefined_type()?, wall.is_typed_by().count(), wall.is_defined_by().count()), (None, 1, 0));
    assert_eq!(wall.inverse("IsDefinedBy")?.count(), 1);
    assert_eq!((model.all::<IfcBuiltElement>().count(), model.all::<IfcSpatialElement>().count()), (1, 1));
    assert_eq!(model.all::<IfcRoad>().count(), 0);
    let refusal = model.edit::<IfcWall>(1)?.set_predefined_type(IfcWallTypeEnum::SOLIDWALL).unwrap_err();
    assert_eq!(refusal.to_string(), "IfcWallStandardCase has no attribute `PredefinedType` in IFC2X3");
    Ok(())
}

#[test]
fn a_wrong_value_names_instance_attribute_and_line() {
    let model = model("IFC4", "#1=IFCSITE(G,$,7,$,$,#1,#9,$,.LARGE.,$,$,120,$,$);");
    let site = model.get::<IfcSite>(1).unwrap();
    assert_eq!(site.ref_elevation().unwrap(), Some(120.0));
    assert_eq!(
        site.name().unwrap_err().to_string(),
        "line 8, column 39, #1: IfcSite.Name should be a string, but is `7`"
    );
    assert!(
        site.object_placement().unwrap_err().to_string().ends_with("should be IfcObjectPlacement, but is `IfcSite #1`")
    );
    assert_eq!(site.representation().unwrap_err().diagnostic().unwrap().code(), "dangling-reference");
    assert!(site.composition_type().is_err());
    assert_eq!(model.get::<IfcWall>(1).unwrap_err().to_string(), "IfcSite #1 is not an instance of IfcWall");
}

#[test]
fn selects_are_enums() -> Result<()> {
    let model = house();
    let property = model.all::<IfcPropertySingleValue>().next().unwrap();
    assert!(matches!(property.nominal_value()?, Some(IfcValue::IfcAreaMeasure(240.0))));
    let placement = model.all::<IfcLocalPlacement>().next().unwrap().relative_placement()?;
    assert!(matches!(placement, IfcAxis2Placement::IfcAxis2Placement3D(axes) if axes.axis()?.is_none()));
    Ok(())
}

#[test]
fn a_global_id_is_found_in_either_form_and_after_edits() -> Result<()> {
    let mut model = house();
    let old: GlobalId = "2h9HDdgUwC7jt9GYiXHtfW".parse()?;
    assert_eq!(model.by_global_id(old.to_uuid_string()).unwrap().id().get(), 27);
    let new = GlobalId::random();
    model.edit::<IfcRoot>(27)?.set_global_id(new)?;
    assert!(model.by_global_id(old).is_none());
    assert!(model.by_global_id(new).is_some());
    assert!(model.edit::<IfcRoot>(1)?.set_global_id(new).unwrap_err().to_string().contains("already"));
    assert!(model.edit::<IfcRoot>(1)?.set_global_id("9h9HDdgUwC7jt9GYiXHtfW").is_err());
    Ok(())
}

#[test]
fn the_nearest_release_is_taken_with_a_warning_unless_it_is_the_same() {
    for (name, release, warns) in [
        ("IFC2X3", Release::Ifc2x3, false),
        ("ifc2x3_tc1", Release::Ifc2x3, false),
        ("IFC2X2_FINAL", Release::Ifc2x3, true),
        ("IFC2X4_RC4", Release::Ifc4, true),
        ("IFC4X1", Release::Ifc4x1, false),
        ("IFC4X3_RC3", Release::Ifc4x3, true),
        ("IFC4X3_ADD2", Release::Ifc4x3, false),
    ] {
        let model = model(name, "");
        assert_eq!((model.release(), model.diagnostics().warning_count() == 1), (Some(release), warns), "{name}");
    }
    let refusal = Model::from_bytes(file("AUTOMOTIVE_DESIGN", "")).unwrap_err();
    assert_eq!(refusal.diagnostic().map(|found| (found.code(), found.line())), Some(("unknown-schema", 5)));
}

#[test]
fn complex_instances_of_a_loaded_schema_are_read_and_set_by_name() -> Result<()> {
    let schema = "SCHEMA parts; ENTITY unit; code : STRING; INVERSE uses : SET OF measure FOR in_unit; END_ENTITY;
        ENTITY length SUBTYPE OF (unit); END_ENTITY; ENTITY scaled SUBTYPE OF (unit); factor : REAL; END_ENTITY;
        ENTITY measure; in_unit : unit; END_ENTITY; END_SCHEMA;";
    let document = Document::from_bytes(file("PARTS", "#1=(LENGTH()SCALED(0.001)UNIT('mm'));\n#2=MEASURE(#1);"))?;
    let mut model = Model::with_schema(document, Schema::parse(schema).unwrap());
    let unit = model.all_named("Scaled")?.next().unwrap();
    assert_eq!((unit.get::<f64>("factor")?, unit.value("CODE")?), (Some(0.001), Value::from("mm")));
    assert_eq!((unit.is_a("length"), unit.inverse("uses")?.count()), (true, 1));
    model.set(1, "code", "millimetre")?;
    assert_eq!(model.view(1).unwrap().instance().source(), b"#1=(LENGTH()SCALED(0.001)UNIT('millimetre'));");
    assert!(model.set(1, "factor", "large").is_err());
    Ok(())
}
