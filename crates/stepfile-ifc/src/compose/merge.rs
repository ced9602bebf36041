//! One model from several.

use super::agreement::{self, conflict, follow_all, limited_relations};
use super::text;
use super::unify::{Place, Unifier};
use crate::graph::roles::Kind;
use crate::graph::{Graph, Purpose, side_by_side};
use crate::ifc::IfcProject;
use crate::{Model, TypedView, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Error, Id, Instance, Instances, Result, Value};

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

    /// Gives up the notes.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// A sentence for each thing that had to give way, such as the name of a later project.
    pub fn notes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }
}

/// One model with one project from several.
///
/// The first model gives the header and the project, and keeps its ids; those of the others are shifted.
/// Instances with the same GlobalId become one, and so do equal units, contexts, materials and other shared
/// resources. A relationship takes the union of its members. Outside IFC, nothing is unified.
///
/// # Errors
///
/// If there is no model, or two differ in their schema, in a unit, in their map conversion, or in an object
/// with the same GlobalId. The message names the cause, and counts the models from 1.
pub fn merge<'m>(models: impl IntoIterator<Item = &'m Model>) -> Result<Merged> {
    let models: Vec<_> = models.into_iter().collect();
    let first = *models.first().ok_or_else(|| Error::refused("there is no model to merge"))?;
    agreement::check_schemas(&models)?;
    let projects = models.iter().enumerate().flat_map(|(at, it)| it.all::<IfcProject>().map(move |it| (at, it.view())));
    let projects: Vec<_> = projects.collect();
    let units = agreement::common_units(&projects)?;
    let graphs = side_by_side(models, graph_of);
    agreement::check_map_conversions(&graphs)?;

    let mut unifier = Unifier::new(&graphs);
    for &(model, project) in projects.iter().skip(1) {
        unifier.replace(place_of(projects[0]), place_of((model, project)));
        unifier.notes.extend(project_note(projects[0].1, model, project));
    }
    if first.release().is_some() {
        (0..graphs.len() as u32).try_for_each(|model| unifier.add(model))?;
    }
    let mut output = Output::new(&graphs, unifier)?;
    output.unite_projects(&projects, &units);
    let model = output.write()?;
    let mut notes = std::mem::take(&mut output.unifier.notes);
    output.check_relations(&model, &mut notes)?;
    for (at, graph) in graphs.iter().enumerate() {
        agreement::check_places(graph.model, at, &model, |id| output.new_id(at as u32, id))?;
        notes.extend(agreement::north_note(graph.model, at, &model));
    }
    Ok(Merged { model, notes })
}

fn place_of((model, view): (usize, View<'_>)) -> Place {
    Place(model as u32, view.index() as u32)
}

/// All projects go by one name, since they become one.
fn graph_of(model: &Model) -> Graph<'_> {
    let mut graph = Graph::new(model, Purpose::Merge);
    let is_object = |node| !matches!(graph.role(node).kind, Kind::PropertySet | Kind::Relationship);
    let mut names: HashMap<_, _> = graph.keys.iter().copied().filter(|it| is_object(it.0)).collect();
    names.extend(model.all::<IfcProject>().map(|project| (project.view().index() as u32, 0)));
    graph.finish(names);
    graph
}

fn project_note(first: View<'_>, model: usize, project: View<'_>) -> Option<String> {
    let attributes = ["GlobalId", "Name", "Description", "ObjectType", "LongName", "Phase"];
    let lost: Vec<_> =
        attributes.into_iter().filter(|it| project.label(it).is_some_and(|own| first.label(it) != Some(own))).collect();
    (!lost.is_empty()).then(|| {
        format!("{project} of model {} gives way to the first project, which differs in {}", model + 1, lost.join(", "))
    })
}

struct Output<'g, 'm> {
    graphs: &'g [Graph<'m>],
    unifier: Unifier<'g, 'm>,
    /// What is added to the ids of each model.
    shifts: Vec<u64>,
    /// New values, with their positions.
    edits: HashMap<Place, Vec<(usize, Value<'static>)>>,
    orphans: HashSet<Place>,
}

impl<'g, 'm> Output<'g, 'm> {
    fn new(graphs: &'g [Graph<'m>], unifier: Unifier<'g, 'm>) -> Result<Self> {
        let (mut shifts, mut highest) = (Vec::new(), 0u64);
        for graph in graphs {
            // `#0` is no conforming id, but it occurs.
            let has_zero = !shifts.is_empty() && graph.model.document().contains(0);
            let shift = highest.checked_add(has_zero.into());
            let last = shift.and_then(|it| it.checked_add(graph.highest_id));
            highest =
                last.ok_or_else(|| Error::refused("the ids of these models do not fit in 64 bits; renumber them"))?;
            shifts.extend(shift);
        }
        let mut output = Self { graphs, unifier, shifts, edits: HashMap::default(), orphans: HashSet::default() };
        for (holder, members) in std::mem::take(&mut output.unifier.members) {
            if let Some(position) = graphs[holder.0 as usize].role(holder.1).members() {
                output.set_list(holder, position, &members);
            }
        }
        Ok(output)
    }

    fn view(&self, place: Place) -> View<'m> {
        self.graphs[place.0 as usize].view(place.1)
    }

    fn id_of(&self, place: Place) -> Id {
        let leader = self.unifier.leader(place);
        Id::new(self.view(leader).id().get() + self.shifts[leader.0 as usize])
    }

    fn new_id(&self, model: u32, id: Id) -> Id {
        match self.graphs[model as usize].node(id).map(|node| Place(model, node)) {
            Some(place) if self.unifier.leader(place) != place => self.id_of(place),
            _ => Id::new(id.get() + self.shifts[model as usize]),
        }
    }

    fn set_list(&mut self, holder: Place, position: usize, items: &[Place]) {
        let mut met = HashSet::default();
        let list = items.iter().map(|&item| self.id_of(item)).filter(|&id| met.insert(id)).collect();
        self.edits.entry(holder).or_default().push((position, list));
    }

    /// Gives the first project the contexts and units of all.
    fn unite_projects(&mut self, projects: &[(usize, View<'m>)], units: &[(usize, Id)]) {
        let mut wanted = Vec::new();
        if let [first, _, ..] = *projects {
            for &(model, project) in projects {
                wanted
                    .extend(follow_all(project, "RepresentationContexts").into_iter().map(|it| place_of((model, it))));
            }
            if let Some((_, position)) = first.1.slot("RepresentationContexts").filter(|_| !wanted.is_empty()) {
                self.set_list(place_of(first), position, &wanted);
            }
            let place = |model: usize, id| Some(Place(model as u32, self.graphs[model].node(id)?));
            let assignment = projects.iter().find_map(|it| place(it.0, it.1.value("UnitsInContext").ok()?.as_id()?));
            let units: Vec<_> = units.iter().filter_map(|&(model, id)| place(model, id)).collect();
            if let Some((assignment, (_, position))) = assignment.zip(first.1.slot("UnitsInContext")) {
                let (assignment, id) = (self.unifier.leader(assignment), self.id_of(assignment));
                self.edits.entry(place_of(first)).or_default().push((position, id.into()));
                let own = follow_all(self.view(assignment), "Units").into_iter();
                let own: Vec<_> = own.map(|it| place_of((assignment.0 as usize, it))).chain(units).collect();
                if self.view(assignment).is_a("IfcUnitAssignment") {
                    self.set_list(assignment, 0, &own);
                }
                wanted.extend(own.into_iter().chain([assignment]));
            }
        }
        self.orphans = self.unifier.orphans(wanted.into_iter());
    }

    fn push(&self, out: &mut Vec<u8>, model: u32, instance: &Instance<'_>) {
        let place = Place(model, instance.index() as u32);
        if self.unifier.leader(place) != place || self.orphans.contains(&place) {
            return;
        }
        let (id, new_id) = (Id::new(instance.id().get() + self.shifts[model as usize]), |id| self.new_id(model, id));
        if let Some(edits) = self.edits.get(&place) {
            return text::push_edited(out, id, instance, |position, value| {
                let Some((_, edited)) = edits.iter().find(|edit| edit.0 == position) else {
                    return text::map_ids(value, &mut |id| Some(new_id(id)));
                };
                // What is no reference to an instance of this file was not looked at, and stays.
                let mut rest = std::mem::replace(value, edited.clone());
                text::map_ids(&mut rest, &mut |id| self.graphs[model as usize].node(id).is_none().then(|| new_id(id)));
                if let (Value::List(items), Value::List(rest)) = (value, rest) {
                    items.extend(rest);
                }
            });
        }
        // In the first model only references to a further project change.
        let graph = &self.graphs[0];
        let is_same = |target| self.unifier.leader(Place(0, target)) == Place(0, target);
        if model == 0
            && graph.edges(place.1).iter().all(|it| is_same(it.target))
            && graph.role(place.1).related.is_none()
        {
            text::push_verbatim(out, instance);
        } else {
            text::push_renumbered(out, id, instance, new_id);
        }
    }

    fn write(&self) -> Result<Model> {
        let mut out = text::begin(self.graphs[0].model, |id| {
            self.graphs[0]
                .node(id)
                .map(|it| Place(0, it))
                .is_none_or(|it| self.unifier.leader(it) == it && !self.orphans.contains(&it))
        })?;
        for (model, graph) in (0..).zip(self.graphs) {
            let spell = |batch: Instances<'_>| {
                let mut out = Vec::new();
                batch.for_each(|instance| self.push(&mut out, model, &instance));
                out
            };
            graph.model.document().instances().for_each_batch(spell, |mut batch| {
                out.append(&mut batch);
                Ok::<_, Error>(())
            })?;
        }
        text::finish(out, self.graphs[0].model)
    }

    /// An object that two models put in different containers is not the same object.
    fn check_relations(&self, merged: &Model, notes: &mut Vec<String>) -> Result<()> {
        let (mut by_leader, mut order, mut met) =
            (HashMap::<Place, Vec<Place>>::default(), Vec::new(), HashSet::default());
        for &place in self.unifier.joined.iter().filter(|&&it| met.insert(it)) {
            let leader = self.unifier.leader(place);
            by_leader
                .entry(leader)
                .or_insert_with(|| {
                    order.push(leader);
                    vec![leader]
                })
                .push(place);
        }
        for leader in order {
            let Some(view) = merged.view(self.id_of(leader)) else { continue };
            let places = &by_leader[&leader];
            let mut excess = limited_relations(view);
            excess.retain(|_, (count, limit)| count > limit);
            // A fault that an input has by itself is no conflict.
            for &place in places {
                if !excess.is_empty() {
                    let own = limited_relations(self.view(place));
                    excess.retain(|what, (count, _)| own.get(what).is_none_or(|it| it.0 < *count));
                }
            }
            // Projects become one although they differ, and so their sets may differ too.
            let is_allowed = |what: &&String| view.is::<IfcProject>() && what.starts_with(agreement::SET);
            notes.extend(excess.keys().filter(is_allowed).map(|what| {
                format!("the projects differ in their {what}; each is kept, and a later model's values are read")
            }));
            if let Some(what) = excess.keys().find(|what| !is_allowed(what)) {
                let global_id = view.label("GlobalId").unwrap_or_default().escape_debug().to_string();
                let cause = format!("both have the {} {global_id}, but each with another {what}", view.type_name());
                return Err(conflict(leader.0 as usize, places[places.len() - 1].0 as usize, cause));
            }
        }
        Ok(())
    }
}
