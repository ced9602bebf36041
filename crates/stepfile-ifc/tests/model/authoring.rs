//! The helpers that build a model, and the warnings of setting values.

use crate::{HOUSE, assert_valid, house, model, text_of};
use stepfile_ifc::prelude::*;
use stepfile_ifc::{Diagnostics, Result};

const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

#[test]
fn a_new_model_has_the_chosen_units_in_every_release() -> Result<()> {
    use LengthUnit::*;
    for &release in Release::ALL {
        for (unit, metres, square_metres) in
            [(Millimetre, 0.001, 1.0), (Centimetre, 0.01, 1.0), (Inch, 0.0254, 0.09290304), (Foot, 0.3048, 0.09290304)]
        {
            let model = Model::new_in(release, "Shed", unit)?;
            assert_eq!(
                [model.unit("IfcLengthMeasure")?.factor(), model.unit("IfcAreaMeasure")?.factor()],
                [metres, square_metres]
            );
            assert_valid(&model);
        }
    }
    Ok(())
}

#[test]
fn the_body_context_is_found_or_created_once() -> Result<()> {
    let data = "#1=IFCCARTESIANPOINT((0.,0.,0.));\n#2=IFCAXIS2PLACEMENT3D(#1,$,$);
#3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',3,$,#2,$);\n#4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#2,$);";
    let mut with_contexts = model("IFC4", data);
    let body = with_contexts.body_context()?;
    assert_eq!(with_contexts.get::<IfcGeometricRepresentationSubContext>(body)?.parent_context()?.id().get(), 4);
    assert_eq!(with_contexts.body_context()?, body);
    assert!(model("IFC4", "").body_context().unwrap_err().to_string().contains("no three-dimensional"));
    Ok(())
}

#[test]
fn a_new_body_replaces_the_old_one_and_leaves_nothing_behind() -> Result<()> {
    let mut model = house();
    let solids = model.all::<IfcExtrudedAreaSolid>().len();
    let solid = model.set_extruded_body(60, &[SQUARE.as_slice(), &SQUARE[..1]].concat(), 2000.0)?;
    assert_eq!(model.all::<IfcExtrudedAreaSolid>().len(), solids);
    let profile =
        model.get::<IfcExtrudedAreaSolid>(solid)?.swept_area()?.cast::<IfcArbitraryClosedProfileDef>().unwrap();
    assert_eq!(profile.outer_curve()?.cast::<IfcPolyline>().unwrap().points()?.len(), 5);
    assert_valid(&model);
    let before = text_of(&model);
    for (outline, height) in [(&SQUARE[..2], 1.0), (&SQUARE, 0.0), (&SQUARE, f64::NAN)] {
        assert!(model.set_extruded_body(60, outline, height).is_err());
    }
    assert_eq!(text_of(&model), before);
    Ok(())
}

#[test]
fn types_and_materials_are_shared_by_name() -> Result<()> {
    for &release in Release::ALL {
        let mut model = Model::new_in(release, "Shed", LengthUnit::Millimetre)?;
        let slabs = [(); 2].map(|()| model.create::<IfcSlab>().predefined_type(IfcSlabTypeEnum::ROOF).build().unwrap());
        let slab_type = model.assign_type(slabs[0], "Warm roof")?;
        assert_eq!(model.assign_type(slabs[1], "Warm roof")?, slab_type);
        model.assign_layers(slab_type, &[("Concrete", 200.0), ("Wool", 160.0)])?;
        model.assign_material(slabs[1], "Concrete")?;
        assert_eq!(model.all::<IfcMaterial>().len(), 2);

        let [layered, solid] = slabs.map(|slab| model.get::<IfcSlab>(slab).unwrap());
        assert_eq!(layered.effective_predefined_type()?.unwrap(), "ROOF");
        assert_eq!(
            layered.material_layers()?.iter().map(|layer| layer.thickness_si()).collect::<Result<Vec<_>>>()?,
            [0.2, 0.16]
        );
        assert_eq!(solid.material_layers()?, []);
        assert!(model.assign_layers(slab_type, &[("Air", -1.0)]).is_err());
        assert_valid(&model);
    }
    assert!(house().assign_type(27, "Plot").unwrap_err().to_string().contains("no type entity"));
    Ok(())
}

fn warnings(model: &mut Model, id: u64, name: &str, text: &str) -> Vec<String> {
    let mut found = Diagnostics::new();
    model.set_reporting(&[Id::new(id)], &[(name, text)], &mut found).unwrap();
    assert_eq!(found.error_count(), 0);
    found.iter().map(|warning| warning.rule().unwrap_or(warning.code()).to_owned()).collect()
}

#[test]
fn setting_warns_of_a_rule_that_it_breaks_and_not_of_one_that_was_broken() -> Result<()> {
    let mut model = house();
    assert_eq!(warnings(&mut model, 60, "Name", "Garden wall"), [""; 0]);
    assert_eq!(warnings(&mut model, 60, "PredefinedType", "USERDEFINED"), ["IfcWall.CorrectPredefinedType"]);
    assert_eq!(warnings(&mut model, 60, "Pset_WallCommon.FireRating", "none"), [""; 0]);
    assert_eq!(warnings(&mut model, 60, "ObjectType", "Dry stone"), [""; 0]);
    assert_eq!(warnings(&mut model, 60, "ObjectType", "$"), ["IfcWall.CorrectPredefinedType"]);

    // The storey that leaves the relationship breaks a rule, although it is not the instance that is edited.
    let storeys = model.get::<IfcBuildingStorey>(41)?.decomposes().next().unwrap().id().get();
    assert_eq!(warnings(&mut model, storeys, "RelatedObjects", "#41"), ["IfcSpatialStructureElement.WR41"]);
    Ok(())
}

#[test]
fn setting_refuses_a_cycle_of_placements() -> Result<()> {
    let mut model = house();
    let placement = |id| model.get::<IfcProduct>(id).unwrap().object_placement().unwrap().unwrap().id();
    let (site, wall) = (placement(27), placement(60).to_string());
    let error = model.set_reporting(&[site], &[("PlacementRelTo", &wall)], &mut Diagnostics::new()).unwrap_err();
    assert!(error.to_string().contains("relative to itself"), "{error}");
    assert_eq!(text_of(&model), HOUSE);
    Ok(())
}
