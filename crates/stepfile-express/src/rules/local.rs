//! The rules of entities and of defined types, instance by instance.

use stepfile::{Diagnostic, Instance};

use super::ids::InstanceIndex;
use super::report::{Report, condition};
use super::run::{Machine, Stop, Value};
use super::{Context, select, types};
use crate::check::fault::excerpt;
use crate::limits::EXHAUSTED_DIVISOR;
use crate::model::{Slot, TypeRef};
use crate::population::Shape;

/// The rules that apply to all instances of one shape.
struct Plan {
    /// The rules of its entities, by their places in the program.
    rules: Vec<usize>,
    /// The position and the attribute of each parameter whose type has rules.
    typed: Vec<(usize, Slot)>,
}

pub(super) fn check(context: &Context<'_>) -> Vec<Report> {
    let Context { program, population, .. } = context;
    let model = population.model;
    let plan = |shape: &Shape| {
        let slots = shape.slots.iter().copied().enumerate().chain(shape.also.iter().copied());
        let mut typed: Vec<_> = slots
            .filter(|(_, slot)| !slot.derived && program.types.has_rules(model, model.member(slot.member).ty))
            .collect();
        typed.sort_by_key(|&(position, _)| position);
        Plan {
            rules: shape.entities.iter().flat_map(|&entity| program.entity_rules[entity as usize].range()).collect(),
            typed,
        }
    };
    let plans: Vec<_> = population.shapes.iter().map(plan).collect();
    let start = || {
        let (machine, report) = (context.machine(), context.report());
        Pass { context, machine, report, exhausted: Vec::new(), reported: Vec::new() }
    };
    population.check_batches(
        start,
        |pass, instance| pass.check(instance, &plans[population.shape_number(instance.index())]),
        |pass| pass.report,
    )
}

/// The work of one thread on a batch of instances.
struct Pass<'a> {
    context: &'a Context<'a>,
    machine: Machine<'a>,
    report: Report,
    /// The rules that have run out of steps. For the rest of this batch, their budget is divided by
    /// `EXHAUSTED_DIVISOR`.
    exhausted: Vec<usize>,
    /// The rules of types that have been reported for the current attribute, so that a long list gives one finding.
    reported: Vec<Reported>,
}

#[derive(PartialEq)]
struct Reported {
    position: usize,
    rule: usize,
}

/// The attribute that holds a value.
struct Owner<'i> {
    instance: &'i Instance<'i>,
    position: usize,
    slot: Slot,
}

impl<'a> Pass<'a> {
    fn check(&mut self, instance: &Instance<'_>, plan: &Plan) {
        let Context { program, population, .. } = self.context;
        let index = InstanceIndex::new(instance.index());
        for &number in &plan.rules {
            let rule = &program.rules[number];
            let place = |finding: Diagnostic| finding.with_id(instance.id()).with_span(instance.span());
            match self.holds(number, Value::Instance(index)) {
                Ok(true) => {}
                Ok(false) => {
                    let (model, shape) = (population.model, population.shape(instance.index()));
                    let message =
                        || format!("{} breaks {}: expected {}", shape.name(model), rule.name, condition(model, rule));
                    self.report.violated(&rule.name, message, place);
                }
                Err(stop) => self.report.not_evaluated(Some(number), &rule.name, stop.reason(program), place),
            }
        }
        self.reported.clear();
        for &(position, slot) in &plan.typed {
            self.reported.retain(|reported| reported.position == position);
            let value = self.machine.parameter(index, position as u32);
            let ty = population.model.member(slot.member).ty;
            self.typed(&Owner { instance, position, slot }, ty, value.as_ref().map_err(|stop| *stop));
        }
    }

    fn holds(&mut self, number: usize, this: Value<'a>) -> Result<bool, Stop> {
        let has_run_out = self.exhausted.contains(&number);
        let steps = if has_run_out { self.context.steps / EXHAUSTED_DIVISOR } else { self.context.steps };
        let outcome = self.machine.holds(&self.context.program.rules[number], this, steps);
        if outcome == Err(Stop::Steps) && !has_run_out {
            self.exhausted.push(number);
        }
        outcome
    }

    /// Checks the rules of `ty` on a value, or reports them as not evaluated if the value could not be read. This
    /// recurses only into the elements of the value, whose depth is bounded.
    fn typed(&mut self, owner: &Owner<'_>, ty: TypeRef, value: Result<&Value<'a>, Stop>) {
        let Context { program, population, .. } = self.context;
        let model = population.model;
        if value.is_ok_and(Value::is_unset) {
            return;
        }
        let declared = if let TypeRef::Defined(ty) = ty { Some(ty) } else { None };
        let chosen = value.ok().and_then(Value::tag).filter(|_| matches!(model.resolve(ty), TypeRef::Select(_)));
        for ty in declared.into_iter().chain(chosen).flat_map(|ty| types::chain(model, ty)) {
            program.type_rules[ty as usize].range().for_each(|number| self.type_rule(owner, number, value));
        }
        if let (TypeRef::Select(select), Ok(value)) = (model.resolve(ty), value)
            && program.types.has_select_rules(select)
            && let Some(number) =
                select::blocking_rule(self.context, select, value, |rule| self.holds(rule, value.clone()))
        {
            self.type_rule(owner, number, Ok(value));
        }
        if let (TypeRef::Aggregate(at), Ok(Value::Aggregate(aggregate, _))) =
            (model.resolve(chosen.map_or(ty, TypeRef::Defined)), value)
        {
            let element = model.aggregates[at as usize].element;
            if program.types.has_rules(model, element) {
                aggregate.items.iter().for_each(|item| self.typed(owner, element, Ok(item)));
            }
        }
    }

    fn type_rule(&mut self, owner: &Owner<'_>, number: usize, value: Result<&Value<'a>, Stop>) {
        let Context { program, population, .. } = self.context;
        let &Owner { instance, position, slot } = owner;
        if self.reported.contains(&Reported { position, rule: number }) {
            return;
        }
        let outcome = value.and_then(|value| self.holds(number, value.clone()));
        if outcome == Ok(true) {
            return;
        }
        self.reported.push(Reported { position, rule: number });
        let (model, rule) = (population.model, &program.rules[number]);
        let place = |finding: Diagnostic| finding.with_id(instance.id()).with_span(population.span(instance, position));
        let message = || {
            let found = match value {
                Ok(Value::Integer(integer, _)) => integer.to_string(),
                Ok(Value::Real(real, _)) => stepfile::Value::Real(*real).to_string(),
                _ => instance
                    .param(position)
                    .map(|param| excerpt(&String::from_utf8_lossy(param.source())))
                    .unwrap_or_default(),
            };
            let attribute = population.shape(instance.index()).attribute_name(model, slot);
            format!("{attribute} breaks {}: expected {}, found {found}", rule.name, condition(model, rule))
        };
        match outcome {
            Err(stop) => self.report.not_evaluated(Some(number), &rule.name, stop.reason(program), place),
            Ok(_) => self.report.violated(&rule.name, message, place),
        }
    }
}
