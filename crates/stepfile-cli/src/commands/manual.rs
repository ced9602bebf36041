use crate::{Cli, output};
use clap::CommandFactory;
use std::io::Write;
use stepfile::Result;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stepfile completions bash > ~/.local/share/bash-completion/completions/stepfile")]
pub(crate) struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<()> {
        // The generator panics if a write fails, so it is given memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "stepfile", &mut script);
        print(&script)
    }
}

/// Print the man page, or write one for each command into a folder
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  stepfile man | man -l -\n  stepfile man ~/.local/share/man/man1")]
pub(crate) struct Man {
    folder: Option<std::path::PathBuf>,
}

impl Man {
    pub(crate) fn run(self) -> Result<()> {
        if let Some(folder) = self.folder {
            let written =
                std::fs::create_dir_all(&folder).and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
            return written.map_err(|error| stepfile::Error::file(folder, error));
        }
        let mut page = Vec::new();
        clap_mangen::Man::new(Cli::command()).render(&mut page)?;
        print(&page)
    }
}

fn print(bytes: &[u8]) -> Result<()> {
    let mut out = output::stdout();
    out.write_all(bytes)?;
    Ok(out.flush()?)
}
