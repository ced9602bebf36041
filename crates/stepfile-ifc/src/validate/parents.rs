//! Finds the parents of instances by one relationship.

use super::read::targets;
use crate::links::Links;
use crate::relation::Relation;
use crate::{Model, View};
use foldhash::HashMap;
use std::sync::{Mutex, PoisonError};
use stepfile::Diagnostics;

pub(super) enum Parents<'m> {
    /// Read once for the whole model, which is fastest if every instance is checked.
    Indexed(Links<'m>),
    /// Looked up through the referrers of each child, which does not depend on the size of the model.
    OnDemand {
        relation: Relation,
        /// The parents in each relationship instance that has been met. They may be written after a long list of
        /// children, so reading them again for each child would take quadratic time.
        known: Mutex<HashMap<View<'m>, Vec<View<'m>>>>,
    },
}

impl<'m> Parents<'m> {
    pub(super) fn indexed(model: &'m Model, relation: Relation) -> Self {
        // The schema's constraints report the relationships that cannot be read.
        Self::Indexed(Links::new(model, relation, &mut Diagnostics::new()))
    }

    pub(super) fn on_demand(relation: Relation) -> Self {
        Self::OnDemand { relation, known: Mutex::default() }
    }

    /// The parents of `child`, in file order.
    pub(super) fn of(&self, child: View<'m>) -> impl Iterator<Item = View<'m>> + use<'_, 'm> {
        let (mut indexed, mut looked_up) = (None, Vec::new());
        match self {
            Self::Indexed(links) => indexed = Some(links.of(child)),
            Self::OnDemand { relation, known } => {
                let relationships = child.referrers_through(relation.entity, relation.children);
                let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
                for relationship in relationships {
                    let read = || targets(relationship, relation.parent).collect();
                    looked_up.extend_from_slice(known.entry(relationship).or_insert_with(read));
                }
            }
        }
        indexed.into_iter().flatten().chain(looked_up)
    }
}
