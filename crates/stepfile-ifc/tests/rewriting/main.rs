//! Converting units, and making models smaller.

#[path = "../common/mod.rs"]
mod common;
mod geometry;
mod maps;
mod purging;
mod sharing;
mod units;

use common::text_of;
use stepfile_ifc::units::{Converted, NamedUnit};
use stepfile_ifc::{Diagnostics, Model, Result};

const METRES: &str = "#3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";
const MILLIMETRES: &str = "#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);";
const DEGREES: &str = "#4=IFCCONVERSIONBASEDUNIT(#5,.PLANEANGLEUNIT.,'degree',#6);
    #5=IFCDIMENSIONALEXPONENTS(0,0,0,0,0,0,0); #6=IFCMEASUREWITHUNIT(IFCPLANEANGLEMEASURE(0.017453292519943295),#7);
    #7=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);";

/// A model whose project `#1` has the assignment `#2` of these units, which `data` defines.
fn project(schema: &str, units: &str, data: &str) -> Model {
    common::model(schema, &format!("#1=IFCPROJECT(G,$,'P',$,$,$,$,$,#2);\n#2=IFCUNITASSIGNMENT(({units}));\n{data}"))
}

/// The result, and the codes of the warnings.
fn try_convert(model: &Model, symbols: &str) -> Result<(Converted, Vec<&'static str>)> {
    let units: Vec<NamedUnit> = symbols.split(' ').map(|symbol| symbol.parse().unwrap()).collect();
    let mut found = Diagnostics::new();
    let converted = stepfile_ifc::units::convert(model, &units, &mut found)?;
    Ok((converted, found.iter().map(|warning| warning.code()).collect()))
}

/// Converts a model that must give no warning.
#[track_caller]
fn convert(model: &Model, symbols: &str) -> Model {
    let (converted, warnings) = try_convert(model, symbols).unwrap();
    assert_eq!(warnings, [""; 0]);
    converted.into_model()
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, reason: &str) {
    let error = result.map(drop).unwrap_err().to_string();
    assert!(error.contains(reason), "{error}");
}

/// Checks that the model's text has each of these parts, which are separated by blanks.
#[track_caller]
fn assert_has(model: &Model, parts: &str) {
    let text = text_of(model);
    for part in parts.split_whitespace() {
        assert!(text.contains(part), "{part} is not in\n{text}");
    }
}

#[track_caller]
fn assert_same(old: &Model, new: &Model) {
    assert_eq!(stepfile_ifc::diff::compare(old, new).to_string(), "");
}
