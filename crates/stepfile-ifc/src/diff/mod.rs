//! What differs between two models, whatever their numbering.
//!
//! Objects are matched by GlobalId and compared by all that they reach: attributes, properties, placement,
//! geometry, styles and relationships. Ids, the order of instances and of sets, the spelling of numbers, the
//! grouping of relationships, and the GlobalIds of relationships and property sets are no change. Instances
//! that no object reaches, and all those of a file without GlobalIds, are compared by content.
//!
//! ```
//! use stepfile_ifc::{Model, diff};
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let (old, mut new) = (Model::open(path)?, Model::open(path)?);
//! let site = new.all_named("IfcSite")?.next().unwrap().id();
//! new.set_from_text(site, "Name", "North plot")?;
//!
//! let diff = diff::compare(&old, &new);
//! let change = &diff.changed()[0].changes()[0];
//! assert_eq!((change.path(), change.new_json()), ("Name", "\"North plot\""));
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

mod explain;
mod facts;
mod pairing;
mod subjects;

use crate::Model;
use crate::graph::Graph;
use facts::quoted;
use stepfile::Id;

/// Compares two models, without their owner history. [`Comparison`] has the choices.
pub fn compare(old: &Model, new: &Model) -> Diff {
    Comparison::new().compare(old, new)
}

/// How two models are compared.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    owner_history: bool,
}

impl Comparison {
    /// Leaves out owner history.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether IfcOwnerHistory, the header's FILE_NAME and signatures count. They change with every export.
    #[must_use]
    pub fn owner_history(mut self, include: bool) -> Self {
        self.owner_history = include;
        self
    }

    /// Compares two models. A model without a schema has no known sets, so there all order counts.
    pub fn compare(&self, old: &Model, new: &Model) -> Diff {
        subjects::compare(old, new, self.owner_history)
    }
}

/// What was added, removed and changed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diff {
    added: Vec<Entry>,
    removed: Vec<Entry>,
    changed: Vec<Entry>,
}

impl Diff {
    /// Whether the models say the same.
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }

    /// What only the new model has. What belongs to one of these is not listed again.
    pub fn added(&self) -> &[Entry] {
        &self.added
    }

    /// What only the old model has.
    pub fn removed(&self) -> &[Entry] {
        &self.removed
    }

    /// What both have, with a difference.
    pub fn changed(&self) -> &[Entry] {
        &self.changed
    }

    /// Appends `{"added":[..],"removed":[..],"changed":[{"global_id":..,"changes":[{"path":..,"old":..,"new":..}]}]}`.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        fn list<T>(items: &[T], spell: impl Fn(&T) -> String) -> String {
            format!("[{}]", items.iter().map(spell).collect::<Vec<_>>().join(","))
        }
        let change = |it: &Change| format!(r#"{{"path":{},"old":{},"new":{}}}"#, quoted(&it.path), it.old, it.new);
        let entry =
            |it: &Entry| format!(r#"{{"global_id":{},"changes":{}}}"#, quoted(&it.key), list(&it.changes, change));
        let [added, removed] = [&self.added, &self.removed].map(|entries| list(entries, |it| quoted(&it.key)));
        let changed = list(&self.changed, entry);
        out.extend_from_slice(format!(r#"{{"added":{added},"removed":{removed},"changed":{changed}}}"#).as_bytes());
    }
}

/// An object, another instance or the header, which was added, removed or changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    key: String,
    old: Option<Id>,
    new: Option<Id>,
    changes: Vec<Change>,
}

impl Entry {
    /// Its GlobalId; without one its id, such as `#12`, in the newest model that has it; or `header`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// Its id in the old model.
    pub fn old_id(&self) -> Option<Id> {
        self.old
    }

    /// Its id in the new model.
    pub fn new_id(&self) -> Option<Id> {
        self.new
    }

    /// What changed; nothing if it was added or removed.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }
}

/// One value that differs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    path: String,
    old: String,
    new: String,
}

impl Change {
    fn new(path: impl Into<String>, old: impl Into<String>, new: impl Into<String>) -> Self {
        Self { path: path.into(), old: old.into(), new: new.into() }
    }

    /// Where it is: `Name`, `Pset_WallCommon.FireRating`, `container`, `geometry.Body.Items.Depth`. It is empty
    /// for a difference that has no smaller place than its entry.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The old value as plain JSON: `null` if there was none, and a GlobalId for an object.
    pub fn old_json(&self) -> &str {
        &self.old
    }

    /// The new value, like [`old_json`](Self::old_json).
    pub fn new_json(&self) -> &str {
        &self.new
    }
}

/// Says in a few words where two nodes differ.
pub(crate) fn first_difference<'m>(old: (&Graph<'m>, u32), new: (&Graph<'m>, u32)) -> String {
    match explain::Explainer::new(old.0, new.0).nodes(old.1, new.1, 0).first() {
        Some(Change { path, old, new }) => format!("{} is {old:.80} and {new:.80}", path.escape_debug()),
        None => "their contents differ".into(),
    }
}
