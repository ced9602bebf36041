//! What is in what: one object's relatives, and the whole tree.

mod relatives;
mod tree;

pub(crate) use relatives::enclosing_object;
pub use tree::{Node, SpatialTree};
