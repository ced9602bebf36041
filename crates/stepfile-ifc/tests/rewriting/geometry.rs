//! Parameters and other numbers whose unit depends on a curve or a surface.

use crate::*;
use stepfile_ifc::ifc::{IfcPcurve, IfcSurfaceTexture};

const BASICS: &str = "#10=IFCCARTESIANPOINT((0.,0.)); #11=IFCCARTESIANPOINT((2.,0.)); #12=IFCCARTESIANPOINT((0.,2.));
    #13=IFCAXIS2PLACEMENT2D(#10,$); #14=IFCCIRCLE(#13,2.); #15=IFCDIRECTION((1.,0.)); #16=IFCVECTOR(#15,0.5);
    #17=IFCLINE(#10,#16); #18=IFCPOLYLINE((#10,#11,#12));
    #19=IFCTRIMMEDCURVE(#14,(IFCPARAMETERVALUE(270.)),(#11,IFCPARAMETERVALUE(360.)),.T.,.PARAMETER.);";

fn shapes(schema: &str, data: &str) -> Model {
    project(schema, "#3,#4", &[METRES, DEGREES, BASICS, data].concat())
}

#[test]
fn a_parameter_is_an_angle_on_a_conic_and_has_no_unit_on_a_line() {
    let data = "#20=IFCTRIMMEDCURVE(#17,(IFCPARAMETERVALUE(1.)),(4.),.T.,.PARAMETER.); #21=IFCPOINTONCURVE(#18,1.5);
        #22=IFCOFFSETCURVE2D(#14,0.1,.F.); #23=IFCPOINTONCURVE(#22,45.); #24=IFCSWEPTDISKSOLID(#19,0.01,$,0.,90.);
        #25=IFCSURFACECURVESWEPTAREASOLID($,$,#14,9.,18.,$);";
    for schema in ["IFC2X3", "IFC4"] {
        let model = shapes(schema, data);
        assert_has(&convert(&model, "mm"), "(#15,500.) (1.)),(4.) (#18,1.5) (#22,45.) VALUE(270.) 10.,$,0.,90.)");
        assert_has(&convert(&model, "gon"), "(#15,0.5) (1.)),(4.) (#22,50.) (300.)),(#11, (400.) 0.,100.) 10.,20.,$");
        assert_has(&convert(&model, "rad"), "(#22,0.785398163397448)");
        assert_same(&model, &convert(&convert(&model, "ft rad"), "m deg"));
    }
}

#[test]
fn the_parameter_of_a_composite_curve_is_converted_segment_by_segment() {
    // The ranges are 2, 90, 4, 90, 7 and 3.
    let curve = "#20=IFCCOMPOSITECURVE((#21,#22,#23,#24,#25,#26),.F.);
        #21=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#18); #22=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#19);
        #23=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#27); #24=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#28);
        #25=IFCREPARAMETRISEDCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#19,7.);
        #26=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#29); #27=IFCTRIMMEDCURVE(#17,(#10),(#11),.T.,.CARTESIAN.);
        #28=IFCTRIMMEDCURVE(#14,(#12),(#11),.F.,.CARTESIAN.);
        #29=IFCBSPLINECURVEWITHKNOTS(1,(#10,#11),.UNSPECIFIED.,.F.,.F.,(2,2),(1.,4.),.UNSPECIFIED.);
        #30=IFCCOMPOSITECURVE((#31,#22),.F.); #31=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#20);";
    let points = "#40=IFCPOINTONCURVE(#20,1.5); #41=IFCPOINTONCURVE(#20,47.); #42=IFCPOINTONCURVE(#20,95.);
        #43=IFCSWEPTDISKSOLID(#20,1.,$,-1.,196.); #44=IFCPOINTONCURVE(#20,1000.); #45=IFCPOINTONCURVE(#30,205.);";
    let model = shapes("IFC4", &[curve, points].concat());
    assert_has(&convert(&model, "gon"), "(#20,1.5) (#20,52.) (#20,105.) -1.,216.) (#20,1020.) (#30,226.) #19,7.)");
    assert_has(&convert(&model, "mm"), "(#20,47.) -1.,196.)");
    assert_same(&model, &convert(&convert(&model, "rad"), "deg"));

    for (data, reason) in [
        ("#40=IFCPOINTONCURVE(#30,50.);", "part of another"),
        ("#40=IFCPOINTONCURVE(#41,5.); #41=IFCTRIMMEDCURVE(#20,(#10),(#11),.T.,.CARTESIAN.);", "not defined"),
        ("#40=IFCPOINTONCURVE(#41,5.); #41=IFCOFFSETCURVE2D(#41,1.,.F.);", "defined by itself"),
        ("#40=IFCPOINTONCURVE(#10,5.);", "not defined"),
        ("#40=IFCCURVESEGMENT(.CONTINUOUS.,#13,0.,IFCPARAMETERVALUE(5.),#20);", "partly angles"),
    ] {
        assert_refused(try_convert(&shapes("IFC4X3_ADD2", &[curve, data].concat()), "rad"), reason);
    }
}

#[test]
fn parameters_on_indexed_arcs_stay_with_a_warning() {
    let data = "#20=IFCINDEXEDPOLYCURVE(#21,(IFCARCINDEX((1,2,3))),$); #22=IFCSWEPTDISKSOLID(#20,1.,$,0.,1.);
        #21=IFCCARTESIANPOINTLIST2D(((0.,0.),(1.,1.),(2.,0.)));";
    assert_eq!(try_convert(&shapes("IFC4", data), "rad").unwrap().1, ["doubtful-parameter"]);
    assert_has(&convert(&shapes("IFC4", data), "mm"), "(1000.,1000.) 1000.,$,0.,1.) ((1,2,3))");
}

#[test]
fn alignments_keep_their_shape() {
    let segment = |id, parent| {
        format!("#{id}=IFCCURVESEGMENT(.CONTINUOUS.,#13,IFCLENGTHMEASURE(1.),IFCPARAMETERVALUE(9.),#{parent});")
    };
    let data = "#20=IFCCLOTHOID(#13,50.); #21=IFCPOLYNOMIALCURVE(#13,(0.,1.),(10.,-0.5,0.0025,2.),$);
        #22=IFCLINE(#10,#23); #23=IFCVECTOR(#15,1.); #24=IFCSINESPIRAL(#13,3.,$,$);
        #25=IFCGRADIENTCURVE((#30,#31),.F.,#18,$); #26=IFCPOINTONCURVE(#20,0.7); #27=IFCPOINTONCURVE(#17,1.);
        #28=IFCPOINTBYDISTANCEEXPRESSION(IFCPARAMETERVALUE(8.),2.,$,$,#25);";
    let segments = [(30, 20), (31, 21), (32, 22), (33, 14), (34, 17), (35, 24)].map(|(id, parent)| segment(id, parent));
    let model = shapes("IFC4X3_ADD2", &[data, &segments.concat()].concat());
    let converted = convert(&model, "mm");
    assert_has(
        &converted,
        "(#13,50000.) (0.,1.),(10000.,-0.5,2.5E-6,2.E-6) (#15,1.) (#15,500.) (#20,0.7) (8000.),2000.
        (1000.),IFCPARAMETERVALUE(9000.),#20 (9000.),#21 (9000.),#22 (9.),#14 (9.),#17 (9000.),#24",
    );
    assert_has(&convert(&model, "gon"), "(1.),IFCPARAMETERVALUE(10.),#14 (9.),#20");
    assert_same(&model, &convert(&convert(&model, "ft"), "m"));
}

const SURFACES: &str = "#20=IFCPLANE($); #21=IFCCYLINDRICALSURFACE($,1.); #22=IFCSPHERICALSURFACE($,1.);
    #23=IFCARBITRARYOPENPROFILEDEF(.CURVE.,$,#19); #24=IFCSURFACEOFLINEAREXTRUSION(#23,$,$,3.);
    #25=IFCARBITRARYOPENPROFILEDEF(.CURVE.,$,#18); #26=IFCSURFACEOFREVOLUTION(#25,$,$);
    #27=IFCRECTANGULARTRIMMEDSURFACE(#21,9.,1.,18.,2.,.T.,.T.); #28=IFCBSPLINESURFACEWITHKNOTS($,$,$,$,$,$,$,$,$,$,$,$);";

#[test]
fn each_surface_has_its_own_pair_of_units() {
    let points = [20, 22, 24, 26, 27, 28].map(|surface| format!("#1{surface}=IFCPOINTONSURFACE(#{surface},9.,9.);"));
    assert_has(
        &convert(&shapes("IFC4", &[SURFACES, &points.concat()].concat()), "mm gon"),
        "(#21,10.,1000.,20.,2000., (#20,9000.,9000.) (#22,10.,10.) (#24,10.,9.) (#26,10.,9.) (#27,10.,9000.) (#28,9.,9.)",
    );
    let unknown = "#20=IFCSECTIONEDSURFACE($,$,$); #21=IFCPOINTONSURFACE(#20,1.,1.);";
    assert_refused(try_convert(&shapes("IFC4X3_ADD2", unknown), "mm"), "not defined");
}

/// An instance with all that it refers to, without ids.
fn expanded(model: &Model, id: stepfile_ifc::Id) -> String {
    let instance = model.document().get(id).unwrap();
    let mut text = instance.to_string().split_once('=').unwrap().1.trim_end_matches(';').to_owned();
    instance.for_each_reference(|_, target| text = text.replacen(&target.to_string(), &expanded(model, target), 1));
    text
}

#[test]
fn a_curve_in_parameter_space_gets_the_units_of_its_surface() {
    let others = "#31=IFCLINE(#11,#32); #32=IFCVECTOR(#33,5.); #33=IFCDIRECTION((3.,0.004)); #34=IFCLINE(#10,#35);
        #35=IFCVECTOR(#36,2.); #36=IFCDIRECTION((0.,1.)); #37=IFCINDEXEDPOLYCURVE(#38,$,$);
        #38=IFCCARTESIANPOINTLIST2D(((1.,2.),(3.,4.),(5.,6.)));";
    let with = |pair: &str| shapes("IFC4", &format!("{SURFACES}{others}#30=IFCPCURVE({pair});"));
    for (pair, units, wanted) in [
        ("#20,#18", "mm", "((2000.,0.)),IFCCARTESIANPOINT((0.,2000.))"),
        ("#21,#18", "mm", "((2.,0.)),IFCCARTESIANPOINT((0.,2000.))"),
        ("#28,#18", "mm", "((2.,0.)),IFCCARTESIANPOINT((0.,2.))"),
        ("#21,#37", "mm", "((1.,2000.),(3.,4000.),(5.,6000.))"),
        ("#21,#31", "mm", "((2.,0.)),IFCVECTOR(IFCDIRECTION((3.,4.)),8.3333"),
        ("#21,#34", "mm", "((0.,1000.)),2000.)"),
        ("#21,#17", "mm", "((1.,0.)),0.5)"),
        ("#28,#19", "mm gon", "$),2.),(IFCPARAMETERVALUE(300.))"),
    ] {
        let converted = convert(&with(pair), units);
        let curve = expanded(&converted, converted.get::<IfcPcurve>(30).unwrap().reference_curve().unwrap().id());
        assert!(curve.contains(wanted), "{pair}: {curve}");
        assert_has(&converted, "#11=IFCCARTESIANPOINT((2000.,0.))");
    }
    assert_refused(try_convert(&with("#21,#14"), "mm"), "parameter space");
}

#[test]
fn the_origin_of_a_texture_has_no_unit() {
    let data = "#20=IFCIMAGETEXTURE(.T.,.T.,$,#21,$,'a.png'); #21=IFCCARTESIANTRANSFORMATIONOPERATOR2D($,$,#11,3.);";
    let converted = convert(&shapes("IFC4", data), "mm");
    let transform = converted.get::<IfcSurfaceTexture>(20).unwrap().texture_transform().unwrap().unwrap();
    assert!(expanded(&converted, transform.id()).ends_with("((2.,0.)),3.)"));
    assert!(!converted.document().contains(21));
}
