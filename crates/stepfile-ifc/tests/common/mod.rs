//! Small models for the tests. Each test program uses some of these helpers.
#![allow(dead_code)]

pub(crate) mod dice;
pub(crate) mod generate;

use stepfile_ifc::{GlobalId, Model, Options};

pub(crate) const HOUSE: &str = include_str!("../../../../fixtures/house.ifc");

pub(crate) fn house() -> Model {
    Model::from_bytes(HOUSE).unwrap()
}

/// A file of these instances, which start on line 8. Each `G` in place of a parameter is a GlobalId of its own.
pub(crate) fn file(schema: &str, data: &str) -> String {
    let mut count = 0;
    let mut global_id = || {
        count += 1;
        format!("('{}',", GlobalId::from_u128(count))
    };
    let data = data.split("(G,").map(str::to_owned).reduce(|before, after| before + &global_id() + &after).unwrap();
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','2026-01-01T00:00:00',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{}\nENDSEC;\nEND-ISO-10303-21;\n",
        data.trim()
    )
}

pub(crate) fn model(schema: &str, data: &str) -> Model {
    Model::from_document(Options::new().recover(true).parse_owned(file(schema, data)).unwrap())
}

pub(crate) fn text_of(model: &Model) -> String {
    let mut text = Vec::new();
    model.document().write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[track_caller]
pub(crate) fn assert_valid(model: &Model) {
    let report = Model::from_bytes(text_of(model)).unwrap().validate();
    assert!(report.is_ok(), "{:?}", report.diagnostics().first_error());
}
