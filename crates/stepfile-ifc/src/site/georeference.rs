//! Reading and writing true north and the map conversion.

use super::{Crs, Lookup, MapConversion};
use crate::ifc::*;
use crate::placement::{axes_of, vector};
use crate::units::{Unit, owning_project};
use crate::{Model, PropertyValue, Release, Transform, TypedView, View};
use stepfile::{Error, Id, Result, Value};

const CONVERSION_SET: &str = "ePSet_MapConversion";
const CRS_SET: &str = "ePSet_ProjectedCRS";
const ORIGIN: [&str; 3] = ["Eastings", "Northings", "OrthogonalHeight"];
const FACTORS: [&str; 3] = ["FactorX", "FactorY", "FactorZ"];

/// The units that `ePSet_ProjectedCRS` may name, in metres. The first of each size is the one written.
const MAP_UNITS: [(&str, f64); 16] = [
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
];

/// The project's geometric contexts, that of the model first.
fn contexts(project: Option<IfcProject<'_>>) -> Result<Vec<View<'_>>> {
    let mut all = project.map_or(Ok(Vec::new()), |it| it.targets("RepresentationContexts"))?;
    all.retain(|it| it.is::<IfcGeometricRepresentationContext>() && !it.is::<IfcGeometricRepresentationSubContext>());
    all.sort_by_key(|it| !is_model(*it));
    Ok(all)
}

fn is_model(context: View<'_>) -> bool {
    context.label("ContextType").is_some_and(|kind| kind.eq_ignore_ascii_case("Model"))
}

pub(crate) fn model_context(project: Option<IfcProject<'_>>) -> Result<View<'_>> {
    contexts(project)?.first().copied().ok_or_else(|| Error::refused("the project has no geometric context"))
}

fn true_north(project: Option<IfcProject<'_>>) -> Result<Option<[f64; 2]>> {
    let direction = contexts(project)?.into_iter().find_map(|it| it.optional::<View<'_>>("", "TrueNorth").transpose());
    let Some(direction) = direction.transpose()? else { return Ok(None) };
    let north = vector(direction)?.truncate().try_normalize().map(|north| north.to_array());
    north.map(Some).ok_or_else(|| direction.fault("bad-geometry", "true north has no direction in plan"))
}

fn frame_of(context: Option<View<'_>>) -> Result<Transform> {
    let axes = context.map(|it| it.optional::<View<'_>>("", "WorldCoordinateSystem")).transpose()?.flatten();
    Ok(axes.map(axes_of).transpose()?.and_then(|it| it.inverse()).unwrap_or_default())
}

fn from_operation(operation: View<'_>, context: View<'_>) -> Result<MapConversion> {
    let (target, mut crs) = (operation.required::<View<'_>>("", "TargetCRS")?, Crs::default());
    for (name, text) in crs.texts() {
        *text = target.optional("", name)?;
    }
    crs.map_unit = target.optional::<View<'_>>("", "MapUnit")?.map(Unit::of).transpose()?.map(Unit::factor);
    let three = |[x, y, z]: [&str; 3]| -> Result<[f64; 3]> {
        Ok([operation.required("", x)?, operation.required("", y)?, operation.required("", z)?])
    };
    let mut map = MapConversion::new(crs, [0.0; 3]);
    if operation.is_a("IfcRigidOperation") {
        let height = operation.optional("", "Height")?.unwrap_or(0.0);
        map.origin = [operation.required("", "FirstCoordinate")?, operation.required("", "SecondCoordinate")?, height];
        map.is_angular = target.is_a("IfcGeographicCRS")
            || matches!(operation.value("FirstCoordinate")?, Value::Typed(name, _) if name.contains("ANGLE"));
    } else {
        map.origin = three(ORIGIN)?;
        map.x_axis_abscissa = operation.optional("", "XAxisAbscissa")?;
        map.x_axis_ordinate = operation.optional("", "XAxisOrdinate")?;
        map.scale = operation.optional("", "Scale")?;
        map.factors = operation.is_a("IfcMapConversionScaled").then(|| three(FACTORS)).transpose()?;
    }
    map.frame = frame_of(Some(context))?;
    Ok(map)
}

fn named_unit(set: &Lookup<'_>) -> Result<Option<f64>> {
    let Some(property) = set.get("MapUnit") else { return Ok(None) };
    if let PropertyValue::Reference(unit) = property.value() {
        return Ok(unit.map(Unit::of).transpose()?.map(Unit::factor));
    }
    let bare = |name: &str| name.to_ascii_uppercase().replace([' ', '_', '.'], "").trim_end_matches('S').to_owned();
    let name = bare(&property.value().to_string());
    match MAP_UNITS.iter().find(|it| bare(it.0) == name) {
        None if name.is_empty() => Ok(None),
        None => Err(property.view().fault("not-supported", "this name of a map unit is not known")),
        Some(unit) => Ok(Some(unit.1)),
    }
}

/// `holders` are the objects that may have the sets, the nearest first.
fn from_sets<'m>(holders: &[View<'m>], project: Option<IfcProject<'m>>) -> Result<Option<MapConversion>> {
    let find = |name: &str| {
        let mut sets = holders.iter().map(|&holder| Lookup::new(holder, &[name]));
        sets.find(|set| !set.as_ref().is_ok_and(|set| set.0.is_empty())).transpose()
    };
    let Some(set) = find(CONVERSION_SET)? else { return Ok(None) };
    let mut crs = Crs::default();
    if let Some(crs_set) = find(CRS_SET)? {
        for (name, text) in crs.texts() {
            *text = crs_set.text(name);
        }
        crs.map_unit = named_unit(&crs_set)?;
    }
    crs.name = crs.name.or_else(|| set.text("TargetCRS"));
    let required = |name| {
        set.number(name)?
            .ok_or_else(|| set.0[0].view().fault("missing-value", format!("{CONVERSION_SET} lacks {name}")))
    };
    let origin = [required(ORIGIN[0])?, required(ORIGIN[1])?, set.number(ORIGIN[2])?.unwrap_or(0.0)];
    Ok(Some(MapConversion {
        x_axis_abscissa: set.number("XAxisAbscissa")?,
        x_axis_ordinate: set.number("XAxisOrdinate")?,
        scale: set.number("Scale")?,
        frame: frame_of(contexts(project)?.first().copied())?,
        ..MapConversion::new(crs, origin)
    }))
}

/// Each operation that starts from a context, with that context; those of the project's model come first.
fn operations<'m>(model: &'m Model, project: Option<IfcProject<'m>>) -> Result<Vec<(View<'m>, View<'m>)>> {
    let mut all = Vec::new();
    for operation in model.all::<IfcCoordinateOperation>() {
        let source: View<'m> = operation.required("", "SourceCRS")?;
        all.extend(source.is::<IfcGeometricRepresentationContext>().then_some((operation.view(), source)));
    }
    if all.len() > 1 || model.all::<IfcProject>().nth(1).is_some() {
        let own: foldhash::HashSet<_> = contexts(project)?.iter().map(View::id).collect();
        let is_sole = model.all::<IfcProject>().nth(1).is_none();
        all.retain(|(_, source)| is_sole || own.contains(&source.id()));
        all.sort_by_key(|&(_, source)| (!own.contains(&source.id()), !is_model(source)));
    }
    Ok(all)
}

fn conversion<'m>(
    model: &'m Model,
    project: Option<IfcProject<'m>>,
    holders: [Option<View<'m>>; 2],
) -> Result<Option<MapConversion>> {
    match operations(model, project)?.first() {
        Some(&(operation, context)) => from_operation(operation, context).map(Some),
        None => from_sets(&holders.into_iter().flatten().collect::<Vec<_>>(), project),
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
        conversion(self.model(), project, [Some(self.view()), project.map(TypedView::view)])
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
        let contexts: Vec<_> = contexts(self.project())?.iter().map(View::id).collect();
        self.transaction(|model| {
            let north = model.create::<IfcDirection>().direction_ratios(north.to_array()).build()?;
            contexts.into_iter().try_for_each(|context| model.repoint(context, "TrueNorth", Some(north)))
        })
    }

    /// Where the project lies on a map: by the operation on its model context, or else by the sets
    /// `ePSet_MapConversion` and `ePSet_ProjectedCRS`, in any letter case, of the project or the first site.
    pub fn map_conversion(&self) -> Result<Option<MapConversion>> {
        let (project, site) = (self.project(), self.all::<IfcSite>().next());
        conversion(self, project, [project.map(TypedView::view), site.map(TypedView::view)])
    }

    /// Replaces the [map conversion](Self::map_conversion). In IFC2X3 that is the two sets, on the project.
    /// An operation that keeps its system is changed in place.
    ///
    /// # Errors
    ///
    /// If it has no [transform](MapConversion::transform) or its system no name, or the release cannot say it.
    pub fn set_map_conversion(&mut self, map: &MapConversion) -> Result<()> {
        if map.transform().is_none() || map.crs.name.is_none() || map.crs.map_unit.is_some_and(|it| it <= 0.0) {
            return Err(Error::refused("a map conversion needs a named system, finite lengths and a scale"));
        } else if map.factors.is_some() && self.entity("IfcMapConversionScaled").is_none() {
            return Err(Error::refused("only IFC4X3 has a map conversion with a factor for each axis"));
        }
        let mut numbers: Vec<_> = ORIGIN.into_iter().zip(map.origin).collect();
        let optional =
            [("XAxisAbscissa", map.x_axis_abscissa), ("XAxisOrdinate", map.x_axis_ordinate), ("Scale", map.scale)];
        numbers.extend(optional.into_iter().filter_map(|(name, number)| Some((name, number?))));
        numbers.extend(FACTORS.into_iter().zip(map.factors.into_iter().flatten()));
        let mut crs = map.crs.clone();
        let texts: Vec<_> = crs.texts().into_iter().filter_map(|(name, text)| Some((name, text.take()?))).collect();

        let is_convention = |name: &str| [CONVERSION_SET, CRS_SET].iter().any(|it| it.eq_ignore_ascii_case(name));
        let sets = self.all::<IfcPropertySet>().filter(|set| set.label("Name").is_some_and(|it| is_convention(&it)));
        let old = operations(self, self.project())?;
        let mut contexts: Vec<_> = old.iter().map(|(_, context)| context.id()).collect();
        contexts.push(model_context(self.project())?.id());
        contexts.sort_unstable();
        contexts.dedup();
        let stale: Vec<_> = sets.map(|set| set.id()).chain(old.iter().map(|(operation, _)| operation.id())).collect();
        let entity = if map.factors.is_some() { "IfcMapConversionScaled" } else { "IfcMapConversion" };
        let stays = |&(operation, context): &(View<'_>, View<'_>)| {
            operation.type_name() == entity && from_operation(operation, context).is_ok_and(|it| it.crs == map.crs)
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
            let crs = model.add("IfcProjectedCRS", texts.chain([("MapUnit", unit.into())]))?;
            for context in contexts {
                let ends = [("SourceCRS", context.into()), ("TargetCRS", crs.into())];
                model.add(entity, numbers.iter().map(|&(name, number)| (name, number.into())).chain(ends))?;
            }
            model.remove_all(stale).map(drop)
        })
    }

    /// A number that stays keeps its spelling.
    fn update_operation(&mut self, operation: Id, numbers: &[(&str, f64)]) -> Result<()> {
        for name in ORIGIN.into_iter().chain(["XAxisAbscissa", "XAxisOrdinate", "Scale"]).chain(FACTORS) {
            let wanted = numbers.iter().find(|it| it.0 == name).map(|it| it.1);
            if self.view_named(operation, "")?.optional::<f64>("", name)? != wanted {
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
        let size = self.add("IfcMeasureWithUnit", [("ValueComponent", size), ("UnitComponent", unit.into())])?;
        let dimensions = self.document.add("IfcDimensionalExponents", [1, 0, 0, 0, 0, 0, 0].map(Value::from))?;
        let unit = self.create::<IfcConversionBasedUnit>().dimensions(dimensions).unit_type(IfcUnitEnum::LENGTHUNIT);
        unit.name(unit_name(metres).unwrap_or("map unit")).conversion_factor(size).build()
    }
}

fn unit_name(metres: f64) -> Option<&'static str> {
    MAP_UNITS.iter().find(|it| (it.1 / metres - 1.0).abs() < 1e-9).map(|it| it.0)
}
