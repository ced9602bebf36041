//! The findings of one batch of the work, and their wording.

use std::collections::BTreeSet;

use stepfile::{Diagnostic, Diagnostics, Severity};

use super::program::Rule;
use crate::model::Model;

/// What could not be evaluated.
#[derive(Default)]
pub(crate) struct Gaps {
    /// The numbers of those rules. Global rules are numbered after the rules of entities and types.
    pub rules: BTreeSet<usize>,
    pub evaluations: u64,
}

pub(super) struct Report {
    pub found: Diagnostics,
    pub gaps: Gaps,
}

impl Report {
    /// `place` is called only for a finding that is kept, and so is `message`.
    pub(super) fn violated(
        &mut self,
        rule: &str,
        message: impl FnOnce() -> String,
        place: impl FnOnce(Diagnostic) -> Diagnostic,
    ) {
        self.found.report(Severity::Error, "rule-violated", Some(rule), |new| place(new(message())));
    }

    pub(super) fn not_evaluated(
        &mut self,
        number: Option<usize>,
        rule: &str,
        reason: &str,
        place: impl FnOnce(Diagnostic) -> Diagnostic,
    ) {
        self.gaps.rules.extend(number);
        self.gaps.evaluations += 1;
        self.found.report(Severity::Warning, "rule-not-evaluated", Some(rule), |new| {
            place(new(format!("{rule} could not be evaluated: {reason}")))
        });
    }
}

/// The text of a rule on one line, cut short if it is long.
pub(super) fn condition(model: &Model, rule: &Rule) -> String {
    const LONGEST: usize = 300;
    let mut text = String::new();
    for word in model.text[rule.source.range()].split_whitespace() {
        if text.len() > LONGEST {
            return text + " ...";
        }
        text.extend((!text.is_empty()).then_some(' '));
        text.extend(word.chars().filter(|c| !c.is_control()).take(LONGEST));
    }
    text
}
