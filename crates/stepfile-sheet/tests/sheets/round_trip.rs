//! What is written, and that it changes nothing when it is read back.

use crate::*;

const FORMATS: [Format; 3] = [Format::Csv, Format::CsvDecimalComma, Format::Xlsx];

#[test]
fn the_table_has_units_in_its_header_and_the_values_of_types() {
    let table = csv(&model(), &["type", "Storey", "Tag", "Pset_*", "Data.Height", "data.cost", "Data.Ratio", "Tag"]);
    let expected = "\u{FEFF}GlobalId,Type,Storey,Tag,Pset_WallCommon.FireRating,Pset_WallCommon.IsExternal,\
Pset_WallCommon.ThermalTransmittance [W/(m²·K)],Data.Height [mm],Data.Cost [EUR],Data.Ratio
'0000000000000000000001,IfcProject,,,,,,,,
A,IfcWall,Ground,'007,REI 60,TRUE,0.24,2800,100,1.1250
B,IfcWall,,,REI 60,TRUE,0.24,2800,100,1.1250
T,IfcWallType,,,REI 60,TRUE,0.24,,,
D,IfcDoor,,,,,,2100,5 USD,
";
    assert!(table.starts_with(expected), "{table}");
    let far = Model::from_bytes(MODEL.replace("(1.125)", "(587105.125)")).unwrap();
    assert_outcome(&csv(&far, &["Data.Ratio"]), "\nA,587105.1250\n");
    let german = String::from_utf8(export(&model(), &["Data.Ratio"], Format::CsvDecimalComma)).unwrap();
    assert!(german.contains("\nA;1,1250\n"), "{german}");
}

#[test]
fn columns_are_chosen_by_name_by_pattern_or_by_default() {
    let header = |columns: &[&str]| csv(&model(), columns).lines().next().unwrap().replace("\u{FEFF}GlobalId,", "");
    assert_eq!(header(&["ifc*.*e*t*h"]), "IfcDoorPanelProperties.PanelDepth [mm]");
    assert_eq!(header(&["Rev 1.2.Width [m]", "OverallWidth"]), "\"\"\"Rev 1.2\"\".Width [m]\",OverallWidth [mm]");
    assert_eq!(header(&["Data.Gap*", "Data.Leaf.Colour"]), "\"Data.\"\"Gap [mm]\"\"\",Data.Leaf.Colour");
    assert_eq!(header(&["Qto_WallBaseQuantities.NetSideArea"]), "Qto_WallBaseQuantities.NetSideArea [m²]");
    assert!(header(&[]).starts_with("Type,Storey,Name,Tag,PredefinedType,Data.Area [m²],"));
    let model = model();
    for unknown in ["Nmae", "Nothing.*"] {
        let error = Export::new(&model, model.select("IfcWall").unwrap(), &[unknown], &mut Diagnostics::new());
        assert_outcome(&error.unwrap_err().to_string(), &format!("none of the objects has `{unknown}`"));
    }
}

#[test]
fn an_untouched_table_changes_nothing() {
    for format in FORMATS {
        for columns in
            [&[][..], &["Data.Height [ft]", "Data.Range [°F]", "Data.Sizes [m]", "OwnerHistory", "Elevation"]]
        {
            assert_eq!(apply(export(&model(), columns, format)), "", "{format:?} {columns:?}");
        }
    }
}

#[rustfmt::skip]
const AWKWARD: [&str; 27] = [
    "007", "1E5", "1.5", "1-2", "3 May", "12:30", "TRUE", "wahr", "=A", "+1", "-x", "@x", " a", "a ", "\ta", "$", "'", "'007",
    "''=", "'s-Gravenhage", "#N/A", "a\nb", "a,b;\"c\"", "_x000D_", "Łódź 壁 😀", "123456789012345678", "",
];

#[test]
fn awkward_text_is_unchanged_by_a_round_trip_and_can_be_carried_to_another_model() {
    let long = "x".repeat(40_000);
    for format in FORMATS {
        for name in AWKWARD.into_iter().chain(["a\r\nb", "  ", "\u{1b}[0m\0", "e\u{301}", &long]) {
            let mut model = named(name);
            let table = export(&model, &["Name"], format);
            assert_eq!(apply_to(&mut model, &table), "", "{format:?} {name:?}");
        }
        // In a workbook, blanks around a new text count as a slip.
        for name in
            AWKWARD.into_iter().filter(|name| !name.is_empty() && (format != Format::Xlsx || name.trim() == *name))
        {
            let mut other = model();
            let outcome = apply_to(&mut other, export(&named(name), &["Name"], format));
            assert_eq!(other.view(10).unwrap().label("Name").unwrap(), name, "{format:?} {outcome}");
        }
    }
}

#[test]
fn csv_marks_just_the_text_that_a_spreadsheet_would_convert() {
    let is_marked = |name: &str| csv(&named(name), &["Name"]).contains("\nA,'");
    for name in ["007", "1E5", "1.5", "1-2", "3 May", "2024-01-31T10:00", "12:30", "50%", "TRUE", "=A", "-x", " a", "$"]
    {
        assert!(is_marked(name), "{name}");
    }
    for name in ["Level 1", "123456", "0", "REI 60", "May", "yes"] {
        assert!(!is_marked(name), "{name}");
    }
}

#[test]
fn a_text_that_is_shown_incompletely_can_be_replaced_but_not_edited() {
    for (name, from) in [("x".repeat(40_000), "xx "), ("a\u{1b}b".into(), "}b")] {
        let (mut model, mut found) = (named(&name), Diagnostics::new());
        let export = Export::new(&model, model.select("#10").unwrap(), &["Name"], &mut found).unwrap();
        let mut table = Vec::new();
        export.write(&mut table, Format::Csv, &mut found).unwrap();
        assert_eq!(found.iter().any(|warning| warning.code() == "cell-too-long"), name.len() > 3);
        let table = String::from_utf8(table).unwrap().replace(from, &format!("y{from}"));
        assert_outcome(&apply_to(&mut model, table.replace("1by}", "1b}y")), "cannot be edited there");
        assert_outcome(&apply_to(&mut model, one_cell("A", "Name", "short")), "-> short");
    }
}

#[test]
fn an_object_whose_global_id_does_not_identify_it_goes_by_its_id() {
    let mut model = Model::from_bytes(MODEL.replace("IFCWALL('B'", "IFCWALL('A'").replace("('D'", "('-1E5'")).unwrap();
    let table = csv(&model, &["Name"]);
    assert_outcome(&table, "#10,First\n#11,Second\nT,Type\n'-1E5,Door\n");
    assert_eq!(apply_to(&mut model, table.replace("Second", "2nd")), "#11 Name: Second -> 2nd");
    assert_outcome(&apply_to(&mut model, one_cell("A", "Name", "x")), "several objects have the GlobalId `A`");
}

#[test]
fn a_workbook_with_too_many_columns_is_refused() {
    let (model, mut found) = (model(), Diagnostics::new());
    let names: Vec<_> = (0..16_384).map(|number| format!("S.P{number}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let export = Export::new(&model, Vec::new(), &names, &mut found).unwrap();
    assert_outcome(&export.write(Vec::new(), Format::Xlsx, &mut found).unwrap_err().to_string(), "16384 columns");
}
