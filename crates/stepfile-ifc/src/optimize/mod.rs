//! Makes a model smaller without changing what it says.
//!
//! ```
//! use stepfile_ifc::{Model, diff, optimize};
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let mut model = Model::open(path)?;
//! let smaller = optimize::share_resources(&model)?;
//! println!("{} instances fewer", model.document().len() - smaller.document().len());
//! assert!(diff::compare(&model, &smaller).is_empty());
//!
//! let unused = optimize::purge(&mut model)?;
//! println!("{} instances were not in use", unused.len());
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

mod identity;
mod purge;
mod share;

pub use purge::purge;
pub use share::share_resources;

use crate::Model;
use crate::graph::{Kind, Node, Role};
use stepfile::{Error, Id, Result, Severity, Tally, Value};

/// Text that could not be read may refer to anything, and a reference to a duplicate id may mean either instance.
fn check_is_understood(model: &Model) -> Result<()> {
    let hides_references = |tally: &Tally| tally.severity() == Severity::Error && tally.code() != "dangling-reference";
    if model.release().is_none() {
        Err(Error::refused("only an IFC model can be optimized"))
    } else if model.document().diagnostics().tallies().iter().any(hides_references) {
        Err(Error::refused("the input has errors, so it is not certain what refers to what"))
    } else {
        Ok(())
    }
}

#[inline]
fn node_of(model: &Model, id: Id) -> Option<Node> {
    model.document().index_and_type(id).map(|(index, _)| Node::at(index))
}

/// The instances that other files can refer to, through the ANCHOR section.
fn anchored(model: &Model) -> Vec<Node> {
    let anchors = model.document().anchors();
    let mut pending: Vec<_> =
        anchors.flat_map(|anchor| anchor.tags().map(|(_, value)| value).chain([anchor.value()])).collect();
    let mut nodes = Vec::new();
    while let Some(value) = pending.pop() {
        match value.untyped() {
            Value::List(items) => pending.extend(items),
            other => nodes.extend(other.as_id().and_then(|id| node_of(model, id))),
        }
    }
    nodes
}

/// Whether it is a relationship without a GlobalId. IFC2X3 has no common supertype for these.
fn relates_resources(role: &Role<'_>) -> bool {
    role.kind != Kind::Relationship && role.entity.is_some_and(|entity| entity.name().ends_with("Relationship"))
}
