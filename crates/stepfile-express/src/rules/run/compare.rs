//! Equality and order, in three-valued logic.

use std::cmp::Ordering;
use std::rc::Rc;

use super::operator::{and, or};
use super::value::Aggregate;
use super::{Machine, Outcome, Stop, Value};
use crate::model::TypeRef;
use crate::rules::ids::{AttributeKey, Symbol};
use crate::syntax::tree::BinaryOp;

impl<'a> Machine<'a> {
    /// `=` if `by_value`, and else `:=:`. By value, two instances are equal if their attributes are. Otherwise an
    /// instance equals only itself. `None` is `UNKNOWN`.
    #[inline]
    pub(crate) fn equal(&mut self, left: &Value<'a>, right: &Value<'a>, by_value: bool) -> Outcome<Option<bool>> {
        use Value::*;
        Ok(Some(match (left, right) {
            (Instance(a), Instance(b)) if a == b || !by_value => a == b,
            (Unset, _) | (_, Unset) => return Ok(None),
            (Integer(a, _), Integer(b, _)) => a == b,
            (Item(a, _), Item(b, _)) => a == b,
            (Logical(a, _), Logical(b, _)) => a == b,
            (String(a, _), String(b, _)) | (Binary(a, _), Binary(b, _)) => {
                self.spend(a.len().min(b.len()) / 64)?;
                **a == **b
            }
            (Built(a), Built(b)) if Rc::ptr_eq(a, b) => true,
            (Instance(_) | Built(_), Instance(_) | Built(_)) if by_value => return self.equal_instances(left, right),
            (Aggregate(a, _), Aggregate(b, _)) => return self.equal_aggregates(a, b, by_value),
            _ => left.as_real().is_some_and(|left| Some(left) == right.as_real()),
        }))
    }

    fn equal_instances(&mut self, left: &Value<'a>, right: &Value<'a>) -> Outcome<Option<bool>> {
        self.descend()?;
        let (Some(a), Some(b)) = (self.shape_of(left), self.shape_of(right)) else { return Ok(None) };
        if !a.is_known() || !b.is_known() {
            return Ok(None);
        } else if a.entities.len() != b.entities.len() || !a.entities.iter().all(|&entity| b.is_a(entity)) {
            return Ok(Some(false));
        }
        let mark = self.comparing.len();
        if let (&Value::Instance(a), &Value::Instance(b)) = (left, right) {
            self.spend(mark)?;
            // This pair is already being compared further up, and any difference will be found there.
            if self.comparing.contains(&(a, b)) {
                return Ok(Some(true));
            }
            self.comparing.push((a, b));
        }
        self.spend(a.slots.len())?;
        let mut result = Some(true);
        for slot in a.slots.iter().filter(|slot| !slot.derived) {
            let key = AttributeKey(slot.origin);
            let (a, b) = (self.attribute(left, key)?, self.attribute(right, key)?);
            if !(a.is_unset() && b.is_unset()) {
                result = and(result, self.equal(&a, &b, true)?);
            }
            if result == Some(false) {
                break;
            }
        }
        self.comparing.truncate(mark);
        Ok(result)
    }

    fn equal_aggregates(&mut self, a: &Aggregate<'a>, b: &Aggregate<'a>, by_value: bool) -> Outcome<Option<bool>> {
        self.descend()?;
        if a.items.len() != b.items.len() {
            return Ok(Some(false));
        }
        self.spend(a.items.len())?;
        if !a.is_unordered() && !b.is_unordered() {
            let mut result = Some(true);
            for (a, b) in a.items.iter().zip(&b.items) {
                result = and(result, self.equal(a, b, by_value)?);
                if result == Some(false) {
                    break;
                }
            }
            return Ok(result);
        } else if a.items.iter().chain(&b.items).any(Value::is_unset) {
            return Ok(None);
        } else if self.is_within(&a.items, &b.items)? {
            return Ok(Some(true));
        } else if !by_value {
            return Ok(Some(false));
        }
        let mut unmatched: Vec<_> = b.items.iter().collect();
        for item in &a.items {
            let (mut at, mut found) = (0, Some(false));
            while at < unmatched.len() && found != Some(true) {
                self.spend(1)?;
                found = or(found, self.equal(item, unmatched[at], true)?);
                at += 1;
            }
            if found != Some(true) {
                return Ok(found);
            }
            unmatched.swap_remove(at - 1);
        }
        Ok(Some(true))
    }

    /// `item IN aggregate`
    pub(super) fn contains(
        &mut self,
        aggregate: &Value<'a>,
        item: &Value<'a>,
        by_value: bool,
    ) -> Outcome<Option<bool>> {
        match aggregate {
            Value::Aggregate(aggregate, _) if !item.is_unset() => self.any_equal(&aggregate.items, item, by_value),
            Value::Aggregate(..) | Value::Unset => Ok(None),
            _ => Err(Stop::Type),
        }
    }

    pub(super) fn any_equal(&mut self, items: &[Value<'a>], item: &Value<'a>, by_value: bool) -> Outcome<Option<bool>> {
        self.spend(items.len() / 4)?;
        let mut found = Some(false);
        for other in items {
            match self.equal(item, other, by_value)? {
                Some(true) => return Ok(Some(true)),
                Some(false) => {}
                None => found = None,
            }
        }
        Ok(found)
    }

    /// `<`, `<=`, `>` or `>=`. For aggregates, `<=` and `>=` are subset and superset. Values that have no order
    /// between them, such as a string and a number from one select, give `UNKNOWN`.
    pub(super) fn order(&mut self, operator: BinaryOp, left: &Value<'a>, right: &Value<'a>) -> Outcome<Option<bool>> {
        use Value::*;
        let rank = |logical: &Option<bool>| logical.map_or(1, |truth| 2 * u8::from(truth));
        let ordering = match (left, right) {
            (Integer(a, _), Integer(b, _)) => Some(a.cmp(b)),
            (Logical(a, _), Logical(b, _)) => Some(rank(a).cmp(&rank(b))),
            (String(a, _), String(b, _)) | (Binary(a, _), Binary(b, _)) => {
                self.spend(a.len().min(b.len()) / 64)?;
                Some((**a).cmp(&**b))
            }
            (Item(a, _), Item(b, _)) => Some(self.order_items(left.tag().or(right.tag()), *a, *b).ok_or(Stop::Type)?),
            (Aggregate(a, _), Aggregate(b, _)) => {
                return match operator {
                    BinaryOp::LessOrEqual => self.is_within(&a.items, &b.items).map(Some),
                    BinaryOp::GreaterOrEqual => self.is_within(&b.items, &a.items).map(Some),
                    _ => Err(Stop::Type),
                };
            }
            _ => left.as_real().zip(right.as_real()).and_then(|(a, b)| a.partial_cmp(&b)),
        };
        Ok(ordering.map(|ordering| match operator {
            BinaryOp::Less => ordering.is_lt(),
            BinaryOp::LessOrEqual => ordering.is_le(),
            BinaryOp::Greater => ordering.is_gt(),
            _ => ordering.is_ge(),
        }))
    }

    fn order_items(&self, ty: Option<u32>, a: Symbol, b: Symbol) -> Option<Ordering> {
        let TypeRef::Enumeration(ty) = self.model.defined(ty?).resolved else { return None };
        let symbols = &self.program.symbols[self.model.defined(ty).items.range()];
        let place = |symbol| symbols.iter().position(|&other| other == symbol);
        Some(place(a)?.cmp(&place(b)?))
    }
}
