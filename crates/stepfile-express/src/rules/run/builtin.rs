//! The built-in functions and procedures.

use super::layout::Source;
use super::operator::real;
use super::value::{Aggregate, depth_around};
use super::{Machine, Outcome, Stop, Value, text};
use crate::model::AggregateKind;
use crate::rules::builtin::Builtin;
use crate::rules::program::{Node, Step};
use crate::rules::types::role;

impl<'a> Machine<'a> {
    /// The compiler has checked the number of arguments.
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &'a [Node]) -> Outcome<Value<'a>> {
        // The size of an attribute is the most common question in rules, and needs no decoding of the elements.
        let first = match (builtin, &arguments[0]) {
            (Builtin::Sizeof | Builtin::Hiindex, Node::Path(base, steps)) => match steps.split_last() {
                Some((&Step::Attribute(key), before)) => {
                    let owner = self.path(base, before)?;
                    if let Value::Instance(index) = owner
                        && let Some(Source::Parameter { position }) = self.source(index, key)
                        && let Some(count) = self.count(index, position)
                    {
                        return self.spend(4).map(|()| count);
                    }
                    self.attribute(&owner, key)?
                }
                _ => self.path(base, steps)?,
            },
            (_, argument) => self.evaluate(argument)?,
        };
        match (builtin, &first) {
            (Builtin::Exists, _) => Ok(Value::logical(!first.is_unset())),
            (Builtin::Sizeof, Value::Aggregate(aggregate, _)) => Ok(Value::integer(aggregate.items.len())),
            (Builtin::Hiindex, Value::Aggregate(aggregate, _)) => Ok(last_index(aggregate)),
            (Builtin::Nvl, Value::Unset) => self.evaluate(&arguments[1]),
            (Builtin::Nvl, _) => Ok(first),
            _ => {
                let rest = self.all(&arguments[1..])?;
                self.apply(builtin, first, &rest)
            }
        }
    }

    #[inline(never)]
    fn apply(&mut self, builtin: Builtin, first: Value<'a>, rest: &[Value<'a>]) -> Outcome<Value<'a>> {
        use self::Value as V;
        use Builtin::*;
        if let V::String(text, _) = &first {
            self.spend(text.len() / 16)?;
        }
        Ok(match (builtin, &first, rest) {
            (Typeof, ..) => self.type_names(&first)?,
            (ValueIn, _, [item]) => V::logical(self.contains(&first, item, true)?),
            (Rolesof, ..) => self.roles(&first)?,
            // The functions above and these arms are the exceptions to the rule that `?` as an argument gives `?`.
            (Odd | ValueUnique, V::Unset, _) => V::logical(None),
            (Usedin, V::Unset, _) | (Usedin, _, [V::Unset]) => V::aggregate(AggregateKind::Bag, Vec::new())?,
            (Insert | Remove, _, [V::Unset, ..] | [_, V::Unset]) => first,
            (_, V::Unset, _) | (_, _, [V::Unset, ..] | [_, V::Unset]) => V::Unset,
            (Abs, V::Integer(integer, _), _) => V::integer(integer.checked_abs().ok_or(Stop::Arithmetic)?),
            (Abs, V::Real(number, _), _) => V::Real(number.abs(), None),
            (Real(function), ..) => real(function(first.as_real().ok_or(Stop::Type)?))?,
            (Tan, ..) => tangent(first.as_real().ok_or(Stop::Type)?)?,
            (Atan, _, [second]) => {
                // Adding 0 turns -0 into 0, so that the sign of the first argument alone decides between ±π/2.
                real(first.as_real().zip(second.as_real()).map(|(a, b)| (a / (b + 0.0)).atan()).ok_or(Stop::Type)?)?
            }
            (Odd, ..) => V::logical(first.as_integer()?.map(|integer| integer % 2 != 0)),
            (Blength, V::Binary(bits, _), _) => V::integer(bits.len()),
            (Length, V::String(text, _), _) => V::integer(text.chars().count()),
            (Value, V::String(text, _), _) => text::number(text),
            (Format, _, [V::String(format, _)]) => {
                let text = text::format(first.as_real().ok_or(Stop::Type)?, matches!(first, V::Integer(..)), format)?;
                self.spend(text.len())?;
                V::String(text.into(), None)
            }
            (Loindex, V::Aggregate(aggregate, _), _) => V::integer(aggregate.first_index()),
            (Lobound, V::Aggregate(aggregate, _), _) if aggregate.kind == Some(AggregateKind::Array) => {
                V::integer(aggregate.first_index())
            }
            (Hibound, V::Aggregate(aggregate, _), _) if aggregate.kind == Some(AggregateKind::Array) => {
                last_index(aggregate)
            }
            (Lobound, V::Aggregate(aggregate, _), _) => V::integer(aggregate.bounds.low.unwrap_or(0)),
            (Hibound, V::Aggregate(aggregate, _), _) => aggregate.bounds.high.map_or(V::Unset, V::integer),
            (ValueUnique, V::Aggregate(aggregate, _), _) => V::logical(self.all_differ(&aggregate.items)?),
            (Usedin, _, [V::String(text, _)]) => match role(self.model, text) {
                None if !text.is_empty() => V::aggregate(AggregateKind::Bag, Vec::new())?,
                role => self.used_in(&first, role)?,
            },
            (Insert, _, [item, position]) => self.splice(first, position, Some(item))?,
            (Remove, _, [position]) => self.splice(first, position, None)?,
            _ => return Err(Stop::Type),
        })
    }

    /// Inserts `item` after `position`. Without an item, removes the element at `position`.
    fn splice(&mut self, list: Value<'a>, position: &Value<'a>, item: Option<&Value<'a>>) -> Outcome<Value<'a>> {
        let Value::Aggregate(mut shared, tag) = list else { return Err(Stop::Type) };
        let list = self.unshared(&mut shared)?;
        let position =
            position.as_integer()?.and_then(|at| usize::try_from(at).ok()).filter(|&at| at <= list.items.len());
        match (position, item) {
            (Some(position), Some(item)) => {
                list.depth = list.depth.max(depth_around(std::slice::from_ref(item))?);
                list.items.insert(position, item.clone());
            }
            (Some(position @ 1..), None) => {
                list.declared_nesting = list.nesting();
                list.items.remove(position - 1);
            }
            _ => return Err(Stop::Index),
        }
        Ok(Value::Aggregate(shared, tag))
    }
}

/// `TAN`, which is indeterminate at an odd multiple of π/2. No real is exactly that, so this allows for rounding.
fn tangent<'a>(angle: f64) -> Outcome<Value<'a>> {
    if angle.cos().abs() <= f64::EPSILON * angle.abs() { Ok(Value::Unset) } else { real(angle.tan()) }
}

fn last_index<'a>(aggregate: &Aggregate<'a>) -> Value<'a> {
    Value::integer(i128::from(aggregate.first_index()) + aggregate.items.len() as i128 - 1)
}
