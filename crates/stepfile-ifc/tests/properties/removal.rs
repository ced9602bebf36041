//! Removing properties and sets.

use crate::{DOOR, HISTORY, LAYERS, assert_refused, assert_valid, house, model, shown, text_of};
use proptest::prelude::*;
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Model, Result};

#[test]
fn other_objects_keep_what_they_shared() -> Result<()> {
    let mut model = model("IFC4", LAYERS);
    assert!(model.remove_property(1, "Layers", "Brick.Area")?);
    assert!(model.remove_property_by_path(1, "Layers.Wool.Width")?);
    assert_eq!(shown(&model, 1), "Layers(Brick=(Width: 115))");
    assert_eq!(shown(&model, 2), "Layers(Brick=(Width: 115, Area: 9), Wool=(Width: 80))");
    assert_valid(&model);
    Ok(())
}

#[test]
fn nothing_is_left_of_a_set_that_no_object_has() -> Result<()> {
    let mut model = model("IFC4", LAYERS);
    for name in ["Brick.Width", "Wool", "Brick.Area"] {
        assert!(model.remove_property(1, "Layers", name)?);
    }
    assert!(model.remove_property_set(2, "Layers")?);
    assert_eq!(model.document().len(), 2);
    Ok(())
}

#[test]
fn what_is_absent_gives_false() -> Result<()> {
    let mut model = model("IFC4", LAYERS);
    for path in ["Other", "Other.Width", "Layers.Width", "Layers.Brick.Height", "\"Layers.Brick\""] {
        assert!(!model.remove_property_by_path(1, path)?, "{path}");
    }
    assert_refused(model.remove_property_by_path(1, ""), "expected the name");
    assert_refused(model.remove_property_by_path(7, "Layers"), "cannot have properties");
    assert!(!model.document().is_edited());
    Ok(())
}

#[test]
fn what_comes_from_the_type_is_refused() -> Result<()> {
    let mut model = house();
    assert_refused(model.remove_property(49, "Pset_WallCommon", "FireRating"), "comes from the object's type");
    assert_refused(model.remove_property_set(49, "Pset_WallCommon"), "comes from the object's type");
    assert!(model.remove_property_set(60, "Pset_WallCommon")?);
    assert_eq!(shown(&model, 60), shown(&model, 49));
    let type_object = model.get::<IfcWall>(49)?.type_object()?.unwrap().id();
    assert!(model.remove_property_set(type_object, "Pset_WallCommon")?);
    assert_eq!(shown(&model, 49), "");
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_predefined_set_keeps_the_attributes_that_it_needs() -> Result<()> {
    let mut model = model("IFC4", DOOR);
    assert_refused(model.remove_property(2, "#3", "PanelOperation"), "PanelOperation");
    assert_refused(model.remove_property(2, "#5", "LiningThickness"), "does not allow LiningDepth without it");
    for path in ["IfcDoorPanelProperties.PanelWidth", "#5.LiningDepth", "#5.LiningThickness", "#3"] {
        assert!(model.remove_property_by_path(2, path)?, "{path}");
    }
    assert_eq!(shown(&model, 1), "(PanelOperation=FIXEDPANEL, PanelPosition=RIGHT)");
    assert_valid(&model);
    Ok(())
}

#[test]
fn names_with_dots_are_told_apart_by_quotes() -> Result<()> {
    let mut model = model("IFC4", LAYERS);
    for (set, name) in [("Rev", "1"), ("Rev.1", "a"), ("Rev.1", "b"), ("Rev.2", "a")] {
        model.set_property(1, set, name, 1)?;
    }
    assert_refused(model.remove_property_by_path(1, "Rev.1"), "both a set and a property");
    for path in ["\"Rev\".\"1\"", "Rev.1.a", "Rev.2", "\"Layers\""] {
        assert!(model.remove_property_by_path(1, path)?, "{path}");
    }
    assert_eq!(shown(&model, 1), "Rev.1(b=1)");
    Ok(())
}

#[test]
fn a_material_stays_when_its_sets_go() -> Result<()> {
    let mut model = model("IFC4", "#1=IFCMATERIAL('Oak',$,$);#2=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);");
    let before = text_of(&model);
    for id in [1, 2] {
        model.set_property(id, "Own", "a", 1)?;
        assert!(model.remove_property(id, "Own", "a")?);
    }
    assert_eq!(text_of(&model), before);
    Ok(())
}

#[test]
fn many_objects_leave_a_set_that_each_has_a_relationship_to() -> Result<()> {
    let ids = 100..1100u64;
    let wall =
        |id| format!("#{id}=IFCWALL(G,$,$,$,$,$,$,$,$);#{}=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#{id}),#4);", id + 5000);
    let mut model = model("IFC4", &(LAYERS.to_owned() + &ids.clone().map(wall).collect::<String>()));
    for id in ids.clone().chain([1, 2]) {
        assert!(model.remove_property_set(id, "Layers")?);
    }
    assert_eq!(model.document().len(), ids.count() + 2);
    Ok(())
}

/// Three walls and a type, with sets and properties shared in every way that the release allows.
fn sharing(is_ifc2x3: bool) -> Model {
    let (schema, wall_end, formula) = if is_ifc2x3 { ("IFC2X3", "", "") } else { ("IFC4", ",$", ",$") };
    let walls: String = (1..=3).map(|id| format!("#{id}=IFCWALL(G,#800,$,$,$,$,$,${wall_end});")).collect();
    let data = format!(
        "#4=IFCWALLTYPE(G,#800,'T',$,$,(#10),$,$,$,.STANDARD.);#5=IFCRELDEFINESBYTYPE(G,#800,$,$,(#1,#3),#4);
#6=IFCRELDEFINESBYPROPERTIES(G,#800,$,$,(#1,#2),#11);#7=IFCRELDEFINESBYPROPERTIES(G,#800,$,$,(#2,#3),#12);
#10=IFCPROPERTYSET(G,#800,'P',$,(#20,#22));#11=IFCPROPERTYSET(G,#800,'P',$,(#20,#21,#22));
#12=IFCELEMENTQUANTITY(G,#800,'Q',$,$,(#25));#20=IFCPROPERTYSINGLEVALUE('a',$,IFCINTEGER(1),$);
#21=IFCPROPERTYSINGLEVALUE('b',$,IFCINTEGER(2),$);#22=IFCCOMPLEXPROPERTY('c',$,'u',(#23,#24));
#23=IFCPROPERTYSINGLEVALUE('a',$,IFCINTEGER(3),$);#24=IFCPROPERTYSINGLEVALUE('b',$,IFCINTEGER(4),$);
#25=IFCQUANTITYLENGTH('a',$,$,5.{formula});"
    );
    model(schema, &format!("{HISTORY}{walls}{data}"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: proptest::test_runner::RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn edits_keep_the_model_valid_and_change_one_object(
        is_ifc2x3: bool,
        edits in prop::collection::vec((1..=4u64, 0..8usize, any::<bool>()), 1..12),
    ) {
        let mut model = sharing(is_ifc2x3);
        for (step, (id, path, is_removal)) in edits.into_iter().enumerate() {
            let path = ["P.a", "P.b", "P.c.a", "P.c.b", "Q.a", "P.c", "P", "Q"][path];
            // The walls #1 and #3 show the properties of the type #4.
            let others = (1..=4).filter(|&other| other != id && (id != 4 || other == 2));
            let (before, text): (Vec<_>, _) = (others.clone().map(|other| shown(&model, other)).collect(), text_of(&model));
            let value = (100 + step).to_string();
            let result = if is_removal { model.remove_property_by_path(id, path) } else { model.set_from_text(id, path, &value).map(|()| true) };
            prop_assert_eq!(others.map(|other| shown(&model, other)).collect::<Vec<_>>(), before);
            prop_assert_eq!(text_of(&model) != text, matches!(result, Ok(true)), "{}: {:?}", path, result);
            prop_assert_eq!(shown(&model, id).contains(&value), !is_removal && result.is_ok());
        }
        assert_valid(&model);
    }
}
