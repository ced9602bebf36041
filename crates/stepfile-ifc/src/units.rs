//! From a file's units to SI and back.
//!
//! ```
//! # use stepfile_ifc::{Model, Value};
//! # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
//! assert_eq!(model.unit("IfcLengthMeasure")?.factor(), 0.001);
//! assert_eq!(model.to_si(&Value::typed("IfcPositiveLengthMeasure", 2800.0))?, Some(2.8));
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

use crate::ifc::{IfcObjectDefinition, IfcProject, IfcSIUnitName};
use crate::{Model, Property, TypedView, View};
use stepfile::{Diagnostic, Error, Result, Severity, Value};

/// Real units are defined through a handful of others; this also ends a cycle.
const MOST_UNITS: usize = 64;

const EXTENTS: [(&str, &str); 3] =
    [("LENGTHUNIT", "METRE"), ("AREAUNIT", "SQUARE_METRE"), ("VOLUMEUNIT", "CUBIC_METRE")];

pub(crate) const PREFIXES: [(&str, i32); 16] = [
    ("EXA", 18),
    ("PETA", 15),
    ("TERA", 12),
    ("GIGA", 9),
    ("MEGA", 6),
    ("KILO", 3),
    ("HECTO", 2),
    ("DECA", 1),
    ("DECI", -1),
    ("CENTI", -2),
    ("MILLI", -3),
    ("MICRO", -6),
    ("NANO", -9),
    ("PICO", -12),
    ("FEMTO", -15),
    ("ATTO", -18),
];

/// The size of a unit. SI here means metres, kilograms, seconds, kelvins, radians and their products.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    factor: f64,
    /// Its zero, in SI.
    zero: f64,
}

impl Unit {
    const SI: Self = Self { factor: 1.0, zero: 0.0 };

    /// Reads an SI, conversion-based or derived unit.
    ///
    /// # Errors
    ///
    /// `not-supported` for a currency or a context-dependent unit, and `bad-unit` for one that is defined
    /// by itself or has no positive size.
    pub fn of<'m>(unit: impl TypedView<'m>) -> Result<Self> {
        read(unit.view(), &mut 0)
    }

    /// How many of the SI unit make one of this: 0.001 for a millimetre.
    pub fn factor(self) -> f64 {
        self.factor
    }

    /// A number in this unit, in SI.
    pub fn to_si(self, value: f64) -> f64 {
        self.divisor().map_or(value * self.factor, |divisor| value / divisor) + self.zero
    }

    /// A number in SI, in this unit.
    pub fn from_si(self, value: f64) -> f64 {
        self.divisor().map_or((value - self.zero) / self.factor, |divisor| (value - self.zero) * divisor)
    }

    /// 1000 is exact where 0.001 is not, so dividing gives 2.8 and not 2.8000000000000003.
    fn divisor(self) -> Option<f64> {
        Some(self.factor.recip().round()).filter(|divisor| divisor.recip() == self.factor)
    }
}

fn item(view: View<'_>, attribute: &str) -> Result<Option<String>> {
    let value = view.optional::<Value<'_>>("", attribute)?;
    let item = value.map(|value| value.untyped().as_enum().map(str::to_owned));
    item.map(|it| it.ok_or_else(|| view.fault("wrong-type", format!("{attribute} of {view} is no enumeration item"))))
        .transpose()
}

fn read(view: View<'_>, visited: &mut usize) -> Result<Unit> {
    let bad = |complaint: &str| view.fault("bad-unit", format!("{view} {complaint}"));
    *visited += 1;
    if *visited > MOST_UNITS {
        return Err(bad("is defined by itself, or by too many others"));
    }
    let unit = if view.is_a("IfcSIUnit") {
        let exponent = match item(view, "Prefix")? {
            Some(prefix) => PREFIXES.iter().find(|it| it.0 == prefix).ok_or_else(|| bad("has an unknown prefix"))?.1,
            None => 0,
        };
        let (name, kind) = (view.required::<IfcSIUnitName>("", "Name")?.as_str(), item(view, "UnitType")?);
        if EXTENTS.iter().any(|it| kind.as_deref() == Some(it.0) && name != it.1) {
            return Err(bad("has a name that does not fit its type"));
        }
        let (exponent, zero) = match name {
            "SQUARE_METRE" => (2 * exponent, 0.0),
            "CUBIC_METRE" => (3 * exponent, 0.0),
            "GRAM" => (exponent - 3, 0.0),
            "DEGREE_CELSIUS" => (exponent, 273.15),
            _ => (exponent, 0.0),
        };
        let power = (0..exponent.abs()).fold(1.0, |power: f64, _| power * 10.0);
        Unit { factor: if exponent < 0 { power.recip() } else { power }, zero }
    } else if view.is_a("IfcConversionBasedUnit") {
        let measure: View<'_> = view.required("", "ConversionFactor")?;
        let base = read(measure.required("", "UnitComponent")?, visited)?;
        let size: f64 = measure.required("", "ValueComponent")?;
        let offset = view.optional::<f64>("", "ConversionOffset")?.unwrap_or(0.0);
        // The standard's example gives Fahrenheit the factor 1.8, the inverse of what it means elsewhere,
        // and files have the offset with either sign. A scale with this zero can only be Fahrenheit.
        if (offset.abs() - 459.67).abs() < 0.01 {
            Unit { factor: 5.0 / 9.0, zero: 459.67 * 5.0 / 9.0 }
        } else {
            Unit { factor: size * base.factor, zero: base.to_si(-offset * size) }
        }
    } else if view.is_a("IfcDerivedUnit") {
        // Within a product a degree is a difference, so the zeros drop out.
        let mut factor = 1.0;
        for element in view.targets("Elements")? {
            let base = read(element.required("", "Unit")?, visited)?;
            factor *= base.factor.powf(element.required("", "Exponent")?);
        }
        Unit { factor, zero: 0.0 }
    } else {
        return Err(view.fault("not-supported", format!("{view} has no size in SI")));
    };
    if unit.factor.is_normal() && unit.factor > 0.0 && unit.zero.is_finite() {
        Ok(unit)
    } else {
        Err(bad("has no positive, finite size"))
    }
}

/// The UnitType that goes with a measure; `None` for ratios, counts and whatever else has no unit.
pub(crate) fn unit_type(measure: &str) -> Option<String> {
    let measure = measure.to_ascii_uppercase();
    let kind = match measure.strip_prefix("IFC")?.strip_suffix("MEASURE")? {
        "RATIO" | "POSITIVERATIO" | "NORMALISEDRATIO" | "COUNT" | "NUMERIC" | "DESCRIPTIVE" | "PH" => return None,
        "POSITIVELENGTH" | "NONNEGATIVELENGTH" => "LENGTH",
        "POSITIVEPLANEANGLE" => "PLANEANGLE",
        "THERMALCONDUCTIVITY" => "THERMALCONDUCTANCE",
        "SECTIONALAREAINTEGRAL" => "SECTIONAREAINTEGRAL",
        other => other,
    };
    Some(format!("{kind}UNIT"))
}

/// The project that an instance belongs to. Only in a file with several is there anything to look up.
pub(crate) fn project_of(view: View<'_>) -> Option<IfcProject<'_>> {
    let mut projects = view.model().all::<IfcProject>();
    let first = projects.next()?;
    let own = || view.cast::<IfcObjectDefinition>()?.enclosing().ok()?.last()?.cast();
    projects.next().and_then(|_| own()).or(Some(first))
}

fn assigned(project: Option<IfcProject<'_>>, measure: &str) -> Result<Option<Unit>> {
    let Some(wanted) = unit_type(measure) else { return Ok(Some(Unit::SI)) };
    let assignment = project.map(|it| it.optional::<View<'_>>("", "UnitsInContext")).transpose()?.flatten();
    let units = assignment.map(|it| it.field("", "Units")).transpose()?.flatten();
    let (mut found, mut unreadable) = (None, None);
    for unit in units.into_iter().flat_map(|field| field.targets()) {
        match unit.and_then(|unit| Ok((unit, item(unit, "UnitType")?))) {
            Ok((unit, Some(kind))) if kind == wanted => {
                let size = Unit::of(unit)?;
                if found.replace(size).is_some_and(|other| other != size) {
                    return Err(unit.fault("bad-unit", format!("the project has two different units as its {wanted}")));
                }
            }
            Ok(_) => {}
            Err(error) => unreadable = Some(error),
        }
    }
    match (found, unreadable) {
        (None, Some(error)) => Err(error),
        // An angle without a unit is a plain number.
        (None, None) if matches!(wanted.as_str(), "PLANEANGLEUNIT" | "SOLIDANGLEUNIT") => Ok(Some(Unit::SI)),
        _ => Ok(found),
    }
}

fn missing(measure: &str) -> String {
    format!("the project gives no unit for {}", measure.escape_debug())
}

fn check_known(model: &Model, measure: &str) -> Result<()> {
    let unknown = || Error::refused(format!("there is no measure `{}`", measure.escape_debug()));
    model.schema().defined_type(measure).map(drop).ok_or_else(unknown)
}

/// The unit of `measure` where `view` uses it.
pub(crate) fn unit_at(view: View<'_>, measure: &str) -> Result<Unit> {
    assigned(project_of(view), measure)?.ok_or_else(|| view.fault("missing-unit", missing(measure)))
}

/// A length attribute in metres.
pub(crate) fn metres(view: View<'_>, attribute: &str) -> Result<Option<f64>> {
    match view.optional::<f64>("", attribute)? {
        None => Ok(None),
        // Zero is the same in every unit.
        Some(0.0) => Ok(Some(0.0)),
        Some(length) if length.is_finite() => Ok(Some(unit_at(view, "IfcLengthMeasure")?.to_si(length))),
        Some(_) => Err(view.fault("wrong-type", format!("{attribute} of {view} is not finite"))),
    }
}

impl Model {
    /// The project's unit for a measure such as `IfcAreaMeasure`. A ratio or a count has the factor 1, and so
    /// has an angle for which the project names no unit.
    ///
    /// # Errors
    ///
    /// `missing-unit` if the project names none, and those of [`Unit::of`].
    pub fn unit(&self, measure: &str) -> Result<Unit> {
        check_known(self, measure)?;
        assigned(self.project(), measure)?.ok_or_else(|| match self.project() {
            Some(project) => project.fault("missing-unit", missing(measure)),
            None => Diagnostic::new(Severity::Error, "missing-unit", "the file has no project, and so no units").into(),
        })
    }

    /// A [typed](Value::typed) number in the project's units, in SI; `None` for any other value.
    pub fn to_si(&self, value: &Value<'_>) -> Result<Option<f64>> {
        match (value, value.untyped().as_real()) {
            (Value::Typed(measure, _), Some(number)) => Ok(Some(self.unit(measure)?.to_si(number))),
            _ => Ok(None),
        }
    }
}

impl IfcObjectDefinition<'_> {
    /// Like [`Model::unit`], but that of its own project in a file that has several.
    pub fn project_unit(&self, measure: &str) -> Result<Unit> {
        check_known(self.model(), measure)?;
        unit_at(self.view(), measure)
    }
}

impl Property<'_> {
    /// Its number in SI, by its own unit or else the project's; `None` unless it holds one number.
    pub fn to_si(&self) -> Result<Option<f64>> {
        match self.value().values() {
            [value] => self.value_to_si(value),
            _ => Ok(None),
        }
    }

    /// Like [`to_si`](Self::to_si), for one of its list items, bounds or defined values.
    pub fn value_to_si(&self, value: &Value<'_>) -> Result<Option<f64>> {
        let Some(number) = value.untyped().as_real() else { return Ok(None) };
        let unit = match (self.unit()?, value) {
            (Some(own), _) => Unit::of(own)?,
            (None, Value::Typed(measure, _)) => unit_at(self.view(), measure)?,
            // The attributes of a predefined set have their measure in the schema.
            (None, _) => match self.view().slot(self.name()).map(|(attribute, _)| attribute.ty()) {
                Some(stepfile_express::Type::Defined(measure)) => unit_at(self.view(), measure.name())?,
                _ => return Err(self.view().fault("missing-unit", format!("{} names no measure", self.view()))),
            },
        };
        Ok(Some(unit.to_si(number)))
    }
}
