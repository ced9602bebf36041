use super::diff::read_whole;
use crate::job::Job;
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, safe};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use stepfile::{Error, ErrorKind, Format, Result};
use stepfile_ifc::compose::merge;

/// Write one model with one project from several
#[derive(clap::Args)]
#[command(after_help = "The first file gives the header and the project. Instances with the same \
GlobalId become one. The merge is refused if the files differ in their schema, units, map conversion or world \
coordinate system, or in an object that they share.

Examples:
  stepfile merge architecture.ifc structure.ifc -o both.ifc")]
pub(crate) struct Merge {
    /// The models; messages count them from 1
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

const NOTES_SHOWN: usize = 10;

impl Merge {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let models = read_whole(job, self.files.iter().map(|path| &**path))?;
        if !job.may_write(self.destination.force) {
            return Ok(());
        }
        let merged = ManuallyDrop::new(merge(models.iter().map(|model| &**model)).map_err(printable)?);
        merged.notes().take(NOTES_SHOWN).for_each(|note| report::note(&safe(note)));
        if merged.notes().len() > NOTES_SHOWN {
            report::note(&format!("and {}", counted(merged.notes().len() - NOTES_SHOWN, "more such note")));
        }
        let document = merged.model().document();
        if job.save(&self.files[0], document, &self.destination, &Format::for_path(&self.destination.out))? {
            let (models, instances) = (counted(models.len(), "model"), counted(document.len(), "instance"));
            report::progress(&format!("merged {models} into {instances}"));
        }
        Ok(())
    }
}

/// A refusal quotes values from the files, which may hold control characters.
fn printable(error: Error) -> Error {
    if error.kind() == ErrorKind::Refused { Error::refused(safe(&error.to_string())) } else { error }
}
