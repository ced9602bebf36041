use crate::job::{Job, Opened};
use crate::terminal::{BOLD, TYPE, brief, grouped, text_out, write_fields};
use crate::{json, report};
use serde_json::json;
use std::io::Write;
use std::path::{Path, PathBuf};
use stepfile::{Document, Header, Result};
use stepfile_ifc::Release;

/// How many types the text shows without `--all`.
const SHOWN_TYPES: usize = 20;

/// Show the header, the schema, and the number of instances of each type
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  stepfile info house.ifc\n  stepfile info --header --json models/*.ifc")]
pub(crate) struct Info {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read only the header, however large the file
    #[arg(long)]
    header: bool,
    /// List every type, not only the most frequent
    #[arg(long)]
    all: bool,
    /// Print JSON, one line for each file
    #[arg(long)]
    json: bool,
}

impl Info {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        job.for_each_file(&self.files, |job, path| {
            if self.header {
                return self.print(path, &read_header(job, path)?, None);
            }
            let document = job.read(path, &job.options)?;
            job.report(path, Some(&document), document.diagnostics());
            self.print(path, document.header(), Some(&document))
        })
    }

    fn print(&self, path: &Path, header: &Header, document: Option<&Document<'_>>) -> Result<()> {
        if self.json { json::print(&as_json(path, header, document)) } else { self.print_text(path, header, document) }
    }

    fn print_text(&self, path: &Path, header: &Header, document: Option<&Document<'_>>) -> Result<()> {
        let one = |text: Option<&str>| brief(text.unwrap_or_default().trim(), 200);
        let many = |texts: Vec<&str>| {
            one(Some(&texts.into_iter().filter(|text| !text.trim().is_empty()).collect::<Vec<_>>().join(", ")))
        };
        let mut fields = vec![
            ("Schema", many(header.schemas())),
            ("Description", many(header.description())),
            ("Name", one(header.name())),
            ("Written", one(header.time_stamp())),
            ("Authors", many(header.authors())),
            ("Organizations", many(header.organizations())),
            ("Application", one(header.originating_system())),
            ("Preprocessor", one(header.preprocessor_version())),
            ("Authorization", one(header.authorization())),
        ];
        if let Some(document) = document {
            let above = |count: usize, usual: usize| if count > usual { grouped(count) } else { String::new() };
            fields.extend([
                ("Sections", above(document.sections().count(), 1)),
                ("Anchors", above(document.anchors().count(), 0)),
                ("References", above(document.external_references().count(), 0)),
                ("Signatures", above(document.signatures().count(), 0)),
                ("Instances", grouped(document.len())),
            ]);
        }
        fields.retain(|(_, value)| !value.is_empty());
        let mut out = text_out();
        writeln!(out, "{BOLD}{}{BOLD:#}", report::name_of(path))?;
        write_fields(&mut out, "  ", &fields)?;

        let counts = document.map(Document::type_counts).unwrap_or_default();
        let schema = header.schemas().into_iter().find_map(Release::nearest).map(Release::schema);
        let shown = if self.all { counts.len() } else { SHOWN_TYPES };
        if let Some((_, most)) = counts.first() {
            writeln!(out)?;
            let width = grouped(most).len();
            for (name, count) in counts.iter().take(shown) {
                let name = schema.and_then(|schema| schema.entity(name)).map_or(name.as_str(), |entity| entity.name());
                writeln!(out, "  {:>width$}  {TYPE}{}{TYPE:#}", grouped(count), brief(name, 200))?;
            }
        }
        if counts.len() > shown {
            writeln!(out, "  and {} more types; --all lists them", grouped(counts.len() - shown))?;
        }
        Ok(out.flush()?)
    }
}

/// Reads no further than the header, and reports what is wrong up to there.
fn read_header(job: &mut Job, path: &Path) -> Result<Header> {
    match job.stream_or_read(path, &job.header_options())? {
        Opened::Stream(input) => {
            let mut reader = job.options.stream(input);
            let header = reader.header().map_err(|error| error.with_path(path))?.clone();
            job.report(path, None, reader.diagnostics());
            Ok(header)
        }
        Opened::Whole(document) => {
            job.report(path, Some(&document), document.diagnostics());
            Ok(document.header().clone())
        }
    }
}

fn as_json(path: &Path, header: &Header, document: Option<&Document<'_>>) -> serde_json::Value {
    let types = document.map(|document| {
        document.type_counts().into_iter().map(|(name, count)| (name, count.into())).collect::<serde_json::Map<_, _>>()
    });
    json!({
        "schemas": header.schemas(), "instances": document.map(Document::len), "types": types,
        "header": {
            "description": header.description(), "implementation_level": header.implementation_level(),
            "name": header.name(), "time_stamp": header.time_stamp(),
            "authors": header.authors(), "organizations": header.organizations(),
            "preprocessor_version": header.preprocessor_version(), "originating_system": header.originating_system(),
            "authorization": header.authorization(),
        },
        "file": path.to_string_lossy(),
    })
}
