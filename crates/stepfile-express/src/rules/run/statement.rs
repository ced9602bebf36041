//! Runs routines and their statements.

use std::rc::Rc;

use super::layout::Source;
use super::value::depth_around;
use super::{Machine, Memo, Outcome, Stop, Value};
use crate::model::AggregateKind;
use crate::rules::ids::{AttributeKey, RoutineId};
use crate::rules::program::{Action, Arm, Counter, Loop, Node, Place, Step, VarParameter, Variable};
use crate::syntax::tree::BinaryOp;

/// How a block of statements has ended.
pub(super) enum Flow<'a> {
    Next,
    Skip,
    Escape,
    Return(Value<'a>),
}

/// The counter of a loop that is running.
struct RunningCounter<'a> {
    slot: usize,
    next: Value<'a>,
    to: Value<'a>,
    by: Value<'a>,
    /// The loop goes on while this holds between `next` and `to`.
    within: BinaryOp,
}

/// A step of a place, with its index worked out.
enum Part {
    Attribute(AttributeKey),
    Element(i64),
}

impl<'a> Machine<'a> {
    pub(super) fn call(&mut self, routine: RoutineId, arguments: &'a [Node]) -> Outcome<Value<'a>> {
        let base = self.push_arguments(arguments)?;
        // Only a top-level function's result can be remembered. A nested one may also read the variables around it.
        let is_pure = self.program.routines[routine.0 as usize].level == 0;
        let result = match self.stack[base..] {
            [Value::Instance(only)] if is_pure => self
                .remembered(Memo::Call { function: routine, first: only, second: only }, |machine| {
                    machine.enter(routine, base)
                }),
            [Value::Instance(first), Value::Instance(second)] if is_pure => {
                self.remembered(Memo::Call { function: routine, first, second }, |machine| machine.enter(routine, base))
            }
            _ => self.enter(routine, base),
        };
        self.stack.truncate(base);
        result
    }

    fn push_arguments(&mut self, arguments: &'a [Node]) -> Outcome<usize> {
        let base = self.stack.len();
        for argument in arguments {
            let value = self.evaluate(argument)?;
            self.stack.push(value);
        }
        Ok(base)
    }

    /// Runs a routine whose arguments start at `base`, and leaves its variables there.
    pub(super) fn enter(&mut self, routine: RoutineId, base: usize) -> Outcome<Value<'a>> {
        let routine = &self.program.routines[routine.0 as usize];
        self.spend(routine.frame)?;
        self.stack.resize(base + routine.frame, Value::Unset);
        if self.frame_starts.len() <= routine.level {
            self.frame_starts.resize(routine.level + 1, 0);
        }
        let outer = (self.frame_start, self.frame_starts[routine.level]);
        (self.frame_start, self.frame_starts[routine.level]) = (base, base);
        let flow = self.block(&routine.body);
        (self.frame_start, self.frame_starts[routine.level]) = outer;
        Ok(if let Flow::Return(value) = flow? { value } else { Value::Unset })
    }

    pub(super) fn block(&mut self, actions: &'a [Action]) -> Outcome<Flow<'a>> {
        for action in actions {
            self.descend()?;
            let flow = match action {
                Action::Assign(place, value) => {
                    self.evaluate(value).and_then(|value| self.assign(place, value)).map(|()| Flow::Next)
                }
                Action::Extend(variable, operands) => self.extend(*variable, operands).map(|()| Flow::Next),
                Action::Call { routine, arguments, results } => {
                    self.procedure(*routine, arguments, results).map(|()| Flow::Next)
                }
                Action::Case { selector, arms, otherwise } => {
                    self.arm(selector, arms).and_then(|arm| self.block(arm.unwrap_or(otherwise)))
                }
                Action::If { condition, then, otherwise } => self
                    .test(condition)
                    .and_then(|truth| self.block(if truth == Some(true) { then } else { otherwise })),
                Action::Finally { body, afterwards } => {
                    self.block(body).and_then(|flow| self.block(afterwards).map(|_| flow))
                }
                Action::Repeat(repeat) => self.repeat(repeat),
                Action::Return(value) => self.evaluate(value).map(Flow::Return),
                Action::Escape => Ok(Flow::Escape),
                Action::Skip => Ok(Flow::Skip),
            }?;
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn extend(&mut self, variable: Variable, operands: &'a [Node]) -> Outcome<()> {
        let base = self.push_arguments(operands)?;
        let mut value = std::mem::take(self.variable(variable));
        for at in base..self.stack.len() {
            let operand = std::mem::take(&mut self.stack[at]);
            value = self.binary(BinaryOp::Add, value, operand)?;
        }
        self.stack.truncate(base);
        *self.variable(variable) = value;
        Ok(())
    }

    fn procedure(&mut self, routine: RoutineId, arguments: &'a [Node], results: &'a [VarParameter]) -> Outcome<()> {
        let base = self.push_arguments(arguments)?;
        self.enter(routine, base)?;
        for VarParameter { slot, place } in results {
            let value = std::mem::take(&mut self.stack[base + slot]);
            self.assign(place, value)?;
        }
        self.stack.truncate(base);
        Ok(())
    }

    fn arm(&mut self, selector: &'a Node, arms: &'a [Arm]) -> Outcome<Option<&'a [Action]>> {
        let selector = self.evaluate(selector)?;
        for Arm { labels, body } in arms {
            self.spend(labels.len())?;
            for label in labels {
                let label = self.evaluate(label)?;
                if self.equal(&selector, &label, true)? == Some(true) {
                    return Ok(Some(body));
                }
            }
        }
        Ok(None)
    }

    fn repeat(&mut self, repeat: &'a Loop) -> Outcome<Flow<'a>> {
        let mut counter = None;
        if let Some(Counter { slot, from, to, by }) = &repeat.counter {
            let (from, to, by) = (self.evaluate(from)?, self.evaluate(to)?, self.evaluate(by)?);
            if from.is_unset() || to.is_unset() || by.is_unset() {
                return Ok(Flow::Next);
            }
            let is_rising = by.as_real().ok_or(Stop::Type)? > 0.0;
            let within = if is_rising { BinaryOp::LessOrEqual } else { BinaryOp::GreaterOrEqual };
            counter = Some(RunningCounter { slot: *slot, next: from, to, by, within });
        }
        loop {
            self.spend(1)?;
            if let Some(RunningCounter { slot, next, to, by, within }) = &mut counter {
                if self.order(*within, next, to)? != Some(true) {
                    break;
                }
                self.stack[self.frame_start + *slot] = next.clone();
                *next = self.binary(BinaryOp::Add, std::mem::take(next), by.clone())?;
            }
            if let Some(condition) = &repeat.while_
                && self.test(condition)? != Some(true)
            {
                break;
            }
            match self.block(&repeat.body)? {
                Flow::Next | Flow::Skip => {}
                Flow::Escape => break,
                flow => return Ok(flow),
            }
            if let Some(condition) = &repeat.until
                && self.test(condition)? == Some(true)
            {
                break;
            }
        }
        Ok(Flow::Next)
    }

    fn assign(&mut self, place: &'a Place, mut value: Value<'a>) -> Outcome<()> {
        if !place.steps.is_empty() {
            let mut parts = Vec::with_capacity(place.steps.len());
            for step in &place.steps {
                parts.push(match step {
                    Step::Attribute(key) => Part::Attribute(*key),
                    Step::Index(index) => Part::Element(self.evaluate(index)?.as_integer()?.ok_or(Stop::Index)?),
                    Step::Group { .. } => continue,
                    Step::Range(..) => return Err(Stop::Type),
                });
            }
            let target = std::mem::take(self.variable(place.variable));
            value = self.replace(target, &parts, value)?;
        }
        *self.variable(place.variable) = value;
        Ok(())
    }

    /// `target` with one part changed. EXPRESS assigns by value, so an instance of the file, or a value that another
    /// variable shares, is copied first.
    fn replace(&mut self, target: Value<'a>, parts: &[Part], value: Value<'a>) -> Outcome<Value<'a>> {
        self.descend()?;
        let Some((part, inner)) = parts.split_first() else { return Ok(value) };
        let change = |this: &mut Self, old: &mut Value<'a>, depth: &mut u8, value| {
            *old = this.replace(std::mem::take(old), inner, value)?;
            *depth = depth_around(std::slice::from_ref(old))?.max(*depth);
            Ok(())
        };
        match (target, part) {
            (Value::Unset, _) => Ok(Value::Unset),
            (Value::Instance(index), _) => self.copy(index).and_then(|copy| self.replace(copy, parts, value)),
            (Value::Built(mut shared), Part::Attribute(key)) => {
                let Some(Source::Parameter { position }) = shared.kind.layout.source(*key) else {
                    return Err(Stop::Index);
                };
                self.spend(shared.values.len())?;
                let built = Rc::make_mut(&mut shared);
                change(self, &mut built.values[position as usize], &mut built.depth, value)?;
                Ok(Value::Built(shared))
            }
            (Value::Aggregate(mut shared, tag), Part::Element(index)) => {
                let aggregate = self.unshared(&mut shared)?;
                let offset = aggregate.offset(*index).ok_or(Stop::Index)?;
                // Published functions grow lists by assigning just past the end.
                if offset == aggregate.items.len() && aggregate.kind != Some(AggregateKind::Array) {
                    aggregate.items.push(Value::Unset);
                }
                change(self, aggregate.items.get_mut(offset).ok_or(Stop::Index)?, &mut aggregate.depth, value)?;
                Ok(Value::Aggregate(shared, tag))
            }
            _ => Err(Stop::Type),
        }
    }
}
