//! The first stage: every instance is decoded by itself, on all threads.

use super::defaults::{DefaultFinder, Layout};
use super::digest::{Attributes, Digest, Externals, Found, externals};
use super::node::{Edges, Fingerprint, Keyed, Node, PerNode, Positions, Reference, targets_of};
use super::roles::{Kind, PerRole, Role, RoleId, Roles};
use crate::ifc::{IfcRelAssignsTasks, IfcRelOverridesProperties};
use crate::{GlobalId, Model, TypedView, View};
use stepfile::{Id, Instance, Instances, Param};

/// The rules of IFC2X3 allow these relationships only one member, so a merge must never unite two of them.
const WITH_ONE_MEMBER: [&str; 2] = [IfcRelAssignsTasks::NAME, IfcRelOverridesProperties::NAME];

/// The attributes that tell one representation context from the others.
const CONTEXT_KEY: [&str; 3] = ["ContextIdentifier", "ContextType", "TargetView"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// A relationship counts as content of each of its members.
    Compare { owner_history: bool },
    /// A relationship stands by itself, and its members are no part of its fingerprint.
    Merge,
}

/// Where the key of an instance comes from.
enum KeySource {
    None,
    GlobalId,
    /// The schema lacks the type. The first parameter counts if it looks like a GlobalId.
    LikelyGlobalId,
    /// The type and the values at these positions.
    Values(Vec<usize>),
}

/// How the instances of one type are read for one [`Purpose`].
pub(crate) struct Reading {
    /// The attributes that never count.
    pub(crate) ignored: Positions,
    /// The attribute that holds the members. Its references become no edges.
    pub(crate) members: Option<usize>,
    key: KeySource,
}

impl Reading {
    fn new(model: &Model, role: &Role<'_>, purpose: Purpose) -> Self {
        // Exporters make up new GlobalIds for property sets and relationships each time.
        let has_unstable_id = matches!(role.kind, Kind::PropertySet | Kind::Relationship);
        let ignores_history = role.is_rooted() && purpose != (Purpose::Compare { owner_history: true });
        let global_id = role.position_of("GlobalId").filter(|_| has_unstable_id);
        let history = role.position_of("OwnerHistory").filter(|_| ignores_history);
        let key = match role.kind {
            Kind::Object => KeySource::GlobalId,
            Kind::PropertySet | Kind::Relationship if purpose == Purpose::Merge => KeySource::GlobalId,
            // All geometry refers to a context. Without a key, a change to the context would show on every product.
            Kind::Context if purpose != Purpose::Merge => {
                KeySource::Values(CONTEXT_KEY.into_iter().filter_map(|name| role.position_of(name)).collect())
            }
            _ if role.entity.is_none() && model.release().is_some() => KeySource::LikelyGlobalId,
            _ => KeySource::None,
        };
        Self { ignored: global_id.into_iter().chain(history).collect(), members: members(model, role, purpose), key }
    }

    #[inline]
    fn key_of(&self, instance: &Instance<'_>) -> Option<Fingerprint> {
        // An object whose GlobalId is no string gets no key, and is compared by content.
        let first = || instance.param(0).and_then(Param::as_str);
        let text = match &self.key {
            KeySource::None => return None,
            KeySource::GlobalId => first()?,
            KeySource::LikelyGlobalId if instance.is_complex() => return None,
            KeySource::LikelyGlobalId => first().filter(|text| GlobalId::from_compressed(text).is_some())?,
            KeySource::Values(positions) => {
                let values = positions.iter().filter_map(|&position| instance.param(position));
                values.fold(instance.type_name(), |text, param| format!("{text}\n{}", param.value()).into())
            }
        };
        Some(Fingerprint::of(text.as_bytes()))
    }
}

/// The position of the attribute that holds the members of a relationship or a description.
fn members(model: &Model, role: &Role<'_>, purpose: Purpose) -> Option<usize> {
    let related = role.related?;
    let is_ordered_list = role.member_list().is_some() && !role.orders[related].is_set();
    let is_optional = role.entity?.attribute_at(related)?.is_optional();
    match (role.kind, purpose) {
        (Kind::Relationship, Purpose::Merge) => {
            role.member_list().filter(|_| !WITH_ONE_MEMBER.iter().any(|entity| role.is_a(model, entity)))
        }
        // Here the `Relating…` side counts as the member, in two cases. The order of a `Related…` list must show on the
        // parent, and an optional `Related…` side may leave nothing to attach the relationship to.
        (Kind::Relationship, _) if is_ordered_list || is_optional => role.relating,
        _ => Some(related),
    }
}

/// What is known about the types of a model before any instance is read.
pub(super) struct Tables<'m> {
    pub(super) roles: Roles<'m>,
    readings: PerRole<Reading>,
    layouts: PerRole<Layout>,
    pub(super) externals: Externals,
}

/// The references that became no edges. Each list is sorted by referrer.
#[derive(Default)]
pub(super) struct SetAside {
    /// From each relationship and description to its members.
    pub(super) members: Vec<Reference>,
    /// Those in ignored attributes and in written defaults.
    pub(super) skipped: Vec<Reference>,
}

/// A model whose instances have each been decoded, but whose references have not been followed.
pub(crate) struct Nodes<'m> {
    pub(crate) model: &'m Model,
    pub(super) purpose: Purpose,
    pub(super) tables: Tables<'m>,
    role_ids: PerNode<RoleId>,
    pub(super) own: PerNode<Fingerprint>,
    pub(super) edges: Edges,
    pub(super) set_aside: SetAside,
    reference_counts: PerNode<u32>,
    keys: Vec<Keyed>,
    highest_id: u64,
}

struct DecodedInstance {
    node: Node,
    role: RoleId,
    edge_count: usize,
    own: Fingerprint,
}

/// What one thread has found in a run of instances.
#[derive(Default)]
struct Batch {
    instances: Vec<DecodedInstance>,
    found: Found,
    set_aside: SetAside,
    keys: Vec<Keyed>,
    highest_id: u64,
}

impl<'m> Tables<'m> {
    fn new(model: &'m Model, purpose: Purpose) -> Self {
        let roles = Roles::new(model);
        Self {
            readings: roles.map(|role| Reading::new(model, role, purpose)),
            layouts: roles.map(|role| Layout::new(model, role)),
            externals: externals(model),
            roles,
        }
    }

    fn decode(&self, model: &'m Model, instances: Instances<'m>) -> Batch {
        let (mut batch, mut digest) = (Batch::default(), Digest::new(model, &self.externals));
        let mut defaults = DefaultFinder::new(model, &self.layouts);
        batch.instances.reserve(instances.size_hint().0);
        for instance in instances {
            let (node, role) = (Node::at(instance.index()), self.roles.id(instance.type_id()));
            let (reading, edges_before) = (&self.readings[role], digest.found.edges.len());
            let attributes = Attributes {
                orders: self.roles[role].orders.as_slice().into(),
                skipped: reading.ignored.union(defaults.written_defaults(&instance)),
                members: reading.members,
            };
            let own = digest.instance(&instance, attributes);
            let edge_count = digest.found.edges.len() - edges_before;
            batch.instances.push(DecodedInstance { node, role, edge_count, own });
            let reference = |target| Reference { referrer: node, target };
            batch.set_aside.members.extend(digest.found.members.drain(..).map(reference));
            batch.set_aside.skipped.extend(digest.found.skipped.drain(..).map(reference));
            batch.keys.extend(reading.key_of(&instance).map(|key| Keyed { node, key }));
            batch.highest_id = batch.highest_id.max(instance.id().get());
        }
        Batch { highest_id: batch.highest_id.max(digest.found.highest_undefined), found: digest.found, ..batch }
    }
}

impl<'m> Nodes<'m> {
    pub(crate) fn decode(model: &'m Model, purpose: Purpose) -> Self {
        let (tables, count) = (Tables::new(model, purpose), model.document().index_end());
        let mut role_ids = PerNode::filled(count, RoleId::REMOVED);
        let mut own = PerNode::filled(count, Fingerprint::default());
        let (mut edge_counts, mut all) = (vec![0; count + 1], Batch::default());
        let Ok(()) = model.document().instances().for_each_batch(
            |instances| tables.decode(model, instances),
            |mut batch| {
                for decoded in batch.instances {
                    role_ids[decoded.node] = decoded.role;
                    own[decoded.node] = decoded.own;
                    edge_counts[decoded.node.index() + 1] = decoded.edge_count;
                }
                all.found.edges.append(&mut batch.found.edges);
                all.set_aside.members.append(&mut batch.set_aside.members);
                all.set_aside.skipped.append(&mut batch.set_aside.skipped);
                all.keys.append(&mut batch.keys);
                all.highest_id = all.highest_id.max(batch.highest_id);
                Ok::<_, std::convert::Infallible>(())
            },
        );
        let Batch { found, set_aside, keys, highest_id, .. } = all;
        let mut reference_counts = PerNode::filled(count, 0u32);
        let other_targets = set_aside.members.iter().chain(&set_aside.skipped).map(|reference| reference.target);
        let targets = found.edges.iter().map(|edge| edge.target).chain(other_targets);
        targets.for_each(|target| reference_counts[target] = reference_counts[target].saturating_add(1));
        let edges = Edges::new(edge_counts, found.edges);
        Self { model, purpose, tables, role_ids, own, edges, set_aside, reference_counts, keys, highest_id }
    }

    /// The size of a [`PerNode`] table. It includes the indexes of removed instances.
    pub(crate) fn table_size(&self) -> usize {
        self.own.values().len()
    }

    /// All nodes, in file order.
    pub(crate) fn all(&self) -> impl Iterator<Item = Node> + Clone {
        (0..self.table_size()).map(Node::at).filter(|&node| self.role_ids[node] != RoleId::REMOVED)
    }

    /// The nodes that have a key, in file order.
    pub(crate) fn keys(&self) -> &[Keyed] {
        &self.keys
    }

    /// The highest id that the file defines or mentions.
    pub(crate) fn highest_id(&self) -> u64 {
        self.highest_id
    }

    pub(crate) fn roles(&self) -> &Roles<'m> {
        &self.tables.roles
    }

    #[inline]
    pub(crate) fn role_id(&self, node: Node) -> RoleId {
        self.role_ids[node]
    }

    #[inline]
    pub(crate) fn role(&self, node: Node) -> &Role<'m> {
        &self.tables.roles[self.role_ids[node]]
    }

    pub(crate) fn reading(&self, node: Node) -> &Reading {
        &self.tables.readings[self.role_ids[node]]
    }

    /// The fingerprint of the node's own values, without what it refers to.
    pub(crate) fn own(&self, node: Node) -> Fingerprint {
        self.own[node]
    }

    /// The attributes of `node` that only write out a default.
    pub(crate) fn written_defaults(&self, node: Node) -> Positions {
        DefaultFinder::new(self.model, &self.tables.layouts).written_defaults(&self.view(node).instance())
    }

    /// The members of a relationship or a description, in the order of its text.
    pub(crate) fn members(&self, node: Node) -> impl Iterator<Item = Node> {
        targets_of(&self.set_aside.members, node)
    }

    /// The references that do not count: those in ignored attributes and in written defaults.
    pub(crate) fn skipped_references(&self) -> &[Reference] {
        &self.set_aside.skipped
    }

    /// How many references to `node` the file has, whether they count or not.
    pub(crate) fn reference_count(&self, node: Node) -> u32 {
        self.reference_counts[node]
    }

    #[inline]
    pub(crate) fn node(&self, id: Id) -> Option<Node> {
        self.model.document().index_and_type(id).map(|(index, _)| Node::at(index))
    }

    pub(crate) fn view(&self, node: Node) -> View<'m> {
        let instance = self.model.document().get_index(node.index()).expect("a node is made only for an instance");
        self.model.view_at(instance.id(), instance.index(), instance.type_id())
    }
}
