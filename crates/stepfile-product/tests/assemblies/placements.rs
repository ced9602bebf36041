use crate::*;

/// A frame in millimetres with the axis `#20` at x = 30, and a bolt in inches with the axis `#22` at x = 1.
fn frame_and_bolt(more_items: &str, rest: &[&str]) -> Model {
    let frame = product(100, "frame", &format!("#20{more_items}"), 5);
    model(&[&frame, &product(200, "bolt", "#22", 9), &axis(20, 30.0), &axis(22, 1.0), &rest.join("\n")])
}

const MAP: &str = "#30=REPRESENTATION_MAP(#22,#204);#31=MAPPED_ITEM('first',#30,#20);";

#[test]
fn a_relationship_means_the_same_in_any_order_and_with_mixed_units() {
    for representations in ["#204,#104", "#104,#204"] {
        for items in ["#22,#20", "#20,#22"] {
            let model = frame_and_bolt("", &[&usage(300, 100, 200), &relation(300, representations, items)]);
            assert_eq!(outline(&model), ["frame 0 0 0", ".bolt 4.6 0 0"], "{representations} {items}");
            assert!(Assembly::new(&model).diagnostics().is_empty());
        }
    }
}

#[test]
fn a_reversed_relationship_is_recognised_through_the_representations_that_hold_the_solids() {
    let solids = "#40=SHAPE_REPRESENTATION('',(#22),#9);#41=SHAPE_REPRESENTATION_RELATIONSHIP('','',#204,#40);
#42=SHAPE_REPRESENTATION('',(#20),#5);#43=SHAPE_REPRESENTATION_RELATIONSHIP('','',#42,#104);";
    let model = frame_and_bolt("", &[solids, &usage(300, 100, 200), &relation(300, "#42,#40", "#20,#22")]);
    assert_eq!(outline(&model)[1], ".bolt 4.6 0 0");
}

#[test]
fn each_use_of_a_sub_assembly_turns_and_moves_its_parts() {
    let model = stepfile_product::open(HINGE).unwrap();
    let screws: Vec<_> = outline(&model).into_iter().filter(|line| line.contains("Screw")).collect();
    assert_eq!(screws, ["..Screw 24 2 10", "..Screw 24 2 45", "..Screw -2 24 10", "..Screw -2 24 45"]);
    let assembly = Assembly::new(&model);
    let turned = assembly.nodes().nth(5).unwrap().transform().unwrap();
    assert_eq!(turned.rows(), [[0.0, -1.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.004], [0.0, 0.0, 1.0, 0.0]]);
}

#[test]
fn a_turned_origin_is_undone() {
    let turned = "#24=AXIS2_PLACEMENT_3D('',#23,#13,#12);";
    let model = frame_and_bolt("", &[turned, &usage(300, 100, 200), &relation(300, "#204,#104", "#24,#20")]);
    assert_eq!(outline(&model)[1], ".bolt 30 25.4 0");
}

#[test]
fn mapped_items_go_first_to_the_usages_that_name_them() {
    let second = "#32=MAPPED_ITEM('second',#30,#10);";
    let tie = "#33=SHAPE_REPRESENTATION('',(#31),#5);#34=SHAPE_DEFINITION_REPRESENTATION(#311,#33);";
    let model = frame_and_bolt(",#31,#32", &[MAP, second, tie, &usage(300, 100, 200), &usage(310, 100, 200)]);
    assert_eq!(outline(&model), ["frame 0 0 0", ".bolt -25.4 0 0", ".bolt 4.6 0 0"]);
}

#[test]
fn a_mapped_item_without_a_usage_is_an_occurrence() {
    let model = frame_and_bolt(",#31", &[MAP]);
    assert_eq!(outline(&model), ["frame 0 0 0", ".bolt 4.6 0 0"]);
    assert_eq!(Assembly::new(&model).occurrence(31).unwrap().name(), Some("first"));
}

#[test]
fn a_placement_given_in_both_ways_is_one_occurrence() {
    let model = frame_and_bolt(",#31", &[MAP, &usage(300, 100, 200), &relation(300, "#204,#104", "#22,#20")]);
    assert_eq!(outline(&model), ["frame 0 0 0", ".bolt 4.6 0 0"]);
}

#[test]
fn a_relationship_that_names_no_usage_places_one() {
    let loose = relation(300, "#104,#204", "#20,#22");
    let loose = &loose[..loose.find("#304=").unwrap()];
    assert_eq!(outline(&frame_and_bolt("", &[&usage(300, 100, 200), loose]))[1], ".bolt 4.6 0 0");
}

#[test]
fn an_operator_scales_and_mirrors() {
    let operator = "#25=DIRECTION('',(0.,-1.,0.));#26=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,#25,#21,2.,$);";
    let by_relation = relation(300, "#204,#104", "#22,#20").replace("TRANSFORMATION(#303)", "TRANSFORMATION(#26)");
    let by_mapping = "#30=REPRESENTATION_MAP(#10,#204);#31=MAPPED_ITEM('',#30,#26);";
    for (items, placement) in [("", &*by_relation), (",#31", by_mapping)] {
        let model = frame_and_bolt(items, &[operator, &usage(300, 100, 200), placement]);
        let rows = Assembly::new(&model).occurrence(300).unwrap().transform().unwrap().rows();
        assert_eq!(rows, [[2.0, 0.0, 0.0, 0.03], [0.0, -2.0, 0.0, 0.0], [0.0, 0.0, 2.0, 0.0]]);
    }
}

#[test]
fn an_axis_along_x_gets_y_as_its_reference_direction() {
    let along_x = "#24=AXIS2_PLACEMENT_3D('',#11,#14,$);";
    let model = frame_and_bolt("", &[along_x, &usage(300, 100, 200), &relation(300, "#204,#104", "#10,#24")]);
    let transform = Assembly::new(&model).occurrence(300).unwrap().transform().unwrap();
    assert_eq!(transform.apply([1.0, 2.0, 3.0]), [3.0, 1.0, 2.0]);
}

#[test]
fn a_placement_that_cannot_be_read_is_an_error_and_no_identity() {
    for (target, code) in [
        ("#24=AXIS2_PLACEMENT_3D('',#11,#13,#13);", "bad-geometry"),
        ("#24=AXIS2_PLACEMENT_3D('',#11,#25,$);#25=DIRECTION('',(0.,0.,0.));", "bad-geometry"),
        ("#24=AXIS2_PLACEMENT_3D('',#25,$,$);#25=CARTESIAN_POINT('',(1.));", "bad-geometry"),
        ("#24=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,#11,0.,$);", "bad-geometry"),
        ("#24=AXIS2_PLACEMENT_3D('',#99,$,$);", "dangling-reference"),
        ("#24=AXIS2_PLACEMENT_3D('',#12,$,$);", "wrong-type"),
        ("#24=CARTESIAN_POINT('',(0.,0.,0.));", "not-supported"),
    ] {
        let model = frame_and_bolt("", &[target, &usage(300, 100, 200), &relation(300, "#204,#104", "#22,#24")]);
        assert_eq!(outline(&model)[1], ".bolt ?", "{target}");
        assert_eq!(codes(Assembly::new(&model).diagnostics()), [code], "{target}");
    }
    let model = frame_and_bolt("", &[&usage(300, 100, 200), &relation(300, "#204,#99", "#22,#20")]);
    assert_eq!(outline(&model)[1], ".bolt ?");
}

#[test]
fn a_missing_placement_is_a_warning() {
    let model = frame_and_bolt("", &[&usage(300, 100, 200)]);
    assert_eq!(outline(&model)[1], ".bolt 0 0 0");
    assert_eq!(codes(Assembly::new(&model).diagnostics()), ["missing-placement"]);
}

#[test]
fn units_that_are_missing_or_circular_are_reported() {
    let circular = "#50=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#51));#52=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.),#51);
#51=(CONVERSION_BASED_UNIT('X',#52)LENGTH_UNIT()NAMED_UNIT(#7));";
    let metres = "#50=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#51));#51=SI_UNIT(*,$,.METRE.);";
    for (context, position, expected) in [
        ("#50=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);", ".bolt 30 0 0", &["missing-unit"][..]),
        (circular, ".bolt ?", &["bad-unit"]),
        (metres, ".bolt 30000 0 0", &[]),
    ] {
        let products = product(100, "frame", "#20", 50) + &product(200, "bolt", "#10", 5);
        let placed = usage(300, 100, 200) + &relation(300, "#204,#104", "#10,#20");
        let model = model(&[context, &products, &axis(20, 30.0), &placed]);
        assert_eq!(outline(&model)[1], position);
        assert_eq!(codes(Assembly::new(&model).diagnostics()), expected);
    }
}
