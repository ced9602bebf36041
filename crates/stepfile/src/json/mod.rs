//! Part 21 as JSON. It needs no schema; the manual describes the format.

mod spell;

use crate::{Instance, Value};

/// Appends the JSON of a value.
///
/// ```
/// use stepfile::Value;
///
/// let mut json = Vec::new();
/// stepfile::json::write_value(&mut json, &Value::typed("IFCREAL", 1500.0));
/// assert_eq!(json, br#"{"type":"IFCREAL","value":1500.0}"#);
/// ```
pub fn write_value(out: &mut Vec<u8>, value: &Value<'_>) {
    value.visit(&mut spell::Speller::new(out));
}

/// Appends the JSON of an instance, as one line of JSON Lines without the line end.
pub fn write_instance(out: &mut Vec<u8>, instance: &Instance<'_>) {
    out.extend_from_slice(b"{\"id\":");
    crate::write::push_integer(out, instance.id().get());
    out.extend_from_slice(if instance.is_complex() { b",\"parts\":[" } else { b"," });
    instance.visit(&mut spell::Speller::for_records(out, instance.is_complex()));
    out.extend_from_slice(if instance.is_complex() { b"]}" } else { b"}" });
}
