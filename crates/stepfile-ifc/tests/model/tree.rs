use crate::model;
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Model, Result};

/// The project #1, spaces #2 and up, and for each pair a relationship from the first to the second.
fn aggregated(spaces: u64, pairs: impl IntoIterator<Item = (u64, u64)>) -> Model {
    let spaces = (2..2 + spaces).map(|id| format!("#{id}=IFCSPACE(G,$,$,$,$,$,$,$,$,$,$);\n"));
    let relation =
        |(index, (whole, part))| format!("#{}=IFCRELAGGREGATES(G,$,$,$,#{whole},(#{part}));\n", 1_000_000 + index);
    let rest: String = spaces.chain(pairs.into_iter().enumerate().map(relation)).collect();
    model("IFC4", &format!("#1=IFCPROJECT(G,$,'Tree',$,$,$,$,$,$);\n{rest}"))
}

/// Each node's id and depth, and the codes of the diagnostics.
fn outline(model: &Model) -> (Vec<(u64, usize)>, Vec<&'static str>) {
    let tree = model.spatial_tree();
    assert!(tree.nodes().all(|node| node.children().all(|child| child.parent().unwrap().object() == node.object())));
    (
        tree.nodes().map(|node| (node.object().id().get(), node.depth())).collect(),
        tree.diagnostics().iter().map(|found| found.code()).collect(),
    )
}

#[test]
fn cycles_second_parents_and_orphans_each_appear_once() {
    assert_eq!(
        outline(&aggregated(2, [(3, 2), (2, 3), (1, 2), (3, 1)])),
        (vec![(1, 0), (2, 1), (3, 2)], vec!["second-parent"; 2])
    );
    assert_eq!(
        outline(&aggregated(3, [(1, 3), (1, 2), (2, 4), (3, 4)])),
        (vec![(1, 0), (3, 1), (4, 2), (2, 1)], vec!["second-parent"])
    );
    assert_eq!(outline(&aggregated(2, [(3, 2)])), (vec![(1, 0), (3, 0), (2, 1)], vec!["orphan"]));
    assert_eq!(outline(&aggregated(3, [(3, 4), (4, 3), (4, 2)])).0, [(1, 0), (4, 0), (3, 1), (2, 1)]);
    assert_eq!(outline(&aggregated(1, [(1, 2), (2, 77)])), (vec![(1, 0), (2, 1)], vec!["dangling-reference"]));
}

#[test]
fn any_depth_is_walked_without_recursion() -> Result<()> {
    let model = aggregated(20_000, (1..=20_000).map(|whole| (whole, whole + 1)));
    assert_eq!(outline(&model).0.last(), Some(&(20_001, 20_000)));
    assert_eq!(model.project().unwrap().descendants()?.len(), 20_000);
    assert_eq!(model.get::<IfcSpace>(20_001)?.ancestors()?.len(), 20_000);
    assert!(model.validate().is_ok());
    Ok(())
}

#[test]
fn an_unknown_type_keeps_its_place_and_its_name() -> Result<()> {
    let model = model(
        "IFC4",
        "#1=IFCPROJECT(G,$,$,$,$,$,$,$,$);\n#2=IFCROAD(G,$,'A8',$,$);\n#3=IFCRELAGGREGATES(G,$,$,$,#1,(#2));",
    );
    let road = model.project().unwrap().children()?[0];
    assert_eq!((&*road.type_name(), road.name()?.as_deref(), outline(&model).0.len()), ("IFCROAD", Some("A8"), 2));
    Ok(())
}

#[test]
fn a_container_is_reached_through_an_opening_an_assembly_and_a_nest() -> Result<()> {
    let data = "
#1=IFCBUILDINGSTOREY(G,$,$,$,$,$,$,$,$,$);\n#2=IFCELEMENTASSEMBLY(G,$,$,$,$,$,$,$,$,$);\n#3=IFCWALL(G,$,$,$,$,$,$,$,$);
#4=IFCOPENINGELEMENT(G,$,$,$,$,$,$,$,$);\n#5=IFCDOOR(G,$,$,$,$,$,$,$,$,$,$,$,$);\n#6=IFCSENSOR(G,$,$,$,$,$,$,$,$);
#7=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#2),#1);\n#8=IFCRELAGGREGATES(G,$,$,$,#2,(#3));
#9=IFCRELVOIDSELEMENT(G,$,$,$,#3,#4);\n#10=IFCRELFILLSELEMENT(G,$,$,$,#4,#5);\n#11=IFCRELNESTS(G,$,$,$,#5,(#6));
#12=IFCRELREFERENCEDINSPATIALSTRUCTURE(G,$,$,$,(#5),#1);\n#13=IFCSYSTEM(G,$,$,$,$);\n#14=IFCRELSERVICESBUILDINGS(G,$,$,$,#13,(#1));";
    let model = model("IFC4", data);
    let (sensor, storey) = (model.get::<IfcSensor>(6)?, model.get::<IfcBuildingStorey>(1)?);
    assert_eq!(sensor.enclosing()?.iter().map(|object| object.id().get()).collect::<Vec<_>>(), [5, 4, 3, 2, 1]);
    assert_eq!((sensor.container()?, sensor.storey()?, sensor.site()?), (Some(storey.into()), Some(storey), None));
    assert_eq!((storey.referenced_elements()?, storey.serving_systems()?.len()), (vec![sensor.host()?.unwrap()], 1));
    Ok(())
}
