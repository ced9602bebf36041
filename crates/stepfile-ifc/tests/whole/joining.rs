//! Making one of the sites, buildings and storeys that two models have.

use super::common::generate::generate;
use super::*;
use stepfile_ifc::Transform;
use stepfile_ifc::ifc::{IfcBuildingStorey, IfcSite, IfcSpatialElement};

const CONTAINERS: [&str; 3] = ["IfcSite", "IfcBuilding", "IfcBuildingStorey"];

#[track_caller]
fn joined<const N: usize>(models: [&Model; N]) -> (Model, String) {
    let (result, notes) = merged_by(&Merger::new().join_by_name(true), models);
    let after = positions(&result);
    models.into_iter().for_each(|model| assert_unmoved(&positions(model), &after));
    (result, notes)
}

fn containers(model: &Model) -> [usize; 3] {
    CONTAINERS.map(|name| count(model, name))
}

#[test]
fn joining_moves_no_element() {
    for seed in 0..6 {
        // The same seed gives the same names, with new GlobalIds.
        let (first, mut second) = (generate(seed), generate(seed));
        for (step, name) in (1..).zip(CONTAINERS) {
            for id in second.all_named(name).unwrap().map(Id::from).collect::<Vec<_>>() {
                let [x, y, z] = second.get::<IfcProduct>(id).unwrap().world_transform().unwrap().unwrap().origin();
                let axes = [[0.28, 0.96, 0.0], [-0.96, 0.28, 0.0], [0.0, 0.0, 1.0]];
                second.place(id, Transform::new([x + f64::from(step), y - 7.0, z], axes)).unwrap();
            }
        }
        let (both, _) = joined([&first, &second]);
        assert_eq!(containers(&both), containers(&first), "seed {seed}");
        assert_eq!(count(&both, "IfcElement"), 2 * count(&first, "IfcElement"), "seed {seed}");
        for element in second.all::<IfcElement>() {
            let found = both.by_global_id(element.global_id().unwrap()).unwrap().cast::<IfcElement>().unwrap();
            let storey = |element: IfcElement<'_>| {
                element.storey().unwrap().map(|storey| storey.label("Name").unwrap().into_owned())
            };
            assert_eq!(storey(found), storey(element), "seed {seed}");
        }
    }
}

#[test]
fn three_suppliers_give_one_structure() {
    let (all, notes) = joined([&house(&[]), &other_house(&[]), &other_house(&[])]);
    assert_eq!(containers(&all), [1, 1, 2]);
    assert_has(&notes, "of model 3 are joined with earlier ones: IfcSite #27 `Orchard plot`, IfcBuilding #35 `House`");
    let names = ["IfcRelAggregates", "IfcRelContainedInSpatialStructure", "IfcPostalAddress", "IfcSpace", "IfcElement"];
    assert_eq!(names.map(|name| count(&all, name)), [4, 3, 1, 3, 27]);
    assert_eq!(all.get::<IfcSite>(27).unwrap().all_property_sets().unwrap().len(), 1);
    assert_eq!(containers(&merged([&house(&[]), &other_house(&[])])), [2, 2, 4]);
}

#[test]
fn only_what_is_the_same_is_joined() {
    let attic = ".ELEMENT.,3000.";
    let lowered = ("((6000.,5000.,300.))", "((6000.,5000.,0.))");
    let rows: [(&[_], _); 9] = [
        (&[(attic, ".ELEMENT.,3000.4")], [1, 1, 2]),
        (&[(attic, ".ELEMENT.,3100.")], [1, 1, 3]),
        (&[(attic, ".ELEMENT.,$")], [1, 1, 2]),
        (&[lowered], [1, 1, 2]),
        (&[lowered, (attic, ".ELEMENT.,3300.")], [1, 1, 2]),
        (&[("'Attic'", "'Loft'")], [1, 1, 3]),
        (&[("'Attic'", "'Ground floor'"), (attic, ".ELEMENT.,0.")], [1, 1, 3]),
        (&[("'House'", "'Barn'")], [1, 2, 4]),
        (&[("'Orchard plot'", "'Default'")], [2, 1, 2]),
    ];
    for (edits, expected) in rows {
        assert_eq!(containers(&joined([&house(&[]), &other_house(edits)]).0), expected, "{edits:?}");
    }
    let (both, _) = joined([&house(&[]), &other_house(&[lowered, ("'Attic'", "'Loft'")])]);
    assert_eq!(both.all::<IfcBuildingStorey>().last().unwrap().elevation().unwrap(), Some(2700.0));
    let (_, notes) = joined([&house(&[]), &other_house(&[("'House'", "'Barn'")])]);
    assert_has(&notes, "`Attic` of model 2 is not joined: its namesake has another parent or elevation");
}

#[test]
fn a_joined_container_brings_its_values_and_properties() {
    let later = other_house(&[
        ("'BuildableArea'", "'Lawn'"),
        ("772.", "800."),
        ("'4711/2'", "'12'"),
        ("'Attic',$", "'Attic','Cold'"),
    ]);
    let (both, notes) = joined([&house(&[]), &later]);
    let site = both.get::<IfcSite>(27).unwrap();
    let area = |name| site.property("Pset_SiteCommon", name).unwrap().unwrap().value().as_real();
    assert_eq!(["BuildableArea", "Lawn", "TotalArea"].map(area), [Some(240.0), Some(240.0), Some(772.0)]);
    assert_has(&notes, "keeps `772` for Pset_SiteCommon.TotalArea, where a later model has `800`");
    assert_has(&notes, "is joined with one that differs in LandTitleNumber");
    assert_eq!(both.get::<IfcBuildingStorey>(110).unwrap().description().unwrap().unwrap(), "Cold");
}

#[test]
fn the_geometry_of_a_joined_site_is_kept() {
    let (both, _) = joined([&house(&[("#18,#26,", "#18,$,")]), &other_house(&[])]);
    assert!(both.get::<IfcSite>(27).unwrap().representation().unwrap().is_some());

    let (both, notes) =
        joined([&house(&[]), &other_house(&[("#18=IFCLOCALPLACEMENT($,#8)", "#18=IFCLOCALPLACEMENT($,#33)")])]);
    assert_has(&notes, "is kept as the IfcBuildingElementProxy");
    let proxy = both.all_named("IfcBuildingElementProxy").unwrap().next().unwrap().cast::<IfcProduct>().unwrap();
    assert_eq!(proxy.world_transform().unwrap().unwrap().origin(), [6000.0, 5000.0, 300.0]);
    assert_eq!(proxy.container().unwrap().unwrap().id(), Id::new(27));
}

#[test]
fn containers_with_one_global_id_are_joined_although_they_differ() {
    let added =
        "#200=IFCMATERIAL('Clay',$,$);#201=IFCRELASSOCIATESMATERIAL('0soil00000000000000000',$,$,$,(#27),#200);#159=";
    let first = house(&[("#159=", &added.replace("Clay", "Sand"))]);
    let later =
        house(&[("'4711/2'", "'12'"), ("772.", "800."), ("#159=", added), ("kJw_o3',$,$", "kJw_o3',$,'Storeys'")]);
    let (both, notes) = merged_by(&Merger::new(), [&first, &later]);
    assert_eq!((containers(&both), count(&both, "IfcElement")), ([1, 1, 2], 9));
    assert_has(&notes, "more than one material, and the first is kept");
    assert_eq!(both.by_global_id("08BVNZB6tbmIPapNfTp144").unwrap().id(), Id::new(110));

    let (both, notes) = merged_by(&Merger::new(), [&house(&[]), &house(&[("772.", "800.")])]);
    assert_eq!(both.get::<IfcSite>(27).unwrap().all_property_sets().unwrap().len(), 1);
    assert_has(&notes, "where a later model has `800`");
}

#[test]
fn storeys_that_share_only_a_global_id_stay_apart() {
    let mut later = other_house(&[(".ELEMENT.,3000.", ".ELEMENT.,4000.")]);
    for container in house(&[]).all::<IfcSpatialElement>().filter(|container| container.type_name() != "IfcSpace") {
        later.set(container.id(), "GlobalId", &*container.global_id().unwrap()).unwrap();
    }
    let (both, notes) = merged_by(&Merger::new(), [&house(&[]), &later]);
    assert_eq!(containers(&both), [1, 1, 3]);
    assert_has(&notes, "IfcBuildingStorey #110 `Attic` of model 2 gets the GlobalId");
}

#[test]
fn a_leader_without_a_placement_moves_nothing_either() {
    let mut first = flat(&[]);
    first.remove(34).unwrap();
    first.set(15, "ObjectPlacement", stepfile_ifc::Value::Null).unwrap();
    first.remove(14).unwrap();
    let shifted = "#14=IFCLOCALPLACEMENT($,#70);#70=IFCAXIS2PLACEMENT3D(#71,$,$);#71=IFCCARTESIANPOINT((4.,0.,0.));";
    let mut later = flat(&[("('0", "('1"), ("#14=IFCLOCALPLACEMENT($,#9);", shifted)]);
    [&mut first, &mut later].into_iter().for_each(|model| model.set(15, "Elevation", 3.0).unwrap());
    assert_eq!(containers(&joined([&first, &later]).0), [0, 0, 2]);
}
