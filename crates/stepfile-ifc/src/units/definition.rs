//! Reading one unit: what it measures, and how large it is.
//!
//! A unit is defined through other units, down to SI units. A foot is 304.8 of a millimetre, and a millimetre is
//! 0.001 of a metre, so the foot's factor is 0.3048. Currencies and context-dependent units have no size in SI. They
//! count as 1 and are remembered by name, so that two definitions of "a dozen pieces" can still be compared.

use super::Unit;
use crate::ifc::*;
use crate::{TypedView, View};
use std::fmt;
use stepfile::{Error, Result};

/// Real units are defined through a handful of others. This limit also ends a cycle.
const MOST_UNITS: usize = 64;

/// Absolute zero is this many degrees Fahrenheit below the zero of that scale.
const FAHRENHEIT_OFFSET: f64 = 459.67;

/// The only SI name that each of these unit types may have.
const EXTENTS: [(IfcUnitEnum, IfcSIUnitName); 3] = [
    (IfcUnitEnum::LENGTHUNIT, IfcSIUnitName::METRE),
    (IfcUnitEnum::AREAUNIT, IfcSIUnitName::SQUARE_METRE),
    (IfcUnitEnum::VOLUMEUNIT, IfcSIUnitName::CUBIC_METRE),
];

/// Each SI prefix with its power of ten.
pub(super) const PREFIXES: [(&str, i32); 16] = [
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

/// What a unit measures. A project has at most one unit of each kind.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum UnitKind {
    /// A `UnitType` other than `USERDEFINED`, such as `LENGTHUNIT` or `MASSDENSITYUNIT`.
    Standard(&'static str),
    /// The `UserDefinedType` of a derived unit, or else the unit's name.
    UserDefined(String),
    /// A currency.
    Monetary,
}

impl UnitKind {
    pub(crate) const LENGTH: Self = Self::Standard("LENGTHUNIT");
    pub(crate) const PLANE_ANGLE: Self = Self::Standard("PLANEANGLEUNIT");

    pub(crate) fn of(unit: View<'_>) -> Result<Self> {
        if let Some(named) = unit.cast::<IfcNamedUnit>() {
            Ok(match named.unit_type()? {
                IfcUnitEnum::USERDEFINED => Self::UserDefined(name_of(unit)?.unwrap_or_default()),
                standard => Self::Standard(standard.as_str()),
            })
        } else if let Some(derived) = unit.cast::<IfcDerivedUnit>() {
            Ok(match derived.unit_type()? {
                IfcDerivedUnitEnum::USERDEFINED => {
                    Self::UserDefined(derived.user_defined_type()?.or(derived.name()?).unwrap_or_default().into())
                }
                standard => Self::Standard(standard.as_str()),
            })
        } else if unit.is::<IfcMonetaryUnit>() {
            Ok(Self::Monetary)
        } else {
            Err(not_a_unit(unit))
        }
    }
}

/// For messages: `length`, `massdensity`, `monetary`.
impl fmt::Display for UnitKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Standard(unit_type) => f.write_str(&unit_type.trim_end_matches("UNIT").to_lowercase()),
            Self::UserDefined(name) => write!(f, "{}", name.to_lowercase().escape_debug()),
            Self::Monetary => f.write_str("monetary"),
        }
    }
}

/// A unit of any kind, read completely. Two of them can be compared, also when they come from different models.
#[derive(Clone, Debug)]
pub(crate) struct UnitDefinition<'m> {
    view: View<'m>,
    kind: UnitKind,
    name: Option<String>,
    /// The size, with each of `non_si` counted as 1.
    size: Unit,
    /// The currencies and context-dependent units that it is made of, in lower case and sorted, with their exponents.
    non_si: Vec<(String, f64)>,
}

impl<'m> UnitDefinition<'m> {
    /// Fails on any part that cannot be read, and with `bad-unit` as [`Unit::of`] does.
    pub(crate) fn read(view: View<'m>) -> Result<Self> {
        let mut reader = SizeReader::default();
        let size = reader.size(view, 1.0)?;
        let named = reader
            .non_si
            .into_iter()
            .map(|(base, exponent)| Ok((name_of(base)?.unwrap_or_default().to_lowercase(), exponent)));
        let mut non_si = named.collect::<Result<Vec<_>>>()?;
        non_si.sort_by(|first, second| first.0.cmp(&second.0));
        Ok(Self { view, kind: UnitKind::of(view)?, name: name_of(view)?, size, non_si })
    }

    pub(crate) fn view(&self) -> View<'m> {
        self.view
    }

    pub(crate) fn kind(&self) -> &UnitKind {
        &self.kind
    }

    /// `MILLIMETRE`, `foot` or `EUR`, in the file's letter case. A derived unit seldom has a name.
    pub(crate) fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// `None` for a currency, a context-dependent unit, and a unit that is defined through one of those.
    pub(crate) fn size(&self) -> Option<Unit> {
        self.non_si.is_empty().then_some(self.size)
    }

    /// Whether a number means the same in both units, but for the rounding of their conversion factors. The kinds are
    /// not compared.
    pub(crate) fn is_same_as(&self, other: &UnitDefinition<'_>) -> bool {
        self.non_si == other.non_si && self.size.is_close_to(other.size)
    }

    /// A number in this unit, in `target`. `None` between two currencies, and wherever else the rate is unknown.
    pub(crate) fn convert(&self, number: f64, target: &UnitDefinition<'_>) -> Option<f64> {
        if self.is_same_as(target) {
            return Some(number);
        }
        (self.non_si == target.non_si).then(|| target.size.from_si(self.size.to_si(number)))
    }
}

/// For messages: `millimetre`, `eur`, `1000 of the SI unit`.
impl fmt::Display for UnitDefinition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name().filter(|name| !name.is_empty()) {
            Some(name) => write!(f, "{}", name.to_lowercase().escape_debug()),
            None => write!(f, "{} of the SI unit", self.size.factor),
        }
    }
}

fn name_of(unit: View<'_>) -> Result<Option<String>> {
    Ok(if let Some(si) = unit.cast::<IfcSIUnit>() {
        let (prefix, name) = (si.prefix()?.map_or("", IfcSIPrefix::as_str), si.name()?.as_str());
        // The prefix belongs to the metre, not to the square or the cube.
        Some(match name.strip_suffix("METRE") {
            Some(power) => format!("{power}{prefix}METRE"),
            None => format!("{prefix}{name}"),
        })
    } else if let Some(converted) = unit.cast::<IfcConversionBasedUnit>() {
        Some(converted.name()?.into())
    } else if let Some(dependent) = unit.cast::<IfcContextDependentUnit>() {
        Some(dependent.name()?.into())
    } else if let Some(derived) = unit.cast::<IfcDerivedUnit>() {
        derived.name()?.map(String::from)
    } else if let Some(monetary) = unit.cast::<IfcMonetaryUnit>() {
        // IFC2X3 has an enumeration of currencies, and later releases have a label.
        let currency = monetary.currency()?;
        let code = currency.untyped().as_enum().or(currency.untyped().as_str());
        Some(code.ok_or_else(|| unit.fault("wrong-type", format!("the currency of {unit} is not a name")))?.into())
    } else {
        return Err(not_a_unit(unit));
    })
}

fn not_a_unit(view: View<'_>) -> Error {
    view.fault("wrong-type", format!("{view} is not a unit"))
}

fn bad_unit(unit: View<'_>, complaint: &str) -> Error {
    unit.fault("bad-unit", format!("{unit} {complaint}"))
}

pub(super) fn size_in_si(unit: View<'_>) -> Result<Unit> {
    let mut reader = SizeReader::default();
    let size = reader.size(unit, 1.0)?;
    match reader.non_si.first() {
        Some((base, _)) => Err(base.fault("not-supported", format!("{base} has no size in SI"))),
        None => Ok(size),
    }
}

#[derive(Default)]
struct SizeReader<'m> {
    visited: usize,
    /// Each unit without a size in SI that was met, with its exponent in the unit that is being read.
    non_si: Vec<(View<'m>, f64)>,
}

impl<'m> SizeReader<'m> {
    fn size(&mut self, view: View<'m>, exponent: f64) -> Result<Unit> {
        self.visited += 1;
        if self.visited > MOST_UNITS {
            return Err(bad_unit(view, "is defined by itself, or by too many others"));
        }
        let size = if let Some(si) = view.cast::<IfcSIUnit>() {
            si_size(si)?
        } else if let Some(converted) = view.cast::<IfcConversionBasedUnit>() {
            self.converted_size(converted, exponent)?
        } else if let Some(derived) = view.cast::<IfcDerivedUnit>() {
            self.derived_size(derived, exponent)?
        } else if view.is::<IfcContextDependentUnit>() || view.is::<IfcMonetaryUnit>() {
            self.non_si.push((view, exponent));
            Unit::SI
        } else {
            return Err(not_a_unit(view));
        };
        if size.factor.is_normal() && size.factor > 0.0 && size.zero.is_finite() {
            Ok(size)
        } else {
            Err(bad_unit(view, "has no positive, finite size"))
        }
    }

    fn converted_size(&mut self, unit: IfcConversionBasedUnit<'m>, exponent: f64) -> Result<Unit> {
        let measure = unit.conversion_factor()?;
        let base = self.size(view_of(measure.unit_component()?), exponent)?;
        // The typed getter gives a select of over a hundred measures, and any of them will do here.
        let factor: f64 = measure.required_in(IfcMeasureWithUnit::NAME, "ValueComponent")?;
        let with_offset = unit.cast::<IfcConversionBasedUnitWithOffset>();
        let offset = with_offset.map_or(Ok(0.0), |unit| unit.conversion_offset())?;
        // The standard's example gives Fahrenheit the factor 1.8, the inverse of what a factor means elsewhere,
        // and files have the offset with either sign. A scale with this zero can only be Fahrenheit.
        if (offset.abs() - FAHRENHEIT_OFFSET).abs() < 0.01 {
            return Ok(Unit { factor: 5.0 / 9.0, zero: FAHRENHEIT_OFFSET * 5.0 / 9.0 });
        }
        Ok(Unit { factor: factor * base.factor, zero: base.to_si(-offset * factor) })
    }

    /// Within a product of units, a degree is a difference of temperatures, so the zeros drop out.
    fn derived_size(&mut self, unit: IfcDerivedUnit<'m>, exponent: f64) -> Result<Unit> {
        let elements = unit.elements()?.into_vec()?;
        if elements.is_empty() {
            return Err(bad_unit(unit.view(), "has no elements"));
        }
        let mut factor = 1.0;
        for element in elements {
            // The typed getter would refuse an exponent that is written as a real, whose meaning is certain.
            let power: f64 = element.required_in(IfcDerivedUnitElement::NAME, "Exponent")?;
            factor *= self.size(element.unit()?.view(), exponent * power)?.factor.powf(power);
        }
        Ok(Unit { factor, zero: 0.0 })
    }
}

fn si_size(unit: IfcSIUnit<'_>) -> Result<Unit> {
    let exponent = match unit.prefix()? {
        None => 0,
        Some(prefix) => {
            let known = PREFIXES.iter().find(|(name, _)| *name == prefix.as_str());
            known.ok_or_else(|| bad_unit(unit.view(), "has an unknown prefix"))?.1
        }
    };
    let (name, unit_type) = (unit.name()?, unit.unit_type()?);
    if EXTENTS.iter().any(|&(extent, fitting)| unit_type == extent && name != fitting) {
        return Err(bad_unit(unit.view(), "has a name that does not fit its type"));
    }
    let (exponent, zero) = match name {
        IfcSIUnitName::SQUARE_METRE => (2 * exponent, 0.0),
        IfcSIUnitName::CUBIC_METRE => (3 * exponent, 0.0),
        IfcSIUnitName::GRAM => (exponent - 3, 0.0),
        IfcSIUnitName::DEGREE_CELSIUS => (exponent, 273.15),
        _ => (exponent, 0.0),
    };
    // Unlike `powi`, repeated multiplication gives the same result on every platform.
    let power = (0..exponent.abs()).fold(1.0, |power: f64, _| power * 10.0);
    Ok(Unit { factor: if exponent < 0 { power.recip() } else { power }, zero })
}

pub(super) fn view_of(unit: IfcUnit<'_>) -> View<'_> {
    match unit {
        IfcUnit::IfcDerivedUnit(unit) => unit.view(),
        IfcUnit::IfcMonetaryUnit(unit) => unit.view(),
        IfcUnit::IfcNamedUnit(unit) => unit.view(),
    }
}
