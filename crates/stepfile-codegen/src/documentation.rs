//! The documentation of a getter: its EXPRESS type, its unit, and the releases that have it.

use crate::releases::Releases;
use stepfile_express::{Attribute, Type};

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

/// The text that follows the attribute's name, such as `` `OPTIONAL IfcLengthMeasure`. It is in the file's units. ``
pub(crate) fn of_getter(releases: &Releases<'_>, entity: &str, name: &str) -> String {
    // Each way in which the attribute is declared, latest first, with the releases that declare it so.
    let mut forms = Vec::<(String, Vec<&str>)>::new();
    let (mut has_unit, mut is_missing_somewhere) = (false, false);
    for (release, schema) in releases.schemas.iter().rev() {
        let Some(entity) = schema.entity(entity) else { continue };
        let Some(attribute) = entity.attribute(name) else {
            is_missing_somewhere = true;
            continue;
        };
        has_unit |= is_measure_with_unit(attribute.ty());
        let form = declaration(attribute);
        match forms.iter_mut().find(|(known, _)| *known == form) {
            Some((_, declaring)) => declaring.insert(0, release),
            None => forms.push((form, vec![release])),
        }
    }
    let names_releases = is_missing_somewhere || forms.len() > 1;
    let describe = |(form, declaring): &(String, Vec<&str>)| match names_releases {
        true => format!("`{form}` in {}", declaring.join(", ")),
        false => format!("`{form}`"),
    };
    let types = forms.iter().map(describe).collect::<Vec<_>>().join("; ");
    let only = if is_missing_somewhere { " only" } else { "" };
    format!("{types}{only}.{}", if has_unit { unit_note(releases, entity, name) } else { "" })
}

fn declaration(attribute: Attribute<'_>) -> String {
    let presence = match (attribute.is_derived(), attribute.is_optional()) {
        (true, _) => "DERIVE ",
        (false, true) => "OPTIONAL ",
        (false, false) => "",
    };
    format!("{presence}{}", attribute.ty())
}

fn is_measure_with_unit(ty: Type<'_>) -> bool {
    match ty {
        Type::Aggregate(aggregate) => is_measure_with_unit(aggregate.element()),
        Type::Defined(defined) => defined.name().ends_with("Measure") && !WITHOUT_UNIT.contains(&defined.name()),
        _ => false,
    }
}

fn unit_note(releases: &Releases<'_>, entity: &str, name: &str) -> &'static str {
    let is_a = |supertype| {
        releases.entities.get_key_value(entity).is_some_and(|(own, _)| releases.chain(own).contains(&supertype))
    };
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
