//! Properties as plain JSON.

use super::{Property, PropertySet, PropertyValue};
use stepfile::Value;
use stepfile::json::write_value;

fn write_joined<T>(
    out: &mut Vec<u8>,
    brackets: &[u8; 2],
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut Vec<u8>, T),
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

impl PropertySet<'_> {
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
