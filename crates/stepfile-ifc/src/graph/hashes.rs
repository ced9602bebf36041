//! The hash of each node with all that it reaches: Tarjan's components, on a stack of our own.

use crate::graph::Graph;
use crate::graph::digest::hash_pair;
use foldhash::HashSet;

/// Each round tells the nodes of a cycle apart by one more step. The bound keeps the time linear.
const ROUNDS: usize = 64;
const DONE: u32 = u32::MAX;

/// The hashes, and one node of each component that no other refers to.
pub(crate) fn compute(graph: &Graph<'_>) -> (Vec<u128>, Vec<u32>) {
    let count = graph.len() as usize;
    // `rank` is 0 before a node is met, then its place on `open` from 1, and at last `DONE`.
    let (mut hashes, mut rank, mut is_entered) = (vec![0; count], vec![0u32; count], vec![false; count]);
    let (mut open, mut path, mut cycles) = (Vec::new(), Vec::<(u32, usize, u32)>::new(), Vec::new());
    for start in (0..graph.len()).filter(|&node| graph.exists(node)) {
        let mut next = (rank[start as usize] == 0).then_some(start);
        loop {
            if let Some(node) = next.take() {
                open.push(node);
                rank[node as usize] = open.len() as u32;
                path.push((node, 0, DONE));
            }
            let Some((node, followed, lowest)) = path.last_mut() else { break };
            if let Some(edge) = graph.edges(*node).get(*followed) {
                *followed += 1;
                match rank[edge.target as usize] {
                    _ if graph.is_named(edge.target) => {}
                    0 => next = Some(edge.target),
                    DONE => is_entered[edge.target as usize] = true,
                    met => *lowest = met.min(*lowest),
                }
                continue;
            }
            let (node, lowest, own_rank) = (*node, *lowest, rank[*node as usize]);
            path.pop();
            if lowest < own_rank {
                path.last_mut().into_iter().for_each(|parent| parent.2 = parent.2.min(lowest));
                continue;
            }
            let component = &open[own_rank as usize - 1..];
            if lowest == DONE {
                hashes[node as usize] = step(graph, &hashes, node);
            } else {
                hash_cycle(graph, &mut hashes, component);
                cycles.push(component.to_vec());
            }
            component.iter().for_each(|&member| rank[member as usize] = DONE);
            open.truncate(own_rank as usize - 1);
            is_entered[node as usize] |= !path.is_empty();
        }
    }
    for cycle in cycles {
        let is_top = cycle.iter().all(|&node| !is_entered[node as usize]);
        let first = cycle.iter().copied().min_by_key(|&node| hashes[node as usize]).filter(|_| is_top);
        cycle.iter().for_each(|&node| is_entered[node as usize] = Some(node) != first);
    }
    let tops = (0..graph.len()).filter(|&node| graph.exists(node) && !is_entered[node as usize]).collect();
    (hashes, tops)
}

fn step(graph: &Graph<'_>, hashes: &[u128], node: u32) -> u128 {
    Graph::combine(graph.own[node as usize], graph.edges(node), |target| graph.seen_among(hashes, target))
}

/// Refines all members at once until that tells no more of them apart, and then gives each a share of all.
fn hash_cycle(graph: &Graph<'_>, hashes: &mut [u128], members: &[u32]) {
    let mut distinct = 0;
    for _ in 0..ROUNDS {
        let refined: Vec<_> = members.iter().map(|&node| step(graph, hashes, node)).collect();
        members.iter().zip(&refined).for_each(|(&node, &hash)| hashes[node as usize] = hash);
        let now = refined.into_iter().collect::<HashSet<_>>().len();
        if std::mem::replace(&mut distinct, now) == now {
            break;
        }
    }
    let all = members.iter().fold(0, |sum: u128, &node| sum.wrapping_add(hashes[node as usize]));
    members.iter().for_each(|&node| hashes[node as usize] = hash_pair(hashes[node as usize], all));
}
