//! Finds out where two nodes with different fingerprints differ.
//!
//! The facts of both are paired. Equal pairs are dropped, and a pair that leads to two more nodes is explained in turn.
//! The paths met on the way down are joined, as in `geometry.Body.Items.Depth`.

use super::Change;
use super::facts::{Content, Fact, Facts, join};
use super::pairing::{Likeness, take_pairs};
use super::show::{MOST_ITEMS_SHOWN, quoted};
use crate::graph::{Fingerprint, Graph, Kind, Node, Order, PerNode};
use foldhash::HashMap;
use stepfile::Value;

/// Below this depth, a resource is reported as one change.
const MOST_DEPTH: usize = 40;
/// A resource with more changes than this is reported as one change.
const MOST_CHANGES: usize = 12;

pub(super) struct Explainer<'g, 'm> {
    pub(super) old: Facts<'g, 'm>,
    pub(super) new: Facts<'g, 'm>,
    explained: HashMap<(Node, Node), Vec<Change>>,
    /// How many more facts may be read. Without a limit, pairing many nodes with many others could take quadratic time.
    budget: usize,
    /// The old nodes that no object reaches. Each gets an entry of its own, and is not explained within its referrer.
    pub(super) is_loose: Option<PerNode<bool>>,
    /// The pairs of such nodes that have been met, but not explained yet.
    pub(super) postponed: Vec<(Node, Node)>,
}

impl<'g, 'm> Explainer<'g, 'm> {
    pub(super) fn new(old: &'g Graph<'m>, new: &'g Graph<'m>) -> Self {
        let budget = (old.model.document().source().len() + new.model.document().source().len()).max(1 << 20);
        let (explained, is_loose, postponed) = Default::default();
        Self { old: Facts::new(old), new: Facts::new(new), explained, budget, is_loose, postponed }
    }

    pub(super) fn is_out_of_budget(&self) -> bool {
        self.budget == 0
    }

    pub(super) fn nodes(&mut self, old: Node, new: Node, depth: usize) -> Vec<Change> {
        let (old_type, new_type) = (self.old.graph.view(old).type_name(), self.new.graph.view(new).type_name());
        let retyped = !old_type.eq_ignore_ascii_case(&new_type);
        let mut changes = Vec::from_iter(retyped.then(|| Change::new("entity", quoted(&old_type), quoted(&new_type))));
        let (old, new) = (self.old.of(old), self.new.of(new));
        self.budget = self.budget.saturating_sub(old.len() + new.len());
        changes.extend(self.facts(old, new, depth));
        changes
    }

    /// Reports a difference that cannot be narrowed down.
    pub(super) fn as_one_change(&mut self, old: Node, new: Node) -> Change {
        Change::new("", self.old.show_node(old, 0), self.new.show_node(new, 0))
    }

    pub(super) fn facts(&mut self, mut old: Vec<Fact<'m>>, mut new: Vec<Fact<'m>>, depth: usize) -> Vec<Change> {
        let exact = |fact: &Fact<'_>| (fact.path.clone(), fact.fingerprint);
        take_pairs(&mut old, &mut new, exact, exact);
        let (old_graph, new_graph, mut pairs) = (self.old.graph, self.new.graph, Vec::new());
        for likeness in [Likeness::OwnValues, Likeness::Type, Likeness::Any] {
            let key = |graph: &Graph<'_>, fact: &Fact<'_>| match fact.content {
                Content::Node(node) => (fact.path.clone(), likeness.key(graph, node)),
                Content::Value(_) => (fact.path.clone(), Fingerprint::default()),
            };
            pairs.extend(take_pairs(&mut old, &mut new, |fact| key(old_graph, fact), |fact| key(new_graph, fact)));
        }
        let mut changes = Vec::new();
        for (old, new) in pairs.iter().filter(|(old, new)| !(old.is_default && new.is_default)) {
            let found = self.contents(&old.content, &new.content, depth);
            changes.extend(found.into_iter().map(|change| Change { path: join(&old.path, &change.path), ..change }));
        }
        for fact in old.iter().filter(|fact| !fact.is_default) {
            changes.extend(unfold(&mut self.old, fact).into_iter().map(|(path, old)| Change::new(path, old, "null")));
        }
        for fact in new.iter().filter(|fact| !fact.is_default) {
            changes.extend(unfold(&mut self.new, fact).into_iter().map(|(path, new)| Change::new(path, "null", new)));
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

    /// Only resources of one type are compared attribute by attribute. An object has an entry of its own.
    fn are_comparable(&self, old: Node, new: Node) -> bool {
        let is_object = |graph: &Graph<'_>, node| graph.is_named(node) || graph.role(node).kind == Kind::Object;
        !is_object(self.old.graph, old)
            && !is_object(self.new.graph, new)
            && Likeness::Type.key(self.old.graph, old) == Likeness::Type.key(self.new.graph, new)
    }

    fn within(&mut self, old: Node, new: Node, depth: usize) -> Vec<Change> {
        if self.is_loose.as_ref().is_some_and(|is_loose| is_loose[old]) && !self.is_out_of_budget() {
            self.postponed.push((old, new));
            return Vec::new();
        }
        if let Some(changes) = self.explained.get(&(old, new)) {
            return changes.clone();
        }
        let summary = vec![self.as_one_change(old, new)];
        if depth >= MOST_DEPTH || self.is_out_of_budget() {
            return summary;
        }
        // If a cycle leads back to this pair, it finds this empty entry and ends.
        self.explained.insert((old, new), Vec::new());
        let changes = self.nodes(old, new, depth + 1);
        let are_few = changes.len() <= MOST_CHANGES || self.old.graph.role(old).kind == Kind::PropertySet;
        let changes = if are_few && !changes.is_empty() { changes } else { summary };
        self.explained.insert((old, new), changes.clone());
        changes
    }

    fn values(&mut self, old: &Value<'_>, new: &Value<'_>) -> Change {
        let lists = old.untyped().as_list().zip(new.untyped().as_list());
        let change = match lists.filter(|(old, new)| old.len().max(new.len()) > MOST_ITEMS_SHOWN) {
            // Of two long lists, the equal items at both ends are left out.
            Some((old, new)) => {
                let same = |(old, new): &(&Value<'_>, &Value<'_>)| {
                    self.old.graph.of_value(old, Order::default()) == self.new.graph.of_value(new, Order::default())
                };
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
        // Plain JSON hides the difference, as between IFCLABEL('x') and IFCTEXT('x'), so Part 21 syntax is shown.
        let as_part_21 = |value: &Value<'_>| quoted(&format!("{value:.200}"));
        Change::new("", as_part_21(old), as_part_21(new))
    }
}

/// The paths and values of a fact that only one model has. A property set gives one for each property.
fn unfold<'m>(facts: &mut Facts<'_, 'm>, fact: &Fact<'m>) -> Vec<(String, String)> {
    let mut properties = match fact.content {
        Content::Node(set) if facts.graph.role(set).kind == Kind::PropertySet => facts.of(set),
        _ => Vec::new(),
    };
    // The name of the set is in the path already. A property that is called `Name` stays.
    properties.retain(|inner| inner.path != "Name" || matches!(inner.content, Content::Node(_)));
    if properties.is_empty() {
        return vec![(fact.path.clone(), facts.show(&fact.content))];
    }
    properties.iter().map(|inner| (join(&fact.path, &inner.path), facts.show(&inner.content))).collect()
}
