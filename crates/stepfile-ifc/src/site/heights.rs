//! Heights above sea level. A site's and a building's are each absolute, so they are never added.

use crate::ifc::{IfcBuilding, IfcBuildingStorey, IfcSite};
use crate::units::{metres, unit_at};
use crate::{Model, TypedView};
use stepfile::{Error, Id, Result};

impl IfcSite<'_> {
    /// `RefElevation`, in **metres** above sea level, whatever the file's units.
    ///
    /// [`IfcBuildingStorey::elevation`] has the same name but is a plain attribute: it is in the **file's** length
    /// unit, and counts from the building's ±0.00. For a storey in metres above sea level, use
    /// [`IfcBuildingStorey::height_above_sea`]. For the site's number as the file has it, use
    /// [`ref_elevation`](Self::ref_elevation).
    pub fn elevation(&self) -> Result<Option<f64>> {
        metres(self.view(), self.ref_elevation()?)
    }
}

impl IfcBuilding<'_> {
    /// `ElevationOfRefHeight`, the level of its ±0.00, in metres above sea level.
    pub fn height_above_sea(&self) -> Result<Option<f64>> {
        metres(self.view(), self.elevation_of_ref_height()?)
    }
}

impl IfcBuildingStorey<'_> {
    /// Its building's `ElevationOfRefHeight` plus its own `Elevation`, in metres; `None` if either is unset.
    ///
    /// Unlike this method and [`IfcSite::elevation`], the storey's [`elevation`](Self::elevation) is in the file's
    /// length unit.
    pub fn height_above_sea(&self) -> Result<Option<f64>> {
        let Some(base) = self.base()? else { return Ok(None) };
        Ok(metres(self.view(), self.elevation()?)?.map(|own| base + own))
    }

    fn base(&self) -> Result<Option<f64>> {
        self.building()?.map_or(Ok(None), |building| building.height_above_sea())
    }
}

impl Model {
    /// Records how many metres above sea level a site, a building or a storey is. Nothing is moved.
    ///
    /// # Errors
    ///
    /// For a storey whose building has no such height, and if the project has no length unit.
    pub fn set_height_above_sea(&mut self, object: impl Into<Id>, metres: f64) -> Result<()> {
        let view = self.view_named(object.into(), "")?;
        let (attribute, base) = match view.cast::<IfcBuildingStorey>() {
            Some(storey) => ("Elevation", storey.base()?),
            None if view.is::<IfcBuilding>() => ("ElevationOfRefHeight", Some(0.0)),
            None if view.is::<IfcSite>() => ("RefElevation", Some(0.0)),
            None => return Err(Error::refused(format!("{view} is no site, building or storey"))),
        };
        let base = base.ok_or_else(|| Error::refused(format!("{view} is in no building with a height above sea")))?;
        let (id, height) = (view.id(), unit_at(view, "IfcLengthMeasure")?.from_si(metres - base));
        self.set(id, attribute, height)
    }
}
