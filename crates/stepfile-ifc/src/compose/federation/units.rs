//! Converts the later models to the units of the first.

use crate::Model;
use crate::compose::agreement::{common_units, units_of};
use crate::compose::inputs::{Inputs, Source, numbered};
use crate::units::{UnitDefinition, UnitKind, convert_to_units_of};
use std::borrow::Cow;
use stepfile::{Error, Result};

/// A model that could not be converted. That does not matter if its units are identical to those of the others.
pub(super) struct Failure {
    source: Source,
    error: Error,
}

impl Failure {
    pub(super) fn check(&self, inputs: &Inputs<'_>) -> Result<()> {
        let Err(refusal) = common_units(inputs) else { return Ok(()) };
        Err(Error::refused(format!("{refusal}; model {} cannot be converted: {}", self.source, self.error)))
    }
}

/// Gives each model the units of the first that has a project or units.
pub(super) fn convert(models: &mut [Cow<'_, Model>], notes: &mut Vec<String>) -> Option<Failure> {
    let reference = models.iter().position(|model| model.project().is_some() || !readable_units(model).is_empty())?;
    let mut failure = None;
    for (source, index) in numbered(0..models.len()).skip(reference + 1) {
        // Converting would replace a unit that cannot be read, if no value needs it. `common_units` refuses it instead.
        if units_of(&models[index]).is_err() {
            continue;
        }
        match convert_to_units_of(&models[index], &models[reference]) {
            Ok(None) => {}
            Ok(Some(converted)) => {
                let changes = changes(&models[index], &converted);
                notes.extend((!changes.is_empty()).then(|| format!("model {source} is converted {changes}")));
                models[index] = Cow::Owned(converted);
            }
            Err(error) => failure = failure.or(Some(Failure { source, error })),
        }
    }
    failure
}

/// There are none if one cannot be read. [`common_units`] reports that before anything is merged.
fn readable_units(model: &Model) -> Vec<UnitDefinition<'_>> {
    units_of(model).map_or_else(|_| Vec::new(), |assignments| assignments.concat())
}

/// Such as `from metre to millimetre (length), from gram to kilogram (mass)`.
fn changes(before: &Model, after: &Model) -> String {
    let (old_units, new_units) = (readable_units(before), readable_units(after));
    let change = |new: &UnitDefinition<'_>| match old_units.iter().find(|old| old.kind() == new.kind()) {
        Some(old) => (!old.is_same_as(new)).then(|| format!("from {old} to {new} ({})", new.kind())),
        // A project may assign fifty kinds of unit, and the others without one seldom have a value.
        None => [UnitKind::LENGTH, UnitKind::PLANE_ANGLE]
            .contains(new.kind())
            .then(|| format!("from SI to {new} ({})", new.kind())),
    };
    let dropped = old_units.iter().filter(|old| new_units.iter().all(|new| new.kind() != old.kind()));
    let dropped = dropped.map(|old| format!("from {old} to SI ({})", old.kind()));
    new_units.iter().filter_map(change).chain(dropped).collect::<Vec<_>>().join(", ")
}
