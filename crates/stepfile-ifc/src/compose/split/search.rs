//! Collects and writes one part after another.
//!
//! The search starts from the products of a part. From each instance that it keeps, it follows the references, and it
//! *takes the seat* of that instance in each link. A link is written with the members whose seats were taken.
//!
//! Take a property set of the walls A and B, which are in two parts. The search of the first part keeps A and takes
//! its seat. That keeps the relationship, and through it the set. The relationship is written with the members `(A)`.
//!
//! No table is cleared between two parts, since that would take time for each instance of the model. Each entry holds
//! the last part that it was true for.

use super::assignment::{Assignment, PartId};
use super::links::{Link, Links, Pull, Seat};
use crate::compose::needs::{Needs, Referrers, referrers_among};
use crate::compose::text;
use crate::graph::{Kind, Node, PerNode, PerRole, Role, Roles};
use crate::ifc::*;
use crate::{Model, TypedView};
use foldhash::{HashMap, HashSet};
use std::cmp::Ordering;
use std::collections::VecDeque;
use stepfile::{Id, Instance, Result};

/// A reference by which the search has come to an instance: the referrer's role and the attribute's position.
type Way<'a, 'm> = Option<(&'a Role<'m>, usize)>;

#[derive(Clone, Copy)]
enum Reached<'a, 'm> {
    Directly(Way<'a, 'm>),
    /// A link, through one of its members.
    ByMember,
}

impl Reached<'_, '_> {
    /// Whether the instance was reached from one of these referrers. That spares looking its referrers up.
    fn is_from(self, alternatives: &[Referrers<'_>]) -> bool {
        let Self::Directly(Some((Role { entity: Some(referrer), .. }, position))) = self else { return false };
        let through = referrer.attribute_at(position).map(|attribute| attribute.name());
        alternatives.iter().any(|wanted| through == Some(wanted.attribute) && referrer.is_a(wanted.entity))
    }
}

pub(super) struct Search<'a, 'm> {
    model: &'m Model,
    roles: &'a Roles<'m>,
    needs: PerRole<Needs<'m>>,
    links: &'a Links,
    assignment: &'a Assignment,
    /// What every part has: the project, and the context that the schema compares the others with.
    common: Vec<Node>,
    part: PartId,
    last_kept_in: PerNode<Option<PartId>>,
    /// For each seat, the last part that took it.
    last_taken_in: Vec<Option<PartId>>,
    kept: Vec<Node>,
    taken: Vec<Seat>,
    /// The links that are kept with all their members, because something refers to them.
    whole: HashSet<Node>,
    pending: Vec<(Node, Reached<'a, 'm>)>,
    /// The seats that are taken as soon as this `Relating…` side is kept.
    waiting: HashMap<Node, Vec<Seat>>,
    /// Kept instances that need a certain referrer. They are looked at last, because usually one is kept anyway.
    dependents: VecDeque<Node>,
    /// For an instance and one of its needs, the referrers that would meet it.
    candidates: HashMap<(Node, usize), Vec<Node>>,
    /// The text before and after the members of each link that has been written with only some of them.
    frames: HashMap<Node, [String; 2]>,
    /// The products that were kept in a part other than their own.
    guests: Vec<Node>,
}

impl<'a, 'm> Search<'a, 'm> {
    pub(super) fn new(model: &'m Model, roles: &'a Roles<'m>, links: &'a Links, assignment: &'a Assignment) -> Self {
        let firsts = [IfcProject::NAME, IfcGeometricRepresentationContext::NAME].map(|name| model.all_of(name).next());
        let (kept, taken, whole, pending, waiting, dependents, candidates, frames, guests) = Default::default();
        Self {
            model,
            roles,
            needs: roles.map(|role| Needs::new(model, role)),
            links,
            assignment,
            common: firsts.into_iter().flatten().map(|first| Node::at(first.index())).collect(),
            part: PartId::LINKS,
            last_kept_in: PerNode::filled(model.document().index_end(), None),
            last_taken_in: vec![None; links.seat_count()],
            kept,
            taken,
            whole,
            pending,
            waiting,
            dependents,
            candidates,
            frames,
            guests,
        }
    }

    /// Starts a new part with these products.
    pub(super) fn collect(&mut self, part: PartId, products: &[Node]) {
        self.part = part;
        (self.kept, self.taken, self.whole, self.waiting) = Default::default();
        self.common.clone().iter().chain(products).for_each(|&node| self.keep(node, None));
        self.run();
    }

    /// Adds the objects and resources that no product uses, and the relationships that no part has had yet as far as
    /// they need no product of another part.
    pub(super) fn add_what_no_part_has(&mut self) {
        let (document, links) = (self.model.document(), self.links);
        for index in 0..document.index_end() {
            let node = Node::at(index);
            let Some(instance) = self.last_kept_in[node].is_none().then(|| document.get_index(index)).flatten() else {
                continue;
            };
            // Any other resource comes with what uses it.
            let is_left_over = match self.roles.of(instance.type_id()).kind {
                Kind::Relationship => links.get(node).is_none_or(|link| link.seats().len() == 0),
                Kind::Object | Kind::PropertySet => true,
                _ => document.referrers(instance.id()).all(|referrer| {
                    let role = self.roles.of(referrer.type_id());
                    role.kind == Kind::Description && role.related == Some(referrer.position())
                }),
            };
            if is_left_over {
                self.keep(node, None);
            }
        }
        self.run();
        for seat in self.untaken_seats() {
            let (link, member) = (links.link(seat), links.member(seat));
            if self.may_have(link) && link.parent.into_iter().chain([member]).all(|end| self.stands_alone(end)) {
                self.keep_and_take(seat);
            }
        }
        self.run();
    }

    /// Starts the part for the relationships that no other part could have.
    pub(super) fn collect_links(&mut self) {
        let seats = self.untaken_seats();
        self.collect(PartId::LINKS, &[]);
        seats.into_iter().for_each(|seat| self.keep_and_take(seat));
        self.run();
    }

    fn untaken_seats(&self) -> Vec<Seat> {
        let seats = self.links.relationships().flat_map(Link::seats);
        seats.filter(|seat| self.last_taken_in[seat.index()].is_none()).collect()
    }

    /// The relationships with a member that no part so far has written.
    pub(super) fn incomplete_relationships(&self) -> Vec<Id> {
        let seats = self.untaken_seats();
        let mut nodes: Vec<_> = seats.into_iter().map(|seat| self.links.link(seat).node).collect();
        nodes.dedup();
        nodes.into_iter().map(|node| self.instance(node).id()).collect()
    }

    pub(super) fn repeated_elements(&self) -> Vec<Id> {
        let mut ids: Vec<_> = self.guests.iter().map(|&node| self.instance(node).id()).collect();
        ids.retain(|&id| self.model.view(id).is_some_and(|product| product.is::<IfcElement>()));
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    fn instance(&self, node: Node) -> Instance<'m> {
        self.model.document().get_index(node.index()).expect("a node is made only for an instance")
    }

    fn is_kept(&self, node: Node) -> bool {
        self.last_kept_in[node] == Some(self.part)
    }

    /// Whether it is a product of another part.
    fn is_foreign(&self, node: Node) -> bool {
        self.part != PartId::LINKS && self.assignment.owner(node).is_some_and(|owner| owner != self.part)
    }

    fn may_have(&self, link: &Link) -> bool {
        link.owner.is_none_or(|owner| owner == self.part)
    }

    /// Whether the part has it, or can get it without a product of another part.
    fn stands_alone(&self, node: Node) -> bool {
        self.is_kept(node)
            || !self.is_foreign(node) && self.needs.of(self.instance(node).type_id()).referrers.is_empty()
    }

    /// Keeps an instance with everything that it refers to. A link then has all its members.
    fn keep(&mut self, node: Node, way: Way<'a, 'm>) {
        if !self.is_kept(node) || self.links.contains(node) {
            self.pending.push((node, Reached::Directly(way)));
        }
    }

    /// Keeps a link with the member in this seat, which the caller keeps.
    fn take(&mut self, seat: Seat) {
        if self.last_taken_in[seat.index()].replace(self.part) != Some(self.part) {
            self.taken.push(seat);
            self.pending.push((self.links.link(seat).node, Reached::ByMember));
        }
    }

    fn keep_and_take(&mut self, seat: Seat) {
        self.keep(self.links.member(seat), None);
        self.take(seat);
    }

    fn run(&mut self) {
        loop {
            while let Some((node, reached)) = self.pending.pop() {
                self.visit(node, reached);
            }
            let Some(node) = self.dependents.pop_front() else { return };
            self.bring_needed_referrers(node);
        }
    }

    fn visit(&mut self, node: Node, reached: Reached<'a, 'm>) {
        let link = self.links.get(node);
        if let (Some(link), Reached::Directly(_)) = (link, reached)
            && self.whole.insert(node)
        {
            link.seats().for_each(|seat| self.keep_and_take(seat));
        }
        if self.last_kept_in[node].replace(self.part) == Some(self.part) {
            return;
        }
        self.kept.push(node);
        let (document, instance) = (self.model.document(), self.instance(node));
        let role = self.roles.of(instance.type_id());
        match link {
            Some(link) => link.targets.iter().for_each(|&target| self.keep(target, None)),
            None => instance.for_each_reference(|position, target| {
                if let Some((index, _)) = document.index_and_type(target) {
                    self.keep(Node::at(index), Some((role, position)));
                }
            }),
        }
        self.links.seats_of(node).iter().for_each(|&seat| self.meet(seat));
        if !self.needs.of(instance.type_id()).referrers.iter().all(|alternatives| reached.is_from(alternatives)) {
            self.dependents.push_back(node);
        }
        if role.is_rooted() {
            self.waiting.remove(&node).into_iter().flatten().for_each(|seat| self.take(seat));
            self.guests.extend(self.is_foreign(node).then_some(node));
        }
        // WR1 and WR2 of an IfcMove ask for the things that it moves.
        if role.kind == Kind::Object
            && let Some(process) = self.model.view_at(instance.id(), node.index(), instance.type_id()).cast::<IfcMove>()
        {
            process.operates_on().for_each(|assignment| self.keep(Node::at(assignment.index()), None));
        }
    }

    /// Decides whether the member in this seat, which has just been kept, brings its link.
    fn meet(&mut self, seat: Seat) {
        let link = self.links.link(seat);
        let is_pulled = |parent| match link.pull {
            Pull::Never => false,
            Pull::Always => true,
            Pull::IfFree => !self.is_foreign(parent),
            Pull::IfOwnMember => {
                !self.is_foreign(parent) && self.assignment.owner(self.links.member(seat)) == Some(self.part)
            }
        };
        match link.parent.filter(|&parent| !self.is_kept(parent) && !is_pulled(parent)) {
            _ if !self.may_have(link) => {}
            Some(parent) => self.waiting.entry(parent).or_default().push(seat),
            None => self.take(seat),
        }
    }

    /// For example, a grid axis is valid only with its grid.
    fn bring_needed_referrers(&mut self, node: Node) {
        let (model, instance) = (self.model, self.instance(node));
        for need in 0..self.needs.of(instance.type_id()).referrers.len() {
            let alternatives = &self.needs.of(instance.type_id()).referrers[need];
            self.candidates.entry((node, need)).or_insert_with(|| {
                let fitting = referrers_among(model, instance.id(), alternatives);
                fitting.map(|referrer| Node::at(referrer.index())).collect()
            });
            let candidates = &self.candidates[&(node, need)];
            if candidates.iter().any(|&candidate| self.is_kept(candidate)) {
                continue;
            }
            let free = candidates.iter().find(|&&candidate| !self.is_foreign(candidate));
            let Some(&chosen) = free.or(candidates.first()) else { continue };
            // A link is valid with one member.
            let seat = self.links.get(chosen).and_then(|link| {
                let is_kept = |&seat: &Seat| self.is_kept(self.links.member(seat));
                let is_free = |&seat: &Seat| !self.is_foreign(self.links.member(seat));
                link.seats().find(is_kept).or_else(|| link.seats().find(is_free)).or(link.seats().next())
            });
            match seat {
                Some(seat) => self.keep_and_take(seat),
                None => self.keep(chosen, None),
            }
        }
    }

    /// The model of what has been collected, in the order of the file.
    pub(super) fn write(&mut self) -> Result<Model> {
        let document = self.model.document();
        let is_kept = |id| document.index_and_type(id).is_none_or(|(index, _)| self.is_kept(Node::at(index)));
        let mut out = text::begin(self.model, is_kept)?;
        let (mut kept, mut taken) = (std::mem::take(&mut self.kept), std::mem::take(&mut self.taken));
        kept.sort_unstable();
        taken.sort_unstable();
        let links = self.links;
        let mut seats_by_link =
            taken.chunk_by(|&one, &other| links.link(one).node == links.link(other).node).peekable();
        for node in kept {
            let (instance, seats) =
                (self.instance(node), seats_by_link.next_if(|seats| links.link(seats[0]).node == node));
            let Some(seats) = seats.filter(|seats| seats.len() < links.link(seats[0]).seats().len()) else {
                text::push_verbatim(&mut out, &instance);
                continue;
            };
            let members: Vec<_> =
                seats.iter().map(|&seat| self.instance(links.member(seat)).id().to_string()).collect();
            let role = self.roles.of(instance.type_id());
            let [before, after] = self.frames.entry(node).or_insert_with(|| frame_of(&instance, role));
            out.extend([before.as_bytes(), members.join(",").as_bytes(), after.as_bytes()].concat());
        }
        text::finish(out, self.model)
    }
}

/// The text of a link before its first member and after its last.
fn frame_of(link: &Instance<'_>, role: &Role<'_>) -> [String; 2] {
    let (mut before, mut after) = (format!("{}={}(", link.id(), link.type_name()), String::from(")"));
    for (position, param) in link.params().enumerate() {
        match Some(position).cmp(&role.related) {
            Ordering::Less => before += &format!("{},", param.value()),
            Ordering::Equal => before.push('('),
            Ordering::Greater => after += &format!(",{}", param.value()),
        }
    }
    [before, after + ");\n"]
}
