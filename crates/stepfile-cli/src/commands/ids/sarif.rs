//! The report as results of a SARIF log. Each specification is a rule.

use super::inputs::{IdsFile, with_files};
use crate::commands::sarif::Log;
use crate::commands::validate::descriptions;
use std::path::Path;
use stepfile::{Diagnostic, Limits, Options, Severity};
use stepfile_ids::{Failure, Report, Status};

/// What the code of a diagnostic means, whether it is about an IDS file or a model.
pub(super) fn describe(code: &str, rule: Option<&str>) -> String {
    match code {
        "ids-nonconforming" => "The IDS file departs from the standard, but its meaning is certain.".into(),
        "ids-invalid" => "The meaning of a specification is in doubt, so it is not applied.".into(),
        "ids-unsatisfiable" => "No model can satisfy a part of a specification.".into(),
        _ => descriptions::describe(code, rule),
    }
}

pub(super) fn add_report(log: &mut Log, path: &Path, report: &Report<'_>, files: &[IdsFile], most: usize) {
    log.add(path, report.model().diagnostics(), describe);
    log.add(path, report.diagnostics(), describe);
    let blank = Options::new().limits(Limits::new().diagnostics_per_code(most)).diagnostics();
    let (mut current, mut number) = (None, 0);
    for (file, outcome) in with_files(report, files) {
        number = if current.replace(&file.path) == Some(&file.path) { number + 1 } else { 1 };
        // An invalid specification is already in the log, at its place in the IDS file.
        if outcome.status() != Status::Fail {
            continue;
        }
        let (rule, name) = (format!("{}/{number}", file.path.display()), outcome.specification().name());
        let mut found = blank.fork();
        for message in outcome.messages() {
            found.push(Diagnostic::new(Severity::Error, "ids-failed", format!("{name}: {message}")).with_rule(&rule));
        }
        for failure in outcome.failures() {
            let element = failure.element();
            found.report(Severity::Error, "ids-failed", Some(&rule), |diagnostic| {
                diagnostic(message(name, failure)).with_span(element.instance().span()).with_id(element.id())
            });
        }
        report.model().document().locate_all(&mut found);
        log.add(path, &found, |_, _| name.to_owned());
    }
}

fn message(specification: &str, failure: Failure<'_, '_>) -> String {
    let element = failure.element();
    let labels =
        ["GlobalId", "Name"].map(|name| element.label(name).map_or_else(String::new, |label| format!(" {label}")));
    let reasons: Vec<_> = failure.reasons().iter().map(ToString::to_string).collect();
    format!("{element}{} fails \"{specification}\": {}", labels.concat(), reasons.join(". Also "))
}
