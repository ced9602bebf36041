use crate::job::Job;
use stepfile::{Error, Result};

/// Write one valid model for each storey, building or type
#[derive(clap::Args)]
pub(crate) struct Split {}

impl Split {
    pub(crate) fn run(self, _job: &mut Job) -> Result<()> {
        Err(Error::refused("split is not supported"))
    }
}
