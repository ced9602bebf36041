//! Converts IFC models between IFC2X3, IFC4 and IFC4X3, and reports every loss.
//!
//! A valid model stays valid. Instances keep their ids and GlobalIds, and those that need no change keep their bytes.
//!
//! ```
//! use stepfile_ifc::{Model, Release};
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
//! let conversion = stepfile_migrate::convert(&Model::open(path)?, Release::Ifc4x3)?;
//! for change in conversion.report().changes() {
//!     println!("{} times: {change}", change.count());
//! }
//! let model = conversion.into_model()?;
//! assert_eq!(model.release(), Some(Release::Ifc4x3));
//! # Ok::<(), stepfile_ifc::Error>(())
//! ```

// A conversion is one step between neighbouring releases, or two steps by way of IFC4. Each step has four parts:
//
// 1. `plan` compares the two schemas, once for each entity in the file. Most entities need no work at all.
// 2. `rules` restate what the releases express differently. They edit a `draft`, in which attributes go by name.
// 3. `fit` puts the attributes of each affected instance in the order and the types of the new release. Whatever finds
//    no place is kept in a property set (`carry`), or else reported as lost.
// 4. `write` copies the source with the new texts in place, and `unused` removes what nothing refers to any more.
//
// `guard` then validates the result. All that the schemas cannot tell about names is in `table`.
//
// An instance that is being converted belongs to neither schema, so typed views cannot read it and names are strings.
// A test checks them all against the schemas.

mod carry;
mod draft;
mod fit;
mod guard;
mod plan;
mod record;
mod report;
mod rules;
mod step;
mod table;
mod unused;
mod value;
mod write;

pub use report::{Change, ChangeKind, Report};

use stepfile_ifc::{Error, Model, Release, Result};

/// A converted model, and the report of what was done to it.
#[derive(Clone, Debug)]
pub struct Conversion {
    model: Model,
    report: Report,
}

impl Conversion {
    /// What was restated, supplied and lost.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The converted model, if it says all that the original said.
    ///
    /// # Errors
    ///
    /// If the report has a loss.
    pub fn into_model(self) -> Result<Model> {
        match self.report.losses().next() {
            None => Ok(self.model),
            Some(loss) => Err(Error::refused(format!("converting to {} loses information: {loss}", self.report.to()))),
        }
    }

    /// The converted model, whatever was lost.
    pub fn into_lossy_model(self) -> Model {
        self.model
    }
}

/// Converts a model of any IFC release to IFC2X3, IFC4 or IFC4X3.
///
/// The same model always gives the same bytes. The result is validated, and has no error that the original lacks.
///
/// # Errors
///
/// - The model is not IFC, or `release` is one of the withdrawn IFC4X1 and IFC4X2.
/// - Some of its text could not be read, two instances have the same id, or a complex instance would have to change.
/// - The result would break a rule of `release`, and only the removal of an element could prevent that.
pub fn convert(model: &Model, release: Release) -> Result<Conversion> {
    let from =
        model.release().ok_or_else(|| Error::refused("only an IFC model can be converted to another release"))?;
    if !matches!(release, Release::Ifc2x3 | Release::Ifc4 | Release::Ifc4x3) {
        return Err(Error::refused(format!("{release} is withdrawn; convert to IFC2X3, IFC4 or IFC4X3")));
    }
    let mut report = Report::new(from, release);
    if from == release && model.document().header().schemas() == [release.schema_name()] {
        return Ok(Conversion { model: model.clone(), report });
    }
    if let Some(duplicate) = model.diagnostics().iter().find(|found| found.code() == "duplicate-id") {
        return Err(duplicate.clone().into());
    }
    let original = write::with_edits_applied(model)?;
    let converted = if from.min(release) == Release::Ifc2x3 && from.max(release) > Release::Ifc4 {
        step::convert(&step::convert(&original, Release::Ifc4, &mut report)?, release, &mut report)?
    } else {
        step::convert(&original, release, &mut report)?
    };
    let model = guard::make_valid(&original, converted, &mut report)?;
    report.sort();
    Ok(Conversion { model, report })
}
