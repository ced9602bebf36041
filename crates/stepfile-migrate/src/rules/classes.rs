//! Instances whose new entity depends on their values or on their relationships.

use crate::draft::Draft;
use crate::fit::neutral_value;
use crate::plan::{Mapping, Plan, concrete, descends_from, lineage, other_names};
use crate::report::ChangeKind::{Restated, Supplied};
use crate::value::whole;
use foldhash::{HashMap, HashSet};
use stepfile_ifc::express::Entity;
use stepfile_ifc::{Id, Value};

const PROXY: &str = "IfcBuildingElementProxy";

/// A proxy must have a name. Rather than invent one, an element without a name gets the first of these that exists.
const NAMELESS_PROXIES: [&str; 2] = ["IfcCivilElement", "IfcBuildingElementPart"];

pub(super) fn make_proxy(draft: &mut Draft<'_>, id: Id) {
    let nameless = NAMELESS_PROXIES.into_iter().find(|name| draft.schema.entity(name).is_some());
    draft.reclass(id, nameless.filter(|_| !draft.has(id, "Name")).unwrap_or(PROXY), Mapping::StandIn);
}

pub(super) fn choose_stand_ins(draft: &mut Draft<'_>) {
    let stands_in_as = |name| {
        move |plan: &Plan<'_>| plan.mapping == Mapping::StandIn && plan.target.is_some_and(|new| new.name() == name)
    };
    for id in draft.all_where(stands_in_as(PROXY)) {
        if draft.is(id, PROXY) && !draft.has(id, "Name") {
            make_proxy(draft, id);
        }
    }
    // An element that lacks a required value, such as a bar without a diameter, would otherwise be dropped.
    for id in draft.all_where(|plan| plan.target.is_some_and(|new| !indispensable(plan.source, new).is_empty())) {
        let Some((plan, new)) = draft.plan_of(id).zip(draft.entity_of(id)) else { continue };
        if indispensable(plan.source, new).iter().any(|name| !draft.has(id, name)) {
            make_proxy(draft, id);
        }
    }
    // IFC2X3 has no libraries, but a file that holds nothing else can have its library as the project.
    if let (&[library], None) = (&draft.all("IfcContext")[..], draft.model.project())
        && draft.is(library, "IfcProxy")
    {
        draft.reclass(library, "IfcProject", Mapping::StandIn);
    }
    // A space must be part of the spatial structure, which a zone or an external space need not be.
    let mut spaces = draft.all_where(stands_in_as("IfcSpace"));
    spaces.retain(|&space| draft.is(space, "IfcSpace"));
    if let Some(project) = draft.model.project().map(|project| project.id()).filter(|_| !spaces.is_empty()) {
        let parts = members_of(draft, "IfcRelAggregates", "RelatedObjects");
        for space in spaces.into_iter().filter(|space| !parts.contains(space)) {
            let ends = [("RelatingObject", project.into()), ("RelatedObjects", vec![space].into())];
            draft.add_rooted("IfcRelAggregates", (space, "parent"), ends);
            draft.note(Supplied, space, "", "is made a part of the project, since {to} requires a parent");
        }
    }
}

/// The attributes that an element requires only in the new release, and for which there is no neutral value.
fn indispensable<'m>(old: Entity<'m>, new: Entity<'m>) -> Vec<&'m str> {
    if !descends_from(new, "IfcElement") {
        return Vec::new();
    }
    let required = new.attributes().filter(|own| !own.is_optional() && own.name() != "OwnerHistory");
    let names = required.filter(|&own| neutral_value(new, own).is_none()).map(|own| own.name());
    let was_required = |name: &'m str| {
        other_names(Some(old), new, name)
            .chain([name])
            .any(|name| old.attribute(name).is_some_and(|own| !own.is_optional()))
    };
    names.filter(|&name| !was_required(name)).collect()
}

/// All that the relationships of one kind hold in an attribute.
pub(super) fn members_of(draft: &Draft<'_>, relationship: &str, attribute: &str) -> HashSet<Id> {
    draft.all(relationship).into_iter().flat_map(|id| draft.targets(id, attribute)).collect()
}

/// The entity that the type of an object must have: a wall needs an IfcWallType, and so on.
fn demanded_type<'m>(draft: &Draft<'m>, object: Entity<'m>) -> Option<Entity<'m>> {
    let has_rule = |entity: &Entity<'_>| {
        entity.rule_names().any(|rule| matches!(rule, "CorrectTypeAssigned" | "CorrectStyleAssigned"))
    };
    let demanding = lineage(object).find(has_rule).filter(|_| descends_from(object, "IfcProduct"))?;
    concrete(draft.schema, &format!("{}Type", demanding.name()))
}

/// IFC2X3 lets a footing have a slab type, and later releases do not. The type gets the class that its objects demand.
/// If they demand several, there is a copy for each.
pub(super) fn match_types(draft: &mut Draft<'_>) {
    let (mut demands, mut mismatches, mut has_match) = (HashMap::default(), Vec::new(), HashSet::default());
    for relationship in draft.all("IfcRelDefinesByType") {
        let Some(ty) = draft.target(relationship, "RelatingType") else { continue };
        let Some(present) = draft.entity_of(ty) else { continue };
        let mut wanting = Vec::<(Entity<'_>, Vec<Id>)>::new();
        for object in draft.targets(relationship, "RelatedObjects") {
            let demand = |entity| *demands.entry(entity).or_insert_with(|| demanded_type(draft, entity));
            match draft.entity_of(object).and_then(demand).filter(|&demanded| !present.is_a(demanded)) {
                None => _ = has_match.insert(ty),
                Some(demanded) => match wanting.iter_mut().find(|(other, _)| *other == demanded) {
                    Some((_, objects)) => objects.push(object),
                    None => wanting.push((demanded, vec![object])),
                },
            }
        }
        mismatches.extend(wanting.into_iter().map(|(demanded, objects)| (relationship, ty, demanded, objects)));
    }
    let (mut copies, mut leaving) = (Vec::new(), HashMap::<Id, HashSet<Id>>::default());
    for (relationship, ty, demanded, objects) in mismatches {
        if has_match.insert(ty) {
            draft.reclass(ty, demanded.name(), Mapping::StandIn);
        } else if let Some(copy) = draft.copy(ty) {
            draft.reclass(copy, demanded.name(), Mapping::StandIn);
            leaving.entry(relationship).or_default().extend(&objects);
            let ends = [("RelatingType", copy.into()), ("RelatedObjects", objects.into())];
            draft.add_rooted("IfcRelDefinesByType", (copy, "objects"), ends);
            draft.note(Restated, ty, "", "is copied, since its objects need types of several classes in {to}");
            copies.push((ty, copy));
        }
    }
    super::relationships::remove_members(draft, "RelatedObjects", leaving);
    super::sharing::list_copies(draft, "IfcRelAssociates", "RelatedObjects", &copies);
}

/// In IFC2X3, a stair, a ramp or a roof has either a shape or one set of parts. As a proxy it can keep both.
pub(super) fn replace_decomposed_with_shape(draft: &mut Draft<'_>) {
    let mut decomposed = HashSet::default();
    for relationship in [draft.all("IfcRelAggregates"), draft.all("IfcRelNests")].concat() {
        let Some(parent) = draft.target(relationship, "RelatingObject") else { continue };
        if ["IfcStair", "IfcRamp", "IfcRoof"].iter().any(|entity| draft.is(parent, entity))
            && (!decomposed.insert(parent) || draft.has(parent, "Representation"))
        {
            make_proxy(draft, parent);
        }
    }
}

/// A misspelt name in a rule of IFC4 forbids every type for a transformer.
pub(super) fn generalize_typed_transformers(draft: &mut Draft<'_>) {
    let transformers = draft.all("IfcTransformer");
    if !transformers.is_empty() {
        let typed = members_of(draft, "IfcRelDefinesByType", "RelatedObjects");
        for transformer in transformers.into_iter().filter(|transformer| typed.contains(transformer)) {
            draft.reclass(transformer, "IfcEnergyConversionDevice", Mapping::StandIn);
        }
    }
}

/// A count is an integer in IFC4X3, which has another quantity for other numbers.
pub(super) fn separate_fractional_counts(draft: &mut Draft<'_>) {
    for quantity in draft.all("IfcQuantityCount") {
        if matches!(draft.get(quantity, "CountValue"), Value::Real(count) if whole(count).is_none()) {
            draft.reclass(quantity, "IfcQuantityNumber", Mapping::Equivalent);
        }
    }
}
