//! `stepfile props --table`.

use crate::job::Job;
use crate::output::format_and_packing;
use crate::report;
use crate::streams::is_standard_stream;
use crate::terminal::counted;
use clap::builder::{PathBufValueParser, TypedValueParser};
use std::path::{Path, PathBuf};
use stepfile::{Error, Result};
use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::{Model, TypedView, View};
use stepfile_sheet::{Export, Format};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// Write a table that `set --from` reads back, one row for each object: .xlsx, .csv, or - for CSV
    #[arg(long = "table", value_name = "OUT", conflicts_with_all = ["csv", "json"])]
    #[arg(value_parser = PathBufValueParser::new().try_map(table_path))]
    pub(super) out: Option<PathBuf>,
    /// The table's columns: attributes, SET.NAME, patterns with *, Type and Storey [default: all properties]
    #[arg(long, value_name = "LIST", requires = "out", conflicts_with_all = ["csv", "json"])]
    columns: Vec<String>,
    /// Write the CSV table with semicolons and decimal commas
    #[arg(long, requires = "out", conflicts_with_all = ["csv", "json"])]
    decimal_comma: bool,
    /// Write the table even if the input has errors
    #[arg(long, requires = "out", conflicts_with_all = ["csv", "json"])]
    force: bool,
}

fn table_path(path: PathBuf) -> Result<PathBuf, &'static str> {
    let (extension, packing) = format_and_packing(&path);
    let is_table = matches!(&*extension, "xlsx" | "csv") && packing.is_empty();
    if is_table || is_standard_stream(&path) { Ok(path) } else { Err("a table is written as .xlsx or .csv") }
}

/// Splits a list at the commas outside double quotes.
fn split_list(list: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    list.split(move |next| {
        is_quoted ^= next == '"';
        next == ',' && !is_quoted
    })
}

impl Options {
    pub(super) fn write<'m>(
        &self,
        job: &mut Job,
        file: &Path,
        model: &'m Model,
        selected: Option<Vec<View<'m>>>,
        out: &Path,
    ) -> Result<()> {
        let format = match (format_and_packing(out).0 == "xlsx", self.decimal_comma) {
            (true, true) => return Err(Error::refused("--decimal-comma is for CSV; a workbook needs no decimal mark")),
            (true, false) => Format::Xlsx,
            (false, true) => Format::CsvDecimalComma,
            (false, false) => Format::Csv,
        };
        let objects = selected.unwrap_or_else(|| model.all::<IfcObjectDefinition>().map(TypedView::view).collect());
        let columns: Vec<_> = self.columns.iter().flat_map(|list| split_list(list)).collect();
        let mut found = job.options.diagnostics();
        let export = Export::new(model, objects, &columns, &mut found)?;
        job.write_to(out, self.force, |job, out| {
            export.write(out, format, &mut found)?;
            found.sort();
            job.report(file, Some(model.document()), &found);
            Ok(())
        })?;
        if job.status() == 0 || self.force {
            let (rows, columns) = (counted(export.rows(), "row"), counted(export.headings().len(), "column"));
            report::progress(&format!("wrote {rows} and {columns}"));
        }
        Ok(())
    }
}
