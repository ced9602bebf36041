//! The sets of one object, type, material or profile.

use super::combine::{apply_overrides, has_repeats, join_by_name};
use super::read::{Source, read_set};
use super::{Property, PropertySet};
use crate::ifc::*;
use crate::relation::Relation;
use crate::{TypedView, View};
use foldhash::HashSet;
use stepfile::{Diagnostics, Error, Result};

/// Exporters round their quantities, so two that differ by less than this fraction agree.
const QUANTITY_TOLERANCE: f64 = 1e-6;

/// The kinds of instance that can have properties.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OwnerKind {
    /// An object or a type.
    Object,
    Material,
    Profile,
}

impl OwnerKind {
    /// An instance of an unknown type counts as an object, because a newer release may have added it.
    pub(super) fn of(view: View<'_>) -> Option<Self> {
        if view.is::<IfcObjectDefinition>() || view.declarations().next().is_none() {
            Some(Self::Object)
        } else if view.is::<IfcMaterialDefinition>() || view.is::<IfcMaterial>() {
            Some(Self::Material)
        } else {
            view.is::<IfcProfileDef>().then_some(Self::Profile)
        }
    }

    /// Like [`of`](Self::of), for an edit.
    pub(super) fn required(view: View<'_>) -> Result<Self> {
        Self::of(view).filter(|_| view.declarations().next().is_some()).ok_or_else(|| {
            Error::refused(format!("{view} cannot have properties; only objects, types, materials and profiles can"))
        })
    }

    /// The entity of the sets of a material or a profile, and the attribute by which they refer to it.
    pub(super) fn back_reference(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Object => None,
            Self::Material => Some((IfcMaterialProperties::NAME, "Material")),
            Self::Profile => Some((IfcProfileProperties::NAME, "ProfileDefinition")),
        }
    }
}

/// The sets of a material or a profile; `None` if `view` is an object or a type.
pub(super) fn resource_sets(view: View<'_>) -> Option<Vec<View<'_>>> {
    let Some(kind) = OwnerKind::of(view) else { return Some(Vec::new()) };
    kind.back_reference().map(|(entity, attribute)| view.referrers_through(entity, attribute))
}

/// The sets that an object, a type, a material or a profile has itself.
fn own_sets(view: View<'_>) -> Result<Vec<View<'_>>> {
    if let Some(sets) = resource_sets(view) {
        return Ok(sets);
    }
    let mut sets = view.targets("HasPropertySets")?;
    sets.extend(Relation::DEFINES.parents_of(view)?);
    Ok(sets)
}

/// Notes which of the sets are attached by an IfcRelOverridesProperties, which only IFC2X3 has.
pub(super) fn find_overrides<'m>(object: View<'m>, sources: &mut [Source<'m>]) -> Result<()> {
    let mut overrides = foldhash::HashMap::default();
    for relationship in object.referrers_through(IfcRelOverridesProperties::NAME, Relation::DEFINES.children) {
        overrides.extend(relationship.targets(Relation::DEFINES.parent)?.into_iter().map(|set| (set, relationship)));
    }
    for source in sources.iter_mut().filter(|source| !source.inherited) {
        source.overrides = overrides.get(&source.set).copied();
    }
    Ok(())
}

/// The sets of the object's type, and then its own.
pub(super) fn sources(view: View<'_>) -> Result<Vec<Source<'_>>> {
    let is_object = OwnerKind::of(view) == Some(OwnerKind::Object);
    let type_object = if is_object { IfcObjectDefinition::assume(view).type_object()? } else { None };
    let mut sources = Vec::new();
    for (owner, inherited) in type_object.map(|owner| (owner.view(), true)).into_iter().chain([(view, false)]) {
        sources.extend(own_sets(owner)?.into_iter().map(|set| Source { set, inherited, overrides: None }));
    }
    if is_object {
        find_overrides(view, &mut sources)?;
    }
    drop_repeated(&mut sources);
    Ok(sources)
}

/// A set that is attached twice is still one set.
pub(super) fn drop_repeated(sources: &mut Vec<Source<'_>>) {
    let key = |source: &Source<'_>| (source.set.id(), source.inherited);
    if has_repeats(sources, key) {
        let mut seen = HashSet::default();
        sources.retain(|source| seen.insert(key(source)));
    }
}

/// One set for each instance that `wanted` accepts, the type's first, with nothing overridden yet.
pub(super) fn separate_sets<'m>(
    view: View<'m>,
    wanted: impl Fn(View<'m>, &str) -> bool,
) -> Result<Vec<PropertySet<'m>>> {
    let mut found = Diagnostics::new();
    let sets = sources(view)?.into_iter().filter_map(|source| read_set(source, &wanted, &mut found)).collect();
    found.first_error().map_or(Ok(sets), |error| Err(error.clone().into()))
}

fn all_sets<'m>(view: View<'m>, wanted: impl Fn(View<'m>, &str) -> bool) -> Result<Vec<PropertySet<'m>>> {
    let mut sets = separate_sets(view, wanted)?;
    apply_overrides(&mut sets);
    Ok(sets)
}

fn joined_sets(view: View<'_>, wanted: impl Fn(&str) -> bool) -> Result<Vec<PropertySet<'_>>> {
    let mut sets = all_sets(view, |_, name| wanted(name))?;
    join_by_name(&mut sets);
    Ok(sets)
}

macro_rules! property_getters {
    ($($owner:ident)*) => {$(
        impl<'m> $owner<'m> {
            /// Its property and quantity sets, with unique names. Those of an object's type come first, overridden
            /// property by property by the object's own.
            ///
            /// Sets that share a name are joined, and the last property of each name is kept;
            /// [`all_property_sets`](Self::all_property_sets) keeps them all. For many objects, a
            /// [`PropertyIndex`](super::PropertyIndex) is faster.
            pub fn property_sets(&self) -> Result<Vec<PropertySet<'m>>> {
                joined_sets(self.view(), |_| true)
            }

            /// Like [`property_sets`](Self::property_sets), but keeps apart the sets and properties that share a name
            /// or have none, such as the two panels of a door.
            pub fn all_property_sets(&self) -> Result<Vec<PropertySet<'m>>> {
                all_sets(self.view(), |_, _| true)
            }

            /// One property or quantity of [`property_sets`](Self::property_sets).
            pub fn property(&self, set: &str, name: &str) -> Result<Option<Property<'m>>> {
                Ok(joined_sets(self.view(), |other| other == set)?.first().and_then(|set| set.get(name)).cloned())
            }
        }
    )*};
}

property_getters!(IfcObjectDefinition IfcMaterialDefinition IfcProfileDef);

impl<'m> IfcObjectDefinition<'m> {
    /// Those of [`property_sets`](Self::property_sets) whose names `wanted` accepts.
    pub(crate) fn sets_where(&self, wanted: impl Fn(&str) -> bool) -> Result<Vec<PropertySet<'m>>> {
        joined_sets(self.view(), wanted)
    }

    /// The quantity with this name in SI units, from whichever of its quantity sets holds it, or of its type's.
    /// Exporters give these sets different names, so this suits a take-off better than [`property`](Self::property).
    /// The members of complex quantities, such as the width of one layer, are not searched.
    ///
    /// ```
    /// # use stepfile_ifc::{Model, ifc::IfcWall};
    /// # let mut model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// model.set_property(60, "Qto_WallBaseQuantities", "Height", 2800)?; // The project is in millimetres.
    /// assert_eq!(model.get::<IfcWall>(60)?.quantity_si("Height")?, Some(2.8));
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `conflicting-quantities` if several quantities have the name and differ by more than one part in a million,
    /// and the errors of [`Property::to_si`].
    pub fn quantity_si(&self, name: &str) -> Result<Option<f64>> {
        let sets = all_sets(self.view(), |set, _| set.is::<IfcElementQuantity>())?;
        let mut first: Option<(View<'m>, f64)> = None;
        for quantity in sets.iter().flat_map(PropertySet::properties).filter(|quantity| quantity.name == name) {
            let (view, Some(number)) = (quantity.view, quantity.to_si()?) else { continue };
            let (earlier, expected) = *first.get_or_insert((view, number));
            let is_close = number == expected || (number - expected).abs() <= QUANTITY_TOLERANCE * expected.abs();
            if view != earlier && (!is_close || view.type_name() != earlier.type_name()) {
                let (object, name) = (self.view(), name.escape_debug());
                let values = format!("{expected} in {earlier} and {number} in {view}");
                let message = format!("{object} has two quantities named `{name}`; in SI units they are {values}");
                return Err(view.fault("conflicting-quantities", message));
            }
        }
        Ok(first.map(|(_, number)| number))
    }
}
