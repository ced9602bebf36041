//! The tables. Each module has the fields of one, and fills it.

mod instances;
mod objects;
mod properties;
mod references;
mod sites;

use crate::rows::{Field, Rows};
use std::collections::HashSet;
use std::io::Write;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics, Model, Result};

/// One view of a model as rows. The first column of each is `model`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Table {
    /// Each instance, with its values as JSON. It needs no schema.
    Instances,
    /// Each reference from one instance to another. It needs no schema.
    References,
    /// Each object, type and project, with the site, building and storey that it is in.
    Objects,
    /// Each property and quantity of each object: its type's, overridden by its own. Those that share
    /// a name each have a row.
    Properties,
    /// Each site, with its position, address and map conversion.
    Sites,
}

type Fill = fn(&Model, &mut Rows<'_>, &mut Diagnostics) -> Result<()>;

impl Table {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Instances, Self::References, Self::Objects, Self::Properties, Self::Sites];

    fn definition(self) -> (&'static str, &'static [Field], Fill) {
        match self {
            Self::Instances => ("instances", instances::FIELDS, instances::fill),
            Self::References => ("references", references::FIELDS, references::fill),
            Self::Objects => ("objects", objects::FIELDS, objects::fill),
            Self::Properties => ("properties", properties::FIELDS, properties::fill),
            Self::Sites => ("sites", sites::FIELDS, sites::fill),
        }
    }

    /// Its name in lower case, which is that of its folder in a [`DataSet`](crate::DataSet).
    pub fn name(self) -> &'static str {
        self.definition().0
    }

    /// Writes it as one Parquet file, with `name` in the column `model`. What cannot be read is reported to
    /// `found`, and is null or left out.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write(self, name: &str, model: &Model, mut out: impl Write + Send, found: &mut Diagnostics) -> Result<()> {
        let (_, fields, fill) = self.definition();
        let mut rows = Rows::new(&mut out, name, fields)?;
        fill(model, &mut rows, found)?;
        rows.finish()?;
        Ok(out.flush()?)
    }
}

/// Turns errors into nulls, and reports each error once, however many rows it affects.
struct Faults<'f> {
    model: &'f Model,
    found: &'f mut Diagnostics,
    seen: HashSet<String>,
}

impl<'f> Faults<'f> {
    fn new(model: &'f Model, found: &'f mut Diagnostics) -> Self {
        Self { model, found, seen: HashSet::new() }
    }

    /// The value, or `None` after the error is reported.
    fn or_null<T>(&mut self, result: Result<Option<T>>) -> Option<T> {
        result.unwrap_or_else(|error| {
            if self.seen.insert(error.to_string()) {
                self.found.push(match error.diagnostic() {
                    // The file is not at fault for what this library cannot do.
                    Some(cause) if cause.code() == "not-supported" => {
                        let warning = Diagnostic::new(Severity::Warning, cause.code(), cause.message());
                        self.model.document().locate(warning.with_span(cause.span()).with_id(cause.id()))
                    }
                    Some(cause) => cause.clone(),
                    None => Diagnostic::new(Severity::Error, "wrong-type", error.to_string()),
                });
            }
            None
        })
    }
}
