//! Small random changes to a real model.

use crate::dice::Dice;
use stepfile_ifc::{Id, Model, Value};

/// Changes one parameter in about every eighth instance.
pub(crate) fn mutate(model: &mut Model, dice: &mut Dice) {
    let ids: Vec<_> = model.document().instances().map(|instance| instance.id()).collect();
    for _ in 0..ids.len().div_ceil(8) {
        let id = dice.pick(&ids);
        let mut values = model.document().get(id).map(|instance| instance.values()).unwrap_or_default();
        if !values.is_empty() {
            let position = dice.below(values.len());
            let value = changed(values.swap_remove(position).into_owned(), &ids, dice);
            // A document refuses a value that has a dangling reference, as some of the files do. That one stays.
            _ = model.document_mut().set(id, position, value);
        }
    }
}

fn changed(value: Value<'static>, ids: &[Id], dice: &mut Dice) -> Value<'static> {
    match value {
        _ if dice.chance(6) => Value::Null,
        Value::Integer(integer) => Value::Integer(dice.pick(&[0, -1, 1, integer / 2, 61])),
        Value::Real(real) if real.abs() < 1e100 => Value::Real(dice.pick(&[0.0, -real, real * 100.0, real / 100.0])),
        Value::String(_) => dice.pick(&["A", "Curve2D", "SweptSolid", "Brep", "center"]).into(),
        Value::Enum(_) => {
            Value::enumeration(dice.pick(&["USERDEFINED", "CURVE", "DISCONTINUOUS", "AREAUNIT", "T", "F"]))
        }
        // An instance that is written nearby is often of a fitting entity.
        Value::Ref(id) => match ids.iter().position(|&other| other == id) {
            Some(place) => ids[(place + dice.below(9)).saturating_sub(4).min(ids.len() - 1)].into(),
            None => Value::Null,
        },
        Value::Typed(name, inner) => match changed(*inner, ids, dice) {
            Value::Null => Value::Null,
            inner => Value::Typed(name, Box::new(inner)),
        },
        Value::List(mut items) if !items.is_empty() => {
            let index = dice.below(items.len());
            match dice.below(3) {
                0 => drop(items.remove(index)),
                1 => items.push(items[index].clone()),
                _ => items[index] = changed(items[index].clone(), ids, dice),
            }
            Value::List(items)
        }
        _ => Value::Null,
    }
}
