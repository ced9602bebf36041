use crate::rows::{Batch, Cell, Field, Kind::*, Rows};
use stepfile_ifc::stepfile::Instances;
use stepfile_ifc::stepfile::json::write_instance;
use stepfile_ifc::{Diagnostics, Model, Result};

pub(super) const FIELDS: &[Field] = &[("id", Unsigned), ("type", Text), ("json", Json)];

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, _: &mut Diagnostics) -> Result<()> {
    let fill_batch = |instances: Instances<'_>| {
        let (mut batch, mut json) = (Batch::default(), Vec::new());
        for instance in instances {
            json.clear();
            write_instance(&mut json, &instance);
            batch.push(&[instance.id().into(), (*instance.type_name()).into(), Cell::Json(&json)]);
        }
        batch
    };
    model.document().instances().for_each_batch(fill_batch, |batch| rows.append(batch))
}
