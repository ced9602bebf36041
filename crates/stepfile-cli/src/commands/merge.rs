use super::diff::read_whole;
use super::release::ReleaseOptions;
use crate::job::Job;
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, safe};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use stepfile::{Error, ErrorKind, Format, Result};
use stepfile_ifc::compose::Merger;

/// Write one model with one project from several
#[derive(clap::Args)]
#[command(after_help = "The first file gives the header, the project and the units. Later models are converted to \
those units, and moved if they have another map conversion. Equal instances with the same GlobalId become one. The \
merge is refused if the files differ in their schema or their coordinate reference system, or in an element that they \
share. Notes say what was converted, moved, joined and renamed.

Examples:
  stepfile merge architecture.ifc structure.ifc -o both.ifc
  stepfile merge architecture.ifc heating.ifc --join-by-name --release IFC4 -o both.ifc")]
pub(crate) struct Merge {
    /// The models; messages count them from 1
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    /// Make one of the sites, buildings and storeys that have the same name (storeys: and elevation)
    #[arg(long)]
    join_by_name: bool,
    /// Keep both versions of an element that differs between the files; the later gets a new GlobalId
    #[arg(long)]
    keep_both: bool,
    /// Print every note, and not only the first ten
    #[arg(long)]
    all_notes: bool,
    #[command(flatten)]
    release: ReleaseOptions,
}

const NOTES_SHOWN: usize = 10;

impl Merge {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        self.release.check_output(&self.destination.out)?;
        let mut models = read_whole(job, self.files.iter().map(|path| &**path))?;
        if !job.may_write(self.destination.force) {
            return Ok(());
        }
        if self.release.is_given() {
            let convert = |(path, model): (&PathBuf, _)| self.release.apply(job, path, ManuallyDrop::into_inner(model));
            let converted = self.files.iter().zip(models).map(convert);
            models = converted.map(|model| model.map(ManuallyDrop::new)).collect::<Result<_>>()?;
        }

        let merger = Merger::new().join_by_name(self.join_by_name).keep_both(self.keep_both);
        let merged = ManuallyDrop::new(merger.merge(models.iter().map(|model| &**model)).map_err(printable)?);
        let shown = if self.all_notes { usize::MAX } else { NOTES_SHOWN };
        merged.notes().take(shown).for_each(report::note);
        if merged.notes().len() > shown {
            let more = counted(merged.notes().len() - shown, "more such note");
            report::note(&format!("and {more}; --all-notes prints them"));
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
