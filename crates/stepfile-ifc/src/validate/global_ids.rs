//! The form of each GlobalId, of which the schema fixes only the length.

use super::findings::{Findings, Place, quoted};
use super::read::required;
use super::structure::Structure;
use crate::ifc::IfcRoot;
use crate::{GlobalId, TypedView};
use std::borrow::Cow;

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    structure.check_each(found, check_one);
}

fn check_one(root: IfcRoot<'_>, found: &mut Findings) {
    // The schema's constraints report a wrong length, as `wrong-width`.
    let is_malformed = |text: &Cow<'_, str>| GlobalId::from_compressed(text).is_none() && text.chars().count() == 22;
    if let Some(text) = required(root.global_id()).filter(is_malformed) {
        let wanted = "22 digits from 0-9, A-Z, a-z, _ and $, the first from 0 to 3";
        found.error("global-id", Place::attribute(root, "GlobalId"), || {
            format!("GlobalId of {} should be {wanted}, but is {}", root.view(), quoted(&text))
        });
    }
}
