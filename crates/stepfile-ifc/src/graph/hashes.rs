//! The fingerprint of each node together with everything that it reaches.
//!
//! A node's fingerprint needs those of its targets, so a depth-first search computes it when it leaves the node. In a
//! cycle no node can go first. The search therefore finds the strongly connected components (by Tarjan's algorithm)
//! and hashes each cycle as a group. It keeps its own stack, because a chain of references can be as long as the file.

use super::node::{Edges, Fingerprint, Names, Node, PerNode};
use foldhash::HashSet;

/// Each round looks one step further along a cycle. Limiting the rounds keeps the time linear.
const MOST_ROUNDS: usize = 64;

/// What the fingerprints are computed from.
#[derive(Clone, Copy)]
pub(super) struct Network<'a> {
    /// The fingerprint of each node's own values.
    pub(super) own: &'a PerNode<Fingerprint>,
    pub(super) edges: &'a Edges,
    /// The search does not follow an edge to one of these.
    pub(super) names: &'a Names,
}

pub(super) struct Hashes {
    pub(super) contents: PerNode<Fingerprint>,
    /// The nodes that the search did not enter through an edge. Of a cycle that nothing refers to, one node is here.
    pub(super) roots: Vec<Node>,
}

/// How far the search has come with a node. For a node on the stack of open nodes, it is its height there, from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u32);

impl Rank {
    const UNVISITED: Self = Self(0);
    const FINISHED: Self = Self(u32::MAX);
}

/// A node on the path from the start of the search.
struct Step {
    node: Node,
    edges_followed: usize,
    /// The lowest open node that can be reached from here, or `FINISHED` if there is none.
    lowest: Rank,
}

impl Network<'_> {
    pub(super) fn hash(self, nodes: impl Iterator<Item = Node> + Clone) -> Hashes {
        let count = self.own.values().len();
        let mut contents = PerNode::filled(count, Fingerprint::default());
        let (mut ranks, mut is_entered) = (PerNode::filled(count, Rank::UNVISITED), PerNode::filled(count, false));
        let (mut open, mut path, mut cycles) = (Vec::new(), Vec::<Step>::new(), Vec::new());
        for start in nodes.clone() {
            let mut next = (ranks[start] == Rank::UNVISITED).then_some(start);
            loop {
                if let Some(node) = next.take() {
                    open.push(node);
                    ranks[node] = Rank(open.len() as u32);
                    path.push(Step { node, edges_followed: 0, lowest: Rank::FINISHED });
                }
                let Some(step) = path.last_mut() else { break };
                if let Some(edge) = self.edges.of(step.node).get(step.edges_followed) {
                    step.edges_followed += 1;
                    match ranks[edge.target] {
                        _ if self.names.contains(edge.target) => {}
                        Rank::UNVISITED => next = Some(edge.target),
                        Rank::FINISHED => is_entered[edge.target] = true,
                        open_rank => step.lowest = step.lowest.min(open_rank),
                    }
                    continue;
                }
                let (node, lowest, rank) = (step.node, step.lowest, ranks[step.node]);
                path.pop();
                // The node is part of a cycle that starts further up, so it stays open.
                if let Some(parent) = path.last_mut().filter(|_| lowest < rank) {
                    parent.lowest = parent.lowest.min(lowest);
                    continue;
                }
                let below = rank.0 as usize - 1;
                let component = &open[below..];
                if lowest == Rank::FINISHED {
                    contents[node] = self.hash_node(&contents, node);
                } else {
                    self.hash_cycle(&mut contents, component);
                    cycles.push(component.to_vec());
                }
                component.iter().for_each(|&member| ranks[member] = Rank::FINISHED);
                open.truncate(below);
                is_entered[node] |= !path.is_empty();
            }
        }
        for cycle in cycles {
            // The root is chosen by fingerprint, so that the order of the file has no effect.
            let is_unused = cycle.iter().all(|&node| !is_entered[node]);
            let root = cycle.iter().copied().min_by_key(|&node| contents[node]).filter(|_| is_unused);
            cycle.iter().for_each(|&node| is_entered[node] = Some(node) != root);
        }
        Hashes { contents, roots: nodes.filter(|&node| !is_entered[node]).collect() }
    }

    #[inline]
    fn hash_node(self, contents: &PerNode<Fingerprint>, node: Node) -> Fingerprint {
        self.own[node].with_edges(self.edges.of(node), |target| self.names.key_or(contents, target))
    }

    /// Hashes every member from the previous round's fingerprints, until a round tells no more members apart. Then the
    /// sum of all goes into each, so that a change anywhere in the cycle shows everywhere in it.
    fn hash_cycle(self, contents: &mut PerNode<Fingerprint>, members: &[Node]) {
        let mut distinct_before = 0;
        for _ in 0..MOST_ROUNDS {
            let refined: Vec<_> = members.iter().map(|&node| self.hash_node(contents, node)).collect();
            members.iter().zip(&refined).for_each(|(&node, &fingerprint)| contents[node] = fingerprint);
            let distinct = refined.into_iter().collect::<HashSet<_>>().len();
            if std::mem::replace(&mut distinct_before, distinct) == distinct {
                break;
            }
        }
        let sum = members.iter().fold(Fingerprint::default(), |sum, &node| sum.plus(contents[node]));
        members.iter().for_each(|&node| contents[node] = contents[node].followed_by(sum));
    }
}
