use crate::job::{Job, Needs};
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, grouped};
use std::path::PathBuf;
use stepfile::{Format, Result};
use stepfile_ifc::Contents;

/// Remove instances, the references to them, and what only they used
#[derive(clap::Args)]
#[command(
    after_help = "Openings and ports go with their element, and types stay. Parts and contents move up to the next parent, \
and keep their place in the world. Nothing is removed if the result would break the schema.

Examples:
  stepfile remove house.ifc IfcGeographicElement -o bare.ifc
  stepfile remove house.ifc 'IfcWall, Pset_WallCommon.IsExternal=FALSE' -o shell.ifc
  stepfile remove house.ifc 'IfcBuildingStorey, Name=Attic' --with-contents -o bungalow.ifc"
)]
pub(crate) struct Remove {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query
    selector: String,
    /// Also remove their parts and what they contain
    #[arg(long)]
    with_contents: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Remove {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let mut model = job.model(&self.file, Needs::NoSchema)?;
        let mut ids: Vec<_> = job.select(&self.file, &model, &self.selector)?.iter().map(|view| view.id()).collect();
        ids.sort_unstable();
        ids.dedup();
        let contents = if self.with_contents { Contents::Remove } else { Contents::MoveUp };
        let mut found = job.options.diagnostics();
        let removed = model.remove_reporting(ids.iter().copied(), contents, &mut found);
        job.report(&self.file, Some(model.document()), &found);
        let removed = removed?;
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
