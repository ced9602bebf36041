//! Findings as SARIF 2.1.0, the format that code review tools read.

use serde_json::{Value as Json, json};
use std::collections::HashMap;
use std::path::Path;
use stepfile::{Diagnostics, Error};

/// One run of the command, over any number of files.
#[derive(Default)]
pub(super) struct Log {
    /// A descriptor for each rule or code that has a result.
    rules: Vec<Json>,
    /// The place of each descriptor in `rules`, by its id.
    rule_indexes: HashMap<String, usize>,
    results: Vec<Json>,
    notifications: Vec<Json>,
    /// Whether a file could not be checked at all. Findings in a file that was checked are no failure of the run.
    has_failed: bool,
}

impl Log {
    /// Adds what was found in one file. `describe` says what a code, or a rule under that code, means.
    pub(super) fn add(&mut self, path: &Path, found: &Diagnostics, describe: impl Fn(&str, Option<&str>) -> String) {
        let uri = uri_of(path);
        for diagnostic in found {
            let rule = diagnostic.rule().unwrap_or(diagnostic.code());
            let rule_index = self.rule_index(rule, || describe(diagnostic.code(), diagnostic.rule()));
            let region = json!({"startLine": diagnostic.line(), "startColumn": diagnostic.column()});
            let instance = Vec::from_iter(diagnostic.id().map(|id| json!({"name": id.to_string()})));
            self.results.push(json!({
                "ruleId": rule,
                "ruleIndex": rule_index,
                "level": diagnostic.severity().to_string(),
                "message": message(diagnostic.message()),
                "locations": [{
                    "physicalLocation": {"artifactLocation": {"uri": uri}, "region": region},
                    "logicalLocations": instance,
                }],
            }));
        }
        for tally in found.tallies().iter().filter(|tally| tally.omitted() > 0) {
            let text =
                format!("{} more of {} in {uri} are left out", tally.omitted(), tally.rule().unwrap_or(tally.code()));
            self.notifications.push(json!({"level": "note", "message": message(&text)}));
        }
    }

    /// Records that a file could not be read, and why.
    pub(super) fn add_failure(&mut self, path: &Path, error: &Error) {
        self.has_failed = true;
        self.notifications.push(json!({
            "level": "error",
            "message": message(&error.to_string()),
            "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri_of(path)}}}],
        }));
    }

    fn rule_index(&mut self, id: &str, describe: impl FnOnce() -> String) -> usize {
        *self.rule_indexes.entry(id.to_owned()).or_insert_with(|| {
            let description = message(&describe());
            self.rules.push(json!({
                "id": id, "shortDescription": description, "fullDescription": description, "help": description,
            }));
            self.rules.len() - 1
        })
    }

    pub(super) fn finish(self, exit_code: i32) -> Json {
        json!({
            "version": "2.1.0",
            "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            "runs": [{
                "tool": {"driver": {"name": "stepfile", "version": env!("CARGO_PKG_VERSION"), "rules": self.rules}},
                "invocations": [{
                    "executionSuccessful": !self.has_failed,
                    "exitCode": exit_code,
                    "toolExecutionNotifications": self.notifications,
                }],
                "columnKind": "unicodeCodePoints",
                "results": self.results,
            }],
        })
    }
}

/// In a SARIF message, square brackets make a link and braces a placeholder, so those from a file are escaped.
fn message(text: &str) -> Json {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

fn uri_of(path: &Path) -> String {
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let escape = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    let escaped: String = text.bytes().map(escape).collect();
    if path.is_absolute() { format!("file:///{}", escaped.trim_start_matches('/')) } else { escaped }
}
