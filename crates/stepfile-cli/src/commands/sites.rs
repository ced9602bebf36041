use crate::job::Job;
use stepfile::{Error, Result};

#[derive(clap::Args)]
pub(crate) struct Sites {}

impl Sites {
    pub(crate) fn run(self, _: &mut Job) -> Result<()> {
        Err(Error::refused("this command is not available yet"))
    }
}
