//! Lets one instance stand in for all that are equal to it.
//!
//! # The idea
//!
//! Two values are equal if they have the same type and the same attributes, where references count as the same if they
//! lead to equal values. So the search goes from the leaves upwards. Each value is looked up in a table once all its
//! targets have their stand-ins, and one pass reaches the fixed point.
//!
//! ```text
//! #1=IFCCARTESIANPOINT((0.,0.));   #3=IFCAXIS2PLACEMENT2D(#1,$);   #5=IFCCIRCLE(#3,2.);
//! #2=IFCCARTESIANPOINT((0.,0.));   #4=IFCAXIS2PLACEMENT2D(#2,$);   #6=IFCCIRCLE(#4,2.);
//! ```
//!
//! `#1` stands in for `#2`. Then `#4` reads like `#3`, and then `#6` like `#5`.
//!
//! A set must not hold one instance twice. If one holds both circles, then `#6` is given an identity, and the search
//! runs once more. That only tells more instances apart, so it cannot bring new repeats.

use super::identity::{find_values, lists_without_repeats};
use super::{check_is_understood, node_of};
use crate::Model;
use crate::graph::{ExactNodes, Node, PerNode, Roles};
use foldhash::HashMap;
use stepfile::{Id, Instances, Result};

/// The same model, in which equal resources are written only once: points, directions, curves, solids, profiles,
/// styles, properties, quantities, units and owner histories. Values are compared exactly.
///
/// What has an identity is never shared: objects, property sets, placements of objects, representations, topology,
/// grid axes, materials, and any item with a style, a layer or another description of its own. No rule of the schema
/// is broken, [`diff`](crate::diff) finds no change, and the text is never longer. The instances that stay keep their
/// ids, and all their bytes but those of changed references.
///
/// # Errors
///
/// If the model is not IFC, or has a duplicate id or text that could not be read.
pub fn share_resources(model: &Model) -> Result<Model> {
    check_is_understood(model)?;
    let roles = Roles::new(model);
    let mut is_value = find_values(model, &roles)?;
    let nodes = ExactNodes::decode(model, &roles, &is_value);
    let mut stand_ins = find_stand_ins(&nodes, &is_value);
    let repeats = find_repeats(model, &roles, &stand_ins);
    if !repeats.is_empty() {
        repeats.into_iter().for_each(|node| is_value[node] = false);
        stand_ins = find_stand_ins(&nodes, &is_value);
    }
    drop(nodes);

    // Of equal instances, the one with the lowest id stays, so that no reference gets longer.
    let mut kept = PerNode::filled(stand_ins.values().len(), Id::new(u64::MAX));
    for instance in model.document().instances() {
        let lowest = &mut kept[stand_ins[Node::at(instance.index())]];
        *lowest = instance.id().min(*lowest);
    }
    let document = model.document().rewritten(|rewrite| {
        let instance = rewrite.instance();
        if kept[stand_ins[Node::at(instance.index())]] == instance.id() {
            rewrite.replace_references(|id| node_of(model, id).map_or(id, |target| kept[stand_ins[target]]));
        } else {
            rewrite.remove();
        }
        Ok(())
    })?;
    Ok(model.with_same_schema(document))
}

/// For each node, the first one found that is equal to it. The depth-first search keeps its own stack, because a chain
/// of references can be as long as the file. In a cycle, a target that is not finished counts as equal only to itself.
fn find_stand_ins(nodes: &ExactNodes, is_value: &PerNode<bool>) -> PerNode<Node> {
    let all = (0..is_value.values().len()).map(Node::at);
    let (mut stand_ins, mut is_pending): (PerNode<_>, _) = (all.clone().collect(), is_value.clone());
    let (mut known, mut path) = (HashMap::default(), Vec::new());
    for start in all {
        if std::mem::take(&mut is_pending[start]) {
            path.push((start, 0));
        }
        while let Some((node, followed)) = path.last_mut() {
            let (node, target) = (*node, nodes.target(*node, *followed));
            *followed += 1;
            match target {
                Some(target) if std::mem::take(&mut is_pending[target]) => path.push((target, 0)),
                Some(_) => {}
                None => {
                    stand_ins[node] = *known.entry(nodes.fingerprint(node, &stand_ins).to_bytes()).or_insert(node);
                    path.pop();
                }
            }
        }
    }
    stand_ins
}

/// The members of sets and unique lists that have the same stand-in as an earlier member.
fn find_repeats(model: &Model, roles: &Roles<'_>, stand_ins: &PerNode<Node>) -> Vec<Node> {
    let lists = lists_without_repeats(roles);
    let find = |instances: Instances<'_>| {
        let (mut repeats, mut members) = (Vec::new(), Vec::new());
        for instance in instances {
            let forbids_repeats = lists.of(instance.type_id());
            if !forbids_repeats.contains(&true) {
                continue;
            }
            members.clear();
            instance.for_each_reference(|position, id| {
                if let Some(node) = node_of(model, id).filter(|_| forbids_repeats.get(position) == Some(&true)) {
                    members.push(((position, stand_ins[node]), members.len(), node));
                }
            });
            members.sort_unstable();
            for equal in members.chunk_by(|first, second| first.0 == second.0) {
                repeats.extend(equal.iter().map(|&(.., node)| node).filter(|&node| node != equal[0].2));
            }
        }
        repeats
    };
    model.document().instances().map_batches(find).concat()
}
