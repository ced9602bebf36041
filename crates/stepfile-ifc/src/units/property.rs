//! The numbers of properties and quantities, which may name a unit of their own.

use super::project::{assigned_unit, is_angle};
use super::{Unit, UnitDefinition, UnitKind, owning_project, unit_at, unit_type};
use crate::ifc::IfcNamedUnit;
use crate::{Property, View};
use stepfile::{Result, Value};
use stepfile_express::Type;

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
        let view = self.view();
        let unit = match (self.unit()?, value) {
            (Some(own), _) => Unit::of(own)?,
            (None, Value::Typed(measure, _)) => unit_at(view, measure)?,
            // The attributes of a predefined set have their measure in the schema.
            (None, _) => match view.slot(self.name()).map(|(attribute, _)| attribute.ty()) {
                Some(Type::Defined(measure)) => unit_at(view, measure.name())?,
                _ => return Err(view.fault("missing-unit", format!("{view} names no measure"))),
            },
        };
        Ok(Some(unit.to_si(number)))
    }
}

/// A value in the unit `own`, in the unit that the project of `object` has for it; `None` if it is no number.
///
/// The value's measure says which of the project's units is meant. For an IfcReal, which has no measure, the kind of
/// `own` says it. Ratios, and angles in a project without an angle unit, are converted to SI.
///
/// The error is `missing-unit` if the project has no such unit, `not-supported` if the rate between the two is unknown
/// (two currencies), and `bad-unit` if `own` does not fit the measure.
pub(crate) fn to_project_unit(object: View<'_>, own: View<'_>, value: &Value<'_>) -> Result<Option<f64>> {
    let Some(number) = value.untyped().as_real() else { return Ok(None) };
    let measure = if let Value::Typed(measure, _) = value { measure.to_ascii_uppercase() } else { String::new() };
    let (unit, wanted) = (UnitDefinition::read(own)?, unit_type(&measure));
    let is_wanted = |kind: &UnitKind| match (wanted.as_deref(), kind) {
        (None | Some("CONTEXTDEPENDENTUNIT"), _) => kind == unit.kind(),
        (Some(wanted), UnitKind::Standard(name)) => wanted == *name,
        (Some(wanted), UnitKind::Monetary) => wanted == "MONETARYUNIT",
        (Some(_), UnitKind::UserDefined(_)) => false,
    };
    let Some(target) = assigned_unit(owning_project(object)?, is_wanted)? else {
        let needs_no_unit = measure.ends_with("RATIOMEASURE") || wanted.as_deref().is_some_and(is_angle);
        let in_si = unit.size().filter(|_| needs_no_unit).map(|size| size.to_si(number));
        let missing = || own.fault("missing-unit", format!("the project has no unit to convert {unit} to"));
        return in_si.map(Some).ok_or_else(missing);
    };
    // Derived units of different kinds may measure the same thing, as pressure and modulus of elasticity do.
    let is_named = own.is::<IfcNamedUnit>() && target.view().is::<IfcNamedUnit>();
    if is_named && matches!(unit.kind(), UnitKind::Standard(_)) && unit.kind() != target.kind() {
        let message = format!("{own} measures {}, but is the unit of a value of {}", unit.kind(), target.kind());
        return Err(own.fault("bad-unit", message));
    }
    let unknown = || own.fault("not-supported", format!("the rate from {unit} to the project's {target} is unknown"));
    unit.convert(number, &target).map(Some).ok_or_else(unknown)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    const FILE: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
        FILE_SCHEMA(('IFC4'));ENDSEC;DATA;
        #1=IFCPROJECT('0000000000000000000000',$,'P',$,$,$,$,$,#2); #2=IFCUNITASSIGNMENT((#3,#4,#5,#6));
        #3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.); #4=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.KELVIN.);
        #5=IFCMONETARYUNIT('EUR'); #6=IFCCONTEXTDEPENDENTUNIT($,.USERDEFINED.,'piece');
        #10=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
        #11=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
        #12=IFCMONETARYUNIT('eur'); #13=IFCMONETARYUNIT('USD'); #14=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);
        #15=IFCSIUNIT(*,.PLANEANGLEUNIT.,.MILLI.,.RADIAN.);
        ENDSEC;END-ISO-10303-21;";

    #[test]
    fn a_value_comes_to_the_projects_unit_or_is_an_error() {
        let model = Model::from_bytes(FILE).unwrap();
        for (own, measure, wanted) in [
            (10, "IfcPositiveLengthMeasure", Ok(2.5)),
            (10, "IfcReal", Ok(2.5)),
            (11, "IfcThermodynamicTemperatureMeasure", Ok(2773.15)),
            (12, "IfcMonetaryMeasure", Ok(2500.0)),
            (6, "IfcCountMeasure", Ok(2500.0)),
            (15, "IfcPlaneAngleMeasure", Ok(2.5)),
            (13, "IfcMonetaryMeasure", Err("not-supported")),
            (14, "IfcMassMeasure", Err("missing-unit")),
            (14, "IfcLengthMeasure", Err("bad-unit")),
        ] {
            let (project, own) = (model.view(1).unwrap(), model.view(own).unwrap());
            let got = to_project_unit(project, own, &Value::typed(measure, 2500.0));
            let got = got.map(Option::unwrap).map_err(|error| error.diagnostic().unwrap().code());
            assert_eq!(got, wanted, "{own} as {measure}");
        }
    }
}
