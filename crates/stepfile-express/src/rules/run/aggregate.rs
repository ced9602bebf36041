//! Union, intersection, difference and subset, as in clause 12.6 of ISO 10303-11.
//!
//! Comparing every element with every other would take quadratic time. So the elements of a long operand are sorted by
//! their [digests](Value::digest), and only those with equal digests are compared.

use std::rc::Rc;

use super::value::{Aggregate, depth_around};
use super::{Machine, Outcome, Stop, Value};
use crate::limits::MAX_ELEMENTS;
use crate::model::AggregateKind;

/// With no more elements than this on one side, comparing all pairs is faster than sorting.
const FEW: usize = 8;

/// Each element's digest and place, sorted by digest.
fn digests(items: &[Value<'_>]) -> Vec<(u64, usize)> {
    let mut digests: Vec<_> = items.iter().map(Value::digest).zip(0..).collect();
    digests.sort_unstable();
    digests
}

/// The places of the elements that may equal `item`.
fn candidates<'d>(digests: &'d [(u64, usize)], item: &Value<'_>) -> impl Iterator<Item = usize> + use<'d> {
    let digest = item.digest();
    digests[digests.partition_point(|&(other, _)| other < digest)..]
        .iter()
        .take_while(move |&&(other, _)| other == digest)
        .map(|&(_, place)| place)
}

/// The elements that `operand` brings to `aggregate` in a union or difference, and its kind if it is an aggregate of
/// the same type. A list that meets a list of lists is a single element.
fn elements_of<'v, 'a>(operand: &'v Value<'a>, aggregate: &Aggregate<'a>) -> (&'v [Value<'a>], Option<AggregateKind>) {
    match operand {
        Value::Aggregate(other, _) if !other.nesting().is_element_of(aggregate.nesting()) => (&other.items, other.kind),
        _ => (std::slice::from_ref(operand), None),
    }
}

/// Whether `left` is a single element, in a union with the aggregate `right`.
fn is_left_element(left: &Aggregate<'_>, right: &Value<'_>) -> bool {
    matches!(right, Value::Aggregate(right, _) if left.nesting().is_element_of(right.nesting()))
}

impl<'a> Machine<'a> {
    /// Pays for new elements. The limit holds however many steps are allowed.
    pub(super) fn allocate(&mut self, elements: usize) -> Outcome<()> {
        if elements > MAX_ELEMENTS { Err(Stop::Size) } else { self.spend(elements) }
    }

    /// Makes an aggregate writable. If another value shares it, this copies it, and pays for the copy.
    pub(super) fn unshared<'r>(&mut self, shared: &'r mut Rc<Aggregate<'a>>) -> Outcome<&'r mut Aggregate<'a>> {
        if Rc::strong_count(shared) > 1 {
            self.spend(shared.items.len())?;
        }
        Ok(Rc::make_mut(shared))
    }

    /// The first of `places` whose element is the same as `item`.
    fn first_same(
        &mut self,
        items: &[Value<'a>],
        places: impl Iterator<Item = usize>,
        item: &Value<'a>,
    ) -> Outcome<Option<usize>> {
        for place in places {
            self.spend(1)?;
            if self.equal(&items[place], item, false)? == Some(true) {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// Adds to a set the elements of `more` that it does not have yet.
    pub(super) fn add_distinct(&mut self, set: &mut Vec<Value<'a>>, more: &[Value<'a>]) -> Outcome<()> {
        if more.len() <= FEW {
            for item in more {
                if self.any_equal(set, item, false)? != Some(true) {
                    set.push(item.clone());
                }
            }
            return Ok(());
        }
        let all = [&set[..], more].concat();
        self.spend(2 * all.len())?;
        let digests = digests(&all);
        for (at, item) in all.iter().enumerate().skip(set.len()) {
            if self.first_same(&all, candidates(&digests, item).take_while(|&place| place < at), item)?.is_none() {
                set.push(item.clone());
            }
        }
        Ok(())
    }

    /// Pairs each of `others` with an equal element of `items` that has no partner yet, and says which of `items` got
    /// one. For `[1, 1, 2]` and `[1, 3]` that is `[true, false, false]`.
    fn paired(&mut self, items: &[Value<'a>], others: &[Value<'a>]) -> Outcome<Vec<bool>> {
        self.spend(items.len() + others.len())?;
        let digests = (items.len().min(others.len()) > FEW).then(|| digests(items));
        let mut paired = vec![false; items.len()];
        for other in others {
            let mut passed = 0;
            let is_free = |&place: &usize| {
                passed += usize::from(paired[place]);
                !paired[place]
            };
            let partner = match &digests {
                Some(digests) => self.first_same(items, candidates(digests, other).filter(is_free), other)?,
                None => self.first_same(items, (0..items.len()).filter(is_free), other)?,
            };
            self.spend(passed)?;
            partner.inspect(|&place| paired[place] = true);
        }
        Ok(paired)
    }

    /// Whether `others` has each of `items` at least as often.
    pub(super) fn is_within(&mut self, items: &[Value<'a>], others: &[Value<'a>]) -> Outcome<bool> {
        Ok(items.len() <= others.len() && !self.paired(items, others)?.contains(&false))
    }

    /// The elements of `items` that do, or do not, have a partner among `others`.
    fn filter_paired(&mut self, items: &[Value<'a>], others: &[Value<'a>], wanted: bool) -> Outcome<Vec<Value<'a>>> {
        let paired = self.paired(items, others)?;
        Ok(items
            .iter()
            .zip(paired)
            .filter(|&(_, is_paired)| is_paired == wanted)
            .map(|(item, _)| item.clone())
            .collect())
    }

    /// `left * right`, which is a set if either operand is one.
    pub(super) fn intersection(&mut self, left: &Aggregate<'a>, right: &Aggregate<'a>) -> Outcome<Value<'a>> {
        let kind = if right.kind == Some(AggregateKind::Set) { right.kind } else { left.kind.or(right.kind) };
        left.subset(kind, self.filter_paired(&left.items, &right.items, true)?)
    }

    /// `left - right`. From a bag, each element of `right` removes only one occurrence.
    pub(super) fn difference(&mut self, left: &Aggregate<'a>, right: &Value<'a>) -> Outcome<Value<'a>> {
        let (others, other_kind) = elements_of(right, left);
        left.subset(left.kind.or(other_kind), self.filter_paired(&left.items, others, false)?)
    }

    /// `left + right`, where at least one is an aggregate. The result has the kind of the first that has one.
    pub(super) fn union(&mut self, left: Value<'a>, right: Value<'a>) -> Outcome<Value<'a>> {
        let mut shared = match left {
            Value::Aggregate(shared, _) if !is_left_element(&shared, &right) => shared,
            _ => Rc::new(Aggregate::new(None, vec![left])?),
        };
        let (more, kind) = elements_of(&right, &shared);
        self.allocate(more.len())?;
        let aggregate = self.unshared(&mut shared)?;
        if aggregate.items.len() + more.len() > MAX_ELEMENTS {
            return Err(Stop::Size);
        } else if aggregate.kind.is_none() && kind == Some(AggregateKind::Set) {
            let items = std::mem::take(&mut aggregate.items);
            self.add_distinct(&mut aggregate.items, &items)?;
        }
        aggregate.kind = aggregate.kind.or(kind);
        if let ([], Value::Aggregate(empty, _)) = (more, &right)
            && empty.nesting().refines(aggregate.declared_nesting)
        {
            aggregate.declared_nesting = empty.nesting();
        }
        aggregate.depth = aggregate.depth.max(depth_around(more)?);
        if aggregate.kind == Some(AggregateKind::Set) {
            self.add_distinct(&mut aggregate.items, more)?;
        } else {
            aggregate.items.extend_from_slice(more);
        }
        Ok(Value::Aggregate(shared, None))
    }

    /// `VALUE_UNIQUE`
    pub(super) fn all_differ(&mut self, items: &[Value<'a>]) -> Outcome<Option<bool>> {
        self.spend(items.len())?;
        let mut result = (!items.iter().any(Value::is_unset)).then_some(true);
        if items.iter().all(|item| !matches!(item, Value::Instance(_) | Value::Built(_) | Value::Aggregate(..))) {
            let mut distinct = Vec::new();
            self.add_distinct(&mut distinct, items)?;
            return Ok(if distinct.len() < items.len() { Some(false) } else { result });
        }
        for (at, item) in items.iter().enumerate() {
            match self.any_equal(&items[..at], item, true)? {
                Some(true) => return Ok(Some(false)),
                Some(false) => {}
                None => result = None,
            }
        }
        Ok(result)
    }
}
