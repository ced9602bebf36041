//! The part that each type plays in a model, worked out once for all its instances.

use crate::edit::ANNOTATIONS;
use crate::ifc::{
    IfcObjectPlacement, IfcOwnerHistory, IfcPropertySetDefinition, IfcRelationship, IfcRepresentationContext, IfcRoot,
};
use crate::{Model, TypedView};
use std::ops::Index;
use stepfile::TypeId;
use stepfile_express::{AggregateKind, Attribute, Entity, Type};

/// Together with [`ANNOTATIONS`], these are the resources that refer to what they describe, while nothing refers to
/// them. Each comes with the attribute that holds what it describes.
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
    /// A product, a type object, a group or the project. It is known by its GlobalId.
    Object,
    PropertySet,
    Relationship,
    /// A style, a layer or another resource that refers to what it describes.
    Description,
    Context,
    Placement,
    History,
}

/// An instance has the kind of the first of these entities that it is an instance of.
const KINDS: [(&str, Kind); 6] = [
    (IfcRelationship::NAME, Kind::Relationship),
    (IfcPropertySetDefinition::NAME, Kind::PropertySet),
    (IfcRoot::NAME, Kind::Object),
    (IfcRepresentationContext::NAME, Kind::Context),
    (IfcObjectPlacement::NAME, Kind::Placement),
    (IfcOwnerHistory::NAME, Kind::History),
];

#[derive(Default)]
pub(crate) struct Role<'m> {
    /// `None` for a type that the schema lacks, and for complex instances.
    pub(crate) entity: Option<Entity<'m>>,
    pub(crate) kind: Kind,
    /// The position of the `Related…` side of a relationship, or of what a description describes.
    pub(crate) related: Option<usize>,
    /// The position of the `Relating…` side of a relationship.
    pub(crate) relating: Option<usize>,
    /// One entry for each attribute.
    pub(crate) orders: Vec<Order>,
}

impl<'m> Role<'m> {
    fn new(model: &'m Model, type_name: &str) -> Self {
        let Some(entity) = model.schema().entity(type_name) else { return Self::default() };
        let orders = entity.attributes().map(|attribute| Order::of(attribute.ty())).collect();
        let mut role = Self { entity: Some(entity), orders, ..Self::default() };
        role.kind = KINDS.into_iter().find(|(name, _)| role.is_a(model, name)).map_or(Kind::Resource, |(_, kind)| kind);
        if role.kind == Kind::Relationship {
            let named = |prefix| {
                let is_side = move |name: &str| name.starts_with(prefix) && !name.ends_with("Priorities");
                entity.attributes().filter(move |attribute| is_side(attribute.name()))
            };
            // IFC2X3 calls both sides of IfcRelCoversSpaces `Related…`. The one that is a list holds the members.
            role.related = named("Related").min_by_key(|&attribute| !is_list(attribute)).map(Attribute::position);
            let mut sides = named("Relating").chain(named("Related")).map(Attribute::position);
            role.relating = sides.find(|&position| Some(position) != role.related);
        } else if let Some((_, attribute)) =
            ANNOTATIONS.iter().chain(&DESCRIPTIONS).find(|(name, _)| role.is_a(model, name))
        {
            role.related = role.position_of(attribute);
            role.kind = if role.related.is_some() { Kind::Description } else { role.kind };
        }
        role
    }

    pub(crate) fn is_a(&self, model: &Model, name: &str) -> bool {
        self.entity.zip(model.schema().entity(name)).is_some_and(|(own, other)| own.is_a(other))
    }

    pub(crate) fn position_of(&self, attribute: &str) -> Option<usize> {
        self.entity?.attribute(attribute).map(Attribute::position)
    }

    /// Whether its instances have a GlobalId.
    pub(crate) fn is_rooted(&self) -> bool {
        matches!(self.kind, Kind::Object | Kind::PropertySet | Kind::Relationship)
    }

    /// [`related`](Self::related), if that attribute is a list.
    pub(crate) fn member_list(&self) -> Option<usize> {
        self.related
            .filter(|&position| self.entity.and_then(|entity| entity.attribute_at(position)).is_some_and(is_list))
    }
}

fn is_list(attribute: Attribute<'_>) -> bool {
    matches!(attribute.ty().resolved(), Type::Aggregate(_))
}

/// Where the order of items matters in a value. It has one bit for each level of nesting, which is set for a SET or a
/// BAG. By default, all order matters.
#[derive(Clone, Copy, Default)]
pub(crate) struct Order(u8);

impl Order {
    pub(crate) fn of(mut ty: Type<'_>) -> Self {
        let mut bits = 0;
        for depth in 0..u8::BITS {
            let Type::Aggregate(aggregate) = ty.resolved() else { break };
            bits |= u8::from(matches!(aggregate.kind(), AggregateKind::Set | AggregateKind::Bag)) << depth;
            ty = aggregate.element();
        }
        Self(bits)
    }

    /// Whether the order of the outermost list has no meaning.
    #[inline]
    pub(crate) fn is_set(self) -> bool {
        self.0 & 1 == 1
    }

    /// The order within each item.
    #[inline]
    pub(crate) fn of_items(self) -> Self {
        Self(self.0 >> 1)
    }
}

/// Addresses a [`PerRole`] table.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct RoleId(u32);

impl RoleId {
    /// Marks an index whose instance was removed.
    pub(super) const REMOVED: Self = Self(u32::MAX);
}

/// A table with one value for each type of one model, and a last one for all complex instances.
pub(crate) struct PerRole<T>(Vec<T>);

pub(crate) type Roles<'m> = PerRole<Role<'m>>;

impl<'m> Roles<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        Self(model.document().type_names().map(|(_, name)| Role::new(model, name)).chain([Role::default()]).collect())
    }
}

impl<T> PerRole<T> {
    #[inline]
    pub(crate) fn id(&self, type_id: Option<TypeId>) -> RoleId {
        RoleId(type_id.map_or(self.0.len() - 1, TypeId::index) as u32)
    }

    #[inline]
    pub(crate) fn of(&self, type_id: Option<TypeId>) -> &T {
        &self[self.id(type_id)]
    }

    pub(crate) fn map<U>(&self, convert: impl FnMut(&T) -> U) -> PerRole<U> {
        PerRole(self.0.iter().map(convert).collect())
    }
}

impl<T> Index<RoleId> for PerRole<T> {
    type Output = T;

    #[inline]
    fn index(&self, role: RoleId) -> &T {
        &self.0[role.0 as usize]
    }
}
