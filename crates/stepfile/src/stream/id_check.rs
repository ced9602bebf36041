//! Finds duplicate ids and dangling references in a stream. It keeps a bit for each id, and the places of the
//! references whose targets have not come yet.

use crate::diagnostic::LineCursor;
use crate::id_set::IdSet;
use crate::scan::ids::{DANGLING, dangling};
use crate::{Diagnostics, Id, Severity};
use foldhash::HashMap;
use std::ops::Range;

/// A reference to an id that is not defined yet.
pub(super) struct Forward {
    pub(super) referrer: Option<Id>,
    pub(super) span: Range<u64>,
    pub(super) place: LineCursor,
}

#[derive(Default)]
struct Awaited {
    first: Vec<Forward>,
    /// The number of further references. They could never be among the diagnostics that are kept.
    more: u64,
}

pub(super) struct IdCheck {
    defined: IdSet,
    awaited: HashMap<Id, Awaited>,
    kept_for_each: usize,
}

impl IdCheck {
    pub(super) fn new(kept_for_each: usize) -> Self {
        Self { defined: IdSet::default(), awaited: HashMap::default(), kept_for_each }
    }

    /// Tells whether the id is new.
    #[inline]
    pub(super) fn define(&mut self, id: Id) -> bool {
        if !self.awaited.is_empty() {
            self.awaited.remove(&id);
        }
        self.defined.insert(id)
    }

    #[inline]
    pub(super) fn refer(&mut self, target: Id, describe: impl FnOnce() -> Forward) {
        if !self.defined.contains(target) {
            let awaited = self.awaited.entry(target).or_default();
            if awaited.first.len() < self.kept_for_each {
                awaited.first.reserve_exact(usize::from(awaited.first.is_empty()));
                awaited.first.push(describe());
            } else {
                awaited.more += 1;
            }
        }
    }

    /// Reports the references whose targets never came.
    pub(super) fn finish(self, found: &mut Diagnostics) {
        let more = self.awaited.values().map(|awaited| awaited.more).sum();
        let mut all: Vec<_> = self
            .awaited
            .iter()
            .flat_map(|(&target, awaited)| awaited.first.iter().map(move |forward| (target, forward)))
            .collect();
        all.sort_by_key(|(target, forward)| (forward.span.start, *target));
        for (target, forward) in all {
            found.report(Severity::Error, DANGLING, None, |_| {
                let mut diagnostic = dangling(target, forward.referrer, forward.span.clone());
                diagnostic.set_place(forward.place);
                diagnostic
            });
        }
        if more > 0 {
            found.count(Severity::Error, DANGLING, more);
        }
    }
}
