//! The `UNIQUE` rules that the constraints leave out, because their keys have to be computed.

use foldhash::{HashMap, HashSet};

use super::Context;
use super::ids::{AttributeKey, InstanceIndex};
use super::report::Report;
use super::run::{Machine, Outcome, Value};
use crate::check::unique::{Key, UniqueRule};
use crate::limits::EXHAUSTED_DIVISOR;

/// The first instance with each key so far, by the rule and the key's digest.
type Seen<'a> = HashMap<(UniqueRule, u64), Vec<FirstUse<'a>>>;

struct FirstUse<'a> {
    key: Vec<Value<'a>>,
    index: usize,
}

pub(super) fn check(context: &Context<'_>) -> Report {
    let Context { program, population, .. } = context;
    let keys: Vec<_> = population.shapes.iter().map(|shape| Key::all(population.model, shape)).collect();
    let is_computed = |key: &Key| key.positions.is_none();
    // Where one subtype derives an attribute, its keys must be compared with the written ones too.
    let mut computed: HashSet<_> = keys.iter().flatten().filter(|key| is_computed(key)).map(|key| key.rule).collect();
    if let Some(selected) = population.selection() {
        let own_keys = selected.iter().flat_map(|&index| &keys[population.shape_number(index)]);
        computed = own_keys.map(|key| key.rule).filter(|rule| computed.contains(rule)).collect();
    }
    // In a selection, the first instance with a key is reported too, since the repeats may not be selected.
    let mut reported_firsts = HashSet::default();
    let (mut machine, mut report, mut seen) = (context.machine(), context.report(), Seen::default());
    let mut steps = context.steps;
    for index in population.with_shape(|shape, _| keys[shape].iter().any(|key| computed.contains(&key.rule))) {
        for key in keys[population.shape_number(index)].iter().filter(|key| computed.contains(&key.rule)) {
            machine.begin(steps, 0);
            match earlier(&mut machine, &mut seen, key, index) {
                Ok(Some(first)) => {
                    let first_keys = &keys[population.shape_number(first)];
                    let first_key = first_keys.iter().find(|other| other.rule == key.rule).unwrap_or(key);
                    // Two keys that are both written in the file have been compared along with the constraints.
                    if !is_computed(key) && !is_computed(first_key) {
                        continue;
                    }
                    if population.is_checked(index) {
                        key.report(population, index, first, &mut report.found);
                    }
                    if population.selection().is_some()
                        && population.is_checked(first)
                        && reported_firsts.insert((first, key.rule))
                    {
                        first_key.report(population, first, index, &mut report.found);
                    }
                }
                Ok(None) => {}
                Err(stop) => {
                    steps = context.steps / EXHAUSTED_DIVISOR;
                    let Some(instance) = population.document.get_index(index).filter(|_| population.is_checked(index))
                    else {
                        continue;
                    };
                    report.not_evaluated(None, &key.name(population.model), stop.reason(program), |diagnostic| {
                        diagnostic.with_id(instance.id()).with_span(instance.span())
                    });
                }
            }
        }
    }
    report
}

/// The first instance that has the same key as the one at `index`, unless that is the first.
fn earlier<'a>(machine: &mut Machine<'a>, seen: &mut Seen<'a>, key: &Key, index: usize) -> Outcome<Option<usize>> {
    let values = key
        .origins
        .iter()
        .map(|&origin| machine.attribute(&Value::Instance(InstanceIndex::new(index)), AttributeKey(origin)));
    let values = values.collect::<Outcome<Vec<_>>>()?;
    if values.iter().any(Value::is_unset) {
        return Ok(None);
    }
    let digest = values.iter().fold(0_u64, |digest, value| digest.rotate_left(29) ^ value.digest());
    let alike = seen.entry((key.rule, digest)).or_default();
    'others: for first in alike.iter() {
        machine.spend(1)?;
        for (value, other) in values.iter().zip(&first.key) {
            if machine.equal(value, other, false)? != Some(true) {
                continue 'others;
            }
        }
        return Ok(Some(first.index));
    }
    alike.push(FirstUse { key: values, index });
    Ok(None)
}
