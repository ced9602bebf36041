//! Values that only one release requires, and that take more than a neutral item or an empty label.

use super::placements::{add_direction, add_identity};
use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated, Supplied};
use stepfile_ifc::{Id, Release, Value};

const APPLICATION: &str = "stepfile";

pub(super) fn supply(draft: &mut Draft<'_>) {
    if draft.to == Release::Ifc2x3 {
        to_ifc2x3(draft);
    } else if draft.from == Release::Ifc2x3 {
        from_ifc2x3(draft);
    }
}

fn lacking(draft: &Draft<'_>, entity: &str, attribute: &str) -> Vec<Id> {
    let mut ids = draft.all(entity);
    ids.retain(|&id| {
        !draft.has(id, attribute) && draft.entity_of(id).is_some_and(|new| new.attribute(attribute).is_some())
    });
    ids
}

/// Gives one new value to all instances of an entity that lack an attribute.
fn fill<'m>(
    draft: &mut Draft<'m>,
    (entity, attribute): (&str, &'static str),
    make: impl FnOnce(&mut Draft<'m>) -> Value<'m>,
    message: &'static str,
) {
    let ids = lacking(draft, entity, attribute);
    if !ids.is_empty() {
        let value = make(draft);
        for id in ids {
            draft.set(id, attribute, value.clone());
            draft.note(Supplied, id, attribute, message);
        }
    }
}

/// Unsets a size of a lining that the rules of the new release allow only together with another.
fn unset_without_partner(draft: &mut Draft<'_>, pairs: [(&'static str, &str); 2]) {
    for id in [draft.all("IfcDoorLiningProperties"), draft.all("IfcWindowLiningProperties")].concat() {
        for (size, partner) in pairs {
            let has_partner = draft.number(id, partner).is_some_and(|size| size > 0.0);
            if draft.number(id, size).is_some_and(|size| size > 0.0) && !has_partner {
                draft.set(id, size, Value::Null);
                draft.note(Lost, id, size, "is unset, since {to} allows it only together with the other size");
            }
        }
    }
}

fn from_ifc2x3(draft: &mut Draft<'_>) {
    for history in lacking(draft, "IfcOwnerHistory", "LastModifiedDate") {
        if !draft.says(history, "ChangeAction", "NOCHANGE") {
            draft.set(history, "LastModifiedDate", draft.get(history, "CreationDate"));
            draft.note(Supplied, history, "LastModifiedDate", "is set to the CreationDate, since {to} requires one");
        }
    }
    for entity in ["IfcStructuralCurveMember", "IfcStructuralCurveConnection"] {
        let z_axis = |draft: &mut Draft<'_>| add_direction(draft, &[0.0, 0.0, 1.0]).into();
        fill(draft, (entity, "Axis"), z_axis, "is set to the z axis of the placement, since {to} requires one");
    }
    // A context that was not geometric must agree with those that are.
    const WORLD: &str = "WorldCoordinateSystem";
    let world = |draft: &mut Draft<'_>| {
        let mut contexts = draft.all("IfcGeometricRepresentationContext").into_iter();
        let known = contexts.find_map(|context| draft.target(context, WORLD));
        known.unwrap_or_else(|| add_identity(draft, 3)).into()
    };
    fill(draft, ("IfcRepresentationContext", WORLD), world, "is set to that of the model, since {to} requires one");
    let dimension = ("IfcRepresentationContext", "CoordinateSpaceDimension");
    fill(draft, dimension, |_| 3.into(), "is set to 3, since {to} requires one");
    for font in lacking(draft, "IfcTextStyleFontModel", "FontFamily") {
        draft.set(font, "FontFamily", vec![draft.get(font, "Name")]);
        draft.note(Supplied, font, "FontFamily", "is set to the name of the font, since {to} requires one");
    }
    unset_without_partner(draft, [("LiningDepth", "LiningThickness"), ("ThresholdDepth", "ThresholdThickness")]);
}

fn to_ifc2x3(draft: &mut Draft<'_>) {
    for (entity, dimensions) in [("IfcParameterizedProfileDef", 2), ("IfcSweptAreaSolid", 3), ("IfcSweptSurface", 3)] {
        let mut identity = None;
        for id in lacking(draft, entity, "Position") {
            let axes = *identity.get_or_insert_with(|| add_identity(draft, dimensions));
            draft.set(id, "Position", axes);
            draft.note(Restated, id, "Position", "is written out as the origin");
        }
    }
    let context = |draft: &mut Draft<'_>| {
        let mut unlisted = draft.all("IfcGeometricRepresentationContext");
        unlisted.retain(|&context| !draft.is(context, "IfcGeometricRepresentationSubContext"));
        if !unlisted.is_empty() {
            return unlisted.into();
        }
        let axes = add_identity(draft, 3);
        let fields = [("CoordinateSpaceDimension", 3.into()), ("WorldCoordinateSystem", axes.into())];
        vec![draft.add("IfcGeometricRepresentationContext", fields)].into()
    };
    fill(
        draft,
        ("IfcProject", "RepresentationContexts"),
        context,
        "is set to the contexts in the file, or a new one, since {to} requires one",
    );
    let units = |draft: &mut Draft<'_>| {
        let metre = super::georeference::add_length_unit(draft, 1.0);
        draft.add("IfcUnitAssignment", [("Units", vec![metre].into())]).into()
    };
    fill(draft, ("IfcProject", "UnitsInContext"), units, "is set to the metre, since {to} requires units");
    for person in lacking(draft, "IfcPerson", "FamilyName") {
        if !draft.has(person, "GivenName") {
            draft.set(person, "FamilyName", "");
            draft.note(Supplied, person, "FamilyName", "is left empty, since {to} requires a name");
        }
    }
    unset_without_partner(draft, [("LiningThickness", "LiningDepth"), ("ThresholdThickness", "ThresholdDepth")]);
    if draft.all("IfcRoot").into_iter().any(|id| !draft.has(id, "OwnerHistory")) {
        draft.history = Some(add_history(draft));
    }
}

/// A history of no person and no organization, dated 1970, so that nobody is credited with what they did not make.
fn add_history(draft: &mut Draft<'_>) -> Id {
    let person = draft.add("IfcPerson", [("FamilyName", "".into())]);
    let organization = draft.add("IfcOrganization", [("Name", "".into())]);
    let user =
        draft.add("IfcPersonAndOrganization", [("ThePerson", person.into()), ("TheOrganization", organization.into())]);
    // The identifier of an application must be unique.
    let known =
        draft.all("IfcApplication").into_iter().find(|&id| draft.says(id, "ApplicationIdentifier", APPLICATION));
    let application = known.unwrap_or_else(|| {
        let fields = [
            ("ApplicationDeveloper", organization.into()),
            ("Version", env!("CARGO_PKG_VERSION").into()),
            ("ApplicationFullName", APPLICATION.into()),
            ("ApplicationIdentifier", APPLICATION.into()),
        ];
        draft.add("IfcApplication", fields)
    });
    let fields = [
        ("OwningUser", user.into()),
        ("OwningApplication", application.into()),
        ("ChangeAction", Value::enumeration("NOCHANGE")),
        ("CreationDate", 0.into()),
    ];
    draft.add("IfcOwnerHistory", fields)
}
