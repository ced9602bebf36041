//! What `set` and `remove` report, and when they refuse to write.

use crate::Folder;

const HOUSE: &str = "fixtures/house.ifc";

#[test]
fn set_warns_of_a_broken_rule_and_writes_nothing_under_strict() {
    let folder = Folder::new();
    let arguments = ["set", HOUSE, "#60", "PredefinedType=USERDEFINED", "-o", "out.ifc", "--strict"];
    let strict = folder.run(&arguments, "");
    assert_eq!((strict.status, folder.read("out.ifc")), (1, None));
    assert!(strict.err.contains("error[IfcWall.CorrectPredefinedType]"), "{}", strict.err);

    let tolerant = folder.run(&arguments[..6], "");
    assert_eq!(tolerant.status, 0);
    assert!(tolerant.err.contains("warning[IfcWall.CorrectPredefinedType]"), "{}", tolerant.err);

    let both =
        folder.run(&["set", HOUSE, "#60", "PredefinedType=USERDEFINED", "ObjectType=Dry stone", "-o", "out.ifc"], "");
    assert_eq!((both.status, &*both.err), (0, ""));
}

#[test]
fn remove_moves_contents_up_or_takes_them_along() {
    let folder = Folder::new();
    let walls_left = |flags: &[&str]| {
        let outcome =
            folder.run(&[&["remove", HOUSE, "IfcBuildingStorey, Name=Attic", "-o", "out.ifc"], flags].concat(), "");
        assert_eq!((outcome.status, &*outcome.err), (0, ""));
        assert_eq!(folder.run(&["validate", "out.ifc"], "").status, 0);
        folder.run(&["query", "out.ifc", "IfcWall, location=House", "--ids"], "").out.lines().count()
    };
    assert_eq!((walls_left(&[]), walls_left(&["--with-contents"])), (7, 5));
}

#[test]
fn remove_warns_of_uncontained_elements_and_refuses_an_invalid_result() {
    let folder = Folder::new();
    let refused = folder.run(&["remove", HOUSE, "IfcProject", "-o", "out.ifc"], "");
    assert_eq!((refused.status, folder.read("out.ifc")), (2, None));
    let outcome = folder.run(&["remove", HOUSE, "IfcSite", "-o", "out.ifc"], "");
    assert_eq!((outcome.status, outcome.err.matches("warning[left-uncontained]").count()), (0, 2));
}

#[test]
fn remove_takes_one_property_or_one_set() {
    let folder = Folder::new();
    let remove = |selector, path| folder.run(&["remove", HOUSE, selector, "--property", path, "-o", "out.ifc"], "");
    let properties = || folder.run(&["props", "out.ifc", "IfcSite", "--json"], "").out;
    assert_eq!(remove("IfcSite", "Pset_SiteCommon.TotalArea").status, 0);
    assert!(!properties().contains("TotalArea"));
    assert_eq!(remove("IfcSite", "Pset_SiteCommon").status, 0);
    assert!(!properties().contains("Pset_SiteCommon"));

    let mistyped = remove("IfcSite", "Pset_SiteComon");
    assert_eq!(mistyped.status, 2);
    assert!(mistyped.err.contains("Pset_SiteComon"), "{}", mistyped.err);
}

#[test]
fn tree_reports_a_name_that_is_not_text() {
    let folder = Folder::new();
    let outcome = folder.run(&["tree", "-"], &folder.house().replace("'Orchard plot'", "12"));
    assert_eq!(outcome.status, 1);
    assert!(outcome.err.contains("IfcSite.Name should be a string"), "{}", outcome.err);
}
