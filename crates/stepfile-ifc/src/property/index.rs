//! The property sets of all objects, found in one pass over the relationships.

use super::PropertySet;
use super::read::read_sets;
use crate::links::Links;
use crate::relation::Relation;
use crate::{Model, TypedView, View};
use std::fmt;
use stepfile::Diagnostics;

/// Which sets and which type each object has. Building it reads only two kinds of relationship, where
/// asking the objects one by one would index every reference in the file.
///
/// ```
/// # use stepfile_ifc::{Diagnostics, Model, ifc::IfcWall};
/// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let mut problems = Diagnostics::new();
/// let index = model.property_index(&mut problems);
/// for wall in model.all::<IfcWall>() {
///     assert_eq!(index.sets_of(wall, &mut problems)[0].name(), "Pset_WallCommon");
/// }
/// assert!(problems.is_empty());
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
pub struct PropertyIndex<'m> {
    sets: Links<'m>,
    types: Links<'m>,
}

impl Model {
    /// Builds the index on all threads. Relationships that cannot be followed are reported to `found`.
    pub fn property_index(&self, found: &mut Diagnostics) -> PropertyIndex<'_> {
        PropertyIndex {
            sets: Links::new(self, Relation::DEFINES, found),
            types: Links::new(self, Relation::TYPES, found),
        }
    }
}

impl<'m> PropertyIndex<'m> {
    /// What [`property_sets`](crate::ifc::IfcObjectDefinition::property_sets) gives, except that a property
    /// that cannot be read is reported to `found`, and the rest are still given.
    pub fn sets_of(&self, object: impl TypedView<'m>, found: &mut Diagnostics) -> Vec<PropertySet<'m>> {
        self.sets_where(object.view(), |_| true, found)
    }

    pub(crate) fn sets_where(
        &self,
        object: View<'m>,
        wanted: impl Fn(&str) -> bool,
        found: &mut Diagnostics,
    ) -> Vec<PropertySet<'m>> {
        let mut sets = Vec::new();
        for (holder, inherited) in self.types.of(object).take(1).map(|it| (it, true)).chain([(object, false)]) {
            let all = holder.sound_targets("HasPropertySets", found).into_iter().chain(self.sets.of(holder));
            sets.extend(all.map(|set| (set, inherited)));
        }
        read_sets(sets.into_iter(), wanted, found)
    }
}

impl fmt::Debug for PropertyIndex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PropertyIndex").finish_non_exhaustive()
    }
}
