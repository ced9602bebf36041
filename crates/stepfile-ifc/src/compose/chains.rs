//! Resolves many chains of placements in time that is linear in their number, however deep they are.

use crate::placement::{base_of, relative_transform};
use crate::{Transform, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Id, Result};

/// For each placement that has been met, where its chain ends and its transform relative to that end.
#[derive(Default)]
pub(super) struct Chains(HashMap<Id, (Option<Id>, Transform)>);

impl Chains {
    /// Follows the bases from `start` up to the first placement that `is_end` accepts, or else up to the project.
    /// Returns that placement, and the transform of `start` relative to it. All calls must pass the same `is_end`.
    pub(super) fn resolve(&mut self, start: View<'_>, is_end: impl Fn(Id) -> bool) -> Result<(Option<Id>, Transform)> {
        let (mut path, mut seen, mut next) = (Vec::new(), HashSet::default(), Some(start));
        let (end, mut transform) = loop {
            match next {
                Some(placement) if !is_end(placement.id()) => {
                    if let Some(&known) = self.0.get(&placement.id()) {
                        break known;
                    } else if !seen.insert(placement) {
                        let message = format!("{placement} is placed relative to itself");
                        return Err(placement.fault("placement-cycle", message));
                    }
                    path.push(placement);
                    next = base_of(placement)?;
                }
                end => break (end.map(Id::from), Transform::IDENTITY),
            }
        };
        while let Some(placement) = path.pop() {
            transform = transform * relative_transform(placement)?;
            self.0.insert(placement.id(), (end, transform));
        }
        Ok((end, transform))
    }

    /// The transform from the coordinates of `placement` to those of the project.
    pub(super) fn world_transform(&mut self, placement: View<'_>) -> Result<Transform> {
        Ok(self.resolve(placement, |_| false)?.1)
    }
}
