//! Where two nodes with different hashes differ.

use super::Change;
use super::facts::{Content, Fact, Facts, LONG, join, quoted};
use super::pairing::take_pairs;
use crate::graph::Graph;
use crate::graph::roles::Kind;
use foldhash::HashMap;
use stepfile::Value;

/// Below this depth a resource is reported as a whole.
const DEEPEST: usize = 40;
/// A resource with more changes than this is reported as a whole.
const MOST: usize = 12;

pub(super) struct Explainer<'g, 'm> {
    pub(super) old: Facts<'g, 'm>,
    pub(super) new: Facts<'g, 'm>,
    known: HashMap<(u32, u32), Vec<Change>>,
    /// How many more facts may be read below the top. Pairing many with many could otherwise square the time.
    budget: usize,
    /// The old nodes that no object reaches. They are reported one by one, and not as part of their holder.
    pub(super) is_loose: Vec<bool>,
    /// Pairs of such nodes that have been met.
    pub(super) postponed: Vec<(u32, u32)>,
}

impl<'g, 'm> Explainer<'g, 'm> {
    pub(super) fn new(old: &'g Graph<'m>, new: &'g Graph<'m>) -> Self {
        let budget = (old.model.document().source().len() + new.model.document().source().len()).max(1 << 20);
        let (known, is_loose, postponed) = Default::default();
        Self { old: Facts::new(old), new: Facts::new(new), known, budget, is_loose, postponed }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.budget == 0
    }

    pub(super) fn nodes(&mut self, old: u32, new: u32, depth: usize) -> Vec<Change> {
        let [old_type, new_type] = [self.old.graph.view(old), self.new.graph.view(new)].map(|it| it.type_name());
        let retyped = !old_type.eq_ignore_ascii_case(&new_type);
        let mut changes = Vec::from_iter(retyped.then(|| Change::new("entity", quoted(&old_type), quoted(&new_type))));
        let (old, new) = (self.old.of(old), self.new.of(new));
        self.budget = self.budget.saturating_sub(old.len() + new.len());
        changes.extend(self.facts(old, new, depth));
        changes
    }

    /// For a difference that has no smaller place.
    pub(super) fn whole(&mut self, old: u32, new: u32) -> Change {
        Change::new("", self.old.show_node(old, 0), self.new.show_node(new, 0))
    }

    pub(super) fn facts(&mut self, mut old: Vec<Fact<'m>>, mut new: Vec<Fact<'m>>, depth: usize) -> Vec<Change> {
        let same = |fact: &Fact<'_>| Some((fact.path.clone(), fact.hash));
        take_pairs(&mut old, &mut new, same, same);
        let mut pairs = Vec::new();
        // The likeliest partners first: equal but for their references, then of one type, then any.
        for round in 0..3 {
            let key = |facts: &Facts<'_, '_>, fact: &Fact<'_>| {
                let likeness = match (round, &fact.content) {
                    (0, Content::Node(node)) => facts.graph.own[*node as usize],
                    (1, Content::Node(node)) => facts.type_hash(*node),
                    _ => 0,
                };
                Some((fact.path.clone(), likeness))
            };
            pairs.extend(take_pairs(&mut old, &mut new, |it| key(&self.old, it), |it| key(&self.new, it)));
        }
        let mut changes = Vec::new();
        for (old, new) in pairs {
            let found = self.contents(&old.content, &new.content, depth);
            changes.extend(found.into_iter().map(|it| Change { path: join(&old.path, &it.path), ..it }));
        }
        for fact in old {
            changes.extend(unfold(&mut self.old, &fact).into_iter().map(|(path, it)| Change::new(path, it, "null")));
        }
        for fact in new {
            changes.extend(unfold(&mut self.new, &fact).into_iter().map(|(path, it)| Change::new(path, "null", it)));
        }
        changes
    }

    fn contents(&mut self, old: &Content<'m>, new: &Content<'m>, depth: usize) -> Vec<Change> {
        match (old, new) {
            (&Content::Node(old), &Content::Node(new)) if self.are_comparable(old, new) => self.within(old, new, depth),
            (Content::Value(old), Content::Value(new)) => vec![self.values(old, new)],
            _ => vec![Change::new("", self.old.show(old), self.new.show(new))],
        }
    }

    fn are_comparable(&self, old: u32, new: u32) -> bool {
        let is_object = |graph: &Graph<'_>, node| graph.is_named(node) || graph.role(node).kind == Kind::Object;
        !is_object(self.old.graph, old)
            && !is_object(self.new.graph, new)
            && self.old.type_hash(old) == self.new.type_hash(new)
    }

    fn within(&mut self, old: u32, new: u32, depth: usize) -> Vec<Change> {
        if self.is_loose.get(old as usize) == Some(&true) && !self.is_spent() {
            self.postponed.push((old, new));
            return Vec::new();
        }
        if let Some(known) = self.known.get(&(old, new)) {
            return known.clone();
        }
        let whole = vec![self.whole(old, new)];
        if depth >= DEEPEST || self.is_spent() {
            return whole;
        }
        // A cycle that comes back here finds nothing more.
        self.known.insert((old, new), Vec::new());
        let changes = self.nodes(old, new, depth + 1);
        let fits = changes.len() <= MOST || self.old.graph.role(old).kind == Kind::PropertySet;
        let changes = if fits && !changes.is_empty() { changes } else { whole };
        self.known.insert((old, new), changes.clone());
        changes
    }

    fn values(&mut self, old: &Value<'_>, new: &Value<'_>) -> Change {
        let lists = old.untyped().as_list().zip(new.untyped().as_list());
        let change = match lists.filter(|(old, new)| old.len().max(new.len()) > LONG) {
            Some((old, new)) => {
                let same = |(old, new): &(&Value<'_>, &Value<'_>)| self.old.hash(old, 0) == self.new.hash(new, 0);
                let first = old.iter().zip(new).take_while(same).count();
                let last = old[first..].iter().rev().zip(new[first..].iter().rev()).take_while(same).count();
                let (old, new) = (&old[first..old.len() - last], &new[first..new.len() - last]);
                Change::new(format!("[{first}..]"), self.old.show_items(old, 1), self.new.show_items(new, 1))
            }
            None => Change::new("", self.old.show_value(old, 1), self.new.show_value(new, 1)),
        };
        if change.old != change.new {
            return change;
        }
        // Plain JSON hides the difference, which may be the name of a type.
        let spelled = |value: &Value<'_>| quoted(&format!("{value:.200}"));
        Change::new("", spelled(old), spelled(new))
    }
}

/// A fact that one side lacks. A property set is told property by property.
fn unfold<'m>(facts: &mut Facts<'_, 'm>, fact: &Fact<'m>) -> Vec<(String, String)> {
    let mut inner = match fact.content {
        Content::Node(set) if facts.graph.role(set).kind == Kind::PropertySet => facts.of(set),
        _ => Vec::new(),
    };
    inner.retain(|it| it.path != "Name" || matches!(it.content, Content::Node(_)));
    if inner.is_empty() {
        return vec![(fact.path.clone(), facts.show(&fact.content))];
    }
    inner.iter().map(|it| (join(&fact.path, &it.path), facts.show(&it.content))).collect()
}
