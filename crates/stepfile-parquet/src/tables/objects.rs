use super::Faults;
use crate::rows::{Field, Kind::*, Rows};
use std::borrow::Cow;
use stepfile_ifc::ifc::{IfcBuilding, IfcBuildingStorey, IfcObjectDefinition, IfcSite};
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics, Model, Result, TypedView};

pub(super) const FIELDS: &[Field] = &[
    ("id", Unsigned),
    ("global_id", Text),
    ("type", Text),
    ("name", Text),
    ("site_id", Unsigned),
    ("site", Text),
    ("building_id", Unsigned),
    ("building", Text),
    ("storey_id", Unsigned),
    ("storey", Text),
];

/// The parents of each object are followed up to the project, so without a limit a long chain would take quadratic
/// time.
const DEEPEST: usize = 256;

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, found: &mut Diagnostics) -> Result<()> {
    let (index, mut faults, mut climbs) = (model.enclosing_index(), Faults::new(model, found), true);
    for object in model.all::<IfcObjectDefinition>() {
        // Without its parents, which is reported, an object has null in their columns.
        let within = climbs.then(|| faults.or_null(index.enclosing(object).map(Some))).flatten().unwrap_or_default();
        if within.len() > DEEPEST {
            let message =
                format!("this is within more than {DEEPEST} objects; those after it get no site, building or storey");
            let error = Diagnostic::new(Severity::Error, "limit-exceeded", message).with_id(object.id());
            faults.found.push(model.document().locate(error.with_span(object.instance().span())));
            climbs = false;
        }
        let [site, building, storey] = [IfcSite::NAME, IfcBuilding::NAME, IfcBuildingStorey::NAME].map(|entity| {
            let nearest = within.iter().find(|parent| parent.is_a(entity));
            (nearest.map(|parent| parent.id()), nearest.and_then(|parent| faults.or_null(parent.name())))
        });
        rows.push(&[
            object.id().into(),
            faults.or_null(object.get::<Cow<'_, str>>("GlobalId")).as_deref().into(),
            (*object.type_name()).into(),
            faults.or_null(object.name()).as_deref().into(),
            site.0.into(),
            site.1.as_deref().into(),
            building.0.into(),
            building.1.as_deref().into(),
            storey.0.into(),
            storey.1.as_deref().into(),
        ])?;
    }
    Ok(())
}
