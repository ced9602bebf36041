//! One kind of relationship, read once for the whole model.

use crate::relation::Relation;
use crate::view::or_report;
use crate::{Model, View};
use stepfile::Diagnostics;

/// The index of each member with its whole, sorted by member and then in file order.
pub(crate) struct Links<'m>(Vec<(u32, View<'m>)>);

impl<'m> Links<'m> {
    pub(crate) fn new(model: &'m Model, relation: Relation, found: &mut Diagnostics) -> Self {
        let blank = found.fork();
        let batches = model.all_named(relation.entity).into_iter().flat_map(|all| {
            all.map_batches(|batch| {
                let (mut links, mut found) = (Vec::new(), blank.fork());
                for holder in batch {
                    let wholes = holder.sound_targets(relation.parent, &mut found);
                    let members = or_report(holder.field("", relation.children), &mut found).flatten();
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

    pub(crate) fn of(&self, member: View<'_>) -> impl Iterator<Item = View<'m>> + use<'_, 'm> {
        let index = member.index() as u32;
        self.0[self.0.partition_point(|link| link.0 < index)..]
            .iter()
            .take_while(move |link| link.0 == index)
            .map(|link| link.1)
    }
}
