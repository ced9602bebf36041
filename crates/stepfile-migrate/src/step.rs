//! One step from a release to its neighbour.

use crate::draft::{Draft, Fate};
use crate::fit::{Outcome, fit, fits_unchanged};
use crate::plan::{Mapping, Work};
use crate::record::{Record, for_each_reference};
use crate::report::{ChangeKind, Note, Report};
use crate::{carry, rules, unused, write};
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use stepfile_ifc::stepfile::Instance;
use stepfile_ifc::{Error, Id, Model, Release, Result};

pub(crate) type Outcomes<'m> = HashMap<Id, Outcome<'m>>;

pub(crate) fn convert(model: &Model, to: Release, report: &mut Report) -> Result<Model> {
    let model = write::with_edits_applied(model)?;
    let mut draft = Draft::new(&model, model.release().unwrap_or(to), to)?;
    if draft.from != to {
        carry::restore(&mut draft);
        rules::apply(&mut draft);
    }
    finish(draft, report)
}

/// Removes instances that break the rules named with them, and all that cannot stand without those instances.
pub(crate) fn remove(model: &Model, faulty: &[(Id, String)], report: &mut Report) -> Result<Model> {
    let model = write::with_edits_applied(model)?;
    let mut draft = Draft::new(&model, report.to(), report.to())?;
    for (id, rule) in faulty {
        let entity = draft.entity_of(*id).map_or("", |entity| entity.name());
        let message = "is dropped, since it would break {} in {to}";
        draft.tally.add(Note { kind: ChangeKind::Lost, entity, attribute: "", message, detail: rule }, *id);
        draft.remove(*id);
    }
    finish(draft, report)
}

fn finish(mut draft: Draft<'_>, report: &mut Report) -> Result<Model> {
    let mut outcomes = fit_source(&draft)?;
    let mut edited: Vec<_> = draft.edits.keys().copied().collect();
    edited.sort_unstable();
    edited.iter().for_each(|&id| _ = refit(&draft, id, &mut outcomes));
    refit_referrers(&mut draft, &edited, &mut outcomes)?;
    for id in carry::add_sets(&mut draft, &outcomes) {
        refit(&draft, id, &mut outcomes);
    }
    let (text, replaced) = write::text(&mut draft, outcomes);
    let mut document = draft.document().with_text(text, None)?;
    unused::remove(&mut draft, &replaced, &mut document)?;
    let mut header = draft.document().header().clone();
    header.set_schemas([draft.to.schema_name()]);
    document.set_header(header)?;
    report.add(draft.tally, draft.from, draft.to);
    Ok(Model::from_document(document))
}

/// Fits the unedited instances whose plans call for work, on all threads.
fn fit_source<'m>(draft: &Draft<'m>) -> Result<Outcomes<'m>> {
    let batches = draft.document().instances().map_batches(|batch| {
        let mut outcomes = Vec::new();
        for instance in batch {
            let Some(plan) = draft.plan_for(instance.type_id()) else {
                check_complex(draft, &instance)?;
                continue;
            };
            let needs_work = match (&plan.work, plan.target) {
                (Work::Check(positions), Some(target)) => !fits_unchanged(draft, &instance, target, positions),
                (work, _) => matches!(work, Work::Rewrite),
            };
            let id = instance.id();
            if needs_work && !draft.edits.contains_key(&id) {
                outcomes.extend(fit(draft, id, Record::read(&instance, plan)).map(|outcome| (id, outcome)));
            }
        }
        Ok(outcomes)
    });
    let batches = batches.into_iter().collect::<Result<Vec<_>>>()?;
    let mut outcomes = Outcomes::default();
    outcomes.reserve(batches.iter().map(Vec::len).sum::<usize>() + draft.edits.len());
    outcomes.extend(batches.into_iter().flatten());
    Ok(outcomes)
}

/// IFC has no use for complex instances. One can stay if each of its parts has the same attributes in both releases.
fn check_complex(draft: &Draft<'_>, instance: &Instance<'_>) -> Result<()> {
    let is_same = |name: &str| {
        let (old, new) = (draft.model.schema().entity(name), draft.schema.entity(name));
        let [old, new] =
            [old, new].map(|entity| Some(entity?.own_attributes().map(|own| own.name()).collect::<Vec<_>>()));
        old == new
    };
    if instance.is_complex() && !instance.parts().all(|(name, _)| is_same(&name)) {
        return Err(cannot_change(instance.id()));
    }
    Ok(())
}

fn cannot_change(id: Id) -> Error {
    Error::refused(format!("{id} would have to change, but it is a complex instance or of an unknown entity"))
}

/// Replaces the outcome of an instance, and says whether it has now been dropped.
fn refit<'m>(draft: &Draft<'m>, id: Id, outcomes: &mut Outcomes<'m>) -> bool {
    let Some(record) = draft.record(id) else { return false };
    match fit(draft, id, record) {
        Some(outcome) => {
            let is_dropped = outcome.text.is_none();
            outcomes.insert(id, outcome);
            is_dropped
        }
        None => {
            outcomes.remove(&id);
            false
        }
    }
}

/// Fits the referrers of each instance that has met a fate which its plan did not foresee. That may drop them in turn.
///
/// A long list may lose its members one by one. So an instance that has been fitted before waits for those that have
/// not, and the list is read a few times and not once for each member.
fn refit_referrers<'m>(draft: &mut Draft<'m>, edited: &[Id], outcomes: &mut Outcomes<'m>) -> Result<()> {
    let dropped: Vec<_> = outcomes.iter().filter(|(_, outcome)| outcome.text.is_none()).map(|(&id, _)| id).collect();
    // Where the entity changes by plan, all referrers have been checked already.
    let is_unforeseen = |&id: &Id| {
        let plan = draft.plan_of(id).filter(|plan| plan.mapping == Mapping::Same);
        plan.and_then(|plan| plan.target).is_some_and(|planned| draft.fate(id) != Fate::Becomes(planned))
    };
    let mut changed: Vec<_> = edited.iter().copied().filter(is_unforeseen).chain(dropped.iter().copied()).collect();
    if changed.is_empty() {
        return Ok(());
    }
    dropped.iter().for_each(|&id| draft.remove(id));
    let mut edited_referrers = HashMap::<Id, Vec<Id>>::default();
    for (&id, record) in &draft.edits {
        for field in record.iter().flat_map(|record| &record.fields) {
            for_each_reference(&field.value, &mut |target| edited_referrers.entry(target).or_default().push(id));
        }
    }
    let (mut queue, mut queued, mut turns) = (BinaryHeap::new(), HashSet::default(), HashMap::<Id, u32>::default());
    loop {
        for id in changed.drain(..) {
            let in_source = draft.document().referrers(id).map(|referrer| referrer.id());
            for referrer in in_source.chain(edited_referrers.get(&id).into_iter().flatten().copied()) {
                match draft.fate(referrer) {
                    Fate::Unknown if draft.fate(id) == Fate::Gone => return Err(cannot_change(referrer)),
                    Fate::Becomes(_) if queued.insert(referrer) => {
                        let turn = turns.entry(referrer).or_default();
                        *turn += 1;
                        queue.push(Reverse((*turn, referrer)));
                    }
                    _ => {}
                }
            }
        }
        let Some(Reverse((_, id))) = queue.pop() else { return Ok(()) };
        queued.remove(&id);
        if refit(draft, id, outcomes) {
            draft.remove(id);
            changed.push(id);
        }
    }
}
