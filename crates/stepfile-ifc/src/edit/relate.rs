//! Putting objects into the spatial structure.

use crate::Model;
use crate::ifc::{IfcObjectDefinition, IfcProduct};
use crate::relation::Relation;
use foldhash::HashSet;
use stepfile::{Error, Id, Result, Value};

impl Model {
    /// Makes `parts` parts of `whole` through IfcRelAggregates, and takes them out of the whole or the
    /// container that they had.
    ///
    /// # Errors
    ///
    /// If one of them is no object, or a part would come to be within itself.
    pub fn aggregate(&mut self, whole: impl Into<Id>, parts: impl IntoIterator<Item = Id>) -> Result<()> {
        let (whole, parts) = (whole.into(), parts.into_iter().collect::<Vec<_>>());
        let ancestors = self.get::<IfcObjectDefinition>(whole)?.ancestors()?;
        let above: HashSet<_> = ancestors.iter().map(|it| it.id()).chain([whole]).collect();
        for &part in &parts {
            if above.contains(&self.get::<IfcObjectDefinition>(part)?.id()) {
                return Err(Error::refused(format!("{part} cannot be a part of {whole}, which is within it")));
            }
        }
        self.transaction(|model| model.regroup(Relation::AGGREGATES, whole, &parts))
    }

    /// Puts `elements` into a site, building, storey or space, and takes them out of the container or the
    /// whole that they had. Placements are left alone; [`move_to`](Self::move_to) also ties those to the container's.
    ///
    /// # Errors
    ///
    /// If `container` is not spatial, or an element is no product or is itself a part of the spatial structure.
    pub fn contain(&mut self, container: impl Into<Id>, elements: impl IntoIterator<Item = Id>) -> Result<()> {
        let (container, elements) = (container.into(), elements.into_iter().collect::<Vec<_>>());
        self.view_named(container, "IfcSpatialElement")?;
        for &element in &elements {
            if self.get::<IfcProduct>(element)?.is_a("IfcSpatialStructureElement") {
                return Err(Error::refused(format!("{element} is a part of the spatial structure; aggregate it")));
            }
        }
        self.transaction(|model| model.regroup(Relation::CONTAINS, container, &elements))
    }

    fn regroup(&mut self, relation: Relation, whole: Id, members: &[Id]) -> Result<()> {
        let kept: Vec<_> =
            self.view_named(whole, "")?.used_by(relation.entity, relation.parent).iter().map(|it| it.id()).collect();
        for &member in members {
            if !(self.detach(Relation::AGGREGATES, member, &kept)? | self.detach(Relation::CONTAINS, member, &kept)?) {
                self.join(relation, whole, member)?;
            }
        }
        Ok(())
    }

    /// Adds `member` to the whole's relationship of this kind, which is made if need be.
    pub(crate) fn join(&mut self, relation: Relation, whole: Id, member: Id) -> Result<()> {
        match self.view_named(whole, "")?.used_by(relation.entity, relation.parent).first() {
            Some(holder) => {
                let (holder, position) = (holder.id(), holder.known_slot(relation.children)?.1);
                self.document.push_reference(holder, position, member)
            }
            None => self
                .add(relation.entity, [(relation.parent, whole.into()), (relation.children, Value::from([member]))])
                .map(drop),
        }
    }

    /// Takes `member` out of each such relationship but those that are `kept`, and tells whether it is in one of these.
    pub(crate) fn detach(&mut self, relation: Relation, member: Id, kept: &[Id]) -> Result<bool> {
        let holders: Vec<_> =
            self.view_named(member, "")?.used_by(relation.entity, relation.children).iter().map(|it| it.id()).collect();
        for &holder in holders.iter().filter(|holder| !kept.contains(holder)) {
            self.take_out(holder, relation, member)?;
        }
        Ok(holders.iter().any(|holder| kept.contains(holder)))
    }

    /// Takes `member` out of one relationship, which goes if that leaves it empty.
    pub(crate) fn take_out(&mut self, holder: Id, relation: Relation, member: Id) -> Result<()> {
        let position = self.view_named(holder, "")?.known_slot(relation.children)?.1;
        if self.document.remove_reference(holder, position, member)? == 0 {
            self.document.remove(holder)
        } else {
            Ok(())
        }
    }
}
