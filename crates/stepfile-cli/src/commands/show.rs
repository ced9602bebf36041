use super::product::compatibility::Keys;
use crate::job::{Job, Needs};
use crate::terminal::{DIM, brief, counted, text_out, title, write_fields};
use crate::{json, output};
use std::io::{self, Write};
use std::path::PathBuf;
use stepfile::{Diagnostic, Diagnostics, Result, Severity, Value};
use stepfile_ifc::View;

/// How many list items and referrers the text shows without `--all`.
const SHOWN: usize = 12;

/// Show instances with the names of their attributes, and who refers to them
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stepfile show house.ifc '#27'\n  stepfile show house.ifc IfcBuildingStorey --json\n  stepfile show hinge.stp product"
)]
pub(crate) struct Show {
    file: PathBuf,
    /// An id, a GlobalId, a type or a query
    selector: String,
    /// Do not cut long lists and texts short
    #[arg(long)]
    all: bool,
    /// Print JSON, one line for each instance
    #[arg(long)]
    json: bool,
}

/// Each parameter with the name of its attribute, or its position where the schema has none. Where two
/// supertypes bring the same name, the later one is qualified.
fn named_values(view: View<'_>) -> impl Iterator<Item = (String, Value<'_>)> {
    let mut taken = Vec::new();
    view.attributes().enumerate().map(move |(position, (attribute, param))| {
        let name = match attribute {
            Some(own) if taken.contains(&own.name()) => format!("{}.{}", own.declared_by().name(), own.name()),
            Some(own) => own.name().to_owned(),
            None => position.to_string(),
        };
        taken.extend(attribute.map(|attribute| attribute.name()));
        (name, param.value())
    })
}

impl Show {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.any_model(&self.file, Needs::NoSchema)?;
        let selected = job.select(&self.file, &model, &self.selector)?;
        let mut found = job.options.diagnostics();
        selected.iter().for_each(|&view| note_dangling(view, &mut found));
        job.report(&self.file, Some(model.document()), &found);
        let keys = Keys::of(job, &model);
        let mut out: Box<dyn Write> = if self.json { Box::new(output::stdout()) } else { Box::new(text_out()) };
        for (index, &view) in selected.iter().enumerate() {
            if self.json {
                out.write_all(&as_json(keys, view)?)?;
            } else {
                write!(out, "{}", if index > 0 { "\n" } else { "" })?;
                self.write_text(&mut out, view)?;
            }
        }
        Ok(out.flush()?)
    }

    fn write_text(&self, out: &mut impl Write, view: View<'_>) -> io::Result<()> {
        writeln!(out, "{}", title(view))?;
        let fields: Vec<_> =
            named_values(view).map(|(name, value)| (name, self.describe(view, &value, true))).collect();
        write_fields(out, "  ", &fields)?;
        let (count, shown) =
            (view.model().document().referrer_count(view.id()), if self.all { usize::MAX } else { SHOWN });
        for (referrer, attribute) in view.referrers().take(shown) {
            let through =
                attribute.map(|attribute| format!(" {DIM}in{DIM:#} {}", attribute.name())).unwrap_or_default();
            writeln!(out, "  {DIM}used by{DIM:#} {}{through}", title(referrer))?;
        }
        if count > shown {
            writeln!(out, "  {DIM}used by{DIM:#} {}; --all lists them", counted(count - shown, "other"))
        } else {
            Ok(())
        }
    }

    fn describe(&self, owner: View<'_>, value: &Value<'_>, alone: bool) -> String {
        match value {
            Value::Null => format!("{DIM}${DIM:#}"),
            Value::String(text) => format!("'{}'", brief(text, if self.all { usize::MAX } else { 200 })),
            Value::Ref(id) if alone => owner.model().view(*id).map_or_else(|| id.to_string(), title),
            Value::Typed(name, inner) => format!("{name}({})", self.describe(owner, inner, false)),
            Value::List(items) => {
                let shown = if self.all { items.len() } else { SHOWN.min(items.len()) };
                let more = (shown < items.len()).then(|| format!("{DIM}… {} more{DIM:#}", items.len() - shown));
                let parts =
                    items[..shown].iter().map(|item| self.describe(owner, item, alone && items.len() == 1)).chain(more);
                format!("({})", parts.collect::<Vec<_>>().join(", "))
            }
            other => brief(&other.to_string(), if self.all { usize::MAX } else { 200 }),
        }
    }
}

fn note_dangling(view: View<'_>, found: &mut Diagnostics) {
    let (document, instance) = (view.model().document(), view.instance());
    instance.for_each_reference(|_, id| {
        if !document.contains(id) {
            let diagnostic = Diagnostic::new(
                Severity::Error,
                "dangling-reference",
                format!("{id} is referred to, but the file does not define it"),
            );
            found.push(document.locate(diagnostic.with_span(instance.span()).with_id(instance.id())));
        }
    });
}

fn as_json(keys: Keys, view: View<'_>) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    keys.open_object(&mut line, view);
    if keys == Keys::Positional {
        let values =
            view.instance().params().enumerate().map(|(position, param)| (position.to_string(), param.value()));
        write_values(&mut line, "attributes", values)?;
    }
    write_values(&mut line, if keys == Keys::Named { "attributes" } else { "named_attributes" }, named_values(view))?;
    line.extend_from_slice(b",\"referrers\":[");
    for (index, (referrer, attribute)) in view.referrers().enumerate() {
        write!(line, "{}", if index > 0 { "," } else { "" })?;
        keys.open_object(&mut line, referrer);
        if keys == Keys::Positional {
            json::field(&mut line, "attribute", &Value::Null);
        }
        let key = if keys == Keys::Named { "attribute" } else { "named_attribute" };
        json::field(&mut line, key, &attribute.map(|attribute| attribute.name()).into());
        line.push(b'}');
    }
    line.extend_from_slice(b"]}\n");
    Ok(line)
}

fn write_values<'m>(
    line: &mut Vec<u8>,
    key: &str,
    values: impl Iterator<Item = (String, Value<'m>)>,
) -> io::Result<()> {
    write!(line, ",\"{key}\":{{")?;
    for (index, (name, value)) in values.enumerate() {
        if index == 0 { json::member(line, &name, &value) } else { json::field(line, &name, &value) }
    }
    write!(line, "}}")
}
