//! The agreements on sets whose names claim that they are standard: PSE001, PSE002 and QTY001.

use super::findings::{Findings, quoted};
use super::structure::{Structure, item, members, read};
use crate::ifc::{IfcObjectDefinition, IfcPropertySetDefinition};
use crate::property::members_attribute;
use crate::property::standard::{PropertyDefinition, SetDefinition};
use crate::{List, Release, View};
use std::borrow::Cow;
use stepfile::Value;

/// The agreement that governs a set, its name, and its definition if the standard has one.
fn claim<'m>(release: Release, set: View<'m>) -> Option<(&'static str, Cow<'m, str>, Option<SetDefinition>)> {
    let name = set.label("Name")?;
    let rule = if name.starts_with("Pset_") && set.is_a("IfcPropertySet") {
        "PSE001"
    } else if name.starts_with("Qto_") && set.is_a("IfcElementQuantity") && release > Release::Ifc2x3 {
        "QTY001"
    } else {
        return None;
    };
    let definition = SetDefinition::find(release, &name);
    Some((rule, name, definition))
}

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    found.for_each(structure.model.all::<IfcPropertySetDefinition>(), |set, found| {
        check_set(structure.release, set, found)
    });
    found.for_each(structure.model.all::<IfcObjectDefinition>(), |object, found| {
        for set in members(object, "HasPropertySets").chain(structure.sets.of(object)) {
            let Some((rule, name, Some(definition))) = claim(structure.release, set) else { continue };
            if let Some(wanted) = misfit(structure, object, definition) {
                found.agreement(rule, set, || format!("{name} is for {wanted}, but {object} has it"));
            }
        }
    });
}

fn check_set(release: Release, set: View<'_>, found: &mut Findings) {
    let Some((rule, name, definition)) = claim(release, set) else {
        let imitates = |name: &Cow<'_, str>| name.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("pset"));
        if let Some(name) = set.label("Name").filter(|name| imitates(name) && set.is_a("IfcPropertySet")) {
            found.agreement("PSE002", (set, "Name"), || {
                format!("{} looks like a standard set's name; give it another prefix", quoted(&name))
            });
        }
        return;
    };
    if rule == "QTY001" && set.label("MethodOfMeasurement").is_none_or(|method| method != "BaseQuantities") {
        found.agreement(rule, (set, "MethodOfMeasurement"), || {
            format!("MethodOfMeasurement of {} must be `BaseQuantities`", quoted(&name))
        });
    }
    let Some(definition) = definition else {
        return found.agreement(rule, (set, "Name"), || {
            format!("{release} defines no {}; that prefix is kept for standard sets", quoted(&name))
        });
    };
    for (property, own) in members(set, members_attribute(set)).filter_map(|it| Some((it, it.label("Name")?))) {
        match definition.property(&own).map(|standard| wrong_form(property, standard)) {
            None => found.agreement(rule, (property, "Name"), || {
                format!("{name} has no {}; put it into a set of your own", quoted(&own))
            }),
            Some(Some(fault)) => found.agreement(rule, property, || format!("{name}.{own} must be {fault}")),
            Some(None) => {}
        }
    }
}

/// What the property should be and what it is, if these differ.
fn wrong_form(property: View<'_>, standard: PropertyDefinition) -> Option<String> {
    if !standard.entity().is_empty() && !property.is_a(standard.entity()) {
        return Some(format!("an {}, but is an {}", standard.entity(), property.type_name()));
    }
    let wanted = standard.value_type();
    if let Some(Value::Typed(own, _)) = read(property, "NominalValue") {
        let own = property.model().schema().defined_type(&own).map_or(&*own, |defined| defined.name());
        return (!wanted.is_empty() && !own.eq_ignore_ascii_case(wanted))
            .then(|| format!("an {wanted}, but is an {own}"));
    }
    let allowed = standard.enumerated_values();
    let mut chosen = read::<List<'_, Cow<'_, str>>>(property, "EnumerationValues")?.flatten();
    let wrong = chosen.find(|own| allowed.clone().next().is_some() && !allowed.clone().any(|value| value == own))?;
    Some(format!("one of {}, but is {}", allowed.collect::<Vec<_>>().join(", "), quoted(&wrong)))
}

/// What the set is for, if that is not `object`.
fn misfit<'m>(structure: &Structure<'m>, object: View<'m>, definition: SetDefinition) -> Option<String> {
    let is_type = object.is_a("IfcTypeObject");
    match definition.template().split_once('_').map(|(_, kind)| kind) {
        Some("TYPEDRIVENONLY") if !is_type => return Some("types only".into()),
        Some("OCCURRENCEDRIVEN" | "PERFORMANCEDRIVEN") if is_type => return Some("occurrences only".into()),
        _ => {}
    }
    // Most definitions name only the occurrence, and mean its type too.
    let is_entity = |entity: &str| {
        object.is_a(entity)
            || is_type && ["Type", "Style"].iter().any(|suffix| object.is_a(&format!("{entity}{suffix}")))
    };
    let predefined = |view: View<'m>| match item(view, "PredefinedType") {
        Some(own) if own == "USERDEFINED" => view.label("ObjectType").or(view.label("ElementType")),
        other => other,
    };
    let own = predefined(object).or_else(|| predefined(structure.types.of(object).next()?));
    let has_item = |wanted: &str| own.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
    let fits = definition.applicable().any(|(entity, wanted)| is_entity(entity) && wanted.is_none_or(has_item));
    let names = definition
        .applicable()
        .map(|(entity, wanted)| wanted.map_or(entity.into(), |item| format!("{entity} of type {item}")));
    (!fits).then(|| names.collect::<Vec<String>>().join(", ")).filter(|names| !names.is_empty())
}
