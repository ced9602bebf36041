//! Runs the command in a scratch folder.

#![allow(dead_code, reason = "each test program uses a part of this module")]

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub(crate) const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// A scratch folder that holds a copy of the fixtures.
pub(crate) struct Folder(pub(crate) TempDir);

pub(crate) struct Outcome {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("fixtures")).unwrap();
        for fixture in std::fs::read_dir(Path::new(ROOT).join("fixtures")).unwrap().map(Result::unwrap) {
            if fixture.file_type().unwrap().is_file() {
                std::fs::copy(fixture.path(), folder.path().join("fixtures").join(fixture.file_name())).unwrap();
            }
        }
        Self(folder)
    }

    pub(crate) fn read(&self, name: &str) -> Option<String> {
        std::fs::read_to_string(self.0.path().join(name)).ok()
    }

    pub(crate) fn house(&self) -> String {
        self.read("fixtures/house.ifc").unwrap()
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn stepfile(&self, arguments: &[&str]) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_stepfile"));
        command.args(arguments);
        command
    }

    pub(crate) fn run(&self, arguments: &[&str], input: &str) -> Outcome {
        finish(&mut self.stepfile(arguments), input)
    }
}

/// `input` must fit in a pipe's buffer, or be read before much is printed.
pub(crate) fn finish(command: &mut Command, input: &str) -> Outcome {
    let mut child = command.spawn().unwrap();
    // A command that fails early does not read its input.
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Outcome { status: output.status.code().unwrap(), out: text(&output.stdout), err: text(&output.stderr) }
}
