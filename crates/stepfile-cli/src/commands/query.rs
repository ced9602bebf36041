use super::product::compatibility::Keys;
use crate::job::{Job, Needs};
use crate::terminal::{DIM, safe, text_out, title};
use crate::{json, output};
use std::io::Write;
use std::path::PathBuf;
use stepfile::Result;

/// List the instances that match a query
#[derive(clap::Args)]
#[command(after_help = r#"A query is a chain of steps joined by `,`; `+` joins the results of several chains.
  IfcWall  #12  GLOBALID      add a type with its subtypes, or one instance; a leading ! takes away
  Name=Kitchen                keep by an attribute
  Pset_WallCommon.Status=NEW  keep by a property or quantity
  type= material= classification= location= parent= group=
  query:"type.Name"=WT01      keep by whatever a path of keys leads to
Comparisons are = != < <= > >= *= (contains) !*=. Values are words, "quoted text", /patterns/, TRUE, FALSE, NULL.
Numbers are in the project's units.

Examples:
  stepfile query house.ifc 'IfcWall, Pset_WallCommon.IsExternal=TRUE'
  stepfile query house.ifc 'IfcElement, !IfcWall, location="Orchard plot"' --ids"#)]
pub(crate) struct Query {
    file: PathBuf,
    query: String,
    /// Print one id a line, as a number
    #[arg(long, conflicts_with = "json")]
    ids: bool,
    /// Print JSON, one line for each instance
    #[arg(long)]
    json: bool,
}

impl Query {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.any_model(&self.file, Needs::NoSchema)?;
        let selected = job.query(&self.file, &model, &self.query)?;
        let keys = Keys::of(job, &model);
        let mut out: Box<dyn Write> =
            if self.json || self.ids { Box::new(output::stdout()) } else { Box::new(text_out()) };
        for view in selected {
            if self.ids {
                writeln!(out, "{}", view.id().get())?;
            } else if self.json {
                let mut line = Vec::new();
                keys.open_object(&mut line, view);
                json::field(&mut line, "name", &view.label("Name").into());
                out.write_all(&[&line[..], b"}\n"].concat())?;
            } else {
                let global_id = view.label("GlobalId").map(|text| format!("{DIM}{}{DIM:#}  ", safe(&text)));
                writeln!(out, "{}{}", global_id.unwrap_or_default(), title(view))?;
            }
        }
        Ok(out.flush()?)
    }
}
