//! What `stepfile sites` reports about the house, with one thing changed at a time.

use std::process::Command;

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");

/// The exit status, the standard output and the standard error.
fn sites(old: &str, new: &str, flags: &[&str]) -> (i32, String, String) {
    assert!(HOUSE.contains(old), "{old}");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("house.ifc"), HOUSE.replace(old, new)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_stepfile"));
    let output = command.current_dir(&folder).args(["sites", "house.ifc"]).args(flags).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[test]
fn an_unsupported_shape_is_a_warning_on_its_own_line() {
    let outline = HOUSE.lines().find(|line| line.contains("=IFCPOLYLINE(")).unwrap();
    let line = HOUSE.lines().position(|line| line == outline).unwrap() + 1;
    let unsupported = format!("{}=IFCPCURVE($,$);", outline.split('=').next().unwrap());
    for flags in [&[][..], &["--geojson"], &["--svg"]] {
        let (status, _, err) = sites(outline, &unsupported, flags);
        assert_eq!(status, 0, "{err}");
        assert!(err.starts_with("warning[not-supported]"), "{err}");
        assert!(err.contains(&format!("house.ifc:{line}:1")), "{err}");
    }
}

#[test]
fn a_site_outside_the_area_of_its_map_is_a_warning() {
    let (status, out, err) = sites("503708.7,5374095.9", "0.,0.", &["--geojson"]);
    assert_eq!(status, 0);
    assert!(out.contains("map_conversion"), "{out}");
    assert!(err.contains("warning[outside-map-area]"), "{err}");
}

#[test]
fn an_unreadable_map_conversion_is_an_error_in_every_form() {
    for flags in [&[][..], &["--json"], &["--geojson"], &["--svg"]] {
        let (status, out, err) = sites("503708.7", "'east'", flags);
        assert_eq!(status, 1, "{flags:?}");
        assert!(out.contains("Orchard plot"), "{out}");
        assert_eq!(err.matches("error[wrong-type]").count(), 1, "{err}");
    }
}
