use crate::rows::{Batch, Cell, Field, Kind::*, Rows};
use stepfile_ifc::{Diagnostics, Model, Result, View, Views};

pub(super) const FIELDS: &[Field] =
    &[("id", Unsigned), ("position", Unsigned), ("attribute", Text), ("target", Unsigned)];

pub(super) fn fill<'m>(model: &'m Model, rows: &mut Rows<'_>, _: &mut Diagnostics) -> Result<()> {
    let fill_batch = |views: Views<'m, View<'m>>| {
        let mut batch = Batch::default();
        views.for_each(|view| push_references(&mut batch, view));
        batch
    };
    model.all::<View<'_>>().for_each_batch(fill_batch, |batch| rows.append(batch))
}

fn push_references(batch: &mut Batch, view: View<'_>) {
    let (instance, entity) = (view.instance(), view.declaration());
    // A complex instance has no single entity to look its attributes up in.
    let of_parts: Vec<_> =
        if instance.is_complex() { view.attributes().map(|(attribute, _)| attribute).collect() } else { vec![] };
    instance.for_each_reference(|position, target| {
        let attribute = entity.map_or_else(|| *of_parts.get(position)?, |entity| entity.attribute_at(position));
        let name = attribute.map(|attribute| attribute.name());
        batch.push(&[view.id().into(), Cell::Unsigned(position as u64), name.into(), target.into()]);
    });
}
