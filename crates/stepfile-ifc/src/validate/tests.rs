//! Validation of a selection, which is not public and so cannot be tested from outside the crate.

use crate::Model;
use stepfile::{Diagnostics, Id};

const HOUSE: &str = include_str!("../../../../fixtures/house.ifc");

/// Each error as its instance and its rule or code.
fn errors(found: &Diagnostics) -> Vec<(u64, String)> {
    let errors = found.iter().filter(|finding| finding.severity() == stepfile::Severity::Error);
    let mut errors: Vec<_> =
        errors.map(|error| (error.id().unwrap().get(), error.rule().unwrap_or(error.code()).to_owned())).collect();
    errors.sort();
    errors
}

fn errors_in(model: &Model, ids: &[u64]) -> Vec<(u64, String)> {
    errors(&model.validate_instances(&ids.iter().copied().map(Id::new).collect::<Vec<_>>()))
}

fn house_with(lines: &str) -> Model {
    Model::from_bytes(HOUSE.replace("ENDSEC;\nEND", &format!("{lines}\nENDSEC;\nEND"))).unwrap()
}

#[test]
fn selecting_every_instance_finds_what_validating_the_model_finds() {
    for (old, new) in [
        ("(48,31,12,0)", "(48,61,-12,0)"),
        ("'2h9HDdgUwC7jt9GYiXHtfW'", "'9h9HDdgUwC7jt9GYiXHtfW'"),
        ("IFCWALL('2AXm", "IFCBEAM('2AXm"),
        ("'BuildableArea'", "'TotalArea'"),
        ("#1,(#27))", "#35,(#27))"),
        ("#34=IFCLOCALPLACEMENT(#18", "#34=IFCLOCALPLACEMENT(#40"),
        ("#27,(#35))", "#49,(#35))"),
        ("(#121,#132),#110)", "(#121,#132,#49),#110)"),
        ("(#121,#132),#110)", "(#121,#1,#999),#110)"),
    ] {
        let model = Model::from_bytes(HOUSE.replace(old, new)).unwrap();
        let ids: Vec<_> = model.document().instances().map(|instance| instance.id()).collect();
        let expected = errors(model.validate().diagnostics());
        assert!(!expected.is_empty(), "{new}");
        assert_eq!(errors(&model.validate_instances(&ids)), expected, "{new}");
    }
}

#[test]
fn only_the_selected_instances_of_an_edited_model_are_reported() {
    let mut model = house_with("");
    let relationship = model.view(35).unwrap().referrers_through("IfcRelAggregates", "RelatedObjects")[0].id();
    model.document_mut().remove(relationship).unwrap();
    assert_eq!(errors_in(&model, &[35, 35, relationship.get()]), [(35, "IfcSpatialStructureElement.WR41".into())]);
    assert_eq!(errors_in(&model, &[1, 27, 49, 9999]), []);
}

#[test]
fn a_rule_about_several_instances_is_reported_at_each_selected_one() {
    let model = house_with("#200=IFCPROJECT('2h9HDdgUwC7jt9GYiXHtfW',$,'Two',$,$,$,$,$,$);");
    assert_eq!(errors_in(&model, &[1]), [(1, "IfcSingleProjectInstance".into())]);
    assert_eq!(errors_in(&model, &[27]), [(27, "IfcRoot.UR1".into())]);
    assert_eq!(errors_in(&model, &[200]), [(200, "IfcRoot.UR1".into()), (200, "IfcSingleProjectInstance".into())]);
    assert_eq!(errors_in(&model, &[35]), []);
}

#[test]
fn no_finding_is_dropped() {
    let model = house_with(&(1000..1300).map(|id| format!("#{id}=IFCDIRECTION($);")).collect::<String>());
    assert_eq!(errors_in(&model, &(1000..1300).collect::<Vec<_>>()).len(), 300);
}
