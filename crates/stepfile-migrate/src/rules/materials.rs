//! The materials of objects.

use crate::draft::Draft;
use crate::report::ChangeKind::{Lost, Restated};
use foldhash::{HashMap, HashSet};
use stepfile_ifc::{Id, Release};

/// IFC4X3 has renamed this entity.
const BUILDING_ELEMENTS: [&str; 2] = ["IfcBuildingElement", "IfcBuiltElement"];

/// IFC2X3 has no sets of constituents or of profiles. Their materials stay, as a list.
pub(super) fn simplify_sets(draft: &mut Draft<'_>) {
    let mut replacements = HashMap::default();
    for (set, members) in
        [("IfcMaterialConstituentSet", "MaterialConstituents"), ("IfcMaterialProfileSet", "MaterialProfiles")]
    {
        for id in draft.all(set) {
            let mut seen = HashSet::default();
            let materials =
                draft.targets(id, members).into_iter().filter_map(|member| draft.target(member, "Material"));
            let materials: Vec<_> = materials.filter(|&material| seen.insert(material)).collect();
            match materials[..] {
                [] => continue,
                [only] => draft.redirect(id, only),
                _ => draft.replace(id, "IfcMaterialList", [("Materials", materials.clone().into())]),
            }
            replacements.insert(id, if materials.len() == 1 { materials[0] } else { id });
            draft.note(Lost, id, "", "is reduced to its materials");
        }
    }
    for usage in draft.all("IfcMaterialProfileSetUsage") {
        if let Some(&replacement) = draft.target(usage, "ForProfileSet").and_then(|set| replacements.get(&set)) {
            draft.note(Lost, usage, "", "is reduced to its materials");
            draft.redirect(usage, replacement);
        }
    }
}

/// From IFC4 on, a building element has one material association, and a usage of a layer set must have one too.
pub(super) fn keep_one_association(draft: &mut Draft<'_>) {
    let (mut links, mut used) = (Vec::new(), HashSet::default());
    for relationship in draft.all("IfcRelAssociatesMaterial") {
        let Some(material) = draft.target(relationship, "RelatingMaterial") else { continue };
        used.insert(material);
        let is_limited = |&object: &Id| {
            BUILDING_ELEMENTS.iter().any(|entity| draft.is(object, entity))
                && (draft.from == Release::Ifc2x3 || !BUILDING_ELEMENTS.iter().any(|entity| draft.was(object, entity)))
        };
        let objects = draft.targets(relationship, "RelatedObjects").into_iter().filter(is_limited);
        links.extend(objects.map(|object| (object, relationship, material)));
    }
    links.sort_by_key(|&(object, ..)| object);
    let mut leaving = HashMap::<Id, HashSet<Id>>::default();
    for own in links.chunk_by(|first, second| first.0 == second.0).filter(|own| own.len() > 1) {
        let (object, mut seen) = (own[0].0, HashSet::default());
        let materials: Vec<_> =
            own.iter().map(|&(.., material)| material).filter(|&material| seen.insert(material)).collect();
        // A usage of a layer set says the most, and a single material the least.
        let rank = |material| (!draft.is(material, "IfcMaterialLayerSetUsage"), draft.is(material, "IfcMaterial"));
        let mut kept =
            own.iter().min_by_key(|&&(.., material)| rank(material)).map(|&(_, relationship, _)| relationship);
        if materials.len() == 1 {
            draft.note(Restated, object, "", "is associated with its material only once");
        } else if materials.iter().all(|&material| draft.is(material, "IfcMaterial")) {
            let list = draft.add("IfcMaterialList", [("Materials", materials.into())]);
            let ends = [("RelatedObjects", vec![object].into()), ("RelatingMaterial", list.into())];
            draft.add_rooted("IfcRelAssociatesMaterial", (object, "materials"), ends);
            draft.note(Restated, object, "", "has its materials joined in one list");
            kept = None;
        } else {
            draft.note(Lost, object, "", "keeps only one of its material associations");
        }
        for &(_, relationship, _) in own.iter().filter(|link| Some(link.1) != kept) {
            leaving.entry(relationship).or_default().insert(object);
        }
    }
    super::relationships::remove_members(draft, "RelatedObjects", leaving);
    for usage in draft.all("IfcMaterialLayerSetUsage").into_iter().filter(|usage| !used.contains(usage)) {
        draft.note(Restated, usage, "", "is removed, since no element uses it and {to} does not allow that");
        draft.remove(usage);
    }
}
