//! From a file's units to SI and back. This is the only module that reads units.
//!
//! With the feature `coordination`, `convert` and `convert_like` bring a whole model to other units.
//!
//! ```
//! # use stepfile_ifc::{Model, Value};
//! # let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
//! assert_eq!(model.unit("IfcLengthMeasure")?.factor(), 0.001);
//! assert_eq!(model.to_si(&Value::typed("IfcPositiveLengthMeasure", 2800.0))?, Some(2.8));
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

#[cfg(feature = "coordination")]
mod convert;
mod definition;
mod project;
mod property;

#[cfg(feature = "coordination")]
pub(crate) use convert::convert_to_units_of;
#[cfg(feature = "coordination")]
pub use convert::{Converted, NamedUnit, convert, convert_like};
pub(crate) use definition::{UnitDefinition, UnitKind};
pub(crate) use project::{assigned_units, owning_project, unit_at, unit_type};
pub(crate) use property::to_project_unit;

use crate::ifc::IfcObjectDefinition;
use crate::{Model, TypedView, View};
use project::{missing, size_for};
use stepfile::{Diagnostic, Error, Result, Severity, Value};

/// Exporters round conversion factors differently. The international foot and the US survey foot differ by two
/// parts in a million, so this still tells them apart.
const TOLERANCE: f64 = 1e-6;

/// The size of a unit. SI here means metres, kilograms, seconds, kelvins, radians and their products.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    factor: f64,
    /// The SI value of this unit's zero: 273.15 for degrees Celsius.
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
        definition::size_in_si(unit.view())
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

    /// Whether the two are the same unit, but for the rounding of their conversion factors.
    pub(crate) fn is_close_to(self, other: Self) -> bool {
        let close = |first: f64, second: f64| (first - second).abs() <= TOLERANCE * first.abs().max(second.abs());
        close(self.factor, other.factor) && close(self.zero, other.zero)
    }

    /// 1000 is exact where 0.001 is not, so dividing gives 2.8 and not 2.8000000000000003.
    fn divisor(self) -> Option<f64> {
        Some(self.factor.recip().round()).filter(|divisor| divisor.recip() == self.factor)
    }
}

fn check_known(model: &Model, measure: &str) -> Result<()> {
    let unknown = || Error::refused(format!("there is no measure `{}`", measure.escape_debug()));
    model.schema().defined_type(measure).map(drop).ok_or_else(unknown)
}

/// A length that was read from an attribute of `view`, in metres.
pub(crate) fn metres(view: View<'_>, length: Option<f64>) -> Result<Option<f64>> {
    match length {
        None => Ok(None),
        // Zero is the same in every unit.
        Some(0.0) => Ok(Some(0.0)),
        Some(length) if length.is_finite() => Ok(Some(unit_at(view, "IfcLengthMeasure")?.to_si(length))),
        Some(_) => Err(view.fault("wrong-type", format!("{view} has a length that is not finite"))),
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
        size_for(self.project(), measure)?.ok_or_else(|| match self.project() {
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
