//! Keeps the UNIQUE rules. The GlobalIds of objects are the exception, since they decide what is unified.

use super::inputs::{Inputs, Place, Source};
use super::unify::{Unifier, global_id_of};
use crate::graph::{Fingerprint, Role};
use crate::ifc::*;
use crate::{GlobalId, Model, TypedView, View};
use foldhash::{HashMap, HashSet};
use stepfile::{Result, Value};

/// The most characters in an IfcLabel or an IfcIdentifier.
const LONGEST_LABEL: usize = 255;

/// What happens to the later of two different instances with the same values.
#[derive(Clone, Copy)]
enum Remedy {
    /// The earlier one takes its place.
    Replace,
    /// It gets a number after its name or identifier, because both must stay.
    Rename,
}

struct Rule {
    entity: &'static str,
    attributes: &'static [&'static str],
    remedy: Remedy,
}

/// The last five rules are those of IFC2X3. Later releases have none of their attributes.
const RULES: [Rule; 8] = [
    Rule { entity: IfcApplication::NAME, attributes: &["ApplicationIdentifier"], remedy: Remedy::Replace },
    Rule { entity: IfcApplication::NAME, attributes: &["ApplicationFullName", "Version"], remedy: Remedy::Replace },
    Rule { entity: IfcPropertyEnumeration::NAME, attributes: &["Name"], remedy: Remedy::Rename },
    Rule { entity: IfcActionRequest::NAME, attributes: &["RequestID"], remedy: Remedy::Rename },
    Rule { entity: IfcCostSchedule::NAME, attributes: &["ID"], remedy: Remedy::Rename },
    Rule { entity: IfcOrderAction::NAME, attributes: &["ActionID"], remedy: Remedy::Rename },
    Rule { entity: IfcPermit::NAME, attributes: &["PermitID"], remedy: Remedy::Rename },
    Rule { entity: IfcProjectOrder::NAME, attributes: &["ID"], remedy: Remedy::Rename },
];

/// The values that one instance has for one rule.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    /// An index into [`RULES`].
    rule: usize,
    texts: Vec<String>,
}

impl Key {
    /// A rule is not broken by an instance that lacks one of the values, so such an instance has no key. Neither has
    /// one with a value that is no text: it is invalid with or without a merge.
    fn of(view: View<'_>, rule: usize) -> Option<Self> {
        let texts = RULES[rule].attributes.iter().map(|attribute| view.label(attribute).map(Into::into));
        Some(Self { rule, texts: texts.collect::<Option<_>>()? })
    }

    fn describe(&self) -> String {
        let values = RULES[self.rule].attributes.iter().zip(&self.texts);
        values.map(|(name, text)| format!("{name} `{}`", text.escape_debug())).collect::<Vec<_>>().join(" and ")
    }
}

pub(super) struct UniqueKeys<'g, 'm> {
    inputs: &'g Inputs<'m>,
    /// Each instance with each of its keys, sorted by model.
    keys: Vec<(Place, Key)>,
    /// The first instance with each key, among the models that have been added.
    owners: HashMap<Key, Place>,
    /// The keys of all models, and those that renaming has made.
    taken: HashSet<Key>,
    /// The number that the last renaming of each key ended with.
    numbers: HashMap<Key, usize>,
}

impl<'g, 'm> UniqueKeys<'g, 'm> {
    pub(super) fn new(inputs: &'g Inputs<'m>) -> Self {
        let mut keys = Vec::new();
        for (source, graph) in inputs.iter() {
            let rules = graph.roles().map(|role| rules_of(graph.model, role));
            for node in graph.all() {
                let found = rules[graph.role_id(node)].iter().filter_map(|&rule| Key::of(graph.view(node), rule));
                keys.extend(found.map(|key| (source.place(node), key)));
            }
        }
        let taken = keys.iter().map(|(_, key)| key.clone()).collect();
        Self { inputs, keys, owners: HashMap::default(), taken, numbers: HashMap::default() }
    }

    /// Settles each clash of a model with those before it, once that model has been unified.
    pub(super) fn add(&mut self, source: Source, unifier: &mut Unifier<'_, '_>) -> Result<()> {
        let own: Vec<_> = self.keys.drain(..self.keys.partition_point(|(place, _)| place.source <= source)).collect();
        for (place, key) in own {
            if !unifier.is_written(place) {
                continue;
            }
            let owner = *self.owners.entry(key.clone()).or_insert(place);
            // A clash within one model was there before the merge.
            if owner.source == source {
                continue;
            }
            let (view, values) = (self.inputs.view(place), key.describe());
            let clash =
                format!("{view} of model {source} has the same {values} as a different one of model {}", owner.source);
            match RULES[key.rule].remedy {
                Remedy::Replace => {
                    unifier.replace(owner, place);
                    unifier.notes.push(format!("{clash}, which takes its place"));
                }
                Remedy::Rename => {
                    let (name, (_, position)) = (self.free_name(&key), view.known_slot(RULES[key.rule].attributes[0])?);
                    unifier.notes.push(format!("{clash}, and is renamed `{}`", name.escape_debug()));
                    unifier.new_values.push((place, position, Value::from(name)));
                }
            }
        }
        Ok(())
    }

    /// `Name (2)`, or the next number that is free.
    fn free_name(&mut self, key: &Key) -> String {
        let number = self.numbers.entry(key.clone()).or_insert(1);
        loop {
            *number += 1;
            let suffix = format!(" ({number})");
            let name: String = key.texts[0].chars().take(LONGEST_LABEL - suffix.len()).chain(suffix.chars()).collect();
            if self.taken.insert(Key { rule: key.rule, texts: vec![name.clone()] }) {
                return name;
            }
        }
    }
}

/// A GlobalId that depends only on `seed`, so that a merge gives the same result each time.
pub(super) fn derived_global_id(seed: Fingerprint) -> String {
    GlobalId::from_u128(uuid::Builder::from_custom_bytes(seed.to_bytes()).into_uuid().as_u128()).to_string()
}

/// Gives new GlobalIds to the relationships and property sets whose own is taken, as far as they are written.
pub(super) fn renew_global_ids(inputs: &Inputs<'_>, unifier: &mut Unifier<'_, '_>) {
    let mut places = std::mem::take(&mut unifier.with_taken_global_id);
    places.retain(|&place| unifier.is_written(place));
    if places.is_empty() {
        return;
    }
    let mut taken: HashSet<_> = inputs.iter().flat_map(|(_, graph)| graph.keys()).map(|keyed| keyed.key).collect();
    for &place in &places {
        let (mut global_id, content) = (global_id_of(inputs.view(place)), inputs.content(place));
        loop {
            global_id = derived_global_id(Fingerprint::of(global_id.as_bytes()).followed_by(content));
            if taken.insert(Fingerprint::of(global_id.as_bytes())) {
                break;
            }
        }
        unifier.new_values.push((place, 0, global_id.into()));
    }
    unifier.notes.push(format!(
        "relationships and property sets that have the GlobalId of something else ({}) get new GlobalIds",
        places.len()
    ));
}

fn rules_of(model: &Model, role: &Role<'_>) -> Vec<usize> {
    (0..RULES.len()).filter(|&rule| role.is_a(model, RULES[rule].entity)).collect()
}
