//! Finds the facets that no model can satisfy, such as one with a misspelt entity or a pattern for a number.
//!
//! A specification's `ifcVersion` does not limit the models that it is used on. So a name is unknown only if no release
//! has it, and a value is impossible only if it is so in every release.

use crate::constraint::{Constraint, Datum};
use crate::ifc2x3;
use crate::specification::{EntityFacet, Facet, PropertyFacet};
use crate::wording;
use stepfile_ifc::Release;
use stepfile_ifc::express::{Attribute, Entity, Schema, Type};

/// Each schema is loaded when it is first reached, so the common ones come first.
fn schemas() -> impl Iterator<Item = &'static Schema> + Clone {
    let common = [Release::Ifc4, Release::Ifc2x3];
    let others = Release::ALL.iter().rev().copied().filter(move |release| !common.contains(release));
    common.into_iter().chain(others).map(Release::schema)
}

/// The entities that can have instances and whose names the constraint accepts; all of them if there is none.
fn entities(name: Option<&Constraint>) -> impl Iterator<Item = Entity<'static>> {
    let options = name.map_or(&[][..], Constraint::options);
    let candidates = schemas().flat_map(move |schema| {
        let all = schema.entities().take(if options.is_empty() { usize::MAX } else { 0 });
        options.iter().filter_map(|option| schema.entity(option)).chain(all)
    });
    let is_named = move |entity: &Entity<'_>| name.is_none_or(|name| name.accepts_text(&entity.name().to_uppercase()));
    candidates.filter(|entity| !entity.is_abstract()).filter(is_named)
}

/// `; did you mean ...?`, if one of the names is near enough.
fn suggestion(wrong: &str, names: impl Iterator<Item = String>) -> String {
    let wrong = wording::brief(wrong).to_uppercase();
    let near = names.filter(|name| name.len().abs_diff(wrong.len()) <= 2);
    let nearest = near.map(|name| (strsim::osa_distance(&wrong, &name.to_uppercase()), name)).min();
    nearest
        .filter(|(distance, _)| *distance <= 2)
        .map_or_else(String::new, |(_, name)| format!("; did you mean {name}?"))
}

/// Why no instance can have this name, if that is so. A suggestion costs a search, which `suggest` permits.
pub(crate) fn entity_name_fault(name: &str, suggest: bool) -> Option<String> {
    let mut declarations = schemas().filter_map(|schema| schema.entity(name));
    if declarations.clone().next().is_none() {
        let names = entities(None).map(|entity| entity.name().to_uppercase());
        let hint = if suggest { suggestion(name, names) } else { String::new() };
        Some(format!("no release of IFC has an entity {}{hint}", wording::quoted(name)))
    } else if name != name.to_uppercase() {
        Some(format!("the name of an entity must be in upper case: {}", name.to_uppercase()))
    } else if declarations.all(Entity::is_abstract) {
        Some(format!("{name} is abstract and IDS does not match subtypes, so list those that are meant"))
    } else {
        None
    }
}

/// Why nothing can satisfy the facet, if that is so. `scope` is the entity facet of the applicability.
pub(crate) fn fault(facet: &Facet, scope: Option<&EntityFacet>, suggest: bool) -> Option<String> {
    match facet {
        Facet::Entity(facet) => entity_fault(facet, suggest).or_else(|| contradiction(facet, scope?)),
        Facet::PartOf { parent, .. } => entity_fault(parent, suggest),
        Facet::Attribute { name, value } => attribute_fault(name, value.as_ref(), scope, suggest),
        Facet::Property(facet) => property_fault(facet, suggest),
        Facet::Classification { system, value } => text_fault("classification system", system.as_ref())
            .or_else(|| text_fault("classification", value.as_ref())),
        Facet::Material { value } => text_fault("material", value.as_ref()),
    }
}

fn text_fault(what: &str, constraint: Option<&Constraint>) -> Option<String> {
    let impossible = constraint.filter(|constraint| !constraint.can_accept_text())?;
    Some(format!("a {what} is a text that is not empty, so it can never be {}", wording::value(impossible)))
}

fn entity_fault(facet: &EntityFacet, suggest: bool) -> Option<String> {
    if entities(Some(&facet.name)).next().is_some() {
        return text_fault("predefined type", facet.predefined_type.as_ref());
    }
    facet.name.only_option().and_then(|name| entity_name_fault(name, suggest)).or_else(|| {
        let name = wording::name(&facet.name);
        Some(format!("no entity matches {name}; names are in upper case, and abstract entities have no instances"))
    })
}

/// An element has one entity, except for the general elements of IFC2X3, which also have that of their kind.
fn contradiction(required: &EntityFacet, scope: &EntityFacet) -> Option<String> {
    let overlaps = |one: &Constraint, other: &Constraint| {
        entities(Some(one)).map(|entity| entity.name().to_uppercase()).any(|name| {
            other.accepts_text(&name) || ifc2x3::kinds_of(&name).iter().any(|kind| other.accepts_text(kind))
        })
    };
    if overlaps(&scope.name, &required.name) || overlaps(&required.name, &scope.name) {
        return None;
    }
    let (applicable, required) = (wording::name(&scope.name), wording::name(&required.name));
    Some(format!("the specification applies to {applicable}, which can never be {required}"))
}

fn attribute_fault(
    name: &Constraint,
    value: Option<&Constraint>,
    scope: Option<&EntityFacet>,
    suggest: bool,
) -> Option<String> {
    let scope = scope.map(|scope| &scope.name);
    let all = || entities(scope).flat_map(Entity::attributes).filter(|attribute| !attribute.is_derived());
    let named = || all().filter(|attribute| name.accepts_text(attribute.name()));
    let Some(first) = named().next() else {
        let owner = scope.map_or_else(|| "any entity".into(), wording::name);
        let names = all().map(|attribute| attribute.name().to_owned());
        let hint = name.only_option().filter(|_| suggest).map_or_else(String::new, |name| suggestion(name, names));
        let hint = if hint.is_empty() { "; derived and inverse attributes cannot be checked" } else { &hint };
        return Some(format!("{} is not an attribute of {owner}{hint}", wording::name(name)));
    };
    let value = value?;
    let fits = |attribute: Attribute<'_>| can_hold(attribute.ty(), value);
    (!named().any(fits)).then(|| mismatch(&format!("the attribute {}", first.name()), first.ty(), value))
}

fn property_fault(facet: &PropertyFacet, suggest: bool) -> Option<String> {
    if let Some(fault) = text_fault("property set's name", Some(&facet.set)) {
        return Some(fault);
    }
    if let Some(fault) = text_fault("property's name", Some(&facet.name)) {
        return Some(fault);
    }
    let Some(data_type) = &facet.data_type else {
        let is_impossible = |value: &&Constraint| !value.can_accept_text() && !value.can_accept_number(false);
        return facet
            .value
            .as_ref()
            .filter(is_impossible)
            .map(|value| format!("no value is {}", wording::value(value)));
    };
    let mut types = schemas().filter_map(|schema| schema.defined_type(data_type)).map(Type::Defined);
    let Some(first) = types.clone().next() else {
        let names = schemas().flat_map(Schema::defined_types).map(|defined| defined.name().to_uppercase());
        let hint = if suggest { suggestion(data_type, names) } else { String::new() };
        return Some(format!("no release of IFC has a data type {}{hint}", wording::quoted(data_type)));
    };
    let value = facet.value.as_ref()?;
    (!types.any(|declared| can_hold(declared, value))).then(|| mismatch(data_type, first, value))
}

/// Whether the constraint accepts some value of the type.
fn can_hold(declared: Type<'_>, value: &Constraint) -> bool {
    match declared.resolved() {
        Type::String(_) => value.can_accept_text(),
        Type::Integer => value.can_accept_number(true),
        Type::Real | Type::Number => value.can_accept_number(false),
        Type::Boolean | Type::Logical => value.accepts(Datum::Boolean(true)) || value.accepts(Datum::Boolean(false)),
        Type::Enumeration(enumeration) => enumeration.items().any(|item| value.accepts_text(item)),
        _ => false,
    }
}

fn mismatch(subject: &str, declared: Type<'_>, value: &Constraint) -> String {
    let holds = match declared.resolved() {
        Type::String(_) => "a text that is not empty".into(),
        Type::Integer => "an integer, such as 42".into(),
        Type::Real | Type::Number => "a number, such as 1.5 or 1.5e3".into(),
        Type::Boolean | Type::Logical => "true or false, in lower case".into(),
        Type::Enumeration(enumeration) => wording::listed(enumeration.items().map(str::to_owned), "or"),
        _ => "an instance, a list, a select or a binary, whose value IDS cannot check".into(),
    };
    format!("{subject} can never be {}: it holds {holds}", wording::value(value))
}
