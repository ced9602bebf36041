//! The text that says which object a row is about.

use crate::text::quoted;
use foldhash::HashMap;
use std::borrow::Cow;
use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::{GlobalId, Id, Model, View};

/// A row's key is its object's GlobalId. Where that is missing, or does not identify the object, it is its id: `#12`.
pub(crate) struct Keys<'m> {
    model: &'m Model,
    /// The object is `None` where several have the GlobalId.
    objects: HashMap<Cow<'m, str>, Option<View<'m>>>,
}

impl<'m> Keys<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        let mut objects = HashMap::default();
        for object in model.all::<IfcObjectDefinition>() {
            if let Some(global_id) = object.label("GlobalId") {
                objects.entry(global_id).and_modify(|only| *only = None).or_insert(Some(object.view()));
            }
        }
        Self { model, objects }
    }

    pub(crate) fn of(&self, object: View<'m>) -> Cow<'m, str> {
        let is_usable = |key: &Cow<'_, str>| {
            (1..=100).contains(&key.len())
                && !key.starts_with('#')
                && key.bytes().all(|byte| byte.is_ascii_graphic())
                && self.objects.get(&**key) == Some(&Some(object))
        };
        object.label("GlobalId").filter(is_usable).unwrap_or_else(|| object.id().to_string().into())
    }

    /// The object with this key, or why there is none. A GlobalId may also be given as a UUID.
    pub(crate) fn find(&self, key: &str) -> Result<View<'m>, String> {
        // A key that is neither an id nor a UUID is looked up as it stands.
        if let Some(id) = key.strip_prefix('#').and_then(|digits| digits.parse().ok()).map(Id::new) {
            return self.model.view(id).ok_or_else(|| format!("the model has no instance {id}"));
        }
        let as_uuid = || self.objects.get(key.parse::<GlobalId>().ok()?.to_string().as_str());
        match self.objects.get(key).or_else(as_uuid) {
            Some(&Some(object)) => Ok(object),
            Some(None) => Err(format!("several objects have the GlobalId {}; give an id such as #12", quoted(key))),
            None => Err(format!("no object in the model has the GlobalId {}", quoted(key))),
        }
    }
}
