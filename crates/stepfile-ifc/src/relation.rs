//! The relationships that tie one instance (the parent) to others (its children).
//!
//! This is the one place that names them with their two attributes. Reading, editing, validating and comparing
//! all use these constants, so they cannot disagree about, say, what makes an opening belong to a wall.

use crate::{TypedView, View};
use stepfile::Result;

/// A relationship entity, with the attribute that holds the parent and the one that holds the children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relation {
    pub(crate) entity: &'static str,
    pub(crate) parent: &'static str,
    pub(crate) children: &'static str,
}

impl Relation {
    pub(crate) const AGGREGATES: Self = Self::new("IfcRelAggregates", "RelatingObject", "RelatedObjects");
    pub(crate) const NESTS: Self = Self::new("IfcRelNests", "RelatingObject", "RelatedObjects");
    pub(crate) const CONTAINS: Self =
        Self::new("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements");
    pub(crate) const REFERENCES: Self =
        Self::new("IfcRelReferencedInSpatialStructure", "RelatingStructure", "RelatedElements");
    pub(crate) const SERVES: Self = Self::new("IfcRelServicesBuildings", "RelatingSystem", "RelatedBuildings");
    pub(crate) const GROUPS: Self = Self::new("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects");

    pub(crate) const TYPES: Self = Self::new("IfcRelDefinesByType", "RelatingType", "RelatedObjects");
    pub(crate) const DEFINES: Self =
        Self::new("IfcRelDefinesByProperties", "RelatingPropertyDefinition", "RelatedObjects");
    pub(crate) const MATERIALS: Self = Self::new("IfcRelAssociatesMaterial", "RelatingMaterial", "RelatedObjects");
    pub(crate) const CLASSIFIES: Self =
        Self::new("IfcRelAssociatesClassification", "RelatingClassification", "RelatedObjects");

    /// An opening and the door or window in it. The door is not a feature: it stays when the opening goes.
    pub(crate) const FILLS: Self = Self::new("IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement");
    pub(crate) const VOIDS: Self = Self::new("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement");
    pub(crate) const PROJECTS: Self = Self::new("IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement");
    pub(crate) const ADHERES: Self = Self::new("IfcRelAdheresToElement", "RelatingElement", "RelatedSurfaceFeatures");
    /// Unlike in the other relationships, the parent is on the `Related` side here.
    pub(crate) const PORTS: Self = Self::new("IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort");

    /// The host relationships. Their children (openings, projections, surface features and ports) exist only on
    /// their parent.
    pub(crate) const HOSTS: [Self; 4] = [Self::VOIDS, Self::PROJECTS, Self::ADHERES, Self::PORTS];

    const fn new(entity: &'static str, parent: &'static str, children: &'static str) -> Self {
        Self { entity, parent, children }
    }

    /// The parents of `child` by this relationship, in file order.
    pub(crate) fn parents_of<'m>(self, child: View<'m>) -> Result<Vec<View<'m>>> {
        child.across(self.entity, self.children, self.parent)
    }

    /// The children of `parent` by this relationship, in file order.
    pub(crate) fn children_of<'m>(self, parent: View<'m>) -> Result<Vec<View<'m>>> {
        parent.across(self.entity, self.parent, self.children)
    }

    /// Like [`parents_of`](Self::parents_of), but it is an error if one of them is not a `T`.
    pub(crate) fn parents_as<'m, T: TypedView<'m>>(self, child: View<'m>) -> Result<Vec<T>> {
        self.parents_of(child)?.iter().map(View::require).collect()
    }

    /// The first of [`parents_as`](Self::parents_as).
    pub(crate) fn parent_as<'m, T: TypedView<'m>>(self, child: View<'m>) -> Result<Option<T>> {
        Ok(self.parents_as(child)?.first().copied())
    }

    /// Like [`children_of`](Self::children_of), but it is an error if one of them is not a `T`.
    pub(crate) fn children_as<'m, T: TypedView<'m>>(self, parent: View<'m>) -> Result<Vec<T>> {
        self.children_of(parent)?.iter().map(View::require).collect()
    }

    /// The instances of this relationship in which `parent` is the parent.
    pub(crate) fn with_parent<'m>(self, parent: View<'m>) -> Vec<View<'m>> {
        parent.referrers_through(self.entity, self.parent)
    }

    /// The instances of this relationship in which `child` is one of the children.
    pub(crate) fn with_child<'m>(self, child: View<'m>) -> Vec<View<'m>> {
        child.referrers_through(self.entity, self.children)
    }
}
