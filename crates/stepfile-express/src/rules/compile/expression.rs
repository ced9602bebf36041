//! Resolves the names in expressions, and works out beforehand what does not depend on the file.

use super::{Compiler, ItemName, Meaning};
use crate::model::{Role, TypeRef};
use crate::name::Name;
use crate::rules::builtin::Builtin;
use crate::rules::ids::{AttributeKey, ConstantId};
use crate::rules::program::{self, Node, Step, Variable};
use crate::rules::types::{TypeTest, role};
use crate::syntax::tree::{BinaryOp, Element, Expr, Interval, Qualifier, UnaryOp};

impl<'t> Compiler<'t> {
    pub(super) fn expression(&mut self, expr: &'t Expr) -> Node {
        match expr {
            Expr::Integer(integer) => Node::Integer(*integer),
            Expr::Real(real) => Node::Real(*real),
            Expr::String(text) => Node::String(text.clone()),
            Expr::Binary(bits) => Node::Binary(bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()),
            Expr::Logical(logical) => Node::Logical(*logical),
            Expr::Indeterminate => Node::Unset,
            Expr::SelfValue => Node::This,
            Expr::Name(name) => self.name(*name),
            Expr::Call(name, arguments) => self.call(*name, arguments),
            Expr::Qualified(base, qualifiers) => self.qualified(base, qualifiers),
            Expr::Unary(operator, operand) => self.unary(*operator, operand),
            Expr::Chain(first, rest) => self.chain(first, rest),
            Expr::Aggregate(elements) => self.aggregate(elements),
            Expr::Interval(interval) => self.interval(interval),
            Expr::Query { variable, source, condition } => self.query(*variable, source, condition),
        }
    }

    pub(super) fn expressions(&mut self, exprs: &'t [Expr]) -> Vec<Node> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    pub(super) fn variable(&self, name: Name) -> Option<Variable> {
        let Meaning::Variable { level, slot, .. } = self.meaning(name)? else { return None };
        Some(if level == self.level { Variable::Local(slot) } else { Variable::Outer { level, slot } })
    }

    /// The key of an attribute of `SELF`.
    fn own_attribute(&self, name: Name) -> Option<AttributeKey> {
        self.model.slot_named(self.entity?, self.model.str(name)).map(|slot| AttributeKey(slot.origin))
    }

    pub(super) fn name(&mut self, name: Name) -> Node {
        if let Some(variable) = self.variable(name) {
            return Node::Variable(variable);
        } else if let Some(key) = self.own_attribute(name) {
            return Node::Path(Box::new(Node::This), vec![Step::Attribute(key)]);
        }
        let text = self.model.str(name);
        match (self.meaning(name), self.items.get(&self.key(name)), self.model.find(text)) {
            (Some(Meaning::Constant(routine, number)), ..) => {
                Node::Once(number, Box::new(Node::Call(routine, Vec::new())))
            }
            (Some(Meaning::Algorithm(_, algorithm)), ..) if algorithm.parameters.is_empty() => self.call(name, &[]),
            (Some(Meaning::Population { entity }), ..) | (_, None, Some(TypeRef::Entity(entity))) => {
                Node::Population { entity }
            }
            (_, Some(&ItemName { symbol, enumeration }), _) => Node::Item { symbol, enumeration },
            _ if text.eq_ignore_ascii_case("PI") => Node::Real(std::f64::consts::PI),
            _ if text.eq_ignore_ascii_case("CONST_E") => Node::Real(std::f64::consts::E),
            _ => self.flaw(name, "is not declared"),
        }
    }

    fn call(&mut self, name: Name, arguments: &'t [Expr]) -> Node {
        let mut arguments = self.expressions(arguments);
        let (model, count) = (self.model, arguments.len());
        let miscounted = "is called with the wrong number of arguments";
        let mut meanings = self.meanings.get(&self.key(name)).into_iter().flatten().rev();
        let algorithm = meanings.find_map(|meaning| match *meaning {
            Meaning::Algorithm(routine, algorithm) => Some((routine, algorithm)),
            _ => None,
        });
        if let Some((routine, algorithm)) = algorithm {
            if algorithm.parameters.iter().map(|group| group.names.len()).sum::<usize>() != count {
                return self.flaw(name, miscounted);
            }
            return Node::Call(routine, arguments);
        }
        if let Some((builtin, expected)) = Builtin::function(model.str(name)) {
            if expected != count {
                return self.flaw(name, miscounted);
            } else if let (Builtin::Usedin, [_, Node::String(text)]) = (builtin, &arguments[..])
                && let Some(role) = role(model, text)
            {
                return Node::UsedIn(Box::new(arguments.swap_remove(0)), role);
            }
            return Node::Builtin(builtin, arguments);
        }
        let Some(TypeRef::Entity(entity)) = model.find(model.str(name)) else {
            return self.flaw(name, "is not a function or an entity");
        };
        if count != model.own_slots(entity).len() && count != model.slots(entity, Role::Explicit).len() {
            return self.flaw(name, miscounted);
        }
        let constant = arguments.iter().all(is_constant);
        self.once_if(constant, Node::Construct { entity, arguments })
    }

    fn once_if(&mut self, constant: bool, node: Node) -> Node {
        if !constant {
            return node;
        }
        self.program.constants += 1;
        Node::Once(ConstantId(self.program.constants - 1), Box::new(node))
    }

    fn qualified(&mut self, base: &'t Expr, qualifiers: &'t [Qualifier]) -> Node {
        let model = self.model;
        if let (Expr::Name(name), [Qualifier::Attribute(item)]) = (base, qualifiers)
            && let Some(TypeRef::Defined(ty)) = model.find(model.str(*name))
            && let TypeRef::Enumeration(ty) = model.defined(ty).resolved
        {
            if let Some(at) = model.item(ty, model.str(*item)) {
                return Node::Item { symbol: self.program.symbols[at], enumeration: Some(ty) };
            } else if self.variable(*name).is_none() && self.own_attribute(*name).is_none() {
                return self.flaw(*item, &format!("is not an item of `{}`", model.str(*name)));
            }
        }
        let owner = self.entity.filter(|_| matches!(base, Expr::SelfValue));
        match (self.expression(base), self.steps(owner, qualifiers)) {
            (_, Err(flaw)) => flaw,
            (Node::Path(base, mut first), Ok(steps)) => {
                first.extend(steps);
                Node::Path(base, first)
            }
            (base, Ok(steps)) => Node::Path(Box::new(base), steps),
        }
    }

    /// `owner` is the entity of the value that the qualifiers apply to, if it is known. It settles which attribute a name means.
    pub(super) fn steps(&mut self, mut owner: Option<u32>, qualifiers: &'t [Qualifier]) -> Result<Vec<Step>, Node> {
        let model = self.model;
        let mut steps = Vec::new();
        for qualifier in qualifiers {
            let known = owner.take();
            steps.push(match qualifier {
                Qualifier::Attribute(name) => {
                    let origin = known
                        .and_then(|entity| model.slot_named(entity, model.str(*name)))
                        .map(|slot| AttributeKey(slot.origin));
                    let key = origin.or_else(|| self.attribute_keys.get(&self.key(*name)).copied());
                    Step::Attribute(key.ok_or_else(|| self.flaw(*name, "is not an attribute of any entity"))?)
                }
                Qualifier::Group(name) => {
                    let Some(TypeRef::Entity(entity)) = model.find(model.str(*name)) else {
                        return Err(self.flaw(*name, "is not an entity"));
                    };
                    owner = Some(entity);
                    if known.is_some_and(|known| model.is_a(known, entity)) {
                        continue;
                    }
                    Step::Group { entity }
                }
                Qualifier::Index(index) => Step::Index(self.expression(index)),
                Qualifier::Range(first, last) => Step::Range(self.expression(first), self.expression(last)),
            });
        }
        Ok(steps)
    }

    fn unary(&mut self, operator: UnaryOp, operand: &'t Expr) -> Node {
        match (operator, self.expression(operand)) {
            (UnaryOp::Minus, Node::Integer(integer)) if integer != i64::MIN => Node::Integer(-integer),
            (UnaryOp::Minus, Node::Real(real)) => Node::Real(-real),
            (_, operand) => Node::Unary(operator, Box::new(operand)),
        }
    }

    fn chain(&mut self, first: &'t Expr, operations: &'t [(BinaryOp, Expr)]) -> Node {
        let (mut first, mut rest) = (self.expression(first), Vec::new());
        for (at, (operator, operand)) in operations.iter().enumerate() {
            let operand = self.expression(operand);
            match (&mut first, *operator, operand) {
                (Node::String(text), BinaryOp::Add, Node::String(more)) if rest.is_empty() => text.push_str(&more),
                (_, operator, mut operand) if at == 0 => match self.type_test(&mut first, operator, &mut operand) {
                    Some(test) => first = test,
                    None => rest.push((operator, operand)),
                },
                (_, operator, operand) => rest.push((operator, operand)),
            }
        }
        if rest.is_empty() {
            return first;
        }
        let constant = is_constant(&first) && rest.iter().all(|(_, operand)| is_constant(operand));
        self.once_if(constant, Node::Chain(Box::new(first), rest))
    }

    /// Turns a use of `TYPEOF` with constant names into tests that build no set of strings.
    fn type_test(&self, left: &mut Node, operator: BinaryOp, right: &mut Node) -> Option<Node> {
        let test = |text: &String| TypeTest::named(self.model, text);
        match (left, operator, right) {
            (Node::String(text), BinaryOp::In, Node::Builtin(Builtin::Typeof, value)) => {
                Some(Node::Is(Box::new(value.pop()?), test(text)))
            }
            (Node::Once(_, names), BinaryOp::Multiply, Node::Builtin(Builtin::Typeof, value))
            | (Node::Builtin(Builtin::Typeof, value), BinaryOp::Multiply, Node::Once(_, names)) => {
                let Node::Aggregate(names) = &**names else { return None };
                let (mut tests, mut seen) = (Vec::new(), foldhash::HashSet::default());
                for name in names {
                    let program::Element { value: Node::String(text), repetitions: None } = name else { return None };
                    tests.extend(seen.insert(text).then(|| (text.clone(), test(text))));
                }
                Some(Node::Among(Box::new(value.pop()?), tests))
            }
            _ => None,
        }
    }

    fn aggregate(&mut self, elements: &'t [Element]) -> Node {
        let element = |element: &'t Element| program::Element {
            value: self.expression(&element.value),
            repetitions: element.repetitions.as_ref().map(|times| self.expression(times)),
        };
        let elements: Vec<_> = elements.iter().map(element).collect();
        let constant = elements
            .iter()
            .all(|element| is_constant(&element.value) && element.repetitions.as_ref().is_none_or(is_constant));
        self.once_if(constant, Node::Aggregate(elements))
    }

    fn interval(&mut self, interval: &'t Interval) -> Node {
        let Interval { low, low_included, item, high_included, high } = interval;
        let operator = |&included| if included { BinaryOp::LessOrEqual } else { BinaryOp::Less };
        Node::Interval(Box::new(program::Interval {
            low: self.expression(low),
            low_operator: operator(low_included),
            item: self.expression(item),
            high_operator: operator(high_included),
            high: self.expression(high),
        }))
    }

    fn query(&mut self, variable: Name, source: &'t Expr, condition: &'t Expr) -> Node {
        let source = Box::new(self.expression(source));
        self.scoped(|this| {
            let slot = this.declare_variable(variable, None);
            Node::Query { slot, source, condition: Box::new(this.expression(condition)) }
        })
    }
}

fn is_constant(node: &Node) -> bool {
    use Node::*;
    matches!(node, Unset | Integer(_) | Real(_) | String(_) | Binary(_) | Logical(_) | Item { .. } | Once(..))
}
