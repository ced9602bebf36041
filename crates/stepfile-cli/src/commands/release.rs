//! The options by which `convert` and `merge` bring a model to another IFC release.

use crate::job::Job;
use crate::terminal::{counted, grouped};
use crate::{output, report};
use std::io::Write;
use std::path::Path;
use stepfile::{Error, Result};
use stepfile_ifc::{Model, Release};
use stepfile_migrate::{Change, Report};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    #[value(name = "IFC2X3")]
    Ifc2x3,
    #[value(name = "IFC4")]
    Ifc4,
    #[value(name = "IFC4X3", alias = "IFC4X3_ADD2")]
    Ifc4x3,
}

#[derive(clap::Args)]
pub(crate) struct ReleaseOptions {
    /// Convert to this IFC release, and report what changes
    #[arg(long, ignore_case = true)]
    release: Option<Target>,
    /// With --release, write the model even if information is lost
    #[arg(long, requires = "release")]
    lossy: bool,
    /// With --release, print the report as JSON on standard output
    #[arg(long, requires = "release")]
    json: bool,
}

impl ReleaseOptions {
    pub(crate) fn is_given(&self) -> bool {
        self.release.is_some()
    }

    /// Refuses to print the report where the model goes.
    pub(crate) fn check_output(&self, out: &Path) -> Result<()> {
        if self.json && crate::streams::is_standard_stream(out) {
            return Err(Error::refused("--json prints the report on standard output, so OUT must be a file"));
        }
        Ok(())
    }

    /// Converts a model that was read from `path`, and says what was done. Without the options it changes nothing.
    pub(crate) fn apply(&self, _job: &mut Job, path: &Path, model: Model) -> Result<Model> {
        let release = match self.release {
            None => return Ok(model),
            Some(Target::Ifc2x3) => Release::Ifc2x3,
            Some(Target::Ifc4) => Release::Ifc4,
            Some(Target::Ifc4x3) => Release::Ifc4x3,
        };
        let conversion = stepfile_migrate::convert(&model, release)?;
        let (name, changes) = (report::name_of(path), conversion.report());
        let losses = changes.losses().count();
        let is_refused = losses > 0 && !self.lossy;
        if self.json {
            let mut out = output::stdout();
            writeln!(out, "{}", changes.to_json())?;
            out.flush()?;
        } else {
            // A refusal shows only its reasons.
            print(&name, changes, &changes.changes()[..if is_refused { losses } else { changes.changes().len() }]);
        }
        if is_refused {
            return Err(Error::refused(format!("{name} would lose information in {release}; --lossy permits that")));
        }
        Ok(conversion.into_lossy_model())
    }
}

/// Prints on standard error, since the model may go to standard output.
fn print(name: &str, changes: &Report, shown: &[Change]) {
    if !shown.is_empty() {
        report::note(&format!("{name}: {} to {}", changes.from(), changes.to()));
    }
    let width = shown.iter().map(|change| grouped(change.count()).len()).max().unwrap_or(0);
    for change in shown {
        report::note(&format!(
            "  {:8}  {:>width$}  {change} ({})",
            change.kind(),
            grouped(change.count()),
            examples(change)
        ));
    }
    if changes.remaining_errors() > 0 {
        let errors = counted(changes.remaining_errors(), "error");
        report::note(&format!(
            "warning: {name} was not valid, and the result has {errors}; `stepfile validate` shows them"
        ));
    }
}

/// `#7, #9, …`
fn examples(change: &Change) -> String {
    let mut shown: Vec<_> = change.examples().iter().take(2).map(ToString::to_string).collect();
    shown.extend((change.examples().len() > shown.len()).then(|| "…".to_owned()));
    shown.join(", ")
}
