//! Putting objects into the spatial structure.

use crate::ifc::{IfcObjectDefinition, IfcProduct, IfcSpatialElement, IfcSpatialStructureElement};
use crate::relation::Relation;
use crate::{Model, View};
use foldhash::HashSet;
use stepfile::{Error, Id, Result};

impl Model {
    /// Makes `parts` parts of `whole` through IfcRelAggregates, and takes them out of the parent or the
    /// container that they had.
    ///
    /// # Errors
    ///
    /// If one of them is not an object, or a part would come to be within itself.
    pub fn aggregate(&mut self, whole: impl Into<Id>, parts: impl IntoIterator<Item = Id>) -> Result<()> {
        let (whole, parts) = (whole.into(), parts.into_iter().collect::<Vec<_>>());
        let ancestors = self.get::<IfcObjectDefinition>(whole)?.ancestors()?;
        let above: HashSet<_> = ancestors.iter().map(|ancestor| ancestor.id()).chain([whole]).collect();
        for &part in &parts {
            if above.contains(&self.get::<IfcObjectDefinition>(part)?.id()) {
                return Err(Error::refused(format!("{part} cannot be a part of {whole}, which is within it")));
            }
        }
        self.transaction(|model| model.regroup(Relation::AGGREGATES, whole, &parts))
    }

    /// Puts `elements` into a site, building, storey or space, and takes them out of the container or the
    /// parent that they had. Placements do not change; [`move_to`](Self::move_to) also makes an element's placement
    /// relative to the container's.
    ///
    /// # Errors
    ///
    /// If `container` is not spatial, or an element is not a product or is itself a part of the spatial structure.
    pub fn contain(&mut self, container: impl Into<Id>, elements: impl IntoIterator<Item = Id>) -> Result<()> {
        let (container, elements) = (container.into(), elements.into_iter().collect::<Vec<_>>());
        self.get::<IfcSpatialElement>(container)?;
        for &element in &elements {
            if self.get::<IfcProduct>(element)?.is::<IfcSpatialStructureElement>() {
                return Err(Error::refused(format!("{element} is a part of the spatial structure; aggregate it")));
            }
        }
        self.transaction(|model| model.regroup(Relation::CONTAINS, container, &elements))
    }

    fn regroup(&mut self, relation: Relation, parent: Id, children: &[Id]) -> Result<()> {
        let kept = ids_of(relation.with_parent(self.view_named(parent, "")?));
        let (mut moved, mut seen) = (Vec::new(), HashSet::default());
        for &child in children.iter().filter(|&&child| seen.insert(child)) {
            let was_part = self.detach(Relation::AGGREGATES, child, &kept)?;
            let was_contained = self.detach(Relation::CONTAINS, child, &kept)?;
            moved.extend((!was_part && !was_contained).then_some(child));
        }
        self.join_all(relation, parent, &moved)
    }

    /// Adds `child` to the parent's relationship of this kind, which is created if there is none.
    pub(crate) fn join(&mut self, relation: Relation, parent: Id, child: Id) -> Result<()> {
        self.join_all(relation, parent, &[child])
    }

    /// Like [`join`](Self::join), for several children.
    pub(crate) fn join_all(&mut self, relation: Relation, parent: Id, children: &[Id]) -> Result<()> {
        // A subtype such as IfcRelAssignsToGroupByFactor says more than that the children belong to the parent.
        let existing = relation.with_parent(self.view_named(parent, "")?);
        match existing.into_iter().find(|relationship| relationship.type_name() == relation.entity) {
            Some(relationship) => {
                let (relationship, position) = (relationship.id(), relationship.known_slot(relation.children)?.1);
                children.iter().try_for_each(|&child| self.unchecked().push_reference(relationship, position, child))
            }
            None if children.is_empty() => Ok(()),
            None => {
                let values =
                    [(relation.parent, parent.into()), (relation.children, children.iter().copied().collect())];
                self.add(relation.entity, values).map(drop)
            }
        }
    }

    /// Takes `child` out of each relationship of this kind, except those in `kept`. The result says whether the
    /// child is in one of the kept relationships.
    pub(crate) fn detach(&mut self, relation: Relation, child: Id, kept: &[Id]) -> Result<bool> {
        let relationships = ids_of(relation.with_child(self.view_named(child, "")?));
        for &relationship in relationships.iter().filter(|relationship| !kept.contains(relationship)) {
            self.take_out(relationship, relation, child)?;
        }
        Ok(relationships.iter().any(|relationship| kept.contains(relationship)))
    }

    /// Takes `child` out of one relationship, which is removed if that leaves it empty.
    pub(crate) fn take_out(&mut self, relationship: Id, relation: Relation, child: Id) -> Result<()> {
        let position = self.view_named(relationship, "")?.known_slot(relation.children)?.1;
        match self.unchecked().remove_reference(relationship, position, child)? {
            0 => self.unchecked().remove(relationship),
            _ => Ok(()),
        }
    }
}

fn ids_of(views: Vec<View<'_>>) -> Vec<Id> {
    views.iter().map(View::id).collect()
}
