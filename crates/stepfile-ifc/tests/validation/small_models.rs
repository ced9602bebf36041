//! Short ways to write a model and to see where a rule is reported.

use crate::file;
use stepfile_ifc::{Checks, Model, Release};

pub(crate) const IFC2X3: Release = Release::Ifc2x3;
pub(crate) const IFC4: Release = Release::Ifc4;
pub(crate) const IFC4X3: Release = Release::Ifc4x3;

/// Fills up each instance that ends with `..)` with as many `$` as its entity needs.
pub(crate) fn padded(release: Release, data: &str) -> String {
    let pad = |instance: &str| {
        let Some(start) = instance.trim().strip_suffix(",..)") else { return instance.to_owned() };
        let (name, parameters) = start.split_once('=').unwrap().1.split_once('(').unwrap();
        let count = release.schema().entity(name).expect(name).attributes().count();
        let mut depth = 0;
        let is_separator = |letter: char| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ',' && depth == 0
        };
        format!("{start}{})", ",$".repeat(count - parameters.split(is_separator).count()))
    };
    data.split(';').map(pad).collect::<Vec<_>>().join(";")
}

pub(crate) fn reported_in(text: String, rule_or_code: &str) -> Vec<u64> {
    let report = Model::from_bytes(text).unwrap().validate_with(&Checks::new().agreements(true));
    let findings = report.diagnostics().iter().filter(|found| found.rule().unwrap_or(found.code()) == rule_or_code);
    findings.map(|found| found.id().map_or(0, |id| id.get())).collect()
}

/// The ids of the instances at which a rule is reported; 0 stands for the whole file.
pub(crate) fn reported(release: Release, rule_or_code: &str, data: &str) -> Vec<u64> {
    reported_in(file(release.schema_name(), &padded(release, data)), rule_or_code)
}
