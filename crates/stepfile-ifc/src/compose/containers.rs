//! The sites, buildings, storeys and facilities of a model.

use crate::ifc::{IfcSpace, IfcSpatialStructureElement};
use crate::links::Links;
use crate::relation::Relation;
use crate::{Model, TypedView, View};
use foldhash::HashMap;
use stepfile::Diagnostics;

/// Whether an object is a level of the spatial structure above the spaces. Models that have no element in common
/// still share those.
pub(super) fn is_container(object: View<'_>) -> bool {
    object.is::<IfcSpatialStructureElement>() && !object.is::<IfcSpace>()
}

/// A container, and the container that it is a part of.
#[derive(Clone, Copy)]
pub(super) struct Container<'m> {
    pub(super) view: View<'m>,
    pub(super) parent: Option<View<'m>>,
}

/// The containers of a model, each after its parent. Those that are parts of themselves are left out.
pub(super) fn top_down(model: &Model) -> Vec<Container<'_>> {
    // A relationship that cannot be read gives no parent. The merge copies it as it is, so the fault stays visible.
    let parents = Links::new(model, Relation::AGGREGATES, &mut Diagnostics::new());
    let mut by_parent = HashMap::<_, Vec<_>>::default();
    for view in model.all_of(IfcSpatialStructureElement::NAME).filter(|&view| is_container(view)) {
        let parent = parents.of(view).next().filter(|&parent| is_container(parent));
        by_parent.entry(parent).or_default().push(Container { view, parent });
    }
    let (mut sorted, mut done) = (by_parent.remove(&None).unwrap_or_default(), 0);
    while let Some(&Container { view, .. }) = sorted.get(done) {
        sorted.extend(by_parent.remove(&Some(view)).into_iter().flatten());
        done += 1;
    }
    sorted
}

/// Such as ``IfcBuildingStorey #41 `Ground floor` ``.
pub(super) fn title(object: View<'_>) -> String {
    match object.label("Name").filter(|name| !name.is_empty()) {
        Some(name) => format!("{object} `{}`", name.escape_debug()),
        None => object.to_string(),
    }
}
