//! Finds the differences between two models, however their instances are numbered.
//!
//! Objects are matched by GlobalId and compared by all that they reach: attributes, properties, placement,
//! geometry, styles and relationships. Instances that no object reaches, and all instances of a file without
//! GlobalIds, are matched by content.
//!
//! These do not count as changes: ids, the order of instances and of the items in a set, the way a number is written, a
//! default that is written out or omitted, an unused copy of a point or another value, the grouping of relationships,
//! and the GlobalIds of relationships and property sets. The one id that counts is that of a dangling reference, since
//! nothing else is known of its target.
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
mod show;
mod subjects;

use crate::Model;
use crate::graph::{Graph, Node};
use show::quoted;
use std::fmt;
use stepfile::Id;

/// Compares two models, without their owner history. [`Comparison`] has options.
pub fn compare(old: &Model, new: &Model) -> Diff {
    Comparison::new().compare(old, new)
}

/// How two models are compared.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    owner_history: bool,
}

impl Comparison {
    /// A comparison that leaves out owner history.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether IfcOwnerHistory, the header's FILE_NAME and signatures count. They change with every export.
    #[must_use]
    pub fn owner_history(mut self, include: bool) -> Self {
        self.owner_history = include;
        self
    }

    /// Compares two models. Without a schema it is not known which lists are sets, so then all order counts.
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
    /// Whether no difference was found.
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }

    /// What only the new model has. The geometry and properties of a new object are not listed separately.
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
        fn list<T>(items: &[T], serialize: impl Fn(&T) -> String) -> String {
            format!("[{}]", items.iter().map(serialize).collect::<Vec<_>>().join(","))
        }
        let change =
            |Change { path, old, new }: &Change| format!(r#"{{"path":{},"old":{old},"new":{new}}}"#, quoted(path));
        let entry = |Entry { key, changes, .. }: &Entry| {
            format!(r#"{{"global_id":{},"changes":{}}}"#, quoted(key), list(changes, change))
        };
        let [added, removed] = [&self.added, &self.removed].map(|entries| list(entries, |entry| quoted(&entry.key)));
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
    /// Its GlobalId, or `header`. For an instance without a GlobalId it is the id, such as `#12`, in the new model if
    /// that has the instance, and otherwise in the old one.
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

    /// What changed. It is empty for an entry that was added or removed.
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
    /// if the difference cannot be narrowed down within the entry.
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
pub(crate) fn first_difference<'m>(old_graph: &Graph<'m>, old: Node, new_graph: &Graph<'m>, new: Node) -> String {
    match explain::Explainer::new(old_graph, new_graph).nodes(old, new, 0).first() {
        Some(Change { path, old, new }) => format!("{} is {old:.80} and {new:.80}", path.escape_debug()),
        None => "their contents differ".into(),
    }
}

/// One line for each entry, marked `-`, `+` or `~`, with its changes below it. The `diff` command also shows each
/// object's type and name, which it looks up by [`Entry::old_id`] and [`Entry::new_id`].
impl fmt::Display for Diff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (sign, entries) in [('-', &self.removed), ('+', &self.added), ('~', &self.changed)] {
            for entry in entries {
                writeln!(f, "{sign} {entry}")?;
                entry.changes.iter().try_for_each(|change| writeln!(f, "    {change}"))?;
            }
        }
        Ok(())
    }
}

/// Its [key](Entry::key), with control characters escaped.
impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.key.escape_debug())
    }
}

/// The path and both values as JSON: `Name: "East wall" → "Garden wall"`.
impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} → {}", self.path.escape_debug(), self.old, self.new)
    }
}
