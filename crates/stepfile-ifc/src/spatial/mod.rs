//! What is in what: one object's relatives, and the whole tree.

mod enclosing_index;
mod relatives;
mod tree;

pub use enclosing_index::EnclosingIndex;
pub(crate) use relatives::enclosing_object;
pub use tree::{Node, SpatialTree};
