//! From what an element has to whether it meets a clause.

use super::facts::{Facts, Finding};
use super::problem::Read;
use crate::specification::{Cardinality, Clause, Facet};

impl Facts<'_, '_> {
    pub(super) fn find(&self, facet: &Facet) -> Read<Finding> {
        match facet {
            Facet::Entity(entity) => self.find_entity(self.element, entity),
            Facet::Attribute { name, value } => self.find_attribute(name, value.as_ref()),
            Facet::Property(property) => self.find_property(property),
            Facet::Classification { system, value } => self.find_classification(system.as_ref(), value.as_ref()),
            Facet::Material { value } => self.find_material(value.as_ref()),
            Facet::PartOf { parent, relation } => self.find_parent(parent, *relation),
        }
    }

    /// What the element has, in words that fit after `found`.
    pub(super) fn describe(&self, clause: &Clause) -> Read<String> {
        match &*clause.facet {
            Facet::Entity(entity) => self.describe_entity(self.element, entity),
            Facet::Attribute { name, value } => self.describe_attribute(name, value.as_ref()),
            Facet::Property(property) => self.describe_property(property, clause.cardinality),
            Facet::Classification { .. } => self.describe_classifications(),
            Facet::Material { .. } => self.describe_materials(),
            Facet::PartOf { parent, relation } => self.describe_parents(parent, *relation),
        }
    }
}

impl Finding {
    pub(super) fn meets(self, clause: &Clause) -> bool {
        match clause.cardinality {
            Cardinality::Required => self == Self::present(true),
            Cardinality::Optional => !self.mismatched,
            Cardinality::Prohibited => {
                // To prohibit a value allows an empty one. To prohibit the attribute or property itself does not.
                let is_about_value = matches!(&*clause.facet, Facet::Property(property)
                    if property.value.is_some() || property.data_type.is_some());
                !self.matched && (is_about_value || !self.blank)
            }
        }
    }
}
