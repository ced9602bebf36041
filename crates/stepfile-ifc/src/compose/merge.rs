//! The merge without options, which does more if the feature `coordination` is on.

use super::combine::Merged;
use crate::Model;
use stepfile::Result;

/// Combines several models into one model with one project.
///
/// The first model gives the header and the project, and keeps its ids. The ids of the others are shifted.
/// Equal instances with the same GlobalId become one, and so do equal units, contexts, materials and other shared
/// resources. A relationship gets the members that it has in any of the models. The result breaks no constraint or
/// rule of IFC that all the models keep. Outside IFC, the instances are only put side by side.
///
/// With the feature `coordination`, this is `Merger::new().merge(models)`, which also converts units, moves models to
/// their place on the map, and joins contexts.
///
/// # Errors
///
/// If there is no model; if two differ in their schema, their coordinate reference system, or an element with the same
/// GlobalId; or if a unit or a map conversion cannot be read. Without the feature, also if they differ in a unit, their
/// map conversion, their world coordinate system, or any object with the same GlobalId. The message names the cause,
/// and counts the models from 1.
pub fn merge<'m>(models: impl IntoIterator<Item = &'m Model>) -> Result<Merged> {
    #[cfg(feature = "coordination")]
    return super::federation::Merger::new().merge(models);
    #[cfg(not(feature = "coordination"))]
    super::combine::combine_as_they_are(models.into_iter().collect())
}
