//! What an object is associated with: its type, groups, classifications and materials.

mod classification;
mod material;

pub use classification::Classification;

use crate::ifc::{IfcGroup, IfcObjectDefinition, IfcTypeObject};
use crate::relation::Relation;
use stepfile::Result;

impl<'m> IfcObjectDefinition<'m> {
    /// Its type object, by IfcRelDefinesByType.
    pub fn type_object(&self) -> Result<Option<IfcTypeObject<'m>>> {
        Relation::TYPES.parent_as(self.view())
    }

    /// The groups, systems and zones that it is assigned to.
    pub fn groups(&self) -> Result<Vec<IfcGroup<'m>>> {
        Relation::GROUPS.parents_as(self.view())
    }
}
