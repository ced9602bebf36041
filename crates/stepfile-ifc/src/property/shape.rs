//! The form that a property is to have, and the values that fit it.

use super::kind::QUANTITIES;
use super::standard::{PropertyDefinition, SetDefinition};
use super::{PropertyValue, plain_text};
use crate::ifc::*;
use crate::units::unit_type;
use crate::{Property, Release, TypedView, View};
use stepfile::{Error, Result, Value};

pub(super) const BOUNDED: &str = IfcPropertyBoundedValue::NAME;
pub(super) const TABLE: &str = IfcPropertyTableValue::NAME;
pub(super) const REFERENCE: &str = IfcPropertyReferenceValue::NAME;
const SINGLE: &str = IfcPropertySingleValue::NAME;
const LIST: &str = IfcPropertyListValue::NAME;
const ENUMERATED: &str = IfcPropertyEnumeratedValue::NAME;

/// The property that is to be set, and its surroundings.
pub(super) struct Wanted<'a, 'm> {
    pub(super) owner: View<'m>,
    pub(super) set: &'a str,
    pub(super) name: &'a str,
    /// The property that the object or its type has now.
    pub(super) existing: Option<&'a Property<'m>>,
    /// The complex property that it is a member of.
    pub(super) parent: Option<View<'m>>,
    pub(super) in_quantity_set: bool,
}

/// The entity of a property, and what its values must be like.
pub(super) struct Shape {
    pub(super) entity: String,
    /// The defined type of its values, if the standard or the file says.
    pub(super) value_type: Option<String>,
    /// The type of a table's defining values.
    key_type: Option<String>,
    /// The measure that its entity or its own unit requires.
    measure: Option<String>,
    /// The values that the standard allows for an enumerated property.
    standard_choices: Vec<&'static str>,
    /// The values of the IfcPropertyEnumeration that it refers to.
    own_choices: Vec<Value<'static>>,
}

/// The name of the type of the first value that has one.
fn type_of<'v>(values: impl IntoIterator<Item = &'v Value<'v>>) -> Option<String> {
    values.into_iter().find_map(|value| if let Value::Typed(name, _) = value { Some(name.to_string()) } else { None })
}

fn items(value: Value<'_>) -> Vec<Value<'_>> {
    if let Value::List(items) = value { items } else { vec![value] }
}

/// Gives plain values one type: `known`, or that of a typed one among them, or what they look like.
fn typed<'v>(values: Vec<Value<'v>>, known: Option<&str>) -> Vec<Value<'v>> {
    let any = |test: fn(&Value<'_>) -> bool| values.iter().any(test);
    let guessed = if any(|value| value.as_str().is_some_and(|text| text.chars().count() > 255)) {
        "IfcText"
    } else if any(|value| matches!(value, Value::Real(_))) {
        "IfcReal"
    } else if any(|value| matches!(value, Value::Integer(_))) {
        "IfcInteger"
    } else if any(|value| matches!(value, Value::Enum(_))) {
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
        QUANTITIES.iter().any(|(entity, _)| *entity == self.entity)
    }

    pub(super) fn is_list(&self) -> bool {
        matches!(self.entity.as_str(), ENUMERATED | LIST)
    }

    /// The attributes to write so that the property has `value`.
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
                let refusal =
                    || Error::refused(format!("an {other} has no value; name one of its members after a dot"));
                // An IfcQuantityLength has a LengthValue, an IfcQuantityArea an AreaValue, and so on.
                let kind = other.split_once("Quantity").filter(|_| self.is_quantity()).ok_or_else(refusal)?.1;
                return Ok(vec![(format!("{kind}Value"), one(value)?.untyped().clone())]);
            }
        };
        Ok(attributes.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }

    /// Refuses a value whose measure does not fit the property's unit, such as an area where the unit is millimetres.
    fn check_measure(&self, values: &[Value<'_>]) -> Result<()> {
        let Some((given, measure)) = type_of(values).zip(self.measure.as_deref()) else { return Ok(()) };
        if unit_type(&given).is_some_and(|kind| unit_type(measure).is_some_and(|own| own != kind)) {
            return Err(Error::refused(format!("its unit is for {measure}, and not for {given}")));
        }
        Ok(())
    }

    /// Checks the values of an enumerated property. The standard's list counts before the file's, because some files
    /// list only the value in use. The property is unlinked from a list of the file that lacks a chosen value.
    fn choose<'v>(&self, chosen: Vec<Value<'v>>) -> Result<Vec<(&'static str, Value<'v>)>> {
        let own: Vec<_> = self.own_choices.iter().map(plain_text).collect();
        let own: Vec<_> = own.iter().map(|choice| &**choice).collect();
        let outsider =
            |all: &[&str]| chosen.iter().map(plain_text).find(|text| !all.is_empty() && !all.contains(&&**text));
        let allowed = if self.standard_choices.is_empty() { &own[..] } else { &self.standard_choices[..] };
        if let Some(wrong) = outsider(allowed) {
            let allowed: Vec<_> = allowed.iter().map(|choice| choice.escape_debug().to_string()).collect();
            return Err(Error::refused(format!("`{}` is not one of {}", wrong.escape_debug(), allowed.join(", "))));
        }
        let unlinked = outsider(&own).map(|_| ("EnumerationReference", Value::Null));
        Ok([("EnumerationValues", chosen.into())].into_iter().chain(unlinked).collect())
    }
}

/// The values of the IfcPropertyEnumeration that a property refers to.
fn own_choices(property: &Property<'_>) -> Result<Vec<Value<'static>>> {
    let Some(property) = property.view().cast::<IfcPropertyEnumeratedValue>() else { return Ok(Vec::new()) };
    let Some(enumeration) = property.enumeration_reference()? else { return Ok(Vec::new()) };
    let mut choices = items(enumeration.value("EnumerationValues")?.into_owned());
    choices.retain(|choice| !choice.is_null());
    Ok(choices)
}

/// The standard's definition of a property.
///
/// IFC2X3 defines no quantity sets, and its files call them all `BaseQuantities`. The definitions of IFC4 are used
/// there.
fn standard_property(owner: View<'_>, set: &str, name: &str) -> Option<PropertyDefinition> {
    let release = owner.model().release()?;
    let quantities = |set: &str| SetDefinition::find(release.max(Release::Ifc4), set)?.property(name);
    let mut lineage = std::iter::successors(owner.declaration(), |entity| entity.supertypes().next());
    match set {
        "BaseQuantities" => {
            lineage.find_map(|entity| quantities(&format!("Qto_{}BaseQuantities", entity.name().get(3..)?)))
        }
        _ if set.starts_with("Qto_") => quantities(set),
        _ => SetDefinition::find(release, set).or(SetDefinition::find(Release::Ifc4, set))?.property(name),
    }
}

impl Shape {
    /// The entity is that of the existing property, else the standard's, else the one that suits `value`.
    pub(super) fn new(wanted: Wanted<'_, '_>, value: &Value<'_>) -> Result<Self> {
        let Wanted { owner, set, name, existing, parent, in_quantity_set } = wanted;
        let standard =
            standard_property(owner, set, name).filter(|standard| parent.is_none() && !standard.entity().is_empty());
        let (key_type, old_type) = match existing.map(Property::value) {
            Some(PropertyValue::Bounded { lower, upper, set_point }) => (None, type_of([lower, upper, set_point])),
            Some(PropertyValue::Table(rows)) => {
                (type_of(rows.iter().map(|(from, _)| from)), type_of(rows.iter().map(|(_, to)| to)))
            }
            Some(other) => (None, type_of(other.values())),
            None => (None, None),
        };
        let own_choices = existing.map_or(Ok(Vec::new()), own_choices)?;
        let old_type = old_type.or(type_of(&own_choices));
        let is_quantity = match parent {
            Some(parent) => parent.is::<IfcPhysicalComplexQuantity>(),
            None => in_quantity_set || set.starts_with("Qto_"),
        };
        let entity = match (existing, standard) {
            (Some(existing), _) => existing.view().type_name().into_owned(),
            (None, Some(standard)) => standard.entity().into(),
            _ if is_quantity && !value.is_null() => quantity_for(value)?.into(),
            _ if value.as_list().is_some() => LIST.into(),
            _ if value.as_id().is_some() => REFERENCE.into(),
            _ => SINGLE.into(),
        };
        let measure = QUANTITIES.iter().find(|(quantity, _)| *quantity == entity).map(|&(_, measure)| measure);
        let defined = measure
            .or(standard.map(PropertyDefinition::value_type))
            .filter(|name| owner.model().schema().defined_type(name).is_some());
        let has_unit = existing.map_or(Ok(None), Property::unit)?.is_some();
        let label = (entity == ENUMERATED).then(|| "IfcLabel".to_owned());
        let standard = standard.filter(|standard| standard.entity() == entity);
        Ok(Self {
            measure: measure.map(str::to_owned).or(old_type.clone().filter(|_| has_unit)),
            value_type: defined.map(str::to_owned).or(old_type).or(label),
            standard_choices: standard.into_iter().flat_map(PropertyDefinition::enumerated_values).collect(),
            entity,
            key_type,
            own_choices,
        })
    }
}

/// The entity of the quantity whose measure `value` names.
fn quantity_for(value: &Value<'_>) -> Result<&'static str> {
    let is_given = |measure: &str| matches!(value, Value::Typed(name, _) if name.eq_ignore_ascii_case(measure));
    let refusal = || Error::refused("this is not a standard quantity; give its measure, as in IfcLengthMeasure(2.5)");
    QUANTITIES.iter().find(|(_, measure)| is_given(measure)).map(|&(entity, _)| entity).ok_or_else(refusal)
}
