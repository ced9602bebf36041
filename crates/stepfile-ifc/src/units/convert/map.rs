//! Keeps a model at its place on the map.
//!
//! A point of the project lies at `origin + Scale * point` on the map. The origin is in the map's unit.
//!
//! - If the map has a unit of its own, the origin stays, and `Scale` makes up for the new length unit. From millimetres
//!   to metres on a map in metres, it goes from 0.001 to 1.
//! - If it has none, it has the project's. Then the origin is converted like any length, and `Scale` stays.

use super::changes::Changes;
use super::scale::Scale;
use super::values::{Exception, Exceptions};
use super::warn;
use crate::ifc::*;
use crate::site::Crs;
use crate::units::project::size_for;
use crate::units::{Unit, UnitKind};
use crate::{Model, TypedView, View};
use stepfile::{Diagnostics, Id, Result, Value};

const CONVERSION_SET: &str = "ePSet_MapConversion";
const ORIGIN: [&str; 3] = ["Eastings", "Northings", "OrthogonalHeight"];

/// Maps are in metres or in feet.
const USUAL_MAP_UNITS: [f64; 2] = [1.0, 0.3048];

/// The eastings or northings of a place on a national grid, in metres, are in this range.
const USUAL_OFFSETS: std::ops::Range<f64> = 1e4..2e7;

/// A `Scale` to write. It may have been unset, so it is not one of the numbers that are converted in place.
pub(super) struct NewScale {
    /// An IfcMapConversion, or the object that has the set.
    owner: Id,
    /// The names of the set and of the property, in the file's letter case.
    property: Option<(String, String)>,
    scale: f64,
}

impl NewScale {
    pub(super) fn write(&self, model: &mut Model) -> Result<()> {
        match &self.property {
            None => model.set(self.owner, "Scale", self.scale),
            Some((set, name)) => model.set_property(self.owner, set, name, Value::typed("IfcReal", self.scale)),
        }
    }
}

/// What a file says about one map conversion.
struct Given<'m> {
    view: View<'m>,
    /// In metres.
    map_unit: Option<f64>,
    scale: f64,
    /// The larger of its eastings and northings, if its system has an EPSG code.
    offset: Option<f64>,
}

/// What is done to the numbers of one map conversion.
struct Verdict {
    origin: Scale,
    scale: Scale,
}

/// A projection stretches distances by less than this, and `Scale` may include that.
fn is_near(first: f64, second: f64) -> bool {
    (first / second - 1.0).abs() < 0.01
}

impl Given<'_> {
    /// Many files leave `Scale` out where their units need one, or give its reciprocal. Readers know these habits, and a
    /// literal conversion would turn them into numbers that no reader understands. So such a file keeps its habit.
    fn judge(&self, changes: &Changes<'_>, found: &mut Diagnostics) -> Result<Verdict> {
        let (length, scale) = (changes.scale_of(&UnitKind::LENGTH, self.view)?, self.scale);
        let project_unit = size_for(self.view.model().project(), "IfcLengthMeasure")?.map_or(1.0, Unit::factor);
        // A scale from the project's unit to metres or feet shows that the map has that unit.
        let implied = USUAL_MAP_UNITS.into_iter().find(|unit| {
            !is_near(scale, 1.0) && (is_near(scale, project_unit / unit) || is_near(scale, unit / project_unit))
        });
        let Some(map_unit) = self.map_unit.or(implied) else {
            if project_unit < 0.1 && self.offset.is_some_and(|offset| USUAL_OFFSETS.contains(&offset)) {
                warn(found, self.view, "doubtful-map-unit", || {
                    "the map conversion names no map unit, so its origin was converted as being in the project's; if \
                    it is in metres, set the MapUnit first"
                        .into()
                });
            }
            return Ok(Verdict { origin: length, scale: Scale::Same });
        };
        let needed = project_unit / map_unit;
        let habit =
            [(1.0, Scale::Same), (needed.recip(), length)].into_iter().find(|&(usual, _)| is_near(scale, usual));
        let Some((_, change)) = habit.filter(|_| !is_near(scale, needed)) else {
            return Ok(Verdict { origin: Scale::Same, scale: length.power(-1) });
        };
        let (new, needed_now) = (change.apply(scale), length.power(-1).apply(needed));
        warn(found, self.view, "doubtful-scale", || {
            format!(
                "the map conversion's scale was {scale} where the units needed {needed}; it is now {new}, and they \
                need {needed_now}"
            )
        });
        Ok(Verdict { origin: Scale::Same, scale: change })
    }
}

pub(super) fn find(
    model: &Model,
    changes: &Changes<'_>,
    exceptions: &mut Exceptions,
    found: &mut Diagnostics,
) -> Result<Vec<NewScale>> {
    let mut finder = Finder { changes, exceptions, found, new_scales: Vec::new() };
    model.all().try_for_each(|operation| finder.rigid_operation(operation))?;
    if changes.rate_of("IfcLengthMeasure").is_some() {
        model.all().try_for_each(|conversion| finder.conversion(conversion))?;
        // A set whose name cannot be read is not known to be this one.
        let is_wanted = |set: IfcPropertySet<'_>| set.label("Name").is_some_and(|name| is_conversion_set(&name));
        if model.all().any(is_wanted) {
            let projects = model.all::<IfcProject>().map(IfcObjectDefinition::from);
            projects.chain(model.all::<IfcSite>().map(Into::into)).try_for_each(|owner| finder.sets_of(owner))?;
        }
    }
    Ok(finder.new_scales)
}

fn is_conversion_set(name: &str) -> bool {
    name.eq_ignore_ascii_case(CONVERSION_SET)
}

fn map_unit_of(system: View<'_>) -> Result<Option<f64>> {
    let unit = system.cast::<IfcProjectedCRS>().map_or(Ok(None), |system| system.map_unit())?;
    Ok(unit.map(Unit::of).transpose()?.map(Unit::factor))
}

struct Finder<'f, 'c> {
    changes: &'f Changes<'c>,
    exceptions: &'f mut Exceptions,
    found: &'f mut Diagnostics,
    new_scales: Vec<NewScale>,
}

impl Finder<'_, '_> {
    /// A rigid operation has no scale. Its coordinates stay wherever its system names their unit.
    fn rigid_operation(&mut self, operation: IfcRigidOperation<'_>) -> Result<()> {
        let (view, system) = (operation.view(), operation.target_crs()?);
        let has_map_unit = map_unit_of(system.view())?.is_some();
        let (in_plan, in_height) = match system.cast::<IfcGeographicCRS>() {
            Some(system) => (system.angle_unit()?.is_some(), system.height_unit()?.is_some()),
            None => (has_map_unit, has_map_unit),
        };
        if has_map_unit && self.changes.rate_of("IfcLengthMeasure").is_some() {
            warn(self.found, view, "doubtful-scale", || {
                "a rigid operation has no scale, so readers must convert the new length unit to the map's".into()
            });
        }
        let attributes = [("FirstCoordinate", in_plan), ("SecondCoordinate", in_plan), ("Height", in_height)];
        let mut staying = attributes.into_iter().filter(|&(_, stays)| stays);
        staying.try_for_each(|(attribute, _)| self.exceptions.add(view, attribute, Exception::All(Scale::Same)))
    }

    fn conversion(&mut self, conversion: IfcMapConversion<'_>) -> Result<()> {
        let (view, target) = (conversion.view(), conversion.target_crs()?);
        let (map_unit, scale) = (map_unit_of(target.view())?, conversion.scale()?.unwrap_or(1.0));
        let verdict = if map_unit_of(view.required_in(IfcMapConversion::NAME, "SourceCRS")?)?.is_some() {
            // From one map to another, the project's unit matters only if it stands in for the target's.
            let length = self.changes.scale_of(&UnitKind::LENGTH, view)?;
            let change = if map_unit.is_some() { Scale::Same } else { length };
            Verdict { origin: change, scale: change }
        } else {
            let offset = conversion.eastings()?.abs().max(conversion.northings()?.abs());
            let code = target.label("Name").and_then(|name| Crs::new(name).epsg());
            Given { view, map_unit, scale, offset: code.map(|_| offset) }.judge(self.changes, self.found)?
        };
        ORIGIN.into_iter().try_for_each(|name| self.exceptions.add(view, name, Exception::All(verdict.origin)))?;
        if verdict.scale != Scale::Same {
            self.new_scales.push(NewScale { owner: view.id(), property: None, scale: verdict.scale.apply(scale) });
        }
        Ok(())
    }

    /// The convention of IFC2X3, which has the same numbers in a property set.
    fn sets_of(&mut self, owner: IfcObjectDefinition<'_>) -> Result<()> {
        let (model, sets) = (owner.model(), owner.sets_where(is_conversion_set)?);
        let Some(set) = sets.first() else { return Ok(()) };
        let get = |name: &str| set.properties().iter().find(|property| property.name().eq_ignore_ascii_case(name));
        let map = owner.cast::<IfcSite>().map_or_else(|| model.map_conversion(), |site| site.map_conversion());
        let map = match map {
            Ok(Some(map)) => map,
            Ok(None) => return Ok(()),
            Err(error) => {
                let message = || format!("this set was converted like any other, since it cannot be read: {error}");
                warn(self.found, set.view(), "doubtful-map-unit", message);
                return Ok(());
            }
        };
        let ([east, north, _], scale) = (map.origin(), map.scale().unwrap_or(1.0));
        let offset = map.crs().epsg().map(|_| east.abs().max(north.abs()));
        let given = Given { view: set.view(), map_unit: map.crs().map_unit(), scale, offset };
        let verdict = given.judge(self.changes, self.found)?;
        for property in ORIGIN.into_iter().filter_map(get) {
            let view = property.view();
            if verdict.origin != Scale::Same && property.value().as_str().is_some() {
                return Err(
                    view.fault("wrong-type", format!("{view} gives a length as text, which cannot be converted"))
                );
            } else if property.unit()?.is_none() && view.is::<IfcPropertySingleValue>() {
                self.exceptions.add(view, "NominalValue", Exception::All(verdict.origin))?;
            }
        }
        if verdict.scale != Scale::Same {
            let property = Some((set.name().into(), get("Scale").map_or("Scale", |scale| scale.name()).into()));
            self.new_scales.push(NewScale { owner: owner.id(), property, scale: verdict.scale.apply(scale) });
        }
        Ok(())
    }
}
