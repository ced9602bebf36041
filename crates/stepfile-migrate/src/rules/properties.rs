//! The properties of materials and profiles, which IFC2X3 has as attributes and later releases as IfcProperty
//! instances.

use super::sets::add_property;
use crate::carry::as_property;
use crate::draft::Draft;
use crate::plan::{Mapping, type_name};
use crate::report::ChangeKind::{Restated, Supplied};
use crate::table::PROPERTY_HOLDERS;
use stepfile_ifc::express::{Attribute, Entity, Type};
use stepfile_ifc::{Id, Value};

/// Each kind of set: its entity, the attribute that lists its properties, and the one that names its subject.
const KINDS: [(&str, &str, &str); 3] = [
    ("IfcMaterialProperties", "Properties", "Material"),
    ("IfcProfileProperties", "Properties", "ProfileDefinition"),
    ("IfcPropertySet", "HasProperties", "GlobalId"),
];

const CENTRES: [&str; 2] = ["CentreOfGravityInX", "CentreOfGravityInY"];
const MECHANICAL: &str = "Pset_ProfileMechanical";

/// The description of the new set names the old entity, unless the set has a description of its own.
pub(super) fn gather_attributes(draft: &mut Draft<'_>) {
    for &(entity, set_name) in PROPERTY_HOLDERS {
        for id in draft.all_where(|plan| plan.source.name() == entity) {
            let Some(record) = draft.record(id) else { continue };
            let (kind, list, _) = KINDS.into_iter().find(|(kind, ..)| draft.was(id, kind)).unwrap_or(KINDS[2]);
            let mut properties = Vec::new();
            for (field, (old, _)) in record.fields.iter().filter_map(|field| Some((field, field.original?))) {
                let value = as_property(draft, &field.value, Some(old.ty()));
                if let Some(value) = value.filter(|_| old.declared_by().name() != "IfcRoot") {
                    properties.push(add_property(draft, field.name, value));
                    draft.take(id, field.name);
                    draft.note(Restated, id, field.name, "becomes a property");
                }
            }
            if properties.is_empty() {
                draft.note(Restated, id, "", "is left out, since it has no values");
                draft.remove(id);
                continue;
            }
            draft.reclass(id, kind, Mapping::Equivalent);
            draft.set(id, list, properties);
            for (attribute, text) in [("Name", set_name), ("Description", entity)] {
                if !draft.has(id, attribute) {
                    draft.set(id, attribute, text);
                }
            }
            if kind == "IfcProfileProperties" && !draft.has(id, "ProfileDefinition") {
                let profile = draft.add("IfcProfileDef", [("ProfileType", Value::enumeration("AREA"))]);
                draft.set(id, "ProfileDefinition", profile);
                draft.note(Supplied, id, "ProfileDefinition", "is set to a profile without a shape");
            }
        }
    }
}

/// The attribute of `entity` that a property can become, with the value.
fn as_attribute<'m>(draft: &Draft<'m>, property: Id, entity: Entity<'m>) -> Option<(Attribute<'m>, Value<'m>)> {
    let attribute = entity.attribute(&draft.text(property, "Name")?)?;
    let Value::Typed(measure, value) = draft.get(property, "NominalValue") else { return None };
    let is_plain = !draft.has(property, "Unit") && !draft.has(property, "Description");
    let is_untyped = type_name(attribute.ty()).is_empty() || matches!(attribute.ty().resolved(), Type::Enumeration(_));
    (is_plain && (is_untyped || measure.eq_ignore_ascii_case(type_name(attribute.ty())))).then_some((attribute, *value))
}

/// The reverse of [`gather_attributes`], for a set whose properties all have an attribute.
pub(super) fn spread_to_attributes(draft: &mut Draft<'_>) {
    for (kind, list, subject) in KINDS {
        for id in draft.all(kind) {
            let (name, description) = (draft.text(id, "Name"), draft.text(id, "Description"));
            let is_candidate = |&&(entity, set): &&(&str, &str)| match &description {
                Some(description) => description == entity,
                None => name.as_deref() == Some(set) && kind != "IfcPropertySet",
            };
            let values_for = |&(entity, set_name): &(&str, &'static str)| {
                let entity = draft.schema.entity(entity).filter(|entity| entity.attribute(subject).is_some())?;
                let values = draft.targets(id, list).into_iter().map(|property| as_attribute(draft, property, entity));
                Some((entity, set_name, values.collect::<Option<Vec<_>>>()?))
            };
            let Some((entity, set_name, values)) = PROPERTY_HOLDERS.iter().filter(is_candidate).find_map(values_for)
            else {
                continue;
            };
            draft.reclass(id, entity.name(), Mapping::Equivalent);
            for attribute in
                [list, "Description"].into_iter().chain((name.as_deref() == Some(set_name)).then_some("Name"))
            {
                draft.take(id, attribute);
            }
            values.into_iter().for_each(|(attribute, value)| draft.set(id, attribute.name(), value));
        }
    }
}

/// Some profiles of IFC2X3 give their centre of gravity, which later releases leave to a set of properties.
pub(super) fn keep_centres_of_gravity(draft: &mut Draft<'_>) {
    for profile in draft.all("IfcParameterizedProfileDef") {
        let mut properties = Vec::new();
        for name in CENTRES {
            if draft.has(profile, name) && draft.is(profile, "IfcParameterizedProfileDef") {
                let value = Value::typed("IfcLengthMeasure", draft.take(profile, name));
                properties.push(add_property(draft, name, value));
                draft.note(Restated, profile, name, "becomes a property of the profile");
            }
        }
        if !properties.is_empty() {
            let fields =
                [("Name", MECHANICAL.into()), ("Properties", properties.into()), ("ProfileDefinition", profile.into())];
            draft.add("IfcProfileProperties", fields);
        }
    }
}

pub(super) fn restore_centres_of_gravity(draft: &mut Draft<'_>) {
    for id in draft.all("IfcProfileProperties") {
        let profile = draft.target(id, "ProfileDefinition");
        let Some((profile, entity)) = profile.and_then(|profile| Some((profile, draft.entity_of(profile)?))) else {
            continue;
        };
        let centre = |property| {
            let name = CENTRES
                .into_iter()
                .find(|name| draft.says(property, "Name", name) && entity.attribute(name).is_some())?;
            Some((
                name,
                draft.number(property, "NominalValue").filter(|&value| value > 0.0 && !draft.has(property, "Unit"))?,
            ))
        };
        let centres: Option<Vec<_>> = draft.targets(id, "Properties").into_iter().map(centre).collect();
        if let Some(centres) = centres.filter(|_| draft.says(id, "Name", MECHANICAL) && !draft.has(id, "Description")) {
            centres.into_iter().for_each(|(name, value)| draft.set(profile, name, value));
            draft.note(Restated, id, "", "becomes the centre of gravity of its profile");
            draft.remove(id);
        }
    }
}

/// In IFC2X3, only a single value may be empty.
pub(super) fn simplify_empty_values(draft: &mut Draft<'_>) {
    let kinds: [(&str, &[&str]); 5] = [
        ("IfcPropertyBoundedValue", &["UpperBoundValue", "LowerBoundValue"]),
        ("IfcPropertyEnumeratedValue", &["EnumerationValues"]),
        ("IfcPropertyListValue", &["ListValues"]),
        ("IfcPropertyReferenceValue", &["PropertyReference"]),
        ("IfcPropertyTableValue", &["DefiningValues"]),
    ];
    for (entity, values) in kinds {
        for property in draft.all(entity) {
            if !values.iter().any(|name| draft.has(property, name)) {
                draft.reclass(property, "IfcPropertySingleValue", Mapping::Equivalent);
                let set_point = draft.take(property, "SetPointValue");
                draft.set(property, "NominalValue", set_point);
            }
        }
    }
}
