//! The form that a property is to have, and the values that fit it.

use super::read::{QUANTITIES, own_sets};
use super::standard::{PropertyDefinition, SetDefinition};
use super::{PropertyValue, is_named, plain_text};
use crate::ifc::IfcObjectDefinition;
use crate::units::unit_type;
use crate::{Model, Property, Release, TypedView, View};
use stepfile::{Error, Id, Result, Value};

pub(super) const BOUNDED: &str = "IfcPropertyBoundedValue";
pub(super) const TABLE: &str = "IfcPropertyTableValue";
pub(super) const REFERENCE: &str = "IfcPropertyReferenceValue";
const SINGLE: &str = "IfcPropertySingleValue";
const LIST: &str = "IfcPropertyListValue";
const ENUMERATED: &str = "IfcPropertyEnumeratedValue";

pub(super) struct Shape {
    pub(super) entity: String,
    /// The defined type of its values, if the standard or the file says.
    pub(super) value_type: Option<String>,
    /// The property that the object or its type has now.
    pub(super) existing: Option<Id>,
    /// The type of a table's defining values.
    key_type: Option<String>,
    /// The measure that its entity or its own unit ties it to.
    measure: Option<String>,
    standard_choices: Vec<&'static str>,
    /// The values of the IfcPropertyEnumeration that it refers to.
    own_choices: Vec<Value<'static>>,
}

fn type_of<'v>(values: impl IntoIterator<Item = &'v Value<'v>>) -> Option<String> {
    values.into_iter().find_map(|value| if let Value::Typed(name, _) = value { Some(name.to_string()) } else { None })
}

fn items(value: Value<'_>) -> Vec<Value<'_>> {
    if let Value::List(items) = value { items } else { vec![value] }
}

/// Gives plain values one type: `known`, or that of a typed one among them, or what they look like.
fn typed<'v>(values: Vec<Value<'v>>, known: Option<&str>) -> Vec<Value<'v>> {
    let any = |test: fn(&Value<'_>) -> bool| values.iter().any(test);
    let guessed = if any(|it| it.as_str().is_some_and(|text| text.chars().count() > 255)) {
        "IfcText"
    } else if any(|it| matches!(it, Value::Real(_))) {
        "IfcReal"
    } else if any(|it| matches!(it, Value::Integer(_))) {
        "IfcInteger"
    } else if any(|it| matches!(it, Value::Enum(_))) {
        "IfcBoolean"
    } else {
        "IfcLabel"
    };
    let name = type_of(&values).unwrap_or_else(|| known.unwrap_or(guessed).to_owned());
    let wrap = |value| match value {
        Value::Null | Value::Typed(..) | Value::Ref(_) => value,
        plain => Value::typed(name.clone(), plain),
    };
    values.into_iter().map(wrap).collect()
}

impl Shape {
    pub(super) fn is_quantity(&self) -> bool {
        self.entity.starts_with("IfcQuantity")
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.entity.as_str(), ENUMERATED | LIST)
    }

    /// The attributes that say `value`.
    pub(super) fn attributes<'v>(&self, value: Value<'v>) -> Result<Vec<(String, Value<'v>)>> {
        let known = self.value_type.as_deref();
        let fitted = |values: Vec<Value<'v>>| self.check_measure(&values).map(|()| typed(values, known));
        let one = |value| fitted(vec![value]).map(|mut values| values.remove(0));
        let pair = |values: Vec<Value<'v>>| {
            <[_; 2]>::try_from(values).map_err(|_| Error::refused(format!("an {} takes pairs of values", self.entity)))
        };
        let attributes = match self.entity.as_str() {
            SINGLE => vec![("NominalValue", one(value)?)],
            REFERENCE => vec![("PropertyReference", value)],
            LIST if value.is_null() => vec![("ListValues", value)],
            LIST => vec![("ListValues", fitted(items(value))?.into())],
            ENUMERATED if value.is_null() => vec![("EnumerationValues", value)],
            ENUMERATED => self.choose(fitted(items(value))?)?,
            BOUNDED => {
                let [lower, upper] = if value.is_null() { Default::default() } else { pair(fitted(items(value))?)? };
                if lower.untyped().as_real().zip(upper.untyped().as_real()).is_some_and(|(low, up)| low > up) {
                    return Err(Error::refused("the lower bound comes first, and is above the upper"));
                }
                vec![("LowerBoundValue", lower), ("UpperBoundValue", upper)]
            }
            TABLE if value.is_null() => vec![("DefiningValues", Value::Null), ("DefinedValues", Value::Null)],
            TABLE => {
                let rows = items(value).into_iter().map(|row| pair(items(row)).map(|[from, to]| (from, to)));
                let (from, to): (Vec<_>, Vec<_>) = rows.collect::<Result<_>>()?;
                let from = typed(from, self.key_type.as_deref().or(known));
                vec![("DefiningValues", from.into()), ("DefinedValues", fitted(to)?.into())]
            }
            other => {
                let refusal = || Error::refused(format!("an {other} has no one value to set"));
                let kind = other.strip_prefix("IfcQuantity").ok_or_else(refusal)?;
                return Ok(vec![(format!("{kind}Value"), one(value)?.untyped().clone())]);
            }
        };
        Ok(attributes.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }

    /// An area in the unit of a length would be read as a length.
    fn check_measure(&self, values: &[Value<'_>]) -> Result<()> {
        let Some((given, measure)) = type_of(values).zip(self.measure.as_deref()) else { return Ok(()) };
        if unit_type(&given).is_some_and(|kind| unit_type(measure).is_some_and(|own| own != kind)) {
            return Err(Error::refused(format!("its unit is one of {measure}, and not of {given}")));
        }
        Ok(())
    }

    /// A file's enumeration gives way to the standard's, as some list no more than the value in use.
    fn choose<'v>(&self, chosen: Vec<Value<'v>>) -> Result<Vec<(&'static str, Value<'v>)>> {
        let own: Vec<_> = self.own_choices.iter().map(plain_text).collect();
        let own: Vec<_> = own.iter().map(|it| &**it).collect();
        let outsider = |all: &[&str]| chosen.iter().map(plain_text).find(|it| !all.is_empty() && !all.contains(&&**it));
        let allowed = if self.standard_choices.is_empty() { &own[..] } else { &self.standard_choices[..] };
        if let Some(wrong) = outsider(allowed) {
            let allowed: Vec<_> = allowed.iter().map(|it| it.escape_debug().to_string()).collect();
            return Err(Error::refused(format!("`{}` is not one of {}", wrong.escape_debug(), allowed.join(", "))));
        }
        let unlinked = outsider(&own).map(|_| ("EnumerationReference", Value::Null));
        Ok([("EnumerationValues", chosen.into())].into_iter().chain(unlinked).collect())
    }
}

fn own_choices(property: &Property<'_>) -> Vec<Value<'static>> {
    let enumeration = property.view().optional::<View<'_>>("", "EnumerationReference").ok().flatten();
    let values = enumeration.and_then(|it| it.value("EnumerationValues").ok());
    values.map(|values| items(values.into_owned())).unwrap_or_default()
}

/// A name that a new property may not have.
fn check_new(object: IfcObjectDefinition<'_>, set: &str, name: &str) -> Result<()> {
    if set.is_empty() || name.is_empty() {
        return Err(Error::refused("a property and its set each need a name"));
    }
    let outer = name.split_once('.').map_or(Ok(None), |(outer, _)| object.property(set, outer))?;
    match outer.filter(|it| matches!(it.value(), PropertyValue::Complex(_))) {
        Some(outer) => Err(Error::refused(format!("this leads into {}; select the part by its id", outer.view()))),
        None => Ok(()),
    }
}

impl Model {
    pub(super) fn shape_of(&self, object: Id, set: &str, name: &str, value: &Value<'_>) -> Result<Shape> {
        let object = self.get::<IfcObjectDefinition>(object)?;
        let standard = self.standard_property(object.view(), set, name).filter(|it| !it.entity().is_empty());
        let existing = object.property(set, name)?;
        let (key_type, old_type) = match existing.as_ref().map(Property::value) {
            Some(PropertyValue::Bounded { lower, upper, set_point }) => (None, type_of([lower, upper, set_point])),
            Some(PropertyValue::Table(rows)) => {
                (type_of(rows.iter().map(|row| &row.0)), type_of(rows.iter().map(|row| &row.1)))
            }
            Some(other) => (None, type_of(other.values())),
            None => check_new(object, set, name).map(|()| (None, None))?,
        };
        let own_choices = existing.as_ref().map(own_choices).unwrap_or_default();
        let old_type = old_type.or(type_of(&own_choices));
        let measured = |it: &&(&str, &str)| matches!(value, Value::Typed(name, _) if name.eq_ignore_ascii_case(it.1));
        let in_quantities = set.starts_with("Qto_")
            || own_sets(object.view())?.into_iter().any(|own| is_named(own, set) && own.is_a("IfcElementQuantity"));
        let entity = match (&existing, standard) {
            (Some(existing), _) => existing.view().type_name().into_owned(),
            (None, Some(standard)) => standard.entity().into(),
            _ if in_quantities && !value.is_null() => {
                let refusal = || Error::refused("no standard quantity; give its measure, as in IfcLengthMeasure(2.5)");
                QUANTITIES.iter().find(measured).ok_or_else(refusal)?.0.into()
            }
            _ if value.as_list().is_some() => LIST.into(),
            _ if value.as_id().is_some() => REFERENCE.into(),
            _ => SINGLE.into(),
        };
        let measure = QUANTITIES.iter().find(|it| it.0 == entity).map(|it| it.1);
        let defined = measure
            .or(standard.map(PropertyDefinition::value_type))
            .filter(|name| self.schema().defined_type(name).is_some());
        let has_unit = existing.as_ref().is_some_and(|it| it.unit().is_ok_and(|unit| unit.is_some()));
        let label = (entity == ENUMERATED).then(|| "IfcLabel".to_owned());
        let standard = standard.filter(|it| it.entity() == entity);
        Ok(Shape {
            existing: existing.map(|it| it.view().id()),
            measure: measure.map(str::to_owned).or(old_type.clone().filter(|_| has_unit)),
            value_type: defined.map(str::to_owned).or(old_type).or(label),
            standard_choices: standard.into_iter().flat_map(PropertyDefinition::enumerated_values).collect(),
            entity,
            key_type,
            own_choices,
        })
    }

    /// IFC2X3 defines no quantity sets, and its files call them all `BaseQuantities`; those of IFC4 serve.
    fn standard_property(&self, object: View<'_>, set: &str, name: &str) -> Option<PropertyDefinition> {
        let release = self.release()?;
        let quantities = |set: &str| SetDefinition::find(release.max(Release::Ifc4), set)?.property(name);
        let mut lineage = std::iter::successors(object.declaration(), |entity| entity.supertypes().next());
        match set {
            "BaseQuantities" => {
                lineage.find_map(|it| quantities(&format!("Qto_{}BaseQuantities", it.name().trim_start_matches("Ifc"))))
            }
            _ if set.starts_with("Qto_") => quantities(set),
            _ => SetDefinition::find(release, set).or(SetDefinition::find(Release::Ifc4, set))?.property(name),
        }
    }
}
