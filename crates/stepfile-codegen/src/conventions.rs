//! What is special about the names and the documentation of the IFC views.

use stepfile_express::Type;
use stepfile_views::internal::{Conventions, Releases};

/// Measures that are plain numbers or text, and so have no unit.
const WITHOUT_UNIT: [&str; 9] = [
    "IfcCompoundPlaneAngleMeasure",
    "IfcContextDependentMeasure",
    "IfcCountMeasure",
    "IfcDescriptiveMeasure",
    "IfcNormalisedRatioMeasure",
    "IfcNumericMeasure",
    "IfcPHMeasure",
    "IfcPositiveRatioMeasure",
    "IfcRatioMeasure",
];

pub(crate) struct Ifc;

impl Conventions for Ifc {
    /// Only IFC2X3 has names with an underscore, such as `Box_Height`. Later releases have the same names without it, and
    /// the two getters need different names.
    fn method_suffix(&self, attribute: &str) -> &'static str {
        if attribute.contains('_') { "_2x3" } else { "" }
    }

    fn note(&self, releases: &Releases<'_>, entity: &str, name: &str) -> &'static str {
        let mut attributes = releases.declarations(entity).into_iter().filter_map(|entity| entity.attribute(name));
        if attributes.any(|attribute| is_measure_with_unit(attribute.ty())) {
            unit_note(releases, entity, name)
        } else {
            ""
        }
    }
}

fn is_measure_with_unit(ty: Type<'_>) -> bool {
    match ty {
        Type::Aggregate(aggregate) => is_measure_with_unit(aggregate.element()),
        Type::Defined(defined) => defined.name().ends_with("Measure") && !WITHOUT_UNIT.contains(&defined.name()),
        _ => false,
    }
}

fn unit_note(releases: &Releases<'_>, entity: &str, name: &str) -> &'static str {
    let is_a = |supertype| releases.chain(entity).contains(&supertype);
    match (entity, name) {
        ("IfcBuildingStorey", "Elevation") => {
            " It is in the file's units, unlike [`IfcSite::elevation`], which is in metres. \
             [`Model::unit`](crate::Model::unit) converts it."
        }
        ("IfcSite", "RefElevation") => " It is in the file's units; [`IfcSite::elevation`] gives it in metres.",
        _ if is_a("IfcMapConversion") => " It is in the unit of the map, which by default is the file's length unit.",
        _ if is_a("IfcPhysicalSimpleQuantity") => {
            " It is in the file's units, unless the quantity has a unit of its own."
        }
        _ => " It is in the file's units.",
    }
}
