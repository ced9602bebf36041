//! Relationships, each kind read once for the whole model.
//!
//! Asking each element for its relatives would index every reference in the file, the geometry included. Reading the
//! relationships themselves touches a small part of it.

use super::problem::{Problem, Problems, Read};
use crate::specification::Relation;
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Decode, Id, List, Model, Result, TypedView, View};

/// Each child with its parent, sorted by child and then in file order. If a relationship's parent cannot be read, its
/// children have that problem in its place.
#[derive(Default)]
pub(super) struct Links<'m>(Vec<(Id, Read<View<'m>>)>);

/// The children of one relationship.
type Children = Vec<Result<Id>>;

/// The members of a list, which `typed` reads from the attribute with this name. The typed getter refuses an instance of
/// a type that the schema lacks. Such a member is accepted here, because a newer release may have added its type.
fn many<'m, T: TypedView<'m> + Decode<'m>>(link: View<'m>, attribute: &str, typed: Result<List<'m, T>>) -> Children {
    let mut children = typed.map_or_else(|error| vec![Err(error)], |list| list.flat_map(one).collect());
    // If the list cannot be read here either, its error is among the children already.
    if children.iter().any(Result::is_err)
        && let Ok(Some(members)) = link.get::<List<'m, View<'m>>>(attribute)
    {
        for (child, member) in children.iter_mut().zip(members) {
            if let Ok(member) = member
                && member.declaration().is_none()
            {
                *child = Ok(member.id());
            }
        }
    }
    children
}

fn one<'m>(child: Result<impl TypedView<'m>>) -> [Result<Id>; 1] {
    [child.map(|child| child.view().id())]
}

impl<'m> Links<'m> {
    pub(super) fn types(model: &'m Model, problems: &mut Problems) -> Self {
        Self::default().with(model, problems, |link: IfcRelDefinesByType<'m>| {
            (link.relating_type().map(TypedView::view), many(link.view(), "RelatedObjects", link.related_objects()))
        })
    }

    pub(super) fn materials(model: &'m Model, problems: &mut Problems) -> Self {
        Self::default().with(model, problems, |link: IfcRelAssociatesMaterial<'m>| {
            let material = link.relating_material().map(|material| material.view().expect("every member is an entity"));
            (material, many(link.view(), "RelatedObjects", link.related_objects()))
        })
    }

    /// The classifications of objects, and those of resources such as materials.
    pub(super) fn classifications(model: &'m Model, problems: &mut Problems) -> Self {
        let mut links = Self::default()
            .with(model, problems, |link: IfcRelAssociatesClassification<'m>| {
                (link.relating_classification(), many(link.view(), "RelatedObjects", link.related_objects()))
            })
            .with(model, problems, |link: IfcExternalReferenceRelationship<'m>| match link.relating_reference() {
                Ok(document) if !document.is::<IfcClassificationReference>() => (Ok(document.view()), Vec::new()),
                reference => {
                    let id = |resource: IfcResourceObjectSelect<'m>| {
                        resource.view().expect("every member is an entity").id()
                    };
                    let resources = link.related_resource_objects();
                    let ids =
                        resources.map_or_else(|error| vec![Err(error)], |all| all.map(|one| one.map(id)).collect());
                    (reference.map(TypedView::view), ids)
                }
            });
        // In IFC2X3, one relationship gives a material all its classifications.
        for link in model.all::<IfcMaterialClassificationRelationship>() {
            match link.classified_material() {
                Ok(material) => {
                    let entries = link.material_classifications().map_or_else(|error| vec![Err(error)], Vec::from_iter);
                    links.0.extend(entries.into_iter().map(|entry| (material.id(), entry.map_err(Problem::from))));
                }
                Err(error) => problems.add(error.into()),
            }
        }
        links.0.sort_by_key(|&(child, _)| child);
        links
    }

    pub(super) fn parents(model: &'m Model, relation: Relation, problems: &mut Problems) -> Self {
        let links = Self::default();
        match relation {
            Relation::Aggregates => links.with(model, problems, |link: IfcRelAggregates<'m>| {
                (
                    link.relating_object().map(TypedView::view),
                    many(link.view(), "RelatedObjects", link.related_objects()),
                )
            }),
            Relation::Groups => links.with(model, problems, |link: IfcRelAssignsToGroup<'m>| {
                (
                    link.relating_group().map(TypedView::view),
                    many(link.view(), "RelatedObjects", link.related_objects()),
                )
            }),
            Relation::Contains => links.with(model, problems, |link: IfcRelContainedInSpatialStructure<'m>| {
                (
                    link.relating_structure().map(TypedView::view),
                    many(link.view(), "RelatedElements", link.related_elements()),
                )
            }),
            Relation::Nests => links.with(model, problems, |link: IfcRelNests<'m>| {
                (
                    link.relating_object().map(TypedView::view),
                    many(link.view(), "RelatedObjects", link.related_objects()),
                )
            }),
            Relation::VoidsAndFills => links
                .with(model, problems, |link: IfcRelVoidsElement<'m>| {
                    (link.relating_building_element().map(TypedView::view), one(link.related_opening_element()).into())
                })
                .with(model, problems, |link: IfcRelFillsElement<'m>| {
                    (link.relating_opening_element().map(TypedView::view), one(link.related_building_element()).into())
                }),
        }
    }

    /// Adds every relationship of one entity, on all threads. `read` gives its parent and its children.
    fn with<R: TypedView<'m>>(
        mut self,
        model: &'m Model,
        problems: &mut Problems,
        read: impl Fn(R) -> (Result<View<'m>>, Children) + Send + Sync,
    ) -> Self {
        let batches = model.all::<R>().map_batches(|batch| {
            let (mut links, mut problems) = (Vec::new(), Vec::new());
            for (parent, children) in batch.map(&read) {
                let parent = parent.map_err(Problem::from);
                for child in children {
                    match child {
                        Ok(child) => links.push((child, parent.clone())),
                        Err(error) => problems.push(error.into()),
                    }
                }
            }
            (links, problems)
        });
        for (links, more) in batches {
            self.0.extend(links);
            problems.add_all(more);
        }
        self.0.sort_by_key(|&(child, _)| child);
        self
    }

    /// The parents of `child`, in file order.
    pub(super) fn of(&self, child: View<'_>) -> impl Iterator<Item = Read<View<'m>>> + use<'_, 'm> {
        let wanted = child.id();
        let first = self.0.partition_point(|&(child, _)| child < wanted);
        self.0[first..].iter().take_while(move |&&(child, _)| child == wanted).map(|(_, parent)| parent.clone())
    }
}
