//! The property sets of all objects, found in one pass over the relationships.

use super::PropertySet;
use super::read::read_sets;
use crate::edit::Relation;
use crate::view::or_report;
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

/// The index of each member with its whole, sorted by member and then in file order.
struct Links<'m>(Vec<(u32, View<'m>)>);

impl<'m> Links<'m> {
    fn new(model: &'m Model, relation: Relation, found: &mut Diagnostics) -> Self {
        let blank = found.fork();
        let batches = model.all_named(relation.entity).into_iter().flat_map(|all| {
            all.map_batches(|batch| {
                let (mut links, mut found) = (Vec::new(), blank.fork());
                for holder in batch {
                    let wholes = holder.sound_targets(relation.whole, &mut found);
                    let members = or_report(holder.field("", relation.members), &mut found).flatten();
                    for member in members.into_iter().flat_map(|field| field.targets()) {
                        let Some(member) = or_report(member, &mut found) else { continue };
                        links.extend(wholes.iter().map(|&whole| (member.index() as u32, whole)));
                    }
                }
                links.sort_by_key(|link| link.0);
                (links, found)
            })
        });
        let mut all = Vec::new();
        for (links, more) in batches {
            all.extend(links);
            found.append(more);
        }
        all.sort_by_key(|link| link.0);
        Self(all)
    }

    fn of(&self, member: View<'_>) -> impl Iterator<Item = View<'m>> {
        let index = member.index() as u32;
        self.0[self.0.partition_point(|link| link.0 < index)..]
            .iter()
            .take_while(move |link| link.0 == index)
            .map(|link| link.1)
    }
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
        f.debug_struct("PropertyIndex").field("links", &self.sets.0.len()).finish_non_exhaustive()
    }
}
