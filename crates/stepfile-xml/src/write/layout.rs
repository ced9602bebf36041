//! Where each attribute of an entity goes in its element. This is decided once for each entity.

use crate::mapping::{self, Holding, LEFT_OUT, STRING_LISTS_AS_ELEMENTS, fixed_length, innermost, row_type};
use stepfile_ifc::express::{Attribute, Entity, Inverse, Type};
use stepfile_ifc::stepfile::{Document, TypeId};
use stepfile_ifc::{Id, Release};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    XmlAttribute,
    Element,
    /// The instances that it refers to list this one under an inverse attribute instead.
    Inverted,
    Derived,
}

/// A child element.
#[derive(Clone, Copy)]
pub(super) enum Child {
    Attribute(Attribute<'static>),
    Inverse(Inverse<'static>, Holding),
}

pub(super) struct Layout {
    pub(super) entity: Entity<'static>,
    pub(super) attributes: Vec<(Attribute<'static>, Form)>,
    /// In the order of the XSD: for each supertype and then the entity, its attributes and then its inverses.
    pub(super) children: Vec<Child>,
}

/// The layouts of the entities that a document uses.
pub(super) struct Layouts {
    pub(super) release: Release,
    by_type: Vec<Option<Layout>>,
}

/// An inverse attribute that is an element, with the entity that declares it.
type Listed = (Entity<'static>, Inverse<'static>, Holding);

impl Layouts {
    pub(super) fn new(document: &Document<'_>, release: Release) -> Self {
        let schema = release.schema();
        let listed: Vec<Listed> = mapping::inverses(release)
            .map(|(entity, name, holding)| {
                let entity = schema.entity(entity).expect("the table is tested against the schemas");
                (entity, entity.inverse(name).expect("the table is tested against the schemas"), holding)
            })
            .collect();
        let entities = document.type_names().map(|(_, name)| schema.entity(name));
        Self { release, by_type: entities.map(|entity| Some(Layout::new(entity?, release, &listed))).collect() }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Layout> {
        self.by_type.iter().flatten()
    }

    /// `None` for a complex instance, and for a type that the schema lacks.
    pub(super) fn of_type(&self, type_id: Option<TypeId>) -> Option<&Layout> {
        self.by_type[type_id?.index()].as_ref()
    }

    pub(super) fn of_instance(&self, document: &Document<'_>, id: Id) -> Option<&Layout> {
        self.of_type(document.index_and_type(id)?.1)
    }
}

impl Layout {
    fn new(entity: Entity<'static>, release: Release, listed: &[Listed]) -> Self {
        let form_of = |attribute: Attribute<'static>| match () {
            () if attribute.is_derived() => Form::Derived,
            () if release == Release::Ifc2x3 => Form::Element,
            () if listed.iter().any(|&(_, inverse, _)| inverts(inverse, entity, attribute)) => Form::Inverted,
            () => form_in_ifc4(attribute),
        };
        let attributes: Vec<_> = entity.attributes().map(|attribute| (attribute, form_of(attribute))).collect();
        // The XSD restricts an entity that derives an inherited attribute, and that removes its inverses too.
        let is_restricted = attributes.iter().any(|&(_, form)| form == Form::Derived);
        let lineage: Vec<_> = std::iter::successors(Some(entity), |entity| entity.supertypes().next()).collect();
        let mut children = Vec::new();
        for level in lineage.into_iter().rev() {
            let own = attributes
                .iter()
                .filter(|(attribute, form)| *form == Form::Element && attribute.declared_by() == level);
            children.extend(own.map(|&(attribute, _)| Child::Attribute(attribute)));
            for inverse in level.inverses().filter(|_| !is_restricted) {
                let row = listed.iter().find(|(owner, known, _)| *owner == level && known.name() == inverse.name());
                children.extend(row.map(|&(_, _, holding)| Child::Inverse(inverse, holding)));
            }
        }
        Self { entity, attributes, children }
    }

    /// The index of the child that lists the instances of `source` which refer to this one through `attribute`.
    pub(super) fn child_for(&self, source: Entity<'_>, attribute: Attribute<'_>) -> Option<usize> {
        self.children
            .iter()
            .position(|child| matches!(*child, Child::Inverse(inverse, _) if inverts(inverse, source, attribute)))
    }
}

fn inverts(inverse: Inverse<'_>, source: Entity<'_>, attribute: Attribute<'_>) -> bool {
    source.is_a(inverse.source()) && inverse.attribute().position() == attribute.position()
}

/// Simple values, and lists of them whose rows can be told apart, are XML attributes.
fn form_in_ifc4(attribute: Attribute<'_>) -> Form {
    let names = (attribute.declared_by().name(), attribute.name());
    match (attribute.ty().resolved(), innermost(attribute.ty())) {
        _ if names == LEFT_OUT => Form::Inverted,
        (Type::Binary(_), _) | (_, Type::Entity(_) | Type::Select(_)) => Form::Element,
        (Type::Aggregate(list), _) if row_type(list).is_some_and(|row| fixed_length(row).is_none()) => Form::Element,
        _ if STRING_LISTS_AS_ELEMENTS.contains(&names) => Form::Element,
        _ => Form::XmlAttribute,
    }
}
