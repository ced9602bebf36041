//! From the syntax tree to a [`Program`]. Compiling never fails: an undeclared name or a wrong call becomes a
//! [`Node::Flaw`], which stops only the evaluations that reach it.

mod expression;
mod statement;

use foldhash::HashMap;

use super::ids::{AttributeKey, ConstantId, FlawId, RoutineId, Symbol};
use super::program::{
    Action, AggregateConversion, Bounds, Conversion, Global, Node, Place, Program, Routine, Rule, Variable,
};
use super::run::Nesting;
use super::types::Types;
use crate::model::{AggregateKind, Model, TypeRef};
use crate::name::{Caseless, Name, Span};
use crate::syntax::tree;

pub(crate) fn compile(model: &Model, schema: &tree::Schema) -> Program {
    let mut compiler = Compiler::new(model);
    let first = compiler.declare_algorithms(&schema.scope);
    let constants = &schema.scope.constants;
    let routines: Vec<_> = constants.iter().map(|constant| compiler.declare_constant(constant.name)).collect();
    compiler.algorithms(first, &schema.scope);
    for (constant, routine) in constants.iter().zip(routines) {
        compiler.program.routines[routine.0 as usize] = compiler.formula(&constant.value, &constant.ty);
    }
    for (index, entity) in (0..).zip(&schema.scope.entities) {
        compiler.entity(index, entity);
    }
    compiler.entity = None;
    for ty in &schema.scope.types {
        let rules = compiler.domain_rules(ty.name, &ty.rules);
        compiler.program.type_rules.push(rules);
    }
    schema.rules.iter().for_each(|rule| compiler.global(rule));
    let ruled = compiler.program.type_rules.iter().map(|rules| rules.len() > 0).collect();
    Program { types: Types::new(model, ruled), ..compiler.program }
}

/// What a name in scope stands for.
#[derive(Clone, Copy)]
enum Meaning<'t> {
    Variable { level: usize, slot: usize, ty: Option<&'t tree::Type> },
    Algorithm(RoutineId, &'t tree::Algorithm),
    Constant(RoutineId, ConstantId),
    Population { entity: u32 },
}

/// What the name of an enumeration item stands for.
#[derive(Clone, Copy)]
struct ItemName {
    symbol: Symbol,
    /// `None` if several enumerations have an item of this name.
    enumeration: Option<u32>,
}

struct Compiler<'t> {
    model: &'t Model,
    program: Program,
    /// What each name means, innermost last.
    meanings: HashMap<Caseless<'t>, Vec<Meaning<'t>>>,
    /// The names in `meanings` in the order of their declaration. Leaving a scope drops the latest ones.
    declared: Vec<Caseless<'t>>,
    attribute_keys: HashMap<Caseless<'t>, AttributeKey>,
    items: HashMap<Caseless<'t>, ItemName>,
    /// The entity whose attributes are in scope.
    entity: Option<u32>,
    /// The result type of the current function.
    result: Option<&'t tree::Type>,
    /// How many routines enclose the current one.
    level: usize,
    /// How many variables the current routine has so far.
    frame: usize,
    /// The variables that have been assigned to.
    assigned: Vec<Variable>,
    /// Set while compiling the bounds of a type. Nothing is converted there, since that could recurse without end.
    in_bounds: bool,
}

impl<'t> Compiler<'t> {
    fn new(model: &'t Model) -> Self {
        let mut program = Program::default();
        let mut attribute_keys = HashMap::default();
        for member in &model.members {
            let next = AttributeKey((model.members.len() + attribute_keys.len()) as u32);
            program.name_keys.push(*attribute_keys.entry(Caseless(model.str(member.name))).or_insert(next));
        }
        program.derivations = vec![None; model.members.len()];
        program.symbols = vec![Symbol::default(); model.names.len()];
        let mut items = HashMap::<_, ItemName>::default();
        for (ty, def) in (0..).zip(&model.types).filter(|(_, def)| matches!(def.underlying, TypeRef::Enumeration(_))) {
            for at in def.items.range() {
                let entry = items.entry(Caseless(model.str(model.names[at])));
                let first = ItemName { symbol: Symbol(at as u32), enumeration: Some(ty) };
                program.symbols[at] = entry.and_modify(|item| item.enumeration = None).or_insert(first).symbol;
            }
        }
        Self {
            model,
            program,
            meanings: HashMap::default(),
            declared: Vec::new(),
            attribute_keys,
            items,
            entity: None,
            result: None,
            level: 0,
            frame: 0,
            assigned: Vec::new(),
            in_bounds: false,
        }
    }

    fn key(&self, name: Name) -> Caseless<'t> {
        Caseless(self.model.str(name))
    }

    fn meaning(&self, name: Name) -> Option<Meaning<'t>> {
        self.meanings.get(&self.key(name))?.last().copied()
    }

    fn declare(&mut self, name: Name, meaning: Meaning<'t>) {
        self.declared.push(self.key(name));
        self.meanings.entry(self.key(name)).or_default().push(meaning);
    }

    fn declare_variable(&mut self, name: Name, ty: Option<&'t tree::Type>) -> usize {
        self.declare(name, Meaning::Variable { level: self.level, slot: self.frame, ty });
        self.frame += 1;
        self.frame - 1
    }

    fn declare_constant(&mut self, name: Name) -> RoutineId {
        let routine = self.add_routine(Routine::default());
        self.declare(name, Meaning::Constant(routine, ConstantId(self.program.constants)));
        self.program.constants += 1;
        routine
    }

    /// Returns the number of the first routine. The others are numbered consecutively.
    fn declare_algorithms(&mut self, scope: &'t tree::Scope) -> usize {
        let first = self.program.routines.len();
        for algorithm in &scope.algorithms {
            let routine = self.add_routine(Routine::default());
            self.declare(algorithm.name, Meaning::Algorithm(routine, algorithm));
        }
        first
    }

    fn add_routine(&mut self, routine: Routine) -> RoutineId {
        self.program.routines.push(routine);
        RoutineId(self.program.routines.len() as u32 - 1)
    }

    /// Runs `inner`, and then forgets the names that it has declared.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.declared.len();
        let result = inner(self);
        for name in self.declared.drain(mark..) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    /// Runs `inner` with variables of its own, and also returns how many it has declared.
    fn framed<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let outer = std::mem::take(&mut self.frame);
        let result = self.scoped(inner);
        (result, std::mem::replace(&mut self.frame, outer))
    }

    fn flaw(&mut self, name: Name, complaint: &str) -> Node {
        self.program.flaws.push(format!("`{}` {complaint}", self.model.str(name)));
        Node::Flaw(FlawId(self.program.flaws.len() as u32 - 1))
    }

    fn algorithms(&mut self, first: usize, scope: &'t tree::Scope) {
        for (routine, algorithm) in (first..).zip(&scope.algorithms) {
            let outer = std::mem::replace(&mut self.result, algorithm.result.as_ref());
            let (body, frame) = self.framed(|this| {
                let parameters =
                    algorithm.parameters.iter().flat_map(|group| group.names.iter().map(|&name| (name, &group.ty)));
                let slots: Vec<_> = parameters.map(|(name, ty)| (this.declare_variable(name, Some(ty)), ty)).collect();
                let mut actions = Vec::new();
                for (slot, ty) in slots {
                    let value = this.converted(Node::Variable(Variable::Local(slot)), ty);
                    actions.extend(matches!(value, Node::Convert(..)).then(|| assign(slot, value)));
                }
                this.body(&algorithm.body, actions)
            });
            self.result = outer;
            self.program.routines[routine] = Routine { level: self.level, frame, body };
        }
    }

    fn body(&mut self, body: &'t tree::Body, mut actions: Vec<Action>) -> Vec<Action> {
        let first = self.declare_algorithms(&body.scope);
        let constants =
            body.scope.constants.iter().map(|constant| (constant.name, &constant.ty, Some(&constant.value)));
        let locals = body
            .locals
            .iter()
            .flat_map(|group| group.names.iter().map(|&name| (name, &group.ty, group.initial.as_ref())));
        let variables =
            constants.chain(locals).map(|(name, ty, value)| (self.declare_variable(name, Some(ty)), ty, value));
        for (slot, ty, initial) in variables.collect::<Vec<_>>() {
            let value = match (initial, ty) {
                (Some(initial), _) => self.expression(initial),
                // Published functions fill arrays that they never initialise.
                (None, tree::Type::Aggregate(array)) if array.kind == AggregateKind::Array => {
                    let Some((low, high)) = &array.bounds else { continue };
                    Node::Blank(Box::new(Bounds { low: self.expression(low), high: self.expression(high) }))
                }
                _ => continue,
            };
            actions.push(assign(slot, self.converted(value, ty)));
        }
        self.level += 1;
        self.algorithms(first, &body.scope);
        self.level -= 1;
        actions.extend(self.block(&body.statements));
        actions
    }

    fn formula(&mut self, value: &'t tree::Expr, ty: &'t tree::Type) -> Routine {
        let (value, frame) = self.framed(|this| {
            let value = this.expression(value);
            this.converted(value, ty)
        });
        Routine { level: 0, frame, body: vec![Action::Return(value)] }
    }

    /// Wraps `value` so that it takes on the declared type `ty`: `[1, 1]` assigned to a `SET` becomes a set of one.
    fn converted(&mut self, value: Node, ty: &'t tree::Type) -> Node {
        let conversion = match ty {
            _ if self.in_bounds || matches!(value, Node::Unset) => return value,
            tree::Type::Aggregate(aggregate) => {
                self.in_bounds = true;
                let bounds = aggregate
                    .bounds
                    .as_ref()
                    .map(|(low, high)| Bounds { low: self.expression(low), high: self.expression(high) });
                self.in_bounds = false;
                let aggregate = AggregateConversion { kind: aggregate.kind, bounds, nesting: self.nesting(ty) };
                Conversion { defined: None, aggregate: Some(aggregate) }
            }
            tree::Type::Named(name) => {
                let Some(TypeRef::Defined(ty)) = self.model.find(self.model.str(*name)) else { return value };
                match self.model.defined(ty).resolved {
                    TypeRef::Select(_) | TypeRef::Entity(_) => return value,
                    TypeRef::Aggregate(at) => {
                        let def = &self.model.aggregates[at as usize];
                        let [low, high] = [def.low, def.high].map(|bound| bound.map_or(Node::Unset, Node::Integer));
                        let nesting = Nesting::of(self.model, TypeRef::Aggregate(at));
                        let aggregate =
                            AggregateConversion { kind: def.kind, bounds: Some(Bounds { low, high }), nesting };
                        Conversion { defined: Some(ty), aggregate: Some(aggregate) }
                    }
                    _ => Conversion { defined: Some(ty), aggregate: None },
                }
            }
            _ => return value,
        };
        Node::Convert(Box::new(value), Box::new(conversion))
    }

    /// The parser has limited how deeply types nest, which bounds this recursion.
    fn nesting(&self, ty: &tree::Type) -> Nesting {
        match ty {
            tree::Type::Aggregate(aggregate) => self.nesting(&aggregate.element).around(),
            // A type that is declared within a function is not in the model.
            tree::Type::Named(name) => {
                self.model.find(self.model.str(*name)).map_or(Nesting::UNKNOWN, |ty| Nesting::of(self.model, ty))
            }
            tree::Type::Generic => Nesting::UNKNOWN,
            _ => Nesting::NONE,
        }
    }

    fn entity(&mut self, index: u32, entity: &'t tree::Entity) {
        self.entity = Some(index);
        let declarations = entity.attributes.iter().flat_map(|group| group.names.iter().map(move |_| group));
        for (member, group) in self.model.entity(index).members.range().zip(declarations) {
            if let tree::Role::Derived(value) = &group.role {
                let routine = self.formula(value, &group.ty);
                self.program.derivations[member] = Some(self.add_routine(routine));
            }
        }
        let rules = self.domain_rules(entity.name, &entity.rules);
        self.program.entity_rules.push(rules);
    }

    fn domain_rules(&mut self, owner: Name, rules: &'t [tree::DomainRule]) -> Span {
        let start = self.program.rules.len();
        for (at, rule) in rules.iter().enumerate() {
            let (rule, frame) = self.framed(|this| this.rule(at, rule));
            self.program.rules.push(Rule { name: format!("{}.{}", self.model.str(owner), rule.name), frame, ..rule });
        }
        Span::new(start, self.program.rules.len())
    }

    fn rule(&mut self, at: usize, rule: &'t tree::DomainRule) -> Rule {
        let name = rule.label.map_or_else(|| format!("WHERE{}", at + 1), |label| self.model.str(label).to_owned());
        Rule { name, condition: self.expression(&rule.condition), frame: 0, source: rule.source }
    }

    fn global(&mut self, rule: &'t tree::GlobalRule) {
        let mut entities = Vec::new();
        let ((body, rules), frame) = self.framed(|this| {
            for &name in &rule.entities {
                if let Some(TypeRef::Entity(entity)) = this.model.find(this.model.str(name)) {
                    this.declare(name, Meaning::Population { entity });
                    entities.push(entity);
                }
            }
            let body = this.body(&rule.body, Vec::new());
            (body, rule.rules.iter().enumerate().map(|(at, rule)| this.rule(at, rule)).collect())
        });
        self.program.globals.push(Global { name: self.model.str(rule.name).to_owned(), entities, frame, body, rules });
    }
}

fn assign(slot: usize, value: Node) -> Action {
    Action::Assign(Place { variable: Variable::Local(slot), steps: Vec::new() }, value)
}
