//! Works out how a model must move to keep its place on the map under another model's map conversion.
//!
//! If `A` and `B` lead from the coordinates of two models to the map, a point `p` of the second model is at `B p`. In
//! the first model's coordinates that place is `A⁻¹ B p`. For example, if the first model's origin has the easting
//! 500,000 and the second's 500,030, and neither is rotated, the second moves by 30 m along x. Both conversions are
//! first turned into metres, because the models and their maps may each have another unit.

use crate::compose::chains::Chains;
use crate::compose::inputs::Source;
use crate::ifc::{IfcElement, IfcWellKnownText};
use crate::site::{Crs, MapConversion};
use crate::{Model, Transform, TypedView};
use glam::{DAffine3, DMat3, DVec3};
use std::ops::Range;
use stepfile::Result;

/// A projection stretches lengths by a factor in this range. A scale beyond it stands for a unit, or is a mistake.
const STRETCH: Range<f64> = 0.45..2.5;
/// Exporters give or omit a projection's scale factor as they like, and that differs from 1 by less than this.
const GREATEST_DIFFERENCE_OF_SCALE: f64 = 0.01;
/// Models of one project are closer to each other than this, in metres.
const NEARBY: f64 = 100_000.0;
/// Shifts are rounded to this many steps in a metre, so that 503718.7 - 503708.7 is 10.
const STEPS_IN_A_METRE: f64 = 1e8;
/// The centre of a model is estimated from this many of its elements.
const SAMPLE_SIZE: usize = 1000;

/// A model with its map conversion, both as they were before any conversion of units.
pub(super) struct Located<'m> {
    pub(super) source: Source,
    pub(super) model: &'m Model,
    pub(super) conversion: MapConversion,
    /// How many metres make the model's length unit.
    pub(super) unit: f64,
}

/// One way to read a map conversion.
struct Reading {
    /// From the model's coordinates to the map's, both in metres.
    to_map: DAffine3,
    /// Where the origin of the world coordinate system is on the map, in metres.
    origin: DVec3,
    /// Set if this reading is not the standard's.
    note: Option<String>,
}

impl Located<'_> {
    /// The readings of the conversion, the likeliest first. Without a map unit the standard takes the model's length
    /// unit, but many exporters mean the unit of the map. `other` is the map unit of the other model.
    fn readings(&self, other: Option<f64>) -> Vec<Reading> {
        let mut map_units = match self.conversion.crs().map_unit() {
            Some(given) => vec![given],
            None => [self.unit].into_iter().chain(other).chain([1.0]).collect(),
        };
        map_units.sort_by_key(|&map_unit| !self.scale_fits(map_unit));
        map_units.into_iter().filter_map(|map_unit| self.reading(map_unit)).collect()
    }

    fn scale_fits(&self, map_unit: f64) -> bool {
        let factor = self.conversion.factors().map_or(1.0, |factors| factors[0]);
        STRETCH.contains(&(self.conversion.scale().unwrap_or(1.0) * factor * map_unit / self.unit))
    }

    fn reading(&self, map_unit: f64) -> Option<Reading> {
        let (source, mut conversion, mut note) = (self.source, self.conversion.clone(), None);
        if !self.scale_fits(map_unit) {
            // Exporters leave the scale out whatever the units, so only one that is written gets a note.
            note = conversion.scale().map(|scale| {
                format!("the map scale {scale} of model {source} contradicts its units, so the units are followed")
            });
            conversion = conversion.with_scale(self.unit / map_unit).with_factors([1.0; 3]);
        }
        if conversion.crs().map_unit().is_none() && map_unit != self.unit {
            note = Some(format!("model {source} names no map unit, and its map coordinates are read as {map_unit} m"));
        }
        let scaling = |factor| DAffine3::from_scale(DVec3::splat(factor));
        let to_map = scaling(map_unit) * conversion.transform()?.0 * scaling(self.unit.recip());
        Some(Reading { to_map, origin: DVec3::from(conversion.origin()) * map_unit, note })
    }

    /// The mean position of the elements, in metres.
    fn centre(&self) -> Result<DVec3> {
        let (elements, mut chains, mut origins) = (self.model.all::<IfcElement>(), Chains::default(), Vec::new());
        let step = 1 + elements.len() / SAMPLE_SIZE;
        for element in elements.step_by(step) {
            if let Some(placement) = element.object_placement()? {
                origins.push(chains.world_transform(placement.view())?.0.translation);
            }
        }
        Ok(origins.iter().sum::<DVec3>() / origins.len().max(1) as f64 * self.unit)
    }

    fn well_known_texts(&self) -> Result<Vec<String>> {
        let texts = self.model.all::<IfcWellKnownText>().map(|text| Ok(text.well_known_text()?.into_owned()));
        texts.collect::<Result<_>>().map_err(|error| self.source.unreadable("its map conversion", &error))
    }
}

/// Refuses two models unless their maps have the same coordinate reference system and vertical datum.
pub(super) fn check_systems(reference: &Located<'_>, later: &Located<'_>) -> Result<()> {
    let systems = [reference.conversion.crs(), later.conversion.crs()];
    let plain = |text: &str| text.to_uppercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let differ = |text: fn(&Crs) -> Option<&str>| {
        let [first, second] = systems.map(|system| text(system).map(plain).filter(|text| !text.is_empty()));
        first.zip(second).is_some_and(|(first, second)| first != second)
    };
    let is_same = match systems.map(Crs::epsg) {
        // A name such as `EPSG:25832+5783` also gives the system of heights.
        [Some(first), Some(second)] => {
            first == second && !differ(|system| Some(system.name()?.split_once(['+', ','])?.1))
        }
        _ => {
            systems[0].name().map(plain) == systems[1].name().map(plain)
                && ![Crs::geodetic_datum, Crs::projection, Crs::zone].into_iter().any(differ)
                && reference.well_known_texts()? == later.well_known_texts()?
        }
    };
    let (what, text): (_, fn(&Crs) -> Option<&str>) = match is_same {
        false => ("coordinate reference systems", Crs::name),
        true if differ(Crs::vertical_datum) => ("vertical datums", Crs::vertical_datum),
        true => return Ok(()),
    };
    let [first, second] = systems.map(|system| text(system).unwrap_or("unnamed").escape_debug());
    Err(reference.source.conflict(later.source, format!("their {what} differ, {first} and {second}")))
}

/// The shift and rotation, in metres, that take `later` into the coordinates of `reference`.
pub(super) fn movement(reference: &Located<'_>, later: &Located<'_>, notes: &mut Vec<String>) -> Result<Transform> {
    let refuse =
        |cause: String| reference.source.conflict(later.source, format!("their map conversions differ, and {cause}"));
    let (firsts, seconds) =
        (reference.readings(later.conversion.crs().map_unit()), later.readings(reference.conversion.crs().map_unit()));
    let pairs = || firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second)));
    let nearby = pairs().find(|(first, second)| first.origin.distance(second.origin) < NEARBY);
    let (first, second) =
        nearby.or(pairs().next()).ok_or_else(|| refuse("one is in angles or has the scale 0".into()))?;
    for note in [&first.note, &second.note].into_iter().flatten() {
        notes.extend(Some(note).filter(|note| !notes.contains(note)).cloned());
    }
    // Subtracting first keeps the digits that millions of metres would swallow.
    let undo = first.to_map.matrix3.inverse();
    let (matrix, shift) = (undo * second.to_map.matrix3, undo * (second.to_map.translation - first.to_map.translation));
    let (x, z) = (matrix.x_axis.normalize(), matrix.z_axis.normalize());
    let mut rotation = DMat3::from_cols(x, z.cross(x), z);
    let stretch = (matrix - rotation).to_cols_array_2d().map(|axis| DVec3::from(axis).length());
    let stretch = stretch.into_iter().fold(0.0, f64::max);
    if !matrix.is_finite() || !shift.is_finite() || stretch > GREATEST_DIFFERENCE_OF_SCALE {
        return Err(refuse(format!(
            "their scales are {:.1}% apart; a merge does not resize elements",
            stretch * 100.0
        )));
    }
    if rotation.abs_diff_eq(DMat3::IDENTITY, 1e-12) {
        rotation = DMat3::IDENTITY;
    }
    let round = |shift: DVec3| (shift * STEPS_IN_A_METRE).round() / STEPS_IN_A_METRE + DVec3::ZERO;
    // Models with the same origin and rotation have the same coordinates, whatever scale factor each of them gives.
    let is_same_frame = rotation == DMat3::IDENTITY && round(shift) == DVec3::ZERO;
    let mut anchor = DVec3::ZERO;
    if stretch > 1e-9 {
        if !is_same_frame {
            anchor = later.centre().map_err(|error| later.source.unreadable("a placement", &error))?;
        }
        notes.push(format!(
            "model {} has another map scale than model {}. Its elements keep their size, so they are off by up to \
             {:.1} mm for each 100 m from its point ({:.1}, {:.1}, {:.1}) m",
            later.source,
            reference.source,
            stretch * 1e5,
            anchor.x,
            anchor.y,
            anchor.z
        ));
    }
    Ok(Transform(DAffine3::from_mat3_translation(rotation, round(shift + (matrix - rotation) * anchor))))
}
