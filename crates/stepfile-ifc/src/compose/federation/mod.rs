//! Merges the models of different suppliers, which differ in more than their elements.
//!
//! Copies of the later models are first brought into line with the first: `units` converts them, `position` moves them
//! to their place on the map, and `clashes` gives new GlobalIds to different objects that have the same one. They are
//! then combined like any models that agree, with three additions. `contexts` gives them one set of contexts, and
//! `placements` undoes the copying of a split. `join` finds the sites, buildings and storeys that are the same, and
//! `absorb` makes one of them.

mod absorb;
mod clashes;
mod contexts;
mod join;
mod map;
mod placements;
mod position;
mod sets;
mod units;

use super::agreement;
use super::combine::{Extension, Merged, combine, combine_as_they_are};
use super::inputs::{Inputs, Place};
use super::output::Output;
use super::unify::Unifier;
use crate::Model;
use clashes::Renewed;
use foldhash::HashMap;
use std::borrow::Cow;
use stepfile::{Id, Result};

/// A new GlobalId changes the objects that refer to its object, so they may clash in turn. Limiting the rounds keeps
/// the time linear. A clash that is left is refused.
const MOST_ROUNDS_OF_RENEWAL: usize = 3;

/// A [merge](super::merge()) with options.
///
/// Later models are converted to the units of the first. A model with another map conversion in the same coordinate
/// reference system is moved, so that it keeps its place on the map. Contexts of the same kind become one. Of two
/// different objects with the same GlobalId, the later gets a new one, unless they are two versions of one element.
///
/// ```
/// use stepfile_ifc::compose::Merger;
/// use stepfile_ifc::prelude::*;
///
/// let mut models = Vec::new();
/// for unit in [LengthUnit::Millimetre, LengthUnit::Foot] {
///     let mut model = Model::new_in(Release::Ifc4, "Shed", unit)?;
///     let (project, site) = (model.project().unwrap().id(), model.create::<IfcSite>().name("Yard").build()?);
///     model.aggregate(project, [site])?;
///     models.push(model);
/// }
/// let merged = Merger::new().join_by_name(true).merge(&models)?;
/// assert_eq!(merged.model().all::<IfcSite>().len(), 1);
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Merger {
    join_by_name: bool,
    keep_both: bool,
}

impl Merger {
    /// A merge with all options off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether sites, buildings, storeys and facilities of the same name become one. Storeys must also be in the same
    /// building and have the same elevation. No element moves.
    pub fn join_by_name(self, join_by_name: bool) -> Self {
        Self { join_by_name, ..self }
    }

    /// Whether two versions of one element are both kept, the later with a new GlobalId. Otherwise they are refused.
    pub fn keep_both(self, keep_both: bool) -> Self {
        Self { keep_both, ..self }
    }

    /// Combines the models. [`Merged::notes`] says what was converted, moved, joined and renamed.
    ///
    /// # Errors
    ///
    /// Those of [`merge`](super::merge()).
    pub fn merge<'m>(&self, models: impl IntoIterator<Item = &'m Model>) -> Result<Merged> {
        let originals: Vec<_> = models.into_iter().collect();
        if originals.first().is_none_or(|first| first.release().is_none()) {
            return combine_as_they_are(originals);
        }
        agreement::check_schemas(&originals)?;
        let (mut models, mut notes) = (originals.iter().copied().map(Cow::Borrowed).collect::<Vec<_>>(), Vec::new());
        let failed_conversion = units::convert(&mut models, &mut notes);
        let conversion = position::align(&originals, &mut models, &mut notes)?;
        let (mut renewed, mut rounds) = (Renewed::default(), 0);
        let mut merged = loop {
            let inputs = Inputs::new(models.iter().map(AsRef::as_ref).collect(), contexts::keys);
            if let Some(failure) = &failed_conversion {
                failure.check(&inputs)?;
            }
            let clashes = clashes::find(&inputs, self.keep_both);
            if clashes.is_empty() || rounds == MOST_ROUNDS_OF_RENEWAL {
                break combine(&inputs, &Federation { join_by_name: self.join_by_name, renewed: &renewed })?;
            }
            drop(inputs);
            clashes::renew(clashes, &mut models, &mut renewed, &mut notes)?;
            rounds += 1;
        };
        if let Some(conversion) = conversion {
            position::extend_to_all_sites(&mut merged.model, &conversion)?;
        }
        notes.append(&mut merged.notes);
        Ok(Merged { notes, ..merged })
    }
}

struct Federation<'a> {
    join_by_name: bool,
    renewed: &'a Renewed,
}

impl Extension for Federation<'_> {
    fn replace(&self, unifier: &mut Unifier<'_, '_>) {
        contexts::join(unifier);
        placements::reunite(unifier);
    }

    fn edit(
        &self,
        merged: &mut Model,
        output: &Output<'_, '_>,
        suspects: &[Place],
        notes: &mut Vec<String>,
    ) -> Result<HashMap<Id, Id>> {
        let pairs = join::find_pairs(output, self.join_by_name, self.renewed, notes)?;
        absorb::join_all(merged, output, &pairs, suspects, notes)
    }
}
