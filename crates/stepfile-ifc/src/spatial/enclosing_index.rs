//! The objects that each object is within, found in one pass over the relationships.

use super::relatives::{climb, enclosing_relations};
use crate::Model;
use crate::ifc::IfcObjectDefinition;
use crate::links::Links;
use std::fmt;
use stepfile::{Diagnostics, Result};

/// Which object each object is directly within. Building it reads only a few kinds of relationship, whereas asking
/// the objects one by one would index every reference in the file.
///
/// ```
/// # use stepfile_ifc::{Model, ifc::IfcWall};
/// # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
/// let index = model.enclosing_index();
/// for wall in model.all::<IfcWall>() {
///     assert_eq!(index.enclosing(wall.into())?, wall.enclosing()?);
/// }
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
pub struct EnclosingIndex<'m> {
    /// The links of each relationship, in their order of precedence. It is `None` if one of them cannot be read. The
    /// objects are then asked one by one, so that exactly those that depend on it give an error.
    links: Option<Vec<Links<'m>>>,
}

impl Model {
    /// Builds the index on all threads.
    pub fn enclosing_index(&self) -> EnclosingIndex<'_> {
        let mut found = Diagnostics::new();
        let links = enclosing_relations().map(|relation| Links::new(self, relation, &mut found)).collect();
        if !found.is_empty() {
            // Each thread that asks an object would otherwise build this index.
            self.document().index_referrers();
        }
        EnclosingIndex { links: found.is_empty().then_some(links) }
    }
}

impl<'m> EnclosingIndex<'m> {
    /// The same as [`IfcObjectDefinition::enclosing`].
    pub fn enclosing(&self, object: IfcObjectDefinition<'m>) -> Result<Vec<IfcObjectDefinition<'m>>> {
        let Some(links) = &self.links else { return object.enclosing() };
        climb(object, |child| {
            // If two instances have the same id, a reference leads to the first, and counts for both.
            let child = child.model().view_named(child.id(), "")?;
            for links in links {
                let parents = links.of(child).map(|parent| parent.require()).collect::<Result<Vec<_>>>()?;
                if let Some(&parent) = parents.first() {
                    return Ok(Some(parent));
                }
            }
            Ok(None)
        })
    }
}

impl fmt::Debug for EnclosingIndex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EnclosingIndex").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUSE: &str = include_str!("../../../../fixtures/house.ifc");

    #[test]
    fn the_index_agrees_with_the_objects_in_a_valid_and_in_a_damaged_model() {
        // The extra relationship gives the site #27 a parent: its own building, a point, a missing instance or none.
        for (parent, has_errors) in [("#35", false), ("#7", true), ("#99999", true), ("$", true)] {
            let extra = format!("DATA;#90000=IFCRELAGGREGATES('0000000000000000000000',$,$,$,{parent},(#27));");
            let model = Model::from_bytes(HOUSE.replacen("DATA;", &extra, 1)).unwrap();
            let (index, mut errors) = (model.enclosing_index(), 0);
            for object in model.all::<IfcObjectDefinition>() {
                let expected = object.enclosing().map_err(|error| error.to_string());
                assert_eq!(index.enclosing(object).map_err(|error| error.to_string()), expected);
                errors += usize::from(expected.is_err());
            }
            assert_eq!(errors > 0, has_errors, "{parent}");
        }
    }
}
