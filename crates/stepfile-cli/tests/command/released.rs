//! What version 0.1.0 accepted, printed and stored still works. The files in `fixtures/released` were recorded with
//! that version, and never change.

use crate::{Folder, ROOT};
use serde_json::Value;
use std::collections::BTreeSet;

fn recorded(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/fixtures/released/{name}")).unwrap()
}

#[test]
fn every_released_flag_is_still_there() {
    let (folder, flags) = (Folder::new(), recorded("flags.txt"));
    let commands: Vec<_> = flags.lines().skip(1).map(|line| line.split_once(' ').unwrap()).collect();
    assert_eq!(commands.len(), 16);
    for (command, flags) in commands {
        let help = folder.run(&[command, "--help"], "").out;
        let mut present = BTreeSet::new();
        for line in help.lines().map(str::trim).filter(|line| line.starts_with('-')) {
            let (names, rest) = line.split_once("  ").unwrap_or((line, ""));
            let (names, value) = names.split_once(" <").map_or((names, ""), |(names, _)| (names, "="));
            assert!(!rest.starts_with('<'), "{line}");
            present.extend(names.split(", ").map(|name| format!("{name}{value}")));
        }
        for flag in flags.split(' ') {
            assert!(present.contains(flag), "`{command}` has lost {flag}");
        }
    }
}

/// Adds the path and the type of each value within `value`, in the form of the recorded file.
fn add_keys(value: &Value, path: &str, keys: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(members) => {
            return members.iter().for_each(|(key, member)| add_keys(member, &format!("{path}.{key}"), keys));
        }
        Value::Array(items) => {
            items.iter().for_each(|item| add_keys(item, &format!("{path}[]"), keys));
            "array"
        }
        Value::String(_) => "string",
        Value::Number(_) => "number",
        Value::Bool(_) => "boolean",
        Value::Null => "null",
    };
    keys.insert(format!("{path} {kind}"));
}

#[test]
fn every_released_json_key_is_still_printed_with_its_type() {
    let (folder, recording) = (Folder::new(), recorded("json-keys.txt"));
    let renamed = folder.house().replace("'East wall'", "'Garden wall'");
    std::fs::write(folder.0.path().join("changed.ifc"), renamed.replace("3BWSw84YQIk$", "0BWSw84YQIk$")).unwrap();
    let runs: Vec<_> = recording.split("\n$ ").skip(1).map(|run| run.split_once('\n').unwrap()).collect();
    assert_eq!(runs.len(), 15);
    for (command_line, keys) in runs {
        let printed = folder.run(&command_line.split(' ').collect::<Vec<_>>(), "").out;
        let mut present = BTreeSet::new();
        for document in serde_json::Deserializer::from_str(&printed).into_iter() {
            add_keys(&document.unwrap(), "", &mut present);
        }
        let lost: Vec<_> = keys.lines().filter(|&key| !present.contains(key)).collect();
        assert!(lost.is_empty(), "`{command_line}` has lost {lost:?}");
    }
}

#[test]
fn stored_json_opens_whole() {
    let folder = Folder::new();
    let canonical = folder.run(&["convert", "fixtures/house.ifc", "-", "--canonical"], "").out;
    assert!(canonical.contains("IFCSITE"));
    for name in ["house.json", "house-named.json"] {
        let outcome = folder.run(&["convert", &format!("{ROOT}/fixtures/released/{name}"), "-", "--to", "spf"], "");
        assert_eq!((outcome.status, &outcome.out), (0, &canonical), "{name}: {}", outcome.err);
    }
}
