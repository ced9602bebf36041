use crate::job::{Job, Opened};
use crate::terminal::{ERROR, GOOD, counted, text_out};
use crate::{json, report};
use std::io::Write;
use std::path::{Path, PathBuf};
use stepfile::{Diagnostics, Document, Result};

/// Check the syntax of every byte, the strings, and the ids; no schema is needed
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stepfile check house.ifc\n  stepfile check --strict models/*.ifc\n  cat huge.ifc.gz | stepfile check - --stream"
)]
pub(crate) struct Check {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Stop after syntax and duplicate ids; do not look for dangling references
    #[arg(long)]
    syntax: bool,
    /// Work in bounded memory, on one thread; ifcXML is still read whole
    #[arg(long)]
    stream: bool,
    /// Print JSON, one line for each file
    #[arg(long)]
    json: bool,
}

impl Check {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let options = job.options.clone().check_duplicates(true).check_references(!self.syntax);
        job.for_each_file(&self.files, |job, path| {
            let document = match self.stream.then(|| job.stream_or_read(path, &options)).transpose()? {
                Some(Opened::Stream(input)) => {
                    let mut reader = options.stream(input);
                    let instances = reader.skip_to_end().map_err(|error| error.with_path(path))?;
                    return self.conclude(job, path, None, instances, reader.diagnostics());
                }
                Some(Opened::Whole(document)) => *document,
                None => job.read(path, &options)?,
            };
            self.conclude(job, path, Some(&document), document.len() as u64, document.diagnostics())?;
            if self.files.len() == 1 {
                // The process is about to end, which frees it faster.
                std::mem::forget(document);
            }
            Ok(())
        })
    }

    fn conclude(
        &self,
        job: &mut Job,
        path: &Path,
        document: Option<&Document<'_>>,
        instances: u64,
        found: &Diagnostics,
    ) -> Result<()> {
        if self.json {
            job.count(found);
            return json::print(&json::verdict(path, instances, found));
        }
        job.report(path, document, found);
        print_verdict(path, instances, found)
    }
}

/// `house.ifc: ok, 157 instances, 1 warning`
pub(super) fn print_verdict(path: &Path, instances: u64, found: &Diagnostics) -> Result<()> {
    let verdict = match found.error_count() {
        0 => format!("{GOOD}ok{GOOD:#}"),
        errors => format!("{ERROR}{}{ERROR:#}", counted(errors, "error")),
    };
    let warnings =
        Some(found.warning_count()).filter(|&count| count > 0).map(|count| format!(", {}", counted(count, "warning")));
    let is_cut = found.tallies().iter().any(|tally| tally.code() == "truncated");
    let mut out = text_out();
    writeln!(
        out,
        "{}: {verdict}{}, {}{}",
        report::name_of(path),
        warnings.unwrap_or_default(),
        counted(instances, "instance"),
        if is_cut { "; the file is cut short" } else { "" }
    )?;
    Ok(out.flush()?)
}
