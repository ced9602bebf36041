//! What a conversion did, counted by kind.

use foldhash::HashMap;
use serde_json::json;
use std::fmt;
use stepfile_ifc::{Id, Release};

/// How many instances are named for each kind of change.
const EXAMPLES: usize = 10;

/// What a change does to the information in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// The new release cannot express something, or not with the same meaning.
    Lost,
    /// The new release requires a value that the model does not give.
    Supplied,
    /// The same information is written in another way.
    Restated,
}

/// `lost`, `supplied` or `restated`.
impl fmt::Display for ChangeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Lost => "lost",
            Self::Supplied => "supplied",
            Self::Restated => "restated",
        })
    }
}

/// One kind of change, and how often it was made. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    kind: ChangeKind,
    entity: String,
    attribute: String,
    description: String,
    occurrences: Occurrences,
}

impl Change {
    /// Whether information was lost, supplied or restated.
    pub fn kind(&self) -> ChangeKind {
        self.kind
    }

    /// The entity of the instances before the change.
    pub fn entity(&self) -> &str {
        &self.entity
    }

    /// The attribute, unless the change concerns whole instances.
    pub fn attribute(&self) -> Option<&str> {
        Some(self.attribute.as_str()).filter(|attribute| !attribute.is_empty())
    }

    /// How often the change was made.
    pub fn count(&self) -> u64 {
        self.occurrences.count
    }

    /// The ids of up to ten of the instances.
    pub fn examples(&self) -> &[Id] {
        &self.occurrences.examples
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dot = if self.attribute.is_empty() { "" } else { "." };
        write!(f, "{}{dot}{} {}", self.entity, self.attribute, self.description)
    }
}

/// All the changes of a conversion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    from: Release,
    to: Release,
    changes: Vec<Change>,
    pub(crate) remaining_errors: u64,
}

impl Report {
    pub(crate) fn new(from: Release, to: Release) -> Self {
        Self { from, to, changes: Vec::new(), remaining_errors: 0 }
    }

    /// The release of the original.
    pub fn from(&self) -> Release {
        self.from
    }

    /// The release of the result.
    pub fn to(&self) -> Release {
        self.to
    }

    /// First what was lost, then what was supplied, then what was restated.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The changes that lose information.
    pub fn losses(&self) -> impl Iterator<Item = &Change> {
        self.changes.iter().filter(|change| change.kind == ChangeKind::Lost)
    }

    /// How many errors validation finds in the result. It is 0 if the original was valid.
    pub fn remaining_errors(&self) -> u64 {
        self.remaining_errors
    }

    /// The report as one line of JSON, as `stepfile convert --release --json` prints it.
    pub fn to_json(&self) -> String {
        let change = |change: &Change| {
            json!({
                "kind": change.kind.to_string(),
                "entity": change.entity,
                "attribute": change.attribute(),
                "message": change.to_string(),
                "count": change.count(),
                "examples": change.examples().iter().map(|id| id.get()).collect::<Vec<_>>(),
            })
        };
        let report = json!({
            "from": self.from.to_string(),
            "to": self.to.to_string(),
            "lossless": self.losses().next().is_none(),
            "remaining_errors": self.remaining_errors,
            "changes": self.changes.iter().map(change).collect::<Vec<_>>(),
        });
        report.to_string()
    }

    /// Adds the notes of one step.
    pub(crate) fn add(&mut self, tally: Tally<'_>, from: Release, to: Release) {
        self.changes.extend(tally.0.into_iter().map(|(note, occurrences)| {
            let description = note.message.replace("{from}", &from.to_string()).replace("{to}", &to.to_string());
            Change {
                kind: note.kind,
                entity: note.entity.to_owned(),
                attribute: note.attribute.to_owned(),
                description: description.replace("{}", note.detail),
                occurrences,
            }
        }));
    }

    /// Puts the changes in order, and joins those that two steps have in common.
    pub(crate) fn sort(&mut self) {
        let key = |change: &Change| (change.kind, change.to_string());
        self.changes.sort_by_cached_key(key);
        self.changes.dedup_by(|later, earlier| {
            let is_same = key(later) == key(earlier);
            earlier.occurrences.count += if is_same { later.occurrences.count } else { 0 };
            is_same
        });
    }
}

/// A change before it is put into words, which is cheap to make and to count.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Note<'m> {
    pub(crate) kind: ChangeKind,
    pub(crate) entity: &'m str,
    /// Empty if the note concerns the whole instance.
    pub(crate) attribute: &'m str,
    /// The rest of the sentence. `{from}` and `{to}` stand for the releases, and `{}` for the detail.
    pub(crate) message: &'static str,
    pub(crate) detail: &'m str,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Occurrences {
    count: u64,
    examples: Vec<Id>,
}

/// The notes of one step, counted.
#[derive(Default)]
pub(crate) struct Tally<'m>(HashMap<Note<'m>, Occurrences>);

impl<'m> Tally<'m> {
    pub(crate) fn add(&mut self, note: Note<'m>, id: Id) {
        let occurrences = self.0.entry(note).or_default();
        occurrences.count += 1;
        if occurrences.examples.len() < EXAMPLES && !occurrences.examples.contains(&id) {
            occurrences.examples.push(id);
        }
    }
}
