//! Writes the merged model, once it is known which instances are unified.

use super::inputs::{Inputs, Place, Source};
use super::unify::Unifier;
use super::{orphans, text};
use crate::ifc::IfcProject;
use crate::{Model, TypedView};
use foldhash::{HashMap, HashSet};
use stepfile::{Error, Id, Instance, Result, Value};

pub(super) struct Output<'g, 'm> {
    pub(super) inputs: &'g Inputs<'m>,
    pub(super) unifier: Unifier<'g, 'm>,
    /// What is added to the ids of each model.
    shifts: Vec<u64>,
    /// The new values of some instances, each with its position. References in them have their new ids.
    edits: HashMap<Place, Vec<(usize, Value<'static>)>>,
    orphans: HashSet<Place>,
}

impl<'g, 'm> Output<'g, 'm> {
    /// `units` are those that the merged project must have.
    pub(super) fn new(inputs: &'g Inputs<'m>, unifier: Unifier<'g, 'm>, units: &[Place]) -> Result<Self> {
        let (edits, orphans) = Default::default();
        let mut output = Self { inputs, unifier, shifts: shifts(inputs)?, edits, orphans };
        for (place, members) in std::mem::take(&mut output.unifier.members) {
            if let Some(position) = inputs.role(place).member_list() {
                output.set_list(place, position, &members);
            }
        }
        for (place, position, value) in std::mem::take(&mut output.unifier.new_values) {
            output.edits.entry(place).or_default().push((position, value));
        }
        let projects = inputs.projects();
        let mut wanted = output.unite_contexts(&projects)?;
        wanted.extend(output.unite_units(&projects, units)?);
        output.orphans = orphans::find(inputs, &output.unifier, &wanted);
        Ok(output)
    }

    /// The id of an instance's leader in the merged model.
    pub(super) fn id_of(&self, place: Place) -> Id {
        let leader = self.unifier.leader(place);
        self.shifted(leader.source, self.inputs.view(leader).id())
    }

    fn shifted(&self, source: Source, id: Id) -> Id {
        Id::new(id.get() + self.shifts[source.index()])
    }

    /// What a reference to `id` in the model `source` becomes.
    pub(super) fn new_id(&self, source: Source, id: Id) -> Id {
        match self.inputs[source].node(id).map(|node| source.place(node)) {
            Some(place) if !self.unifier.is_written(place) => self.id_of(place),
            _ => self.shifted(source, id),
        }
    }

    /// Names an instance of the merged model as its own model does, such as `#7 of model 2`.
    pub(super) fn describe(&self, id: Id) -> String {
        let origin = self.inputs.iter().find_map(|(source, graph)| {
            let view = graph.model.view(id.get().checked_sub(self.shifts[source.index()])?)?;
            Some(format!("{view} of model {source}"))
        });
        origin.unwrap_or_else(|| id.to_string())
    }

    fn set_list(&mut self, place: Place, position: usize, items: &[Place]) {
        let mut met = HashSet::default();
        let list = items.iter().map(|&item| self.id_of(item)).filter(|&id| met.insert(id)).collect();
        self.edits.entry(place).or_default().push((position, list));
    }

    /// Gives the first project the contexts of all, and returns them.
    fn unite_contexts(&mut self, projects: &[(Source, IfcProject<'m>)]) -> Result<Vec<Place>> {
        let [(first_source, first), _, ..] = *projects else { return Ok(Vec::new()) };
        let mut contexts = Vec::new();
        for &(source, project) in projects {
            let own = project.representation_contexts().and_then(|list| list.into_iter().flatten().collect());
            let own: Vec<_> = own.map_err(|error| source.unreadable("the contexts of its project", &error))?;
            contexts.extend(own.into_iter().map(|context| source.place_of(context.view())));
        }
        if !contexts.is_empty() {
            let (_, position) = first.known_slot("RepresentationContexts")?;
            self.set_list(first_source.place_of(first.view()), position, &contexts);
        }
        Ok(contexts)
    }

    /// Gives the first project the first unit assignment, and adds `units` to that. Returns all that this refers to.
    fn unite_units(&mut self, projects: &[(Source, IfcProject<'m>)], units: &[Place]) -> Result<Vec<Place>> {
        let Some(&(first_source, first)) = projects.first().filter(|_| !units.is_empty()) else {
            return Ok(Vec::new());
        };
        let mut assignments = projects.iter().filter_map(|&(source, project)| {
            Some(project.units_in_context().transpose()?.map(|assignment| source.place_of(assignment.view())))
        });
        let Some(assignment) = assignments.next().transpose()? else { return Ok(Vec::new()) };
        let is_own = assignment.source == first_source && first.units_in_context()?.is_some();
        if !is_own {
            let (id, (_, position)) = (self.id_of(assignment), first.known_slot("UnitsInContext")?);
            self.edits.entry(first_source.place_of(first.view())).or_default().push((position, id.into()));
        }
        let assignment = self.unifier.leader(assignment);
        let view = self.inputs.view(assignment);
        let own = view.targets("Units")?.into_iter().map(|unit| assignment.source.place_of(unit));
        let mut wanted: Vec<_> = own.chain(units.iter().copied()).collect();
        self.set_list(assignment, view.known_slot("Units")?.1, &wanted);
        wanted.push(assignment);
        Ok(wanted)
    }

    fn is_kept(&self, place: Place) -> bool {
        self.unifier.is_written(place) && !self.orphans.contains(&place)
    }

    fn push(&self, out: &mut Vec<u8>, source: Source, instance: &Instance<'_>) {
        let (graph, place) = (&self.inputs[source], source.place(crate::graph::Node::at(instance.index())));
        if !self.is_kept(place) {
            return;
        }
        let (id, new_id) = (self.shifted(source, instance.id()), |id| self.new_id(source, id));
        if let Some(edits) = self.edits.get(&place) {
            return text::push_edited(out, id, instance, |position, value| {
                let Some((_, edited)) = edits.iter().find(|(at, _)| *at == position) else {
                    return text::map_ids(value, &mut |id| Some(new_id(id)));
                };
                // A new list holds only instances. The other items of the old list, such as dangling references, stay.
                let mut rest = std::mem::replace(value, edited.clone());
                text::map_ids(&mut rest, &mut |id| graph.node(id).is_none().then(|| new_id(id)));
                if let (Value::List(items), Value::List(rest)) = (value, rest) {
                    items.extend(rest);
                }
            });
        }
        // The first model keeps its ids, so there only a reference to a second project changes.
        let is_unchanged = source == Source::FIRST
            && graph.role(place.node).related.is_none()
            && graph.edges(place.node).iter().all(|edge| self.unifier.is_written(source.place(edge.target)));
        if is_unchanged {
            text::push_verbatim(out, instance);
        } else {
            text::push_renumbered(out, id, instance, new_id);
        }
    }

    pub(super) fn write(&self) -> Result<Model> {
        let first = &self.inputs[Source::FIRST];
        let is_kept = |id| first.node(id).is_none_or(|node| self.is_kept(Source::FIRST.place(node)));
        let mut out = text::begin(first.model, is_kept)?;
        for (source, graph) in self.inputs.iter() {
            text::push_all(&mut out, graph.model, |out, instance| self.push(out, source, instance));
        }
        text::finish(out, first.model)
    }
}

/// The ids of each model are moved past all those that the models before it define or mention.
fn shifts(inputs: &Inputs<'_>) -> Result<Vec<u64>> {
    let too_high = || Error::refused("the ids of these models do not fit in 64 bits; renumber them");
    let (mut shifts, mut highest) = (Vec::new(), 0u64);
    for (source, graph) in inputs.iter() {
        // The standard does not allow `#0`, but files have it.
        let has_zero = source != Source::FIRST && graph.model.document().contains(0);
        let shift = highest.checked_add(has_zero.into()).ok_or_else(too_high)?;
        highest = shift.checked_add(graph.highest_id()).ok_or_else(too_high)?;
        shifts.push(shift);
    }
    Ok(shifts)
}
