use super::product::compatibility;
use crate::job::{Job, Kept, Needs, is_standard_stream};
use crate::output;
use crate::terminal::{BOLD, DIM, ERROR, GOOD, WARNING, brief, grouped, text_out, title, write_fields};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use stepfile::{Error, Result};
use stepfile_ifc::Model;
use stepfile_ifc::diff::{Change, Comparison};

/// Show what was added, removed and changed, whatever the numbering
#[derive(clap::Args)]
#[command(after_help = "Objects are matched by GlobalId, and other instances by content. Ids, order, the way a \
number is written, defaults that are written out, and the grouping of relationships do not count as changes. The exit \
status is 1 if the files differ.

Examples:
  stepfile diff monday.ifc friday.ifc
  git show HEAD:house.ifc | stepfile diff - house.ifc --json")]
pub(crate) struct Diff {
    /// The earlier file
    old: PathBuf,
    /// The later file
    new: PathBuf,
    /// Also compare owner history and the header's FILE_NAME
    #[arg(long)]
    owner_history: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Reads models and reports all their dangling references, since the caller will follow every reference.
pub(super) fn read_whole<'p>(job: &mut Job, paths: impl Iterator<Item = &'p Path> + Clone) -> Result<Vec<Kept>> {
    if paths.clone().filter(|path| is_standard_stream(path)).count() > 1 {
        return Err(Error::refused("only one file can come from standard input"));
    }
    job.options = job.options.clone().check_references(true);
    paths.map(|path| job.model(path, Needs::NoSchema)).collect()
}

impl Diff {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let models = read_whole(job, [&*self.old, &*self.new].into_iter())?;
        // That error has been reported. Comparing would only add that everything was removed.
        if models.iter().any(|model| model.diagnostics().iter().any(|found| found.code() == "not-step")) {
            return Ok(());
        }
        let (schemaless, named) = (&models, compatibility::with_names(job, &models));
        let (models, comparison) =
            (named.as_ref().unwrap_or(schemaless), Comparison::new().owner_history(self.owner_history));
        let diff = comparison.compare(&models[0], &models[1]);
        if !diff.is_empty() {
            job.fail();
        }
        if self.json {
            let (mut text, mut out) = (Vec::new(), output::stdout());
            match named {
                Some(_) => compatibility::write_diff(&mut text, &comparison, schemaless, &diff),
                None => diff.write_json(&mut text),
            }
            text.push(b'\n');
            out.write_all(&text)?;
            return Ok(out.flush()?);
        }
        Ok(print(&diff, &models[0], &models[1])?)
    }
}

fn print(diff: &stepfile_ifc::diff::Diff, old: &Model, new: &Model) -> io::Result<()> {
    let mut out = text_out();
    for (sign, style, entries) in
        [('-', ERROR, diff.removed()), ('+', GOOD, diff.added()), ('~', WARNING, diff.changed())]
    {
        for entry in entries {
            write!(out, "{style}{sign}{style:#} ")?;
            match entry.new_id().and_then(|id| new.view(id)).or_else(|| old.view(entry.old_id()?)) {
                Some(view) if view.id().to_string() == entry.key() => writeln!(out, "{}", title(view))?,
                Some(view) => writeln!(out, "{}  {DIM}{}{DIM:#}", title(view), brief(entry.key(), 40))?,
                None => writeln!(out, "{BOLD}{}{BOLD:#}", entry.key())?,
            }
            let line = |change: &Change| {
                let (before, after) = (value(old, change.old_json()), value(new, change.new_json()));
                (shortened(change.path()), format!("{before} {DIM}→{DIM:#} {after}"))
            };
            write_fields(&mut out, "    ", &entry.changes().iter().map(line).collect::<Vec<_>>())?;
        }
    }
    if diff.is_empty() {
        writeln!(out, "{GOOD}no differences{GOOD:#}")?;
    } else {
        let [added, removed, changed] =
            [diff.added(), diff.removed(), diff.changed()].map(|entries| grouped(entries.len()));
        writeln!(out, "\n{added} added, {removed} removed, {changed} changed")?;
    }
    out.flush()
}

/// Cuts the middle out of a long path, because its two ends say the most.
fn shortened(path: &str) -> String {
    let letters: Vec<_> = path.chars().collect();
    match letters.len() {
        0 => "content".into(),
        1..=60 => path.into(),
        length => letters[..20].iter().chain(&['…']).chain(&letters[length - 39..]).collect(),
    }
}

/// An old or new value for the terminal. An object is shown by its name, and not by its GlobalId.
fn value(model: &Model, json: &str) -> String {
    let global_id = json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|text| text.len() == 22);
    match global_id.and_then(|text| model.by_global_id(text)).and_then(|object| model.view(object.id())) {
        Some(view) => title(view),
        None if json == "null" => format!("{DIM}none{DIM:#}"),
        None => brief(json, 200),
    }
}
