//! Reading and writing true north and the map conversion.

use super::{Crs, Lookup, MapConversion};
use crate::geometry::transform::selected_axes;
use crate::ifc::*;
use crate::placement::vector;
use crate::units::{Unit, UnitKind, owning_project};
use crate::{Model, Property, PropertyValue, Release, Transform, TypedView, View};
use stepfile::{Error, Id, Result, Value};

const CONVERSION_SET: &str = "ePSet_MapConversion";
const CRS_SET: &str = "ePSet_ProjectedCRS";
const ORIGIN: [&str; 3] = ["Eastings", "Northings", "OrthogonalHeight"];
const FACTORS: [&str; 3] = ["FactorX", "FactorY", "FactorZ"];

/// The units that `ePSet_ProjectedCRS` may name, in metres. The first of each size is the one written.
const MAP_UNITS: [(&str, f64); 21] = [
    ("METRE", 1.0),
    ("METER", 1.0),
    ("M", 1.0),
    ("MILLIMETRE", 0.001),
    ("MILLIMETER", 0.001),
    ("MM", 0.001),
    ("CENTIMETRE", 0.01),
    ("CENTIMETER", 0.01),
    ("KILOMETRE", 1000.0),
    ("KILOMETER", 1000.0),
    ("foot", 0.3048),
    ("feet", 0.3048),
    ("ft", 0.3048),
    ("inch", 0.0254),
    ("US survey foot", 1200.0 / 3937.0),
    ("US survey feet", 1200.0 / 3937.0),
    ("ftUS", 1200.0 / 3937.0),
    ("Foot_US", 1200.0 / 3937.0),
    ("international foot", 0.3048),
    ("cm", 0.01),
    ("km", 1000.0),
];

type Context<'m> = IfcGeometricRepresentationContext<'m>;

/// The project's geometric contexts, that of the model first.
fn contexts(project: Option<IfcProject<'_>>) -> Result<Vec<Context<'_>>> {
    let (mut of_model, mut others) = (Vec::new(), Vec::new());
    for context in project.map_or(Ok(None), |project| project.representation_contexts())?.into_iter().flatten() {
        let geometric = context?.cast::<Context>();
        if let Some(context) = geometric.filter(|context| !context.is::<IfcGeometricRepresentationSubContext>()) {
            if is_model(context)? { &mut of_model } else { &mut others }.push(context);
        }
    }
    Ok([of_model, others].concat())
}

fn is_model(context: Context<'_>) -> Result<bool> {
    Ok(context.context_type()?.is_some_and(|kind| kind.eq_ignore_ascii_case("Model")))
}

pub(crate) fn model_context(project: Option<IfcProject<'_>>) -> Result<Context<'_>> {
    contexts(project)?.first().copied().ok_or_else(|| Error::refused("the project has no geometric context"))
}

fn true_north(project: Option<IfcProject<'_>>) -> Result<Option<[f64; 2]>> {
    let direction = contexts(project)?.into_iter().find_map(|context| context.true_north().transpose());
    let Some(direction) = direction.transpose()? else { return Ok(None) };
    let north = vector(direction.view())?.truncate().try_normalize().map(|north| north.to_array());
    north.map(Some).ok_or_else(|| direction.fault("bad-geometry", "true north has no direction in plan"))
}

/// From the project's coordinates to those of the context's WorldCoordinateSystem, which a subcontext inherits.
fn frame_of(context: Option<Context<'_>>) -> Result<Transform> {
    let Some(mut context) = context else { return Ok(Transform::IDENTITY) };
    if let Some(part) = context.cast::<IfcGeometricRepresentationSubContext>() {
        context = part.parent_context()?;
    }
    let unset = || context.fault("missing-value", format!("{} has no WorldCoordinateSystem", context.view()));
    let axes = selected_axes(context.world_coordinate_system()?.ok_or_else(unset)?)?;
    axes.inverse().ok_or_else(|| context.fault("bad-geometry", "the world coordinate system is too far away"))
}

fn read_crs(target: IfcCoordinateReferenceSystem<'_>) -> Result<Crs> {
    let mut crs = Crs::default();
    // The attributes go by name, because the same table serves the property set and the writer.
    for (name, text) in crs.texts() {
        *text = target.optional_in(IfcProjectedCRS::NAME, name)?;
    }
    let unit = target.cast::<IfcProjectedCRS>().map_or(Ok(None), |projected| projected.map_unit())?;
    crs.map_unit = unit.map(|unit| length_in_metres(unit.view())).transpose()?;
    Ok(crs)
}

fn length_in_metres(unit: View<'_>) -> Result<f64> {
    if UnitKind::of(unit)? != UnitKind::LENGTH {
        return Err(unit.fault("bad-unit", format!("{unit} is the unit of a map, but is not a length unit")));
    }
    Unit::of(unit).map(Unit::factor)
}

/// A coordinate of a rigid operation, and whether it is an angle.
fn rigid_coordinate(operation: IfcRigidOperation<'_>, attribute: &str) -> Result<(f64, bool)> {
    // The typed getter gives a select of all measures, and would refuse a number without its type name.
    let is_angle = matches!(operation.value(attribute)?, Value::Typed(measure, _) if measure.contains("ANGLE"));
    Ok((operation.required_in(IfcRigidOperation::NAME, attribute)?, is_angle))
}

fn from_operation(operation: IfcCoordinateOperation<'_>, context: Context<'_>) -> Result<MapConversion> {
    let (view, target) = (operation.view(), operation.target_crs()?);
    let mut map = MapConversion::new(read_crs(target)?, [0.0; 3]);
    if let Some(rigid) = view.cast::<IfcRigidOperation>() {
        let (first, second) =
            (rigid_coordinate(rigid, "FirstCoordinate")?, rigid_coordinate(rigid, "SecondCoordinate")?);
        map.origin = [first.0, second.0, rigid.height()?.unwrap_or(0.0)];
        map.is_angular = target.is::<IfcGeographicCRS>() || first.1 || second.1;
    } else if let Some(conversion) = view.cast::<IfcMapConversion>() {
        map.origin = [conversion.eastings()?, conversion.northings()?, conversion.orthogonal_height()?];
        map.x_axis_abscissa = conversion.x_axis_abscissa()?;
        map.x_axis_ordinate = conversion.x_axis_ordinate()?;
        map.scale = conversion.scale()?;
        if let Some(scaled) = view.cast::<IfcMapConversionScaled>() {
            map.factors = Some([scaled.factor_x()?, scaled.factor_y()?, scaled.factor_z()?]);
        }
    } else {
        return Err(view.fault("not-supported", format!("{view} is not supported as a map conversion")));
    }
    let optional = [map.x_axis_abscissa, map.x_axis_ordinate, map.scale].into_iter().flatten();
    if !optional.chain(map.origin).chain(map.factors.into_iter().flatten()).all(f64::is_finite) {
        return Err(view.fault("wrong-type", format!("{view} has a number that is not finite")));
    }
    map.frame = frame_of(Some(context))?;
    Ok(map)
}

/// The `MapUnit` of an `ePSet_ProjectedCRS`, in metres.
fn named_unit(set: &Lookup<'_>) -> Result<Option<f64>> {
    let Some(property) = set.get("MapUnit") else { return Ok(None) };
    if let PropertyValue::Reference(unit) = property.value() {
        return unit.map(length_in_metres).transpose();
    }
    let bare = |name: &str| name.to_ascii_uppercase().replace([' ', '_', '.'], "").trim_end_matches('S').to_owned();
    let name = bare(&property.value().to_string());
    match MAP_UNITS.iter().find(|(known, _)| bare(known) == name) {
        None if name.is_empty() => Ok(None),
        None => Err(property.view().fault("not-supported", "this name of a map unit is not known")),
        Some(&(_, metres)) => Ok(Some(metres)),
    }
}

/// The properties of the set with this name, on the first of the objects that has it.
fn nearest_set<'m>(objects: &[IfcObjectDefinition<'m>], name: &str) -> Result<Option<Lookup<'m>>> {
    for &object in objects {
        let set = Lookup::new(object, &[name])?;
        if !set.0.is_empty() {
            return Ok(Some(set));
        }
    }
    Ok(None)
}

/// `objects` are those that may have the two sets, the nearest first.
fn from_sets<'m>(
    objects: &[IfcObjectDefinition<'m>],
    project: Option<IfcProject<'m>>,
) -> Result<Option<MapConversion>> {
    let Some(set) = nearest_set(objects, CONVERSION_SET)? else { return Ok(None) };
    let mut crs = Crs::default();
    if let Some(crs_set) = nearest_set(objects, CRS_SET)? {
        for (name, text) in crs.texts() {
            *text = crs_set.text(name);
        }
        crs.map_unit = named_unit(&crs_set)?;
    }
    crs.name = crs.name.or_else(|| set.text("TargetCRS"));
    // An offset that names its own unit is converted to the map's unit. If the map names none, the first such
    // offset gives it one.
    let mut offsets = [None; 3];
    for (offset, name) in offsets.iter_mut().zip(ORIGIN) {
        let own = set.get(name).map_or(Ok(None), Property::unit)?.map(length_in_metres).transpose()?;
        let rate = own.map_or(1.0, |own| own / *crs.map_unit.get_or_insert(own));
        *offset = set.number(name)?.map(|number| number * rate);
    }
    let [Some(east), Some(north), height] = offsets else {
        let name = if offsets[0].is_none() { ORIGIN[0] } else { ORIGIN[1] };
        return Err(set.0[0].view().fault("missing-value", format!("{CONVERSION_SET} lacks {name}")));
    };
    Ok(Some(MapConversion {
        x_axis_abscissa: set.number("XAxisAbscissa")?,
        x_axis_ordinate: set.number("XAxisOrdinate")?,
        scale: set.number("Scale")?,
        frame: frame_of(contexts(project)?.first().copied())?,
        ..MapConversion::new(crs, [east, north, height.unwrap_or(0.0)])
    }))
}

/// Each operation that starts from a context, with that context. Those of the project's model context come first.
fn operations<'m>(
    model: &'m Model,
    project: Option<IfcProject<'m>>,
) -> Result<Vec<(IfcCoordinateOperation<'m>, Context<'m>)>> {
    let mut all = Vec::new();
    for operation in model.all::<IfcCoordinateOperation>() {
        if let IfcCoordinateReferenceSystemSelect::IfcGeometricRepresentationContext(source) = operation.source_crs()? {
            all.push((operation, source));
        }
    }
    let has_several_projects = model.all::<IfcProject>().nth(1).is_some();
    if all.len() < 2 && !has_several_projects {
        return Ok(all);
    }
    let own: foldhash::HashSet<_> = contexts(project)?.iter().map(|context| context.id()).collect();
    let mut ranked = Vec::new();
    for (operation, source) in all {
        let is_own = own.contains(&source.id());
        if is_own || !has_several_projects {
            ranked.push(((!is_own, !is_model(source)?), (operation, source)));
        }
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    Ok(ranked.into_iter().map(|(_, operation)| operation).collect())
}

fn conversion<'m>(
    model: &'m Model,
    project: Option<IfcProject<'m>>,
    objects: [Option<IfcObjectDefinition<'m>>; 2],
) -> Result<Option<MapConversion>> {
    match operations(model, project)?.first() {
        Some(&(operation, context)) => from_operation(operation, context).map(Some),
        None => from_sets(&objects.into_iter().flatten().collect::<Vec<_>>(), project),
    }
}

impl IfcSite<'_> {
    /// The [true north](Model::true_north) of its project.
    pub fn true_north(&self) -> Result<Option<[f64; 2]>> {
        true_north(owning_project(self.view())?)
    }

    /// The [map conversion](Model::map_conversion) of its project. Its own `ePSet_MapConversion` comes before
    /// the project's.
    pub fn map_conversion(&self) -> Result<Option<MapConversion>> {
        let project = owning_project(self.view())?;
        conversion(self.model(), project, [Some((*self).into()), project.map(Into::into)])
    }
}

impl Model {
    /// The direction of true north in the project's plan, of length 1. Without one, the standard takes the y axis.
    pub fn true_north(&self) -> Result<Option<[f64; 2]>> {
        true_north(self.project())
    }

    /// Sets [true north](Self::true_north) in each of the project's contexts.
    pub fn set_true_north(&mut self, direction: [f64; 2]) -> Result<()> {
        model_context(self.project())?;
        let north = glam::DVec2::from(direction).try_normalize();
        let north = north.ok_or_else(|| Error::refused("true north needs a finite direction that is not zero"))?;
        let contexts: Vec<_> = contexts(self.project())?.iter().map(|context| context.id()).collect();
        self.transaction(|model| {
            let north = model.create::<IfcDirection>().direction_ratios(north.to_array()).build()?;
            contexts.into_iter().try_for_each(|context| model.repoint(context, "TrueNorth", Some(north)))
        })
    }

    /// Where the project lies on a map: by the operation on its model context, or else by the sets
    /// `ePSet_MapConversion` and `ePSet_ProjectedCRS`, in any letter case, of the project or the first site.
    pub fn map_conversion(&self) -> Result<Option<MapConversion>> {
        let (project, site) = (self.project(), self.all::<IfcSite>().next());
        conversion(self, project, [project.map(Into::into), site.map(Into::into)])
    }

    /// Replaces the [map conversion](Self::map_conversion). In IFC2X3 that is the two sets, on the project.
    /// An operation that keeps its system is changed in place.
    ///
    /// # Errors
    ///
    /// If it has no [transform](MapConversion::transform) or its system has no name, or the release cannot express it.
    pub fn set_map_conversion(&mut self, map: &MapConversion) -> Result<()> {
        if map.transform().is_none() || map.crs.name.is_none() || map.crs.map_unit.is_some_and(|metres| metres <= 0.0) {
            return Err(Error::refused("a map conversion needs a named system, finite lengths and a scale"));
        } else if map.factors.is_some() && self.entity(IfcMapConversionScaled::NAME).is_none() {
            return Err(Error::refused("only IFC4X3 has a map conversion with a factor for each axis"));
        }
        let mut numbers: Vec<_> = ORIGIN.into_iter().zip(map.origin).collect();
        let optional =
            [("XAxisAbscissa", map.x_axis_abscissa), ("XAxisOrdinate", map.x_axis_ordinate), ("Scale", map.scale)];
        numbers.extend(optional.into_iter().filter_map(|(name, number)| Some((name, number?))));
        numbers.extend(FACTORS.into_iter().zip(map.factors.into_iter().flatten()));
        let mut crs = map.crs.clone();
        let texts: Vec<_> = crs.texts().into_iter().filter_map(|(name, text)| Some((name, text.take()?))).collect();

        let mut stale = self.georeferencing_sets()?;
        let old = operations(self, self.project())?;
        let mut contexts: Vec<_> = old.iter().map(|(_, context)| context.id()).collect();
        contexts.push(model_context(self.project())?.id());
        contexts.sort_unstable();
        contexts.dedup();
        stale.extend(old.iter().map(|(operation, _)| operation.id()));
        let entity = if map.factors.is_some() { IfcMapConversionScaled::NAME } else { IfcMapConversion::NAME };
        // An operation that cannot be read is replaced, so its error does not matter.
        let stays = |&(operation, context): &(IfcCoordinateOperation<'_>, Context<'_>)| {
            operation.type_name() == entity && from_operation(operation, context).is_ok_and(|old| old.crs == map.crs)
        };
        if stale.len() == old.len() && old.len() == contexts.len() && old.iter().all(stays) {
            return self.transaction(|model| stale.iter().try_for_each(|&id| model.update_operation(id, &numbers)));
        }
        self.transaction(|model| {
            if model.release() == Some(Release::Ifc2x3) {
                model.remove_all(stale)?;
                return model.write_convention(numbers, texts, map.crs.map_unit);
            }
            let unit = map.crs.map_unit.map(|metres| model.add_length_unit(metres)).transpose()?;
            let texts = texts.into_iter().map(|(name, text)| (name, text.into()));
            let crs = model.add(IfcProjectedCRS::NAME, texts.chain([("MapUnit", unit.into())]))?;
            for context in contexts {
                let ends = [("SourceCRS", context.into()), ("TargetCRS", crs.into())];
                model.add(entity, numbers.iter().map(|&(name, number)| (name, number.into())).chain(ends))?;
            }
            model.remove_all(stale).map(drop)
        })
    }

    /// Every `ePSet_MapConversion` and `ePSet_ProjectedCRS`, in any letter case.
    pub(crate) fn georeferencing_sets(&self) -> Result<Vec<Id>> {
        let is_convention = |name: &str| [CONVERSION_SET, CRS_SET].iter().any(|set| set.eq_ignore_ascii_case(name));
        let mut sets = Vec::new();
        for set in self.all::<IfcPropertySet>() {
            sets.extend(set.name()?.is_some_and(|name| is_convention(&name)).then_some(set.id()));
        }
        Ok(sets)
    }

    /// Sets only the numbers that change, so that the others keep their text.
    fn update_operation(&mut self, operation: Id, numbers: &[(&str, f64)]) -> Result<()> {
        for name in ORIGIN.into_iter().chain(["XAxisAbscissa", "XAxisOrdinate", "Scale"]).chain(FACTORS) {
            let wanted = numbers.iter().find(|&&(given, _)| given == name).map(|&(_, number)| number);
            if self.view_named(operation, "")?.optional_in::<f64>("", name)? != wanted {
                self.set(operation, name, Value::from(wanted))?;
            }
        }
        Ok(())
    }

    fn write_convention(
        &mut self,
        numbers: Vec<(&str, f64)>,
        mut texts: Vec<(&str, String)>,
        unit: Option<f64>,
    ) -> Result<()> {
        let project = self.project().ok_or_else(|| Error::refused("the file has no project"))?.id();
        if let Some(metres) = unit {
            let name = unit_name(metres).ok_or_else(|| Error::refused("IFC2X3 has no name for this map unit"))?;
            texts.push(("MapUnit", name.into()));
        }
        for (name, number) in numbers {
            let measure = if ORIGIN.contains(&name) { "IfcLengthMeasure" } else { "IfcReal" };
            self.set_property(project, CONVERSION_SET, name, Value::typed(measure, number))?;
        }
        texts.into_iter().try_for_each(|(name, text)| self.set_property(project, CRS_SET, name, text))
    }

    fn add_length_unit(&mut self, metres: f64) -> Result<Id> {
        let prefix = (metres == 0.001).then_some(IfcSIPrefix::MILLI);
        let unit = self.create::<IfcSIUnit>().unit_type(IfcUnitEnum::LENGTHUNIT).name(IfcSIUnitName::METRE);
        let unit = unit.prefix(prefix).build()?;
        if metres == 1.0 || prefix.is_some() {
            return Ok(unit);
        }
        let size = Value::typed("IfcLengthMeasure", metres);
        let size = self.add(IfcMeasureWithUnit::NAME, [("ValueComponent", size), ("UnitComponent", unit.into())])?;
        let dimensions = self.unchecked().add(IfcDimensionalExponents::NAME, [1, 0, 0, 0, 0, 0, 0].map(Value::from))?;
        let unit = self.create::<IfcConversionBasedUnit>().dimensions(dimensions).unit_type(IfcUnitEnum::LENGTHUNIT);
        unit.name(unit_name(metres).unwrap_or("map unit")).conversion_factor(size).build()
    }
}

fn unit_name(metres: f64) -> Option<&'static str> {
    MAP_UNITS.iter().find(|(_, size)| (size / metres - 1.0).abs() < 1e-9).map(|&(name, _)| name)
}
