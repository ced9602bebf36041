//! Bringing a whole model to other units.
//!
//! # The idea
//!
//! The schema says what nearly every number measures. `IfcCircle.Radius` is an IfcPositiveLengthMeasure, and a value in
//! a select names its measure itself. So each kind of unit that changes gets a [`Scale`](scale::Scale), and one pass
//! over the text replaces the numbers of the measures of that kind ([`values`]).
//!
//! For some numbers the type does not tell. Before the pass, those are collected as [`Exceptions`]: parameters of
//! curves and surfaces ([`parameters`]), values whose unit stands in another instance ([`own_units`]), and map
//! conversions ([`map`]). Curves in the parameter space of a surface are mended after the pass ([`parameter_space`]).
//!
//! No instance of a unit is ever changed. The project's assignment gets a new one ([`assignment`]), so a property or a
//! derived unit that refers to the old one keeps its meaning.
//!
//! # An example
//!
//! From metres and degrees to millimetres and radians:
//!
//! ```text
//! #1=IFCCIRCLE(#9,0.35);                                    350., because the attribute is a length
//! #2=IFCTRIMMEDCURVE(#1,(IFCPARAMETERVALUE(90.)),...);      1.5707963267949, because #1 is a conic
//! #3=IFCPROPERTYSINGLEVALUE('A',$,IFCLENGTHMEASURE(2.),$);  2000., because the value says that it is a length
//! #4=IFCPROPERTYSINGLEVALUE('B',$,IFCLENGTHMEASURE(2.),#8); unchanged, because it has a unit of its own
//! ```

mod assignment;
mod changes;
mod copy;
mod decimal;
mod map;
mod named;
mod own_units;
mod parameter_space;
mod parameters;
mod parametrization;
mod scale;
mod values;

pub use named::NamedUnit;

use crate::edit::reporting::new_errors;
use crate::ifc::{IfcNamedUnit, IfcParameterizedProfileDef};
use crate::{Model, View};
use changes::Changes;
use parametrization::Parametrizations;
use stepfile::{Diagnostics, Error, Result, Severity};
use values::Exceptions;

/// A model in other units, and what was done to get it.
#[derive(Clone, Debug)]
pub struct Converted {
    model: Model,
    notes: Vec<String>,
    value_count: usize,
}

impl Converted {
    /// The converted model. Its instances keep their ids, and all that needed no change keeps its bytes.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The converted model, to edit or to keep.
    pub fn into_model(self) -> Model {
        self.model
    }

    /// One line for each unit that was replaced, such as `length: millimetre to metre`. There are none if the model had
    /// these units already.
    pub fn notes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// How many numbers have changed.
    pub fn value_count(&self) -> usize {
        self.value_count
    }
}

/// The same model, with these units in place of those that it has of their kinds. Units of other kinds stay, derived
/// units among them, and so do values that name a unit of their own. Where the model assigns no unit, its values are
/// taken to be in SI.
///
/// `found` gets a warning wherever the file leaves a number's unit in doubt.
///
/// ```
/// use stepfile_ifc::{Diagnostics, Model, ifc::IfcSite, units};
///
/// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
/// let model = Model::open(path)?;
/// let converted = units::convert(&model, &["m".parse()?], &mut Diagnostics::new())?;
/// assert_eq!(converted.notes().collect::<Vec<_>>(), ["length: millimetre to metre"]);
/// let site = converted.model().all::<IfcSite>().next().unwrap();
/// assert_eq!(site.ref_elevation()?, Some(341.5));
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
///
/// # Errors
///
/// If the model is not IFC or has no project, if two of `units` are of one kind, or if the model has a number that
/// cannot be converted with certainty, as in an instance of an unknown type.
pub fn convert(model: &Model, units: &[NamedUnit], found: &mut Diagnostics) -> Result<Converted> {
    check_is_ifc(model)?;
    apply(model, &Changes::to_units(model, units)?, found)
}

/// Like [`convert`], to the units of every kind that `reference` uses: named units, derived units and the currency.
/// Where `reference` assigns no unit, that is the SI unit. User-defined kinds of unit stay, since no value is in one
/// without naming it. Nothing changes if either model has neither a project nor a library with units.
///
/// # Errors
///
/// Those of [`convert`], and if the two are of different releases. Units without a known rate between them, such as
/// two currencies, are an error only if the model has a value in that unit.
pub fn convert_like(model: &Model, reference: &Model, found: &mut Diagnostics) -> Result<Converted> {
    check_is_ifc(model)?;
    if model.release() != reference.release() {
        return Err(Error::refused("a model can take its units only from a model of the same release"));
    }
    apply(model, &Changes::to_units_of(model, reference)?, found)
}

/// [`convert_like`] for a merge; `None` if there is nothing to convert. The warnings are dropped, because each only
/// says that the standard's reading was taken, or that a fault of the file was left as it is.
pub(crate) fn convert_to_units_of(model: &Model, reference: &Model) -> Result<Option<Model>> {
    if model.release().is_none() {
        return Ok(None);
    }
    let converted = convert_like(model, reference, &mut Diagnostics::new())?;
    Ok((!converted.notes.is_empty()).then_some(converted.model))
}

fn check_is_ifc(model: &Model) -> Result<()> {
    model.release().map(drop).ok_or_else(|| Error::refused("only the units of an IFC model can be converted"))
}

fn apply(model: &Model, changes: &Changes<'_>, found: &mut Diagnostics) -> Result<Converted> {
    if changes.is_empty() {
        return Ok(Converted { model: model.clone(), notes: Vec::new(), value_count: 0 });
    }
    let (mut exceptions, mut parametrizations) = (Exceptions::default(), Parametrizations::new(changes));
    own_units::find(model, &mut exceptions)?;
    parameters::find(model, &mut parametrizations, &mut exceptions, found)?;
    let new_scales = map::find(model, changes, &mut exceptions, found)?;
    let (mut converted, value_count) = values::convert(model, changes, &exceptions)?;
    parameter_space::mend(model, &mut converted, &mut parametrizations)?;
    new_scales.iter().try_for_each(|scale| scale.write(&mut converted))?;
    assignment::replace_units(&mut converted, changes)?;
    warn_of_broken_rules(model, &converted, found);
    Ok(Converted { model: converted, notes: changes.notes(), value_count })
}

/// The rules of profiles compare sums of lengths. A fillet that fits exactly may be too large once it is rounded. And
/// by a mistake in IFC2X3, the farad that a new unit of capacitance needs breaks a rule there.
fn warn_of_broken_rules(model: &Model, converted: &Model, found: &mut Diagnostics) {
    let profiles = converted.all::<IfcParameterizedProfileDef>().map(|profile| profile.id());
    let ids: Vec<_> = profiles.chain(converted.all::<IfcNamedUnit>().map(|unit| unit.id())).collect();
    let after = converted.validate_instances(&ids);
    if after.error_count() == 0 {
        return;
    }
    let before = model.validate_instances(&ids);
    for error in new_errors(&before, &after) {
        // A new unit has no place in the original, so its warning stands at the project.
        if let Some(view) = error.id().and_then(|id| model.view(id)).or(model.project().map(|project| project.view())) {
            let cause = if view.is::<IfcParameterizedProfileDef>() {
                "after rounding to the new unit"
            } else {
                "in the new units"
            };
            warn(found, view, error.code(), || format!("{cause}, {}", error.message()));
        }
    }
}

fn warn(found: &mut Diagnostics, view: View<'_>, code: &'static str, message: impl FnOnce() -> String) {
    found.report(Severity::Warning, code, None, |_| view.diagnostic(Severity::Warning, code, message()));
}
