//! Combines several models into one.
//!
//! A merge checks that the models agree (`agreement`), decides which instances are the same (`unify`), writes the
//! rest (`output`), and then checks the result. If sharing a resource has broken a rule, it tries again and keeps that
//! resource apart. If it is an object that would break one, the models contradict each other and the merge is refused.

use super::inputs::{Inputs, Place, Source};
use super::limits::{Counter, Limited};
use super::output::Output;
use super::unify::{Unifier, global_id_of};
use super::unique::UniqueKeys;
use super::{agreement, contexts};
use crate::graph::Kind;
use crate::ifc::IfcProject;
use crate::{Model, TypedView};
use foldhash::HashSet;
use std::collections::BTreeMap;
use stepfile::{Error, Result};

/// Keeping one resource apart can show that another must be too. Limiting the attempts keeps the time linear.
const MOST_ATTEMPTS: usize = 8;

/// The result of [`merge`].
#[derive(Debug)]
pub struct Merged {
    model: Model,
    notes: Vec<String>,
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

/// Combines several models into one model with one project.
///
/// The first model gives the header and the project, and keeps its ids. The ids of the others are shifted.
/// Instances with the same GlobalId become one, and so do equal units, contexts, materials and other shared
/// resources. A relationship gets the members that it has in any of the models. The result breaks no constraint or
/// rule of IFC that all the models keep. Outside IFC, the instances are only put side by side.
///
/// # Errors
///
/// If there is no model; if two differ in their schema, a unit, their map conversion, their world coordinate system, or
/// an object with the same GlobalId; or if a unit or a map conversion cannot be read. The message names the cause, and
/// counts the models from 1.
pub fn merge<'m>(models: impl IntoIterator<Item = &'m Model>) -> Result<Merged> {
    let models: Vec<_> = models.into_iter().collect();
    if models.is_empty() {
        return Err(Error::refused("there is no model to merge"));
    }
    agreement::check_schemas(&models)?;
    let inputs = Inputs::new(models);
    let units = agreement::common_units(&inputs)?;
    agreement::check_coordinate_operations(&inputs)?;

    let mut kept_apart = HashSet::default();
    for _ in 0..MOST_ATTEMPTS {
        match attempt(&inputs, &units, &kept_apart)? {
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

fn attempt(inputs: &Inputs<'_>, units: &[Place], kept_apart: &HashSet<Place>) -> Result<Outcome> {
    let unifier = unify(inputs, kept_apart)?;
    let mut risks = unifier.risks();
    let can_keep_apart = |place: &Place| inputs.role(*place).kind != Kind::Object && !kept_apart.contains(place);
    risks.repeated_target.retain(can_keep_apart);
    if !risks.repeated_target.is_empty() {
        return Ok(Outcome::KeepApart(risks.repeated_target));
    }
    let mut output = Output::new(inputs, unifier, units)?;
    let (mut model, mut notes) = (output.write()?, std::mem::take(&mut output.unifier.notes));
    let mut to_keep_apart = Vec::new();
    for Excess { unified, refusal } in find_excess(inputs, &output, &model, risks.new_referrer, &mut notes)? {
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
        agreement::check_map_positions(source, graph.model, &model, |id| output.new_id(source, id))?;
        notes.extend(agreement::north_note(source, graph.model, &model));
    }
    Ok(Outcome::Done(Box::new(Merged { model, notes })))
}

fn unify<'g, 'm>(inputs: &'g Inputs<'m>, kept_apart: &'g HashSet<Place>) -> Result<Unifier<'g, 'm>> {
    let mut unifier = Unifier::new(inputs, kept_apart);
    if let [(first_source, first), ref others @ ..] = inputs.projects()[..] {
        for &(source, project) in others {
            unifier.replace(first_source.place_of(first.view()), source.place_of(project.view()));
            unifier.notes.extend(project_note(first, source, project));
        }
    }
    if inputs[Source::FIRST].model.release().is_some() {
        let mut unique_keys = UniqueKeys::new(inputs);
        for (source, _) in inputs.iter() {
            unifier.add(source)?;
            unique_keys.add(source, &mut unifier)?;
        }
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
        let view = merged.get(output.id_of(leader))?;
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
