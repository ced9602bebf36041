use super::*;
use stepfile_ifc::diff::{Comparison, compare};

#[test]
fn form_is_no_change() {
    let reversed: String = FLAT.replace('#', "#7").replace("Wall #7", "Wall #").lines().rev().collect();
    assert!(compare(&flat(&[]), &file("IFC2X3", &reversed)).is_empty());
    let rewritten = flat(&[
        ("(#13,#15)", "(#15,#13)"),
        ("(0.,0.,0.)", "(-0.,0,0.E3)"),
        ("0set0", "1set0"),
        ("(#24,#34),#55);", "(#24),#55);#57=IFCRELASSOCIATESMATERIAL('1material0000000000000',#5,$,$,(#34),#55);"),
    ]);
    assert_eq!(changes(&flat(&[]), &rewritten), [""; 0]);
}

#[test]
fn a_change_is_reported_where_it_belongs() {
    for (old, new, expected) in [
        ("'South wall'", "'Front'", r#"#49 Name "South wall" "Front""#),
        ("REI 90", "REI 30", r#"#60 Pset_WallCommon.FireRating "REI 90" "REI 30""#),
        ("#44,#8,#9,2800.", "#44,#8,#9,2900.", "#49 geometry.Body.Items.Depth 2800.0 2900.0"),
        ("'Brick',", "'Clay',", r#"#39 material.Name "Brick" "Clay""#),
        (".MILLI.", ".CENTI.", r#"#1 UnitsInContext.Units.Prefix "MILLI" "CENTI""#),
        ("503708.7", "1.", "#11 map_conversion.Eastings 503708.7 1.0"),
        ("(#94,#95)", "(#95)", "#93 Pset_WallCommon.IsExternal false null"),
        ("#93=IFCWALL(", "#93=IFCWALLSTANDARDCASE(", r#"#93 entity "IfcWall" "IfcWallStandardCase""#),
        ("(#49,#60,#71,#82,#121,#132)", "(#49,#60,#71,#82,#121)", r#"#132 type "2pkmu9zIELfL4MfR_K0o2C" null"#),
        ("#159=", "#200=IFCDIRECTION((0.,3.,1.));#159=", "+#200"),
        (
            "(0.,0.,3000.)",
            "(0.,0.,1.)",
            "#110 placement.RelativePlacement.Location.Coordinates [0.0,0.0,3000.0] [0.0,0.0,1.0]",
        ),
        (
            "IFCLABEL('EI 30')",
            "IFCTEXT('EI 30')",
            r#"#93 Pset_WallCommon.FireRating "IFCLABEL('EI 30')" "IFCTEXT('EI 30')""#,
        ),
    ] {
        assert_eq!(changes(&house(&[]), &house(&[(old, new)])), [expected]);
    }
}

#[test]
fn containers_and_styles_belong_to_the_element() {
    let moved = flat(&[("(#24,#44),#13", "(#24),#13"), ("(#34),#15", "(#34,#44),#15")]);
    assert_eq!(changes(&flat(&[]), &moved), [r#"#44 container "0lower0000000000000000" "0upper0000000000000000""#]);
    let found = changes(&flat(&[]), &flat(&[("$,1.,0.,0.)", "$,0.5,0.,0.)")]));
    assert_eq!(found.len(), 2);
    assert!(found[0].starts_with("#24 geometry.Box.Items.style."), "{found:?}");
    assert!(found[0].ends_with(".Red 1.0 0.5"), "{found:?}");
}

#[test]
fn a_long_list_is_shown_from_its_first_difference() {
    let numbers = |odd: i32, length: i32| {
        let items: Vec<_> = (0..length).map(|index| if index == odd { -1 } else { index }.to_string()).collect();
        file("DEMO", &format!("#1=A(({}));", items.join(",")))
    };
    assert_eq!(changes(&numbers(50, 40), &numbers(20, 40)), ["#1 [0][20..] [20] [-1]"]);
    let found = changes(&numbers(50, 1), &numbers(50, 40));
    assert!(found[0].ends_with(r#"15,16,"and 23 more"]"#), "{found:?}");
}

#[test]
fn what_only_one_model_has_is_shown_with_its_attributes() {
    let without_box = flat(&[("#33,#32,$", "#33,$,$"), ("#32=IFCPRODUCTDEFINITIONSHAPE($,$,(#31));", "")]);
    let found = changes(&flat(&[]), &without_box);
    let shape = r#"{"type":"IfcProductDefinitionShape","Box":{"type":"IfcShapeRepresentation","ContextOfItems":"#;
    assert!(found[0].starts_with(&format!("#34 geometry {shape}")), "{found:?}");
}

#[test]
fn the_order_of_nested_objects_belongs_to_their_parent() {
    let nested =
        |order| house(&[("#159=", &format!("#200=IFCRELNESTS('0nests0000000000000000',$,$,$,#49,({order}));#159="))]);
    let found = changes(&nested("#60,#71"), &nested("#71,#60"));
    assert_eq!(found.len(), 1);
    assert!(found[0].starts_with("#49 IfcRelNests.RelatedObjects "), "{found:?}");
}

#[test]
fn no_instance_changes_unseen() {
    let old = flat(&[]);
    for line in FLAT.lines().filter(|line| line.contains(",$")) {
        let new = flat(&[(line, &line.replacen(",$", ",'x'", 1))]);
        assert!(!Comparison::new().owner_history(true).compare(&old, &new).is_empty(), "{line}");
    }
}

#[test]
fn owner_history_counts_on_request() {
    let (old, new) = (flat(&[]), flat(&[("$,100)", "$,200)"), ("'Lee'", "'Kim'")]));
    assert!(compare(&old, &new).is_empty());
    let found = lines(&Comparison::new().owner_history(true).compare(&old, &new));
    assert!(found.contains(&"#24 OwnerHistory.CreationDate 100 200".into()), "{found:?}");
}

#[test]
fn repeated_global_ids_are_told_apart_by_content() {
    let twins = ("0wall2", "0wall1");
    assert!(compare(&flat(&[twins]), &flat(&[twins])).is_empty());
    assert_eq!(changes(&flat(&[twins]), &flat(&[twins, ("Wall #33", "B")])), [r#"#34 Name "Wall #33" "B""#]);
    assert!(!compare(&flat(&[twins]), &flat(&[twins, ("#24,#41", "#34,#41")])).is_empty());
}

#[test]
fn without_a_schema_the_instance_is_named() {
    let old = file("DEMO", "#1=POINT(1.,2.);#2=(A(#1)B());#3=MARK(#2);#4=NOTE('a');");
    let new = file("DEMO", "#9=MARK(#8);#8=(A(#7)B());#7=POINT(1.,3.);#5=TAG();");
    assert_eq!(changes(&old, &new), ["+#5", "-#4", "#7 [1] 2.0 3.0"]);
    assert_eq!(changes(&file("A", ""), &file("B", "")), [r#"header FILE_SCHEMA[0] ["A"] ["B"]"#]);
}

#[test]
fn long_chains_and_cycles_are_safe() {
    let ring = |first: u32, odd: u32, closed: bool| {
        let length = if closed { 300 } else { 20_000 };
        let link = |at: u32| {
            let next = if closed || at + 1 < length { format!("#{}", first + (at + 1) % length) } else { "$".into() };
            format!("#{}=LINK({},{next});", first + at, u8::from(at == odd))
        };
        file("DEMO", &(0..length).map(link).collect::<String>())
    };
    assert!(compare(&ring(1, 5, true), &ring(7, 200, true)).is_empty());
    assert!(!compare(&ring(1, 5, true), &ring(1, 300, true)).is_empty());
    assert_eq!(changes(&ring(1, 19_000, false), &ring(1, 20_000, false)), ["#19001 [0] 1 0"]);
    assert!(!compare(&file("DEMO", "#1=A(#1);"), &file("DEMO", "#1=A(#2);#2=A(#1);")).is_empty());
}

#[test]
fn an_edited_model_is_compared_as_it_stands() {
    let mut new = house(&[]);
    new.remove(144).unwrap();
    new.set_from_text(Id::new(49), "Notes.Mark", "x").unwrap();
    let mut json = Vec::new();
    compare(&house(&[]), &new).write_json(&mut json);
    let changed = r#"[{"global_id":"2AXme2pOfIeV7NRBrkm1PK","changes":[{"path":"Notes.Mark","old":null,"new":"x"}]}]"#;
    let expected = format!(r#"{{"added":[],"removed":["23oIYYhsScJMTBwl2fP8No"],"changed":{changed}}}"#);
    assert_eq!(String::from_utf8(json).unwrap(), expected);
}
