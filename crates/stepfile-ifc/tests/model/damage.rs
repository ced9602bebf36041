//! The law of reading: after damage that makes one instance invalid, each reading function gives the same answer as
//! before, or an error or a diagnostic. It never gives another answer in silence.

use crate::generate::{Dice, generate};
use crate::text_of;
use std::fmt::Debug;
use stepfile_ifc::prelude::*;
use stepfile_ifc::{Diagnostics, Result};

/// What one function gave for one object, or `None` if it gave an error or a diagnostic.
type Answer = (String, Option<String>);

fn answers(model: &Model) -> Vec<Answer> {
    let mut all = Vec::new();
    let mut note = |question: String, answer: Result<&dyn Debug, ()>| {
        all.push((question, answer.ok().map(|answer| format!("{answer:?}"))))
    };
    macro_rules! ask {
        ($subject:expr; $($question:expr),*) => {$(
            let answer: Result<_> = $question;
            note(format!("{}: {}", $subject, stringify!($question)), answer.as_ref().map(|answer| answer as &dyn Debug).map_err(drop));
        )*};
    }
    let or_fail = |found: Diagnostics, answer: String| match found.iter().next() {
        Some(diagnostic) => Err(diagnostic.clone().into()),
        None => Ok(answer),
    };
    let json = |sets: &[PropertySet<'_>]| {
        let mut json = Vec::new();
        PropertySet::write_json(sets, &mut json);
        String::from_utf8(json).unwrap()
    };
    let mut index_found = Diagnostics::new();
    let index = model.property_index(&mut index_found);
    for object in model.all::<IfcObjectDefinition>() {
        ask!(object.id(); object.name(), object.parent(), object.children(), object.ancestors(), object.descendants(), object.nested());
        ask!(object.id(); object.host(), object.enclosing(), object.container(), object.storey(), object.groups(), object.type_object());
        ask!(object.id(); object.effective_predefined_type(), object.classifications(), object.materials());
        ask!(object.id(); object.material_layers().and_then(|layers| layers.iter().map(|layer| layer.thickness_si()).collect::<Result<Vec<_>>>()));
        ask!(object.id(); object.property_sets().map(|sets| json(&sets)));
        ask!(object.id(); object.property("Qto_WallBaseQuantities", "Length").and_then(|length| length.map(|length| length.to_si()).transpose()));
        let mut found = index_found.clone();
        let indexed = json(&index.sets_of(object, &mut found));
        ask!(object.id(); or_fail(found, indexed));
        if let Some(product) = object.cast::<IfcProduct>() {
            ask!(object.id(); product.world_transform());
        }
        if let Some(container) = object.cast::<IfcSpatialElement>() {
            ask!(object.id(); container.elements());
        }
    }
    for query in [
        "IfcWall, material=Brick",
        "IfcElement, Planning.Phase=New",
        "IfcWall, type=Thick",
        "classification=EF_25_10",
        "Name=Room",
    ] {
        ask!(query; model.select(query));
    }
    let tree = model.spatial_tree();
    let nodes: Vec<_> =
        tree.nodes().map(|node| (node.object(), node.depth(), node.elements().collect::<Vec<_>>())).collect();
    ask!("tree"; or_fail(tree.diagnostics().clone(), format!("{nodes:?}")), model.unit("IfcLengthMeasure"));
    all
}

/// The text of the model with one parameter of one instance replaced, and a description of that.
///
/// A relationship keeps the references that it had, and gains a bad one. Replacing them would remove the only trace of
/// the link from the file, and no reader of the linked object could notice that.
fn damage(model: &Model, dice: &mut Dice) -> Option<(String, String)> {
    let everything: Vec<_> = model.all::<View<'_>>().collect();
    let victim = dice.pick(&everything);
    let mut parameters: Vec<_> =
        victim.instance().params().map(|param| String::from_utf8_lossy(param.source()).into_owned()).collect();
    let position = dice.below(parameters.len());
    let stranger = model.all::<IfcGeometricRepresentationSubContext>().next()?.id().to_string();
    let bad = dice.pick(&["#999999", &stranger, "$", "7", "'text'", ".WRONG.", "(.WRONG.)"]);
    let old = &parameters[position];
    // A property's value without its type name is invalid, but it is still plainly the property's new value.
    if old.starts_with("IFC") && !bad.starts_with('#') {
        return None;
    }
    parameters[position] = match old.strip_suffix(')').filter(|_| old.starts_with('(')) {
        Some(items) if victim.is::<IfcRelationship>() || dice.chance(2) => format!("{items},{bad})"),
        _ if victim.is::<IfcRelationship>() && old.contains('#') => return None,
        _ => bad.to_owned(),
    };
    let new = format!("{}={}({});", victim.id(), victim.instance().type_name(), parameters.join(","));
    Some((text_of(model).replacen(&*String::from_utf8_lossy(victim.instance().source()), &new, 1), new))
}

#[test]
fn damage_never_changes_an_answer_in_silence() {
    let (mut damaged_models, mut noticed, mut faults) = (0, 0, Vec::new());
    for seed in 0..std::env::var("STEPFILE_SEEDS").map_or(3, |count| count.parse().unwrap()) {
        let (original, mut dice) = (generate(seed), Dice(seed));
        let before = answers(&original);
        assert_eq!(before.iter().find(|(_, answer)| answer.is_none()), None, "seed {seed}");
        for (text, instance) in (0..60).filter_map(|_| damage(&original, &mut dice)) {
            let model = Model::from_bytes(text).unwrap();
            // A value of the right kind is an edit, and not damage. That includes an integer in place of a real.
            let is_edit = |code| ["rule-violated", "inverse-cardinality", "integer-for-real"].contains(&code);
            if model.validate().diagnostics().iter().all(|found| is_edit(found.code())) {
                continue;
            }
            damaged_models += 1;
            let after = answers(&model);
            noticed += usize::from(after.iter().any(|(_, answer)| answer.is_none()));
            let changed = before.iter().zip(&after).find(|(before, after)| after.1.is_some() && before != after);
            faults.extend(
                changed.map(|(before, after)| format!("seed {seed}, {instance}\n  {before:?}\n  {:?}", after.1)),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(noticed * 10 > damaged_models, "the functions met the damage in only {noticed} of {damaged_models} models");
}
