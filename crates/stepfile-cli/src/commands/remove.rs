use crate::job::{Job, Needs};
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, grouped};
use std::path::PathBuf;
use stepfile::{Format, Result};

/// Remove instances, the references to them, and what only they used
#[derive(clap::Args)]
#[command(after_help = "Openings and ports go with their element; parts, contents and types stay. \
Nothing is removed if something that stays would lose a required attribute.

Examples:
  stepfile remove house.ifc IfcGeographicElement -o bare.ifc
  stepfile remove house.ifc 'IfcWall, Pset_WallCommon.IsExternal=FALSE' -o shell.ifc")]
pub(crate) struct Remove {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query
    selector: String,
    #[command(flatten)]
    destination: Destination,
}

impl Remove {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let mut model = job.model(&self.file, Needs::NoSchema)?;
        let mut ids: Vec<_> = job.select(&self.file, &model, &self.selector)?.iter().map(|view| view.id()).collect();
        ids.sort_unstable();
        ids.dedup();
        let removed = model.remove_all(ids.iter().copied())?;
        if job.save(&self.file, model.document(), &self.destination, &Format::for_path(&self.destination.out))? {
            report::progress(&format!(
                "removed {}, and {} that only they needed",
                counted(ids.len(), "instance"),
                grouped(removed.len() - ids.len())
            ));
        }
        Ok(())
    }
}
