//! `stepfile set --from`.

use crate::job::Job;
use crate::report;
use crate::streams::is_standard_stream;
use crate::terminal::{DIM, GOOD, brief, counted, text_out, title, write_fields};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use stepfile::{Error, Result};
use stepfile_ifc::Model;
use stepfile_sheet::{Change, Table};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// Take the values from an xlsx or CSV table, as `props --table` writes it; only cells that differ count
    #[arg(long, value_name = "TABLE", conflicts_with_all = ["selector", "assignments"])]
    pub(super) from: Option<PathBuf>,
    /// List what the table would change, and write nothing
    #[arg(long, requires = "from", conflicts_with = "selector")]
    pub(super) dry_run: bool,
    /// The encoding of a CSV table, such as windows-1251 [default: UTF-8, or else windows-1252]
    #[arg(long, value_name = "LABEL", requires = "from", conflicts_with = "selector")]
    table_encoding: Option<String>,
}

impl Options {
    /// Applies the table at `path` to the model that was read from `file`, and says what was done.
    pub(super) fn apply(&self, job: &mut Job, file: &Path, model: &mut Model, path: &Path) -> Result<String> {
        if is_standard_stream(file) && is_standard_stream(path) {
            return Err(Error::refused("the model and the table cannot both come from standard input"));
        }
        let (name, mut bytes) = (report::name_of(path), Vec::new());
        job.input(path)?.read_to_end(&mut bytes).map_err(|error| Error::file(path, error))?;
        let table = match &self.table_encoding {
            Some(label) => Table::from_bytes_in(&bytes, label),
            None => Table::from_bytes(&bytes),
        };
        let table = table.map_err(|error| Error::refused(format!("{name}: {error}")))?;
        drop(bytes);
        let mut found = job.options.diagnostics();
        let applied = table.apply(model, &mut found);
        job.report(file, Some(model.document()), &found);
        let applied = applied.map_err(|refusal| {
            report::note(&format!(
                "nothing was written, because of {}:",
                counted(refusal.cells().len(), "refused cell")
            ));
            // The last of them ends the command, and is printed as its error.
            let mut messages: Vec<_> =
                refusal.cells().iter().map(|cell| format!("{name}: {}", cell.message())).collect();
            let last = messages.pop().unwrap_or_default();
            messages.iter().for_each(report::error);
            Error::refused(last)
        })?;
        job.report(path, None, applied.warnings());
        let by_object: Vec<_> = applied.changes().chunk_by(|one, other| one.object() == other.object()).collect();
        let count = format!("{} of {}", counted(applied.changes().len(), "value"), counted(by_object.len(), "object"));
        if self.dry_run {
            print(model, &by_object, &count)?;
        }
        Ok(format!("changed {count}"))
    }
}

fn print(model: &Model, by_object: &[&[Change]], count: &str) -> Result<()> {
    let mut out = text_out();
    let value = |text: Option<&str>| match text {
        Some("") => format!("{DIM}(empty){DIM:#}"),
        Some(text) => brief(text, 120),
        None => format!("{DIM}(none){DIM:#}"),
    };
    for changes in by_object {
        writeln!(out, "{}", title(model.get(changes[0].object())?))?;
        let line = |change: &Change| format!("{} {GOOD}->{GOOD:#} {}", value(change.before()), value(change.after()));
        let fields: Vec<_> = changes.iter().map(|change| (change.name(), line(change))).collect();
        write_fields(&mut out, "  ", &fields)?;
    }
    writeln!(out, "{count} would change")?;
    Ok(out.flush()?)
}
