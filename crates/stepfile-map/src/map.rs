//! From the project's coordinates to the earth, by a map conversion.
//!
//! The numbers of a map conversion are in the map's unit, which many files leave out. The standard then takes the
//! project's length unit, but many exporters mean the unit of the EPSG system. So both readings are tried, and the one
//! that puts the site where the system is used wins. For example, a project in millimetres has the eastings 11,000,000
//! and the northings 35,000,000 in Singapore's system. As metres that is off the map, so they are millimetres.

use crate::earth::{Place, distance};
use crate::epsg::{ACCURACY, DatumDoubt, Shift, System};
use crate::plan::Point;
use crate::report::Report;
use std::ops::Range;
use stepfile_ifc::site::MapConversion;
use stepfile_ifc::{Transform, View};

/// How much a projection may stretch the ground. A wrong unit is outside this range, since a metre is over three feet.
const STRETCH: Range<f64> = 0.45..2.5;

/// A site's own position is often only that of the nearest town, so it confirms a place within this many metres.
pub(crate) const FARTHEST_AGREEMENT: f64 = 10_000.0;

/// What is known of a site before its map conversion is read.
pub(crate) struct Evidence {
    /// How many metres make the project's length unit.
    pub(crate) project_unit: f64,
    /// A point of the site, which the map has to reach.
    pub(crate) sample: Point,
    /// The site's own latitude and longitude.
    pub(crate) position: Option<Place>,
}

/// A map conversion, read with one choice of the map's unit.
struct Reading {
    map_unit: f64,
    /// From the project's coordinates to the system's, in the system's unit.
    to_system: Transform,
    /// The file's scale, if it contradicts the units and was replaced.
    wrong_scale: Option<f64>,
    /// Where the sample lands, on the system's own datum.
    place: Place,
}

impl Reading {
    /// `None` if the sample is off the map.
    fn new(conversion: &MapConversion, system: &System, map_unit: f64, evidence: &Evidence) -> Option<Self> {
        let needed = evidence.project_unit / map_unit;
        let (scale, factors) = (conversion.scale().unwrap_or(1.0), conversion.factors().unwrap_or([1.0; 3]));
        // Heights do not show on a map, so the third factor is not judged.
        let wrong_scale =
            [scale * factors[0], scale * factors[1]].into_iter().find(|scale| !STRETCH.contains(&(scale / needed)));
        let mut conversion = conversion.clone();
        if wrong_scale.is_some() {
            let kept = factors.map(|factor| if STRETCH.contains(&factor) { factor } else { 1.0 });
            conversion = conversion.with_scale(needed).with_factors(kept);
        }
        let rate = map_unit / system.unit();
        let scaling = Transform::new([0.0; 3], [[rate, 0.0, 0.0], [0.0, rate, 0.0], [0.0, 0.0, rate]]);
        let to_system = scaling * conversion.transform()?;
        let [east, north, _] = to_system.apply(evidence.sample);
        Some(Self { map_unit, to_system, wrong_scale, place: system.unproject([east, north])? })
    }
}

/// The best reading of a conversion that names no map unit, and whether another is about as good.
fn infer_unit(conversion: &MapConversion, system: &System, evidence: &Evidence) -> Option<(Reading, bool)> {
    let read = |map_unit| Reading::new(conversion, system, map_unit, evidence);
    // The two kinds of feet differ so little that a project in one and a system in the other mean the system's.
    if (evidence.project_unit / system.unit() - 1.0).abs() < 1e-5 {
        return Some((read(system.unit())?, false));
    }
    let (standard, native) = match (read(evidence.project_unit), read(system.unit())) {
        (Some(standard), Some(native)) => (standard, native),
        (standard, native) => return Some((standard.or(native)?, false)),
    };
    // The strongest evidence comes first. An unset scale is no evidence: exporters leave it out whatever the units.
    let support = |reading: &Reading| {
        let is_confirmed = evidence.position.is_some_and(|own| distance(own, reading.place) < FARTHEST_AGREEMENT);
        let has_scale = conversion.scale().is_some_and(|scale| scale != 1.0) || conversion.factors().is_some();
        let scale_fits = has_scale && reading.wrong_scale.is_none();
        [is_confirmed, system.is_meant_for(reading.place), system.is_plausible_for(reading.place), scale_fits]
    };
    let is_tie = support(&standard) == support(&native);
    let is_open = is_tie && distance(standard.place, native.place) > ACCURACY;
    // Offsets that are on the map as metres would, as millimetres, be right beside its origin, where little is built.
    let prefers_native = if is_tie { evidence.project_unit < 0.1 } else { support(&native) > support(&standard) };
    Some((if prefers_native { native } else { standard }, is_open))
}

/// A usable map conversion.
pub(crate) struct Map<'m> {
    system: System,
    to_system: Transform,
    /// The site or project that warnings point to.
    subject: View<'m>,
}

impl<'m> Map<'m> {
    /// The error is the reason why the conversion cannot be used.
    pub(crate) fn new(
        conversion: &MapConversion,
        evidence: &Evidence,
        subject: View<'m>,
        report: &mut Report<'_>,
    ) -> Result<Self, &'static str> {
        conversion.transform().ok_or("it is in angles, or its scale is zero")?;
        let system = System::new(conversion.crs().epsg().ok_or("that is not an EPSG code")?)?;
        let reading = match conversion.crs().map_unit() {
            Some(given) => Reading::new(conversion, &system, given, evidence).map(|reading| (reading, false)),
            None => infer_unit(conversion, &system, evidence),
        };
        let (Reading { map_unit, to_system, wrong_scale, .. }, is_open) =
            reading.ok_or("the project is off that map")?;
        if is_open {
            let message = format!(
                "the map conversion names no map unit, and the project's unit and the system's fit equally well; \
                 units of {map_unit} m are used"
            );
            report.warn(subject, "doubtful-map-unit", message);
        }
        if let Some(scale) = wrong_scale {
            let needed = evidence.project_unit / map_unit;
            let message = format!("the map conversion's scale is {scale}, but the units need {needed}, which is used");
            report.warn(subject, "doubtful-scale", message);
        }
        Ok(Self { system, to_system, subject })
    }

    pub(crate) fn crs_name(&self) -> String {
        format!("EPSG:{}", self.system.code)
    }

    fn unproject(&self, point: Point) -> Option<Place> {
        let [east, north, _] = self.to_system.apply(point);
        self.system.unproject([east, north])
    }

    /// The datum shift for a shape that has this point. One shift serves the whole shape, so that it keeps its form.
    pub(crate) fn shift_near(&self, point: Point, report: &mut Report<'_>) -> Option<&Shift> {
        let (place, name) = (self.unproject(point)?, self.crs_name());
        let (shift, doubt) = self.system.shift_at(place);
        let (code, message) = match doubt {
            _ if !self.system.is_plausible_for(place) => (
                "outside-map-area",
                format!("the map conversion puts {} or one of its elements outside the area of {name}", self.subject),
            ),
            Some(DatumDoubt::Unknown) => (
                "unknown-datum",
                format!("no shift from {name} to WGS 84 is known here, so places may be hundreds of metres off"),
            ),
            Some(DatumDoubt::Inexact(metres)) => {
                ("inexact-datum", format!("the shift from {name} to WGS 84 may be {metres} m off here"))
            }
            Some(DatumDoubt::Disputed) => {
                ("inexact-datum", format!("the known shifts from {name} to WGS 84 differ by {ACCURACY} m or more here"))
            }
            None => return shift,
        };
        report.warn(self.subject, code, message);
        shift
    }

    pub(crate) fn locate(&self, point: Point, shift: Option<&Shift>) -> Option<Place> {
        self.system.to_wgs84(self.unproject(point)?, shift)
    }
}
