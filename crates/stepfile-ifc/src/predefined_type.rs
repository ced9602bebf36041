//! The predefined type of an object, which may come from the object itself or from its type object.

use crate::ifc::{IfcObject, IfcObjectDefinition, IfcTypeObject};
use crate::{TypedView, View};
use std::borrow::Cow;
use stepfile::{Result, Value};

/// The attributes in which a type object gives the text that `USERDEFINED` stands for.
const USER_DEFINED_TEXTS_OF_TYPES: [&str; 3] = ["ElementType", "ProcessType", "ResourceType"];

impl<'m> IfcObjectDefinition<'m> {
    /// The predefined type that applies to this object. That of its type object comes first, unless it is unset
    /// or `NOTDEFINED`. For `USERDEFINED`, the result is the text that the user defined, such as the ObjectType.
    pub fn effective_predefined_type(&self) -> Result<Option<Cow<'m, str>>> {
        self.predefined_type_under(self.type_object()?)
    }

    /// Like [`effective_predefined_type`](Self::effective_predefined_type), for a caller that has found the type
    /// object already. This needs no index of referrers.
    pub fn predefined_type_under(&self, type_object: Option<IfcTypeObject<'m>>) -> Result<Option<Cow<'m, str>>> {
        effective(self.view(), type_object.map(TypedView::view))
    }
}

/// Like [`IfcObjectDefinition::effective_predefined_type`], for a caller that has found the type object already.
pub(crate) fn effective<'m>(object: View<'m>, type_object: Option<View<'m>>) -> Result<Option<Cow<'m, str>>> {
    let inherited = type_object.map(own).transpose()?.flatten();
    match inherited.filter(|item| item != "NOTDEFINED") {
        Some(item) => Ok(Some(item)),
        None => own(object),
    }
}

/// The item in the PredefinedType attribute itself. Hundreds of entities declare that attribute, each with an
/// enumeration of its own, so no single typed view can read it.
pub(crate) fn item(view: View<'_>) -> Result<Option<Cow<'_, str>>> {
    let Some(field) = view.field("", "PredefinedType")? else { return Ok(None) };
    match field.param.value() {
        Value::Enum(item) => Ok(Some(item)),
        _ => Err(field.mismatch("an enumeration item")),
    }
}

/// What an object or a type object says about itself.
fn own(view: View<'_>) -> Result<Option<Cow<'_, str>>> {
    let item = item(view)?;
    if item.as_ref().is_some_and(|item| item != "USERDEFINED") {
        return Ok(item);
    }
    let text = match view.cast::<IfcObject>() {
        Some(object) => object.object_type()?,
        None => {
            USER_DEFINED_TEXTS_OF_TYPES.iter().find_map(|name| view.optional_in("", name).transpose()).transpose()?
        }
    };
    Ok(text.or(item))
}
