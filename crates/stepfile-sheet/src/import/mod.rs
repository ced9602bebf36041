//! Applies a table to a model.
//!
//! `layout` finds the columns and the rows of each sheet. `plan` compares each cell with the model as it is, which
//! `cell`, `text` and `number` do for one cell. Only then is the model changed, so the order of the rows and columns
//! makes no difference. `findings` collects what is refused, so that all of it is reported at once.

mod cell;
mod findings;
mod layout;
mod number;
mod plan;
mod text;

pub use findings::Refusal;

use crate::Table;
use findings::Findings;
use plan::{Action, Edit};
use stepfile_ifc::{Diagnostics, Id, Model, Result};

/// One value that a table has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    object: Id,
    name: String,
    old: Option<String>,
    new: Option<String>,
}

impl Change {
    /// The object of the cell's row.
    pub fn object(&self) -> Id {
        self.object
    }

    /// The attribute, or the property as `SET.NAME`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value before, as text with its unit; `None` if there was none.
    pub fn before(&self) -> Option<&str> {
        self.old.as_deref()
    }

    /// The value now, as text with its unit; `None` if it was unset.
    pub fn after(&self) -> Option<&str> {
        self.new.as_deref()
    }
}

/// What [`Table::apply`] has done.
#[derive(Clone, Debug)]
pub struct Applied {
    changes: Vec<Change>,
    warnings: Diagnostics,
}

impl Applied {
    /// The changes, sorted by the id of their object and then by name.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// What was ignored or seems doubtful in the table. The line and the column of each are those of its cell.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }
}

impl Table {
    /// Changes the attributes and properties whose cells differ from the model, and no other byte. An empty cell leaves
    /// its value as it is, and `$` unsets it. For a dry run, apply the table to a clone of the model.
    ///
    /// `found` gets the faults of the model that were met, and a warning for each rule of the schema that the changes
    /// break, as from [`Model::set_reporting`].
    ///
    /// # Errors
    ///
    /// If any cell is ambiguous, or does not fit its attribute or property. The error lists all of them, and nothing is
    /// changed.
    pub fn apply(&self, model: &mut Model, found: &mut Diagnostics) -> Result<Applied, Refusal> {
        let mut findings = Findings::new(self, found.fork());
        let edits = plan::edits(self, model, &mut findings, found);
        // An untouched table needs no index of referrers, which checking the rules would build.
        if edits.is_empty() {
            findings.check()?;
        } else {
            let mut ids: Vec<_> =
                edits.iter().flat_map(|edit| [Some(edit.change.object), edit.property]).flatten().collect();
            ids.sort_unstable();
            ids.dedup();
            // The edits are tried even if some cells are refused already, to find those that the schema refuses.
            model.edit_reporting(&ids, found, |model| {
                for edit in &edits {
                    if let Err(error) = perform(edit, model) {
                        findings.refuse(edit.place, Some(&edit.change.name), error);
                    }
                }
                findings.check()
            })?;
        }
        Ok(Applied { changes: edits.into_iter().map(|edit| edit.change).collect(), warnings: findings.into_warnings() })
    }
}

fn perform(edit: &Edit, model: &mut Model) -> Result<()> {
    let object = edit.change.object;
    match &edit.action {
        Action::SetAttribute(value) => model.set(object, &edit.change.name, value.clone()),
        Action::SetProperty { set, name, value } => model.set_property(object, set, name, value.clone()),
        Action::RemoveProperty { set, name } => model.remove_property(object, set, name).map(drop),
    }
}
