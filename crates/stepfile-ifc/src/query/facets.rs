//! What a comparison can look at in one instance, other than its properties.

use crate::ifc::*;
use crate::predefined_type::{effective, item};
use crate::{Classification, TypedView, View};
use stepfile::{Result, Value};

/// An instance of an unknown type counts as an object, because a newer release may have added it.
pub(super) fn as_object(view: View<'_>) -> Option<IfcObjectDefinition<'_>> {
    (view.is::<IfcObjectDefinition>() || view.declarations().next().is_none())
        .then(|| IfcObjectDefinition::assume(view))
}

/// The effective predefined type of an object, or the attribute of any other instance. It is an enumeration item, which
/// matches in any letter case, unless it is the text that `USERDEFINED` stands for.
pub(super) fn predefined_type(view: View<'_>) -> Result<Value<'_>> {
    let Some(object) = view.cast::<IfcObjectDefinition>() else {
        return Ok(view.optional_in("", "PredefinedType")?.unwrap_or(Value::Null));
    };
    let type_object = object.type_object()?.map(TypedView::view);
    let Some(text) = effective(view, type_object)? else { return Ok(Value::Null) };
    let items = [item(view)?, type_object.map_or(Ok(None), item)?];
    Ok(if items.contains(&Some(text.clone())) { Value::Enum(text) } else { Value::String(text) })
}

/// The names and GlobalIds of objects.
pub(super) fn names<'m>(objects: impl IntoIterator<Item = impl TypedView<'m>>) -> Result<Vec<Value<'m>>> {
    let mut values = Vec::new();
    for object in objects {
        // These come from typed getters, so each is an IfcRoot or of an unknown type.
        let root = IfcRoot::assume(object.view());
        values.extend([root.name()?.into(), root.global_id()?.into()]);
    }
    Ok(values)
}

/// The names and categories of an object's materials.
pub(super) fn material_names(object: IfcObjectDefinition<'_>) -> Result<Vec<Value<'_>>> {
    let mut values = Vec::new();
    for material in object.materials()? {
        values.extend([material.name()?.into(), material.category()?.into()]);
    }
    Ok(values)
}

/// The classifications of an object, or those of a resource such as a material.
pub(super) fn classifications(view: View<'_>) -> Result<Vec<Classification<'_>>> {
    if let Some(object) = as_object(view) {
        return object.classifications();
    }
    let mut references =
        view.across(IfcExternalReferenceRelationship::NAME, "RelatedResourceObjects", "RelatingReference")?;
    references.extend(view.across(
        IfcMaterialClassificationRelationship::NAME,
        "ClassifiedMaterial",
        "MaterialClassifications",
    )?);
    references
        .retain(|reference| !reference.is::<IfcExternalReference>() || reference.is::<IfcClassificationReference>());
    references.into_iter().map(Classification::read).collect()
}

/// The code and the name of each of an instance's classifications and of the entries above it, and its system's name.
pub(super) fn classification_names(view: View<'_>) -> Result<Vec<Value<'_>>> {
    let mut values = Vec::new();
    let owned = |text: Option<&str>| Value::from(text.map(str::to_owned));
    for classification in classifications(view)? {
        values.push(owned(classification.system()));
        for entry in [classification.clone()].into_iter().chain(classification.ancestors()?) {
            values.extend([owned(entry.identification()), owned(entry.name())]);
        }
    }
    Ok(values)
}
