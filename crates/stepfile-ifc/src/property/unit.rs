//! Properties that name a unit of their own. The units themselves are read by [`crate::units`].

use super::value::join;
use super::{Property, PropertyValue};
use crate::ifc::{IfcPropertyEnumeratedValue, IfcPropertyTableValue, IfcSIUnit};
use crate::units::{UnitDefinition, to_project_unit};
use crate::{TypedView, View};
use std::borrow::Cow;
use std::fmt;
use stepfile::{Result, Value};

/// Whether a property, or a member of it, has a unit of its own.
pub(super) fn has_own_unit(property: &Property<'_>) -> bool {
    // A unit that cannot be followed counts as one. The caller reads it next, and reports the error.
    let is_given = |unit: Result<Option<View<'_>>>| !matches!(unit, Ok(None));
    property.may_have_unit
        && (is_given(property.unit())
            || is_given(property.defining_unit())
            || property.members().iter().any(has_own_unit))
}

/// The name of a unit for people, such as `square millimetre`, `foot` or `EUR`.
pub(super) fn unit_name(unit: &UnitDefinition<'_>) -> Option<String> {
    let name = unit.name().filter(|name| !name.is_empty())?;
    Some(if unit.view().is::<IfcSIUnit>() { name.to_lowercase().replace('_', " ") } else { name.to_owned() })
}

/// Converts a number from `unit` to the project's unit.
fn convert(value: &mut Value<'_>, unit: Option<View<'_>>, object: View<'_>) -> Result<()> {
    let Some(unit) = unit else { return Ok(()) };
    let converted = to_project_unit(object, unit, value)?;
    let number = if let Value::Typed(_, inner) = value { &mut **inner } else { value };
    // An integer that does not change stays an integer.
    if let Some(converted) = converted.filter(|&converted| Some(converted) != number.as_real()) {
        *number = Value::Real(converted);
    }
    Ok(())
}

impl<'m> Property<'m> {
    /// The unit that it names for itself; without one, the project's unit for its measure applies. For a table, this
    /// is the unit of the defined values.
    pub fn unit(&self) -> Result<Option<View<'m>>> {
        if !self.may_have_unit {
            return Ok(None);
        }
        let (source, attribute) = match self.view.cast::<IfcPropertyEnumeratedValue>() {
            Some(enumerated) => (enumerated.enumeration_reference()?.map(TypedView::view), "Unit"),
            None if self.view.is::<IfcPropertyTableValue>() => (Some(self.view), "DefinedUnit"),
            None => (Some(self.view), "Unit"),
        };
        // Five entities declare a Unit, so no single typed view can read it.
        source.map_or(Ok(None), |source| source.optional_in("", attribute))
    }

    /// The unit of the defining values of a table.
    pub(super) fn defining_unit(&self) -> Result<Option<View<'m>>> {
        if let PropertyValue::Table(_) = self.value { self.view.optional_in("", "DefiningUnit") } else { Ok(None) }
    }

    /// The name of its [own unit](Self::unit), such as `millimetre` or `EUR`. A unit without a name, as most derived
    /// units are, is given by its instance: `IfcDerivedUnit #12`.
    pub fn unit_name(&self) -> Result<Option<String>> {
        let unit = self.unit()?.map(UnitDefinition::read).transpose()?;
        Ok(unit.map(|unit| unit_name(&unit).unwrap_or_else(|| unit.view().to_string())))
    }

    /// Its value, with each number that has a unit of its own converted to the unit that the project has for it.
    /// `object` is the instance that has the property. It decides the project in a file that has several.
    ///
    /// # Errors
    ///
    /// `missing-unit` if the project has no unit of that kind, `not-supported` if the rate between the two units is
    /// unknown, as for two currencies, and `bad-unit` if the unit does not fit the value.
    pub fn value_in_project_units(&self, object: impl TypedView<'m>) -> Result<Cow<'_, PropertyValue<'m>>> {
        if !has_own_unit(self) {
            return Ok(Cow::Borrowed(&self.value));
        }
        let (object, unit, mut value) = (object.view(), self.unit()?, self.value.clone());
        match &mut value {
            PropertyValue::Single(value) => convert(value, unit, object)?,
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
                values.iter_mut().try_for_each(|value| convert(value, unit, object))?
            }
            PropertyValue::Bounded { lower, upper, set_point } => {
                [lower, upper, set_point].into_iter().try_for_each(|value| convert(value, unit, object))?
            }
            PropertyValue::Table(rows) => {
                let defining_unit = self.defining_unit()?;
                for (defining, defined) in rows {
                    convert(defining, defining_unit, object)?;
                    convert(defined, unit, object)?;
                }
            }
            PropertyValue::Complex(members) => {
                for member in members {
                    member.value = member.value_in_project_units(object)?.into_owned();
                    member.may_have_unit = false;
                }
            }
            PropertyValue::Reference(_) => {}
        }
        Ok(Cow::Owned(value))
    }
}

/// The text that follows a number in this unit. Printing cannot fail, so a unit that cannot be read is marked as such.
fn suffix(unit: Result<Option<View<'_>>>) -> String {
    match unit.and_then(|unit| unit.map(UnitDefinition::read).transpose()) {
        Ok(None) => String::new(),
        Ok(Some(unit)) => unit_name(&unit).map_or_else(|| format!(" ({})", unit.view()), |name| format!(" {name}")),
        Err(_) => " (its unit cannot be read)".into(),
    }
}

/// Its value for people, followed by its own unit if it has one: `REI 60`, `900 millimetre`.
impl fmt::Display for Property<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !has_own_unit(self) {
            return self.value.fmt(f);
        }
        let unit = suffix(self.unit());
        f.pad(&match &self.value {
            PropertyValue::Complex(members) => {
                format!("({})", join(members.iter().map(|member| format!("{}: {member}", member.name))))
            }
            PropertyValue::Table(rows) => {
                let (defining_unit, text) = (suffix(self.defining_unit()), super::plain_text);
                join(rows.iter().map(|(from, to)| format!("{}{defining_unit}: {}{unit}", text(from), text(to))))
            }
            PropertyValue::Single(value) if value.is_null() => String::new(),
            value => format!("{value}{unit}"),
        })
    }
}
