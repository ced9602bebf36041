//! Properties, quantities and their sets, and the properties of doors, windows and materials.

use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, release: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcPropertySet", "WR31") | (_, "ExistsName") => Given(&[Name]),
        ("IfcPropertySet", "WR32" | "UniquePropertyNames") | ("IfcComplexProperty", "WR22") => {
            UniqueNames(HasProperties)
        }
        ("IfcComplexProperty", "WR21") => WithoutItself(HasProperties),
        ("IfcPropertySetTemplate" | "IfcComplexPropertyTemplate", "UniquePropertyNames") => {
            UniqueNames(HasPropertyTemplates)
        }
        ("IfcComplexPropertyTemplate", "NoSelfReference") => WithoutItself(HasPropertyTemplates),
        ("IfcPropertyDependencyRelationship", "WR1" | "NoSelfReference") => {
            Differ(DependingProperty, DependantProperty)
        }

        ("IfcPropertyBoundedValue", "WR21" | "SameUnitUpperLower") => SameType(UpperBoundValue, LowerBoundValue),
        ("IfcPropertyBoundedValue", "SameUnitUpperSet") => SameType(UpperBoundValue, SetPointValue),
        ("IfcPropertyBoundedValue", "SameUnitLowerSet") => SameType(LowerBoundValue, SetPointValue),
        ("IfcPropertyBoundedValue", "WR22") => Given(&[UpperBoundValue, LowerBoundValue]),
        ("IfcPropertyEnumeration", "WR01") => OneType(EnumerationValues),
        ("IfcPropertyEnumeratedValue", "WR1" | "WR21") => {
            special(has_listed_values, "each of EnumerationValues must be one that EnumerationReference lists")
                .at(EnumerationValues)
                .into()
        }
        ("IfcPropertyListValue", "WR31") => OneType(ListValues),
        ("IfcPropertyTableValue", "WR1" | "WR21") => SameLength(DefiningValues, DefinedValues),
        ("IfcPropertyTableValue", "WR2" | "WR22") => OneType(DefiningValues),
        ("IfcPropertyTableValue", "WR3" | "WR23") => OneType(DefinedValues),

        ("IfcElementQuantity", "UniqueQuantityNames") => UniqueNames(Quantities),
        ("IfcPhysicalComplexQuantity", "UniqueQuantityNames") => UniqueNames(HasQuantities),
        ("IfcPhysicalComplexQuantity", "WR21" | "NoSelfReference") => WithoutItself(HasQuantities),
        ("IfcQuantityArea", "WR21") => ItemIs(&[Unit, UnitType], "AREAUNIT"),
        ("IfcQuantityArea", "WR22") => InRange(AreaValue, AtLeast(0)),
        ("IfcQuantityCount", "WR21") => InRange(CountValue, AtLeast(0)),
        ("IfcQuantityLength", "WR21") => ItemIs(&[Unit, UnitType], "LENGTHUNIT"),
        ("IfcQuantityLength", "WR22") => InRange(LengthValue, AtLeast(0)),
        ("IfcQuantityTime", "WR21") => ItemIs(&[Unit, UnitType], "TIMEUNIT"),
        ("IfcQuantityTime", "WR22") => InRange(TimeValue, AtLeast(0)),
        ("IfcQuantityVolume", "WR21") => ItemIs(&[Unit, UnitType], "VOLUMEUNIT"),
        ("IfcQuantityVolume", "WR22") => InRange(VolumeValue, AtLeast(0)),
        ("IfcQuantityWeight", "WR21") => ItemIs(&[Unit, UnitType], "MASSUNIT"),
        ("IfcQuantityWeight", "WR22") => InRange(WeightValue, AtLeast(0)),

        ("IfcDoorLiningProperties" | "IfcWindowLiningProperties", "WR31") => match release {
            Ifc2x3 => Needs(LiningThickness, &[LiningDepth]),
            _ => Needs(LiningDepth, &[LiningThickness]),
        },
        ("IfcDoorLiningProperties", "WR32") => match release {
            Ifc2x3 => Needs(ThresholdThickness, &[ThresholdDepth]),
            _ => Needs(ThresholdDepth, &[ThresholdThickness]),
        },
        ("IfcDoorLiningProperties", "WR33") => Together(TransomOffset, TransomThickness),
        ("IfcDoorLiningProperties", "WR34") => Together(CasingDepth, CasingThickness),
        ("IfcDoorLiningProperties", "WR35") | ("IfcDoorPanelProperties", "WR31" | "ApplicableToType") => special(
            |set| defines(set, &[IfcDoorType, IfcDoorStyle]),
            "it must be among the property sets of a door type or door style",
        )
        .into(),
        ("IfcWindowLiningProperties", "WR32") => Needs(SecondTransomOffset, &[FirstTransomOffset]),
        ("IfcWindowLiningProperties", "WR33") => Needs(SecondMullionOffset, &[FirstMullionOffset]),
        ("IfcWindowLiningProperties", "WR34") | ("IfcWindowPanelProperties", "ApplicableToType") => special(
            |set| defines(set, &[IfcWindowType, IfcWindowStyle]),
            "it must be among the property sets of a window type or window style",
        )
        .into(),
        // The published rule allows USERDEFINED with an ObjectType, but this entity has no such attribute.
        ("IfcServiceLifeFactor", "WR31") => ItemIsNot(PredefinedType, &["USERDEFINED"]),

        ("IfcMaterialLayer" | "IfcMaterialProfile", "NormalizedPriority") => InRange(Priority, Within(0, 100)),
        ("IfcMechanicalMaterialProperties", "WR21") => InRange(YoungModulus, AtLeast(0)),
        ("IfcMechanicalMaterialProperties", "WR22") => InRange(ShearModulus, AtLeast(0)),
        ("IfcMechanicalSteelMaterialProperties", "WR31") => InRange(YieldStress, AtLeast(0)),
        ("IfcMechanicalSteelMaterialProperties", "WR32") => InRange(UltimateStress, AtLeast(0)),
        ("IfcMechanicalSteelMaterialProperties", "WR33") => InRange(HardeningModule, AtLeast(0)),
        ("IfcMechanicalSteelMaterialProperties", "WR34") => InRange(ProportionalStress, AtLeast(0)),
        _ => return None,
    })
}

fn has_listed_values(property: Node<'_>) -> Truth {
    let allowed = Some(property.get(EnumerationReference)).filter(Value::is_known)?.get(EnumerationValues);
    property
        .get(EnumerationValues)
        .has_only(|value| allowed.find(|listed| value.is_same_as(listed) == Some(true)).is_some())
}

/// Whether the first type object that has this set is of one of these entities.
fn defines(set: Node<'_>, types: &[Kind]) -> Truth {
    Some(set.users(Use::AsSetOfType).next().is_some_and(|owner| owner.is_any(types)))
}
