use super::product;
use crate::job::{Job, Needs};
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, grouped};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use stepfile::{Format, Result};
use stepfile_ifc::compose::extract;

/// Write a model that holds just the selection and what it needs
#[derive(clap::Args)]
#[command(
    after_help = "The selection comes with its parts and contents, its project, units and spatial ancestors, and \
its types, properties, materials, styles and openings. A mechanical product comes with its components, shape, \
colours and properties. Ids stay as they are.

Examples:
  stepfile extract house.ifc IfcWall -o walls.ifc
  stepfile extract house.ifc 'IfcBuildingStorey, Name=Attic' -o attic.ifc
  stepfile extract hinge.stp Leaf -o leaf.stp"
)]
pub(crate) struct Extract {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query
    selector: String,
    #[command(flatten)]
    destination: Destination,
}

impl Extract {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.any_model(&self.file, Needs::NoSchema)?;
        if product::edit::extract(job, &self.file, &model, &self.selector, &self.destination)? {
            return Ok(());
        }
        let selected = job.select(&self.file, &model, &self.selector)?;
        let part = ManuallyDrop::new(extract(&model, selected.iter().map(|view| view.id()))?);
        // The dangling references are shown as the input has them, because the user can look up those lines.
        if !part.document().dangling_references().is_empty() {
            job.report(&self.file, Some(model.document()), &model.document().dangling_references());
        }
        if job.save(&self.file, part.document(), &self.destination, &Format::for_path(&self.destination.out))? {
            report::progress(&format!(
                "extracted {}, and {} that they need",
                counted(selected.len(), "instance"),
                grouped(part.document().len().saturating_sub(selected.len()))
            ));
        }
        Ok(())
    }
}
