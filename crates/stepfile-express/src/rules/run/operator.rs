//! Logic and arithmetic, and the choice of operation by the types of the operands.

use super::{Machine, Outcome, Stop, Value};
use crate::syntax::tree::{BinaryOp, UnaryOp};

pub(super) fn and(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}

pub(super) fn or(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(true) || right == Some(true) { Some(true) } else { left.and(right) }
}

pub(super) fn unary(operator: UnaryOp, value: Value<'_>) -> Outcome<Value<'_>> {
    match (operator, value) {
        (UnaryOp::Not, value) => Ok(Value::logical(value.truth()?.map(|truth| !truth))),
        (UnaryOp::Minus, Value::Integer(integer, _)) => {
            integer.checked_neg().map(Value::integer).ok_or(Stop::Arithmetic)
        }
        (UnaryOp::Minus, Value::Real(real, _)) => Ok(Value::Real(-real, None)),
        (_, value @ (Value::Unset | Value::Integer(..) | Value::Real(..))) => Ok(value),
        _ => Err(Stop::Type),
    }
}

impl<'a> Machine<'a> {
    pub(super) fn binary(&mut self, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Outcome<Value<'a>> {
        use BinaryOp::*;
        let not = |logical: Option<bool>| logical.map(|truth| !truth);
        Ok(Value::logical(match operator {
            Equal => self.equal(&left, &right, true)?,
            NotEqual => not(self.equal(&left, &right, true)?),
            Same => self.equal(&left, &right, false)?,
            NotSame => not(self.equal(&left, &right, false)?),
            Less | LessOrEqual | Greater | GreaterOrEqual => self.order(operator, &left, &right)?,
            In => self.contains(&right, &left, false)?,
            Like => self.like(&left, &right)?,
            And => and(left.truth()?, right.truth()?),
            Or => or(left.truth()?, right.truth()?),
            Xor => left.truth()?.zip(right.truth()?).map(|(left, right)| left != right),
            Add | Subtract | Multiply | Divide | Div | Mod | Power | Combine => {
                return self.compute(operator, left, right);
            }
        }))
    }

    fn compute(&mut self, operator: BinaryOp, left: Value<'a>, right: Value<'a>) -> Outcome<Value<'a>> {
        use BinaryOp::*;
        match (operator, &left, &right) {
            (_, Value::Unset, _) | (_, _, Value::Unset) => Ok(Value::Unset),
            (Combine, ..) => self.combine(left, right),
            (Add | Subtract | Multiply | Div | Mod, &Value::Integer(a, _), &Value::Integer(b, _))
            | (Power, &Value::Integer(a, _), &Value::Integer(b @ 0.., _)) => integer_operation(operator, a, b),
            (Add, Value::Aggregate(..), _) | (Add, _, Value::Aggregate(..)) => self.union(left, right),
            (Subtract, Value::Aggregate(aggregate, _), _) => self.difference(aggregate, &right),
            (Multiply, Value::Aggregate(one, _), Value::Aggregate(other, _)) => self.intersection(one, other),
            (Add, Value::String(a, _), Value::String(b, _)) => Ok(Value::String(self.join(a, b)?, None)),
            (Add, Value::Binary(a, _), Value::Binary(b, _)) => Ok(Value::Binary(self.join(a, b)?, None)),
            _ => {
                let (a, b) = left.as_real().zip(right.as_real()).ok_or(Stop::Type)?;
                real(match operator {
                    Add => a + b,
                    Subtract => a - b,
                    Multiply => a * b,
                    Divide => a / b,
                    Power => a.powf(b),
                    _ => return integer_operation(operator, a as i64, b as i64),
                })
            }
        }
    }
}

pub(super) fn real<'a>(real: f64) -> Outcome<Value<'a>> {
    if real.is_finite() { Ok(Value::Real(real, None)) } else { Err(Stop::Arithmetic) }
}

fn integer_operation<'a>(operator: BinaryOp, a: i64, b: i64) -> Outcome<Value<'a>> {
    // A remainder has the sign of the divisor.
    let remainder = || a.checked_rem(b).map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest });
    let result = match operator {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::Div => remainder().and_then(|rest| a.checked_sub(rest)?.checked_div(b)),
        BinaryOp::Mod => remainder(),
        _ => u32::try_from(b).ok().and_then(|b| a.checked_pow(b)),
    };
    result.map(Value::integer).ok_or(Stop::Arithmetic)
}
