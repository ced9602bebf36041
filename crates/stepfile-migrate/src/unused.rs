//! Removes the resources that a conversion has left without a referrer. What was unused before stays.

use crate::draft::Draft;
use crate::plan::descends_from;
use crate::report::ChangeKind;
use foldhash::HashMap;
use stepfile_ifc::stepfile::Document;
use stepfile_ifc::{Id, Result};

/// The resources that mean nothing on their own.
const DEPENDENT: &[&str] = &[
    "IfcConnectionGeometry",
    "IfcDimensionalExponents",
    "IfcMaterialLayerSetUsage",
    "IfcMeasureWithUnit",
    "IfcNamedUnit",
    "IfcObjectPlacement",
    "IfcPhysicalQuantity",
    "IfcPostalAddress",
    "IfcProductDefinitionShape",
    "IfcProfileDef",
    "IfcProperty",
    "IfcRepresentation",
    "IfcRepresentationItem",
];

/// `replaced` are the instances of the source that may have lost a reference.
pub(crate) fn remove(draft: &mut Draft<'_>, replaced: &[Id], converted: &mut Document<'_>) -> Result<()> {
    let mut candidates = Vec::new();
    for old in replaced.iter().filter_map(|&id| draft.document().get(id)) {
        old.for_each_reference(|_, target| candidates.push(target));
    }
    candidates.sort_unstable();
    candidates.dedup();
    let is_dependent = |id| {
        draft.entity_of(id).is_some_and(|entity| DEPENDENT.iter().any(|kind| descends_from(entity, kind)))
            && converted.get(id).is_some()
    };
    let mut pending: Vec<_> =
        candidates.into_iter().filter(|&id| is_dependent(id) && converted.referrer_count(id) == 0).collect();
    let (mut unused, mut lost_referrers) = (Vec::new(), HashMap::<Id, usize>::default());
    while let Some(id) = pending.pop() {
        let mut references = Vec::new();
        converted.get(id).inspect(|own| own.for_each_reference(|position, target| references.push((position, target))));
        // A parameter counts as one referrer, however often it names the target.
        references.sort_unstable();
        references.dedup();
        for (_, target) in references {
            let lost = lost_referrers.entry(target).or_default();
            *lost += 1;
            pending.extend((*lost == converted.referrer_count(target) && is_dependent(target)).then_some(target));
        }
        unused.push(id);
    }
    for &id in &unused {
        draft.note(ChangeKind::Restated, id, "", "is removed, since nothing uses it any more");
    }
    if unused.is_empty() { Ok(()) } else { converted.remove_all(unused) }
}
