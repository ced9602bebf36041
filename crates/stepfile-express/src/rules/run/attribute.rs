//! Reads explicit, derived and inverse attributes, and finds the instances that refer to one.

use super::layout::Source;
use super::value::{Declared, Text};
use super::{Machine, Memo, Outcome, RecentRead, Value};
use crate::model::{AggregateKind, TypeRef};
use crate::population::Shape;
use crate::rules::ids::{AttributeKey, InstanceIndex, RoutineId, UsageRole};

/// The size of the cache of recently read attributes. A rule mostly asks for the same few again and again.
pub(super) const RECENT: usize = 512;

impl<'a> Machine<'a> {
    pub(super) fn shape_of<'v>(&self, value: &'v Value<'a>) -> Option<&'v Shape> {
        match value {
            Value::Instance(index) => Some(self.population.shape(index.get())),
            Value::Built(built) => Some(&built.kind.shape),
            _ => None,
        }
    }

    /// Indeterminate if the value has no such attribute.
    #[inline]
    pub(crate) fn attribute(&mut self, value: &Value<'a>, key: AttributeKey) -> Outcome<Value<'a>> {
        match *value {
            Value::Instance(index) => {
                let place = index.get().wrapping_add(key.0 as usize * 97) % RECENT;
                match &self.recent[place] {
                    Some(recent) if recent.instance == index && recent.key == key => Ok(recent.value.clone()),
                    _ => self.read(index, key).inspect(|value| {
                        self.recent[place] = Some(RecentRead { instance: index, key, value: value.clone() })
                    }),
                }
            }
            Value::Built(ref built) => match built.kind.layout.source(key) {
                Some(Source::Parameter { position }) => Ok(built.values[position as usize].clone()),
                Some(Source::Derived(routine)) => self.derive(routine, value),
                Some(Source::Inverse { member }) => self.inverse(member, value),
                None => Ok(Value::Unset),
            },
            _ => Ok(Value::Unset),
        }
    }

    pub(super) fn source(&self, index: InstanceIndex, key: AttributeKey) -> Option<Source> {
        self.layouts[self.population.shape_number(index.get())].source(key)
    }

    #[inline(never)]
    fn read(&mut self, index: InstanceIndex, key: AttributeKey) -> Outcome<Value<'a>> {
        let value = &Value::Instance(index);
        self.spend(2)?;
        match self.source(index, key) {
            Some(Source::Parameter { position }) => self.parameter(index, position),
            Some(Source::Derived(routine)) => {
                self.remembered(Memo::Derived { instance: index, routine }, |machine| machine.derive(routine, value))
            }
            Some(Source::Inverse { member }) => {
                self.remembered(Memo::Inverse { instance: index, member }, |machine| machine.inverse(member, value))
            }
            None => Ok(Value::Unset),
        }
    }

    fn derive(&mut self, routine: RoutineId, value: &Value<'a>) -> Outcome<Value<'a>> {
        let outer = std::mem::replace(&mut self.this, value.clone());
        let base = self.stack.len();
        let result = self.enter(routine, base);
        self.stack.truncate(base);
        self.this = outer;
        result
    }

    fn inverse(&mut self, member: u32, value: &Value<'a>) -> Outcome<Value<'a>> {
        let (entity, origin) = self.model.inverted(member);
        let mut users = self.users(value, Some(UsageRole { entity, origin }))?;
        let TypeRef::Aggregate(at) = self.model.member(member).ty else {
            return Ok(users.into_iter().next().unwrap_or_default());
        };
        let declared = Declared::of(self.model, at);
        if declared.kind == AggregateKind::Bag {
            users = self.once_for_each_use(users, value, AttributeKey(origin))?;
        }
        self.declared_as(Value::aggregate(declared.kind, users)?, declared)
    }

    /// Repeats each user as often as its attribute holds `value`. An inverse that is a bag counts every use, but the
    /// index of referrers lists each parameter only once.
    fn once_for_each_use(
        &mut self,
        users: Vec<Value<'a>>,
        value: &Value<'a>,
        key: AttributeKey,
    ) -> Outcome<Vec<Value<'a>>> {
        let mut repeated = Vec::new();
        for user in users {
            let uses = match self.attribute(&user, key)? {
                Value::Aggregate(aggregate, _) => {
                    self.spend(aggregate.items.len())?;
                    let is_use =
                        |item: &&Value<'a>| matches!((item, value), (Value::Instance(a), Value::Instance(b)) if a == b);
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
        let Some(instance) = population.document.get_index(index.get()) else { return Ok(()) };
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
    pub(super) fn users(&mut self, value: &Value<'a>, role: Option<UsageRole>) -> Outcome<Vec<Value<'a>>> {
        let mut users = Vec::new();
        self.uses(value, |index, shape, origin| {
            if role.is_none_or(|role| role.origin == origin && shape.is_a(role.entity)) {
                users.push(Value::Instance(InstanceIndex::new(index)));
            }
        })?;
        Ok(users)
    }

    /// `ROLESOF`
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
        if let Some(value) = self.memos.get(&Memo::Population { entity }) {
            return Ok(value.clone());
        }
        let instances = self.population.with_shape(|_, shape| shape.is_a(entity));
        let value =
            Value::aggregate(AggregateKind::Set, instances.map(InstanceIndex::new).map(Value::Instance).collect())?;
        self.remember(Memo::Population { entity }, &value);
        Ok(value)
    }
}
