//! Chooses the columns of a table.

use super::Chosen;
use crate::column::{Attributes, Catalog, Column, ENTITY_HEADING, STOREY_HEADING, Sample, Subject, split_path};
use crate::field::Field;
use crate::table::Dialect;
use crate::text::quoted;
use crate::unit::Units;
use foldhash::HashSet;
use stepfile_ifc::express::Type;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostics, Error, Model, Result, View};

/// The attributes that a table has by default, if one of its objects has a value for them.
const DESCRIPTIVE: [&str; 6] = ["Name", "Description", "ObjectType", "LongName", "Tag", "PredefinedType"];

/// Whether `name` matches a pattern in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, middle)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = middle.rsplit_once('*').unwrap_or(("", middle));
    let inner = name.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    inner.is_some_and(|inner| middle.split('*').try_fold(inner, |rest, part| Some(rest.split_once(part)?.1)).is_some())
}

/// The properties that match a pattern, in any letter case, sorted by set and name.
fn matching(pattern: &str, catalog: &Catalog) -> Vec<Subject> {
    let pattern = split_path(pattern).map_or(pattern.into(), |(set, name)| format!("{set}.{name}")).to_lowercase();
    let names = |position: usize| (&catalog.entries[position].set, &catalog.entries[position].name);
    let is_match = |&position: &usize| {
        let (set, name) = names(position);
        matches(&pattern, &format!("{set}.{name}").to_lowercase())
    };
    let mut positions: Vec<_> = (0..catalog.entries.len()).filter(is_match).collect();
    positions.sort_by_key(|&position| names(position));
    positions.into_iter().map(Subject::Property).collect()
}

fn sample_of_attribute(objects: &[View<'_>], name: &str, units: &mut Units) -> Sample {
    let mut sample = Sample::default();
    for field in objects.iter().filter_map(|&object| Field::attribute(object, name)) {
        sample.add(&field, units);
        sample.unit = sample.unit.or_else(|| field.heading_unit(units));
        sample.has_other_than_text |= field.declared.is_some_and(|ty| !matches!(ty.resolved(), Type::String(_)));
    }
    sample
}

/// What the standard says of a property that has no value yet.
fn sample_of_standard(object: View<'_>, set: &str, name: &str, units: &mut Units) -> Sample {
    // If the property cannot be set on this object, that is reported when somebody fills in its cell.
    let declared = object.model().property_type(object, set, name).ok().and_then(|property| property.value_type());
    let has_other_than_text = declared.is_none_or(|ty| !matches!(ty.resolved(), Type::String(_)));
    let unit = Field { declared, ..Field::empty(object) }.heading_unit(units);
    Sample { unit, has_other_than_text, ..Sample::default() }
}

fn default_columns(objects: &[View<'_>], catalog: &Catalog) -> Vec<Subject> {
    let has_value = |name: &&str| {
        objects.iter().filter_map(|&object| Field::attribute(object, name)).any(|field| field.has_value())
    };
    let attributes = DESCRIPTIVE.into_iter().filter(has_value).map(|name| Subject::Attribute(name.into()));
    [Subject::Entity, Subject::Storey].into_iter().chain(attributes).chain(matching("*", catalog)).collect()
}

pub(super) fn columns<'m>(
    model: &'m Model,
    objects: &[View<'m>],
    wanted: &[&str],
    catalog: &mut Catalog,
    units: &mut Units,
    found: &mut Diagnostics,
) -> Result<Vec<Chosen>> {
    let attributes = Attributes::of(model, objects.iter().copied());
    let plain = |subject| Column { subject, unit: None };
    let mut columns = vec![plain(Subject::Key)];
    if wanted.is_empty() {
        columns.extend(default_columns(objects, catalog).into_iter().map(plain));
    }
    for name in wanted.iter().map(|name| name.trim()) {
        let before = columns.len();
        if name.contains('*') {
            columns.extend(matching(name, catalog).into_iter().map(plain));
        } else {
            columns.extend(catalog.column(name, &attributes, Dialect::default()).map_err(Error::refused)?);
        }
        if columns.len() == before {
            let advice = format!("give an attribute, SET.NAME, SET.*, {ENTITY_HEADING} or {STOREY_HEADING}");
            return Err(Error::refused(format!("none of the objects has {}; {advice}", quoted(name))));
        }
    }
    let mut seen = HashSet::default();
    columns.retain(|column| seen.insert(column.subject.clone()));
    let describe = |Column { subject, unit }| {
        let sample = match &subject {
            Subject::Attribute(name) => &sample_of_attribute(objects, name, units),
            Subject::Property(position) => match (&catalog.entries[*position], objects.first()) {
                (entry, Some(&first)) if entry.is_new => {
                    let message = format!("none of the objects has {}, so its column is empty", quoted(&entry.path));
                    found.report(Severity::Warning, "empty-column", None, |new| {
                        model.document().locate(new(message).with_id(first.id()).with_span(first.instance().span()))
                    });
                    &sample_of_standard(first, &entry.set, &entry.name, units)
                }
                (entry, _) => &entry.sample,
            },
            _ => &Sample::default(),
        };
        let is_text = !sample.has_other_than_text && (sample.has_value || sample.unit.is_none() && unit.is_none());
        Chosen { column: Column { subject, unit: unit.or_else(|| sample.unit.clone()) }, is_text }
    };
    Ok(columns.into_iter().map(describe).collect())
}
