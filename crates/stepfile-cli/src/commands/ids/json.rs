//! The report as one line of JSON, written piece by piece because it can be very long.

use super::error_count;
use super::inputs::{IdsFile, with_files};
use crate::json::{field, member, open_object};
use rayon::prelude::*;
use std::io::{self, Write};
use std::path::Path;
use stepfile::Value;
use stepfile_ids::{Failure, Report};

/// The failures that one task puts into words.
const BATCH: usize = 128;

/// The failures whose text is held in memory at a time.
const WINDOW: usize = 64 * BATCH;

pub(super) fn print(path: &Path, report: &Report<'_>, files: &[IdsFile], is_ok: bool) -> io::Result<()> {
    let (mut out, mut text) = (crate::output::stdout(), format!("{{\"ok\":{is_ok}").into_bytes());
    field(&mut text, "file", &path.to_string_lossy().into());
    write!(text, ",\"errors\":{},\"specifications\":[", error_count(report))?;
    for (position, (file, outcome)) in with_files(report, files).enumerate() {
        let specification = outcome.specification();
        text.extend(if position == 0 { "{" } else { ",{" }.bytes());
        member(&mut text, "name", &specification.name().into());
        field(&mut text, "identifier", &specification.identifier().into());
        field(&mut text, "ids", &file.path.to_string_lossy().into());
        write!(text, ",\"line\":{},\"status\":\"{}\"", specification.line(), outcome.status())?;
        field(&mut text, "messages", &outcome.messages().into_iter().map(Value::from).collect());
        write!(text, ",\"applicable\":{},\"failed\":[", outcome.applicable())?;
        out.write_all(&text)?;
        let mut is_first = true;
        for window in Vec::from_iter(outcome.failures()).chunks(WINDOW) {
            for batch in window.par_chunks(BATCH).map(serialize).collect::<Vec<_>>() {
                out.write_all(&batch[usize::from(std::mem::take(&mut is_first))..])?;
            }
        }
        text = b"]}".into();
    }
    out.write_all(&text)?;
    out.write_all(b"]}\n")?;
    out.flush()
}

/// The failures, each after a comma.
fn serialize(failures: &[Failure<'_, '_>]) -> Vec<u8> {
    let mut text = Vec::new();
    for failure in failures {
        let element = failure.element();
        text.push(b',');
        open_object(&mut text, element);
        field(&mut text, "name", &element.label("Name").into());
        field(&mut text, "reasons", &failure.reasons().iter().map(|reason| Value::from(reason.to_string())).collect());
        text.push(b'}');
    }
    text
}
