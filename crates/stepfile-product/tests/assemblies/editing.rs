use crate::*;
use stepfile_product::{extract, remove, validate};

fn errors(model: &Model) -> Vec<String> {
    let mut found = Diagnostics::new();
    validate(model, &mut found);
    found.iter().map(ToString::to_string).collect()
}

fn extracted(model: &Model, id: impl Into<Id>) -> Model {
    let part = extract(model, [id.into()], &mut Diagnostics::new()).unwrap();
    assert_eq!(errors(&part), [""; 0]);
    part
}

fn without(model: &Model, id: impl Into<Id>) -> Model {
    let mut model = model.clone();
    let (before, removed) = (model.document().len(), remove(&mut model, [id.into()], &mut Diagnostics::new()).unwrap());
    assert_eq!(errors(&model), [""; 0]);
    assert_eq!(model.document().len() + removed.len(), before);
    model
}

fn count(model: &Model, entity: &str) -> usize {
    model.all_named(entity).unwrap().count()
}

fn text(model: &Model, id: u64) -> String {
    model.document().get(id).unwrap().to_string()
}

#[test]
fn each_extracted_product_has_its_details_and_no_other_product() {
    let model = stepfile_product::open(HINGE).unwrap();
    let (assembly, found) = (Assembly::new(&model), &mut Diagnostics::new());
    for (name, products, solids) in [("Leaf", 1, 1), ("Screw", 1, 1), ("Pin", 1, 1), ("Wing", 3, 2), ("Hinge", 5, 3)] {
        let part = extracted(&model, named(&assembly, name).id());
        assert_eq!((count(&part, "product"), count(&part, "faceted_brep")), (products, solids), "{name}");
        let alone = Assembly::new(&part);
        let before = assembly.details().of_product(named(&assembly, name), found);
        assert_eq!(alone.details().of_product(alone.roots().next().unwrap(), found).properties(), before.properties());
        assert_eq!(count(&part, "presentation_layer_assignment"), 1);
    }
    assert_eq!(extracted(&model, named(&assembly, "Hinge").id()).document().len(), model.document().len());
    let pivot = named(&assembly, "Hinge").components().last().unwrap();
    assert_eq!(outline(&extracted(&model, pivot.id())), ["Pin 0 0 0"]);
    assert!(extract(&model, [Id::new(9999)], found).is_err());
}

#[test]
fn a_component_goes_with_its_last_occurrence() {
    let model = stepfile_product::open(HINGE).unwrap();
    let assembly = Assembly::new(&model);
    let wings: Vec<_> = named(&assembly, "Hinge").components().map(|occurrence| occurrence.id()).collect();
    let one_wing = without(&model, wings[0]);
    assert_eq!(outline(&one_wing), [&outline(&model)[..1], &outline(&model)[5..]].concat());
    assert_eq!(count(&one_wing, "axis2_placement_3d"), count(&model, "axis2_placement_3d") - 1);
    for no_wing in [without(&one_wing, wings[1]), without(&model, named(&assembly, "Wing").id())] {
        assert_eq!(outline(&no_wing), ["Hinge 0 0 0", ".Pin 0 0 5"]);
        let counts = ["faceted_brep", "colour_rgb", "conversion_based_unit"].map(|entity| count(&no_wing, entity));
        assert_eq!(counts, [1, 0, 0]);
    }
    assert_eq!(without(&model, named(&assembly, "Hinge").id()).document().len(), 0);
}

/// A frame `#100` with a bolt `#200` and a nut `#300`, whose occurrences are `#400` and `#410`.
fn frame(rest: &str) -> Model {
    let products = [product(100, "frame", "#10", 5), product(200, "bolt", "#10", 5), product(300, "nut", "#10", 5)];
    let bolt = usage(400, 100, 200) + &relation(400, "#204,#104", "#10,#10");
    let nut = usage(410, 100, 300) + &relation(410, "#304,#104", "#10,#10");
    model(&[&products.concat(), &bolt, &nut, rest])
}

#[test]
fn shared_lists_keep_the_members_that_are_left() {
    let model = frame(
        "#20=APPROVAL_STATUS('');#21=APPROVAL(#20,'');#22=APPLIED_APPROVAL_ASSIGNMENT(#21,(#200,#300));
#23=APPROVAL(#20,'');#24=APPLIED_APPROVAL_ASSIGNMENT(#23,(#200));#25=OBJECT_ROLE('',$);#26=ROLE_ASSOCIATION(#25,#24);
#27=PRODUCT_DEFINITION_RELATIONSHIP('','','',#200,#300);#28=COLOUR_RGB('unused',0.,0.,0.);",
    );
    for rest in [without(&model, 200), extracted(&model, 300)] {
        assert_eq!(text(&rest, 22), "#22=APPLIED_APPROVAL_ASSIGNMENT(#21,(#300));");
        assert_eq!([23, 24, 25, 26, 27].map(|id| has(&rest, id)), [false; 5]);
    }
    assert!(has(&without(&model, 200), 28));
    assert!(has(&extracted(&model, 200), 26));
}

#[test]
fn an_unknown_instance_stays_for_the_other_products() {
    let mut model = frame("#20=FUTURE_NOTE('',(#200,#300));#21=FUTURE_NOTE('',#200);");
    remove(&mut model, [Id::new(200)], &mut Diagnostics::new()).unwrap();
    assert_eq!((text(&model, 20).as_str(), has(&model, 21)), ("#20=FUTURE_NOTE('',(#300));", false));
    assert!(has(&extract(&model, [Id::new(300)], &mut Diagnostics::new()).unwrap(), 20));
}

#[test]
fn solids_in_a_related_representation_and_their_presentation_follow_the_part() {
    let rest = "#20=SHAPE_REPRESENTATION('',(#40),#5);#21=SHAPE_REPRESENTATION_RELATIONSHIP('','',#20,#204);
#22=STYLED_ITEM('',(#50),#40);#23=REPRESENTATION_MAP(#10,#204);#24=MAPPED_ITEM('',#23,#10);
#25=REPRESENTATION_MAP(#10,#304);#26=MAPPED_ITEM('',#25,#10);#27=DRAUGHTING_MODEL('',(#22,#24,#26),#5);
#28=GEOMETRIC_SET('',(#11));#29=STYLED_ITEM('',(#60),#28);
#30=SHAPE_ASPECT('','',#203,.T.);#31=GEOMETRIC_ITEM_SPECIFIC_USAGE('','',#30,#20,#40);#32=DIMENSIONAL_SIZE(#30,'diameter');";
    let model = frame(&(details::solid() + rest));
    let bolt = extracted(&model, 200);
    assert_eq!(text(&bolt, 27), "#27=DRAUGHTING_MODEL('',(#22,#24),#5);");
    assert_eq!([40, 29, 31, 32, 304].map(|id| has(&bolt, id)), [true, true, true, true, false]);
    assert_eq!([40, 22, 31, 32].map(|id| has(&without(&model, 200), id)), [false; 4]);
}

#[test]
fn mapped_items_are_extracted_and_removed_like_usages() {
    let maps = "#30=REPRESENTATION_MAP(#10,#204);#31=MAPPED_ITEM('',#30,#20);#32=MAPPED_ITEM('',#30,#22);";
    let products = product(100, "frame", "#31,#32", 5) + &product(200, "bolt", "#10", 5);
    for (usages, first) in [(String::new(), 31), (usage(300, 100, 200) + &usage(310, 100, 200), 300)] {
        let model = model(&[&products, maps, &axis(20, 1.0), &axis(22, 2.0), &usages]);
        assert_eq!(outline(&extracted(&model, 100)), outline(&model));
        assert_eq!(outline(&extracted(&model, 200)), ["bolt 0 0 0"]);
        assert_eq!(outline(&without(&model, first)), ["frame 0 0 0", ".bolt 2 0 0"]);
        let empty = without(&model, 200);
        assert_eq!((outline(&empty).len(), count(&empty, "mapped_item"), has(&empty, 204)), (1, 0, false));
    }
}

#[test]
fn another_version_keeps_the_product() {
    let model = frame("#20=PRODUCT_DEFINITION_FORMATION('2','',#202);#21=PRODUCT_DEFINITION('','',#20,#3);");
    assert_eq!([201, 202].map(|id| has(&without(&model, 200), id)), [false, true]);
    assert_eq!([21, 202].map(|id| has(&without(&model, 202), id)), [false, false]);
}

#[test]
fn a_removal_can_mend_a_cycle() {
    let mut model = frame(&usage(420, 200, 100));
    let (mut of_extract, mut of_remove) = (Diagnostics::new(), Diagnostics::new());
    extract(&model, [Id::new(200)], &mut of_extract).unwrap();
    remove(&mut model, [Id::new(420)], &mut of_remove).unwrap();
    assert_eq!((codes(&of_extract), codes(&of_remove)), (vec!["assembly-cycle"], vec![]));
    assert_eq!(outline(&model), outline(&frame("")));
}

#[test]
fn a_stale_volume_is_a_warning() {
    let (mut model, mut found) =
        (frame("#20=PROPERTY_DEFINITION('geometric_validation_property','',#103);"), Diagnostics::new());
    remove(&mut model, [Id::new(400)], &mut found).unwrap();
    assert_eq!(codes(&found), ["stale-property"]);
}

#[test]
fn a_constraint_that_an_edit_breaks_is_a_warning() {
    // The note keeps the bolt's context, which the schema does not allow without a representation.
    let note = "#20=REPRESENTATION_CONTEXT('','');";
    let mut model = frame(&format!(
        "{note}#22=REPRESENTATION('',(#10),#20);#23=PROPERTY_DEFINITION_REPRESENTATION(#203,#22);
#24=FUTURE_NOTE((#100,#200,#20));"
    ));
    let mut found = Diagnostics::new();
    remove(&mut model, [Id::new(200)], &mut found).unwrap();
    assert_eq!((codes(&found), found.error_count()), (vec!["inverse-cardinality"], 0));
}

#[test]
fn other_instances_are_refused_and_nothing_changes() {
    let mut model = frame("");
    let error = remove(&mut model, [Id::new(200), Id::new(10)], &mut Diagnostics::new()).unwrap_err();
    assert!(error.to_string().contains("#10 is neither"));
    assert!(!model.document().is_edited());
}

#[test]
fn anchors_stay_only_with_their_targets() {
    let model = frame("");
    let text =
        String::from_utf8_lossy(model.document().source()).replace("DATA;", "ANCHOR;<a>=#200;<b>=(#300);ENDSEC;DATA;");
    let mut model = Model::new(Document::from_bytes(text).unwrap(), model.schema_source());
    let bolt = extracted(&model, 200);
    assert_eq!(bolt.document().anchors().map(|anchor| anchor.name()).collect::<Vec<_>>(), ["a"]);
    assert!(remove(&mut model, [Id::new(200)], &mut Diagnostics::new()).is_err());
    assert!(has(&model, 400));
}
