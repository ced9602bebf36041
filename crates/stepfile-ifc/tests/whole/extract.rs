use super::*;
use stepfile_ifc::compose::extract;
use stepfile_ifc::stepfile::Options;

#[test]
fn what_is_kept_is_unchanged() {
    for (model, id) in [(house(&[]), 60), (flat(&[]), 24), (flat(&[]), 34)] {
        let diff = stepfile_ifc::diff::compare(&model, &part(&model, id));
        assert_eq!(diff.added(), []);
        assert_eq!(diff.changed(), []);
        assert!(diff.removed().iter().all(|entry| entry.old_id() != Some(Id::new(id))));
    }
}

#[test]
fn a_wall_brings_its_opening_but_not_the_door() {
    let wall = part(&flat(&[]), 24);
    let counts = ["IfcWall", "IfcOpeningElement", "IfcDoor", "IfcBuildingStorey", "IfcStyledItem"];
    assert_eq!(counts.map(|name| count(&wall, name)), [1, 1, 0, 1, 1]);
    assert_eq!(source(&wall, 66), "#66=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#21),$);");
    assert_eq!(source(&part(&flat(&[]), 34), 30), "#30=IFCBOUNDINGBOX(#8,1.00,1.,1.);");
}

#[test]
fn a_door_without_a_container_belongs_to_the_storey_of_its_wall() {
    let model = flat(&[("(#24,#44),#13", "(#24),#13")]);
    assert_eq!([13, 24, 15].map(|id| count(&part(&model, id), "IfcDoor")), [1, 1, 0]);
    assert_eq!(changes(&model, &merged([&part(&model, 13), &part(&model, 15)])), [""; 0]);
}

#[test]
fn a_site_brings_its_contents() {
    let model = house(&[]);
    assert_eq!(part(&model, 27).document().len(), model.document().len());
    assert_eq!(count(&part(&model, 110), "IfcElement"), 2);
}

#[test]
fn no_placement_is_left_without_its_product_in_ifc2x3() {
    let door = part(&flat(&[]), 44);
    assert_eq!(count(&door, "IfcLocalPlacement"), count(&door, "IfcProduct"));
}

#[test]
fn a_type_comes_without_its_occurrences() {
    let kind = part(&house(&[]), 39);
    assert_eq!(["IfcWall", "IfcMaterial", "IfcProject"].map(|name| count(&kind, name)), [0, 1, 1]);
}

#[test]
fn a_dangling_relationship_is_not_dropped_in_silence() {
    for (old, new) in
        [("#24,#41);", "#24,#99);"), ("(#24,#44),#13", "(#24,#44),#99"), ("(#24,#34),#55", "(#24,#34),#99")]
    {
        let wall = part(&flat(&[(old, new)]), 24);
        assert_eq!(wall.document().dangling_references().error_count(), 1, "{new}");
    }
    assert!(part(&flat(&[("#24,#41);", "#24,#99);")]), 34).document().dangling_references().is_empty());
}

#[test]
fn georeferencing_comes_along() {
    let model = house(&[]);
    assert_eq!(part(&model, 49).map_conversion().unwrap(), model.map_conversion().unwrap());
    let early = merge::with_project_set('0', "ePSet_MapConversion", &[("Eastings", 7.0), ("Northings", 5.0)]);
    assert_eq!(part(&early, 34).map_conversion().unwrap().unwrap().origin(), [7.0, 5.0, 0.0]);
}

#[test]
fn an_anchor_stays_only_with_its_target() {
    let text = "ISO-10303-21;HEADER;ENDSEC;ANCHOR;<a>=#1;<b>=#2;ENDSEC;DATA;#1=A();#2=A();ENDSEC;END-ISO-10303-21;";
    let part = part(&Model::from_document(Document::from_bytes(text).unwrap()), 2);
    assert_eq!(part.document().anchors().map(|anchor| anchor.name()).collect::<Vec<_>>(), ["b"]);
}

#[test]
fn other_schemas_follow_references() {
    let model = file("DEMO", "#1=A(#2);#2=(B(#1)C());#3=D(#1);");
    assert_eq!(part(&model, 1).document().len(), 2);
    assert!(extract(&model, [Id::new(9)]).is_err());
}

#[test]
fn raw_bytes_keep_their_meaning() {
    let text = b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=A('\xC4\xE0');ENDSEC;END-ISO-10303-21;";
    let model = Model::from_document(Options::new().encoding("windows-1251").unwrap().parse_owned(*text).unwrap());
    assert_eq!(part(&model, 1).document().get(1).unwrap().values(), ["Да".into()]);
}
