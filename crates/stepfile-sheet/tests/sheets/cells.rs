//! What one cell of CSV does.

use crate::*;

#[track_caller]
fn check(key: &str, heading: &str, cases: &[(&str, &str)]) {
    for (cell, expected) in cases {
        assert_outcome(&apply(one_cell(key, heading, cell)), expected);
    }
}

#[test]
fn a_value_from_the_type_or_a_shared_set_changes_for_one_object_and_keeps_its_type() {
    let mut model = model();
    let before = csv(&model, &[]);
    let outcome = apply_to(&mut model, "GlobalId,Pset_WallCommon.FireRating,Data.Height\nA,REI 90,3000\nB,REI 60,2800");
    assert_eq!(outcome, "#10 Data.Height: 2800 mm -> 3000 mm\n#10 Pset_WallCommon.FireRating: REI 60 -> REI 90");
    let after = csv(&model, &[]);
    let differing: Vec<_> = before.lines().zip(after.lines()).filter(|(old, new)| old != new).collect();
    assert_eq!(differing.len(), 1);
    assert_eq!(differing[0].0.replace("REI 60", "REI 90").replace("2800", "3000"), differing[0].1);
    assert_outcome(&text_of(&model), "IFCTEXT('REI 90')");
    assert_outcome(&text_of(&model), "IFCPOSITIVELENGTHMEASURE(3000.)");
}

#[test]
fn text_is_taken_as_it_is() {
    #[rustfmt::skip]
    check("A", "Name", &[
        ("=A", "-> =A"), ("'=A", "-> =A"), ("007", "-> 007"), (" First ", ""), ("' First", "->  First"), ("$", "First -> none"),
        ("'$", "-> $"), ("first", "doubtful-cell"), ("#DIV/0!", "holds the error"), ("Err:502", "holds the error"),
        ("####", "holds the error"), ("'#N/A", "-> #N/A"), ("", "ignored-cell: row 2, column B, `Name`: an empty cell"),
    ]);
    check("B", "Tag", &[("$", ""), ("", "")]);
    assert_eq!(apply_to(&mut named("Wall "), one_cell("A", "Name", "Wall")), "#10 Name: Wall  -> Wall");
    assert_eq!(apply_to(&mut named("Tür"), one_cell("A", "Name", "Tu\u{308}r")), "");
    assert_eq!(apply_to(&mut named("Tür"), one_cell("A", "Name", "TÃ¼r")), "");
    assert_eq!(apply_to(&mut named("a\nb"), one_cell("A", "Name", "a\r\nb")), "");
}

#[test]
fn text_that_a_spreadsheet_has_converted_is_refused() {
    check("A", "Tag", &[("007", ""), ("7", "has made of the text `007`"), ("'7", "007 -> 7"), ("008", "-> 008")]);
    for (old, new) in [("1E5", "1.00E+05"), ("1.10", "1,1"), ("true", "WAHR"), ("2024-01-31", "31-Jan-24")] {
        assert_outcome(&apply_to(&mut named(old), one_cell("A", "Name", new)), "what a spreadsheet has made");
    }
    assert_outcome(&apply_to(&mut named("1.2"), one_cell("A", "Name", "2.1")), "1.2 -> 2.1");
    check("A", "Data.Due", &[("01/02/2025", "not a date in the form"), ("2025-02-01", "-> 2025-02-01")]);
}

#[test]
fn characters_that_windows_1252_lacks_are_no_change_and_are_never_lost() {
    let with = |cell: &[u8]| apply_to(&mut named("Łódź Ω 😀"), [b"GlobalId,Name\nA,", cell].concat());
    for (cell, expected) in [
        (&b"?\xF3d? ? ??"[..], ""),
        (b"L\xF3dz ? ?", ""),
        (b"L\xF3dz O ?", "doubtful-cell"),
        (b"?\xF3d? ? ? 2", "seems to have lost characters"),
        (b"Other", "-> Other"),
    ] {
        assert_outcome(&with(cell), expected);
    }
    assert_eq!(apply(b"GlobalId,Name\nA,T\xFCr \x80"), "#10 Name: First -> Tür €");
    assert_outcome(&apply("GlobalId,Name\nA,Wall ??"), "may stand for a character");
    assert_outcome(&apply(b"GlobalId,Data.H\xF6he ?\nD,1"), "#13 Data.Höhe Ω: ");
    assert_outcome(&apply("GlobalId,Data.???\nD,1"), "seems to have lost characters");
    assert_outcome(&apply_to(&mut named("Tür"), b"GlobalId,Name\nA,T\x9Fr"), "in another encoding");
    assert_outcome(&apply(b"GlobalId,Data.H\x9Ahe \xBD\nD,1"), "seems to have lost characters");
    assert_outcome(&apply_to(&mut named("Стол"), "GlobalId,Name\nA,Desk"), "-> Desk");
    let russian = b"GlobalId,Name\nA,\xD1\xF2\xE5\xED\xE0";
    assert_outcome(&apply(russian), "in another encoding");
    let applied = Table::from_bytes_in(russian, "windows-1251").unwrap().apply(&mut model(), &mut Diagnostics::new());
    assert_eq!(applied.unwrap().changes()[0].after(), Some("Стена"));
    assert_outcome(&Table::from_bytes_in(russian, "utf-8").unwrap_err().to_string(), "not valid UTF-8");
    assert_outcome(&Table::from_bytes_in(russian, "klingon").unwrap_err().to_string(), "no encoding");
}

#[test]
fn numbers_are_read_in_any_notation_unless_they_are_ambiguous() {
    #[rustfmt::skip]
    check("A", "Data.Height", &[
        ("2800.0", ""), ("2.8E+03", ""), ("2,800", ""), ("2 800,0", ""), ("２８００", ""), ("2,5", "-> 2.5 mm"),
        ("1.234,5", "-> 1234.5"), ("1,234.5", "-> 1234.5"), ("1'234", "-> 1234"), ("1,234,567", "-> 1234567"), ("+.5", "-> 0.5"),
        ("2.900", "-> 2.9 mm"), ("2,900", "is ambiguous; write 2900 or 2.9"), ("1,23,4", "not a number"), ("NaN", "not a number"),
        ("1e999", "not a number"), ("about 3", "not a number"), ("3-", "not a number"), ("(3)", "not a number"),
        ("2.800", "with a thousands separator"), ("50%", "not a number"), ("TRUE", "not a number"), ("31.01.2024", "not a number"),
    ]);
    assert_eq!(apply("GlobalId;Data.Height\nA;2,900"), "#10 Data.Height: 2800 mm -> 2.9 mm");
    assert_outcome(&apply("GlobalId;Data.Height;Data.Cost\nA;2,900;1.5"), "is ambiguous");
    assert_outcome(&apply("GlobalId\tData.Height\nA\t2.900"), "is ambiguous");
    check("A", "Data.Count", &[("4.0", ""), ("−5", "4 -> -5"), ("4.5", "refused: row 2, column B")]);
    check(
        "A",
        "Data.Ratio",
        &[("112.5%", ""), ("50 %", "-> 0.5"), ("1125", "thousands separator"), ("'1125", "-> 1125")],
    );
    check("D", "Data.Serial", &[("1.23457E+18", ""), ("1234567890123456788", "-> 1234567890123456788")]);
}

#[test]
fn a_number_that_is_rounded_as_it_was_shown_is_no_change() {
    #[rustfmt::skip]
    check("A", "Data.Area", &[
        ("12.3456789012346", ""), ("12.3456789", ""), ("12.35", "rounded for display"), ("12", "rounded for display"),
        ("'12.35", "-> 12.35 m²"), ("12.36", "-> 12.36 m²"),
    ]);
    check("D", "Data.Höhe Ω", &[("1.23457E-05", ""), ("1.23E-05", ""), ("1.24E-05", "-> 0.0000124")]);
    assert_eq!(apply("GlobalId,Data.Area\nA,12.35\nB,12.3456789"), "#10 Data.Area: 12.345678901234567 m² -> 12.35 m²");
}

#[test]
fn booleans_and_enumerations_are_read_in_any_language_and_case() {
    #[rustfmt::skip]
    check("A", "Pset_WallCommon.IsExternal", &[
        ("WAHR", ""), ("true", ""), ("1", ""), ("ИСТИНА", ""), ("FAUX", "TRUE -> FALSE"), ("FAŁSZ", "-> FALSE"), ("no", "-> FALSE"),
        ("maybe", "neither TRUE nor FALSE"), ("UNKNOWN", "refused: row 2"),
    ]);
    check("D", "Data.Checked", &[("unknown", ""), ("TRUE", "UNKNOWN -> TRUE")]);
    check(
        "T",
        "PredefinedType",
        &[("solidwall", ""), (".SHEAR.", "-> SHEAR"), ("ROUND", "refused"), ("a b", "not an item")],
    );
    check(
        "A",
        "Pset_WallCommon.Status",
        &[("NEW", "none -> NEW"), ("NEW; OTHER", "-> NEW; OTHER"), ("OLD", "not one of")],
    );
}

#[test]
fn lists_ranges_members_and_predefined_sets_can_be_changed() {
    let mut model = model();
    apply_to(&mut model, one_cell("D", "Data.Sizes", "1.23456789012346; 3,5; 4"));
    assert_outcome(
        &text_of(&model),
        "(IFCLENGTHMEASURE(1.2345678901234567),IFCLENGTHMEASURE(3.5),IFCLENGTHMEASURE(4.))",
    );
    check("D", "Data.Sizes", &[("7", "-> 7 mm"), ("1;;2", "empty item"), ("$", "-> none")]);
    check(
        "D",
        "Data.Range",
        &[("18; 24", "$; 24 °C -> 18; 24 °C"), (";24", ""), ("18", "a range is"), ("30; 24", "above")],
    );
    check("D", "Data.Words", &[("a;b; d", "cannot change the list")]);
    check("D", "Data.Curve", &[("1: 3", "cannot change it")]);
    check("D", "Data.Leaf.Colour", &[("blue", "red -> blue")]);
    check("D", "Rev 1.2.Width", &[("$", "900 mm -> none"), ("800", "-> 800 mm")]);
    check("DT", "IfcDoorPanelProperties.PanelDepth [cm]", &[("4", ""), ("5", "-> 50 mm")]);
    check("DT", "IfcDoorPanelProperties.PanelWidth", &[("0.5", "none -> 0.5")]);
    check("DT", "IfcDoorPanelProperties.PanelPosition", &[("right", "LEFT -> RIGHT")]);
    check("A", "OverallHeight", &[("1", "IfcWall #10 has no such attribute")]);
    check("A", "ObjectPlacement", &[("#3", "cannot change it")]);
    check("A", "Type", &[("IfcDoor", "its type cannot change")]);
    check("A", "Storey", &[("Ground", ""), ("Attic", "moves nothing")]);
}

#[test]
fn a_new_property_gets_its_type_from_the_standard_the_model_the_unit_or_the_column() {
    for (heading, cells, expected) in [
        ("Pset_WallCommon.AcousticRating", ["45", "50"], "IFCLABEL('45')"),
        ("Qto_WallBaseQuantities.Height [m]", ["2.8", "3"], "IFCQUANTITYLENGTH('Height',$,$,2800.,$)"),
        ("Data.Serial", ["5", "6"], "IFCINTEGER(5)"),
        ("Data.Sizes", ["5;6", "6"], "(IFCLENGTHMEASURE(5.),IFCLENGTHMEASURE(6.))"),
        ("New.Depth [cm]", ["35", "1"], "IFCLENGTHMEASURE(350.)"),
        ("New.Factor", ["2", "2.5"], "IFCREAL(2.)"),
        ("New.Code", ["12", "007"], "IFCLABEL('12')"),
        ("New.Done", ["WAHR", "$"], "IFCBOOLEAN(.T.)"),
    ] {
        let mut model = model();
        let outcome = apply_to(&mut model, format!("GlobalId,{heading}\nA,{}\nB,{}", cells[0], cells[1]));
        assert!(text_of(&model).contains(expected), "{heading}: {outcome}");
    }
}

#[test]
fn a_property_without_a_value_can_stay_empty_or_be_filled_in() {
    let mut model = Model::from_bytes(MODEL.replace("IFCLENGTHMEASURE(2.1)", "$")).unwrap();
    assert_eq!(apply_to(&mut model, "GlobalId,Data.Height [mm]\nD,"), "");
    assert_eq!(apply_to(&mut model, "GlobalId,Data.Height [mm]\nD,2200"), "#13 Data.Height: none -> 2.2 m");
}

#[test]
fn a_change_that_breaks_a_rule_is_made_with_a_warning() {
    let outcome = apply(one_cell("A", "PredefinedType", "USERDEFINED"));
    assert_outcome(&outcome, "#10 PredefinedType: none -> USERDEFINED\nrule-violated: ");
}

#[test]
fn all_refused_cells_are_reported_in_order_and_nothing_changes() {
    let table = "GlobalId,Name,PredefinedType,Data.Height\nB,Fine,ROUND,x\nA,Fine,,y\nZ,Fine,,";
    let refusal =
        Table::from_bytes(table.as_bytes()).unwrap().apply(&mut model(), &mut Diagnostics::new()).unwrap_err();
    let places: Vec<_> = refusal.cells().iter().map(|cell| (cell.line(), cell.column())).collect();
    assert_eq!(places, [(2, 3), (2, 4), (3, 4), (4, 1)]);
    assert_outcome(&apply(table), "row 2, column D, `Data.Height`: `x` is not a number");
}
