//! Numbers that say what they measure, and the units themselves.

use crate::common::{self, assert_valid, house, text_of};
use crate::*;
use proptest::prelude::*;
use stepfile_ifc::Release;
use stepfile_ifc::ifc::{IfcSIUnit, IfcUnitEnum};
use stepfile_ifc::units::convert_like;

fn value(id: u32, typed: &str) -> String {
    format!("#{id}=IFCPROPERTYSINGLEVALUE('V',$,{typed},$);\n")
}

fn like(model: &Model, reference: &Model) -> Result<Converted> {
    convert_like(model, reference, &mut Diagnostics::new())
}

#[test]
fn a_real_model_stays_valid_and_comes_back_the_same() {
    for unit in ["m", "cm", "ft", "in", "us-ft"] {
        let converted = convert(&house(), unit);
        assert_valid(&converted);
        assert_same(&house(), &convert(&converted, "mm"));
    }
    let (same, _) = try_convert(&house(), "mm").unwrap();
    assert_eq!((same.notes().len(), same.value_count(), text_of(same.model())), (0, 0, common::HOUSE.into()));
}

#[test]
fn numbers_come_out_clean_and_other_bytes_stay() {
    for (units, target, old, new) in [
        (METRES, "mm", "0.35, 0.0 /* x */,-1.1", "350., 0.0 /* x */,-1100."),
        (METRES, "mm", "0.34999999999999998,5,+2.5", "350.,5000.,2500."),
        (METRES, "mm", "0.30000000000000004,1.5E-20,1.E13", "300.00000000000004,1.5E-17,1.E16"),
        (METRES, "mm", "1.E-250,0.1000000000000000000000000001,NAN", "1.E-247,100.,NAN"),
        (MILLIMETRES, "m", "349.,0.01,-12.E+3", "0.349,0.00001,-12."),
        (MILLIMETRES, "ft", "3048.,152.4,0.", "10.,0.5,0."),
        (MILLIMETRES, "in", "76.2,1.E-20,2.54E40", "3.,3.93700787401575E-22,1.E39"),
    ] {
        let model = project("IFC4", "#3", &format!("{units}#10=IFCCARTESIANPOINT(({old}));"));
        let converted = convert(&model, target);
        let point = converted.document().get(10).unwrap().source().to_vec();
        assert_eq!(String::from_utf8(point).unwrap(), format!("#10=IFCCARTESIANPOINT(({new}));"));
    }
    let mut feet = convert(&project("IFC4", "#3", METRES), "ft");
    feet.document_mut().add("IFCCARTESIANPOINT", [[0.656167979002625, 10.0, 1.1].into()]).unwrap();
    assert_has(&convert(&feet, "mm"), "((200.,3048.,335.28))");
}

#[test]
fn a_number_beside_a_short_one_is_not_taken_for_that() {
    let model =
        project("IFC4", "#3", &[MILLIMETRES, "#10=IFCCARTESIANPOINT((721487.648561001,721487.648561));"].concat());
    assert_same(&model, &convert(&convert(&model, "ft"), "mm"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(12))]

    #[test]
    fn fifteen_digits_survive_a_round_trip(
        numbers in prop::collection::vec((1..1_000_000_000_000_000u64, 0..15u32, -18..3i32), 600),
        unit in prop::sample::select(&["m", "ft", "in", "us-ft"][..]),
    ) {
        let point = |&(digits, cut, exponent): &(u64, u32, i32)| format!("({}.E{exponent})", digits / 10u64.pow(cut));
        let points = numbers.iter().map(point).collect::<Vec<_>>().join(",");
        let model = project("IFC4", "#3", &format!("{MILLIMETRES}#10=IFCCARTESIANPOINTLIST2D(({points}));"));
        let reals = |model: &Model| model.document().get(10).unwrap().param(0).unwrap().to_reals().unwrap();
        let back = reals(&convert(&convert(&model, unit), "mm"));
        prop_assert_eq!(reals(&model).into_iter().zip(back).find(|(old, new)| old != new), None);
    }
}

#[test]
fn every_measure_of_the_kind_changes_in_every_release_and_no_other() {
    for release in Release::ALL {
        let data = [
            METRES,
            "#10=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#11,$); #11=IFCAXIS2PLACEMENT3D(#12,#13,$);
            #12=IFCCARTESIANPOINT((1.,2.,3.)); #13=IFCDIRECTION((0.,0.,1.));
            #14=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,0.2,0.3); #15=IFCMATERIALLAYER($,0.1,$);
            #16=IFCQUANTITYLENGTH('L',$,$,4.); #17=IFCQUANTITYAREA('A',$,$,4.);
            #18=IFCCURVESTYLE($,$,IFCPOSITIVELENGTHMEASURE(0.002),$); #19=IFCCURVESTYLE($,$,IFCRATIOMEASURE(2.),$);
            #20=IFCLIGHTSOURCEPOSITIONAL($,$,0.5,0.5,#12,0.1,1.,2.,3.);
            #21=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#12,2.,$);
            #22=(IFCBOUNDINGBOX(#12,1.,2.,3.)IFCGEOMETRICREPRESENTATIONITEM()IFCREPRESENTATIONITEM());
            #23=IFCPROPERTYLISTVALUE('L',$,(IFCLENGTHMEASURE(1.),IFCREAL(1.),IFCVOLUMEMEASURE(1.)),$);
            #24=UNKNOWN('no number',0.,7);",
        ];
        let (converted, _) = try_convert(&project(release.schema_name(), "#3", &data.concat()), "mm").unwrap();
        assert_eq!(converted.value_count(), 16);
        assert_has(
            converted.model(),
            "3,0.01,#11 ((1000.,2000.,3000.)) ((0.,0.,1.)) $,200.,300.) ($,100.,$) 'L',$,$,4000.) 'A',$,$,4.)
            LENGTHMEASURE(2.) RATIOMEASURE(2.) 0.5,0.5,#12,100.,1.,0.002,3.E-6) #12,2.,$)
            BOX(#12,1000.,2000.,3000.) (IFCLENGTHMEASURE(1000.),IFCREAL(1.),IFCVOLUMEMEASURE(1.))",
        );
    }
}

#[test]
fn areas_and_volumes_change_if_asked() {
    let data = [METRES, &value(10, "IFCAREAMEASURE(0.09290304)"), &value(11, "IFCVOLUMEMEASURE(0.5)")].concat();
    let model = project("IFC4", "#3", &data);
    let (converted, _) = try_convert(&model, "ft2 l").unwrap();
    assert_eq!(
        converted.notes().collect::<Vec<_>>(),
        ["area: unset (SI) to square foot", "volume: unset (SI) to litre"]
    );
    assert_has(converted.model(), "AREAMEASURE(1.) VOLUMEMEASURE(500.) .DECI.,.CUBIC_METRE.");
    assert_valid(converted.model());
    assert_has(&convert(converted.model(), "mm² m3"), "AREAMEASURE(92903.04) VOLUMEMEASURE(0.5)");
}

#[test]
fn values_with_a_unit_of_their_own_stay_and_so_does_that_unit() {
    let data = "#8=IFCDERIVEDUNIT((#9),.MOMENTOFINERTIAUNIT.,$); #9=IFCDERIVEDUNITELEMENT(#3,4);
        #10=IFCPROPERTYSINGLEVALUE('A',$,IFCLENGTHMEASURE(1.),#3); #11=IFCQUANTITYLENGTH('B',$,#3,2.,$);
        #12=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(3.),#3);
        #13=IFCPROPERTYTABLEVALUE('C',$,(IFCLENGTHMEASURE(4.)),(IFCLENGTHMEASURE(5.)),$,#3,$,$);
        #14=IFCPROPERTYENUMERATION('D',(IFCLENGTHMEASURE(6.)),#3);
        #15=IFCPROPERTYENUMERATEDVALUE('E',$,(IFCLENGTHMEASURE(6.)),#14);
        #16=IFCPROPERTYENUMERATEDVALUE('F',$,(IFCLENGTHMEASURE(7.)),$);
        #17=IFCTABLE($,(#18),(#19,#20)); #18=IFCTABLEROW((IFCLENGTHMEASURE(8.),IFCLENGTHMEASURE(9.)),$);
        #19=IFCTABLECOLUMN($,$,$,#3,$); #20=IFCTABLECOLUMN($,$,$,$,$);
        #21=IFCREGULARTIMESERIES('G',$,'a','b',.DISCRETE.,.MEASURED.,$,#3,120.,(#22));
        #22=IFCTIMESERIESVALUE((IFCLENGTHMEASURE(10.)));
        #23=IFCIRREGULARTIMESERIES('H',$,'a','b',.DISCRETE.,.MEASURED.,$,$,(#24));
        #24=IFCIRREGULARTIMESERIESVALUE('a',(IFCLENGTHMEASURE(11.)));
        #25=IFCPROPERTYSINGLEVALUE('I',$,IFCMOMENTOFINERTIAMEASURE(12.),$);";
    let converted = convert(&project("IFC4", "#3,#8", &[METRES, data].concat()), "mm min");
    assert_has(
        &converted,
        "(1.),#3) #3,2.,$) (3.),#3) (4.)),(IFCLENGTHMEASURE(5000.)) (6.)),#3) (6.)),#14) (7000.)
        (8.),IFCLENGTHMEASURE(9000.) #3,2.,(#22) (10.) (11000.) (12.) #3=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)",
    );
    assert_eq!(converted.unit("IfcLengthMeasure").unwrap().factor(), 0.001);
    assert_eq!(converted.unit("IfcMomentOfInertiaMeasure").unwrap().factor(), 1.0);

    let shared_row = [METRES, data, "#30=IFCTABLE($,(#18),$);"].concat();
    assert_refused(try_convert(&project("IFC4", "#3", &shared_row), "mm"), "used with different units");
}

#[test]
fn an_old_unit_that_nothing_uses_goes() {
    let back = convert(&convert(&project("IFC2X3", "#3", METRES), "ft"), "m");
    assert_eq!((back.document().len(), back.all::<IfcSIUnit>().len()), (3, 1));
}

#[test]
fn a_project_without_units_is_in_si_and_a_library_follows_its_project() {
    let bare = common::model("IFC4", "#1=IFCPROJECT(G,$,'P',$,$,$,$,$,$); #10=IFCCARTESIANPOINT((1.,2.));");
    assert_has(&convert(&bare, "cm"), "((100.,200.)) .CENTI. IFCUNITASSIGNMENT");

    let library = |unit: &str| {
        let data = format!("{METRES}#10=IFCPROJECTLIBRARY(G,$,'L',$,$,$,$,$,#11);#11=IFCUNITASSIGNMENT((#12));{unit}");
        project("IFC4", "#3", &data)
    };
    let converted = convert(&library("#12=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"), "mm");
    assert_eq!(text_of(&converted).matches(".MILLI.").count(), 2);
    assert_has(&convert(&library("#12=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);"), "mm"), "ASSIGNMENT((#12))");
    assert_refused(try_convert(&library("#12=IFCSIUNIT(*,.LENGTHUNIT.,.KILO.,.METRE.);"), "mm"), "another length unit");
}

#[test]
fn what_cannot_be_converted_with_certainty_is_an_error() {
    for (data, reason) in [
        ("#10=IFCNEWSHAPE((2.5));", "lacks the type"),
        ("#10=(IFCNEWSHAPE(2.5)IFCREPRESENTATIONITEM());", "lacks the type"),
        ("#10=IFCCIRCLE($,1.,2.);", "more parameters"),
        ("#10=IFCCIRCLE($,1.E308);", "too large"),
        ("#10=IFCCIRCLE($,@1);", "outside the file"),
        ("#10=IFCCIRCLE($ 1.);", "cannot be read"),
    ] {
        assert_refused(try_convert(&project("IFC4", "#3", &[METRES, data].concat()), "mm"), reason);
    }
    assert_refused(try_convert(&house(), "m ft"), "only one length unit");
    assert_refused(try_convert(&common::model("IFC4", METRES), "mm"), "no project");
    assert_refused(try_convert(&common::model("OTHER", METRES), "mm"), "IFC model");
    assert_refused("furlong".parse::<NamedUnit>(), "there are mm, cm");
    assert_refused(NamedUnit::new(IfcUnitEnum::USERDEFINED, "box", 1.0), "user-defined");
    assert_refused(NamedUnit::new(IfcUnitEnum::MASSUNIT, "nothing", 0.0), "positive");
}

#[test]
fn any_named_unit_can_be_asked_for() {
    for release in Release::ALL {
        let Some(stepfile_ifc::express::Type::Enumeration(kinds)) =
            release.schema().defined_type("IfcUnitEnum").map(|defined| defined.underlying())
        else {
            panic!("{release} has no unit types");
        };
        let kinds = kinds.items().filter(|&kind| kind != "USERDEFINED");
        let units: Vec<_> = kinds.map(|kind| NamedUnit::new(kind.parse().unwrap(), "four", 4.0).unwrap()).collect();
        let mut model = Model::new(*release, "P").unwrap();
        let project = model.project().unwrap().id();
        model.set_property(project, "S", "F", stepfile_ifc::Value::typed("IfcForceMeasure", 10.0)).unwrap();
        let mut warnings = Diagnostics::new();
        let converted = stepfile_ifc::units::convert(&model, &units, &mut warnings).unwrap();
        assert_has(converted.model(), "IFCFORCEMEASURE(2.5)");
        assert_eq!(converted.model().unit("IfcMassMeasure").unwrap().factor(), 4.0);
        // No farad can keep the rules of IFC2X3, which is a warning.
        let broken = u64::from(*release == Release::Ifc2x3);
        assert_eq!(
            (converted.model().validate().diagnostics().error_count(), warnings.warning_count()),
            (broken, broken)
        );
    }
}

const OTHER_UNITS: &str = "#3=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.); #4=IFCMONETARYUNIT('EUR');
    #5=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
    #6=IFCDERIVEDUNIT((#7,#8),.MASSPERLENGTHUNIT.,$); #7=IFCDERIVEDUNITELEMENT(#3,1); #8=IFCDERIVEDUNITELEMENT(#9,-1);
    #9=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);";

#[test]
fn a_model_takes_every_unit_of_another_and_si_where_that_has_none() {
    let values = [
        &value(10, "IFCMASSMEASURE(1.5)"),
        &value(11, "IFCTHERMODYNAMICTEMPERATUREMEASURE(293.15)"),
        &value(12, "IFCMASSPERLENGTHMEASURE(2.)"),
        &value(13, "IFCMONETARYMEASURE(9.)"),
        "#14=IFCSTRUCTURALLOADTEMPERATURE($,30.,$,$);",
        METRES,
    ];
    let (si, other) = (project("IFC4", "#3", &values.concat()), project("IFC4", "#3,#4,#5,#6", OTHER_UNITS));
    let converted = like(&si, &other).unwrap();
    assert_eq!(converted.notes().len(), 3);
    assert_has(converted.model(), "MASSMEASURE(1500.) TEMPERATUREMEASURE(20.) LENGTHMEASURE(20.) (9.) ($,30.,$,$)");
    assert_eq!(converted.model().unit("IfcMassPerLengthMeasure").unwrap().factor(), 0.1);
    assert_valid(converted.model());

    let back = like(converted.model(), &si).unwrap().into_model();
    assert_has(&back, "MASSMEASURE(1.5) (293.15) LENGTHMEASURE(2.) .KELVIN.");
    assert_eq!(back.unit("IfcMassPerLengthMeasure").unwrap().factor(), 1.0);
    assert_valid(&back);
    assert_eq!(like(&back, &si).unwrap().notes().len(), 0);
    assert_has(&convert(&si, "degC"), "TEMPERATUREMEASURE(20.) .DEGREE_CELSIUS.");
    assert_refused(like(&si, &project("IFC2X3", "#3", METRES)), "same release");
}

#[test]
fn fahrenheit_has_its_offset_except_in_a_difference() {
    let data = "#3=IFCCONVERSIONBASEDUNITWITHOFFSET(#4,.THERMODYNAMICTEMPERATUREUNIT.,'fahrenheit',#5,-459.67);
        #4=IFCDIMENSIONALEXPONENTS(0,0,0,0,1,0,0); #5=IFCMEASUREWITHUNIT(IFCREAL(1.8),#6);
        #6=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.KELVIN.); #10=IFCSTRUCTURALLOADTEMPERATURE($,18.,$,$);";
    let [cold, warm] =
        [(11, 32), (12, 70)].map(|(id, t)| value(id, &format!("IFCTHERMODYNAMICTEMPERATUREMEASURE({t}.)")));
    let model = project("IFC4", "#3", &[data, &cold, &warm].concat());
    let celsius = convert(&model, "degC");
    assert_has(&celsius, "($,10.,$,$) MEASURE(0.) MEASURE(21.11111");
    assert_same(&model, like(&celsius, &model).unwrap().model());
}

#[test]
fn a_unit_without_a_known_rate_matters_only_if_a_value_is_in_it() {
    let euros = project("IFC4", "#3", "#3=IFCMONETARYUNIT('EUR');");
    let dollars = |data: &str| project("IFC4", "#3", &format!("#3=IFCMONETARYUNIT('USD');{data}"));
    let own_unit = dollars("#10=IFCPROPERTYSINGLEVALUE('V',$,IFCMONETARYMEASURE(9.),#3);");
    assert_has(like(&own_unit, &euros).unwrap().model(), "'USD' 'EUR' ASSIGNMENT((#11))");
    assert_refused(like(&dollars(&value(10, "IFCMONETARYMEASURE(9.)")), &euros), "usd and eur");

    let broken = |data: &str| project("IFC4", "#3", &format!("#3=IFCDERIVEDUNIT((),.TORQUEUNIT.,$);{data}"));
    let torque = value(10, "IFCTORQUEMEASURE(1.)");
    assert_eq!(like(&broken(&torque), &broken("")).unwrap().value_count(), 0);
    assert_eq!(like(&broken(""), &euros).unwrap().value_count(), 0);
    assert_refused(like(&broken(&torque), &euros), "its torque unit cannot be read");
    assert_refused(like(&dollars(&torque), &broken("")), "other model's torque unit");

    let bricks = "#3=IFCCONTEXTDEPENDENTUNIT($,.LENGTHUNIT.,'brick'); #10=IFCCARTESIANPOINT((1.,2.));";
    assert_refused(like(&project("IFC4", "#3", bricks), &euros), "rate is unknown");
}

#[test]
fn a_count_per_time_must_stay_whole() {
    let per = |prefix: &str, data: &str| {
        let units = "#3=IFCDERIVEDUNIT((#4),.INTEGERCOUNTRATEUNIT.,$); #4=IFCDERIVEDUNITELEMENT(#5,-1);";
        project("IFC4", "#3", &format!("{units}#5=IFCSIUNIT(*,.TIMEUNIT.,{prefix},.SECOND.);{data}"))
    };
    let model = per("$", &value(10, "IFCINTEGERCOUNTRATEMEASURE(5)"));
    assert_has(like(&model, &per(".KILO.", "")).unwrap().model(), "RATEMEASURE(5000)");
    assert_refused(like(&model, &per(".MILLI.", "")), "whole number");
}

#[test]
fn a_limit_that_rounding_breaks_gives_a_warning() {
    let schema = "SCHEMA IFC4; TYPE IfcLengthMeasure = REAL; END_TYPE; TYPE Text = STRING; END_TYPE;
        TYPE IfcUnitEnum = ENUMERATION OF (LENGTHUNIT); END_TYPE; TYPE Name = ENUMERATION OF (METRE); END_TYPE;
        TYPE Prefix = ENUMERATION OF (MILLI); END_TYPE; ENTITY IfcNamedUnit; UnitType : IfcUnitEnum; END_ENTITY;
        ENTITY IfcSIUnit SUBTYPE OF (IfcNamedUnit); Prefix : OPTIONAL Prefix; Name : Name; END_ENTITY;
        ENTITY IfcUnitAssignment; Units : SET OF IfcNamedUnit; END_ENTITY;
        ENTITY IfcProject; UnitsInContext : OPTIONAL IfcUnitAssignment; END_ENTITY;
        ENTITY IfcParameterizedProfileDef; a, b, c : IfcLengthMeasure; WHERE Fits : a + b <= c; END_ENTITY; END_SCHEMA;";
    let data = "#1=IFCPROJECT(#2); #2=IFCUNITASSIGNMENT((#3)); #3=IFCSIUNIT(.LENGTHUNIT.,.MILLI.,.METRE.);
        #4=IFCPARAMETERIZEDPROFILEDEF(100.,200.,300.); #5=IFCPARAMETERIZEDPROFILEDEF(1.,1.,1.);";
    let schema = stepfile_ifc::express::Schema::parse(schema).unwrap();
    let model = Model::with_schema(common::model("IFC4", data).into_document(), schema);
    assert_eq!(try_convert(&model, "m").unwrap().1, ["rule-violated"]);
}
