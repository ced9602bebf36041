//! Gives a new GlobalId to an object that has the GlobalId of a different object in an earlier model.
//!
//! Models that start from one template have such clashes on their storeys and types, and both objects are wanted. Two
//! versions of one element are another matter. They keep their GlobalId, and the merge is then refused.
//!
//! A new GlobalId is derived from the old one and the object's content. So if the second and the third model have the
//! same variant of a type, both get the same GlobalId, and they become one.

use crate::compose::containers::{is_container, title, top_down};
use crate::compose::inputs::{Inputs, Place, Source};
use crate::compose::unify::global_id_of;
use crate::compose::unique::derived_global_id;
use crate::graph::{Fingerprint, Graph, Keyed, Kind, Node};
use crate::ifc::{IfcObject, IfcProject};
use crate::{Model, View};
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use stepfile::{Id, Result};

/// The GlobalIds that renewed containers had before. `join` makes one of those that are the same after all.
pub(super) type Renewed = HashMap<(Source, Id), String>;

pub(super) struct Clash {
    source: Source,
    id: Id,
    earlier: Source,
    /// What the new GlobalId is derived from.
    seed: Fingerprint,
}

pub(super) fn find(inputs: &Inputs<'_>, keep_both: bool) -> Vec<Clash> {
    let (mut first_with_key, mut variants) = (HashMap::<Fingerprint, Place>::default(), HashSet::default());
    let mut clashes = Vec::new();
    for (source, graph) in inputs.iter() {
        // What each container is known by from now on. A container in another parent is another container.
        let mut identities = HashMap::<Node, Fingerprint>::default();
        for (Keyed { node, key }, parent) in objects(graph) {
            let content = parent.and_then(|parent| identities.get(&parent)).into_iter().copied();
            let variant = content.fold(key.followed_by(graph.content(node)), Fingerprint::followed_by);
            let (view, first) = (graph.view(node), *first_with_key.entry(key).or_insert(source.place(node)));
            let mut identity = key;
            if first.source == source {
                variants.insert(variant);
            } else if !variants.contains(&variant) && (keep_both || !are_versions(inputs.view(first), view)) {
                clashes.push(Clash { source, id: view.id(), earlier: first.source, seed: variant });
                identity = variant;
            }
            if is_container(view) {
                identities.insert(node, identity);
            }
        }
    }
    // Later projects are replaced by the first, so their GlobalIds do not matter.
    clashes.retain(|clash| inputs[clash.source].model.view(clash.id).is_some_and(|view| !view.is::<IfcProject>()));
    clashes
}

/// The objects that have a GlobalId. The containers come first, from the top, and each has its parent.
fn objects(graph: &Graph<'_>) -> Vec<(Keyed, Option<Node>)> {
    let containers = top_down(graph.model);
    let ranks: HashMap<_, _> = containers.iter().zip(0..).map(|(found, rank)| (found.view.index(), rank)).collect();
    let objects = graph.keys().iter().filter(|keyed| graph.role(keyed.node).kind == Kind::Object);
    let mut ranked: Vec<_> = objects.map(|&keyed| (ranks.get(&keyed.node.index()).copied(), keyed)).collect();
    ranked.sort_by_key(|&(rank, _)| rank.unwrap_or(usize::MAX));
    let parent_at = |rank: usize| containers[rank].parent.map(|parent| Node::at(parent.index()));
    ranked.into_iter().map(|(rank, keyed)| (keyed, rank.and_then(parent_at))).collect()
}

/// Whether two objects with one GlobalId look like the same occurrence at two times.
fn are_versions(first: View<'_>, second: View<'_>) -> bool {
    let is_occurrence = |view: View<'_>| view.is::<IfcObject>() && !view.is::<IfcProject>() && !is_container(view);
    let is_alike = first.type_name() == second.type_name() || first.label("Name") == second.label("Name");
    is_occurrence(first) && is_occurrence(second) && is_alike
}

pub(super) fn renew(
    clashes: Vec<Clash>,
    models: &mut [Cow<'_, Model>],
    renewed: &mut Renewed,
    notes: &mut Vec<String>,
) -> Result<()> {
    for Clash { source, id, earlier, seed } in clashes {
        let model = models[source.index()].to_mut();
        let (view, new) = (model.get::<View<'_>>(id)?, derived_global_id(seed));
        if is_container(view) {
            renewed.entry((source, id)).or_insert_with(|| global_id_of(view));
        } else {
            notes.push(format!(
                "{} of model {source} gets the GlobalId {new}, because a different object of model {earlier} has {}",
                title(view),
                global_id_of(view)
            ));
        }
        model.document_mut().set(id, 0, new)?;
    }
    Ok(())
}
