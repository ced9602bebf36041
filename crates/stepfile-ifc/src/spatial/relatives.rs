//! The neighbours of one object. All of it is safe on cycles, and sees edits at once.

use crate::ifc::*;
use crate::relation::Relation;
use crate::{TypedView, View};
use foldhash::HashSet;
use stepfile::Result;

/// Types that the schema lacks are kept, since a newer release may have added them.
fn as_objects<'m, T: TypedView<'m>>(views: Vec<View<'m>>) -> Result<Vec<T>> {
    let fits = |view: View<'m>| match view.is::<T>() || view.declarations().next().is_none() {
        true => Ok(T::assume(view)),
        false => Err(view.fault("wrong-type", format!("{view} stands where a relationship needs an {}", T::NAME))),
    };
    views.into_iter().map(fits).collect()
}

/// What holds an object directly, by whichever relationship.
fn holder_of(view: View<'_>) -> Result<Option<View<'_>>> {
    for relation in [Relation::CONTAINS, Relation::AGGREGATES, Relation::NESTS] {
        if let Some(&whole) = relation.parents_of(view)?.first() {
            return Ok(Some(whole));
        }
    }
    for (relation, here, there) in [
        ("IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement"),
        ("IfcRelVoidsElement", "RelatedOpeningElement", "RelatingBuildingElement"),
        ("IfcRelProjectsElement", "RelatedFeatureElement", "RelatingElement"),
        ("IfcRelAdheresToElement", "RelatedSurfaceFeatures", "RelatingElement"),
        ("IfcRelConnectsPortToElement", "RelatingPort", "RelatedElement"),
    ] {
        if let Some(&host) = view.across(relation, here, there)?.first() {
            return Ok(Some(host));
        }
    }
    Ok(None)
}

/// Follows `step` from `start` until it ends or comes round.
fn climb<'m>(start: View<'m>, step: impl Fn(View<'m>) -> Result<Option<View<'m>>>) -> Result<Vec<View<'m>>> {
    let (mut path, mut seen, mut at) = (Vec::new(), HashSet::from_iter([start]), start);
    while let Some(next) = step(at)?.filter(|&next| seen.insert(next)) {
        path.push(next);
        at = next;
    }
    Ok(path)
}

impl<'m> IfcObjectDefinition<'m> {
    /// The whole that it is a part of, by IfcRelAggregates; the first if the file gives several.
    pub fn parent(&self) -> Result<Option<Self>> {
        Ok(as_objects(Relation::AGGREGATES.parents_of(self.view())?)?.first().copied())
    }

    /// Its parts, by IfcRelAggregates, in file order.
    pub fn children(&self) -> Result<Vec<Self>> {
        as_objects(Relation::AGGREGATES.children_of(self.view())?)
    }

    /// Its parent, that one's parent and so on.
    pub fn ancestors(&self) -> Result<Vec<Self>> {
        as_objects(climb(self.view(), |view| Ok(Relation::AGGREGATES.parents_of(view)?.first().copied()))?)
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
        Ok(as_objects(Relation::NESTS.parents_of(self.view())?)?.first().copied())
    }

    /// The objects that are nested in it, in their order.
    pub fn nested(&self) -> Result<Vec<Self>> {
        as_objects(Relation::NESTS.children_of(self.view())?)
    }

    /// All that it is within, nearest first and up to the project: containers, assemblies, nests, and for
    /// a door its opening and that one's wall.
    pub fn enclosing(&self) -> Result<Vec<Self>> {
        as_objects(climb(self.view(), holder_of)?)
    }

    /// The spatial element that contains it, or that contains its assembly, nest or host.
    pub fn container(&self) -> Result<Option<IfcSpatialElement<'m>>> {
        for view in [self.view()].into_iter().chain(climb(self.view(), holder_of)?) {
            if let Some(&container) = as_objects(Relation::CONTAINS.parents_of(view)?)?.first() {
                return Ok(Some(container));
            }
        }
        Ok(None)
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
        as_objects(Relation::REFERENCES.parents_of(self.view())?)
    }

    fn nearest<T: TypedView<'m>>(&self) -> Result<Option<T>> {
        Ok(climb(self.view(), holder_of)?.into_iter().find_map(|view| view.cast()))
    }
}

impl<'m> IfcSpatialElement<'m> {
    /// The elements that it contains directly, in file order.
    pub fn elements(&self) -> Result<Vec<IfcProduct<'m>>> {
        as_objects(Relation::CONTAINS.children_of(self.view())?)
    }

    /// What it refers to without containing it: products and, from IFC4X3, groups.
    pub fn referenced_elements(&self) -> Result<Vec<IfcObjectDefinition<'m>>> {
        as_objects(Relation::REFERENCES.children_of(self.view())?)
    }

    /// The systems that serve it, by IfcRelServicesBuildings or, as IFC4X3 prefers, by reference.
    pub fn serving_systems(&self) -> Result<Vec<IfcSystem<'m>>> {
        let mut systems: Vec<IfcSystem<'m>> =
            as_objects(self.across("IfcRelServicesBuildings", "RelatedBuildings", "RelatingSystem")?)?;
        systems.extend(self.referenced_elements()?.iter().filter_map(|it| it.cast::<IfcSystem>()));
        let mut seen = HashSet::default();
        systems.retain(|&system| seen.insert(system));
        Ok(systems)
    }
}

impl IfcSpatialStructureElement<'_> {
    /// Whether it is a complex, a whole or a section; `ELEMENT` where the file does not say.
    pub fn composition(&self) -> Result<IfcElementCompositionEnum> {
        Ok(self.composition_type()?.unwrap_or(IfcElementCompositionEnum::ELEMENT))
    }
}
