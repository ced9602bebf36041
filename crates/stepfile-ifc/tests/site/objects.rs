use crate::{assert_near, code, file, house, with_site};
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Release, Result, Transform};

#[test]
fn a_moved_element_keeps_its_place_and_follows_its_new_container() -> Result<()> {
    let mut model = house();
    let before = model.get::<IfcWall>(60)?.world_transform()?.unwrap();
    model.move_to(60, 110)?;
    let wall = model.get::<IfcWall>(60)?;
    assert_eq!((wall.world_transform()?, wall.container()?.unwrap().id().get()), (Some(before), 110));
    model.place(110, Transform::translation([6000.0, 5000.0, 4300.0]))?;
    assert_near(model.get::<IfcWall>(60)?.world_transform()?.unwrap().origin(), [17000.0, 5000.0, 1300.0], 1e-12);
    assert!(model.document().dangling_references().is_empty());
    Ok(())
}

#[test]
fn placing_spares_a_shared_placement_and_refuses_a_mirror() -> Result<()> {
    let mut model = house();
    model.set(152, "ObjectPlacement", model.view(141).unwrap().id())?;
    model.place(152, Transform::IDENTITY)?;
    assert_eq!(model.get::<IfcProduct>(144)?.world_transform()?.unwrap().origin(), [24000.0, 7000.0, 0.0]);
    let mirror = Transform::new([0.0; 3], [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
    assert_eq!(code(model.place(152, mirror)), "refused");
    assert_eq!(model.get::<IfcProduct>(152)?.world_transform()?, Some(Transform::IDENTITY));
    Ok(())
}

#[test]
fn a_placement_that_cannot_be_computed_is_an_error() -> Result<()> {
    let data = "#1=IFCLOCALPLACEMENT(#1,#4); #2=IFCGRIDPLACEMENT($,$); #3=IFCLOCALPLACEMENT(#2,#4);
        #4=IFCAXIS2PLACEMENT3D(#5,$,$); #5=IFCCARTESIANPOINT((0.,0.,0.));";
    let model = file("IFC4", data);
    assert_eq!(code(model.get::<IfcObjectPlacement>(1)?.world_transform()), "placement-cycle");
    assert_eq!(code(model.get::<IfcObjectPlacement>(3)?.world_transform()), "missing-value");
    Ok(())
}

#[test]
fn an_object_has_one_entry_in_each_system() -> Result<()> {
    for &release in Release::ALL {
        let (mut model, site) = with_site(release)?;
        for (system, identification) in [("Uses", "1"), ("Soils", "2"), ("Uses", "3")] {
            model.classify(site, system, identification, "Name")?;
        }
        let entries = model.get::<IfcSite>(site)?.classifications()?;
        let entries: Vec<_> =
            entries.iter().map(|entry| (entry.system().unwrap(), entry.identification().unwrap())).collect();
        assert_eq!(entries, [("Soils", "2"), ("Uses", "3")]);
        assert_eq!(model.all::<IfcClassification>().count(), 2);
    }
    Ok(())
}

#[test]
fn own_materials_come_before_the_types() -> Result<()> {
    let mut model = house();
    let [plaster, wool] = ["Plaster", "Wool"].map(|name| model.create::<IfcMaterial>().name(name).build().unwrap());
    let layer = |material| model.create::<IfcMaterialLayer>().material(material).layer_thickness(10.0).build().unwrap();
    let layers = [plaster, wool, plaster].map(layer);
    let set = model.create::<IfcMaterialLayerSet>().material_layers(layers).build()?;
    model.set_material(60, set)?;
    let ids = |wall| {
        Ok::<Vec<_>, stepfile_ifc::Error>(
            model.get::<IfcWall>(wall)?.materials()?.iter().map(|material| material.id().get()).collect(),
        )
    };
    assert_eq!((ids(49)?, ids(60)?), (vec![135], vec![plaster.get(), wool.get()]));
    Ok(())
}
