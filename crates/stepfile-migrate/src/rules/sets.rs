//! Property sets: finding, adding and removing them, and merging those of one name.

use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated};
use foldhash::{HashMap, HashSet};
use stepfile_ifc::{Id, Value};

/// One set of one object or type.
#[derive(Clone, Copy)]
pub(crate) struct Usage {
    pub(crate) owner: Id,
    pub(crate) set: Id,
    /// The IfcRelDefinesByProperties. A type lists its sets itself.
    relationship: Option<Id>,
}

/// Every usage of a set, in the order in which each owner has them.
pub(crate) fn usages(draft: &Draft<'_>) -> Vec<Usage> {
    usages_where(draft, |_| true)
}

pub(super) fn usages_where(draft: &Draft<'_>, wanted: impl Fn(Id) -> bool) -> Vec<Usage> {
    let mut usages = Vec::new();
    for relationship in draft.all("IfcRelDefinesByProperties") {
        for set in draft.targets(relationship, "RelatingPropertyDefinition").into_iter().filter(|&set| wanted(set)) {
            let owners = draft.targets(relationship, "RelatedObjects").into_iter();
            usages.extend(owners.map(|owner| Usage { owner, set, relationship: Some(relationship) }));
        }
    }
    for owner in draft.all("IfcTypeObject") {
        let sets = draft.targets(owner, "HasPropertySets").into_iter().filter(|&set| wanted(set));
        usages.extend(sets.map(|set| Usage { owner, set, relationship: None }));
    }
    usages
}

/// The usages of the sets that have this name, in any letter case.
pub(super) fn usages_named(draft: &Draft<'_>, name: &str) -> Vec<Usage> {
    let has_name = |&set: &Id| draft.text(set, "Name").is_some_and(|own| own.eq_ignore_ascii_case(name));
    let sets: HashSet<_> = draft.all("IfcPropertySet").into_iter().filter(has_name).collect();
    if sets.is_empty() { Vec::new() } else { usages_where(draft, |set| sets.contains(&set)) }
}

pub(super) fn add_property<'m>(draft: &mut Draft<'m>, name: &'m str, value: Value<'m>) -> Id {
    draft.add("IfcPropertySingleValue", [("Name", name.into()), ("NominalValue", value)])
}

/// Adds a set of single values, whose GlobalId follows from `origin` and its name.
pub(crate) fn add_set<'m>(draft: &mut Draft<'m>, origin: Id, name: &str, values: &[(&'m str, Value<'m>)]) -> Id {
    let properties = values.iter().map(|(name, value)| add_property(draft, name, value.clone())).collect();
    add_set_of(draft, origin, name, properties)
}

pub(super) fn add_set_of(draft: &mut Draft<'_>, origin: Id, name: &str, properties: Vec<Id>) -> Id {
    let fields = [("Name", name.to_owned().into()), ("HasProperties", properties.into())];
    draft.add_rooted("IfcPropertySet", (origin, name), fields)
}

pub(crate) fn attach(draft: &mut Draft<'_>, set: Id, objects: Vec<Id>) {
    let ends = [("RelatedObjects", objects.into()), ("RelatingPropertyDefinition", set.into())];
    draft.add_rooted("IfcRelDefinesByProperties", (set, "objects"), ends);
}

/// Removes sets, and takes them out of their relationships and types.
pub(crate) fn remove_sets(draft: &mut Draft<'_>, sets: &HashSet<Id>) {
    if sets.is_empty() {
        return;
    }
    let remaining = |draft: &Draft<'_>, holder, attribute| {
        let own = draft.targets(holder, attribute);
        let remaining: Vec<_> = own.iter().copied().filter(|set| !sets.contains(set)).collect();
        (remaining.len() < own.len()).then_some(remaining)
    };
    for relationship in draft.all("IfcRelDefinesByProperties") {
        match remaining(draft, relationship, "RelatingPropertyDefinition") {
            Some(others) if others.is_empty() => draft.remove(relationship),
            Some(others) => {
                draft.set(
                    relationship,
                    "RelatingPropertyDefinition",
                    Value::typed("IfcPropertySetDefinitionSet", others),
                );
            }
            None => {}
        }
    }
    for ty in draft.all("IfcTypeObject") {
        if let Some(others) = remaining(draft, ty, "HasPropertySets") {
            draft.set(ty, "HasPropertySets", Some(others).filter(|others| !others.is_empty()));
        }
    }
    sets.iter().for_each(|&set| draft.remove(set));
}

/// In IFC2X3, a relationship assigns only one set.
pub(super) fn split_definition_sets(draft: &mut Draft<'_>) {
    for relationship in draft.all("IfcRelDefinesByProperties") {
        if !matches!(draft.get(relationship, "RelatingPropertyDefinition"), Value::Typed(..)) {
            continue;
        }
        for (place, set) in draft.targets(relationship, "RelatingPropertyDefinition").into_iter().enumerate() {
            if let Some(own) = if place == 0 { Some(relationship) } else { draft.copy(relationship) } {
                draft.set(own, "RelatingPropertyDefinition", set);
            }
        }
        draft.note(Restated, relationship, "", "becomes one relationship for each of its sets");
    }
}

/// From IFC4 on, an object may not have two sets of one name, nor a quantity set two quantities of one name.
///
/// Sets may be shared. If walls 1 and 2 have set A, and wall 2 also has a set B of the same name, then A must not
/// change. So wall 2 leaves both for a new set. Only where all the owners of A have the same namesakes does A itself
/// grow.
pub(super) fn merge_namesakes(draft: &mut Draft<'_>) {
    for (entity, attribute) in [("IfcElementQuantity", "Quantities"), ("IfcPhysicalComplexQuantity", "HasQuantities")] {
        for owner in draft.all(entity) {
            let members = draft.targets(owner, attribute);
            let distinct = distinct_names(draft, &members);
            if distinct.len() < members.len() {
                draft.set(owner, attribute, distinct);
            }
        }
    }
    let usages = usages(draft);
    let mut owner_counts = HashMap::<Id, usize>::default();
    usages.iter().for_each(|usage| *owner_counts.entry(usage.set).or_default() += 1);
    let (mut leaving, mut abandoned) = (HashMap::<Id, HashSet<Id>>::default(), HashSet::default());
    for (sets, owners) in namesakes(draft, usages) {
        let members: Vec<_> = sets.iter().flat_map(|&set| draft.targets(set, "HasProperties")).collect();
        let members = distinct_names(draft, &members);
        let grows = owner_counts[&sets[0]] == owners.len();
        let Some(merged) = (if grows { Some(sets[0]) } else { draft.copy(sets[0]) }) else { continue };
        draft.set(merged, "HasProperties", members);
        let mut joining = Vec::new();
        for own in owners {
            for usage in own.iter().filter(|usage| usage.set != merged) {
                usage.relationship.inspect(|&id| _ = leaving.entry(id).or_default().insert(usage.owner));
                let count = owner_counts.entry(usage.set).or_default();
                *count -= 1;
                abandoned.extend((*count == 0).then_some(usage.set));
            }
            let Usage { owner, relationship, .. } = own[0];
            if relationship.is_some() {
                joining.push(owner);
            } else {
                let mut listed = draft.targets(owner, "HasPropertySets");
                listed.retain(|set| !sets.contains(set));
                draft.set(owner, "HasPropertySets", [listed, vec![merged]].concat());
            }
            draft.note(Restated, owner, "", "has its property sets of one name merged");
        }
        if !grows && !joining.is_empty() {
            attach(draft, merged, joining);
        }
    }
    super::relationships::remove_members(draft, "RelatedObjects", leaving);
    remove_sets(draft, &abandoned);
}

/// Each combination of sets of one name, with the usages of each owner that has just this combination.
fn namesakes(draft: &Draft<'_>, usages: Vec<Usage>) -> Vec<(Vec<Id>, Vec<Vec<Usage>>)> {
    let (mut numbers, mut name_of) = (HashMap::default(), HashMap::default());
    for set in draft.all("IfcPropertySet") {
        let next = numbers.len();
        name_of.extend(draft.text(set, "Name").map(|name| (set, *numbers.entry(name).or_insert(next))));
    }
    let mut named: Vec<_> =
        usages.into_iter().filter_map(|usage| Some(((usage.owner, *name_of.get(&usage.set)?), usage))).collect();
    named.sort_by_key(|&(key, _)| key);
    let (mut combinations, mut places) = (Vec::new(), HashMap::default());
    for run in named.chunk_by(|first, second| first.0 == second.0).filter(|run| run.len() > 1) {
        let mut seen = HashSet::default();
        let sets: Vec<_> = run.iter().map(|(_, usage)| usage.set).filter(|&set| seen.insert(set)).collect();
        if sets.len() > 1 {
            let place = *places.entry(sets.clone()).or_insert(combinations.len());
            if place == combinations.len() {
                combinations.push((sets, Vec::new()));
            }
            combinations[place].1.push(run.iter().map(|&(_, usage)| usage).collect());
        }
    }
    combinations
}

/// One property or quantity for each name. Of several, the last counts, as it does for most readers.
fn distinct_names(draft: &mut Draft<'_>, members: &[Id]) -> Vec<Id> {
    let (mut distinct, mut places) = (Vec::with_capacity(members.len()), HashMap::default());
    for &member in members {
        let place =
            draft.text(member, "Name").map_or(distinct.len(), |name| *places.entry(name).or_insert(distinct.len()));
        if place == distinct.len() {
            distinct.push(member);
        } else if is_same(draft, &distinct[place].into(), &member.into(), 3) {
            draft.note(Restated, member, "", "is left out of a set in which an equal one has the same name");
        } else {
            let hidden = std::mem::replace(&mut distinct[place], member);
            draft.note(Lost, hidden, "", "gives way to a later one of the same name, which has another value");
        }
    }
    distinct
}

/// Whether two values are equal, if references are followed to this depth.
fn is_same(draft: &Draft<'_>, first: &Value<'_>, second: &Value<'_>, depth: usize) -> bool {
    let all_same = |first: &[Value<'_>], second: &[Value<'_>], depth| {
        first.len() == second.len()
            && first.iter().zip(second).all(|(first, second)| is_same(draft, first, second, depth))
    };
    match (first, second) {
        (Value::List(first), Value::List(second)) => all_same(first, second, depth),
        (Value::Ref(first), Value::Ref(second)) if first != second && depth > 0 => {
            draft.document().get(*first).zip(draft.document().get(*second)).is_some_and(|(first, second)| {
                first.type_id() == second.type_id() && all_same(&first.values(), &second.values(), depth - 1)
            })
        }
        _ => first == second,
    }
}
