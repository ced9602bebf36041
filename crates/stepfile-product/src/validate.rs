//! The schema's constraints, with a short report of those that say little about the file.

use crate::Assembly;
use crate::assembly::CYCLE;
use crate::protocol::{Protocol, at_file_schema};
use std::collections::BTreeMap;
use stepfile::{Diagnostic, Diagnostics, Limits, Options, Severity};
use stepfile_express::{Summary, Validator};
use stepfile_model::{Model, View};

/// The findings that may only mean that another edition of the schema allows more than the built-in one.
const DEPENDS_ON_EDITION: [&str; 4] =
    ["unknown-entity", "unknown-enumeration-item", "wrong-reference-type", "illegal-combination"];

/// Checks a model against its schema and for cycles in its assembly, and adds the findings to `found`. Those from
/// reading the file are not included; see [`Document::diagnostics`](stepfile::Document::diagnostics).
///
/// A constraint that most exporters break, and that leaves the meaning certain, gives one warning for the whole file.
/// If the file names a draft or a later edition of a built-in schema, then unknown entities and the like are warnings.
pub fn validate(model: &Model, found: &mut Diagnostics) -> Summary {
    // All findings are kept at first. Otherwise the common ones could crowd out others with the same code.
    let mut all = unlimited();
    let summary = Validator::new(model.schema()).run(model.document(), &mut all);
    let other_edition = other_edition(model);
    let mut common = BTreeMap::<&str, (&Diagnostic, usize)>::new();
    for finding in &all {
        let view = finding.id().and_then(|id| model.view(id));
        if let Some(habit) = view.and_then(|view| habit(view, finding)) {
            common.entry(habit).or_insert((finding, 0)).1 += 1;
        } else if other_edition.is_some() && DEPENDS_ON_EDITION.contains(&finding.code()) {
            found.report(Severity::Warning, finding.code(), finding.rule(), |_| finding.clone());
        } else {
            found.push(finding.clone());
        }
    }
    for (habit, (first, count)) in common {
        let message = format!("{habit}, as most exporters write it ({count} in this file)");
        let warning = Diagnostic::new(Severity::Warning, first.code(), message);
        found.push(model.document().locate(warning.with_id(first.id()).with_span(first.span())));
    }
    other_edition.into_iter().for_each(|warning| found.push(warning));
    let assembly = Assembly::new(model);
    let cycles = assembly.diagnostics().iter().filter(|finding| finding.code() == CYCLE);
    cycles.for_each(|cycle| found.push(cycle.clone()));
    found.sort();
    summary
}

/// A collection that keeps every finding.
pub(crate) fn unlimited() -> Diagnostics {
    Options::new().limits(Limits::new().diagnostics_per_code(usize::MAX)).diagnostics()
}

/// Describes the finding if it is one that the files of most exporters have.
fn habit(view: View<'_>, finding: &Diagnostic) -> Option<&'static str> {
    let is_whole = |number: f64| number.fract() == 0.0;
    match finding.code() {
        // The protocols and their editions disagree on whether this attribute is derived.
        "derived-attribute" if view.is_a("conversion_based_unit") && finding.message().contains(".dimensions:") => {
            Some("a conversion_based_unit has its dimensions in the form of another edition")
        }
        // An error in reading the number leaves the finding as it is.
        "wrong-type"
            if view.is_a("int_literal")
                && finding.message().contains(".the_value:")
                && view.value("the_value").is_ok_and(|value| value.as_real().is_some_and(is_whole)) =>
        {
            Some("an integer value has a decimal point")
        }
        _ => None,
    }
}

/// The warning for a model that is read with a built-in schema, but names another edition of it.
fn other_edition(model: &Model) -> Option<Diagnostic> {
    let header = model.document().header();
    let protocol = Protocol::of(header).filter(|_| !model.schema().has_rules())?;
    let name = header.schemas().into_iter().find(|name| Protocol::nearest(name) == Some(protocol))?;
    (!protocol.covers(name)).then(|| {
        let message = format!("`{}` is checked against the built-in edition of {protocol}", name.escape_debug());
        let warning = Diagnostic::new(Severity::Warning, "nearest-schema", message);
        at_file_schema(model.document(), warning.with_note("what another edition may allow is only a warning"))
    })
}
