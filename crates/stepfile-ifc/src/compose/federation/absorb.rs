//! Makes one container of two in the merged model, without moving anything.
//!
//! The earlier container is the *leader*. It takes over the relationships of the later one, which is then removed. If
//! the two are placed differently, what was placed in the later one gets the difference added to its own placement. For
//! example, a wall at x = 2 in a storey at x = 10 is afterwards at x = 12 in a leader at x = 0.

use super::join::Pair;
use super::sets;
use crate::compose::chains::Chains;
use crate::compose::containers::{is_container, title};
use crate::compose::inputs::Place;
use crate::compose::output::Output;
use crate::ifc::*;
use crate::placement::local_transform;
use crate::relation::Relation;
use crate::{Model, Transform, TypedView, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Id, Result, Value};

/// Two placements that differ by less than this are the same.
const ROUNDING: f64 = 1e-9;

/// The attributes that are not simply copied to a leader that lacks them.
const NOT_COPIED: [&str; 4] = ["GlobalId", "OwnerHistory", "ObjectPlacement", "Representation"];

/// The relationships in which an object can be a child only once, each with a word for its parent.
const ONLY_ONCE: [(Relation, &str); 4] = [
    (Relation::AGGREGATES, "parent"),
    (Relation::NESTS, "host"),
    (Relation::MATERIALS, "material"),
    (Relation::TYPES, "type"),
];

/// Joins the pairs. It also settles what two models say about a container among `suspects`, which has one GlobalId in
/// both and has become one already. Returns the leader of each container that is gone.
pub(super) fn join_all(
    merged: &mut Model,
    output: &Output<'_, '_>,
    pairs: &[Pair],
    suspects: &[Place],
    notes: &mut Vec<String>,
) -> Result<HashMap<Id, Id>> {
    let (mut chains, mut leaders) = (Chains::default(), HashMap::default());
    for pair in pairs {
        let (leader, later) = (output.id_of(pair.leader), output.id_of(pair.later));
        let name = format!("{} of model {}", title(output.inputs.view(pair.later)), pair.later.source);
        let refuse =
            |error| pair.leader.source.conflict(pair.later.source, format!("{name} cannot be joined: {error}"));
        let mut joint = Joint { merged, leader, later, name: &name, notes };
        joint.join(&mut chains, output, pair).map_err(refuse)?;
        leaders.insert(later, leader);
    }
    merged.remove_all(pairs.iter().map(|pair| output.id_of(pair.later)))?;
    let shared = suspects.iter().filter(|&&place| is_container(output.inputs.view(place)));
    let ids = shared.chain(pairs.iter().map(|pair| &pair.leader)).map(|&place| output.id_of(place));
    let mut seen = HashSet::default();
    for container in ids.map(|id| leaders.get(&id).copied().unwrap_or(id)).filter(|&id| seen.insert(id)) {
        keep_first_parents(merged, container, notes)?;
        sets::join_namesakes(merged, container, notes)?;
    }
    seen.clear();
    for leader in pairs.iter().map(|pair| output.id_of(pair.leader)).filter(|&id| seen.insert(id)) {
        for relation in [Relation::AGGREGATES, Relation::CONTAINS] {
            unite_children(merged, leader, relation)?;
        }
    }
    Ok(leaders)
}

fn have_equal_shapes(output: &Output<'_, '_>, pair: &Pair) -> bool {
    let [first, second] = [pair.leader, pair.later].map(|place| {
        // `Joint::move_shape` reads this attribute again, and returns its error.
        let shape = output.inputs.view(place).cast::<IfcProduct>()?.representation().ok()??;
        Some(output.inputs.content(place.source.place_of(shape.view())))
    });
    first == second
}

struct Joint<'a> {
    merged: &'a mut Model,
    leader: Id,
    later: Id,
    /// The later container, for messages.
    name: &'a str,
    notes: &'a mut Vec<String>,
}

/// A placement, and where it is in the world.
#[derive(Clone, Copy)]
struct Frame {
    placement: Id,
    world: Transform,
}

impl Joint<'_> {
    fn join(&mut self, chains: &mut Chains, output: &Output<'_, '_>, pair: &Pair) -> Result<()> {
        let mut frame_of = |container: Id| -> Result<Option<Frame>> {
            let Some(placement) = self.merged.get::<IfcProduct>(container)?.object_placement()? else {
                return Ok(None);
            };
            Ok(Some(Frame { placement: placement.id(), world: chains.world_transform(placement.view())? }))
        };
        let (leader, later) = (frame_of(self.leader)?, frame_of(self.later)?);
        let is_same_place = match (leader, later) {
            (Some(leader), Some(later)) => leader.world.0.abs_diff_eq(later.world.0, ROUNDING),
            (leader, later) => leader.is_none() && later.is_none(),
        };
        // A placement that an earlier model has too may be a base of the leader's, and would then close a cycle.
        let own = output.inputs.view(pair.later).cast::<IfcProduct>().map_or(Ok(None), |own| own.object_placement())?;
        let is_own = own.is_some_and(|own| output.unifier.is_written(pair.later.source.place_of(own.view())));
        if let Some((leader, later)) = leader.zip(later).filter(|_| is_own) {
            self.move_dependents(leader, later, is_same_place)?;
        }
        if let Some((leader, later)) = leader.zip(later).filter(|_| !is_same_place) {
            self.raise_storeys(later.world.origin()[2] - leader.world.origin()[2])?;
        }
        self.move_relationships()?;
        self.copy_attributes(is_same_place)?;
        if is_same_place && have_equal_shapes(output, pair) { Ok(()) } else { self.move_shape(later, is_same_place) }
    }

    /// Makes what is placed relative to the later container relative to the leader. Where that is not possible, the old
    /// placement stays in use, which moves nothing either.
    fn move_dependents(&mut self, leader: Frame, later: Frame, is_same_place: bool) -> Result<()> {
        let (old, new) =
            (self.merged.get::<IfcObjectPlacement>(later.placement)?, self.merged.get::<View<'_>>(leader.placement)?);
        // The schema does not allow a 3D placement relative to a 2D one.
        let axes = new.cast::<IfcLocalPlacement>().map(|local| local.relative_placement()).transpose()?;
        let is_in_space = matches!(axes, Some(IfcAxis2Placement::IfcAxis2Placement3D(_)));
        let Some(inverse) = leader.world.inverse().filter(|_| is_in_space) else { return Ok(()) };
        let difference = if is_same_place { Transform::IDENTITY } else { inverse * later.world };
        let moved =
            |dependent: IfcLocalPlacement<'_>| Ok((dependent.id(), difference * local_transform(dependent.view())?));
        let dependents = old.used_by::<IfcLocalPlacement>().map(moved).collect::<Result<Vec<_>>>()?;
        dependents.into_iter().try_for_each(|(id, relative)| self.merged.rebase(id, Some(leader.placement), relative))
    }

    /// The elevation of a storey is measured from its building, which is about to change.
    fn raise_storeys(&mut self, height: f64) -> Result<()> {
        let children = Relation::AGGREGATES.children_of(self.merged.get(self.later)?)?;
        let mut raised = Vec::new();
        for storey in children.iter().filter_map(View::cast::<IfcBuildingStorey>).filter(|_| height.abs() > ROUNDING) {
            raised.extend(storey.elevation()?.map(|elevation| (storey.id(), elevation + height)));
        }
        raised.into_iter().try_for_each(|(id, elevation)| {
            self.merged.edit::<IfcBuildingStorey>(id)?.set_elevation(elevation).map(drop)
        })
    }

    fn move_relationships(&mut self) -> Result<()> {
        self.merged.detach(Relation::AGGREGATES, self.later, &[])?;
        let document = self.merged.document_mut();
        let uses_of = |id| document.referrers(id).map(|referrer| (referrer.id(), referrer.position()));
        let of_leader: HashSet<_> = uses_of(self.leader).collect();
        // A list that has both must not get the leader twice.
        for (list, position) in uses_of(self.later).filter(|list| of_leader.contains(list)).collect::<Vec<_>>() {
            document.remove_reference(list, position, self.later)?;
        }
        document.replace_references(self.later, self.leader)
    }

    /// Gives the leader the values that it lacks. Numbers such as a latitude hold only for one place.
    fn copy_attributes(&mut self, is_same_place: bool) -> Result<()> {
        let (leader, later) = (self.merged.get::<View<'_>>(self.leader)?, self.merged.get::<View<'_>>(self.later)?);
        let content = |value: &Value<'_>| match value.as_id().and_then(|id| self.merged.view(id)) {
            Some(address) => Value::List(address.instance().values()).into_owned(),
            None => value.clone().into_owned(),
        };
        let is_empty = |value: &Value<'_>| value.is_null() || value.as_str() == Some("");
        let (mut copied, mut lost) = (Vec::new(), Vec::new());
        for ((attribute, kept), own) in leader.attributes().zip(later.instance().params()) {
            let Some(attribute) = attribute.filter(|attribute| !NOT_COPIED.contains(&attribute.name())) else {
                continue;
            };
            let (kept, own) = (kept.value(), own.value());
            let is_number = matches!(own, Value::Real(_) | Value::Integer(_) | Value::List(_));
            if is_empty(&own) || content(&kept) == content(&own) {
                continue;
            } else if is_empty(&kept) && (is_same_place || !is_number) {
                copied.push((attribute.position(), own.into_owned()));
            } else {
                lost.push(attribute.name());
            }
        }
        if !lost.is_empty() {
            self.notes.push(format!("{} is joined with one that differs in {}", self.name, lost.join(", ")));
        }
        copied
            .into_iter()
            .try_for_each(|(position, value)| self.merged.document_mut().set(self.leader, position, value))
    }

    /// The later container's own geometry, such as the terrain of a site, goes to the leader or else to a new proxy.
    fn move_shape(&mut self, frame: Option<Frame>, is_same_place: bool) -> Result<()> {
        let (leader, later) = (self.merged.get::<IfcProduct>(self.leader)?, self.merged.get::<IfcProduct>(self.later)?);
        let Some(shape) = later.representation()?.map(Id::from) else { return Ok(()) };
        if is_same_place && leader.representation()?.is_none() {
            return self.merged.edit::<IfcProduct>(self.leader)?.set_representation(shape).map(drop);
        }
        let name = later.name()?.unwrap_or(later.type_name()).into_owned();
        let history = later.value("OwnerHistory")?.into_owned();
        let proxy = self.merged.create::<IfcBuildingElementProxy>().name(name).representation(shape);
        let proxy = proxy.with("OwnerHistory", history).build()?;
        self.merged.contain(self.leader, [proxy])?;
        self.merged.place(proxy, frame.map_or(Transform::IDENTITY, |frame| frame.world))?;
        self.notes.push(format!("the geometry of {} is kept as the IfcBuildingElementProxy {proxy}", self.name));
        Ok(())
    }
}

/// Leaves a container only the first of its parents, of its materials and of its types.
fn keep_first_parents(merged: &mut Model, container: Id, notes: &mut Vec<String>) -> Result<()> {
    for (relation, parent) in ONLY_ONCE {
        let view = merged.get::<View<'_>>(container)?;
        let relationships = relation.with_child(view);
        let Some(first) = relationships.first().map(View::id).filter(|_| relationships.len() > 1) else { continue };
        if relation.parents_of(view)?.windows(2).any(|parents| parents[0] != parents[1]) {
            notes.push(format!("the models give {} more than one {parent}, and the first is kept", title(view)));
        }
        merged.detach(relation, container, &[first])?;
    }
    Ok(())
}

/// Puts all the children of a container into its first relationship of this kind, each once.
fn unite_children(merged: &mut Model, container: Id, relation: Relation) -> Result<()> {
    let view = merged.get::<View<'_>>(container)?;
    let [first, ref others @ ..] = relation.with_parent(view)[..] else { return Ok(()) };
    let (mut children, mut seen) = (relation.children_of(view)?, HashSet::default());
    children.retain(|&child| seen.insert(child));
    let (position, children) =
        (first.known_slot(relation.children)?.1, children.iter().map(View::id).collect::<Value<'_>>());
    let (first, others) = (first.id(), others.iter().map(View::id).collect::<Vec<_>>());
    merged.document_mut().set(first, position, children)?;
    merged.remove_all(others).map(drop)
}
