//! Reading attributes for the checks.
//!
//! These functions drop errors, and treat a value that cannot be read as absent. That is right here, and only here,
//! because every validation also runs the schema's constraints, which report each such value with its place.

use crate::ifc::{IfcObjectPlacement, IfcProduct};
use crate::{Decode, List, TypedView, View};
use stepfile::Result;

/// The result of a getter for a required attribute.
pub(super) fn required<T>(value: Result<T>) -> Option<T> {
    value.ok()
}

/// The result of a getter for an optional attribute.
pub(super) fn optional<T>(value: Result<Option<T>>) -> Option<T> {
    value.ok().flatten()
}

/// The readable items of a list.
pub(super) fn items<'m, T: Decode<'m>>(list: Option<List<'m, T>>) -> impl Iterator<Item = T> + use<'m, T> {
    list.into_iter().flatten().filter_map(required)
}

/// The instances that an attribute refers to, whatever their types.
pub(super) fn targets<'m>(view: View<'m>, attribute: &str) -> impl Iterator<Item = View<'m>> + use<'m> {
    optional(view.field("", attribute)).into_iter().flat_map(|field| field.targets()).filter_map(required)
}

/// The placement of a product; `None` also for any other object.
pub(super) fn placement(product: View<'_>) -> Option<IfcObjectPlacement<'_>> {
    optional(product.cast::<IfcProduct>()?.object_placement())
}

/// The placement that this one is relative to.
pub(super) fn base(placement: IfcObjectPlacement<'_>) -> Option<IfcObjectPlacement<'_>> {
    optional(placement.placement_rel_to())?.view().cast()
}
