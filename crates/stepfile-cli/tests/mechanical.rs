//! The commands on mechanical files.

mod common;

use common::Folder;
use serde_json::{Value, json};

const HINGE: &str = "fixtures/hinge.stp";

impl Folder {
    /// The output of a command that must succeed without a message.
    fn quiet(&self, arguments: &[&str]) -> String {
        let outcome = self.run(arguments, "");
        assert_eq!((outcome.status, outcome.err.as_str()), (0, ""), "{arguments:?}");
        outcome.out
    }

    fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.quiet(&[arguments, &["--json"]].concat())).unwrap()
    }

    /// Writes the hinge as `changed.stp`, with one text replaced.
    fn change(&self, old: &str, new: &str) -> &'static str {
        let hinge = self.read(HINGE).unwrap();
        assert!(hinge.contains(old), "{old}");
        std::fs::write(self.0.path().join("changed.stp"), hinge.replacen(old, new, 1)).unwrap();
        "changed.stp"
    }

    fn add(&self, instances: &str) -> &'static str {
        self.change("DATA;", &format!("DATA;\n{instances}"))
    }

    fn refusal(&self, arguments: &[&str]) -> String {
        let outcome = self.run(arguments, "");
        assert_eq!(outcome.status, 2, "{arguments:?}");
        outcome.err
    }
}

#[test]
fn the_tree_has_a_node_for_each_occurrence() {
    let folder = Folder::new();
    let tree = folder.json(&["tree", HINGE]);
    let pin = json!({
        "id": 149, "type": "product_definition", "global_id": null, "name": "Pin", "part_number": "P-20", "version": "A",
        "description": null, "occurrence": {"id": 267, "name": "pivot", "quantity": 1, "unit": null},
        "transform": [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.005]], "elements": [], "children": [],
    });
    assert_eq!(tree["roots"][0]["children"][2], pin);
    assert_eq!((&tree["nodes"], &tree["truncated"]), (&json!(10), &json!(false)));
    assert!(folder.quiet(&["tree", HINGE]).contains("│  └─ Screw #92  S-4  as upper screw #237 at (-2, 24, 45) mm\n"));
}

#[test]
fn output_that_is_cut_short_says_so() {
    let folder = Folder::new();
    for arguments in [&["tree", "--max-nodes"][..], &["bom", "--indented", "--max-lines"]] {
        let outcome = folder.run(&[arguments, &["3", HINGE, "--json"]].concat(), "");
        assert_eq!(serde_json::from_str::<Value>(&outcome.out).unwrap()["truncated"], true);
        assert_eq!((outcome.status, outcome.out.matches("part_number").count()), (0, 3));
        assert!(outcome.err.contains("only the first 3"), "{}", outcome.err);
    }
}

#[test]
fn faults_are_errors_and_the_rest_is_printed() {
    let folder = Folder::new();
    let cyclic = folder.add("#900=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#149,#244,$);");
    for command in ["tree", "bom", "props"] {
        let outcome = folder.run(&[command, cyclic], "");
        assert_eq!(
            (outcome.status, outcome.err.contains("assembly-cycle"), outcome.out.contains("Screw")),
            (1, true, true)
        );
    }
    let outcome = folder.run(&["tree", folder.change("(0.,0.,5.)", "(5.)")], "");
    assert_eq!((outcome.status, outcome.out.contains("#267 at an unknown place")), (1, true));
}

#[test]
fn the_bill_of_materials_comes_in_three_forms() {
    let folder = Folder::new();
    assert_eq!(folder.json(&["bom", HINGE])["parts"][1]["quantity"], 4);
    let screw = &folder.json(&["bom", HINGE, "--indented"])["parts"][3];
    assert_eq!([&screw["level"], &screw["quantity"], &screw["total"]], [2, 2, 4]);
    assert!(folder.quiet(&["bom", HINGE, "--indented"]).contains("       2      4      Screw  S-4"));
    let formula = folder.change("'Pin'", "'=1+1\\X\\1B'");
    assert!(folder.quiet(&["bom", formula, "--csv"]).ends_with("149,P-20,'=1+1\\u{1b},A,,,,1\n"));
    assert!(folder.quiet(&["bom", HINGE, "--csv", "--indented"]).ends_with("1,149,P-20,Pin,A,,,,1,1\n"));
    assert!(folder.refusal(&["bom", "fixtures/house.ifc"]).contains("mechanical"));
}

#[test]
fn props_shows_colours_materials_and_attributes() {
    let folder = Folder::new();
    for selector in ["Leaf", "L-10", "#12", "product, name=Leaf"] {
        let leaf = folder.json(&["props", HINGE, selector]);
        assert_eq!((&leaf["id"], &leaf["type"]), (&json!(12), &json!("PRODUCT_DEFINITION")));
        assert_eq!(leaf["sets"]["material"], json!({"name": "Brass", "description": "CuZn37", "density": 8440.0}));
        assert_eq!(leaf["units"], json!({"material": {"density": {"name": "kg*m^-3"}}}));
    }
    assert!(folder.quiet(&["props", HINGE]).contains("    face colours  #000000, #ff0000\n"));
    assert!(
        folder
            .quiet(&["props", HINGE, "--csv"])
            .contains("12,,product_definition,Leaf,,material,density,8440,kg*m^-3\n")
    );
    assert_eq!(folder.quiet(&["props", HINGE, "pivot"]), "Pin #149  P-20  as pivot #267\n");
    assert!(folder.refusal(&["props", HINGE, "Laef"]).contains("no product or occurrence"));
    assert!(folder.refusal(&["props", HINGE, "--table", "-"]).contains("--csv"));

    let repeated =
        folder.add("#900=PROPERTY_DEFINITION('Finish','matt',#12);#901=PROPERTY_DEFINITION('Finish','matt',#12);");
    let attributes = &folder.json(&["props", repeated, "Leaf"])["sets"]["user defined attributes"];
    assert_eq!(attributes, &json!({"Finish": "matt", "Finish (#87)": "polished"}));
}

#[test]
fn a_product_is_extracted_or_removed_by_its_name() {
    let folder = Folder::new();
    let parts = |file| folder.json(&["bom", file])["parts"].as_array().unwrap().len();
    folder.quiet(&["extract", HINGE, "Wing", "-o", "wing.stp"]);
    folder.quiet(&["remove", HINGE, "Wing", "-o", "pin.stp"]);
    assert_eq!((parts("wing.stp"), parts("pin.stp")), (2, 1));
    assert_eq!(folder.json(&["validate", "wing.stp"])["ok"], true);
    assert!(folder.refusal(&["extract", HINGE, "product, name=Nut", "-o", "-"]).contains("nothing"));

    // Other instances are treated as in any file.
    assert_eq!(folder.quiet(&["extract", HINGE, "#3", "-o", "-"]).matches("\n#").count(), 2);
    assert!(!folder.quiet(&["remove", HINGE, "#274", "-o", "-"]).contains("LAYER"));

    let outcome = folder.run(&["extract", folder.change("'polished'", "#999"), "Leaf", "-o", "leaf.stp"], "");
    assert_eq!((outcome.status, outcome.err.contains("dangling-reference"), folder.read("leaf.stp")), (1, true, None));
}

#[test]
fn json_keeps_its_positional_keys_and_has_the_names_beside_them() {
    let folder = Folder::new();
    let shown = folder.json(&["show", HINGE, "#10"]);
    assert_eq!(
        [&shown["type"], &shown["attributes"]["1"], &shown["named_attributes"]["name"]],
        ["PRODUCT", "Leaf", "Leaf"]
    );
    let referrer = &shown["referrers"][0];
    assert_eq!((&referrer["attribute"], &referrer["named_attribute"]), (&Value::Null, &json!("of_product")));
    assert_eq!(folder.json(&["query", HINGE, "product, id=P-20"])["type"], "PRODUCT");

    let outcome = folder.run(&["diff", HINGE, folder.change("'Pin'", "'Peg'"), "--json"], "");
    let diff: Value = serde_json::from_str(&outcome.out).unwrap();
    assert_eq!([&diff, &diff["named"]].map(|diff| &diff["changed"][0]["changes"][0]["path"]), ["[1]", "name"]);
    let reordered = folder.change("(#62,#136,#193)", "(#193,#136,#62)");
    assert_eq!(folder.json(&["diff", HINGE, reordered])["changed"], json!([]));

    let file = folder.add("#900=DOCUMENT_TYPE('');#901=DOCUMENT_FILE('a.stp','one','',#900,'two','');");
    assert_eq!(folder.json(&["show", file, "#901"])["named_attributes"]["characterized_object.name"], "two");
}

#[test]
fn set_takes_names_and_positions() {
    let folder = Folder::new();
    for assignment in ["name=Flap", "1=Flap", "1='Flap'"] {
        assert!(folder.quiet(&["set", HINGE, "#10", assignment, "-o", "-"]).contains("PRODUCT('L-10','Flap',"));
    }
    assert!(folder.quiet(&["set", HINGE, "#10", "id=12", "-o", "-"]).contains("PRODUCT('12',"));
    let outcome = folder.run(&["set", HINGE, "#10", "0=12", "-o", "-"], "");
    assert_eq!(
        (outcome.status, outcome.out.contains("PRODUCT(12,"), outcome.err.contains("wrong-type")),
        (0, true, true)
    );
}

#[test]
fn the_other_commands_need_no_schema() {
    let folder = Folder::new();
    let file = folder.change("AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }", "AUTOMOTIVE_DESIGN_CC2");
    folder.quiet(&["convert", file, "named.json", "--named", "--strict"]);
    assert!(folder.read("named.json").unwrap().contains("\"of_product\""));
    assert_eq!(folder.quiet(&["convert", "named.json", "-"]), folder.quiet(&["convert", file, "-", "--canonical"]));
    folder.quiet(&["convert", file, "tables", "--to", "parquet"]);
    assert!(folder.quiet(&["validate", HINGE]).contains("rules of AP214 did not run"));
    let outcome = folder.run(&["validate", folder.change("'Pin'", "5")], "");
    assert_eq!((outcome.status, outcome.err.contains("product.name")), (1, true));
}
