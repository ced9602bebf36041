//! The projected systems of the EPSG dataset, from the tables that `data/README.md` describes.
//!
//! A map coordinate reaches WGS 84 in two steps. The inverse projection gives longitude and latitude on the system's
//! own datum, and a datum shift moves those by up to some hundred metres. An older datum has several shifts, each
//! measured for one region, so the shift is chosen by the place: the most accurate one whose area holds it. For
//! example, ED50 has one shift for all of western Europe that is good to 10 m, and one for Denmark that is good to
//! 1 m. A site in Denmark gets the second.

use crate::earth::{Place, distance};
use proj4rs::Proj;
use proj4rs::transform::transform;
use std::collections::HashMap;
use std::sync::LazyLock;

/// The rest of each row, by the code in its first column.
type Table = LazyLock<HashMap<u32, &'static str>>;

static SYSTEMS: Table = LazyLock::new(|| index(include_str!("../data/systems.tsv")));
static DATUMS: Table = LazyLock::new(|| index(include_str!("../data/datums.tsv")));

/// A place that may be further off than this many metres comes with a warning.
pub(crate) const ACCURACY: f64 = 10.0;

/// No map has coordinates beyond twice the earth's circumference, in metres.
const LARGEST_COORDINATE: f64 = 8e7;

fn index(table: &'static str) -> HashMap<u32, &'static str> {
    // Only the comment at the top has no code.
    let row = |line: &'static str| line.split_once('\t').and_then(|(code, rest)| Some((code.parse().ok()?, rest)));
    table.lines().filter_map(row).collect()
}

/// A box of longitudes and latitudes, which may cross the antimeridian.
#[derive(Clone, Copy)]
struct Area {
    centre: Place,
    /// Half its width and half its height, in degrees.
    reach: [f64; 2],
}

impl Area {
    /// From `west,south,east,north`.
    fn parse(text: &str) -> Option<Self> {
        let bounds: Vec<f64> = text.split(',').map(|bound| bound.parse().ok()).collect::<Option<_>>()?;
        let [west, south, east, north] = bounds[..] else { return None };
        let east = if east < west { east + 360.0 } else { east };
        let reach = [(east - west) / 2.0, (north - south) / 2.0];
        Some(Self { centre: [west + reach[0], south + reach[1]], reach })
    }

    fn holds(self, [east, north]: Place) -> bool {
        let across = (east - self.centre[0] + 180.0).rem_euclid(360.0) - 180.0;
        across.abs() <= self.reach[0] && (north - self.centre[1]).abs() <= self.reach[1]
    }

    /// `margin` gives the degrees to add on each side from the box's width or height.
    fn widened(self, margin: impl Fn(f64) -> f64) -> Self {
        Self { reach: self.reach.map(|reach| reach + margin(2.0 * reach)), ..self }
    }

    fn size(self) -> f64 {
        self.reach[0] * self.reach[1]
    }
}

/// One way from a datum to WGS 84.
pub(crate) struct Shift {
    area: Area,
    /// In metres, as the EPSG dataset states it.
    accuracy: f64,
    datum: Proj,
}

impl Shift {
    fn parse(ellipsoid: &str, text: &str) -> Option<Self> {
        let [area, accuracy, parameters] = text.split(' ').collect::<Vec<_>>()[..] else { return None };
        let datum = Proj::from_proj_string(&format!("+proj=longlat {ellipsoid} +towgs84={parameters}")).ok()?;
        Some(Self { area: Area::parse(area)?, accuracy: accuracy.parse().ok()?, datum })
    }
}

/// Why a place may be further off than [`ACCURACY`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DatumDoubt {
    /// No shift is known for this region.
    Unknown,
    /// The best shift is only good to this many metres.
    Inexact(f64),
    /// Another shift, for this region or one next to it, is no less accurate but gives another place.
    Disputed,
}

/// A projected coordinate reference system.
pub(crate) struct System {
    pub(crate) code: u32,
    area: Area,
    projection: Proj,
    /// Longitude and latitude without a datum, so that a transformation to it only undoes the projection.
    unprojected: Proj,
    wgs84: Proj,
    /// The most accurate first, and among equals the one for the smallest area.
    shifts: Vec<Shift>,
}

impl System {
    /// The error is a reason for a message. A test makes sure that every row of the tables can be parsed.
    pub(crate) fn new(code: u32) -> Result<Self, &'static str> {
        let row = SYSTEMS.get(&code).ok_or("that is not the EPSG code of a projected system that is supported")?;
        let (datum, area, definition, shifts) = Self::parse(row).ok_or("its row in the built-in table is damaged")?;
        // The library's own message would name parameters that the user has never seen.
        let read = |text: &str| Proj::from_proj_string(text).map_err(|_| "its projection is not supported");
        // A projection on a sphere names its own figure.
        let has_figure = definition.contains("+a=") || definition.contains("+R=");
        Ok(Self {
            code,
            area,
            projection: read(&format!("{definition} {}", if has_figure { "" } else { datum }))?,
            unprojected: read(&format!("+proj=longlat {datum}"))?,
            wgs84: read("+proj=longlat +datum=WGS84")?,
            shifts,
        })
    }

    /// The datum's ellipsoid, the area of use, the projection and the shifts.
    fn parse(row: &'static str) -> Option<(&'static str, Area, &'static str, Vec<Shift>)> {
        let [datum, area, definition] = row.split('\t').collect::<Vec<_>>()[..] else { return None };
        let mut columns = DATUMS.get(&datum.parse().ok()?)?.split('\t');
        let ellipsoid = columns.next()?;
        let mut shifts: Vec<_> = columns.map(|shift| Shift::parse(ellipsoid, shift)).collect::<Option<_>>()?;
        shifts.sort_by(|a, b| a.accuracy.total_cmp(&b.accuracy).then(a.area.size().total_cmp(&b.area.size())));
        Some((ellipsoid, Area::parse(area)?, definition, shifts))
    }

    /// How many metres make the unit of its coordinates.
    pub(crate) fn unit(&self) -> f64 {
        self.projection.to_meter()
    }

    /// Whether a place is in the area that the system is meant for.
    pub(crate) fn is_meant_for(&self, place: Place) -> bool {
        self.area.holds(place)
    }

    /// Like [`is_meant_for`](Self::is_meant_for), with a margin, because whole countries use a zone beyond its edge.
    /// Where the axes point west or south, a place just outside more likely has them mixed up, so the margin is small.
    pub(crate) fn is_plausible_for(&self, place: Place) -> bool {
        let widest = if self.projection.is_normalized_axis() { 4.0 } else { 0.25 };
        self.area.widened(|size| (0.75 * size).clamp(0.25, widest)).holds(place)
    }

    /// Longitude and latitude on the system's own datum; `None` if the point is off the map.
    pub(crate) fn unproject(&self, [east, north]: [f64; 2]) -> Option<Place> {
        let mut point = Some((east, north, 0.0)).filter(|_| east.hypot(north) * self.unit() < LARGEST_COORDINATE)?;
        // A projection fails only for a point that it cannot reach, which the caller reports.
        transform(&self.projection, &self.unprojected, &mut point).ok()?;
        let place = [point.0, point.1].map(f64::to_degrees);
        // Far from its centre, a projection may give any place at all. Projecting that place again shows it.
        transform(&self.unprojected, &self.projection, &mut point).ok()?;
        let returns = (point.0 - east).hypot(point.1 - north) * self.unit() < ACCURACY / 2.0;
        returns.then_some([(place[0] + 180.0).rem_euclid(360.0) - 180.0, place[1]])
    }

    /// The best shift for a place on the system's own datum, and what is doubtful about it.
    pub(crate) fn shift_at(&self, place: Place) -> (Option<&Shift>, Option<DatumDoubt>) {
        let Some(best) = self.shifts.iter().find(|shift| shift.area.holds(place)) else {
            // The shift of the nearest region is likely to be better than none.
            let away = |shift: &Shift| distance(shift.area.centre, place);
            return (self.shifts.iter().min_by(|a, b| away(a).total_cmp(&away(b))), Some(DatumDoubt::Unknown));
        };
        // The areas are only boxes round the regions, so a rival's region may well reach this place.
        let is_rival = |other: &&Shift| {
            other.accuracy <= best.accuracy && other.area.widened(|size| 0.1 + 0.1 * size).holds(place)
        };
        let disagrees = |other: &Shift| {
            let both = self.to_wgs84(place, Some(best)).zip(self.to_wgs84(place, Some(other)));
            both.is_none_or(|(ours, theirs)| distance(ours, theirs) > 0.95 * ACCURACY)
        };
        let doubt = if best.accuracy >= ACCURACY {
            Some(DatumDoubt::Inexact(best.accuracy))
        } else {
            self.shifts.iter().filter(is_rival).any(disagrees).then_some(DatumDoubt::Disputed)
        };
        (Some(best), doubt)
    }

    /// `None` for a latitude beyond the poles.
    pub(crate) fn to_wgs84(&self, place: Place, shift: Option<&Shift>) -> Option<Place> {
        let mut point = (place[0].to_radians(), place[1].to_radians(), 0.0);
        if let Some(shift) = shift {
            transform(&shift.datum, &self.wgs84, &mut point).ok()?;
        }
        Some([point.0, point.1].map(f64::to_degrees)).filter(|[_, north]| north.abs() <= 90.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_of_the_tables_can_be_parsed() {
        assert_eq!(SYSTEMS.len(), include_str!("../data/systems.tsv").lines().count() - 1);
        for (code, row) in SYSTEMS.iter() {
            assert!(System::parse(row).is_some(), "{code}");
        }
    }

    #[test]
    fn the_shift_of_a_neighbouring_region_raises_a_doubt_if_it_disagrees() {
        let shifts = ["0,0,10,10 1 0,0,0", "10,0,20,10 1 0,0,50", "0,10,10,20 1 0,0,2"];
        let shifts = shifts.map(|shift| Shift::parse("+ellps=WGS84", shift).unwrap()).into();
        let system = System { shifts, ..System::new(32631).unwrap() };
        assert_eq!(system.shift_at([5.0, 5.0]).1, None);
        assert_eq!(system.shift_at([5.0, 9.9]).1, None);
        assert_eq!(system.shift_at([9.9, 5.0]).1, Some(DatumDoubt::Disputed));
        assert_eq!(system.shift_at([30.0, 5.0]).1, Some(DatumDoubt::Unknown));
    }

    #[test]
    fn an_area_may_cross_the_antimeridian() {
        let fiji = Area::parse("176.81,-20.81,-178.15,-12.42").unwrap();
        assert!(fiji.holds([178.0, -17.0]));
        assert!(fiji.holds([-179.0, -17.0]));
        assert!(!fiji.holds([0.0, -17.0]));
        assert!(!fiji.holds([178.0, -22.0]));
    }
}
