//! The `stepfile` command: arguments and printing. What it does to a model lives in the libraries.

mod commands;
mod interrupt;
mod job;
mod json;
mod output;
mod progress;
mod report;
mod settings;
mod streams;
mod terminal;

use clap::Parser;
use job::Job;
use std::io::ErrorKind as IoErrorKind;
use stepfile::ErrorKind;

/// Check, inspect, query, edit and convert IFC and STEP files (ISO 10303-21).
#[derive(Parser)]
#[command(
    name = "stepfile",
    version,
    max_term_width = 110,
    after_help = "\
FILE is a path, or - for standard input. ZIP, gzip and UTF-16 are recognised by content.

Exit status:
  0  done, perhaps with warnings
  1  the file has errors (for diff: the files differ)
  2  wrong usage, a refused edit or an I/O failure

Examples:
  stepfile tree house.ifc
  stepfile props house.ifc IfcWall --csv
  stepfile set house.ifc IfcSite Name='North plot' -o house.ifc"
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    settings: settings::Settings,
}

fn main() {
    let Cli { command, settings } = Cli::parse();
    progress::start();
    let status = match Job::new(settings) {
        Ok(mut job) => match command.run(&mut job) {
            Ok(()) => job.status(),
            // The reader has closed the pipe, as `head` does when it has enough. That is not a failure.
            Err(error) if error.io().is_some_and(|io| io.kind() == IoErrorKind::BrokenPipe) => job.status(),
            Err(error) => fail(&error),
        },
        Err(error) => fail(&error),
    };
    interrupt::yield_to_signal();
    progress::stop();
    std::process::exit(status);
}

fn fail(error: &stepfile::Error) -> i32 {
    report::error(error);
    if error.kind() == ErrorKind::Invalid { 1 } else { 2 }
}
