//! Validation, on small schemas and files.

mod aggregates;
mod built_ins;
mod constraints;
mod expressions;
mod like;
mod limits;
mod rules;
mod selection;

use stepfile::{Diagnostics, Document};
use stepfile_express::{Schema, Summary, Validator};

const HEADER: &str =
    "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','2025-01-31T12:00:00',(''),(''),'','','');FILE_SCHEMA(('S'));";

fn schema(declarations: &str) -> Schema {
    Schema::parse(format!("SCHEMA s; {declarations} END_SCHEMA;")).unwrap()
}

/// The data begins on line 2.
fn file(data: &str) -> String {
    format!("ISO-10303-21;HEADER;{HEADER}ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;")
}

fn run(validator: &Validator<'_>, data: &str) -> (Diagnostics, Summary) {
    let (text, mut found) = (file(data), Diagnostics::new());
    let summary = validator.run(&Document::parse(&text).unwrap(), &mut found);
    (found, summary)
}

/// Each finding as its instance, code and rule.
fn brief(found: &Diagnostics) -> Vec<String> {
    let words = |finding: &stepfile::Diagnostic| {
        [finding.id().map(|id| id.to_string()), Some(finding.code().into()), finding.rule().map(Into::into)]
    };
    found.iter().map(|finding| words(finding).into_iter().flatten().collect::<Vec<_>>().join(" ")).collect()
}

fn findings(declarations: &str, data: &str) -> Vec<String> {
    brief(&run(&Validator::new(&schema(declarations)), data).0)
}
