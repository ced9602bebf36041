//! The rules of selects that lie within a select.
//!
//! A value may belong to a select by several paths, for instance directly and also through an inner select that has a
//! rule. The value is valid if the rules hold along at least one path.

use super::run::{Stop, Value};
use super::{Context, types};
use crate::model::{Bits, TypeRef};

/// `None` if some path through `select` admits `value`. Otherwise a rule that blocks a path, preferably one that could
/// not be evaluated, so that the caller reports the doubt. The constraints report a value that has no path at all.
pub(super) fn blocking_rule(
    context: &Context<'_>,
    select: u32,
    value: &Value<'_>,
    mut holds: impl FnMut(usize) -> Result<bool, Stop>,
) -> Option<usize> {
    let (program, model) = (context.program, context.population.model);
    let (mut pending, mut seen, mut blocking) = (vec![select], Bits::new(model.types.len()), None);
    while let Some(select) = pending.pop() {
        for &member in &model.choices[model.defined(select).items.range()] {
            if !admits(context, member, value) {
                continue;
            }
            let (TypeRef::Defined(ty), TypeRef::Select(inner)) = (member, model.resolve(member)) else { return None };
            if !seen.insert(ty) {
                continue;
            }
            let rules = types::chain(model, ty).flat_map(|ty| program.type_rules[ty as usize].range());
            match rules.map(|rule| (rule, holds(rule))).find(|(_, outcome)| *outcome != Ok(true)) {
                None if value.tag() == Some(ty) => return None,
                None => pending.push(inner),
                Some((rule, Err(_))) => blocking = Some(rule),
                Some((rule, Ok(_))) => blocking = blocking.or(Some(rule)),
            }
        }
    }
    blocking
}

fn admits(context: &Context<'_>, member: TypeRef, value: &Value<'_>) -> bool {
    let model = context.population.model;
    let parts = match *value {
        Value::Instance(index) => &context.population.shape(index.get()).parts[..],
        _ => &[],
    };
    let within = |select| {
        let closure = model.closure(select);
        parts.iter().any(|&part| closure.entities.contains(part))
            || value.tag().is_some_and(|tag| closure.types.contains(tag))
    };
    match (member, model.resolve(member)) {
        (TypeRef::Defined(ty), _) if value.tag() == Some(ty) => true,
        (_, TypeRef::Select(select)) => within(select),
        (_, TypeRef::Entity(entity)) => parts.iter().any(|&part| model.is_a(part, entity)),
        _ => false,
    }
}
