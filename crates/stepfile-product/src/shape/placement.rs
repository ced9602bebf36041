//! Finds where each occurrence lies within its assembly.
//!
//! The standard has two ways to say so, and both name two axis placements: one in the component's coordinates, and one
//! in the assembly's. The occurrence is moved so that the first comes to lie on the second. Each is in the length unit
//! of its own representation. For example, with the first at x = 1 inch and the second at x = 30 mm, the component is
//! moved by 4.6 mm.
//!
//! 1. A transformed relationship joins the two representations. It should name the component's first, but some
//!    exporters reverse it, so the order is taken from the products that own the representations.
//! 2. A mapped item in the assembly's representation shows the component's. Often nothing ties it to one occurrence,
//!    and then the occurrences of a component take its mapped items in order.

use super::{Relation, Shapes, Transform, units};
use crate::read::{items, or_report, target, warn};
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;
use stepfile::{Diagnostics, Id, Result};
use stepfile_model::View;

/// What CAD systems assume for a representation without a length unit.
const MILLIMETRE: f64 = 1e-3;

/// The placement of one occurrence, and the instances that give it.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'m> {
    /// `None` if it could not be read.
    pub(crate) transform: Option<Transform>,
    pub(crate) relationship: Option<View<'m>>,
    pub(crate) mapped_item: Option<View<'m>>,
    /// The placement in the assembly's coordinates.
    pub(crate) target: Option<View<'m>>,
}

impl Placed<'_> {
    const UNMOVED: Self =
        Self { transform: Some(Transform::IDENTITY), relationship: None, mapped_item: None, target: None };
    const UNREADABLE: Self = Self { transform: None, ..Self::UNMOVED };
}

#[derive(Clone, Copy)]
struct Mapping<'m> {
    item: View<'m>,
    container: View<'m>,
    mapped: View<'m>,
    origin: View<'m>,
    target: View<'m>,
}

/// Something that can place an occurrence, but does not say which.
#[derive(Clone, Copy)]
enum Candidate<'m> {
    Mapping(Mapping<'m>),
    Relation(Relation<'m>),
}

/// Where the search for a candidate looks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    Representation(Id),
    Group(Id),
    /// Among the mapped items with this target.
    Target(Id),
}

pub(crate) struct Placer<'s, 'm> {
    shapes: &'s Shapes<'m>,
    mappings: Vec<Mapping<'m>>,
    /// By their scope and the group that they place.
    candidates: HashMap<(Scope, Id), VecDeque<Candidate<'m>>>,
    taken: HashSet<Id>,
    /// The items of the representations that were asked about.
    items: HashMap<Id, HashSet<Id>>,
    metres_of_context: HashMap<Id, f64>,
}

impl<'s, 'm> Placer<'s, 'm> {
    pub(crate) fn new(shapes: &'s Shapes<'m>, found: &mut Diagnostics) -> Self {
        let (mappings, candidates, taken, items, metres_of_context) = Default::default();
        let mut placer = Self { shapes, mappings, candidates, taken, items, metres_of_context };
        for &container in shapes.all.iter().filter(|_| shapes.has_mapped_items) {
            let items = or_report(self::items(container), found).unwrap_or_default();
            for item in items.into_iter().filter(|item| item.is_a("mapped_item")) {
                or_report(placer.add_mapping(item, container), found);
            }
        }
        for &relation in &shapes.loose {
            let [first, second] = relation.ends.map(|end| shapes.group(end));
            for key in [(Scope::Group(second), first), (Scope::Group(first), second)] {
                placer.candidates.entry(key).or_default().push_back(Candidate::Relation(relation));
            }
        }
        placer
    }

    fn add_mapping(&mut self, item: View<'m>, container: View<'m>) -> Result<()> {
        let map = target(item, "mapping_source", "representation_map")?;
        let (mapped, origin) =
            (target(map, "mapped_representation", "representation")?, map.required("mapping_origin")?);
        let mapping = Mapping { item, container, mapped, origin, target: item.required("mapping_target")? };
        self.mappings.push(mapping);
        let group = self.shapes.group(container);
        for scope in [Scope::Representation(container.id()), Scope::Group(group), Scope::Target(mapping.target.id())] {
            let key = (scope, self.shapes.group(mapped));
            self.candidates.entry(key).or_default().push_back(Candidate::Mapping(mapping));
        }
        Ok(())
    }

    /// Whether the file ties a placement to this usage. Such usages must be placed before the others.
    pub(crate) fn is_tied(&self, usage: Id) -> bool {
        self.shapes.relations.contains_key(&usage) || !self.shapes.of(usage).is_empty()
    }

    pub(crate) fn place(&mut self, usage: View<'m>, parent: Id, child: Id, found: &mut Diagnostics) -> Placed<'m> {
        let shapes = self.shapes;
        if let Some(relation) = shapes.relations_of(usage.id()).find(|relation| relation.is_transformed) {
            let mut placed = self.by_relation(relation, parent, child, found);
            // A file may give the same placement in both ways.
            let twin = placed.target.and_then(|target| self.take(Scope::Target(target.id()), child));
            if let Some(Candidate::Mapping(mapping)) = twin {
                placed.mapped_item = Some(mapping.item);
            }
            return placed;
        }
        let relations = shapes.relations.get(&usage.id()).map_or(&[][..], Vec::as_slice);
        if relations.iter().any(Option::is_none) {
            return Placed::UNREADABLE;
        }
        let own = shapes.of(usage.id()).iter().chain(relations.iter().flatten().flat_map(|relation| &relation.ends));
        let of_parent = shapes.of(parent).iter().map(|&view| Scope::Group(shapes.group(view)));
        let mut scopes = own.map(|view| Scope::Representation(view.id())).chain(of_parent);
        match scopes.find_map(|scope| self.take(scope, child)) {
            Some(Candidate::Mapping(mapping)) => self.by_mapping(mapping, found),
            Some(Candidate::Relation(relation)) => self.by_relation(relation, parent, child, found),
            None => {
                // A relationship without a transformation says that both have the same coordinates.
                if relations.is_empty() && !shapes.of(parent).is_empty() && !shapes.of(child).is_empty() {
                    let message = || format!("{usage} has no placement, so it is shown at its assembly's origin");
                    warn(usage, "missing-placement", message, found);
                }
                Placed::UNMOVED
            }
        }
    }

    /// The mapped items that show one product within another, and that no usage has taken. Each comes with the
    /// definitions of the two.
    pub(crate) fn remaining(
        &mut self,
        is_wanted: impl Fn(Id, Id) -> bool,
        found: &mut Diagnostics,
    ) -> Vec<(View<'m>, Id, Id, Placed<'m>)> {
        let shapes = self.shapes;
        let direct = |view: View<'_>| shapes.product_of.get(&view.id()).copied();
        let mut of_group = HashMap::default();
        let mut product = |view| {
            let group = shapes.group(view);
            let of_any_member = || shapes.members(group).iter().find_map(|&member| direct(member));
            direct(view).or_else(|| *of_group.entry(group).or_insert_with(of_any_member))
        };
        let mut remaining = Vec::new();
        for mapping in std::mem::take(&mut self.mappings) {
            if let Some((parent, child)) = product(mapping.container).zip(product(mapping.mapped))
                && parent != child
                && is_wanted(parent, child)
                && self.taken.insert(mapping.item.id())
            {
                remaining.push((mapping.item, parent, child, self.by_mapping(mapping, found)));
            }
        }
        remaining
    }

    /// The next candidate in `scope` that places `child`, and that no other usage has taken.
    fn take(&mut self, scope: Scope, child: Id) -> Option<Candidate<'m>> {
        if self.candidates.is_empty() {
            return None;
        }
        self.shapes.of(child).iter().find_map(|&representation| {
            let queue = self.candidates.get_mut(&(scope, self.shapes.group(representation)))?;
            std::iter::from_fn(|| queue.pop_front()).find(|candidate| match candidate {
                Candidate::Mapping(mapping) => self.taken.insert(mapping.item.id()),
                Candidate::Relation(relation) => self.taken.insert(relation.view.id()),
            })
        })
    }

    fn by_mapping(&mut self, mapping: Mapping<'m>, found: &mut Diagnostics) -> Placed<'m> {
        let (from, to) = ((mapping.origin, mapping.mapped), (mapping.target, mapping.container));
        let transform = self.between(from, to, found).and_then(|transform| finite(transform, mapping.item));
        let (mapped_item, target) = (Some(mapping.item), Some(mapping.target));
        Placed { transform: or_report(transform, found), relationship: None, mapped_item, target }
    }

    fn by_relation(&mut self, relation: Relation<'m>, parent: Id, child: Id, found: &mut Diagnostics) -> Placed<'m> {
        let [first, second] = relation.ends;
        let evidence =
            |of_child, of_parent| self.shapes.ownership(child, of_child) + self.shapes.ownership(parent, of_parent);
        let is_reversed = evidence(second, first) > evidence(first, second);
        let read = self.first_to_second(relation, found).and_then(|(transform, [in_first, in_second])| {
            let (transform, target) =
                if is_reversed { (transform.inverse(), in_first) } else { (transform, in_second) };
            Ok((finite(transform, relation.view)?, target))
        });
        let (transform, target) = or_report(read, found).unzip();
        Placed { transform, relationship: Some(relation.view), mapped_item: None, target }
    }

    /// The transform from the first representation's coordinates to the second's, and the item that gives it in each.
    fn first_to_second(
        &mut self,
        relation: Relation<'m>,
        found: &mut Diagnostics,
    ) -> Result<(Transform, [View<'m>; 2])> {
        let ([first, second], operator) =
            (relation.ends, relation.view.required::<View<'m>>("transformation_operator")?);
        if !operator.is_a("item_defined_transformation") {
            return Ok((Transform::read(operator, || self.metres(second, found))?, [operator; 2]));
        }
        let (mut from, mut to) = (operator.required("transform_item_1")?, operator.required("transform_item_2")?);
        // Some exporters give the two items in another order than their representations.
        if !(self.holds(second, to)? && self.holds(first, from)?)
            && self.holds(first, to)?
            && self.holds(second, from)?
        {
            (from, to) = (to, from);
        }
        Ok((self.between((from, first), (to, second), found)?, [from, to]))
    }

    /// The transform that brings one item onto another. Each comes with its representation.
    fn between(
        &mut self,
        from: (View<'m>, View<'m>),
        to: (View<'m>, View<'m>),
        found: &mut Diagnostics,
    ) -> Result<Transform> {
        let mut read = |(item, representation)| Transform::read(item, || self.metres(representation, found));
        Ok(read(to)?.after(&read(from)?.inverse()))
    }

    fn holds(&mut self, representation: View<'m>, item: View<'m>) -> Result<bool> {
        if !self.items.contains_key(&representation.id()) {
            // The entry is made first, so that a damaged list is read and reported only once.
            let known = self.items.entry(representation.id()).or_default();
            known.extend(representation.optional_in::<Vec<Id>>("representation", "items")?.into_iter().flatten());
        }
        Ok(self.items[&representation.id()].contains(&item.id()))
    }

    fn metres(&mut self, representation: View<'m>, found: &mut Diagnostics) -> Result<f64> {
        let context = units::context_of(representation)?;
        if let Some(&metres) = self.metres_of_context.get(&context.id()) {
            return Ok(metres);
        }
        let metres = units::length_unit(context)?.map(units::metres).transpose()?.unwrap_or_else(|| {
            warn(context, "missing-unit", || "this context has no length unit; millimetres are assumed".into(), found);
            MILLIMETRE
        });
        self.metres_of_context.insert(context.id(), metres);
        Ok(metres)
    }
}

fn finite(transform: Transform, source: View<'_>) -> Result<Transform> {
    let fault = || source.fault("bad-geometry", format!("the placement that {} gives is not finite", source.id()));
    transform.is_finite().then_some(transform).ok_or_else(fault)
}
