//! Fingerprints in which every value counts, for finding instances of one model that can stand in for each other.
//!
//! Unlike a [`Graph`](super::Graph), this skips nothing and reverses nothing. Only the way a number is written and the
//! order within a set have no effect.

use super::digest::{Attributes, Digest, externals};
use super::node::{Edges, Fingerprint, Node, PerNode};
use super::roles::Roles;
use crate::Model;
use stepfile::Instances;

/// The values and the references of some of a model's instances.
pub(crate) struct ExactNodes {
    own: PerNode<Fingerprint>,
    edges: Edges,
}

impl ExactNodes {
    /// Decodes the wanted instances, on all threads. The others have no edges.
    pub(crate) fn decode(model: &Model, roles: &Roles<'_>, is_wanted: &PerNode<bool>) -> Self {
        let (externals, count) = (externals(model), model.document().index_end());
        let mut own = PerNode::filled(count, Fingerprint::default());
        let (mut edge_counts, mut edges) = (vec![0; count + 1], Vec::new());
        let decode = |instances: Instances<'_>| {
            let (mut digest, mut decoded) = (Digest::new(model, &externals), Vec::new());
            for instance in instances.filter(|instance| is_wanted[Node::at(instance.index())]) {
                let (orders, edges_before) = (roles.of(instance.type_id()).orders.as_slice(), digest.found.edges.len());
                let fingerprint =
                    digest.instance(&instance, Attributes { orders: orders.into(), ..Attributes::default() });
                decoded.push((Node::at(instance.index()), fingerprint, digest.found.edges.len() - edges_before));
            }
            (decoded, digest.found.edges)
        };
        let Ok(()) = model.document().instances().for_each_batch(decode, |(decoded, mut found)| {
            for (node, fingerprint, edge_count) in decoded {
                (own[node], edge_counts[node.index() + 1]) = (fingerprint, edge_count);
            }
            edges.append(&mut found);
            Ok::<_, std::convert::Infallible>(())
        });
        Self { own, edges: Edges::new(edge_counts, edges) }
    }

    /// The target of the node's reference with this number, from 0.
    #[inline]
    pub(crate) fn target(&self, node: Node, number: usize) -> Option<Node> {
        self.edges.of(node).get(number).map(|edge| edge.target)
    }

    /// The fingerprint that `node` would have if each reference led to the stand-in of its target.
    #[inline]
    pub(crate) fn fingerprint(&self, node: Node, stand_ins: &PerNode<Node>) -> Fingerprint {
        self.own[node]
            .with_edges(self.edges.of(node), |target| Fingerprint::of_number(stand_ins[target].index() as u64))
    }
}
