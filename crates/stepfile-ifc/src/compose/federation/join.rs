//! Finds the sites, buildings, storeys and facilities that are the same in two models.
//!
//! Two containers are the same if they have the same entity and name, and their parents are the same. Storeys must also
//! have the same elevation. Unless the user asks to join by name, they must have had the same GlobalId too.
//!
//! Suppliers seldom agree on the name of the site. So a building is also the same as one on another site, if it has a
//! name that no other building has in its own model or in the earlier ones.

use super::clashes::Renewed;
use super::position::metres_in_unit;
use crate::compose::chains::Chains;
use crate::compose::containers::{Container, title, top_down};
use crate::compose::inputs::{Place, Source};
use crate::compose::output::Output;
use crate::compose::unify::global_id_of;
use crate::ifc::{IfcBuilding, IfcBuildingStorey, IfcFacility, IfcProduct};
use crate::{TypedView, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Id, Result};

/// A container, and the one of an earlier model that it becomes.
pub(super) struct Pair {
    pub(super) leader: Place,
    pub(super) later: Place,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Name {
    entity: String,
    name: String,
    /// The GlobalId in the container's own file, if that must be the same too.
    global_id: Option<String>,
}

/// A way in which two containers can be at the same level. Heights are in whole millimetres.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Level {
    /// Any two are, since they are no storeys or have no height.
    Any,
    /// The `Elevation` of a storey, which is relative to its building.
    InBuilding(i64),
    InProject(i64),
}

impl Level {
    /// The levels that differ from this one only by rounding, the nearest first.
    fn neighbours(self) -> [Self; 3] {
        [0, -1, 1].map(|step| match self {
            Self::Any => self,
            Self::InBuilding(height) => Self::InBuilding(height.saturating_add(step)),
            Self::InProject(height) => Self::InProject(height.saturating_add(step)),
        })
    }
}

/// The containers that stay, from the models so far. Ids are those of the merged model.
#[derive(Default)]
struct Leaders {
    by_position: HashMap<(Name, Option<Id>, Level), Vec<Place>>,
    by_name: HashMap<Name, Vec<Place>>,
}

pub(super) fn find_pairs(
    output: &Output<'_, '_>,
    by_name: bool,
    renewed: &Renewed,
    notes: &mut Vec<String>,
) -> Result<Vec<Pair>> {
    let mut finder =
        Finder { output, by_name, renewed, leaders: Leaders::default(), joined: HashMap::default(), notes };
    let mut pairs = Vec::new();
    for (source, _) in output.inputs.iter().filter(|_| by_name || !renewed.is_empty()) {
        pairs.extend(finder.add(source).map_err(|error| source.unreadable("the elevation of a storey", &error))?);
    }
    Ok(pairs)
}

struct Finder<'a, 'g, 'm> {
    output: &'a Output<'g, 'm>,
    by_name: bool,
    renewed: &'a Renewed,
    leaders: Leaders,
    /// The leader of each container that has been joined.
    joined: HashMap<Id, Id>,
    notes: &'a mut Vec<String>,
}

impl Finder<'_, '_, '_> {
    fn final_id(&self, place: Place) -> Id {
        let id = self.output.id_of(place);
        self.joined.get(&id).copied().unwrap_or(id)
    }

    fn name_of(&self, source: Source, container: View<'_>) -> Name {
        let original = || self.renewed.get(&(source, container.id())).cloned().unwrap_or(global_id_of(container));
        let name = container.label("Name").map_or_else(String::new, |name| name.trim().to_owned());
        Name { entity: container.type_name().into_owned(), name, global_id: (!self.by_name).then(original) }
    }

    /// Pairs the containers of one model with earlier ones. Two of one model never get the same leader.
    fn add(&mut self, source: Source) -> Result<Vec<Pair>> {
        let model = self.output.inputs[source].model;
        let (containers, unified): (Vec<_>, Vec<_>) =
            top_down(model).into_iter().partition(|found| self.output.unifier.is_written(source.place_of(found.view)));
        let mut claimed: HashSet<_> = unified.iter().map(|found| self.final_id(source.place_of(found.view))).collect();
        let mut name_counts = HashMap::<Name, usize>::default();
        containers.iter().for_each(|found| *name_counts.entry(self.name_of(source, found.view)).or_default() += 1);
        let (mut chains, mut pairs, mut staying) = (Chains::default(), Vec::new(), Vec::new());
        // How many of the candidates under each key have been claimed.
        let mut skipped = HashMap::<_, usize>::default();
        for container in containers {
            let (view, later) = (container.view, source.place_of(container.view));
            let (name, levels) = (self.name_of(source, view), levels_of(container, &mut chains)?);
            let parent = container.parent.map(|parent| self.final_id(source.place_of(parent)));
            let mut claim = |leader: &Place| claimed.insert(self.output.id_of(*leader));
            let in_parent = levels.iter().flat_map(|level| level.neighbours()).find_map(|level| {
                let key = (name.clone(), parent, level);
                let (candidates, skipped) = (self.leaders.by_position.get(&key)?, skipped.entry(key).or_default());
                candidates[*skipped..].iter().inspect(|_| *skipped += 1).copied().find(&mut claim)
            });
            let namesakes = self.leaders.by_name.get(&name).map_or(&[][..], Vec::as_slice);
            let is_unique_building = (view.is::<IfcBuilding>() || view.is::<IfcFacility>())
                && !name.name.is_empty()
                && (namesakes.len(), name_counts[&name]) == (1, 1);
            match in_parent.or_else(|| namesakes.first().copied().filter(|leader| is_unique_building && claim(leader)))
            {
                Some(leader) => {
                    self.joined.insert(self.output.id_of(later), self.output.id_of(leader));
                    pairs.push(Pair { leader, later });
                }
                None => {
                    let note = self.why_it_stays(later, !namesakes.is_empty());
                    self.notes.extend(note);
                    staying.push((later, name, parent, levels));
                }
            }
        }
        for (place, name, parent, levels) in staying {
            for level in levels {
                self.leaders.by_position.entry((name.clone(), parent, level)).or_default().push(place);
            }
            self.leaders.by_name.entry(name).or_default().push(place);
        }
        if !pairs.is_empty() {
            let titles: Vec<_> = pairs.iter().map(|pair| title(self.output.inputs.view(pair.later))).collect();
            self.notes.push(format!("these of model {source} are joined with earlier ones: {}", titles.join(", ")));
        }
        Ok(pairs)
    }

    fn why_it_stays(&self, container: Place, has_namesake: bool) -> Option<String> {
        let (source, view) = (container.source, self.output.inputs.view(container));
        match self.renewed.get(&(source, view.id())) {
            Some(old) => Some(format!(
                "{} of model {source} gets the GlobalId {}, because an earlier object with another name, parent or \
                 elevation has {old}",
                title(view),
                global_id_of(view)
            )),
            None => has_namesake.then(|| {
                format!("{} of model {source} is not joined: its namesake has another parent or elevation", title(view))
            }),
        }
    }
}

fn levels_of(container: Container<'_>, chains: &mut Chains) -> Result<Vec<Level>> {
    let Some(storey) = container.view.cast::<IfcBuildingStorey>() else { return Ok(vec![Level::Any]) };
    let mut height_of = |product: Option<IfcProduct<'_>>| -> Result<Option<f64>> {
        let placement = product.map_or(Ok(None), |product| product.object_placement())?;
        placement.map(|placement| Ok(chains.world_transform(placement.view())?.origin()[2])).transpose()
    };
    let unit = metres_in_unit(storey.model())?;
    let millimetres = |height: f64| (height * unit * 1000.0).round() as i64;
    // The elevation comes before the placement, because some exporters place all storeys at the height 0.
    Ok(match storey.elevation()? {
        Some(elevation) => {
            let base = height_of(container.parent.and_then(|parent| parent.cast()))?.unwrap_or(0.0);
            vec![Level::InProject(millimetres(base + elevation)), Level::InBuilding(millimetres(elevation))]
        }
        None => {
            vec![height_of(Some(storey.into()))?.map_or(Level::Any, |height| Level::InProject(millimetres(height)))]
        }
    })
}
