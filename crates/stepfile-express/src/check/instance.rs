//! The checks that need only one instance and the types of the instances that it refers to.

use stepfile::{Diagnostics, Id, Instance, Param, Severity};

use super::combination;
use super::fault::{Problem, excerpt};
use super::inverse::{Inverses, Link};
use super::tape::{Item, Tape, Values};
use super::unique::{Hashed, Keys};
use super::value::{Checker, Targets};
use crate::model::{Model, TypeRef};
use crate::population::{Population, Shape};

/// What is worked out once for each shape.
pub(super) struct Plan {
    /// The code and message, if the shape's entities may not occur together.
    fault: Option<(&'static str, String)>,
    /// The number of parameters of each record.
    counts: Vec<usize>,
    /// The positions whose references an inverse counts, with that inverse.
    counted: Vec<(usize, u32)>,
}

impl Plan {
    pub(super) fn new(model: &Model, shape: &Shape, inverses: &Inverses<'_>) -> Self {
        let count = |&part: &u32| if shape.is_complex { model.own_slots(part).len() } else { shape.slots.len() };
        let counts = shape.parts.iter().map(count).collect();
        Self { fault: combination::fault(model, shape), counts, counted: inverses.counted_in(shape) }
    }
}

impl Targets for &Population<'_> {
    const LENIENT: bool = false;

    #[inline]
    fn any_entity(&self, id: Id, test: impl Fn(u32) -> bool) -> Option<bool> {
        let Some(index) = self.index_of(id) else { return self.document.contains(id).then_some(true) };
        let shape = self.shape(index);
        // An instance of an unknown entity is reported once, and not again at each reference to it.
        Some(shape.entities.iter().rev().any(|&entity| test(entity)) || !shape.is_known())
    }
}

/// The work of one thread on a batch of instances.
pub(super) struct Pass<'a> {
    population: &'a Population<'a>,
    plans: &'a [Plan],
    keys: &'a Keys<'a>,
    checker: Checker<'a, &'a Population<'a>>,
    tape: Tape<'a>,
    /// Where each parameter lies on the tape.
    ranges: Vec<(usize, usize)>,
    pub found: Diagnostics,
    pub links: Vec<Link>,
    pub hashes: Vec<Hashed>,
}

impl<'a> Pass<'a> {
    pub(super) fn new(
        population: &'a Population<'a>,
        plans: &'a [Plan],
        keys: &'a Keys<'a>,
        found: Diagnostics,
    ) -> Self {
        let (tape, ranges, links, hashes) = Default::default();
        let checker = Checker::new(population.model, population);
        Self { population, plans, keys, checker, tape, ranges, found, links, hashes }
    }

    pub(super) fn check(&mut self, instance: &Instance<'a>) {
        let number = self.population.shape_number(instance.index());
        let (shape, plan) = (&self.population.shapes[number], &self.plans[number]);
        self.tape.load(instance);
        let miscounted = self.split(plan);
        if let Some((code, message)) = &plan.fault {
            self.report(instance, Severity::Error, code, || message.clone());
        }
        let is_valid = match miscounted {
            _ if !shape.is_known() => self.unknown(instance),
            Some((part, count)) => self.miscounted(instance, shape.parts[part], plan.counts[part], count),
            None => self.attributes(instance, shape),
        };
        if !is_valid {
            self.dangling(instance);
        }
        let value = |position: usize| self.ranges.get(position).map(|&(start, end)| &self.tape.items[start..end]);
        for &(position, inverse) in &plan.counted {
            let targets = value(position).into_iter().flatten().filter_map(|item| self.population.index_of(item.id()?));
            self.links.extend(targets.map(|target| Link {
                target: target as u32,
                inverse,
                referrer: instance.index() as u32,
            }));
        }
        self.keys.hash(number, instance.index(), value, &mut self.hashes);
    }

    /// Finds where each parameter lies on the tape. Returns the place and the count of the first record that has too
    /// few or too many.
    #[inline]
    fn split(&mut self, plan: &Plan) -> Option<(usize, usize)> {
        self.ranges.clear();
        let (mut end, mut miscounted) = (0, None);
        for (part, record) in Values(&self.tape.items).enumerate() {
            let before = self.ranges.len();
            end += 1;
            for value in Values(&record[1..]) {
                self.ranges.push((end, end + value.len()));
                end += value.len();
            }
            let count = self.ranges.len() - before;
            if plan.counts.get(part) != Some(&count) {
                miscounted.get_or_insert((part, count));
            }
        }
        miscounted
    }

    /// Checks each attribute, and says whether all are valid. If they are, none has a dangling reference.
    #[inline]
    fn attributes(&mut self, instance: &Instance<'a>, shape: &Shape) -> bool {
        let population = self.population;
        let (mut is_valid, mut also) = (true, shape.also.iter().peekable());
        for (position, (&slot, &(start, end))) in shape.slots.iter().zip(&self.ranges).enumerate() {
            let value = &self.tape.items[start..end];
            let mut outcome = self.checker.attribute(slot, value);
            while let Some((_, other)) = also.next_if(|(at, _)| *at == position) {
                outcome = outcome.and_then(|()| self.checker.attribute(*other, value));
            }
            let saw_integer = std::mem::take(&mut self.checker.saw_integer);
            let mut report = |code, complaint: &dyn Fn() -> String| {
                self.found.report(Severity::Error, code, None, |new| {
                    let message = format!("{}: {}", shape.attribute_name(population.model, slot), complaint());
                    new(message).with_id(instance.id()).with_span(population.span(instance, position))
                });
            };
            match outcome {
                Ok(()) if saw_integer => report("integer-for-real", &|| integer_for_real(value)),
                Ok(()) => {}
                Err(fault) => {
                    is_valid = false;
                    if fault.problem != Problem::Dangling {
                        report(fault.code(), &|| fault.describe(population.model, population.document));
                    }
                }
            }
        }
        is_valid
    }

    #[cold]
    fn unknown(&mut self, instance: &Instance<'a>) -> bool {
        let model = self.population.model;
        let mut names = instance.parts().map(|(name, _)| name);
        let name = names.find(|name| !matches!(model.find(name), Some(TypeRef::Entity(_)))).unwrap_or_default();
        // Part 21 allows `!NAME` for what partners agree on outside the schema.
        let severity = if name.starts_with('!') { Severity::Warning } else { Severity::Error };
        let message = || format!("expected an entity of {}, found {}", model.str(model.name), excerpt(&name));
        self.report(instance, severity, "unknown-entity", message);
        false
    }

    #[cold]
    fn miscounted(&mut self, instance: &Instance<'a>, entity: u32, expected: usize, count: usize) -> bool {
        let name = self.population.model.entity_name(entity);
        let plural = if expected == 1 { "" } else { "s" };
        let message = || format!("{name}: expected {expected} attribute{plural}, found {count}");
        self.report(instance, Severity::Error, "attribute-count", message);
        false
    }

    fn report(
        &mut self,
        instance: &Instance<'a>,
        severity: Severity,
        code: &'static str,
        message: impl Fn() -> String,
    ) {
        self.found.report(severity, code, None, |new| new(message()).with_id(instance.id()).with_span(instance.span()));
    }

    #[cold]
    fn dangling(&mut self, instance: &Instance<'a>) {
        let document = self.population.document;
        let mut places = references(instance).enumerate();
        let targets = self.tape.items.iter().filter_map(Item::id).enumerate();
        for (nth, target) in targets.filter(|&(_, target)| !document.contains(target)) {
            self.found.report(Severity::Error, "dangling-reference", None, |new| {
                let place = places.find(|place| place.0 == nth);
                let span = place.map_or_else(|| instance.span(), |(_, param)| document.span_of(instance, param));
                let message = format!("{target} is referred to, but the file does not define it");
                new(message).with_id(instance.id()).with_span(span)
            });
        }
    }
}

#[cold]
fn integer_for_real(value: &[Item<'_>]) -> String {
    let integer = value
        .iter()
        .find_map(|item| if let Item::Integer(integer) = item { Some(*integer) } else { None })
        .unwrap_or(0);
    format!("expected a real, found the integer {integer}; write `{integer}.`")
}

/// Each `#12` and `@12` of an instance, in order.
fn references<'a>(instance: &Instance<'a>) -> impl Iterator<Item = Param<'a>> {
    let (mut outermost, mut open) = (instance.params(), Vec::<stepfile::Params<'a>>::new());
    std::iter::from_fn(move || {
        loop {
            let mut param = match open.last_mut().map(Iterator::next) {
                None => outermost.next()?,
                Some(Some(param)) => param,
                Some(None) => {
                    open.pop();
                    continue;
                }
            };
            while let Some((_, inner)) = param.as_typed() {
                param = inner;
            }
            match param.as_list() {
                Some(items) => open.push(items),
                None if matches!(param.value(), stepfile::Value::Ref(_) | stepfile::Value::ValueRef(_)) => {
                    return Some(param);
                }
                None => {}
            }
        }
    })
}
