//! Short ways to report, which word a finding only if it will be kept.

use crate::{TypedView, View, Views};
use stepfile::{Diagnostics, Severity};

/// The agreements that buildingSMART counts as industry practice.
const PRACTICES: [&str; 5] = ["GRF003", "GRF005", "PJS101", "PSE002", "SPS008"];

pub(super) struct Findings(pub(super) Diagnostics);

/// An instance, and the attribute at fault if there is one.
#[derive(Clone, Copy)]
pub(super) struct Place<'m>(pub(super) Option<View<'m>>, pub(super) &'static str);

impl<'m> From<View<'m>> for Place<'m> {
    fn from(view: View<'m>) -> Self {
        Self(Some(view), "")
    }
}

impl<'m> From<(View<'m>, &'static str)> for Place<'m> {
    fn from((view, attribute): (View<'m>, &'static str)) -> Self {
        Self(Some(view), attribute)
    }
}

impl Findings {
    fn report(
        &mut self,
        severity: Severity,
        code: &'static str,
        rule: Option<&str>,
        place: Place<'_>,
        message: impl FnOnce() -> String,
    ) {
        self.0.report(severity, code, rule, |new| {
            let Place(Some(view), attribute) = place else { return new(message()) };
            let instance = view.instance();
            let param = view.slot(attribute).and_then(|(_, position)| instance.param(position));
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

    pub(super) fn rule<'m>(&mut self, rule: &str, place: impl Into<Place<'m>>, message: impl FnOnce() -> String) {
        self.report(Severity::Error, "rule-violated", Some(rule), place.into(), message);
    }

    pub(super) fn agreement<'m>(&mut self, rule: &str, place: impl Into<Place<'m>>, message: impl FnOnce() -> String) {
        let (severity, code) = if PRACTICES.contains(&rule) {
            (Severity::Warning, "industry-practice")
        } else {
            (Severity::Error, "agreement")
        };
        self.report(severity, code, Some(rule), place.into(), message);
    }

    /// Runs `check` for each of `views` on all threads.
    pub(super) fn for_each<'m, T: TypedView<'m>>(
        &mut self,
        views: Views<'m, T>,
        check: impl Fn(View<'m>, &mut Self) + Sync + Send,
    ) {
        let batches = views.map_batches(|batch| {
            let mut found = Self(self.0.fork());
            batch.for_each(|view| check(view.view(), &mut found));
            found.0
        });
        batches.into_iter().for_each(|batch| self.0.append(batch));
    }
}

/// `IfcWall #4, IfcSlab #9`, or `nothing`.
pub(super) fn listed<'m>(views: impl IntoIterator<Item = View<'m>>) -> String {
    let names: Vec<_> = views.into_iter().take(4).map(|view| view.to_string()).collect();
    match names.len() {
        0 => "nothing".into(),
        1..4 => names.join(" and "),
        _ => format!("{} and more", names[..3].join(", ")),
    }
}

/// A user's text as a message may quote it.
pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", text.chars().take(60).collect::<String>().escape_debug())
}
