//! Which objects go with a removed object, and where its parts and contents move.

use super::Contents;
use crate::ifc::*;
use crate::relation::Relation;
use crate::spatial::enclosing_object;
use crate::view::or_report;
use crate::{Model, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Diagnostics, Id, Result, Severity};

/// The instances that were named for removal, and the objects that go with them.
#[derive(Default)]
pub(super) struct Objects<'m> {
    order: Vec<View<'m>>,
    set: HashSet<View<'m>>,
}

impl<'m> Objects<'m> {
    fn insert(&mut self, view: View<'m>) {
        self.order.extend(self.set.insert(view).then_some(view));
    }

    pub(super) fn contains(&self, view: View<'m>) -> bool {
        self.set.contains(&view)
    }

    pub(super) fn in_order(&self) -> impl Iterator<Item = View<'m>> {
        self.order.iter().copied()
    }
}

/// The children of `parent` that are objects. Any other reference is reported, and does not hide the valid ones.
fn children<'m>(relation: Relation, parent: View<'m>, found: &mut Diagnostics) -> Vec<IfcObjectDefinition<'m>> {
    let mut children = Vec::new();
    for relationship in relation.with_parent(parent) {
        for child in relationship.valid_targets(relation.children, found) {
            children.extend(or_report(child.require::<IfcObjectDefinition>(), found));
        }
    }
    children
}

/// Adds the openings and ports of the `named` instances, and their parts and contents if those are to go.
pub(super) fn with_dependents<'m>(named: Vec<View<'m>>, contents: Contents, found: &mut Diagnostics) -> Objects<'m> {
    let mut objects = Objects::default();
    named.into_iter().for_each(|view| objects.insert(view));
    let mut next = 0;
    while let Some(&object) = objects.order.get(next) {
        next += 1;
        if !object.is::<IfcObjectDefinition>() {
            continue;
        }
        let mut dependents: Vec<_> = Relation::HOSTS.iter().flat_map(|&host| children(host, object, found)).collect();
        let nested = children(Relation::NESTS, object, found);
        dependents.extend(nested.into_iter().filter(|nested| contents == Contents::Remove || nested.is::<IfcPort>()));
        if contents == Contents::Remove {
            dependents.extend(children(Relation::AGGREGATES, object, found));
            dependents.extend(children(Relation::CONTAINS, object, found));
        }
        dependents.into_iter().for_each(|dependent| objects.insert(dependent.view()));
    }
    objects
}

/// Children that get a new parent.
pub(super) struct Move {
    pub(super) relation: Relation,
    pub(super) parent: Id,
    pub(super) children: Vec<Id>,
}

/// Finds a new parent for each part and each contained element that stays while its parent goes.
pub(super) fn moves_up<'m>(model: &'m Model, objects: &Objects<'m>, found: &mut Diagnostics) -> Vec<Move> {
    let mut search = Search { objects, known: HashMap::default() };
    let (mut moves, mut moved) = (Vec::new(), HashSet::default());
    for old_parent in objects.in_order().filter_map(|view| view.cast::<IfcProduct>()) {
        let first_move = moves.len();
        for old_relation in [Relation::AGGREGATES, Relation::CONTAINS] {
            for child in children(old_relation, old_parent.view(), found) {
                if objects.contains(child.view())
                    || !moved.insert(child)
                    || has_other_parent(child, old_relation, objects)
                {
                    continue;
                }
                let Some(above) = or_report(search.above(old_parent.into()), found) else { continue };
                match new_parent(model, child, old_relation, above, objects) {
                    Some((relation, parent)) => {
                        let same = |other: &Move| (other.relation, other.parent) == (relation, parent);
                        match moves[first_move..].iter_mut().find(|other| same(other)) {
                            Some(other) => other.children.push(child.id()),
                            None => moves.push(Move { relation, parent, children: vec![child.id()] }),
                        }
                    }
                    None if old_relation == Relation::CONTAINS => warn_uncontained(child, old_parent, found),
                    // The plan refuses to leave a spatial structure element without a parent.
                    None => {}
                }
            }
        }
    }
    moves
}

/// Whether `child` has a place that stays, as a part that is also contained in a storey has.
fn has_other_parent<'m>(child: IfcObjectDefinition<'m>, old_relation: Relation, objects: &Objects<'m>) -> bool {
    let stays = |relation: Relation| {
        let relationships = relation.with_child(child.view());
        let parents = relationships.iter().map(|relationship| relationship.targets(relation.parent));
        // A relationship whose parent cannot be read still counts against the schema's limit of one parent.
        parents
            .into_iter()
            .any(|parents| parents.map_or(true, |parents| parents.iter().any(|&parent| !objects.contains(parent))))
    };
    stays(old_relation) || old_relation == Relation::AGGREGATES && child.is::<IfcElement>() && stays(Relation::CONTAINS)
}

fn new_parent<'m>(
    model: &'m Model,
    child: IfcObjectDefinition<'m>,
    old_relation: Relation,
    above: Above<'m>,
    objects: &Objects<'m>,
) -> Option<(Relation, Id)> {
    let as_part_of = |parent: IfcObjectDefinition<'_>| (Relation::AGGREGATES, parent.id());
    let as_content = || above.spatial.map(|container| (Relation::CONTAINS, container.id()));
    if child.is::<IfcSpatialStructureElement>() {
        let project = || model.project().filter(|project| !objects.contains(project.view())).map(Into::into);
        above.structure.or_else(project).map(as_part_of)
    } else if old_relation == Relation::CONTAINS {
        as_content()
    } else if child.is::<IfcFeatureElement>() {
        // A feature belongs to its host, and IFC4X3 does not allow it in a container.
        None
    } else {
        // An element is contained in a spatial element, and is not a part of it.
        let parent = above.aggregate.filter(|parent| !child.is::<IfcElement>() || !parent.is::<IfcSpatialElement>());
        parent.map(as_part_of).or_else(|| child.is::<IfcProduct>().then(as_content)?)
    }
}

fn warn_uncontained(element: IfcObjectDefinition<'_>, container: IfcProduct<'_>, found: &mut Diagnostics) {
    found.report(Severity::Warning, "left-uncontained", None, |_| {
        let message = format!("{element} has no container now, because no spatial element is above {container}");
        element.diagnostic(Severity::Warning, "left-uncontained", message)
    });
}

/// The nearest objects above a removed object that stay.
#[derive(Clone, Copy, Default)]
struct Above<'m> {
    /// The nearest that is reached by IfcRelAggregates alone.
    aggregate: Option<IfcObjectDefinition<'m>>,
    /// The nearest spatial element, which can contain elements.
    spatial: Option<IfcObjectDefinition<'m>>,
    /// The nearest project or spatial structure element, which can have spatial structure elements as its parts.
    structure: Option<IfcObjectDefinition<'m>>,
}

/// Remembers what is above each object, so that a long chain of removed objects is climbed only once.
struct Search<'s, 'm> {
    objects: &'s Objects<'m>,
    known: HashMap<IfcObjectDefinition<'m>, Above<'m>>,
}

impl<'m> Search<'_, 'm> {
    fn above(&mut self, start: IfcObjectDefinition<'m>) -> Result<Above<'m>> {
        // Climb until an object is known or the top is reached. Each step is a child and the object above it.
        let (mut steps, mut seen, mut current) = (Vec::new(), HashSet::from_iter([start]), start);
        while !self.known.contains_key(&current) {
            let Some(next) = enclosing_object(current)?.filter(|&next| seen.insert(next)) else { break };
            steps.push((current, next));
            current = next;
        }
        let mut above = *self.known.entry(current).or_default();
        for (child, parent) in steps.into_iter().rev() {
            let staying = (!self.objects.contains(parent.view())).then_some(parent);
            let is_structure = parent.is::<IfcProject>() || parent.is::<IfcSpatialStructureElement>();
            above = Above {
                aggregate: if child.parent()? == Some(parent) { staying.or(above.aggregate) } else { None },
                spatial: staying.filter(|parent| parent.is::<IfcSpatialElement>()).or(above.spatial),
                structure: staying.filter(|_| is_structure).or(above.structure),
            };
            self.known.insert(child, above);
        }
        Ok(above)
    }
}
