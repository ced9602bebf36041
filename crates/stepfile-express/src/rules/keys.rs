//! The `UNIQUE` rules that the constraints leave out, because their keys have to be computed.

use foldhash::{HashMap, HashSet};

use super::Context;
use super::report::Report;
use super::run::{Machine, Outcome, Value};
use crate::check::unique::Key;
use crate::limits::RELAPSE_DIVISOR;

/// The keys so far and their instances, by rule and digest.
type Seen<'a> = HashMap<((u32, u32), u64), Vec<(Vec<Value<'a>>, usize)>>;

pub(super) fn check(context: &Context<'_>) -> Report {
    let Context { program, population, .. } = context;
    let keys: Vec<_> = population.shapes.iter().map(|shape| Key::all(population.model, shape)).collect();
    let is_computed = |key: &Key| key.positions.is_none();
    // Where one subtype derives an attribute, its keys must be compared with the written ones too.
    let computed: HashSet<_> = keys.iter().flatten().filter(|key| is_computed(key)).map(|key| key.rule).collect();
    let (mut machine, mut report, mut seen) = (context.machine(), context.report(), Seen::default());
    let mut steps = context.steps;
    for index in population.select(|shape, _| keys[shape].iter().any(|key| computed.contains(&key.rule))) {
        for key in keys[population.shape_number(index)].iter().filter(|key| computed.contains(&key.rule)) {
            machine.begin(steps, 0);
            match earlier(&mut machine, &mut seen, key, index) {
                Ok(Some(first)) => {
                    let first_keys = &keys[population.shape_number(first)];
                    if is_computed(key) || first_keys.iter().any(|it| it.rule == key.rule && is_computed(it)) {
                        key.report(population, index, first, &mut report.found);
                    }
                }
                Ok(None) => {}
                Err(stop) => {
                    steps = context.steps / RELAPSE_DIVISOR;
                    let Some(instance) = population.document.get_index(index) else { continue };
                    report.not_evaluated(None, &key.name(population.model), stop.reason(program), |diagnostic| {
                        diagnostic.with_id(instance.id()).with_span(instance.span())
                    });
                }
            }
        }
    }
    report
}

/// The first instance with the same key.
fn earlier<'a>(machine: &mut Machine<'a>, seen: &mut Seen<'a>, key: &Key, index: usize) -> Outcome<Option<usize>> {
    let values = key.origins.iter().map(|&origin| machine.attribute(&Value::Instance(index as u32), origin));
    let values = values.collect::<Outcome<Vec<_>>>()?;
    if values.iter().any(Value::is_unset) {
        return Ok(None);
    }
    let digest = values.iter().fold(0_u64, |digest, value| digest.rotate_left(29) ^ value.digest());
    let alike = seen.entry((key.rule, digest)).or_default();
    'others: for (others, first) in alike.iter() {
        machine.spend(1)?;
        for (value, other) in values.iter().zip(others) {
            if machine.equal(value, other, false)? != Some(true) {
                continue 'others;
            }
        }
        return Ok(Some(*first));
    }
    alike.push((values, index));
    Ok(None)
}
