//! Conversions of small models. Each is checked to be valid before and after.

mod basics;
mod down;
mod geometry;
mod infrastructure;
mod schemas;
mod up;

use stepfile_ifc::{GlobalId, Model, Release};
use stepfile_migrate::{ChangeKind, Report};

/// A project in metres and radians. #5 is its owner history, #8 are axes at the origin, and #9 is its context.
const PROJECT: &str = "#1=IFCPERSON($,'Roe',$,$,$,$,$,$);
#2=IFCORGANIZATION($,'Works',$,$,$);
#3=IFCPERSONANDORGANIZATION(#1,#2,$);
#4=IFCAPPLICATION(#2,'1','Editor','editor');
#5=IFCOWNERHISTORY(#3,#4,$,.NOCHANGE.,$,$,$,1700000000);
#6=IFCCARTESIANPOINT((0.,0.,0.));
#7=IFCDIRECTION((0.,0.,1.));
#8=IFCAXIS2PLACEMENT3D(#6,$,$);
#9=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#8,$);
#10=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#11=IFCUNITASSIGNMENT((#10));
#12=IFCPROJECT(ROOT,'Project',$,$,$,$,(#9),#11);";

/// A file with these instances. `ROOT` stands for a GlobalId and the owner history, and `GUID` for a GlobalId.
fn file(release: Release, instances: &str) -> String {
    let line = |line: &str| {
        let id = line.trim_start_matches('#').split('=').next().and_then(|id| id.trim().parse().ok()).unwrap_or(0);
        line.replace("ROOT", "GUID,#5").replace("GUID", &format!("'{}'", GlobalId::from_u128(id))) + "\n"
    };
    let data: String = instances.lines().map(str::trim).filter(|line| !line.is_empty()).map(line).collect();
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','2025-01-01T00:00:00',(''),(''),'','','');\n\
         FILE_SCHEMA(('{}'));\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n",
        release.schema_name()
    )
}

fn text_of(model: &Model) -> String {
    let mut text = Vec::new();
    model.document().write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[track_caller]
fn assert_valid(model: &Model) {
    let report = model.validate();
    assert!(report.is_ok(), "{:?}\n{}", report.diagnostics().first_error(), text_of(model));
}

/// A model of the project and these instances, which need not be valid.
fn unchecked(release: Release, instances: &str) -> Model {
    Model::from_bytes(file(release, &format!("{PROJECT}\n{instances}"))).unwrap()
}

#[track_caller]
fn model(release: Release, instances: &str) -> Model {
    let model = unchecked(release, instances);
    assert_valid(&model);
    model
}

struct Converted {
    model: Model,
    report: Report,
}

#[track_caller]
fn convert(model: &Model, release: Release) -> Converted {
    let conversion = stepfile_migrate::convert(model, release).unwrap();
    let converted = Converted { report: conversion.report().clone(), model: conversion.into_lossy_model() };
    assert_eq!(converted.model.release(), Some(release));
    assert_valid(&converted.model);
    converted
}

/// Converts without a loss.
#[track_caller]
fn restate(model: &Model, release: Release) -> Converted {
    let converted = convert(model, release);
    converted.assert_losses(&[]);
    converted
}

/// Converts there and back without a loss, and checks that the model is the same, whatever the numbering.
#[track_caller]
fn round_trip(model: &Model, release: Release) -> Converted {
    let there = restate(model, release);
    let back = restate(&there.model, model.release().unwrap());
    let difference = stepfile_ifc::diff::compare(model, &back.model);
    assert!(difference.is_empty(), "{difference:?}\n{}", text_of(&back.model));
    there
}

impl Converted {
    /// Checks that the result has each of these texts, in which `ROOT` may stand for any GlobalId and history.
    #[track_caller]
    fn assert_has(&self, texts: &[&str]) -> &Self {
        let whole = text_of(&self.model);
        let general = |line: &str| match line.split_once("('").filter(|(_, rest)| rest.get(22..24) == Some("',")) {
            Some((head, rest)) => format!("{head}(ROOT{}\n", &rest[24..][rest[24..].find(',').unwrap()..]),
            None => format!("{line}\n"),
        };
        let general: String = whole.lines().map(general).collect();
        texts.iter().for_each(|text| assert!(general.contains(text), "{text} is not in\n{general}"));
        self
    }

    #[track_caller]
    fn assert_lacks(&self, texts: &[&str]) -> &Self {
        let whole = text_of(&self.model);
        texts.iter().for_each(|text| assert!(!whole.contains(text), "{text} is in\n{whole}"));
        self
    }

    /// The entity and the attribute of each change of this kind, each once.
    fn subjects(&self, kind: ChangeKind) -> Vec<String> {
        let changes = self.report.changes().iter().filter(|change| change.kind() == kind);
        let mut subjects: Vec<_> =
            changes.map(|change| change.to_string().split(' ').next().unwrap().to_owned()).collect();
        subjects.dedup();
        subjects
    }

    #[track_caller]
    fn assert_losses(&self, subjects: &[&str]) -> &Self {
        let losses: Vec<_> = self.report.losses().map(ToString::to_string).collect();
        assert_eq!(self.subjects(ChangeKind::Lost), subjects, "{losses:#?}");
        self
    }

    #[track_caller]
    fn assert_supplied(&self, subjects: &[&str]) -> &Self {
        assert_eq!(self.subjects(ChangeKind::Supplied), subjects);
        self
    }
}
