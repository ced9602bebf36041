mod source;
mod tables;
mod units;

use super::release::ReleaseOptions;
use crate::job::Job;
use crate::output::{self, Destination};
use crate::streams::is_standard_stream;
use source::Source;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use stepfile::{Document, Error, Format, Packing, Result, json};
use stepfile_ifc::Model;
use units::UnitOptions;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    /// Part 21 text
    Spf,
    /// Part 21 text in a ZIP archive
    Ifczip,
    /// Part 21 text, gzipped
    Gzip,
    /// XML as in ISO 10303-28, for IFC models
    Ifcxml,
    /// One instance a line; streams in bounded memory
    Jsonl,
    /// One document with everything but layout; streams, and converts back
    Json,
    /// A folder of tables: instances, references, objects, properties and sites
    Parquet,
}

/// Convert to another format, or to the canonical form
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stepfile convert house.ifc house.ifczip\n  stepfile convert house.ifc house.ifcxml\n  stepfile convert house.ifc - --canonical --renumber\n  stepfile convert house.ifc house.json --named\n  stepfile convert house.json house.ifc\n  stepfile convert models tables --to parquet"
)]
pub(crate) struct Convert {
    /// A model, or the JSON of one; for Parquet also a folder of models
    file: PathBuf,
    /// Where to write, or - for standard output
    out: PathBuf,
    /// The format [default: by OUT's extension, or else spf]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Target>,
    /// Write every value afresh, in ASCII and one instance a line, instead of keeping every byte
    #[arg(long)]
    canonical: bool,
    /// Give ids from 1 in file order; this holds the whole file, and reports dangling references
    #[arg(long)]
    renumber: bool,
    /// In JSON, give parameters the names of their attributes
    #[arg(long)]
    named: bool,
    /// In Parquet, the model's name, or for a folder what goes before each path [default: the file's name]
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    #[command(flatten)]
    units: UnitOptions,
    #[command(flatten)]
    release: ReleaseOptions,
    /// Write even if the input has errors
    #[arg(long)]
    force: bool,
}

impl Convert {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        self.release.check_output(&self.out)?;
        let target = self.target()?;
        self.check_usage(target)?;
        let done = match target {
            Target::Json | Target::Jsonl => self.to_json(job, target == Target::Jsonl),
            Target::Parquet => tables::convert(&self, job),
            Target::Ifcxml => self.to_ifcxml(job),
            Target::Spf => self.to_part21(job, Packing::Plain),
            Target::Ifczip => self.to_part21(job, Packing::Zip),
            Target::Gzip => self.to_part21(job, Packing::Gzip),
        };
        done.or_else(|error| job.report_invalid(&self.file, error))
    }

    fn target(&self) -> Result<Target> {
        let (format, packing) = output::format_and_packing(&self.out);
        Ok(match (self.to, format.as_str(), packing.as_str()) {
            (Some(target), ..) => target,
            (_, "json", "") => Target::Json,
            (_, "jsonl" | "ndjson", "") => Target::Jsonl,
            (_, "ifcxml", "") => Target::Ifcxml,
            (_, "ifcxml", _) => return Err(Error::refused(output::XML_IS_NOT_PACKED)),
            (_, "parquet", "") => Target::Parquet,
            (_, "json" | "jsonl" | "ndjson", _) => {
                return Err(Error::refused("JSON is not packed; write it to - with --to, and pipe that to gzip"));
            }
            (_, "parquet", _) => return Err(Error::refused("Parquet is not packed; OUT must be a folder")),
            (_, other, _) if output::FOREIGN.contains(&other) => {
                return Err(Error::refused(format!("convert does not write .{other}; --to names the formats")));
            }
            (_, _, "gz") => Target::Gzip,
            (_, _, "zip") | (_, "ifczip" | "stpz", _) => Target::Ifczip,
            _ => Target::Spf,
        })
    }

    fn check_usage(&self, target: Target) -> Result<()> {
        let (is_json, is_parquet) = (matches!(target, Target::Json | Target::Jsonl), target == Target::Parquet);
        let is_folder = !is_standard_stream(&self.file) && self.file.is_dir();
        let faults = [
            (self.named && !is_json, "--named is for writing json and jsonl; reading finds names by itself"),
            (self.model.is_some() && !is_parquet, "--model is for --to parquet"),
            (is_folder && !is_parquet, "a folder converts only with --to parquet"),
            (is_folder && self.changes_model(), "the release and the units change for one model, not a folder"),
            (is_parquet && self.renumber, "Parquet keeps the ids of the file, so it takes no --renumber"),
            (is_parquet && is_standard_stream(&self.out), "Parquet is several files, so OUT must be a folder"),
        ];
        faults.iter().find(|(applies, _)| *applies).map_or(Ok(()), |(_, reason)| Err(Error::refused(*reason)))
    }

    fn changes_model(&self) -> bool {
        self.units.is_given() || self.release.is_given()
    }

    /// Reads the whole model, and brings it to the units and the release that were asked for.
    fn changed_model(&self, job: &mut Job, source: Source<'_>) -> Result<Model> {
        let shown = source.name_in_reports();
        let document = source.document(job, &job.options.clone().check_references(true))?;
        let model = job.with_schema(document);
        job.report(&shown, Some(model.document()), model.diagnostics());
        if job.status() != 0 && !self.force {
            return Ok(model);
        }
        let model = self.release.apply(job, &shown, model)?;
        self.units.apply(job, &shown, model)
    }

    /// Reads the whole file, reports what is wrong with it, and makes the changes that were asked for.
    fn document(&self, job: &mut Job, source: Source<'_>, references: bool) -> Result<ManuallyDrop<Document<'static>>> {
        let document = match self.changes_model() {
            true => self.changed_model(job, source)?.into_document(),
            false => source.checked_document(job, references)?,
        };
        Ok(ManuallyDrop::new(document))
    }

    fn destination(&self) -> Destination {
        Destination { out: self.out.clone(), force: self.force }
    }

    fn to_part21(&self, job: &mut Job, packing: Packing) -> Result<()> {
        let source = Source::open(job, &self.file)?;
        if source.is_json() && packing == Packing::Plain && !self.renumber && !self.changes_model() {
            return job.write_to(&self.out, self.force, |job, out| source.write_part21(job, out));
        }
        let shown = source.name_in_reports();
        let document = self.document(job, source, self.renumber)?;
        let format = Format::for_path(&self.out).packing(packing).canonical(self.canonical).renumber(self.renumber);
        job.save_part21(&shown, &document, &self.destination(), &format).map(drop)
    }

    fn to_ifcxml(&self, job: &mut Job) -> Result<()> {
        let source = Source::open(job, &self.file)?;
        let shown = source.name_in_reports();
        // Each reference is followed, since its element names the entity of its target.
        let document = self.document(job, source, true)?;
        job.save_ifcxml(&shown, &document, &self.destination(), &Format::new().renumber(self.renumber)).map(drop)
    }

    fn to_json(&self, job: &mut Job, lines: bool) -> Result<()> {
        let mut source = Source::open(job, &self.file)?;
        let needs_document = self.renumber || self.changes_model();
        if needs_document || source.is_xml(job)? {
            let shown = source.name_in_reports();
            let (document, mut text) =
                (ManuallyDrop::into_inner(self.document(job, source, self.renumber)?), Vec::new());
            let format = Format::new().canonical(true).renumber(self.renumber);
            let mut found = job.options.diagnostics();
            document.signature_warning(&format).into_iter().for_each(|warning| found.push(warning));
            job.report(&shown, Some(&document), &found);
            // Like a stream, ifcXML gives standard output what could be read.
            if (needs_document || !is_standard_stream(&self.out)) && !job.may_write(self.force) {
                return Ok(());
            }
            document.write_as(&mut text, &format)?;
            source = Source::checked_text(&self.file, text);
        }
        job.write_to(&self.out, self.force, |job, out| {
            let writer = if lines { json::Writer::lines(out) } else { json::Writer::new(out) };
            let mut writer = if self.named { writer.names(job.any_names()) } else { writer };
            // A JSON document with a duplicate id could not be read back, so ids are checked for it. JSON Lines skips
            // that check, to keep its memory bounded.
            source.write_json(job, !lines, &mut writer)?;
            writer.finish().map(drop)
        })
    }
}
