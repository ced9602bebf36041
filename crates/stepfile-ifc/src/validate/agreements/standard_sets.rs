//! The agreements on sets whose names claim that they are standard: PSE001, PSE002 and QTY001.

use crate::ifc::{
    IfcElementQuantity, IfcObjectDefinition, IfcPhysicalQuantity, IfcProperty, IfcPropertyEnumeratedValue,
    IfcPropertySet, IfcPropertySetDefinition, IfcPropertySingleValue, IfcTypeObject,
};
use crate::property::standard::{PropertyDefinition, SetDefinition};
use crate::relation::Relation;
use crate::validate::findings::{Findings, Place, quoted};
use crate::validate::parents::Parents;
use crate::validate::read::{items, optional, required};
use crate::validate::structure::Structure;
use crate::{Release, TypedView, View, predefined_type};
use std::borrow::Cow;
use stepfile::Value;
use stepfile_express::Type;

/// A set whose name has one of the prefixes that are reserved for standard sets.
struct ReservedName<'m> {
    /// The agreement that governs it.
    rule: &'static str,
    name: Cow<'m, str>,
    /// `None` if the standard has no set of that name.
    definition: Option<SetDefinition>,
}

impl<'m> ReservedName<'m> {
    fn of(release: Release, set: IfcPropertySetDefinition<'m>) -> Option<Self> {
        let name = optional(set.name())?;
        let rule = if name.starts_with("Pset_") && set.is::<IfcPropertySet>() {
            "PSE001"
        } else if name.starts_with("Qto_") && set.is::<IfcElementQuantity>() && release >= Release::Ifc4 {
            // IFC2X3 defines no quantity sets, and the service has no table to check them against.
            "QTY001"
        } else {
            return None;
        };
        Some(Self { rule, definition: SetDefinition::find(release, &name), name })
    }
}

pub(super) fn check(structure: &Structure<'_>, found: &mut Findings) {
    structure.check_each(found, |set, found| match ReservedName::of(structure.release, set) {
        Some(reserved) => check_set(structure.release, set, &reserved, found),
        None => check_custom_name(set, found),
    });
    let sets = Parents::indexed(structure.model, Relation::DEFINES);
    structure.check_each(found, |object: IfcObjectDefinition<'_>, found| {
        let own_sets = object.cast::<IfcTypeObject>().and_then(|type_object| optional(type_object.has_property_sets()));
        let object = object.view();
        for set in items(own_sets).chain(sets.of(object).filter_map(|set| set.cast())) {
            if let Some(ReservedName { rule, name, definition: Some(definition) }) =
                ReservedName::of(structure.release, set)
                && let Some(wanted) = wrong_owner(structure, object, definition)
            {
                found.agreement(rule, set, || format!("{name} is for {wanted}, but {object} has it"));
            }
        }
    });
}

/// PSE002
fn check_custom_name(set: IfcPropertySetDefinition<'_>, found: &mut Findings) {
    let imitates = |name: &Cow<'_, str>| name.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("pset"));
    if let Some(name) = optional(set.name()).filter(|name| imitates(name) && set.is::<IfcPropertySet>()) {
        found.agreement("PSE002", Place::attribute(set, "Name"), || {
            format!("{} looks like a standard set's name; give it another prefix", quoted(&name))
        });
    }
}

fn check_set(release: Release, set: IfcPropertySetDefinition<'_>, reserved: &ReservedName<'_>, found: &mut Findings) {
    let ReservedName { rule, name, definition } = reserved;
    let quantity_set = set.cast::<IfcElementQuantity>();
    if quantity_set.is_some_and(|set| optional(set.method_of_measurement()).as_deref() != Some("BaseQuantities")) {
        found.agreement(rule, Place::attribute(set, "MethodOfMeasurement"), || {
            format!("MethodOfMeasurement of {} must be `BaseQuantities`", quoted(name))
        });
    }
    let Some(definition) = definition else {
        return found.agreement(rule, Place::attribute(set, "Name"), || {
            format!("{release} defines no {}; that prefix is reserved for standard sets", quoted(name))
        });
    };
    let quantities = items(quantity_set.and_then(|set| required(set.quantities())))
        .filter_map(|quantity: IfcPhysicalQuantity<'_>| Some((quantity.view(), required(quantity.name())?)));
    let properties = items(set.cast::<IfcPropertySet>().and_then(|set| required(set.has_properties())))
        .filter_map(|property: IfcProperty<'_>| Some((property.view(), required(property.name())?)));
    for (member, member_name) in quantities.chain(properties) {
        match definition.property(&member_name).map(|standard| wrong_form(member, standard)) {
            None => found.agreement(rule, Place::attribute(member, "Name"), || {
                format!("{name} has no {}; put it into a set of your own", quoted(&member_name))
            }),
            Some(Some(fault)) => found.agreement(rule, member, || format!("{name}.{member_name} must be {fault}")),
            Some(None) => {}
        }
    }
}

/// Says what a property or quantity should be and what it is, if these differ. Like the service, this looks at the
/// values of single and enumerated properties only. What the standard's definition leaves open is not checked.
fn wrong_form(member: View<'_>, standard: PropertyDefinition) -> Option<String> {
    if !standard.entity().is_empty() && !member.is_a(standard.entity()) {
        Some(format!("an {}, but is an {}", standard.entity(), member.type_name()))
    } else if let Some(single) = member.cast() {
        wrong_value_type(single, standard.value_type())
    } else {
        wrong_choice(member.cast()?, standard)
    }
}

/// A type that is defined as the wanted one fits too: an IfcPositiveLengthMeasure is an IfcLengthMeasure.
fn wrong_value_type(property: IfcPropertySingleValue<'_>, wanted: &str) -> Option<String> {
    // The typed getter would refuse a value that does not fit its type, but only the name of the type matters here.
    let Value::Typed(name, _) = optional(property.get::<Value<'_>>("NominalValue"))? else { return None };
    let own = property.model().schema().defined_type(&name)?;
    let mut underlying = std::iter::successors(Some(own), |defined| match defined.underlying() {
        Type::Defined(next) => Some(next),
        _ => None,
    });
    let fits = wanted.is_empty() || underlying.any(|defined| defined.name().eq_ignore_ascii_case(wanted));
    (!fits).then(|| format!("an {wanted}, but is an {}", own.name()))
}

fn wrong_choice(property: IfcPropertyEnumeratedValue<'_>, standard: PropertyDefinition) -> Option<String> {
    let allowed = standard.enumerated_values();
    // Some definitions of IFC4 list no values.
    allowed.clone().next()?;
    let wrong = items(optional(property.enumeration_values())).find_map(|chosen| {
        let Value::Typed(_, value) = chosen.to_value() else { return None };
        match &*value {
            Value::String(text) => (!allowed.clone().any(|choice| choice == text)).then(|| quoted(text)),
            other => Some(quoted(&other.to_string())),
        }
    })?;
    Some(format!("one of {}, but is {wrong}", allowed.collect::<Vec<_>>().join(", ")))
}

/// Says which objects the set is for, if `object` is not one of them.
fn wrong_owner<'m>(structure: &Structure<'m>, object: View<'m>, definition: SetDefinition) -> Option<String> {
    let is_type = object.is::<IfcTypeObject>();
    match definition.template().split_once('_').map(|(_, kind)| kind) {
        Some("TYPEDRIVENONLY") if !is_type => return Some("types only".into()),
        Some("OCCURRENCEDRIVEN" | "PERFORMANCEDRIVEN") if is_type => return Some("occurrences only".into()),
        _ => {}
    }
    // Most definitions name only the occurrence, such as IfcDoor, and mean IfcDoorType and IfcDoorStyle too.
    let is_entity = |entity: &str| {
        object.is_a(entity)
            || is_type && ["Type", "Style"].iter().any(|suffix| object.is_a(&format!("{entity}{suffix}")))
    };
    let has_predefined_type = |wanted: &str| {
        let own = optional(predefined_type::effective(object, structure.types.of(object).next()));
        own.is_some_and(|own| own.eq_ignore_ascii_case(wanted))
    };
    // Four definitions of IFC4 name no entity at all. The service refuses them everywhere; here they fit everywhere.
    definition.applicable().next()?;
    if definition.applicable().any(|(entity, wanted)| is_entity(entity) && wanted.is_none_or(has_predefined_type)) {
        return None;
    }
    let names = definition
        .applicable()
        .map(|(entity, wanted)| wanted.map_or(entity.into(), |item| format!("{entity} of type {item}")));
    Some(names.collect::<Vec<String>>().join(", "))
}
