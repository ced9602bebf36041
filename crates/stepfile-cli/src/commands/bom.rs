//! `stepfile bom`

use super::product::{
    DEEPEST_INDENT, PRINTED, csv_cell, findings, number_field, number_text, product_fields, quantity_text,
};
use crate::job::{Job, Needs};
use crate::terminal::{BOLD, brief, grouped, padded, text_out};
use crate::{json, output, report};
use std::io::{self, Write};
use std::path::PathBuf;
use stepfile::{Error, Result};
use stepfile_product::{Assembly, BomLine};
use unicode_width::UnicodeWidthStr;

/// List the parts of a mechanical assembly with their quantities
#[derive(clap::Args)]
#[command(
    after_help = "The flat list has each part once, with its total in the whole file. The indented one also has \
the sub-assemblies, and gives each quantity for one piece of the assembly above and in total.

Examples:
  stepfile bom hinge.stp
  stepfile bom hinge.stp --indented --csv > hinge.csv"
)]
pub(crate) struct Bom {
    file: PathBuf,
    /// List each assembly with its components under it
    #[arg(long)]
    indented: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// How many lines of the indented list to print
    #[arg(long, value_name = "N", default_value_t = PRINTED, help_heading = "Limits")]
    max_lines: usize,
}

impl Bom {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.any_model(&self.file, Needs::Schema)?;
        let model = match job.mechanical(&model) {
            Some(mechanical) => mechanical,
            // The unknown schema has been reported.
            None if model.schema().entities().len() == 0 => return Ok(()),
            None => return Err(Error::refused("bom is for mechanical files; for IFC, try `props --table`")),
        };
        let assembly = Assembly::new(&model);
        let (lines, is_cut) = if self.indented {
            let mut lines = assembly.indented_bill_of_materials();
            (lines.by_ref().take(self.max_lines).collect(), lines.next().is_some())
        } else {
            (assembly.bill_of_materials(), false)
        };
        let limit = grouped(self.max_lines);
        let cut_short = is_cut.then(|| format!("only the first {limit} lines are printed; --max-lines N prints more"));
        job.report(&self.file, Some(model.document()), &findings(&assembly, cut_short));
        if self.json {
            self.print_json(&lines, is_cut)?;
        } else if self.csv {
            self.print_csv(&lines)?;
        } else if assembly.roots().len() == 0 {
            report::note("the file has no products");
        } else {
            self.print_text(&lines)?;
        }
        Ok(())
    }

    fn print_text(&self, lines: &[BomLine<'_, '_>]) -> io::Result<()> {
        let cells = |line: &BomLine<'_, '_>| {
            let (product, indent) = (line.product(), "  ".repeat(line.level().min(DEEPEST_INDENT)));
            let text = |text: Option<&str>| brief(text.unwrap_or_default(), 60);
            [
                quantity_text(line.quantity()),
                if self.indented { quantity_text(line.total()) } else { String::new() },
                indent + &text(Some(product.name())),
                text(product.part_number()),
                text(product.version()),
                text(product.description()),
                text(product.external_files().next()),
            ]
        };
        let headings = ["quantity", "total", "name", "part number", "version", "description", "file"].map(String::from);
        let rows: Vec<_> = lines.iter().map(cells).collect();
        // A column in which every cell is empty is left out.
        let width = |column: usize| rows.iter().map(|row| row[column].width()).max().filter(|&width| width > 0);
        let columns =
            (0..headings.len()).filter_map(|column| Some((column, width(column)?.max(headings[column].len()))));
        let columns: Vec<_> = columns.collect();
        let joined = |row: &[String; 7]| {
            let cell = |&(column, width): &(usize, usize)| match column {
                0 | 1 => format!("{:>width$}", row[column]),
                _ => padded(&row[column], width),
            };
            columns.iter().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        let mut out = text_out();
        writeln!(out, "{BOLD}{}{BOLD:#}", joined(&headings))?;
        rows.iter().try_for_each(|row| writeln!(out, "{}", joined(row)))?;
        out.flush()
    }

    fn print_csv(&self, lines: &[BomLine<'_, '_>]) -> io::Result<()> {
        let (mut out, mut row) = (output::stdout(), Vec::new());
        let (level, total) = if self.indented { ("level,", ",total") } else { ("", "") };
        writeln!(out, "{level}id,part_number,name,version,description,external_files,unit,quantity{total}")?;
        for line in lines {
            let (product, files) = (line.product(), line.product().external_files().collect::<Vec<_>>().join("; "));
            row.clear();
            if self.indented {
                write!(row, "{},", line.level())?;
            }
            write!(row, "{},", product.id().get())?;
            let texts = [product.part_number(), Some(product.name()), product.version(), product.description()];
            for text in texts.into_iter().chain([Some(&*files), line.quantity().unit()]) {
                csv_cell(&mut row, text.unwrap_or_default());
            }
            let quantities = [line.quantity()].into_iter().chain(self.indented.then(|| line.total()));
            let numbers = quantities.map(|quantity| number_text(quantity).unwrap_or_else(|| "inf".into()));
            writeln!(row, "{}", numbers.collect::<Vec<_>>().join(","))?;
            out.write_all(&row)?;
        }
        out.flush()
    }

    fn print_json(&self, lines: &[BomLine<'_, '_>], is_cut: bool) -> io::Result<()> {
        let (mut out, mut text) = (output::stdout(), Vec::new());
        out.write_all(b"{\"parts\":[")?;
        for (index, line) in lines.iter().enumerate() {
            text.clear();
            write!(text, "{}{{\"id\":{}", if index > 0 { "," } else { "" }, line.product().id().get())?;
            product_fields(&mut text, line.product());
            number_field(&mut text, "quantity", line.quantity());
            json::field(&mut text, "unit", &line.quantity().unit().into());
            if self.indented {
                number_field(&mut text, "total", line.total());
                write!(text, ",\"level\":{}", line.level())?;
            }
            text.push(b'}');
            out.write_all(&text)?;
        }
        writeln!(out, "],\"truncated\":{is_cut}}}")?;
        out.flush()
    }
}
