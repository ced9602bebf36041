//! JSON output.

use serde_json::{Value as Json, json};
use std::io::Write;
use stepfile::{Diagnostics, Result, Value};
use stepfile_ifc::View;

/// One line of JSON. What a terminal would obey is escaped, which serde_json does only in part.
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
    _ = write!(out, "{{\"id\":{}", view.id().get());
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
    let diagnostics = found.iter().map(|it| {
        json!({
            "severity": it.severity().to_string(), "code": it.code(), "line": it.line(), "column": it.column(),
            "id": it.id().map(|id| id.get()), "rule": it.rule(), "message": it.message(), "note": it.note(),
            "span": [it.span().start, it.span().end], "skipped": it.skipped().map(|range| [range.start, range.end]),
        })
    });
    let omitted = found.tallies().iter().filter(|it| it.omitted() > 0);
    let omitted = omitted.map(|it| json!({"severity": it.severity().to_string(), "code": it.code(), "rule": it.rule(), "count": it.omitted()}));
    json!({
        "ok": found.error_count() == 0, "instances": instances, "diagnostics": diagnostics.collect::<Vec<_>>(),
        "omitted": omitted.collect::<Vec<_>>(), "errors": found.error_count(), "warnings": found.warning_count(),
        "file": file.to_string_lossy(),
    })
}
