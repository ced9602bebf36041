//! Setting properties in predefined sets, in complex properties, and on materials and profiles.

use crate::{DOOR, HISTORY, LAYERS, assert_refused, assert_valid, house, model, shown, text_of};
use stepfile_ifc::{Checks, Result, Value};

#[test]
fn an_attribute_of_a_predefined_set_is_written_in_place() -> Result<()> {
    let mut model = model("IFC4", DOOR);
    let before = text_of(&model);
    model.set_from_text(2, "#4.PanelDepth", "35")?;
    model.set_from_text(2, "#4.PanelOperation", "sliding")?;
    model.set_property(2, "IfcDoorLiningProperties", "LiningDepth", Value::typed("IfcLengthMeasure", 90))?;
    assert_eq!(text_of(&model), before.replace("$,.FIXEDPANEL.", "35.,.SLIDING.").replace("120.", "90."));
    Ok(())
}

#[test]
fn a_shared_predefined_set_is_copied_first() -> Result<()> {
    let other = "#7=IFCDOORTYPE(G,$,'U',$,$,(#5),$,$,$,.DOOR.,.SWING_FIXED_LEFT.,$,$);";
    let mut model = model("IFC4", &format!("{DOOR}{other}"));
    model.set_property(7, "IfcDoorLiningProperties", "LiningDepth", 90)?;
    assert_eq!(shown(&model, 7), "(LiningDepth=90, LiningThickness=50)");
    assert!(shown(&model, 2).ends_with("(LiningDepth=120, LiningThickness=50)"));
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_predefined_set_that_objects_may_have_is_overridden_by_a_copy() -> Result<()> {
    let data = "
#1=IFCWINDOW(G,$,$,$,$,$,$,$,$,$,$,$,$);#2=IFCWINDOWTYPE(G,$,'T',$,$,(#3),$,$,$,.WINDOW.,.SINGLE_PANEL.,$,$);
#3=IFCPERMEABLECOVERINGPROPERTIES(G,$,'Mesh',$,.SCREEN.,.TOP.,4.,$,$);#4=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);";
    let mut model = model("IFC4", data);
    model.set_property(1, "Mesh", "FrameDepth", 5)?;
    assert_eq!(shown(&model, 1), "Mesh(OperationType=SCREEN, PanelPosition=TOP, FrameDepth=5)");
    assert_eq!(shown(&model, 2), "Mesh(OperationType=SCREEN, PanelPosition=TOP, FrameDepth=4)");
    assert_valid(&model);
    Ok(())
}

#[test]
fn an_unclear_target_is_refused() {
    for (id, name, cause) in [
        (2, "IfcDoorPanelProperties.PanelWidth", "`#3.PanelWidth` or `#4.PanelWidth`"),
        (1, "IfcDoorPanelProperties.PanelWidth", "select the type"),
        (1, "IfcDoorLiningProperties.LiningDepth", "select the type"),
        (2, "IfcDoorLiningProperties.LiningDept", "did you mean `LiningDepth`"),
        (2, "IfcDoorLiningProperties.GlobalId", "no such attribute"),
        (2, "IfcWindowLiningProperties.LiningDepth", "no IfcWindowLiningProperties"),
        (2, "#77.PanelWidth", "no set of its own"),
        (2, "Own.#77", "no such property"),
        (6, "Own.Width", "cannot have properties"),
    ] {
        let mut door = model("IFC4", DOOR);
        assert_refused(door.set_from_text(id, name, "0.5"), cause);
        assert!(!door.document().is_edited(), "{name}");
    }
}

#[test]
fn one_of_two_quantities_with_the_same_name_is_set_by_id() -> Result<()> {
    let mut model = model("IFC4", &LAYERS.replace("(#5,#6)", "(#7,#9)"));
    assert_refused(model.set_property(1, "Layers", "Width", 1), "`#4.#7` or `#4.#9`");
    model.set_from_text(1, "#4.#9", "1")?;
    assert_eq!([1, 2].map(|id| shown(&model, id)), ["Layers(Width=115, Width=1)", "Layers(Width=115, Width=80)"]);
    Ok(())
}

#[test]
fn a_member_of_a_shared_complex_quantity_changes_for_one_object() -> Result<()> {
    let mut model = model("IFC4", LAYERS);
    model.set_from_text(1, "Layers.Brick.Width", "240")?;
    model.set_from_text(1, "Layers.Wool.Area", "IfcAreaMeasure(8)")?;
    assert_eq!(shown(&model, 1), "Layers(Brick=(Width: 240, Area: 9), Wool=(Width: 80, Area: 8))");
    assert_eq!(shown(&model, 2), "Layers(Brick=(Width: 115, Area: 9), Wool=(Width: 80))");
    // A quantity may be a member of only one complex quantity.
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_member_of_the_types_complex_quantity_is_overridden() -> Result<()> {
    let typed = "#3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1,#2),#10);#10=IFCWALLTYPE(G,$,'T',$,$,(#4),$,$,$,.SOLIDWALL.);";
    let data = LAYERS
        .replace("#3=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1,#2),#4);", typed)
        .replace("'Layers',$,$", "'Layers',$,'DIN'");
    let mut model = model("IFC4", &data);
    assert_refused(model.set_from_text(1, "Layers.#5.Width", "240"), "select the type");
    model.set_from_text(1, "Layers.Brick.Width", "240")?;
    assert_eq!(shown(&model, 1), "Layers(Brick=(Width: 240, Area: 9), Wool=(Width: 80))");
    assert_eq!(shown(&model, 2), "Layers(Brick=(Width: 115, Area: 9), Wool=(Width: 80))");
    assert_eq!(text_of(&model).matches("'DIN'").count(), 2);
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_complex_property_that_contains_itself_is_not_copied() {
    let mut model = model("IFC4", &LAYERS.replace("(#7,#8)", "(#7,#5)"));
    assert_refused(model.set_property(1, "Layers", "Brick.Width", 1), "contains itself");
    assert!(!model.document().is_edited());
}

#[test]
fn a_new_standard_quantity_set_names_its_method_of_measurement() -> Result<()> {
    let mut model = house();
    model.set_property(49, "Qto_WallBaseQuantities", "Length", 4000)?;
    let report = model.validate_with(&Checks::new().agreements(true));
    assert_eq!(report.diagnostics().iter().find(|diagnostic| diagnostic.rule() == Some("QTY001")), None);
    assert!(text_of(&model).contains("'Qto_WallBaseQuantities',$,'BaseQuantities'"));
    Ok(())
}

#[test]
fn materials_and_profiles_get_sets_of_their_own_kind() -> Result<()> {
    let mut model = model("IFC4", "#1=IFCMATERIAL('Oak',$,$);#2=IFCCIRCLEPROFILEDEF(.AREA.,$,$,1.);");
    model.set_from_text(1, "Pset_MaterialCommon.MassDensity", "700")?;
    model.set_from_text(1, "Pset_MaterialCommon.Porosity", "0.5")?;
    model.set_from_text(2, "Own.Grade", "S235")?;
    assert_refused(
        model.set_property(1, "Qto_Own", "Area", Value::typed("IfcAreaMeasure", 1.0)),
        "cannot have quantities",
    );
    assert_eq!(
        [1, 2].map(|id| shown(&model, id)),
        ["Pset_MaterialCommon(MassDensity=700, Porosity=0.5)", "Own(Grade=S235)"]
    );
    assert!(text_of(&model).contains("IFCMASSDENSITYMEASURE(700.)"));
    assert_valid(&model);
    Ok(())
}

#[test]
fn materials_and_profiles_of_ifc2x3_get_the_sets_of_that_release() -> Result<()> {
    let profile = "#2=IFCCIRCLEPROFILEDEF(.AREA.,$,#3,1.);#3=IFCAXIS2PLACEMENT2D(#4,$);#4=IFCCARTESIANPOINT((0.,0.));";
    let mut model = model("IFC2X3", &format!("{HISTORY}#1=IFCMATERIAL('Oak');{profile}"));
    model.set_from_text(1, "IfcGeneralMaterialProperties.MassDensity", "700")?;
    model.set_from_text(1, "IfcGeneralMaterialProperties.Porosity", "0.5")?;
    model.set_from_text(1, "Own.Grade", "A")?;
    model.set_from_text(2, "IfcGeneralProfileProperties.Perimeter", "6.3")?;
    assert_refused(model.set_from_text(2, "Own.Grade", "A"), "only predefined sets");
    assert_eq!(shown(&model, 1), "IfcGeneralMaterialProperties(Porosity=0.5, MassDensity=700) Own(Grade=A)");
    assert_eq!(shown(&model, 2), "IfcGeneralProfileProperties(Perimeter=6.3)");
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_copied_set_keeps_its_template() -> Result<()> {
    let template = "#20=IFCRELDEFINESBYTEMPLATE(G,$,$,$,(#4),#21);#21=IFCPROPERTYSETTEMPLATE(G,$,'Layers',$,$,$,(#22));
#22=IFCSIMPLEPROPERTYTEMPLATE(G,$,'Width',$,$,$,$,$,$,$,$,$);";
    let mut model = model("IFC4", &format!("{LAYERS}{template}"));
    model.set_property(1, "Layers", "Brick.Width", 1)?;
    assert_eq!(model.view(20).unwrap().value("RelatedPropertySets")?.as_list().map(<[_]>::len), Some(2));
    Ok(())
}
