//! A bounded collection of diagnostics.

use super::{Diagnostic, Severity};
use crate::Limits;

/// The findings about one file. It keeps the first few of each kind and counts the rest, so a fault in
/// every instance costs next to nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    tallies: Vec<Tally>,
    strict: bool,
    per_code: usize,
}

/// How often one kind of finding occurred.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tally {
    severity: Severity,
    code: &'static str,
    rule: Option<String>,
    total: u64,
    kept: u64,
}

impl Tally {
    /// Warning or error.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The code of the findings.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// Their rule, if they have one.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// How many there were.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// How many of them were counted but not kept.
    pub fn omitted(&self) -> u64 {
        self.total - self.kept
    }
}

impl Diagnostics {
    /// An empty collection with the default limit.
    pub fn new() -> Self {
        Self::with(false, Limits::new().diagnostics_per_code)
    }

    pub(crate) fn with(strict: bool, per_code: usize) -> Self {
        Self { kept: Vec::new(), tallies: Vec::new(), strict, per_code }
    }

    /// An empty collection with the same settings, to fill on another thread and [`append`](Self::append).
    #[must_use]
    pub fn fork(&self) -> Self {
        Self::with(self.strict, self.per_code)
    }

    /// Adds a finding.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let rule = diagnostic.rule.clone();
        self.report(diagnostic.severity, diagnostic.code, rule.as_deref(), |_| diagnostic);
    }

    /// Counts a finding, and calls `describe` only if it will be kept. `describe` is given a function that makes a
    /// diagnostic of this kind from a message.
    pub fn report(
        &mut self,
        severity: Severity,
        code: &'static str,
        rule: Option<&str>,
        describe: impl FnOnce(&dyn Fn(String) -> Diagnostic) -> Diagnostic,
    ) {
        let severity = if self.strict { Severity::Error } else { severity };
        let per_code = self.per_code as u64;
        let tally = self.tally(severity, code, rule);
        tally.total += 1;
        if tally.kept < per_code {
            tally.kept += 1;
            let described = describe(&|message| Diagnostic::new(severity, code, message));
            self.kept.push(Diagnostic { severity, code, rule: rule.map(str::to_owned), ..described });
        }
    }

    /// Whether further findings of this kind would only be counted.
    pub(crate) fn is_full(&self, severity: Severity, code: &str) -> bool {
        let severity = if self.strict { Severity::Error } else { severity };
        let is_kind = |tally: &&Tally| (tally.severity, tally.code, tally.rule()) == (severity, code, None);
        self.tallies.iter().find(is_kind).is_some_and(|tally| tally.kept >= self.per_code as u64)
    }

    /// Counts findings without keeping any.
    pub(crate) fn count(&mut self, severity: Severity, code: &'static str, more: u64) {
        let severity = if self.strict { Severity::Error } else { severity };
        self.tally(severity, code, None).total += more;
    }

    /// Adds the findings of `later` after those that are here.
    pub fn append(&mut self, later: Self) {
        later.kept.into_iter().for_each(|diagnostic| self.push(diagnostic));
        for tally in later.tallies {
            let severity = if self.strict { Severity::Error } else { tally.severity };
            self.tally(severity, tally.code, tally.rule()).total += tally.omitted();
        }
    }

    /// Like [`append`](Self::append), for two collections that are each in file order but overlap. Of each kind, the
    /// findings that come first in the file are kept.
    pub(crate) fn append_interleaved(&mut self, mut one: Self, other: Self) {
        one.kept.extend(other.kept);
        one.tallies.extend(other.tallies);
        one.sort();
        self.append(one);
    }

    fn tally(&mut self, severity: Severity, code: &'static str, rule: Option<&str>) -> &mut Tally {
        let found = self
            .tallies
            .binary_search_by(|tally| (tally.code, tally.rule(), tally.severity).cmp(&(code, rule, severity)));
        let index = found.unwrap_or_else(|index| {
            self.tallies.insert(index, Tally { severity, code, rule: rule.map(str::to_owned), total: 0, kept: 0 });
            index
        });
        &mut self.tallies[index]
    }

    /// Drops the findings of one code, for a check that reports the same in more detail.
    pub fn remove_code(&mut self, code: &str) {
        self.kept.retain(|diagnostic| diagnostic.code != code);
        self.tallies.retain(|tally| tally.code != code);
    }

    /// Puts the kept findings in file order.
    pub fn sort(&mut self) {
        self.kept.sort_by_key(|diagnostic| (diagnostic.original_span().start, diagnostic.code));
    }

    pub(crate) fn kept_mut(&mut self) -> &mut [Diagnostic] {
        &mut self.kept
    }

    /// The findings that were kept.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.kept.iter()
    }

    /// The count of each kind of finding, kept or not, in the order of their codes.
    pub fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    /// How many findings [`iter`](Self::iter) gives. Only the first of each kind are kept;
    /// [`error_count`](Self::error_count) and [`warning_count`](Self::warning_count) count them all.
    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// Whether nothing was found.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// The first error.
    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.iter().find(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// The number of errors, kept or not.
    pub fn error_count(&self) -> u64 {
        self.total(Severity::Error)
    }

    /// The number of warnings, kept or not.
    pub fn warning_count(&self) -> u64 {
        self.total(Severity::Warning)
    }

    fn total(&self, severity: Severity) -> u64 {
        self.tallies.iter().filter(|tally| tally.severity == severity).map(Tally::total).sum()
    }
}

impl Default for Diagnostics {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
