//! Evaluates nodes.

use super::operator::{and, or};
use super::value::Text;
use super::{Machine, Memo, Outcome, Stop, Value};
use crate::model::AggregateKind;
use crate::rules::builtin::Builtin;
use crate::rules::program::{Conversion, Node, Step};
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

    fn compound(&mut self, node: &'a Node) -> Outcome<Value<'a>> {
        self.descend()?;
        match node {
            Node::Variable(_) | Node::Integer(_) | Node::This => self.evaluate(node),
            Node::Unset => Ok(Value::Unset),
            Node::Real(real) => Ok(Value::Real(*real, None)),
            Node::String(text) => Ok(Value::str(text)),
            Node::Binary(bits) => Ok(Value::Binary(Text::Borrowed(bits), None)),
            Node::Logical(logical) => Ok(Value::logical(*logical)),
            Node::Item(symbol, ty) => Ok(Value::Item(*symbol, ty.map(|ty| ty as u16))),
            Node::Once(number, node) => self.once(*number, node),
            Node::Population(entity) => self.population_of(*entity),
            Node::Path(base, steps) => self.path(base, steps),
            Node::Unary(operator, operand) => {
                self.evaluate(operand).and_then(|it| super::operator::unary(*operator, it))
            }
            Node::Chain(first, rest) => self.chain(first, rest),
            Node::Interval(operands, operators) => self.interval(operands, *operators),
            Node::Aggregate(elements) => self.initializer(elements),
            Node::Query { slot, source, condition } => self.query(*slot, source, condition),
            Node::Call(routine, arguments) => self.call(*routine, arguments),
            Node::Builtin(builtin, arguments) => self.builtin(*builtin, arguments),
            Node::Construct(entity, arguments) => self.all(arguments).and_then(|it| self.construct(*entity, it)),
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

    fn once(&mut self, number: u32, node: &'a Node) -> Outcome<Value<'a>> {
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
                Step::Group(entity) if self.is(&value, TypeTest::Entity(*entity)) => continue,
                Step::Group(_) => return Ok(Value::Unset),
                Step::Index(index) => match (&value, self.evaluate(index)?.whole()?) {
                    (Value::Aggregate(it, _), Some(index)) => {
                        it.offset(index).and_then(|offset| it.items.get(offset)).cloned().unwrap_or_default()
                    }
                    (_, index) => self.substring(&value, index, index)?,
                },
                Step::Range(first, last) => {
                    let (first, last) = (self.evaluate(first)?.whole()?, self.evaluate(last)?.whole()?);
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

    pub(super) fn used_in(&mut self, value: &Value<'a>, role: Option<(u32, u32)>) -> Outcome<Value<'a>> {
        let list = |this: &mut Self| Value::aggregate(AggregateKind::Bag, this.users(value, role)?);
        match *value {
            Value::Unset => Ok(Value::Unset),
            Value::Instance(index) => self.remembered(Memo::UsedIn(role.unwrap_or((u32::MAX, 0)), index), list),
            _ => list(self),
        }
    }

    fn interval(&mut self, [low, item, high]: &'a [Node; 3], operators: [BinaryOp; 2]) -> Outcome<Value<'a>> {
        let (low, item, high) = (self.evaluate(low)?, self.evaluate(item)?, self.evaluate(high)?);
        if low.is_unset() || high.is_unset() {
            return Ok(Value::logical(None));
        }
        Ok(Value::logical(and(self.order(operators[0], &low, &item)?, self.order(operators[1], &item, &high)?)))
    }

    fn initializer(&mut self, elements: &'a [(Node, Option<Node>)]) -> Outcome<Value<'a>> {
        let mut items = Vec::with_capacity(elements.len());
        for (value, times) in elements {
            let value = self.evaluate(value)?;
            let times = if let Some(times) = times { self.evaluate(times)?.whole()? } else { Some(1) };
            let Some(times) = times else { return Ok(Value::Unset) };
            let times = usize::try_from(times).map_err(|_| Stop::Arithmetic)?;
            self.allocate(times)?;
            items.extend(std::iter::repeat_n(value, times));
        }
        Value::aggregate(None, items)
    }

    fn blank(&mut self, [low, high]: &'a [Node; 2]) -> Outcome<Value<'a>> {
        let (Some(low), Some(high)) = (self.evaluate(low)?.whole()?, self.evaluate(high)?.whole()?) else {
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
            self.stack[self.base + slot] = item.clone();
            if self.test(condition)? == Some(true) {
                items.push(item.clone());
            }
        }
        // The standard keeps the gaps of an array, but published rules count the matches with SIZEOF.
        Value::aggregate(source.kind.map(|it| if it == AggregateKind::Array { AggregateKind::List } else { it }), items)
    }

    fn convert(&mut self, value: &'a Node, conversion: &'a Conversion) -> Outcome<Value<'a>> {
        let mut value = self.evaluate(value)?;
        if let (Some(kind), Value::Aggregate(aggregate, _)) = (conversion.kind, &value)
            && (aggregate.kind != Some(kind) || kind == AggregateKind::Array)
        {
            let bounds = match &conversion.bounds {
                Some([low, high]) => [self.evaluate(low)?.whole()?, self.evaluate(high)?.whole()?],
                None => [None; 2],
            };
            value = self.declared_as(value, kind, bounds)?;
        }
        Ok(if let Some(ty) = conversion.defined { value.tagged(ty) } else { value })
    }

    /// An aggregate as a variable of this kind holds it.
    pub(super) fn declared_as(
        &mut self,
        value: Value<'a>,
        kind: AggregateKind,
        bounds: [Option<i64>; 2],
    ) -> Outcome<Value<'a>> {
        let Value::Aggregate(mut shared, tag) = value else { return Ok(value) };
        if shared.kind != Some(kind) || (bounds[0].is_some() && shared.bounds != bounds) {
            let aggregate = self.unshared(&mut shared)?;
            if kind == AggregateKind::Set && aggregate.kind != Some(kind) {
                let items = std::mem::take(&mut aggregate.items);
                self.add_distinct(&mut aggregate.items, &items)?;
            }
            (aggregate.kind, aggregate.bounds) = (Some(kind), bounds);
        }
        Ok(Value::Aggregate(shared, tag))
    }
}
