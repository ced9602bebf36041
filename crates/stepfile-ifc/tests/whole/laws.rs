//! Laws that hold for every generated model. The seeds go through IFC2X3, IFC4 and IFC4X3 in turn.

use super::common::generate::{Dice, generate};
use super::*;
use stepfile_ifc::compose::{extract, merge};
use stepfile_ifc::diff::compare;
use stepfile_ifc::ifc::{IfcBuildingStorey, IfcProduct};

#[track_caller]
fn assert_valid(model: &Model, seed: u64) {
    let report = model.validate();
    assert!(report.is_ok(), "seed {seed}: {:?}", report.diagnostics().first_error());
}

#[test]
fn merging_the_extracted_storeys_gives_back_each_of_their_elements_unchanged() {
    let mut models_with_several_storeys = 0;
    for seed in 0..24 {
        let (model, mut dice) = (generate(seed), Dice(seed));
        let storeys = model.all::<IfcBuildingStorey>().map(|storey| extract(&model, [storey.id()]).unwrap());
        let mut storeys: Vec<_> = storeys.collect();
        storeys.iter().for_each(|storey| assert_valid(storey, seed));
        models_with_several_storeys += usize::from(storeys.len() > 1);
        let first = dice.below(storeys.len());
        storeys.swap(0, first);
        let result = merge(&storeys).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(result.notes().collect::<Vec<_>>(), [""; 0], "seed {seed}");
        let again = result.model();
        assert_valid(again, seed);

        let diff = compare(&model, again);
        assert_eq!(diff.added(), [], "seed {seed}");
        assert_eq!(diff.changed(), [], "seed {seed}");
        for product in model.all::<IfcProduct>().filter(|product| product.storey().unwrap().is_some()) {
            let global_id = product.label("GlobalId").unwrap();
            let found = again.by_global_id(&global_id).unwrap_or_else(|| panic!("seed {seed}: {global_id} is lost"));
            let found = found.cast::<IfcProduct>().unwrap();
            assert_eq!(found.world_transform().unwrap(), product.world_transform().unwrap(), "seed {seed}");
        }
    }
    assert!(models_with_several_storeys >= 12, "{models_with_several_storeys}");
}

#[test]
fn extracts_of_any_instances_are_valid_and_merge_into_a_valid_model() {
    for seed in 24..33 {
        let (model, mut dice) = (generate(seed), Dice(seed));
        // The type is drawn first, or the instance would nearly always be a point or a direction.
        let types = model.document().type_counts();
        let parts = (0..10).map(|_| {
            let instances = model.document().instances_of(&types[dice.below(types.len())].0);
            let ids: Vec<_> = instances.map(|instance| instance.id()).collect();
            extract(&model, [dice.pick(&ids)]).unwrap()
        });
        let parts: Vec<_> = parts.collect();
        parts.iter().for_each(|part| assert_valid(part, seed));
        assert_valid(merge(&parts).unwrap_or_else(|error| panic!("seed {seed}: {error}")).model(), seed);
    }
}

#[test]
fn unrelated_models_merge_into_a_valid_model_with_the_products_of_both() {
    // The same seed gives the same units and resources, but new GlobalIds.
    for seed in 33..39 {
        let (first, second) = (generate(seed), generate(seed));
        let both = merge([&first, &second]).unwrap_or_else(|error| panic!("seed {seed}: {error}")).into_model();
        assert_valid(&both, seed);
        assert_eq!(count(&both, "IfcProduct"), 2 * count(&first, "IfcProduct"), "seed {seed}");
    }
}
