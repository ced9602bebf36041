//! What is in what: one object's relatives, and the whole tree.

mod relatives;
mod tree;

pub use tree::{Node, SpatialTree};
