//! What an object is: its type, classifications, materials and groups.

use crate::ifc::*;
use crate::relation::Relation;
use crate::{Model, TypedView, View};
use foldhash::HashSet;
use std::borrow::Cow;
use stepfile::{Id, Result};

/// An object's entry in a classification system or a feature catalogue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classification<'m> {
    reference: View<'m>,
    system: Option<Cow<'m, str>>,
    identification: Option<Cow<'m, str>>,
    name: Option<Cow<'m, str>>,
}

impl<'m> Classification<'m> {
    fn read(reference: View<'m>) -> Result<Self> {
        let (mut source, mut seen) = (reference, HashSet::default());
        while let Some(above) = source.optional("", "ReferencedSource")?.filter(|&above| seen.insert(above)) {
            source = above;
        }
        let system = if source.is::<IfcClassification>() { source.optional("", "Name")? } else { None };
        let identification = reference.optional("", "Identification")?.or(reference.optional("", "ItemReference")?);
        let name = if source == reference && system.is_some() { None } else { reference.optional("", "Name")? };
        Ok(Self { reference, system, identification, name })
    }

    /// The name of the system, such as `Uniclass 2015`.
    pub fn system(&self) -> Option<&str> {
        self.system.as_deref()
    }

    /// The code within the system.
    pub fn identification(&self) -> Option<&str> {
        self.identification.as_deref()
    }

    /// The name of the entry.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The instance that says so, mostly an IfcClassificationReference.
    pub fn view(&self) -> View<'m> {
        self.reference
    }
}

/// The attributes by which usages, sets, layers, profiles and constituents lead to their materials.
const TOWARD_MATERIALS: [&str; 7] = [
    "ForLayerSet",
    "ForProfileSet",
    "MaterialLayers",
    "MaterialProfiles",
    "MaterialConstituents",
    "Materials",
    "Material",
];

impl<'m> IfcObjectDefinition<'m> {
    /// Its type, by IfcRelDefinesByType.
    pub fn type_object(&self) -> Result<Option<IfcTypeObject<'m>>> {
        Ok(Relation::TYPES.parents_of(self.view())?.first().map(|&view| IfcTypeObject::assume(view)))
    }

    /// Its classifications, and then those of its type in other systems.
    pub fn classifications(&self) -> Result<Vec<Classification<'m>>> {
        let of = |view: View<'m>| -> Result<Vec<Classification<'m>>> {
            let references =
                view.across("IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification")?;
            references.into_iter().map(Classification::read).collect()
        };
        let mut all = of(self.view())?;
        let systems: HashSet<_> = all.iter().map(|own| own.system.clone()).collect();
        let inherited = self.type_object()?.map(|it| of(it.view())).transpose()?.unwrap_or_default();
        all.extend(inherited.into_iter().filter(|it| !systems.contains(&it.system)));
        Ok(all)
    }

    /// Its materials, each once, through layers, profiles and constituents; its type's if it has none.
    pub fn materials(&self) -> Result<Vec<IfcMaterial<'m>>> {
        let of = |view: View<'m>| view.across("IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial");
        let mut pending = of(self.view())?;
        if let Some(type_object) = self.type_object()?.filter(|_| pending.is_empty()) {
            pending = of(type_object.view())?;
        }
        pending.reverse();
        let (mut materials, mut seen) = (Vec::new(), HashSet::default());
        while let Some(view) = pending.pop() {
            if seen.insert(view) {
                materials.extend(view.cast::<IfcMaterial>());
                for attribute in TOWARD_MATERIALS {
                    pending.extend(view.targets(attribute)?.into_iter().rev());
                }
            }
        }
        Ok(materials)
    }

    /// The groups, systems and zones that it is assigned to.
    pub fn groups(&self) -> Result<Vec<IfcGroup<'m>>> {
        Ok(self
            .across("IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup")?
            .into_iter()
            .map(IfcGroup::assume)
            .collect())
    }
}

impl Model {
    /// Gives an object its entry in a classification system, in place of any that it had there. The system
    /// and the entry are made if need be.
    pub fn classify(&mut self, object: impl Into<Id>, system: &str, identification: &str, name: &str) -> Result<()> {
        let object = self.get::<IfcObjectDefinition>(object)?;
        let mut stale = Vec::new();
        for relation in object.used_by(Relation::CLASSIFIES.entity, Relation::CLASSIFIES.children) {
            let entry = Classification::read(relation.required("", Relation::CLASSIFIES.parent)?)?;
            stale.extend((entry.system() == Some(system)).then(|| relation.id()));
        }
        let is_wanted = |it: &Classification<'_>| {
            (it.system(), it.identification(), it.name()) == (Some(system), Some(identification), Some(name))
        };
        let entry = self
            .all::<IfcClassificationReference>()
            .filter_map(|it| Classification::read(it.view()).ok())
            .find(is_wanted);
        let source = self.all::<IfcClassification>().find(|it| it.name().is_ok_and(|it| it == system));
        let (object, entry, source) = (object.id(), entry.map(|it| it.view().id()), source.map(|it| it.id()));
        let early = self.release() == Some(crate::Release::Ifc2x3);
        self.transaction(|model| {
            let entry = entry.map(Ok).unwrap_or_else(|| {
                let blank = early.then_some("");
                let source = source.map_or_else(
                    || model.create::<IfcClassification>().name(system).source(blank).edition(blank).build(),
                    Ok,
                )?;
                let entry = model.create::<IfcClassificationReference>().name(name).referenced_source(source);
                entry.with(if early { "ItemReference" } else { "Identification" }, identification).build()
            })?;
            stale.iter().try_for_each(|&relation| model.take_out(relation, Relation::CLASSIFIES, object))?;
            model.join(Relation::CLASSIFIES, entry, object)
        })
    }

    /// Gives an object a type, in place of the one that it had.
    pub fn set_type_object(&mut self, object: impl Into<Id>, type_object: impl Into<Id>) -> Result<()> {
        let type_object = self.get::<IfcTypeObject>(type_object)?.id();
        self.reassign(Relation::TYPES, type_object, self.get::<IfcObject>(object)?.id())
    }

    /// Gives an object or a type a material, or a set or usage of materials, in place of what it had.
    pub fn set_material(&mut self, object: impl Into<Id>, material: impl Into<Id>) -> Result<()> {
        self.reassign(Relation::MATERIALS, material.into(), self.get::<IfcObjectDefinition>(object)?.id())
    }

    fn reassign(&mut self, relation: Relation, whole: Id, member: Id) -> Result<()> {
        self.transaction(|model| model.detach(relation, member, &[]).and_then(|_| model.join(relation, whole, member)))
    }
}
