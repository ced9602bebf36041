//! Which instances each instance lists under its inverse attributes.

use super::layout::{Form, Layouts};
use foldhash::HashSet;
use stepfile_ifc::Id;
use stepfile_ifc::express::{Attribute, Type};
use stepfile_ifc::stepfile::{Document, Instance, Param};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    owner: Id,
    /// The index of the inverse attribute among the children in the owner's layout.
    pub(super) child: usize,
    /// The instance that refers to the owner.
    pub(super) source: Id,
}

#[derive(Default)]
pub(super) struct Links {
    sorted: Vec<Link>,
    /// The id and position of each inverted attribute whose value the links do not give back in full.
    incomplete: HashSet<(Id, usize)>,
}

/// Whether references to its id mean this instance, and not an earlier one with the same id.
fn owns_its_id(document: &Document<'_>, instance: &Instance<'_>) -> bool {
    document.index_and_type(instance.id()).is_some_and(|(index, _)| index == instance.index())
}

impl Links {
    pub(super) fn new(document: &Document<'_>, layouts: &Layouts) -> Self {
        let mut links = Self::default();
        for layout in layouts.iter() {
            for &(attribute, _) in layout.attributes.iter().filter(|(_, form)| *form == Form::Inverted) {
                for instance in document.instances_of(layout.entity.name()) {
                    let link_to = |owner: Param<'_>| {
                        let owner = owner.as_id()?;
                        let child = layouts.of_instance(document, owner)?.child_for(layout.entity, attribute)?;
                        Some(Link { owner, child, source: instance.id() })
                    };
                    // Nothing may list an instance that is not written, or that a reference cannot mean.
                    let can_be_listed = !instance.is_complex()
                        && instance.param(layout.attributes.len()).is_none()
                        && owns_its_id(document, &instance);
                    let param = instance.param(attribute.position()).filter(|_| can_be_listed);
                    if !param.is_some_and(|param| links.add(attribute, param, link_to)) {
                        links.incomplete.insert((instance.id(), attribute.position()));
                    }
                }
            }
        }
        links.sorted.sort_unstable();
        links
    }

    /// Adds a link for each reference in `param`. Returns whether they give back all of it.
    fn add(&mut self, attribute: Attribute<'_>, param: Param<'_>, link_to: impl Fn(Param<'_>) -> Option<Link>) -> bool {
        let (mut links, wanted): (Vec<_>, _) = match (attribute.ty().resolved(), param.as_list()) {
            _ if param.is_null() => return true,
            (Type::Aggregate(_), Some(items)) => (items.clone().filter_map(link_to).collect(), items.count().max(1)),
            (Type::Aggregate(_), None) => return false,
            _ => (link_to(param).into_iter().collect(), 1),
        };
        links.sort_unstable();
        links.dedup();
        self.sorted.extend(&links);
        links.len() == wanted
    }

    pub(super) fn of_owner(&self, document: &Document<'_>, owner: &Instance<'_>) -> &[Link] {
        let from_first = &self.sorted[self.sorted.partition_point(|link| link.owner < owner.id())..];
        let is_own = |link: &&Link| link.owner == owner.id();
        let has_links = from_first.first().filter(is_own).is_some() && owns_its_id(document, owner);
        if has_links { &from_first[..from_first.iter().take_while(is_own).count()] } else { &[] }
    }

    pub(super) fn is_incomplete(&self, source: Id, position: usize) -> bool {
        self.incomplete.contains(&(source, position))
    }
}
