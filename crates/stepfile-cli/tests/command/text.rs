//! Snapshots of the text output. `cargo insta review` shows and accepts a change.

use crate::Folder;

#[test]
fn each_command_reads_as_before() {
    let folder = Folder::new();
    let house = "fixtures/house.ifc";
    folder.run(&["set", house, "#49", "Name=Garden wall", "Pset_WallCommon.FireRating=REI 30", "-o", "new.ifc"], "");
    for (name, arguments) in [
        ("info", &["info", house][..]),
        ("tree", &["tree", house, "--all"]),
        ("sites", &["sites", house]),
        ("show", &["show", house, "IfcSite"]),
        ("query", &["query", house, "IfcElement, location=Attic"]),
        ("props", &["props", house, "#27 + #60"]),
        ("props_csv", &["props", house, "#27 + #60", "--csv"]),
        ("check", &["check", house, "fixtures/damaged.ifc"]),
        ("validate", &["validate", house, "--agreements"]),
        ("diff", &["diff", house, "new.ifc"]),
    ] {
        let outcome = folder.run(arguments, "");
        insta::assert_snapshot!(name, format!("{}{}exit {}", outcome.err, outcome.out, outcome.status));
    }
}
