//! The attribute facet.

use super::facts::{Facts, Finding};
use super::problem::{Problem, Read};
use super::value::Cell;
use crate::constraint::Constraint;
use crate::wording::listed;
use stepfile_ifc::express::{Attribute, Type};
use stepfile_ifc::ifc::{IfcMapConversion, IfcPhysicalSimpleQuantity, IfcProjectedCRS};
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{TypedView, Value, View};

impl<'m> Facts<'_, 'm> {
    /// If the name is a restriction, it is enough that one of the attributes matches.
    pub(super) fn find_attribute(&self, name: &Constraint, wanted: Option<&Constraint>) -> Read<Finding> {
        let mut finding = Finding::ABSENT;
        for (attribute, value) in self.attributes(name)? {
            let cell = self.attribute_cell(attribute, &value)?;
            let this = match wanted {
                _ if cell.is_unset() => Finding::ABSENT,
                Some(wanted) => Finding::present(wanted.accepts(self.datum(cell)?)),
                None if cell.is_empty() => Finding::BLANK,
                None => Finding::present(true),
            };
            if this.matched {
                return Ok(this);
            }
            finding = finding.with(this);
        }
        Ok(finding)
    }

    pub(super) fn describe_attribute(&self, name: &Constraint, wanted: Option<&Constraint>) -> Read<String> {
        let mut shown = Vec::new();
        for (attribute, value) in self.attributes(name)? {
            let value = self.show(self.attribute_cell(attribute, &value)?, wanted.is_some())?;
            shown.push(if name.only_option().is_some() { value } else { format!("{value} in {}", attribute.name()) });
        }
        Ok(if shown.is_empty() {
            format!("no such attribute in {}", self.element.type_name())
        } else {
            listed(shown, "and")
        })
    }

    fn attributes(&self, name: &Constraint) -> Read<Vec<(Attribute<'m>, Value<'m>)>> {
        let element = self.element;
        let is_named = |attribute: &Attribute<'m>| name.accepts_text(attribute.name());
        let named: Vec<_> = match element.declaration() {
            Some(entity) => entity.attributes().filter(is_named).collect(),
            None if element.instance().is_complex() => {
                element.attributes().filter_map(|pair| pair.0).filter(is_named).collect()
            }
            None => {
                let message = format!("the attributes of {element} are not known, because the schema lacks its type");
                return Err(Problem::at(element, Severity::Error, "unknown-type", message));
            }
        };
        let read = |attribute: Attribute<'m>| {
            let value = element.get::<Value<'m>>(attribute.name())?.unwrap_or(Value::Null);
            if value.as_id().is_some() {
                // A reference counts as a value only if it can be followed.
                element.get::<View<'m>>(attribute.name())?;
            }
            Ok((attribute, value))
        };
        named.into_iter().map(read).collect()
    }

    fn attribute_cell<'v>(&self, attribute: Attribute<'m>, value: &'v Value<'m>) -> Read<Cell<'v, 'm>> {
        let unit = if value.as_real().is_some() { self.own_unit(attribute)? } else { None };
        Ok(Cell::new(self.indexes.model.schema(), value, Some(attribute.ty()), unit))
    }

    /// A quantity may name a unit of its own, and map coordinates are in the unit of the map.
    fn own_unit(&self, attribute: Attribute<'m>) -> Read<Option<View<'m>>> {
        let is_length = matches!(attribute.ty(), Type::Defined(measure) if measure.name() == "IfcLengthMeasure");
        let unit = if let Some(quantity) = self.element.cast::<IfcPhysicalSimpleQuantity>() {
            quantity.unit()?
        } else if let Some(conversion) = self.element.cast::<IfcMapConversion>().filter(|_| is_length) {
            conversion.target_crs()?.cast::<IfcProjectedCRS>().map(|map| map.map_unit()).transpose()?.flatten()
        } else {
            None
        };
        Ok(unit.map(TypedView::view))
    }
}
