//! What writing does to the file, the descriptor or the folder that it is given.

#![cfg(unix)]

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Output, Stdio};
use tempfile::TempDir;

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");

fn folder_with_house() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("house.ifc"), HOUSE).unwrap();
    folder
}

fn shell(folder: &TempDir, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(folder).env("STEPFILE", env!("CARGO_BIN_EXE_stepfile")).args(["-c", script]);
    command
}

fn run(folder: &TempDir, script: &str) -> Output {
    shell(folder, script).output().unwrap()
}

fn succeed(folder: &TempDir, script: &str) {
    let output = run(folder, script);
    assert!(output.status.success(), "{script}: {output:?}");
}

fn text(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn names(folder: &TempDir) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_descriptor_keeps_what_it_holds() {
    let folder = folder_with_house();
    symlink("/dev/stdout", folder.path().join("link")).unwrap();
    symlink("/dev/fd", folder.path().join("descriptors")).unwrap();
    let mut outputs = vec!["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/1 >>", "/dev/fd/7 7>>", "link >>"];
    outputs.push("descriptors/1 >>");
    if cfg!(target_os = "linux") {
        outputs.extend(["/proc/self/fd/1 >>", "/proc/thread-self/fd/7 7>>"]);
    }
    for output in outputs {
        succeed(&folder, &format!("echo first >log; \"$STEPFILE\" convert house.ifc {output}log"));
        assert_eq!(text(&folder, "log"), format!("first\n{HOUSE}"), "{output}");
    }
    succeed(&folder, "{ echo first; \"$STEPFILE\" convert house.ifc /dev/stdout; echo last; } >log");
    assert_eq!(text(&folder, "log"), format!("first\n{HOUSE}last\n"));
}

#[test]
fn a_descriptor_that_is_open_for_reading_is_refused() {
    let folder = folder_with_house();
    assert_eq!(run(&folder, "\"$STEPFILE\" convert - /dev/stdin <house.ifc").status.code(), Some(2));
    assert_eq!(text(&folder, "house.ifc"), HOUSE);
}

#[test]
fn a_stream_to_a_descriptor_is_not_said_to_be_unwritten() {
    let folder = folder_with_house();
    fs::write(folder.path().join("bad.ifc"), HOUSE.replace("#3=", "#3=?")).unwrap();
    let output = run(&folder, "\"$STEPFILE\" convert bad.ifc /dev/stdout --to jsonl");
    assert_eq!(output.status.code(), Some(1));
    assert!(output.stdout.starts_with(b"{\"id\":1,"));
    assert!(!String::from_utf8_lossy(&output.stderr).contains("nothing was written"));
}

#[test]
fn an_edit_in_place_keeps_links_and_permissions() {
    let folder = folder_with_house();
    let path = folder.path().join("house.ifc");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    succeed(&folder, "ln house.ifc hard.ifc; ln -s house.ifc soft.ifc");
    succeed(&folder, "\"$STEPFILE\" set soft.ifc IfcSite Name=Renamed -o soft.ifc");
    assert!(text(&folder, "hard.ifc").contains("'Renamed'"));
    assert!(folder.path().join("soft.ifc").is_symlink());
    let metadata = fs::metadata(&path).unwrap();
    assert_eq!((metadata.nlink(), metadata.mode() & 0o777), (2, 0o640));
    assert_eq!(names(&folder), ["hard.ifc", "house.ifc", "soft.ifc"]);
}

#[test]
fn a_failure_names_its_file_once() {
    let folder = folder_with_house();
    for (script, name) in [
        ("\"$STEPFILE\" check absent.ifc", "absent.ifc"),
        ("\"$STEPFILE\" convert house.ifc absent/out.ifc", "out.ifc"),
        ("mkdir folder.ifc; \"$STEPFILE\" check --stream folder.ifc", "folder.ifc"),
        ("trap '' XFSZ; ulimit -f 1; \"$STEPFILE\" convert house.ifc out.ifc", "out.ifc"),
        ("trap '' XFSZ; ulimit -f 1; \"$STEPFILE\" convert house.ifc out.json", "out.json"),
    ] {
        let output = run(&folder, script);
        assert_eq!(output.status.code(), Some(2), "{script}");
        assert_eq!(String::from_utf8_lossy(&output.stderr).matches(name).count(), 1, "{output:?}");
    }
}

/// Starts a conversion onto `out.jsonl`, and returns while it is writing and waits for the rest of its input.
fn start_converting(folder: &TempDir, prelude: &str) -> Child {
    fs::write(folder.path().join("out.jsonl"), "old").unwrap();
    let mut command = shell(folder, &format!("{prelude} exec \"$STEPFILE\" convert - out.jsonl"));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // This is more than a pipe holds, so the write returns only after the command has read most of it.
    let instances: String = (1..100_000).map(|id| format!("#{id}=A();\n")).collect();
    let (header, _) = HOUSE.split_once("DATA;").unwrap();
    write!(child.stdin.as_mut().unwrap(), "{header}DATA;{instances}").unwrap();
    child
}

#[test]
fn a_signal_leaves_the_old_file_and_no_other() {
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let folder = folder_with_house();
        // A test that runs in the background inherits an ignored SIGINT, and so would the command.
        if run(&folder, &format!("kill -{name} $$")).status.success() {
            continue;
        }
        let mut child = start_converting(&folder, "");
        let _open_input = child.stdin.take();
        succeed(&folder, &format!("kill -{name} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(names(&folder), ["house.ifc", "out.jsonl"]);
        assert_eq!(text(&folder, "out.jsonl"), "old");
    }
}

#[test]
fn a_hang_up_that_is_ignored_stays_ignored() {
    let folder = folder_with_house();
    let mut child = start_converting(&folder, "trap '' HUP;");
    succeed(&folder, &format!("kill -HUP {}", child.id()));
    child.stdin.take().unwrap().write_all(b"ENDSEC;END-ISO-10303-21;").unwrap();
    assert!(child.wait().unwrap().success());
    let mut start = [0; 8];
    File::open(folder.path().join("out.jsonl")).unwrap().read_exact(&mut start).unwrap();
    assert_eq!(&start, b"{\"id\":1,");
}
