//! Writes a table. The objects are read twice: once to find the columns, and once for the rows, which are not kept.

mod choose;
mod csv;
mod xlsx;

use crate::column::{Catalog, Column, Subject};
use crate::field::{Field, Shown, for_each_property, or_report};
use crate::key::Keys;
use crate::text::{CUT, quoted};
use crate::unit::Units;
use foldhash::HashMap;
use std::fmt;
use std::io::Write;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostics, Model, PropertyIndex, Result, View};

/// The kinds of file that [`Export`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A workbook, in which text stays text. This is the safest form for editing.
    Xlsx,
    /// Comma-separated values in UTF-8, with a byte-order mark.
    Csv,
    /// The same with semicolons and decimal commas, as spreadsheets expect it in most of Europe.
    CsvDecimalComma,
}

/// The rows and columns of a table that is ready to be written.
pub struct Export<'m> {
    model: &'m Model,
    objects: Vec<View<'m>>,
    index: PropertyIndex<'m>,
    catalog: Catalog,
    columns: Vec<Chosen>,
}

struct Chosen {
    column: Column,
    /// Whether a spreadsheet should take whatever is typed into the column as text.
    is_text: bool,
}

/// Takes the cells that are not empty, row by row and from left to right.
trait Sink {
    fn cell(&mut self, column: usize, cell: Shown<'_>) -> Result<()>;
    fn end_row(&mut self) -> Result<()>;
}

impl<'m> Export<'m> {
    /// A table with one row for each of `objects`. Its first column is the GlobalId.
    ///
    /// Each of `columns` is an attribute (`Name`), a property (`Pset_WallCommon.FireRating`), a pattern with `*`
    /// (`Qto_*.*`), `Type` or `Storey`. A unit may follow: `Qto_WallBaseQuantities.Height [m]`. Without any, the table
    /// has the type, the storey, the descriptive attributes and all properties.
    ///
    /// # Errors
    ///
    /// If none of the objects has an attribute, or a property that matches a pattern. A property that none of them has
    /// gives an empty column to fill in, and a warning in `found`.
    pub fn new(model: &'m Model, objects: Vec<View<'m>>, columns: &[&str], found: &mut Diagnostics) -> Result<Self> {
        let (index, mut units) = (model.property_index(found), Units::default());
        let mut catalog = Catalog::new(&index, objects.iter().copied(), &mut units);
        let columns = choose::columns(model, &objects, columns, &mut catalog, &mut units, found)?;
        Ok(Self { model, objects, index, catalog, columns })
    }

    /// The number of rows below the header.
    pub fn rows(&self) -> usize {
        self.objects.len()
    }

    /// The heading of each column, with its unit.
    pub fn headings(&self) -> Vec<String> {
        let heading = |Chosen { column, .. }: &Chosen| match (self.catalog.name_of(&column.subject), &column.unit) {
            (name, Some(unit)) => format!("{name} [{unit}]"),
            (name, None) => name.to_owned(),
        };
        self.columns.iter().map(heading).collect()
    }

    /// Writes the table. A value that cannot be read is an error in `found`, and its cell is left empty.
    ///
    /// # Errors
    ///
    /// If writing fails, or if a workbook would have more columns than a sheet can hold.
    pub fn write(&self, out: impl Write + Send, format: Format, found: &mut Diagnostics) -> Result<()> {
        if format == Format::Xlsx {
            let is_text = self.columns.iter().map(|chosen| chosen.is_text).collect();
            let mut sink = xlsx::XlsxSink::new(self.headings(), is_text, self.rows())?;
            self.write_rows(&mut sink, found)?;
            sink.finish(out)
        } else {
            let mut sink = csv::CsvSink::new(out, &self.headings(), format == Format::CsvDecimalComma)?;
            self.write_rows(&mut sink, found)?;
            sink.finish()
        }
    }

    fn write_rows(&self, sink: &mut impl Sink, found: &mut Diagnostics) -> Result<()> {
        let (keys, mut units, mut enclosing) = (Keys::new(self.model), Units::default(), None);
        // An object has few of the properties, so each of those looks up its column, and not the other way round.
        let (mut of_property, mut others) = (HashMap::default(), Vec::new());
        for (place, chosen) in self.columns.iter().enumerate() {
            match &chosen.column.subject {
                Subject::Property(position) => drop(of_property.insert(*position, place)),
                other => others.push((place, other)),
            }
        }
        for &object in &self.objects {
            let sets = self.index.all_sets_where(object, |_, _| !of_property.is_empty(), found);
            let mut fields = Vec::new();
            for &(place, subject) in &others {
                let field = match subject {
                    Subject::Attribute(name) => Field::attribute(object, name),
                    Subject::Entity => Some(Field::entity(object)),
                    Subject::Storey => or_report(
                        Field::storey(object, enclosing.get_or_insert_with(|| self.model.enclosing_index())),
                        found,
                    ),
                    Subject::Key | Subject::Property(_) => None,
                };
                fields.extend(field.map(|field| (place, field)));
            }
            for_each_property(&sets, |set, name, property| {
                if let Some(&place) = self.catalog.position(set, name).and_then(|position| of_property.get(&position)) {
                    fields.extend(or_report(Field::property(object, property), found).map(|field| (place, field)));
                }
            });
            let mut fields: Vec<_> = fields.iter().collect();
            fields.sort_by_key(|(place, _)| *place);
            sink.cell(0, Shown::Text(keys.of(object)))?;
            // Of several properties with one name, the last is shown.
            for (place, field) in fields.chunk_by(|one, other| one.0 == other.0).filter_map(|same| same.last()) {
                let column = &self.columns[*place].column;
                let cell = field.show(column.unit.as_deref(), &mut units);
                if matches!(&cell, Shown::Text(text) if text.ends_with(CUT)) {
                    let name = quoted(self.catalog.name_of(&column.subject));
                    found.report(Severity::Warning, "cell-too-long", None, |new| {
                        let message = format!("{name} of {object} is too long for a cell, and only its start is shown");
                        self.model
                            .document()
                            .locate(new(message).with_id(object.id()).with_span(object.instance().span()))
                    });
                }
                sink.cell(*place, cell)?;
            }
            sink.end_row()?;
        }
        Ok(())
    }
}

impl fmt::Debug for Export<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Export").field("rows", &self.rows()).field("headings", &self.headings()).finish()
    }
}
