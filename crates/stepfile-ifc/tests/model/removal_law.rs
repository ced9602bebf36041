//! The law of removal: on generated models, it breaks no rule that held, and moves nothing that stays.

use crate::generate::{Dice, generate};
use crate::text_of;
use std::sync::Arc;
use stepfile_ifc::express::Schema;
use stepfile_ifc::prelude::*;
use stepfile_ifc::{Contents, Diagnostics, ErrorKind};

/// The errors of a model after writing and reading it, by the schema with its rules if that is given.
fn errors(model: &Model, schema: Option<&Arc<Schema>>) -> Vec<String> {
    let document = Options::new().parse_owned(text_of(model)).unwrap();
    let model = match schema {
        Some(schema) => Model::with_schema(document, Arc::clone(schema)),
        None => Model::from_document(document),
    };
    let report = model.validate();
    let errors =
        report.diagnostics().iter().filter(|found| found.severity() == stepfile_ifc::stepfile::Severity::Error);
    errors.map(ToString::to_string).collect()
}

/// One instance, all the instances of one type, or a few products.
fn choose(model: &Model, dice: &mut Dice) -> Vec<Id> {
    let everything: Vec<_> = model.all::<View<'_>>().collect();
    let products: Vec<_> = model.all::<IfcProduct>().map(|product| product.view()).collect();
    let pool = if dice.chance(2) { &everything } else { &products };
    match dice.below(3) {
        0 => vec![dice.pick(pool).id()],
        1 => model.all_named(&dice.pick(pool).type_name()).unwrap().map(Id::from).collect(),
        _ => (0..3).map(|_| dice.pick(pool).id()).collect(),
    }
}

fn check_law(seeds: std::ops::Range<u64>, schema_for: impl Fn(Release) -> Option<Arc<Schema>>) {
    let (mut done, mut refused) = (0, 0);
    for seed in seeds {
        let (original, mut dice) = (generate(seed), Dice(seed));
        let schema = schema_for(original.release().unwrap());
        assert_eq!(errors(&original, schema.as_ref()), [""; 0], "the model of seed {seed} is not valid");
        for _ in 0..16 {
            let (ids, mut model) = (choose(&original, &mut dice), original.clone());
            let contents = if dice.chance(4) { Contents::Remove } else { Contents::MoveUp };
            let named: Vec<_> = ids.iter().map(|&id| original.view(id).unwrap()).collect();
            let context = format!("seed {seed}, removing {named:?} with {contents:?}");
            if let Err(error) = model.remove_reporting(ids.iter().copied(), contents, &mut Diagnostics::new()) {
                assert_eq!(error.kind(), ErrorKind::Refused, "{context}: {error}");
                assert!(!named.iter().all(|view| view.is::<IfcProduct>()), "{context}: {error}");
                assert_eq!(text_of(&model), text_of(&original), "{context}");
                refused += 1;
                continue;
            }
            done += 1;
            assert_eq!(errors(&model, schema.as_ref()), [""; 0], "{context}");
            assert!(ids.iter().all(|&id| model.view(id).is_none()), "{context}");
            for product in model.all::<IfcProduct>() {
                let before = original.get::<IfcProduct>(product).unwrap();
                if let Some(now) = product.world_transform().unwrap() {
                    let then = before.world_transform().unwrap().unwrap();
                    let [now, then] = [now, then].map(|world| world.apply([1.0, 2.0, 3.0]));
                    assert!(
                        now.iter().zip(then).all(|(now, then)| (now - then).abs() < 1e-9),
                        "{context}: {product} moved"
                    );
                }
                // An element stays in the building that it was in, unless the user took it out or the building went.
                let building = before.building().unwrap().filter(|&building| model.view(building).is_some());
                if building.is_some() && named.iter().all(|view| view.is::<IfcProduct>()) {
                    assert_eq!(
                        product.building().unwrap().map(Id::from),
                        building.map(Id::from),
                        "{context}: {product}"
                    );
                }
            }
        }
    }
    assert!(done > refused, "only {done} removals were done, and {refused} refused");
    assert!(refused > 0, "no removal was refused");
}

#[test]
fn a_removal_breaks_no_constraint_or_built_in_rule_and_moves_nothing() {
    check_law(0..12, |_| None);
}

#[test]
#[ignore = "needs the published schemas in $STEPFILE_SCHEMAS"]
fn a_removal_breaks_no_rule_of_the_published_schemas() {
    let folder = std::path::PathBuf::from(std::env::var_os("STEPFILE_SCHEMAS").unwrap());
    let read = |name: &str| Arc::new(Schema::parse(std::fs::read(folder.join(name)).unwrap()).unwrap());
    let [ifc2x3, ifc4, ifc4x3] = ["IFC2X3_TC1.exp", "IFC4_ADD2_TC1.exp", "IFC4X3_ADD2.exp"].map(read);
    check_law(100..130, |release| match release {
        Release::Ifc2x3 => Some(Arc::clone(&ifc2x3)),
        Release::Ifc4 => Some(Arc::clone(&ifc4)),
        _ => Some(Arc::clone(&ifc4x3)),
    });
}
