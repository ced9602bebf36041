use crate::{assert_near, code, file, house, reread, with_site};
use stepfile_ifc::ifc::*;
use stepfile_ifc::site::*;
use stepfile_ifc::{Release, Result, Value};

#[test]
fn angles_convert_print_and_keep_their_range() -> Result<()> {
    assert_eq!(Latitude::from_parts([41, 53, 30, 0])?.to_string(), "41°53′30″N");
    assert_eq!(Longitude::from_parts([0, -7, 30, 0])?.degrees(), -0.125);
    assert_eq!(Latitude::from_degrees(-50.975864)?.parts(), [-50, -58, -33, -110400]);
    assert_eq!(Longitude::from_degrees(-9.999_999_999_99)?.to_string(), "10°00′00″W");
    assert!(Latitude::from_degrees(90.1).is_err());
    assert!(Longitude::from_degrees(f64::NAN).is_err());
    let model = file("IFC4", "#1=IFCSITE(ROOT,$,$,$,$,$,$,$,(91,0,0),(1,2,3,4,5),$,$,$);");
    let site = model.get::<IfcSite>(1)?;
    assert_eq!([code(site.latitude()), code(site.longitude())], ["bad-position"; 2]);
    Ok(())
}

#[test]
fn what_is_set_reads_back_in_every_release() -> Result<()> {
    let position = Position::from_degrees(-0.5, 151.21)?;
    let first = Address::default().with_purpose(IfcAddressTypeEnum::USERDEFINED).with_user_defined_purpose("Yard");
    let first = first.with_description("d").with_internal_location("i").with_line("1").with_line("2");
    let first = first.with_postal_box("b").with_town("t").with_region("r").with_postal_code("0").with_country("c");
    let common = SiteCommon::default().with_reference("R").with_floor_area_ratio(1.5).with_total_area(80.0);
    let land = LandRegistration::default().with_land_id("7").with_permanent_id(false).with_land_title_id("T");
    let quantities = SiteQuantities::default().with_gross_area(80.0).with_gross_perimeter(36.0);
    let crs = Crs::new("EPSG:2277").with_vertical_datum("NAVD88").with_map_unit(1200.0 / 3937.0);
    let turned = MapConversion::new(crs, [3e6, 1e7, 500.0]).with_x_axis_abscissa(0.6).with_x_axis_ordinate(0.8);
    let plain = MapConversion::new(Crs::new("EPSG:32616"), [1.0, 2.0, 3.0]);
    for &release in Release::ALL {
        let (mut model, id) = with_site(release)?;
        model.set_position(id, position)?;
        model.set_height_above_sea(id, -3.5)?;
        model.set_true_north([3.0, 4.0])?;
        model.set_site_common(id, &common)?;
        model.set_land_registration(id, &land)?;
        model.set_site_quantities(id, &quantities)?;
        let second = Address::default().with_town("Elsewhere");
        for (address, map) in [(&first, &turned.clone().with_scale(3.28)), (&second, &plain)] {
            model.set_address(id, address)?;
            model.set_map_conversion(map)?;
            let model = reread(&model)?;
            let site = model.get::<IfcSite>(id)?;
            assert_eq!((site.position()?, site.elevation()?), (Some(position), Some(-3.5)));
            assert_near(site.true_north()?.unwrap(), [0.6, 0.8], 1e-12);
            assert_eq!(site.address()?.as_ref(), Some(address), "{release}");
            assert_eq!(site.map_conversion()?.as_ref(), Some(map), "{release}");
            assert_eq!(
                (&site.common()?, &site.land_registration()?, &site.quantities()?),
                (&common, &land, &quantities)
            );
            assert!(model.all::<IfcProjectedCRS>().count() <= 1);
            assert!(model.all::<IfcPostalAddress>().count() <= 1);
        }
        let scaled = model.set_map_conversion(&plain.clone().with_factors([1.0, 2.0, 3.0]));
        assert_eq!(scaled.is_ok(), release == Release::Ifc4x3);
        assert!(model.set_address(id, &Address::default()).is_err());
        model.set_position(id, None)?;
        assert_eq!(model.get::<IfcSite>(id)?.position()?, None);
    }
    Ok(())
}

#[test]
fn each_operation_leads_to_the_map_and_back() -> Result<()> {
    let base = "#1=IFCPROJECT(ROOT,'P',$,$,$,$,(#4),$); #2=IFCCARTESIANPOINT((10.,0.,0.));
        #3=IFCAXIS2PLACEMENT3D(#2,$,$); #4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#3,$);
        #5=IFCPROJECTEDCRS('urn:ogc:def:crs:EPSG::2056',$,$,$,$,$,$);";
    for (operation, wanted) in [
        ("IFCMAPCONVERSION(#4,#5,100.,200.,5.,0.,7.,2.)", Some([96.0, 202.0, 11.0])),
        ("IFCMAPCONVERSIONSCALED(#4,#5,100.,200.,5.,0.,1.,$,2.,3.,4.)", Some([94.0, 202.0, 17.0])),
        ("IFCRIGIDOPERATION(#4,#5,IFCLENGTHMEASURE(100.),IFCLENGTHMEASURE(200.),$)", Some([101.0, 202.0, 3.0])),
        ("IFCRIGIDOPERATION(#4,#5,IFCPLANEANGLEMEASURE(1.),IFCPLANEANGLEMEASURE(2.),$)", None),
        ("IFCMAPCONVERSION(#4,#5,100.,200.,5.,$,$,0.)", None),
    ] {
        let map = file("IFC4X3_ADD2", &format!("{base}#6={operation};")).map_conversion()?.unwrap();
        assert_eq!((map.crs().epsg(), map.to_map([11.0, 2.0, 3.0])), (Some(2056), wanted));
        wanted.inspect(|&point| assert_near(map.to_local(point).unwrap(), [11.0, 2.0, 3.0], 1e-12));
    }
    Ok(())
}

#[test]
fn a_damaged_map_conversion_is_an_error() {
    let data = "#1=IFCPROJECT(ROOT,'P',$,$,$,$,(#4),$); #2=IFCCARTESIANPOINT((10.,0.,0.));
        #3=IFCAXIS2PLACEMENT3D(#2,$,$); #4=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#3,$);
        #5=IFCPROJECTEDCRS('EPSG:2056',$,$,$,$,$,#7); #6=IFCMAPCONVERSION(#4,#5,100.,200.,5.,$,$,$);
        #7=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";
    for (old, new, wanted) in [
        ("(#4,#5,", "(#2,#5,", "wrong-type"),
        ("(#4,#5,", "(#4,#2,", "wrong-type"),
        ("5.,$,$,$", "5.,NAN,1.,$", "wrong-type"),
        (".LENGTHUNIT.,$,.METRE.", ".PLANEANGLEUNIT.,$,.RADIAN.", "bad-unit"),
        ("3,$,#3,$", "3,$,$,$", "missing-value"),
    ] {
        assert_eq!(code(file("IFC4", &data.replace(old, new)).map_conversion()), wanted, "{new}");
    }
    let from_subcontext = data.replace("(#4,#5,", "(#8,#5,")
        + "#8=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,#4,$,.MODEL_VIEW.,$);";
    let map = file("IFC4", &from_subcontext).map_conversion().unwrap().unwrap();
    assert_eq!(map.to_map([10.0, 0.0, 0.0]), Some([100.0, 200.0, 5.0]));
}

#[test]
fn offsets_in_a_property_set_may_name_their_own_unit() -> Result<()> {
    let data = "#1=IFCPROJECT(ROOT,'P',$,$,$,$,$,$); #2=IFCSIUNIT(*,.LENGTHUNIT.,.KILO.,.METRE.);
        #3=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCLENGTHMEASURE(500.),$);
        #4=IFCPROPERTYSINGLEVALUE('Northings',$,IFCLENGTHMEASURE(5400.),#2);
        #5=IFCPROPERTYSET(ROOT,'EPset_MapConversion',$,(#3,#4)); #6=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#1),#5);
        #7=IFCPROPERTYSINGLEVALUE('MapUnit',$,IFCLABEL('Meters'),$);
        #8=IFCPROPERTYSET(ROOT,'EPset_ProjectedCRS',$,(#7)); #9=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#1),#8);";
    let read = |old, new| file("IFC2X3", &data.replace(old, new)).map_conversion();
    let map = read("Meters", "metre")?.unwrap();
    assert_eq!((map.origin(), map.crs().map_unit()), ([500.0, 5_400_000.0, 0.0], Some(1.0)));
    let map = read("Meters", "")?.unwrap();
    assert_eq!((map.origin(), map.crs().map_unit()), ([500.0, 5400.0, 0.0], Some(1000.0)));
    assert_eq!(code(read("Meters", "cubits")), "not-supported");
    assert_eq!(code(read("(#3,#4)", "(#3)")), "missing-value");
    assert_eq!(code(read("IFCLENGTHMEASURE(500.)", "IFCLABEL('far')")), "wrong-type");
    Ok(())
}

#[test]
fn a_storey_stands_on_its_building_and_not_on_the_site() -> Result<()> {
    let mut model = house();
    assert_eq!(model.get::<IfcBuildingStorey>(110)?.height_above_sea()?, Some(344.8));
    model.set_height_above_sea(110, 345.3)?;
    assert_near([model.get::<IfcBuildingStorey>(110)?.elevation()?.unwrap()], [3500.0], 1e-9);
    model.set(35, "ElevationOfRefHeight", Value::Null)?;
    assert_eq!(model.get::<IfcBuildingStorey>(110)?.height_above_sea()?, None);
    assert!(model.set_height_above_sea(110, 345.0).is_err());
    Ok(())
}

#[test]
fn a_new_map_origin_changes_nothing_else() -> Result<()> {
    let mut model = house();
    let map = model.map_conversion()?.unwrap();
    model.set_map_conversion(&map)?;
    assert!(!model.document().is_edited());
    model.set_map_conversion(&map.with_origin([503800.5, 5374095.9, 341.5]))?;
    let mut saved = Vec::new();
    model.document().write(&mut saved)?;
    let original = String::from_utf8_lossy(model.document().source());
    assert_eq!(String::from_utf8_lossy(&saved), original.replace("503708.7", "503800.5"));
    Ok(())
}
