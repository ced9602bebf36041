//! Union, intersection, difference and subsets. Long operands go through digests, so the time is near linear.

use std::rc::Rc;

use super::value::{Aggregate, depth_around};
use super::{Machine, Outcome, Stop, Value};
use crate::limits::MAX_ELEMENTS;
use crate::model::AggregateKind;

/// With no more elements than this on one side, comparing all pairs is faster than sorting.
const FEW: usize = 8;

/// Each element's digest and place, in order.
fn digests(items: &[Value<'_>]) -> Vec<(u64, usize)> {
    let mut digests: Vec<_> = items.iter().map(Value::digest).zip(0..).collect();
    digests.sort_unstable();
    digests
}

/// The places of the elements that may equal `item`.
fn candidates<'d>(digests: &'d [(u64, usize)], item: &Value<'_>) -> impl Iterator<Item = usize> + use<'d> {
    let digest = item.digest();
    digests[digests.partition_point(|it| it.0 < digest)..].iter().take_while(move |it| it.0 == digest).map(|it| it.1)
}

/// A list joins a list of lists as one element.
fn is_element_of(inner: &Aggregate<'_>, outer: &Aggregate<'_>) -> bool {
    let nests = |it: &Aggregate<'_>| it.items.first().map(|first| matches!(first, Value::Aggregate(..)));
    (nests(inner), nests(outer)) == (Some(false), Some(true))
}

impl<'a> Machine<'a> {
    /// Pays for new elements. The limit holds however many steps are allowed.
    pub(super) fn allocate(&mut self, elements: usize) -> Outcome<()> {
        if elements > MAX_ELEMENTS { Err(Stop::Size) } else { self.spend(elements) }
    }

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

    /// Adds to a set what it lacks of `more`.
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
            if self.first_same(&all, candidates(&digests, item).take_while(|&it| it < at), item)?.is_none() {
                set.push(item.clone());
            }
        }
        Ok(())
    }

    /// Pairs off the same elements of both sides, and says which of `items` have a partner.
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

    pub(super) fn is_within(&mut self, items: &[Value<'a>], others: &[Value<'a>]) -> Outcome<bool> {
        Ok(items.len() <= others.len() && !self.paired(items, others)?.contains(&false))
    }

    /// `left * right` if `common`, or else `left - right`.
    pub(super) fn sift(&mut self, left: &Value<'a>, right: &Value<'a>, common: bool) -> Outcome<Value<'a>> {
        let Value::Aggregate(left, _) = left else { return Err(Stop::Type) };
        let (others, other_kind) = match right {
            Value::Aggregate(right, _) => (&right.items[..], right.kind),
            _ if common => return Err(Stop::Type),
            _ => (std::slice::from_ref(right), None),
        };
        let paired = self.paired(&left.items, others)?;
        let items = left.items.iter().zip(paired).filter(|it| it.1 == common).map(|it| it.0.clone()).collect();
        let is_set = common && other_kind == Some(AggregateKind::Set);
        Value::aggregate(if is_set { other_kind } else { left.kind }, items)
    }

    /// `left + right`, where at least one is an aggregate.
    pub(super) fn union(&mut self, left: Value<'a>, right: Value<'a>) -> Outcome<Value<'a>> {
        let mut shared = match left {
            Value::Aggregate(shared, _) => shared,
            _ => {
                let items = vec![left];
                Rc::new(Aggregate { kind: None, bounds: [None; 2], depth: depth_around(&items)?, items })
            }
        };
        let (more, kind) = match &right {
            Value::Aggregate(other, _) if !is_element_of(other, &shared) => (&other.items[..], other.kind),
            _ => (std::slice::from_ref(&right), None),
        };
        self.allocate(more.len())?;
        let aggregate = self.unshared(&mut shared)?;
        if aggregate.items.len() + more.len() > MAX_ELEMENTS {
            return Err(Stop::Size);
        } else if aggregate.kind.is_none() && kind == Some(AggregateKind::Set) {
            let items = std::mem::take(&mut aggregate.items);
            self.add_distinct(&mut aggregate.items, &items)?;
        }
        aggregate.kind = aggregate.kind.or(kind);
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
