//! A model as a graph in which ids play no part. Comparing and merging are both built on it.
//!
//! # The idea
//!
//! Two files can describe the same wall with different ids, in a different order. To recognize that quickly, each
//! instance (a [`Node`]) gets a [`Fingerprint`]: a hash of its own values and of the fingerprints of what it refers to.
//! Comparing two walls with all their geometry then means comparing two numbers.
//!
//! Four adjustments make a fingerprint cover what a person would count as part of the wall, and no more:
//!
//! 1. A reference to an object (a product, type object, group or project) is hashed as the object's *key*, usually its
//!    GlobalId, and not as its content. A node that is known by its key is *named*.
//!    Otherwise renaming a storey would change every element in it.
//! 2. In IFC, a style, a layer or a relationship refers to its *members*, the things that it is about. Those
//!    references are *reversed*, so that the style becomes content of each member, however the members are grouped.
//!    (For a merge, relationships are not reversed. Two models may each know some of an object's relationships.)
//! 3. What carries no meaning is *skipped*: owner history, the GlobalIds of relationships and property sets, and
//!    defaults that are written out.
//! 4. For a diff, a placement that is relative to a product's placement refers to that product instead. Moving a storey
//!    then changes only the storey.
//!
//! # An example
//!
//! ```text
//! #1=IFCWALL('wall',$,'North',...);    #3=IFCRELASSOCIATESMATERIAL('rel',$,$,$,(#1,#2),#4);
//! #2=IFCSLAB('slab',$,'Floor',...);    #4=IFCMATERIAL('Brick',$,$);
//! ```
//!
//! The file's references are 3→1, 3→2 and 3→4. The first two lead to members. A merge sets them aside, and a diff
//! reverses them, so that its graph has 1→3, 2→3 and 3→4:
//!
//! ```text
//! fingerprint(4) = hash(IFCMATERIAL 'Brick')
//! fingerprint(3) = hash(IFCRELASSOCIATESMATERIAL, fingerprint(4))     neither 'rel' nor the members count
//! fingerprint(1) = hash(IFCWALL 'wall' 'North', fingerprint(3))
//! ```
//!
//! If an exporter renumbers the file, or writes one relationship for the wall and another for the slab, the wall keeps
//! its fingerprint. If `Brick` becomes `Clay`, both the wall and the slab get a new one.
//!
//! # The stages
//!
//! [`Nodes::decode`] reads each instance once. The caller then chooses the named nodes from [`Nodes::keys`], and
//! [`Graph::new`] reverses the references to members and computes the fingerprints.

mod decode;
mod defaults;
mod digest;
#[cfg(feature = "coordination")]
mod exact;
mod hashes;
mod node;
mod roles;
mod values;

pub(crate) use decode::{Nodes, Purpose};
#[cfg(feature = "coordination")]
pub(crate) use exact::ExactNodes;
pub(crate) use node::{Edge, Fingerprint, Keyed, Node, PerNode, Slot};
pub(crate) use roles::{Kind, Order, PerRole, Role, Roles};

use digest::Digest;
use foldhash::HashMap;
use hashes::{Hashes, Network};
use node::{Names, Reference};
use stepfile::Value;

/// The [`Nodes`] of a model, with the fingerprint of everything that each of them reaches.
pub(crate) struct Graph<'m> {
    nodes: Nodes<'m>,
    names: Names,
    /// For a comparison, the product that each placement belongs to.
    products: HashMap<Node, Node>,
    hashes: Hashes,
}

impl<'m> std::ops::Deref for Graph<'m> {
    type Target = Nodes<'m>;

    #[inline]
    fn deref(&self) -> &Nodes<'m> {
        &self.nodes
    }
}

impl<'m> Graph<'m> {
    /// A reference to one of the `named` nodes will stand for its key.
    pub(crate) fn new(mut nodes: Nodes<'m>, named: Vec<Keyed>) -> Self {
        let names = Names::new(nodes.table_size(), named);
        let products = match nodes.purpose {
            Purpose::Compare { .. } => relate_placements_to_products(&mut nodes, &names),
            Purpose::Merge => HashMap::default(),
        };
        reverse_members(&mut nodes);
        let mut hashes = Network { own: &nodes.own, edges: &nodes.edges, names: &names }.hash(nodes.all());
        // The target of a skipped reference has no edge that leads to it, but it is in use all the same.
        let mut is_skipped = PerNode::filled(nodes.table_size(), false);
        nodes.skipped_references().iter().for_each(|reference| is_skipped[reference.target] = true);
        hashes.roots.retain(|&root| !is_skipped[root]);
        Self { nodes, names, products, hashes }
    }

    #[inline]
    pub(crate) fn edges(&self, node: Node) -> &[Edge] {
        self.nodes.edges.of(node)
    }

    /// The targets of the node's edges, without those that were added for members.
    pub(crate) fn references(&self, node: Node) -> impl Iterator<Item = Node> {
        let own = self.edges(node).iter().filter(|edge| ![Slot::REVERSED, Slot::MEMBER].contains(&edge.slot));
        own.map(|edge| edge.target)
    }

    #[inline]
    pub(crate) fn is_named(&self, node: Node) -> bool {
        self.names.contains(node)
    }

    /// The fingerprint of `node` with everything that it reaches.
    #[inline]
    pub(crate) fn content(&self, node: Node) -> Fingerprint {
        self.hashes.contents[node]
    }

    /// What a reference to `node` stands for: its key if it is named, or else its [content](Self::content).
    pub(crate) fn as_target(&self, node: Node) -> Fingerprint {
        self.names.key_or(&self.hashes.contents, node)
    }

    /// The fingerprint of a value from this model, with everything that it reaches.
    pub(crate) fn of_value(&self, value: &Value<'_>, order: Order) -> Fingerprint {
        let mut digest = Digest::new(self.model, &self.tables.externals);
        digest.value(value, order).with_edges(&digest.found.edges, |target| self.as_target(target))
    }

    /// The nodes that are part of no other node's content. These are the named ones, and those that nothing uses.
    pub(crate) fn roots(&self) -> &[Node] {
        &self.hashes.roots
    }

    /// Where a reference from `referrer` to `target` leads in this graph.
    pub(crate) fn follow(&self, referrer: Node, target: Node) -> Node {
        match self.products.get(&target) {
            Some(&product) if self.role(referrer).kind == Kind::Placement => product,
            _ => target,
        }
    }
}

/// Makes a placement relative to a product, in place of that product's placement. Since the product is named, moving a
/// storey then changes only the storey, and not everything in it. Returns the product of each placement.
fn relate_placements_to_products(nodes: &mut Nodes<'_>, names: &Names) -> HashMap<Node, Node> {
    let mut products = HashMap::<Node, Keyed>::default();
    for product in names.iter().filter(|named| nodes.role(named.node).kind == Kind::Object) {
        let edges = nodes.edges.of(product.node).iter();
        let placements = edges.filter(|edge| nodes.role(edge.target).kind == Kind::Placement);
        if let Some(placement) = placements.min_by_key(|edge| edge.slot) {
            // Of products that share a placement the lowest key is taken, so that their order has no effect.
            let chosen = products.entry(placement.target).or_insert(product);
            *chosen = std::cmp::min_by_key(*chosen, product, |named| named.key);
        }
    }
    let products: HashMap<_, _> = products.into_iter().map(|(placement, product)| (placement, product.node)).collect();
    let placements: Vec<_> = nodes.all().filter(|&node| nodes.role(node).kind == Kind::Placement).collect();
    for placement in placements {
        for edge in nodes.edges.of_mut(placement) {
            edge.target = products.get(&edge.target).copied().unwrap_or(edge.target);
        }
    }
    products
}

fn reverse_members(nodes: &mut Nodes<'_>) {
    let mut added = Vec::new();
    for &Reference { referrer, target: member } in &nodes.set_aside.members {
        let is_relationship = nodes.role(referrer).kind == Kind::Relationship;
        if is_relationship && nodes.purpose == Purpose::Merge {
            continue;
        }
        // A styled item can itself be an item of a representation. Then its members are content of that
        // representation, and the reference keeps its direction.
        let is_referred_to = nodes.reference_count(referrer) > 0;
        if is_referred_to {
            added.push((referrer, Edge { target: member, slot: Slot::MEMBER }));
        }
        if is_relationship || !is_referred_to {
            added.push((member, Edge { target: referrer, slot: Slot::REVERSED }));
        }
    }
    nodes.edges.insert(added);
}

/// Runs `task` for several models at once. That pays because [`Graph::new`] uses only one thread.
pub(crate) fn side_by_side<T: Send, R: Send>(items: Vec<T>, task: impl Fn(T) -> R + Sync + Send) -> Vec<R> {
    #[cfg(feature = "parallel")]
    {
        use rayon::prelude::*;
        items.into_par_iter().map(task).collect()
    }
    #[cfg(not(feature = "parallel"))]
    items.into_iter().map(task).collect()
}
