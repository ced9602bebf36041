//! The property facet.
//!
//! Every set whose name matches must have a property whose name matches, and every such property must satisfy the
//! facet. Sets that share a name count as one.

use super::facts::{Facts, Finding};
use super::problem::Read;
use super::value::Cell;
use crate::constraint::{Constraint, Datum};
use crate::specification::{Cardinality, PropertyFacet};
use crate::wording::{brief, listed};
use stepfile_ifc::ifc::IfcPropertyTableValue;
use stepfile_ifc::{Property, PropertySet, PropertyValue, Value};

/// The sets whose names match, in groups of one name. `sets` must be sorted by name.
fn groups<'s, 'm>(sets: &'s [PropertySet<'m>], name: &'s Constraint) -> impl Iterator<Item = &'s [PropertySet<'m>]> {
    let near = name.only_option().map_or(sets, |only| {
        let rest = &sets[sets.partition_point(|set| set.name() < only)..];
        &rest[..rest.iter().take_while(|set| set.name() == only).count()]
    });
    near.chunk_by(|one, other| one.name() == other.name()).filter(|group| name.accepts_text(group[0].name()))
}

fn members<'s, 'm>(group: &'s [PropertySet<'m>], name: &'s Constraint) -> impl Iterator<Item = &'s Property<'m>> {
    group.iter().flat_map(PropertySet::properties).filter(|property| name.accepts_text(property.name()))
}

fn number(datum: Datum<'_>) -> Option<f64> {
    match datum {
        Datum::Integer(integer) => Some(integer as f64),
        Datum::Real(real) => Some(real),
        _ => None,
    }
}

impl<'m> Facts<'_, 'm> {
    pub(super) fn find_property(&self, facet: &PropertyFacet) -> Read<Finding> {
        let (sets, mut finding) = (self.sets(&facet.set)?, Finding::ABSENT);
        for group in groups(&sets, &facet.set) {
            let mut in_group = Finding::ABSENT;
            for property in members(group, &facet.name) {
                in_group = in_group.with(self.judge(property, facet)?);
            }
            finding = finding.with(if in_group == Finding::ABSENT { Finding::INCOMPLETE } else { in_group });
        }
        Ok(finding)
    }

    /// Lists what keeps the element from meeting the facet with this cardinality.
    pub(super) fn describe_property(&self, facet: &PropertyFacet, cardinality: Cardinality) -> Read<String> {
        let (sets, mut shown) = (self.sets(&facet.set)?, Vec::new());
        let is_one = facet.set.only_option().is_some() && facet.name.only_option().is_some();
        for group in groups(&sets, &facet.set) {
            let set = brief(group[0].name());
            if cardinality == Cardinality::Required && members(group, &facet.name).next().is_none() {
                shown.push(format!("no such property in {set}"));
            }
            for property in members(group, &facet.name) {
                let finding = self.judge(property, facet)?;
                let is_to_blame = match cardinality {
                    Cardinality::Required => !finding.matched,
                    Cardinality::Optional => finding.mismatched,
                    Cardinality::Prohibited => !finding.mismatched,
                };
                if is_to_blame {
                    let value = self.show_property(property, facet)?;
                    shown.push(if is_one { value } else { format!("{value} in {set}.{}", brief(property.name())) });
                }
            }
        }
        Ok(if shown.is_empty() { "no such property set".into() } else { listed(shown, "and") })
    }

    /// The values of a property, unset ones included. For a bounded value they are the lower bound, the upper bound and
    /// the set point. There are none for a complex property or a reference, which IDS does not support.
    fn cells<'v>(&self, property: &'v Property<'m>) -> Read<Vec<Cell<'v, 'm>>> {
        let (schema, unit, view) = (self.indexes.model.schema(), property.unit()?, property.view());
        let cell = |value| Cell::new(schema, value, None, unit);
        Ok(match property.value() {
            // A value that does not name its type is an attribute of a predefined set.
            PropertyValue::Single(value) if !matches!(value, Value::Typed(..)) => {
                let attribute = view.declaration().and_then(|entity| entity.attribute(property.name()));
                vec![Cell::new(schema, value, attribute.map(|attribute| attribute.ty()), unit)]
            }
            PropertyValue::Bounded { lower, upper, set_point, .. } => [lower, upper, set_point].map(cell).into(),
            PropertyValue::Table(rows) => {
                let defining = view.cast::<IfcPropertyTableValue>().map(|table| table.defining_unit()).transpose()?;
                let defining = defining.flatten().and_then(|unit| unit.view());
                rows.iter().flat_map(|(from, to)| [Cell::new(schema, from, None, defining), cell(to)]).collect()
            }
            other => other.values().iter().map(cell).collect(),
        })
    }

    fn judge(&self, property: &Property<'m>, facet: &PropertyFacet) -> Read<Finding> {
        let (cells, data_type) = (self.cells(property)?, facet.data_type.as_deref());
        let given = || cells.iter().copied().filter(|cell| !cell.is_unset());
        if matches!(property.value(), PropertyValue::Complex(_) | PropertyValue::Reference(_)) {
            return Ok(if data_type.is_some() || facet.value.is_some() {
                Finding::present(false)
            } else {
                Finding::BLANK
            });
        }
        if given().next().is_none() {
            return Ok(Finding::BLANK);
        }
        // The two columns of a table may differ in type, so the data type chooses among the values.
        let typed = || given().filter(|cell| cell.has_type(data_type));
        if typed().next().is_none() {
            return Ok(Finding::present(false));
        }
        let Some(wanted) = &facet.value else {
            return Ok(if typed().all(Cell::is_empty) { Finding::BLANK } else { Finding::present(true) });
        };
        // All the values must lie in a range; for any other constraint, one that matches is enough.
        let (mut all, mut any) = (true, false);
        for cell in typed() {
            let is_accepted = wanted.accepts(self.datum(cell)?);
            (all, any) = (all && is_accepted, any || is_accepted);
        }
        let (PropertyValue::Bounded { .. }, &[lower, upper, set_point]) = (property.value(), &cells[..]) else {
            return Ok(Finding::present(if wanted.has_range() { all } else { any }));
        };
        let (low, high) = (number(self.datum(lower)?), number(self.datum(upper)?));
        Ok(Finding::present(if wanted.has_range() {
            all && wanted.contains_interval(low, high)
        } else {
            // The manual accepts a value between the bounds. The standard's test cases do not if there is a set point.
            any || (set_point.is_unset() && low.or(high).is_some() && wanted.has_option_within(low, high))
        }))
    }

    fn show_property(&self, property: &Property<'m>, facet: &PropertyFacet) -> Read<String> {
        let cells = self.cells(property)?;
        let labels: &[&str] = match property.value() {
            PropertyValue::Complex(_) => return Ok("a complex property, which IDS cannot check".into()),
            PropertyValue::Reference(_) => return Ok("a reference, which IDS cannot check".into()),
            PropertyValue::Bounded { .. } => &["a lower bound of ", "an upper bound of ", "a set point of "],
            _ => &[],
        };
        let mut shown = Vec::new();
        for (position, &cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_unset()) {
            let has_type = cell.has_type(facet.data_type.as_deref());
            let value = self.show(cell, has_type && facet.value.is_some())?;
            let wrong_type = if has_type {
                String::new()
            } else {
                format!(" ({})", cell.type_name().map_or_else(|| "no type".into(), |name| brief(name).to_uppercase()))
            };
            shown.push(format!("{}{value}{wrong_type}", labels.get(position).unwrap_or(&"")));
        }
        Ok(if shown.is_empty() { "no value".into() } else { listed(shown, "and") })
    }
}
