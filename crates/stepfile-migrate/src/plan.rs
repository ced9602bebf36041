//! What becomes of each entity in a file, decided once from the two schemas and the table.

use crate::table;
use stepfile_ifc::express::{Attribute, Entity, Schema, Select, Type};
use stepfile_ifc::{Model, Release};

/// How the entity of an instance relates to the one that it gets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mapping {
    /// The entity is the same, or a rule has chosen it and has reported that.
    Same,
    /// The new entity means the same.
    Equivalent,
    /// The new entity means less.
    StandIn,
    /// There is no new entity, and the rules move the content elsewhere.
    Absorbed,
    /// There is no new entity.
    Missing,
}

/// The work that each instance of an entity needs.
pub(crate) enum Work {
    Nothing,
    /// The parameters stay in place, but the values of these attributes of the new entity may not fit.
    Check(Vec<usize>),
    Rewrite,
}

pub(crate) struct Plan<'m> {
    pub(crate) source: Entity<'m>,
    pub(crate) target: Option<Entity<'m>>,
    pub(crate) mapping: Mapping,
    pub(crate) work: Work,
}

impl<'m> Plan<'m> {
    /// Each attribute of the old entity that the new one has too.
    pub(crate) fn attribute_pairs(&self) -> impl Iterator<Item = (Attribute<'m>, Attribute<'m>)> + use<'m> {
        let source = self.source;
        self.target.into_iter().flat_map(move |target| {
            target.attributes().filter_map(move |new| {
                let renamed = || other_names(Some(source), target, new.name()).find_map(|name| source.attribute(name));
                Some((source.attribute(new.name()).or_else(renamed)?, new))
            })
        })
    }
}

/// A plan for each type of the document, by its `TypeId`. A type that the schema lacks has none, and is left alone.
pub(crate) fn plans<'m>(model: &'m Model, from: Release, to: Release) -> Vec<Option<Plan<'m>>> {
    let plan = |source| {
        let (target, mapping) = counterpart(source, to.schema(), from < to);
        Plan { source, target, mapping, work: Work::Nothing }
    };
    let types = model.document().type_names();
    let mut plans: Vec<_> = types.map(|(_, name)| model.schema().entity(name).map(plan)).collect();
    // Many attributes have the same types, so each pair of types is compared once.
    #[allow(clippy::mutable_key_type, reason = "a type hashes by its place in a schema, which never changes")]
    let mut known = foldhash::HashMap::default();
    let mut fits = |old, new| *known.entry((old, new)).or_insert_with(|| always_fits(old, new, &plans));
    let work: Vec<_> = plans.iter().flatten().map(|plan| work_for(plan, &mut fits)).collect();
    plans.iter_mut().flatten().zip(work).for_each(|(plan, work)| plan.work = work);
    plans
}

/// An entity, its supertype, the supertype of that, and so on.
pub(crate) fn lineage(entity: Entity<'_>) -> impl Iterator<Item = Entity<'_>> {
    std::iter::successors(Some(entity), |entity| entity.supertypes().next())
}

/// Whether the entity or one of its supertypes has this name.
pub(crate) fn descends_from(entity: Entity<'_>, name: &str) -> bool {
    lineage(entity).any(|ancestor| ancestor.name() == name)
}

/// The names that an attribute of `target` may have in another release.
pub(crate) fn other_names<'m>(
    source: Option<Entity<'m>>,
    target: Entity<'m>,
    attribute: &'m str,
) -> impl Iterator<Item = &'m str> {
    table::RENAMED_ATTRIBUTES.iter().filter_map(move |&(owner, first, second)| {
        let other = if attribute == first { second } else { (attribute == second).then_some(first)? };
        source.into_iter().chain([target]).any(|entity| descends_from(entity, owner)).then_some(other)
    })
}

pub(crate) fn concrete<'m>(schema: &'m Schema, name: &str) -> Option<Entity<'m>> {
    schema.entity(name).filter(|entity| !entity.is_abstract())
}

fn counterpart<'m>(source: Entity<'m>, schema: &'m Schema, is_upgrade: bool) -> (Option<Entity<'m>>, Mapping) {
    let name = source.name();
    let same = if source.is_abstract() { schema.entity(name) } else { concrete(schema, name) };
    if same.is_some() && !(is_upgrade && table::SUPERSEDED.contains(&name)) {
        return (same, Mapping::Same);
    } else if table::ABSORBED.contains(&name) {
        return (None, Mapping::Absorbed);
    }
    let listed = table::EQUIVALENTS.iter().find(|(old, _)| *old == name).map(|&(_, new)| new);
    let general_case = || source.supertypes().next().filter(|_| name.ends_with("StandardCase")).map(Entity::name);
    if let Some(equivalent) = listed.or_else(general_case).and_then(|name| concrete(schema, name)) {
        return (Some(equivalent), Mapping::Equivalent);
    }
    for ancestor in lineage(source).map(Entity::name) {
        let listed = table::STAND_INS.iter().find(|(old, _)| *old == ancestor).map(|&(_, new)| new);
        if let Some(stand_in) = concrete(schema, ancestor).or_else(|| concrete(schema, listed?)) {
            return (Some(stand_in), Mapping::StandIn);
        } else if listed == Some("") {
            break;
        }
    }
    (None, Mapping::Missing)
}

fn work_for<'m>(plan: &Plan<'m>, mut fits: impl FnMut(Type<'m>, Type<'m>) -> bool) -> Work {
    let Some(target) = plan.target else { return Work::Nothing };
    let stays = |(old, new): &(Attribute<'_>, Attribute<'_>)| {
        old.position() == new.position() && old.is_derived() == new.is_derived()
    };
    let pairs: Vec<_> = plan.attribute_pairs().filter(stays).collect();
    let is_complete = pairs.len() == plan.source.attributes().len().max(target.attributes().len());
    if plan.mapping != Mapping::Same || !is_complete {
        return Work::Rewrite;
    }
    let may_not_fit = |(old, new): &(Attribute<'m>, Attribute<'m>)| {
        !new.is_derived() && (old.is_optional() && !new.is_optional() || !fits(old.ty(), new.ty()))
    };
    let doubtful: Vec<_> = pairs.into_iter().filter(may_not_fit).map(|(_, new)| new.position()).collect();
    if doubtful.is_empty() { Work::Nothing } else { Work::Check(doubtful) }
}

pub(crate) fn admits(ty: Type<'_>, entity: Entity<'_>) -> bool {
    match ty.resolved() {
        Type::Entity(wanted) => entity.is_a(wanted),
        Type::Select(select) => select.admits_entity(entity),
        _ => false,
    }
}

/// The name of a defined type, or else nothing.
pub(crate) fn type_name(ty: Type<'_>) -> &str {
    if let Type::Defined(defined) = ty { defined.name() } else { "" }
}

/// Whether every value of the old type that this file can hold is a value of the new type.
fn always_fits<'m>(old: Type<'m>, new: Type<'m>, plans: &[Option<Plan<'m>>]) -> bool {
    match type_name(new) {
        "IfcCompoundPlaneAngleMeasure" | "IfcStrippedOptional" => return false,
        "IfcPositiveLengthMeasure" => return type_name(old) == type_name(new),
        _ => {}
    }
    let within = |old: Option<usize>, new: Option<usize>| new.is_none() || old.is_some() && old <= new;
    let entities_fit = || {
        let mut admitted = plans.iter().flatten().filter(|plan| admits(old, plan.source));
        admitted.all(|plan| plan.mapping == Mapping::Same && plan.target.is_some_and(|target| admits(new, target)))
    };
    match (old.resolved(), new.resolved()) {
        (Type::String(old), Type::String(new)) | (Type::Binary(old), Type::Binary(new)) => {
            old == new || !new.is_fixed() && within(old.max(), new.max())
        }
        (Type::Integer | Type::Real, Type::Number) => true,
        // USERDEFINED always needs a look, because of the label that goes with it.
        (Type::Enumeration(old), Type::Enumeration(new)) => {
            old.items().all(|item| item != "USERDEFINED" && new.items().any(|other| other == item))
        }
        (Type::Aggregate(old), Type::Aggregate(new)) => {
            old.min() >= new.min() && within(old.max(), new.max()) && always_fits(old.element(), new.element(), plans)
        }
        (Type::Entity(_), _) => entities_fit(),
        (Type::Select(select), _) => typed_values_fit(select, new, plans) && entities_fit(),
        (old, new) => old == new,
    }
}

fn typed_values_fit<'m>(old: Select<'m>, new: Type<'m>, plans: &[Option<Plan<'m>>]) -> bool {
    old.members().all(|member| match (member.resolved(), new.resolved()) {
        (Type::Entity(_), _) => true,
        (Type::Select(nested), _) => typed_values_fit(nested, new, plans),
        (_, Type::Select(new)) => {
            new.defined_type(type_name(member)).is_some_and(|own| always_fits(member, Type::Defined(own), plans))
        }
        _ => false,
    })
}
