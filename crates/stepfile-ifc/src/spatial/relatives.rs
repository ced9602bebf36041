//! The relatives of one object: its parents, its children and its container.
//!
//! These methods follow the relationships from the object itself, so they see edits at once. They all end on a cycle.

use crate::TypedView;
use crate::ifc::*;
use crate::relation::Relation;
use foldhash::HashSet;
use stepfile::Result;

/// The relationships by which an object can be within another, in their order of precedence.
pub(super) fn enclosing_relations() -> impl Iterator<Item = Relation> {
    [Relation::CONTAINS, Relation::AGGREGATES, Relation::NESTS, Relation::FILLS].into_iter().chain(Relation::HOSTS)
}

/// The object that `object` is directly within, by whichever relationship.
pub(crate) fn enclosing_object(object: IfcObjectDefinition<'_>) -> Result<Option<IfcObjectDefinition<'_>>> {
    for relation in enclosing_relations() {
        if let Some(parent) = relation.parent_as(object.view())? {
            return Ok(Some(parent));
        }
    }
    Ok(None)
}

/// Follows `step` from `start` until it ends or reaches an object for the second time.
pub(super) fn climb<'m>(
    start: IfcObjectDefinition<'m>,
    step: impl Fn(IfcObjectDefinition<'m>) -> Result<Option<IfcObjectDefinition<'m>>>,
) -> Result<Vec<IfcObjectDefinition<'m>>> {
    let (mut path, mut seen, mut current) = (Vec::new(), HashSet::from_iter([start]), start);
    while let Some(next) = step(current)?.filter(|&next| seen.insert(next)) {
        path.push(next);
        current = next;
    }
    Ok(path)
}

impl<'m> IfcObjectDefinition<'m> {
    /// The object that it is a part of, by IfcRelAggregates. If the file gives several, this is the first.
    pub fn parent(&self) -> Result<Option<Self>> {
        Relation::AGGREGATES.parent_as(self.view())
    }

    /// Its parts, by IfcRelAggregates, in file order.
    pub fn children(&self) -> Result<Vec<Self>> {
        Relation::AGGREGATES.children_as(self.view())
    }

    /// Its parent, that one's parent and so on.
    pub fn ancestors(&self) -> Result<Vec<Self>> {
        climb(*self, |object| object.parent())
    }

    /// Its children and theirs, depth first, each once.
    pub fn descendants(&self) -> Result<Vec<Self>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::from_iter([*self]), vec![*self]);
        while let Some(next) = pending.pop() {
            found.extend((next != *self).then_some(next));
            pending.extend(
                next.children()?.into_iter().filter(|&child| seen.insert(child)).collect::<Vec<_>>().iter().rev(),
            );
        }
        Ok(found)
    }

    /// The object that it is nested in, by IfcRelNests.
    pub fn host(&self) -> Result<Option<Self>> {
        Relation::NESTS.parent_as(self.view())
    }

    /// The objects that are nested in it, in their order.
    pub fn nested(&self) -> Result<Vec<Self>> {
        Relation::NESTS.children_as(self.view())
    }

    /// Every object that it is within, nearest first and up to the project. That includes containers, assemblies and
    /// hosts: a door is within its opening, the wall of that opening, the wall's storey, and so on.
    pub fn enclosing(&self) -> Result<Vec<Self>> {
        climb(*self, enclosing_object)
    }

    /// The spatial element that contains it, or that contains its assembly, nest or host.
    pub fn container(&self) -> Result<Option<IfcSpatialElement<'m>>> {
        self.find_upwards(|object| Relation::CONTAINS.parent_as(object.view()))
    }

    /// The nearest storey that it is [within](Self::enclosing).
    pub fn storey(&self) -> Result<Option<IfcBuildingStorey<'m>>> {
        self.nearest()
    }

    /// The nearest building that it is [within](Self::enclosing).
    pub fn building(&self) -> Result<Option<IfcBuilding<'m>>> {
        self.nearest()
    }

    /// The nearest site that it is [within](Self::enclosing).
    pub fn site(&self) -> Result<Option<IfcSite<'m>>> {
        self.nearest()
    }

    /// The spatial elements that refer to it besides its container, as the storeys of a lift shaft do.
    pub fn referenced_in(&self) -> Result<Vec<IfcSpatialElement<'m>>> {
        Relation::REFERENCES.parents_as(self.view())
    }

    fn nearest<T: TypedView<'m>>(&self) -> Result<Option<T>> {
        self.find_upwards(|object| Ok(object.cast().filter(|_| object != *self)))
    }

    /// The first answer that `ask` gives for this object or one that it is within. The search stops there, so a
    /// fault further up does not matter.
    fn find_upwards<T>(&self, ask: impl Fn(Self) -> Result<Option<T>>) -> Result<Option<T>> {
        let (mut seen, mut next) = (HashSet::default(), Some(*self));
        while let Some(object) = next.filter(|&object| seen.insert(object)) {
            if let Some(answer) = ask(object)? {
                return Ok(Some(answer));
            }
            next = enclosing_object(object)?;
        }
        Ok(None)
    }
}

impl<'m> IfcSpatialElement<'m> {
    /// The elements that it contains directly, in file order.
    pub fn elements(&self) -> Result<Vec<IfcProduct<'m>>> {
        Relation::CONTAINS.children_as(self.view())
    }

    /// What it refers to without containing it: products and, from IFC4X3, groups.
    pub fn referenced_elements(&self) -> Result<Vec<IfcObjectDefinition<'m>>> {
        Relation::REFERENCES.children_as(self.view())
    }

    /// The systems that serve it, by IfcRelServicesBuildings or, as IFC4X3 prefers, by reference.
    pub fn serving_systems(&self) -> Result<Vec<IfcSystem<'m>>> {
        let mut systems: Vec<IfcSystem<'m>> = Relation::SERVES.parents_as(self.view())?;
        systems.extend(self.referenced_elements()?.iter().filter_map(|element| element.cast::<IfcSystem>()));
        let mut seen = HashSet::default();
        systems.retain(|&system| seen.insert(system));
        Ok(systems)
    }
}

impl IfcSpatialStructureElement<'_> {
    /// Its CompositionType, or `ELEMENT` where the file does not say.
    pub fn composition(&self) -> Result<IfcElementCompositionEnum> {
        Ok(self.composition_type()?.unwrap_or(IfcElementCompositionEnum::ELEMENT))
    }
}
