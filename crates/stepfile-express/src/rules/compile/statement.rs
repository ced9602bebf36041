//! Resolves the names in statements.

use super::{Compiler, Meaning, assign};
use crate::name::Name;
use crate::rules::builtin::Builtin;
use crate::rules::program::{Action, Arm, Counter, Loop, Node, Place, VarParameter, Variable};
use crate::syntax::tree::{self, BinaryOp, Expr, Qualifier, Statement};

/// The error is a [`Node::Flaw`].
type Compiled<T> = Result<T, Node>;

impl<'t> Compiler<'t> {
    pub(super) fn block(&mut self, statements: &'t [Statement]) -> Vec<Action> {
        let mut actions = Vec::new();
        for statement in statements {
            match statement {
                Statement::Compound(inner) => actions.extend(self.block(inner)),
                _ => actions.extend(self.statement(statement).unwrap_or_else(|flaw| Some(Action::Return(flaw)))),
            }
        }
        actions
    }

    fn statement(&mut self, statement: &'t Statement) -> Compiled<Option<Action>> {
        Ok(Some(match statement {
            Statement::Null | Statement::Compound(_) => return Ok(None),
            Statement::Alias { name, target, body } => self.alias(*name, target, body)?,
            Statement::Assign { target, value } => self.assignment(target, value)?,
            Statement::Call { procedure, arguments } => self.procedure(*procedure, arguments)?,
            Statement::Case { selector, arms, otherwise } => self.case(selector, arms, otherwise.as_deref()),
            Statement::If { condition, then, otherwise } => Action::If {
                condition: self.expression(condition),
                then: self.block(then),
                otherwise: self.block(otherwise),
            },
            Statement::Repeat(repeat) => self.repeat(repeat),
            Statement::Return(value) => {
                let value = value.as_ref().map_or(Node::Unset, |value| self.expression(value));
                Action::Return(if let Some(ty) = self.result { self.converted(value, ty) } else { value })
            }
            Statement::Escape => Action::Escape,
            Statement::Skip => Action::Skip,
        }))
    }

    fn place(&mut self, name: Name, qualifiers: &'t [Qualifier]) -> Compiled<Place> {
        let variable = self.variable(name).ok_or_else(|| self.flaw(name, "is assigned to, but is not a variable"))?;
        self.assigned.push(variable);
        Ok(Place { variable, steps: self.steps(None, qualifiers)? })
    }

    fn assignment(&mut self, target: &'t tree::Place, value: &'t Expr) -> Compiled<Action> {
        let place = self.place(target.variable, &target.qualifiers)?;
        let (Some(Meaning::Variable { ty: Some(ty), .. }), []) = (self.meaning(target.variable), &place.steps[..])
        else {
            return Ok(Action::Assign(place, self.expression(value)));
        };
        Ok(match self.expression(value) {
            Node::Chain(first, rest)
                if matches!(ty, tree::Type::Aggregate(_))
                    && matches!(*first, Node::Variable(variable) if variable == place.variable)
                    && rest.iter().all(|(operator, _)| *operator == BinaryOp::Add) =>
            {
                Action::Extend(place.variable, rest.into_iter().map(|(_, operand)| operand).collect())
            }
            value => Action::Assign(place, self.converted(value, ty)),
        })
    }

    /// The alias is a copy, which is written back if the body changes it.
    fn alias(&mut self, name: Name, target: &'t tree::Place, body: &'t [Statement]) -> Compiled<Action> {
        let value = Node::Path(Box::new(self.name(target.variable)), self.steps(None, &target.qualifiers)?);
        let mark = self.assigned.len();
        let (slot, mut actions) = self.scoped(|this| (this.declare_variable(name, None), this.block(body)));
        actions.insert(0, assign(slot, value));
        let mut afterwards = Vec::new();
        if self.assigned[mark..].contains(&Variable::Local(slot)) {
            let place = self.place(target.variable, &target.qualifiers)?;
            afterwards.push(Action::Assign(place, Node::Variable(Variable::Local(slot))));
        }
        Ok(Action::Finally { body: actions, afterwards })
    }

    fn procedure(&mut self, name: Name, arguments: &'t [Expr]) -> Compiled<Action> {
        let values = self.expressions(arguments);
        match (self.meaning(name), Builtin::procedure(self.model.str(name))) {
            (Some(Meaning::Algorithm(routine, algorithm)), _) => {
                let by_reference =
                    algorithm.parameters.iter().flat_map(|group| group.names.iter().map(|_| group.by_reference));
                if by_reference.clone().count() != arguments.len() {
                    return Err(self.flaw(name, "is called with the wrong number of arguments"));
                }
                let mut results = Vec::new();
                for (slot, _) in by_reference.enumerate().filter(|&(_, is_var)| is_var) {
                    results.push(VarParameter { slot, place: self.reference(name, &arguments[slot])? });
                }
                Ok(Action::Call { routine, arguments: values, results })
            }
            (_, Some((builtin, count))) if count == arguments.len() => {
                Ok(Action::Assign(self.reference(name, &arguments[0])?, Node::Builtin(builtin, values)))
            }
            _ => Err(self.flaw(name, "is not a procedure with these parameters")),
        }
    }

    fn reference(&mut self, procedure: Name, argument: &'t Expr) -> Compiled<Place> {
        match if let Expr::Qualified(base, qualifiers) = argument {
            (&**base, &qualifiers[..])
        } else {
            (argument, &[][..])
        } {
            (Expr::Name(name), qualifiers) => self.place(*name, qualifiers),
            _ => Err(self.flaw(procedure, "needs a variable for its VAR parameter")),
        }
    }

    fn case(
        &mut self,
        selector: &'t Expr,
        arms: &'t [(Vec<Expr>, Statement)],
        otherwise: Option<&'t Statement>,
    ) -> Action {
        let one = std::slice::from_ref;
        Action::Case {
            selector: self.expression(selector),
            arms: arms
                .iter()
                .map(|(labels, statement)| Arm { labels: self.expressions(labels), body: self.block(one(statement)) })
                .collect(),
            otherwise: self.block(otherwise.map(one).unwrap_or_default()),
        }
    }

    fn repeat(&mut self, repeat: &'t tree::Repeat) -> Action {
        self.scoped(|this| {
            let counter = repeat.counter.as_ref().map(|counter| {
                let by = counter.by.as_ref().map_or(Node::Integer(1), |by| this.expression(by));
                let (from, to) = (this.expression(&counter.from), this.expression(&counter.to));
                Counter { slot: this.declare_variable(counter.variable, None), from, to, by }
            });
            let [while_, until] = [&repeat.while_, &repeat.until]
                .map(|control| control.as_ref().map(|condition| this.expression(condition)));
            Action::Repeat(Box::new(Loop { counter, while_, until, body: this.block(&repeat.body) }))
        })
    }
}
