use super::Faults;
use crate::rows::{Field, Kind::*, Rows};
use stepfile_ifc::ifc::IfcObjectDefinition;
use stepfile_ifc::stepfile::Severity;
use stepfile_ifc::{Diagnostic, Diagnostics, Model, Result};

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

/// Each object climbs to the project, so without a bound a long chain would take quadratic time.
const DEEPEST: usize = 256;

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, found: &mut Diagnostics) -> Result<()> {
    let (mut faults, mut climbs) = (Faults::new(found), true);
    for object in model.all::<IfcObjectDefinition>() {
        let within = if climbs { faults.or_default(model, object.enclosing()) } else { Vec::new() };
        if within.len() > DEEPEST {
            let message =
                format!("this is within more than {DEEPEST} objects; those after it get no site, building or storey");
            let error = Diagnostic::new(Severity::Error, "limit-exceeded", message).with_id(object.id());
            faults.found.push(model.document().locate(error.with_span(object.instance().span())));
            climbs = false;
        }
        let [site, building, storey] = ["IfcSite", "IfcBuilding", "IfcBuildingStorey"].map(|entity| {
            let nearest = within.iter().find(|it| it.is_a(entity));
            (nearest.map(|it| it.id()), nearest.and_then(|it| it.label("Name")))
        });
        rows.push(&[
            object.id().into(),
            object.label("GlobalId").as_deref().into(),
            (*object.type_name()).into(),
            object.label("Name").as_deref().into(),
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
