//! The report as one web page that needs no other file.
//!
//! The totals and the specifications are plain HTML. The failures are JSON within the page, from which a script shows a
//! hundred at a time, because a browser is slow to lay out a table of 100,000 rows.

use super::error_count;
use super::inputs::IdsFile;
use crate::terminal::{counted, grouped};
use rayon::prelude::*;
use serde_json::json;
use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;
use stepfile::{Error, Severity};
use stepfile_ids::{Outcome, Reason, Report, Status};

/// The errors of one model that the page lists.
const LISTED_ERRORS: usize = 5;

#[derive(Default)]
pub(super) struct Page {
    /// The HTML for each model.
    sections: Vec<String>,
    /// The status of every specification on every model.
    statuses: Vec<Status>,
    /// The name of the model and of the specification, for each outcome that has failures.
    groups: Vec<(String, String)>,
    /// The position of each different pair of what was expected and what was found. Many elements fail alike.
    reasons: HashMap<(String, String), usize>,
    /// Each failure as JSON, in the form that `page.js` describes.
    failures: Vec<String>,
    has_errors: bool,
}

/// Text for an element or a quoted attribute. Control characters and those that reorder text are shown as escapes.
fn escaped(text: &str) -> String {
    let text = text.split(['\n', '\r', '\t']).map(crate::terminal::safe).collect::<Vec<_>>().join(" ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// JSON for a script element, which a `<` could end.
fn embedded(value: &serde_json::Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

fn list(class: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let items: String = items.into_iter().map(|item| format!("<li>{}</li>", escaped(item.as_ref()))).collect();
    if items.is_empty() { items } else { format!("<ul class=\"{class}\">{items}</ul>") }
}

impl Page {
    pub(super) fn add(&mut self, path: &Path, report: &Report<'_>) {
        let name = path.to_string_lossy();
        let found = report.model().diagnostics().iter().chain(report.diagnostics());
        let errors = found.filter(|diagnostic| diagnostic.severity() == Severity::Error).take(LISTED_ERRORS);
        let heading =
            format!("The model has {}, so elements may have been missed.", counted(error_count(report), "error"));
        let lines = [heading].into_iter().chain(errors.map(ToString::to_string));
        let notice = if error_count(report) > 0 { list("notice", lines) } else { String::new() };
        self.has_errors |= !notice.is_empty();
        let rows: String = report.outcomes().map(|outcome| self.add_outcome(&name, outcome)).collect();
        self.sections
            .push(format!("<h2>{}</h2>\n{notice}<div class=\"specifications\">\n{rows}</div>\n", escaped(&name)));
    }

    /// Records that a model could not be checked, and why.
    pub(super) fn add_failure(&mut self, path: &Path, error: &Error) {
        self.has_errors = true;
        let notice = list("notice", ["The model was not checked.".into(), error.to_string()]);
        self.sections.push(format!("<h2>{}</h2>\n{notice}\n", escaped(&path.to_string_lossy())));
    }

    /// Stores the failures of a specification, and gives its HTML.
    fn add_outcome(&mut self, model: &str, outcome: Outcome<'_, '_>) -> String {
        let (specification, status, group) = (outcome.specification(), outcome.status(), self.groups.len());
        let (applicable, failures) = (outcome.applicable(), Vec::from_iter(outcome.failures()));
        let mut advice = Vec::from_iter(specification.instructions().map(str::to_owned));
        for failures in failures.chunks(4096) {
            let worded: Vec<_> = failures.par_iter().map(|failure| (failure.element(), failure.reasons())).collect();
            for (element, reasons) in worded {
                for text in reasons.iter().filter_map(Reason::instructions) {
                    advice.extend((!advice.iter().any(|given| given == text)).then(|| text.to_owned()));
                }
                let reasons: Vec<_> = reasons.iter().map(|reason| self.position_of(reason)).collect();
                let [global_id, name] = ["GlobalId", "Name"].map(|name| element.label(name).unwrap_or_default());
                let id = element.id().to_string();
                self.failures.push(embedded(&json!([group, id, element.type_name(), global_id, name, reasons])));
            }
        }
        self.statuses.push(status);
        let (passed, mut link) = (applicable - failures.len(), String::new());
        if !failures.is_empty() {
            self.groups.push((model.to_owned(), specification.name().to_owned()));
            link = format!("<a href=\"#failures\" data-group=\"{group}\">{}</a>", counted(failures.len(), "failure"));
        }
        let score = match (status, applicable) {
            (Status::Invalid, _) => "not checked".into(),
            (_, 0) => "no elements".into(),
            _ => {
                let share = 100 * passed / applicable;
                format!("{} of {} pass<i><b style=\"width:{share}%\"></b></i>", grouped(passed), grouped(applicable))
            }
        };
        let details: String = [
            ("Problem", list("facts", outcome.messages())),
            ("Description", list("facts", specification.description())),
            ("Applies to", list("facts", specification.applicability())),
            ("Requires", list("facts", specification.requirements())),
            ("Advice", list("facts", advice)),
        ]
        .iter()
        .filter(|(_, items)| !items.is_empty())
        .map(|(label, items)| format!("<dt>{label}</dt><dd>{items}</dd>"))
        .collect();
        // Without a failing element to look at, the reason is in the details.
        let open = if outcome.messages().is_empty() { "" } else { " open" };
        format!(
            "<details{open}><summary><span class=\"badge {status}\">{status}</span><span class=\"name\">{}</span>\
             <span class=\"link\">{link}</span><span class=\"score\">{score}</span></summary><dl>{details}</dl></details>\n",
            escaped(specification.name())
        )
    }

    fn position_of(&mut self, reason: &Reason) -> usize {
        let next = self.reasons.len();
        *self.reasons.entry((reason.expected().to_owned(), reason.found().to_owned())).or_insert(next)
    }

    pub(super) fn write(self, out: &mut dyn Write, files: &[IdsFile]) -> io::Result<()> {
        let titles = files.iter().map(|file| file.ids.title().map_or_else(|| file.path.to_string_lossy(), Into::into));
        let title = escaped(&titles.collect::<Vec<_>>().join(" · "));
        let count = |status| self.statuses.iter().filter(|&&own| own == status).count();
        let passes = count(Status::Pass) == self.statuses.len() && !self.has_errors;
        let (class, verdict) = if passes { ("pass", "Passed") } else { ("fail", "Not passed") };
        let totals = [
            ("pass", count(Status::Pass), "Specifications passed"),
            ("fail", count(Status::Fail), "Specifications failed"),
            ("invalid", count(Status::Invalid), "Specifications invalid"),
            ("fail", self.failures.len(), "Element failures"),
        ];
        let totals = totals.map(|(class, count, label)| {
            format!("<li><b class=\"{}\">{}</b> {label}</li>", if count > 0 { class } else { "none" }, grouped(count))
        });
        write!(
            out,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
             <title>IDS report: {title}</title>\n<style>\n{}</style>\n</head>\n<body>\n\
             <header><p>IDS report <span class=\"badge {class}\">{verdict}</span></p><h1>{title}</h1></header>\n\
             <ul class=\"totals\">{}</ul>\n{}",
            include_str!("page.css"),
            totals.concat(),
            self.sections.concat(),
        )?;
        if !self.failures.is_empty() {
            let mut reasons = Vec::from_iter(&self.reasons);
            reasons.sort_by_key(|&(_, position)| position);
            let reasons: Vec<_> = reasons.into_iter().map(|(pair, _)| pair).collect();
            write!(
                out,
                "{}<script id=\"data\" type=\"application/json\">{{\"groups\":{},\"reasons\":{},\"failures\":[\n{}]}}</script>\n\
                 <script type=\"module\">\n{}</script>\n",
                include_str!("failures.html"),
                embedded(&json!(self.groups)),
                embedded(&json!(reasons)),
                self.failures.join(",\n"),
                include_str!("page.js"),
            )?;
        }
        writeln!(out, "<footer>Checked by stepfile {}</footer>\n</body>\n</html>", env!("CARGO_PKG_VERSION"))
    }
}
