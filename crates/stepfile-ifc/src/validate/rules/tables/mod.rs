//! What each rule of each entity demands, by the part of IFC that the entity belongs to.
//!
//! A row names an entity and the labels that the releases give to one rule. The schema of a release says which labels
//! it has, so a row names a release only where the same label means different things.
//!
//! A few published rules do not say what their authors meant. They are built in as published, because that is what
//! other validators hold a file to. A comment marks each.

mod curves;
mod objects;
mod placements;
mod presentation;
mod profiles;
mod properties;
mod relationships;
mod representations;
mod resources;
mod solids;
mod structural;
mod topology;
mod units;

/// What most tables need.
mod prelude {
    pub(super) use super::super::demand::Demand::{self, *};
    pub(super) use super::super::demand::special;
    pub(super) use super::super::logic::Bounds::*;
    pub(super) use super::super::logic::{Truth, all, any, at_most, less, not};
    pub(super) use super::super::names::Attr::{self, *};
    pub(super) use super::super::names::Kind::{self, *};
    pub(super) use super::super::reader::{Doubt, MAX_NESTING, Node};
    pub(super) use super::super::uses::Use;
    pub(super) use super::super::value::Value;
    pub(super) use crate::Release::{self, Ifc2x3, Ifc4, Ifc4x3};
}

use prelude::*;
use stepfile_express::Entity;

/// `None` if the rule is not built in.
pub(super) fn demand(entity: Entity<'static>, label: &str, release: Release) -> Option<Demand> {
    let tables = [
        objects::demand,
        curves::demand,
        placements::demand,
        presentation::demand,
        profiles::demand,
        properties::demand,
        relationships::demand,
        representations::demand,
        resources::demand,
        solids::demand,
        structural::demand,
        topology::demand,
        units::demand,
    ];
    let listed = tables.iter().find_map(|table| table(entity.name(), label, release));
    listed.or_else(|| objects::common_demand(entity, label, release))
}

/// Whether each of these uses is counted once, for one of them or for all three. The published rules mean "exactly
/// one", but join the three with XOR.
fn is_used_in_one_way(node: Node<'_>, ways: [Use; 3]) -> Truth {
    Some(ways.into_iter().filter(|&way| node.users(way).count() == 1).count() % 2 == 1)
}
