//! The references that rules follow backwards, such as from a wall to the relationships that give it a material.
//!
//! Rules ask for only a few kinds of them. Gathering just those is much faster than indexing every reference.

use super::names::Attr::{self, *};
use super::names::Kind::{self, *};
use super::reader::{Facts, Node};
use crate::Release;
use stepfile::Id;

/// A way in which one instance is used by another.
#[derive(Clone, Copy)]
pub(super) enum Use {
    AsPart,
    AsWhole,
    AsTypedObject,
    AsType,
    WithProperties,
    AsSetOfType,
    WithMaterial,
    AsGroup,
    AsProcess,
    AsResource,
    AsContainedElement,
    WithOpening,
    AsFilling,
    InProductShape,
    InMap,
    InAspect,
    AsUAxis,
    AsVAxis,
    AsWAxis,
    AsSourceOfOperation,
    WithWellKnownText,
    InDocument,
    InCallout,
    WithTerminator,
    OnAnnotatedSurface,
}

impl Use {
    /// In the order of their declaration.
    const ALL: [Self; 25] = [
        Self::AsPart,
        Self::AsWhole,
        Self::AsTypedObject,
        Self::AsType,
        Self::WithProperties,
        Self::AsSetOfType,
        Self::WithMaterial,
        Self::AsGroup,
        Self::AsProcess,
        Self::AsResource,
        Self::AsContainedElement,
        Self::WithOpening,
        Self::AsFilling,
        Self::InProductShape,
        Self::InMap,
        Self::InAspect,
        Self::AsUAxis,
        Self::AsVAxis,
        Self::AsWAxis,
        Self::AsSourceOfOperation,
        Self::WithWellKnownText,
        Self::InDocument,
        Self::InCallout,
        Self::WithTerminator,
        Self::OnAnnotatedSurface,
    ];

    /// The entity of the user, and the attribute that holds the reference.
    pub(super) fn source(self, release: Release) -> (Kind, Attr) {
        // Until IFC4, nesting counts as decomposition too.
        let decomposition = if release == Release::Ifc2x3 { IfcRelDecomposes } else { IfcRelAggregates };
        match self {
            Self::AsPart => (decomposition, RelatedObjects),
            Self::AsWhole => (decomposition, RelatingObject),
            Self::AsTypedObject => (IfcRelDefinesByType, RelatedObjects),
            Self::AsType => (IfcRelDefinesByType, RelatingType),
            Self::WithProperties => (IfcRelDefinesByProperties, RelatedObjects),
            Self::AsSetOfType => (IfcTypeObject, HasPropertySets),
            Self::WithMaterial => (IfcRelAssociatesMaterial, RelatedObjects),
            Self::AsGroup => (IfcRelAssignsToGroup, RelatingGroup),
            Self::AsProcess => (IfcRelAssignsToProcess, RelatingProcess),
            Self::AsResource => (IfcRelAssignsToResource, RelatingResource),
            Self::AsContainedElement => (IfcRelContainedInSpatialStructure, RelatedElements),
            Self::WithOpening => (IfcRelVoidsElement, RelatingBuildingElement),
            Self::AsFilling => (IfcRelFillsElement, RelatedBuildingElement),
            Self::InProductShape => (IfcProductRepresentation, Representations),
            Self::InMap => (IfcRepresentationMap, MappedRepresentation),
            Self::InAspect => (IfcShapeAspect, ShapeRepresentations),
            Self::AsUAxis => (IfcGrid, UAxes),
            Self::AsVAxis => (IfcGrid, VAxes),
            Self::AsWAxis => (IfcGrid, WAxes),
            Self::AsSourceOfOperation => (IfcCoordinateOperation, SourceCRS),
            Self::WithWellKnownText => (IfcWellKnownText, CoordinateReferenceSystem),
            Self::InDocument => (IfcDocumentInformation, DocumentReferences),
            Self::InCallout => (IfcDraughtingCallout, Contents),
            Self::WithTerminator => (IfcTerminatorSymbol, AnnotatedCurve),
            Self::OnAnnotatedSurface => (IfcAnnotationSurface, TextureCoordinates),
        }
    }
}

/// For each [`Use`], the index of each used instance with its user, sorted by the first and then in file order.
pub(super) struct UseIndex([Vec<(u32, Id)>; Use::ALL.len()]);

impl UseIndex {
    pub(super) fn new(facts: &Facts<'_>) -> Self {
        let release = facts.catalogue.release;
        Self(Use::ALL.map(|way| match way {
            // There are very many of these, and no rule of IFC2X3 follows them.
            Use::WithProperties if release == Release::Ifc2x3 => Vec::new(),
            _ => gather(facts, way.source(release)),
        }))
    }

    fn users(&self, way: Use, used: usize) -> impl Iterator<Item = Id> {
        let links = &self.0[way as usize];
        let first = links.partition_point(|link| (link.0 as usize) < used);
        links[first..].iter().take_while(move |link| link.0 as usize == used).map(|link| link.1)
    }
}

fn gather(facts: &Facts<'_>, (kind, attribute): (Kind, Attr)) -> Vec<(u32, Id)> {
    let batches = facts.instances_of(kind).map_batches(|batch| {
        let mut links = Vec::new();
        for user in batch {
            let wanted = facts.shape(user.index(), user.type_id()).position(attribute);
            user.for_each_reference(|position, id| {
                if position == wanted {
                    links.extend(facts.document.index_and_type(id).map(|(used, _)| (used as u32, user.id())));
                }
            });
        }
        // Merging sorted batches leaves less for the one thread that goes on.
        links.sort_by_key(|link| link.0);
        links
    });
    let mut links = batches.concat();
    links.sort_by_key(|link| link.0);
    links.dedup();
    links
}

impl<'a> Node<'a> {
    /// The instances that use this one in a certain way, in file order.
    pub(super) fn users(self, way: Use) -> impl Iterator<Item = Node<'a>> {
        let (reader, facts) = (self.reader, self.reader.facts);
        let indexed = facts.uses.as_ref().map(|uses| uses.users(way, self.index).filter_map(|id| reader.node(id)));
        let looked_up = facts.uses.is_none().then(|| {
            let (kind, attribute) = way.source(self.release());
            facts.document.referrers(self.id).filter_map(move |referrer| {
                let user = reader.node_at(referrer.id(), referrer.index(), referrer.type_id());
                (user.is(kind) && user.shape.position(attribute) == referrer.position()).then_some(user)
            })
        });
        indexed.into_iter().flatten().chain(looked_up.into_iter().flatten())
    }
}
