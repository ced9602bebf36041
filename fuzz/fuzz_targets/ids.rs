//! The IDS reader never panics and places every diagnostic within the file. Whatever it accepts can be checked against
//! a model, and a specification is invalid only with an error that says why.

#![no_main]

use std::sync::LazyLock;
use stepfile_ids::{Ids, Status};
use stepfile_ifc::Model;

static HOUSE: LazyLock<Model> =
    LazyLock::new(|| Model::from_bytes(include_str!("../../fixtures/house.ifc")).expect("the fixture is valid"));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    Ids::recognizes(data);
    let ids = match Ids::from_bytes(data) {
        Ok(ids) => ids,
        Err(error) => return assert!(error.diagnostic().is_some(), "{error} has no place"),
    };
    for diagnostic in ids.diagnostics() {
        let span = diagnostic.span();
        assert!(ids.text().get(span.start as usize..span.end as usize).is_some(), "{diagnostic}");
    }
    let report = ids.check(&HOUSE).expect("the fixture is IFC");
    let has_invalid = report.outcomes().any(|outcome| outcome.status() == Status::Invalid);
    assert_eq!(has_invalid, ids.diagnostics().error_count() > 0);
    for outcome in report.outcomes() {
        let explanations = outcome.messages().len() + outcome.failures().flat_map(|failure| failure.reasons()).count();
        assert_eq!(explanations == 0, outcome.status() == Status::Pass);
        assert!(outcome.failures().len() <= outcome.applicable());
    }
});
