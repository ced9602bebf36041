//! The ways in which a CSV file is laid out and encoded.

use crate::*;

const CHANGE: &str = "#10 Name: First -> Tür";

#[test]
fn the_layout_makes_no_difference() {
    for table in [
        "GlobalId,Name\nA,Tür\nB,Second\n",
        "\u{FEFF}Name;GlobalId\r\nSecond;B\r\n\r\n;\r\nTür;A",
        "GlobalId\tName\rA\tTür\r",
        "sep=|\n\"GlobalId\"|\"Name\"|\n\"A\"|\"Tür\"|\n",
        "Walls, doors; and more\n# exported today\n\n,global id , NAME\n, A, \"Tür\" \n   \n",
        "GlobalId,Name,Name\nA,Tür,\nA,,Tür\n",
    ] {
        assert_eq!(apply(table), CHANGE, "{table:?}");
    }
    assert_eq!(apply("GlobalId\nA\n"), "");
    assert_eq!(apply("GlobalId,Name\n00000000-0000-0000-0000-000000000001,P"), "#1 Name: Project -> P");
    assert_outcome(&apply("GlobalId,pset wallcommon.fire rating\nA,x"), "#10 Pset_WallCommon.FireRating: REI 60 -> x");
}

#[test]
fn utf16_is_read_with_or_without_a_byte_order_mark() {
    for table in ["\u{FEFF}GlobalId\tName\nA\tTür", "GlobalId\tName\nA\tTür"] {
        assert_eq!(apply(Vec::from_iter(table.encode_utf16().flat_map(u16::to_le_bytes))), CHANGE);
        assert_eq!(apply(Vec::from_iter(table.encode_utf16().flat_map(u16::to_be_bytes))), CHANGE);
    }
}

#[test]
fn what_is_ignored_is_warned_of() {
    assert_outcome(&apply("GlobalId,Remarks\nA,x"), "ignored-column: row 1, column B: `Remarks` is neither");
    assert_outcome(&apply("GlobalId,\nA,x\nB,y"), "ignored-column: row 2, column B: the column has no heading");
    assert_outcome(&apply("GlobalId,Data.Height\nA,"), "ignored-cell: row 2, column B");
}

#[test]
fn an_ambiguous_layout_is_refused_with_its_place() {
    let far = format!("{}GlobalId\n{}Z", ",".repeat(27), ",".repeat(27));
    for (table, expected) in [
        ("", "no column with the heading `GlobalId`"),
        (&far, "row 2, column AB: no object in the model has the GlobalId `Z`"),
        ("GlobalId,Name\n\n\na,x", "row 4, column A: no object"),
        ("GlobalId,Name\n#999,x", "no instance #999"),
        ("GlobalId,Name\n,x", "row 2, column A: the row has no GlobalId"),
        ("A,x\nGlobalId,Name\nB,y", "row 1, column A: this row is above the header"),
        ("GlobalId,Data.Height\nA,2,5", "row 2, column C: the row has more cells than the header"),
        ("GlobalId,Name\nA,\"x\nB,y", "row 2, column B: the quote"),
        ("GlobalId,Name\nA,\"x\nB,\"y\"", "row 2, column B: the quote"),
        ("GlobalId,Name\nA,First\nA,x", "row 3, column B, `Name`: row 2, column B gives IfcWall #10 another value"),
        ("GlobalId,Name,name\nA,x,y", "another value"),
        ("GlobalId,type.Name\nA,x", "row 1, column B: `type.Name` starts with an attribute"),
        ("GlobalId,Name (old)\nA,x", "the heading ends in the unit `old`"),
        (&format!("GlobalId,S.{}", "x".repeat(256)), "too long for the name"),
        ("GlobalId,GlobalId\nA,B", "a second column"),
    ] {
        assert_outcome(&apply(table), expected);
    }
    let mut model = Model::from_bytes(MODEL.replace("'Count'", "'HEIGHT'")).unwrap();
    assert_outcome(&apply_to(&mut model, "GlobalId,data.height\nA,1"), "may mean several properties");
    assert_eq!(apply_to(&mut model, "GlobalId,Data.HEIGHT\nA,1"), "#10 Data.HEIGHT: 4 -> 1");
}
