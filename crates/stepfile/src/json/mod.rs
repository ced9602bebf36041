//! Part 21 as JSON. It needs no schema; the manual describes the format.
//!
//! [`Writer`] and [`Reader`] stream an entire file, with everything but its layout. [`write_value`] and
//! [`write_instance`] serialize one value or one instance.

mod decimal;
mod decode;
mod from_part21;
mod input;
mod names;
mod order;
mod reader;
mod runs;
#[cfg(feature = "serde")]
mod serde;
mod serialize;
mod to_part21;
mod tree;
mod writer;

pub use names::Names;
pub use reader::Reader;
pub use writer::Writer;

use crate::input::{Unpacked, utf16};
use crate::syntax::BYTE_ORDER_MARK;
use crate::value::upper_case;
use crate::{Instance, Limits, Value};
use std::borrow::Cow;
use std::io::Read;

const FORMAT_NAME: &str = "stepfile";
const VERSION: u32 = 1;

/// Whether a file that begins with `start` holds a JSON object, perhaps gzipped or in UTF-16. A few
/// kilobytes are plenty.
///
/// ```
/// assert!(stepfile::json::is_json(b"\n{\"format\""));
/// assert!(!stepfile::json::is_json(b"ISO-10303-21;"));
/// ```
pub fn is_json(start: &[u8]) -> bool {
    let mut text = Vec::new();
    // Unpacking only the start of a gzip file always ends in an error. The text before the error is all that is needed.
    _ = Unpacked::new(start, Limits::new()).and_then(|unpacked| unpacked.take(64 << 10).read_to_end(&mut text));
    if let Some(mut decoder) = utf16::detect(&text) {
        decoder.decode(&std::mem::take(&mut text), &mut text);
    }
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text).trim_ascii_start().starts_with(b"{")
}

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
    match value {
        Value::String(text) => serialize::push_string(out, text),
        _ => value.visit(&mut serialize::Serializer::new(out)),
    }
}

/// Appends the JSON of an instance, as one line of JSON Lines without the line end.
pub fn write_instance(out: &mut Vec<u8>, instance: &Instance<'_>) {
    out.extend_from_slice(b"{\"id\":");
    crate::write::push_integer(out, instance.id().get());
    out.extend_from_slice(if instance.is_complex() { b",\"parts\":[" } else { b"," });
    instance.visit(&mut serialize::Serializer::for_records(out, instance.is_complex()));
    out.extend_from_slice(if instance.is_complex() { b"]}" } else { b"}" });
}

/// The keys of the values that are an object with one string.
const TEXT_KEYS: [&str; 5] = ["enum", "binary", "constant", "resource", "real"];

fn value_of_text<'a>(key: &str, text: Cow<'a, str>) -> Option<Value<'a>> {
    Some(match (key, &*text) {
        ("enum", _) => Value::Enum(upper_case(text)),
        ("binary", _) => Value::Binary(upper_case(text)),
        ("constant", _) => Value::Constant(upper_case(text)),
        ("resource", _) => Value::Resource(text),
        ("real", "inf") => Value::Real(f64::INFINITY),
        ("real", "-inf") => Value::Real(f64::NEG_INFINITY),
        ("real", "nan") => Value::Real(f64::NAN),
        _ => return None,
    })
}

fn non_finite_name(real: f64) -> &'static str {
    match real {
        f64::INFINITY => "inf",
        f64::NEG_INFINITY => "-inf",
        _ => "nan",
    }
}
