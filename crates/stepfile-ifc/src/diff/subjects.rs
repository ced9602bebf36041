//! Finds what to report on: the header, the objects, and the *loose* instances, which no object reaches.

use super::explain::Explainer;
use super::facts::{Fact, Facts};
use super::pairing::{Likeness, take_pairs};
use super::{Change, Diff, Entry};
use crate::Model;
use crate::graph::{Fingerprint, Graph, Keyed, Kind, Node, Nodes, Order, PerNode, Purpose, side_by_side};
use foldhash::{HashMap, HashSet};
use stepfile::Value;

pub(super) fn compare(old: &Model, new: &Model, owner_history: bool) -> Diff {
    let decoded = side_by_side(vec![old, new], |model| Nodes::decode(model, Purpose::Compare { owner_history }));
    // A GlobalId that occurs twice does not identify an object, so references to such objects stand for their content.
    let mut repeated = HashSet::default();
    for nodes in &decoded {
        let mut met = HashSet::default();
        repeated.extend(nodes.keys().iter().map(|keyed| keyed.key).filter(|&key| !met.insert(key)));
    }
    let graphs = side_by_side(decoded, |nodes| {
        let named = nodes.keys().iter().copied().filter(|keyed| !repeated.contains(&keyed.key)).collect();
        Graph::new(nodes, named)
    });
    let (old, new) = (&graphs[0], &graphs[1]);
    let mut report = Report { old, new, explainer: Explainer::new(old, new), diff: Diff::default(), owner_history };
    report.header();
    report.objects();
    report.loose_instances();
    report.diff
}

struct Report<'g, 'm> {
    old: &'g Graph<'m>,
    new: &'g Graph<'m>,
    explainer: Explainer<'g, 'm>,
    diff: Diff,
    owner_history: bool,
}

/// The [`Entry::key`] of a node.
fn entry_key(graph: &Graph<'_>, node: Node) -> String {
    let view = graph.view(node);
    view.label("GlobalId").map_or_else(|| view.id().to_string(), Into::into)
}

impl Report<'_, '_> {
    fn header(&mut self) {
        let [old, new] =
            [&self.explainer.old, &self.explainer.new].map(|facts| header_facts(facts, self.owner_history));
        let changes = self.explainer.facts(old, new, 0);
        if !changes.is_empty() {
            self.diff.changed.push(Entry { key: "header".into(), old: None, new: None, changes });
        }
    }

    fn objects(&mut self) {
        let (mut old, mut new) = (self.old.keys().to_vec(), self.new.keys().to_vec());
        let mut changed = Vec::new();
        // The second round matters only where several objects share a GlobalId.
        for likeness in [Likeness::Content, Likeness::OwnValues, Likeness::Any] {
            let key = |graph: &Graph<'_>, object: &Keyed| (object.key, likeness.key(graph, object.node));
            let pairs = take_pairs(&mut old, &mut new, |old| key(self.old, old), |new| key(self.new, new));
            if likeness != Likeness::Content {
                changed.extend(pairs.into_iter().map(|(old, new)| (old.node, new.node)));
            }
        }
        changed.sort_unstable_by_key(|&(_, new)| new);
        for (old, new) in changed {
            let mut changes = self.explainer.nodes(old, new, 0);
            if changes.is_empty() {
                changes.push(self.explainer.as_one_change(old, new));
            }
            self.changed(old, new, changes);
        }
        self.unpaired(old.into_iter().map(|object| object.node), new.into_iter().map(|object| object.node));
    }

    fn loose_instances(&mut self) {
        let (old_graph, new_graph) = (self.old, self.new);
        let pair = |old: &mut Vec<Node>, new: &mut Vec<Node>, likeness: Likeness| {
            take_pairs(old, new, |&old| likeness.key(old_graph, old), |&new| likeness.key(new_graph, new))
        };
        let is_loose = find_loose(self.old);
        let mut old = self.loose_roots(self.old, &is_loose);
        let mut new = self.loose_roots(self.new, &find_loose(self.new));
        pair(&mut old, &mut new, Likeness::Content);
        drop_those_in_use_elsewhere(&mut old, self.old, self.new);
        drop_those_in_use_elsewhere(&mut new, self.new, self.old);

        let rounds = [Likeness::OwnValuesAndId, Likeness::OwnValues, Likeness::Type];
        let mut pairs: Vec<_> = rounds.into_iter().flat_map(|likeness| pair(&mut old, &mut new, likeness)).collect();
        let (first_pair, entries_before, mut met) =
            (pairs.first().copied(), self.diff.changed.len(), HashSet::default());
        pairs.reverse();
        (self.explainer.is_loose, self.explainer.postponed) = (Some(is_loose), pairs);
        while let Some((old, new)) = self.explainer.postponed.pop() {
            if met.insert((old, new)) {
                let changes = match self.explainer.is_out_of_budget() {
                    true => vec![self.explainer.as_one_change(old, new)],
                    false => self.explainer.nodes(old, new, 0),
                };
                self.changed(old, new, changes);
            }
        }
        // Two cycles can differ only in their length. No value differs then, but the difference must be reported.
        if let Some((old, new)) = first_pair.filter(|_| self.diff.changed.len() == entries_before) {
            let change = self.explainer.as_one_change(old, new);
            self.changed(old, new, vec![change]);
        }
        self.unpaired(old.into_iter(), new.into_iter());
    }

    fn loose_roots(&self, graph: &Graph<'_>, is_loose: &PerNode<bool>) -> Vec<Node> {
        let counts = |&node: &Node| is_loose[node] && (self.owner_history || graph.role(node).kind != Kind::History);
        graph.roots().iter().copied().filter(counts).collect()
    }

    fn changed(&mut self, old: Node, new: Node, changes: Vec<Change>) {
        if !changes.is_empty() {
            let (key, old, new) = (entry_key(self.new, new), self.old.view(old).id(), self.new.view(new).id());
            self.diff.changed.push(Entry { key, old: Some(old), new: Some(new), changes });
        }
    }

    fn unpaired(&mut self, old: impl Iterator<Item = Node>, new: impl Iterator<Item = Node>) {
        let entry = |key, old, new| Entry { key, old, new, changes: Vec::new() };
        let removed = |node| entry(entry_key(self.old, node), Some(self.old.view(node).id()), None);
        let added = |node| entry(entry_key(self.new, node), None, Some(self.new.view(node).id()));
        self.diff.removed.extend(old.map(removed));
        self.diff.added.extend(new.map(added));
    }
}

/// Marks the nodes that no object reaches. The target of a written default belongs to its referrer, and is not loose.
fn find_loose(graph: &Graph<'_>) -> PerNode<bool> {
    let mut is_loose = PerNode::filled(graph.table_size(), true);
    let skipped = graph.skipped_references().iter().map(|reference| reference.target);
    let mut pending = Vec::new();
    for start in graph.keys().iter().map(|object| object.node).chain(skipped) {
        pending.push(start);
        while let Some(node) = pending.pop() {
            if std::mem::take(&mut is_loose[node]) {
                pending.extend(graph.edges(node).iter().map(|edge| edge.target));
            }
        }
    }
    is_loose
}

/// Keeps only those of `nodes` that the other model has fewer of. For example, a material that has lost its last user
/// is loose in one model only, but it was not added. That change is reported on the user. Of a value such as a point,
/// one copy is as good as several.
fn drop_those_in_use_elsewhere(nodes: &mut Vec<Node>, own: &Graph<'_>, other: &Graph<'_>) {
    if nodes.is_empty() {
        return;
    }
    let mut surplus: HashMap<Fingerprint, i64> = nodes.iter().map(|&node| (own.content(node), 0)).collect();
    let count_in = |graph: &Graph<'_>, step: i64, surplus: &mut HashMap<Fingerprint, i64>| {
        for node in graph.all() {
            if let Some(count) = surplus.get_mut(&graph.content(node)) {
                *count += step;
            }
        }
    };
    count_in(other, -1, &mut surplus);
    let is_value = own.roles().map(|role| role.is_value(own.model));
    nodes.retain(|&node| !is_value[own.role_id(node)] || surplus[&own.content(node)] == 0);
    count_in(own, 1, &mut surplus);
    nodes.retain(|&node| {
        let count = surplus.entry(own.content(node)).or_default();
        *count -= 1;
        *count >= 0
    });
}

/// FILE_NAME and signatures say who wrote the file and when, so they count as owner history.
fn header_facts<'m>(facts: &Facts<'_, 'm>, owner_history: bool) -> Vec<Fact<'m>> {
    let (document, mut values) = (facts.graph.model.document(), Vec::<(String, Value<'m>)>::new());
    for entry in document.header().entries().iter().filter(|entry| owner_history || entry.name() != "FILE_NAME") {
        let fields = entry.values().iter().enumerate();
        values.extend(fields.map(|(index, value)| (format!("{}[{index}]", entry.name()), value.clone())));
    }
    for anchor in document.anchors() {
        values.push((format!("ANCHOR.{}", anchor.name()), anchor.value().clone()));
        values.extend(anchor.tags().map(|(tag, value)| (format!("ANCHOR.{}.{tag}", anchor.name()), value.clone())));
    }
    values.extend(document.external_references().map(|external| ("REFERENCE".into(), external.uri().into())));
    let named = document.sections().filter(|section| !section.parameters().is_empty());
    values.extend(named.map(|section| ("DATA".into(), section.parameters().to_vec().into())));
    let signatures = document.signatures().filter(|_| owner_history);
    values.extend(signatures.map(|signature| ("SIGNATURE".into(), signature.into())));
    values.into_iter().map(|(path, value)| facts.value(path, value, Order::default())).collect()
}
