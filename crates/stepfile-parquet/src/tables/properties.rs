use super::Faults;
use crate::rows::{Batch, Cell, Field, Kind::*, Rows};
use std::fmt::Write;
use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::{Diagnostics, Model, Property, PropertyIndex, Result, Value, Views};

pub(super) const FIELDS: &[Field] = &[
    ("id", Unsigned),
    ("global_id", Text),
    ("set_name", Text),
    ("property", Text),
    ("text", Text),
    ("number", Real),
    ("boolean", Flag),
    ("json", Json),
    ("measure", Text),
    ("inherited", Flag),
    ("unit", Text),
    ("project_number", Real),
    ("set_id", Unsigned),
    ("property_id", Unsigned),
];

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, found: &mut Diagnostics) -> Result<()> {
    let (index, blank) = (model.property_index(found), found.fork());
    model.all().for_each_batch(
        |objects| fill_batch(&index, objects, blank.fork()),
        |(batch, more)| {
            found.append(more);
            rows.append(batch)
        },
    )
}

fn fill_batch<'m>(
    index: &PropertyIndex<'m>,
    objects: Views<'m, IfcObjectDefinition<'m>>,
    mut found: Diagnostics,
) -> (Batch, Diagnostics) {
    let (mut batch, mut json, mut text) = (Batch::default(), Vec::new(), String::new());
    for object in objects {
        let sets = index.all_sets_of(object, &mut found);
        let mut faults = Faults::new(object.model(), &mut found);
        // The table of objects reports a GlobalId that cannot be read.
        let global_id = object.label("GlobalId");
        for (set, property) in sets.iter().flat_map(|set| set.properties().iter().map(move |property| (set, property)))
        {
            let value = property.value();
            json.clear();
            value.write_json(&mut json);
            text.clear();
            write!(text, "{value}").expect("writing to a string cannot fail");
            let measure = if let [Value::Typed(name, _), ..] = value.values() { Some(&**name) } else { None };
            batch.push(&[
                object.id().into(),
                global_id.as_deref().into(),
                set.name().into(),
                property.name().into(),
                (json != b"null").then_some(text.as_str()).into(),
                value.as_real().into(),
                value.as_bool().into(),
                Cell::Json(&json),
                measure.into(),
                property.is_inherited().into(),
                faults.or_null(property.unit_name()).as_deref().into(),
                faults.or_null(project_number(object, property)).into(),
                set.view().id().into(),
                property.view().id().into(),
            ]);
        }
    }
    (batch, found)
}

/// The property's number in the project's unit; `None` if it has no number, or the project no comparable unit.
fn project_number<'m>(object: IfcObjectDefinition<'m>, property: &Property<'m>) -> Result<Option<f64>> {
    if property.value().as_real().is_none() {
        return Ok(None);
    }
    match property.value_in_project_units(object) {
        Ok(value) => Ok(value.as_real()),
        // The row still has the number and its unit, so nothing is lost.
        Err(error)
            if error.diagnostic().is_some_and(|cause| matches!(cause.code(), "missing-unit" | "not-supported")) =>
        {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}
