//! The result of `stepfile validate`, for any schema.

use crate::job::Job;
use stepfile::Diagnostics;
use stepfile_ifc::{Checks, Model};
use stepfile_product::Protocol;

pub(crate) struct Verdict {
    pub(crate) found: Diagnostics,
    pub(crate) rules: usize,
    pub(crate) rules_run: usize,
    pub(crate) not_evaluated: u64,
    /// The built-in mechanical schema, if that was used. It has the constraints, but only the names of the rules.
    pub(crate) protocol: Option<Protocol>,
}

impl Verdict {
    pub(crate) fn new(job: &Job, model: &Model, checks: &Checks) -> Self {
        let protocol = job.protocol(model.document().header());
        let Some(protocol) = protocol else {
            let report = model.validate_with(checks);
            let (rules, rules_run, not_evaluated) = (report.rules(), report.rules_run(), report.not_evaluated());
            return Self { found: report.diagnostics().clone(), rules, rules_run, not_evaluated, protocol };
        };
        let mut found = model.document().diagnostics().clone();
        // The validator checks these again, in more detail.
        ["header", "dangling-reference"].into_iter().for_each(|code| found.remove_code(code));
        let mechanical = stepfile_product::Model::new(model.document().clone(), protocol.schema());
        let rules = stepfile_product::validate(&mechanical, &mut found).rules();
        Self { found, rules, rules_run: 0, not_evaluated: 0, protocol: Some(protocol) }
    }
}
