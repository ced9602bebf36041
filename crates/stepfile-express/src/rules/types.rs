//! The names of types and roles, as rules write them in strings such as `'IFC4.IFCWALL'`.
//!
//! The schema's name before the dot is ignored. A long form is put together from many schemas and then renamed,
//! and the strings in its rules often keep the old names.

use super::ids::UsageRole;
use crate::model::{AggregateKind, Model, Role, TypeRef};

/// A type that `TYPEOF(value)` may or may not contain.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TypeTest {
    Entity(u32),
    Defined(u32),
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String,
    Binary,
    Aggregate(AggregateKind),
    /// A name that the schema lacks. No value has this type.
    Nothing,
}

impl TypeTest {
    pub(super) const BUILT_IN: [(&str, Self); 11] = [
        ("INTEGER", Self::Integer),
        ("REAL", Self::Real),
        ("NUMBER", Self::Number),
        ("BOOLEAN", Self::Boolean),
        ("LOGICAL", Self::Logical),
        ("STRING", Self::String),
        ("BINARY", Self::Binary),
        ("ARRAY", Self::Aggregate(AggregateKind::Array)),
        ("LIST", Self::Aggregate(AggregateKind::List)),
        ("SET", Self::Aggregate(AggregateKind::Set)),
        ("BAG", Self::Aggregate(AggregateKind::Bag)),
    ];

    pub(super) fn named(model: &Model, text: &str) -> Self {
        let name = text.split_once('.').map_or(text, |(_, name)| name);
        match model.find(name) {
            Some(TypeRef::Entity(entity)) => Self::Entity(entity),
            Some(TypeRef::Defined(ty)) => Self::Defined(ty),
            _ => Self::BUILT_IN
                .iter()
                .find(|(known, _)| known.eq_ignore_ascii_case(name))
                .map_or(Self::Nothing, |&(_, test)| test),
        }
    }
}

/// The role that `SCHEMA.ENTITY.ATTRIBUTE` names.
pub(super) fn role(model: &Model, text: &str) -> Option<UsageRole> {
    let mut names = text.rsplit('.');
    let (attribute, TypeRef::Entity(entity)) = (names.next()?, model.find(names.next()?)?) else { return None };
    let position = model.position(entity, Role::Explicit, attribute)?;
    Some(UsageRole { entity, origin: model.slots(entity, Role::Explicit)[position].origin })
}

/// A defined type, the defined type that underlies it, and so on.
pub(super) fn chain(model: &Model, ty: u32) -> impl Iterator<Item = u32> {
    let next = |&ty: &u32| if let TypeRef::Defined(next) = model.defined(ty).underlying { Some(next) } else { None };
    std::iter::successors(Some(ty), next)
}

#[derive(Default)]
pub(super) struct Types {
    /// What `TYPEOF` calls each entity and each defined type.
    pub entity_names: Vec<String>,
    pub type_names: Vec<String>,
    /// For each defined type, whether a rule of a type can apply to its values or to something within them.
    ruled: Vec<bool>,
    /// The same for the rules of selects alone.
    select_ruled: Vec<bool>,
}

impl Types {
    pub(super) fn new(model: &Model, ruled: Vec<bool>) -> Self {
        let mut users = vec![Vec::new(); ruled.len()];
        for (user, def) in model.types.iter().enumerate() {
            let is_select = matches!(def.underlying, TypeRef::Select(_));
            let used =
                if is_select { &model.choices[def.items.range()] } else { std::slice::from_ref(&def.underlying) };
            used.iter().filter_map(|&ty| innermost(model, ty)).for_each(|ty| users[ty].push(user));
        }
        let with_users = |mut marked: Vec<bool>| {
            let mut pending: Vec<_> = (0..marked.len()).filter(|&ty| marked[ty]).collect();
            while let Some(ty) = pending.pop() {
                pending.extend(users[ty].iter().filter(|&&user| !std::mem::replace(&mut marked[user], true)));
            }
            marked
        };
        let selects = model.types.iter().map(|def| matches!(def.resolved, TypeRef::Select(_)));
        let select_ruled = with_users(selects.zip(&ruled).map(|(is_select, &ruled)| is_select && ruled).collect());
        let ruled = with_users(ruled);
        let qualified = |name| format!("{}.{}", model.str(model.name), model.str(name)).to_ascii_uppercase();
        let entity_names = model.entities.iter().map(|def| qualified(def.name)).collect();
        Self {
            entity_names,
            type_names: model.types.iter().map(|def| qualified(def.name)).collect(),
            ruled,
            select_ruled,
        }
    }

    pub(super) fn has_rules(&self, model: &Model, ty: TypeRef) -> bool {
        innermost(model, ty).is_some_and(|ty| self.ruled[ty])
    }

    pub(super) fn has_select_rules(&self, select: u32) -> bool {
        self.select_ruled[select as usize]
    }
}

/// The defined type within any aggregates.
fn innermost(model: &Model, mut ty: TypeRef) -> Option<usize> {
    while let TypeRef::Aggregate(at) = ty {
        ty = model.aggregates[at as usize].element;
    }
    if let TypeRef::Defined(ty) = ty { Some(ty as usize) } else { None }
}
