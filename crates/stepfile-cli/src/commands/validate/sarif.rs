//! Findings as SARIF 2.1.0.

use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::path::Path;
use stepfile::Diagnostics;

#[derive(Default)]
pub(super) struct Log {
    rules: BTreeSet<String>,
    results: Vec<Json>,
    notices: Vec<Json>,
}

impl Log {
    pub(super) fn add(&mut self, path: &Path, found: &Diagnostics) {
        let uri = uri_of(path);
        for diagnostic in found {
            let rule = diagnostic.rule().unwrap_or(diagnostic.code());
            self.rules.insert(rule.into());
            let region = json!({"startLine": diagnostic.line(), "startColumn": diagnostic.column()});
            let instance = Vec::from_iter(diagnostic.id().map(|id| json!({"name": id.to_string()})));
            self.results.push(json!({
                "ruleId": rule, "level": diagnostic.severity().to_string(), "message": message(diagnostic.message()),
                "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}, "logicalLocations": instance}],
            }));
        }
        for tally in found.tallies().iter().filter(|tally| tally.omitted() > 0) {
            let text =
                format!("{} more of {} in {uri} are left out", tally.omitted(), tally.rule().unwrap_or(tally.code()));
            self.notices.push(json!({"level": "note", "message": message(&text)}));
        }
    }

    pub(super) fn finish(self) -> Json {
        let rules: Vec<_> = self.rules.iter().map(|rule| json!({"id": rule})).collect();
        json!({
            "version": "2.1.0",
            "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            "runs": [{
                "tool": {"driver": {"name": "stepfile", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
                "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": self.notices}],
                "columnKind": "unicodeCodePoints",
                "results": self.results,
            }],
        })
    }
}

/// In a SARIF message, square brackets make a link and braces a placeholder; a file's text must do neither.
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
