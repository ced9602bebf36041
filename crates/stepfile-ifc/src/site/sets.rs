//! The three standard sets of a site.

use super::Lookup;
use crate::ifc::IfcSite;
use crate::units::{Unit, unit_at};
use crate::{Model, Release, TypedView, View};
use stepfile::{Id, Result, Value};

const COMMON: &str = "Pset_SiteCommon";
const REGISTRATION: &str = "Pset_LandRegistration";
const QUANTITIES: &str = "Qto_SiteBaseQuantities";
const OLD_QUANTITIES: &str = "BaseQuantities";

const LENGTH: &str = "IfcLengthMeasure";
const AREA: &str = "IfcAreaMeasure";
const RATIO: &str = "IfcPositiveRatioMeasure";

/// A property's name and measure, and the field that holds it in SI.
type Measured<'a> = (&'static str, &'static str, &'a mut Option<f64>);

/// `Pset_SiteCommon`, in metres and square metres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SiteCommon {
    reference: Option<String>,
    buildable_area: Option<f64>,
    site_coverage_ratio: Option<f64>,
    floor_area_ratio: Option<f64>,
    building_height_limit: Option<f64>,
    total_area: Option<f64>,
}

impl SiteCommon {
    accessors! { text:
        /// The site's reference in the project.
        reference with_reference;
    }

    accessors! { f64:
        /// The most that may be built on.
        buildable_area with_buildable_area;
        /// The greatest share of the site that may be covered.
        site_coverage_ratio with_site_coverage_ratio;
        /// The greatest ratio of floor area to site area.
        floor_area_ratio with_floor_area_ratio;
        /// The greatest height of a building.
        building_height_limit with_building_height_limit;
        /// The planned area.
        total_area with_total_area;
    }

    fn numbers(&mut self) -> [Measured<'_>; 5] {
        [
            ("BuildableArea", AREA, &mut self.buildable_area),
            ("SiteCoverageRatio", RATIO, &mut self.site_coverage_ratio),
            ("FloorAreaRatio", RATIO, &mut self.floor_area_ratio),
            ("BuildingHeightLimit", "IfcPositiveLengthMeasure", &mut self.building_height_limit),
            ("TotalArea", AREA, &mut self.total_area),
        ]
    }
}

/// `Pset_LandRegistration`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LandRegistration {
    land_id: Option<String>,
    is_permanent_id: Option<bool>,
    land_title_id: Option<String>,
}

impl LandRegistration {
    accessors! { text:
        /// The number that the registry gave the parcel.
        land_id with_land_id;
        /// The number that the registry gave the title.
        land_title_id with_land_title_id;
    }

    accessors! { bool:
        /// Whether the parcel's number is final.
        is_permanent_id with_permanent_id;
    }
}

/// `Qto_SiteBaseQuantities`, in metres and square metres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SiteQuantities {
    gross_perimeter: Option<f64>,
    gross_area: Option<f64>,
}

impl SiteQuantities {
    accessors! { f64:
        /// The length of the boundary, in plan.
        gross_perimeter with_gross_perimeter;
        /// The area, in plan.
        gross_area with_gross_area;
    }

    fn numbers(&mut self) -> [Measured<'_>; 2] {
        [("GrossPerimeter", LENGTH, &mut self.gross_perimeter), ("GrossArea", AREA, &mut self.gross_area)]
    }
}

fn read_numbers(site: View<'_>, set: &Lookup<'_>, fields: &mut [Measured<'_>]) -> Result<()> {
    for (name, measure, field) in fields {
        if let Some((number, property)) = set.number(name)?.zip(set.get(name)) {
            **field = Some(property.unit()?.map_or_else(|| unit_at(site, measure), Unit::of)?.to_si(number));
        }
    }
    Ok(())
}

impl IfcSite<'_> {
    /// Its `Pset_SiteCommon`; all unset if it has none.
    pub fn common(&self) -> Result<SiteCommon> {
        let set = Lookup::new((*self).into(), &[COMMON])?;
        let mut common = SiteCommon { reference: set.text("Reference"), ..SiteCommon::default() };
        read_numbers(self.view(), &set, &mut common.numbers())?;
        Ok(common)
    }

    /// Its `Pset_LandRegistration`; all unset if it has none.
    pub fn land_registration(&self) -> Result<LandRegistration> {
        let set = Lookup::new((*self).into(), &[REGISTRATION])?;
        let is_permanent_id = set.read("IsPermanentID", "true or false", |property| property.value().as_bool())?;
        Ok(LandRegistration { land_id: set.text("LandID"), is_permanent_id, land_title_id: set.text("LandTitleID") })
    }

    /// Its `Qto_SiteBaseQuantities`, which older files call `BaseQuantities`; all unset if it has none.
    pub fn quantities(&self) -> Result<SiteQuantities> {
        let (set, mut quantities) =
            (Lookup::new((*self).into(), &[OLD_QUANTITIES, QUANTITIES])?, SiteQuantities::default());
        read_numbers(self.view(), &set, &mut quantities.numbers())?;
        Ok(quantities)
    }
}

impl Model {
    /// Writes what `common` gives into the site's `Pset_SiteCommon`, and leaves the rest.
    pub fn set_site_common(&mut self, site: impl Into<Id>, common: &SiteCommon) -> Result<()> {
        let site = self.get::<IfcSite>(site)?.id();
        self.transaction(|model| {
            model.write_identifier(site, COMMON, "Reference", common.reference())?;
            model.write_numbers(site, COMMON, &common.clone().numbers())
        })
    }

    /// Writes what `land` gives into the site's `Pset_LandRegistration`, and leaves the rest.
    pub fn set_land_registration(&mut self, site: impl Into<Id>, land: &LandRegistration) -> Result<()> {
        let site = self.get::<IfcSite>(site)?.id();
        self.transaction(|model| {
            model.write_identifier(site, REGISTRATION, "LandID", land.land_id())?;
            land.is_permanent_id
                .map_or(Ok(()), |flag| model.set_property(site, REGISTRATION, "IsPermanentID", flag))?;
            model.write_identifier(site, REGISTRATION, "LandTitleID", land.land_title_id())
        })
    }

    /// Writes what `quantities` gives into the site's base quantities, and leaves the rest.
    pub fn set_site_quantities(&mut self, site: impl Into<Id>, quantities: &SiteQuantities) -> Result<()> {
        let site = self.get::<IfcSite>(site)?;
        let has = |set: &str| site.sets_where(|name| name == set).map(|sets| !sets.is_empty());
        let is_old = !has(QUANTITIES)? && (has(OLD_QUANTITIES)? || self.release() == Some(Release::Ifc2x3));
        let (site, set) = (site.id(), if is_old { OLD_QUANTITIES } else { QUANTITIES });
        self.transaction(|model| model.write_numbers(site, set, &quantities.clone().numbers()))
    }

    fn write_identifier(&mut self, site: Id, set: &str, name: &str, text: Option<&str>) -> Result<()> {
        text.map_or(Ok(()), |text| self.set_property(site, set, name, Value::typed("IfcIdentifier", text)))
    }

    fn write_numbers(&mut self, id: Id, set: &str, fields: &[Measured<'_>]) -> Result<()> {
        for &(name, measure, ref number) in fields {
            let Some(number) = **number else { continue };
            let site = self.get::<IfcSite>(id)?;
            // A property keeps the unit that it names for itself.
            let own = site.property(set, name)?.map_or(Ok(None), |property| property.unit())?;
            let number = own.map_or_else(|| unit_at(site.view(), measure), Unit::of)?.from_si(number);
            self.set_property(id, set, name, Value::typed(measure, number))?;
        }
        Ok(())
    }
}
