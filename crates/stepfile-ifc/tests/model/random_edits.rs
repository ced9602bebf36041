//! Random edits against a naive account of what each wall should be.

use crate::{house, text_of};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::collections::BTreeMap;
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Id, Model, Result};

#[derive(Clone, Debug)]
enum Edit {
    Add,
    Remove,
    Rename(String),
    Contain(u64),
    Rate(String),
    /// Several that are taken back.
    Regret(Vec<(usize, Edit)>),
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Wall {
    name: Option<String>,
    container: Option<u64>,
    rating: Option<String>,
}

type Walls = BTreeMap<Id, Wall>;

fn walls_of(model: &Model) -> Result<Walls> {
    let read = |wall: IfcWall<'_>| {
        let rating = wall.property("Pset_WallCommon", "FireRating")?.map(|rating| rating.value().to_string());
        Ok((
            wall.id(),
            Wall {
                name: wall.name()?.map(Into::into),
                container: wall.container()?.map(|container| container.id().get()),
                rating,
            },
        ))
    };
    model.all::<IfcWall>().map(read).collect()
}

fn apply(model: &mut Model, walls: &mut Walls, choice: usize, edit: &Edit) -> Result<()> {
    let count = walls.len().max(1);
    match (edit, walls.iter_mut().nth(choice % count)) {
        (Edit::Add, _) | (_, None) => drop(walls.insert(model.create::<IfcWall>().build()?, Wall::default())),
        (Edit::Remove, Some((&id, _))) => drop((model.remove(id)?, walls.remove(&id))),
        (Edit::Rename(name), Some((&id, wall))) => {
            wall.name = model.set(id, "Name", name.as_str()).map(|()| Some(name.clone()))?
        }
        (Edit::Contain(place), Some((&id, wall))) => {
            wall.container = model.move_to(id, *place).map(|()| Some(*place))?
        }
        (Edit::Rate(rating), Some((&id, wall))) => {
            model.set_property(id, "Pset_WallCommon", "FireRating", rating.as_str())?;
            wall.rating = Some(rating.clone());
        }
        (Edit::Regret(edits), _) => {
            let mut scratch = walls.clone();
            _ = model.transaction(|model| {
                edits.iter().for_each(|(choice, edit)| apply(model, &mut scratch, *choice, edit).unwrap());
                Err::<(), ()>(())
            });
        }
    }
    Ok(())
}

fn edits() -> impl Strategy<Value = Vec<(usize, Edit)>> {
    let text = "[ -~äß€🧱\n]{0,12}";
    let simple = prop_oneof![
        Just(Edit::Add),
        Just(Edit::Remove),
        text.prop_map(Edit::Rename),
        text.prop_map(Edit::Rate),
        prop::sample::select(&[27, 41, 104, 110][..]).prop_map(Edit::Contain),
    ];
    let edit = simple
        .prop_recursive(2, 8, 4, |inner| prop::collection::vec((0..99_usize, inner), 1..4).prop_map(Edit::Regret));
    prop::collection::vec((0..99_usize, edit), 1..40)
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_live_and_the_reopened_model_match_the_naive_account(edits in edits()) {
        let mut model = house();
        let mut walls = walls_of(&model)?;
        for (choice, edit) in &edits {
            apply(&mut model, &mut walls, *choice, edit)?;
        }
        prop_assert_eq!(&walls_of(&model)?, &walls);
        let reopened = Model::from_bytes(text_of(&model))?;
        prop_assert_eq!(&walls_of(&reopened)?, &walls);
        let report = reopened.validate();
        prop_assert_eq!(report.diagnostics().first_error(), None);
    }
}
