//! Decides which part each product goes into.
//!
//! Products that cannot be separated form a *cluster*: a wall with its openings, a stair with its flights, a pipe with
//! its ports. The cluster goes where its topmost product goes. So a flight that is contained in the upper storey still
//! goes into the part of the lower one, if that contains the stair.

use super::SplitBy;
use crate::compose::containers::is_container;
use crate::graph::Node;
use crate::ifc::*;
use crate::relation::Relation;
use crate::{Model, TypedView, View};
use foldhash::HashMap;
use std::hash::Hash;
use stepfile::Result;

/// The name of the part for the products that belong to no storey or building.
const UNASSIGNED: &str = "unassigned";

/// A connection is valid only with a member, and an activity only with what it acts on.
const STRUCTURAL_TIES: [Relation; 2] = [
    Relation {
        entity: IfcRelConnectsStructuralMember::NAME,
        parent: "RelatingStructuralMember",
        children: "RelatedStructuralConnection",
    },
    Relation {
        entity: IfcRelConnectsStructuralActivity::NAME,
        parent: "RelatingElement",
        children: "RelatedStructuralActivity",
    },
];

/// The position of a part in [`Assignment::parts`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PartId(u32);

impl PartId {
    /// The part for the relationships between the other parts.
    pub(super) const LINKS: Self = Self(u32::MAX);

    pub(super) fn at(index: usize) -> Self {
        Self(index as u32)
    }
}

pub(super) struct PlannedPart {
    pub(super) name: String,
    /// Its own products, with the storey or building that it stands for.
    pub(super) products: Vec<Node>,
}

pub(super) struct Assignment {
    parts: Vec<PlannedPart>,
    owners: HashMap<Node, PartId>,
}

impl Assignment {
    pub(super) fn new(model: &Model, by: SplitBy) -> Result<Self> {
        let mut structure = Structure::read(model)?;
        let (mut parts, mut by_container, mut by_entity) = (Vec::new(), HashMap::default(), HashMap::default());
        let (containers, products): (Vec<_>, Vec<_>) =
            model.all_of(IfcProduct::NAME).partition(|&product| is_container(product));
        for container in containers.into_iter().filter(|&container| has_own_part(container, by)) {
            by_container.insert(container, Some(parts.len()));
            parts.push(PlannedPart { name: name_of(container), products: vec![Node::at(container.index())] });
        }
        let locations = structure.locate_clusters(&products);
        let (mut owners, mut unassigned) = (HashMap::default(), Vec::new());
        for product in products {
            let top = structure.clusters.top(product);
            let index = match by {
                SplitBy::Type => Some(*by_entity.entry(top.type_name()).or_insert_with(|| {
                    parts.push(PlannedPart { name: top.type_name().into_owned(), products: Vec::new() });
                    parts.len() - 1
                })),
                _ => locations.get(&top).and_then(|&location| structure.part_at(location, &mut by_container)),
            };
            let node = Node::at(product.index());
            owners.insert(node, PartId::at(index.unwrap_or(parts.len())));
            index.map_or(&mut unassigned, |index| &mut parts[index].products).push(node);
        }
        if !unassigned.is_empty() || parts.is_empty() {
            parts.push(PlannedPart { name: UNASSIGNED.into(), products: unassigned });
        }
        Ok(Self { parts, owners })
    }

    /// There is at least one.
    pub(super) fn parts(&self) -> &[PlannedPart] {
        &self.parts
    }

    /// The part of a product. Containers have none, because any part may need them.
    pub(super) fn owner(&self, node: Node) -> Option<PartId> {
        self.owners.get(&node).copied()
    }
}

fn has_own_part(container: View<'_>, by: SplitBy) -> bool {
    match by {
        SplitBy::Storey => container.is::<IfcBuildingStorey>() || container.is::<IfcFacilityPart>(),
        SplitBy::Building => container.is::<IfcBuilding>() || container.is::<IfcFacility>(),
        SplitBy::Type => false,
    }
}

fn name_of(container: View<'_>) -> String {
    let name =
        ["Name", "LongName"].into_iter().find_map(|name| container.label(name).filter(|text| !text.trim().is_empty()));
    name.map_or_else(|| format!("{} {}", container.type_name(), container.id().get()), String::from)
}

/// What the relationships say about where products are.
struct Structure<'m> {
    clusters: Clusters<View<'m>>,
    /// The spatial element that each product is directly in.
    locations: HashMap<View<'m>, View<'m>>,
    /// The opening of each door or window.
    openings: HashMap<View<'m>, View<'m>>,
    /// The first spatial element that refers to each product.
    references: HashMap<View<'m>, View<'m>>,
}

impl<'m> Structure<'m> {
    fn read(model: &'m Model) -> Result<Self> {
        let (mut clusters, mut locations) = (Clusters::default(), first_parents(model, Relation::CONTAINS)?);
        for relation in
            [Relation::AGGREGATES, Relation::NESTS].into_iter().chain(Relation::HOSTS).chain(STRUCTURAL_TIES)
        {
            for_each_pair(model, relation, |parent, child| {
                if parent.is::<IfcSpatialElement>() {
                    locations.entry(child).or_insert(parent);
                } else if parent.is::<IfcProduct>() && child.is::<IfcProduct>() && !is_container(child) {
                    clusters.tie(parent, child);
                }
            })?;
        }
        let (openings, references) =
            (first_parents(model, Relation::FILLS)?, first_parents(model, Relation::REFERENCES)?);
        Ok(Self { clusters, locations, openings, references })
    }

    /// The spatial element that each cluster is in, by the cluster's top. The first that is known of these counts: the
    /// location of the top, that of another member, that of the opening which it fills, and a reference to it.
    fn locate_clusters(&mut self, products: &[View<'m>]) -> HashMap<View<'m>, View<'m>> {
        let tops: Vec<_> = products.iter().map(|&product| self.clusters.top(product)).collect();
        let mut found = HashMap::default();
        for members in [&tops, products] {
            for (member, &top) in members.iter().zip(&tops) {
                if let Some(&location) = self.locations.get(member) {
                    found.entry(top).or_insert(location);
                }
            }
        }
        for (product, &top) in products.iter().zip(&tops) {
            let host = self.openings.get(product).map(|&opening| self.clusters.top(opening));
            if let Some(&location) = host.and_then(|host| found.get(&host)).or(self.references.get(product)) {
                found.entry(top).or_insert(location);
            }
        }
        found
    }

    /// The part of `location` or of the nearest spatial element above it. `known` learns the answer for each step.
    fn part_at(&self, location: View<'m>, known: &mut HashMap<View<'m>, Option<usize>>) -> Option<usize> {
        let (mut path, mut next) = (Vec::new(), Some(location));
        while let Some(step) = next.filter(|step| !known.contains_key(step)) {
            // A cycle leads back to this entry, and so to no part.
            known.insert(step, None);
            path.push(step);
            next = self.locations.get(&step).copied();
        }
        let part = next.and_then(|step| known[&step]);
        known.extend(path.into_iter().map(|step| (step, part)));
        part
    }
}

fn for_each_pair<'m>(model: &'m Model, relation: Relation, mut visit: impl FnMut(View<'m>, View<'m>)) -> Result<()> {
    for relationship in model.all_of(relation.entity) {
        if let Some(&parent) = relationship.targets(relation.parent)?.first() {
            relationship.targets(relation.children)?.into_iter().for_each(|child| visit(parent, child));
        }
    }
    Ok(())
}

fn first_parents(model: &Model, relation: Relation) -> Result<HashMap<View<'_>, View<'_>>> {
    let mut parents = HashMap::default();
    for_each_pair(model, relation, |parent, child| _ = parents.entry(child).or_insert(parent))?;
    Ok(parents)
}

/// Disjoint sets. Each item leads to another of its set, except for the *top*, which stands for the set.
pub(super) struct Clusters<T>(HashMap<T, T>);

impl<T> Default for Clusters<T> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<T: Copy + Eq + Hash> Clusters<T> {
    /// Unites two sets under the top of the first.
    pub(super) fn tie(&mut self, parent: T, child: T) {
        let (parent, child) = (self.top(parent), self.top(child));
        if parent != child {
            self.0.insert(child, parent);
        }
    }

    pub(super) fn top(&mut self, mut item: T) -> T {
        while let Some(&parent) = self.0.get(&item) {
            // Skipping a step on each visit keeps the paths short.
            let next = self.0.get(&parent).copied().unwrap_or(parent);
            self.0.insert(item, next);
            item = next;
        }
        item
    }
}
