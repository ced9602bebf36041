//! `stepfile props`. Batches of objects are rendered on all threads, and printed in file order.

mod table;

use super::product::{self, props::Form};
use crate::job::{Job, Needs};
use crate::terminal::{BOLD, DIM, brief, safe, text_out, title, write_fields};
use crate::{json, output};
use rayon::prelude::*;
use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use stepfile::{Diagnostic, Diagnostics, Result, Severity};
use stepfile_ifc::ifc::{IfcBuildingStorey, IfcObjectDefinition, IfcRoot};
use stepfile_ifc::{EnclosingIndex, Property, PropertyIndex, PropertySet, PropertyValue, TypedView, View};

/// The number of selected objects in one batch, and the number of batches that are in memory at once.
const BATCH: usize = 256;
const BATCHES_AT_ONCE: usize = 16;

/// Show properties and quantities: the type's, overridden by the object's own
#[derive(clap::Args)]
#[command(
    after_help = "A value that has a unit of its own is shown with that unit. CSV converts it to the project's unit, \
and JSON names the unit under `units`. Materials and profiles are shown when they are selected.

Examples:
  stepfile props house.ifc IfcSite
  stepfile props house.ifc IfcWall --csv > walls.csv
  stepfile props house.ifc --json
  stepfile props house.ifc IfcMaterial
  stepfile props hinge.stp Leaf
  stepfile props house.ifc IfcWall --table walls.xlsx --columns 'Name,Pset_WallCommon.*'"
)]
pub(crate) struct Props {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query [default: every object that has properties; with --table, every object]
    selector: Option<String>,
    /// Print CSV, one row for each property
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON, one line for each object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    table: table::Options,
}

/// The output for some objects, and what was wrong with them.
struct Batch {
    out: Vec<u8>,
    found: Diagnostics,
    /// Buffers that each CSV row reuses: the cells that the rows of one set share, and the text of a value.
    shared_cells: Vec<u8>,
    text: String,
}

/// The buffers of batches that have been printed. Growing a new one for each batch would copy the output several
/// times, and have the system clear fresh pages for it.
#[derive(Default)]
struct SpareBuffers(Mutex<Vec<Vec<u8>>>);

impl SpareBuffers {
    fn take(&self) -> Vec<u8> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    fn put(&self, mut buffer: Vec<u8>) {
        buffer.clear();
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
    }
}

impl Props {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.any_model(&self.file, Needs::Schema)?;
        if let Some(mechanical) = job.mechanical(&model) {
            let form = Form::new(self.csv, self.json, self.table.out.is_some())?;
            return product::props::run(job, &self.file, (&model, &mechanical), self.selector.as_deref(), form);
        }
        let selected = self.selector.as_ref().map(|selector| job.query(&self.file, &model, selector)).transpose()?;
        if let Some(out) = &self.table.out {
            return self.table.write(job, &self.file, &model, selected, out);
        }
        let (blank, mut found) = (job.options.diagnostics(), job.options.diagnostics());
        let index = model.property_index(&mut found);
        let enclosing = self.csv.then(|| model.enclosing_index());
        // The sets of materials are found through referrers. Each thread would otherwise build that index.
        if selected.iter().flatten().any(|view| !view.is::<IfcObjectDefinition>()) {
            model.document().index_referrers();
        }
        let mut out: Box<dyn Write> =
            if self.json || self.csv { Box::new(output::stdout()) } else { Box::new(text_out()) };
        if self.csv {
            out.write_all(b"id,global_id,type,name,storey,set,property,value\n")?;
        }
        let spare = SpareBuffers::default();
        let mut print = |batch: io::Result<Batch>| {
            let batch = batch?;
            found.append(batch.found);
            out.write_all(&batch.out).map(|()| spare.put(batch.out))
        };
        match selected {
            Some(views) => {
                for views in views.chunks(BATCH * BATCHES_AT_ONCE) {
                    let batches = views.par_chunks(BATCH).map(|views| {
                        self.render(&index, enclosing.as_ref(), views.iter().copied(), spare.take(), &blank)
                    });
                    batches.collect::<Vec<_>>().into_iter().try_for_each(&mut print)?;
                }
            }
            None => model.all::<IfcObjectDefinition>().for_each_batch(
                |objects| self.render(&index, enclosing.as_ref(), objects.map(TypedView::view), spare.take(), &blank),
                print,
            )?,
        }
        out.flush()?;
        found.sort();
        job.report(&self.file, Some(model.document()), &found);
        Ok(())
    }

    /// `enclosing` is given for CSV, which alone shows storeys.
    fn render<'m>(
        &self,
        index: &PropertyIndex<'m>,
        enclosing: Option<&EnclosingIndex<'m>>,
        views: impl Iterator<Item = View<'m>>,
        out: Vec<u8>,
        blank: &Diagnostics,
    ) -> io::Result<Batch> {
        let mut batch = Batch { out, found: blank.fork(), shared_cells: Vec::new(), text: String::new() };
        for view in views {
            let sets = index.all_sets_of(view, &mut batch.found);
            if sets.is_empty() && self.selector.is_none() {
                continue;
            } else if self.json {
                json::open_object(&mut batch.out, view);
                batch.out.push(b',');
                PropertySet::write_json_members(sets, &mut batch.out, &mut batch.found);
                batch.out.extend_from_slice(b"}\n");
            } else if let Some(enclosing) = enclosing {
                batch.write_csv(view, &sets, enclosing)?;
            } else {
                batch.write_table(view, &sets)?;
            }
        }
        Ok(batch)
    }
}

/// For each item, whether another item has the same name.
fn repeated<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<bool> {
    let mut sorted: Vec<_> = names.clone().collect();
    sorted.sort_unstable();
    names.map(|name| sorted.get(sorted.partition_point(|other| *other < name) + 1) == Some(&name)).collect()
}

impl Batch {
    /// The value, or `None` after the error is reported.
    fn or_report<T>(&mut self, result: Result<Option<T>>) -> Option<T> {
        result.unwrap_or_else(|error| {
            let unlocated = || Diagnostic::new(Severity::Error, "wrong-type", error.to_string());
            self.found.push(error.diagnostic().cloned().unwrap_or_else(unlocated));
            None
        })
    }

    /// Sets and properties whose names do not identify them are shown with their ids, by which `set` can name them.
    fn write_table(&mut self, view: View<'_>, sets: &[PropertySet<'_>]) -> io::Result<()> {
        writeln!(self.out, "{}", title(view))?;
        for (set, is_repeated) in sets.iter().zip(repeated(sets.iter().map(PropertySet::name))) {
            let name = if set.name().is_empty() { set.view().type_name() } else { set.name().into() };
            write!(self.out, "  {BOLD}{}{BOLD:#}", brief(&name, 100))?;
            if is_repeated || set.name().is_empty() {
                write!(self.out, " {DIM}{}{DIM:#}", set.view().id())?;
            }
            writeln!(self.out)?;
            let mut fields = Vec::new();
            for (property, is_repeated) in
                set.properties().iter().zip(repeated(set.properties().iter().map(Property::name)))
            {
                self.report_units(property);
                let mut text = brief(&property.to_string(), 240);
                if is_repeated {
                    text += &format!(" {DIM}({}){DIM:#}", property.view().id());
                }
                if property.is_inherited() {
                    text += &format!(" {DIM}(from the type){DIM:#}");
                }
                fields.push((property.name(), text));
            }
            write_fields(&mut self.out, "    ", &fields)?;
        }
        Ok(())
    }

    /// Reports the units of a property and its members that cannot be read.
    fn report_units(&mut self, property: &Property<'_>) {
        self.or_report(property.unit_name());
        if let PropertyValue::Complex(members) = property.value() {
            members.iter().for_each(|member| self.report_units(member));
        }
    }

    fn write_csv<'m>(
        &mut self,
        view: View<'m>,
        sets: &[PropertySet<'m>],
        enclosing: &EnclosingIndex<'m>,
    ) -> io::Result<()> {
        self.shared_cells.clear();
        write!(self.shared_cells, "{},", view.id().get())?;
        let within = self.or_report(view.cast().map(|object| enclosing.enclosing(object)).transpose());
        let storey = within.into_iter().flatten().find_map(|parent| parent.cast::<IfcBuildingStorey>());
        let storey = storey.and_then(|storey| self.or_report(storey.name()));
        let (global_id, name) = match view.cast::<IfcRoot>() {
            Some(root) => (self.or_report(root.get("GlobalId")), self.or_report(root.name())),
            None => (view.label("GlobalId"), view.label("Name").or_else(|| view.label("ProfileName"))),
        };
        for cell in [global_id, Some(view.type_name()), name, storey] {
            write_cell(&mut self.shared_cells, cell.as_deref().unwrap_or(""), b',');
        }
        let object_cells = self.shared_cells.len();
        let unnamed = sets.iter().filter(|set| set.name().is_empty()).count();
        for set in sets {
            self.shared_cells.truncate(object_cells);
            // Without this, the rows of a door's two panels could not be told apart.
            let name = if set.name().is_empty() && unnamed > 1 {
                set.view().to_string().into()
            } else {
                Cow::from(set.name())
            };
            write_cell(&mut self.shared_cells, &name, b',');
            for property in set.properties() {
                self.out.extend_from_slice(&self.shared_cells);
                write_cell(&mut self.out, property.name(), b',');
                self.write_value(view, property)?;
            }
        }
        Ok(())
    }

    /// Writes the last cell of a row. A value that cannot be converted to the project's unit is followed by its own.
    fn write_value<'m>(&mut self, object: View<'m>, property: &Property<'m>) -> io::Result<()> {
        self.text.clear();
        let written = match property.value_in_project_units(object) {
            // A number needs no quotes, and a spreadsheet does not take its sign for a formula.
            Ok(value) if value.as_real().is_some_and(f64::is_finite) => return writeln!(self.out, "{value}"),
            Ok(value) => match value.as_str() {
                Some(text) => {
                    write_cell(&mut self.out, text, b'\n');
                    return Ok(());
                }
                None => write!(self.text, "{value}"),
            },
            Err(error) => {
                // The file is not at fault if the project has no comparable unit, and the cell then loses nothing.
                if !error.diagnostic().is_some_and(|cause| matches!(cause.code(), "missing-unit" | "not-supported")) {
                    self.or_report::<()>(Err(error));
                }
                write!(self.text, "{property}")
            }
        };
        written.map_err(io::Error::other)?;
        write_cell(&mut self.out, &self.text, b'\n');
        Ok(())
    }
}

/// Appends a CSV cell of text that neither a terminal nor a spreadsheet acts on, and the byte that ends it.
#[inline]
fn write_cell(out: &mut Vec<u8>, text: &str, end: u8) {
    // Most cells start with a letter or a digit and are printable ASCII, and those are copied as they are. They are
    // too short for vector instructions, so a table is the fastest test.
    static IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b' ');
        while byte <= b'~' {
            table[byte as usize] = byte != b',' && byte != b'"';
            byte += 1;
        }
        table
    };
    let is_plain = text.bytes().fold(true, |plain, byte| plain & IS_PLAIN[usize::from(byte)]);
    if is_plain && text.as_bytes().first().is_none_or(u8::is_ascii_alphanumeric) {
        out.extend_from_slice(text.as_bytes());
    } else {
        let has_control = text.contains(|next: char| next.is_control() && !"\t\r\n".contains(next));
        stepfile_sheet::write_csv_text(out, &if has_control { safe(text) } else { text.into() });
    }
    out.push(end);
}
