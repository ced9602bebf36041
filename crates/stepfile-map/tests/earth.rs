//! Small models on many maps. The expected places come from pyproj 3.7.

use serde_json::Value as Json;
use stepfile_ifc::{Diagnostics, Model};
use stepfile_map::Plan;

/// A project in metres with one site, one instance a line. #7 is the metre, #11 the millimetre and #13 the foot.
const BASE: &str = "
#1=IFCPROJECT(ROOT,'P',$,$,$,$,(#6),#3);
#3=IFCUNITASSIGNMENT((#7));
#4=IFCCARTESIANPOINT((0.,0.,0.));
#5=IFCAXIS2PLACEMENT3D(#4,$,$);
#6=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#5,$);
#7=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#10=IFCSITE(ROOT,'S',$,$,#22,$,$,.ELEMENT.,$,$,$,$,$);
#11=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#12=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#7);
#13=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'foot',#12);
#14=IFCRELAGGREGATES(ROOT,$,$,#1,(#10));
#20=IFCCARTESIANPOINT((0.,0.));
#21=IFCAXIS2PLACEMENT2D(#20,$);
#22=IFCLOCALPLACEMENT($,#21);
";

type Change<'a> = (&'a str, &'a str);

const MILLIMETRES: Change<'_> = ("((#7))", "((#11))");
const FEET: Change<'_> = ("((#7))", "((#13))");
const MAP_IN_METRES: Change<'_> = ("$,$,$,$,$,$);\n#9", "$,$,$,$,$,#7);\n#9");
const WITH_SHAPE: Change<'_> = ("#22,$,$,.E", "#22,#30,$,.E");

struct Outcome {
    text: String,
    features: Json,
    svg: String,
    found: Diagnostics,
}

fn run(data: &str, changes: &[Change<'_>]) -> Outcome {
    let mut data = format!("{BASE}{data}");
    for (old, new) in changes {
        assert!(data.contains(old), "{old}");
        data = data.replace(old, new);
    }
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('IFC4X3_ADD2'));";
    let data = data.replace("ROOT", "'0000000000000000000000',$");
    let text = format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
    let (model, mut found) = (Model::from_bytes(text.clone()).unwrap(), Diagnostics::new());
    let plan = Plan::new(&model, &mut found);
    let features = serde_json::from_str::<Json>(&plan.to_geojson(&mut found)).unwrap()["features"].take();
    let outcome = Outcome { text, features, svg: plan.to_svg(), found };
    outcome.assert_true_lines();
    outcome
}

/// `numbers` are the eastings and the northings.
fn map(code: u32, numbers: &str) -> String {
    format!("#8=IFCPROJECTEDCRS('EPSG:{code}',$,$,$,$,$,$);\n#9=IFCMAPCONVERSION(#6,#8,{numbers},0.,$,$,$);\n")
}

/// A footprint of these runs of points, as #30.
fn footprint(runs: &[&str]) -> String {
    let curves: Vec<_> = (0..runs.len()).map(|index| format!("#{}", 100 + 2 * index)).collect();
    let curve = |(index, run): (usize, &&str)| {
        let id = 100 + 2 * index;
        format!("#{id}=IFCINDEXEDPOLYCURVE(#{0},$,$);\n#{0}=IFCCARTESIANPOINTLIST2D(({run}),$);\n", id + 1)
    };
    format!(
        "#30=IFCPRODUCTDEFINITIONSHAPE($,$,(#31));\n#31=IFCSHAPEREPRESENTATION(#6,'FootPrint','Curve2D',({}));\n{}",
        curves.join(","),
        runs.iter().enumerate().map(curve).collect::<String>()
    )
}

impl Outcome {
    fn codes(&self) -> Vec<&'static str> {
        self.found.iter().map(|finding| finding.code()).collect()
    }

    /// Every diagnostic of every test must be on the line of the instance that it names.
    fn assert_true_lines(&self) {
        for finding in self.found.iter() {
            let line = self.text.lines().nth(finding.line() as usize - 1).unwrap();
            assert!(line.starts_with(&format!("{}=", finding.id().unwrap())), "{finding}");
        }
    }

    /// The site is within about a metre of this longitude and latitude.
    #[track_caller]
    fn assert_at(&self, wanted: [f64; 2], codes: &[&str]) {
        let place: [f64; 2] = serde_json::from_value(self.features[0]["geometry"]["coordinates"].clone()).unwrap();
        assert!((0..2).all(|axis| (place[axis] - wanted[axis]).abs() < 1e-5), "{place:?} is not {wanted:?}");
        assert_eq!(self.codes(), codes);
    }
}

#[test]
fn axes_rotations_meridians_and_feet_are_followed() {
    for (code, numbers, place) in [
        // The axes point south and west, or west and south.
        (5513, "1044000.,742000.", [14.434341, 50.079664]),
        (2053, "95000.,2900000.", [28.049480, -26.205953]),
        // The dataset gives the rotations of these datums in the coordinate-frame convention.
        (3844, "580000.,330000.", [26.003893, 44.465303]),
        (31370, "148800.,170700.", [4.351713, 50.846703]),
        (3021, "1628000.,6580000.", [18.053447, 59.321403]),
        // The meridians of Paris and of Ferro.
        (27572, "601000.,2429000.", [2.350126, 48.859333]),
        (2065, "1044000.,742000.", [14.434341, 50.079664]),
        // One datum has a shift for Czechia and another for Slovakia.
        (5514, "-742000.,-1044000.", [14.434341, 50.079664]),
        (5514, "-262000.,-1240000.", [21.268959, 48.716990]),
        // A sphere in place of the datum's ellipsoid, and a compound system.
        (3857, "1000000.,6000000.", [8.983153, 47.353705]),
        (7415, "121000.,487000.", [4.887971, 52.369826]),
    ] {
        run(&map(code, numbers), &[]).assert_at(place, &[]);
    }
    let manhattan = [-73.979249, 40.743076];
    run(&map(2263, "990000.,210000."), &[FEET]).assert_at(manhattan, &[]);
    run(&map(2263, "301752.6,64008.13"), &[MAP_IN_METRES]).assert_at(manhattan, &[]);
}

#[test]
fn a_place_that_may_be_far_off_has_a_warning() {
    for (code, numbers, wanted) in [
        (5513, "742000.,1044000.", "outside-map-area"),
        (25832, "0.,0.", "outside-map-area"),
        (2000, "287000.,2014000.", "unknown-datum"),
        (27700, "700000.,500000.", "unknown-datum"),
        (26331, "500000.,884000.", "inexact-datum"),
        // A site whose placement repeats the offsets lands twice as far out.
        (25833, "623976.,11992296.", "outside-map-area"),
    ] {
        let outcome = run(&map(code, numbers), &[]);
        assert_eq!(outcome.codes(), [wanted], "{code}");
        assert_eq!(outcome.features[0]["geometry"]["type"], "Point");
    }
    let rigid = "#8=IFCGEOGRAPHICCRS('EPSG:4326',$,$,$,$,$);\n#9=IFCRIGIDOPERATION(#6,#8,9.,48.,$);\n".into();
    for data in [map(4326, "9.,48."), map(27200, "0.,0."), map(25832, "5.E8,5.E9"), map(25832, "3.E7,0."), rigid] {
        assert_eq!(run(&data, &[]).codes(), ["unusable-map-conversion", "not-located"], "{data}");
    }
}

#[test]
fn factors_count_towards_the_scale() {
    let east = [9.013605, 48.753012];
    let scaled = |numbers: &str| {
        let tail = format!(",0.,$,$,{numbers});");
        let site = ("((0.,0.));", "((1000000.,0.));");
        let changes = [MILLIMETRES, MAP_IN_METRES, site, ("CONVERSION(", "CONVERSIONSCALED("), (",0.,$,$,$);", &tail)];
        run(&map(25832, "500000.,5400000."), &changes)
    };
    scaled("$,0.001,0.001,1.").assert_at(east, &[]);
    scaled("0.001,1.,1.,1.").assert_at(east, &[]);
    scaled("0.001,0.001,0.001,0.001").assert_at(east, &["doubtful-scale"]);
    scaled("0.001,1.,1000.,1.").assert_at(east, &["doubtful-scale"]);
    scaled("$,1.01,1.01,1.").assert_at([9.013741, 48.753012], &["doubtful-scale"]);
}

#[test]
fn an_omitted_map_unit_is_the_one_that_puts_the_site_on_the_map() {
    let london = [-0.128354, 51.503991];
    run(&map(27700, "530000000.,180000000."), &[MILLIMETRES]).assert_at(london, &[]);
    run(&map(27700, "530000.,180000."), &[MILLIMETRES, ("0.,$,$,$);", "0.,$,$,0.001);")]).assert_at(london, &[]);
    run(&map(27700, "530000.,180000."), &[MILLIMETRES]).assert_at(london, &["doubtful-map-unit", "doubtful-scale"]);
    let singapore = [103.689550, 1.323754];
    run(&map(3414, "12000000.,34000000."), &[MILLIMETRES]).assert_at(singapore, &[]);
    run(&map(3414, "12000.,34000."), &[MILLIMETRES]).assert_at(singapore, &["doubtful-scale"]);

    // As feet these numbers are in Cornwall, so only the site's own position can tell.
    let cornwall = [-5.352946, 50.345297];
    run(&map(27700, "530000.,180000."), &[FEET]).assert_at(cornwall, &["doubtful-map-unit"]);
    let position = (".ELEMENT.,$,$", ".ELEMENT.,(51,30,0),(0,-7,0)");
    run(&map(27700, "530000.,180000."), &[FEET, position]).assert_at(london, &["doubtful-scale"]);

    let rigid = ("IFCMAPCONVERSION(#6,#8,0.,0.,0.,$,$,$)", "IFCRIGIDOPERATION(#6,#8,12000000.,34000000.,$)");
    run(&map(3414, "0.,0."), &[MILLIMETRES, rigid]).assert_at(singapore, &[]);
    let sets = "#40=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCLENGTHMEASURE(12000000.),$);
#41=IFCPROPERTYSINGLEVALUE('Northings',$,IFCLENGTHMEASURE(34000000.),$);
#42=IFCPROPERTYSINGLEVALUE('TargetCRS',$,IFCLABEL('EPSG:3414'),$);
#43=IFCPROPERTYSET(ROOT,'ePSet_MapConversion',$,(#40,#41,#42));
#44=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#10),#43);";
    run(sets, &[MILLIMETRES]).assert_at(singapore, &[]);
}

#[test]
fn a_shape_across_the_antimeridian_stays_together() {
    let runs = [
        "(0.,0.),(300.,0.),(300.,90.),(0.,90.),(0.,0.)",
        "(100.,10.),(200.,10.),(200.,50.),(100.,10.)",
        "(400.,0.),(450.,0.),(450.,50.),(400.,0.)",
        "(500.,0.),(-50.,-50.)",
    ];
    let position = (".ELEMENT.,$,$", ".ELEMENT.,(-16,-48,0),(179,59,59)");
    for outcome in [
        run(&footprint(&runs), &[WITH_SHAPE, position]),
        run(&(footprint(&runs) + &map(32760, "819760.,8140150.")), &[WITH_SHAPE]),
    ] {
        let parts = &outcome.features[1]["geometry"]["geometries"];
        let polygons: Vec<Vec<Vec<[f64; 2]>>> = serde_json::from_value(parts[0]["coordinates"].clone()).unwrap();
        let line: Vec<[f64; 2]> = serde_json::from_value(parts[1]["coordinates"].clone()).unwrap();
        assert_eq!((polygons.len(), polygons[0].len(), outcome.codes()), (2, 2, vec![]));
        assert!(polygons[0][1].iter().all(|place| place[0] > 180.0), "{polygons:?}");
        assert!(polygons.iter().flatten().flatten().chain(&line).all(|place| (place[0] - 180.0).abs() < 0.01));
    }
}

#[test]
fn a_ring_round_a_pole_is_not_located() {
    let ring = footprint(&["(-9.,-9.),(9.,-9.),(9.,9.),(-9.,9.),(-9.,-9.)"]);
    let outcome = run(&(ring + &map(3031, "0.,0.")), &[WITH_SHAPE]);
    assert_eq!((&outcome.features[1]["geometry"], outcome.codes()), (&Json::Null, vec!["not-located"]));
}

#[test]
fn a_solid_is_drawn_by_its_upper_faces() {
    let pyramid = "#30=IFCPRODUCTDEFINITIONSHAPE($,$,(#31));
#31=IFCSHAPEREPRESENTATION(#6,'Body','Tessellation',(#32));
#32=IFCTRIANGULATEDFACESET(#33,$,$,((1,3,2),(1,2,4),(2,3,4),(3,1,4)),$);
#33=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(3.,0.,5.)),$);
";
    let outcome = run(&(map(25832, "500000.,5400000.") + pyramid), &[WITH_SHAPE]);
    assert_eq!(outcome.features[1]["properties"]["shape"], "body");
    assert_eq!(outcome.features[1]["geometry"]["coordinates"].as_array().unwrap().len(), 2);
    assert_eq!(outcome.svg.matches("evenodd").count(), 2);
}

#[test]
fn a_part_of_a_site_is_placed_by_the_position_of_its_parent() {
    let part = "#30=IFCSITE(ROOT,'Part',$,$,#31,$,$,.PARTIAL.,$,$,$,$,$);
#31=IFCLOCALPLACEMENT(#22,#32);
#32=IFCAXIS2PLACEMENT2D(#33,$);
#33=IFCCARTESIANPOINT((0.,1105.74));
#34=IFCRELAGGREGATES(ROOT,$,$,#10,(#30));";
    let position = (".ELEMENT.,$,$", ".ELEMENT.,(0,0,0),(30,0,0)");
    let outcome = run(part, &[position]);
    let north = outcome.features[1]["geometry"]["coordinates"][1].as_f64().unwrap();
    assert!((north - 0.01).abs() < 1e-6, "{north}");
    assert!(outcome.svg.contains("No footprint"));
    assert_eq!(run(part, &[position, ("1105.74", "600000.")]).codes(), ["not-located"]);
}

#[test]
fn what_cannot_be_read_is_reported_where_it_is() {
    let on_map = map(25832, "500000.,5400000.");
    let position = (".ELEMENT.,$,$", ".ELEMENT.,(48,45,0),(9,0,0)");
    let linear = ("IFCLOCALPLACEMENT($,#21)", "IFCLINEARPLACEMENT($,$,$)");
    let outcome = run(&on_map, &[position, linear]);
    outcome.assert_at([9.0, 48.75], &["not-supported"]);
    assert_eq!(outcome.found.error_count(), 0);
    assert_eq!(outcome.features[0]["properties"]["placed_by"], "reference_point");

    assert_eq!(run(&on_map, &[("((0.,0.));", "((1.E200,0.));")]).codes(), ["bad-geometry"]);
    assert_eq!(run(&on_map, &[position, ("#8,500000.", "#8,'far'")]).codes(), ["wrong-type"]);
    assert_eq!(run(&on_map, &[position, ("(#6),#3)", "(#6),$)")]).codes(), ["unusable-map-conversion"]);
    let no_project = [position, WITH_SHAPE, ("#1=IFCPROJECT(ROOT,'P',$,$,$,$,(#6),#3);", "")];
    assert_eq!(run(&footprint(&["(0.,0.),(9.,0.)"]), &no_project).codes(), ["missing-unit", "not-located"]);
}

#[test]
fn a_second_project_in_another_unit_is_not_drawn() {
    let second = "#30=IFCPROJECT(ROOT,'Q',$,$,$,$,$,#31);
#31=IFCUNITASSIGNMENT((#11));
#32=IFCSITE(ROOT,'T',$,$,#22,$,$,.ELEMENT.,(1,0,0),(2,0,0),$,$,$);
#33=IFCRELAGGREGATES(ROOT,$,$,#30,(#32));
";
    let data = map(25832, "500000.,5400000.") + second;
    assert_eq!(run(&data, &[]).codes(), ["not-supported"]);
    assert_eq!(run(&data, &[("((#11))", "((#99))")]).codes(), ["dangling-reference"]);
    assert!(run(&data, &[("((#11))", "((#7))")]).found.is_empty());
}
