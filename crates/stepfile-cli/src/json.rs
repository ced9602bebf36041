//! JSON output.

use serde_json::{Value as Json, json};
use std::io::Write;
use stepfile::{Diagnostics, Result, Value};
use stepfile_ifc::View;

/// Prints one line of JSON. All control characters are escaped so that a terminal cannot act on them; serde_json
/// escapes only some.
pub(crate) fn print(value: &Json) -> Result<()> {
    let (text, mut out) = (value.to_string(), crate::output::stdout());
    for part in text.split_inclusive(char::is_control) {
        match part.strip_suffix(char::is_control).zip(part.chars().next_back()) {
            Some((before, control)) => write!(out, "{before}\\u{:04x}", u32::from(control))?,
            None => out.write_all(part.as_bytes())?,
        }
    }
    out.write_all(b"\n")?;
    Ok(out.flush()?)
}

/// Appends `{"id":..,"global_id":..,"type":..` and leaves the object open, for outputs too large to build first.
pub(crate) fn open_object(out: &mut Vec<u8>, view: View<'_>) {
    // Writing to a `Vec` cannot fail.
    _ = write!(out, "{{\"id\":{}", view.id().get());
    // The GlobalId only names the object here, and no decision depends on it.
    field(out, "global_id", &view.label("GlobalId").into());
    field(out, "type", &view.type_name().into());
}

/// Appends a further member to an open object.
pub(crate) fn field(out: &mut Vec<u8>, key: &str, value: &Value<'_>) {
    out.push(b',');
    member(out, key, value);
}

pub(crate) fn member(out: &mut Vec<u8>, key: &str, value: &Value<'_>) {
    stepfile::json::write_value(out, &key.into());
    out.push(b':');
    stepfile::json::write_value(out, value);
}

/// The report of `check` and `validate`.
pub(crate) fn verdict(file: &std::path::Path, instances: u64, found: &Diagnostics) -> Json {
    let diagnostics = found.iter().map(|diagnostic| {
        json!({
            "severity": diagnostic.severity().to_string(), "code": diagnostic.code(), "line": diagnostic.line(), "column": diagnostic.column(),
            "id": diagnostic.id().map(|id| id.get()), "rule": diagnostic.rule(), "message": diagnostic.message(), "note": diagnostic.note(),
            "span": [diagnostic.original_span().start, diagnostic.original_span().end], "skipped": diagnostic.skipped().map(|range| [range.start, range.end]),
        })
    });
    let omitted = found.tallies().iter().filter(|tally| tally.omitted() > 0);
    let omitted = omitted.map(|tally| json!({"severity": tally.severity().to_string(), "code": tally.code(), "rule": tally.rule(), "count": tally.omitted()}));
    json!({
        "ok": found.error_count() == 0, "instances": instances, "diagnostics": diagnostics.collect::<Vec<_>>(),
        "omitted": omitted.collect::<Vec<_>>(), "errors": found.error_count(), "warnings": found.warning_count(),
        "file": file.to_string_lossy(),
    })
}
