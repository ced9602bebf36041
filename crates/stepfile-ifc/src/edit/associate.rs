//! Giving objects a type, a material or a classification.

use crate::ifc::*;
use crate::relation::Relation;
use crate::{Classification, Model, Release, TypedView, View, predefined_type};
use stepfile::{Error, Id, Result, Value};
use stepfile_express::{Entity, Type};

impl Model {
    /// Gives an object a type object that exists already, in place of the one that it had.
    pub fn set_type_object(&mut self, object: impl Into<Id>, type_object: impl Into<Id>) -> Result<()> {
        let type_object = self.get::<IfcTypeObject>(type_object)?.id();
        self.reassign(Relation::TYPES, type_object, self.get::<IfcObject>(object)?.id())
    }

    /// Gives an object the type with this name, and returns the type's id. The type is of the entity that goes with
    /// the object's, such as an IfcWallType for an IfcWall. It is created if the model has none with that name.
    ///
    /// # Errors
    ///
    /// If the file's release has no type entity for the object's entity. IFC2X3 lacks many; there, create a type
    /// object and call [`set_type_object`](Self::set_type_object).
    pub fn assign_type(&mut self, object: impl Into<Id>, name: &str) -> Result<Id> {
        let schema = self.schema_source();
        let object = self.get::<IfcObject>(object)?;
        let own_entity = object.declaration().and_then(|entity| schema.entity_at(entity.index()));
        let lineage = std::iter::successors(own_entity, |entity| entity.supertypes().next());
        let type_entity = lineage.filter_map(|entity| schema.entity(&format!("{}Type", entity.name()))).next();
        let Some(type_entity) = type_entity.filter(|entity| !entity.is_abstract()) else {
            return Err(Error::refused(format!("{} has no type entity for {object}", schema.name())));
        };
        let candidates = self.all_of(type_entity.name()).filter_map(|view| view.cast::<IfcTypeObject>());
        let existing = find(candidates, |candidate| Ok(candidate.name()?.as_deref() == Some(name)))?;
        let mut values = undefined_enumerations(type_entity);
        // A type's predefined type overrides the object's, so the new type takes the object's if it can.
        if let Some(item) = predefined_type::item(object.view())?.filter(|item| item != "USERDEFINED") {
            values.extend(
                has_item(type_entity, "PredefinedType", &item)
                    .then(|| ("PredefinedType", Value::enumeration(item.into_owned()))),
            );
        }
        values.push(("Name", name.into()));
        let object = object.id();
        self.transaction(|model| {
            let type_object = existing.map_or_else(|| model.add(type_entity.name(), values), Ok)?;
            model.set_type_object(object, type_object).map(|()| type_object)
        })
    }

    /// Gives an object or a type a material, a set or a usage that exists already, in place of what it had.
    pub fn set_material(&mut self, object: impl Into<Id>, material: impl Into<Id>) -> Result<()> {
        self.reassign(Relation::MATERIALS, material.into(), self.get::<IfcObjectDefinition>(object)?.id())
    }

    /// Gives an object or a type the material with this name, in place of what it had, and returns the material's
    /// id. The material is created if the model has none with that name.
    pub fn assign_material(&mut self, object: impl Into<Id>, name: &str) -> Result<Id> {
        self.transaction(|model| {
            let material = model.material_named(name)?;
            model.set_material(object, material).map(|()| material)
        })
    }

    /// Gives an object or a type a new set of layers, in place of the material that it had, and returns the set's id.
    /// Each layer is the name of a material and a thickness in the file's units.
    ///
    /// To give many walls the same layers, assign them to the walls' type.
    pub fn assign_layers(&mut self, object: impl Into<Id>, layers: &[(&str, f64)]) -> Result<Id> {
        self.transaction(|model| {
            let mut ids = Vec::new();
            for &(name, thickness) in layers {
                // IFC2X3 requires a thickness above zero. Later releases allow zero, for a membrane.
                if thickness < 0.0 || thickness == 0.0 && model.release() == Some(Release::Ifc2x3) {
                    return Err(Error::refused(format!("a layer cannot have the thickness {thickness}")));
                }
                let material = model.material_named(name)?;
                ids.push(model.create::<IfcMaterialLayer>().material(material).layer_thickness(thickness).build()?);
            }
            let set = model.create::<IfcMaterialLayerSet>().material_layers(ids).build()?;
            model.set_material(object, set).map(|()| set)
        })
    }

    fn material_named(&mut self, name: &str) -> Result<Id> {
        match find(self.all::<IfcMaterial>(), |material| Ok(material.name()? == name))? {
            Some(material) => Ok(material),
            None => self.create::<IfcMaterial>().name(name).build(),
        }
    }

    /// Gives an object its entry in a classification system, in place of any that it had in that system. The system
    /// and the entry are created if the model lacks them.
    pub fn classify(&mut self, object: impl Into<Id>, system: &str, identification: &str, name: &str) -> Result<()> {
        let object = self.get::<IfcObjectDefinition>(object)?;
        let mut replaced = Vec::new();
        for relationship in Relation::CLASSIFIES.with_child(object.view()) {
            for entry in relationship.targets(Relation::CLASSIFIES.parent)? {
                replaced.extend((Classification::read(entry)?.system() == Some(system)).then(|| relationship.id()));
            }
        }
        let entry = find(self.all::<IfcClassificationReference>(), |reference| {
            let entry = Classification::read(reference.view())?;
            Ok((entry.system(), entry.identification(), entry.name())
                == (Some(system), Some(identification), Some(name)))
        })?;
        let source = find(self.all::<IfcClassification>(), |source| Ok(source.name()? == system))?;
        let (object, is_ifc2x3) = (object.id(), self.release() == Some(Release::Ifc2x3));
        self.transaction(|model| {
            let entry = entry.map(Ok).unwrap_or_else(|| {
                // IFC2X3 requires a source and an edition.
                let blank = is_ifc2x3.then_some("");
                let source = source.map_or_else(
                    || model.create::<IfcClassification>().name(system).source(blank).edition(blank).build(),
                    Ok,
                )?;
                let entry = model.create::<IfcClassificationReference>().name(name).referenced_source(source);
                if is_ifc2x3 { entry.item_reference(identification) } else { entry.identification(identification) }
                    .build()
            })?;
            replaced.iter().try_for_each(|&relationship| model.take_out(relationship, Relation::CLASSIFIES, object))?;
            model.join(Relation::CLASSIFIES, entry, object)
        })
    }

    fn reassign(&mut self, relation: Relation, parent: Id, child: Id) -> Result<()> {
        self.transaction(|model| {
            model.detach(relation, child, &[])?;
            model.join(relation, parent, child)
        })
    }
}

/// The id of the first of `views` that is wanted.
fn find<'m, T: TypedView<'m>>(
    views: impl Iterator<Item = T>,
    is_wanted: impl Fn(T) -> Result<bool>,
) -> Result<Option<Id>> {
    for view in views {
        if is_wanted(view)? {
            return Ok(Some(View::id(&view.view())));
        }
    }
    Ok(None)
}

/// `NOTDEFINED` for each required enumeration of a type entity, such as its PredefinedType.
fn undefined_enumerations(entity: Entity<'_>) -> Vec<(&str, Value<'_>)> {
    let required = entity.attributes().filter(|attribute| !attribute.is_optional());
    let undefined = required.filter(|attribute| has_item(entity, attribute.name(), "NOTDEFINED"));
    undefined.map(|attribute| (attribute.name(), Value::enumeration("NOTDEFINED"))).collect()
}

fn has_item(entity: Entity<'_>, attribute: &str, item: &str) -> bool {
    match entity.attribute(attribute).map(|attribute| attribute.ty().resolved()) {
        Some(Type::Enumeration(enumeration)) => enumeration.items().any(|listed| listed == item),
        _ => false,
    }
}
