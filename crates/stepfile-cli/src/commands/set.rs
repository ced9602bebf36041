mod table;

use super::product::compatibility::{self, Keys};
use crate::job::{Job, Needs};
use crate::output::Destination;
use crate::report;
use crate::terminal::{counted, safe};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::PathBuf;
use stepfile::{Error, Format, Result};
use stepfile_ifc::Model;
use stepfile_ifc::ifc::IfcPropertySetDefinition;

/// Change attributes or properties; no other byte of the file changes
#[derive(clap::Args)]
#[command(
    after_help = "Text is taken as it is. Other values are numbers in the file's units, TRUE or FALSE, enumeration items, \
ids such as #12, lists such as 41,53,30, or typed values such as IfcLengthMeasure(2.5). $ unsets. \
A change that breaks a rule of the schema is a warning, and an error under --strict.

In a table, an empty cell leaves its value as it is, and $ unsets it. If a cell is ambiguous, nothing is written.

Examples:
  stepfile set house.ifc IfcSite Name='North plot' RefLatitude=48.5208 -o house.ifc
  stepfile set house.ifc 'IfcWall, location=Attic' Pset_WallCommon.FireRating='REI 30' -o new.ifc
  stepfile set house.ifc --from walls.xlsx --dry-run"
)]
#[command(mut_arg("out", |out| out.required(false).required_unless_present("dry_run")))]
pub(crate) struct Set {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query
    #[arg(required_unless_present = "from")]
    selector: Option<String>,
    /// An attribute, such as Name=x, or a property, such as Pset_SiteCommon.TotalArea=120.5
    #[arg(required_unless_present = "from", value_name = "NAME=VALUE", value_parser = assignment)]
    assignments: Vec<(String, String)>,
    #[command(flatten)]
    table: table::Options,
    #[command(flatten)]
    destination: Option<Destination>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.trim().into(), value.into())).ok_or("expected NAME=VALUE")
}

impl Set {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let needs = if self.table.from.is_some() { Needs::Schema } else { Needs::NoSchema };
        let mut model = job.any_model(&self.file, needs)?;
        // Counting builds the index by type, so it is skipped when only attributes are set.
        let sets_properties = needs == Needs::Schema || self.assignments.iter().any(|(name, _)| name.contains('.'));
        let old_sets = sets_properties.then(|| model.all::<IfcPropertySetDefinition>().count());
        let summary = match &self.table.from {
            Some(table) => self.table.apply(job, &self.file, &mut model, table)?,
            None => self.assign(job, &mut model)?,
        };
        for name in old_sets.into_iter().flat_map(|old| new_names(&model, old)) {
            report::note(&format!("the file had no property set `{}` before", safe(&name)));
        }
        if let Some(destination) = self.destination.as_ref().filter(|_| !self.table.dry_run)
            && job.save(&self.file, model.document(), destination, &Format::for_path(&destination.out))?
        {
            report::progress(&summary);
        }
        Ok(())
    }

    /// Makes the assignments, and says what was done.
    fn assign(&self, job: &mut Job, model: &mut Model) -> Result<String> {
        let selector = self.selector.as_deref().ok_or_else(|| Error::refused("give a SELECTOR, or --from"))?;
        let ids: Vec<_> = job.select(&self.file, model, selector)?.iter().map(|view| view.id()).collect();
        let assignments: Vec<_> = self.assignments.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        let mut found = job.options.diagnostics();
        compatibility::set(Keys::of(job, model), model, &ids, &assignments, &mut found)?;
        job.report(&self.file, Some(model.document()), &found);
        Ok(format!("set {} on {}", counted(self.assignments.len(), "value"), counted(ids.len(), "instance")))
    }
}

/// The names of the new sets that none of the first `old` sets has. Such a name may be a typing mistake.
fn new_names(model: &Model, old: usize) -> BTreeSet<Cow<'_, str>> {
    let sets = || model.all::<IfcPropertySetDefinition>();
    let mut names: BTreeSet<_> = sets().skip(old).filter_map(|set| set.label("Name")).collect();
    for set in sets().take(if names.is_empty() { 0 } else { old }) {
        set.label("Name").inspect(|name| _ = names.remove(name));
    }
    names
}
