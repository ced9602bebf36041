//! Compares every cell with the model, and lists the edits that would make them agree.

use super::Change;
use super::cell::{Comparison, Verdict};
use super::findings::{Findings, Place, name_of};
use super::layout::{Filled, Layout, Row};
use crate::column::{Attributes, Catalog, Entry, Subject};
use crate::field::{Field, Form, for_each_property};
use crate::key::Keys;
use crate::table::{Cell, Position, Table};
use crate::text::mark::UNSET;
use crate::text::number;
use crate::unit::{Units, measure_for};
use foldhash::HashMap;
use std::collections::BTreeMap;
use stepfile_ifc::express::Type;
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Diagnostics, EnclosingIndex, Id, Model, Property, Result, TypedView, Value, View};

pub(super) struct Edit {
    pub(super) place: Place,
    pub(super) change: Change,
    pub(super) action: Action,
    /// The instance that holds the old value of a property. It may be changed in place, and is then checked.
    pub(super) property: Option<Id>,
}

pub(super) enum Action {
    SetAttribute(Value<'static>),
    SetProperty { set: String, name: String, value: Value<'static> },
    RemoveProperty { set: String, name: String },
}

/// The properties of one object, by their position in the catalog.
type Properties<'a> = HashMap<usize, &'a Property<'a>>;

/// The first cell for each subject of one object, and the new value that it asks for.
type Claims<'c> = HashMap<&'c Subject, (Place, Option<Value<'static>>)>;

struct Planner<'p, 't, 'm> {
    table: &'t Table,
    catalog: &'p Catalog,
    units: Units,
    enclosing: Option<EnclosingIndex<'m>>,
    findings: &'p mut Findings<'t>,
    edits: Vec<Edit>,
}

pub(super) fn edits<'t>(
    table: &'t Table,
    model: &Model,
    findings: &mut Findings<'t>,
    found: &mut Diagnostics,
) -> Vec<Edit> {
    let sheets = table.sheets.iter().enumerate();
    let layouts: Vec<_> =
        sheets.filter_map(|(number, sheet)| Some(Layout { sheet, number, key: sheet.key_heading()? })).collect();
    let keys = Keys::new(model);
    let mut rows: Vec<_> = layouts.iter().flat_map(|layout| layout.rows(&keys, findings)).collect();
    rows.sort_by_key(|row| row.object.id());

    // Objects that have no row count too, because they show the spelling and the type of a property.
    let objects = || {
        let others = rows.iter().map(|row| row.object).filter(|object| !object.is::<IfcObjectDefinition>());
        model.all::<IfcObjectDefinition>().map(TypedView::view).chain(others)
    };
    let (index, mut units) = (model.property_index(found), Units::default());
    let (attributes, mut catalog) = (Attributes::of(model, objects()), Catalog::new(&index, objects(), &mut units));
    let columns: Vec<_> =
        layouts.iter().map(|layout| layout.columns(&attributes, &mut catalog, table.dialect, findings)).collect();
    let by_subject: Vec<_> = columns.iter().map(by_subject).collect();

    let mut planner = Planner { table, catalog: &catalog, units, enclosing: None, findings, edits: Vec::new() };
    for rows in rows.chunk_by(|one, other| one.object == other.object) {
        let (object, first_edit) = (rows[0].object, planner.edits.len());
        let (sets, mut properties) = (index.all_sets_of(object, found), Properties::default());
        for_each_property(&sets, |set, name, property| {
            properties.extend(catalog.position(set, name).map(|position| (position, property)));
        });
        let mut claims = Claims::default();
        for row in rows {
            for cell in row.cells {
                if let Some(filled) = columns[row.sheet].get(&cell.at.column) {
                    planner.compare(row, cell, filled, &properties, &mut claims);
                }
            }
        }
        planner.warn_of_empty_cells(&rows[0], &by_subject[rows[0].sheet], &properties, &claims);
        planner.edits[first_edit..].sort_by(|one, other| one.change.name.cmp(&other.change.name));
    }
    planner.edits
}

fn by_subject(columns: &BTreeMap<u32, Filled>) -> HashMap<&Subject, u32> {
    columns.iter().map(|(&number, filled)| (&filled.column.subject, number)).collect()
}

/// Gives a property without a value the form and the type that a new value would have. They are the standard's, or
/// else those of other objects, or else what the unit and the cells of the column suggest.
fn expect(field: &mut Field<'_>, entry: &Entry, filled: &Filled) -> Result<()> {
    let model = field.object.model();
    let expected = model.property_type(field.object, &entry.set, &entry.name)?;
    field.form = match expected.entity() {
        IfcPropertyEnumeratedValue::NAME | IfcPropertyListValue::NAME => Form::List,
        IfcPropertyBoundedValue::NAME => Form::Range,
        IfcPropertyTableValue::NAME | IfcPropertyReferenceValue::NAME => Form::Fixed,
        _ if field.property.is_none() && expected.value_type().is_none() && entry.sample.is_list => Form::List,
        _ => Form::One,
    };
    let by_unit = filled.column.unit.as_deref().map(|unit| measure_for(unit).unwrap_or("IfcReal"));
    let by_cells = filled.has_only_numbers.then_some("IfcReal").or(filled.has_only_truths.then_some("IfcBoolean"));
    let suggested = entry.sample.type_name.as_deref().or(by_unit).or(by_cells);
    field.declared = expected.value_type().or_else(|| model.schema().defined_type(suggested?).map(Type::Defined));
    Ok(())
}

impl<'m> Planner<'_, '_, 'm> {
    /// What the object has now in a column, or why it can have nothing there.
    fn field<'a>(&mut self, object: View<'m>, filled: &Filled, properties: &Properties<'a>) -> Result<Field<'a>, String>
    where
        'm: 'a,
    {
        let field = match &filled.column.subject {
            Subject::Key | Subject::Entity => Ok(Field::entity(object)),
            Subject::Storey => {
                Field::storey(object, self.enclosing.get_or_insert_with(|| object.model().enclosing_index()))
            }
            Subject::Attribute(name) => {
                return Field::attribute(object, name).ok_or_else(|| format!("{object} has no such attribute"));
            }
            Subject::Property(position) => {
                let existing = properties.get(position).map(|property| Field::property(object, property));
                existing.unwrap_or(Ok(Field::empty(object))).and_then(|mut field| {
                    if field.items.is_empty() {
                        expect(&mut field, &self.catalog.entries[*position], filled)?;
                    }
                    Ok(field)
                })
            }
        };
        field.map_err(|error| error.to_string())
    }

    fn compare<'c>(
        &mut self,
        row: &Row<'_, 'm>,
        cell: &Cell,
        filled: &'c Filled,
        properties: &Properties<'_>,
        claims: &mut Claims<'c>,
    ) {
        let (place, subject) = (Place { sheet: row.sheet, at: cell.at }, &filled.column.subject);
        let name = self.catalog.name_of(subject);
        let judged = self.field(row.object, filled, properties).and_then(|field| {
            let verdict = Comparison::new(&field, filled, self.table.dialect, &mut self.units)
                .of(&cell.content, &mut self.units)?;
            Ok((verdict, field))
        });
        let (Verdict { value, doubt }, field) = match judged {
            Ok(judged) => judged,
            Err(reason) => {
                claims.entry(subject).or_insert((place, None));
                return self.findings.refuse(place, Some(name), reason);
            }
        };
        doubt.into_iter().for_each(|doubt| self.findings.warn(place, Some(name), "doubtful-cell", doubt));
        if let Some((earlier, asked)) = claims.get(subject) {
            if *asked != value {
                let reason = format!("{} gives {} another value", name_of(self.table, *earlier), row.object);
                self.findings.refuse(place, Some(name), reason);
            }
            return;
        }
        claims.insert(subject, (place, value.clone()));
        let Some(value) = value else { return };
        match subject {
            Subject::Storey => {
                let reason = "the object is not in this storey; the column is for information, and moves nothing";
                self.findings.warn(place, Some(name), "ignored-cell", reason);
            }
            Subject::Entity => {
                let reason = format!("the GlobalId in this row is that of {}, and its type cannot change", row.object);
                self.findings.refuse(place, Some(name), reason);
            }
            _ if field.form == Form::Fixed => {
                self.findings.refuse(place, Some(name), "a table can show this kind of value, but cannot change it");
            }
            _ => self.add_edit(place, subject, field, value),
        }
    }

    fn add_edit(&mut self, place: Place, subject: &Subject, mut field: Field<'_>, value: Value<'static>) {
        let old = self.describe(&field);
        field.items =
            if value.is_null() { Vec::new() } else { value.as_list().map_or(vec![value.clone()], Vec::from) }.into();
        let name = self.catalog.name_of(subject).to_owned();
        let change = Change { object: field.object.id(), name, old, new: self.describe(&field) };
        let action = match subject {
            Subject::Property(position) => {
                let entry = &self.catalog.entries[*position];
                let (set, name) = (entry.set.clone(), entry.name.clone());
                // A quantity cannot exist without a value.
                if value.is_null() && field.property.is_some_and(|property| property.is::<IfcPhysicalQuantity>()) {
                    Action::RemoveProperty { set, name }
                } else {
                    Action::SetProperty { set, name, value }
                }
            }
            _ => Action::SetAttribute(value),
        };
        self.edits.push(Edit { place, change, action, property: field.property.map(|property| property.id()) });
    }

    fn describe(&mut self, field: &Field<'_>) -> Option<String> {
        let text = match field.items.first().and_then(|item| item.untyped().as_real()) {
            Some(number) if field.items.len() == 1 && number.fract() != 0.0 => number::shortest(number),
            _ => field.show(None, &mut self.units).into_text().into_owned(),
        };
        let unit = field.has_numbers().then(|| field.unit(&mut self.units)).flatten();
        (!field.items.is_empty()).then(|| unit.map_or(text.clone(), |unit| format!("{text} {}", unit.symbol)))
    }

    /// Somebody who empties a cell may expect the value to go. This walks the object's values and not the columns,
    /// because most cells of a wide table are empty.
    fn warn_of_empty_cells(
        &mut self,
        row: &Row<'_, 'm>,
        columns: &HashMap<&Subject, u32>,
        properties: &Properties<'_>,
        claims: &Claims<'_>,
    ) {
        let attributes = row.object.declaration().into_iter().flat_map(|entity| entity.attributes());
        let attributes = attributes.map(|attribute| Subject::Attribute(attribute.name().to_owned()));
        let subjects = attributes.chain(properties.keys().map(|&position| Subject::Property(position)));
        let unclaimed = subjects.filter(|subject| !claims.contains_key(subject));
        let mut empty: Vec<_> = unclaimed.filter_map(|subject| Some((*columns.get(&subject)?, subject))).collect();
        empty.sort_by_key(|&(column, _)| column);
        for (column, subject) in empty {
            let field = match &subject {
                // A property that cannot be read has an empty cell from the start.
                Subject::Property(position) => Field::property(row.object, properties[position]).ok(),
                other => Field::attribute(row.object, self.catalog.name_of(other)),
            };
            if field.is_some_and(|field| field.has_value()) {
                let place = Place { sheet: row.sheet, at: Position { row: row.cells[0].at.row, column } };
                let reason = format_args!("an empty cell leaves the value as it is; write {UNSET} to unset it");
                self.findings.warn(place, Some(self.catalog.name_of(&subject)), "ignored-cell", reason);
            }
        }
    }
}
