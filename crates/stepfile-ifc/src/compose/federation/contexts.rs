//! Gives the merged model one context of each kind.
//!
//! Readers look a context up by its type, identifier and view, and take the first that they find. So a later context
//! is replaced by an earlier one of its kind, although their precisions or their directions of north differ.

use crate::compose::inputs::{Place, Source};
use crate::compose::unify::Unifier;
use crate::graph::{Fingerprint, Keyed, Node};
use crate::ifc::*;
use crate::{Model, TypedView, View};
use foldhash::HashMap;

const KIND_OF_CONTEXT: [&str; 2] = ["ContextType", "CoordinateSpaceDimension"];
const KIND_OF_SUBCONTEXT: [&str; 4] = ["ContextIdentifier", "ContextType", "TargetView", "UserDefinedTargetView"];

/// A value as it is compared here. One that is missing counts as unset, since nothing is read from it.
fn text_of(context: View<'_>, attribute: &str) -> String {
    let param = context.slot(attribute).and_then(|(_, position)| context.instance().param(position));
    param.map_or_else(|| "$".into(), |param| param.value().to_string().to_lowercase())
}

/// The kind of each context. A shape is the same in two models if its contexts are of the same kind.
pub(super) fn keys(model: &Model) -> Vec<Keyed> {
    let key_of = |context: View<'_>| {
        let mut texts = vec![context.type_name().into_owned()];
        let mut main = context;
        if let Some(subcontext) = context.cast::<IfcGeometricRepresentationSubContext>() {
            texts.extend(KIND_OF_SUBCONTEXT.map(|attribute| text_of(context, attribute)));
            // A subcontext without a readable parent is of a kind of its own.
            main = subcontext.parent_context().map_or(context, TypedView::view);
        }
        texts.extend(KIND_OF_CONTEXT.map(|attribute| text_of(main, attribute)));
        Keyed { node: Node::at(context.index()), key: Fingerprint::of(texts.join("\n").as_bytes()) }
    };
    model.all_of(IfcRepresentationContext::NAME).map(key_of).collect()
}

/// What tells two contexts of one kind apart: the identifier, which exporters choose freely, or else the scale.
fn detail_of(context: View<'_>) -> String {
    let is_subcontext = context.is::<IfcGeometricRepresentationSubContext>();
    text_of(context, if is_subcontext { "TargetScale" } else { "ContextIdentifier" })
}

/// The contexts that stay, from the models so far.
#[derive(Default)]
struct Leaders {
    by_content: HashMap<Fingerprint, Vec<Place>>,
    by_detail: HashMap<(Fingerprint, String), Place>,
    by_kind: HashMap<Fingerprint, Place>,
    /// The coordinate operation that starts from each of them.
    operations: HashMap<Place, Place>,
}

pub(super) fn join(unifier: &mut Unifier<'_, '_>) {
    let (inputs, mut leaders) = (unifier.inputs, Leaders::default());
    for (source, graph) in inputs.iter() {
        let (mut staying, mut lost_precision, mut occurrences) = (Vec::new(), None, HashMap::<_, usize>::default());
        for context in graph.model.all_of(IfcRepresentationContext::NAME) {
            let place = source.place_of(context);
            // A model may have equal contexts. If an earlier one has them too, they are paired in their order.
            if let Some(equals) = leaders.by_content.get(&inputs.content(place)).filter(|_| unifier.may_unify(place)) {
                let occurrence = occurrences.entry(inputs.content(place)).or_default();
                unifier.unify_and_descend(*equals.get(*occurrence).unwrap_or(&equals[0]), place);
                *occurrence += 1;
                continue;
            }
            let (kind, detail) = (graph.as_target(place.node), detail_of(context));
            let is_compatible = |&&leader: &&Place| {
                let has_no_scale =
                    |detail: &str| detail == "$" || !context.is::<IfcGeometricRepresentationSubContext>();
                has_no_scale(&detail) || has_no_scale(&detail_of(inputs.view(leader)))
            };
            let leader = leaders.by_detail.get(&(kind, detail.clone()));
            match leader.or(leaders.by_kind.get(&kind).filter(is_compatible)).filter(|_| unifier.may_unify(place)) {
                Some(&leader) => {
                    unifier.replace(leader, place);
                    let [own, kept] = [context, inputs.view(leader)].map(|view| text_of(view, "Precision"));
                    lost_precision = lost_precision.or((own != kept && own != "$").then_some((own, leader.source)));
                }
                None => staying.push((place, kind, detail)),
            }
        }
        if let Some((precision, earlier)) = lost_precision {
            unifier
                .notes
                .push(format!("the precision {precision} of model {source} gives way to that of model {earlier}"));
        }
        for (place, kind, detail) in staying {
            leaders.by_content.entry(inputs.content(place)).or_default().push(place);
            leaders.by_detail.entry((kind, detail)).or_insert(place);
            leaders.by_kind.entry(kind).or_insert(place);
        }
        join_operations(unifier, source, &mut leaders.operations);
    }
}

/// A context may have only one coordinate operation. Those that the models still have are equal.
fn join_operations(unifier: &mut Unifier<'_, '_>, source: Source, operations: &mut HashMap<Place, Place>) {
    let inputs = unifier.inputs;
    for operation in inputs[source].model.all_of(IfcCoordinateOperation::NAME).map(|view| source.place_of(view)) {
        let Some(&context) = inputs.members(operation).first() else { continue };
        let first = *operations.entry(unifier.leader(context)).or_insert(operation);
        if first.source != source && unifier.may_unify(operation) {
            unifier.unify_and_descend(first, operation);
        }
    }
}
