use crate::{HOUSE, assert_valid, house, model, text_of};
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Id, Result};

fn numbers(ids: Vec<Id>) -> Vec<u64> {
    ids.into_iter().map(Id::get).collect()
}

#[test]
fn what_only_it_used_goes_with_it_and_what_is_shared_stays() -> Result<()> {
    let mut model = house();
    assert_eq!(numbers(model.remove(93)?), Vec::from_iter(83..=97));
    let walls: Vec<_> = model.all::<IfcWall>().map(|wall| wall.id()).collect();
    model.remove_all(walls)?;
    let count = |name| model.all_named(name).unwrap().count();
    assert_eq!(
        ["IfcExtrudedAreaSolid", "IfcRelDefinesByType", "IfcWallType", "IfcRepresentationContext"].map(count),
        [0, 0, 1, 3]
    );
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_required_attribute_refuses_with_the_reason() {
    let mut model = house();
    assert_eq!(
        model.remove(7).unwrap_err().to_string(),
        "IfcCartesianPoint #7 cannot be removed: IfcAxis2Placement3D #8 needs it in Location"
    );
    assert!(model.remove(18).unwrap_err().to_string().ends_with("needs it in PlacementRelTo"));
    assert_eq!(text_of(&model), HOUSE);
}

#[test]
fn an_opening_goes_with_its_wall_and_the_door_keeps_its_place() -> Result<()> {
    let data = "
#1=IFCCARTESIANPOINT((1.,0.,0.));\n#2=IFCAXIS2PLACEMENT3D(#1,$,$);
#3=IFCLOCALPLACEMENT($,#2);\n#4=IFCLOCALPLACEMENT(#3,#2);\n#5=IFCLOCALPLACEMENT(#4,#2);
#6=IFCWALL(G,$,$,$,$,#3,$,$);\n#7=IFCOPENINGELEMENT(G,$,$,$,$,#4,$,$);\n#8=IFCDOOR(G,$,$,$,$,#5,$,$,$,$);
#9=IFCRELVOIDSELEMENT(G,$,$,$,#6,#7);\n#10=IFCRELFILLSELEMENT(G,$,$,$,#7,#8);";
    let mut model = model("IFC2X3", data);
    model.remove(6)?;
    assert_eq!(model.all::<IfcRoot>().map(|it| it.id().get()).collect::<Vec<_>>(), [8]);
    assert_eq!(model.all::<IfcLocalPlacement>().count(), 1);
    assert_eq!(model.get::<IfcDoor>(8)?.world_transform()?.unwrap().origin(), [3.0, 0.0, 0.0]);
    Ok(())
}

#[test]
fn styles_and_layers_keep_no_geometry_alive() -> Result<()> {
    let data = "
#1=IFCWALL(G,$,$,$,$,$,#2,$,$);\n#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));\n#3=IFCSHAPEREPRESENTATION(#9,$,$,(#4));
#4=IFCCARTESIANPOINT((0.,0.));\n#5=IFCSTYLEDITEM(#4,(#6),$);\n#6=IFCCURVESTYLE('thin',$,$,$,$);
#7=IFCPRESENTATIONLAYERASSIGNMENT('A',$,(#3),$);\n#8=IFCPRESENTATIONLAYERASSIGNMENT('B',$,(#3,#10),$);
#9=IFCREPRESENTATIONCONTEXT($,$);\n#10=IFCCARTESIANPOINT((1.,1.));";
    let mut model = model("IFC4", data);
    assert_eq!(numbers(model.remove(1)?), [1, 2, 3, 4, 5, 6, 7]);
    assert!(text_of(&model).contains("('B',$,(#10),$)"));
    Ok(())
}

#[test]
fn many_members_leave_one_relationship_one_by_one() -> Result<()> {
    let mut model = house();
    let walls = (0..3000).map(|_| model.create::<IfcWall>().build()).collect::<Result<Vec<_>>>()?;
    walls.iter().try_for_each(|&wall| model.contain(110, [wall]))?;
    assert_eq!(model.get::<IfcBuildingStorey>(110)?.elements()?.len(), 3002);
    walls.iter().try_for_each(|&wall| model.remove(wall).map(drop))?;
    assert_eq!(text_of(&model), HOUSE);
    Ok(())
}
