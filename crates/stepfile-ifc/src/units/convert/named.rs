//! The units that a caller can ask for, and how they are written in a model.

use crate::ifc::IfcSIUnitName::{self, *};
use crate::ifc::IfcUnitEnum::{self, *};
use crate::ifc::{IfcConversionBasedUnit, IfcDimensionalExponents, IfcMeasureWithUnit, IfcSIUnit};
use crate::units::definition::PREFIXES;
use crate::units::{Unit, unit_type};
use crate::{Model, Release, TypedView};
use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;
use stepfile::{Error, Id, Result, Value};

/// The exponents of length, mass, time, current, temperature, amount of substance and luminous intensity.
type Dimensions = [i8; 7];

/// Each kind of named unit, with its SI unit.
const KINDS: [(IfcUnitEnum, IfcSIUnitName, Dimensions); 29] = [
    (ABSORBEDDOSEUNIT, GRAY, [2, 0, -2, 0, 0, 0, 0]),
    (AMOUNTOFSUBSTANCEUNIT, MOLE, [0, 0, 0, 0, 0, 1, 0]),
    (AREAUNIT, SQUARE_METRE, [2, 0, 0, 0, 0, 0, 0]),
    (DOSEEQUIVALENTUNIT, SIEVERT, [2, 0, -2, 0, 0, 0, 0]),
    (ELECTRICCAPACITANCEUNIT, FARAD, [-2, -1, 4, 2, 0, 0, 0]),
    (ELECTRICCHARGEUNIT, COULOMB, [0, 0, 1, 1, 0, 0, 0]),
    (ELECTRICCONDUCTANCEUNIT, SIEMENS, [-2, -1, 3, 2, 0, 0, 0]),
    (ELECTRICCURRENTUNIT, AMPERE, [0, 0, 0, 1, 0, 0, 0]),
    (ELECTRICRESISTANCEUNIT, OHM, [2, 1, -3, -2, 0, 0, 0]),
    (ELECTRICVOLTAGEUNIT, VOLT, [2, 1, -3, -1, 0, 0, 0]),
    (ENERGYUNIT, JOULE, [2, 1, -2, 0, 0, 0, 0]),
    (FORCEUNIT, NEWTON, [1, 1, -2, 0, 0, 0, 0]),
    (FREQUENCYUNIT, HERTZ, [0, 0, -1, 0, 0, 0, 0]),
    (ILLUMINANCEUNIT, LUX, [-2, 0, 0, 0, 0, 0, 1]),
    (INDUCTANCEUNIT, HENRY, [2, 1, -2, -2, 0, 0, 0]),
    (LENGTHUNIT, METRE, [1, 0, 0, 0, 0, 0, 0]),
    (LUMINOUSFLUXUNIT, LUMEN, [0, 0, 0, 0, 0, 0, 1]),
    (LUMINOUSINTENSITYUNIT, CANDELA, [0, 0, 0, 0, 0, 0, 1]),
    (MAGNETICFLUXDENSITYUNIT, TESLA, [0, 1, -2, -1, 0, 0, 0]),
    (MAGNETICFLUXUNIT, WEBER, [2, 1, -2, -1, 0, 0, 0]),
    (MASSUNIT, GRAM, [0, 1, 0, 0, 0, 0, 0]),
    (PLANEANGLEUNIT, RADIAN, [0; 7]),
    (POWERUNIT, WATT, [2, 1, -3, 0, 0, 0, 0]),
    (PRESSUREUNIT, PASCAL, [-1, 1, -2, 0, 0, 0, 0]),
    (RADIOACTIVITYUNIT, BECQUEREL, [0, 0, -1, 0, 0, 0, 0]),
    (SOLIDANGLEUNIT, STERADIAN, [0; 7]),
    (THERMODYNAMICTEMPERATUREUNIT, KELVIN, [0, 0, 0, 0, 1, 0, 0]),
    (TIMEUNIT, SECOND, [0, 0, 1, 0, 0, 0, 0]),
    (VOLUMEUNIT, CUBIC_METRE, [3, 0, 0, 0, 0, 0, 0]),
];

/// The rules of IFC2X3 demand these dimensions of a capacitance, which later releases have corrected.
const IFC2X3_CAPACITANCE: Dimensions = [-2, 1, 4, 1, 0, 0, 0];

const CELSIUS: Unit = Unit { factor: 1.0, zero: 273.15 };

/// Each unit that can be parsed: its symbol, its name, its kind and its size in SI.
const SYMBOLS: [(&str, &str, IfcUnitEnum, f64); 34] = [
    ("mm", "millimetre", LENGTHUNIT, 1e-3),
    ("cm", "centimetre", LENGTHUNIT, 1e-2),
    ("dm", "decimetre", LENGTHUNIT, 0.1),
    ("m", "metre", LENGTHUNIT, 1.0),
    ("km", "kilometre", LENGTHUNIT, 1e3),
    ("in", "inch", LENGTHUNIT, 0.0254),
    ("ft", "foot", LENGTHUNIT, 0.3048),
    ("us-ft", "US survey foot", LENGTHUNIT, 1200.0 / 3937.0),
    ("yd", "yard", LENGTHUNIT, 0.9144),
    ("mm2", "square millimetre", AREAUNIT, 1e-6),
    ("cm2", "square centimetre", AREAUNIT, 1e-4),
    ("m2", "square metre", AREAUNIT, 1.0),
    ("in2", "square inch", AREAUNIT, 0.000_645_16),
    ("ft2", "square foot", AREAUNIT, 0.092_903_04),
    ("yd2", "square yard", AREAUNIT, 0.836_127_36),
    ("mm3", "cubic millimetre", VOLUMEUNIT, 1e-9),
    ("cm3", "cubic centimetre", VOLUMEUNIT, 1e-6),
    ("l", "litre", VOLUMEUNIT, 1e-3),
    ("m3", "cubic metre", VOLUMEUNIT, 1.0),
    ("in3", "cubic inch", VOLUMEUNIT, 0.000_016_387_064),
    ("ft3", "cubic foot", VOLUMEUNIT, 0.028_316_846_592),
    ("yd3", "cubic yard", VOLUMEUNIT, 0.764_554_857_984),
    ("rad", "radian", PLANEANGLEUNIT, 1.0),
    ("deg", "degree", PLANEANGLEUNIT, PI / 180.0),
    ("gon", "gon", PLANEANGLEUNIT, PI / 200.0),
    ("g", "gram", MASSUNIT, 1e-3),
    ("kg", "kilogram", MASSUNIT, 1.0),
    ("t", "tonne", MASSUNIT, 1e3),
    ("lb", "pound", MASSUNIT, 0.453_592_37),
    ("s", "second", TIMEUNIT, 1.0),
    ("min", "minute", TIMEUNIT, 60.0),
    ("h", "hour", TIMEUNIT, 3600.0),
    ("d", "day", TIMEUNIT, 86_400.0),
    ("K", "kelvin", THERMODYNAMICTEMPERATUREUNIT, 1.0),
];

/// A unit to [`convert`](super::convert) a model to.
///
/// These are parsed from their symbols or their English names, and [`new`](Self::new) makes any other.
///
/// | kind | symbols |
/// | --- | --- |
/// | length | `mm`, `cm`, `dm`, `m`, `km`, `in`, `ft`, `us-ft`, `yd` |
/// | area | `mm2`, `cm2`, `m2`, `in2`, `ft2`, `yd2` |
/// | volume | `mm3`, `cm3`, `l`, `m3`, `in3`, `ft3`, `yd3` |
/// | plane angle | `rad`, `deg`, `gon` |
/// | mass | `g`, `kg`, `t`, `lb` |
/// | time | `s`, `min`, `h`, `d` |
/// | temperature | `K`, `degC` |
///
/// ```
/// use stepfile_ifc::{ifc::IfcUnitEnum, units::NamedUnit};
///
/// assert_eq!("ft".parse::<NamedUnit>()?, NamedUnit::new(IfcUnitEnum::LENGTHUNIT, "foot", 0.3048)?);
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct NamedUnit {
    kind: IfcUnitEnum,
    si_name: IfcSIUnitName,
    dimensions: Dimensions,
    name: String,
    pub(super) size: Unit,
}

impl NamedUnit {
    /// The unit that is `factor` times the SI unit of its kind, which for a mass is the kilogram. If a prefix can say
    /// that, a model gets an IfcSIUnit, and otherwise a conversion-based unit with this name.
    ///
    /// # Errors
    ///
    /// If `kind` is `USERDEFINED`, or `factor` is not positive and finite.
    pub fn new(kind: IfcUnitEnum, name: impl Into<String>, factor: f64) -> Result<Self> {
        let Some(&(kind, si_name, dimensions)) = KINDS.iter().find(|(known, ..)| *known == kind) else {
            return Err(Error::refused(
                "no value is in a user-defined unit without naming it, so none can be converted",
            ));
        };
        if !factor.is_normal() || factor < 0.0 {
            return Err(Error::refused(format!("the size of a unit must be positive and finite, and not {factor}")));
        }
        Ok(Self { kind, si_name, dimensions, name: name.into(), size: Unit { factor, zero: 0.0 } })
    }

    /// What it measures.
    pub fn kind(&self) -> IfcUnitEnum {
        self.kind
    }

    /// The SI unit for a `UnitType`; `None` for that of a derived unit.
    pub(super) fn si(unit_type: &str) -> Option<Self> {
        let &(kind, si_name, dimensions) = KINDS.iter().find(|(kind, ..)| kind.as_str() == unit_type)?;
        let name = if si_name == GRAM { "kilogram".into() } else { si_name.as_str().to_lowercase().replace('_', " ") };
        Some(Self { kind, si_name, dimensions, name, size: Unit::SI })
    }

    pub(super) fn add_to(&self, model: &mut Model) -> Result<Id> {
        if let Some(prefix) = self.prefix_for(self.size.factor) {
            return self.add_si_unit(model, prefix);
        }
        let is_wanted = |name: &&str| {
            let is_narrower = name.contains("Positive") || name.contains("Negative");
            !is_narrower && unit_type(name).is_some_and(|unit_type| unit_type == self.kind.as_str())
        };
        let measure = model.schema().defined_types().map(|defined| defined.name()).find(is_wanted);
        let size = Value::typed(measure.unwrap_or("IfcReal").to_owned(), self.size.factor);
        let base = self.add_si_unit(model, self.prefix_for(1.0).flatten())?;
        let factor = model.add(IfcMeasureWithUnit::NAME, [("ValueComponent", size), ("UnitComponent", base.into())])?;
        let is_uncorrected = self.kind == ELECTRICCAPACITANCEUNIT && model.release() == Some(Release::Ifc2x3);
        let exponents = if is_uncorrected { IFC2X3_CAPACITANCE } else { self.dimensions };
        let dimensions =
            model.unchecked().add(IfcDimensionalExponents::NAME, exponents.map(i64::from).map(Value::from))?;
        let unit = model.create::<IfcConversionBasedUnit>().dimensions(dimensions).unit_type(self.kind);
        unit.name(self.name.as_str()).conversion_factor(factor).build()
    }

    /// The prefix with which the SI name has this size, which may be no prefix. The result is `None` if none fits.
    fn prefix_for(&self, factor: f64) -> Option<Option<&'static str>> {
        let exponent_with = |prefix: i32| match self.si_name {
            SQUARE_METRE => 2 * prefix,
            CUBIC_METRE => 3 * prefix,
            GRAM => prefix - 3,
            _ => prefix,
        };
        let mut prefixes = PREFIXES.iter().map(|&(name, exponent)| (Some(name), exponent)).chain([(None, 0)]);
        let fitting = prefixes.find(|&(_, prefix)| (factor.log10() - f64::from(exponent_with(prefix))).abs() < 1e-12);
        fitting.map(|(name, _)| name)
    }

    fn add_si_unit(&self, model: &mut Model, prefix: Option<&'static str>) -> Result<Id> {
        let name = if self.size == CELSIUS { DEGREE_CELSIUS } else { self.si_name };
        let unit = model.create::<IfcSIUnit>().unit_type(self.kind).name(name);
        unit.with("Prefix", prefix.map(Value::enumeration)).build()
    }
}

impl FromStr for NamedUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("degC") {
            return Ok(Self { size: CELSIUS, ..Self::new(THERMODYNAMICTEMPERATUREUNIT, "degree Celsius", 1.0)? });
        }
        let spelled = text.to_lowercase().replace("meter", "metre").replace('²', "2").replace('³', "3");
        let is_meant = |word: &str| word.eq_ignore_ascii_case(&spelled);
        match SYMBOLS.iter().find(|(symbol, name, ..)| is_meant(symbol) || is_meant(name)) {
            Some(&(_, name, kind, factor)) => Self::new(kind, name, factor),
            None => {
                let symbols = SYMBOLS.map(|(symbol, ..)| symbol).join(", ");
                Err(Error::refused(format!("`{}` is not a unit; there are {symbols} and degC", text.escape_debug())))
            }
        }
    }
}

/// Its name.
impl fmt::Display for NamedUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}
