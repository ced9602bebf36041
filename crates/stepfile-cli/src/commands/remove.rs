use super::product;
use crate::job::{Job, Needs};
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, grouped};
use std::path::PathBuf;
use stepfile::{Error, Format, Id, Result};
use stepfile_ifc::{Contents, Model};

/// Remove instances, the references to them, and what only they used
#[derive(clap::Args)]
#[command(
    after_help = "Openings and ports go with their element, and types stay. Parts and contents move up to the next parent, \
and keep their place in the world. Nothing is removed if the result would break the schema. A mechanical product \
is removed wherever it is used, with the components that nothing else uses.

Examples:
  stepfile remove house.ifc IfcGeographicElement -o bare.ifc
  stepfile remove house.ifc 'IfcWall, Pset_WallCommon.IsExternal=FALSE' -o shell.ifc
  stepfile remove house.ifc 'IfcBuildingStorey, Name=Attic' --with-contents -o bungalow.ifc
  stepfile remove house.ifc IfcSite --property Pset_SiteCommon.TotalArea -o new.ifc
  stepfile remove hinge.stp Screw -o loose.stp"
)]
pub(crate) struct Remove {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query
    selector: String,
    /// Also remove their parts and what they contain
    #[arg(long)]
    with_contents: bool,
    /// Remove only this property set, or this one property, from each of them
    #[arg(long, value_name = "SET[.NAME]", conflicts_with = "with_contents")]
    property: Option<String>,
    #[command(flatten)]
    destination: Destination,
}

impl Remove {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let mut model = job.any_model(&self.file, Needs::NoSchema)?;
        if self.property.is_none() && product::edit::remove(job, &self.file, &model, &self.selector, &self.destination)?
        {
            return Ok(());
        }
        let mut ids: Vec<_> = job.select(&self.file, &model, &self.selector)?.iter().map(|view| view.id()).collect();
        ids.sort_unstable();
        ids.dedup();
        let summary = match &self.property {
            Some(path) => remove_property(&mut model, &ids, path)?,
            None => self.remove_instances(job, &mut model, &ids)?,
        };
        if job.save(&self.file, model.document(), &self.destination, &Format::for_path(&self.destination.out))? {
            report::progress(&summary);
        }
        Ok(())
    }

    fn remove_instances(&self, job: &mut Job, model: &mut Model, ids: &[Id]) -> Result<String> {
        let contents = if self.with_contents { Contents::Remove } else { Contents::MoveUp };
        let mut found = job.options.diagnostics();
        let removed = model.remove_reporting(ids.iter().copied(), contents, &mut found)?;
        job.report(&self.file, Some(model.document()), &found);
        Ok(format!("removed {}, and {} with them", counted(ids.len(), "instance"), grouped(removed.len() - ids.len())))
    }
}

fn remove_property(model: &mut Model, ids: &[Id], path: &str) -> Result<String> {
    let mut changed = 0;
    for &id in ids {
        changed += usize::from(model.remove_property_by_path(id, path)?);
    }
    match changed {
        0 => Err(Error::refused(format!("none of the selected instances has `{path}`"))),
        _ => Ok(format!("removed `{path}` from {}", counted(changed, "instance"))),
    }
}
