//! Removes one property or one set from an object, without changing any other object.

use super::PropertySet;
use super::kind::{SetKind, members_attribute};
use super::owner::OwnerKind;
use super::target::{Place, about, check_not_overridden, has_set, named_sets, places, split_path, unquoted};
use crate::{Model, Release, View};
use foldhash::HashSet;
use stepfile::{Error, Id, Result, Value};

/// The WHERE rules of door and window linings: the first attribute may only be given if the second is.
const NEEDS: [(&str, &str); 6] = [
    ("TransomOffset", "TransomThickness"),
    ("TransomThickness", "TransomOffset"),
    ("CasingDepth", "CasingThickness"),
    ("CasingThickness", "CasingDepth"),
    ("SecondTransomOffset", "FirstTransomOffset"),
    ("SecondMullionOffset", "FirstMullionOffset"),
];

/// Like [`NEEDS`], but IFC2X3 has these the other way round.
const NEEDS_SINCE_IFC4: [(&str, &str); 2] =
    [("LiningDepth", "LiningThickness"), ("ThresholdDepth", "ThresholdThickness")];

/// Refuses to remove an attribute of a predefined set that another of its attributes needs.
fn check_not_needed(set: &PropertySet<'_>, name: &str) -> Result<()> {
    let is_reversed = set.view.model().release() == Some(Release::Ifc2x3);
    let by_release =
        NEEDS_SINCE_IFC4.map(|(first, second)| if is_reversed { (second, first) } else { (first, second) });
    match NEEDS.into_iter().chain(by_release).find(|&(other, needed)| needed == name && set.get(other).is_some()) {
        Some((other, _)) => Err(Error::refused(format!("the schema does not allow {other} without it; unset both"))),
        None => Ok(()),
    }
}

/// What to remove from one set.
enum Removal {
    /// The whole set, because nothing would be left in it.
    Set,
    /// An attribute of a predefined set.
    Attribute(String),
    /// Members of the set, or of the last of these nested complex properties.
    Members { parents: Vec<Id>, members: Vec<Id> },
}

impl Removal {
    /// Removes the first of `places`, which are all in one set, and the others that have the same parent. A parent that
    /// would be left empty is removed in their stead.
    fn of(places: &[Place<'_, '_>]) -> Result<Self> {
        let Place { set, name, .. } = places[0];
        if set.kind == SetKind::Predefined {
            if set.properties.len() == 1 {
                return Ok(Self::Set);
            }
            return check_not_needed(set, name).map(|()| Self::Attribute(name.to_owned()));
        }
        let mut parents = places[0].parent_ids();
        let siblings = places.iter().filter(|place| place.parent_ids() == parents);
        let mut members: Vec<_> = siblings.filter_map(|place| place.property).map(|member| member.view.id()).collect();
        loop {
            let parent = parents.last().map_or(Ok(set.view), |&parent| set.view.model().get(parent))?;
            let removed: HashSet<_> = members.iter().copied().collect();
            if parent.targets(members_attribute(parent))?.iter().any(|member| !removed.contains(&member.id())) {
                return Ok(Self::Members { parents, members });
            }
            let Some(emptied) = parents.pop() else { return Ok(Self::Set) };
            members = vec![emptied];
        }
    }
}

fn only_inherited() -> Error {
    Error::refused("it comes from the object's type; select the type to remove it from all objects of that type")
}

impl Model {
    /// Removes a property or a quantity from one object, type, material or profile. Returns false if it has none with
    /// this name. Names are given as for [`set_property`](Self::set_property); if several properties have the name,
    /// all of them are removed.
    ///
    /// Other objects that share the set keep the property. A set or a complex property that is left empty is removed
    /// too. If the property overrode one of the object's type, the type's applies again.
    ///
    /// ```
    /// # use stepfile_ifc::{Model, ifc::IfcWall};
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// assert!(model.remove_property(60, "Pset_WallCommon", "FireRating")?);
    /// assert!(model.get::<IfcWall>(60)?.property("Pset_WallCommon", "FireRating")?.unwrap().is_inherited());
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the property comes only from the object's type, or is an attribute that its predefined set needs.
    pub fn remove_property(&mut self, object: impl Into<Id>, set: &str, name: &str) -> Result<bool> {
        let object = object.into();
        let result = self.transaction(|model| {
            // Copying a shared complex property changes the ids below it, so each round looks them up again.
            let mut has_removed = false;
            loop {
                let (removals, is_inherited) = plan(model.get(object)?, set, name)?;
                if removals.is_empty() {
                    return if is_inherited && !has_removed { Err(only_inherited()) } else { Ok(has_removed) };
                }
                removals.into_iter().try_for_each(|(set, removal)| model.apply_removal(object, set, removal))?;
                has_removed = true;
            }
        });
        result.map_err(|error| about(object, set, Some(name), error))
    }

    /// Removes a property set or a quantity set from one object, type, material or profile. Returns false if it has
    /// none with this name. If it has several, all of them are removed. Other objects that share the set keep it.
    ///
    /// # Errors
    ///
    /// If the set comes only from the object's type.
    pub fn remove_property_set(&mut self, object: impl Into<Id>, set: &str) -> Result<bool> {
        let object = object.into();
        let result = self.transaction(|model| {
            let owner = model.get(object)?;
            OwnerKind::required(owner)?;
            let sets = named_sets(owner, set)?;
            let own: Vec<_> = sets.iter().filter(|set| !set.inherited).map(|set| set.view.id()).collect();
            if own.is_empty() && !sets.is_empty() {
                return Err(only_inherited());
            }
            check_not_overridden(owner, &sets)?;
            own.iter().try_for_each(|&set| model.drop_set(object, set))?;
            Ok(!own.is_empty())
        });
        result.map_err(|error| about(object, set, None, error))
    }

    /// Removes a set given as `SET`, or a property given as `SET.NAME`. Either name may be in double quotes, as in
    /// `"Rev 1.2".Width`. Returns false if the object has no such set or property.
    ///
    /// # Errors
    ///
    /// Those of [`remove_property`](Self::remove_property), and if a path without quotes names both a set and a
    /// property.
    pub fn remove_property_by_path(&mut self, object: impl Into<Id>, path: &str) -> Result<bool> {
        let object = object.into();
        if let Some(set) = unquoted(path) {
            return self.remove_property_set(object, set);
        }
        let owner = self.get(object)?;
        match split_path(owner, path)? {
            _ if path.is_empty() => Err(Error::refused("expected the name of a set, or SET.NAME")),
            None => self.remove_property_set(object, path),
            Some((set, name)) if !has_set(owner, path)? => self.remove_property(object, set, name),
            Some((set, name))
                if places(&named_sets(owner, set)?, name).iter().any(|place| place.property.is_some()) =>
            {
                let (path, set, name) = (path.escape_debug(), set.escape_debug(), name.escape_debug());
                let advice = format!("write `\"{path}\"` for the set, or `\"{set}\".{name}` for the property");
                Err(Error::refused(format!("{owner} has both a set and a property named `{path}`; {advice}")))
            }
            Some(_) => self.remove_property_set(object, path),
        }
    }

    fn apply_removal(&mut self, owner: Id, set: Id, removal: Removal) -> Result<()> {
        match removal {
            Removal::Set => self.drop_set(owner, set),
            Removal::Attribute(name) => {
                let set = self.unshare_set(owner, set)?;
                self.set(set, &name, Value::Null)
            }
            Removal::Members { mut parents, members } => {
                // The members of a copied complex property have new ids, but the same positions.
                let member_ids = |model: &Self, parent: Id| -> Result<Vec<Id>> {
                    let parent = model.get::<View<'_>>(parent)?;
                    Ok(parent.targets(members_attribute(parent))?.iter().map(View::id).collect())
                };
                let before = member_ids(self, parents.last().copied().unwrap_or(set))?;
                let set = self.unshare_set(owner, set)?;
                self.unshare_path(set, &mut parents)?;
                let parent = parents.last().copied().unwrap_or(set);
                let members: HashSet<_> = members.into_iter().collect();
                let mut dropped = HashSet::default();
                for (old, new) in before.into_iter().zip(member_ids(self, parent)?) {
                    // Removing one member can remove another that only it referred to.
                    if members.contains(&old) && dropped.insert(new) && self.view(new).is_some() {
                        self.drop_member(parent, new)?;
                    }
                }
                Ok(())
            }
        }
    }
}

/// What to remove from each of the owner's own sets, and whether its type has the property.
fn plan(owner: View<'_>, set: &str, name: &str) -> Result<(Vec<(Id, Removal)>, bool)> {
    OwnerKind::required(owner)?;
    let sets = named_sets(owner, set)?;
    let existing = places(&sets, name).into_iter().filter(|place| place.property.is_some());
    let (inherited, own): (Vec<_>, Vec<_>) = existing.partition(|place| place.set.inherited);
    if !own.is_empty() {
        check_not_overridden(owner, &sets)?;
    }
    let by_set = own.chunk_by(|one, other| one.set.view == other.set.view);
    let removals = by_set.map(|places| Ok((places[0].set.view.id(), Removal::of(places)?)));
    Ok((removals.collect::<Result<_>>()?, !inherited.is_empty()))
}
