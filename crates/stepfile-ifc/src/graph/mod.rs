//! A model as a graph of contents, in which ids play no part.
//!
//! A node is an instance's index. The references of a style, a layer or a relationship to what it is about
//! are turned round, so that it counts as content of each of those, however they are grouped. A reference
//! to an object stands for the object's GlobalId, so that a change does not spread to its neighbours.

pub(crate) mod digest;
pub(crate) mod hashes;
pub(crate) mod roles;

use crate::graph::digest::{Digest, Edge, hash_bytes, hash_pair};
use crate::graph::roles::{Kind, Role, Roles};
use crate::{Model, View};
use foldhash::HashMap;
use stepfile::{Id, Instance, Instances, Param};

/// The slot of a reference that was turned round.
pub(crate) const ATTACHED: u32 = u32::MAX;
/// The slot of a reference that is kept as well as turned round.
const KEPT: u32 = u32::MAX - 1;
/// The role of a row whose instance was removed.
const GONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Compare {
        owner_history: bool,
    },
    /// Relationships are nodes of their own, whose members do not count.
    Merge,
}

pub(crate) struct Graph<'m> {
    pub(crate) model: &'m Model,
    pub(crate) roles: Roles<'m>,
    pub(crate) purpose: Purpose,
    pub(crate) externals: HashMap<Id, u128>,
    role_of: Vec<u32>,
    /// The hash of each node without what it refers to.
    pub(crate) own: Vec<u128>,
    starts: Vec<usize>,
    edges: Vec<Edge>,
    /// How many references the file has to each node.
    pub(crate) uses: Vec<u32>,
    /// The hash of the GlobalId, in file order.
    pub(crate) keys: Vec<(u32, u128)>,
    /// Each description or relationship with each of its members, in file order.
    members: Vec<(u32, u32)>,
    /// The nodes that a reference knows by name and not by content.
    names: HashMap<u32, u128>,
    is_named: Vec<bool>,
    /// The product that stands in for its placement, where another is relative to it.
    placed: HashMap<u32, u32>,
    /// The hash of each node with all that it reaches.
    pub(crate) hashes: Vec<u128>,
    /// One node of each group that nothing else reaches.
    pub(crate) tops: Vec<u32>,
    /// The highest id that is defined or mentioned.
    pub(crate) highest_id: u64,
}

/// Runs `task` for each model at once, since some steps in making a graph take only one thread.
pub(crate) fn side_by_side<T: Send, R: Send>(items: Vec<T>, task: impl Fn(T) -> R + Sync + Send) -> Vec<R> {
    #[cfg(feature = "parallel")]
    {
        use rayon::prelude::*;
        items.into_par_iter().map(task).collect()
    }
    #[cfg(not(feature = "parallel"))]
    items.into_iter().map(task).collect()
}

#[derive(Default)]
struct Batch {
    /// The node, its role, how many edges it has, and its own hash.
    nodes: Vec<(u32, u32, usize, u128)>,
    edges: Vec<Edge>,
    keys: Vec<(u32, u128)>,
    members: Vec<(u32, u32)>,
    ignored: Vec<u32>,
    highest_id: u64,
}

impl<'m> Graph<'m> {
    /// Decodes every instance, on all threads. There are no hashes until [`finish`](Self::finish).
    pub(crate) fn new(model: &'m Model, purpose: Purpose) -> Self {
        let (document, count) = (model.document(), model.document().index_end());
        let mut graph = Self {
            model,
            roles: Roles::new(model),
            purpose,
            externals: document.external_references().map(|it| (it.id(), hash_bytes(it.uri().as_bytes()))).collect(),
            role_of: Vec::new(),
            own: Vec::new(),
            starts: Vec::new(),
            edges: Vec::new(),
            uses: vec![0; count],
            keys: Vec::new(),
            members: Vec::new(),
            names: HashMap::default(),
            is_named: vec![false; count],
            placed: HashMap::default(),
            hashes: Vec::new(),
            tops: Vec::new(),
            highest_id: 0,
        };
        let (mut role_of, mut own, mut starts) = (vec![GONE; count], vec![0; count], vec![0; count + 1]);
        let mut all = Batch::default();
        let Ok(()) = document.instances().for_each_batch(
            |instances| graph.decode(instances),
            |mut batch| {
                for (node, role, edges, hash) in batch.nodes {
                    (role_of[node as usize], own[node as usize], starts[node as usize + 1]) = (role, hash, edges);
                }
                all.edges.append(&mut batch.edges);
                all.keys.append(&mut batch.keys);
                all.members.append(&mut batch.members);
                all.ignored.append(&mut batch.ignored);
                all.highest_id = all.highest_id.max(batch.highest_id);
                Ok::<_, std::convert::Infallible>(())
            },
        );
        (0..count).for_each(|node| starts[node + 1] += starts[node]);
        let targets = all.edges.iter().map(|it| it.target).chain(all.members.iter().map(|it| it.1)).chain(all.ignored);
        targets.for_each(|target| graph.uses[target as usize] = graph.uses[target as usize].saturating_add(1));
        let Batch { edges, keys, members, highest_id, .. } = all;
        Self { role_of, own, starts, edges, keys, members, highest_id, ..graph }
    }

    fn decode(&self, instances: Instances<'_>) -> Batch {
        let (mut batch, mut digest) = (Batch::default(), Digest::new(self.model, &self.externals));
        batch.nodes.reserve(instances.size_hint().0);
        for instance in instances {
            let (node, role, before) = (instance.index() as u32, self.roles.of(instance.type_id()), digest.edges.len());
            let own = digest.instance(&instance, &role.unordered, self.ignored(role), self.apart(role));
            batch.nodes.push((node, self.roles.index(instance.type_id()) as u32, digest.edges.len() - before, own));
            batch.members.extend(digest.targets_apart.drain(..).map(|target| (node, target)));
            batch.keys.extend(self.key(&instance, role).map(|key| (node, key)));
            batch.highest_id = batch.highest_id.max(instance.id().get());
        }
        let highest_id = batch.highest_id.max(digest.highest_missing);
        Batch { edges: digest.edges, ignored: digest.targets_ignored, highest_id, ..batch }
    }

    fn key(&self, instance: &Instance<'_>, role: &Role<'_>) -> Option<u128> {
        let first = || instance.param(0).and_then(Param::as_str);
        let text = match role.kind {
            Kind::Object => first()?,
            Kind::PropertySet | Kind::Relationship if self.purpose == Purpose::Merge => first()?,
            // All geometry refers to a context, so a change to one must stay with it.
            Kind::Context if self.purpose != Purpose::Merge => {
                let [identifier, kind, view] =
                    [0, 1, 8].map(|it| instance.param(it).map(Param::value).unwrap_or_default());
                format!("{}\n{identifier}{kind}{view}", instance.type_name()).into()
            }
            _ if role.entity.is_none() && self.model.release().is_some() && !instance.is_complex() => {
                first().filter(|text| crate::GlobalId::from_compressed(text).is_some())?
            }
            _ => return None,
        };
        Some(hash_bytes(text.as_bytes()))
    }

    /// A bit for the GlobalId and one for the owner history, if they do not count.
    pub(crate) fn ignored(&self, role: &Role<'_>) -> u8 {
        let history = role.is_rooted() && self.purpose != (Purpose::Compare { owner_history: true });
        u8::from(matches!(role.kind, Kind::PropertySet | Kind::Relationship)) | u8::from(history) << 1
    }

    /// The attribute whose references are turned round.
    pub(crate) fn apart(&self, role: &Role<'_>) -> Option<usize> {
        let related = role.related?;
        let is_set = role.unordered[related] & 1 == 1;
        let is_optional = || role.entity.and_then(|it| it.attribute_at(related)).is_some_and(|it| it.is_optional());
        match (role.kind, self.purpose) {
            (Kind::Relationship, Purpose::Merge) => role.members(),
            // The order of nested objects belongs to their host.
            (Kind::Relationship, _) if role.members().is_some() && !is_set || is_optional() => role.relating,
            _ => Some(related),
        }
    }

    /// Lets references know these nodes by the given hashes, and computes all hashes.
    pub(crate) fn finish(&mut self, names: HashMap<u32, u128>) {
        names.keys().for_each(|&node| self.is_named[node as usize] = true);
        self.names = names;
        if self.purpose != Purpose::Merge {
            self.relate_placements_to_products();
        }
        self.turn_round();
        (self.hashes, self.tops) = crate::graph::hashes::compute(self);
    }

    /// Moving a storey then changes the storey, and not all that stands in it.
    fn relate_placements_to_products(&mut self) {
        let mut placed = HashMap::<u32, u32>::default();
        for (&node, name) in self.names.iter().filter(|(node, _)| self.role(**node).kind == Kind::Object) {
            let own = self.edges(node).iter().filter(|it| self.role(it.target).kind == Kind::Placement);
            if let Some(edge) = own.min_by_key(|it| it.slot) {
                let product = placed.entry(edge.target).or_insert(node);
                *product = if self.names[product] < *name { *product } else { node };
            }
        }
        for node in 0..self.len() {
            if self.exists(node) && self.role(node).kind == Kind::Placement {
                for edge in &mut self.edges[self.starts[node as usize]..self.starts[node as usize + 1]] {
                    edge.target = placed.get(&edge.target).copied().unwrap_or(edge.target);
                }
            }
        }
        self.placed = placed;
    }

    fn turn_round(&mut self) {
        let mut extra = Vec::new();
        for &(holder, member) in &self.members {
            let (is_relationship, is_used) = (self.role(holder).kind == Kind::Relationship, self.is_used(holder));
            if is_relationship && self.purpose == Purpose::Merge {
                continue;
            }
            // Whoever refers to a holder must see all of it.
            if is_used {
                extra.push((holder, Edge { target: member, slot: KEPT }));
            }
            if is_relationship || !is_used {
                extra.push((member, Edge { target: holder, slot: ATTACHED }));
            }
        }
        extra.sort_by_key(|it| it.0);
        // Edges move up in place, from the last node down.
        let mut end = self.edges.len();
        self.edges.resize(end + extra.len(), Edge::default());
        for node in (0..self.len() as usize).rev() {
            if extra.is_empty() {
                break;
            }
            let start = self.starts[node];
            self.starts[node + 1] = end + extra.len();
            while let Some((_, edge)) = extra.pop_if(|it| it.0 as usize == node) {
                self.edges[end + extra.len()] = edge;
            }
            self.edges.copy_within(start..end, start + extra.len());
            end = start;
        }
    }

    pub(crate) fn len(&self) -> u32 {
        self.own.len() as u32
    }

    pub(crate) fn exists(&self, node: u32) -> bool {
        self.role_of[node as usize] != GONE
    }

    pub(crate) fn role_index(&self, node: u32) -> usize {
        self.role_of[node as usize] as usize
    }

    pub(crate) fn role(&self, node: u32) -> &Role<'m> {
        &self.roles.all()[self.role_index(node)]
    }

    pub(crate) fn edges(&self, node: u32) -> &[Edge] {
        &self.edges[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub(crate) fn members(&self, holder: u32) -> impl Iterator<Item = u32> {
        let from = &self.members[self.members.partition_point(|it| it.0 < holder)..];
        from.iter().take_while(move |it| it.0 == holder).map(|it| it.1)
    }

    pub(crate) fn is_used(&self, node: u32) -> bool {
        self.uses[node as usize] > 0
    }

    pub(crate) fn is_named(&self, node: u32) -> bool {
        self.is_named[node as usize]
    }

    /// What a reference to `node` stands for.
    pub(crate) fn seen(&self, node: u32) -> u128 {
        self.seen_among(&self.hashes, node)
    }

    pub(crate) fn seen_among(&self, hashes: &[u128], node: u32) -> u128 {
        if self.is_named(node) { self.names[&node] } else { hashes[node as usize] }
    }

    /// The hash of `own` together with its edges.
    pub(crate) fn combine(own: u128, edges: &[Edge], seen: impl Fn(u32) -> u128) -> u128 {
        let terms = edges.iter().map(|edge| hash_pair(edge.slot.into(), seen(edge.target)));
        terms.reduce(u128::wrapping_add).map_or(own, |sum| hash_pair(own, sum))
    }

    /// Where a reference from `from` to `target` leads.
    pub(crate) fn follow(&self, from: u32, target: u32) -> u32 {
        let is_placement = self.role(from).kind == Kind::Placement;
        self.placed.get(&target).filter(|_| is_placement).copied().unwrap_or(target)
    }

    pub(crate) fn node(&self, id: Id) -> Option<u32> {
        self.model.document().index_and_type(id).map(|(index, _)| index as u32)
    }

    pub(crate) fn view(&self, node: u32) -> View<'m> {
        let instance = self.model.document().get_index(node as usize).expect("only nodes that exist are passed around");
        self.model.view_at(instance.id(), instance.index(), instance.type_id())
    }
}
