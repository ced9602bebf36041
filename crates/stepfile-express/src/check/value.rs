//! Whether one value fits its type.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::RandomState;
use stepfile::Id;

use super::fault::{Fault, Problem};
use super::tape::{Item, Values, bit_count};
use crate::limits::MAX_VALUE_DEPTH;
use crate::model::{Model, Slot, TypeRef, Width};
use crate::view::Aggregate;

/// What a check needs to know of the file.
pub(crate) trait Targets {
    /// Whether an integer may stand for a real without being reported.
    const LENIENT: bool;

    /// Whether `test` holds for one of the entities of the instance `id`. It is true if the schema does not know the
    /// instance's entity, and `None` if there is no such instance.
    fn any_entity(&self, id: Id, test: impl Fn(u32) -> bool) -> Option<bool>;
}

pub(crate) struct Checker<'m, T> {
    model: &'m Model,
    targets: T,
    /// The hash, start and length of each element of a list.
    hashes: Vec<(u64, usize, usize)>,
    state: RandomState,
    /// Set when an integer stands for a real, which does not stop the check.
    pub saw_integer: bool,
}

type Outcome<'t, 'a> = Result<(), Fault<'t, 'a>>;

impl<'m, T: Targets> Checker<'m, T> {
    pub(crate) fn new(model: &'m Model, targets: T) -> Self {
        Self { model, targets, hashes: Vec::new(), state: RandomState::default(), saw_integer: false }
    }

    /// The first fault in the value of an attribute.
    #[inline]
    pub(crate) fn attribute<'t, 'a>(&mut self, slot: Slot, value: &'t [Item<'a>]) -> Outcome<'t, 'a> {
        let ty = self.model.member(slot.member).ty;
        let problem = match value[0] {
            Item::Derived if slot.derived => return Ok(()),
            _ if slot.derived => Problem::NotDerived,
            Item::Derived => Problem::Derived,
            Item::Null if slot.optional => return Ok(()),
            Item::Null => Problem::Missing,
            // A select that a subtype narrows to one member is still written as a select.
            Item::Typed(_) if slot.member != slot.origin && !matches!(self.model.resolve(ty), TypeRef::Select(_)) => {
                self.value(self.model.member(slot.origin).ty, value, 0)?;
                return self.value(ty, &value[1..], 0);
            }
            _ => return self.value(ty, value, 0),
        };
        Err(Fault { problem, ty, value })
    }

    #[inline(always)]
    fn value<'t, 'a>(&mut self, ty: TypeRef, value: &'t [Item<'a>], depth: usize) -> Outcome<'t, 'a> {
        let model = self.model;
        let unless = |fits: bool, problem| if fits { Ok(()) } else { Err(Fault { problem, ty, value }) };
        let target =
            |fits: Option<bool>| unless(fits == Some(true), fits.map_or(Problem::Dangling, |_| Problem::Target));
        match (model.resolve(ty), &value[0]) {
            (TypeRef::Real | TypeRef::Number, Item::Real(_))
            | (TypeRef::Integer | TypeRef::Number, Item::Integer(_)) => Ok(()),
            (TypeRef::Entity(entity), Item::Ref(id)) => {
                target(self.targets.any_entity(*id, |own| model.is_a(own, entity)))
            }
            (TypeRef::Select(select), Item::Ref(id)) => {
                let entities = &model.closure(select).entities;
                target(self.targets.any_entity(*id, |own| entities.contains(own)))
            }
            (_, Item::ValueRef(id)) => target(self.targets.any_entity(*id, |_| true)),
            (TypeRef::Real, Item::Integer(_)) => {
                self.saw_integer |= !T::LENIENT;
                Ok(())
            }
            (TypeRef::String(width), Item::String(text)) => {
                unless(fits(width, || text.chars().count()), Problem::Width)
            }
            (TypeRef::Binary(width), Item::Binary(digits)) => unless(fits(width, || bit_count(digits)), Problem::Width),
            (TypeRef::Boolean, Item::Enum(item)) => unless(matches!(&**item, "T" | "F" | "t" | "f"), Problem::Item),
            (TypeRef::Logical, Item::Enum(item)) => {
                unless(matches!(&**item, "T" | "F" | "U" | "t" | "f" | "u"), Problem::Item)
            }
            (TypeRef::Enumeration(ty), Item::Enum(item)) => unless(model.item(ty, item).is_some(), Problem::Item),
            (_, Item::Named(_)) => Ok(()),
            (TypeRef::Generic, _) => {
                let missing =
                    |item: &Item<'_>| item.id().is_some_and(|id| self.targets.any_entity(id, |_| true).is_none());
                value
                    .chunks(1)
                    .find(|item| missing(&item[0]))
                    .map_or(Ok(()), |value| Err(Fault { problem: Problem::Dangling, ty, value }))
            }
            _ if depth >= MAX_VALUE_DEPTH => unless(false, Problem::Depth),
            (TypeRef::Aggregate(at), Item::List { .. }) => self.aggregate(ty, at, value, depth + 1),
            (TypeRef::Select(select), Item::Typed(name)) => match model.find(name) {
                Some(TypeRef::Defined(member)) if model.closure(select).types.contains(member) => {
                    self.wrapped(member, &value[1..], depth + 1)
                }
                _ => unless(false, Problem::Member),
            },
            _ => unless(false, Problem::Type),
        }
    }

    #[inline(never)]
    fn wrapped<'t, 'a>(&mut self, member: u32, value: &'t [Item<'a>], depth: usize) -> Outcome<'t, 'a> {
        self.value(TypeRef::Defined(member), value, depth)
    }

    #[inline(never)]
    fn aggregate<'t, 'a>(&mut self, ty: TypeRef, at: u32, value: &'t [Item<'a>], depth: usize) -> Outcome<'t, 'a> {
        let (aggregate, element) = (Aggregate::new(self.model, at), self.model.aggregates[at as usize].element);
        let mut count = 0;
        for item in Values(&value[1..]) {
            count += 1;
            if !(aggregate.is_optional() && matches!(item[0], Item::Null)) {
                self.value(element, item, depth)?;
            }
        }
        if count < aggregate.min() || aggregate.max().is_some_and(|max| count > max) {
            return Err(Fault { problem: Problem::Bounds, ty, value });
        }
        match (count > 1 && aggregate.is_unique()).then(|| self.repeated(&value[1..])).flatten() {
            Some(value) => Err(Fault { problem: Problem::Repeat, ty, value }),
            None => Ok(()),
        }
    }

    /// The first element that an earlier one equals.
    fn repeated<'t, 'a>(&mut self, items: &'t [Item<'a>]) -> Option<&'t [Item<'a>]> {
        if items.is_sorted_by(|a, b| matches!((a, b), (Item::Ref(a), Item::Ref(b)) if a < b)) {
            return None;
        }
        self.hashes.clear();
        let mut start = 0;
        for element in Values(items) {
            // Neither `$` nor NaN is equal to anything, so they are never repeats.
            if !element.iter().any(|item| matches!(item, Item::Real(real) if real.is_nan())) && element[0] != Item::Null
            {
                let mut hasher = self.state.build_hasher();
                element.iter().for_each(|item| item.hash(&mut hasher));
                self.hashes.push((hasher.finish(), start, element.len()));
            }
            start += element.len();
        }
        self.hashes.sort_unstable();
        let element = |entry: &(u64, usize, usize)| &items[entry.1..entry.1 + entry.2];
        let repeats =
            self.hashes.windows(2).filter(|pair| pair[0].0 == pair[1].0 && element(&pair[0]) == element(&pair[1]));
        repeats.map(|pair| &pair[1]).min_by_key(|entry| entry.1).map(element)
    }
}

#[inline]
fn fits(width: Width, len: impl FnOnce() -> usize) -> bool {
    width.max().is_none_or(|max| if width.is_fixed() { len() == max } else { len() <= max })
}
