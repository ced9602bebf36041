//! The items that are defined in `stepfile-model` keep the paths, methods and traits that version 0.1.0 gave them here.

use std::fmt::Debug;
use std::hash::Hash;
use stepfile_ifc::ifc::{IfcCartesianPoint, IfcProduct, IfcRelAggregates, IfcSite};
use stepfile_ifc::{Decode, Inverse, List, Logical, Model, Result, TypedView, View, Views};

fn is_shareable_iterator<T: Iterator + Clone + Debug + Send + Sync>(_: &T) {}

fn is_plain_value<T: Copy + Debug + Eq + Hash + Send + Sync>(_: T) {}

fn read<'m, T: Decode<'m>>(view: View<'m>, name: &str) -> Result<Option<T>> {
    view.get(name)
}

/// Every typed view can be decoded, with no further bound.
fn follow<'m, T: TypedView<'m>>(view: View<'m>, name: &str) -> Result<Option<(&'static str, View<'m>)>> {
    Ok(read::<T>(view, name)?.map(|target| (T::NAME, target.view())))
}

#[test]
fn moved_items_work_by_their_released_paths() -> Result<()> {
    let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    let sites: Views<'_, IfcSite<'_>> = model.all();
    is_shareable_iterator(&sites);
    assert_eq!(Views::map_batches(sites.clone(), Iterator::count), [1]);
    assert_eq!(Views::for_each_batch(sites, Iterator::count, Err), Err(1));

    let mut relations: Inverse<'_, IfcRelAggregates<'_>> = model.get::<IfcSite>(27)?.is_decomposed_by();
    is_shareable_iterator(&relations);
    let (name, parent) = follow::<IfcProduct>(relations.next().unwrap().view(), "RelatingObject")?.unwrap();
    assert_eq!((name, parent.id().get()), ("IfcProduct", 27));
    assert!(std::ptr::eq(parent.model(), &model));

    let coordinates: List<'_, f64> = model.get::<IfcCartesianPoint>(7)?.coordinates()?;
    is_shareable_iterator(&coordinates);
    assert_eq!(List::to_reals(&coordinates)?, [0.0; 3]);
    assert!(List::to_integers(&coordinates).is_err());
    assert_eq!(List::into_vec(coordinates)?.len(), 3);

    is_plain_value(Logical::Unknown);
    assert_eq!(
        [Logical::False, Logical::Unknown, Logical::True].map(Logical::as_bool),
        [Some(false), None, Some(true)]
    );
    Ok(())
}
