//! Models that cannot be read in full.

use crate::*;

const MODEL: &str = "
    #1=IFCWALL(G,'w',$,$,#14,$,$,$); #2=IFCWALLTYPE(G,$,$,$,(#4),$,$,$,.SHEAR.); #3=IFCRELDEFINESBYTYPE(G,$,$,(#1),#2);
    #4=IFCPROPERTYSET(G,'S',$,(#5)); #5=IFCPROPERTYSINGLEVALUE('P',$,IFCLENGTHMEASURE(5.),$);
    #6=IFCMATERIAL('m',$,$); #7=IFCMATERIALLIST((#6)); #8=IFCRELASSOCIATESMATERIAL(G,$,$,(#2),#7);
    #9=IFCCLASSIFICATION($,$,$,'A',$,$,$); #10=IFCCLASSIFICATIONREFERENCE($,'1',$,#9,$,$);
    #11=IFCRELASSOCIATESCLASSIFICATION(G,$,$,(#1),#10); #12=IFCSPACE(G,$,$,$,$,$,$,$,$,$);
    #13=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,(#1),#12); #14=IFCLOCALPLACEMENT($,$);";

#[test]
fn a_broken_reference_never_turns_a_failure_into_a_silent_pass() {
    let facets = [
        property("S", "P", "IFCLENGTHMEASURE", "0.005"),
        facet("material", &[("value", "m")]),
        facet("classification", &[("system", "A")]),
        format!("<partOf>{}</partOf>", entity("IFCSPACE")),
        attribute("ObjectPlacement", ""),
        facet("entity", &[("name", "IFCWALL"), ("predefinedType", "SHEAR")]),
    ];
    let references = MODEL.match_indices('#').map(|(at, _)| at + 1).filter(|&at| !MODEL[..at - 1].ends_with(' '));
    let damaged: Vec<_> = references.map(|at| model(&format!("{}77{}", &MODEL[..at], &MODEL[at..]))).collect();
    assert_eq!(damaged.len(), 13);
    for facet in facets {
        let as_requirement = specification(&entity("IFCWALL"), &with_cardinality("prohibited", &facet));
        let as_applicability = specification(&(entity("IFCWALL") + &facet), &attribute("Name", "other"));
        for ids in [as_requirement, as_applicability].map(|text| Ids::from_bytes(file(&text)).unwrap()) {
            assert_eq!(ids.check(&model(MODEL)).unwrap().outcomes().next().unwrap().status(), Status::Fail);
            for model in &damaged {
                let report = ids.check(model).unwrap();
                let outcome = report.outcomes().next().unwrap();
                assert!(outcome.status() == Status::Fail || report.diagnostics().error_count() > 0, "{facet}");
                assert!(!report.is_ok());
                assert!(outcome.failures().all(|failure| !failure.reasons().is_empty()));
            }
        }
    }
}

#[test]
fn a_damaged_set_fails_only_those_who_ask_for_it_and_is_reported_once() {
    let model = model(
        "#1=IFCWALL(G,$,$,$,$,$,$,$); #2=IFCWALL(G,$,$,$,$,$,$,$); #3=IFCPROPERTYSET(G,'Bad',$,(#99));
        #4=IFCPROPERTYSET(G,'Good',$,(#5)); #5=IFCPROPERTYSINGLEVALUE('P',$,IFCLABEL('x'),$);
        #6=IFCRELDEFINESBYPROPERTIES(G,$,$,(#1,#2),#3); #7=IFCRELDEFINESBYPROPERTIES(G,$,$,(#1,#2),#4);",
    );
    let asking_for =
        |set| specification(&entity("IFCWALL"), &with_cardinality("optional", &property(set, "P", "", "")));
    let ids = Ids::from_bytes(file(&(asking_for("Bad") + &asking_for("Good")))).unwrap();
    let report = ids.check(&model).unwrap();
    assert_eq!(Vec::from_iter(report.outcomes().map(|outcome| outcome.status())), [Status::Fail, Status::Pass]);
    assert_eq!(report.diagnostics().error_count(), 1);
    let reasons = report.outcomes().next().unwrap().failures().next().unwrap().reasons();
    assert!(reasons[0].found().contains("refers to #99"), "{reasons:?}");
}

#[test]
fn a_long_chain_of_parents_meets_a_limit() {
    let link = |id: u64| format!("#{id}=IFCWALL(G,$,$,$,$,$,$,$); #{id}0=IFCRELAGGREGATES(G,$,$,#{},(#{id}));", id + 1);
    let chain: String = (1000..2100).map(link).collect();
    let model = model(&(chain.replacen("(G,$", "(G,'first'", 1) + "#2100=IFCSLAB(G,$,$,$,$,$,$,$);"));
    let found = findings(&model, &attribute("Name", "first"), &format!("<partOf>{}</partOf>", entity("IFCSLAB")));
    assert!(found[0].1.contains("more than the limit of 1000 parents"), "{found:?}");
}

#[test]
fn an_unknown_type_has_no_readable_attributes_and_another_schema_is_refused() {
    let found =
        findings(&model("#1=IFCWALLOFTHEFUTURE(G,'w');"), &entity("@pattern=IFCWALL.*"), &attribute("Name", ""));
    assert!(found[0].1.contains("the schema lacks its type"), "{found:?}");
    let ids = Ids::from_bytes(file(&specification(&entity("IFCWALL"), ""))).unwrap();
    assert!(ids.check(&model_in("AUTOMOTIVE_DESIGN", "")).is_err());
}

#[test]
fn an_instance_of_an_unknown_type_can_be_a_part() {
    let model = model(
        "#1=IFCWALLOFTHEFUTURE(G,'w'); #2=IFCSPACE(G,$,$,$,$,$,$,$,$,$); #3=IFCWALL(G,$,$,$,$,$,$,$);
        #4=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,(#3,#1),#2);",
    );
    assert_eq!(selected(&model, &format!("<partOf>{}</partOf>", entity("IFCSPACE"))), [1, 3]);
}
