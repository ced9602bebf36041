use crate::{assert_near, code, file};
use stepfile_ifc::ifc::{IfcSite, IfcWallType};
use stepfile_ifc::units::Unit;
use stepfile_ifc::{Result, Value};

const UNITS: &str = "
    #1=IFCPROJECT(ROOT,'P',$,$,$,$,$,#2); #2=IFCUNITASSIGNMENT((#5,#6,#7,#8,#9,#13,#16));
    #3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.); #4=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(304.8),#3);
    #5=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'foot',#4);
    #6=IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.); #7=IFCSIUNIT(*,.VOLUMEUNIT.,.DECI.,.CUBIC_METRE.);
    #8=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.); #9=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
    #11=IFCDERIVEDUNITELEMENT(#8,1); #12=IFCDERIVEDUNITELEMENT(#3,-3);
    #13=IFCDERIVEDUNIT((#11,#12),.MASSDENSITYUNIT.,$);
    #15=IFCDERIVEDUNITELEMENT(#9,-1); #16=IFCDERIVEDUNIT((#15),.THERMALEXPANSIONCOEFFICIENTUNIT.,$);
    #20=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.KELVIN.); #21=IFCMEASUREWITHUNIT(IFCREAL(1.8),#20);
    #22=IFCCONVERSIONBASEDUNITWITHOFFSET($,.THERMODYNAMICTEMPERATUREUNIT.,'Fahrenheit',#21,-459.67);
    #23=IFCMEASUREWITHUNIT(IFCREAL(2.),#24); #24=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'loop',#23);
    #25=IFCMONETARYUNIT('EUR');
    #30=IFCSITE(ROOT,'S',$,$,$,$,$,$,$,$,100.,$,$);
    #31=IFCPROPERTYSINGLEVALUE('BuildingHeightLimit',$,IFCPOSITIVELENGTHMEASURE(9500.),#3);
    #32=IFCPROPERTYSET(ROOT,'Pset_SiteCommon',$,(#31)); #33=IFCRELDEFINESBYPROPERTIES(ROOT,$,$,(#30),#32);";

#[test]
fn measures_come_to_si() -> Result<()> {
    let model = file("IFC4", UNITS);
    for (measure, wanted) in [
        ("IfcPositiveLengthMeasure", 3.048),
        ("IfcAreaMeasure", 0.001),
        ("IfcVolumeMeasure", 0.01),
        ("IfcMassMeasure", 0.01),
        ("IfcThermodynamicTemperatureMeasure", 283.15),
        ("IfcMassDensityMeasure", 1e7),
        ("IfcThermalExpansionCoefficientMeasure", 10.0),
        ("IfcPlaneAngleMeasure", 10.0),
        ("IfcRatioMeasure", 10.0),
    ] {
        assert_near([model.to_si(&Value::typed(measure, 10.0))?.unwrap()], [wanted], 1e-12);
        assert_near([model.unit(measure)?.from_si(wanted)], [10.0], 1e-12);
    }
    assert_near([Unit::of(model.view(22).unwrap())?.to_si(212.0)], [373.15], 1e-12);
    assert_eq!(model.to_si(&Value::typed("IfcLabel", "ten"))?, None);
    Ok(())
}

#[test]
fn no_unit_is_guessed() {
    let model = file("IFC4", UNITS);
    assert_eq!(code(Unit::of(model.view(24).unwrap())), "bad-unit");
    assert_eq!(code(Unit::of(model.view(25).unwrap())), "not-supported");
    assert_eq!(code(model.unit("IfcForceMeasure")), "missing-unit");
    assert_eq!(code(model.unit("Length")), "refused");
    for (units, wanted) in [("(#6,", "missing-unit"), ("(#5,#3,#6,", "bad-unit"), ("(#99,#6,", "dangling-reference")] {
        let model = file("IFC4", &UNITS.replace("(#5,#6,", units));
        assert_eq!(code(model.get::<IfcSite>(30).unwrap().elevation()), wanted);
    }
}

#[test]
fn a_damaged_unit_is_an_error_and_spares_the_others() -> Result<()> {
    for (old, new, wanted) in [
        (".CENTI.", ".CENTY.", "wrong-type"),
        (".AREAUNIT.", "$", "missing-value"),
        (".SQUARE_METRE.", ".METRE.", "bad-unit"),
        ("IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.)", "IFCDIRECTION((1.,0.))", "wrong-type"),
        (
            "IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.)",
            "IFCCONTEXTDEPENDENTUNIT($,.AREAUNIT.,'plot')",
            "not-supported",
        ),
    ] {
        let model = file("IFC4", &UNITS.replace(old, new));
        assert_eq!(code(model.unit("IfcAreaMeasure")), wanted, "{new}");
        assert_near([model.unit("IfcLengthMeasure")?.factor()], [0.3048], 1e-12);
    }
    assert_eq!(code(file("IFC4", &UNITS.replace("((#11,#12),", "((),")).unit("IfcMassDensityMeasure")), "bad-unit");
    assert_eq!(code(file("IFC4", &UNITS.replace("304.8", "0.")).unit("IfcLengthMeasure")), "bad-unit");
    assert_eq!(code(Unit::of(file("IFC4", UNITS).view(30).unwrap())), "wrong-type");
    Ok(())
}

#[test]
fn a_property_has_the_units_of_its_own_project() -> Result<()> {
    let second = "
        #40=IFCPROJECT(ROOT,'Q',$,$,$,$,$,#41); #41=IFCUNITASSIGNMENT((#3)); #42=IFCRELAGGREGATES(ROOT,$,$,#40,(#30));
        #43=IFCPROPERTYSINGLEVALUE('Width',$,IFCLENGTHMEASURE(250.),$); #44=IFCPROPERTYSET(ROOT,'Sizes',$,(#43));
        #45=IFCWALLTYPE(ROOT,'T',$,$,(#44),$,$,$,.STANDARD.); #46=IFCRELDECLARES(ROOT,$,$,#40,(#45));";
    let model = file("IFC4", &(UNITS.replace("(9500.),#3", "(9500.),$") + second));
    let limit = model.get::<IfcSite>(30)?.property("Pset_SiteCommon", "BuildingHeightLimit")?.unwrap();
    assert_eq!(limit.to_si()?, Some(9.5));
    assert_eq!(model.get::<IfcWallType>(45)?.property("Sizes", "Width")?.unwrap().to_si()?, Some(0.25));
    Ok(())
}

#[test]
fn a_property_keeps_its_own_unit() -> Result<()> {
    let mut model = file("IFC4", UNITS);
    let common = model.get::<IfcSite>(30)?.common()?;
    assert_eq!(common.building_height_limit(), Some(9.5));
    model.set_site_common(30, &common.with_building_height_limit(12.0))?;
    let limit = model.get::<IfcSite>(30)?.property("Pset_SiteCommon", "BuildingHeightLimit")?.unwrap();
    assert_eq!((limit.value().as_real(), limit.to_si()?), (Some(12000.0), Some(12.0)));
    Ok(())
}
