//! The relationships, styles, layers and other instances that refer to what they are about, each read once.
//!
//! Here all of these are called *links*, and what they are about are their *members*. One link may have a member in
//! each of hundreds of parts. So a part never reads a link's list: it finds the link from each of its own members.

use super::assignment::{Assignment, Clusters, PartId};
use crate::compose::needs::{Brings, Needs};
use crate::graph::{Kind, Node, PerNode, Role, Roles};
use crate::ifc::IfcRelAssigns;
use crate::relation::Relation;
use crate::{Model, TypedView};
use foldhash::HashMap;
use std::ops::Range;
use stepfile::Instance;

/// When a member of a relationship brings the `Relating…` side into its part.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pull {
    /// Never. The relationship is kept if that side is in the part anyway.
    Never,
    /// Always, because the member would have no place in the spatial structure without it.
    Always,
    /// Unless that side is a product of another part.
    IfFree,
    /// Like `IfFree`, but only if the member is one of the part's own products.
    IfOwnMember,
}

impl Pull {
    fn of(model: &Model, role: &Role<'_>) -> Self {
        let is = |relation: Relation| role.is_a(model, relation.entity);
        match Needs::new(model, role).rule.related {
            _ if is(Relation::CONTAINS) || is(Relation::AGGREGATES) || is(Relation::NESTS) => Self::Always,
            _ if is(Relation::REFERENCES) => Self::IfOwnMember,
            _ if role.is_a(model, IfcRelAssigns::NAME) => Self::IfFree,
            Brings::Always | Brings::AlwaysAsParts => Self::IfFree,
            _ => Self::Never,
        }
    }
}

/// The position of a member in [`Links::members`]. The members of one link are next to each other, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Seat(u32);

impl Seat {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Link {
    pub(super) node: Node,
    pub(super) is_relationship: bool,
    pub(super) pull: Pull,
    /// The `Relating…` side of a relationship.
    pub(super) parent: Option<Node>,
    /// Everything that it refers to except its members.
    pub(super) targets: Vec<Node>,
    /// Set if only this part may have it.
    pub(super) owner: Option<PartId>,
    seats: Range<u32>,
}

impl Link {
    pub(super) fn seats(&self) -> impl ExactSizeIterator<Item = Seat> + use<> {
        self.seats.clone().map(Seat)
    }
}

pub(super) struct Links {
    /// In file order.
    links: Vec<Link>,
    /// Most nodes are no link, and this says so faster than a search.
    is_link: PerNode<bool>,
    /// Each member, with the position of its link.
    members: Vec<(Node, u32)>,
    /// The seats, sorted by their member.
    by_member: Vec<Seat>,
    /// For each node, where its seats start in `by_member`. One more entry marks the end.
    starts: Vec<u32>,
}

impl Links {
    pub(super) fn new(model: &Model, roles: &Roles<'_>, assignment: &Assignment) -> Self {
        let (document, pulls) = (model.document(), roles.map(|role| Pull::of(model, role)));
        let types = document.type_names().map(|(type_id, _)| type_id);
        let types: Vec<_> = types.filter(|&type_id| roles.of(Some(type_id)).related.is_some()).collect();
        let (mut links, mut members, mut with_third_side) = (Vec::new(), Vec::new(), Vec::new());
        for instance in document.instances_of_types(&types, |_| false) {
            let (role, start) = (roles.of(instance.type_id()), members.len() as u32);
            let References { own_members, parent, targets, has_third_side } = References::of(model, roles, &instance);
            with_third_side.extend(has_third_side.then_some(links.len()));
            members.extend(own_members.into_iter().map(|member| (member, links.len() as u32)));
            links.push(Link {
                node: Node::at(instance.index()),
                is_relationship: role.kind == Kind::Relationship,
                pull: *pulls.of(instance.type_id()),
                parent,
                targets,
                owner: None,
                seats: start..members.len() as u32,
            });
        }
        let mut by_member: Vec<_> = (0..members.len() as u32).map(Seat).collect();
        by_member.sort_by_key(|seat| members[seat.index()].0);
        let mut starts = vec![0; document.index_end() + 1];
        members.iter().for_each(|(member, _)| starts[member.index() + 1] += 1);
        (1..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut is_link = PerNode::filled(document.index_end(), false);
        links.iter().for_each(|link| is_link[link.node] = true);
        let mut links = Self { links, is_link, members, by_member, starts };
        links.give_owners(&with_third_side, assignment);
        links
    }

    /// A relationship with a third side, such as a realizing element or a corresponding space boundary, cannot be
    /// written without that. So it belongs to a part only if all the products that it leads to do.
    fn give_owners(&mut self, with_third_side: &[usize], assignment: &Assignment) {
        let (mut clusters, mut tied) = (Clusters::default(), with_third_side.to_vec());
        for &index in with_third_side {
            let others = self.links[index].targets.iter().filter_map(|&target| self.position(target));
            for other in others.filter(|&other| self.links[other].is_relationship) {
                clusters.tie(index, other);
                tied.push(other);
            }
        }
        tied.sort_unstable();
        tied.dedup();
        let mut owners = HashMap::default();
        for &index in &tied {
            let link = &self.links[index];
            let ends = link.seats().map(|seat| self.member(seat)).chain(link.targets.iter().copied());
            for owner in ends.filter_map(|end| assignment.owner(end)) {
                let known = owners.entry(clusters.top(index)).or_insert(owner);
                *known = if *known == owner { owner } else { PartId::LINKS };
            }
        }
        tied.into_iter().for_each(|index| self.links[index].owner = owners.get(&clusters.top(index)).copied());
    }

    fn position(&self, node: Node) -> Option<usize> {
        self.contains(node).then(|| self.links.partition_point(|link| link.node < node))
    }

    pub(super) fn contains(&self, node: Node) -> bool {
        self.is_link[node]
    }

    pub(super) fn get(&self, node: Node) -> Option<&Link> {
        self.position(node).map(|position| &self.links[position])
    }

    pub(super) fn relationships(&self) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(|link| link.is_relationship)
    }

    pub(super) fn seat_count(&self) -> usize {
        self.members.len()
    }

    /// Where `node` is a member.
    pub(super) fn seats_of(&self, node: Node) -> &[Seat] {
        &self.by_member[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }

    pub(super) fn member(&self, seat: Seat) -> Node {
        self.members[seat.index()].0
    }

    pub(super) fn link(&self, seat: Seat) -> &Link {
        &self.links[self.members[seat.index()].1 as usize]
    }
}

/// The references of one link. Dangling ones are left out.
#[derive(Default)]
struct References {
    own_members: Vec<Node>,
    parent: Option<Node>,
    targets: Vec<Node>,
    has_third_side: bool,
}

impl References {
    fn of(model: &Model, roles: &Roles<'_>, link: &Instance<'_>) -> Self {
        let (role, mut found) = (roles.of(link.type_id()), Self::default());
        link.for_each_reference(|position, target| {
            let Some((index, type_id)) = model.document().index_and_type(target) else { return };
            if Some(position) == role.related {
                return found.own_members.push(Node::at(index));
            }
            found.targets.push(Node::at(index));
            if Some(position) == role.relating {
                found.parent = Some(Node::at(index));
            } else {
                found.has_third_side |= role.kind == Kind::Relationship && roles.of(type_id).is_rooted();
            }
        });
        // A space boundary of IFC2X3 may have no element. It then goes with its space.
        if found.own_members.is_empty() {
            found.own_members.extend(found.parent);
        }
        found
    }
}
