//! Removing instances so that a valid model stays valid.
//!
//! A removal has four steps, which all run in one transaction.
//!
//! 1. `objects` finds the objects that go with those that were named, and moves the parts and contents that stay up
//!    to the next parent. `placements` turns placements on a removed grid into local placements.
//! 2. `plan` follows the consequences through the references without changing anything, guided by the tables in
//!    `rules`. It ends with the instances to remove, or with a reason to refuse.
//! 3. The plan is applied, and the instances that it touched are checked. A newly broken rule refuses the removal.
//! 4. In IFC2X3, `placements` takes out the placements that no longer place a product.
//!
//! Take the removal of a storey with one wall. Step 1 moves the wall into the building. Step 2 finds that the
//! storey's two relationships have lost their parent or their last child, and that its property set has lost its
//! last user. The storey's placement stays, because the wall's is relative to it. In IFC2X3, step 4 then makes the
//! wall's placement relative to the building's, and removes the storey's.

mod objects;
mod placements;
mod plan;
mod rules;

pub(crate) use rules::ANNOTATIONS;

use crate::Model;
use plan::Plan;
use stepfile::{Diagnostics, Error, Id, Result, Value};

/// What a removal does with the parts and the contents of a removed object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contents {
    /// They move up to the object's parent, and keep their place in the world.
    #[default]
    MoveUp,
    /// They are removed too, with their own parts and contents.
    Remove,
}

impl Model {
    /// Removes an instance, and gives the ids of all that was removed, in ascending order. No constraint or rule of
    /// the schema that held before is broken afterwards.
    ///
    /// The instance is taken out of lists and optional attributes. With it go its openings and ports, the
    /// relationships that lose their meaning, and the property sets, geometry and other resources that only it used.
    /// Its parts and contents [move up](Contents::MoveUp), and its type stays.
    /// [`remove_reporting`](Self::remove_reporting) can remove the contents too, and gives the warnings.
    ///
    /// ```
    /// # use stepfile_ifc::prelude::*;
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let site = model.all::<IfcSite>().next().unwrap().id();
    /// model.remove(site)?;
    /// let building = model.all::<IfcBuilding>().next().unwrap();
    /// assert!(building.parent()?.unwrap().is::<IfcProject>());
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If something that stays cannot do without the instance, or if a relationship that decides what else has to
    /// go cannot be read. Nothing is changed then.
    pub fn remove(&mut self, id: impl Into<Id>) -> Result<Vec<Id>> {
        self.remove_all([id.into()])
    }

    /// Like [`remove`](Self::remove), for several instances that may need each other.
    pub fn remove_all(&mut self, ids: impl IntoIterator<Item = Id>) -> Result<Vec<Id>> {
        self.transaction(|model| {
            let mut found = Diagnostics::new();
            let removed = model.remove_reporting(ids, Contents::MoveUp, &mut found)?;
            found.first_error().map_or(Ok(removed), |error| Err(error.clone().into()))
        })
    }

    /// Like [`remove_all`](Self::remove_all), with a choice of what happens to parts and contents.
    ///
    /// `found` gets a warning for each element that is left without a container, and for each object that had to go
    /// because it cannot exist alone. A relationship that cannot be read does not stop the removal: it is an error in
    /// `found`.
    ///
    /// ```
    /// # use stepfile_ifc::{Contents, Diagnostics, prelude::*};
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let attic = model.select("IfcBuildingStorey, Name=Attic")?[0].id();
    /// let mut found = Diagnostics::new();
    /// model.remove_reporting([attic], Contents::Remove, &mut found)?;
    /// assert_eq!(model.all::<IfcWall>().len(), 5);
    /// assert!(found.is_empty());
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    pub fn remove_reporting(
        &mut self,
        ids: impl IntoIterator<Item = Id>,
        contents: Contents,
        found: &mut Diagnostics,
    ) -> Result<Vec<Id>> {
        self.transaction(|model| {
            let named = ids.into_iter().map(|id| model.view_named(id, "")).collect::<Result<Vec<_>>>()?;
            let objects = objects::with_dependents(named, contents, found);
            let moves = objects::moves_up(model, &objects, found);
            let off_grid = placements::off_removed_grids(&objects)?;
            let mut ids: Vec<_> = objects.in_order().map(Id::from).collect();

            for step in moves {
                model.join_all(step.relation, step.parent, &step.children)?;
            }
            for placement in off_grid {
                ids.push(placement.replace(model)?);
            }
            let mut removed = Vec::new();
            while !ids.is_empty() {
                let plan = Plan::new(model, &ids, found)?;
                model.apply(&plan)?;
                removed.extend(plan.removed);
                ids = placements::bypass(model, &plan.placements_without_product)?;
            }
            removed.sort_unstable();
            Ok(removed)
        })
    }

    /// Removes those of the resources `ids` that nothing uses any more, after an edit has replaced them.
    pub(crate) fn remove_if_unused(&mut self, ids: impl IntoIterator<Item = Id>) -> Result<()> {
        let is_unused = |&id: &Id| self.view(id).is_some_and(|view| plan::is_unused(view, 0, |_| false));
        let unused: Vec<_> = ids.into_iter().filter(is_unused).collect();
        self.remove_all(unused).map(drop)
    }

    fn apply(&mut self, plan: &Plan) -> Result<()> {
        let before = self.validate_touched_by_removal(&plan.touched);
        self.unchecked().remove_all(plan.removed.iter().copied())?;
        for list in &plan.shortened {
            let referrer = self.view_named(list.referrer, "")?;
            match self.document().list_len_at(referrer.index(), list.position) {
                Some(0) if list.may_be_unset => self.unchecked().set(list.referrer, list.position, Value::Null)?,
                // The plan does not count repeated items in a very long list, so this is checked again here.
                Some(length) if length < list.shortest => {
                    return Err(Error::refused(format!("the removal would leave a list in {referrer} too short")));
                }
                _ => {}
            }
        }
        let after = self.validate_touched_by_removal(&plan.touched);
        match super::reporting::new_errors(&before, &after).next() {
            Some(error) => Err(Error::refused(format!("the removal would break the schema: {}", error.message()))),
            None => Ok(()),
        }
    }
}
