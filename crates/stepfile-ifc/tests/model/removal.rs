use crate::{HOUSE, assert_valid, house, model, text_of};
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Contents, Diagnostics, Id, Model, Result};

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
    assert_eq!(model.all::<IfcRoot>().map(|root| root.id().get()).collect::<Vec<_>>(), [8]);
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

/// Removes instances, and gives the codes of the warnings and errors.
fn remove(model: &mut Model, ids: &[u64], contents: Contents) -> Result<Vec<&'static str>> {
    let mut found = Diagnostics::new();
    model.remove_reporting(ids.iter().copied().map(Id::new), contents, &mut found)?;
    Ok(found.iter().map(|diagnostic| diagnostic.code()).collect())
}

#[test]
fn parts_and_contents_move_up_past_every_removed_parent() -> Result<()> {
    let mut model = house();
    let before = model.get::<IfcWall>(60)?.world_transform()?;
    assert_eq!(remove(&mut model, &[35, 41], Contents::MoveUp)?, [""; 0]);
    let wall = model.get::<IfcWall>(60)?;
    assert_eq!((wall.container()?.unwrap().id().get(), wall.world_transform()?), (27, before));
    assert_eq!(numbers(model.get::<IfcSite>(27)?.children()?.into_iter().map(Id::from).collect()), [110, 104]);
    assert_valid(&model);
    Ok(())
}

#[test]
fn contents_with_no_spatial_element_above_them_are_left_with_a_warning() -> Result<()> {
    let mut model = house();
    assert_eq!(remove(&mut model, &[27], Contents::MoveUp)?, ["left-uncontained"; 2]);
    assert_eq!(model.get::<IfcBuilding>(35)?.parent()?.unwrap().id().get(), 1);
    assert_valid(&model);
    Ok(())
}

#[test]
fn contents_go_on_request() -> Result<()> {
    let mut model = house();
    remove(&mut model, &[35], Contents::Remove)?;
    assert_eq!(
        model.all::<IfcProduct>().map(|product| product.type_name()).collect::<Vec<_>>(),
        ["IfcSite", "IfcGeographicElement", "IfcGeographicElement"]
    );
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_removal_with_no_valid_result_is_refused_with_the_rule() -> Result<()> {
    let mut model = house();
    let aggregation = model.get::<IfcBuilding>(35)?.decomposes().next().unwrap().id();
    let placement = model.get::<IfcWall>(60)?.object_placement()?.unwrap().id();
    for (id, reason) in [
        (Id::new(1), "must be aggregated into exactly one project"),
        (aggregation, "must be aggregated into exactly one project"),
        (placement, "a product with a shape must have a placement"),
    ] {
        let error = model.remove(id).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    assert_eq!(text_of(&model), HOUSE);
    Ok(())
}

#[test]
fn a_removal_that_would_break_a_built_in_rule_is_refused() {
    let wall = "#1=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#2),#3);#2=IFCWALLSTANDARDCASE(G,$,$,$,$,$,$,$,$);
        #3=IFCMATERIALLAYERSETUSAGE($,.AXIS2.,.POSITIVE.,0.,$);";
    for (data, reason) in [
        (wall, "exactly one IfcMaterialLayerSetUsage"),
        (
            "#1=IFCCOLOURRGB($,0.,0.,0.);#2=IFCCURVESTYLE($,$,$,#1,$);",
            "CurveFont, CurveWidth or CurveColour must be given",
        ),
        ("#1=IFCLOCALPLACEMENT($,$);#2=IFCGRID(G,$,$,$,$,#1,$,$,$,$,$);", "ObjectPlacement must be given"),
    ] {
        let mut model = model("IFC4", data);
        let before = text_of(&model);
        let error = model.remove(1).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
        assert_eq!(text_of(&model), before);
    }
}

#[test]
fn a_rule_that_was_broken_before_does_not_stop_a_removal() -> Result<()> {
    let data =
        "#1=IFCPROPERTYSINGLEVALUE('A',$,$,$);#2=IFCPROPERTYSINGLEVALUE('B',$,$,$);#3=IFCPROPERTYSET(G,$,$,$,(#1,#2));";
    assert_eq!(numbers(model("IFC4", data).remove(1)?), [1]);
    Ok(())
}

#[test]
fn what_cannot_exist_alone_goes_with_a_warning() -> Result<()> {
    let data = "
#1=IFCSTRUCTURALSURFACEMEMBER(G,$,$,$,$,$,$,.SHELL.,$);\n#2=IFCSTRUCTURALPOINTCONNECTION(G,$,$,$,$,$,$,$,$);
#3=IFCRELCONNECTSSTRUCTURALMEMBER(G,$,$,$,#1,#2,$,$,$,$);
#4=IFCWALLELEMENTEDCASE(G,$,$,$,$,$,$,$,$);\n#5=IFCMEMBER(G,$,$,$,$,$,$,$,$);\n#6=IFCRELAGGREGATES(G,$,$,$,#4,(#5));";
    let mut model = model("IFC4", data);
    assert_eq!(remove(&mut model, &[1, 5], Contents::MoveUp)?, ["removed-too"; 2]);
    assert!(model.document().is_empty());
    Ok(())
}

#[test]
fn a_dangling_relationship_hides_no_other() -> Result<()> {
    let data = "#1=IFCWALL(G,$,$,$,$,$,$,$,$);\n#2=IFCOPENINGELEMENT(G,$,$,$,$,$,$,$,$);
#3=IFCRELVOIDSELEMENT(G,$,$,$,#1,#99);\n#4=IFCRELVOIDSELEMENT(G,$,$,$,#1,#2);";
    let mut model = model("IFC4", data);
    assert_eq!(model.remove(1).unwrap_err().diagnostic().unwrap().code(), "dangling-reference");
    assert_eq!(model.document().len(), 4);
    assert_eq!(remove(&mut model, &[1], Contents::MoveUp)?, ["dangling-reference"]);
    assert!(model.document().is_empty());
    Ok(())
}

#[test]
fn planar_placements_stay_planar_when_the_one_between_them_goes() -> Result<()> {
    let data = "#1=IFCCARTESIANPOINT((1.,2.));\n#2=IFCAXIS2PLACEMENT2D(#1,$);
#3=IFCLOCALPLACEMENT($,#2);\n#4=IFCLOCALPLACEMENT(#3,#2);\n#5=IFCLOCALPLACEMENT(#4,#2);
#6=IFCANNOTATION(G,$,$,$,$,#3,$);\n#7=IFCANNOTATION(G,$,$,$,$,#4,$);\n#8=IFCANNOTATION(G,$,$,$,$,#5,$);";
    let mut model = model("IFC2X3", data);
    model.remove(7)?;
    assert_eq!(model.get::<IfcAnnotation>(8)?.world_transform()?.unwrap().origin(), [3.0, 6.0, 0.0]);
    assert!(model.all::<IfcAxis2Placement3D>().is_empty());
    Ok(())
}

#[test]
fn a_long_list_with_repeats_goes_when_its_last_member_does() -> Result<()> {
    let walls: String = (1..=100).map(|id| format!("#{id}=IFCWALL(G,$,$,$,$,$,$,$,$);\n")).collect();
    let members = (1..=100).chain([1, 2]).map(|id| format!("#{id}")).collect::<Vec<_>>().join(",");
    let mut model = model(
        "IFC4",
        &format!("{walls}#200=IFCGROUP(G,$,$,$,$);\n#201=IFCRELASSIGNSTOGROUP(G,$,$,$,({members}),$,#200);"),
    );
    assert_eq!(model.remove_all((1..=100).map(Id::new))?.len(), 101);
    Ok(())
}

#[test]
fn a_schema_with_rules_refuses_whatever_would_break_one() -> Result<()> {
    let schema = "SCHEMA s; ENTITY peg; END_ENTITY;
        ENTITY line; pegs: LIST [1:?] OF peg; WHERE even: NOT ODD(SIZEOF(pegs)); END_ENTITY; END_SCHEMA;";
    let text = crate::file("S", "#1=PEG();\n#2=PEG();\n#3=PEG();\n#4=PEG();\n#5=LINE((#1,#2,#3,#4));");
    let schema = stepfile_ifc::express::Schema::parse(schema).unwrap();
    let mut model = Model::with_schema(stepfile_ifc::Options::new().parse_owned(text)?, schema);
    assert!(model.remove(1).unwrap_err().to_string().contains("would break the schema"));
    assert_eq!(numbers(model.remove_all([1, 2].map(Id::new))?), [1, 2]);
    Ok(())
}

#[test]
fn every_kind_of_relationship_goes_with_its_last_participant() -> Result<()> {
    let data = "#1=IFCMECHANICALFASTENER(G,$,$,$,$,$,$,$,$,$,$);\n#2=IFCBEAM(G,$,$,$,$,$,$,$,$);
#3=IFCCLASSIFICATIONREFERENCE($,'M20',$,$,$,$);\n#4=IFCRELASSOCIATESCLASSIFICATION(G,$,$,$,(#1),#3);
#5=IFCSPATIALZONE(G,$,$,$,$,$,$,$,$);\n#6=IFCRELREFERENCEDINSPATIALSTRUCTURE(G,$,$,$,(#1),#5);
#7=IFCRELINTERFERESELEMENTS(G,$,$,$,#2,#1,$,$,.U.);\n#8=IFCTASK(G,$,'Bolt up',$,$,$,$,$,$,.F.,$,$,$);
#9=IFCRELASSIGNSTOPROCESS(G,$,$,$,(#1),$,#8,$);\n#10=IFCRELNESTS(G,$,$,$,$,(#2));";
    let mut model = model("IFC4", data);
    assert_eq!(numbers(model.remove_all([1, 10].map(Id::new))?), [1, 3, 4, 6, 7, 9, 10]);
    assert_valid(&model);
    Ok(())
}

#[test]
fn a_document_takes_its_references_and_relationships_with_it() -> Result<()> {
    let information = "IFCDOCUMENTINFORMATION('X','Plan',$,$,$,$,$,$,$,$,$,$,$,$,$,$,$)";
    let data = format!(
        "#1={information};\n#2={information};\n#3=IFCDOCUMENTINFORMATIONRELATIONSHIP($,$,#1,(#2),$);
#4=IFCDOCUMENTREFERENCE('plan.pdf',$,$,$,#2);\n#5=IFCWALL(G,$,$,$,$,$,$,$,$);
#6=IFCRELASSOCIATESDOCUMENT(G,$,$,$,(#5),#4);\n#7=IFCRELASSOCIATESDOCUMENT(G,$,$,$,(#5),#1);"
    );
    assert_eq!(numbers(model("IFC4", &data).remove(2)?), [2, 3, 4, 6]);
    Ok(())
}

#[test]
fn the_parts_of_a_removed_element_go_into_its_container() -> Result<()> {
    let mut model = house();
    let insulation = model.create::<IfcCovering>().build()?;
    model.aggregate(60, [insulation])?;
    model.remove(60)?;
    assert_eq!(model.get::<IfcCovering>(insulation)?.container()?.unwrap().id().get(), 41);
    Ok(())
}

#[test]
fn a_grid_keeps_its_last_axis_and_an_opening_without_a_host_can_go() -> Result<()> {
    let data = "#1=IFCCARTESIANPOINT((0.,0.));\n#2=IFCPOLYLINE((#1,#1));\n#3=IFCGRIDAXIS('A',#2,.T.);
#4=IFCGRIDAXIS('B',#2,.T.);\n#5=IFCGRIDAXIS('1',#2,.T.);\n#6=IFCGRID(G,$,$,$,$,$,$,(#3,#4),(#5),$,$);
#7=IFCOPENINGELEMENT(G,$,$,$,$,$,$,$,$);";
    let mut model = model("IFC4", data);
    assert_eq!(numbers(model.remove(3)?), [3]);
    assert!(model.remove(4).unwrap_err().to_string().ends_with("IfcGrid #6 needs it in UAxes"));
    model.remove_all([6, 7].map(Id::new))?;
    assert!(model.document().is_empty());
    Ok(())
}
