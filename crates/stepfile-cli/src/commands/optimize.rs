use super::diff::read_whole;
use crate::job::Job;
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, grouped};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use stepfile::{Format, Result};
use stepfile_ifc::optimize::{purge, share_resources};

/// Write the same model with repeated resources shared
#[derive(clap::Args)]
#[command(after_help = "Equal points, curves, solids, profiles, styles, properties and units are written once. \
Objects, property sets, materials, placements, representations and topology are never shared.

Examples:
  stepfile optimize house.ifc -o smaller.ifc
  stepfile optimize house.ifc --purge -o smallest.ifczip")]
pub(crate) struct Optimize {
    /// An IFC model, or - for standard input
    file: PathBuf,
    /// Also drop the types, materials, property sets and resources that nothing uses
    #[arg(long)]
    purge: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Optimize {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        self.optimize(job).or_else(|error| job.report_invalid(&self.file, error))
    }

    fn optimize(&self, job: &mut Job) -> Result<()> {
        let mut model = read_whole(job, [&*self.file].into_iter())?.remove(0);
        if !job.may_write(self.destination.force) {
            return Ok(());
        }
        let purged = if self.purge { purge(&mut model)?.len() } else { 0 };
        let smaller = ManuallyDrop::new(share_resources(&model)?);
        let (old, new) = (model.document(), smaller.document());
        // The result was read afresh, so only the original knows that its signature no longer matches.
        if let Some(voided) = old.signature_warning(&Format::new().canonical(true))
            && old.source() != new.source()
        {
            let mut found = job.options.diagnostics();
            found.push(voided);
            job.report(&self.file, Some(old), &found);
        }
        if job.save(&self.file, new, &self.destination, &Format::for_path(&self.destination.out))? {
            let shared = counted(old.len() - new.len(), "repeated instance");
            let purged =
                if purged > 0 { format!(" and {}", counted(purged, "unused instance")) } else { String::new() };
            let (before, after) = (old.source().len(), new.source().len());
            let saving = 100.0 * (1.0 - after as f64 / before as f64);
            let sizes = format!("from {} to {} bytes, {saving:.1}% less", grouped(before), grouped(after));
            report::note(&format!("dropped {shared}{purged}; the text went {sizes}"));
        }
        Ok(())
    }
}
