//! The house, with one thing changed at a time.

use serde_json::Value as Json;
use stepfile_ifc::{Diagnostics, Model};
use stepfile_map::Plan;

const HOUSE: &str = include_str!("../../../fixtures/house.ifc");

fn model(changes: &[(&str, &str)]) -> Model {
    let change = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    };
    Model::from_bytes(changes.iter().fold(HOUSE.to_owned(), change)).unwrap()
}

/// The features, and the codes of what was reported.
fn geojson(changes: &[(&str, &str)]) -> (Json, Vec<&'static str>) {
    let (model, mut found) = (model(changes), Diagnostics::new());
    let text = Plan::new(&model, &mut found).to_geojson(&mut found);
    (
        serde_json::from_str::<Json>(&text).unwrap()["features"].take(),
        found.iter().map(|finding| finding.code()).collect(),
    )
}

fn plot(features: &Json) -> Vec<[f64; 2]> {
    serde_json::from_value(features[1]["geometry"]["coordinates"][0].clone()).unwrap()
}

#[test]
fn both_placements_give_the_same_anticlockwise_plot() {
    let ((mapped, found), (referred, complaints)) = (geojson(&[]), geojson(&[("EPSG:25832", "Local grid")]));
    assert_eq!((found, complaints), (vec![], vec!["unusable-map-conversion"]));
    assert_eq!(mapped[1]["properties"]["placed_by"], "map_conversion");
    assert_eq!(referred[1]["properties"]["placed_by"], "reference_point");
    let (mapped, referred) = (plot(&mapped), plot(&referred));
    assert_eq!((referred[0], referred[5]), ([9.05022222, 48.52], [9.05022222, 48.52]));
    for (a, b) in mapped.iter().zip(&referred) {
        assert!((0..2).all(|axis| ((a[axis] - mapped[0][axis]) - (b[axis] - referred[0][axis])).abs() < 1e-6));
    }
    assert!(mapped.windows(2).map(|ends| (ends[0][0] - ends[1][0]) * (ends[0][1] + ends[1][1])).sum::<f64>() > 0.0);
}

#[test]
fn doubts_are_reported() {
    let (unscaled, found) = geojson(&[("0.28,0.001)", "0.28,$)")]);
    assert_eq!((plot(&unscaled), found), (plot(&geojson(&[]).0), vec!["doubtful-scale"]));
    assert_eq!(geojson(&[("(48,31,12,0)", "(40,0,0,0)")]).1, ["positions-disagree"]);
    let (lost, found) = geojson(&[("EPSG:25832", ""), ("(48,31,12,0)", "$")]);
    assert_eq!((&lost[1]["geometry"], found), (&Json::Null, vec!["unusable-map-conversion", "not-located"]));
}

#[test]
fn an_unsupported_shape_leaves_a_point_and_a_warning() {
    let (features, found) = geojson(&[("'Curve2D',(#138)", "'Curve2D',(#45)")]);
    assert_eq!((features[2]["geometry"]["type"].as_str(), found), (Some("Point"), vec!["not-supported"]));
}

#[test]
fn the_plan_escapes_text_and_has_a_scale() {
    let model = model(&[("Apple tree", "<b>\\X\\1B&\"")]);
    let svg = Plan::new(&model, &mut Diagnostics::new()).to_svg();
    assert!(svg.contains(">&#60;b&#62; &#38;&#34;<"));
    assert!(!svg.contains("<b>"));
    assert!(svg.contains(">10 m<"));
    assert!(svg.contains(">N<"));
}
