//! A selection with what it needs to stand alone.

use super::text;
use crate::graph::roles::{Kind, Role, Roles};
use crate::{Model, View};
use foldhash::HashMap;
use std::collections::VecDeque;
use stepfile::{Id, Instance, Referrer, Result};

/// When one side of a relationship brings the other along.
#[derive(Clone, Copy, Default, PartialEq)]
enum Brings {
    #[default]
    Never,
    /// If it was asked for, or is part of what was.
    IfWhole,
    /// If no other relationship says where it is.
    IfHomeless,
    Always,
}

use Brings::{Always, IfHomeless, IfWhole, Never};

/// A relationship, what its related side does, and what its relating side does. Any other is kept only
/// where both sides are.
const RULES: [(&str, Brings, Brings); 17] = [
    ("IfcRelAggregates", Always, IfWhole),
    ("IfcRelNests", Always, IfWhole),
    ("IfcRelContainedInSpatialStructure", Always, IfWhole),
    ("IfcRelDeclares", Always, IfWhole),
    ("IfcRelAssignsToGroup", Always, IfWhole),
    ("IfcRelVoidsElement", Always, Always),
    ("IfcRelProjectsElement", Always, Always),
    ("IfcRelAdheresToElement", Always, Always),
    ("IfcRelFillsElement", IfHomeless, Never),
    ("IfcRelConnectsPortToElement", IfWhole, Always),
    ("IfcRelConnectsStructuralActivity", Always, IfWhole),
    ("IfcRelPositions", Always, Never),
    ("IfcRelDefinesByProperties", Always, Never),
    ("IfcRelDefinesByType", Always, Never),
    ("IfcRelDefinesByObject", Always, Never),
    ("IfcRelDefinesByTemplate", Always, Never),
    ("IfcRelAssociates", Always, Never),
];

/// How much of an instance is wanted; each level includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Dropped,
    /// A relationship or a description, for those of its members that are kept.
    Trimmed,
    /// With all that it refers to.
    Needed,
    /// With its parts and contents too.
    Whole,
}

/// What is known of the related and the relating side of a relationship or a description.
#[derive(Clone, Copy)]
struct Sides {
    is_missing: [bool; 2],
    brought: [Level; 2],
}

struct Plan<'m> {
    brings: [Brings; 2],
    /// The holders that an instance cannot be without.
    required: Vec<(stepfile_express::Entity<'m>, &'m str)>,
}

impl<'m> Plan<'m> {
    fn new(model: &'m Model, role: &Role<'m>) -> Self {
        let rule = RULES.iter().find(|rule| role.is_a(model, rule.0));
        // A rule, and not a bound, ties an axis to its grid.
        let is_axis = role.is_a(model, "IfcGridAxis");
        let inverses = role.entity.into_iter().flat_map(|entity| entity.inverses());
        let required = inverses.filter(|it| it.min() > 0 || is_axis && it.name().starts_with("PartOf"));
        Self {
            brings: rule.map_or([Never; 2], |rule| [rule.1, rule.2]),
            required: required.map(|it| (it.source(), it.attribute().name())).collect(),
        }
    }
}

/// A model of the instances `selection` and what they need to stand alone.
///
/// They come with their parts and contents; with their project, units, contexts and spatial ancestors; and
/// with their types, properties, materials, styles, groups and openings. Relationships and layers are trimmed
/// to what is kept. Ids and spelling stay as they are. Outside IFC, it is the selection and all that it refers to.
///
/// # Errors
///
/// If an id names no instance.
pub fn extract(model: &Model, selection: impl IntoIterator<Item = Id>) -> Result<Model> {
    let (document, roles) = (model.document(), Roles::new(model));
    let plans: Vec<_> = roles.all().iter().map(|role| Plan::new(model, role)).collect();
    let (sides, pending, dependent) = Default::default();
    let levels = vec![Level::Dropped; document.index_end()];
    let mut search = Search { model, roles: &roles, plans: &plans, levels, sides, pending, dependent };
    for id in selection {
        search.want(model.view_named(id, "")?.id(), Level::Whole);
    }
    search.run();
    let projects: Vec<_> = model.all::<crate::ifc::IfcProject>().map(|it| it.id()).collect();
    if let Some(&first) = projects.first().filter(|_| !projects.iter().any(|&it| search.is_kept(it))) {
        search.want(first, Level::Needed);
        search.run();
    }

    let mut out = text::begin(model, |id| search.is_kept(id))?;
    let spell = |batch: stepfile::Instances<'_>| {
        let mut out = Vec::new();
        batch.for_each(|instance| search.push(&mut out, &instance));
        out
    };
    document.instances().for_each_batch(spell, |mut batch| {
        out.append(&mut batch);
        Ok::<_, stepfile::Error>(())
    })?;
    text::finish(out, model)
}

struct Search<'a, 'm> {
    model: &'m Model,
    roles: &'a Roles<'m>,
    plans: &'a [Plan<'m>],
    levels: Vec<Level>,
    sides: HashMap<usize, Sides>,
    pending: Vec<(usize, Level)>,
    /// Kept instances that must have a certain holder. That waits until last, since one may come anyway.
    dependent: VecDeque<Id>,
}

impl Search<'_, '_> {
    /// What the model lacks is not dropped either, so a dangling reference stays as it is.
    fn is_kept(&self, id: Id) -> bool {
        self.model.document().index_and_type(id).is_none_or(|(index, _)| self.levels[index] != Level::Dropped)
    }

    fn want(&mut self, id: Id, level: Level) {
        if let Some((index, _)) = self.model.document().index_and_type(id).filter(|it| self.levels[it.0] < level) {
            self.levels[index] = level;
            self.pending.push((index, level));
        }
    }

    fn run(&mut self) {
        loop {
            while let Some((index, level)) = self.pending.pop() {
                if let Some(instance) = self.model.document().get_index(index).filter(|_| self.levels[index] == level) {
                    self.visit(&instance, level);
                }
            }
            let Some(id) = self.dependent.pop_front() else { return };
            self.find_holders(id);
        }
    }

    fn visit(&mut self, instance: &Instance<'_>, level: Level) {
        let (document, roles) = (self.model.document(), self.roles);
        let role = roles.of(instance.type_id());
        instance.for_each_reference(|position, target| {
            // One space boundary may name another, which is no reason to keep that one's space.
            let is_boundary =
                || document.index_and_type(target).is_some_and(|it| roles.of(it.1).kind == Kind::Relationship);
            if level > Level::Trimmed || Some(position) != role.related && !is_boundary() {
                self.want(target, Level::Needed);
            }
        });
        if !self.plans[roles.index(instance.type_id())].required.is_empty() {
            self.dependent.push_back(instance.id());
        }
        for referrer in document.referrers(instance.id()) {
            let holder = roles.of(referrer.type_id());
            if let Some(side) = [holder.related, holder.relating].iter().position(|&it| it == Some(referrer.position()))
            {
                self.meet(referrer, side, instance.id(), level);
            } else if holder.kind == Kind::Context && role.kind == Kind::Context {
                self.want(referrer.id(), Level::Needed);
            }
        }
    }

    /// `member`, which is kept at `level`, stands on this `side` of `holder`.
    fn meet(&mut self, holder: Referrer<'_>, side: usize, member: Id, level: Level) {
        let (role, other) = (self.roles.of(holder.type_id()), 1 - side);
        let positions = [role.related, role.relating];
        let mut sides = self.sides.get(&holder.index()).copied().unwrap_or_else(|| {
            let mut is_missing = [false; 2];
            holder.instance().for_each_reference(|position, _| {
                (0..2).for_each(|side| is_missing[side] |= positions[side] == Some(position));
            });
            Sides { is_missing, brought: [Level::Dropped; 2] }
        });
        sides.is_missing[side] = false;
        let brought = match self.plans[self.roles.index(holder.type_id())].brings[side] {
            IfWhole if level == Level::Whole => Level::Whole,
            IfHomeless if self.model.view(member).is_some_and(is_homeless) => Level::Needed,
            Always => Level::Needed,
            _ => Level::Dropped,
        };
        if brought > sides.brought[other] {
            sides.brought[other] = brought;
            holder.instance().for_each_reference(|position, target| {
                if positions[other] == Some(position) {
                    self.want(target, brought);
                }
            });
        }
        self.sides.insert(holder.index(), sides);
        if sides.is_missing == [false; 2] {
            self.want(holder.id(), Level::Trimmed);
        }
    }

    /// IFC2X3 allows no placement without its product, for one.
    fn find_holders(&mut self, id: Id) {
        let (model, plans) = (self.model, self.plans);
        let Some((_, type_id)) = model.document().index_and_type(id) else { return };
        for &(source, attribute) in &plans[self.roles.index(type_id)].required {
            let holders = || {
                model.document().referrers(id).filter(move |it| {
                    let view = model.view_at(it.id(), it.index(), it.type_id());
                    view.is_of(source) && view.slot(attribute).is_some_and(|slot| slot.1 == it.position())
                })
            };
            let Some(first) = holders().next().filter(|_| !holders().any(|it| self.is_kept(it.id()))) else { continue };
            let role = self.roles.of(first.type_id());
            if role.related.is_none() {
                self.want(first.id(), Level::Needed);
                continue;
            }
            // One member is enough to keep a relationship.
            let mut wanted = role.related.filter(|&it| it != first.position());
            first.instance().for_each_reference(|position, target| {
                if wanted.take_if(|it| *it == position).is_some() {
                    self.want(target, Level::Needed);
                }
            });
            self.want(first.id(), Level::Trimmed);
        }
    }

    fn push(&self, out: &mut Vec<u8>, instance: &Instance<'_>) {
        let mut is_intact = true;
        match self.levels[instance.index()] {
            Level::Dropped => return,
            Level::Trimmed => instance.for_each_reference(|_, target| is_intact &= self.is_kept(target)),
            Level::Needed | Level::Whole => {}
        }
        if is_intact {
            text::push_verbatim(out, instance);
        } else {
            let mut kept = |id| self.is_kept(id).then_some(id);
            text::push_edited(out, instance.id(), instance, |_, value| text::map_ids(value, &mut kept));
        }
    }
}

fn is_homeless(element: View<'_>) -> bool {
    element.used_by("IfcRelContainedInSpatialStructure", "RelatedElements").is_empty()
        && element.used_by("IfcRelAggregates", "RelatedObjects").is_empty()
}
