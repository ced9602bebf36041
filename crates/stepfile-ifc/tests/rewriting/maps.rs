//! A converted model stays at its place on the map.

use crate::*;
use stepfile_ifc::site::{Crs, MapConversion};
use stepfile_ifc::{LengthUnit, Release};

fn placed(release: Release, map_unit: Option<f64>, origin: f64, scale: Option<f64>) -> Model {
    let mut model = Model::new_in(release, "P", LengthUnit::Millimetre).unwrap();
    let crs = map_unit.into_iter().fold(Crs::new("EPSG:25832"), Crs::with_map_unit);
    let map = scale.into_iter().fold(MapConversion::new(crs, [origin; 3]), MapConversion::with_scale);
    model.set_map_conversion(&map).unwrap();
    model
}

#[test]
fn the_origin_or_the_scale_makes_up_for_the_new_unit() {
    for release in [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3] {
        for (map_unit, origin, scale, wanted, warning) in [
            (Some(1.0), 5e5, Some(0.001), (5e5, Some(1.0)), None),
            (Some(1.0), 5e5, Some(0.0009996), (5e5, Some(0.9996)), None),
            (Some(0.001), 5e8, None, (5e8, Some(1000.0)), None),
            (None, 5e8, None, (5e5, None), None),
            (None, 5e8, Some(0.9996), (5e5, Some(0.9996)), None),
            (None, 5e5, Some(0.001), (5e5, Some(1.0)), None),
            (None, 5e5, None, (500.0, None), Some("doubtful-map-unit")),
            (Some(1.0), 5e5, None, (5e5, None), Some("doubtful-scale")),
            (Some(1.0), 5e5, Some(1000.0), (5e5, Some(1.0)), Some("doubtful-scale")),
        ] {
            let (converted, warnings) = try_convert(&placed(release, map_unit, origin, scale), "m").unwrap();
            let map = converted.model().map_conversion().unwrap().unwrap();
            let got = (map.origin(), map.scale(), warnings.first().copied());
            assert_eq!(got, ([wanted.0; 3], wanted.1, warning), "{release} {map_unit:?} {scale:?}");
            common::assert_valid(converted.model());
        }
    }
}

#[test]
fn a_set_with_plain_reals_or_faults_is_handled() {
    let with = |eastings: &str| {
        let data = format!(
            "{METRES}#10=IFCSITE(G,$,$,$,$,$,$,$,.ELEMENT.,$,$,$,$,$); #11=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#10),#12);
            #12=IFCPROPERTYSET(G,$,'EPset_MapConversion',$,(#13,#14));
            #13=IFCPROPERTYSINGLEVALUE('Eastings',$,{eastings},$); #14=IFCPROPERTYSINGLEVALUE('Northings',$,IFCREAL(2.),$);"
        );
        try_convert(&project("IFC2X3", "#3", &data), "mm")
    };
    assert_has(with("IFCREAL(1.)").unwrap().0.model(), "IFCREAL(1000.) IFCREAL(2000.)");
    assert_eq!(with("$").unwrap().1, ["doubtful-map-unit"]);
    assert_refused(with("IFCLABEL('1.0')"), "as text");
}

#[test]
fn coordinates_in_a_unit_of_their_system_stay() {
    let data = "#10=IFCPROJECTEDCRS('A',$,$,$,$,$,#3); #11=IFCPROJECTEDCRS('B',$,$,$,$,$,$);
        #12=IFCGEOGRAPHICCRS('C',$,$,$,#4,$);
        #20=IFCRIGIDOPERATION($,#10,IFCLENGTHMEASURE(1.),IFCLENGTHMEASURE(1.),1.);
        #21=IFCRIGIDOPERATION($,#11,IFCLENGTHMEASURE(2.),IFCLENGTHMEASURE(2.),2.);
        #22=IFCRIGIDOPERATION($,#12,IFCPLANEANGLEMEASURE(9.),IFCPLANEANGLEMEASURE(9.),3.);
        #23=IFCMAPCONVERSION(#10,#11,4.,4.,4.,$,$,$); #24=IFCMAPCONVERSION(#10,#10,5.,5.,5.,$,$,$);";
    let model = project("IFC4X3_ADD2", "#3,#4", &[METRES, DEGREES, data].concat());
    let (converted, warnings) = try_convert(&model, "mm gon").unwrap();
    assert_has(converted.model(), "(1.),1.) (2000.),2000.) (9.),3000.) 4000.,$,$,1000.) 5.,$,$,$)");
    assert_eq!(warnings, ["doubtful-scale"]);
}
