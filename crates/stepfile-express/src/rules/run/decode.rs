//! From the parameters of the file to values.

use std::borrow::Cow;
use std::rc::Rc;

use super::value::{Aggregate, Declared, Tag, Text, Value, depth_around};
use super::{Machine, Memo, Outcome, Stop};
use crate::check::tape::{Item, Values, bit_count};
use crate::limits::MAX_VALUE_DEPTH;
use crate::model::{AggregateKind, TypeRef};
use crate::rules::ids::InstanceIndex;

impl<'a> Machine<'a> {
    /// Decoding costs no steps. A long value is decoded only once, so the work is bounded by the size of the file.
    pub(crate) fn parameter(&mut self, index: InstanceIndex, position: u32) -> Outcome<Value<'a>> {
        const LONG: usize = 12;
        let population = self.population;
        let memo = Memo::Parameter { instance: index, position };
        let ty = self.model.member(population.shape(index.get()).slots[position as usize].member).ty;
        let may_be_long = matches!(
            self.model.resolve(ty),
            TypeRef::Aggregate(_) | TypeRef::Select(_) | TypeRef::Binary(_) | TypeRef::String(_)
        );
        if may_be_long && let Some(value) = self.memos.get(&memo) {
            return Ok(value.clone());
        }
        let param = population.document.get_index(index.get()).and_then(|instance| instance.param(position as usize));
        let Some(param) = param.filter(|param| !param.is_null()) else { return Ok(Value::Unset) };
        if let (TypeRef::Entity(_), Some(target)) = (ty, param.as_id().and_then(|id| population.index_of(id))) {
            return Ok(Value::Instance(InstanceIndex::new(target)));
        }
        self.tape.items.clear();
        param.visit(&mut self.tape);
        let value = self.decode(ty, &self.tape.items, 0)?;
        if self.tape.items.len() >= LONG
            || matches!(&value, Value::String(text, _) | Value::Binary(text, _) if text.len() > 256)
        {
            self.remember(memo, &value);
        }
        Ok(value)
    }

    /// How many elements a parameter has, if it is a list, set or bag. Skipping them is much faster than decoding.
    pub(super) fn count(&mut self, index: InstanceIndex, position: u32) -> Option<Value<'a>> {
        const LONG: usize = 16;
        let population = self.population;
        let ty = self.model.member(population.shape(index.get()).slots[position as usize].member).ty;
        let TypeRef::Aggregate(at) = self.model.resolve(ty) else { return None };
        if self.model.aggregates[at as usize].kind == AggregateKind::Array {
            return None;
        }
        let elements = population.document.get_index(index.get())?.param(position as usize)?.as_list()?;
        let memo = Memo::Count { instance: index, position };
        if let Some(count) = self.memos.get(&memo) {
            return Some(count.clone());
        }
        let count = elements.count();
        if count >= LONG {
            self.remember(memo, &Value::integer(count));
        }
        Some(Value::integer(count))
    }

    /// A value that does not fit its type becomes indeterminate. The constraints have reported it already.
    #[inline(always)]
    fn decode(&self, ty: TypeRef, items: &[Item<'a>], depth: usize) -> Outcome<Value<'a>> {
        let model = self.model;
        let Some(item) = items.first() else { return Ok(Value::Unset) };
        let tag = if let TypeRef::Defined(ty) = ty { Some(ty as u16) } else { None };
        Ok(match (model.resolve(ty), item) {
            (TypeRef::Real | TypeRef::Number | TypeRef::Generic, Item::Real(real)) => Value::Real(*real, tag),
            (TypeRef::Real, Item::Integer(integer)) => Value::Real(*integer as f64, tag),
            (TypeRef::Integer | TypeRef::Number | TypeRef::Generic, Item::Integer(integer)) => {
                Value::Integer(*integer, tag)
            }
            (TypeRef::Entity(_) | TypeRef::Select(_) | TypeRef::Generic, Item::Ref(id)) => {
                return match self.population.index_of(*id) {
                    Some(index) => Ok(Value::Instance(InstanceIndex::new(index))),
                    None if self.population.document.contains(*id) => Err(Stop::Outside),
                    None => Ok(Value::Unset),
                };
            }
            (TypeRef::String(_) | TypeRef::Generic, Item::String(Cow::Borrowed(text))) => {
                Value::String(Text::Borrowed(text), tag)
            }
            (TypeRef::String(_) | TypeRef::Generic, Item::String(text)) => Value::String(text.to_string().into(), tag),
            (TypeRef::Binary(_) | TypeRef::Generic, Item::Binary(digits)) => Value::Binary(bits(digits), tag),
            (TypeRef::Boolean | TypeRef::Logical | TypeRef::Generic, Item::Enum(item)) => match &**item {
                "T" => Value::Logical(Some(true), tag),
                "F" => Value::Logical(Some(false), tag),
                "U" => Value::Logical(None, tag),
                _ => Value::Unset,
            },
            (TypeRef::Enumeration(ty), Item::Enum(item)) => {
                model.item(ty, item).map_or(Value::Unset, |at| Value::Item(self.program.symbols[at], tag))
            }
            (_, Item::ValueRef(_) | Item::Named(_)) => return Err(Stop::Outside),
            _ if depth >= MAX_VALUE_DEPTH => return Err(Stop::Depth),
            (TypeRef::Aggregate(at), Item::List { .. }) => self.decode_aggregate(at, tag, &items[1..], depth + 1)?,
            (_, Item::Typed(name)) => match model.find(name) {
                Some(ty @ TypeRef::Defined(_)) => self.decode_wrapped(ty, &items[1..], depth + 1)?,
                _ => Value::Unset,
            },
            _ => Value::Unset,
        })
    }

    #[inline(never)]
    fn decode_wrapped(&self, ty: TypeRef, items: &[Item<'a>], depth: usize) -> Outcome<Value<'a>> {
        self.decode(ty, items, depth)
    }

    #[inline(never)]
    fn decode_aggregate(&self, at: u32, tag: Tag, written: &[Item<'a>], depth: usize) -> Outcome<Value<'a>> {
        let def = &self.model.aggregates[at as usize];
        if def.kind == AggregateKind::Array && def.low.is_none() {
            return Err(Stop::Bound);
        }
        let mut items = Vec::with_capacity(Values(written).count());
        for item in Values(written) {
            items.push(self.decode(def.element, item, depth)?);
        }
        let (Declared { kind, bounds, nesting }, depth) = (Declared::of(self.model, at), depth_around(&items)?);
        Ok(Value::Aggregate(
            Rc::new(Aggregate { kind: Some(kind), bounds, declared_nesting: nesting, items, depth }),
            tag,
        ))
    }
}

fn bits<'a>(digits: &str) -> Text<'a> {
    let nibbles = digits.chars().skip(1).map(|digit| digit.to_digit(16).unwrap_or(0));
    let bits = nibbles.flat_map(|nibble| [8, 4, 2, 1].map(|bit| if nibble & bit == 0 { '0' } else { '1' }));
    bits.skip(4 * digits.len().saturating_sub(1) - bit_count(digits)).collect::<String>().into()
}
