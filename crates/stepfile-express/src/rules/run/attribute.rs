//! Reads attributes of every role, and finds who refers to an instance.

use super::layout::Source;
use super::value::Text;
use super::{Machine, Memo, Outcome, Value};
use crate::model::{AggregateKind, TypeRef};
use crate::population::Shape;

/// How many attributes a machine has at hand. A rule mostly asks for the same few again and again.
pub(super) const RECENT: usize = 512;

impl<'a> Machine<'a> {
    pub(super) fn shape_of<'v>(&self, value: &'v Value<'a>) -> Option<&'v Shape> {
        match value {
            Value::Instance(index) => Some(self.population.shape(*index as usize)),
            Value::Built(built) => Some(&built.kind.0),
            _ => None,
        }
    }

    /// Indeterminate if the value has no such attribute.
    #[inline]
    pub(crate) fn attribute(&mut self, value: &Value<'a>, key: u32) -> Outcome<Value<'a>> {
        match *value {
            Value::Instance(index) => {
                let place = (index as usize).wrapping_add(key as usize * 97) % RECENT;
                match &self.recent[place] {
                    Some((known, value)) if *known == (index, key) => Ok(value.clone()),
                    _ => {
                        self.read(index, key).inspect(|value| self.recent[place] = Some(((index, key), value.clone())))
                    }
                }
            }
            Value::Built(ref built) => match built.kind.1.source(key) {
                Some(Source::Parameter(position)) => Ok(built.values[position as usize].clone()),
                Some(Source::Derived(routine)) => self.derive(routine, value),
                Some(Source::Inverse(member)) => self.inverse(member, value),
                None => Ok(Value::Unset),
            },
            _ => Ok(Value::Unset),
        }
    }

    pub(super) fn source(&self, index: u32, key: u32) -> Option<Source> {
        self.layouts[self.population.shape_number(index as usize)].source(key)
    }

    #[inline(never)]
    fn read(&mut self, index: u32, key: u32) -> Outcome<Value<'a>> {
        let value = &Value::Instance(index);
        self.spend(2)?;
        match self.source(index, key) {
            Some(Source::Parameter(position)) => self.parameter(index, position),
            Some(Source::Derived(routine)) => {
                self.remembered(Memo::Derived(routine, index), |it| it.derive(routine, value))
            }
            Some(Source::Inverse(member)) => {
                self.remembered(Memo::Inverse(member, index), |it| it.inverse(member, value))
            }
            None => Ok(Value::Unset),
        }
    }

    fn derive(&mut self, routine: u32, value: &Value<'a>) -> Outcome<Value<'a>> {
        let outer = std::mem::replace(&mut self.this, value.clone());
        let base = self.stack.len();
        let result = self.enter(routine, base);
        self.stack.truncate(base);
        self.this = outer;
        result
    }

    fn inverse(&mut self, member: u32, value: &Value<'a>) -> Outcome<Value<'a>> {
        let mut users = self.users(value, Some(self.model.inverted(member)))?;
        let TypeRef::Aggregate(at) = self.model.member(member).ty else {
            return Ok(users.into_iter().next().unwrap_or_default());
        };
        let def = &self.model.aggregates[at as usize];
        if def.kind == AggregateKind::Bag {
            users = self.once_for_each_use(users, value, self.model.inverted(member).1)?;
        }
        self.declared_as(Value::aggregate(def.kind, users)?, def.kind, [def.low, def.high])
    }

    /// The index of referrers has each parameter once, but a bag counts every element of it.
    fn once_for_each_use(&mut self, users: Vec<Value<'a>>, value: &Value<'a>, key: u32) -> Outcome<Vec<Value<'a>>> {
        let mut repeated = Vec::new();
        for user in users {
            let uses = match self.attribute(&user, key)? {
                Value::Aggregate(aggregate, _) => {
                    self.spend(aggregate.items.len())?;
                    let is_use =
                        |it: &&Value<'a>| matches!((it, value), (Value::Instance(a), Value::Instance(b)) if a == b);
                    aggregate.items.iter().filter(is_use).count()
                }
                _ => 1,
            };
            repeated.extend(std::iter::repeat_n(user, uses.max(1)));
        }
        Ok(repeated)
    }

    /// Calls `found` with the index, shape and attribute origin of each parameter that refers to `value`.
    fn uses(&mut self, value: &Value<'a>, mut found: impl FnMut(usize, &Shape, u32)) -> Outcome<()> {
        let population = self.population;
        let &Value::Instance(index) = value else { return Ok(()) };
        let Some(instance) = population.document.get_index(index as usize) else { return Ok(()) };
        self.spend(4)?;
        for referrer in population.document.referrers(instance.id()) {
            self.spend(1)?;
            let shape = population.shape(referrer.index());
            if let Some(slot) = shape.slots.get(referrer.position()) {
                found(referrer.index(), shape, slot.origin);
            }
        }
        Ok(())
    }

    /// The instances that refer to `value` in a role, or in any.
    pub(super) fn users(&mut self, value: &Value<'a>, role: Option<(u32, u32)>) -> Outcome<Vec<Value<'a>>> {
        let mut users = Vec::new();
        self.uses(value, |index, shape, origin| {
            if role.is_none_or(|role| role.1 == origin && shape.is_a(role.0)) {
                users.push(Value::Instance(index as u32));
            }
        })?;
        Ok(users)
    }

    pub(super) fn roles(&mut self, value: &Value<'a>) -> Outcome<Value<'a>> {
        let mut origins = std::collections::BTreeSet::new();
        self.uses(value, |_, _, origin| _ = origins.insert(origin))?;
        let name = |origin| {
            let member = self.model.member(origin);
            let entity = &self.program.types.entity_names[member.owner as usize];
            Value::String(Text::from(format!("{entity}.{}", self.model.str(member.name).to_ascii_uppercase())), None)
        };
        Value::aggregate(AggregateKind::Set, origins.into_iter().map(name).collect())
    }

    pub(super) fn population_of(&mut self, entity: u32) -> Outcome<Value<'a>> {
        if let Some(value) = self.memos.get(&Memo::Population(entity)) {
            return Ok(value.clone());
        }
        let instances = self.population.with_shape(|_, shape| shape.is_a(entity));
        let value = Value::aggregate(AggregateKind::Set, instances.map(|it| Value::Instance(it as u32)).collect())?;
        self.remember(Memo::Population(entity), &value);
        Ok(value)
    }
}
