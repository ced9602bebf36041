//! Constructs instances, and tells the types of values.

use std::rc::Rc;

use super::value::{Built, Declared, depth_around};
use super::{BuiltKind, Layout, Machine, Memo, Outcome, SimpleKind, Stop, Value};
use crate::model::{AggregateKind, TypeRef};
use crate::population::Shape;
use crate::rules::ids::InstanceIndex;
use crate::rules::types::{TypeTest, chain};

impl<'a> Machine<'a> {
    fn kinds(&mut self, is_complex: bool) -> &mut foldhash::HashMap<Vec<u32>, Rc<BuiltKind>> {
        if is_complex { &mut self.complex_kinds } else { &mut self.simple_kinds }
    }

    fn build(&mut self, parts: &[u32], is_complex: bool, mut values: Vec<Value<'a>>) -> Outcome<Value<'a>> {
        let kind = match self.kinds(is_complex).get(parts) {
            Some(kind) => Rc::clone(kind),
            None => {
                let shape = Shape::new(self.model, parts.to_vec(), is_complex);
                self.spend(16 * (shape.entities.len() + shape.slots.len()))?;
                let layout = Layout::new(self.program, &shape);
                Rc::clone(self.kinds(is_complex).entry(parts.to_vec()).or_insert(Rc::new(BuiltKind { shape, layout })))
            }
        };
        self.spend(4 + values.len())?;
        values.resize(kind.shape.slots.len(), Value::Unset);
        Ok(Value::Built(Rc::new(Built { kind, depth: depth_around(&values)?, values })))
    }

    /// Calls an entity's constructor. `values` has the attributes that it declares itself, or all that it has.
    pub(super) fn construct(&mut self, entity: u32, mut values: Vec<Value<'a>>) -> Outcome<Value<'a>> {
        let model = self.model;
        let is_part = values.len() == model.own_slots(entity).len();
        let slots = if is_part { model.own_slots(entity) } else { model.slots(entity, crate::model::Role::Explicit) };
        for (value, slot) in values.iter_mut().zip(slots) {
            let ty = model.member(slot.member).ty;
            match (ty, model.resolve(ty)) {
                (_, TypeRef::Aggregate(at)) => {
                    *value = self.declared_as(std::mem::take(value), Declared::of(model, at))?;
                }
                (_, TypeRef::Select(_)) => {}
                (TypeRef::Defined(ty), _) => *value = std::mem::take(value).tagged(ty),
                _ => {}
            }
        }
        self.build(&[entity], is_part, values)
    }

    /// A copy of an instance of the file, which a function may change.
    pub(super) fn copy(&mut self, index: InstanceIndex) -> Outcome<Value<'a>> {
        let shape = self.population.shape(index.get());
        let values = (0..shape.slots.len() as u32).map(|position| self.parameter(index, position));
        let values = values.collect::<Outcome<_>>()?;
        self.build(&shape.parts, shape.is_complex, values)
    }

    /// `left || right`
    pub(super) fn combine(&mut self, left: Value<'a>, right: Value<'a>) -> Outcome<Value<'a>> {
        let (mut parts, mut values) = (Vec::new(), Vec::new());
        for operand in [left, right] {
            let operand = if let Value::Instance(index) = operand { self.copy(index)? } else { operand };
            let Value::Built(built) = operand else { return Err(Stop::Type) };
            let (shape, mut rest) = (&built.kind.shape, built.values.iter());
            // The parameters of a simple instance are those of its lineage, part by part.
            for &part in if shape.is_complex { &shape.parts } else { &shape.entities } {
                let own = rest.by_ref().take(self.model.own_slots(part).len());
                if parts.contains(&part) {
                    own.for_each(drop);
                } else {
                    parts.push(part);
                    values.extend(own.cloned());
                }
            }
        }
        self.build(&parts, true, values)
    }

    /// Whether `TYPEOF(value)` has this type.
    pub(super) fn is(&self, value: &Value<'a>, test: TypeTest) -> bool {
        let model = self.model;
        match (test, value) {
            (TypeTest::Entity(entity), _) => self.shape_of(value).is_some_and(|shape| shape.is_a(entity)),
            (TypeTest::Defined(ty), _) => {
                let mut own = value.tag().into_iter().flat_map(|tag| chain(model, tag));
                match (model.defined(ty).resolved, self.shape_of(value)) {
                    (TypeRef::Select(select), Some(shape)) => {
                        shape.entities.iter().rev().any(|&entity| model.closure(select).entities.contains(entity))
                    }
                    (TypeRef::Select(select), None) => own.any(|defined| model.closure(select).types.contains(defined)),
                    _ => own.any(|defined| defined == ty),
                }
            }
            (TypeTest::Integer | TypeTest::Real | TypeTest::Number, Value::Integer(..))
            | (TypeTest::Real | TypeTest::Number, Value::Real(..))
            | (TypeTest::Boolean, Value::Logical(Some(_), _))
            | (TypeTest::Logical, Value::Logical(..))
            | (TypeTest::String, Value::String(..))
            | (TypeTest::Binary, Value::Binary(..)) => true,
            (TypeTest::Aggregate(kind), Value::Aggregate(aggregate, _)) => aggregate.kind == Some(kind),
            _ => false,
        }
    }

    /// `TYPEOF`
    pub(super) fn type_names(&mut self, value: &Value<'a>) -> Outcome<Value<'a>> {
        let list = |this: &mut Self| {
            let types = &this.program.types;
            this.spend(types.type_names.len())?;
            let entities = this.shape_of(value).into_iter().flat_map(|shape| &shape.entities);
            let defined = (0..).zip(&types.type_names).map(|(ty, name)| (name.as_str(), TypeTest::Defined(ty)));
            let others =
                defined.chain(TypeTest::BUILT_IN).filter(|&(_, test)| this.is(value, test)).map(|(name, _)| name);
            let names = entities.map(|&entity| types.entity_names[entity as usize].as_str()).chain(others);
            Value::aggregate(AggregateKind::Set, names.map(Value::str).collect())
        };
        let kind = match value {
            Value::Instance(index) => {
                let shape = self.population.shape_number(index.get()) as u32;
                return self.remembered(Memo::TypesOfShape { shape }, list);
            }
            Value::Real(..) => SimpleKind::Real,
            Value::Integer(..) => SimpleKind::Integer,
            Value::String(..) => SimpleKind::String,
            Value::Unset => SimpleKind::Unset,
            _ => return list(self),
        };
        self.remembered(Memo::TypesOfSimple { kind, defined: value.tag() }, list)
    }
}
