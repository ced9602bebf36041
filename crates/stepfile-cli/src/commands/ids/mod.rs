//! `stepfile ids`

mod html;
mod inputs;
mod json;
mod sarif;
mod text;

use super::sarif::Log;
use crate::job::{Job, is_standard_stream};
use inputs::{IdsFile, ModelFile};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use stepfile::{Error, Result};
use stepfile_ids::{Bcf, Report};

/// Check models against an Information Delivery Specification (IDS 1.0)
#[derive(clap::Args)]
#[command(after_help = "IDS files are told from models by their content, so the order does not matter.

Exit status:
  0  every specification passes
  1  a specification fails or is invalid, or a model has errors
  2  an IDS file cannot be used, wrong usage, or an I/O failure

Examples:
  stepfile ids house.ifc permit.ids
  stepfile ids models/*.ifc client.ids fire.ids --html report.html --bcf issues.bcf")]
pub(crate) struct Ids {
    /// The models and the IDS files; each model is checked against all the IDS files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON, one line for each model
    #[arg(long)]
    json: bool,
    /// Print one SARIF 2.1.0 log for all models, for code review
    #[arg(long, conflicts_with = "json")]
    sarif: bool,
    /// Also write a report as one self-contained web page
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Also write the failures as BCF 2.1 issues
    #[arg(long, value_name = "OUT")]
    bcf: Option<PathBuf>,
    /// How many failures of each specification to list [default: 10 as text, and all in SARIF]
    #[arg(long, value_name = "N", conflicts_with = "json")]
    max_failures: Option<NonZeroUsize>,
    /// Write the page and the issues even if a model could not be read in full
    #[arg(long)]
    force: bool,
}

/// The outputs that cover all the models, and so are written at the end.
#[derive(Default)]
struct Collected {
    log: Option<Log>,
    page: Option<html::Page>,
    issues: Option<Bcf>,
    /// Whether a model could not be read in full.
    has_errors: bool,
}

impl Ids {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        self.check_destinations()?;
        let mut collected = Collected {
            log: self.sarif.then(Log::default),
            page: self.html.is_some().then(html::Page::default),
            issues: self.bcf.is_some().then(Bcf::new),
            has_errors: false,
        };
        let checked = self.check_all(job, &mut collected);
        if let Some(log) = collected.log.take() {
            crate::json::print(&log.finish(if checked.is_ok() { job.status() } else { 2 }))?;
        }
        checked
    }

    fn destinations(&self) -> impl Iterator<Item = &Path> {
        self.html.iter().chain(&self.bcf).map(PathBuf::as_path)
    }

    /// With `--html house.ifc ...`, a forgotten OUT would replace a model by its report.
    fn check_destinations(&self) -> Result<()> {
        let to_stdout = self.destinations().filter(|path| is_standard_stream(path)).count();
        if to_stdout + usize::from(self.json || self.sarif) > 1 || (self.html.is_some() && self.html == self.bcf) {
            return Err(Error::refused("two outputs cannot go to the same place"));
        }
        match self.destinations().find(|path| inputs::is_model_or_ids(path)) {
            Some(path) => Err(Error::refused("a report would replace this model or IDS file").with_path(path)),
            None => Ok(()),
        }
    }

    fn check_all(&self, job: &mut Job, collected: &mut Collected) -> Result<()> {
        let (models, files) = inputs::sort(job, &self.files, collected.log.as_mut())?;
        let paths: Vec<_> = models.iter().map(|model| model.path.clone()).collect();
        let mut models = models.into_iter();
        job.for_each_file(&paths, |job, path| {
            let model = models.next().expect("there is a model for each path");
            self.check_one(job, model, &files, paths.len() == 1, collected).inspect_err(|error| {
                collected.has_errors = true;
                collected.log.iter_mut().for_each(|log| log.add_failure(path, error));
                collected.page.iter_mut().for_each(|page| page.add_failure(path, error));
            })
        })?;
        // A specification that fails is what these files are for. Only an error in reading holds them back.
        if self.destinations().next().is_none() || (collected.has_errors && !job.may_write(self.force)) {
            return Ok(());
        }
        if let Some((path, page)) = self.html.as_ref().zip(collected.page.take()) {
            job.write_to(path, true, |_, out| Ok(page.write(out, &files)?))?;
        }
        if let Some((path, issues)) = self.bcf.as_ref().zip(collected.issues.take()) {
            job.write_to(path, true, |_, out| Ok(out.write_all(&issues.finish()?)?))?;
        }
        Ok(())
    }

    fn check_one(
        &self,
        job: &mut Job,
        file: ModelFile,
        files: &[IdsFile],
        is_only: bool,
        to: &mut Collected,
    ) -> Result<()> {
        let path = &file.path.clone();
        // The process is about to end, which frees the only model faster than dropping it would.
        let model = ManuallyDrop::new(job.with_schema(file.read(job)?));
        job.report(path, Some(model.document()), model.diagnostics());
        let specifications = files.iter().flat_map(|file| file.ids.specifications());
        let checked = Report::new(&model, specifications)
            .map_err(|error| error.with_path(path))
            .and_then(|report| self.deliver(job, path, &report, files, to));
        if !is_only {
            drop(ManuallyDrop::into_inner(model));
        }
        checked
    }

    fn deliver(
        &self,
        job: &mut Job,
        path: &Path,
        report: &Report<'_>,
        files: &[IdsFile],
        to: &mut Collected,
    ) -> Result<()> {
        job.report(path, Some(report.model().document()), report.diagnostics());
        to.has_errors |= error_count(report) > 0;
        let is_ok = report.is_ok() && files.iter().all(|file| file.found.error_count() == 0);
        if !is_ok {
            job.fail();
        }
        if let Some(page) = &mut to.page {
            page.add(path, report);
        }
        if let Some(issues) = &mut to.issues {
            issues.add(&path.file_name().unwrap_or(path.as_os_str()).to_string_lossy(), report)?;
        }
        let most = self.max_failures.map(NonZeroUsize::get);
        if let Some(log) = &mut to.log {
            sarif::add_report(log, path, report, files, most.unwrap_or(usize::MAX));
        } else if self.json {
            json::print(path, report, files, is_ok)?;
        } else if !self.destinations().any(is_standard_stream) {
            match text::print(path, report, files, most.unwrap_or(10)) {
                // Whoever closed the pipe, as `head` does, still wants the files.
                Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe && self.destinations().count() > 0 => {}
                printed => printed?,
            }
        }
        Ok(())
    }
}

/// The number of errors in reading the model, at first and during the check.
fn error_count(report: &Report<'_>) -> u64 {
    report.model().diagnostics().error_count() + report.diagnostics().error_count()
}
