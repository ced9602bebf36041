//! What part each type plays in a model, worked out once for all its instances.

use crate::Model;
use crate::edit::ANNOTATIONS;
use stepfile::TypeId;
use stepfile_express::{AggregateKind, Attribute, Entity, Type};

/// With [`ANNOTATIONS`], the resources that nothing refers to, and the attribute that names what they describe.
const DESCRIPTIONS: [(&str, &str); 15] = [
    ("IfcMaterialRelationship", "RelatingMaterial"),
    ("IfcCoordinateOperation", "SourceCRS"),
    ("IfcWellKnownText", "CoordinateReferenceSystem"),
    ("IfcDocumentInformationRelationship", "RelatingDocument"),
    ("IfcPropertyConstraintRelationship", "RelatedProperties"),
    ("IfcPropertyDependencyRelationship", "DependantProperty"),
    ("IfcApprovalPropertyRelationship", "ApprovedProperties"),
    ("IfcApprovalActorRelationship", "Approval"),
    ("IfcApprovalRelationship", "RelatingApproval"),
    ("IfcAppliedValueRelationship", "ComponentOfTotal"),
    ("IfcConstraintAggregationRelationship", "RelatingConstraint"),
    ("IfcConstraintClassificationRelationship", "ClassifiedConstraint"),
    ("IfcConstraintRelationship", "RelatingConstraint"),
    ("IfcOrganizationRelationship", "RelatedOrganizations"),
    ("IfcTimeSeriesReferenceRelationship", "ReferencedTimeSeries"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Resource,
    /// Known by its GlobalId: products, types, groups, the project.
    Object,
    PropertySet,
    Relationship,
    /// A style, a layer or another resource that points at what it describes.
    Description,
    Context,
    Placement,
    History,
}

#[derive(Default)]
pub(crate) struct Role<'m> {
    pub(crate) entity: Option<Entity<'m>>,
    pub(crate) kind: Kind,
    /// The position of what a description describes, or of the `Related…` side of a relationship.
    pub(crate) related: Option<usize>,
    /// The position of the `Relating…` side.
    pub(crate) relating: Option<usize>,
    /// For each attribute, the [`unordered_depths`].
    pub(crate) unordered: Vec<u8>,
}

impl<'m> Role<'m> {
    fn new(model: &'m Model, name: &str) -> Self {
        let Some(entity) = model.schema().entity(name) else { return Self::default() };
        let unordered = entity.attributes().map(|attribute| unordered_depths(attribute.ty())).collect();
        let mut role = Self { entity: Some(entity), unordered, ..Self::default() };
        let kinds = [
            ("IfcRelationship", Kind::Relationship),
            ("IfcPropertySetDefinition", Kind::PropertySet),
            ("IfcRoot", Kind::Object),
            ("IfcRepresentationContext", Kind::Context),
            ("IfcObjectPlacement", Kind::Placement),
            ("IfcOwnerHistory", Kind::History),
        ];
        role.kind = kinds.into_iter().find(|(name, _)| role.is_a(model, name)).map_or(Kind::Resource, |it| it.1);
        if role.kind == Kind::Relationship {
            // IFC2X3 calls both sides of IfcRelCoversSpaces `Related…`.
            let sides = || entity.attributes().filter(|it| !it.name().ends_with("Priorities"));
            let side = |prefix| sides().filter(move |it| it.name().starts_with(prefix));
            role.related = side("Related").min_by_key(|it| !is_list(*it)).map(Attribute::position);
            role.relating =
                side("Relating").chain(side("Related")).map(Attribute::position).find(|&it| Some(it) != role.related);
        } else if let Some((_, attribute)) =
            ANNOTATIONS.iter().chain(&DESCRIPTIONS).find(|(name, _)| role.is_a(model, name))
        {
            role.related = entity.attribute(attribute).map(Attribute::position);
            role.kind = if role.related.is_some() { Kind::Description } else { role.kind };
        }
        role
    }

    pub(crate) fn is_a(&self, model: &Model, name: &str) -> bool {
        self.entity.zip(model.schema().entity(name)).is_some_and(|(own, other)| own.is_a(other))
    }

    pub(crate) fn is_rooted(&self) -> bool {
        matches!(self.kind, Kind::Object | Kind::PropertySet | Kind::Relationship)
    }

    /// [`related`](Self::related), if it is a list of members.
    pub(crate) fn members(&self) -> Option<usize> {
        self.related.filter(|&it| self.entity.and_then(|entity| entity.attribute_at(it)).is_some_and(is_list))
    }
}

fn is_list(attribute: Attribute<'_>) -> bool {
    matches!(attribute.ty().resolved(), Type::Aggregate(_))
}

/// A bit for each level of nesting at which order means nothing.
pub(crate) fn unordered_depths(mut ty: Type<'_>) -> u8 {
    let mut depths = 0;
    for depth in 0..8 {
        let Type::Aggregate(aggregate) = ty.resolved() else { break };
        depths |= u8::from(matches!(aggregate.kind(), AggregateKind::Set | AggregateKind::Bag)) << depth;
        ty = aggregate.element();
    }
    depths
}

/// The role of each type of one model. The last is that of complex instances.
pub(crate) struct Roles<'m>(Vec<Role<'m>>);

impl<'m> Roles<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        Self(model.document().type_names().map(|(_, name)| Role::new(model, name)).chain([Role::default()]).collect())
    }

    pub(crate) fn index(&self, type_id: Option<TypeId>) -> usize {
        type_id.map_or(self.0.len() - 1, TypeId::index)
    }

    pub(crate) fn of(&self, type_id: Option<TypeId>) -> &Role<'m> {
        &self.0[self.index(type_id)]
    }

    pub(crate) fn all(&self) -> &[Role<'m>] {
        &self.0
    }
}
