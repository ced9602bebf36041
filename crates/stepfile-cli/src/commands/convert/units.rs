//! The options by which `convert` changes the units of a model.

use crate::job::Job;
use std::path::Path;
use stepfile::Result;
use stepfile_ifc::Model;

#[derive(clap::Args)]
pub(crate) struct UnitOptions {}

impl UnitOptions {
    pub(crate) fn is_given(&self) -> bool {
        false
    }

    /// Converts a model that was read from `path`, and says what was done. Without the options it changes nothing.
    pub(crate) fn apply(&self, _job: &mut Job, _path: &Path, model: Model) -> Result<Model> {
        Ok(model)
    }
}
