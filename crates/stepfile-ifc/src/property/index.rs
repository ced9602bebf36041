//! The property sets of all objects, found in one pass over the relationships.

use super::PropertySet;
use super::combine::{apply_overrides, join_by_name};
use super::owner::{drop_repeated, find_overrides, resource_sets};
use super::read::{Source, read_set};
use crate::ifc::{IfcRelOverridesProperties, IfcTypeObject};
use crate::links::Links;
use crate::relation::Relation;
use crate::view::or_report;
use crate::{Model, TypedView, View};
use std::fmt;
use stepfile::{Diagnostics, Result};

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
    /// Whether the model has an IfcRelOverridesProperties. These are too rare to need an index.
    has_overrides: bool,
}

impl Model {
    /// Builds the index on all threads. Relationships that cannot be followed are reported to `found`.
    pub fn property_index(&self, found: &mut Diagnostics) -> PropertyIndex<'_> {
        PropertyIndex {
            sets: Links::new(self, Relation::DEFINES, found),
            types: Links::new(self, Relation::TYPES, found),
            has_overrides: self.all::<IfcRelOverridesProperties>().next().is_some(),
        }
    }
}

impl<'m> PropertyIndex<'m> {
    /// What [`property_sets`](crate::ifc::IfcObjectDefinition::property_sets) gives for an object, a type, a material
    /// or a profile, except that a property that cannot be read is reported to `found`, and the rest are still given.
    pub fn sets_of(&self, object: impl TypedView<'m>, found: &mut Diagnostics) -> Vec<PropertySet<'m>> {
        let mut sets = self.all_sets_of(object, found);
        join_by_name(&mut sets);
        sets
    }

    /// Like [`sets_of`](Self::sets_of), but keeps apart the sets and properties that share a name or have none, as
    /// [`all_property_sets`](crate::ifc::IfcObjectDefinition::all_property_sets) does.
    pub fn all_sets_of(&self, object: impl TypedView<'m>, found: &mut Diagnostics) -> Vec<PropertySet<'m>> {
        self.all_sets_where(object.view(), |_, _| true, found)
    }

    /// Like [`all_sets_of`](Self::all_sets_of), but decodes only the sets whose instance and name `wanted` accepts.
    pub fn all_sets_where(
        &self,
        object: View<'m>,
        wanted: impl Fn(View<'m>, &str) -> bool,
        found: &mut Diagnostics,
    ) -> Vec<PropertySet<'m>> {
        let sources = self.sources(object, found);
        let mut sets = sources.into_iter().filter_map(|source| read_set(source, &wanted, found)).collect();
        apply_overrides(&mut sets);
        sets
    }

    fn sources(&self, object: View<'m>, found: &mut Diagnostics) -> Vec<Source<'m>> {
        if let Some(sets) = resource_sets(object) {
            return sets.into_iter().map(|set| Source { set, inherited: false, overrides: None }).collect();
        }
        let type_object = self.types.of(object).next().and_then(|view| or_report(check_type(view), found));
        let mut sources = Vec::new();
        for (owner, inherited) in type_object.map(|owner| (owner, true)).into_iter().chain([(object, false)]) {
            let sets = owner.valid_targets("HasPropertySets", found).into_iter().chain(self.sets.of(owner));
            sources.extend(sets.map(|set| Source { set, inherited, overrides: None }));
        }
        if self.has_overrides {
            or_report(find_overrides(object, &mut sources), found);
        }
        drop_repeated(&mut sources);
        sources
    }
}

/// An instance of an unknown entity passes, because a newer release may have added it.
fn check_type(view: View<'_>) -> Result<View<'_>> {
    if view.is::<IfcTypeObject>() || view.declarations().next().is_none() {
        return Ok(view);
    }
    Err(view.fault("wrong-type", format!("{view} is used as the type of an object, but is not an IfcTypeObject")))
}

impl fmt::Debug for PropertyIndex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PropertyIndex").finish_non_exhaustive()
    }
}
