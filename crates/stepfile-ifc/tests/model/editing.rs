use crate::{HOUSE, assert_valid, house, text_of};
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Error, Model, Release, Result, Value};

#[test]
fn setters_chain_across_supertypes_and_change_only_their_bytes() -> Result<()> {
    let mut model = house();
    model.edit::<IfcSite>(27)?.set_name("O'Hare")?.set_ref_elevation(12)?.set_land_title_number(Value::Null)?;
    assert_eq!(text_of(&model), HOUSE.replace("'Orchard plot'", "'O''Hare'").replace("341500.,'4711/2'", "12.,$"));
    Ok(())
}

#[test]
fn what_the_schema_forbids_is_refused_and_changes_nothing() {
    let mut model = house();
    for (attribute, value) in [
        ("GlobalId", Value::Null),
        ("Name", 7.into()),
        ("RefLatitude", [1, 2].into()),
        ("RefElevation", f64::NAN.into()),
        ("SiteAddress", Value::Ref(1.into())),
        ("SiteAddress", Value::Ref(9999.into())),
        ("CompositionType", Value::enumeration("LARGE")),
        ("Colour", "red".into()),
    ] {
        assert!(model.set(27, attribute, value).unwrap_err().to_string().contains(attribute), "{attribute}");
    }
    assert!(model.create::<IfcProduct>().build().unwrap_err().to_string().contains("abstract"));
    assert!(model.create::<IfcCartesianPoint>().build().unwrap_err().to_string().contains("Coordinates"));
    assert!(model.replace_references(17, 1).is_err());
    assert!(model.aggregate(41, [27.into()]).unwrap_err().to_string().contains("within it"));
    assert!(model.contain(49, [60.into()]).is_err());
    assert!(model.contain(27, [41.into()]).is_err());
    let failed = model.transaction(|model| {
        model.remove(49)?;
        model.set_property(27, "Survey", "Date", "May")?;
        Err::<(), _>(Error::refused("second thoughts"))
    });
    assert!(failed.is_err());
    assert_eq!(text_of(&model), HOUSE);
}

#[test]
fn inverses_and_the_tree_see_an_edit_at_once() -> Result<()> {
    let mut model = house();
    model.contain(110, [49.into()])?;
    let wall = model.get::<IfcWall>(49)?;
    assert_eq!((wall.contained_in_structure().count(), wall.storey()?.unwrap().id().get()), (1, 110));
    let tree = model.spatial_tree();
    let count = |storey| tree.node(model.view(storey).unwrap()).unwrap().elements().len();
    assert_eq!((count(41), count(110)), (4, 3));

    model.contain(41, [49, 121, 132].map(Into::into))?;
    assert_eq!(model.get::<IfcBuildingStorey>(110)?.contains_elements().count(), 0);
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_model_is_authored_from_nothing_in_every_release() -> Result<()> {
    for &release in Release::ALL {
        let mut model = Model::new(release, "Quay")?;
        let project = model.project().unwrap().id();
        let site = model.create::<IfcSite>().ref_latitude([41, 53, 30]).build()?;
        let wall = model.create::<IfcWall>().name("Mole").build()?;
        model.aggregate(project, [site])?;
        model.contain(site, [wall])?;
        assert_valid(&model);
        let reopened = Model::from_bytes(text_of(&model))?;
        assert_eq!((reopened.release(), reopened.get::<IfcSite>(site)?.elements()?.len()), (Some(release), 1));
        assert_eq!(reopened.all::<IfcOwnerHistory>().count(), usize::from(release == Release::Ifc2x3));
    }
    Ok(())
}

#[test]
fn text_is_read_by_the_type_of_the_attribute() -> Result<()> {
    let mut model = house();
    for (name, text, wanted) in [
        ("Name", "12", "'12'"),
        ("name", "a=b, 'c'", "'a=b, ''c'''"),
        ("RefElevation", "1e3", "1000."),
        ("RefLatitude", "(1,2,3)", "(1,2,3)"),
        ("RefLatitude", "-1, -2, -3", "(-1,-2,-3)"),
        ("RefLatitude", "-33,51,24", "(-33,-51,-24)"),
        ("RefLongitude", "-0,7,39", "(0,-7,-39)"),
        ("RefLongitude", "-0.125", "(0,-7,-30,0)"),
        ("CompositionType", "complex", ".COMPLEX."),
        ("SiteAddress", "$", "$"),
        ("SiteAddress", "#17", "#17"),
    ] {
        model.set_from_text(27, name, text)?;
        assert_eq!(model.view(27).unwrap().value(name)?.to_string(), wanted);
    }
    for (name, text) in [("RefLatitude", "148,0,0"), ("RefLatitude", "48,75,0"), ("ObjectPlacement.Location", "1,2")] {
        assert!(model.set_from_text(27, name, text).is_err(), "{name}={text}");
    }
    assert!(
        model.set_from_text(27, "RefElevation", "1,5").is_err()
            && model.set_from_text(27, "RefElevation", "1);#2=A(").is_err()
    );
    Ok(())
}
