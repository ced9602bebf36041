use super::Faults;
use crate::rows::{Field, Kind::*, Rows};
use std::borrow::Cow;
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
    let mut faults = Faults::new(model, found);
    for site in model.all::<IfcSite>() {
        // A site without an address has null in each of its columns.
        let address = faults.or_null(site.address()).unwrap_or_default();
        let map = faults.or_null(site.map_conversion());
        let map = map.as_ref();
        rows.push(&[
            site.id().into(),
            faults.or_null(site.get::<Cow<'_, str>>("GlobalId")).as_deref().into(),
            faults.or_null(site.name()).as_deref().into(),
            faults.or_null(site.latitude()).map(|angle| angle.degrees()).into(),
            faults.or_null(site.longitude()).map(|angle| angle.degrees()).into(),
            faults.or_null(site.elevation()).into(),
            faults.or_null(site.land_title_number()).as_deref().into(),
            (!address.lines().is_empty()).then(|| address.lines().join("\n")).as_deref().into(),
            address.town().into(),
            address.region().into(),
            address.postal_code().into(),
            address.country().into(),
            map.and_then(|map| map.crs().name()).into(),
            map.map(|map| map.origin()[0]).into(),
            map.map(|map| map.origin()[1]).into(),
            map.map(|map| map.origin()[2]).into(),
            map.and_then(|map| map.x_axis_abscissa()).into(),
            map.and_then(|map| map.x_axis_ordinate()).into(),
            map.and_then(|map| map.scale()).into(),
        ])?;
    }
    Ok(())
}
