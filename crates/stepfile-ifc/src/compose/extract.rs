//! Takes a selection out of a model, with what it needs to stand alone.
//!
//! A search marks each instance with a [`Level`], starting from the selection. From a marked instance it follows the
//! references, and the relationships that `needs` lists. The marked instances are then copied. For example, selecting a
//! wall marks its geometry, then its storey, which is only `Needed` and so brings no other element. The relationship
//! between the two is `Trimmed`: it is written with the wall as its only member.

use super::needs::{Brings, Needs, referrers_among};
use super::{contexts, text};
use crate::graph::{Kind, Node, PerNode, PerRole, Role, Roles};
use crate::ifc::{IfcGeometricRepresentationContext, IfcMove, IfcProject, IfcRelAssignsToProcess};
use crate::relation::Relation;
use crate::{Model, TypedView, View};
use foldhash::HashMap;
use std::collections::VecDeque;
use stepfile::{Id, Instance, Referrer, Result};

/// How much of an instance is wanted. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Dropped,
    /// A relationship or a description, with only those of its members that are kept anyway.
    Trimmed,
    /// With everything that it refers to.
    Needed,
    /// With its parts and contents too.
    Selected,
}

/// A side of a relationship. A description has only the related side.
#[derive(Clone, Copy)]
enum Side {
    Related,
    Relating,
}

impl Side {
    fn at(role: &Role<'_>, position: usize) -> Option<Self> {
        [Self::Related, Self::Relating].into_iter().find(|side| side.position(role) == Some(position))
    }

    fn position(self, role: &Role<'_>) -> Option<usize> {
        match self {
            Self::Related => role.related,
            Self::Relating => role.relating,
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Related => Self::Relating,
            Self::Relating => Self::Related,
        }
    }
}

/// What the search knows about one side of one relationship or description.
#[derive(Clone, Copy)]
struct SideState {
    /// The side refers to instances, but none of them is kept so far.
    is_missing: bool,
    /// The highest level at which the other side has brought this one.
    brought: Level,
}

/// A model of the instances `selection` and what they need to stand alone.
///
/// They come with their parts and contents; with their project, units, contexts and spatial ancestors; and
/// with their types, properties, materials, styles, groups and openings. Relationships and layers are trimmed
/// to what is kept. Where a constraint or a rule of IFC asks for more, that comes too, so the result breaks none that
/// the model keeps. Ids and the text of instances stay as they are. Outside IFC, the result is the selection and
/// everything that it refers to.
///
/// A dangling reference to something that would have been brought stays in the result, where
/// [`dangling_references`](stepfile::Document::dangling_references) and [`Model::validate`] report it.
///
/// # Errors
///
/// If an id names no instance.
pub fn extract(model: &Model, selection: impl IntoIterator<Item = Id>) -> Result<Model> {
    let roles = Roles::new(model);
    let needs = roles.map(|role| Needs::new(model, role));
    let (sides, pending, dependents) = Default::default();
    let levels = PerNode::filled(model.document().index_end(), Level::Dropped);
    let mut search = Search { model, roles: &roles, needs: &needs, levels, sides, pending, dependents };
    for id in selection {
        search.want(model.get::<View<'_>>(id)?.id(), Level::Selected);
    }
    search.run();
    if let Some(first) = model.project()
        && !model.all::<IfcProject>().any(|project| search.is_kept(project.id()))
    {
        search.want(first.id(), Level::Needed);
        search.run();
    }
    // This rule compares each context with the first, so dropping the first can break it.
    if let Some(first) = model.all::<IfcGeometricRepresentationContext>().next()
        && !search.is_kept(first.id())
        && !contexts::rule_holds(model, |id| search.is_kept(id))
    {
        search.want(first.id(), Level::Needed);
        search.run();
    }

    let mut out = text::begin(model, |id| search.is_kept(id))?;
    text::push_all(&mut out, model, |out, instance| search.push(out, instance));
    text::finish(out, model)
}

struct Search<'a, 'm> {
    model: &'m Model,
    roles: &'a Roles<'m>,
    needs: &'a PerRole<Needs<'m>>,
    levels: PerNode<Level>,
    /// For each relationship and description that has been met, its state by [`Side`].
    sides: HashMap<Node, [SideState; 2]>,
    pending: Vec<(Node, Level)>,
    /// Kept instances that need a certain referrer. They are looked at last, because usually one is kept anyway.
    dependents: VecDeque<Id>,
}

impl Search<'_, '_> {
    /// An id that the model does not define counts as kept, so that a dangling reference stays and can be reported.
    fn is_kept(&self, id: Id) -> bool {
        self.model.document().index_and_type(id).is_none_or(|(index, _)| self.levels[Node::at(index)] != Level::Dropped)
    }

    fn want(&mut self, id: Id, level: Level) {
        let node = self.model.document().index_and_type(id).map(|(index, _)| Node::at(index));
        if let Some(node) = node.filter(|&node| self.levels[node] < level) {
            self.levels[node] = level;
            self.pending.push((node, level));
        }
    }

    fn run(&mut self) {
        loop {
            while let Some((node, level)) = self.pending.pop() {
                // If its level has risen since, it was queued again.
                if let Some(instance) =
                    self.model.document().get_index(node.index()).filter(|_| self.levels[node] == level)
                {
                    self.visit(&instance, level);
                }
            }
            let Some(id) = self.dependents.pop_front() else { return };
            self.bring_needed_referrers(id);
        }
    }

    fn visit(&mut self, instance: &Instance<'_>, level: Level) {
        let (document, roles) = (self.model.document(), self.roles);
        let role = roles.of(instance.type_id());
        instance.for_each_reference(|position, target| {
            // One space boundary may refer to another. That is no reason to keep the other's space.
            let is_relationship = || {
                document.index_and_type(target).is_some_and(|(_, type_id)| roles.of(type_id).kind == Kind::Relationship)
            };
            if level > Level::Trimmed || Some(position) != role.related && !is_relationship() {
                self.want(target, Level::Needed);
            }
        });
        if !self.needs.of(instance.type_id()).referrers.is_empty() {
            self.dependents.push_back(instance.id());
        }
        for referrer in document.referrers(instance.id()) {
            let referrer_role = roles.of(referrer.type_id());
            if let Some(side) = Side::at(referrer_role, referrer.position()) {
                self.meet(referrer, side, instance.id(), level);
            } else if referrer_role.kind == Kind::Context && role.kind == Kind::Context {
                // A context brings its subcontexts.
                self.want(referrer.id(), Level::Needed);
            }
        }
    }

    /// Takes note that `member`, which is kept at `level`, is on this `side` of a relationship or description.
    fn meet(&mut self, relationship: Referrer<'_>, side: Side, member: Id, level: Level) {
        let (role, node, other) = (self.roles.of(relationship.type_id()), Node::at(relationship.index()), side.other());
        let mut sides = self.sides.get(&node).copied().unwrap_or_else(|| {
            let mut sides = [SideState { is_missing: false, brought: Level::Dropped }; 2];
            relationship.instance().for_each_reference(|position, _| {
                if let Some(side) = Side::at(role, position) {
                    sides[side as usize].is_missing = true;
                }
            });
            sides
        });
        sides[side as usize].is_missing = false;
        let brought = self.level_brought(relationship, side, member, level);
        if brought > sides[other as usize].brought {
            sides[other as usize].brought = brought;
            relationship.instance().for_each_reference(|position, target| {
                if other.position(role) == Some(position) {
                    self.want(target, brought);
                    // The search never meets an undefined id. Dropping the relationship for that would hide the fault.
                    sides[other as usize].is_missing &= self.model.document().index_and_type(target).is_some();
                }
            });
        }
        self.sides.insert(node, sides);
        if sides.iter().all(|side| !side.is_missing) {
            self.want(relationship.id(), Level::Trimmed);
        }
    }

    /// The level at which `member` brings the other side of a relationship.
    fn level_brought(&self, relationship: Referrer<'_>, side: Side, member: Id, level: Level) -> Level {
        let (model, role) = (self.model, self.roles.of(relationship.type_id()));
        let rule = self.needs.of(relationship.type_id()).rule;
        let brings = match side {
            Side::Related => rule.related,
            Side::Relating => rule.relating,
        };
        let is_related_uncontained = || {
            let related = role.related.and_then(|position| relationship.instance().param(position)?.as_id());
            // An undefined id counts as uncontained, so that the dangling reference stays and is reported.
            related.is_some_and(|id| model.view(id).is_none_or(is_uncontained))
        };
        // WR1 and WR2 of an IfcMove ask for the things that it moves.
        let is_move = || {
            matches!(side, Side::Relating)
                && role.is_a(model, IfcRelAssignsToProcess::NAME)
                && model.view(member).is_some_and(|process| process.is::<IfcMove>())
        };
        match (brings, level == Level::Selected) {
            (Brings::IfSelected | Brings::AlwaysAsParts, true) => Level::Selected,
            (Brings::UncontainedIfSelected, true) if is_related_uncontained() => Level::Selected,
            (Brings::Always | Brings::AlwaysAsParts, _) => Level::Needed,
            (Brings::IfUncontained, _) if is_related_uncontained() => Level::Needed,
            (Brings::Never, _) if is_move() => Level::Needed,
            _ => Level::Dropped,
        }
    }

    /// For example, IFC2X3 allows no placement without a product that it places.
    fn bring_needed_referrers(&mut self, id: Id) {
        let (model, needs) = (self.model, self.needs);
        let Some((_, type_id)) = model.document().index_and_type(id) else { return };
        for alternatives in &needs.of(type_id).referrers {
            let candidates = || referrers_among(model, id, alternatives);
            if !candidates().any(|referrer| self.is_kept(referrer.id()))
                && let Some(first) = candidates().next()
            {
                self.bring_referrer(first);
            }
        }
    }

    fn bring_referrer(&mut self, referrer: Referrer<'_>) {
        let role = self.roles.of(referrer.type_id());
        if role.related.is_none() {
            return self.want(referrer.id(), Level::Needed);
        }
        // A relationship is valid with one member, so the first is enough.
        let mut members = role.related.filter(|&position| position != referrer.position());
        referrer.instance().for_each_reference(|position, target| {
            if members.take_if(|members| *members == position).is_some() {
                self.want(target, Level::Needed);
            }
        });
        self.want(referrer.id(), Level::Trimmed);
    }

    fn push(&self, out: &mut Vec<u8>, instance: &Instance<'_>) {
        let mut has_all_targets = true;
        match self.levels[Node::at(instance.index())] {
            Level::Dropped => return,
            Level::Trimmed => instance.for_each_reference(|_, target| has_all_targets &= self.is_kept(target)),
            Level::Needed | Level::Selected => {}
        }
        if has_all_targets {
            text::push_verbatim(out, instance);
        } else {
            let mut kept = |id| self.is_kept(id).then_some(id);
            text::push_edited(out, instance.id(), instance, |_, value| text::map_ids(value, &mut kept));
        }
    }
}

fn is_uncontained(element: View<'_>) -> bool {
    let relations = [Relation::CONTAINS, Relation::AGGREGATES];
    relations.iter().all(|relation| element.referrers_through(relation.entity, relation.children).is_empty())
}
