//! Merging models that differ in their units, their place on the map, their contexts and their use of GlobalIds.

use super::merge::with_project_set;
use super::*;
use stepfile_ifc::ifc::IfcSite;

const CONVERSION: &str = "503708.7,5374095.9,341.5,0.96,0.28,0.001";
const IN_METRES: (&str, &str) = (".MILLI.,.METRE.", "$,.METRE.");
const NO_MAP_UNIT: (&str, &str) = ("'32N',#14", "'32N',$");

fn notes_of<const N: usize>(models: [&Model; N]) -> String {
    merged_by(&Merger::new(), models).1
}

/// Where the elements are on the map, in the map's unit times `rate`.
fn on_map(model: &Model, rate: f64) -> BTreeMap<String, [[f64; 3]; 4]> {
    let conversion = model.map_conversion().unwrap().unwrap();
    positions_by(model, |point| conversion.to_map(point).unwrap().map(|length| length * rate))
}

/// How far the elements of `later` move when it is merged into `first`, in metres.
fn shift_of(first: &Model, later: &Model) -> ([f64; 3], String) {
    let (both, notes) = merged_by(&Merger::new(), [first, later]);
    let (global_id, before) = positions(later).pop_first().unwrap();
    let after = positions(&both)[&global_id];
    ([0, 1, 2].map(|axis| ((after[0][axis] - before[0][axis]) * 1e6).round() / 1e6), notes)
}

#[test]
fn later_models_are_converted_to_the_units_of_the_first() {
    let later = other_house(&[IN_METRES, (",0.001);", ",1.);")]);
    let (both, notes) = merged_by(&Merger::new(), [&house(&[]), &later]);
    assert_has(&notes, "model 2 is converted from metre to millimetre (length)");
    assert_eq!(both.unit("IfcLengthMeasure").unwrap().factor(), 0.001);
    assert_unmoved(&positions(&later), &positions(&both));
    assert_eq!(
        ["IfcRepresentationContext", "IfcMapConversion", "IfcProjectedCRS"].map(|name| count(&both, name)),
        [3, 1, 1]
    );
}

#[test]
fn a_unit_that_cannot_be_read_is_refused_although_no_value_needs_it() {
    let misspelt = other_house(&[(".VOLUMEUNIT.,$", ".VOLUMEUNIT.,.MILI.")]);
    assert_refused([&house(&[]), &misspelt], "its units cannot be read");
}

#[test]
fn a_model_with_another_map_conversion_keeps_its_place_on_the_map() {
    let foot = "#14=IFCCONVERSIONBASEDUNIT(#200,.LENGTHUNIT.,'foot',#201);#200=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
        #201=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(304.8),#2);";
    let turned_system = "1.E-05,#200,#10);#200=IFCAXIS2PLACEMENT3D(#32,#9,#57);";
    let rows: [(&[(&str, &str)], f64); 6] = [
        (&[(CONVERSION, "503738.7,5374095.9,344.,0.96,0.28,0.001")], 1.0),
        (&[(CONVERSION, "503700.,5374000.,0.,-0.6,0.8,0.001")], 1.0),
        (&[(CONVERSION, "503700.,5374000.,0.,$,$,1."), IN_METRES], 1.0),
        (
            &[
                (CONVERSION, "1652500.,17631500.,9.,0.,1.,0.00328083989501312"),
                ("#14=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);", foot),
            ],
            0.3048,
        ),
        (&[(CONVERSION, "503700000.,5374000000.,0.,0.,1.,$"), NO_MAP_UNIT], 0.001),
        (&[("1.E-05,#8,#10);", turned_system)], 1.0),
    ];
    for (edits, rate) in rows {
        let (first, later) = (house(&[]), other_house(edits));
        let (both, notes) = merged_by(&Merger::new(), [&first, &later]);
        assert_has(&notes, "m, to keep its place on the map");
        assert_unmoved(&on_map(&first, 1.0), &on_map(&both, 1.0));
        assert_unmoved(&on_map(&later, rate), &on_map(&both, 1.0));
        assert_eq!(["IfcMapConversion", "IfcProjectedCRS"].map(|name| count(&both, name)), [1, 1]);
        let reversed = merged([&later, &first]);
        assert_unmoved(&on_map(&first, 1.0), &on_map(&reversed, rate));
    }
}

#[test]
fn true_north_turns_with_its_model() {
    let later = other_house(&[(CONVERSION, "503700.,5374000.,0.,1.,0.,0.001"), ("((0.28,0.96))", "((0.,1.))")]);
    assert!(!notes_of([&house(&[]), &later]).contains("true north"));
}

#[test]
fn the_habits_of_exporters_do_not_send_a_model_far_away() {
    let first = house(&[(CONVERSION, "503700.,5374000.,0.,$,$,0.001")]);
    for (scale, edits, note) in [
        ("$", &[][..], "shifted by (10.000, 0.000, 0.000) m"),
        ("1000.", &[], "the map scale 1000 of model 2 contradicts its units"),
        ("0.001", &[NO_MAP_UNIT], "model 2 names no map unit"),
        ("$", &[NO_MAP_UNIT], "model 2 names no map unit"),
    ] {
        let conversion = format!("503710.,5374000.,0.,$,$,{scale}");
        let (shift, notes) = shift_of(&first, &other_house(&[&[(CONVERSION, &*conversion)], edits].concat()));
        assert_eq!(shift, [10.0, 0.0, 0.0], "{notes}");
        assert_has(&notes, note);
    }
}

#[test]
fn a_scale_factor_changes_distances_on_the_map_but_no_size() {
    let at = |east: &str, scale: &str| other_house(&[(CONVERSION, &format!("{east},5374000.,0.,$,$,{scale}"))]);
    assert_eq!(shift_of(&at("500000.", "0.0008"), &at("500080.", "0.0008")).0, [100.0, 0.0, 0.0]);
    let (shift, notes) = shift_of(&at("500000.", "0.001"), &at("500000.", "0.0009996"));
    assert_eq!(shift, [0.0; 3]);
    assert_has(&notes, "off by up to 40.0 mm for each 100 m");
    // The elements are about 12 m from their origin, which is 5 mm less on the map.
    let (shift, _) = shift_of(&at("500000.", "0.001"), &at("500080.", "0.0009996"));
    assert!((shift[0] - 79.995).abs() < 0.001, "{shift:?}");
    assert_refused([&at("500000.", "0.001"), &at("500000.", "0.002")], "a merge does not resize elements");
    assert_refused([&at("500000.", "0.001"), &at("500000.", "0.0008")], "scales are 20.0% apart");
}

#[test]
fn different_coordinate_reference_systems_are_refused() {
    let named = |name: &str| other_house(&[("'EPSG:25832'", name)]);
    assert_refused([&house(&[]), &named("'EPSG:25833'")], "reference systems differ, EPSG:25832 and EPSG:25833");
    assert_refused([&house(&[]), &named("'Site grid'")], "reference systems differ");
    assert_refused([&named("'EPSG:25832+5783'"), &named("'EPSG:25832+7837'")], "reference systems differ");
    assert_refused([&named("'UTM'"), &other_house(&[("'EPSG:25832'", "'UTM'"), ("'32N'", "'33N'")])], "systems differ");
    assert_refused([&house(&[]), &other_house(&[("DHHN2016", "NAP")])], "vertical datums differ, DHHN2016 and NAP");
    assert_eq!(shift_of(&house(&[]), &named("'urn:ogc:def:crs:EPSG::25832'")).0, [0.0; 3]);
    assert_eq!(shift_of(&named("'Site grid'"), &named("'SITE GRID'")).0, [0.0; 3]);
}

#[test]
fn a_model_that_lies_in_two_places_is_refused() {
    let second = "#200=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',2,1.E-05,#8,$);#201=IFCMAPCONVERSION(#200,#15,1.,2.,3.,$,$,$);#17=";
    assert_refused([&house(&[]), &other_house(&[("503708.7", "503700."), ("#17=", second)])], "also within that model");
}

#[test]
fn a_model_without_a_map_conversion_keeps_its_coordinates() {
    let conversion = format!("#16=IFCMAPCONVERSION(#11,#15,{CONVERSION});");
    let bare = other_house(&[(&conversion, ""), ("1.E-05,#8,#10", "0.1,#33,#10")]);
    let (all, notes) = merged_by(&Merger::new(), [&bare, &house(&[]), &other_house(&[("1.E-05", "1.E-04")])]);
    assert_has(&notes, "model 1 has no map conversion, and is taken to have that of model 2");
    assert_has(&notes, "model 1 gets the world coordinate system of model 2");
    assert_has(&notes, "of model 3 gives way to that of model 1");
    assert_unmoved(&positions(&bare), &positions(&all));
    assert_unmoved(&on_map(&house(&[]), 1.0), &on_map(&all, 1.0));
    assert_eq!(["IfcRepresentationContext", "IfcMapConversion"].map(|name| count(&all, name)), [3, 1]);
}

#[test]
fn property_sets_georeference_as_a_map_conversion_does() {
    let at = |prefix, east| with_project_set(prefix, "ePSet_MapConversion", &[("Eastings", east), ("Northings", 5.0)]);
    assert_eq!(shift_of(&at('0', 100.0), &at('1', 100.0)).0, [0.0; 3]);
    assert_eq!(shift_of(&at('0', 100.0), &at('1', 900.0)).0, [800.0, 0.0, 0.0]);

    let on_site = |prefix, east| {
        let mut model = at(prefix, east);
        model.set(73, "RelatedObjects", [Id::new(70)]).unwrap();
        model.set_property(70, "ePSet_ProjectedCRS", "Name", "EPSG:28992").unwrap();
        model
    };
    let both = merged([&on_site('0', 100.0), &on_site('1', 900.0)]);
    let origins: Vec<_> = both.all::<IfcSite>().map(|site| site.map_conversion().unwrap().unwrap().origin()).collect();
    assert_eq!(origins, [[100.0, 5.0, 0.0]; 2]);
}

#[test]
fn products_without_a_local_placement_move_too() {
    let added = "#200=IFCTOPOLOGYREPRESENTATION(#11,'Reference','Vertex',(#201));#201=IFCVERTEXPOINT(#7);
        #202=IFCPRODUCTDEFINITIONSHAPE($,$,(#200));#203=IFCBUILDINGELEMENTPROXY('0loose0000000000000000',$,'A',$,$,$,#202,$,$);
        #204=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(1.),$,$,$,#24);#205=IFCAXIS2PLACEMENTLINEAR(#204,$,$);
        #206=IFCLINEARPLACEMENT($,#205,#33);#207=IFCSIGN('0sign00000000000000000',$,'B',$,$,#206,$,$,$);#17=";
    let release = ("('IFC4')", "('IFC4X3_ADD2')");
    let later = other_house(&[release, ("341.5,", "343.5,"), ("#17=", added)]);
    let both = positions(&merged([&house(&[release]), &later]));
    let origin_of = |id| both[&*later.view(id).unwrap().label("GlobalId").unwrap()][0];
    assert_eq!([origin_of(203), origin_of(207)], [[0.0, 0.0, 2.0], [6.0, 5.0, 2.3]]);
}

#[test]
fn contexts_of_one_kind_become_one() {
    let later =
        other_house(&[("($,'Model',3,1.E-05", "('3D','MODEL',3,0.01"), ("#11,$,.MODEL_VIEW.", "#11,1.,.MODEL_VIEW.")]);
    assert_eq!(count(&merged([&house(&[]), &later]), "IfcRepresentationContext"), 3);
    let scaled = other_house(&[("#11,$,.MODEL_VIEW.", "#11,0.01,.MODEL_VIEW."), (".PLAN_VIEW.", ".SKETCH_VIEW.")]);
    assert_eq!(count(&merged([&later, &scaled]), "IfcRepresentationContext"), 5);
    // The precision is no part of an element, so the same elements are still the same.
    assert_eq!(count(&merged([&house(&[]), &house(&[("1.E-05", "0.01")])]), "IfcWall"), 7);
}

#[test]
fn different_things_with_one_global_id_are_told_apart() {
    let with = |prefix: char, name: &str| {
        let mut model = flat_with(
            prefix,
            &format!(
                "#70=IFCWALLTYPE('0type00000000000000000',#5,'{name}',$,$,$,$,$,$,.SHEAR.);
             #71=IFCRELDEFINESBYTYPE('0typed0000000000000000',#5,$,$,(#24),#70);"
            ),
        );
        model.set_property(24, "Fire", "Rating", name).unwrap();
        for (id, global_id) in [(70, "3type00000000000000000"), (71, "3typed0000000000000000")] {
            model.set(id, "GlobalId", global_id).unwrap();
        }
        model
    };
    let (all, notes) = merged_by(&Merger::new(), [&with('0', "A"), &with('1', "B"), &with('2', "B")]);
    assert_has(&notes, "IfcWallType #70 `B` of model 2 gets the GlobalId");
    assert_has(&notes, "get new GlobalIds");
    assert_eq!(count(&all, "IfcWallType"), 2);
    for (wall, name) in
        [("0wall10000000000000000", "A"), ("1wall10000000000000000", "B"), ("2wall10000000000000000", "B")]
    {
        let type_object = all.by_global_id(wall).unwrap().cast::<IfcElement>().unwrap().type_object().unwrap().unwrap();
        assert_eq!(type_object.label("Name").unwrap(), name);
    }
}

#[test]
fn an_element_keeps_a_global_id_that_a_relationship_has_too() {
    let later = flat(&[("('0", "('1"), ("1wall10000000000000000", "0voids0000000000000000")]);
    for both in [merged([&flat(&[]), &later]), merged([&later, &flat(&[])])] {
        assert_eq!(both.by_global_id("0voids0000000000000000").unwrap().type_name(), "IfcWall");
    }
}

#[test]
fn two_versions_of_an_element_are_kept_only_on_request() {
    let (first, later) = (house(&[]), house(&[("'South wall'", "'Front'")]));
    assert_refused([&first, &later], "2AXme2pOfIeV7NRBrkm1PK is on both");
    let [(both, notes), (again, _)] = [(); 2].map(|()| merged_by(&Merger::new().keep_both(true), [&first, &later]));
    assert_has(&notes, "IfcWall #49 `Front` of model 2 gets the GlobalId");
    assert_eq!(count(&both, "IfcWall"), 8);
    assert_eq!(changes(&both, &again), [""; 0]);
}
