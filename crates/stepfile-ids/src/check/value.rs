//! One value of an attribute or a property: its type, its unit, and how it is compared and shown.

use super::facts::Facts;
use super::problem::Read;
use super::units::{Scale, has_si_unit};
use crate::constraint::Datum;
use crate::wording::{brief, quoted};
use stepfile_ifc::express::{DefinedType, Schema, Type};
use stepfile_ifc::units::Unit;
use stepfile_ifc::{Value, View};

#[derive(Clone, Copy)]
pub(super) struct Cell<'v, 'm> {
    pub(super) value: &'v Value<'m>,
    declared: Option<Type<'m>>,
    /// The unit that overrides the project's.
    unit: Option<View<'m>>,
}

impl<'v, 'm> Cell<'v, 'm> {
    /// `declared` is the type of the attribute that holds the value. Without it, the value must name its own type.
    pub(super) fn new(
        schema: &'m Schema,
        value: &'v Value<'m>,
        declared: Option<Type<'m>>,
        unit: Option<View<'m>>,
    ) -> Self {
        let named = || if let Value::Typed(name, _) = value { schema.defined_type(name) } else { None };
        Self { value, declared: declared.or_else(|| named().map(Type::Defined)), unit }
    }

    fn defined_type(self) -> Option<DefinedType<'m>> {
        if let Some(Type::Defined(defined)) = self.declared { Some(defined) } else { None }
    }

    pub(super) fn type_name(self) -> Option<&'v str> {
        match self.value {
            Value::Typed(name, _) => Some(name),
            _ => self.defined_type().map(DefinedType::name),
        }
    }

    pub(super) fn has_type(self, data_type: Option<&str>) -> bool {
        data_type.is_none_or(|wanted| self.type_name().is_some_and(|name| name.eq_ignore_ascii_case(wanted)))
    }

    pub(super) fn is_unset(self) -> bool {
        matches!(self.value.untyped(), Value::Null | Value::Derived)
    }

    fn is_enumeration(self) -> bool {
        matches!(self.declared.map(Type::resolved), Some(Type::Enumeration(_)))
    }

    /// IDS does not count an empty text, an empty list or the logical UNKNOWN as a value.
    pub(super) fn is_empty(self) -> bool {
        match self.value.untyped() {
            Value::String(text) => text.is_empty(),
            Value::List(items) => items.is_empty(),
            Value::Enum(item) => item == "U" && !self.is_enumeration(),
            _ => self.is_unset(),
        }
    }
}

impl<'m> Facts<'_, 'm> {
    pub(super) fn datum<'v>(&self, cell: Cell<'v, 'm>) -> Read<Datum<'v>> {
        let resolved = cell.declared.map(Type::resolved);
        Ok(match cell.value.untyped() {
            _ if cell.is_empty() || matches!(resolved, Some(Type::Select(_))) => Datum::Other,
            Value::String(text) => Datum::Text(text),
            Value::Enum(item) if !cell.is_enumeration() && (item == "T" || item == "F") => Datum::Boolean(item == "T"),
            Value::Enum(item) => Datum::Text(item),
            &Value::Integer(integer) => match self.to_si(cell, integer as f64)? {
                same if same == integer as f64 && matches!(resolved, None | Some(Type::Integer)) => {
                    Datum::Integer(integer)
                }
                real => Datum::Real(real),
            },
            &Value::Real(real) => Datum::Real(self.to_si(cell, real)?),
            _ => Datum::Other,
        })
    }

    fn to_si(&self, cell: Cell<'_, 'm>, number: f64) -> Read<f64> {
        let measure = cell.defined_type();
        let scale = match (cell.unit.map(Unit::of), measure) {
            (Some(Ok(own)), _) => Scale::Unit(own),
            // A currency or a unit such as "pieces" has no size in SI, and its measure needs none.
            (Some(Err(error)), _)
                if !measure.is_some_and(has_si_unit)
                    && error.diagnostic().is_some_and(|diagnostic| diagnostic.code() == "not-supported") =>
            {
                Scale::Plain
            }
            (Some(Err(error)), _) => return Err(error.into()),
            (None, Some(measure)) => self.indexes.units.scale(self.element, measure)?,
            (None, None) => Scale::Plain,
        };
        Ok(match scale {
            Scale::Unit(unit) => unit.to_si(number),
            Scale::Plain => number,
            Scale::Assumed(warning) => {
                self.note(warning);
                number
            }
        })
    }

    /// The value as IDS would write it. With `in_si`, a measure is converted, as it is for a comparison.
    pub(super) fn show(&self, cell: Cell<'_, 'm>, in_si: bool) -> Read<String> {
        Ok(match cell.value.untyped() {
            _ if cell.is_unset() => "no value".into(),
            Value::String(text) => quoted(text),
            Value::Enum(_) if cell.is_empty() => "UNKNOWN".into(),
            Value::Enum(item) => match self.datum(cell)? {
                Datum::Boolean(value) => value.to_string(),
                _ => brief(item),
            },
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Ref(id) => id.to_string(),
            other => match other.as_real() {
                Some(number) => {
                    let converted = if in_si { self.to_si(cell, number)? } else { number };
                    let shown = |number: f64| format!("{number:?}").trim_end_matches(".0").to_owned();
                    match converted == number {
                        true => shown(number),
                        false => format!("{} in SI units ({} in the file)", shown(converted), shown(number)),
                    }
                }
                None => "a value that IDS cannot check".into(),
            },
        })
    }
}
