//! Reporting findings. A message is built only if the finding is kept, since a file may have millions.

use crate::{TypedView, View};
use stepfile::{Diagnostics, Limits, Options, Severity};

/// The agreements that buildingSMART counts as industry practice. Breaking one is only a warning.
const PRACTICES: [&str; 5] = ["GRF003", "GRF005", "PJS101", "PSE002", "SPS008"];

pub(super) struct Findings(pub(super) Diagnostics);

/// What a finding points at.
#[derive(Clone, Copy)]
pub(super) enum Place<'m> {
    File,
    Instance(View<'m>),
    Attribute(View<'m>, &'static str),
}

impl<'m> Place<'m> {
    pub(super) fn attribute(view: impl TypedView<'m>, name: &'static str) -> Self {
        Self::Attribute(view.view(), name)
    }
}

impl<'m, T: TypedView<'m>> From<T> for Place<'m> {
    fn from(view: T) -> Self {
        Self::Instance(view.view())
    }
}

impl Findings {
    /// A collection that keeps every finding.
    pub(super) fn unlimited() -> Self {
        Self(Options::new().limits(Limits::new().diagnostics_per_code(usize::MAX)).diagnostics())
    }

    fn report(
        &mut self,
        severity: Severity,
        code: &'static str,
        rule: Option<&str>,
        place: Place<'_>,
        message: impl FnOnce() -> String,
    ) {
        self.0.report(severity, code, rule, |new| {
            let (view, slot) = match place {
                Place::File => return new(message()),
                Place::Instance(view) => (view, None),
                Place::Attribute(view, name) => (view, view.slot(name)),
            };
            let instance = view.instance();
            let param = slot.and_then(|(_, position)| instance.param(position));
            let span = param.map_or_else(|| instance.span(), |param| view.model().document().span_of(&instance, param));
            new(message()).with_span(span).with_id(view.id())
        });
    }

    pub(super) fn error<'m>(
        &mut self,
        code: &'static str,
        place: impl Into<Place<'m>>,
        message: impl FnOnce() -> String,
    ) {
        self.report(Severity::Error, code, None, place.into(), message);
    }

    pub(super) fn warn<'m>(
        &mut self,
        code: &'static str,
        place: impl Into<Place<'m>>,
        message: impl FnOnce() -> String,
    ) {
        self.report(Severity::Warning, code, None, place.into(), message);
    }

    /// Reports a broken rule of the schema.
    pub(super) fn rule<'m>(&mut self, rule: &str, place: impl Into<Place<'m>>, message: impl FnOnce() -> String) {
        self.report(Severity::Error, "rule-violated", Some(rule), place.into(), message);
    }

    /// Reports a rule of the schema that may or may not hold.
    pub(super) fn rule_not_evaluated(&mut self, rule: &str, view: View<'_>, reason: &str) {
        let message = || format!("{rule} could not be evaluated: {reason}");
        self.report(Severity::Warning, "rule-not-evaluated", Some(rule), view.into(), message);
    }

    /// Reports a broken agreement by its id, such as `SPS002`.
    pub(super) fn agreement<'m>(&mut self, rule: &str, place: impl Into<Place<'m>>, message: impl FnOnce() -> String) {
        let (severity, code) = if PRACTICES.contains(&rule) {
            (Severity::Warning, "industry-practice")
        } else {
            (Severity::Error, "agreement")
        };
        self.report(severity, code, Some(rule), place.into(), message);
    }
}

/// Names a few instances, as in `IfcWall #4 and IfcSlab #9`, or says `nothing`.
pub(super) fn listed<'m>(views: impl IntoIterator<Item: TypedView<'m>>) -> String {
    let names: Vec<_> = views.into_iter().take(4).map(|view| view.view().to_string()).collect();
    match names.len() {
        0 => "nothing".into(),
        1..4 => names.join(" and "),
        _ => format!("{} and more", names[..3].join(", ")),
    }
}

/// Quotes a text from the file: cut short, and with control characters escaped.
pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", text.chars().take(60).collect::<String>().escape_debug())
}
