//! `convert --to parquet`

use super::{Convert, Source};
use crate::job::Job;
use crate::streams::is_standard_stream;
use crate::terminal::counted;
use crate::{interrupt, progress, report};
use std::mem::ManuallyDrop;
use std::path::Path;
use stepfile::{Error, Result};
use stepfile_parquet::{DataSet, model_files};

pub(super) fn convert(command: &Convert, job: &mut Job) -> Result<()> {
    interrupt::watch()?;
    let tables = DataSet::new(&command.out).force(command.force);
    if !is_standard_stream(&command.file) && command.file.is_dir() {
        return folder(command, job, &tables);
    }
    let own_name =
        command.file.file_name().filter(|_| !is_standard_stream(&command.file)).and_then(|name| name.to_str());
    let name = command.model.as_deref().or(own_name);
    let name = name.ok_or_else(|| Error::refused("the input has no name to go by; give it one with --model NAME"))?;
    let source = Source::open(job, &command.file)?;
    let shown = source.name_in_reports();
    let model = ManuallyDrop::new(if command.changes_model() {
        command.changed_model(job, source)?
    } else {
        let document = source.document(job, &job.options.clone())?;
        job.with_any_schema(document)
    });
    if job.may_write(command.force) {
        job.report(&shown, Some(model.document()), tables.add(name, &model)?.diagnostics());
        job.may_write(command.force);
    }
    Ok(())
}

fn folder(command: &Convert, job: &mut Job, tables: &DataSet) -> Result<()> {
    if model_files(&command.file).next().is_none() {
        let name = report::name_of(&command.file);
        return Err(Error::refused(format!("there is no model, such as an .ifc or .stp file, under {name}")));
    }
    progress::count_files(|| model_files(&command.file).count());
    let (reading, prefix) = (job.clone(), command.model.as_deref().unwrap_or_default());
    let open = |path: &Path| Ok(reading.with_any_schema(reading.options.open(path)?));
    let (mut written, mut left_out) = (0_u64, 0_u64);
    tables.add_folder(&command.file, prefix, rayon::current_num_threads(), open, |path, outcome| {
        match &outcome {
            Ok(outcome) => job.report(path, None, outcome.diagnostics()),
            Err(error) => job.report_failure(error),
        }
        if outcome.is_ok_and(|outcome| outcome.is_written()) {
            written += 1;
        } else {
            left_out += 1;
            // An error in listing a folder comes with the path of the top folder, and names no model.
            if path != command.file {
                report::note(&format!("{} was left out", report::name_of(path)));
            }
        }
        progress::file_done();
    })?;
    let summary = format!("wrote the tables of {}", counted(written, "model"));
    match left_out {
        0 => report::progress(&summary),
        _ if command.force => report::note(&format!("{summary}, and left out {left_out}")),
        _ => report::note(&format!("{summary}, and left out {left_out}; --force writes those with errors too")),
    }
    Ok(())
}
