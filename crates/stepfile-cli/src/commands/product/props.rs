//! `stepfile props` for products and occurrences.

use super::compatibility::Keys;
use super::{csv_cell, select, title};
use crate::job::Job;
use crate::terminal::{BOLD, DIM, TYPE, brief, text_out, write_fields};
use crate::{json, output};
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::path::Path;
use stepfile::{Error, Id, Result, Value};
use stepfile_ifc::{Model, View};
use stepfile_product::{Assembly, Occurrence, Product, Property};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Text,
    Csv,
    Json,
}

impl Form {
    /// The form that the flags `--csv`, `--json` and `--table` ask for.
    pub(crate) fn new(csv: bool, json: bool, table: bool) -> Result<Self> {
        match (csv, json, table) {
            (.., true) => Err(Error::refused("--table is for IFC; for a mechanical file, use --csv or `bom --csv`")),
            (true, ..) => Ok(Self::Csv),
            (_, true, _) => Ok(Self::Json),
            _ => Ok(Self::Text),
        }
    }
}

#[derive(Clone, Copy)]
enum Subject<'a, 'm> {
    Product(Product<'a, 'm>),
    Occurrence(Occurrence<'a, 'm>),
}

impl<'a> Subject<'a, '_> {
    fn id(self) -> Id {
        match self {
            Self::Product(product) => product.id(),
            Self::Occurrence(occurrence) => occurrence.id(),
        }
    }

    fn name(self) -> Option<&'a str> {
        match self {
            Self::Product(product) => Some(product.name()),
            Self::Occurrence(occurrence) => occurrence.name(),
        }
    }

    fn title(self) -> String {
        match self {
            Self::Product(product) => title(product),
            Self::Occurrence(occurrence) => {
                let name = self.name().map(|name| format!("{TYPE}{}{TYPE:#} ", brief(name, 60))).unwrap_or_default();
                format!("{}  {DIM}as{DIM:#} {name}{DIM}{}{DIM:#}", title(occurrence.product()), occurrence.id())
            }
        }
    }
}

/// A set's name, and its properties under names that are all different.
type Set<'p, 'm> = (&'p str, Vec<(String, &'p Property<'m>)>);

/// Without a selector, this prints every product, and the occurrences that have properties of their own.
pub(crate) fn run(
    job: &mut Job,
    path: &Path,
    (model, mechanical): (&Model, &stepfile_product::Model),
    selector: Option<&str>,
    form: Form,
) -> Result<()> {
    let (assembly, keys, mut subjects) = (Assembly::new(mechanical), Keys::of(job, model), Vec::new());
    if let Some(selector) = selector {
        for id in select(job, path, model, &assembly, selector)? {
            subjects.extend(assembly.products_of(id).map(Subject::Product));
            subjects.extend(assembly.occurrence(id).map(Subject::Occurrence));
        }
        let mut seen = HashSet::new();
        subjects.retain(|subject| seen.insert(subject.id()));
    } else {
        subjects.extend(assembly.products().map(Subject::Product));
        subjects.extend(assembly.products().flat_map(Product::components).map(Subject::Occurrence));
    }
    let (mut reader, mut found) = (assembly.details(), assembly.diagnostics().clone());
    let mut out: Box<dyn Write> = if form == Form::Text { Box::new(text_out()) } else { Box::new(output::stdout()) };
    if form == Form::Csv {
        out.write_all(b"id,global_id,type,name,storey,set,property,value,unit\n")?;
    }
    for subject in subjects {
        let details = match subject {
            Subject::Product(product) => reader.of_product(product, &mut found),
            Subject::Occurrence(occurrence) => reader.of_occurrence(occurrence, &mut found),
        };
        let (sets, view) = (sets_of(details.properties()), model.get::<View<'_>>(subject.id())?);
        match form {
            _ if sets.is_empty() && selector.is_none() => {}
            Form::Text => write_text(&mut out, subject, &sets)?,
            Form::Csv => out.write_all(&as_csv(view, subject, &sets)?)?,
            Form::Json => out.write_all(&as_json(keys, view, subject, &sets))?,
        }
    }
    out.flush()?;
    found.sort();
    job.report(path, Some(model.document()), &found);
    Ok(())
}

/// Groups the properties. One whose name is taken gets its id, as in `name (#12)`, unless it only repeats the value.
fn sets_of<'p, 'm>(properties: &'p [Property<'m>]) -> Vec<Set<'p, 'm>> {
    let (mut sets, mut places, mut taken) = (Vec::<Set<'p, 'm>>::new(), HashMap::new(), HashMap::new());
    for property in properties {
        let place = *places.entry(property.set()).or_insert(sets.len());
        if place == sets.len() {
            sets.push((property.set(), Vec::new()));
        }
        let mut name = property.name().to_owned();
        loop {
            let first: &Property<'m> = taken.entry((place, name.clone())).or_insert(property);
            if std::ptr::eq(first, property) {
                break sets[place].1.push((name, property));
            } else if (first.value(), first.unit()) == (property.value(), property.unit()) {
                break;
            }
            name = format!("{name} ({})", property.id());
        }
    }
    sets
}

/// A value for people: texts without quotes, and lists with commas.
fn plain_text(value: &Value<'_>) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.to_string(),
        Value::Real(real) if *real == 0.0 || (1e-6..1e15).contains(&real.abs()) => real.to_string(),
        Value::Enum(item) => truth(value).map_or(item.to_string(), |truth| truth.to_string().to_uppercase()),
        Value::List(items) => items.iter().map(plain_text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

fn truth(value: &Value<'_>) -> Option<bool> {
    value.as_enum().filter(|item| matches!(*item, "T" | "F")).map(|item| item == "T")
}

fn write_text(out: &mut impl Write, subject: Subject<'_, '_>, sets: &[Set<'_, '_>]) -> io::Result<()> {
    writeln!(out, "{}", subject.title())?;
    for (set, properties) in sets {
        writeln!(out, "  {BOLD}{}{BOLD:#}", brief(set, 100))?;
        let field = |(name, property): &(String, &Property<'_>)| {
            let unit = property.unit().map(|unit| format!(" {}", brief(unit, 60))).unwrap_or_default();
            (name.clone(), brief(&plain_text(property.value()), 240) + &unit)
        };
        write_fields(out, "    ", &properties.iter().map(field).collect::<Vec<_>>())?;
    }
    Ok(())
}

/// The columns are those for IFC, and the unit.
fn as_csv(view: View<'_>, subject: Subject<'_, '_>, sets: &[Set<'_, '_>]) -> io::Result<Vec<u8>> {
    let mut rows = Vec::new();
    for (set, properties) in sets {
        for (name, property) in properties {
            write!(rows, "{},", view.id().get())?;
            for cell in ["", &view.type_name(), subject.name().unwrap_or_default(), "", set, name] {
                csv_cell(&mut rows, cell);
            }
            // A number needs no quotes, and a spreadsheet does not take its sign for a formula.
            match property.value().as_real().filter(|number| number.is_finite()) {
                Some(_) => write!(rows, "{},", plain_text(property.value()))?,
                None => csv_cell(&mut rows, &plain_text(property.value())),
            }
            csv_cell(&mut rows, property.unit().unwrap_or_default());
            rows.pop();
            rows.push(b'\n');
        }
    }
    Ok(rows)
}

fn as_json(keys: Keys, view: View<'_>, subject: Subject<'_, '_>, sets: &[Set<'_, '_>]) -> Vec<u8> {
    let mut line = Vec::new();
    keys.open_object(&mut line, view);
    json::field(&mut line, "name", &subject.name().into());
    write_sets(&mut line, "sets", sets, |out, property| match truth(property.value()) {
        Some(truth) => out.extend_from_slice(truth.to_string().as_bytes()),
        None => stepfile::json::write_value(out, property.value()),
    });
    let mut with_units = sets.to_vec();
    with_units.retain_mut(|(_, properties)| {
        properties.retain(|(_, property)| property.unit().is_some());
        !properties.is_empty()
    });
    if !with_units.is_empty() {
        write_sets(&mut line, "units", &with_units, |out, property| {
            out.push(b'{');
            json::member(out, "name", &property.unit().into());
            out.push(b'}');
        });
    }
    line.extend_from_slice(b"}\n");
    line
}

/// Appends `,"key":{"set":{"property":value}}`.
fn write_sets(out: &mut Vec<u8>, key: &str, sets: &[Set<'_, '_>], write_value: impl Fn(&mut Vec<u8>, &Property<'_>)) {
    let write_key = |out: &mut Vec<u8>, key: &str| {
        out.extend((out.last() != Some(&b'{')).then_some(b','));
        stepfile::json::write_value(out, &key.into());
        out.push(b':');
    };
    write_key(out, key);
    out.push(b'{');
    for (set, properties) in sets {
        write_key(out, set);
        out.push(b'{');
        for (name, property) in properties {
            write_key(out, name);
            write_value(out, property);
        }
        out.push(b'}');
    }
    out.push(b'}');
}
