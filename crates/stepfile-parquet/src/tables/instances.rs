use crate::rows::{Cell, Field, Kind::*, Rows};
use stepfile_ifc::stepfile::json::write_instance;
use stepfile_ifc::{Diagnostics, Model, Result};

pub(super) const FIELDS: &[Field] = &[("id", Unsigned), ("type", Text), ("json", Text)];

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, _: &mut Diagnostics) -> Result<()> {
    let mut json = Vec::new();
    model.document().instances().try_for_each(|instance| {
        json.clear();
        write_instance(&mut json, &instance);
        rows.push(&[instance.id().into(), (*instance.type_name()).into(), Cell::Text(&json)])
    })
}
