//! Decides which instances of a later model are already present in an earlier one.
//!
//! Each instance has a *leader*, the instance that stands for it in the result. At first that is the instance itself.
//! *Unifying* a later instance with an earlier one makes the earlier one its leader, and only leaders are written.
//!
//! Equal content is not enough to unify two instances. Two walls may have equal placements, but in IFC2X3 each needs a
//! placement of its own. So unifying starts only from these pairs:
//!
//! 1. instances with the same GlobalId, which must then be equal;
//! 2. equal resources that are meant to be shared, such as units and materials, or that nothing uses;
//! 3. relationships that are equal except for their members. The leader gets the members of both.
//!
//! From each pair it *descends*: the two are equal, so their references can be paired one for one, and so on down.
//!
//! # An example
//!
//! ```text
//! model 1:  #1 storey 'S'  → #2 placement     #3 wall 'A'  → #4 placement     #5 contains (#3) in #1
//! model 2:  #6 storey 'S'  → #7 placement     #8 wall 'B'  → #9 placement     #10 contains (#8) in #6
//! ```
//!
//! The GlobalId `S` unifies #6 with #1, and descending unifies #7 with #2. Nothing leads to #9, so it stays, even if it
//! equals #4. Both #5 and #10 now say "is contained in #1", so #10 is unified with #5, whose members become (#3, #8).

use super::inputs::{Inputs, PerPlace, Place, Source};
use super::limits::Limits;
use crate::diff::first_difference;
use crate::graph::{Fingerprint, Keyed, Kind, Node, PerNode, PerRole};
use crate::ifc::*;
use crate::{TypedView, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Error, Result, Value};

/// The resources that are meant to be shared.
const SHARED: [&str; 28] = [
    IfcOwnerHistory::NAME,
    IfcApplication::NAME,
    IfcPerson::NAME,
    IfcOrganization::NAME,
    IfcPersonAndOrganization::NAME,
    IfcRepresentationContext::NAME,
    IfcUnitAssignment::NAME,
    IfcNamedUnit::NAME,
    IfcDerivedUnit::NAME,
    IfcMonetaryUnit::NAME,
    IfcMaterial::NAME,
    IfcMaterialList::NAME,
    IfcMaterialLayerSet::NAME,
    IfcMaterialLayerSetUsage::NAME,
    IfcMaterialProfileSet::NAME,
    IfcMaterialProfileSetUsage::NAME,
    IfcMaterialConstituentSet::NAME,
    IfcPresentationStyle::NAME,
    IfcPresentationStyleAssignment::NAME,
    IfcPresentationLayerAssignment::NAME,
    IfcPropertyEnumeration::NAME,
    IfcClassification::NAME,
    IfcClassificationReference::NAME,
    IfcDocumentInformation::NAME,
    IfcDocumentReference::NAME,
    IfcLibraryInformation::NAME,
    IfcLibraryReference::NAME,
    IfcCoordinateReferenceSystem::NAME,
];

/// What a relationship says about each of its members.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Statement {
    content: Fingerprint,
    /// The leader of the `Relating…` side, if that has a GlobalId. Two property sets can be equal and yet stay apart.
    parent: Option<Place>,
}

/// The instances of the models that have been added, by what a later model looks them up with.
#[derive(Default)]
struct Earlier {
    by_global_id: HashMap<Fingerprint, Place>,
    /// A faulty model has a GlobalId several times. These are the instances of one such model, in file order.
    by_global_id_and_content: HashMap<(Fingerprint, Fingerprint), Vec<Place>>,
    shared_by_content: HashMap<Fingerprint, Place>,
    by_statement: HashMap<Statement, Place>,
    /// Relationships by their content and the leader of one of their members.
    by_member: HashMap<(Fingerprint, Place), Place>,
    /// The relationships that a parent may have only one of, by that parent's leader and the index of their entity.
    by_only_parent: HashMap<(Place, usize), Place>,
}

pub(super) struct Unifier<'g, 'm> {
    pub(super) inputs: &'g Inputs<'m>,
    /// The limits on each type of each model.
    limits: Vec<PerRole<Limits<'m>>>,
    /// Resources that are not unified although they could be, because an earlier attempt broke a rule that way.
    kept_apart: &'g HashSet<Place>,
    leaders: PerPlace<Place>,
    earlier: Earlier,
    /// The members of each relationship and layer whose list is no longer the one in its text.
    pub(super) members: HashMap<Place, Vec<Place>>,
    /// Other values that change, each with its instance and the position of its attribute.
    pub(super) new_values: Vec<(Place, usize, Value<'static>)>,
    /// Unified instances that bring a new relationship to their leader, as a member of it.
    new_members: Vec<Place>,
    /// Instances whose leader is not equal to them.
    pub(super) replaced: Vec<Place>,
    /// Relationships and property sets that have the GlobalId of something different in another model.
    pub(super) with_taken_global_id: Vec<Place>,
    pub(super) notes: Vec<String>,
}

impl<'g, 'm> Unifier<'g, 'm> {
    pub(super) fn new(inputs: &'g Inputs<'m>, kept_apart: &'g HashSet<Place>) -> Self {
        let limits = inputs.iter().map(|(_, graph)| graph.roles().map(|role| Limits::new(graph.model, role))).collect();
        let (earlier, members, new_values, new_members, replaced, with_taken_global_id, notes) = Default::default();
        let leaders = inputs.table(|place| place);
        Self {
            inputs,
            limits,
            kept_apart,
            leaders,
            earlier,
            members,
            new_values,
            new_members,
            replaced,
            with_taken_global_id,
            notes,
        }
    }

    #[inline]
    pub(super) fn leader(&self, place: Place) -> Place {
        self.leaders[place]
    }

    /// Whether an instance is its own leader.
    #[inline]
    pub(super) fn is_written(&self, place: Place) -> bool {
        self.leader(place) == place
    }

    pub(super) fn may_unify(&self, place: Place) -> bool {
        self.is_written(place) && !self.kept_apart.contains(&place)
    }

    fn limits(&self, place: Place) -> &Limits<'m> {
        &self.limits[place.source.index()][self.inputs[place.source].role_id(place.node)]
    }

    fn unify(&mut self, earlier: Place, later: Place) {
        self.leaders[later] = self.leader(earlier);
    }

    /// Makes `earlier` stand for `later`, although they differ.
    pub(super) fn replace(&mut self, earlier: Place, later: Place) {
        self.unify(earlier, later);
        self.replaced.push(later);
    }

    /// Unifies everything below two equal instances. It stops at objects, which are unified by their own GlobalIds.
    fn descend(&mut self, earlier: Place, later: Place) {
        let (first, second) = (&self.inputs[earlier.source], &self.inputs[later.source]);
        let (mut pending, mut first_targets, mut second_targets) =
            (vec![(earlier.node, later.node)], Vec::new(), Vec::new());
        while let Some((one, other)) = pending.pop() {
            // Sorting by slot and content lines up the items of a set, which the two files may order differently.
            for (graph, node, targets) in [(first, one, &mut first_targets), (second, other, &mut second_targets)] {
                targets.clear();
                let unnamed = graph.edges(node).iter().filter(|edge| !graph.is_named(edge.target));
                targets.extend(unnamed.map(|edge| (edge.slot, graph.content(edge.target), edge.target)));
                targets.sort_unstable();
            }
            for (&(_, content, one), &(_, other_content, other)) in first_targets.iter().zip(&second_targets) {
                if content == other_content && self.may_unify(later.source.place(other)) {
                    self.unify(earlier.source.place(one), later.source.place(other));
                    pending.push((one, other));
                }
            }
        }
    }

    pub(super) fn unify_and_descend(&mut self, earlier: Place, later: Place) {
        self.unify(earlier, later);
        self.descend(earlier, later);
    }

    /// Unifies a model with those before it. Two instances of one model are never unified with each other.
    pub(super) fn add(&mut self, source: Source) -> Result<()> {
        let graph = &self.inputs[source];
        let of_kind =
            |kind| graph.all().filter(move |&node| graph.role(node).kind == kind).map(move |node| source.place(node));
        let is_shared = graph.roles().map(|role| SHARED.iter().any(|entity| role.is_a(graph.model, entity)));
        // Without this, merging a model with itself would double the resources that nothing uses.
        let mut is_unused = PerNode::filled(graph.table_size(), false);
        for &root in graph.roots() {
            is_unused[root] = !graph.role(root).is_rooted() && !graph.is_named(root);
        }
        let shared = graph.all().filter(|&node| is_shared[graph.role_id(node)] || is_unused[node]);
        let shared: Vec<_> = shared.map(|node| source.place(node)).collect();
        let relationships: Vec<_> = of_kind(Kind::Relationship).collect();

        if source != Source::FIRST {
            // An instance that was unified in advance may have a leader that has since got a leader of its own.
            for place in graph.all().map(|node| source.place(node)) {
                self.unify(self.leader(place), place);
            }
            self.unify_by_global_id(source)?;
            for &place in &shared {
                let equal = self.earlier.shared_by_content.get(&self.inputs.content(place));
                if let Some(&earlier) = equal.filter(|_| self.may_unify(place)) {
                    self.unify_and_descend(earlier, place);
                }
            }
            relationships.iter().for_each(|&place| self.add_relationship(place));
            of_kind(Kind::Description).for_each(|place| self.add_description(place));
        }
        if !self.inputs.is_last(source) {
            self.remember(source, &shared, &relationships);
        }
        Ok(())
    }

    fn unify_by_global_id(&mut self, source: Source) -> Result<()> {
        let (mut pairs, mut occurrences) = (Vec::new(), HashMap::<_, usize>::default());
        for &Keyed { node, key } in self.inputs[source].keys() {
            let (later, content) = (source.place(node), self.inputs[source].content(node));
            let Some(&namesake) = self.earlier.by_global_id.get(&key) else { continue };
            // A project has been replaced already, and is allowed to differ.
            if !self.is_written(later) {
                if self.inputs.content(namesake) == content {
                    self.descend(namesake, later);
                }
                continue;
            }
            let Some(equals) = self.earlier.by_global_id_and_content.get(&(key, content)) else {
                // Nothing knows a relationship or a property set by its GlobalId, so it can do with another.
                let unnamed =
                    [later, namesake].into_iter().find(|place| !self.inputs[place.source].is_named(place.node));
                let unnamed = unnamed.ok_or_else(|| self.global_id_conflict(namesake, later))?;
                self.with_taken_global_id.push(unnamed);
                if unnamed == namesake {
                    self.earlier.by_global_id.insert(key, later);
                }
                continue;
            };
            let occurrence = occurrences.entry((key, content)).or_default();
            pairs.extend(equals.get(*occurrence).map(|&earlier| (earlier, later)));
            *occurrence += 1;
        }
        // All pairs come first, so that descending cannot give one of them another partner with equal content.
        pairs.iter().for_each(|&(earlier, later)| self.unify(earlier, later));
        pairs.iter().for_each(|&(earlier, later)| self.descend(earlier, later));
        Ok(())
    }

    fn global_id_conflict(&self, earlier: Place, later: Place) -> Error {
        let (first, second) = (self.inputs.view(earlier), self.inputs.view(later));
        let difference =
            first_difference(&self.inputs[earlier.source], earlier.node, &self.inputs[later.source], later.node);
        let cause = format!("the GlobalId {} is on both {first} and {second}, but {difference}", global_id_of(second));
        earlier.source.conflict(later.source, cause)
    }

    /// The `Relating…` side of a relationship, if that has a GlobalId.
    fn parent(&self, relationship: Place) -> Option<Place> {
        let graph = &self.inputs[relationship.source];
        let mut targets = graph.edges(relationship.node).iter().map(|edge| edge.target);
        targets.find(|&target| graph.role(target).is_rooted()).map(|parent| relationship.source.place(parent))
    }

    fn statement(&self, relationship: Place) -> Statement {
        let parent = self.parent(relationship).map(|parent| self.leader(parent));
        Statement { content: self.inputs.content(relationship), parent }
    }

    /// The key in [`Earlier::by_only_parent`]. A type object, for example, may have only one IfcRelDefinesByType.
    fn only_parent(&self, relationship: Place) -> Option<(Place, usize)> {
        let (role, graph) = (self.inputs.role(relationship), &self.inputs[relationship.source]);
        graph.reading(relationship.node).members?;
        let parent = self.parent(relationship).filter(|&parent| self.limits(parent).allow_only_one(role))?;
        Some((self.leader(parent), role.entity?.index()))
    }

    fn add_relationship(&mut self, place: Place) {
        let (content, members) = (self.inputs.content(place), self.inputs.members(place));
        let said_before = |member: &Place| self.earlier.by_member.get(&(content, self.leader(*member))).copied();
        let mut new_members: Vec<_> = members.iter().copied().filter(|member| said_before(member).is_none()).collect();
        if self.is_written(place) {
            // If it has nothing new to say, it repeats an earlier relationship whose parent is equal to its own.
            let repeated = members.first().and_then(said_before).filter(|_| new_members.is_empty());
            match self.earlier.by_statement.get(&self.statement(place)).copied().or(repeated) {
                Some(earlier) => self.unify_and_descend(earlier, place),
                None => self.join_only_relationship(place),
            }
        }
        let unified: Vec<_> = new_members.iter().copied().filter(|&member| !self.is_written(member)).collect();
        self.new_members.extend(unified);
        if !self.is_written(place) {
            self.extend(self.leader(place), &mut new_members);
        } else if new_members.len() < members.len() {
            self.members.insert(place, new_members);
        }
    }

    /// Where the parent may have only one such relationship, two that differ only in name or description become one.
    fn join_only_relationship(&mut self, place: Place) {
        let Some(&earlier) = self.only_parent(place).and_then(|key| self.earlier.by_only_parent.get(&key)) else {
            return;
        };
        let (role, first, second) = (self.inputs.role(place), self.inputs.view(earlier), self.inputs.view(place));
        let mut values = first.attributes().zip(second.instance().params()).enumerate();
        let are_alike = values.all(|(position, ((attribute, first), second))| {
            let is_side = [role.related, role.relating].contains(&Some(position));
            let is_of_root = attribute.is_some_and(|attribute| attribute.declared_by().name() == IfcRoot::NAME);
            is_side || is_of_root || first.value() == second.value()
        });
        if are_alike {
            self.replace(earlier, place);
            self.notes.push(format!(
                "{second} of model {} is joined with {first} of model {}, whose name and description are kept",
                place.source, earlier.source
            ));
        }
    }

    /// A unified member needs no adding. Its descriptions are part of its content, so its leader has equal ones.
    fn add_description(&mut self, place: Place) {
        if !self.is_written(place) && self.inputs.role(place).member_list().is_some() {
            let mut new_members = self.inputs.members(place);
            new_members.retain(|&member| self.is_written(member));
            self.extend(self.leader(place), &mut new_members);
        }
    }

    fn extend(&mut self, leader: Place, new_members: &mut Vec<Place>) {
        if !new_members.is_empty() {
            self.members.entry(leader).or_insert_with(|| self.inputs.members(leader)).append(new_members);
        }
    }

    fn remember(&mut self, source: Source, shared: &[Place], relationships: &[Place]) {
        for &Keyed { node, key } in self.inputs[source].keys() {
            let place = source.place(node);
            self.earlier.by_global_id.entry(key).or_insert(place);
            let equals = self.earlier.by_global_id_and_content.entry((key, self.inputs.content(place))).or_default();
            if equals.first().is_none_or(|first| first.source == source) {
                equals.push(place);
            }
        }
        for &place in shared {
            self.earlier.shared_by_content.entry(self.inputs.content(place)).or_insert(place);
        }
        for &place in relationships {
            self.earlier.by_statement.entry(self.statement(place)).or_insert(place);
            if let Some(key) = self.only_parent(place) {
                self.earlier.by_only_parent.entry(key).or_insert(place);
            }
            for member in self.inputs.members(place) {
                self.earlier.by_member.entry((self.inputs.content(place), self.leader(member))).or_insert(place);
            }
        }
    }

    /// Finds the unified instances that something written refers to in a way that can make the result invalid.
    pub(super) fn risks(&self) -> Risks {
        let mut risks = Risks { new_referrer: self.new_members.clone(), repeated_target: Vec::new() };
        let mut targets = Vec::new();
        for (source, graph) in self.inputs.iter().skip(1) {
            for referrer in graph.all().filter(|&node| self.is_written(source.place(node))) {
                let role = graph.role(referrer);
                let mut add = |target: Node, is_member: bool| {
                    let target = source.place(target);
                    if !self.is_written(target) {
                        targets.push((self.leader(target), target));
                        // The members of relationships are in `new_members` already, as far as they are new.
                        let is_known = is_member && role.kind == Kind::Relationship;
                        risks
                            .new_referrer
                            .extend(Some(target).filter(|_| !is_known && self.limits(target).count(role)));
                    }
                };
                graph.references(referrer).for_each(|target| add(target, false));
                if role.related.is_some() {
                    graph.members(referrer).for_each(|member| add(member, true));
                }
                targets.sort_unstable();
                targets.dedup();
                for same_leader in targets.chunk_by(|(first, _), (second, _)| first == second) {
                    risks.repeated_target.extend(same_leader[1..].iter().map(|&(_, target)| target));
                }
                targets.clear();
            }
        }
        risks
    }
}

pub(super) struct Risks {
    /// Each of these gives its leader a referrer of a kind that is limited.
    pub(super) new_referrer: Vec<Place>,
    /// Each of these has the same leader as another target of its referrer. In a SET, that would be a duplicate.
    pub(super) repeated_target: Vec<Place>,
}

/// The GlobalId for a message.
pub(super) fn global_id_of(view: View<'_>) -> String {
    view.label("GlobalId").map_or_else(|| view.id().to_string(), |text| text.escape_debug().to_string())
}
