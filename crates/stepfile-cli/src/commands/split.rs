use super::diff::read_whole;
use crate::job::{Job, is_standard_stream};
use crate::terminal::{counted, safe};
use crate::{interrupt, progress, report};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use stepfile::{AtomicFile, Error, Result};
use stepfile_ifc::Model;
use stepfile_ifc::compose::{Part, SplitBy, SplitReport, Splitter};

/// Write one valid model for each storey, building or type
#[derive(clap::Args)]
#[command(after_help = "Each element is in exactly one part. Openings, ports and the parts of an assembly stay with \
their host. Elements that belong to no storey or building go into unassigned.ifc. Relationships between objects of \
different parts are left out and counted, unless --links is given.

Examples:
  stepfile split house.ifc --by storey -o storeys
  stepfile split house.ifc --by type --links -o types")]
pub(crate) struct Split {
    /// The model, or - for standard input
    file: PathBuf,
    /// What each part stands for
    #[arg(long, value_enum)]
    by: By,
    /// The folder to write into. It is made if need be, and files with the names of the parts are replaced
    #[arg(short, long = "output", value_name = "DIR")]
    out: PathBuf,
    /// Also write links.ifc, with the relationships between parts and copies of the objects that they relate
    #[arg(long)]
    links: bool,
    /// Write even if the input has errors
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    /// A storey or a facility part
    Storey,
    /// A building or another facility
    Building,
    /// An entity, such as IfcWall
    Type,
}

/// Some systems allow a process only 256 open files, and a staged file may need two.
const MOST_OPEN_FILES: usize = 100;

/// A part that takes its place in the folder only when all parts have been made.
enum Staged {
    Written(AtomicFile),
    /// Too many files are open, so this part waits in memory.
    Held(PathBuf, Box<Model>),
}

impl Split {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        if is_standard_stream(&self.out) {
            return Err(Error::refused("split writes several files, so -o must name a folder"));
        }
        let models = read_whole(job, [&*self.file].into_iter())?;
        if !job.may_write(self.force) {
            return Ok(());
        }
        interrupt::watch()?;
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let new_folders: Vec<_> = self.out.ancestors().take_while(is_missing).collect();
        std::fs::create_dir_all(&self.out).map_err(|error| Error::file(&self.out, error))?;
        let (count, summary) = match self.write_parts(&models[0]) {
            Ok(done) => done,
            Err(error) => {
                // Only an empty folder can be removed. If that fails, the first error is still the one to report.
                new_folders.into_iter().for_each(|folder| _ = std::fs::remove_dir(folder));
                return job.report_invalid(&self.file, error);
            }
        };
        summary.notes().for_each(report::note);
        if !summary.left_out().is_empty() {
            report::note("--links keeps those relationships in one more file");
        }
        report::progress(&format!("wrote {} into {}", counted(count, "model"), safe(&self.out.to_string_lossy())));
        Ok(())
    }

    fn write_parts(&self, model: &Model) -> Result<(usize, SplitReport)> {
        let by = match self.by {
            By::Storey => SplitBy::Storey,
            By::Building => SplitBy::Building,
            By::Type => SplitBy::Type,
        };
        let mut staged = Vec::new();
        let summary = Splitter::new(by).links(self.links).split(model, |part| {
            if staged.is_empty() {
                progress::count_files(|| part.part_count() + usize::from(self.links));
            }
            staged.push(self.stage(part, staged.len() < MOST_OPEN_FILES)?);
            progress::file_done();
            Ok(())
        })?;
        let count = staged.len();
        for part in staged {
            match part {
                Staged::Written(file) => file.commit()?,
                Staged::Held(path, model) => model.save(path)?,
            }
        }
        Ok((count, summary))
    }

    fn stage(&self, part: Part, may_stay_open: bool) -> Result<Staged> {
        let path = self.out.join(format!("{}.ifc", part.file_stem()));
        // A path that cannot be resolved does not exist yet, or is standard input.
        if path.canonicalize().is_ok_and(|path| self.file.canonicalize().is_ok_and(|input| input == path)) {
            return Err(Error::refused(format!("the part {} would replace the input", report::name_of(&path))));
        }
        // Starting the file finds out whether it can be written, also for a part that has to wait.
        let mut file = AtomicFile::create(&path)?;
        if !may_stay_open {
            return Ok(Staged::Held(path, Box::new(part.into_model())));
        }
        part.model().document().write(BufWriter::new(&mut file)).map_err(|error| error.with_path(&path))?;
        Ok(Staged::Written(file))
    }
}
