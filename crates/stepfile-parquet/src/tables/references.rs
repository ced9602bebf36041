use crate::rows::{Cell, Field, Kind::*, Rows};
use stepfile_ifc::{Diagnostics, Model, Result, View};

pub(super) const FIELDS: &[Field] =
    &[("id", Unsigned), ("position", Unsigned), ("attribute", Text), ("target", Unsigned)];

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, _: &mut Diagnostics) -> Result<()> {
    for view in model.all::<View<'_>>() {
        let (instance, entity, mut result) = (view.instance(), view.declaration(), Ok(()));
        let of_parts: Vec<_> = if instance.is_complex() { view.attributes().map(|it| it.0).collect() } else { vec![] };
        instance.for_each_reference(|position, target| {
            let attribute = entity.map_or_else(|| *of_parts.get(position)?, |entity| entity.attribute_at(position));
            let (position, name) = (Cell::Unsigned(position as u64), attribute.map(|it| it.name()));
            if result.is_ok() {
                result = rows.push(&[view.id().into(), position, name.into(), target.into()]);
            }
        });
        result?;
    }
    Ok(())
}
