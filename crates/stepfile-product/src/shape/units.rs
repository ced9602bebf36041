//! The size of a length unit, and the name of any unit.

use crate::read::{target, targets, text};
use stepfile::{Result, Value};
use stepfile_model::View;

/// How many conversions may lead from a unit to the metre. This ends a cycle.
const LONGEST_CONVERSION: usize = 16;

const PREFIXES: [(&str, &str, f64); 16] = [
    ("EXA", "E", 1e18),
    ("PETA", "P", 1e15),
    ("TERA", "T", 1e12),
    ("GIGA", "G", 1e9),
    ("MEGA", "M", 1e6),
    ("KILO", "k", 1e3),
    ("HECTO", "h", 1e2),
    ("DECA", "da", 1e1),
    ("DECI", "d", 1e-1),
    ("CENTI", "c", 1e-2),
    ("MILLI", "m", 1e-3),
    ("MICRO", "µ", 1e-6),
    ("NANO", "n", 1e-9),
    ("PICO", "p", 1e-12),
    ("FEMTO", "f", 1e-15),
    ("ATTO", "a", 1e-18),
];

/// The SI units that are common in CAD files. Others are written out.
const SYMBOLS: [(&str, &str); 9] = [
    ("METRE", "m"),
    ("GRAM", "g"),
    ("SECOND", "s"),
    ("RADIAN", "rad"),
    ("KELVIN", "K"),
    ("DEGREE_CELSIUS", "°C"),
    ("NEWTON", "N"),
    ("PASCAL", "Pa"),
    ("WATT", "W"),
];

pub(crate) fn context_of(representation: View<'_>) -> Result<View<'_>> {
    representation.required_in("representation", "context_of_items")
}

/// The length unit that a representation context assigns.
pub(crate) fn length_unit(context: View<'_>) -> Result<Option<View<'_>>> {
    let units = targets(context, "", "units")?;
    // Some exporters leave out the part LENGTH_UNIT(). A unit that does not lead to the metre is of another kind.
    let declared = units.iter().find(|unit| unit.is_a("length_unit"));
    Ok(declared.or_else(|| units.iter().find(|&&unit| metres(unit).is_ok())).copied())
}

/// The size of a length unit.
pub(super) fn metres(unit: View<'_>) -> Result<f64> {
    let (mut current, mut size) = (unit, 1.0);
    for _ in 0..LONGEST_CONVERSION {
        if !current.is_a("conversion_based_unit") {
            break;
        }
        let factor = target(current, "conversion_factor", "measure_with_unit")?;
        size *= factor.required_in::<f64>("measure_with_unit", "value_component")?;
        current = factor.required_in("measure_with_unit", "unit_component")?;
    }
    if current.is_a("si_unit") && current.value("name")?.as_enum() == Some("METRE") && size > 0.0 && size.is_finite() {
        return Ok(size * prefix(current)?.1);
    }
    Err(unit.fault("bad-unit", format!("the length unit {} is no positive number of metres", unit.id())))
}

fn prefix(unit: View<'_>) -> Result<(&'static str, f64)> {
    let Some(given) = unit.get::<Value<'_>>("prefix")? else { return Ok(("", 1.0)) };
    let known = PREFIXES.iter().find(|(name, ..)| given.as_enum() == Some(name));
    known.map(|&(_, symbol, factor)| (symbol, factor)).ok_or_else(|| unit.fault("bad-unit", "this is no SI prefix"))
}

/// `mm`, `INCH` or `kg*m^-3`. A unit without a name, as for a count, gives `None`.
pub(crate) fn name(unit: View<'_>) -> Result<Option<String>> {
    if !unit.is_a("derived_unit") {
        return simple_name(unit);
    }
    let mut factors = Vec::new();
    for element in targets(unit, "", "elements")? {
        let exponent: f64 = element.required_in("derived_unit_element", "exponent")?;
        let base = simple_name(element.required_in("derived_unit_element", "unit")?)?;
        factors.extend(base.map(|base| if exponent == 1.0 { base } else { format!("{base}^{exponent}") }));
    }
    Ok((!factors.is_empty()).then(|| factors.join("*")))
}

fn simple_name(unit: View<'_>) -> Result<Option<String>> {
    if !unit.is_a("si_unit") {
        return Ok(text(unit, "name")?.map(Into::into));
    }
    let name = unit.value("name")?;
    let name = name.as_enum().ok_or_else(|| unit.fault("bad-unit", "this SI unit has no name"))?;
    Ok(Some(match (SYMBOLS.iter().find(|(known, _)| *known == name), unit.value("prefix")?) {
        (Some((_, symbol)), _) => format!("{}{symbol}", prefix(unit)?.0),
        (None, prefix) => format!("{}{name}", prefix.as_enum().unwrap_or_default()).to_lowercase(),
    }))
}
