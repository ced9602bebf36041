//! From the parameters of the file to values.

use std::borrow::Cow;
use std::rc::Rc;

use super::value::{Aggregate, Text, Value, depth_around};
use super::{Machine, Memo, Outcome, Stop};
use crate::check::tape::{Item, Values, bit_count};
use crate::limits::MAX_VALUE_DEPTH;
use crate::model::{AggregateKind, TypeRef};

impl<'a> Machine<'a> {
    /// Decoding spends no steps, since long values are kept and their size is the file's own.
    pub(crate) fn parameter(&mut self, index: u32, position: u32) -> Outcome<Value<'a>> {
        const LONG: usize = 5;
        let population = self.population;
        let memo = Memo::Parameter(position, index);
        let ty = self.model.member(population.shape(index as usize).slots[position as usize].member).ty;
        let may_be_long = matches!(
            self.model.resolve(ty),
            TypeRef::Aggregate(_) | TypeRef::Select(_) | TypeRef::Binary(_) | TypeRef::String(_)
        );
        if may_be_long && let Some(value) = self.memos.get(&memo) {
            return Ok(value.clone());
        }
        let param = population.document.get_index(index as usize).and_then(|it| it.param(position as usize));
        let Some(param) = param.filter(|param| !param.is_null()) else { return Ok(Value::Unset) };
        self.tape.items.clear();
        param.visit(&mut self.tape);
        let value = self.decode(ty, &self.tape.items, 0)?;
        if self.tape.items.len() >= LONG
            || matches!(&value, Value::String(it, _) | Value::Binary(it, _) if it.len() > 256)
        {
            self.remember(memo, &value);
        }
        Ok(value)
    }

    /// What does not fit the type is indeterminate; the constraints have reported it.
    fn decode(&self, ty: TypeRef, items: &[Item<'a>], depth: usize) -> Outcome<Value<'a>> {
        let model = self.model;
        let Some(item) = items.first() else { return Ok(Value::Unset) };
        let resolved = model.resolve(ty);
        let value = match (resolved, item) {
            (TypeRef::Real | TypeRef::Number | TypeRef::Generic, Item::Real(real)) => Value::Real(*real, None),
            (TypeRef::Real, Item::Integer(integer)) => Value::Real(*integer as f64, None),
            (TypeRef::Integer | TypeRef::Number | TypeRef::Generic, Item::Integer(it)) => Value::Integer(*it, None),
            (TypeRef::Entity(_) | TypeRef::Select(_) | TypeRef::Generic, Item::Ref(id)) => {
                return match self.population.index_of(*id) {
                    Some(index) => Ok(Value::Instance(index as u32)),
                    None if self.population.document.contains(*id) => Err(Stop::Outside),
                    None => Ok(Value::Unset),
                };
            }
            (TypeRef::String(_) | TypeRef::Generic, Item::String(Cow::Borrowed(text))) => Value::str(text),
            (TypeRef::String(_) | TypeRef::Generic, Item::String(text)) => Value::String(text.to_string().into(), None),
            (TypeRef::Binary(_) | TypeRef::Generic, Item::Binary(digits)) => Value::Binary(bits(digits), None),
            (TypeRef::Boolean | TypeRef::Logical | TypeRef::Generic, Item::Enum(item)) => match &**item {
                "T" => Value::logical(true),
                "F" => Value::logical(false),
                "U" => Value::logical(None),
                _ => Value::Unset,
            },
            (TypeRef::Enumeration(ty), Item::Enum(item)) => {
                model.item(ty, item).map_or(Value::Unset, |at| Value::Item(self.program.symbols[at], None))
            }
            (_, Item::ValueRef(_) | Item::Named(_)) => return Err(Stop::Outside),
            _ if depth >= MAX_VALUE_DEPTH => return Err(Stop::Depth),
            (TypeRef::Aggregate(at), Item::List { .. }) => self.decode_aggregate(at, &items[1..], depth + 1)?,
            (_, Item::Typed(name)) => match model.find(name) {
                Some(ty @ TypeRef::Defined(_)) => self.decode(ty, &items[1..], depth + 1)?,
                _ => Value::Unset,
            },
            _ => Value::Unset,
        };
        Ok(if let TypeRef::Defined(ty) = ty { value.tagged(ty) } else { value })
    }

    fn decode_aggregate(&self, at: u32, written: &[Item<'a>], depth: usize) -> Outcome<Value<'a>> {
        let def = &self.model.aggregates[at as usize];
        if def.kind == AggregateKind::Array && def.low.is_none() {
            return Err(Stop::Bound);
        }
        let mut items = Vec::with_capacity(Values(written).count());
        for item in Values(written) {
            items.push(self.decode(def.element, item, depth)?);
        }
        let depth = depth_around(&items)?;
        Ok(Value::Aggregate(
            Rc::new(Aggregate { kind: Some(def.kind), bounds: [def.low, def.high], items, depth }),
            None,
        ))
    }
}

fn bits<'a>(digits: &str) -> Text<'a> {
    let nibbles = digits.chars().skip(1).map(|digit| digit.to_digit(16).unwrap_or(0));
    let bits = nibbles.flat_map(|nibble| [8, 4, 2, 1].map(|bit| if nibble & bit == 0 { '0' } else { '1' }));
    bits.skip(4 * digits.len().saturating_sub(1) - bit_count(digits)).collect::<String>().into()
}
