//! The small types that a graph is made of.

use foldhash::HashMap;
use std::ops::{Index, IndexMut};
use twox_hash::XxHash3_128;

/// An instance, known by its index in the document. Unlike ids, indexes are dense, so they can address tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(u32);

impl Node {
    #[inline]
    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A table with one value for each node.
#[derive(Clone, Default)]
pub(crate) struct PerNode<T>(Vec<T>);

impl<T: Clone> PerNode<T> {
    pub(crate) fn filled(count: usize, value: T) -> Self {
        Self(vec![value; count])
    }

    pub(crate) fn values(&self) -> &[T] {
        &self.0
    }
}

impl<T> FromIterator<T> for PerNode<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> Index<Node> for PerNode<T> {
    type Output = T;

    #[inline]
    fn index(&self, node: Node) -> &T {
        &self.0[node.index()]
    }
}

impl<T> IndexMut<Node> for PerNode<T> {
    #[inline]
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.0[node.index()]
    }
}

/// A 128-bit hash. Two things with the same fingerprint are taken to be equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fingerprint(u128);

impl Fingerprint {
    #[inline]
    pub(crate) fn of(bytes: &[u8]) -> Self {
        Self(XxHash3_128::oneshot(bytes))
    }

    /// A number stands for itself. It is hashed once it is combined with anything else.
    #[inline]
    pub(crate) fn of_number(number: u64) -> Self {
        Self(number.into())
    }

    #[inline]
    pub(crate) fn to_bytes(self) -> [u8; 16] {
        self.0.to_le_bytes()
    }

    /// Combines two fingerprints so that their order matters.
    #[inline]
    pub(crate) fn followed_by(self, next: Self) -> Self {
        Self::of([self.to_bytes(), next.to_bytes()].as_flattened())
    }

    /// Combines two fingerprints so that their order does not matter.
    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }

    /// Combines the fingerprint of a node's own values with the fingerprints of what its edges lead to.
    #[inline]
    pub(crate) fn with_edges(self, edges: &[Edge], of_target: impl Fn(Node) -> Self) -> Self {
        let terms = edges.iter().map(|edge| Self(edge.slot.0.into()).followed_by(of_target(edge.target)));
        terms.reduce(Self::plus).map_or(self, |sum| self.followed_by(sum))
    }
}

/// Which of an instance's references an edge stands for. References are numbered from 1 in the order of the text,
/// except that all those in one SET share a number, so that their order has no effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(u32);

impl Slot {
    /// A reversed edge: from a member to the relationship, style or layer that lists it.
    pub(crate) const REVERSED: Self = Self(u32::MAX);
    /// An edge from a relationship, style or layer to a member, which is there only if something refers to the former.
    pub(crate) const MEMBER: Self = Self(u32::MAX - 1);

    #[inline]
    pub(crate) fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }
}

/// A reference, as the referrer stores it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edge {
    pub(crate) target: Node,
    pub(crate) slot: Slot,
}

/// The edges of all nodes in one array, those of each node next to each other.
pub(crate) struct Edges {
    /// Where the edges of each node start. One more entry marks the end of the last node's.
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Edges {
    /// `counts` starts with a zero, after which it says how many of `edges` belong to each node.
    pub(crate) fn new(mut counts: Vec<usize>, edges: Vec<Edge>) -> Self {
        (1..counts.len()).for_each(|index| counts[index] += counts[index - 1]);
        Self { starts: counts, edges }
    }

    #[inline]
    pub(crate) fn of(&self, node: Node) -> &[Edge] {
        &self.edges[self.starts[node.index()]..self.starts[node.index() + 1]]
    }

    pub(crate) fn of_mut(&mut self, node: Node) -> &mut [Edge] {
        &mut self.edges[self.starts[node.index()]..self.starts[node.index() + 1]]
    }

    /// Gives each of these nodes one more edge. To save memory, the old edges move up within their array, those of
    /// the last node first.
    pub(crate) fn insert(&mut self, mut added: Vec<(Node, Edge)>) {
        added.sort_by_key(|&(node, _)| node);
        let mut old_end = self.edges.len();
        self.edges.resize(old_end + added.len(), Edge::default());
        for index in (0..self.starts.len() - 1).rev() {
            if added.is_empty() {
                break;
            }
            // The edges of a node move up by the number of new edges that come before them.
            let old_start = self.starts[index];
            self.starts[index + 1] = old_end + added.len();
            while let Some((_, edge)) = added.pop_if(|(node, _)| node.index() == index) {
                self.edges[old_end + added.len()] = edge;
            }
            self.edges.copy_within(old_start..old_end, old_start + added.len());
            old_end = old_start;
        }
    }
}

/// A reference that is not an edge.
#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub(crate) referrer: Node,
    pub(crate) target: Node,
}

/// The targets of `referrer` in a list that is sorted by referrer.
pub(crate) fn targets_of(references: &[Reference], referrer: Node) -> impl Iterator<Item = Node> {
    let rest = &references[references.partition_point(|reference| reference.referrer < referrer)..];
    rest.iter().take_while(move |reference| reference.referrer == referrer).map(|reference| reference.target)
}

/// A node with the key by which it is found in another model. For most, that is the hash of the GlobalId.
#[derive(Clone, Copy)]
pub(crate) struct Keyed {
    pub(crate) node: Node,
    pub(crate) key: Fingerprint,
}

/// The nodes that their referrers know by key and not by content.
pub(crate) struct Names {
    keys: HashMap<Node, Fingerprint>,
    /// Most nodes have no name, and this says so faster than the map.
    is_named: PerNode<bool>,
}

impl Names {
    /// If a node is given twice, its last key counts.
    pub(crate) fn new(count: usize, named: impl IntoIterator<Item = Keyed>) -> Self {
        let keys: HashMap<_, _> = named.into_iter().map(|Keyed { node, key }| (node, key)).collect();
        let mut is_named = PerNode::filled(count, false);
        keys.keys().for_each(|&node| is_named[node] = true);
        Self { keys, is_named }
    }

    #[inline]
    pub(crate) fn contains(&self, node: Node) -> bool {
        self.is_named[node]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Keyed> {
        self.keys.iter().map(|(&node, &key)| Keyed { node, key })
    }

    /// What a reference to `node` stands for: its key if it is named, or else its entry in `contents`.
    #[inline]
    pub(crate) fn key_or(&self, contents: &PerNode<Fingerprint>, node: Node) -> Fingerprint {
        if self.contains(node) { self.keys[&node] } else { contents[node] }
    }
}

/// A set of attribute positions. It can hold only the first 32, which is enough for those that it is used for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Positions(u32);

impl Positions {
    #[inline]
    pub(crate) fn contains(self, position: usize) -> bool {
        position < 32 && self.0 >> position & 1 == 1
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl FromIterator<usize> for Positions {
    #[inline]
    fn from_iter<I: IntoIterator<Item = usize>>(positions: I) -> Self {
        Self(positions.into_iter().filter(|&position| position < 32).fold(0, |bits, position| bits | 1 << position))
    }
}
