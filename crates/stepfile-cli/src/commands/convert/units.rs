//! The options by which `convert` changes the units of a model.

use crate::job::Job;
use crate::report;
use crate::terminal::counted;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::path::Path;
use stepfile::Result;
use stepfile_ifc::Model;
use stepfile_ifc::units::{self, NamedUnit};

#[derive(clap::Args)]
pub(crate) struct UnitOptions {
    /// Convert all lengths to this unit; areas and volumes keep theirs
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    #[arg(value_parser = one_of(&["mm", "cm", "dm", "m", "km", "in", "ft", "us-ft", "yd"]))]
    length_unit: Option<NamedUnit>,
    /// Convert all areas to this unit
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    #[arg(value_parser = one_of(&["mm2", "cm2", "m2", "in2", "ft2", "yd2"]))]
    area_unit: Option<NamedUnit>,
    /// Convert all volumes to this unit
    #[arg(long, value_name = "UNIT", ignore_case = true)]
    #[arg(value_parser = one_of(&["mm3", "cm3", "l", "m3", "in3", "ft3", "yd3"]))]
    volume_unit: Option<NamedUnit>,
    /// Convert all plane angles to this unit
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = one_of(&["rad", "deg", "gon"]))]
    angle_unit: Option<NamedUnit>,
}

fn one_of(symbols: &'static [&'static str]) -> impl TypedValueParser<Value = NamedUnit> {
    PossibleValuesParser::new(symbols.iter().copied()).try_map(|symbol| symbol.parse::<NamedUnit>())
}

impl UnitOptions {
    fn units(&self) -> Vec<NamedUnit> {
        [&self.length_unit, &self.area_unit, &self.volume_unit, &self.angle_unit]
            .into_iter()
            .flatten()
            .cloned()
            .collect()
    }

    pub(crate) fn is_given(&self) -> bool {
        !self.units().is_empty()
    }

    /// Converts a model that was read from `path`, and says what was done. Without the options it changes nothing.
    pub(crate) fn apply(&self, job: &mut Job, path: &Path, model: Model) -> Result<Model> {
        if !self.is_given() {
            return Ok(model);
        }
        let mut found = job.options.diagnostics();
        let converted = units::convert(&model, &self.units(), &mut found)?;
        job.report(path, Some(model.document()), &found);
        let notes = converted.notes().collect::<Vec<_>>().join("; ");
        if notes.is_empty() {
            report::note("the model has these units already");
        } else {
            report::note(&format!("converted {} ({notes})", counted(converted.value_count(), "number")));
        }
        Ok(converted.into_model())
    }
}
