//! Taking products out of a model: into a new model, or away.

mod descriptions;
mod extract;
mod reach;
mod remove;

pub use extract::extract;
pub use remove::remove;

use foldhash::HashSet;
use stepfile::{Diagnostics, Id, Severity};
use stepfile_express::Validator;
use stepfile_model::Model;

/// Warns of each constraint that held in `before` and is broken in `after`. Only an instance that has lost a referrer
/// is checked, since the schema may require one.
fn warn_of_new_faults(before: &Model, after: &Model, found: &mut Diagnostics) {
    let has_lost = |&id: &Id| after.document().referrer_count(id) < before.document().referrer_count(id);
    let ids: Vec<_> = after.document().instances().map(|instance| instance.id()).filter(has_lost).collect();
    let validator = Validator::new(before.schema());
    let [old, new] = [before, after].map(|model| {
        let mut faults = crate::validate::unlimited();
        validator.run_on(model.document(), &ids, &mut faults);
        faults
    });
    let known: HashSet<_> = old.iter().map(|fault| (fault.id(), fault.code(), fault.rule())).collect();
    for fault in new.iter().filter(|fault| !known.contains(&(fault.id(), fault.code(), fault.rule()))) {
        found.report(Severity::Warning, fault.code(), fault.rule(), |_| fault.clone().with_note("this edit breaks it"));
    }
}
