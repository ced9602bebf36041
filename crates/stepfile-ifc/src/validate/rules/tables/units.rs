//! Units and their dimensions.

use super::prelude::*;
use foldhash::HashSet;

/// The powers of the seven base quantities, in the order of [`EXPONENTS`].
type Powers = [i8; 7];

const EXPONENTS: [Attr; 7] = [
    LengthExponent,
    MassExponent,
    TimeExponent,
    ElectricCurrentExponent,
    ThermodynamicTemperatureExponent,
    AmountOfSubstanceExponent,
    LuminousIntensityExponent,
];

/// Each type of unit with its SI units and its dimensions.
const QUANTITIES: &[(&str, &[&str], Powers)] = &[
    ("LENGTHUNIT", &["METRE"], [1, 0, 0, 0, 0, 0, 0]),
    ("AREAUNIT", &["SQUARE_METRE"], [2, 0, 0, 0, 0, 0, 0]),
    ("VOLUMEUNIT", &["CUBIC_METRE"], [3, 0, 0, 0, 0, 0, 0]),
    ("PLANEANGLEUNIT", &["RADIAN"], [0, 0, 0, 0, 0, 0, 0]),
    ("SOLIDANGLEUNIT", &["STERADIAN"], [0, 0, 0, 0, 0, 0, 0]),
    ("MASSUNIT", &["GRAM"], [0, 1, 0, 0, 0, 0, 0]),
    ("TIMEUNIT", &["SECOND"], [0, 0, 1, 0, 0, 0, 0]),
    ("FREQUENCYUNIT", &["HERTZ"], [0, 0, -1, 0, 0, 0, 0]),
    ("FORCEUNIT", &["NEWTON"], [1, 1, -2, 0, 0, 0, 0]),
    ("PRESSUREUNIT", &["PASCAL"], [-1, 1, -2, 0, 0, 0, 0]),
    ("ENERGYUNIT", &["JOULE"], [2, 1, -2, 0, 0, 0, 0]),
    ("POWERUNIT", &["WATT"], [2, 1, -3, 0, 0, 0, 0]),
    ("ELECTRICCURRENTUNIT", &["AMPERE"], [0, 0, 0, 1, 0, 0, 0]),
    ("ELECTRICCHARGEUNIT", &["COULOMB"], [0, 0, 1, 1, 0, 0, 0]),
    ("ELECTRICVOLTAGEUNIT", &["VOLT"], [2, 1, -3, -1, 0, 0, 0]),
    ("ELECTRICCAPACITANCEUNIT", &["FARAD"], [-2, -1, 4, 2, 0, 0, 0]),
    ("ELECTRICRESISTANCEUNIT", &["OHM"], [2, 1, -3, -2, 0, 0, 0]),
    ("ELECTRICCONDUCTANCEUNIT", &["SIEMENS"], [-2, -1, 3, 2, 0, 0, 0]),
    ("MAGNETICFLUXUNIT", &["WEBER"], [2, 1, -2, -1, 0, 0, 0]),
    ("MAGNETICFLUXDENSITYUNIT", &["TESLA"], [0, 1, -2, -1, 0, 0, 0]),
    ("INDUCTANCEUNIT", &["HENRY"], [2, 1, -2, -2, 0, 0, 0]),
    ("THERMODYNAMICTEMPERATUREUNIT", &["KELVIN", "DEGREE_CELSIUS"], [0, 0, 0, 0, 1, 0, 0]),
    ("AMOUNTOFSUBSTANCEUNIT", &["MOLE"], [0, 0, 0, 0, 0, 1, 0]),
    ("LUMINOUSINTENSITYUNIT", &["CANDELA"], [0, 0, 0, 0, 0, 0, 1]),
    ("LUMINOUSFLUXUNIT", &["LUMEN"], [0, 0, 0, 0, 0, 0, 1]),
    ("ILLUMINANCEUNIT", &["LUX"], [-2, 0, 0, 0, 0, 0, 1]),
    ("RADIOACTIVITYUNIT", &["BECQUEREL"], [0, 0, -1, 0, 0, 0, 0]),
    ("ABSORBEDDOSEUNIT", &["GRAY"], [2, 0, -2, 0, 0, 0, 0]),
    ("DOSEEQUIVALENTUNIT", &["SIEVERT"], [2, 0, -2, 0, 0, 0, 0]),
];

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcNamedUnit", "WR1") => special(has_dimensions_of_its_type, "its dimensions must be those of its UnitType")
            .at(UnitType)
            .or_say(|unit| Some(format!("they do not fit {}", unit.get(UnitType))))
            .into(),
        ("IfcDerivedUnit", "WR1") => {
            special(is_really_derived, "it must have several elements, or one whose exponent is not 1")
                .at(Elements)
                .into()
        }
        ("IfcDerivedUnit", "WR2") => UserDefined(UnitType, UserDefinedType),
        ("IfcUnitAssignment", "WR01") => {
            special(|units| Some(repeated_unit(units).is_none()), "it must have at most one unit of each type")
                .at(Units)
                .or_say(|units| Some(format!("{} is a second one", repeated_unit(units)?)))
                .into()
        }
        _ => return None,
    })
}

/// IFC2X3 has the dimensions of capacitance wrong, and derives other wrong ones for the farad. So that is never valid.
fn demanded_powers(unit: Node<'_>) -> Option<Powers> {
    match (unit.get(UnitType).item()?, unit.release()) {
        ("ELECTRICCAPACITANCEUNIT", Ifc2x3) => Some([-2, 1, 4, 1, 0, 0, 0]),
        (unit_type, _) => QUANTITIES.iter().find(|row| row.0 == unit_type).map(|row| row.2),
    }
}

fn has_dimensions_of_its_type(unit: Node<'_>) -> Truth {
    let demanded = demanded_powers(unit)?;
    if unit.is(IfcSIUnit) {
        let name = unit.get(Name).item();
        let row = QUANTITIES.iter().find(|row| name.is_some_and(|name| row.1.contains(&name)));
        return Some(row.map_or([0; 7], |row| row.2) == demanded);
    }
    let dimensions = unit.get(Dimensions);
    let is_demanded = |(exponent, power): (Attr, i8)| dimensions.get(exponent).number() == Some(power.into());
    Some(EXPONENTS.into_iter().zip(demanded).all(is_demanded))
}

fn is_really_derived(unit: Node<'_>) -> Truth {
    let elements = unit.get(Elements);
    match elements.len()? {
        1 => not(elements.at(0).get(Exponent).is_number(1.0)),
        count => Some(count > 1),
    }
}

/// The first unit whose type an earlier one has. There may be any number of user-defined units.
fn repeated_unit(assignment: Node<'_>) -> Option<Value<'_>> {
    let mut seen = HashSet::default();
    assignment.get(Units).find(|unit| match unit.get(UnitType).item() {
        _ if unit.is(IfcMonetaryUnit) => !seen.insert(None),
        None | Some("USERDEFINED") => false,
        unit_type => !seen.insert(unit_type),
    })
}
