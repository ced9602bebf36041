use crate::job::{Job, is_standard_stream};
use crate::output::{self, Destination};
use std::path::PathBuf;
use stepfile::{Format, Packing, Result};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    /// Part 21 text
    Spf,
    /// Part 21 text in a ZIP archive
    Ifczip,
    /// Part 21 text, gzipped
    Gzip,
    /// One instance a line; streams in bounded memory
    Jsonl,
}

/// Convert to another format, or to the canonical form
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stepfile convert house.ifc house.ifczip\n  stepfile convert house.ifc - --canonical\n  stepfile convert house.ifc - --to jsonl"
)]
pub(crate) struct Convert {
    file: PathBuf,
    /// Where to write, or - for standard output
    out: PathBuf,
    /// The format [default: by OUT's extension, or else spf]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Target>,
    /// Spell every value anew, in ASCII and one instance a line, instead of keeping every byte
    #[arg(long)]
    canonical: bool,
    /// Write even if the input has errors
    #[arg(long)]
    force: bool,
}

impl Convert {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let extension = self.out.extension().unwrap_or_default().to_ascii_lowercase();
        let by_name = Format::for_path(&self.out);
        let format = match self.to {
            None if extension == "jsonl" || extension == "ndjson" => return self.to_jsonl(job),
            Some(Target::Jsonl) => return self.to_jsonl(job),
            None => by_name,
            Some(Target::Spf) => by_name.packing(Packing::Plain),
            Some(Target::Ifczip) => by_name.packing(Packing::Zip),
            Some(Target::Gzip) => by_name.packing(Packing::Gzip),
        };
        let document = std::mem::ManuallyDrop::new(job.read(&self.file, &job.options)?);
        job.report(&self.file, Some(&document), document.diagnostics());
        job.save(
            &self.file,
            &document,
            &Destination { out: self.out, force: self.force },
            &format.canonical(self.canonical),
        )
        .map(drop)
    }

    fn to_jsonl(&self, job: &mut Job) -> Result<()> {
        let mut reader = job.options.stream(job.input(&self.file)?);
        output::write_to(&self.out, |out| {
            let mut lines = Vec::new();
            while let Some(instance) = reader.next_instance()? {
                stepfile::json::write_instance(&mut lines, &instance);
                lines.push(b'\n');
                if lines.len() >= 1 << 16 {
                    out.write_all(&lines)?;
                    lines.clear();
                }
            }
            out.write_all(&lines)?;
            job.report(&self.file, None, reader.diagnostics());
            Ok(is_standard_stream(&self.out) || job.may_write(self.force))
        })
    }
}
