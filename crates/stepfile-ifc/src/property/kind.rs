//! The entities that are sets of properties, and where each keeps its members.

use crate::ifc::*;
use crate::{TypedView, View};
use stepfile_express::{Attribute, Entity};

/// The entity of each simple quantity, and the measure of its value.
pub(super) const QUANTITIES: [(&str, &str); 7] = [
    (IfcQuantityLength::NAME, "IFCLENGTHMEASURE"),
    (IfcQuantityArea::NAME, "IFCAREAMEASURE"),
    (IfcQuantityVolume::NAME, "IFCVOLUMEMEASURE"),
    (IfcQuantityCount::NAME, "IFCCOUNTMEASURE"),
    (IfcQuantityWeight::NAME, "IFCMASSMEASURE"),
    (IfcQuantityTime::NAME, "IFCTIMEMEASURE"),
    (IfcQuantityNumber::NAME, "IFCNUMERICMEASURE"),
];

/// How a set holds its properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SetKind {
    /// As a list of IfcProperty.
    Properties,
    /// As a list of IfcPhysicalQuantity.
    Quantities,
    /// As its own attributes, like the panel of a door or most material properties of IFC2X3.
    Predefined,
}

impl SetKind {
    /// `None` if `view` is no set.
    pub(super) fn of(view: View<'_>) -> Option<Self> {
        match view.declaration()?.name() {
            IfcPropertySet::NAME => Some(Self::Properties),
            IfcElementQuantity::NAME => Some(Self::Quantities),
            _ if view.is::<IfcExtendedProperties>() || view.is::<IfcExtendedMaterialProperties>() => {
                Some(Self::Properties)
            }
            _ if view.is::<IfcPropertySetDefinition>() => Some(Self::Predefined),
            _ if view.is::<IfcMaterialProperties>() || view.is::<IfcProfileProperties>() => Some(Self::Predefined),
            _ => None,
        }
    }
}

/// The attribute that lists the members of a set or of a complex property; `None` for any other instance.
pub(super) fn member_list(parent: View<'_>) -> Option<&'static str> {
    Some(match parent.declaration()?.name() {
        IfcPropertySet::NAME | IfcComplexProperty::NAME => "HasProperties",
        IfcElementQuantity::NAME => "Quantities",
        IfcPhysicalComplexQuantity::NAME => "HasQuantities",
        IfcMaterialProperties::NAME | IfcProfileProperties::NAME => "Properties",
        IfcExtendedMaterialProperties::NAME => "ExtendedProperties",
        IfcRelOverridesProperties::NAME => "OverridingProperties",
        _ => return None,
    })
}

/// Like [`member_list`], for an instance that is known to have members.
pub(super) fn members_attribute(set: View<'_>) -> &'static str {
    member_list(set).unwrap_or("HasProperties")
}

/// Whether an attribute of a predefined set is a property. The others identify the set, or say whose it is.
pub(super) fn is_property(attribute: Attribute<'_>) -> bool {
    !matches!(attribute.declared_by().name(), IfcRoot::NAME | IfcMaterialProperties::NAME)
        && attribute.name() != "ProfileDefinition"
}

/// The attribute of a predefined set that holds the property with this name.
pub(super) fn property_attribute<'s>(entity: Entity<'s>, name: &str) -> Option<Attribute<'s>> {
    entity.attribute(name).filter(|&attribute| is_property(attribute))
}
