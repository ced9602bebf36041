//! Setting values on many instances, with a warning for each rule that this breaks.

use crate::ifc::*;
use crate::{Model, View};
use foldhash::HashSet;
use stepfile::{Diagnostic, Diagnostics, Error, Id, Result, Severity};

/// Attributes of an object that no rule restricts as long as they are given.
const FREE_TEXTS: [&str; 5] = ["Name", "Description", "LongName", "ObjectType", "Tag"];

/// The errors in `after` that `before` does not have for the same instance.
pub(crate) fn new_errors<'d>(before: &'d Diagnostics, after: &'d Diagnostics) -> impl Iterator<Item = &'d Diagnostic> {
    let key = |diagnostic: &'d Diagnostic| (diagnostic.id(), diagnostic.code(), diagnostic.rule());
    let known: HashSet<_> = before.iter().map(key).collect();
    after.iter().filter(move |&found| found.severity() == Severity::Error && !known.contains(&key(found)))
}

/// Why the first attempt at an edit is taken back.
enum Undone<E> {
    Failed(E),
    /// Some of these instances have errors, which may or may not be new.
    HasErrors(Vec<Id>),
}

impl Model {
    /// Calls [`set_from_text`](Self::set_from_text) with each name and text for each instance, as the command `set`
    /// does. Each constraint or rule that held before and is broken afterwards is a warning in `found`. It is
    /// not an error, because the edit may be one step of several.
    ///
    /// ```
    /// # use stepfile_ifc::{Diagnostics, prelude::*};
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let mut found = Diagnostics::new();
    /// model.set_reporting(&[Id::new(60)], &[("PredefinedType", "USERDEFINED")], &mut found)?;
    /// assert_eq!(found.iter().next().unwrap().rule(), Some("IfcWall.CorrectPredefinedType"));
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a value is refused, or a placement would become relative to itself. Nothing is changed then.
    pub fn set_reporting(&mut self, ids: &[Id], assignments: &[(&str, &str)], found: &mut Diagnostics) -> Result<()> {
        // Checking needs the index of referrers, which takes longer to build than the file takes to open.
        let is_free_text =
            |&(name, text): &(&str, &str)| text != "$" && FREE_TEXTS.iter().any(|free| free.eq_ignore_ascii_case(name));
        let is_object = |&id: &Id| self.view(id).is_some_and(|view| view.is::<IfcObjectDefinition>());
        let is_harmless =
            !self.schema().has_rules() && assignments.iter().all(is_free_text) && ids.iter().all(is_object);
        if is_harmless || self.schema().entities().len() == 0 {
            return self.transaction(|model| model.set_all(ids, assignments));
        }
        // A reference is written with `#`, so no other text can close a cycle of placements.
        let may_close_cycle = assignments.iter().any(|(_, text)| text.contains('#'));
        let acyclic: Vec<_> =
            ids.iter().copied().filter(|&id| may_close_cycle && self.placement_cycle(id).is_none()).collect();
        self.edit_reporting(ids, found, |model| {
            model.set_all(ids, assignments)?;
            match acyclic.iter().find_map(|&id| Some((id, model.placement_cycle(id)?))) {
                Some((id, cycle)) => {
                    Err(Error::refused(format!("{id} cannot be changed so, because then {}", cycle.message())))
                }
                None => Ok(()),
            }
        })
    }

    /// Runs `edit`, which changes the instances `ids` and may add others, and warns in `found` as
    /// [`set_reporting`](Self::set_reporting) does. `edit` may be taken back and run a second time.
    ///
    /// # Errors
    ///
    /// That of `edit`. Nothing is changed then.
    pub fn edit_reporting<E>(
        &mut self,
        ids: &[Id],
        found: &mut Diagnostics,
        mut edit: impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        // Most edits leave no error at all. Only if there are errors is the edit taken back, to see which are old.
        let first_attempt = self.transaction(|model| {
            let affected = model.edit_and_find_affected(ids, &mut edit).map_err(Undone::Failed)?;
            match model.validate_instances(&affected).error_count() {
                0 => Ok(()),
                _ => Err(Undone::HasErrors(affected)),
            }
        });
        let affected = match first_attempt {
            Ok(()) => return Ok(()),
            Err(Undone::Failed(error)) => return Err(error),
            Err(Undone::HasErrors(affected)) => affected,
        };
        let before = self.validate_instances(&affected);
        self.transaction(edit)?;
        for error in new_errors(&before, &self.validate_instances(&affected)) {
            found.report(Severity::Warning, error.code(), error.rule(), |_| {
                error.clone().with_note("this edit breaks it")
            });
        }
        Ok(())
    }

    fn set_all(&mut self, ids: &[Id], assignments: &[(&str, &str)]) -> Result<()> {
        ids.iter()
            .try_for_each(|&id| assignments.iter().try_for_each(|(name, text)| self.set_from_text(id, name, text)))
    }

    /// Makes the edit, and gives the instances whose validity may depend on it.
    fn edit_and_find_affected<E>(
        &mut self,
        ids: &[Id],
        edit: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<Vec<Id>, E> {
        let (mut affected, first_new) = (self.neighbours(ids), self.document().index_end());
        edit(self)?;
        affected.extend(self.neighbours(ids));
        let added = (first_new..self.document().index_end()).filter_map(|index| self.document().get_index(index));
        affected.extend(added.map(|instance| instance.id()));
        let mut affected: Vec<_> = affected.into_iter().collect();
        affected.sort_unstable();
        Ok(affected)
    }

    /// The cycle that the placement of a product, or a placement itself, leads into.
    fn placement_cycle(&self, id: Id) -> Option<Diagnostic> {
        let view = self.view(id)?;
        let error = match view.cast::<IfcProduct>() {
            Some(product) => product.world_transform().err(),
            None => view.cast::<IfcObjectPlacement>()?.world_transform().err(),
        };
        // Other faults of the placement are left to the check of the rules, or to whoever reads it.
        error?.diagnostic().filter(|diagnostic| diagnostic.code() == "placement-cycle").cloned()
    }

    /// The instances whose rules may read `ids`: these, their targets and their referrers.
    ///
    /// Rules look through any number of resources, as from a profile through its curve to a point, so the referrers of
    /// a resource are followed on. For a definition that objects share, such as a property set or a type, those objects
    /// count too, because their rules look through the relationship.
    fn neighbours(&self, ids: &[Id]) -> HashSet<Id> {
        let mut neighbours = HashSet::from_iter(ids.iter().copied());
        let add_targets = |view: View<'_>, neighbours: &mut HashSet<Id>| {
            view.instance().for_each_reference(|_, target| neighbours.extend([target]));
        };
        let mut pending: Vec<_> = ids.iter().filter_map(|&id| self.view(id)).collect();
        pending.iter().for_each(|&view| add_targets(view, &mut neighbours));
        let (mut followed, mut crossed) = (HashSet::from_iter(pending.iter().copied()), HashSet::default());
        while let Some(view) = pending.pop() {
            for (referrer, _) in view.referrers() {
                neighbours.insert(referrer.id());
                if referrer.is::<IfcRelationship>() && !view.is::<IfcObject>() && crossed.insert(referrer) {
                    add_targets(referrer, &mut neighbours);
                } else if !referrer.is::<IfcRoot>() && !view.is::<IfcRoot>() && followed.insert(referrer) {
                    pending.push(referrer);
                }
            }
        }
        neighbours
    }
}
