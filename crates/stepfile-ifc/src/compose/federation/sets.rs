//! Joins the property sets that a container has from several models.
//!
//! An object may have only one set of each name. The first set gains the properties that only later ones have. Where
//! both have a property, the first value is kept, and a note gives the other.

use crate::compose::containers::title;
use crate::ifc::{IfcElementQuantity, IfcObjectDefinition, IfcPropertySet};
use crate::relation::Relation;
use crate::{Model, PropertySet, TypedView, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Id, Result};

/// The sets of one name.
struct Namesakes {
    first: Id,
    later: Vec<Id>,
    /// The properties that the first set lacks.
    gained: Vec<Id>,
}

pub(super) fn join_namesakes(merged: &mut Model, container: Id, notes: &mut Vec<String>) -> Result<()> {
    attach_each_set_once(merged, container)?;
    let object = merged.get::<IfcObjectDefinition>(container)?;
    let (attached, mut sets) = (Relation::DEFINES.parents_of(object.view())?, object.all_property_sets()?);
    let attached: HashSet<_> = attached.into_iter().collect();
    let is_list = |set: View<'_>| set.is::<IfcPropertySet>() || set.is::<IfcElementQuantity>();
    sets.retain(|set| attached.contains(&set.view()) && is_list(set.view()) && !set.name().is_empty());
    let key = |set: &PropertySet<'_>| (set.name().to_owned(), set.holds_quantities());
    sets.sort_by_cached_key(|set| (key(set), set.view().index()));
    let groups = sets.chunk_by(|first, second| key(first) == key(second)).filter(|group| group.len() > 1);
    let plans: Vec<_> = groups.map(|group| plan(object.view(), group, notes)).collect();
    for Namesakes { first, later, gained } in plans {
        if !gained.is_empty() {
            let first = merged.unshare_set(container, first)?;
            let position = merged.members_position(first)?;
            gained
                .into_iter()
                .try_for_each(|property| merged.document_mut().push_reference(first, position, property))?;
        }
        later.into_iter().try_for_each(|set| merged.drop_set(container, set))?;
    }
    Ok(())
}

fn plan(container: View<'_>, sets: &[PropertySet<'_>], notes: &mut Vec<String>) -> Namesakes {
    let mut known: HashMap<_, _> = sets[0].properties().iter().map(|property| (property.name(), property)).collect();
    let mut gained = Vec::new();
    for property in sets[1..].iter().flat_map(PropertySet::properties) {
        let Some(kept) = known.get(property.name()) else {
            known.insert(property.name(), property);
            gained.push(property.view().id());
            continue;
        };
        let [kept, lost] = [kept, property].map(|property| property.value().to_string());
        if kept != lost {
            let path = format!("{}.{}", sets[0].name(), property.name());
            let [path, kept, lost] = [&path, &kept, &lost].map(|text| text.escape_debug());
            notes.push(format!("{} keeps `{kept}` for {path}, where a later model has `{lost}`", title(container)));
        }
    }
    Namesakes { first: sets[0].view().id(), later: sets[1..].iter().map(|set| set.view().id()).collect(), gained }
}

/// Two models may attach one set through two relationships.
fn attach_each_set_once(merged: &mut Model, container: Id) -> Result<()> {
    let (mut seen, mut repeats) = (HashSet::default(), Vec::new());
    for relationship in Relation::DEFINES.with_child(merged.get(container)?) {
        repeats.extend((!seen.insert(relationship.targets(Relation::DEFINES.parent)?)).then_some(relationship.id()));
    }
    repeats.into_iter().try_for_each(|relationship| merged.take_out(relationship, Relation::DEFINES, container))
}
