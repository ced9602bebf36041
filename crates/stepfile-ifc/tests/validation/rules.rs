//! The built-in WHERE rules and global rules.

use crate::rule_cases::{CASES, SHARED};
use crate::samples::{Hints, Sampler, subjects};
use crate::small_models::{IFC4, padded};
use crate::{file, house};
use std::collections::BTreeSet;
use std::sync::Arc;
use stepfile_ifc::express::Schema;
use stepfile_ifc::stepfile::Limits;
use stepfile_ifc::{Checks, Diagnostics, Id, Model, Options, Release, Report, Result};

fn model_of(release: Release, data: &str) -> Model {
    crate::model(release.schema_name(), &padded(release, &format!("{data}{SHARED}")))
}

/// The rule and the instance of each finding with this code. A finding without an instance counts as one at #1.
fn findings(report: &Report, code: &str) -> Vec<(String, u64)> {
    let with_code = report.diagnostics().iter().filter(|found| found.code() == code);
    with_code.map(|found| (found.rule().unwrap().to_owned(), found.id().map_or(1, Id::get))).collect()
}

/// Takes the first or the second side of each `[a|b]`.
fn with_side(data: &str, side: usize) -> String {
    let choose = |(index, piece): (usize, &str)| piece.split('|').nth(index % 2 * side).unwrap().to_owned();
    data.split(['[', ']']).enumerate().map(choose).collect()
}

fn check_cases(prepare: impl Fn(Model) -> Model) {
    let mut wrong = Vec::new();
    for (release, cases) in CASES {
        for case in cases.replace("\n    #", " #").trim().lines() {
            let (rule, data) = case.split_once(' ').unwrap();
            for (side, is_broken) in [(0, true), (1, false)] {
                let report = prepare(model_of(release, &with_side(data, side))).validate();
                if findings(&report, "rule-violated").contains(&(rule.to_owned(), 1)) != is_broken {
                    wrong.push(format!("{release} {rule}: {}", with_side(data, side)));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn published(release: Release) -> Arc<Schema> {
    let files = ["IFC2X3_TC1.exp", "IFC4_ADD2_TC1.exp", "IFC4X1.exp", "IFC4X2.exp", "IFC4X3_ADD2.exp"];
    let folder = std::path::PathBuf::from(std::env::var_os("STEPFILE_SCHEMAS").unwrap());
    Arc::new(Schema::parse(std::fs::read(folder.join(files[release as usize])).unwrap()).unwrap())
}

fn rule_names(schema: &Schema) -> BTreeSet<String> {
    let mut names: BTreeSet<_> = schema.global_rule_names().map(str::to_owned).collect();
    for entity in schema.entities() {
        names.extend(entity.rule_names().map(|label| format!("{}.{label}", entity.name())));
    }
    for defined in schema.defined_types() {
        names.extend(defined.rule_names().map(|label| format!("{}.{label}", defined.name())));
    }
    names
}

#[test]
fn every_rule_of_every_release_runs() {
    for (&release, count) in Release::ALL.iter().zip([365, 679, 685, 699, 779]) {
        let report = crate::model(release.schema_name(), "").validate();
        assert_eq!((report.rules(), report.rules_run()), (count, count), "{release}");
    }
}

#[test]
#[ignore = "needs the published schemas in $STEPFILE_SCHEMAS"]
fn the_built_in_rules_are_those_of_the_published_schemas() {
    for &release in Release::ALL {
        let (schema, model) = (published(release), crate::model(release.schema_name(), ""));
        // A rule is built in under a name from the release's table, and counts as run only if it has code.
        assert_eq!(rule_names(release.schema()), rule_names(&schema), "{release}");
        assert_eq!(model.validate().rules_run(), rule_names(&schema).len(), "{release}");
        // The evaluator would also count a rule that has no name.
        assert_eq!(
            Model::with_schema(model.into_document(), schema.clone()).validate().rules(),
            rule_names(&schema).len()
        );
    }
}

#[test]
fn each_case_breaks_its_rule_until_it_is_mended() {
    check_cases(|model| model);
}

#[test]
#[ignore = "needs the published schemas in $STEPFILE_SCHEMAS"]
fn the_evaluator_agrees_on_each_case() {
    let schemas: Vec<_> = Release::ALL.iter().map(|&release| published(release)).collect();
    check_cases(|model| {
        let schema = Arc::clone(&schemas[model.release().unwrap() as usize]);
        Model::with_schema(model.into_document(), schema)
    });
}

#[test]
fn random_instances_break_most_rules_and_each_finding_says_what_is_demanded() -> Result<()> {
    let hints = Hints::new();
    for release in [Release::Ifc2x3, Release::Ifc4x3] {
        let mut sampler = Sampler::new(release, &hints, 1);
        for (entity, defined_type) in subjects(release.schema()) {
            (0..6).for_each(|_| sampler.add_sample(entity, defined_type));
        }
        let options = Options::new().limits(Limits::new().diagnostics_per_code(3));
        let report = Model::from_document(options.parse_owned(sampler.take_file())?).validate();
        let mut broken = BTreeSet::new();
        for found in report.diagnostics().iter().filter(|found| found.code() == "rule-violated") {
            let message = found.message();
            assert!([" must ", " may "].iter().any(|verb| message.contains(verb)), "{message}");
            assert!(!message.contains("  "), "{message}");
            broken.insert(found.rule().unwrap().to_owned());
        }
        assert!(broken.is_subset(&rule_names(release.schema())));
        assert!(broken.len() * 3 > report.rules() * 2, "{release}: only {} rules were broken", broken.len());
    }
    Ok(())
}

#[test]
fn a_message_says_what_is_demanded_and_what_was_found() {
    for (data, message) in [
        ("#1=IFCCIRCLE(#22,-2.);", "IfcCircle #1: Radius must be greater than 0, but is -2.0"),
        ("#1=IFCINDEXEDPOLYGONALFACE((1,0,2));", "each value in CoordIndex must be greater than 0, but one is 0"),
        ("#1=IFCAXIS2PLACEMENT3D(#20,$,$);", "Location must be 3D, but IfcCartesianPoint #20 is 2D"),
        (
            "#1=IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,$,1.,2.);",
            "WallThickness must be less than Radius, but they are 2 and 1",
        ),
        ("#1=IFCPERSON($,..);", "Identification, FamilyName or GivenName must be given"),
        ("#1=IFCQUANTITYAREA('A',$,#62,1.,$);", "UnitType of Unit must be AREAUNIT, but is LENGTHUNIT"),
        (
            "#1=IFCSHAPEREPRESENTATION($,$,'Text',(#30));",
            "`Text` allows only IfcTextLiteral, and one item is IfcCartesianPoint #30",
        ),
        ("#1=IFCDRAUGHTINGPREDEFINEDCOLOUR('\\X\\1B');", "or `by layer`, but is `\\u{1b}`"),
    ] {
        let report = model_of(IFC4, data).validate();
        let messages: Vec<_> = report.diagnostics().iter().map(|found| found.message()).collect();
        assert!(messages.iter().any(|found| found.ends_with(message)), "{message} is not among {messages:?}");
    }
}

#[test]
fn a_chain_of_any_length_gives_its_dimension() {
    let chain: String = (100..20_000).map(|id| format!("#{id}=IFCBOOLEANRESULT(.UNION.,#{},#2);", id + 1)).collect();
    let data = format!("#1=IFCBOOLEANRESULT(.UNION.,#100,#20);#2=IFCSPHERE(#35,1.);{chain}#20000=IFCSPHERE(#35,1.);");
    let report = model_of(IFC4, &data).validate();
    assert!(findings(&report, "rule-violated").contains(&("IfcBooleanResult.SameDim".into(), 1)));
    assert_eq!(report.not_evaluated(), 0);
}

#[test]
fn what_cannot_be_decided_is_reported_and_does_not_count_as_run() {
    for (rule, data) in [
        (
            "IfcPcurve.DimIs2D",
            "#1=IFCPCURVE(#38,#2);#2=IFCTRIMMEDCURVE(#3,..);#3=IFCTRIMMEDCURVE(#4,..);#4=IFCTRIMMEDCURVE(#3,..);",
        ),
        ("IfcEdgeLoop.IsClosed", "#1=IFCEDGELOOP((#2));#2=IFCORIENTEDEDGE(*,*,#2,.T.);"),
        ("IfcGeometricRepresentationContext.North2D", "#1=IFCGEOMETRICREPRESENTATIONSUBCONTEXT($,$,*,*,*,*,#1,..);"),
        (
            "IfcExtrudedAreaSolid.ValidExtrusionDirection",
            "#1=IFCEXTRUDEDAREASOLID(#50,$,#2,1.);#2=IFCDIRECTION((1.E200,0.,0.));",
        ),
        ("IfcPositiveLengthMeasure.WR1", "#1=IFCCIRCLE(#22,#PI);"),
        ("IfcAxis2Placement2D.LocationIs2D", "#1=IFCAXIS2PLACEMENT2D(#2,$);#2=IFCCARTESIANPOINT(#ORIGIN);"),
    ] {
        let report = model_of(IFC4, data).validate();
        let undecided = findings(&report, "rule-not-evaluated");
        assert!(undecided.contains(&(rule.into(), 1)), "{rule}: {undecided:?}");
        assert_eq!(report.not_evaluated(), undecided.len() as u64);
        assert!(report.rules_run() < report.rules());
    }
}

#[test]
fn a_rule_that_reads_too_many_items_is_not_evaluated() {
    let model = model_of(IFC4, &format!("#1=IFCPOLYLINE((#20{},#30));#2=IFCPOLYLINE((#20,#30));", ",#20".repeat(5000)));
    assert_eq!(model.validate().not_evaluated(), 0);
    let report = model.validate_with(&Checks::new().rule_steps(0));
    assert_eq!(findings(&report, "rule-not-evaluated"), [("IfcPolyline.SameDim".into(), 1)]);
    assert!(findings(&report, "rule-violated").contains(&("IfcPolyline.SameDim".into(), 2)));
}

#[test]
fn a_table_of_a_release_gets_the_built_in_rules_too() -> Result<()> {
    let table = Schema::from_table(&IFC4.schema().to_table()).unwrap();
    let document = Options::new().parse_owned(file("IFC4", "#1=IFCDIRECTION((0.,0.));"))?;
    let report = Model::with_schema(document, table).validate();
    assert_eq!(findings(&report, "rule-violated"), [("IfcDirection.MagnitudeGreaterZero".into(), 1)]);
    Ok(())
}

#[test]
fn setting_a_value_warns_of_a_rule_that_it_breaks_far_away() -> Result<()> {
    let data = "#1=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#2);#2=IFCTRIMMEDCURVE(#24,(#20),(#20),.T.,.CARTESIAN.);";
    let (mut model, mut found) = (model_of(IFC4, data), Diagnostics::new());
    model.set_reporting(&[Id::new(20)], &[("Coordinates", "(0.,0.,0.)")], &mut found)?;
    let rules: BTreeSet<_> = found.iter().filter_map(|warning| warning.rule()).collect();
    assert_eq!(rules, ["IfcArbitraryClosedProfileDef.WR1", "IfcAxis2Placement2D.LocationIs2D"].into());
    assert_eq!(found.error_count(), 0);

    let (mut model, mut found) = (house(), Diagnostics::new());
    let project = model.project().unwrap().id();
    model.set_reporting(&[project], &[("Name", "$")], &mut found)?;
    assert_eq!(found.iter().map(|warning| warning.rule()).collect::<Vec<_>>(), [Some("IfcProject.HasName")]);
    Ok(())
}
