//! Which resources are mere values, so that it means nothing how often a file repeats one.

use super::Role;
use crate::Model;

/// The entities whose instances say nothing but their values. Everything else has an identity: objects, sets,
/// relationships, placements of objects, representations, topology, grid axes, materials, people and documents.
const VALUES: [&str; 28] = [
    // Geometry
    "IfcGeometricRepresentationItem",
    "IfcMappedItem",
    "IfcProfileDef",
    "IfcConnectionGeometry",
    // Styles
    "IfcColourRgbList",
    "IfcColourSpecification",
    "IfcCurveStyleFont",
    "IfcCurveStyleFontPattern",
    "IfcPreDefinedItem",
    "IfcPresentationStyle",
    "IfcPresentationStyleAssignment",
    "IfcSurfaceStyleLighting",
    "IfcSurfaceStyleRefraction",
    "IfcSurfaceStyleShading",
    // Properties and units
    "IfcPhysicalQuantity",
    "IfcProperty",
    "IfcPropertyEnumeration",
    "IfcDerivedUnit",
    "IfcDerivedUnitElement",
    "IfcDimensionalExponents",
    "IfcMeasureWithUnit",
    "IfcMonetaryUnit",
    "IfcNamedUnit",
    // Dates
    "IfcCalendarDate",
    "IfcCoordinatedUniversalTimeOffset",
    "IfcDateAndTime",
    "IfcLocalTime",
    "IfcOwnerHistory",
];

/// An exception among the values. A segment of an alignment finds its place in the whole curve by this instance.
const CURVE_SEGMENT: &str = "IfcCurveSegment";

impl Role<'_> {
    pub(crate) fn is_value(&self, model: &Model) -> bool {
        VALUES.iter().any(|name| self.is_a(model, name)) && !self.is_a(model, CURVE_SEGMENT)
    }
}
