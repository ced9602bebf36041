//! Which instances of a later model are already there in an earlier one.
//!
//! Equal content alone is not enough, since two walls may each need a placement of their own. So a pair is
//! first found by GlobalId, or among the kinds that are made to be shared, and all below it is paired in step.

use super::agreement::conflict;
use crate::diff::first_difference;
use crate::graph::Graph;
use crate::graph::roles::Kind;
use foldhash::{HashMap, HashSet};
use stepfile::{Param, Result};

const SHARED: [&str; 28] = [
    "IfcOwnerHistory",
    "IfcApplication",
    "IfcPerson",
    "IfcOrganization",
    "IfcPersonAndOrganization",
    "IfcRepresentationContext",
    "IfcUnitAssignment",
    "IfcNamedUnit",
    "IfcDerivedUnit",
    "IfcMonetaryUnit",
    "IfcMaterial",
    "IfcMaterialList",
    "IfcMaterialLayerSet",
    "IfcMaterialLayerSetUsage",
    "IfcMaterialProfileSet",
    "IfcMaterialProfileSetUsage",
    "IfcMaterialConstituentSet",
    "IfcPresentationStyle",
    "IfcPresentationStyleAssignment",
    "IfcPresentationLayerAssignment",
    "IfcPropertyEnumeration",
    "IfcClassification",
    "IfcClassificationReference",
    "IfcDocumentInformation",
    "IfcDocumentReference",
    "IfcLibraryInformation",
    "IfcLibraryReference",
    "IfcCoordinateReferenceSystem",
];

/// An instance: the number of its model, and its node there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place(pub(super) u32, pub(super) u32);

/// A relationship but for its members: its hash, and what its relating side has become if that has a GlobalId.
type Statement = (u128, Option<Place>);

#[derive(Default)]
pub(super) struct Unifier<'g, 'm> {
    graphs: &'g [Graph<'m>],
    /// What stands for each instance in the result; itself, if it is written.
    leaders: Vec<Vec<Place>>,
    /// The members of relationships and layers whose list is not the one in their text.
    pub(super) members: HashMap<Place, Vec<Place>>,
    /// Instances of later models that gained a relationship by being unified.
    pub(super) joined: Vec<Place>,
    /// Instances that gave way to one that does not refer to the same.
    pub(super) replaced: Vec<Place>,
    pub(super) notes: Vec<String>,
    by_key: HashMap<u128, Place>,
    /// In file order, for a GlobalId that one model has several times.
    by_key_and_hash: HashMap<(u128, u128), Vec<Place>>,
    by_hash: HashMap<u128, Place>,
    by_name: HashMap<String, Place>,
    by_statement: HashMap<Statement, Place>,
    /// The hash of a relationship with one of its members, and the relationship that says so.
    said: HashMap<(u128, Place), Place>,
}

impl<'g, 'm> Unifier<'g, 'm> {
    pub(super) fn new(graphs: &'g [Graph<'m>]) -> Self {
        let own = |(model, graph): (usize, &Graph<'_>)| (0..graph.len()).map(|it| Place(model as u32, it)).collect();
        Self { graphs, leaders: graphs.iter().enumerate().map(own).collect(), ..Self::default() }
    }

    pub(super) fn leader(&self, place: Place) -> Place {
        self.leaders[place.0 as usize][place.1 as usize]
    }

    fn is_free(&self, place: Place) -> bool {
        self.leader(place) == place
    }

    fn graph(&self, place: Place) -> &'g Graph<'m> {
        &self.graphs[place.0 as usize]
    }

    fn hash(&self, place: Place) -> u128 {
        self.graph(place).hashes[place.1 as usize]
    }

    fn lead(&mut self, earlier: Place, later: Place) {
        self.leaders[later.0 as usize][later.1 as usize] = self.leader(earlier);
    }

    /// Lets `earlier` stand for `later`, although they differ.
    pub(super) fn replace(&mut self, earlier: Place, later: Place) {
        self.lead(earlier, later);
        self.replaced.push(later);
    }

    /// Pairs all that is below two instances of equal content.
    fn descend(&mut self, earlier: Place, later: Place) {
        let (first, second) = (self.graph(earlier), self.graph(later));
        let (mut pending, mut ours, mut theirs) = (vec![(earlier.1, later.1)], Vec::new(), Vec::new());
        while let Some((one, other)) = pending.pop() {
            for (graph, node, edges) in [(first, one, &mut ours), (second, other, &mut theirs)] {
                edges.clear();
                let unnamed = graph.edges(node).iter().filter(|it| !graph.is_named(it.target));
                edges.extend(unnamed.map(|it| (it.slot, graph.hashes[it.target as usize], it.target)));
                edges.sort_unstable();
            }
            for (one, other) in ours.iter().zip(&theirs) {
                if one.1 == other.1 && self.is_free(Place(later.0, other.2)) {
                    self.lead(Place(earlier.0, one.2), Place(later.0, other.2));
                    pending.push((one.2, other.2));
                }
            }
        }
    }

    fn pair(&mut self, earlier: Place, later: Place) {
        self.lead(earlier, later);
        self.descend(earlier, later);
    }

    /// Unifies a model with those before it. Nothing is unified within one model.
    pub(super) fn add(&mut self, model: u32) -> Result<()> {
        let graph = &self.graphs[model as usize];
        let nodes = || (0..graph.len()).filter(|&node| graph.exists(node));
        let of_kind = |kind| nodes().filter(move |&it| graph.role(it).kind == kind).map(move |it| Place(model, it));
        let is_shared: Vec<_> =
            graph.roles.all().iter().map(|role| SHARED.iter().any(|it| role.is_a(graph.model, it))).collect();
        // What nothing uses would otherwise be doubled by merging a model with itself.
        let mut is_unused = vec![false; graph.len() as usize];
        for &node in &graph.tops {
            is_unused[node as usize] = !graph.role(node).is_rooted() && !graph.is_named(node);
        }
        let shared = nodes().filter(|&it| is_shared[graph.role_index(it)] || is_unused[it as usize]);
        let shared: Vec<_> = shared.map(|it| Place(model, it)).collect();
        let relationships: Vec<_> = of_kind(Kind::Relationship).collect();

        if model > 0 {
            self.pair_global_ids(model)?;
            for &place in &shared {
                if let Some(&earlier) = self.by_hash.get(&self.hash(place)).filter(|_| self.is_free(place)) {
                    self.pair(earlier, place);
                }
            }
            shared.iter().for_each(|&place| self.keep_name_unique(place));
            relationships.iter().for_each(|&place| self.add_relationship(place));
            of_kind(Kind::Description).for_each(|place| self.add_description(place));
        }
        if model as usize + 1 < self.graphs.len() {
            self.remember(model, &shared, &relationships);
        }
        Ok(())
    }

    fn pair_global_ids(&mut self, model: u32) -> Result<()> {
        let (graph, mut pairs, mut met) = (&self.graphs[model as usize], Vec::new(), HashMap::default());
        for &(node, key) in &graph.keys {
            let later = Place(model, node);
            let Some(&namesake) = self.by_key.get(&key) else { continue };
            // A project has given way already, and may differ.
            if !self.is_free(later) {
                if self.hash(namesake) == self.hash(later) {
                    self.descend(namesake, later);
                }
                continue;
            }
            let Some(equals) = self.by_key_and_hash.get(&(key, self.hash(later))) else {
                let (first, second) = (self.graph(namesake).view(namesake.1), graph.view(node));
                let difference = first_difference((self.graph(namesake), namesake.1), (graph, node));
                let global_id = second.label("GlobalId").unwrap_or_default().escape_debug().to_string();
                let cause = format!("the GlobalId {global_id} is on both {first} and {second}, but {difference}");
                return Err(conflict(namesake.0 as usize, model as usize, cause));
            };
            let count: &mut usize = met.entry((key, self.hash(later))).or_default();
            pairs.extend(equals.get(*count).map(|&earlier| (earlier, later)));
            *count += 1;
        }
        pairs.iter().for_each(|&(earlier, later)| self.lead(earlier, later));
        pairs.iter().for_each(|&(earlier, later)| self.descend(earlier, later));
        Ok(())
    }

    /// The values that a UNIQUE rule is about.
    fn unique_names(&self, place: Place) -> Vec<String> {
        let view = self.graph(place).view(place.1);
        let label = |name| view.label(name).unwrap_or_default().escape_debug().to_string();
        match view.declaration().map(|entity| entity.name()) {
            Some("IfcApplication") => vec![
                format!("the identifier `{}`", label("ApplicationIdentifier")),
                format!("the name `{}` and version `{}`", label("ApplicationFullName"), label("Version")),
            ],
            Some("IfcPropertyEnumeration") => vec![format!("the name `{}`", label("Name"))],
            _ => Vec::new(),
        }
    }

    fn keep_name_unique(&mut self, place: Place) {
        let names = if self.is_free(place) { self.unique_names(place) } else { return };
        let Some((name, earlier)) = names.into_iter().find_map(|it| self.by_name.get(&it).map(|&at| (it, at))) else {
            return;
        };
        let view = self.graph(place).view(place.1);
        // Properties rely on the values of their enumeration, so neither of two can go.
        let outcome = if view.is_a("IfcApplication") {
            self.replace(earlier, place);
            "which takes its place"
        } else {
            "and both are kept, against a UNIQUE rule"
        };
        let (own, other) = (place.0 + 1, earlier.0 + 1);
        self.notes
            .push(format!("{view} of model {own} shares {name} with a different one of model {other}, {outcome}"));
    }

    fn statement(&self, place: Place) -> Statement {
        let graph = self.graph(place);
        let relating = graph.edges(place.1).iter().find(|edge| graph.role(edge.target).is_rooted());
        (self.hash(place), relating.map(|edge| self.leader(Place(place.0, edge.target))))
    }

    fn members_of(&self, place: Place) -> Vec<Place> {
        self.graph(place).members(place.1).map(|member| Place(place.0, member)).collect()
    }

    fn add_relationship(&mut self, place: Place) {
        let (hash, all) = (self.hash(place), self.members_of(place));
        let said = |member: &Place| self.said.get(&(hash, self.leader(*member))).copied();
        let mut fresh: Vec<_> = all.iter().copied().filter(|member| said(member).is_none()).collect();
        if self.is_free(place) {
            let repeated = all.first().and_then(said).filter(|_| fresh.is_empty());
            if let Some(earlier) = self.by_statement.get(&self.statement(place)).copied().or(repeated) {
                self.pair(earlier, place);
            }
        }
        let (leader, graph) = (self.leader(place), self.graph(place));
        if leader == place {
            let targets = graph.edges(place.1).iter().map(|edge| Place(place.0, edge.target));
            let rooted: Vec<_> = targets.filter(|&it| graph.role(it.1).is_rooted() && !self.is_free(it)).collect();
            self.joined.extend(rooted);
        }
        let unified: Vec<_> = fresh.iter().copied().filter(|&it| !self.is_free(it)).collect();
        self.joined.extend(unified);
        if leader != place {
            self.extend(leader, &mut fresh);
        } else if fresh.len() < all.len() {
            self.members.insert(place, fresh);
        }
    }

    /// A member that was unified has an equal description already, since that is part of its hash.
    fn add_description(&mut self, place: Place) {
        if !self.is_free(place) && self.graph(place).role(place.1).members().is_some() {
            let mut fresh = self.members_of(place);
            fresh.retain(|&member| self.is_free(member));
            self.extend(self.leader(place), &mut fresh);
        }
    }

    fn extend(&mut self, leader: Place, fresh: &mut Vec<Place>) {
        if !fresh.is_empty() {
            let mut members = self.members.remove(&leader).unwrap_or_else(|| self.members_of(leader));
            members.append(fresh);
            self.members.insert(leader, members);
        }
    }

    fn remember(&mut self, model: u32, shared: &[Place], relationships: &[Place]) {
        let mut known = HashSet::default();
        for &(node, key) in &self.graphs[model as usize].keys {
            let place = Place(model, node);
            self.by_key.entry(key).or_insert(place);
            let hash = self.hash(place);
            let equals = self.by_key_and_hash.entry((key, hash)).or_default();
            if equals.is_empty() || known.contains(&(key, hash)) {
                known.insert((key, hash));
                equals.push(place);
            }
        }
        for &place in shared {
            self.by_hash.entry(self.hash(place)).or_insert(place);
            for name in self.unique_names(place) {
                self.by_name.entry(name).or_insert(place);
            }
        }
        for &place in relationships {
            self.by_statement.entry(self.statement(place)).or_insert(place);
            for member in self.members_of(place) {
                self.said.entry((self.hash(place), self.leader(member))).or_insert(place);
            }
        }
    }

    /// The resources that have lost their last user, unless they are among `wanted`.
    pub(super) fn orphans(&self, wanted: impl Iterator<Item = Place>) -> HashSet<Place> {
        let mut released = Vec::new();
        let release = |place: Place, released: &mut Vec<Place>| {
            let graph = self.graph(place);
            let instance = graph.view(place.1).instance();
            instance.for_each_reference(|_, id| released.extend(graph.node(id).map(|node| Place(place.0, node))));
        };
        self.replaced.iter().for_each(|&place| release(place, &mut released));
        let mut is_wanted: Vec<_> = self.graphs.iter().map(|graph| vec![false; graph.len() as usize]).collect();
        let replaced: HashSet<_> = self.replaced.iter().collect();
        for (model, graph) in (0..).zip(self.graphs).skip(1) {
            let unified = (0..graph.len()).map(|node| Place(model, node)).filter(|&it| !self.is_free(it));
            for place in unified {
                let leader = self.leader(place);
                is_wanted[leader.0 as usize][leader.1 as usize] = true;
                if graph.role(place.1).is_rooted() && !replaced.contains(&place) {
                    let history = graph.view(place.1).instance().param(1).and_then(Param::as_id);
                    released.extend(history.and_then(|id| graph.node(id)).map(|node| Place(model, node)));
                }
            }
        }
        wanted.for_each(|place| is_wanted[place.0 as usize][place.1 as usize] = true);
        let (mut lost, mut orphans) = (HashMap::<Place, u32>::default(), HashSet::default());
        while let Some(place) = released.pop() {
            let (count, graph) = (lost.entry(place).or_default(), self.graph(place));
            *count += 1;
            let may_go = !is_wanted[place.0 as usize][place.1 as usize] && !graph.role(place.1).is_rooted();
            if *count == graph.uses[place.1 as usize] && may_go && self.is_free(place) {
                orphans.insert(place);
                release(place, &mut released);
            }
        }
        orphans
    }
}
