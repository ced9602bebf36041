//! The pass over all instances that replaces their numbers, on all threads.

use super::changes::{Changes, Rate, unknown_rate};
use super::decimal::Decimal;
use super::own_units::{DIFFERENCES, unit_attribute};
use super::parametrization::Parametrization;
use super::scale::Scale;
use crate::{Model, View};
use foldhash::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use stepfile::{Param, Result, Rewrite, Value};
use stepfile_express::{Attribute, Type};

/// Numbers that are declared as plain reals, with the power of a length that each is by its definition.
const PLAIN_LENGTHS: [(&str, &str, i32); 3] = [
    ("IfcGeometricRepresentationContext", "Precision", 1),
    ("IfcLightSourcePositional", "DistanceAttenuation", -1),
    ("IfcLightSourcePositional", "QuadricAttenuation", -2),
];

/// What is done to the numbers in one attribute of one instance, in place of what their type says.
#[derive(Clone, PartialEq)]
pub(super) enum Exception {
    /// All get this scale.
    All(Scale),
    /// Each item of the list gets its scale. An item without one goes by its type.
    Items(Vec<Option<Scale>>),
    /// Plain numbers and IfcParameterValues are parameters of this curve.
    Parameter(Arc<Parametrization>),
}

/// The exceptions of each instance that has any, by its index, each with the position of its attribute.
#[derive(Default)]
pub(super) struct Exceptions(HashMap<usize, Vec<(usize, Exception)>>);

impl Exceptions {
    /// Fails if the attribute has another exception already, as a row of two tables with different units would.
    pub(super) fn add(&mut self, view: View<'_>, attribute: &str, exception: Exception) -> Result<()> {
        let (own, (_, position)) = (self.0.entry(view.index()).or_default(), view.known_slot(attribute)?);
        match own.iter().find(|(known, _)| *known == position) {
            None => own.push((position, exception)),
            Some((_, known)) if *known == exception => {}
            Some(_) => {
                let message = format!("{view} is used with different units, so no one conversion fits its {attribute}");
                return Err(view.fault("not-supported", message));
            }
        }
        Ok(())
    }
}

/// What happens to the values of one measure.
#[derive(Clone)]
struct Measure {
    rate: Rate,
    is_integer: bool,
}

/// An attribute that may hold numbers to convert.
struct Slot {
    position: usize,
    /// For a number that does not name its measure. In a select, there is none.
    measure: Option<Measure>,
    /// The position of the attribute that may give these values a unit of their own.
    own_unit: Option<usize>,
}

/// What is known about a type before any of its instances is read.
enum Plan {
    Known {
        slots: Vec<Slot>,
        attribute_count: usize,
    },
    /// The schema lacks the type.
    Unknown,
}

struct Planner<'c> {
    /// The measures that change, by their names in upper case.
    measures: HashMap<String, Measure>,
    model: &'c Model,
}

impl<'c> Planner<'c> {
    fn new(model: &'c Model, changes: &Changes<'_>) -> Self {
        let measures = model.schema().defined_types().filter_map(|defined| {
            let is_integer = matches!(defined.underlying().resolved(), Type::Integer);
            let rate = changes.rate_of(defined.name())?.clone();
            Some((defined.name().to_ascii_uppercase(), Measure { rate, is_integer }))
        });
        Self { measures: measures.collect(), model }
    }

    fn plan_of_type(&self, type_name: &str) -> Plan {
        let Some(entity) = self.model.schema().entity(type_name) else { return Plan::Unknown };
        self.plan(&entity.attributes().map(|attribute| (attribute, attribute.position())).collect::<Vec<_>>())
    }

    fn plan(&self, attributes: &[(Attribute<'_>, usize)]) -> Plan {
        let slot = |&(attribute, position): &(Attribute<'_>, usize)| {
            let measure = self.measure_of(attribute)?;
            let own_unit = attributes.iter().find(|(other, _)| Some(other.name()) == unit_attribute(attribute));
            Some(Slot { position, measure, own_unit: own_unit.map(|&(_, position)| position) })
        };
        Plan::Known { slots: attributes.iter().filter_map(slot).collect(), attribute_count: attributes.len() }
    }

    /// `None` if the attribute cannot hold a number that changes, and `Some(None)` for a select that can.
    fn measure_of(&self, attribute: Attribute<'_>) -> Option<Option<Measure>> {
        let place = (attribute.declared_by().name(), attribute.name());
        let raised = |measure: &Measure, exponent| Measure {
            rate: measure.rate.clone().map(|scale| scale.power(exponent)),
            ..*measure
        };
        if let Some(&(.., exponent)) = PLAIN_LENGTHS.iter().find(|&&(entity, name, _)| (entity, name) == place) {
            return Some(Some(raised(self.measures.get("IFCLENGTHMEASURE")?, exponent)));
        }
        let mut ty = attribute.ty();
        while let Type::Aggregate(aggregate) = ty {
            ty = aggregate.element();
        }
        match (ty, ty.resolved()) {
            (_, Type::Select(select)) => {
                self.measures.keys().any(|name| select.defined_type(name).is_some()).then_some(None)
            }
            (Type::Defined(defined), _) => {
                let measure = self.measures.get(&defined.name().to_ascii_uppercase())?;
                Some(Some(if place.0 == DIFFERENCES { raised(measure, 1) } else { measure.clone() }))
            }
            _ => None,
        }
    }
}

/// The converted model, and the count of the numbers that have changed.
pub(super) fn convert(model: &Model, changes: &Changes<'_>, exceptions: &Exceptions) -> Result<(Model, usize)> {
    let planner = Planner::new(model, changes);
    if planner.measures.is_empty() {
        return Ok((model.clone(), 0));
    }
    let plans: Vec<_> = model.document().type_names().map(|(_, name)| planner.plan_of_type(name)).collect();
    let total = AtomicUsize::new(0);
    let document = model.document().rewritten(|rewrite| {
        let instance = rewrite.instance();
        let view = model.view_at(instance.id(), instance.index(), instance.type_id());
        let of_complex;
        let plan = match instance.type_id() {
            Some(type_id) => &plans[type_id.index()],
            None => {
                let is_known = view.declarations().count() == instance.parts().count();
                of_complex = if is_known { planner.plan(&view.slots()) } else { Plan::Unknown };
                &of_complex
            }
        };
        let exceptions = exceptions.0.get(&instance.index()).map_or(&[][..], Vec::as_slice);
        let mut converter = Converter { measures: &planner.measures, view, rewrite, text: Vec::new(), count: 0 };
        converter.instance(plan, exceptions)?;
        if converter.count > 0 {
            total.fetch_add(converter.count, Ordering::Relaxed);
        }
        Ok(())
    })?;
    Ok((model.with_same_schema(document), total.into_inner()))
}

/// How a number is converted, as far as the attribute and the typed values around it tell.
#[derive(Clone, Copy)]
enum Rule<'p> {
    /// By this measure, unless it names another.
    Measure(Option<&'p Measure>),
    /// As a parameter, unless it names a measure.
    Parameter(&'p Parametrization),
    /// By this scale, whatever it names.
    Fixed(Scale),
}

/// Converts one instance.
struct Converter<'p, 'r, 'a> {
    measures: &'p HashMap<String, Measure>,
    view: View<'p>,
    rewrite: &'r mut Rewrite<'a>,
    /// Space for the text of one number.
    text: Vec<u8>,
    count: usize,
}

impl<'p, 'a> Converter<'p, '_, 'a> {
    fn instance(&mut self, plan: &'p Plan, exceptions: &'p [(usize, Exception)]) -> Result<()> {
        let (instance, view) = (self.rewrite.instance(), self.view);
        let (slots, attribute_count) = match plan {
            Plan::Known { slots, .. } if slots.is_empty() && exceptions.is_empty() => return Ok(()),
            Plan::Known { slots, attribute_count } => (slots, *attribute_count),
            Plan::Unknown if instance.values().iter().any(has_real) => {
                let message = format!("the schema lacks the type of {view}, so the units of its numbers are unknown");
                return Err(view.fault("unknown-entity", message));
            }
            Plan::Unknown => return Ok(()),
        };
        let mut slots = slots.iter().peekable();
        for (position, param) in instance.params().enumerate() {
            if position >= attribute_count {
                let message = format!("{view} has more parameters than attributes, so their units are unknown");
                return Err(view.fault("attribute-count", message));
            }
            let slot = slots.next_if(|slot| slot.position == position);
            let has_own_unit = || {
                let unit = slot.and_then(|slot| instance.param(slot.own_unit?));
                unit.is_some_and(|unit| !unit.is_null() && !unit.is_derived())
            };
            let by_type = Rule::Measure(slot.and_then(|slot| slot.measure.as_ref()));
            match exceptions.iter().find(|(at, _)| *at == position).map(|(_, exception)| exception) {
                None if slot.is_none() || has_own_unit() => {}
                None => self.value(param, by_type)?,
                Some(Exception::All(scale)) => self.value(param, Rule::Fixed(*scale))?,
                Some(Exception::Parameter(curve)) => self.value(param, Rule::Parameter(curve))?,
                Some(Exception::Items(scales)) => {
                    for (index, item) in param.as_list().into_iter().flatten().enumerate() {
                        self.value(item, scales.get(index).copied().flatten().map_or(by_type, Rule::Fixed))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The reader limits how deep values nest, and so how deep this recurses.
    fn value(&mut self, param: Param<'a>, rule: Rule<'p>) -> Result<()> {
        if let Some(mut items) = param.as_list() {
            items.try_for_each(|item| self.value(item, rule))
        } else if let Some((name, inner)) = param.as_typed() {
            let names_measure = name.ends_with("MEASURE") && !matches!(rule, Rule::Fixed(_));
            self.value(inner, if names_measure { Rule::Measure(self.measures.get(&*name)) } else { rule })
        } else if matches!(rule, Rule::Measure(None) | Rule::Fixed(Scale::Same)) {
            Ok(())
        } else if let Some(number) = param.as_real() {
            if number.is_finite() { self.number(param, number, rule) } else { Ok(()) }
        } else if param.source().starts_with(b"@") {
            Err(unknown_rate(self.view, "it stands outside the file"))
        } else {
            Ok(())
        }
    }

    fn number(&mut self, param: Param<'a>, number: f64, rule: Rule<'p>) -> Result<()> {
        let view = self.view;
        let (scale, is_integer) = match rule {
            Rule::Measure(None) => return Ok(()),
            Rule::Measure(Some(Measure { rate: Err(reason), .. })) => return Err(unknown_rate(view, reason)),
            Rule::Measure(Some(Measure { rate: Ok(scale), is_integer })) => (*scale, *is_integer),
            Rule::Fixed(scale) | Rule::Parameter(&Parametrization::Uniform(scale)) => (scale, false),
            Rule::Parameter(curve) => {
                let within =
                    || unknown_rate(view, "it is a parameter within a composite curve that is part of another");
                return self.write_real(param, number, curve.convert(number).ok_or_else(within)?);
            }
        };
        match scale {
            _ if is_integer => {
                let converted = scale.apply(number);
                if converted as i64 as f64 != converted {
                    return Err(unknown_rate(view, "it must be a whole number, and would not be in the new unit"));
                }
                self.text.extend_from_slice(itoa::Buffer::new().format(converted as i64).as_bytes());
                self.replace(param);
            }
            // No shift between real units brings a number of this size near the limits of a double.
            Scale::Shift(places @ -100..=100) if (1e-200..1e200).contains(&number.abs()) => {
                Decimal::as_written(param.source(), number).shifted(places).write(&mut self.text);
                self.replace(param);
            }
            Scale::Shift(_) if number == 0.0 => {}
            _ => self.write_real(param, number, scale.apply(number))?,
        }
        Ok(())
    }

    fn write_real(&mut self, param: Param<'a>, old: f64, new: f64) -> Result<()> {
        if !new.is_finite() {
            return Err(unknown_rate(self.view, "it would be too large in the new unit"));
        } else if new != old {
            Decimal::of(new).write(&mut self.text);
            self.replace(param);
        }
        Ok(())
    }

    fn replace(&mut self, param: Param<'a>) {
        self.rewrite.replace(param, &self.text);
        self.text.clear();
        self.count += 1;
    }
}

fn has_real(value: &Value<'_>) -> bool {
    match value.untyped() {
        Value::List(items) => items.iter().any(has_real),
        other => matches!(other, Value::Real(real) if *real != 0.0),
    }
}
