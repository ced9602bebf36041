//! The symbols of units, and the conversion between the unit in a heading and the unit of a value.

use crate::text::number::rounded;
use foldhash::HashMap;
use std::rc::Rc;
use stepfile_ifc::ifc::*;
use stepfile_ifc::units::Unit as Size;
use stepfile_ifc::{Id, Result, View};

/// Units that a heading may name although the model does not use them.
struct Family {
    unit_type: IfcUnitEnum,
    /// The type of a new property that has such a unit.
    measure: &'static str,
    /// Each symbol with its size in SI.
    units: &'static [(&'static str, f64)],
}

const fn family(unit_type: IfcUnitEnum, measure: &'static str, units: &'static [(&'static str, f64)]) -> Family {
    Family { unit_type, measure, units }
}

const DEGREE: f64 = std::f64::consts::PI / 180.0;

#[rustfmt::skip]
const FAMILIES: [Family; 11] = [
    family(IfcUnitEnum::LENGTHUNIT, "IfcLengthMeasure", &[
        ("mm", 1e-3), ("cm", 1e-2), ("dm", 0.1), ("m", 1.0), ("km", 1e3), ("in", 0.0254), ("ft", 0.3048), ("yd", 0.9144),
    ]),
    family(IfcUnitEnum::AREAUNIT, "IfcAreaMeasure", &[
        ("mm²", 1e-6), ("cm²", 1e-4), ("dm²", 1e-2), ("m²", 1.0), ("ha", 1e4), ("km²", 1e6),
        ("in²", 0.000_645_16), ("ft²", 0.092_903_04), ("yd²", 0.836_127_36),
    ]),
    family(IfcUnitEnum::VOLUMEUNIT, "IfcVolumeMeasure", &[
        ("mm³", 1e-9), ("cm³", 1e-6), ("dm³", 1e-3), ("l", 1e-3), ("L", 1e-3), ("m³", 1.0),
        ("in³", 0.000_016_387_064), ("ft³", 0.028_316_846_592), ("yd³", 0.764_554_857_984),
    ]),
    family(IfcUnitEnum::MASSUNIT, "IfcMassMeasure", &[("g", 1e-3), ("kg", 1.0), ("t", 1e3), ("lb", 0.453_592_37)]),
    family(IfcUnitEnum::TIMEUNIT, "IfcTimeMeasure", &[("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)]),
    family(IfcUnitEnum::PLANEANGLEUNIT, "IfcPlaneAngleMeasure", &[("rad", 1.0), ("deg", DEGREE), ("°", DEGREE)]),
    family(IfcUnitEnum::THERMODYNAMICTEMPERATUREUNIT, "IfcThermodynamicTemperatureMeasure", &[
        ("K", 1.0), ("°C", 1.0), ("°F", 5.0 / 9.0),
    ]),
    family(IfcUnitEnum::FORCEUNIT, "IfcForceMeasure", &[("N", 1.0), ("kN", 1e3), ("MN", 1e6)]),
    family(IfcUnitEnum::PRESSUREUNIT, "IfcPressureMeasure", &[("Pa", 1.0), ("kPa", 1e3), ("MPa", 1e6), ("bar", 1e5)]),
    family(IfcUnitEnum::POWERUNIT, "IfcPowerMeasure", &[("W", 1.0), ("kW", 1e3), ("MW", 1e6)]),
    family(IfcUnitEnum::ENERGYUNIT, "IfcEnergyMeasure", &[("J", 1.0), ("kJ", 1e3), ("MJ", 1e6), ("kWh", 3.6e6)]),
];

/// The SI value of the zero of each scale that does not start at the SI zero.
const ZEROS: [(&str, f64); 2] = [("°C", 273.15), ("°F", 459.67 * 5.0 / 9.0)];

/// The symbols of the SI's names and prefixes. One that is not here, such as the ohm, is written out. All of them
/// survive in Windows-1252.
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 32] = [
    ("METRE", "m"), ("SQUARE_METRE", "m²"), ("CUBIC_METRE", "m³"), ("GRAM", "g"), ("SECOND", "s"), ("AMPERE", "A"),
    ("KELVIN", "K"), ("DEGREE_CELSIUS", "°C"), ("MOLE", "mol"), ("CANDELA", "cd"), ("RADIAN", "rad"),
    ("STERADIAN", "sr"), ("HERTZ", "Hz"), ("NEWTON", "N"), ("PASCAL", "Pa"), ("JOULE", "J"), ("WATT", "W"),
    ("COULOMB", "C"), ("VOLT", "V"), ("FARAD", "F"), ("SIEMENS", "S"), ("LUMEN", "lm"), ("LUX", "lx"),
    ("GIGA", "G"), ("MEGA", "M"), ("KILO", "k"), ("HECTO", "h"), ("DECI", "d"), ("CENTI", "c"), ("MILLI", "m"),
    ("MICRO", "µ"), ("NANO", "n"),
];

/// Exporters round the factor of a foot or a degree. Within this fraction, it is still that unit.
const TOLERANCE: f64 = 1e-6;

/// A unit's size and zero in SI.
#[derive(Clone, Copy, PartialEq)]
struct Scale {
    factor: f64,
    zero: f64,
}

impl Scale {
    fn is_close_to(self, other: Self) -> bool {
        (self.factor / other.factor - 1.0).abs() <= TOLERANCE && (self.zero - other.zero).abs() <= 1e-3
    }
}

/// `m2` and `m^2` are other ways to write `m²`.
fn is_same_symbol(first: &str, second: &str) -> bool {
    let plain = |symbol: &str| symbol.replace('²', "2").replace('³', "3").replace(['^', ' '], "");
    first == second || plain(first) == plain(second)
}

impl Family {
    fn scales(&self) -> impl Iterator<Item = (&'static str, Scale)> {
        self.units.iter().map(|&(symbol, factor)| {
            let zero = ZEROS.iter().find(|(shifted, _)| *shifted == symbol).map_or(0.0, |&(_, zero)| zero);
            (symbol, Scale { factor, zero })
        })
    }

    /// People write `MM` for `mm`. Only the M of a megawatt, a meganewton and the like would change its meaning.
    fn scale(&self, symbol: &str) -> Option<Scale> {
        let in_any_case =
            |known: &str| !known.starts_with('M') && is_same_symbol(&known.to_lowercase(), &symbol.to_lowercase());
        let exact = self.scales().find(|(known, _)| is_same_symbol(known, symbol));
        exact.or_else(|| self.scales().find(|(known, _)| in_any_case(known))).map(|(_, scale)| scale)
    }
}

/// The type that a new property gets from the unit in its heading.
pub(crate) fn measure_for(symbol: &str) -> Option<&'static str> {
    let has_symbol = |family: &&Family| family.units.iter().any(|(known, _)| is_same_symbol(known, symbol));
    FAMILIES.iter().find(has_symbol).map(|family| family.measure)
}

/// A unit of the model.
pub(crate) struct Unit {
    pub(crate) symbol: String,
    /// Its family and size, if it can be converted.
    known: Option<(&'static Family, Scale)>,
}

/// Converts between a unit of the model and the unit that a table names.
#[derive(Clone, Copy)]
pub(crate) struct Conversion(Option<(Scale, Scale)>);

impl Conversion {
    pub(crate) const NONE: Self = Self(None);

    pub(crate) fn is_none(self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn to_table(self, number: f64) -> f64 {
        self.0.map_or(number, |(model, table)| convert(number, model, table))
    }

    pub(crate) fn to_model(self, number: f64) -> f64 {
        self.0.map_or(number, |(model, table)| convert(number, table, model))
    }
}

/// The result is rounded, so that 0.35 m is 350 mm and not 349.99999999999994. Subtracting a zero loses more digits.
fn convert(number: f64, from: Scale, to: Scale) -> f64 {
    let converted = (number * from.factor + (from.zero - to.zero)) / to.factor;
    if from.zero == to.zero { rounded(converted, 15) } else { (converted * 1e10).round() / 1e10 }
}

impl Unit {
    fn read(view: View<'_>) -> Result<Self> {
        let unit_type = view.cast::<IfcNamedUnit>().map(|named| named.unit_type()).transpose()?;
        let family = FAMILIES.iter().find(|family| Some(family.unit_type) == unit_type);
        // A unit without a size, such as one that depends on its context, still has a name. It is just not converted.
        let size = family.and_then(|_| Size::of(view).ok());
        let known = family.zip(size.map(|size| Scale { factor: size.factor(), zero: size.to_si(0.0) }));
        let usual = known.and_then(|(family, own)| family.scales().find(|(_, scale)| scale.is_close_to(own)));
        let symbol = match usual {
            Some((symbol, _)) => symbol.to_owned(),
            None => own_symbol(view)?,
        };
        // A symbol has to survive in a heading, and after a number.
        let is_allowed = |next: &char| !next.is_control() && !matches!(next, '[' | ']' | ';');
        Ok(Self { symbol: symbol.chars().filter(is_allowed).take(60).collect::<String>().trim().into(), known })
    }

    /// `None` if `symbol` is unknown, or measures something else.
    pub(crate) fn conversion(&self, symbol: &str) -> Option<Conversion> {
        if is_same_symbol(&self.symbol, symbol) {
            return Some(Conversion::NONE);
        }
        let usual = self.known.and_then(|(family, own)| Some((own, family.scale(symbol)?)));
        match usual {
            Some((own, other)) => Some(Conversion(Some((own, other)).filter(|_| !own.is_close_to(other)))),
            // `w/(m²·k)` is the same unit in other letters, but `MV` is not `mV`.
            None => (!symbol.contains('M') && self.symbol.to_lowercase() == symbol && !self.symbol.contains('M'))
                .then_some(Conversion::NONE),
        }
    }
}

/// The symbol of a unit that no [`Family`] has: `kV`, `EUR` or `W/(m²·K)`.
fn own_symbol(unit: View<'_>) -> Result<String> {
    if let Some(si) = unit.cast::<IfcSIUnit>() {
        let symbol = |name: &str| match SYMBOLS.iter().find(|(known, _)| *known == name) {
            Some(&(_, symbol)) => symbol.to_owned(),
            None => name.to_lowercase(),
        };
        return Ok(symbol(si.prefix()?.map_or("", IfcSIPrefix::as_str)) + &symbol(si.name()?.as_str()));
    }
    if let Some(derived) = unit.cast::<IfcDerivedUnit>() {
        return derived_symbol(derived);
    }
    // IFC2X3 has an enumeration of currencies, and later releases have a label.
    let name = unit.value(if unit.is::<IfcMonetaryUnit>() { "Currency" } else { "Name" })?;
    Ok(name.untyped().as_str().or(name.as_enum()).map_or_else(|| unit.id().to_string(), str::to_owned))
}

fn derived_symbol(unit: IfcDerivedUnit<'_>) -> Result<String> {
    let (mut above, mut below) = (Vec::new(), Vec::new());
    for element in unit.elements()? {
        // The element's unit is a named one, so this recursion ends there.
        let element = element?;
        let (symbol, exponent) = (Unit::read(element.unit()?.view())?.symbol, element.exponent()?);
        let symbol =
            if symbol.ends_with(['²', '³']) && exponent.unsigned_abs() > 1 { format!("({symbol})") } else { symbol };
        let power = match exponent.unsigned_abs() {
            0 => continue,
            1 => symbol,
            2 => symbol + "²",
            3 => symbol + "³",
            other => format!("{symbol}^{other}"),
        };
        if exponent > 0 { &mut above } else { &mut below }.push(power);
    }
    let above = if above.is_empty() { "1".into() } else { above.join("·") };
    Ok(match &below[..] {
        [] => above,
        [only] => format!("{above}/{only}"),
        _ => format!("{above}/({})", below.join("·")),
    })
}

/// The units of a model, each read once.
#[derive(Default)]
pub(crate) struct Units {
    by_id: HashMap<Id, Rc<Unit>>,
    by_measure: HashMap<String, Assigned>,
}

/// The unit that the model's projects assign to a measure.
#[derive(Clone)]
enum Assigned {
    Everywhere(Option<Rc<Unit>>),
    /// The model has several projects, and they disagree. Finding an object's project is slow, so it is done only then.
    ByProject,
}

impl Units {
    /// A unit that cannot be read is named by its id. Its numbers are then shown and taken as they are in the file,
    /// and never converted, so nothing is misread.
    pub(crate) fn own(&mut self, unit: View<'_>) -> Rc<Unit> {
        let unreadable = |_| Unit { symbol: unit.id().to_string(), known: None };
        Rc::clone(self.by_id.entry(unit.id()).or_insert_with(|| Rc::new(Unit::read(unit).unwrap_or_else(unreadable))))
    }

    /// The unit that the project of `object` has for a measure.
    pub(crate) fn assigned(&mut self, object: View<'_>, measure: &str) -> Option<Rc<Unit>> {
        if !self.by_measure.contains_key(measure) {
            let projects = object.model().all::<IfcProject>();
            let mut units: Vec<_> = projects.map(|project| self.read_assigned(project.view(), measure)).collect();
            units
                .dedup_by_key(|unit| unit.as_ref().map(|unit| (unit.symbol.clone(), unit.known.map(|(_, size)| size))));
            let assigned =
                if units.len() > 1 { Assigned::ByProject } else { Assigned::Everywhere(units.pop().flatten()) };
            self.by_measure.insert(measure.to_owned(), assigned);
        }
        match self.by_measure[measure].clone() {
            Assigned::Everywhere(unit) => unit,
            Assigned::ByProject => self.read_assigned(object, measure),
        }
    }

    fn read_assigned(&mut self, object: View<'_>, measure: &str) -> Option<Rc<Unit>> {
        // If the project's units cannot be read, the heading names none, and one that does is refused.
        object.model().assigned_unit(object, measure).ok().flatten().map(|unit| self.own(unit))
    }
}
