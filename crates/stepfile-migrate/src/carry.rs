//! Keeps the attributes and the class of an object in a property set, where the new release has no place for them, and
//! puts them back when the model returns.
//!
//! An IfcTransportElement of IFC2X3 has a CapacityByNumber, and one of IFC4 has not. So in IFC4 it gets a set named
//! `IFC2X3_Attributes` with a property `CapacityByNumber`. Objects with the same values share a set.

use crate::draft::Draft;
use crate::fit::{CLASS_LABELS, neutral_value};
use crate::plan::{Mapping, concrete, descends_from, other_names, type_name};
use crate::record::says_nothing;
use crate::report::ChangeKind::{Lost, Restated};
use crate::rules::sets;
use crate::step::Outcomes;
use foldhash::{HashMap, HashSet};
use stepfile_ifc::express::{Entity, Type};
use stepfile_ifc::{Id, Release, Value};

/// The name and the value of a property. An unset value says that the attribute was unset, and has been supplied.
pub(crate) type Carried<'m> = (&'m str, Value<'m>);

/// The property that names an object's former entity.
pub(crate) const CLASS: &str = "Class";

/// The label that is supplied for a user-defined type without one.
pub(crate) const PLACEHOLDER: &str = "USERDEFINED";

fn set_name(release: Release) -> String {
    format!("{release}_Attributes")
}

pub(crate) fn can_own_sets(entity: Entity<'_>) -> bool {
    descends_from(entity, "IfcObjectDefinition")
}

/// The value of an attribute as the value of a property in the new release, unless it is a reference or a list.
pub(crate) fn as_property<'m>(draft: &Draft<'m>, value: &Value<'m>, ty: Option<Type<'m>>) -> Option<Value<'m>> {
    let Type::Select(values) = draft.schema.defined_type("IfcValue")?.underlying() else { return None };
    let own = ty.map(type_name).filter(|name| values.defined_type(name).is_some());
    Some(match value {
        Value::Enum(item) if item == "U" => Value::typed("IfcLogical", value.clone()),
        Value::Enum(item) if item == "T" || item == "F" => Value::typed("IfcBoolean", value.clone()),
        Value::Enum(item) => Value::typed("IfcLabel", item.clone()),
        Value::String(text) => Value::typed(own.filter(|_| text.len() <= 255).unwrap_or("IfcText"), value.clone()),
        Value::Real(_) => Value::typed(own.unwrap_or("IfcReal"), value.clone()),
        Value::Integer(_) => Value::typed(own.unwrap_or("IfcInteger"), value.clone()),
        _ => return None,
    })
}

/// Adds the sets for all that the outcomes carry, and gives the instances that are new or changed.
pub(crate) fn add_sets<'m>(draft: &mut Draft<'m>, outcomes: &Outcomes<'m>) -> Vec<Id> {
    let mut owners: Vec<_> = outcomes.iter().filter(|(_, outcome)| !outcome.carried.is_empty()).collect();
    owners.sort_unstable_by_key(|(id, _)| **id);
    let (name, added_before) = (set_name(draft.from), draft.added.len());
    let (mut changed, mut groups, mut group_of) = (Vec::new(), Vec::new(), HashMap::default());
    for (&id, outcome) in owners {
        // In IFC2X3, two types may not share a set.
        if draft.is(id, "IfcTypeObject") {
            let set = sets::add_set(draft, id, &name, &outcome.carried);
            draft.set(id, "HasPropertySets", [draft.targets(id, "HasPropertySets"), vec![set]].concat());
            changed.push(id);
            continue;
        }
        let group = *group_of.entry(format!("{:?}", outcome.carried)).or_insert(groups.len());
        if group == groups.len() {
            groups.push((&outcome.carried, Vec::new()));
        }
        groups[group].1.push(id);
    }
    for (carried, objects) in groups {
        let set = sets::add_set(draft, objects[0], &name, carried);
        sets::attach(draft, set, objects);
    }
    changed.extend(draft.added[added_before..].iter().map(|&(id, _)| id));
    changed
}

/// Turns the sets that were made on leaving the new release back into attributes and classes.
pub(crate) fn restore(draft: &mut Draft<'_>) {
    let name = set_name(draft.to);
    let carriers: Vec<_> =
        draft.all("IfcPropertySet").into_iter().filter(|&set| draft.says(set, "Name", &name)).collect();
    if carriers.is_empty() {
        return;
    }
    let (wanted, mut used) = (carriers.iter().copied().collect::<HashSet<_>>(), HashSet::default());
    for usage in sets::usages(draft).into_iter().filter(|usage| wanted.contains(&usage.set)) {
        restore_object(draft, usage.owner, usage.set);
        used.insert(usage.set);
    }
    for &set in carriers.iter().filter(|set| used.contains(set)) {
        draft.note(Restated, set, "", "named {to}_Attributes becomes attributes again");
    }
    sets::remove_sets(draft, &used);
}

fn restore_object<'m>(draft: &mut Draft<'m>, id: Id, set: Id) {
    let read = |property| Some((draft.text(property, "Name")?, draft.get(property, "NominalValue").untyped().clone()));
    let mut properties: Vec<_> = draft.targets(set, "HasProperties").into_iter().filter_map(read).collect();
    if let Some(position) = properties.iter().position(|(name, _)| name == CLASS) {
        let (_, class) = properties.remove(position);
        let is_given = |attribute: &str| properties.iter().any(|(name, _)| name == attribute);
        match class.as_str().and_then(|class| restorable_class(draft, id, class, is_given)) {
            Some(class) => {
                draft.reclass(id, class.name(), Mapping::Equivalent);
                let label = CLASS_LABELS.into_iter().find(|label| draft.says(id, label, class.name()));
                label.inspect(|label| draft.set(id, label, Value::Null));
            }
            None => draft.note(Lost, id, "", "cannot return to its former class"),
        }
    }
    let Some(entity) = draft.entity_of(id) else { return };
    let source = draft.plan_of(id).map(|plan| plan.source);
    for (name, value) in properties {
        let attribute = entity.attribute(&name).map(|attribute| attribute.name());
        // If the object has been given a value of its own since, that is the newer one.
        let is_free = |attribute: &&'m str| {
            let names = other_names(source, entity, attribute).chain([*attribute]);
            names.map(|name| draft.get(id, name)).all(|present| match (present.as_str(), value.as_str()) {
                (Some(cut), Some(whole)) => whole.starts_with(cut),
                (Some(label), None) => label == PLACEHOLDER,
                (None, _) => says_nothing(&present),
            })
        };
        match attribute.filter(is_free) {
            Some(attribute) => draft.set(id, attribute, value),
            None => draft.note(Lost, id, "", "has a property in {to}_Attributes that is out of date"),
        }
    }
}

/// The entity of this name, if the object is of the same kind and has a value for all that the entity requires.
fn restorable_class<'m>(draft: &Draft<'m>, id: Id, class: &str, is_given: impl Fn(&str) -> bool) -> Option<Entity<'m>> {
    let (class, present) = (concrete(draft.schema, class)?, draft.plan_of(id)?.source);
    let kinds = ["IfcObjectDefinition", "IfcTypeObject"];
    let is_same_kind = kinds.iter().all(|kind| descends_from(class, kind) == descends_from(present, kind));
    let is_complete = class.attributes().all(|attribute| {
        let name = attribute.name();
        let is_set = || name == "OwnerHistory" || draft.has(id, name) || is_given(name);
        attribute.is_optional() || is_set() || neutral_value(class, attribute).is_some()
    });
    (is_same_kind && is_complete).then_some(class)
}
