//! Whether the entities of an instance may occur together.

use std::collections::BTreeSet;

use crate::model::{Combinator, Constraint, Model};
use crate::population::Shape;

const ILLEGAL: &str = "illegal-combination";

/// The code and message of the first fault.
pub(super) fn fault(model: &Model, shape: &Shape) -> Option<(&'static str, String)> {
    let name = |entity| model.entity_name(entity);
    if shape.is_complex {
        let mut parts = BTreeSet::new();
        if let Some(&twice) = shape.parts.iter().find(|&&part| !parts.insert(part)) {
            return Some((ILLEGAL, format!("expected each part once, found {} twice", name(twice))));
        }
        if let Some(&absent) = shape.entities.iter().find(|entity| !parts.contains(entity)) {
            return Some((ILLEGAL, format!("expected a part for each supertype, found none for {}", name(absent))));
        }
        if let Some(stray) = unrelated(model, shape) {
            let (first, stray) = (name(shape.parts[0]), name(stray));
            return Some((ILLEGAL, format!("expected related entities, found {first} with {stray}")));
        }
    }
    shape.entities.iter().find_map(|&entity| {
        let def = model.entity(entity);
        if def.is_abstract && !model.entity_lists[def.subtypes.range()].iter().any(|&subtype| shape.is_a(subtype)) {
            return Some(("abstract-entity", format!("{} is abstract: expected one of its subtypes", name(entity))));
        }
        let complaint = def.constraints.iter().find_map(|constraint| broken(model, shape, constraint))?;
        Some((ILLEGAL, format!("among the subtypes of {}, {complaint}", name(entity))))
    })
}

/// A part that is unrelated to the first: no chain of supertypes and subtypes within the instance connects them.
fn unrelated(model: &Model, shape: &Shape) -> Option<u32> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![*shape.parts.first()?]);
    while let Some(entity) = pending.pop() {
        if shape.is_a(entity) && reached.insert(entity) {
            let def = model.entity(entity);
            pending.extend([def.supertypes, def.subtypes].iter().flat_map(|span| &model.entity_lists[span.range()]));
        }
    }
    shape.parts.iter().copied().find(|part| !reached.contains(part))
}

/// Those entities of a subtype constraint that the shape has.
fn present(shape: &Shape, constraint: &Constraint) -> BTreeSet<u32> {
    match constraint {
        Constraint::Entity(entity) => shape.is_a(*entity).then_some(*entity).into_iter().collect(),
        Constraint::Group(_, terms) => terms.iter().flat_map(|term| present(shape, term)).collect(),
    }
}

fn broken(model: &Model, shape: &Shape, constraint: &Constraint) -> Option<String> {
    let Constraint::Group(combinator, terms) = constraint else { return None };
    let all = present(shape, constraint);
    let names = || all.iter().map(|&entity| model.entity_name(entity)).collect::<Vec<_>>().join(" and ");
    match combinator {
        Combinator::TotalOver if all.is_empty() => Some("expected one that TOTAL_OVER lists, found none".into()),
        _ if all.is_empty() => None,
        Combinator::OneOf => {
            // An entity may occur in several alternatives, so one of them must account for all that are present.
            let mut complaint = format!("expected only one of {}, found them together", names());
            for term in terms.iter().filter(|term| present(shape, term) == all) {
                complaint = broken(model, shape, term)?;
            }
            Some(complaint)
        }
        Combinator::And if terms.iter().any(|term| present(shape, term).is_empty()) => {
            Some(format!("expected one for each side of AND, found only {}", names()))
        }
        _ => terms.iter().find_map(|term| broken(model, shape, term)),
    }
}
