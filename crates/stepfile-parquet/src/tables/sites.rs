use super::Faults;
use crate::rows::{Field, Kind::*, Rows};
use stepfile_ifc::ifc::IfcSite;
use stepfile_ifc::{Diagnostics, Model, Result};

pub(super) const FIELDS: &[Field] = &[
    ("id", Unsigned),
    ("global_id", Text),
    ("name", Text),
    ("latitude", Real),
    ("longitude", Real),
    ("elevation", Real),
    ("land_title_number", Text),
    ("address_lines", Text),
    ("town", Text),
    ("region", Text),
    ("postal_code", Text),
    ("country", Text),
    ("crs", Text),
    ("eastings", Real),
    ("northings", Real),
    ("height", Real),
    ("x_axis_abscissa", Real),
    ("x_axis_ordinate", Real),
    ("scale", Real),
];

pub(super) fn fill(model: &Model, rows: &mut Rows<'_>, found: &mut Diagnostics) -> Result<()> {
    let mut faults = Faults::new(found);
    for site in model.all::<IfcSite>() {
        let address = faults.or_default(model, site.address()).unwrap_or_default();
        let map = faults.or_default(model, site.map_conversion());
        let map = map.as_ref();
        rows.push(&[
            site.id().into(),
            site.label("GlobalId").as_deref().into(),
            site.label("Name").as_deref().into(),
            faults.or_default(model, site.latitude()).map(|it| it.degrees()).into(),
            faults.or_default(model, site.longitude()).map(|it| it.degrees()).into(),
            faults.or_default(model, site.elevation()).into(),
            faults.or_default(model, site.land_title_number()).as_deref().into(),
            (!address.lines().is_empty()).then(|| address.lines().join("\n")).as_deref().into(),
            address.town().into(),
            address.region().into(),
            address.postal_code().into(),
            address.country().into(),
            map.and_then(|it| it.crs().name()).into(),
            map.map(|it| it.origin()[0]).into(),
            map.map(|it| it.origin()[1]).into(),
            map.map(|it| it.origin()[2]).into(),
            map.and_then(|it| it.x_axis_abscissa()).into(),
            map.and_then(|it| it.x_axis_ordinate()).into(),
            map.and_then(|it| it.scale()).into(),
        ])?;
    }
    Ok(())
}
