//! The documentation of a getter: its EXPRESS type, and the releases that have it.

use crate::releases::Releases;
use stepfile_express::Attribute;

/// The text that follows the attribute's name, such as `` `OPTIONAL IfcLengthMeasure`. It is in the file's units. ``
pub(crate) fn of_getter(releases: &Releases<'_>, entity: &str, name: &str) -> String {
    // Each way in which the attribute is declared, latest first, with the releases that declare it so.
    let mut forms = Vec::<(String, Vec<&str>)>::new();
    let mut is_missing_somewhere = false;
    for (release, schema) in releases.schemas.iter().rev() {
        let Some(entity) = schema.entity(entity) else { continue };
        let Some(attribute) = entity.attribute(name) else {
            is_missing_somewhere = true;
            continue;
        };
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
    format!("{types}{only}.{}", releases.conventions.note(releases, entity, name))
}

fn declaration(attribute: Attribute<'_>) -> String {
    let presence = match (attribute.is_derived(), attribute.is_optional()) {
        (true, _) => "DERIVE ",
        (false, true) => "OPTIONAL ",
        (false, false) => "",
    };
    format!("{presence}{}", attribute.ty())
}
