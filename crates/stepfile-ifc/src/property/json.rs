//! Properties as plain JSON.

use super::combine::{has_repeated_names, has_repeats, join_by_name};
use super::unit::{has_own_unit, unit_name};
use super::{Property, PropertySet, PropertyValue};
use crate::View;
use crate::units::UnitDefinition;
use crate::view::or_report;
use stepfile::json::write_value;
use stepfile::{Diagnostics, Value};

fn write_joined<T>(
    out: &mut Vec<u8>,
    brackets: &[u8; 2],
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    out.push(brackets[0]);
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(out, item);
    }
    out.push(brackets[1]);
}

fn write_key(out: &mut Vec<u8>, key: &str) {
    write_value(out, &key.into());
    out.push(b':');
}

fn write_plain(out: &mut Vec<u8>, value: &Value<'_>) {
    match value.untyped() {
        Value::Enum(item) if item == "T" => out.extend_from_slice(b"true"),
        Value::Enum(item) if item == "F" => out.extend_from_slice(b"false"),
        Value::Enum(item) if item == "U" => out.extend_from_slice(b"\"UNKNOWN\""),
        Value::Enum(text) | Value::Binary(text) => write_value(out, &(**text).into()),
        Value::List(items) => write_joined(out, b"[]", items, write_plain),
        other => write_value(out, other),
    }
}

fn write_properties(out: &mut Vec<u8>, properties: &[Property<'_>]) {
    write_joined(out, b"{}", properties, |out, property| {
        write_key(out, &property.name);
        property.value.write_json(out);
    });
}

/// Appends a further member to an open object.
fn write_field(out: &mut Vec<u8>, key: &str, value: &Value<'_>) {
    out.push(b',');
    write_key(out, key);
    write_value(out, value);
}

/// Appends `{"id":..` and leaves the object open.
fn open_instance(out: &mut Vec<u8>, view: View<'_>) {
    out.extend_from_slice(b"{\"id\":");
    out.extend_from_slice(itoa::Buffer::new().format(view.id().get()).as_bytes());
}

/// The name and the factor are null if the unit has none, or if it cannot be read, which is reported.
fn write_unit(out: &mut Vec<u8>, unit: Option<View<'_>>, found: &mut Diagnostics) {
    let Some(unit) = unit else { return out.extend_from_slice(b"null") };
    let definition = or_report(UnitDefinition::read(unit), found);
    open_instance(out, unit);
    write_field(out, "name", &definition.as_ref().and_then(unit_name).into());
    write_field(out, "si_factor", &definition.and_then(|unit| unit.size()).map(|size| size.factor()).into());
    out.push(b'}');
}

/// Appends the unit of a property: one unit, a pair for a table, or an object of units for a complex property.
fn write_unit_of(out: &mut Vec<u8>, property: &Property<'_>, found: &mut Diagnostics) {
    if let PropertyValue::Complex(members) = &property.value {
        return write_units(out, members, found);
    }
    let unit = or_report(property.unit(), found).flatten();
    if let PropertyValue::Table(_) = property.value {
        let defining = or_report(property.defining_unit(), found).flatten();
        return write_joined(out, b"[]", [defining, unit], |out, unit| write_unit(out, unit, found));
    }
    write_unit(out, unit, found);
}

fn write_units(out: &mut Vec<u8>, properties: &[Property<'_>], found: &mut Diagnostics) {
    write_joined(out, b"{}", properties.iter().filter(|property| has_own_unit(property)), |out, property| {
        write_key(out, &property.name);
        write_unit_of(out, property, found);
    });
}

/// Appends the key `properties` of an entry of `all_sets`, or of a complex property within it.
fn write_property_list(out: &mut Vec<u8>, properties: &[Property<'_>], found: &mut Diagnostics) {
    out.extend_from_slice(b",\"properties\":");
    write_joined(out, b"[]", properties, |out, property| {
        open_instance(out, property.view);
        write_field(out, "name", &property.name().into());
        out.extend_from_slice(if property.inherited { b",\"inherited\":true" } else { b",\"inherited\":false" });
        if let PropertyValue::Complex(members) = &property.value {
            write_property_list(out, members, found);
        } else {
            out.extend_from_slice(b",\"value\":");
            property.value.write_json(out);
            if has_own_unit(property) {
                out.extend_from_slice(b",\"unit\":");
                write_unit_of(out, property, found);
            }
        }
        out.push(b'}');
    });
}

impl PropertySet<'_> {
    /// Appends the members of a JSON object that holds everything in `sets`, without the braces around them. The sets
    /// should be those of [`PropertyIndex::all_sets_of`](super::PropertyIndex::all_sets_of).
    ///
    /// | key | holds | is present |
    /// | --- | --- | --- |
    /// | `sets` | the sets joined by name, as [`write_json`](Self::write_json) gives them | always |
    /// | `units` | the own units of the values in `sets`, under the same keys | if there are any |
    /// | `all_sets` | a list of every set, each with a list of its properties | if names are repeated or missing |
    ///
    /// A unit that cannot be read is reported to `found`.
    pub fn write_json_members(mut sets: Vec<Self>, out: &mut Vec<u8>, found: &mut Diagnostics) {
        let mut list = Vec::new();
        let needs_list = |set: &Self| set.name.is_empty() || has_repeated_names(&set.properties);
        if has_repeats(&sets, Self::name) || sets.iter().any(needs_list) {
            list.extend_from_slice(b",\"all_sets\":");
            write_joined(&mut list, b"[]", &sets, |out, set| {
                open_instance(out, set.view);
                write_field(out, "type", &set.view.type_name().into());
                write_field(out, "name", &Some(set.name()).filter(|name| !name.is_empty()).into());
                write_property_list(out, &set.properties, found);
                out.push(b'}');
            });
            join_by_name(&mut sets);
        }
        write_key(out, "sets");
        Self::write_json(&sets, out);
        sets.retain(|set| set.properties.iter().any(has_own_unit));
        if !sets.is_empty() {
            // The list has reported the same units already, and they should not be reported twice.
            let found = if list.is_empty() { found } else { &mut found.fork() };
            out.extend_from_slice(b",\"units\":");
            write_joined(out, b"{}", &sets, |out, set| {
                write_key(out, &set.name);
                write_units(out, &set.properties, found);
            });
        }
        out.append(&mut list);
    }

    /// Appends `{"set":{"property":value}}`, with each value as [`PropertyValue::write_json`] gives it.
    pub fn write_json(sets: &[Self], out: &mut Vec<u8>) {
        write_joined(out, b"{}", sets, |out, set| {
            write_key(out, &set.name);
            write_properties(out, &set.properties);
        });
    }
}

impl PropertyValue<'_> {
    /// Appends the value without type names. Lists and enumerated values are arrays, a table is an array
    /// of pairs, a range is `{"lower":..,"upper":..,"set_point":..}`, and a complex property is an object.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        match self {
            Self::Single(value) => write_plain(out, value),
            Self::Enumerated(values) | Self::List(values) => write_joined(out, b"[]", values, write_plain),
            Self::Bounded { lower, upper, set_point } => {
                write_joined(
                    out,
                    b"{}",
                    [("lower", lower), ("upper", upper), ("set_point", set_point)],
                    |out, (key, value)| {
                        write_key(out, key);
                        write_plain(out, value);
                    },
                );
            }
            Self::Table(rows) => {
                write_joined(out, b"[]", rows, |out, (from, to)| write_joined(out, b"[]", [from, to], write_plain))
            }
            Self::Reference(view) => write_value(out, &view.map(|view| view.id()).into()),
            Self::Complex(properties) => write_properties(out, properties),
        }
    }
}
