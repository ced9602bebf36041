//! Workbooks, whose cells have types.

use crate::*;
use rust_xlsxwriter::{ExcelDateTime, Format as Style, IntoExcelData, Workbook, Worksheet};
use std::io::{Cursor, Read, Write};
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

fn workbook(sheets: &[&dyn Fn(&mut Worksheet)]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.iter().for_each(|fill| fill(workbook.add_worksheet()));
    workbook.save_to_buffer().unwrap()
}

fn start<'s>(sheet: &'s mut Worksheet, heading: &str) -> &'s mut Worksheet {
    sheet.write_row(0, 0, ["GlobalId", heading]).unwrap().write(1, 0, "A").unwrap()
}

fn with_cell(heading: &str, value: impl IntoExcelData + Clone, format: &str) -> Vec<u8> {
    let style = Style::new().set_num_format(format);
    workbook(&[&|sheet| _ = start(sheet, heading).write_with_format(1, 1, value.clone(), &style).unwrap()])
}

/// The workbook with one replacement in the part whose name ends in `part`.
fn patched(bytes: &[u8], part: &str, from: &str, to: &str) -> Vec<u8> {
    let (mut archive, mut out) =
        (ZipArchive::new(Cursor::new(bytes)).unwrap(), ZipWriter::new(Cursor::new(Vec::new())));
    for index in 0..archive.len() {
        let (mut file, mut text) = (archive.by_index(index).unwrap(), String::new());
        file.read_to_string(&mut text).unwrap();
        let name = file.name().unwrap().into_owned();
        if name.ends_with(part) {
            assert!(text.contains(from), "{text}");
            text = text.replacen(from, to, 1);
        }
        out.start_file(name, SimpleFileOptions::default()).unwrap();
        out.write_all(text.as_bytes()).unwrap();
    }
    out.finish().unwrap().into_inner()
}

#[test]
fn numbers_are_compared_to_15_digits() {
    for (heading, number, expected) in [
        ("Data.Area", 12.345_678_901_234_6, ""),
        ("Data.Area", 12.345_678_9, "-> 12.3456789 m²"),
        ("Data.Count", 4.0, ""),
        ("Data.Count", 5.0, "4 -> 5"),
        ("Pset_WallCommon.IsExternal", 0.0, "-> FALSE"),
        ("Pset_WallCommon.IsExternal", 2.0, "the number 2 is neither"),
        ("Name", 12.0, "First -> 12"),
        ("Name", 1.1, "format the cell as text"),
        ("Tag", 7.0, "has made of the text `007`"),
        ("New.Factor", 2.0, "none -> 2"),
    ] {
        assert_outcome(&apply(with_cell(heading, number, "General")), expected);
    }
    assert_outcome(&apply(with_cell("Tag", "7", "@")), "007 -> 7");
    assert_outcome(&apply(with_cell("Data.Height", "2,5", "@")), "-> 2.5 mm");
    assert_outcome(&apply(with_cell("Data.Height", "2.500", "@")), "is ambiguous");
    assert_outcome(&apply(with_cell("Name", false, "General")), "First -> FALSE");
    assert_outcome(&apply(with_cell("Data.Height", true, "General")), "TRUE is not a number");
}

#[test]
fn a_date_is_taken_only_where_a_date_belongs() {
    let date = |heading, day| apply(with_cell(heading, &ExcelDateTime::from_ymd(2024, 1, day).unwrap(), "dd.mm.yy"));
    assert_eq!(date("Data.Due", 31), "");
    assert_eq!(date("Data.Due", 2), "#10 Data.Due: 2024-01-31 -> 2024-01-02");
    assert_outcome(&date("Name", 2), "holds the date or time");
    assert_outcome(&date("Data.Height", 2), "is not a number");
    assert_outcome(&apply(with_cell("Data.Due", 45_000, "General")), "not a date");
    assert_outcome(&apply(with_cell("Data.Height", 1.5, "[h]:mm")), "duration");
}

#[test]
fn a_formula_counts_as_its_saved_result() {
    let plain = with_cell("Data.Height", 1, "General");
    for (cell, expected) in [
        ("><f>1+2</f><v>3</v>", "-> 3 mm"),
        ("><f>1+2</f><v/>", "no saved result"),
        (" t=\"e\"><f>1/0</f><v>#DIV/0!</v>", "holds the error #DIV/0!"),
        (" t=\"str\"><f>A9</f><v></v>", "an empty cell"),
        ("><v>inf</v>", "not finite"),
        ("><v>1</v></c><c r=\"B2\"><v>2</v>", "two values for this cell"),
    ] {
        assert_outcome(
            &apply(patched(
                &plain,
                "sheet1.xml",
                "><v>1</v></c></row></sheetData>",
                &format!("{cell}</c></row></sheetData>"),
            )),
            expected,
        );
    }
}

#[test]
fn merged_cells_are_refused_below_the_header_only() {
    let merged = |row| {
        apply(workbook(&[&|sheet: &mut Worksheet| {
            sheet.merge_range(row, 1, row + 1, 1, "x", &Style::new()).unwrap();
            sheet.write_row(2, 0, ["GlobalId", "Description"]).unwrap().write_column(3, 0, ["A", "B"]).unwrap();
        }]))
    };
    assert_eq!(merged(0), "");
    assert_outcome(&merged(3), "row 4, column B: the cells from here to row 5, column B are merged");
}

#[test]
fn every_sheet_with_a_table_counts() {
    let notes = |sheet: &mut Worksheet| _ = sheet.write(0, 0, "Notes").unwrap();
    let with = |heading, text| move |sheet: &mut Worksheet| _ = start(sheet, heading).write(1, 1, text).unwrap();
    let outcome = apply(workbook(&[&notes, &with("Name", "x"), &with("Tag", "y")]));
    assert_eq!(outcome, "#10 Name: First -> x\n#10 Tag: 007 -> y");
    let outcome = apply(workbook(&[&with("Name", "x"), &with("Name", "First")]));
    assert_outcome(&outcome, "sheet `Sheet2`, row 2, column B, `Name`: sheet `Sheet1`, row 2, column B gives");
    let converted = workbook(&[&|sheet| _ = start(sheet, "Name").write(1, 0, 1e21).unwrap()]);
    assert_outcome(&apply(converted), "the GlobalId is no longer text");
}

#[test]
fn a_small_workbook_cannot_take_much_memory() {
    let (plain, long) = (with_cell("Name", "x", "0.0x"), "x".repeat(30_000));
    let corner = workbook(&[&|sheet| _ = start(sheet, "Tag").write(1_048_575, 16_383, 1).unwrap()]);
    assert_outcome(&apply(corner), "row 1048576, column A: the row has no GlobalId");
    let one_string = workbook(&[&|sheet| _ = start(sheet, "Name").write_column(1, 1, vec![&long; 2_000]).unwrap()]);
    let many_styles = patched(
        &patched(&plain, "styles.xml", "0.0x", &long),
        "styles.xml",
        "</cellXfs>",
        &format!("{}</cellXfs>", "<xf numFmtId=\"164\"/>".repeat(2_000)),
    );
    let blanks = patched(&plain, "sharedStrings.xml", "</sst>", &format!("{}</sst>", " ".repeat(48 << 20)));
    for bytes in [one_string, many_styles, blanks] {
        assert_outcome(&apply(bytes), "unpacks to far more than its size suggests");
    }
    let long_list = with_cell("Name", "1;".repeat(16_000), "@");
    let cells = format!("{}</sheetData>", r#"<row><c t="s"><v>3</v></c></row>"#.repeat(100));
    assert_outcome(&apply(patched(&long_list, "sheet1.xml", "</sheetData>", &cells)), "unpacks to far more");
    assert_outcome(&apply(patched(&plain, "workbook.xml.rels", "sheet1.xml", &long)), "name of a part is too long");
    let sheets = "<sheet name=\"Sheet1\" sheetId=\"1\" r:id=\"rId1\"/>".repeat(2_000);
    assert_outcome(&apply(patched(&plain, "workbook.xml", "</sheets>", &(sheets + "</sheets>"))), "again and again");
}

#[test]
fn other_files_are_refused_with_advice() {
    assert_outcome(&apply(b"\xD0\xCF\x11\xE0rest"), "an xls file, or has a password");
    assert_outcome(&apply(&with_cell("Name", "x", "@")[..500]), "save it as xlsx or CSV");
}
