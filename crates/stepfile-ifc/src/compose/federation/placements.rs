//! Reunites the placements that a split has copied.
//!
//! A part of doors has the placements of their openings and walls, but not those products. No GlobalId leads to such a
//! copy, so it is recognized by its id and its content. Otherwise the merged door would not follow its wall any more.

use crate::compose::inputs::Place;
use crate::compose::unify::Unifier;
use crate::graph::{Kind, PerNode};
use foldhash::HashMap;

pub(super) fn reunite(unifier: &mut Unifier<'_, '_>) {
    let (inputs, mut earlier) = (unifier.inputs, HashMap::<_, (Place, bool)>::default());
    for (source, graph) in inputs.iter() {
        let of_kind = |kind| graph.all().filter(move |&node| graph.role(node).kind == kind);
        let mut has_product = PerNode::filled(graph.table_size(), false);
        of_kind(Kind::Object).flat_map(|object| graph.references(object)).for_each(|target| has_product[target] = true);
        for node in of_kind(Kind::Placement) {
            let (place, key) = (source.place(node), (graph.view(node).id(), graph.content(node)));
            let (first, is_taken) = earlier.entry(key).or_insert((place, has_product[node]));
            if first.source != source && !(*is_taken && has_product[node]) && unifier.may_unify(place) {
                unifier.unify_and_descend(*first, place);
            }
            *is_taken |= has_product[node];
        }
    }
}
