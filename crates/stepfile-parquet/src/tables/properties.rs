use crate::rows::{Cell, Field, Kind::*, Rows};
use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::{Diagnostics, Model, Result, Value};

pub(super) const FIELDS: &[Field] = &[
    ("id", Unsigned),
    ("global_id", Text),
    ("set_name", Text),
    ("property", Text),
    ("text", Text),
    ("number", Real),
    ("boolean", Flag),
    ("json", Text),
    ("measure", Text),
    ("inherited", Flag),
];

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, found: &mut Diagnostics) -> Result<()> {
    let (index, mut json) = (model.property_index(found), Vec::new());
    for object in model.all::<IfcObjectDefinition>() {
        let (global_id, sets) = (object.label("GlobalId"), index.sets_of(object, found));
        for (set, property) in sets.iter().flat_map(|set| set.properties().iter().map(move |it| (set, it))) {
            let value = property.value();
            json.clear();
            value.write_json(&mut json);
            let measure = if let [Value::Typed(name, _), ..] = value.values() { Some(&**name) } else { None };
            rows.push(&[
                object.id().into(),
                global_id.as_deref().into(),
                set.name().into(),
                property.name().into(),
                (json != b"null").then(|| value.to_string()).as_deref().into(),
                value.as_real().into(),
                value.as_bool().into(),
                Cell::Text(&json),
                measure.into(),
                property.is_inherited().into(),
            ])?;
        }
    }
    Ok(())
}
