use crate::job::Job;
use stepfile::{Error, Result};

/// Write the same model with repeated resources shared
#[derive(clap::Args)]
pub(crate) struct Optimize {}

impl Optimize {
    pub(crate) fn run(self, _job: &mut Job) -> Result<()> {
        Err(Error::refused("optimize is not supported"))
    }
}
