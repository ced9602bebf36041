//! The materials of an object, and their layers.

use crate::View;
use crate::ifc::*;
use crate::relation::Relation;
use crate::units::unit_at;
use crate::{List, TypedView};
use foldhash::HashSet;
use stepfile::Result;

impl<'m> IfcObjectDefinition<'m> {
    /// Its materials, each once, found through layers, profiles and constituents. An object without a material of
    /// its own has those of its type.
    pub fn materials(&self) -> Result<Vec<IfcMaterial<'m>>> {
        let mut pending = self.material_definitions()?;
        pending.reverse();
        let (mut materials, mut seen) = (Vec::new(), HashSet::default());
        while let Some(definition) = pending.pop() {
            if seen.insert(definition) {
                materials.extend(definition.cast::<IfcMaterial>());
                pending.extend(parts_of(definition)?.into_iter().rev());
            }
        }
        Ok(materials)
    }

    /// The layers of a wall, a slab or the like, in the order of their set. An object without a material of its
    /// own has the layers of its type. There are none if the material is not layered.
    ///
    /// ```
    /// # use stepfile_ifc::prelude::*;
    /// let mut model = Model::new_in(Release::Ifc4, "Shed", LengthUnit::Millimetre)?;
    /// let wall = model.create::<IfcWall>().build()?;
    /// model.assign_layers(wall, &[("Brick", 115.0), ("Plaster", 15.0)])?;
    ///
    /// let layers = model.get::<IfcWall>(wall)?.material_layers()?;
    /// assert_eq!(layers[0].material()?.unwrap().name()?, "Brick");
    /// assert_eq!(layers[0].layer_thickness()?, 115.0); // in the file's units
    /// assert_eq!(layers[0].thickness_si()?, 0.115); // in metres
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    pub fn material_layers(&self) -> Result<Vec<IfcMaterialLayer<'m>>> {
        let mut layers = Vec::new();
        for definition in self.material_definitions()? {
            let usage = definition.cast::<IfcMaterialLayerSetUsage>();
            match usage.map(|usage| usage.for_layer_set()).transpose()?.or_else(|| definition.cast()) {
                Some(set) => layers.extend(set.material_layers()?.into_vec()?),
                None => layers.extend(definition.cast::<IfcMaterialLayer>()),
            }
        }
        Ok(layers)
    }

    /// The materials, sets and usages that are associated with the object or, if there are none, with its type.
    fn material_definitions(&self) -> Result<Vec<View<'m>>> {
        let own = Relation::MATERIALS.parents_of(self.view())?;
        let definitions = match own.is_empty().then(|| self.type_object()).transpose()?.flatten() {
            Some(type_object) => Relation::MATERIALS.parents_of(type_object.view())?,
            None => own,
        };
        // `parts_of` refuses an instance that is no kind of material.
        definitions.iter().try_for_each(|&definition| parts_of(definition).map(drop))?;
        Ok(definitions)
    }
}

impl<'m> IfcMaterial<'m> {
    /// The objects and types that have this among their [`materials`](IfcObjectDefinition::materials), also through a
    /// layer, a profile, a constituent or a type. The inverse `associated_to` finds only those that name it directly.
    ///
    /// Each call looks at every object of the model. For all materials at once, ask each object instead.
    pub fn objects(&self) -> Result<Vec<IfcObjectDefinition<'m>>> {
        let mut objects = Vec::new();
        for object in self.model().all::<IfcObjectDefinition>() {
            objects.extend(object.materials()?.contains(self).then_some(object));
        }
        Ok(objects)
    }
}

impl IfcMaterialLayer<'_> {
    /// Its thickness in metres. [`layer_thickness`](Self::layer_thickness) gives it in the file's units.
    pub fn thickness_si(&self) -> Result<f64> {
        Ok(unit_at(self.view(), "IfcLengthMeasure")?.to_si(self.layer_thickness()?))
    }
}

/// The next step from a usage, a set, a layer, a profile or a constituent towards its materials.
fn parts_of(definition: View<'_>) -> Result<Vec<View<'_>>> {
    fn views<'m, T: TypedView<'m>>(list: List<'m, T>) -> Result<Vec<View<'m>>> {
        list.map(|item| item.map(T::view)).collect()
    }
    let material = |material: Option<_>| Ok(Vec::from_iter(material.map(IfcMaterial::view)));
    if definition.is::<IfcMaterial>() {
        Ok(Vec::new())
    } else if let Some(usage) = definition.cast::<IfcMaterialLayerSetUsage>() {
        Ok(vec![usage.for_layer_set()?.view()])
    } else if let Some(usage) = definition.cast::<IfcMaterialProfileSetUsageTapering>() {
        Ok(vec![usage.for_profile_set()?.view(), usage.for_profile_end_set()?.view()])
    } else if let Some(usage) = definition.cast::<IfcMaterialProfileSetUsage>() {
        Ok(vec![usage.for_profile_set()?.view()])
    } else if let Some(set) = definition.cast::<IfcMaterialLayerSet>() {
        views(set.material_layers()?)
    } else if let Some(set) = definition.cast::<IfcMaterialProfileSet>() {
        views(set.material_profiles()?)
    } else if let Some(set) = definition.cast::<IfcMaterialConstituentSet>() {
        set.material_constituents()?.map_or(Ok(Vec::new()), views)
    } else if let Some(list) = definition.cast::<IfcMaterialList>() {
        views(list.materials()?)
    } else if let Some(layer) = definition.cast::<IfcMaterialLayer>() {
        material(layer.material()?)
    } else if let Some(profile) = definition.cast::<IfcMaterialProfile>() {
        material(profile.material()?)
    } else if let Some(constituent) = definition.cast::<IfcMaterialConstituent>() {
        material(Some(constituent.material()?))
    } else {
        Err(definition.fault("wrong-type", format!("a relationship names {definition} where it needs a material")))
    }
}
