use crate::job::{Job, Needs};
use crate::terminal::{BOLD, DIM, brief, text_out, title, write_fields};
use crate::{json, output};
use std::borrow::Cow;
use std::io::{self, Write};
use std::path::PathBuf;
use stepfile::{Diagnostics, Result};
use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::{Property, PropertyIndex, PropertySet, TypedView, View};

/// Show properties and quantities: the type's, overridden by the object's own
#[derive(clap::Args)]
#[command(
    after_help = "Values are in the project's units, unless the table shows a property's own.\n\nExamples:\n  stepfile props house.ifc IfcSite\n  stepfile props house.ifc IfcWall --csv > walls.csv\n  stepfile props house.ifc --json"
)]
pub(crate) struct Props {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query [default: every object that has properties]
    selector: Option<String>,
    /// Print CSV, one row for each property
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON, one line for each object
    #[arg(long)]
    json: bool,
}

impl Props {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.model(&self.file, Needs::Schema)?;
        let selected = self.selector.as_ref().map(|selector| job.query(&self.file, &model, selector)).transpose()?;
        let (blank, mut found) = (job.options.diagnostics(), job.options.diagnostics());
        let index = model.property_index(&mut found);
        let mut out: Box<dyn Write> =
            if self.json || self.csv { Box::new(output::stdout()) } else { Box::new(text_out()) };
        if self.csv {
            out.write_all(b"id,global_id,type,name,storey,set,property,value\n")?;
        }
        let mut print = |batch: io::Result<(Vec<u8>, Diagnostics)>| {
            let (text, more) = batch?;
            found.append(more);
            out.write_all(&text)
        };
        match selected {
            Some(views) => {
                views.chunks(256).try_for_each(|batch| print(self.render(&index, batch.iter().copied(), &blank)))?
            }
            None => model
                .all::<IfcObjectDefinition>()
                .for_each_batch(|it| self.render(&index, it.map(TypedView::view), &blank), print)?,
        }
        out.flush()?;
        found.sort();
        job.report(&self.file, Some(model.document()), &found);
        Ok(())
    }

    fn render<'m>(
        &self,
        index: &PropertyIndex<'m>,
        views: impl Iterator<Item = View<'m>>,
        blank: &Diagnostics,
    ) -> io::Result<(Vec<u8>, Diagnostics)> {
        let (mut text, mut found) = (Vec::new(), blank.fork());
        for view in views {
            let sets = index.sets_of(view, &mut found);
            if sets.is_empty() && self.selector.is_none() {
                continue;
            } else if self.json {
                json::open_object(&mut text, view);
                text.extend_from_slice(b",\"sets\":");
                PropertySet::write_json(&sets, &mut text);
                text.extend_from_slice(b"}\n");
            } else if self.csv {
                write_csv(&mut text, view, &storey_name(view, &mut found), &sets)?;
            } else {
                write_table(&mut text, view, &sets)?;
            }
        }
        Ok((text, found))
    }
}

fn write_table(out: &mut Vec<u8>, view: View<'_>, sets: &[PropertySet<'_>]) -> io::Result<()> {
    writeln!(out, "{}", title(view))?;
    for set in sets {
        writeln!(out, "  {BOLD}{}{BOLD:#}", brief(set.name(), 100))?;
        let fields = set.properties().iter().map(|property| {
            let origin = if property.is_inherited() { format!(" {DIM}(from the type){DIM:#}") } else { String::new() };
            let unit = own_unit(property).map(|name| format!(" {}", brief(&name, 40))).unwrap_or_default();
            (property.name(), brief(&property.value().to_string(), 200) + &unit + &origin)
        });
        write_fields(out, "    ", &fields.collect::<Vec<_>>())?;
    }
    Ok(())
}

/// The unit that a property names for itself, as in `millimetre`.
fn own_unit(property: &Property<'_>) -> Option<String> {
    let unit = property.unit().ok()??;
    let word = |attribute| {
        let value = unit.value(attribute).ok()?;
        value.as_enum().map(|item| item.to_lowercase().replace('_', " ")).or(value.as_str().map(str::to_owned))
    };
    let Some(name) = word("Name").or_else(|| word("Currency")) else { return Some(format!("in {unit}")) };
    let (power, base) = name.split_at(name.rfind(' ').map_or(0, |at| at + 1));
    Some(format!("{power}{}{base}", word("Prefix").unwrap_or_default()))
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text.
fn inert(text: &str) -> Cow<'_, str> {
    let text: Cow<'_, str> = if text.contains(|c: char| c.is_control() && !"\t\r\n".contains(c)) {
        crate::terminal::safe(text)
    } else {
        text.into()
    };
    let is_formula = text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}").into() } else { text }
}

fn storey_name<'m>(view: View<'m>, found: &mut Diagnostics) -> Cow<'m, str> {
    let storey = view.cast::<IfcObjectDefinition>().map_or(Ok(None), |object| object.storey());
    let storey = storey.unwrap_or_else(|error| {
        error.diagnostic().into_iter().for_each(|it| found.push(it.clone()));
        None
    });
    storey.and_then(|storey| storey.label("Name")).unwrap_or_default()
}

fn write_csv(out: &mut Vec<u8>, view: View<'_>, storey: &str, sets: &[PropertySet<'_>]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let (id, type_name) = (view.id().get().to_string(), view.type_name());
    let (global_id, name) = (view.label("GlobalId").unwrap_or_default(), view.label("Name").unwrap_or_default());
    for (set, property) in sets.iter().flat_map(|set| set.properties().iter().map(move |property| (set, property))) {
        let text = property.value().to_string();
        let value =
            if property.value().as_real().is_some_and(f64::is_finite) { text.as_str().into() } else { inert(&text) };
        let cells = [&id, &*global_id, &type_name, &name, storey, set.name(), property.name()].map(inert);
        writer.write_record(cells.iter().chain([&value]).map(|cell| cell.as_bytes()))?;
    }
    writer.flush()
}
