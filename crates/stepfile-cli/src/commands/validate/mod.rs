//! `stepfile validate`

pub(super) mod descriptions;

use super::check::print_verdict;
use super::product::Verdict;
use super::sarif;
use crate::job::Job;
use crate::json;
use crate::terminal::{DIM, counted, grouped, text_out};
use serde_json::json;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use stepfile::Result;
use stepfile_ifc::{Checks, Model};

/// Check a file against its schema: types, bounds, inverses, uniqueness and rules
#[derive(clap::Args)]
#[command(
    after_help = "All constraints, WHERE rules and global rules of IFC are built in, and the constraints of AP203, AP214 and \
AP242. With --schema, those of that EXPRESS file run instead, which also serves for other schemas.

Examples:
  stepfile validate house.ifc
  stepfile validate house.ifc --agreements
  stepfile validate bracket.stp --schema AP242.exp
  stepfile validate models/*.ifc --sarif > findings.sarif"
)]
pub(crate) struct Validate {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Also check buildingSMART's implementer agreements and industry practices
    #[arg(long)]
    agreements: bool,
    /// How many steps one evaluation of a rule may take [default: 20000000]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_rule_steps: Option<u64>,
    /// Print JSON, one line for each file
    #[arg(long)]
    json: bool,
    /// Print one SARIF 2.1.0 log for all files, for code review
    #[arg(long, conflicts_with = "json")]
    sarif: bool,
}

impl Validate {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let checks =
            self.max_rule_steps.into_iter().fold(Checks::new().agreements(self.agreements), Checks::rule_steps);
        let mut log = sarif::Log::default();
        job.for_each_file(&self.files, |job, path| {
            let model =
                job.with_any_schema(job.read(path, &job.options).inspect_err(|error| log.add_failure(path, error))?);
            let report = Verdict::new(job, &model, &checks);
            let (found, instances) = (&report.found, model.document().len() as u64);
            job.count(found);
            if self.sarif {
                log.add(path, found, descriptions::describe);
            } else if self.json {
                let mut verdict = json::verdict(path, instances, found);
                verdict["rules"] =
                    json!({"total": report.rules, "run": report.rules_run, "not_evaluated": report.not_evaluated});
                json::print(&verdict)?;
            } else {
                job.report(path, Some(model.document()), found);
                self.print_summary(path, &model, &report)?;
            }
            // With only one file, the process is about to end, which frees the model faster than dropping it.
            _ = (self.files.len() == 1).then(|| ManuallyDrop::new(model));
            Ok(())
        })?;
        if self.sarif { json::print(&log.finish(job.status())) } else { Ok(()) }
    }

    fn print_summary(&self, path: &Path, model: &Model, report: &Verdict) -> Result<()> {
        print_verdict(path, model.document().len() as u64, &report.found)?;
        let mut out = text_out();
        for tally in report.found.tallies() {
            writeln!(
                out,
                "  {:>7}  {:<7}  {}",
                grouped(tally.total()),
                tally.severity(),
                tally.rule().unwrap_or(tally.code())
            )?;
        }
        let (skipped, all) = (report.rules - report.rules_run, counted(report.rules, "rule"));
        if let Some(protocol) = report.protocol {
            writeln!(out, "  {DIM}the {all} of {protocol} did not run; --schema FILE.exp runs them{DIM:#}")?;
        } else if skipped > 0 {
            writeln!(
                out,
                "  {DIM}{skipped} of the schema's {all} could not be evaluated everywhere; see rule-not-evaluated{DIM:#}"
            )?;
        }
        if !self.agreements && model.release().is_some() {
            writeln!(out, "  {DIM}buildingSMART's agreements did not run; --agreements runs them{DIM:#}")?;
        }
        Ok(out.flush()?)
    }
}
