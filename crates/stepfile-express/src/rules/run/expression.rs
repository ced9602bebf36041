//! Evaluates expressions.

use super::operator::{and, or};
use super::value::{Declared, Text};
use super::{Machine, Memo, Outcome, Stop, Value};
use crate::model::AggregateKind;
use crate::rules::builtin::Builtin;
use crate::rules::ids::{ConstantId, UsageRole};
use crate::rules::program::{Bounds, Conversion, Element, Interval, Node, Step};
use crate::rules::types::TypeTest;
use crate::syntax::tree::BinaryOp;

impl<'a> Machine<'a> {
    #[inline]
    pub(super) fn test(&mut self, node: &'a Node) -> Outcome<Option<bool>> {
        self.evaluate(node)?.truth()
    }

    #[inline]
    pub(super) fn evaluate(&mut self, node: &'a Node) -> Outcome<Value<'a>> {
        match node {
            Node::Variable(variable) => Ok(self.variable(*variable).clone()),
            Node::Integer(integer) => Ok(Value::Integer(*integer, None)),
            Node::This => Ok(self.this.clone()),
            _ => self.compound(node),
        }
    }

    /// The nodes that cost a step. They are kept apart so that `evaluate` is small enough to inline.
    fn compound(&mut self, node: &'a Node) -> Outcome<Value<'a>> {
        self.descend()?;
        match node {
            Node::Variable(_) | Node::Integer(_) | Node::This => self.evaluate(node),
            Node::Unset => Ok(Value::Unset),
            Node::Real(real) => Ok(Value::Real(*real, None)),
            Node::String(text) => Ok(Value::str(text)),
            Node::Binary(bits) => Ok(Value::Binary(Text::Borrowed(bits), None)),
            Node::Logical(logical) => Ok(Value::logical(*logical)),
            Node::Item { symbol, enumeration } => Ok(Value::Item(*symbol, enumeration.map(|ty| ty as u16))),
            Node::Once(number, node) => self.once(*number, node),
            Node::Population { entity } => self.population_of(*entity),
            Node::Path(base, steps) => self.path(base, steps),
            Node::Unary(operator, operand) => {
                self.evaluate(operand).and_then(|value| super::operator::unary(*operator, value))
            }
            Node::Chain(first, rest) => self.chain(first, rest),
            Node::Interval(interval) => self.interval(interval),
            Node::Aggregate(elements) => self.initializer(elements),
            Node::Query { slot, source, condition } => self.query(*slot, source, condition),
            Node::Call(routine, arguments) => self.call(*routine, arguments),
            Node::Builtin(builtin, arguments) => self.builtin(*builtin, arguments),
            Node::Construct { entity, arguments } => {
                self.all(arguments).and_then(|values| self.construct(*entity, values))
            }
            Node::Is(value, test) => self.evaluate(value).map(|value| Value::logical(self.is(&value, *test))),
            Node::Among(value, tests) => self.among(value, tests),
            Node::UsedIn(value, role) => self.evaluate(value).and_then(|value| self.used_in(&value, Some(*role))),
            Node::Convert(value, conversion) => self.convert(value, conversion),
            Node::Blank(bounds) => self.blank(bounds),
            Node::Flaw(at) => Err(Stop::Flaw(*at)),
        }
    }

    pub(super) fn all(&mut self, nodes: &'a [Node]) -> Outcome<Vec<Value<'a>>> {
        self.spend(nodes.len())?;
        nodes.iter().map(|node| self.evaluate(node)).collect()
    }

    fn once(&mut self, number: ConstantId, node: &'a Node) -> Outcome<Value<'a>> {
        if let Some(value) = self.constants.get(&number) {
            return Ok(value.clone());
        }
        let value = self.evaluate(node)?;
        self.constants.insert(number, value.clone());
        Ok(value)
    }

    pub(super) fn path(&mut self, base: &'a Node, steps: &'a [Step]) -> Outcome<Value<'a>> {
        self.spend(steps.len())?;
        let mut value = self.evaluate(base)?;
        for step in steps {
            value = match step {
                Step::Attribute(key) => self.attribute(&value, *key)?,
                Step::Group { entity } if self.is(&value, TypeTest::Entity(*entity)) => continue,
                Step::Group { .. } => return Ok(Value::Unset),
                Step::Index(index) => match (&value, self.evaluate(index)?.as_integer()?) {
                    (Value::Aggregate(aggregate, _), Some(index)) => aggregate
                        .offset(index)
                        .and_then(|offset| aggregate.items.get(offset))
                        .cloned()
                        .unwrap_or_default(),
                    (_, index) => self.substring(&value, index, index)?,
                },
                Step::Range(first, last) => {
                    let (first, last) = (self.evaluate(first)?.as_integer()?, self.evaluate(last)?.as_integer()?);
                    self.substring(&value, first, last)?
                }
            };
        }
        Ok(value)
    }

    fn chain(&mut self, first: &'a Node, rest: &'a [(BinaryOp, Node)]) -> Outcome<Value<'a>> {
        self.spend(rest.len())?;
        let mut left = self.evaluate(first)?;
        for (operator, right) in rest {
            left = match (operator, right) {
                (BinaryOp::And | BinaryOp::Or, _) => {
                    let (known, is_or) = (left.truth()?, *operator == BinaryOp::Or);
                    if known == Some(is_or) {
                        continue;
                    }
                    let other = self.test(right)?;
                    Value::logical(if is_or { or(known, other) } else { and(known, other) })
                }
                (BinaryOp::In, Node::Builtin(Builtin::Typeof, value)) if matches!(left, Value::String(..)) => {
                    self.named_in_type_of(&left, &value[0])?
                }
                _ => {
                    let right = self.evaluate(right)?;
                    self.binary(*operator, left, right)?
                }
            };
        }
        Ok(left)
    }

    /// `name IN TYPEOF(value)` with a computed name, without building the set of names.
    fn named_in_type_of(&mut self, name: &Value<'a>, value: &'a Node) -> Outcome<Value<'a>> {
        let (Value::String(name, _), value) = (name, self.evaluate(value)?) else { return Err(Stop::Type) };
        self.spend(name.len() / 8)?;
        Ok(Value::logical(self.is(&value, TypeTest::named(self.model, name))))
    }

    fn among(&mut self, value: &'a Node, tests: &'a [(String, TypeTest)]) -> Outcome<Value<'a>> {
        self.spend(tests.len())?;
        let value = self.evaluate(value)?;
        let names = tests.iter().filter(|(_, test)| self.is(&value, *test)).map(|(name, _)| Value::str(name));
        Value::aggregate(AggregateKind::Set, names.collect())
    }

    /// `USEDIN`. Only an instance of the file has users, so for any other value, `?` included, the bag is empty.
    pub(super) fn used_in(&mut self, value: &Value<'a>, role: Option<UsageRole>) -> Outcome<Value<'a>> {
        let list = |this: &mut Self| Value::aggregate(AggregateKind::Bag, this.users(value, role)?);
        match (value, role) {
            (&Value::Instance(instance), Some(role)) => self.remembered(Memo::UsedIn { instance, role }, list),
            (&Value::Instance(instance), None) => self.remembered(Memo::UsedInAnyRole { instance }, list),
            _ => list(self),
        }
    }

    fn interval(&mut self, interval: &'a Interval) -> Outcome<Value<'a>> {
        let Interval { low, low_operator, item, high_operator, high } = interval;
        let (low, item, high) = (self.evaluate(low)?, self.evaluate(item)?, self.evaluate(high)?);
        if low.is_unset() || high.is_unset() {
            return Ok(Value::logical(None));
        }
        Ok(Value::logical(and(self.order(*low_operator, &low, &item)?, self.order(*high_operator, &item, &high)?)))
    }

    fn initializer(&mut self, elements: &'a [Element]) -> Outcome<Value<'a>> {
        let mut items = Vec::with_capacity(elements.len());
        for Element { value, repetitions } in elements {
            let value = self.evaluate(value)?;
            let times = if let Some(times) = repetitions { self.evaluate(times)?.as_integer()? } else { Some(1) };
            let Some(times) = times else { return Ok(Value::Unset) };
            let times = usize::try_from(times).map_err(|_| Stop::Arithmetic)?;
            self.allocate(times)?;
            items.extend(std::iter::repeat_n(value, times));
        }
        Value::aggregate(None, items)
    }

    fn blank(&mut self, Bounds { low, high }: &'a Bounds<Node>) -> Outcome<Value<'a>> {
        let (Some(low), Some(high)) = (self.evaluate(low)?.as_integer()?, self.evaluate(high)?.as_integer()?) else {
            return Ok(Value::Unset);
        };
        let len = usize::try_from(high.saturating_sub(low).saturating_add(1)).unwrap_or(0);
        self.allocate(len)?;
        Value::aggregate(None, vec![Value::Unset; len])
    }

    fn query(&mut self, slot: usize, source: &'a Node, condition: &'a Node) -> Outcome<Value<'a>> {
        let source = match self.evaluate(source)? {
            Value::Aggregate(source, _) => source,
            Value::Unset => return Ok(Value::Unset),
            _ => return Err(Stop::Type),
        };
        self.spend(source.items.len())?;
        let mut items = Vec::new();
        for item in source.items.iter().filter(|item| !item.is_unset()) {
            self.stack[self.frame_start + slot] = item.clone();
            if self.test(condition)? == Some(true) {
                items.push(item.clone());
            }
        }
        // The standard keeps the gaps of an array, but published rules count the matches with SIZEOF.
        source.subset(
            source.kind.map(|kind| if kind == AggregateKind::Array { AggregateKind::List } else { kind }),
            items,
        )
    }

    fn convert(&mut self, value: &'a Node, conversion: &'a Conversion) -> Outcome<Value<'a>> {
        let mut value = self.evaluate(value)?;
        if let (Some(declared), Value::Aggregate(aggregate, _)) = (&conversion.aggregate, &value)
            && (aggregate.kind != Some(declared.kind)
                || declared.kind == AggregateKind::Array
                || declared.nesting.refines(aggregate.nesting()))
        {
            let bounds = match &declared.bounds {
                Some(Bounds { low, high }) => {
                    Bounds { low: self.evaluate(low)?.as_integer()?, high: self.evaluate(high)?.as_integer()? }
                }
                None => Bounds::default(),
            };
            value = self.declared_as(value, Declared { kind: declared.kind, bounds, nesting: declared.nesting })?;
        }
        Ok(if let Some(ty) = conversion.defined { value.tagged(ty) } else { value })
    }

    /// Gives an aggregate the type of the variable or attribute that holds it. Turning it into a set drops repeats.
    pub(super) fn declared_as(&mut self, value: Value<'a>, declared: Declared) -> Outcome<Value<'a>> {
        let Value::Aggregate(mut shared, tag) = value else { return Ok(value) };
        let Declared { kind, bounds, nesting } = declared;
        if shared.kind != Some(kind) || (bounds.low.is_some() && shared.bounds != bounds) {
            let aggregate = self.unshared(&mut shared)?;
            if kind == AggregateKind::Set && aggregate.kind != Some(kind) {
                let items = std::mem::take(&mut aggregate.items);
                self.add_distinct(&mut aggregate.items, &items)?;
            }
            (aggregate.kind, aggregate.bounds) = (Some(kind), bounds);
        }
        if nesting.refines(shared.nesting()) {
            self.unshared(&mut shared)?.declared_nesting = nesting;
        }
        Ok(Value::Aggregate(shared, tag))
    }
}
