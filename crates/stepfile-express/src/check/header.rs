//! The three entries that every header must have.

use stepfile::{Diagnostics, Document, Record, Severity, Value};

use super::fault::excerpt;

/// A field of a header entry: its name, whether it is a list of strings, and the maximum length of a string.
type Field = (&'static str, bool, usize);

const REQUIRED: [(&str, &[Field]); 3] = [
    ("FILE_DESCRIPTION", &[("description", true, 256), ("implementation_level", false, 256)]),
    (
        "FILE_NAME",
        &[
            ("name", false, 256),
            ("time_stamp", false, 256),
            ("author", true, 256),
            ("organization", true, 256),
            ("preprocessor_version", false, 256),
            ("originating_system", false, 256),
            ("authorization", false, 256),
        ],
    ),
    ("FILE_SCHEMA", &[("schema_identifiers", true, 1024)]),
];

pub(super) fn check(document: &Document<'_>, found: &mut Diagnostics) {
    let header = document.header();
    let mut report = |severity, code, index: Option<usize>, message: String| {
        let span = index.and_then(|index| document.header_span(index)).unwrap_or(0..0);
        found.report(severity, code, None, |new| new(message).with_span(span));
    };
    let mut previous = None;
    for (name, fields) in REQUIRED {
        let mut error = |index, message| report(Severity::Error, "invalid-header", index, message);
        let mut entries = header.entries().iter().enumerate().filter(|(_, entry)| entry.name() == name);
        let Some((index, entry)) = entries.next() else {
            error(None, format!("expected {name} in the header, found none"));
            continue;
        };
        if let Some((again, _)) = entries.next() {
            error(Some(again), format!("expected one {name} in the header, found another"));
        }
        if previous.replace(index) > Some(index) {
            error(Some(index), format!("expected FILE_DESCRIPTION, FILE_NAME, FILE_SCHEMA, found {name} too early"));
        }
        faults(entry, fields).into_iter().for_each(|message| error(Some(index), message));
        if let Some(stamp) = header.time_stamp().filter(|stamp| name == "FILE_NAME" && !is_time_stamp(stamp)) {
            let message = format!("FILE_NAME.time_stamp: expected YYYY-MM-DDThh:mm:ss, found '{}'", excerpt(stamp));
            report(Severity::Warning, "time-stamp", Some(index), message);
        }
    }
}

fn faults(entry: &Record<'_>, fields: &[Field]) -> Vec<String> {
    let (name, values) = (entry.name(), entry.values());
    if values.len() != fields.len() {
        return vec![format!("{name}: expected {} fields, found {}", fields.len(), values.len())];
    }
    let fault = |(value, &(field, is_list, width)): (&Value<'_>, &Field)| {
        let texts = if is_list { value.as_list().unwrap_or_default() } else { std::slice::from_ref(value) };
        if texts.is_empty() || texts.iter().any(|text| text.as_str().is_none()) {
            let expected = if is_list { "a list of one or more strings, if only ('')" } else { "a string, if only ''" };
            return Some(format!("{name}.{field}: expected {expected}, found `{}`", excerpt(&value.to_string())));
        }
        let longest = texts.iter().filter_map(Value::as_str).map(|text| text.chars().count()).max()?;
        (longest > width).then(|| format!("{name}.{field}: expected at most {width} characters, found {longest}"))
    };
    values.iter().zip(fields).filter_map(fault).collect()
}

/// Whether this is a time in the extended format of ISO 8601. A fraction of a second and a time zone are optional.
fn is_time_stamp(text: &str) -> bool {
    let fits = |text: &str, form: &str| {
        text.len() == form.len()
            && text.bytes().zip(form.bytes()).all(|(a, b)| if b == b'0' { a.is_ascii_digit() } else { a == b })
    };
    let Some((stamp, mut zone)) = text.split_at_checked(19).filter(|(stamp, _)| fits(stamp, "0000-00-00T00:00:00"))
    else {
        return false;
    };
    if let Some(fraction) = zone.strip_prefix(['.', ',']) {
        zone = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    let is_offset = |offset| ["00", "0000", "00:00"].iter().any(|form| fits(offset, form));
    let ranges = [(5, "01", "12"), (8, "01", "31"), (11, "00", "24"), (14, "00", "59"), (17, "00", "60")];
    ranges.into_iter().all(|(at, low, high)| (low..=high).contains(&&stamp[at..at + 2]))
        && (matches!(zone, "" | "Z") || zone.strip_prefix(['+', '-']).is_some_and(is_offset))
}
