//! Finds what to report on: the header, the objects, and the instances that no object reaches.

use super::explain::Explainer;
use super::facts::{Fact, Facts};
use super::pairing::take_pairs;
use super::{Change, Diff, Entry};
use crate::Model;
use crate::graph::roles::Kind;
use crate::graph::{Graph, Purpose, side_by_side};
use foldhash::{HashMap, HashSet};
use stepfile::Value;

pub(super) fn compare(old: &Model, new: &Model, owner_history: bool) -> Diff {
    let mut graphs = side_by_side(vec![old, new], |model| Graph::new(model, Purpose::Compare { owner_history }));
    // A GlobalId that occurs twice does not say which is meant, so there the content has to.
    let mut repeated = HashSet::default();
    for graph in &graphs {
        let mut met = HashSet::default();
        repeated.extend(graph.keys.iter().map(|it| it.1).filter(|&key| !met.insert(key)));
    }
    side_by_side(graphs.iter_mut().collect(), |graph| {
        graph.finish(graph.keys.iter().copied().filter(|it| !repeated.contains(&it.1)).collect());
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

fn key_of(graph: &Graph<'_>, node: u32) -> String {
    let view = graph.view(node);
    view.label("GlobalId").map_or_else(|| view.id().to_string(), Into::into)
}

impl Report<'_, '_> {
    fn header(&mut self) {
        let [old, new] = [&self.explainer.old, &self.explainer.new].map(|it| header_facts(it, self.owner_history));
        let changes = self.explainer.facts(old, new, 0);
        if !changes.is_empty() {
            self.diff.changed.push(Entry { key: "header".into(), old: None, new: None, changes });
        }
    }

    fn objects(&mut self) {
        let (mut old, mut new) = (self.old.keys.clone(), self.new.keys.clone());
        let mut pairs = Vec::new();
        for round in 0..3 {
            let key = |graph: &Graph<'_>, &(node, key): &(u32, u128)| {
                Some((key, [graph.hashes[node as usize], graph.own[node as usize], 0][round]))
            };
            let found = take_pairs(&mut old, &mut new, |it| key(self.old, it), |it| key(self.new, it));
            pairs.extend(found.into_iter().filter(|_| round > 0).map(|(old, new)| (old.0, new.0)));
        }
        pairs.sort_unstable_by_key(|pair| pair.1);
        for (old, new) in pairs {
            let mut changes = self.explainer.nodes(old, new, 0);
            if changes.is_empty() {
                changes.push(self.explainer.whole(old, new));
            }
            self.changed(old, new, changes);
        }
        self.unpaired(old.into_iter().map(|it| it.0), new.into_iter().map(|it| it.0));
    }

    fn loose_instances(&mut self) {
        let (graphs, history) = ([self.old, self.new], self.owner_history);
        let [is_loose, is_loose_in_new] = graphs.map(unreached);
        let [mut old, mut new] = [(self.old, &is_loose), (self.new, &is_loose_in_new)].map(|(graph, is_loose)| {
            let counts = |&node: &u32| is_loose[node as usize] && (history || graph.role(node).kind != Kind::History);
            graph.tops.iter().copied().filter(counts).collect::<Vec<_>>()
        });
        let hash = |side: usize| move |&node: &u32| Some(graphs[side].hashes[node as usize]);
        take_pairs(&mut old, &mut new, hash(0), hash(1));
        drop_those_in_use_elsewhere(&mut old, self.old, self.new);
        drop_those_in_use_elsewhere(&mut new, self.new, self.old);

        let mut pairs = Vec::new();
        for round in 0..3 {
            let key = |facts: &Facts<'_, '_>, node: u32| match round {
                0 => Some((facts.graph.own[node as usize], facts.graph.view(node).id().get())),
                1 => Some((facts.graph.own[node as usize], 0)),
                _ => Some((facts.type_hash(node), 0)),
            };
            let Explainer { old: old_facts, new: new_facts, .. } = &self.explainer;
            pairs.extend(take_pairs(&mut old, &mut new, |&it| key(old_facts, it), |&it| key(new_facts, it)));
        }
        let (first, reported, mut met) = (pairs.first().copied(), self.diff.changed.len(), HashSet::default());
        pairs.reverse();
        (self.explainer.is_loose, self.explainer.postponed) = (is_loose, pairs);
        while let Some((old, new)) = self.explainer.postponed.pop() {
            if met.insert((old, new)) {
                let changes = match self.explainer.is_spent() {
                    true => vec![self.explainer.whole(old, new)],
                    false => self.explainer.nodes(old, new, 0),
                };
                self.changed(old, new, changes);
            }
        }
        // Cycles can differ in their shape alone.
        if let Some((old, new)) = first.filter(|_| self.diff.changed.len() == reported) {
            let whole = self.explainer.whole(old, new);
            self.changed(old, new, vec![whole]);
        }
        self.unpaired(old.into_iter(), new.into_iter());
    }

    fn changed(&mut self, old: u32, new: u32, changes: Vec<Change>) {
        if !changes.is_empty() {
            let (key, old, new) = (key_of(self.new, new), self.old.view(old).id(), self.new.view(new).id());
            self.diff.changed.push(Entry { key, old: Some(old), new: Some(new), changes });
        }
    }

    fn unpaired(&mut self, old: impl Iterator<Item = u32>, new: impl Iterator<Item = u32>) {
        let entry = |key, old, new| Entry { key, old, new, changes: Vec::new() };
        self.diff.removed.extend(old.map(|it| entry(key_of(self.old, it), Some(self.old.view(it).id()), None)));
        self.diff.added.extend(new.map(|it| entry(key_of(self.new, it), None, Some(self.new.view(it).id()))));
    }
}

fn unreached(graph: &Graph<'_>) -> Vec<bool> {
    let mut is_loose = vec![true; graph.len() as usize];
    let mut pending: Vec<_> = graph.keys.iter().map(|it| it.0).collect();
    while let Some(node) = pending.pop() {
        if std::mem::take(&mut is_loose[node as usize]) {
            pending.extend(graph.edges(node).iter().map(|edge| edge.target));
        }
    }
    is_loose
}

/// A material that has lost its last user is not new; the change is its user's.
fn drop_those_in_use_elsewhere(nodes: &mut Vec<u32>, own: &Graph<'_>, other: &Graph<'_>) {
    if nodes.is_empty() {
        return;
    }
    let mut surplus: HashMap<u128, i64> = nodes.iter().map(|&node| (own.hashes[node as usize], 0)).collect();
    for (graph, step) in [(own, 1), (other, -1)] {
        graph.hashes.iter().for_each(|hash| surplus.get_mut(hash).into_iter().for_each(|count| *count += step));
    }
    nodes.retain(|&node| {
        let count = surplus.entry(own.hashes[node as usize]).or_default();
        *count -= 1;
        *count >= 0
    });
}

/// FILE_NAME and signatures say who wrote the file and when, so they count as owner history.
fn header_facts<'m>(facts: &Facts<'_, 'm>, owner_history: bool) -> Vec<Fact<'m>> {
    let (document, mut values) = (facts.graph.model.document(), Vec::<(String, Value<'m>)>::new());
    for entry in document.header().entries().iter().filter(|it| owner_history || it.name() != "FILE_NAME") {
        let fields = entry.values().iter().enumerate();
        values.extend(fields.map(|(index, value)| (format!("{}[{index}]", entry.name()), value.clone())));
    }
    for anchor in document.anchors() {
        values.push((format!("ANCHOR.{}", anchor.name()), anchor.value().clone()));
        values.extend(anchor.tags().map(|(tag, value)| (format!("ANCHOR.{}.{tag}", anchor.name()), value.clone())));
    }
    values.extend(document.external_references().map(|it| ("REFERENCE".into(), it.uri().into())));
    let named = document.sections().filter(|it| !it.parameters().is_empty());
    values.extend(named.map(|it| ("DATA".into(), it.parameters().to_vec().into())));
    values.extend(document.signatures().filter(|_| owner_history).map(|it| ("SIGNATURE".into(), it.into())));
    values.into_iter().map(|(path, value)| facts.value(path, value, 0)).collect()
}
