//! The one Rust type that holds an attribute's value in every release.

use crate::releases::Releases;
use std::collections::BTreeSet;
use stepfile_express::{Entity, Schema, Select, Type};

/// A type as one release declares it.
pub(crate) type Declared<'s> = (&'s Schema, Type<'s>);

/// The entities and defined types that a select admits, through nested selects.
pub(crate) fn leaves(select: Select<'_>) -> Vec<Type<'_>> {
    let (mut found, mut entered) = (Vec::new(), BTreeSet::new());
    let mut waiting: Vec<_> = select.members().collect();
    waiting.reverse();
    while let Some(member) = waiting.pop() {
        match member.resolved() {
            // A select may be reached in several ways, and may even contain itself.
            Type::Select(_) if !entered.insert(member.to_string()) => {}
            Type::Select(inner) => waiting.extend(inner.members().collect::<Vec<_>>().into_iter().rev()),
            _ => found.push(member),
        }
    }
    found
}

/// The name of the enumeration or select that `ty` comes down to, or of the entity that it is.
fn name_of(ty: Type<'_>) -> Option<&str> {
    match ty {
        Type::Entity(entity) => Some(entity.name()),
        Type::Defined(defined) => match defined.underlying() {
            // An extensible type may have no members, and then has no Rust type of its own.
            Type::Enumeration(items) => (items.items().len() > 0).then(|| defined.name()),
            Type::Select(select) => (!leaves(select).is_empty()).then(|| defined.name()),
            underlying => name_of(underlying),
        },
        _ => None,
    }
}

/// The entities that `ty` admits, if it admits nothing else.
fn entities_of(ty: Type<'_>) -> Option<Vec<Entity<'_>>> {
    let entity = |ty| if let Type::Entity(entity) = ty { Some(entity) } else { None };
    match ty.resolved() {
        Type::Select(select) => leaves(select).into_iter().map(entity).collect(),
        other => entity(other).map(|entity| vec![entity]),
    }
}

/// Whether the Rust type for this entity, enumeration or select borrows from the model.
pub(crate) fn borrows(releases: &Releases<'_>, name: &str) -> bool {
    let is_scalar = |ty: Type<'_>| {
        matches!(
            ty.resolved(),
            Type::Integer | Type::Real | Type::Number | Type::Boolean | Type::Logical | Type::Enumeration(_)
        )
    };
    let mut declared = releases.schemas.iter().filter_map(|(_, schema)| schema.defined_type(name));
    releases.entities.contains_key(name)
        || declared
            .any(|defined| matches!(defined.underlying(), Type::Select(select) if !leaves(select).into_iter().all(is_scalar)))
}

/// The Rust type for these declarations of one attribute. They come latest first, and the latest is preferred.
pub(crate) fn rust_type<'s>(releases: &Releases<'s>, declared: &[Declared<'s>]) -> String {
    rust_type_within(releases, declared, 0)
}

/// A type may be a list of itself. Below this many lists, the items are plain values.
const DEEPEST_LIST: usize = 8;

fn rust_type_within<'s>(releases: &Releases<'s>, declared: &[Declared<'s>], lists: usize) -> String {
    let all = |holds: fn(Type<'_>) -> bool| declared.iter().all(|(_, ty)| holds(ty.resolved()));
    let shared_name = name_of(declared[0].1).filter(|&name| declared.iter().all(|(_, ty)| name_of(*ty) == Some(name)));
    let element = |&(schema, ty): &Declared<'s>| match ty.resolved() {
        Type::Aggregate(aggregate) => Some((schema, aggregate.element())),
        _ => None,
    };
    if let Some(name) = shared_name {
        format!("{}{}", releases.type_names.of(name), if borrows(releases, name) { "<'m>" } else { "" })
    } else if let Some(elements) = declared.iter().map(element).collect::<Option<Vec<_>>>()
        && lists < DEEPEST_LIST
    {
        format!("List<'m, {}>", rust_type_within(releases, &elements, lists + 1))
    } else if declared.iter().all(|(_, ty)| entities_of(*ty).is_some()) {
        format!("{}<'m>", common_view(releases, declared).map_or("View", |name| releases.type_names.of(name)))
    } else if all(|ty| matches!(ty, Type::Integer)) {
        "i64".into()
    } else if all(|ty| matches!(ty, Type::Integer | Type::Real | Type::Number)) {
        "f64".into()
    } else if all(|ty| matches!(ty, Type::Boolean)) {
        "bool".into()
    } else if all(|ty| matches!(ty, Type::Boolean | Type::Logical)) {
        "Logical".into()
    } else if all(|ty| matches!(ty, Type::String(_))) {
        "Cow<'m, str>".into()
    } else {
        "Value<'m>".into()
    }
}

/// The narrowest entity or select that, in each release, admits all that the release allows.
fn common_view<'s>(releases: &Releases<'s>, declared: &[Declared<'s>]) -> Option<&'s str> {
    let covers = |members: &[&str]| {
        declared.iter().all(|&(schema, ty)| {
            let admitted = |entity: &Entity<'_>| {
                members.iter().filter_map(|name| schema.entity(name)).any(|member| entity.is_a(member))
            };
            entities_of(ty).is_some_and(|entities| entities.iter().all(admitted))
        })
    };
    let mut seen = BTreeSet::new();
    let named =
        declared.iter().filter_map(|&(_, ty)| Some((name_of(ty).filter(|name| seen.insert(*name))?, entities_of(ty)?)));
    let mut candidates: Vec<(&str, Vec<&str>)> =
        named.map(|(name, all)| (name, all.iter().map(|entity| entity.name()).collect())).collect();
    let ancestors = releases.chain(candidates.first()?.1.first()?);
    candidates.extend(ancestors.into_iter().map(|name| (name, vec![name])));
    candidates.into_iter().find(|(_, members)| covers(members)).map(|(name, _)| name)
}
