//! Combines models that have the same units and coordinates.
//!
//! A merge checks that the models agree (`agreement`), decides which instances are the same (`unify`), writes the
//! rest (`output`), and then checks the result. If sharing a resource has broken a rule, it tries again and keeps that
//! resource apart. If it is an object that would break one, the models contradict each other and the merge is refused.

use super::inputs::{Inputs, Place, Source};
use super::limits::{Counter, Limited};
use super::output::Output;
use super::unify::{Unifier, global_id_of};
use super::unique::{self, UniqueKeys};
use super::{agreement, contexts};
use crate::graph::Kind;
use crate::ifc::IfcProject;
use crate::{Model, TypedView};
use foldhash::{HashMap, HashSet};
use std::collections::BTreeMap;
use stepfile::{Error, Id, Result};

/// Keeping one resource apart can show that another must be too. Limiting the attempts keeps the time linear.
const MOST_ATTEMPTS: usize = 8;

/// The result of [`merge`](super::merge()).
#[derive(Debug)]
pub struct Merged {
    pub(super) model: Model,
    pub(super) notes: Vec<String>,
}

impl Merged {
    /// The merged model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The merged model, without the notes.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// A sentence for each thing that was dropped or changed, such as the name of a later project.
    pub fn notes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }
}

/// What a merge does besides unifying equal instances. By default, that is nothing.
pub(super) trait Extension {
    /// Makes instances stand for others that are not equal to them.
    fn replace(&self, _unifier: &mut Unifier<'_, '_>) {}

    /// Edits the merged model before it is checked. The leaders of `suspects` may have more referrers than they are
    /// allowed. Returns each instance that it has removed, with the one that stands for it.
    fn edit(
        &self,
        _merged: &mut Model,
        _output: &Output<'_, '_>,
        _suspects: &[Place],
        _notes: &mut Vec<String>,
    ) -> Result<HashMap<Id, Id>> {
        Ok(HashMap::default())
    }
}

impl Extension for () {}

/// Merges models without converting, moving or joining anything.
pub(super) fn combine_as_they_are(models: Vec<&Model>) -> Result<Merged> {
    agreement::check_schemas(&models)?;
    combine(&Inputs::new(models, |_| Vec::new()), &())
}

/// Merges models whose schemas agree.
pub(super) fn combine(inputs: &Inputs<'_>, extension: &impl Extension) -> Result<Merged> {
    let units = agreement::common_units(inputs)?;
    agreement::check_coordinate_operations(inputs)?;
    let mut kept_apart = HashSet::default();
    for _ in 0..MOST_ATTEMPTS {
        match attempt(inputs, extension, &units, &kept_apart)? {
            Outcome::Done(merged) => return Ok(*merged),
            Outcome::KeepApart(resources) => kept_apart.extend(resources),
        }
    }
    Err(Error::refused("the models cannot be merged: they share their resources in ways that no valid file can"))
}

enum Outcome {
    Done(Box<Merged>),
    /// Try again without unifying these.
    KeepApart(Vec<Place>),
}

fn attempt(
    inputs: &Inputs<'_>,
    extension: &impl Extension,
    units: &[Place],
    kept_apart: &HashSet<Place>,
) -> Result<Outcome> {
    let unifier = unify(inputs, extension, kept_apart)?;
    let mut risks = unifier.risks();
    let can_keep_apart = |place: &Place| inputs.role(*place).kind != Kind::Object && !kept_apart.contains(place);
    risks.repeated_target.retain(can_keep_apart);
    if !risks.repeated_target.is_empty() {
        return Ok(Outcome::KeepApart(risks.repeated_target));
    }
    let mut output = Output::new(inputs, unifier, units)?;
    let (mut model, mut notes) = (output.write()?, std::mem::take(&mut output.unifier.notes));
    let removed = extension.edit(&mut model, &output, &risks.new_referrer, &mut notes)?;
    let final_id = |id| removed.get(&id).copied().unwrap_or(id);
    let mut to_keep_apart = Vec::new();
    for Excess { unified, refusal } in find_excess(inputs, &output, &model, final_id, risks.new_referrer, &mut notes)? {
        if !unified.iter().any(can_keep_apart) {
            return Err(refusal);
        }
        to_keep_apart.extend(unified);
    }
    if !to_keep_apart.is_empty() {
        return Ok(Outcome::KeepApart(to_keep_apart));
    }
    if inputs.iter().all(|(_, graph)| contexts::rule_holds(graph.model, |_| true)) {
        contexts::reconcile(&mut model, |id| output.describe(id), &mut notes)?;
    }
    for (source, graph) in inputs.iter() {
        agreement::check_map_positions(source, graph.model, &model, |id| final_id(output.new_id(source, id)))?;
        notes.extend(agreement::north_note(source, graph.model, &model));
    }
    Ok(Outcome::Done(Box::new(Merged { model, notes })))
}

fn unify<'g, 'm>(
    inputs: &'g Inputs<'m>,
    extension: &impl Extension,
    kept_apart: &'g HashSet<Place>,
) -> Result<Unifier<'g, 'm>> {
    let mut unifier = Unifier::new(inputs, kept_apart);
    if let [(first_source, first), ref others @ ..] = inputs.projects()[..] {
        for &(source, project) in others {
            unifier.replace(first_source.place_of(first.view()), source.place_of(project.view()));
            unifier.notes.extend(project_note(first, source, project));
        }
    }
    if inputs[Source::FIRST].model.release().is_some() {
        extension.replace(&mut unifier);
        let mut unique_keys = UniqueKeys::new(inputs);
        for (source, _) in inputs.iter() {
            unifier.add(source)?;
            unique_keys.add(source, &mut unifier)?;
        }
        unique::renew_global_ids(inputs, &mut unifier);
    }
    Ok(unifier)
}

/// Names the values of a later project that the merged model does not have.
fn project_note(first: IfcProject<'_>, source: Source, project: IfcProject<'_>) -> Option<String> {
    const TEXTS: [&str; 6] = ["GlobalId", "Name", "Description", "ObjectType", "LongName", "Phase"];
    let values = project.attributes().filter_map(|(attribute, param)| Some((attribute?, param)));
    let lost = values.filter(|(attribute, param)| {
        let kept = first.instance().param(attribute.position()).map(|kept| kept.value());
        TEXTS.contains(&attribute.name()) && !param.is_null() && kept != Some(param.value())
    });
    let lost = lost.map(|(attribute, _)| attribute.name()).collect::<Vec<_>>().join(", ");
    let project = project.view();
    (!lost.is_empty())
        .then(|| format!("{project} of model {source} is replaced by the first project, which differs in {lost}"))
}

/// An instance of the merged model that has more referrers than the schema allows.
struct Excess {
    /// The instances that were unified with it and brought referrers.
    unified: Vec<Place>,
    refusal: Error,
}

/// Checks the leaders of `suspects` against their limits.
fn find_excess(
    inputs: &Inputs<'_>,
    output: &Output<'_, '_>,
    merged: &Model,
    final_id: impl Fn(Id) -> Id,
    mut suspects: Vec<Place>,
    notes: &mut Vec<String>,
) -> Result<Vec<Excess>> {
    suspects.sort_unstable();
    suspects.dedup();
    let mut by_leader = BTreeMap::<Place, Vec<Place>>::new();
    suspects.into_iter().for_each(|place| by_leader.entry(output.unifier.leader(place)).or_default().push(place));
    let mut in_merged = Counter::new(merged);
    let mut in_inputs: Vec<_> = inputs.iter().map(|(_, graph)| Counter::new(graph.model)).collect();
    let mut found = Vec::new();
    for (leader, unified) in by_leader {
        let places = || [leader].into_iter().chain(unified.iter().copied());
        let mut count_in_input = |place: Place| {
            let tallies = in_inputs[place.source.index()].count(inputs.view(place));
            tallies.map_err(|error| place.source.unreadable("a relationship", &error))
        };
        // A resource is gone if only an instance that the extension has removed was using it.
        let Some(view) = merged.view(final_id(output.id_of(leader))) else { continue };
        let mut excess = match in_merged.count(view) {
            Ok(tallies) => tallies,
            // The same error in an input has a line that the user can look up.
            Err(error) => return Err(places().find_map(|place| count_in_input(place).err()).unwrap_or(error)),
        };
        excess.retain(|_, tally| tally.found > tally.most);
        for place in places() {
            // An excess that an input has by itself is no conflict between the models.
            if !excess.is_empty() {
                let own = count_in_input(place)?;
                excess.retain(|what, tally| own.get(what).is_none_or(|own| own.found < tally.found));
            }
        }
        for what in excess.keys() {
            // Projects become one although they differ, and no rule keeps their property sets from sharing a name.
            if view.is::<IfcProject>() && matches!(what, Limited::PropertySet(_)) {
                notes.push(format!(
                    "the projects differ in their {what}; each is kept, and a later model's values are read"
                ));
                continue;
            }
            let name = global_id_of(inputs.view(leader));
            let cause = format!("both have the {} {name}, but each with another {what}", view.type_name());
            let refusal = leader.source.conflict(unified[unified.len() - 1].source, cause);
            found.push(Excess { unified, refusal });
            break;
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUSE: &str = include_str!("../../../../fixtures/house.ifc");

    /// This is the whole merge without the feature `coordination`, which the other tests have on.
    #[test]
    fn models_that_would_need_a_change_are_refused() {
        let house = Model::from_bytes(HOUSE).unwrap();
        assert_eq!(combine_as_they_are(vec![&house, &house]).unwrap().model.document().len(), house.document().len());
        for (old, new, cause) in [
            (".MILLI.", "$", "their length units differ, millimetre and metre"),
            ("503708.7", "1.", "their map conversions differ: Eastings"),
            ("'Attic'", "'Loft'", "is on both IfcBuildingStorey #110"),
        ] {
            let other = Model::from_bytes(HOUSE.replace(old, new)).unwrap();
            let message = combine_as_they_are(vec![&house, &other]).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
