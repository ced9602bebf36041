//! One kind of relationship, read once for the whole model.
//!
//! Work on many objects uses this in place of [`Relation::parents_of`], because it needs no index of referrers.

use crate::relation::Relation;
use crate::{Model, View};
use stepfile::Diagnostics;

/// The index of each child with its parent, sorted by child and then in file order.
pub(crate) struct Links<'m>(Vec<(u32, View<'m>)>);

impl<'m> Links<'m> {
    /// References that cannot be followed are left out, and reported in `found`.
    pub(crate) fn new(model: &'m Model, relation: Relation, found: &mut Diagnostics) -> Self {
        let blank = found.fork();
        let batches = model.all_of(relation.entity).map_batches(|batch| {
            let (mut links, mut found) = (Vec::new(), blank.fork());
            for relationship in batch {
                let parents = relationship.valid_targets(relation.parent, &mut found);
                for child in relationship.valid_targets(relation.children, &mut found) {
                    links.extend(parents.iter().map(|&parent| (child.index() as u32, parent)));
                }
            }
            links.sort_by_key(|&(child, _)| child);
            (links, found)
        });
        let mut all = Vec::new();
        for (links, more) in batches {
            all.extend(links);
            found.append(more);
        }
        all.sort_by_key(|&(child, _)| child);
        Self(all)
    }

    /// The parents of `child`, in file order.
    pub(crate) fn of(&self, child: View<'_>) -> impl Iterator<Item = View<'m>> + use<'_, 'm> {
        let wanted = child.index() as u32;
        let first = self.0.partition_point(|&(child, _)| child < wanted);
        self.0[first..].iter().take_while(move |&&(child, _)| child == wanted).map(|&(_, parent)| parent)
    }
}
