//! What scripts rely on in a mechanical file when no `--schema` is given: types in upper case, and parameters by their
//! position. The names that the built-in schema knows are given beside them.

use crate::job::{Job, Kept};
use crate::json;
use std::io::Write;
use std::mem::ManuallyDrop;
use stepfile::{Diagnostics, Id, Result, Value};
use stepfile_ifc::diff::{Comparison, Diff};
use stepfile_ifc::{Model, View};

/// Which keys the JSON of a model's instances has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keys {
    Named,
    Positional,
}

impl Keys {
    pub(crate) fn of(job: &Job, model: &Model) -> Self {
        if job.protocol(model.document().header()).is_some() { Self::Positional } else { Self::Named }
    }

    /// Like [`json::open_object`]. With positional keys, the schema's name for the type goes under `entity`.
    pub(crate) fn open_object(self, out: &mut Vec<u8>, view: View<'_>) {
        if self == Self::Named {
            return json::open_object(out, view);
        }
        // Writing to a `Vec` cannot fail.
        _ = write!(out, "{{\"id\":{},\"global_id\":null", view.id().get());
        json::field(out, "type", &view.instance().type_name().into());
        json::field(out, "entity", &view.declaration().map(|entity| entity.name()).into());
    }
}

/// Like [`Model::set_reporting`]. In a mechanical file, a value for a position is read as it is without a schema, and
/// one that the schema does not allow there is only a warning.
pub(crate) fn set(
    keys: Keys,
    model: &mut Model,
    ids: &[Id],
    assignments: &[(&str, &str)],
    found: &mut Diagnostics,
) -> Result<()> {
    let positions: Option<Vec<usize>> = assignments.iter().map(|(name, _)| name.parse().ok()).collect();
    let (Keys::Positional, Some(positions), Some(&first)) = (keys, positions, ids.first()) else {
        return model.set_reporting(ids, assignments, found);
    };
    let mut schemaless = Model::from_document(model.document().clone());
    schemaless.set_reporting(&[first], assignments, found)?;
    let values: Vec<Value<'_>> = schemaless.get::<View<'_>>(first)?.instance().values();
    model.edit_reporting(ids, found, |model| {
        let mut changes = ids.iter().flat_map(|&id| positions.iter().map(move |&position| (id, position)));
        changes.try_for_each(|(id, position)| model.document_mut().set(id, position, values[position].clone()))
    })
}

/// Two models without a schema, each with its built-in mechanical one. It is `None` unless both have one.
pub(crate) fn with_names(job: &Job, models: &[Kept]) -> Option<Vec<Kept>> {
    let named = |model: &Kept| {
        job.protocol(model.document().header())?;
        Some(ManuallyDrop::new(job.with_any_schema(model.document().clone())))
    };
    models.iter().map(named).collect()
}

/// Writes the differences of two models without a schema, and under `named` those that were found with it.
pub(crate) fn write_diff(out: &mut Vec<u8>, comparison: &Comparison, schemaless: &[Kept], named: &Diff) {
    // Without a schema the order within a set counts as a change, so the verdict is that with the schema.
    if named.is_empty() {
        named.write_json(out)
    } else {
        comparison.compare(&schemaless[0], &schemaless[1]).write_json(out)
    }
    out.pop();
    out.extend_from_slice(b",\"named\":");
    named.write_json(out);
    out.push(b'}');
}
