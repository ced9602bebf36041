//! From the syntax tree to a [`Program`]. A name that means nothing spoils only the rules that get to it.

mod expression;
mod statement;

use foldhash::HashMap;

use super::program::{Action, Conversion, Global, Node, Place, Program, Routine, Rule, Variable};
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
        compiler.program.routines[routine as usize] = compiler.formula(&constant.value, &constant.ty);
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

#[derive(Clone, Copy)]
enum Meaning<'t> {
    Variable {
        level: usize,
        slot: usize,
        ty: Option<&'t tree::Type>,
    },
    Algorithm(u32, &'t tree::Algorithm),
    /// Its routine, and the number under which its value is kept.
    Constant(u32, u32),
    Population(u32),
}

struct Compiler<'t> {
    model: &'t Model,
    program: Program,
    /// What each name means, innermost last.
    meanings: HashMap<Caseless<'t>, Vec<Meaning<'t>>>,
    /// The names in `meanings` in the order of their declaration, to leave scopes by.
    declared: Vec<Caseless<'t>>,
    attribute_keys: HashMap<Caseless<'t>, u32>,
    /// The symbol of each item, and its enumeration if it has only one.
    items: HashMap<Caseless<'t>, (u32, Option<u32>)>,
    /// Whose attributes are in scope.
    entity: Option<u32>,
    result: Option<&'t tree::Type>,
    level: usize,
    /// Variables of the current routine so far.
    frame: usize,
    /// The variables that have been assigned to.
    assigned: Vec<Variable>,
    /// Set within the bounds of a type, where conversions of their own could recur without end.
    in_bounds: bool,
}

impl<'t> Compiler<'t> {
    fn new(model: &'t Model) -> Self {
        let mut program = Program::default();
        let mut attribute_keys = HashMap::default();
        for member in &model.members {
            let next = (model.members.len() + attribute_keys.len()) as u32;
            program.name_keys.push(*attribute_keys.entry(Caseless(model.str(member.name))).or_insert(next));
        }
        program.derivations = vec![None; model.members.len()];
        program.symbols = vec![0; model.names.len()];
        let mut items = HashMap::<_, (u32, Option<u32>)>::default();
        for (ty, def) in (0..).zip(&model.types).filter(|(_, def)| matches!(def.underlying, TypeRef::Enumeration(_))) {
            for at in def.items.range() {
                let entry = items.entry(Caseless(model.str(model.names[at])));
                program.symbols[at] = entry.and_modify(|item| item.1 = None).or_insert((at as u32, Some(ty))).0;
            }
        }
        let (meanings, declared, entity, result, level, frame, assigned, in_bounds) = Default::default();
        Self {
            model,
            program,
            meanings,
            declared,
            attribute_keys,
            items,
            entity,
            result,
            level,
            frame,
            assigned,
            in_bounds,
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

    fn declare_constant(&mut self, name: Name) -> u32 {
        let routine = self.add_routine(Routine::default());
        self.declare(name, Meaning::Constant(routine, self.program.constants));
        self.program.constants += 1;
        routine
    }

    /// Gives the number of the first routine; the others follow it.
    fn declare_algorithms(&mut self, scope: &'t tree::Scope) -> usize {
        let first = self.program.routines.len();
        for algorithm in &scope.algorithms {
            let routine = self.add_routine(Routine::default());
            self.declare(algorithm.name, Meaning::Algorithm(routine, algorithm));
        }
        first
    }

    fn add_routine(&mut self, routine: Routine) -> u32 {
        self.program.routines.push(routine);
        self.program.routines.len() as u32 - 1
    }

    /// Forgets afterwards the names that `inner` declares.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.declared.len();
        let result = inner(self);
        for name in self.declared.drain(mark..) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    /// Runs `inner` in a frame of its own, and gives the size of that.
    fn framed<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> (T, usize) {
        let outer = std::mem::take(&mut self.frame);
        let result = self.scoped(inner);
        (result, std::mem::replace(&mut self.frame, outer))
    }

    fn flaw(&mut self, name: Name, complaint: &str) -> Node {
        self.program.flaws.push(format!("`{}` {complaint}", self.model.str(name)));
        Node::Flaw(self.program.flaws.len() as u32 - 1)
    }

    fn algorithms(&mut self, first: usize, scope: &'t tree::Scope) {
        for (routine, algorithm) in (first..).zip(&scope.algorithms) {
            let outer = std::mem::replace(&mut self.result, algorithm.result.as_ref());
            let (body, frame) = self.framed(|this| {
                let parameters = algorithm.parameters.iter().flat_map(|it| it.names.iter().map(|&name| (name, &it.ty)));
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
        let constants = body.scope.constants.iter().map(|it| (it.name, &it.ty, Some(&it.value)));
        let locals = body.locals.iter().flat_map(|it| it.names.iter().map(|&name| (name, &it.ty, it.initial.as_ref())));
        let variables =
            constants.chain(locals).map(|(name, ty, value)| (self.declare_variable(name, Some(ty)), ty, value));
        for (slot, ty, initial) in variables.collect::<Vec<_>>() {
            let value = match (initial, ty) {
                (Some(initial), _) => self.expression(initial),
                // Published functions fill arrays that they never initialise.
                (None, tree::Type::Aggregate(array)) if array.kind == AggregateKind::Array => {
                    let Some((low, high)) = &array.bounds else { continue };
                    Node::Blank(Box::new([self.expression(low), self.expression(high)]))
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

    /// `value` as a variable of this type would hold it.
    fn converted(&mut self, value: Node, ty: &'t tree::Type) -> Node {
        let conversion = match ty {
            _ if self.in_bounds || matches!(value, Node::Unset) => return value,
            tree::Type::Aggregate(aggregate) => {
                self.in_bounds = true;
                let bounds = aggregate.bounds.as_ref().map(|(low, high)| [self.expression(low), self.expression(high)]);
                self.in_bounds = false;
                Conversion { defined: None, kind: Some(aggregate.kind), bounds }
            }
            tree::Type::Named(name) => {
                let Some(TypeRef::Defined(ty)) = self.model.find(self.model.str(*name)) else { return value };
                match self.model.defined(ty).resolved {
                    TypeRef::Select(_) | TypeRef::Entity(_) => return value,
                    TypeRef::Aggregate(at) => {
                        let def = &self.model.aggregates[at as usize];
                        let bounds = Some([def.low, def.high].map(|bound| bound.map_or(Node::Unset, Node::Integer)));
                        Conversion { defined: Some(ty), kind: Some(def.kind), bounds }
                    }
                    _ => Conversion { defined: Some(ty), kind: None, bounds: None },
                }
            }
            _ => return value,
        };
        Node::Convert(Box::new(value), Box::new(conversion))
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
                    this.declare(name, Meaning::Population(entity));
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
